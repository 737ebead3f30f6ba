//! Terms that outlive backtracking.

use rustc_hash::FxHashMap;

use super::{Heap, Word};

/// A copy of a term outside the heap. Variants of one term have equal copies, unless they are huge and share subterms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stored {
    root: Word,
    /// Addresses count from the first cell, and those of blobs from the first raw cell.
    cells: Box<[Word]>,
    first_raw: u32,
}

/// Beyond this many cells a copy keeps track of shared subterms, so that it cannot grow exponentially.
const SHARING_THRESHOLD: usize = 1 << 16;

impl Stored {
    /// The copy of an atom or a small integer.
    #[inline]
    pub(crate) fn immediate(root: Word) -> Option<Stored> {
        (!root.is_pointer()).then(|| Stored { root, cells: Box::default(), first_raw: 0 })
    }
}

impl Heap {
    /// Copies a term out of the heap, and lists its variables from left to right. Their constraints stay behind.
    pub(crate) fn store(&self, term: Word) -> (Stored, Vec<Word>) {
        let root = self.deref(term);
        if let Some(stored) = Stored::immediate(root) {
            return (stored, Vec::new());
        }
        // The root has a cell too, so that it can be a variable.
        let (mut cells, mut raw, mut variables) = (vec![root], Vec::new(), Vec::new());
        let (mut copies, mut pending) = (FxHashMap::<Word, u32>::default(), vec![0]);
        while let Some(at) = pending.pop() {
            let term = self.deref(cells[at as usize]);
            cells[at as usize] = if term.is_variable() {
                let first = *copies.entry(term).or_insert_with(|| {
                    variables.push(term);
                    at
                });
                Word::variable(first, 1)
            } else if term.is_compound() {
                let top = cells.len() as u32;
                let address = if cells.len() > SHARING_THRESHOLD { *copies.entry(term).or_insert(top) } else { top };
                if address == top {
                    cells.extend_from_slice(self.arguments(term));
                    pending.extend((top..cells.len() as u32).rev());
                }
                Word::compound(term.functor(), address, false)
            } else if term.is_blob() {
                raw.extend_from_slice(self.raw(term));
                term.with_address(raw.len() as u32 - term.payload())
            } else {
                term
            };
        }
        mark_ground(&mut cells, &self.symbols, variables.is_empty());
        let (root, first_raw) = (cells[0], cells.len() as u32);
        cells.append(&mut raw);
        (Stored { root, cells: cells.into(), first_raw }, variables)
    }

    /// Makes an instance of a stored term, with new variables.
    #[inline]
    pub(crate) fn load(&mut self, stored: &Stored) -> Word {
        if stored.cells.is_empty() {
            return stored.root;
        }
        let (base, level) = (self.top(), self.level);
        let (terms, raw) = stored.cells.split_at(stored.first_raw as usize);
        self.note_growth(stored.cells.len());
        self.cells.extend(terms.iter().map(|&word| {
            if word.is_variable() {
                Word::variable(base + word.address(), level)
            } else if word.is_compound() {
                word.with_address(base + word.address())
            } else if word.is_blob() {
                word.with_address(base + stored.first_raw + word.address())
            } else {
                word
            }
        }));
        self.cells.extend_from_slice(raw);
        self.cell(base)
    }
}

/// Arguments lie after the cell that points to them, so one pass from the end finds the ground compounds.
fn mark_ground(cells: &mut [Word], symbols: &super::Symbols, all: bool) {
    for at in (0..cells.len()).rev() {
        let term = cells[at];
        let arguments = || &cells[term.address() as usize..][..symbols.arity(term.functor())];
        if term.is_compound() && (all || arguments().iter().all(|argument| argument.is_ground())) {
            cells[at] = term.known_ground();
        }
    }
}
