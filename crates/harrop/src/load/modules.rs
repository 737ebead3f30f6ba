//! Modules. All predicates share one space of names, so that a query can call any of them.
//!
//! Where a module's private predicate has the name of one outside it, it is renamed to `module:name`, in the heads and
//! goals of its file and in goals that are qualified with the module. A clash seen too late for that is an error.

use harrop_algebra::grow;
use harrop_syntax::{Diagnostic, Dialect, Name, Reader, Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::{count, indicated, items};
use super::{Loading, grammar};
use crate::database::Origin;
use crate::error::Error;
use crate::session::Session;

type Key = (Name, usize);

#[derive(Clone, Default)]
pub(crate) struct Modules {
    /// The module that defines each predicate.
    owners: FxHashMap<Key, Name>,
    /// The private predicates that bear their module's name.
    renamed: FxHashSet<(Name, Key)>,
    /// For each argument of a `meta_predicate`, how many more arguments it is called with, if it is a goal.
    goal_arguments: FxHashMap<Key, Vec<Option<usize>>>,
}

impl Session {
    /// Carries out `:- module(Name, Exports).`
    pub(super) fn module_header(&mut self, name: &Term, exports: &Term, loading: &mut Loading) -> Result<(), Error> {
        let TermKind::Atom(module) = &name.kind else { return Err(self.faulty(name, "a module's name is an atom")) };
        let mut public = FxHashSet::default();
        for export in items(exports) {
            match (export.functor(), indicated(export)) {
                (Some(("op", [priority, kind, names])), _) => self.operators_directive(priority, kind, names)?,
                (_, Some(key)) if is_imported(&key, loading.imports.as_ref()) => _ = public.insert(key),
                (_, Some(_)) => {}
                _ => return Err(self.faulty(export, "expected a predicate here, as in `name/2`")),
            }
        }
        loading.module = Some(module.clone());
        let mut files = self.loaded.open.clone();
        let own = files.pop().map(|(file, dialect)| self.definitions(file, dialect)).unwrap_or_default();
        let outer: FxHashSet<Key> =
            files.into_iter().flat_map(|(file, dialect)| self.definitions(file, dialect)).collect();
        for key in own {
            let (name, arity) = (&key.0, key.1);
            let id = self
                .machine
                .heap
                .symbols
                .find(name)
                .and_then(|name| self.machine.database.find(name, arity, Origin::Program));
            let has_clauses = id.is_some_and(|id| self.machine.database[id].clauses.len() > 0);
            if public.contains(&key) && has_clauses {
                return Err(
                    self.faulty(exports, format!("{name}/{arity} is exported here, and another file defines it too"))
                );
            }
            let is_taken = self.machine.is_defined_by_program(name, arity)
                || outer.contains(&key)
                || loading.is_imported && matches!(self.machine.provided(name, arity), Ok(Some(_)));
            if is_taken && !public.contains(&key) {
                self.loaded.modules.renamed.insert((module.clone(), key));
            } else {
                self.loaded.modules.owners.insert(key, module.clone());
            }
        }
        Ok(())
    }

    /// The predicates that a file defines or declares dynamic, and that are not `multifile`. Faults are left for later.
    fn definitions(&self, file: u32, dialect: Dialect) -> Vec<Key> {
        let mut operators = self.machine.operators_of(dialect).clone();
        let mut reader = Reader::new(self.sources.text(file), file, dialect);
        let (mut found, mut seen, mut shared) = (Vec::new(), FxHashSet::default(), Vec::new());
        while let Some(sentence) = reader.next(&operators) {
            let Ok(clause) = sentence.and_then(|sentence| grammar::rule(&sentence)) else { continue };
            let indicators = |term: &Term| term.subterms().filter_map(indicated).collect::<Vec<_>>();
            let keys = match clause.term.functor() {
                Some((":-" | "?-", [directive])) => match directive.functor() {
                    Some(("dynamic", _)) => indicators(directive),
                    Some(("multifile", _)) => {
                        shared.extend(indicators(directive));
                        continue;
                    }
                    Some(("op", [priority, kind, names]))
                        if let (Some(priority), Some((kind, []))) = (count(priority), kind.functor()) =>
                    {
                        items(names)
                            .iter()
                            .filter_map(Term::functor)
                            .for_each(|(name, _)| _ = operators.define(priority, kind, name));
                        continue;
                    }
                    _ => continue,
                },
                Some((":-", [head, _])) => head_key(head).into_iter().collect(),
                _ => head_key(&clause.term).into_iter().collect(),
            };
            found.extend(keys.into_iter().filter(|key| seen.insert(key.clone())));
        }
        found.retain(|key| !shared.contains(key));
        found
    }
}

impl Modules {
    /// The module that defines the predicate of this clause, if that is not the one that is being loaded.
    pub(super) fn other_owner(&self, clause: &Term, module: Option<&Name>) -> Option<(Key, &Name)> {
        if self.owners.is_empty() {
            return None;
        }
        let key = head_key(if let Some((":-", [head, _])) = clause.functor() { head } else { clause })?;
        self.owners.get(&key).filter(|owner| Some(*owner) != module).map(|owner| (key, owner))
    }

    /// Carries out `:- meta_predicate Heads.`
    pub(super) fn declare_goal_arguments(&mut self, heads: &Term) {
        for (name, modes) in heads.subterms().filter_map(Term::functor).filter(|(name, _)| !matches!(*name, "," | ":"))
        {
            let extra = |mode: &Term| match mode.functor() {
                Some((":" | "^", [])) => Some(0),
                Some(("//", [])) => Some(2),
                _ => count(mode).map(usize::from),
            };
            self.goal_arguments.insert((name.into(), modes.len()), modes.iter().map(extra).collect());
        }
    }

    /// Gives the renamed predicates their names in a sentence of this module.
    pub(crate) fn rename(&self, sentence: &mut Term, module: Option<&Name>) {
        if !self.renamed.is_empty() {
            self.rename_goal(sentence, 0, module);
        }
    }

    /// A warning about a term in a renamed sentence that would reach the wrong predicate if it came to be called.
    pub(super) fn ambiguity(&self, sentence: &Term, module: Option<&Name>) -> Option<Diagnostic> {
        let own: Vec<&Key> =
            self.renamed.iter().filter(|(owner, _)| Some(owner) == module).map(|(_, key)| key).collect();
        let (":-", [_, body]) = sentence.functor().filter(|_| !own.is_empty())? else { return None };
        body.subterms().find_map(|term| {
            let (name, arguments) = term.functor()?;
            let (_, arity) = own.iter().filter(|(own, arity)| **own == *name && *arity >= arguments.len()).min()?;
            let message = format!(
                "{name}/{arity} is also defined outside this module, and calling this term would reach that one"
            );
            Some(
                Diagnostic::warning(message, term.span)
                    .with_help("if the term is a goal, rename the module's predicate"),
            )
        })
    }

    fn rename_goal(&self, goal: &mut Term, extra: usize, module: Option<&Name>) {
        let new_name = |name: &Name, arity: usize| {
            let module = module.filter(|module| self.renamed.contains(&((*module).clone(), (name.clone(), arity))))?;
            Some(Name::from(format!("{module}:{name}")))
        };
        let indicator = indicated(goal).and_then(|(name, arity)| new_name(&name, arity));
        let (name, arguments) = match &mut goal.kind {
            TermKind::Atom(name) => (name, &mut [][..]),
            TermKind::Compound(name, arguments) => (name, &mut arguments[..]),
            TermKind::List(items, _) if extra == 0 => {
                return items.iter_mut().for_each(|item| grow(|| self.rename_goal(item, 0, module)));
            }
            _ => return,
        };
        if let (":", [qualifier, inner]) = (&**name, &mut *arguments)
            && let TermKind::Atom(qualifier) = &qualifier.kind
        {
            return grow(|| self.rename_goal(inner, extra, Some(qualifier)));
        }
        if let Some(renamed) = indicator {
            arguments[0].kind = TermKind::Atom(renamed);
            return;
        }
        let (own, arity) = (name.clone(), arguments.len() + extra);
        *name = new_name(&own, arity).unwrap_or_else(|| own.clone());
        let declared = self.goal_arguments.get(&(own.clone(), arity));
        let is_grammar = extra == 2 && grammar::is_control(&own, arguments.len());
        for (at, argument) in arguments.iter_mut().enumerate() {
            let extra = match declared {
                Some(modes) => modes[at],
                None if is_grammar => Some(if &*own == "{}" { 0 } else { 2 }),
                None => goal_argument(&own, arity, at),
            };
            extra.into_iter().for_each(|extra| grow(|| self.rename_goal(argument, extra, module)));
        }
    }
}

/// How many more arguments an argument of a connective or a library predicate is called with, if it names a predicate.
fn goal_argument(name: &str, arity: usize, at: usize) -> Option<usize> {
    Some(match (name, arity, at) {
        (":-" | "?-" | "," | ";" | "|" | "->" | "*->" | "=>" | "\\+" | "not" | "forall" | "foreach", 1 | 2, _)
        | ("once" | "ignore" | "time" | "assertion" | "call_cleanup" | "setup_call_cleanup", _, _)
        | ("assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish" | "current_predicate", 1, _)
        | ("dynamic" | "discontiguous" | "table" | "listing" | "distinct", 1, _)
        | ("initialization" | "clause" | "predicate_property" | "call_nth" | "as", _, 0)
        | ("catch" | "catch_with_backtrace", 3, 0 | 2)
        | ("findall" | "bagof" | "setof" | "^" | ">>" | "exists" | "with_output_to", _, 1)
        | ("limit" | "offset" | "distinct" | "order_by", 2, 1)
        | ("aggregate_all" | "aggregate", 3, 1)
        | ("aggregate_all" | "aggregate", 4, 2)
        | ("findnsols", _, 2) => 0,
        ("call" | "maplist" | "foldl" | "scanl" | "convlist", _, 0) => arity - 1,
        ("include" | "exclude", 3, 0) | ("partition", 4, 0) => 1,
        ("phrase" | "call_dcg" | "phrase_from_file" | "partition" | "map_list_to_pairs" | "mapargs", _, 0)
        | ("max_member" | "min_member" | "map_assoc", 3, 0) => 2,
        ("predsort", 3, 0) | ("sequence", 4 | 5, 0) => 3,
        _ => return None,
    })
}

/// A head that is qualified with a module belongs to that one, and so has no key here.
fn head_key(head: &Term) -> Option<Key> {
    head.functor().filter(|(name, _)| *name != ":").map(|(name, arguments)| (name.into(), arguments.len()))
}

fn is_imported(key: &Key, imports: Option<&Term>) -> bool {
    let is_listed = |list: &Term| items(list).iter().any(|item| indicated(item).as_ref() == Some(key));
    imports.is_none_or(|imports| match imports.functor() {
        Some(("except", [excepted])) => !is_listed(excepted),
        _ => is_listed(imports),
    })
}
