//! New polynomials, for when the pool has the same signs at a true point and a false one.
//!
//! The two points lie on different sides of a root of some border of the diagram. By Thom's lemma, a set that holds the
//! borders and is closed under derivatives and projection has connected sign cells, so one of its members tells the
//! points apart. That set is finite. It is generated cheapest first, and only until a member helps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use harrop_algebra::{Budget, Stop};

use super::Solution;
use crate::covering::{DiagramId, SampleId};
use crate::table::PolyId;

/// Candidates are judged on this many clashes.
const CLASHES_JUDGED: usize = 12;
/// So many of the best join the pool at once, to leave the guess a choice.
const ADDED_AT_ONCE: usize = 3;
/// So many polynomials join the pool when a shorter formula is sought.
const RELATIVES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// The first and second in each variable.
    Derivatives(PolyId),
    Coefficients(PolyId),
    /// Of a polynomial with itself, the discriminant.
    Resultant(PolyId, PolyId),
}

impl Solution {
    /// Adds to the pool a polynomial that resolves at least one of the clashes.
    pub(super) fn separate(
        &mut self,
        diagram: DiagramId,
        clashes: &[[SampleId; 2]],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let clashes: Vec<_> = clashes.iter().copied().step_by(clashes.len().div_ceil(CLASHES_JUDGED)).collect();
        let mut fresh = self.covering.borders(diagram, clashes[0][0], budget)?;
        fresh.extend(self.covering.borders(diagram, clashes[0][1], budget)?);

        self.covering.explanations.sort_unstable();
        self.covering.explanations.dedup();
        let mut candidates = self.covering.explanations.clone();
        for &border in &fresh {
            candidates.extend(self.take(Step::Derivatives(border), budget)?);
        }
        let (mut members, mut steps) = (Vec::new(), BinaryHeap::new());
        while !self.add_best(candidates, &clashes, budget)? {
            for poly in fresh {
                if !members.contains(&poly) {
                    members.push(poly);
                    steps.extend(self.steps_from(poly, &members).map(Reverse));
                }
            }
            let Reverse((_, step)) = steps.pop().expect("the closure of the borders separates the cells");
            fresh = self.take(step, budget)?;
            candidates = fresh.clone();
        }
        Ok(())
    }

    /// Adds short relatives of the pool's polynomials, which may allow a formula shorter than `to_beat`.
    pub(super) fn enrich(&mut self, to_beat: usize, budget: &Budget) -> Result<(), Stop> {
        let mut members = self.pool.clone();
        members.sort_by_key(|poly| (!self.borders.contains(poly), self.covering.table[*poly].length));
        members.truncate(RELATIVES / 2);
        let mut steps: Vec<_> =
            (0..members.len()).flat_map(|at| self.steps_from(members[at], &members[..=at])).collect();
        steps.sort_unstable();
        let mut relatives = self.covering.explanations.clone();
        for (_, step) in steps.into_iter().filter(|step| step.0 <= to_beat).take(4 * RELATIVES) {
            relatives.extend(self.take(step, budget)?);
        }
        relatives.retain(|poly| !self.pool.contains(poly));
        relatives.sort_unstable_by_key(|&poly| (self.covering.table[poly].length, poly));
        relatives.dedup();
        self.pool.extend(relatives.into_iter().take(RELATIVES));
        Ok(())
    }

    /// What can be made from a new member, each with a guess at the size of the result.
    fn steps_from(&self, poly: PolyId, members: &[PolyId]) -> impl Iterator<Item = (usize, Step)> {
        let table = &self.covering.table;
        let own = &table[poly];
        let partners = members
            .iter()
            .filter(move |&&other| own.main > 0 && table[other].main == own.main && (other != poly || own.degree > 1));
        let resultants = partners.map(move |&other| {
            let size = own.length * table[other].degree as usize + table[other].length * own.degree as usize;
            (size, Step::Resultant(poly, other))
        });
        resultants.chain([(own.length, Step::Derivatives(poly)), (own.length, Step::Coefficients(poly))])
    }

    fn take(&mut self, step: Step, budget: &Budget) -> Result<Vec<PolyId>, Stop> {
        let covering = &mut self.covering;
        let mut made = Vec::new();
        match step {
            Step::Resultant(first, second) => made.extend(covering.resultant(first, second, budget)?.iter()),
            Step::Coefficients(poly) => {
                for power in 0..=covering.table[poly].degree {
                    made.extend(covering.coefficient(poly, power, budget)?.iter());
                }
            }
            Step::Derivatives(poly) => {
                for &variable in covering.table[poly].variables.clone().iter() {
                    let first = covering.table[poly].poly.derivative(variable);
                    made.extend(covering.factors(&first.derivative(variable), budget)?.iter());
                    made.extend(covering.factors(&first, budget)?.iter());
                }
            }
        }
        Ok(made)
    }

    /// Adds those that resolve the most clashes for their length, and says whether any resolves one.
    fn add_best(
        &mut self,
        mut candidates: Vec<PolyId>,
        clashes: &[[SampleId; 2]],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        candidates.retain(|poly| !self.pool.contains(poly));
        candidates.sort_unstable_by_key(|&poly| (self.covering.table[poly].length, poly));
        candidates.dedup();
        let mut helpful: Vec<(usize, PolyId)> = Vec::new();
        for poly in candidates {
            let length = self.covering.table[poly].length;
            if helpful.get(ADDED_AT_ONCE - 1).is_some_and(|last| last.0 <= length * 64 / clashes.len()) {
                break;
            }
            let mut resolved = 0;
            for &[first, second] in clashes {
                resolved +=
                    usize::from(self.covering.sign(poly, first, budget)? != self.covering.sign(poly, second, budget)?);
            }
            helpful.extend((length * 64).checked_div(resolved).map(|price| (price, poly)));
            helpful.sort_unstable();
        }
        self.pool.extend(helpful.iter().take(ADDED_AT_ONCE).map(|best| best.1));
        Ok(!helpful.is_empty())
    }
}
