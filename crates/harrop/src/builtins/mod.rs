//! The predicates that are written in Rust. Each is deterministic; the library builds the others from them.
//!
//! A built-in gets its arguments dereferenced. It runs in place, among live registers, so it may build terms and unify
//! but never calls a goal or collects garbage.

mod aggregate;
mod arguments;
mod arithmetic;
mod bounds;
mod characters;
mod control;
mod database;
mod files;
mod format;
mod gather;
mod globals;
mod grammar;
mod listing;
mod lists;
mod order;
mod read;
mod residue;
mod streams;
mod terms;
mod text;
mod types;
mod unfolding;
mod variables;
mod write;

use harrop_syntax::Dialect;
use rustc_hash::FxHashMap;

use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::Word;

pub(crate) use globals::Globals;

const TABLES: &[&[Builtin]] = &[
    aggregate::BUILTINS,
    crate::embed::BUILTINS,
    crate::table::BUILTINS,
    arithmetic::BUILTINS,
    bounds::BUILTINS,
    characters::BUILTINS,
    control::BUILTINS,
    database::BUILTINS,
    files::BUILTINS,
    format::BUILTINS,
    crate::explain::BUILTINS,
    gather::BUILTINS,
    globals::BUILTINS,
    grammar::BUILTINS,
    listing::BUILTINS,
    lists::BUILTINS,
    order::BUILTINS,
    read::BUILTINS,
    residue::BUILTINS,
    streams::BUILTINS,
    terms::BUILTINS,
    text::BUILTINS,
    types::BUILTINS,
    variables::BUILTINS,
    write::BUILTINS,
];

pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) arity: usize,
    pub(crate) run: fn(&mut Machine, &[Word]) -> Outcome,
    pub(crate) reads: Reads,
    pub(crate) effect: Effect,
    /// It stands in for the built-in of the same name in the files of this dialect.
    dialect: Option<Dialect>,
}

/// Which variables have to be bound first, if the constraints leave them one value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reads {
    Nothing,
    /// Those that are arguments.
    Roots,
    /// Those anywhere in the arguments.
    Values,
}

/// What the predicate does that backtracking does not undo. It only runs on a branch that is known to be satisfiable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    None,
    /// It writes to the current output.
    Prints,
    /// It records that a goal had an answer.
    Commits,
    /// It changes the database or the world, which fair search refuses.
    Changes,
}

impl Builtin {
    /// A predicate with no effect, which looks at the roots of its arguments.
    pub(crate) const fn new(name: &'static str, arity: usize, run: fn(&mut Machine, &[Word]) -> Outcome) -> Builtin {
        Builtin { name, arity, run, reads: Reads::Roots, effect: Effect::None, dialect: None }
    }

    pub(crate) const fn reads(self, reads: Reads) -> Builtin {
        Builtin { reads, ..self }
    }

    pub(crate) const fn for_dialect(self, dialect: Dialect) -> Builtin {
        Builtin { dialect: Some(dialect), ..self }
    }

    pub(crate) const fn effect(self, effect: Effect) -> Builtin {
        Builtin { effect, ..self }
    }
}

/// All built-ins, by number and by name.
pub(crate) struct Builtins {
    all: Vec<&'static Builtin>,
    numbers: FxHashMap<&'static str, smallvec::SmallVec<[u16; 4]>>,
    /// The number of the constraint `\=`.
    pub(crate) differ: u16,
}

impl Builtins {
    pub(crate) fn new() -> Builtins {
        let mut builtins =
            Builtins { all: TABLES.iter().copied().flatten().collect(), numbers: FxHashMap::default(), differ: 0 };
        for (number, builtin) in (0..).zip(&builtins.all) {
            builtins.numbers.entry(builtin.name).or_default().push(number);
        }
        builtins.differ = builtins.numbers["$differ"][0];
        builtins
    }

    #[inline(always)]
    pub(crate) fn get(&self, number: u16) -> &'static Builtin {
        self.all[usize::from(number)]
    }

    pub(crate) fn find(&self, name: &str, arity: usize) -> Option<(u16, &'static Builtin)> {
        self.find_for(name, arity, None)
    }

    pub(crate) fn find_for(
        &self,
        name: &str,
        arity: usize,
        dialect: Option<Dialect>,
    ) -> Option<(u16, &'static Builtin)> {
        self.numbers
            .get(name)?
            .iter()
            .map(|number| (*number, self.get(*number)))
            .find(|(_, builtin)| builtin.arity == arity && builtin.dialect == dialect)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &'static Builtin> {
        self.all.iter().copied()
    }
}
