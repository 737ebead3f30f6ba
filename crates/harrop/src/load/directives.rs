//! Directives: the declarations that the loader knows, and goals to run.

use harrop_logic::{Context, Solved, elaborate_goal};
use harrop_syntax::{Diagnostic, Dialect, DoubleQuotes, Name, Sentence, Term, TermKind};

use super::Loading;
use crate::database::{Origin, PredicateId};
use crate::error::Error;
use crate::search::Search;
use crate::session::{Options, Session};

impl Session {
    pub(super) fn directive(&mut self, directive: &Sentence, loading: &mut Loading) -> Result<(), Error> {
        match directive.term.functor() {
            Some(("dynamic" | "thread_local", specifications)) => {
                self.predicates(specifications)?.into_iter().for_each(|predicate| self.machine.make_dynamic(predicate));
            }
            Some(("discontiguous" | "multifile", specifications)) => {
                for predicate in self.predicates(specifications)? {
                    self.machine.define_predicate(predicate);
                    self.machine.database[predicate].discontiguous = true;
                }
            }
            Some(("op", [priority, kind, names])) => self.operators_directive(priority, kind, names)?,
            Some(("search", [search])) if search.is_atom("fair") => self.loaded.search = Search::Fair,
            Some(("search", [search])) if search.is_atom("dfs") => self.loaded.search = Search::DepthFirst,
            Some(("search", [search])) if loading.dialect == Dialect::Harrop => {
                return Err(self.faulty(search, "the search is `dfs` or `fair`"));
            }
            Some(("table", specifications @ [_, ..])) => self.table_directive(specifications)?,
            Some(("facts", all @ ([name, file] | [name, file, _])))
                if !self.machine.is_defined_by_program("facts", all.len()) =>
            {
                self.facts_directive(name, file, all.get(2))?
            }
            Some(("system", [name])) => self.select_system(name)?,
            Some(("module", [name, exports])) => self.module_header(name, exports, loading)?,
            Some(("use_module" | "reexport", [_, imports]))
                if let Some(renaming) =
                    imports.subterms().find(|term| matches!(term.functor(), Some(("as", [_, _])))) =>
            {
                return Err(self.faulty(renaming, "SWI-Prolog's import under another name is missing from Harrop"));
            }
            Some(("use_module" | "reexport" | "autoload" | "ensure_loaded" | "consult", [files, imports @ ..])) => {
                self.import(files, imports.first(), loading.dialect)?;
            }
            None if matches!(directive.term.kind, TermKind::List(_, None)) => {
                self.import(&directive.term, None, loading.dialect)?;
            }
            Some(("include", [file])) => self.include(file, loading)?,
            Some(("meta_predicate", [heads])) => self.loaded.modules.declare_goal_arguments(heads),
            Some(("style_check", [change])) => match change.functor() {
                Some((sign @ ("+" | "-"), [style])) if style.is_atom("singleton") => loading.lints = sign == "+",
                Some((sign @ ("+" | "-"), [style])) if style.is_atom("discontiguous") => {
                    loading.scattered = sign == "-"
                }
                _ => {}
            },
            // These tell SWI-Prolog's tools about the file, and do not change what it means.
            Some(("encoding" | "license" | "public" | "volatile" | "det" | "module_transparent", [_])) => {}
            Some(("set_prolog_flag", [flag, value]))
                if self.loaded.only_check
                    && flag.is_atom("double_quotes")
                    && let Some((value, [])) = value.functor() =>
            {
                self.machine.database.globals.double_quotes = DoubleQuotes::from_name(value).unwrap_or_default();
            }
            Some(("initialization", [goal, when @ ..])) => {
                let goal = Sentence { term: goal.clone(), variables: directive.variables.clone() };
                match when {
                    [when] if when.is_atom("main") => self.loaded.main = Some((goal, loading.dialect)),
                    [when] if when.is_atom("now") => self.run_directive(&goal, loading)?,
                    _ => loading.initializations.push(goal),
                }
            }
            _ => self.run_directive(directive, loading)?,
        }
        Ok(())
    }

    pub(super) fn faulty(&self, term: &Term, message: impl Into<String>) -> Error {
        self.invalid(vec![Diagnostic::error(message, term.span)])
    }

    /// Runs a goal once, unless the file is faulty or is only being checked.
    pub(super) fn run_directive(&mut self, goal: &Sentence, loading: &Loading) -> Result<(), Error> {
        if self.loaded.only_check || !loading.errors.is_empty() {
            let context = Context { dialect: loading.dialect, system: &*self.machine.system };
            return elaborate_goal(goal, &context).map(drop).map_err(|errors| self.invalid(errors));
        }
        if self.first_answer(goal, None, loading.dialect)?.is_none() {
            self.warnings.push(Diagnostic::warning("this directive failed", goal.term.span));
        }
        Ok(())
    }

    /// The first answer of a goal, which is about the `wanted` variable alone.
    pub(super) fn first_answer(
        &mut self,
        goal: &Sentence,
        wanted: Option<u32>,
        dialect: Dialect,
    ) -> Result<Option<Solved>, Error> {
        let options =
            Options { search: Some(Search::DepthFirst), budget: self.loaded.budget.clone(), ..Options::default() };
        let name = |(number, name): (u32, &Name)| if Some(number) == wanted { name.clone() } else { hidden_name(name) };
        let hidden = Sentence { term: goal.term.clone(), variables: (0..).zip(&goal.variables).map(name).collect() };
        let (mut run, _) = self.start(&hidden, dialect, &options)?;
        // The goals that a directive builds and the pairs that it makes are in the dialect of its own file.
        let outer = std::mem::replace(&mut self.machine.dialect, dialect);
        let answer = run.next(&mut self.machine).and_then(|answer| self.machine.run_cleanups(1).map(|()| answer));
        self.machine.dialect = outer;
        let answer = answer.map_err(|fault| self.machine.error(*fault.at(goal.term.span), &self.sources));
        self.machine.reset();
        answer
    }

    /// The predicates that `Name/Arity` specifications name, given as arguments, in lists or between commas.
    pub(super) fn predicates(&mut self, specifications: &[Term]) -> Result<Vec<PredicateId>, Error> {
        let (mut found, mut pending): (_, Vec<&Term>) = (Vec::new(), specifications.iter().rev().collect());
        while let Some(term) = pending.pop() {
            match (&term.kind, term.functor()) {
                (TermKind::List(items, None), _) => pending.extend(items.iter().rev()),
                (_, Some(("[]", []))) => {}
                (_, Some((",", parts @ [_, _]))) => pending.extend(parts.iter().rev()),
                (_, Some((":", [_, inner]) | ("as", [inner, _]))) => pending.push(inner),
                _ if let Some((name, arity)) = indicated(term) => {
                    let name = self.machine.heap.symbols.atom(&name);
                    found.push(self.machine.database.predicate(name, arity, Origin::Program));
                }
                _ => return Err(self.faulty(term, "expected a predicate here, as in `name/2`")),
            }
        }
        Ok(found)
    }

    pub(super) fn operators_directive(&mut self, priority: &Term, kind: &Term, names: &Term) -> Result<(), Error> {
        let level =
            count(priority).ok_or_else(|| self.faulty(priority, "a priority is a whole number from 0 to 1200"))?;
        let Some((shape, [])) = kind.functor() else {
            return Err(self.faulty(kind, "expected a kind of operator, such as xfy"));
        };
        for name in items(names) {
            let Some((text, [])) = unqualified(name).functor() else {
                return Err(self.faulty(name, "an operator is an atom"));
            };
            self.machine.define_operator(level, shape, text).map_err(|message| self.faulty(name, message))?;
        }
        Ok(())
    }

    fn select_system(&mut self, name: &Term) -> Result<(), Error> {
        let Some(system) = self.systems.iter().find(|system| name.is_atom(system.name())).cloned() else {
            let known: Vec<&str> = self.systems.iter().map(|system| system.name()).collect();
            return Err(self.faulty(name, format!("unknown constraint system; there are: {}", known.join(", "))));
        };
        let has_clauses = self
            .machine
            .database
            .iter()
            // Facts that were given as data have no place, and mean the same in every system.
            .filter(|(_, predicate)| predicate.origin == Origin::Program && !predicate.span.is_none())
            .any(|(_, predicate)| predicate.clauses.len() > 0);
        if has_clauses && system.name() != self.machine.system.name() {
            return Err(
                self.faulty(name, "a program has one constraint system, and selects it before its first clause")
            );
        }
        (self.machine.signature, self.machine.system) = (system.signature(), system);
        self.machine.code.unlink_all();
        Ok(())
    }
}

/// A directive has no answer to print, so none of its variables needs projecting onto.
fn hidden_name(name: &str) -> Name {
    if name.starts_with('_') { name.into() } else { format!("_{name}").into() }
}

fn unqualified(name: &Term) -> &Term {
    if let Some((":", [_, name])) = name.functor() { name } else { name }
}

/// Whether a goal is one of the declarations that older programs write after `?-`.
pub(super) fn is_declaration(goal: &Term) -> bool {
    matches!(
        goal.functor(),
        Some(("op", [_, _, _]) | ("dynamic" | "discontiguous" | "use_module" | "ensure_loaded" | "consult", [_]))
    )
}

/// The items of a list, or else the term alone.
pub(super) fn items(term: &Term) -> &[Term] {
    match &term.kind {
        TermKind::List(items, None) => items,
        _ if term.is_atom("[]") => &[],
        _ => std::slice::from_ref(term),
    }
}

/// The predicate that `Name/Arity` or, for a nonterminal, `Name//Arity` names.
pub(super) fn indicated(term: &Term) -> Option<(Name, usize)> {
    let (slash @ ("/" | "//"), [name, arity]) = term.functor()? else { return None };
    let TermKind::Atom(name) = &unqualified(name).kind else { return None };
    Some((name.clone(), usize::from(count(arity)?) + 2 * (slash.len() - 1)))
}

pub(super) fn count(term: &Term) -> Option<u16> {
    let TermKind::Number(value) = &term.kind else { return None };
    value.to_i64()?.try_into().ok()
}
