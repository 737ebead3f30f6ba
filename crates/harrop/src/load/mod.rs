//! Loading programs: clauses into the database, directives carried out, queries kept for later.

mod check;
mod data;
mod directives;
mod expansion;
pub(crate) mod files;
pub(crate) mod grammar;
mod lambdas;
mod modules;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use harrop_algebra::Budget;
use harrop_logic::{Context, Goal, Term, data_term, elaborate_clause, lint};
use harrop_syntax::{Diagnostic, Dialect, Name, Reader, Sentence, Span, decode, quote_atom};
use rustc_hash::FxHashSet;

use crate::database::{PredicateId, Setting};
use crate::error::Error;
use crate::fault::Fault;
use crate::search::Search;
use crate::session::{Query, Session, with_stack};

/// What the files so far have said, beyond their clauses.
#[derive(Clone, Default)]
pub(crate) struct Loaded {
    pub(crate) search: Search,
    queries: Vec<Query>,
    /// The limits on loading, directives included.
    pub(crate) budget: Option<Budget>,
    /// Goals in directives are read but not run.
    only_check: bool,
    files: usize,
    /// The files that are being read, outermost first, and those that other files have loaded.
    open: Vec<(u32, Dialect)>,
    imported: Vec<PathBuf>,
    modules: modules::Modules,
    /// The program has a `term_expansion/2`.
    expands: bool,
    /// The goal of `:- initialization(Goal, main).`, and its dialect.
    main: Option<(Sentence, Dialect)>,
}

/// One file on its way in.
struct Loading {
    dialect: Dialect,
    errors: Vec<Diagnostic>,
    /// The predicates that have had clauses in this file, and the last of them.
    predicates: FxHashSet<PredicateId>,
    last: Option<PredicateId>,
    /// The goals of `:- initialization(Goal).`
    initializations: Vec<Sentence>,
    conditions: Vec<expansion::Condition>,
    /// What `:- style_check` has said: whether clauses get warnings, and whether those of a predicate may stand apart.
    lints: bool,
    scattered: bool,
    module: Option<Name>,
    /// Another file loads it, perhaps with a list of what to import.
    is_imported: bool,
    imports: Option<harrop_syntax::Term>,
}

impl Session {
    /// Loads a file: as Prolog if its name ends in `.pl`, and else as Harrop. An error lists all that is wrong in it.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if self.is_imported(path) {
            return Ok(());
        }
        let file = self.read_file(path, Span::NONE)?;
        self.machine.database.globals.enter_file(path);
        self.load_program(file, Dialect::of_path(path))
    }

    /// Loads a program from text. Messages call it `name`.
    pub fn load_text(&mut self, name: &str, text: impl Into<String>, dialect: Dialect) -> Result<(), Error> {
        let file = self.sources.add(name, text);
        self.load_program(file, dialect)
    }

    /// Limits the time and memory that loading may take, directives included.
    pub fn set_loading_budget(&mut self, budget: Budget) {
        self.loaded.budget = Some(budget);
    }

    /// Has the goals in directives checked but not run.
    pub fn only_check(&mut self) {
        self.loaded.only_check = true;
    }

    /// The `?-` queries of the files, in order.
    pub fn queries(&self) -> &[Query] {
        &self.loaded.queries
    }

    /// Reads a query as the program's flags and modules have it.
    pub(crate) fn read_goal(&self, text: &str, file: u32) -> Result<Sentence, Diagnostic> {
        let mut reader = Reader::new(text, file, self.dialect());
        reader.double_quotes = self.machine.database.globals.double_quotes;
        let mut goal = reader.goal(self.operators())?;
        self.loaded.modules.rename(&mut goal.term, None);
        if self.dialect() == Dialect::Harrop {
            lambdas::mark_shared(&mut goal);
        }
        Ok(goal)
    }

    fn read_file(&mut self, path: &Path, named_at: Span) -> Result<u32, Error> {
        let unreadable =
            |error| self.invalid(vec![Diagnostic::error(format!("cannot read {}: {error}", path.display()), named_at)]);
        let text = decode(&std::fs::read(path).map_err(unreadable)?);
        Ok(self.sources.add(path.to_string_lossy(), text))
    }

    fn load_program(&mut self, file: u32, dialect: Dialect) -> Result<(), Error> {
        if self.loaded.files == 0 {
            self.machine.dialect = dialect;
        }
        self.loaded.files += 1;
        self.machine.prepare(self.loaded.budget.clone().unwrap_or_else(Budget::unlimited), false);
        self.machine.reset();
        with_stack(|| {
            let loaded = self.load(file, Loading::new(dialect));
            match self.loaded.main.take() {
                Some((goal, dialect)) if loaded.is_ok() && !self.loaded.only_check => {
                    Err(Error::Halted(self.first_answer(&goal, None, dialect)?.is_none().into()))
                }
                _ => loaded,
            }
        })
    }

    fn load(&mut self, file: u32, mut loading: Loading) -> Result<(), Error> {
        let double_quotes = self.machine.database.globals.double_quotes;
        if loading.is_imported {
            self.machine.database.globals.double_quotes = Default::default();
        }
        self.sentences(file, &mut loading)?;
        if let Some(open) = loading.conditions.pop() {
            loading.errors.push(Diagnostic::error("this `if` has no `:- endif.`", open.directive.span));
        }
        for goal in std::mem::take(&mut loading.initializations) {
            let ran = self.run_directive(&goal, &loading);
            loading.keep_errors(ran)?;
        }
        if loading.is_imported {
            self.machine.database.globals.double_quotes = double_quotes;
        }
        if loading.errors.is_empty() { Ok(()) } else { Err(self.invalid(loading.errors)) }
    }

    fn sentences(&mut self, file: u32, loading: &mut Loading) -> Result<(), Error> {
        let sources = self.sources.clone();
        let mut reader = Reader::new(sources.text(file), file, loading.dialect);
        self.machine.database.globals.note_dialect(file, loading.dialect);
        self.loaded.open.push((file, loading.dialect));
        let mut outcome = Ok(());
        while outcome.is_ok() {
            reader.double_quotes = self.machine.database.globals.double_quotes;
            let loaded = match reader.next(self.machine.operators_of(loading.dialect)) {
                Some(Ok(sentence)) => self.written_sentence(sentence, loading),
                Some(Err(_)) if loading.is_skipping() => Ok(()),
                Some(Err(error)) => Err(self.invalid(vec![error])),
                None => break,
            };
            let stopped = |stop| self.machine.error(Fault::Stopped(stop), &self.sources);
            outcome = loading.keep_errors(loaded).and_then(|()| self.machine.budget.check().map_err(stopped));
        }
        self.loaded.open.pop();
        outcome
    }

    fn written_sentence(&mut self, sentence: Sentence, loading: &mut Loading) -> Result<(), Error> {
        if self.conditional(&sentence, loading)? || loading.is_skipping() {
            return Ok(());
        }
        match self.expanded(&sentence, loading)? {
            Some(sentences) => sentences.into_iter().try_for_each(|sentence| self.sentence(sentence, loading)),
            None => self.sentence(sentence, loading),
        }
    }

    fn sentence(&mut self, mut sentence: Sentence, loading: &mut Loading) -> Result<(), Error> {
        if let Some(("-->", [_, _])) = sentence.term.functor() {
            sentence = grammar::rule(&sentence).map_err(|error| self.invalid(vec![error]))?;
        }
        if loading.dialect == Dialect::Harrop {
            lambdas::mark_shared(&mut sentence);
        }
        self.loaded.modules.rename(&mut sentence.term, loading.module.as_ref());
        self.warnings.extend(self.loaded.modules.ambiguity(&sentence.term, loading.module.as_ref()));
        let inner = |goal: &harrop_syntax::Term| Sentence { term: goal.clone(), variables: sentence.variables.clone() };
        match sentence.term.functor() {
            Some((":-", [directive])) => self.directive(&inner(directive), loading),
            Some(("?-", [goal])) if loading.dialect == Dialect::Prolog && directives::is_declaration(goal) => {
                self.directive(&inner(goal), loading)
            }
            Some(("?-", [_])) if loading.is_imported => Ok(()),
            Some(("?-", [goal])) => self.keep_query(inner(goal), loading.dialect),
            _ => match self.loaded.modules.other_owner(&sentence.term, loading.module.as_ref()) {
                Some(((name, arity), module)) => {
                    let message = format!("the module {module} defines {name}/{arity} too; rename one of the two");
                    Err(self.faulty(&sentence.term, message))
                }
                None => self.clause(&sentence, loading),
            },
        }
    }

    fn keep_query(&mut self, goal: Sentence, dialect: Dialect) -> Result<(), Error> {
        let context = Context { dialect, system: &*self.machine.system };
        let elaborated = harrop_logic::elaborate_goal(&goal, &context).map_err(|errors| self.invalid(errors))?;
        self.warnings.extend(lint(&goal, true, &context));
        self.machine.note_assumptions(&elaborated.value);
        let text = self.sources.excerpt(goal.term.span).unwrap_or_default().to_owned();
        self.loaded.queries.push(Query { text, sentence: Arc::new(goal), dialect });
        Ok(())
    }

    fn clause(&mut self, sentence: &Sentence, loading: &mut Loading) -> Result<(), Error> {
        let context = Context { dialect: loading.dialect, system: &*self.machine.system };
        let clauses = elaborate_clause(sentence, &context).map_err(|errors| self.invalid(errors))?.value;
        if loading.lints {
            self.warnings.extend(lint(sentence, false, &context));
        }
        let is_plain = clauses.len() == 1;
        for clause in clauses {
            let is_rule = clause.body != Goal::TRUE
                || !clause.variables.is_empty()
                || clause.head.arguments.iter().any(Term::has_function);
            let source =
                (is_plain && is_rule).then(|| self.machine.stored(&data_term(&sentence.term, loading.dialect)));
            let span = clause.head.span;
            self.loaded.expands |= &*clause.head.name == "term_expansion" && clause.head.arguments.len() == 2;
            if &*clause.head.name == "goal_expansion" && clause.head.arguments.len() == 2 {
                self.warnings.push(Diagnostic::warning("Harrop does not apply SWI-Prolog's goal_expansion/2", span));
            }
            let added = self.machine.add_clause(clause, Setting::Program(loading.dialect), source, false);
            let id = added.map_err(|fault| self.machine.error(*fault, &self.sources))?;
            let predicate = &mut self.machine.database[id];
            if loading.last.replace(id) != Some(id)
                && !loading.predicates.insert(id)
                && is_plain
                && !loading.scattered
                && !predicate.discontiguous
                && !predicate.dynamic
            {
                predicate.discontiguous = true;
                let name = format!(
                    "{}/{}",
                    quote_atom(self.machine.heap.symbols.text(predicate.name), loading.dialect),
                    predicate.arity
                );
                let warning = Diagnostic::warning(format!("this clause stands apart from the others of {name}"), span);
                self.warnings.push(
                    warning.with_help(format!(
                        "move it to them or, if that is meant, declare `:- discontiguous({name}).`"
                    )),
                );
            }
        }
        Ok(())
    }
}

impl Loading {
    fn new(dialect: Dialect) -> Loading {
        Loading {
            dialect,
            errors: Vec::new(),
            predicates: FxHashSet::default(),
            last: None,
            initializations: Vec::new(),
            conditions: Vec::new(),
            lints: true,
            scattered: false,
            module: None,
            is_imported: false,
            imports: None,
        }
    }

    /// Faults in the program are gathered, so that one run shows them all. Anything else ends the loading.
    fn keep_errors(&mut self, result: Result<(), Error>) -> Result<(), Error> {
        match result {
            Err(Error::Invalid(report)) => self.errors.extend_from_slice(report.diagnostics()),
            other => return other,
        }
        Ok(())
    }
}
