//! Drawing the consequences of bindings.

use harrop_algebra::{Rational, Relation};
use harrop_reals::linear::LinearExpr;

use super::linear::decimal;
use super::log::{Entry, Waiting};
use super::post::Slots;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Number, Reading};

impl Machine {
    /// Ends a unification or a post that went as told: wakes the constraints on what it changed, and checks their groups.
    pub(crate) fn conclude(&mut self, mut satisfiable: bool) -> Outcome {
        while satisfiable && self.store.has_pending() {
            self.budget.check()?;
            satisfiable = match self.store.woken.pop() {
                Some((variable, bound)) => {
                    (!bound || self.wake_linear(variable)?) && self.wake_watchers(variable, bound)?
                }
                None => self.check_groups()?,
            };
        }
        self.store.forget_pending();
        Ok(satisfiable)
    }

    /// Tells the linear store what a variable has been bound to.
    fn wake_linear(&mut self, number: u32) -> Outcome {
        let variable = &self.store.variables[number as usize];
        if !variable.numeric {
            return Ok(true);
        }
        let (cell, mut difference) = (variable.cell, LinearExpr::variable(number));
        let value = self.heap.deref(cell);
        if value.is_variable() {
            difference.add_term(self.numeric_variable(value)?, &Rational::from(-1));
        } else if let Some(value) = self.heap.as_rational(value) {
            difference.constant = -value;
        } else if let Some(Number::Float(value)) = self.heap.as_number(value) {
            // A float that meets a constrained number is read as braces read it, and the variable is that decimal.
            let value = decimal(value)?;
            let exact = self.heap.rational(&value);
            self.heap.set(cell.address(), exact);
            difference.constant = -value;
        } else {
            return Ok(value.is_exact_number() && self.repost_rows(number)?);
        }
        self.post_linear(difference, Relation::Eq)
    }

    /// The linear store cannot hold an irrational value, so the variable's linear constraints are posted again with it.
    fn repost_rows(&mut self, number: u32) -> Outcome {
        self.store.index_rows();
        for row in self.store.variables[number as usize].rows.clone() {
            if self.store.log[row as usize].stands() {
                let mut reading = Reading::default();
                let formula = self.read_entry(row, &mut reading)?;
                if !self.post(&formula, &mut Slots::plain(reading.slots))? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Has the disequations on a variable looked at again, since it is no longer free to be any tree.
    pub(super) fn wake_disequations(&mut self, number: u32) {
        if !self.store.variables[number as usize].watchers.is_empty() {
            self.store.woken.push((number, false));
        }
    }

    fn wake_watchers(&mut self, number: u32, bound: bool) -> Outcome {
        let variable = &self.store.variables[number as usize];
        let changes_hard = bound || variable.numeric;
        for watcher in variable.watchers.clone() {
            let record = &self.store.log[watcher as usize];
            let Entry::Waiting(waiting, _) = &record.entry else { continue };
            if !record.stands() || record.is_hard() && !changes_hard {
                continue;
            }
            let waiting = (**waiting).clone();
            self.log(Entry::Retired(watcher))?;
            let posted = match waiting {
                Waiting::Differ { left, right, locals } => self.post_difference(left, right, locals)?,
                Waiting::Hard(formula, slots) => self.post(&formula, &mut Slots::plain(slots))?,
            };
            if !posted {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
