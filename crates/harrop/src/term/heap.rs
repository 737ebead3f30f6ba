//! The heap and the trail.
//!
//! Every variable lives here, so frames and registers only ever point into the heap. Cells keep their order for life,
//! collection included: a lower address means an older cell.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Atom, BlobKind, Functor, Symbols, View, Word, atoms};

/// Terms, their names, and the record that undoes changes to them.
pub(crate) struct Heap {
    pub(crate) cells: Vec<Word>,
    pub(crate) trail: Vec<Change>,
    /// Changes to cells below this address are trailed: those older than the newest choice point or scope.
    pub(crate) boundary: u32,
    /// How many `forall` variables are open. A new variable carries this number.
    pub(crate) level: u32,
    /// Calls until the machine next looks at the heap's size and at its budget.
    pub(crate) countdown: i32,
    /// The calls made so far, plus the countdown.
    granted: i64,
    /// `setarg/3` has put a variable into a term, whose words may still say that it is ground.
    pub(crate) stale_ground: bool,
    pub(crate) symbols: Symbols,
}

/// What a cell held before it was changed.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) address: u32,
    pub(crate) old: Word,
}

impl Change {
    /// Whether the cell was an unbound variable.
    pub(crate) fn was_unbound(self) -> bool {
        self.old.is_variable() && self.old.address() == self.address
    }
}

impl Heap {
    pub(crate) fn new(symbols: Symbols) -> Heap {
        Heap {
            cells: vec![Word::index(0)],
            trail: Vec::new(),
            boundary: 0,
            level: 0,
            countdown: 0,
            granted: 0,
            stale_ground: false,
            symbols,
        }
    }

    #[inline(always)]
    pub(crate) fn top(&self) -> u32 {
        self.cells.len() as u32
    }

    #[inline(always)]
    pub(crate) fn cell(&self, address: u32) -> Word {
        self.cells[address as usize]
    }

    /// Follows bindings to a non-variable, or to an unbound variable with its current flags.
    #[inline(always)]
    pub(crate) fn deref(&self, mut word: Word) -> Word {
        while word.is_variable() {
            let next = self.cell(word.address());
            if next == word {
                break;
            }
            word = next;
        }
        word
    }

    /// Changes a cell so that backtracking restores it.
    #[inline(always)]
    pub(crate) fn set(&mut self, address: u32, value: Word) {
        let old = std::mem::replace(&mut self.cells[address as usize], value);
        if address < self.boundary {
            self.trail.push(Change { address, old });
        }
    }

    #[inline(always)]
    pub(crate) fn undo(&mut self, length: u32) {
        while self.trail.len() > length as usize {
            let Some(change) = self.trail.pop() else { break };
            self.cells[change.address as usize] = change.old;
        }
    }

    #[inline(always)]
    pub(crate) fn variable(&mut self) -> Word {
        let variable = Word::variable(self.top(), self.level).loose();
        self.cells.push(variable);
        variable
    }

    /// Readies a word to be put inside a term. Everything that builds a term has to come through here.
    #[inline(always)]
    pub(crate) fn hold(&mut self, word: Word) -> Word {
        let word = self.deref(word);
        if word.is_variable() && word.is_loose() {
            // Not trailed: a variable that is wrongly taken to be held only costs an occurs check.
            self.cells[word.address() as usize] = word.held();
            return word.held();
        }
        word
    }

    pub(crate) fn compound(&mut self, functor: Functor, arguments: &[Word]) -> Word {
        let (address, mut ground) = (self.top(), true);
        for argument in arguments {
            let argument = self.hold(*argument);
            ground &= argument.is_ground();
            self.cells.push(argument);
        }
        Word::compound(functor, address, ground)
    }

    /// The term with this name and these arguments: an atom if there are none.
    pub(crate) fn term(&mut self, name: Atom, arguments: &[Word]) -> Word {
        if arguments.is_empty() {
            return name.into();
        }
        let functor = self.symbols.functor(name, arguments.len());
        self.compound(functor, arguments)
    }

    pub(crate) fn atom(&mut self, text: &str) -> Word {
        self.symbols.atom(text).into()
    }

    pub(crate) fn list_with_tail(&mut self, items: &[Word], tail: Word) -> Word {
        self.note_growth(items.len());
        items.iter().rev().fold(tail, |rest, item| self.compound(atoms::LIST, &[*item, rest]))
    }

    pub(crate) fn list(&mut self, items: &[Word]) -> Word {
        self.list_with_tail(items, atoms::NIL.into())
    }

    /// Brings the next look at the heap's size forward, after one step has taken many cells.
    pub(crate) fn note_growth(&mut self, cells: usize) {
        if cells > 512 {
            self.count_down_from(0);
        }
    }

    pub(crate) fn count_down_from(&mut self, calls: i32) {
        self.granted += i64::from(calls - self.countdown);
        self.countdown = calls;
    }

    /// How many calls the machine has made.
    pub(crate) fn calls(&self) -> u64 {
        (self.granted - i64::from(self.countdown)) as u64
    }

    /// The arguments of a dereferenced term; only a compound has any.
    #[inline(always)]
    pub(crate) fn arguments(&self, term: Word) -> &[Word] {
        let arity = if term.is_compound() { self.symbols.arity(term.functor()) } else { return &[] };
        &self.cells[term.address() as usize..][..arity]
    }

    /// The dereferenced argument of a compound, counting from 0.
    #[inline(always)]
    pub(crate) fn argument(&self, compound: Word, index: usize) -> Word {
        self.deref(self.cell(compound.address() + index as u32))
    }

    /// The name and arity of a dereferenced atom or compound.
    pub(crate) fn name_and_arity(&self, term: Word) -> Option<(Atom, usize)> {
        match term.view() {
            View::Atom(name) => Some((name, 0)),
            View::Compound(functor) => Some(self.symbols.parts(functor)),
            _ => None,
        }
    }

    /// The dereferenced items of a list, and what it ends in.
    pub(crate) fn items(&self, list: Word) -> (Vec<Word>, Word) {
        let (mut items, mut rest) = (Vec::new(), self.deref(list));
        while rest.has_functor(atoms::LIST) {
            items.push(self.argument(rest, 0));
            rest = self.argument(rest, 1);
        }
        (items, rest)
    }

    #[inline(always)]
    pub(crate) fn is_known_ground(&self, term: Word) -> bool {
        term.is_ground() && !(self.stale_ground && term.is_compound())
    }

    /// The unbound variables of the terms, each once, from left to right.
    pub(crate) fn variables(&self, terms: &[Word]) -> Vec<Word> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut pending, mut steps): (Vec<Word>, usize) = (terms.iter().rev().copied().collect(), 0);
        while let Some(term) = pending.pop() {
            let term = self.deref(term);
            steps += 1;
            if term.is_variable() {
                found.extend(seen.insert(term).then_some(term));
            } else if !self.is_known_ground(term) && (steps <= self.cells.len() || seen.insert(term)) {
                // More steps than there are cells means shared subterms, which could take exponential time.
                pending.extend(self.arguments(term).iter().rev());
            }
        }
        found
    }

    pub(super) fn blob(&mut self, kind: BlobKind, raw: &[u64]) -> Word {
        let blob = Word::blob(kind, self.top(), raw.len() as u32);
        self.note_growth(raw.len());
        self.cells.extend(raw.iter().map(|bits| Word(*bits)));
        blob
    }

    pub(crate) fn raw(&self, blob: Word) -> &[Word] {
        &self.cells[blob.address() as usize..][..blob.payload() as usize]
    }

    /// Whether two dereferenced words are blobs with the same value.
    pub(crate) fn same_blob(&self, left: Word, right: Word) -> bool {
        left.is_blob() && left.same_but_address(right) && self.raw(left) == self.raw(right)
    }

    /// What an index files a dereferenced term under. Terms with different keys do not unify, unless one key is `NONE`.
    #[inline(always)]
    pub(crate) fn key(&self, term: Word) -> Word {
        if term.is_compound() {
            term.functor().key()
        } else if term.is_variable() {
            Word::NONE
        } else if term.is_blob() {
            self.blob_key(term)
        } else {
            term
        }
    }

    #[inline(never)]
    fn blob_key(&self, blob: Word) -> Word {
        let hash = FxBuildHasher.hash_one(self.raw(blob));
        blob.with_address((hash ^ hash >> 32) as u32)
    }

    pub(crate) fn string(&mut self, text: &str) -> Word {
        let chunks = text.as_bytes().chunks(8).map(|chunk| {
            let mut bytes = [0; 8];
            bytes[..chunk.len()].copy_from_slice(chunk);
            u64::from_le_bytes(bytes)
        });
        let raw: Vec<u64> = [text.len() as u64].into_iter().chain(chunks).collect();
        self.blob(BlobKind::String, &raw)
    }

    /// The text of a dereferenced string.
    pub(crate) fn as_string(&self, term: Word) -> Option<String> {
        let View::Blob(BlobKind::String) = term.view() else { return None };
        let (length, raw) = self.raw(term).split_first()?;
        let mut bytes: Vec<u8> = raw.iter().flat_map(|word| word.0.to_le_bytes()).collect();
        bytes.truncate(length.0 as usize);
        String::from_utf8(bytes).ok()
    }
}
