//! The program as data: predicates and their clauses. Nothing here is compiled, so threads can share it.

mod clauses;
mod update;

use std::sync::Arc;

use harrop_logic::Clause;
use harrop_syntax::{Dialect, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use clauses::{Body, Clauses, Cursor};

use crate::term::{Atom, Stored};

/// All predicates. A clone shares the clauses of each predicate until one side changes them.
#[derive(Clone, Default)]
pub(crate) struct Database {
    predicates: Vec<Predicate>,
    numbers: FxHashMap<(Atom, usize, Origin), PredicateId>,
    rules: u32,
    /// The names whose library clauses have been read.
    pub(crate) library_read: FxHashSet<Atom>,
    pub(crate) globals: crate::builtins::Globals,
}

/// A predicate's place in the [`Database`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PredicateId(pub(crate) u32);

/// Who defined a predicate. The program and the library have separate names, so neither can break the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Program,
    Library,
    /// A piece of a clause body that the compiler moved out. It bears the name of the clause's predicate.
    Auxiliary,
}

#[derive(Clone)]
pub(crate) struct Predicate {
    pub(crate) name: Atom,
    pub(crate) arity: usize,
    pub(crate) origin: Origin,
    pub(crate) clauses: Arc<Clauses>,
    /// It has had a clause or a declaration, so a call is no error.
    pub(crate) defined: bool,
    pub(crate) dynamic: bool,
    /// Some `=>` assumes a clause for it.
    pub(crate) assumable: bool,
    pub(crate) tabled: bool,
    pub(crate) discontiguous: bool,
    /// Where its first clause or declaration stands.
    pub(crate) span: Span,
}

/// A clause that is run as code.
pub(crate) struct Rule {
    /// Tells the rules of one database apart.
    pub(crate) number: u32,
    pub(crate) clause: Clause,
    pub(crate) setting: Setting,
    /// `Head :- Body`, for `clause/2`.
    pub(crate) source: Option<Stored>,
    /// The compiler has made it from a part of another.
    pub(crate) is_auxiliary: bool,
}

/// Where a clause was written, which decides what its calls mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Program(Dialect),
    Library,
}

impl Database {
    pub(crate) fn find(&self, name: Atom, arity: usize, origin: Origin) -> Option<PredicateId> {
        self.numbers.get(&(name, arity, origin)).copied()
    }

    /// The predicate with this name, which is made if need be. An auxiliary one is always new.
    pub(crate) fn predicate(&mut self, name: Atom, arity: usize, origin: Origin) -> PredicateId {
        self.find(name, arity, origin).unwrap_or_else(|| {
            let id = PredicateId(self.predicates.len() as u32);
            self.predicates.push(Predicate {
                name,
                arity,
                origin,
                clauses: Arc::new(Clauses::new(arity)),
                defined: origin == Origin::Auxiliary,
                dynamic: false,
                assumable: false,
                tabled: false,
                discontiguous: false,
                span: Span::NONE,
            });
            if origin != Origin::Auxiliary {
                self.numbers.insert((name, arity, origin), id);
            }
            id
        })
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        (0..).map(PredicateId).zip(&self.predicates)
    }

    pub(crate) fn len(&self) -> usize {
        self.predicates.len()
    }

    pub(crate) fn rule(&mut self, clause: Clause, setting: Setting) -> Rule {
        self.rules += 1;
        Rule { number: self.rules - 1, clause, setting, source: None, is_auxiliary: false }
    }
}

impl Predicate {
    pub(crate) fn is_known(&self) -> bool {
        self.defined || self.assumable
    }
}

impl std::ops::Index<PredicateId> for Database {
    type Output = Predicate;

    #[inline(always)]
    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }
}

impl std::ops::IndexMut<PredicateId> for Database {
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id.0 as usize]
    }
}
