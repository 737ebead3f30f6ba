//! Loading programs: clauses into the database, directives carried out, queries kept for later.

mod check;
mod data;
mod directives;

use std::path::Path;
use std::sync::Arc;

use harrop_algebra::Budget;
use harrop_logic::{Context, Goal, Term, data_term, elaborate_clause, lint};
use harrop_syntax::{Diagnostic, Dialect, Reader, Sentence, Span, decode, quote_atom};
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
}

impl Session {
    /// Loads a file: as Prolog if its name ends in `.pl`, and else as Harrop. An error lists all that is wrong in it.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let unreadable = |error| {
            self.invalid(vec![Diagnostic::error(format!("cannot read {}: {error}", path.display()), Span::NONE)])
        };
        let text = decode(&std::fs::read(path).map_err(unreadable)?);
        self.load_text(&path.to_string_lossy(), text, Dialect::of_path(path))
    }

    /// Loads a program from text. Messages call it `name`.
    pub fn load_text(&mut self, name: &str, text: impl Into<String>, dialect: Dialect) -> Result<(), Error> {
        if self.loaded.files == 0 {
            self.machine.dialect = dialect;
        }
        self.loaded.files += 1;
        let file = self.sources.add(name, text);
        with_stack(|| self.load(file, dialect))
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

    fn load(&mut self, file: u32, dialect: Dialect) -> Result<(), Error> {
        let sources = self.sources.clone();
        let mut reader = Reader::new(sources.text(file), file, dialect);
        let mut loading = Loading {
            dialect,
            errors: Vec::new(),
            predicates: FxHashSet::default(),
            last: None,
            initializations: Vec::new(),
        };
        self.machine.prepare(self.loaded.budget.clone().unwrap_or_else(Budget::unlimited), false);
        self.machine.reset();
        while let Some(sentence) = reader.next(self.machine.operators_of(dialect)) {
            let loaded = sentence
                .map_err(|error| self.invalid(vec![error]))
                .and_then(|sentence| self.sentence(sentence, &mut loading));
            loading.keep_errors(loaded)?;
            self.machine.budget.check().map_err(|stop| self.machine.error(Fault::Stopped(stop), &self.sources))?;
        }
        for goal in std::mem::take(&mut loading.initializations) {
            let ran = self.run_directive(&goal, &loading);
            loading.keep_errors(ran)?;
        }
        if loading.errors.is_empty() { Ok(()) } else { Err(self.invalid(loading.errors)) }
    }

    fn sentence(&mut self, sentence: Sentence, loading: &mut Loading) -> Result<(), Error> {
        let inner = |goal: &harrop_syntax::Term| Sentence { term: goal.clone(), variables: sentence.variables.clone() };
        match sentence.term.functor() {
            Some((":-", [directive])) => self.directive(&inner(directive), loading),
            Some(("?-", [goal])) => self.keep_query(inner(goal), loading.dialect),
            _ => self.clause(&sentence, loading),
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
        self.warnings.extend(lint(sentence, false, &context));
        let is_plain = clauses.len() == 1;
        for clause in clauses {
            let is_rule = clause.body != Goal::TRUE
                || !clause.variables.is_empty()
                || clause.head.arguments.iter().any(Term::has_function);
            let source =
                (is_plain && is_rule).then(|| self.machine.stored(&data_term(&sentence.term, loading.dialect)));
            let span = clause.head.span;
            let added = self.machine.add_clause(clause, Setting::Program(loading.dialect), source, false);
            let id = added.map_err(|fault| self.machine.error(*fault, &self.sources))?;
            let predicate = &mut self.machine.database[id];
            if loading.last.replace(id) != Some(id)
                && !loading.predicates.insert(id)
                && is_plain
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
    /// Faults in the program are gathered, so that one run shows them all. Anything else ends the loading.
    fn keep_errors(&mut self, result: Result<(), Error>) -> Result<(), Error> {
        match result {
            Err(Error::Invalid(report)) => self.errors.extend_from_slice(report.diagnostics()),
            other => return other,
        }
        Ok(())
    }
}
