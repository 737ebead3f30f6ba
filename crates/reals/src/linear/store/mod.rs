//! The incremental store: equations by substitution, inequalities by the simplex method.
//!
//! The tableau treats every inequality as strict, so its assignment is an interior point and the solutions span all
//! the parameters. When that fails by an infinitesimal only, every bound of the conflict is tight, and becomes an
//! equation (Bromberger and Weidenbach, "Computing a complete basis for equalities implied by a system of LRA
//! constraints", 2016). So the equations are always complete: they alone tell whether a variable is fixed, and since
//! disequations are independent over a convex set, whether a disequation can hold.

mod totals;

use super::delta::Delta;
use super::equations::{Equations, EquationsMark};
use super::row::{Row, ratio};
use super::simplex::{Conflict, Obstacle};
use super::tableau::{Bound, Tableau, TableauMark, beyond};
use super::{LinearExpr, NONE};
use harrop_algebra::{Budget, Int, Rational, Relation, Stop};
use totals::Ranges;

/// The tag of a bound that is strict in earnest.
const STRICT: u32 = 1;

/// A satisfiable conjunction of linear equations, inequalities and disequations over the reals, with backtracking.
///
/// The caller numbers variables densely from 0, and reuses a number only after undoing all that mentioned it.
/// The methods that only ask take `&mut self`, as they keep what they work out; they need no mark.
#[derive(Clone, Default)]
pub struct LinearStore {
    equations: Equations,
    tableau: Tableau,
    /// The variable of the tableau for each slot that has one. Such a slot depends on such parameters only.
    column_of: Vec<u32>,
    /// What each variable of the tableau stands for.
    origins: Vec<Origin>,
    ranges: Ranges,
}

#[derive(Clone)]
enum Origin {
    Slot(u32),
    Slack(Row),
}

/// A state of a [`LinearStore`] to go back to. The default is the empty store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    equations: EquationsMark,
    tableau: TableauMark,
}

impl LinearStore {
    /// The present state, in constant time. The fewer marks are taken, the less the store has to save.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { equations: self.equations.mark(), tableau: self.tableau.mark() }
    }

    /// Withdraws all that came after a mark, failed and stopped posts too. The mark stays valid; later ones do not.
    pub fn undo(&mut self, mark: Mark) {
        for origin in self.origins.iter().skip(mark.tableau.variables as usize) {
            if let Origin::Slot(slot) = origin {
                self.column_of[*slot as usize] = NONE;
            }
        }
        self.origins.truncate(mark.tableau.variables as usize);
        self.ranges.undo(mark);
        self.tableau.undo(mark.tableau);
        self.equations.undo(mark.equations);
    }

    /// Adds `expr REL 0`. After `false`, which means unsatisfiable, or a stop, the store is of no use until an undo.
    pub fn post(&mut self, expr: &LinearExpr, relation: Relation, budget: &Budget) -> Result<bool, Stop> {
        let mut row = self.equations.row(expr);
        row.denominator = Int::one();
        self.post_row(row, relation, budget)
    }

    /// Adds `fresh = expr`, for a variable that nothing mentions yet.
    pub fn define(&mut self, fresh: u32, expr: &LinearExpr) {
        let row = self.equations.row(expr);
        debug_assert!(self.equations.find(fresh).is_none(), "the defined variable is fresh");
        let slot = self.equations.mention(fresh);
        self.equations.define(slot, row);
    }

    /// The value of a variable, if it can have only one. Implied equalities count, and `None` mostly takes constant time.
    #[inline]
    pub fn value(&mut self, variable: u32) -> Option<Rational> {
        let slot = self.equations.find(variable)?;
        self.equations.value(slot, None).expect("only a budget stops the work")
    }

    /// [`value`](Self::value) under a budget, for substituting through a large system can take long.
    #[inline]
    pub fn try_value(&mut self, variable: u32, budget: &Budget) -> Result<Option<Rational>, Stop> {
        self.equations.find(variable).map_or(Ok(None), |slot| self.equations.value(slot, Some(budget)))
    }

    /// The value of an expression, if it can have only one.
    pub fn fixed_value(&mut self, expr: &LinearExpr, budget: &Budget) -> Result<Option<Rational>, Stop> {
        let Some(mut row) = self.known_row(expr).filter(|row| !self.equations.plainly_varies(row)) else {
            return Ok(None);
        };
        self.equations.resolve(&mut row, budget)?;
        Ok(row.as_constant())
    }

    /// Whether `expr REL 0` holds in every solution.
    pub fn entails(&mut self, expr: &LinearExpr, relation: Relation, budget: &Budget) -> Result<bool, Stop> {
        if relation == Relation::Eq {
            return Ok(self.fixed_value(expr, budget)?.is_some_and(|value| value.is_zero()));
        }
        let Some(mut row) = self.known_row(expr) else { return Ok(false) };
        row.denominator = Int::one();
        Ok(!self.admits(row, relation.negated(), budget)?)
    }

    /// The greatest lower bound of an expression, or `None` if it has none.
    pub fn infimum(&mut self, expr: &LinearExpr, budget: &Budget) -> Result<Option<Rational>, Stop> {
        let Some(mut row) = self.known_row(expr) else { return Ok(None) };
        match self.lowered(&row) {
            Some(lowered) => row = lowered,
            None => self.equations.resolve(&mut row, budget)?,
        }
        if row.terms.iter().any(|term| self.column(term.0).is_none()) {
            return Ok(None);
        }
        let mut objective = self.in_tableau(&row);
        self.tableau.expand(&mut objective);
        Ok(self.tableau.minimize(objective, budget)?.map(|least| least.real))
    }

    /// Values that satisfy the equations and the inequalities, though perhaps not the disequations.
    pub(super) fn solution(&self, budget: &Budget) -> Result<Vec<(u32, Rational)>, Stop> {
        let small = self.tableau.small_enough();
        let in_tableau = |slot| self.column(slot).map(|variable| self.tableau.variable(variable).value.at(&small));
        self.equations.solution(|slot| in_tableau(slot).unwrap_or_else(|| i64::from(slot).into()), budget)
    }

    /// Whether `row REL 0` could be added.
    fn admits(&mut self, row: Row, relation: Relation, budget: &Budget) -> Result<bool, Stop> {
        let mark = self.mark();
        let outcome = self.post_row(row, relation, budget);
        self.undo(mark);
        outcome
    }

    /// The row of an expression, if all its variables have been mentioned.
    fn known_row(&mut self, expr: &LinearExpr) -> Option<Row> {
        expr.terms.iter().all(|term| self.equations.find(term.0).is_some()).then(|| self.equations.row(expr))
    }

    #[inline]
    fn post_row(&mut self, mut row: Row, relation: Relation, budget: &Budget) -> Result<bool, Stop> {
        match relation {
            Relation::Ne => return self.equations.distinguish(row, budget),
            Relation::Eq => return self.post_equation(row, budget),
            Relation::Lt | Relation::Le => row.negate(),
            Relation::Gt | Relation::Ge => {}
        }
        let strict = matches!(relation, Relation::Lt | Relation::Gt);
        if row.terms.iter().any(|term| !self.equations.is_parameter(term.0))
            && let Some(holds) = self.prepare(&mut row, strict, budget)?
        {
            return Ok(holds);
        }
        if row.terms.is_empty() {
            return Ok(row.constant.signum() >= i32::from(strict));
        }
        row.denominator = Int::one();
        self.post_inequality(row, strict, budget)
    }

    /// Adds `row = 0`.
    #[inline]
    fn post_equation(&mut self, mut row: Row, budget: &Budget) -> Result<bool, Stop> {
        if let Some(&(top, _)) = row.terms.last().filter(|top| self.equations.is_parameter(top.0)) {
            if self.column(top).is_none() {
                return self.equations.equate(row, budget);
            }
            if row.terms.len() > 2
                && let Some(lowered) = self.lowered(&row).filter(|lowered| lowered.terms.len() > 2)
            {
                let equation = self.sparse_in_tableau(&lowered);
                self.tableau.equate(equation);
                return Ok(self.equations.equate(lowered, budget)? && self.settle(budget)?);
            }
        }
        self.equations.resolve(&mut row, budget)?;
        if row.terms.is_empty() {
            return Ok(row.constant.is_zero());
        }
        row.denominator = Int::one();
        self.post_resolved_equation(row, budget)
    }

    /// Adds `row = 0` for a row of parameters.
    fn post_resolved_equation(&mut self, row: Row, budget: &Budget) -> Result<bool, Stop> {
        if let Some(variable) = self.column(row.terms[row.terms.len() - 1].0) {
            if row.terms.len() == 1 && self.excludes(variable, &row.root()) {
                return Ok(false);
            }
            let mut equation = self.in_tableau(&row);
            self.tableau.expand(&mut equation);
            self.tableau.equate(equation);
        }
        Ok(self.equations.equate(row, budget)? && self.settle(budget)?)
    }

    /// Whether a value is outside the bounds of a variable of the tableau.
    fn excludes(&self, variable: u32, value: &Rational) -> bool {
        [false, true].into_iter().any(|upper| {
            self.tableau.variable(variable).bound(upper).is_some_and(|bound| {
                beyond(value, &bound.value.real, upper) || (bound.tag == STRICT && *value == bound.value.real)
            })
        })
    }

    /// Adds `row > 0` or `row >= 0` for a row of parameters and of slots that the tableau has.
    fn post_inequality(&mut self, row: Row, strict: bool, budget: &Budget) -> Result<bool, Stop> {
        let (variable, upper, value) = if let [(slot, coefficient)] = row.terms.as_slice() {
            (self.enter(*slot), coefficient.is_negative(), row.root())
        } else {
            let mut slack = self.in_tableau(&row);
            if self.least_by_bounds(&slack).is_some_and(|least| least.signum() >= i32::from(strict)) {
                return Ok(true);
            }
            self.tableau.expand(&mut slack);
            if slack.terms.is_empty() {
                return Ok(slack.constant.signum() >= i32::from(strict));
            }
            let Some(bound) = self.as_bound(&slack) else {
                let variable = self.tableau.add_slack(slack);
                self.origins.push(Origin::Slack(row));
                self.tableau.set_bound(variable, false, inner_bound(Rational::zero(), false, strict));
                return self.settle(budget);
            };
            bound
        };
        let entry = self.tableau.variable(variable);
        if let Some(old) = entry.bound(upper)
            && (beyond(&value, &old.value.real, upper) || (value == old.value.real && (!strict || old.tag == STRICT)))
        {
            return Ok(true);
        }
        if let Some(opposite) = entry.bound(!upper).filter(|opposite| !beyond(&value, &opposite.value.real, upper)) {
            let touches = value == opposite.value.real && !strict && opposite.tag != STRICT;
            return Ok(touches && self.post_equation(row, budget)?);
        }
        self.tableau.set_bound(variable, upper, inner_bound(value, upper, strict));
        self.settle(budget)
    }

    /// A lower bound on the numerator of a row of the tableau, if its variables' own bounds give one.
    fn least_by_bounds(&self, row: &Row) -> Option<Rational> {
        let bound = |term: &(u32, Int)| self.tableau.variable(term.0).bound(term.1.is_negative());
        if row.terms.iter().any(|term| bound(term).is_none()) {
            return None;
        }
        let mut least = Rational::from(row.constant.clone());
        for term in &row.terms {
            least += &bound(term)?.value.real * Rational::from(term.1.clone());
        }
        Some(least)
    }

    /// `row >= 0` as a bound on a variable that the tableau has: the variable, whether it is upper, and the value.
    fn as_bound(&self, row: &Row) -> Option<(u32, bool, Rational)> {
        let (last, coefficient) = row.terms.last()?;
        if row.terms.len() == 1 {
            return Some((*last, coefficient.is_negative(), row.root()));
        }
        let recent = self.tableau.variable(*last).column.iter().rev().take(4);
        let line = recent.map(|line| &self.tableau.lines[*line as usize]).find(|line| line.row.is_parallel_to(row))?;
        let own = line.row.coefficient(*last);
        let value =
            ratio(&(&line.row.constant * coefficient - &row.constant * own), &(&line.row.denominator * coefficient));
        Some((line.basic, coefficient.is_negative() != own.is_negative(), value))
    }

    /// Finds an interior point again, turning the bounds that leave none into equations.
    #[inline]
    fn settle(&mut self, budget: &Budget) -> Result<bool, Stop> {
        while let Some(obstacle) = self.tableau.restore(true, budget)? {
            let is_satisfiable = match obstacle {
                Obstacle::Row(conflict) => self.tighten(conflict, budget)?,
                Obstacle::Paths(bounds) => self.tighten_paths(&bounds, budget)?,
            };
            if !is_satisfiable {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Fixes the variables of a conflict at their bounds. False if the conflict stands even so.
    fn tighten(&mut self, conflict: Conflict, budget: &Budget) -> Result<bool, Stop> {
        let mut tight = Vec::new();
        for (variable, upper) in self.tableau.clashing(conflict) {
            if !self.may_touch(variable, upper) {
                return Ok(false);
            }
            if variable != conflict.variable {
                tight.push((variable, self.tableau.variable(variable).value.real.clone()));
            }
        }
        if tight.is_empty() {
            self.tableau.dequeue();
        }
        self.tableau.fix(&tight);
        self.record_fixed(tight, budget)
    }

    /// The same for a conflict along paths, whose variables may be basic. Lines of two variables stay that short.
    fn tighten_paths(&mut self, bounds: &[(u32, bool)], budget: &Budget) -> Result<bool, Stop> {
        if !bounds.iter().all(|&(variable, upper)| self.may_touch(variable, upper)) {
            return Ok(false);
        }
        let mut tight: Vec<_> = bounds.iter().map(|&(v, _)| (v, self.tableau.variable(v).value.real.clone())).collect();
        for (variable, value) in std::mem::take(&mut tight) {
            budget.check()?;
            let mut row = Row::difference(variable, &value);
            self.tableau.expand(&mut row);
            if !row.terms.is_empty() {
                self.tableau.equate(row);
                tight.push((variable, value));
            }
        }
        self.record_fixed(tight, budget)
    }

    /// Whether a variable is at a weak bound, but for an infinitesimal.
    fn may_touch(&self, variable: u32, upper: bool) -> bool {
        let entry = self.tableau.variable(variable);
        entry.bound(upper).is_some_and(|bound| bound.tag != STRICT && bound.value.real == entry.value.real)
    }

    /// Adds to the equations that independent variables of the tableau have been fixed. False if a disequation fails.
    fn record_fixed(&mut self, tight: Vec<(u32, Rational)>, budget: &Budget) -> Result<bool, Stop> {
        for (variable, value) in tight {
            budget.check()?;
            let mut row = match &self.origins[variable as usize] {
                Origin::Slot(slot) => Row::difference(*slot, &value),
                Origin::Slack(origin) => origin.minus(&Row::from_rationals(&[], &value, |slot| slot)),
            };
            self.equations.resolve(&mut row, budget)?;
            if !self.equations.equate(row, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn column(&self, slot: u32) -> Option<u32> {
        self.column_of.get(slot as usize).copied().filter(|variable| *variable != NONE)
    }

    /// The variable of the tableau for a parameter, which is made if need be.
    #[inline]
    fn enter(&mut self, slot: u32) -> u32 {
        self.column(slot).unwrap_or_else(|| {
            let variable = self.tableau.add_variable();
            self.set_column(slot, variable);
            variable
        })
    }

    /// Notes that the newest variable of the tableau stands for a slot.
    #[inline]
    fn set_column(&mut self, slot: u32, variable: u32) {
        if slot as usize >= self.column_of.len() {
            self.column_of.resize(slot as usize + 16, NONE);
        }
        self.column_of[slot as usize] = variable;
        self.origins.push(Origin::Slot(slot));
    }

    #[inline]
    fn in_tableau(&mut self, row: &Row) -> Row {
        row.renamed(|slot| self.enter(slot))
    }
}

/// A bound drawn in by an infinitesimal, whether or not it is strict.
#[inline]
fn inner_bound(value: Rational, upper: bool, strict: bool) -> Bound {
    Bound { value: Delta::new(value, if upper { -1 } else { 1 }), tag: if strict { STRICT } else { 0 } }
}
