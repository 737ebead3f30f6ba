//! Keeping running totals sparse.
//!
//! With `t1 = t0 + x1`, `t2 = t1 + x2` and so on, resolving every total takes quadratic time and space. So a total that
//! is given a bound becomes a variable of the tableau, and later rows are written in terms of it: the lines become
//! `x2 = t2 - t1`. A total that is only asked about gets a range by interval arithmetic, which often settles the
//! question. Either way a total costs constant time.

use super::{LinearStore, Mark, Origin, STRICT};
use crate::linear::NONE;
use crate::linear::delta::Delta;
use crate::linear::row::{Row, ratio};
use harrop_algebra::{Budget, Stop};

/// The most terms in a row, and the most definitions in a chain, that count as short.
const SHORT: usize = 6;

/// A lower and an upper bound. One that is not reached has an infinitesimal part.
type Range = [Option<Delta>; 2];

/// The ranges of defined slots. They stay true as constraints are added, though they may no longer be the best.
#[derive(Clone, Default)]
pub(super) struct Ranges {
    /// The place in `known` of each slot that has one.
    places: Vec<u32>,
    /// Each with its slot and the state that it was worked out in.
    known: Vec<(u32, Mark, Range)>,
}

impl Ranges {
    /// Forgets what may rely on anything after the mark.
    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        let is_later =
            |state: &Mark| !(state.equations.is_within(mark.equations) && state.tableau.is_within(mark.tableau));
        while let Some((slot, ..)) = self.known.pop_if(|known| is_later(&known.1)) {
            self.places[slot as usize] = NONE;
        }
    }

    fn get(&self, slot: u32) -> Option<&Range> {
        self.known.get(*self.places.get(slot as usize)? as usize).map(|known| &known.2)
    }

    fn insert(&mut self, slot: u32, state: Mark, range: Range) {
        if slot as usize >= self.places.len() {
            self.places.resize(slot as usize + 16, NONE);
        }
        self.places[slot as usize] = self.known.len() as u32;
        self.known.push((slot, state, range));
    }
}

impl LinearStore {
    /// Rewrites `row > 0` or `row >= 0` in terms of parameters and totals, unless ranges tell whether it holds.
    pub(super) fn prepare(&mut self, row: &mut Row, strict: bool, budget: &Budget) -> Result<Option<bool>, Stop> {
        let lowered = self.lowered(row);
        if lowered.is_none() && row.terms.len() <= SHORT {
            self.find_ranges(row, budget)?;
            let holds = |value: &Delta| if strict { *value > Delta::default() } else { *value >= Delta::default() };
            match self.range_of_row(row) {
                [Some(least), _] if holds(&least) => return Ok(Some(true)),
                [_, Some(most)] if !holds(&most) => return Ok(Some(false)),
                _ => {}
            }
        }
        let mut entered = false;
        if row.terms.len() <= 2 && lowered.as_ref().is_none_or(|lowered| lowered.terms.len() > row.terms.len()) {
            for (slot, _) in &row.terms {
                entered |= self.enter_total(*slot, budget)?;
            }
        }
        match if entered { self.lowered(row) } else { lowered } {
            Some(lowered) => *row = lowered,
            None => self.equations.resolve(row, budget)?,
        }
        Ok(None)
    }

    /// A row in terms of parameters and totals, if a few short definitions lead there.
    pub(super) fn lowered(&mut self, row: &Row) -> Option<Row> {
        let mut row = row.clone();
        for _ in 0..SHORT {
            let mut is_done = true;
            for (slot, _) in &row.terms {
                match self.equations.defining_row(*slot) {
                    Some(definition) if definition.terms.len() > 1 && self.column(*slot).is_some() => {}
                    Some(definition) if definition.terms.len() > SHORT => return None,
                    Some(_) => is_done = false,
                    None => {}
                }
            }
            if is_done {
                return Some(row);
            }
            let has_column = |slot: u32| self.column_of.get(slot as usize).is_some_and(|variable| *variable != NONE);
            row = self.equations.unfolded(&row, |slot, definition| definition.terms.len() <= 1 || !has_column(slot))?;
        }
        None
    }

    /// Gives a variable of the tableau to a slot that is defined by several others. False if it needs none.
    fn enter_total(&mut self, slot: u32, budget: &Budget) -> Result<bool, Stop> {
        let Some(mut row) = self.equations.defining_row(slot).filter(|_| self.column(slot).is_none()).cloned() else {
            return Ok(false);
        };
        match self.lowered(&row) {
            Some(lowered) => row = lowered,
            None => self.equations.resolve(&mut row, budget)?,
        }
        if row.terms.len() < 2 {
            return Ok(false);
        }
        let row = self.sparse_in_tableau(&row);
        let variable = self.tableau.add_slack(row);
        self.set_column(slot, variable);
        Ok(true)
    }

    /// A row in terms of nonbasic variables. The totals of a short row become nonbasic where that changes no other line.
    pub(super) fn sparse_in_tableau(&mut self, row: &Row) -> Row {
        let mut row = self.in_tableau(row);
        for &(variable, _) in row.terms.iter().filter(|_| row.terms.len() <= SHORT) {
            let Some(line) = self.tableau.row(variable).filter(|line| line.terms.len() > 1) else { continue };
            let is_spare = |inner: &u32| {
                self.tableau.variable(*inner).column.len() == 1
                    && row.position(*inner).is_none()
                    && matches!(self.origins[*inner as usize], Origin::Slot(_))
            };
            if let Some(spare) = line.terms.iter().rev().map(|term| term.0).find(is_spare) {
                self.tableau.pivot(self.tableau.variable(variable).line, spare);
            }
        }
        self.tableau.expand(&mut row);
        row
    }

    /// Works out the range of each defined slot that a row depends on, where it is not known.
    fn find_ranges(&mut self, row: &Row, budget: &Budget) -> Result<(), Stop> {
        let state = Mark { equations: self.equations.mark(), tableau: self.tableau.position() };
        let mut waiting: Vec<_> = row.terms.iter().map(|term| (term.0, false)).collect();
        while let Some((slot, is_ready)) = waiting.pop() {
            let definition = self.equations.defining_row(slot).filter(|_| self.ranges.get(slot).is_none());
            let Some(definition) = definition else { continue };
            if is_ready {
                budget.check()?;
                let range = self.range_of_row(definition);
                self.ranges.insert(slot, state, range);
            } else {
                waiting.push((slot, true));
                let defined = definition.terms.iter().filter(|term| !self.equations.is_parameter(term.0));
                waiting.extend(defined.map(|term| (term.0, false)));
            }
        }
        Ok(())
    }

    /// The range of a row, from those of its slots. Long numbers are not worth their cost, and give no bound.
    fn range_of_row(&self, row: &Row) -> Range {
        [false, true].map(|upper| {
            row.denominator.to_i64()?;
            let mut sum = Delta::new(ratio(&row.constant, &row.denominator), 0);
            for (slot, coefficient) in &row.terms {
                let end = self.end_of_slot(*slot, upper != coefficient.is_negative())?;
                sum.add_scaled(&end, &ratio(coefficient, &row.denominator));
                sum.real.to_small()?;
            }
            Some(Delta::new(sum.real, sum.delta.signum().into()))
        })
    }

    /// The better of a slot's own bound and the end of its range.
    fn end_of_slot(&self, slot: u32, upper: bool) -> Option<Delta> {
        let own = self.column(slot).and_then(|variable| self.tableau.variable(variable).bound(upper));
        let own =
            own.map(|own| if own.tag == STRICT { own.value.clone() } else { Delta::new(own.value.real.clone(), 0) });
        let ends = own.into_iter().chain(self.ranges.get(slot).and_then(|range| range[usize::from(upper)].clone()));
        if upper { ends.min() } else { ends.max() }
    }
}
