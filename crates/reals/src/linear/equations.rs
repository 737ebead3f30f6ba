//! Equations and disequations, as a triangular system that is resolved on demand.
//!
//! Variables get *slots* in order of first mention. A slot is a parameter, or is defined by a row of lower slots; an
//! equation defines its highest parameter and rewrites nothing else. A definition knows its *lead*, the highest
//! parameter that it depends on. While the lead is still a parameter the slot cannot be fixed, so that answer takes
//! constant time, and a disequation only has to watch its lead.
//!
//! Reading a definition compresses it, as in union-find. The old row is filed under the newest equation that the new
//! one relies on, so the work survives backtracking until that very equation is withdrawn.

use super::row::{Expander, Row, ratio};
use super::{LinearExpr, NONE};
use harrop_algebra::{Budget, Rational, Stop};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// A definition that is only passed through is not compressed if it would grow beyond this, for all the partial
/// sums of a long sum would take quadratic space.
const LONG_ROW: usize = 64;
/// The most terms in a definition, and the most definitions in a chain, through which a lead is looked for.
const NEARBY: usize = 3;

#[derive(Clone, Default)]
pub(super) struct Equations {
    slot_of: Vec<u32>,
    slots: Vec<Slot>,
    equations: Vec<Equation>,
    watches: Vec<Watch>,
    expander: Expander,
    /// Numbers the walks of `compress`.
    walk: u64,
    path: Vec<(u32, usize)>,
}

#[derive(Clone)]
struct Slot {
    /// The caller's number, or none for a disequation.
    variable: u32,
    /// The newest watch on this parameter.
    watch: u32,
    /// `walk` once visited, and one more if that walk left it unresolved.
    visited: u64,
    definition: Option<Definition>,
}

#[derive(Clone)]
struct Definition {
    row: Row,
    /// None if the row is constant or the lead is not known.
    lead: u32,
    /// The sign of the lead's coefficient in the resolved row.
    lead_is_negative: bool,
    /// The newest equation that the row relies on.
    level: u32,
}

#[derive(Clone)]
struct Equation {
    slot: u32,
    /// The definitions that come back when this equation goes.
    replaced: Vec<(u32, Definition)>,
}

#[derive(Clone)]
struct Watch {
    parameter: u32,
    disequation: u32,
    next: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct EquationsMark {
    slots: u32,
    equations: u32,
    watches: u32,
}

impl EquationsMark {
    /// Whether this mark has nothing that another of the same history lacks.
    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        self.slots <= other.slots && self.equations <= other.equations
    }
}

impl Equations {
    #[inline]
    pub fn mark(&self) -> EquationsMark {
        EquationsMark {
            slots: self.slots.len() as u32,
            equations: self.equations.len() as u32,
            watches: self.watches.len() as u32,
        }
    }

    pub fn undo(&mut self, mark: EquationsMark) {
        while self.watches.len() > mark.watches as usize
            && let Some(watch) = self.watches.pop()
        {
            self.slots[watch.parameter as usize].watch = watch.next;
        }
        while self.equations.len() > mark.equations as usize
            && let Some(mut equation) = self.equations.pop()
        {
            while let Some((slot, definition)) = equation.replaced.pop() {
                self.slots[slot as usize].definition = Some(definition);
            }
            self.slots[equation.slot as usize].definition = None;
        }
        for slot in self.slots.iter().skip(mark.slots as usize) {
            if slot.variable != NONE {
                self.slot_of[slot.variable as usize] = NONE;
            }
        }
        self.slots.truncate(mark.slots as usize);
    }

    /// The slot of a variable, if it has been mentioned.
    #[inline]
    pub fn find(&self, variable: u32) -> Option<u32> {
        self.slot_of.get(variable as usize).copied().filter(|slot| *slot != NONE)
    }

    /// The slot of a variable, which is made at the first mention.
    #[inline]
    pub fn mention(&mut self, variable: u32) -> u32 {
        self.find(variable).unwrap_or_else(|| {
            if variable as usize >= self.slot_of.len() {
                self.slot_of.resize(variable as usize + 16, NONE);
            }
            self.slot_of[variable as usize] = self.slots.len() as u32;
            self.add_slot(variable)
        })
    }

    #[inline]
    fn add_slot(&mut self, variable: u32) -> u32 {
        self.slots.push(Slot { variable, watch: NONE, visited: 0, definition: None });
        self.slots.len() as u32 - 1
    }

    /// An expression as a row of slots.
    #[inline]
    pub fn row(&mut self, expr: &LinearExpr) -> Row {
        Row::from_rationals(&expr.terms, &expr.constant, |variable| self.mention(variable))
    }

    #[inline]
    fn definition(&self, slot: u32) -> Option<&Definition> {
        self.slots[slot as usize].definition.as_ref()
    }

    /// The row that defines a slot at present, which need not be resolved.
    #[inline]
    pub fn defining_row(&self, slot: u32) -> Option<&Row> {
        row_of(&self.slots, slot)
    }

    /// A row with the chosen slots replaced by their definitions, once. `None` if none is chosen.
    pub fn unfolded(&mut self, row: &Row, is_chosen: impl Fn(u32, &Row) -> bool) -> Option<Row> {
        let slots = &self.slots;
        self.expander.expand(row, |slot| row_of(slots, slot).filter(|definition| is_chosen(slot, definition)))
    }

    #[inline]
    pub fn is_parameter(&self, slot: u32) -> bool {
        self.definition(slot).is_none()
    }

    /// The highest parameter that a slot depends on and whether its coefficient is negative, if that is known.
    #[inline]
    fn lead(&self, slot: u32) -> Option<(u32, bool)> {
        let Some(definition) = self.definition(slot) else { return Some((slot, false)) };
        (definition.lead != NONE && self.is_parameter(definition.lead))
            .then_some((definition.lead, definition.lead_is_negative))
    }

    /// The same for a row, where no two terms may cancel the lead.
    #[inline]
    fn lead_of_row(&self, row: &Row) -> Option<(u32, bool)> {
        let mut best: Option<(u32, bool)> = None;
        for (slot, coefficient) in row.terms.iter().rev() {
            if best.is_some_and(|best| best.0 > *slot) {
                break;
            }
            if self.definition(*slot).is_some_and(|definition| definition.row.terms.is_empty()) {
                continue;
            }
            let (lead, negative) = self.lead(*slot)?;
            let negative = negative != coefficient.is_negative();
            match best {
                Some(best) if best == (lead, !negative) => return None,
                Some(best) if best.0 >= lead => {}
                _ => best = Some((lead, negative)),
            }
        }
        best
    }

    /// The value of a slot, if it has only one.
    #[inline]
    pub fn value(&mut self, slot: u32, budget: Option<&Budget>) -> Result<Option<Rational>, Stop> {
        if self.lead(slot).is_some() {
            return Ok(None);
        }
        if let Some(value) = self.defining_row(slot).and_then(Row::as_constant) {
            return Ok(Some(value));
        }
        if self.renew_lead(slot, NEARBY) {
            return Ok(None);
        }
        self.compress(slot, budget)?;
        Ok(self.definition(slot).and_then(|definition| definition.row.as_constant()))
    }

    /// Tries to find a slot's lead from those of nearby slots, which spares resolving it. False if that finds none.
    fn renew_lead(&mut self, slot: u32, depth: usize) -> bool {
        let Some(row) = self.defining_row(slot).filter(|row| depth > 0 && row.terms.len() <= NEARBY) else {
            return false;
        };
        let mut level = 0;
        for inner in row.terms.iter().map(|term| term.0).collect::<SmallVec<[u32; NEARBY]>>() {
            let is_constant = self.defining_row(inner).is_some_and(|row| row.terms.is_empty());
            if !is_constant && self.lead(inner).is_none() && !self.renew_lead(inner, depth - 1) {
                return false;
            }
            level = level.max(self.definition(inner).map_or(0, |definition| definition.level));
        }
        let Some(row) = self.defining_row(slot) else { return false };
        let Some(lead) = self.lead_of_row(row) else { return false };
        self.replace_with_lead(slot, row.clone(), lead, level);
        true
    }

    /// A value for each variable, from values for the parameters.
    pub fn solution(&self, parameter: impl Fn(u32) -> Rational, budget: &Budget) -> Result<Vec<(u32, Rational)>, Stop> {
        let mut values: Vec<(u32, Rational)> = Vec::with_capacity(self.slots.len());
        for (number, slot) in (0..).zip(&self.slots) {
            budget.check()?;
            let defined = row_of(&self.slots, number).map(|row| row.at(|lower| values[lower as usize].1.clone()));
            values.push((slot.variable, defined.unwrap_or_else(|| parameter(number))));
        }
        values.retain(|value| value.0 != NONE);
        Ok(values)
    }

    /// Whether it is plain, with no arithmetic, that a row is not constant.
    pub fn plainly_varies(&self, row: &Row) -> bool {
        self.lead_of_row(row).is_some()
    }

    /// Defines a parameter by a row of lower slots. Its watches are not looked at.
    #[inline]
    pub fn define(&mut self, slot: u32, row: Row) {
        let (lead, lead_is_negative) = self.lead_of_row(&row).unwrap_or((NONE, false));
        let level = self.equations.len() as u32;
        self.slots[slot as usize].definition = Some(Definition { row, lead, lead_is_negative, level });
        self.equations.push(Equation { slot, replaced: Vec::new() });
    }

    /// Adds `row = 0`, where the highest slot is a parameter. False if that contradicts a disequation.
    pub fn equate(&mut self, mut row: Row, budget: &Budget) -> Result<bool, Stop> {
        let last = row.terms.len() - 1;
        let slot = row.terms[last].0;
        row.solve_for(last);
        self.define(slot, row);
        let mut watch = self.slots[slot as usize].watch;
        while let Some(&Watch { disequation, next, .. }) = self.watches.get(watch as usize) {
            if !self.watch(disequation, budget)? {
                return Ok(false);
            }
            watch = next;
        }
        Ok(true)
    }

    /// Adds `row ≠ 0`. False if the equations make it zero.
    pub fn distinguish(&mut self, row: Row, budget: &Budget) -> Result<bool, Stop> {
        let slot = self.add_slot(NONE);
        self.define(slot, row);
        self.watch(slot, budget)
    }

    fn watch(&mut self, disequation: u32, budget: &Budget) -> Result<bool, Stop> {
        if let Some(value) = self.value(disequation, Some(budget))? {
            return Ok(!value.is_zero());
        }
        let (parameter, _) = self.lead(disequation).expect("a slot with no value has a lead");
        let next = std::mem::replace(&mut self.slots[parameter as usize].watch, self.watches.len() as u32);
        self.watches.push(Watch { parameter, disequation, next });
        Ok(true)
    }

    /// Rewrites a row in terms of parameters.
    #[inline]
    pub fn resolve(&mut self, row: &mut Row, budget: &Budget) -> Result<(), Stop> {
        let mut resolved = true;
        for (slot, _) in &row.terms {
            if !self.is_parameter(*slot) {
                resolved = false;
                self.compress(*slot, Some(budget))?;
            }
        }
        let slots = &self.slots;
        if !resolved && let Some(expanded) = self.expander.expand(row, |slot| row_of(slots, slot)) {
            *row = expanded;
        }
        Ok(())
    }

    #[inline]
    fn is_resolved(&self, slot: u32) -> bool {
        row_of(&self.slots, slot).is_none_or(|row| row.terms.iter().all(|term| self.is_parameter(term.0)))
    }

    /// Rewrites a definition in terms of parameters, and on the way those that it uses.
    #[inline]
    fn compress(&mut self, root: u32, budget: Option<&Budget>) -> Result<(), Stop> {
        if self.is_resolved(root) { Ok(()) } else { self.compress_from(root, budget) }
    }

    fn compress_from(&mut self, root: u32, budget: Option<&Budget>) -> Result<(), Stop> {
        self.walk += 2;
        self.path.clear();
        self.path.push((root, 0));
        while let Some((slot, from)) = self.path.pop() {
            let Some(row) = row_of(&self.slots, slot) else { continue };
            let waits = |inner: u32| !self.is_parameter(inner) && self.slots[inner as usize].visited < self.walk;
            if let Some(offset) = row.terms[from..].iter().position(|term| waits(term.0)) {
                let inner = row.terms[from + offset].0;
                self.path.push((slot, from + offset + 1));
                self.slots[inner as usize].visited = self.walk;
                if !self.is_resolved(inner) {
                    self.path.push((inner, 0));
                }
                continue;
            }
            budget.map_or(Ok(()), Budget::check)?;
            let (mut level, mut longest, mut open) = (0, 0, false);
            for (inner, _) in &row.terms {
                if let Some(definition) = self.definition(*inner) {
                    level = level.max(definition.level);
                    longest = longest.max(definition.row.terms.len());
                    open |= self.slots[*inner as usize].visited > self.walk;
                }
            }
            let slots = &self.slots;
            if slot != root && (open || longest > LONG_ROW.max(row.terms.len())) {
                self.slots[slot as usize].visited = self.walk + 1;
                if self.lead(slot).is_none() {
                    self.renew_lead(slot, 1);
                }
            } else if open {
                let (row, level) = self.sweep(slot, budget)?;
                self.replace(slot, row, level);
            } else if let Some(row) = self.expander.expand(row, |inner| row_of(slots, inner)) {
                self.replace(slot, row, level);
            }
        }
        Ok(())
    }

    /// Resolves one slot from the top down, which makes no row for those between. Returns the level too.
    fn sweep(&self, root: u32, budget: Option<&Budget>) -> Result<(Row, u32), Stop> {
        let mut pending = BTreeMap::from([(root, Rational::one())]);
        let (mut terms, mut constant, mut level) = (Vec::new(), Rational::zero(), 0);
        while let Some((slot, weight)) = pending.pop_last() {
            budget.map_or(Ok(()), Budget::check)?;
            if weight.is_zero() {
                continue;
            }
            let Some(Definition { row, level: used, .. }) = self.definition(slot) else {
                terms.push((slot, weight));
                continue;
            };
            level = level.max(*used);
            constant += ratio(&row.constant, &row.denominator) * &weight;
            for (inner, coefficient) in &row.terms {
                *pending.entry(*inner).or_default() += ratio(coefficient, &row.denominator) * &weight;
            }
        }
        Ok((Row::from_rationals(&terms, &constant, |slot| slot), level))
    }

    #[inline]
    fn replace(&mut self, slot: u32, row: Row, level: u32) {
        let lead = row.terms.last().map_or((NONE, false), |term| (term.0, term.1.is_negative()));
        self.replace_with_lead(slot, row, lead, level);
    }

    #[inline]
    fn replace_with_lead(&mut self, slot: u32, row: Row, (lead, lead_is_negative): (u32, bool), level: u32) {
        let Some(definition) = &mut self.slots[slot as usize].definition else { return };
        let level = level.max(definition.level);
        let old = std::mem::replace(definition, Definition { row, lead, lead_is_negative, level });
        if old.level < level {
            self.equations[level as usize].replaced.push((slot, old));
        }
    }
}

#[inline]
fn row_of(slots: &[Slot], slot: u32) -> Option<&Row> {
    slots[slot as usize].definition.as_ref().map(|definition| &definition.row)
}
