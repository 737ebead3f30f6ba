//! The predicates that are written in Prolog. Each is read when it is first needed, which keeps start-up short.
//!
//! In these files a clause starts in the first column with its predicate's name, and all its other lines are indented.

pub(crate) mod missing;

use std::sync::OnceLock;

use harrop_logic::{Context, elaborate_clause};
use harrop_syntax::{Dialect, Operators, Reader};
use rustc_hash::FxHashMap;

use crate::database::{Origin, PredicateId, Setting};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;

const LISTS: &str = include_str!("lists.pl");

const FILES: &[&str] = &[
    include_str!("aggregate.pl"),
    include_str!("collections.pl"),
    include_str!("constraints.pl"),
    include_str!("control.pl"),
    include_str!("foreign.pl"),
    include_str!("errors.pl"),
    include_str!("grammar.pl"),
    LISTS,
    include_str!("numbers.pl"),
    include_str!("system.pl"),
    include_str!("table.pl"),
    include_str!("terms.pl"),
];

/// The stretches of text that hold the clauses with each name, whatever their arity.
type Index = FxHashMap<&'static str, Vec<&'static str>>;

fn index() -> &'static Index {
    static INDEX: OnceLock<Index> = OnceLock::new();
    INDEX.get_or_init(|| {
        let mut index = Index::default();
        for file in FILES {
            let line_starts = std::iter::once(0).chain(file.match_indices('\n').map(|(at, _)| at + 1));
            let mut starts: Vec<(usize, &str)> =
                line_starts.filter_map(|at| Some((at, name_at(&file[at..])?))).collect();
            starts.dedup_by_key(|(_, name)| *name);
            let ends = starts.iter().skip(1).map(|(at, _)| *at).chain([file.len()]);
            starts
                .iter()
                .zip(ends)
                .for_each(|((start, name), end)| index.entry(*name).or_default().push(&file[*start..end]));
        }
        index
    })
}

fn name_at(line: &str) -> Option<&str> {
    match line.strip_prefix('\'') {
        Some(quoted) => quoted.split('\'').next(),
        None if line.starts_with(|first: char| first.is_ascii_lowercase()) => {
            line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()
        }
        None => None,
    }
}

pub(crate) fn is_about_lists(name: &str) -> bool {
    LISTS.lines().any(|line| name_at(line) == Some(name))
}

/// The names of the library's predicates, in order.
pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let mut names: Vec<&str> = index().keys().copied().collect();
    names.sort_unstable();
    names.into_iter()
}

impl Machine {
    /// The library's predicate with this name and arity, which is read now if it has not been.
    pub(crate) fn library_predicate(&mut self, name: &str, arity: usize) -> Outcome<Option<PredicateId>> {
        let atom = self.heap.symbols.atom(name);
        if name == "$enumerate" {
            return Ok(Some(self.database.predicate(atom, arity, Origin::Library)));
        }
        let Some(texts) = index().get(name) else { return Ok(None) };
        if self.database.library_read.insert(atom) {
            static OPERATORS: OnceLock<Operators> = OnceLock::new();
            let operators = OPERATORS.get_or_init(|| Operators::new(Dialect::Prolog));
            for text in texts {
                let mut reader = Reader::new(text, harrop_syntax::Span::NONE.file, Dialect::Prolog);
                while let Some(sentence) = reader.next(operators) {
                    let context = Context { dialect: Dialect::Prolog, system: &harrop_systems::Rh };
                    let clauses = sentence
                        .and_then(|sentence| crate::load::grammar::rule(&sentence))
                        .map_err(|error| vec![error])
                        .and_then(|sentence| elaborate_clause(&sentence, &context));
                    let clauses = clauses
                        .map_err(|errors| Fault::refused(format!("the library's {name} is faulty: {errors:?}")))?;
                    clauses
                        .value
                        .into_iter()
                        .try_for_each(|clause| self.add_clause(clause, Setting::Library, None, false).map(drop))?;
                }
            }
        }
        Ok(self.database.find(atom, arity, Origin::Library).filter(|id| self.database[*id].defined))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Callee;

    #[test]
    fn nothing_that_is_provided_is_called_missing() {
        let mut machine = Machine::new(Default::default(), Default::default());
        for name in names().chain(machine.builtins.iter().map(|builtin| builtin.name)).collect::<Vec<_>>() {
            for arity in (0..10).filter(|arity| matches!(machine.provided(name, *arity), Ok(Some(_)))) {
                assert_eq!(missing::predicate_message(name, arity), None);
            }
        }
    }

    #[test]
    fn every_library_predicate_reads_and_calls_only_what_exists() {
        let mut machine = Machine::new(Default::default(), Default::default());
        names().for_each(|name| _ = machine.library_predicate(name, 0).unwrap());
        let mut linked = 0;
        while linked < machine.database.len() {
            let id = PredicateId(linked as u32);
            let name = machine.heap.symbols.text(machine.database[id].name).clone();
            assert!(machine.link(id).is_ok(), "{name}/{} does not link", machine.database[id].arity);
            linked += 1;
        }
        assert!(matches!(machine.provided("findall", 3), Ok(Some(Callee::Predicate(_)))));
    }
}
