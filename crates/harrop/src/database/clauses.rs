//! The clauses of one predicate, indexed on demand by any argument, with the logical update view.
//!
//! Clauses are numbered in the order of their arrival and strung on chains: one of all clauses and, for each indexed
//! argument, one for each key and one for the clauses with a variable there. A call walks a key's chain and the open
//! chain together. Erased clauses stay on the chains, for the calls that began earlier, until the predicate is compacted.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Rule;
use crate::term::{Stored, Word};

#[derive(Clone)]
pub(crate) struct Clauses {
    arity: usize,
    /// The index key of each argument of each clause.
    keys: Vec<Word>,
    /// The cells of the blobs in packed rows.
    raw: Vec<Word>,
    entries: Vec<Entry>,
    all: Chain,
    indexes: Box<[OnceLock<Index>]>,
    erased: u32,
}

/// What is run when a clause is chosen.
#[derive(Clone)]
pub(crate) enum Body {
    /// A fact whose arguments are atoms and small integers, and so are its keys.
    Row,
    /// A row that also has other numbers or strings. Their cells start here in `raw`.
    Packed(usize),
    /// Any other fact without arithmetic: its head.
    Fact(Arc<Stored>),
    Rule(Arc<Rule>),
}

#[derive(Clone)]
struct Entry {
    body: Body,
    next: u32,
    /// How many clauses had been erased before this one was; `END` while it stands.
    erased_after: u32,
    in_front: bool,
}

#[derive(Clone, Copy)]
struct Chain {
    first: u32,
    last: u32,
    length: u32,
}

#[derive(Clone)]
struct Index {
    chains: FxHashMap<Word, Chain>,
    open: Chain,
    next: Vec<u32>,
}

/// How far a call has come through the clauses that stood when it began.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    keyed: u32,
    open: u32,
    /// The indexed argument, or `END` for the chain of all clauses.
    argument: u32,
    limit: u32,
    erased: u32,
}

/// Fits the 28 bits that [`Word::pair`] keeps.
const END: u32 = (1 << 28) - 1;
const EMPTY: Chain = Chain { first: END, last: END, length: 0 };
/// Walking a chain this short is quicker than looking for a better one.
const SHORT: u32 = 6;

impl Clauses {
    /// The most clauses that a predicate can have.
    pub(crate) const LIMIT: usize = END as usize;

    pub(crate) fn new(arity: usize) -> Clauses {
        let indexes = (0..arity).map(|_| OnceLock::new()).collect();
        Clauses { arity, keys: Vec::new(), raw: Vec::new(), entries: Vec::new(), all: EMPTY, indexes, erased: 0 }
    }

    /// How many clauses stand.
    pub(crate) fn len(&self) -> usize {
        self.entries.len() - self.erased as usize
    }

    pub(crate) fn erased(&self) -> usize {
        self.erased as usize
    }

    #[inline(always)]
    pub(crate) fn keys(&self, clause: u32) -> &[Word] {
        &self.keys[clause as usize * self.arity..][..self.arity]
    }

    #[inline(always)]
    pub(crate) fn body(&self, clause: u32) -> &Body {
        &self.entries[clause as usize].body
    }

    pub(crate) fn stands(&self, clause: u32) -> bool {
        self.entries.get(clause as usize).is_some_and(|entry| entry.erased_after == END)
    }

    /// The clauses that stand, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> {
        let first = Some(self.all.first).filter(|clause| *clause != END);
        std::iter::successors(first, |clause| Some(self.entries[*clause as usize].next).filter(|next| *next != END))
            .filter(|clause| self.stands(*clause))
    }

    pub(crate) fn add(&mut self, keys: &[Word], body: Body, in_front: bool) {
        let clause = self.entries.len() as u32;
        self.keys.extend_from_slice(keys);
        self.entries.push(Entry { body, next: END, erased_after: END, in_front });
        self.all.add(clause, in_front, |from, to| self.entries[from as usize].next = to);
        for (index, key) in self.indexes.iter_mut().zip(keys) {
            if let Some(index) = index.get_mut() {
                index.add(clause, *key, in_front);
            }
        }
    }

    /// Keeps the cells of a row's blobs, and gives the body that refers to them.
    pub(crate) fn pack(&mut self, cells: impl IntoIterator<Item = Word>) -> Body {
        let start = self.raw.len();
        self.raw.extend(cells);
        Body::Packed(start)
    }

    /// The key of each argument of a packed row, with its cells if it is a blob.
    #[inline]
    pub(crate) fn unpack(&self, clause: u32, mut start: usize) -> impl Iterator<Item = (Word, &[Word])> {
        self.keys(clause).iter().map(move |key| {
            let length = if key.is_blob() { key.payload() as usize } else { 0 };
            start += length;
            (*key, &self.raw[start - length..start])
        })
    }

    pub(crate) fn erase(&mut self, clause: u32) {
        self.entries[clause as usize].erased_after = self.erased;
        self.erased += 1;
        let entries = &self.entries;
        self.all.skip_erased(entries, |clause| entries[clause as usize].next);
        for (argument, index) in self.indexes.iter_mut().enumerate() {
            if let Some(Index { chains, open, next }) = index.get_mut() {
                let chain = chains.get_mut(&self.keys[clause as usize * self.arity + argument]).unwrap_or(open);
                chain.skip_erased(entries, |clause| next[clause as usize]);
            }
        }
    }

    /// Forgets the erased clauses and numbers the others anew, which no open cursor survives.
    pub(crate) fn compacted(&self) -> Clauses {
        let mut compact = Clauses::new(self.arity);
        for clause in self.iter() {
            let body = match self.body(clause) {
                Body::Packed(start) => compact.pack(self.unpack(clause, *start).flat_map(|(_, cells)| cells).copied()),
                body => body.clone(),
            };
            compact.add(self.keys(clause), body, false);
        }
        compact
    }

    /// Starts a call whose arguments have these keys, on the shortest chain at hand.
    #[inline(always)]
    pub(crate) fn cursor(&self, keys: &[Word]) -> Cursor {
        let limit = self.entries.len() as u32;
        let mut best = Cursor { keyed: self.all.first, open: END, argument: END, limit, erased: self.erased };
        let mut shortest = self.all.length;
        for (argument, key) in keys.iter().enumerate() {
            if shortest <= SHORT {
                break;
            }
            if *key != Word::NONE {
                let index = self.indexes[argument].get_or_init(|| self.index(argument));
                let keyed = index.chains.get(key).unwrap_or(&EMPTY);
                if keyed.length + index.open.length < shortest {
                    shortest = keyed.length + index.open.length;
                    best = Cursor { keyed: keyed.first, open: index.open.first, argument: argument as u32, ..best };
                }
            }
        }
        best
    }

    #[cold]
    fn index(&self, argument: usize) -> Index {
        let mut index = Index { chains: FxHashMap::default(), open: EMPTY, next: vec![END; self.entries.len()] };
        self.iter().for_each(|clause| index.add(clause, self.keys(clause)[argument], false));
        index
    }

    /// The next clause that may match, and whether another follows it.
    #[inline(always)]
    pub(crate) fn take(&self, cursor: &mut Cursor, keys: &[Word]) -> Option<(u32, bool)> {
        let links = self.indexes.get(cursor.argument as usize).and_then(OnceLock::get).map(|index| &index.next[..]);
        let mut taken = None;
        loop {
            let (limit, erased) = (cursor.limit, cursor.erased);
            let keyed_first = cursor.open >= limit || cursor.keyed < limit && self.precedes(cursor.keyed, cursor.open);
            let clause = if keyed_first { &mut cursor.keyed } else { &mut cursor.open };
            if *clause >= limit {
                return taken.map(|taken| (taken, false));
            }
            let compatible = |(own, key): (&Word, &Word)| own == key || *key == Word::NONE || *own == Word::NONE;
            if (erased == 0 || self.entries[*clause as usize].erased_after >= erased)
                && self.keys(*clause).iter().zip(keys).all(compatible)
            {
                if let Some(taken) = taken {
                    return Some((taken, true));
                }
                taken = Some(*clause);
            }
            *clause = links.map_or_else(|| self.entries[*clause as usize].next, |links| links[*clause as usize]);
        }
    }

    fn precedes(&self, one: u32, other: u32) -> bool {
        let rank =
            |clause: u32| if self.entries[clause as usize].in_front { -i64::from(clause) } else { clause.into() };
        rank(one) < rank(other)
    }
}

impl Index {
    fn add(&mut self, clause: u32, key: Word, in_front: bool) {
        if self.next.len() <= clause as usize {
            self.next.push(END);
        }
        let chain = if key == Word::NONE { &mut self.open } else { self.chains.entry(key).or_insert(EMPTY) };
        chain.add(clause, in_front, |from, to| self.next[from as usize] = to);
    }
}

impl Chain {
    fn add(&mut self, clause: u32, in_front: bool, mut link: impl FnMut(u32, u32)) {
        if self.first == END {
            (self.first, self.last) = (clause, clause);
        } else if in_front {
            link(clause, std::mem::replace(&mut self.first, clause));
        } else {
            link(std::mem::replace(&mut self.last, clause), clause);
        }
        self.length += 1;
    }

    /// Keeps a queue or a counter quick, however long an old call holds compaction off.
    fn skip_erased(&mut self, entries: &[Entry], next: impl Fn(u32) -> u32) {
        while self.first != END && entries[self.first as usize].erased_after != END {
            self.first = next(self.first);
            self.length -= 1;
        }
    }
}

impl Cursor {
    /// The cursor as words that a choice point can keep.
    #[inline(always)]
    pub(crate) fn to_words(self) -> [Word; 3] {
        [Word::pair(self.keyed, self.open), Word::pair(self.argument, self.limit), Word::pair(self.erased, 0)]
    }

    #[inline(always)]
    pub(crate) fn from_words(words: &[Word]) -> Cursor {
        let ((keyed, open), (argument, limit)) = (words[0].unpair(), words[1].unpair());
        Cursor { keyed, open, argument, limit, erased: words[2].unpair().0 }
    }
}
