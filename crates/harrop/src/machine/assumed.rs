//! The clauses that `=>` has assumed.
//!
//! They form a tree: each points to the one assumed before it, and those in force are one path to the root. Leaving
//! `D => G` moves up that path, and a choice point remembers a node, so backtracking into `G` moves down again. The
//! clauses in force are also chained by predicate and, on demand, by the key of each argument.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use crate::compile::{Address, Code, KeySource};
use crate::database::PredicateId;
use crate::term::Word;

/// Assumptions are numbered from 1, and 0 ends a chain.
#[derive(Default)]
pub(super) struct Assumptions {
    pub(super) all: Vec<Assumption>,
    links: Vec<Link>,
    predicates: Vec<InForce>,
}

pub(super) struct Assumption {
    /// Its entry in `Code::assumed`.
    pub(super) clause: u32,
    /// The variables that it is closed over.
    pub(super) tuple: Word,
    predicate: PredicateId,
    parent: u32,
    /// The one before it of the same predicate.
    previous: u32,
    /// Where its links start, one for each argument.
    links: u32,
    arity: u32,
}

#[derive(Clone, Copy)]
struct Link {
    key: Word,
    next: Chain,
}

#[derive(Clone, Copy, Default)]
struct Chain {
    newest: u32,
    length: u32,
}

#[derive(Default)]
struct InForce {
    chain: Chain,
    indexes: Vec<Option<Index>>,
}

#[derive(Default)]
struct Index {
    chains: FxHashMap<Word, Chain>,
    /// The clauses whose argument was a variable.
    open: Chain,
    /// How many keys are `forall` variables, which stop being constants when a constraint is assumed.
    universals: u32,
}

const UNINDEXED: u32 = (1 << 28) - 1;
const SHORT: u32 = 3;

impl Assumptions {
    fn get(&self, number: u32) -> &Assumption {
        &self.all[number as usize - 1]
    }

    /// The assumptions in force, from `newest` back.
    pub(super) fn path(&self, newest: u32) -> impl Iterator<Item = &Assumption> {
        let at = |number| (number != 0).then(|| self.get(number));
        std::iter::successors(at(newest), move |assumption| at(assumption.parent))
    }

    /// Changes which assumptions are in force.
    #[inline]
    pub(super) fn switch(&mut self, mut from: u32, mut to: u32) {
        let mut coming: SmallVec<[u32; 8]> = SmallVec::new();
        while from != to {
            if from > to {
                self.unlink(from);
                from = self.get(from).parent;
            } else {
                coming.push(to);
                to = self.get(to).parent;
            }
        }
        coming.into_iter().rev().for_each(|number| self.link(number));
    }

    pub(super) fn truncate(&mut self, count: u32) {
        if let Some(first) = self.all.get(count as usize) {
            self.links.truncate(first.links as usize);
            self.all.truncate(count as usize);
        }
    }

    fn link(&mut self, number: u32) {
        let assumption = &mut self.all[number as usize - 1];
        let in_force = &mut self.predicates[assumption.predicate.0 as usize];
        assumption.previous = std::mem::replace(&mut in_force.chain.newest, number);
        in_force.chain.length += 1;
        for (index, link) in in_force.indexes.iter_mut().zip(&mut self.links[assumption.links as usize..]) {
            if let Some(index) = index {
                index.add(number, link);
            }
        }
    }

    fn unlink(&mut self, number: u32) {
        let assumption = &self.all[number as usize - 1];
        let in_force = &mut self.predicates[assumption.predicate.0 as usize];
        in_force.chain = Chain { newest: assumption.previous, length: in_force.chain.length - 1 };
        for (index, link) in in_force.indexes.iter_mut().zip(&self.links[assumption.links as usize..]) {
            if let Some(index) = index {
                index.remove(*link);
            }
        }
    }

    /// The keyed chain, the open chain and the argument to walk for a call with these keys.
    fn start(&mut self, predicate: PredicateId, keys: &[Word], all_rigid: bool) -> (u32, u32, u32) {
        let Some(in_force) = self.predicates.get_mut(predicate.0 as usize) else { return (0, 0, UNINDEXED) };
        let (mut best, mut shortest) = ((in_force.chain.newest, 0, UNINDEXED), in_force.chain.length);
        for (argument, key) in keys.iter().enumerate().filter(|(_, key)| **key != Word::NONE) {
            if shortest <= SHORT {
                break;
            }
            in_force.indexes.resize_with(keys.len(), || None);
            let index = in_force.indexes[argument].get_or_insert_with(|| {
                let previous =
                    |number: &u32| Some(self.all[*number as usize - 1].previous).filter(|previous| *previous != 0);
                let numbers: Vec<u32> = std::iter::successors(Some(in_force.chain.newest), previous).collect();
                let mut index = Index::default();
                for number in numbers.into_iter().rev() {
                    index.add(number, &mut self.links[self.all[number as usize - 1].links as usize + argument]);
                }
                index
            });
            let keyed = index.chains.get(key).copied().unwrap_or_default();
            if keyed.length + index.open.length < shortest && (all_rigid || index.universals == 0) {
                (best, shortest) =
                    ((keyed.newest, index.open.newest, argument as u32), keyed.length + index.open.length);
            }
        }
        best
    }

    /// The newest clause on the two chains that may match. It stays at the head of its chain.
    #[inline(always)]
    fn seek(&self, (keyed, open, argument): &mut (u32, u32, u32), keys: &[Word], flexible: u32) -> Option<u32> {
        let is_open = |key: Word| key == Word::NONE || key.is_variable() && key.address() <= flexible;
        while *keyed != 0 || *open != 0 {
            let newest = if keyed > open { &mut *keyed } else { &mut *open };
            let links = &self.links[self.get(*newest).links as usize..];
            if keys.iter().zip(links).all(|(key, link)| *key == link.key || *key == Word::NONE || is_open(link.key)) {
                return Some(*newest);
            }
            *newest = self.after(*newest, *argument);
        }
        None
    }

    #[inline(always)]
    fn after(&self, number: u32, argument: u32) -> u32 {
        let assumption = self.get(number);
        if argument < assumption.arity {
            self.links[(assumption.links + argument) as usize].next.newest
        } else {
            assumption.previous
        }
    }
}

impl Index {
    fn add(&mut self, number: u32, link: &mut Link) {
        let chain = if link.key == Word::NONE { &mut self.open } else { self.chains.entry(link.key).or_default() };
        link.next = std::mem::replace(chain, Chain { newest: number, length: chain.length + 1 });
        self.universals += u32::from(link.key.is_variable() && link.key != Word::NONE);
    }

    fn remove(&mut self, link: Link) {
        if link.key == Word::NONE {
            self.open = link.next;
            return;
        }
        self.universals -= u32::from(link.key.is_variable());
        if link.next.length == 0 {
            self.chains.remove(&link.key)
        } else {
            self.chains.insert(link.key, link.next)
        };
    }
}

impl Machine {
    /// As the heap's key, but a rigid variable has one too: its level, in the place of an address.
    #[inline(always)]
    fn scoped_key(&self, term: Word) -> Word {
        let term = self.heap.deref(term);
        if term.is_variable() && self.is_rigid(term) {
            Word::variable(self.level_of(term), 0)
        } else {
            self.heap.key(term)
        }
    }

    #[inline(never)]
    pub(super) fn assume(&mut self, mut clause: u32, tuple: Word) {
        let captured = self.heap.arguments(tuple);
        if let Some((count, general)) = self.code.assumed[clause as usize].fallback
            && !captured[captured.len() - count..].iter().all(|value| value.is_exact_number())
        {
            clause = general;
        }
        let assumed = &self.code.assumed[clause as usize];
        let (predicate, links) = (assumed.predicate, self.assumptions.links.len() as u32);
        for source in &assumed.keys {
            let key = match *source {
                KeySource::Fixed(key) => key,
                KeySource::Captured(at) => self.scoped_key(captured[at]),
            };
            self.assumptions.links.push(Link { key, next: Chain::default() });
        }
        if self.assumptions.predicates.len() <= predicate.0 as usize {
            self.assumptions.predicates.resize_with(predicate.0 as usize + 1, InForce::default);
        }
        let (parent, arity) = (self.context.assumed, assumed.keys.len() as u32);
        self.assumptions.all.push(Assumption { clause, tuple, predicate, parent, previous: 0, links, arity });
        let number = self.assumptions.all.len() as u32;
        self.assumptions.link(number);
        (self.context.assumed, self.context.assumed_count) = (number, number);
    }

    #[inline(never)]
    pub(super) fn discharge(&mut self, count: u32) {
        for _ in 0..count {
            self.assumptions.unlink(self.context.assumed);
            self.context.assumed = self.assumptions.get(self.context.assumed).parent;
        }
        self.context.assumed_count = self.context.assumed.max(self.top_choice().context.assumed_count);
        self.assumptions.truncate(self.context.assumed_count);
    }

    /// Runs the next assumed clause that may match, or else the code after `retry`, which has the program's clauses.
    #[inline(never)]
    pub(super) fn try_assumed(&mut self, predicate: PredicateId, only: bool, retry: Address, again: bool) -> Address {
        let arity = self.database[predicate].arity;
        let mut keys: SmallVec<[Word; 8]> = SmallVec::new();
        for argument in self.x.first(arity) {
            keys.push(self.scoped_key(*argument));
        }
        let mut place = if again {
            let words = &self.x.first(arity + 2)[arity..];
            (words[0].unpair().0, words[1].unpair().0, words[0].unpair().1)
        } else {
            self.assumptions.start(predicate, &keys, self.flexible == 0)
        };
        let Some(number) = self.assumptions.seek(&mut place, &keys, self.flexible) else {
            self.keep_place::<2>(None, arity, retry, again);
            return if only { Code::FAIL } else { retry + 1 };
        };
        *(if place.0 == number { &mut place.0 } else { &mut place.1 }) = self.assumptions.after(number, place.2);
        let more = !only || self.assumptions.seek(&mut place, &keys, self.flexible).is_some();
        self.keep_place(more.then(|| [Word::pair(place.0, place.2), Word::pair(place.1, 0)]), arity, retry, again);
        let assumption = self.assumptions.get(number);
        self.x.fill(arity, self.heap.arguments(assumption.tuple));
        self.code.assumed[assumption.clause as usize].code
    }

    /// The assumed clauses in force, newest first: each one's entry in `Code::assumed`, and its tuple of variables.
    pub(crate) fn assumed_clauses(&self) -> impl Iterator<Item = (u32, Word)> {
        self.assumptions.path(self.context.assumed).map(|assumption| (assumption.clause, assumption.tuple))
    }
}
