//! The garbage collector: marking by cell, and sliding compaction.
//!
//! Sliding keeps the cells in order, so the heap boundaries of choice points and scopes stay meaningful. A cell's new
//! address is the number of marked cells before it, read from a bitmap with running counts.

use harrop_algebra::Budget;

use super::Machine;
use super::run::slot_index;
use crate::fault::Outcome;
use crate::term::{Heap, Word};

/// The least growth of the heap, in cells, between two collections.
pub(super) const NURSERY: usize = 1 << 18;

struct Bitmap(Vec<u64>);

struct Marker<'a> {
    heap: &'a Heap,
    /// Marking gives up when this runs out, before anything has moved.
    budget: &'a Budget,
    live: Bitmap,
    /// The cells of blobs, which hold no words.
    raw: Bitmap,
    pending: Vec<Word>,
}

/// A bitmap that can say how many bits are set before a place.
struct Ranks {
    bits: Bitmap,
    before: Vec<u32>,
    /// All bits before this place are set.
    dense: u32,
}

impl Machine {
    /// Collects the heap and the trail. The first `arity` registers are in use.
    pub(super) fn collect(&mut self, arity: usize) -> Outcome<()> {
        let slots = self.live_slots();
        let mut roots = Vec::new();
        self.each_root(arity, |root| roots.push(*root));
        let size = self.heap.cells.len();
        let mut marker = Marker {
            heap: &self.heap,
            budget: &self.budget,
            live: Bitmap::new(size),
            raw: Bitmap::new(size),
            pending: Vec::new(),
        };
        marker.live.insert(0);
        roots.into_iter().chain(slots.iter().map(|slot| self.frames[slot])).for_each(|root| marker.mark(root));
        let kept_changes = Ranks::new(self.mark_trail(&mut marker));
        self.budget.check()?;
        let (raw, live) = (marker.raw, Ranks::new(marker.live));

        let moved = |word: Word| if word.is_pointer() { word.with_address(live.rank(word.address())) } else { word };
        self.each_root(arity, |root| *root = moved(*root));
        slots.iter().for_each(|slot| self.frames[slot] = moved(self.frames[slot]));
        for (to, from) in live.bits.iter().enumerate() {
            let word = self.heap.cells[from];
            self.heap.cells[to] = if raw.contains(from) { word } else { moved(word) };
        }
        self.heap.cells.truncate(live.rank(size as u32) as usize);
        for (to, from) in kept_changes.bits.iter().enumerate() {
            let change = self.heap.trail[from];
            self.heap.trail[to] = crate::term::Change { address: live.rank(change.address), old: moved(change.old) };
        }
        self.heap.trail.truncate(kept_changes.rank(self.heap.trail.len() as u32) as usize);
        let choices = self.choices.iter_mut().map(|choice| (&mut choice.heap, &mut choice.trail));
        let scopes =
            self.scopes.iter_mut().flat_map(|scope| &mut scope.marks).map(|mark| (&mut mark.heap, &mut mark.trail));
        choices.chain(scopes).for_each(|(heap, trail)| (*heap, *trail) = (live.rank(*heap), kept_changes.rank(*trail)));
        self.store.each_trail_position(|position| *position = kept_changes.rank(*position));
        self.enter_scope(self.context.scope);

        let used = self.heap.cells.len() + self.heap.trail.len();
        let other_roots =
            self.frame.max(self.frames_kept) as usize + self.saved.len() + 4 * self.context.store as usize;
        // Room to grow makes collection a small share of the time, until memory is short.
        let room = self.budget.max_memory().map_or(usize::MAX, |bytes| (bytes / 16).saturating_sub(used + other_roots));
        self.collect_at = used + (3 * (used + other_roots)).min(room.max(used / 4)).max(NURSERY);
        self.collections += 1;
        Ok(self.budget.check()?)
    }

    /// Every word outside the heap, the frames and the trail that may point into the heap.
    fn each_root(&mut self, arity: usize, mut visit: impl FnMut(&mut Word)) {
        self.x.0[..arity].iter_mut().chain(&mut self.saved).chain(&mut self.roots).for_each(&mut visit);
        self.assumptions.all.iter_mut().for_each(|assumption| visit(&mut assumption.tuple));
        self.scopes.iter_mut().flat_map(|scope| &mut scope.universals).for_each(&mut visit);
        self.bags.iter_mut().flat_map(|bag| &mut bag.constraints).flat_map(|open| &mut open.slots).for_each(&mut visit);
        visit(&mut self.bindings);
        self.store.each_root(&mut visit);
    }

    /// The frame slots that the continuation, or that of a choice point, will still read.
    fn live_slots(&self) -> Bitmap {
        let (mut slots, mut links) = (Bitmap::new(self.frames.len()), Bitmap::new(self.frames.len() + 1));
        let starts = self.choices.iter().map(|choice| (choice.frame, choice.continuation));
        for (frame, continuation) in starts.chain([(self.frame, self.continuation)]) {
            for (frame, continuation) in self.callers(frame, continuation) {
                self.code
                    .site_before(continuation)
                    .live
                    .iter()
                    .for_each(|slot| _ = slots.insert(slot_index(frame, *slot)));
                if !links.insert(frame as usize) {
                    break;
                }
            }
        }
        slots
    }

    /// Marks what the trail needs, and says which changes are to be kept: those to live cells older than the choice
    /// point or scope before them. A scope reads its bindings off the trail, so there the cell counts as live.
    fn mark_trail(&self, marker: &mut Marker) -> Bitmap {
        let choices = self.choices.iter().map(|choice| (choice.trail, choice.heap, 0));
        let scopes = self.scopes.iter().flat_map(|scope| scope.marks).map(|mark| (mark.trail, mark.heap, mark.heap));
        let mut boundaries: Vec<_> = choices.chain(scopes).collect();
        boundaries.sort_unstable();
        let (mut boundaries, mut older, mut outside_scope) = (boundaries.into_iter().peekable(), 0, 0);
        let mut needed = Bitmap::new(self.heap.trail.len());
        for (at, change) in self.heap.trail.iter().enumerate() {
            while let Some((_, heap, scope)) = boundaries.next_if(|(trail, ..)| *trail as usize <= at) {
                (older, outside_scope) = (older.max(heap), outside_scope.max(scope));
            }
            if change.address < older {
                needed.insert(at);
                if change.address < outside_scope {
                    marker.mark(Word::variable(change.address, 0));
                }
                if !change.was_unbound() {
                    marker.mark(change.old);
                }
            }
        }
        let mut kept = Bitmap::new(self.heap.trail.len());
        needed
            .iter()
            .filter(|at| marker.live.contains(self.heap.trail[*at].address as usize))
            .for_each(|at| _ = kept.insert(at));
        kept
    }
}

impl Marker<'_> {
    fn mark(&mut self, root: Word) {
        let mut next = Some(root).filter(|root| root.is_pointer());
        while let Some(word) = next.take().or_else(|| self.pending.pop()) {
            let address = word.address() as usize;
            if address % 4096 < 4 && self.budget.check().is_err() {
                return self.pending.clear();
            }
            if word.is_blob() {
                if !self.live.contains(address) {
                    (address..address + word.payload() as usize)
                        .for_each(|cell| _ = self.live.insert(cell) & self.raw.insert(cell));
                }
                continue;
            }
            let cells = if word.is_compound() { self.heap.symbols.arity(word.functor()) } else { 1 };
            // The first argument is followed first, so a list keeps the stack short.
            for cell in (address..address + cells).rev() {
                if self.live.insert(cell)
                    && self.heap.cells[cell].is_pointer()
                    && let Some(later) = next.replace(self.heap.cells[cell])
                {
                    self.pending.push(later);
                }
            }
        }
    }
}

impl Bitmap {
    fn new(length: usize) -> Bitmap {
        Bitmap(vec![0; length / 64 + 1])
    }

    #[inline(always)]
    fn contains(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    /// Says whether the bit is new.
    #[inline(always)]
    fn insert(&mut self, at: usize) -> bool {
        let new = !self.contains(at);
        self.0[at / 64] |= 1 << (at % 64);
        new
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut block, mut bits) = (0, self.0[0]);
        std::iter::from_fn(move || {
            while bits == 0 {
                block += 1;
                bits = *self.0.get(block)?;
            }
            let at = block * 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(at)
        })
    }
}

impl Ranks {
    fn new(bits: Bitmap) -> Ranks {
        let before =
            bits.0.iter().scan(0, |count, block| Some(std::mem::replace(count, *count + block.count_ones()))).collect();
        let dense = 64 * bits.0.iter().take_while(|block| **block == u64::MAX).count() as u32;
        Ranks { bits, before, dense }
    }

    #[inline(always)]
    fn rank(&self, at: u32) -> u32 {
        if at <= self.dense {
            return at;
        }
        let block = at as usize / 64;
        self.before[block] + (self.bits.0[block] & ((1 << (at % 64)) - 1)).count_ones()
    }
}
