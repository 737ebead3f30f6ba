//! Results that are kept for all the points of a decomposition, since the same polynomials meet over many of them.

use super::Tower;
use super::coordinate::lock;
use crate::{Poly, Stop};
use rustc_hash::FxHashMap;
use std::sync::{Arc, MutexGuard};

/// Everything is forgotten when it takes about this much memory.
const MOST_BYTES: usize = 32 << 20;

#[derive(Default)]
pub(super) struct Memory {
    chains: FxHashMap<(Poly, Poly, u32), Stretch>,
    factors: FxHashMap<Poly, Arc<[Poly]>>,
    bytes: usize,
}

/// Consecutive regular subresultants, and whether they end the chain.
type Stretch = (Arc<[Subresultant]>, bool);

/// A subresultant without its integer content, and its leading coefficient.
pub(super) struct Subresultant {
    pub(super) poly: Poly,
    pub(super) principal: Poly,
}

impl Tower<'_> {
    /// Regular subresultants in the free variable, by ascending degree from `index`.
    pub(super) fn chain(&self, a: &Poly, b: &Poly, index: u32) -> Result<Stretch, Stop> {
        let key = (a.clone(), b.clone(), index);
        if let Some(chain) = lock(self.memory).chains.get(&key) {
            return Ok(chain.clone());
        }
        let entry = |poly: &Poly| {
            let poly = poly.primitive();
            Subresultant { principal: poly.leading_coefficient(self.free()), poly }
        };
        let (polys, complete) = a.subresultants_from(b, self.free(), index, self.budget)?;
        let stretch: Stretch = (polys.iter().map(entry).collect(), complete);
        self.make_room(polys.iter().chain([a, b])).chains.insert(key, stretch.clone());
        Ok(stretch)
    }

    /// The distinct irreducible factors.
    pub(super) fn factors(&self, poly: &Poly) -> Result<Arc<[Poly]>, Stop> {
        if let Some(factors) = lock(self.memory).factors.get(poly) {
            return Ok(factors.clone());
        }
        let factors: Arc<[_]> = poly.factor(self.budget)?.factors.into_iter().map(|factor| factor.0).collect();
        self.make_room(factors.iter().chain([poly])).factors.insert(poly.clone(), factors.clone());
        Ok(factors)
    }

    fn make_room<'p>(&self, polys: impl Iterator<Item = &'p Poly>) -> MutexGuard<'_, Memory> {
        let mut memory = lock(self.memory);
        if memory.bytes > MOST_BYTES.min(self.budget.max_memory().unwrap_or(usize::MAX) / 8) {
            *memory = Memory::default();
        }
        memory.bytes += polys.map(|poly| poly.len() * (128 + poly.bits() / 4)).sum::<usize>();
        memory
    }
}
