//! The few constraints that make a branch unsatisfiable.
//!
//! Bisection finds the constraint that tips the balance. Junker's QuickXplain (2004) then keeps only those before it that
//! are needed: for k of n, about 2k log(n/k) calls of the constraint system.

use harrop_algebra::Budget;
use harrop_logic::{ConstraintSystem, Var, Witness};
use rustc_hash::FxHashSet;

use super::attempt::{Attempt, Kind};
use crate::proof::Outcome;

/// How many constraints the calls that make a clash smaller may hold in all.
const MOST_WORK: usize = 6000;

pub(super) struct Clash {
    /// In order.
    pub(super) leaves: Vec<usize>,
    pub(super) reading: Reading,
}

/// How the scopes of an attempt are to be read, where not as they are written.
#[derive(Default, PartialEq)]
pub(super) struct Reading {
    /// The scopes whose assumptions have to hold, and whose variables may take any one value.
    pub(super) entered: FxHashSet<usize>,
    /// The variables that are to range over the numbers.
    pub(super) real: Vec<Var>,
}

struct Search<'a> {
    attempt: &'a Attempt<'a>,
    reading: Reading,
    work: usize,
    system: &'a dyn ConstraintSystem,
    budget: &'a Budget,
}

impl Clash {
    /// A search also gives a branch up where it contradicts an assumption, and where a call matches no head.
    pub(super) fn find(attempt: &Attempt, system: &dyn ConstraintSystem, budget: &Budget) -> Outcome<Option<Clash>> {
        let all: Vec<usize> = (0..attempt.leaves.len()).collect();
        let met = attempt.leaves.iter().filter(|leaf| leaf.kind != Kind::Stuck).count();
        for (count, enters) in [(met, false), (met, true), (all.len(), false), (all.len(), true)] {
            let entered = attempt.around(attempt.last_scope).filter(|scope| enters && *scope > 0).collect();
            let mut search =
                Search { attempt, reading: Reading { entered, real: Vec::new() }, work: 0, system, budget };
            if !search.clashes(&all[..count])? {
                continue;
            }
            let (mut holds, mut fails) = (0, count);
            while fails - holds > 1 {
                let middle = holds.midpoint(fails);
                *(if search.clashes(&all[..middle])? { &mut fails } else { &mut holds }) = middle;
            }
            search.work = 0;
            let mut leaves = search.needed(&mut vec![holds], &all[..holds], true)?;
            leaves.push(holds);
            return Ok(Some(Clash { leaves, reading: search.reading }));
        }
        Ok(None)
    }
}

impl Search<'_> {
    fn clashes(&mut self, leaves: &[usize]) -> Outcome<bool> {
        self.work += leaves.len();
        Ok(self.system.solve(&self.attempt.formula(leaves, &self.reading), &Witness::new(), self.budget)?.is_none())
    }

    /// Those of the candidates that are needed for a clash with `kept`. Later ones are preferred.
    fn needed(&mut self, kept: &mut Vec<usize>, candidates: &[usize], has_grown: bool) -> Outcome<Vec<usize>> {
        if candidates.is_empty() || has_grown && self.work < MOST_WORK && self.clashes(kept)? {
            return Ok(Vec::new());
        }
        if candidates.len() == 1 || self.work >= MOST_WORK {
            return Ok(candidates.to_vec());
        }
        let ((early, late), before) = (candidates.split_at(candidates.len() / 2), kept.len());
        kept.extend(late);
        let mut needed = self.needed(kept, early, true)?;
        kept.truncate(before);
        kept.extend(&needed);
        needed.extend(self.needed(kept, late, !needed.is_empty())?);
        kept.truncate(before);
        Ok(needed)
    }
}
