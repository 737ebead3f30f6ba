//! Directives: the declarations that the loader knows, and goals to run.

use harrop_logic::{Context, elaborate_goal};
use harrop_syntax::{Diagnostic, Dialect, Sentence, Term, TermKind};

use super::Loading;
use crate::database::{Origin, PredicateId};
use crate::error::Error;
use crate::search::Search;
use crate::session::{Options, Session};

impl Session {
    pub(super) fn directive(&mut self, directive: &Sentence, loading: &mut Loading) -> Result<(), Error> {
        match directive.term.functor() {
            Some(("dynamic", specifications)) => {
                self.predicates(specifications)?.into_iter().for_each(|predicate| self.machine.make_dynamic(predicate));
            }
            Some(("discontiguous", specifications)) => {
                for predicate in self.predicates(specifications)? {
                    self.machine.define_predicate(predicate);
                    self.machine.database[predicate].discontiguous = true;
                }
            }
            Some(("op", [priority, kind, names])) => {
                self.operators_directive(priority, kind, names, loading.dialect)?
            }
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
            Some(("use_module", [_] | [_, _])) => {}
            Some(("initialization", [goal])) => {
                loading.initializations.push(Sentence { term: goal.clone(), variables: directive.variables.clone() })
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
        let options = Options { search: Some(Search::DepthFirst), budget: self.loaded.budget.clone() };
        let hidden = Sentence {
            term: goal.term.clone(),
            variables: goal.variables.iter().map(|name| hidden_name(name)).collect(),
        };
        let (mut run, _) = self.start(&hidden, loading.dialect, &options)?;
        let answer = run
            .next(&mut self.machine)
            .map_err(|fault| self.machine.error(*fault.at(goal.term.span), &self.sources))?;
        self.machine.reset();
        if answer.is_none() {
            self.warnings.push(Diagnostic::warning("this directive failed", goal.term.span));
        }
        Ok(())
    }

    /// The predicates that `Name/Arity` specifications name, given as arguments, in lists or between commas.
    pub(super) fn predicates(&mut self, specifications: &[Term]) -> Result<Vec<PredicateId>, Error> {
        let (mut found, mut pending): (_, Vec<&Term>) = (Vec::new(), specifications.iter().rev().collect());
        while let Some(term) = pending.pop() {
            match (&term.kind, term.functor()) {
                (TermKind::List(items, None), _) => pending.extend(items.iter().rev()),
                (_, Some(("[]", []))) => {}
                (_, Some((",", parts @ [_, _]))) => pending.extend(parts.iter().rev()),
                (_, Some((":", [_, inner]))) => pending.push(inner),
                (_, Some((slash @ ("/" | "//"), [name, arity])))
                    if let (Some((name, [])), Some(arity)) = (unqualified(name).functor(), count(arity)) =>
                {
                    let name = self.machine.heap.symbols.atom(name);
                    found.push(self.machine.database.predicate(
                        name,
                        usize::from(arity) + 2 * (slash.len() - 1),
                        Origin::Program,
                    ));
                }
                _ => return Err(self.faulty(term, "expected a predicate here, as in `name/2`")),
            }
        }
        Ok(found)
    }

    fn operators_directive(
        &mut self,
        priority: &Term,
        kind: &Term,
        names: &Term,
        dialect: Dialect,
    ) -> Result<(), Error> {
        let level =
            count(priority).ok_or_else(|| self.faulty(priority, "a priority is a whole number from 0 to 1200"))?;
        let Some((shape, [])) = kind.functor() else {
            return Err(self.faulty(kind, "expected a kind of operator, such as xfy"));
        };
        for name in if let TermKind::List(items, None) = &names.kind { &items[..] } else { std::slice::from_ref(names) }
        {
            let Some((text, [])) = name.functor() else { return Err(self.faulty(name, "an operator is an atom")) };
            // Both dialects get it, so that a query can use the operators of every file.
            let own = usize::from(dialect == Dialect::Prolog);
            self.machine.operators[own].define(level, shape, text).map_err(|message| self.faulty(name, message))?;
            _ = self.machine.operators[1 - own].define(level, shape, text);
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
            .any(|(_, predicate)| predicate.origin == Origin::Program && predicate.clauses.len() > 0);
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
fn hidden_name(name: &str) -> harrop_syntax::Name {
    if name.starts_with('_') { name.into() } else { format!("_{name}").into() }
}

fn unqualified(name: &Term) -> &Term {
    if let Some((":", [_, name])) = name.functor() { name } else { name }
}

fn count(term: &Term) -> Option<u16> {
    let TermKind::Number(value) = &term.kind else { return None };
    value.to_i64()?.try_into().ok()
}
