//! The primal simplex method on a [`Tableau`]: restoring feasibility, and minimising.
//!
//! Bounds and infinitesimals are as in Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)" (2006).
//! A violated variable is driven to its bound by steps that keep every satisfied bound satisfied. A step that nothing
//! blocks needs no pivot, so most new constraints cost one column. The entering variable is at first the one with the
//! shortest column, which limits fill, then the one with the steepest edge, and after a run of degenerate steps
//! the lowest, which is Bland's rule and ensures an end.

use super::delta::Delta;
use super::flow::Flow;
use super::row::{Row, ratio};
use super::tableau::{Tableau, beyond};
use harrop_algebra::{Budget, Int, Stop};
use smallvec::SmallVec;

/// The number of pivots after which progress matters more than sparsity.
const SPARSE_PIVOTS: u32 = 6;
/// How many edges are measured for a step, where numbers are short and where a pivot costs far more.
const FEW_EDGES: usize = 6;
const MANY_EDGES: usize = 32;
/// The length of a run of degenerate steps that calls for Bland's rule.
const STALL: u32 = 50;
/// A row longer than this is searched from where the last step left off, unless a pivot has changed it.
const LONG_ROW: usize = 32;
/// The number of lines from which pivots along a chain cost more than an attempt to do without.
const MANY_LINES: usize = 24;

/// A basic variable that violates a bound, while each variable of its row stands at the bound that is best for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict {
    pub variable: u32,
    /// Whether the violated bound is the upper one.
    pub upper: bool,
}

/// Why a basic variable cannot be brought within a bound.
pub(super) enum Obstacle {
    Row(Conflict),
    /// The violated bound and then those that are met on the paths from it, as [`Tableau::clashing`] gives them.
    Paths(Vec<(u32, bool)>),
}

/// What the choice of an entering variable remembers.
#[derive(Default)]
struct Pricing {
    pivots: u32,
    degenerate: u32,
    resume: Option<usize>,
}

/// How far a nonbasic variable can go, and the line that stops it if its own bound does not.
struct Limit {
    change: Delta,
    line: Option<u32>,
}

impl Tableau {
    /// Brings every queued variable within its bounds, or finds one that cannot be. That one stays on top of the queue.
    #[inline]
    pub fn repair(&mut self, budget: &Budget) -> Result<Option<Conflict>, Stop> {
        Ok(self.restore(false, budget)?.map(|obstacle| match obstacle {
            Obstacle::Row(conflict) => conflict,
            Obstacle::Paths(_) => unreachable!("only a flow finds paths"),
        }))
    }

    /// The same, and `by_flow` with no pivots along lines of two variables.
    #[inline]
    pub fn restore(&mut self, by_flow: bool, budget: &Budget) -> Result<Option<Obstacle>, Stop> {
        while let Some(&variable) = self.queue.last() {
            for upper in [false, true] {
                if self.variable(variable).violates(upper)
                    && let Some(obstacle) = self.drive(variable, !upper, by_flow, budget)?
                {
                    return Ok(Some(obstacle));
                }
            }
            self.dequeue();
        }
        Ok(None)
    }

    /// The bounds that make a conflict, each as its variable and whether it is the upper one.
    pub fn clashing(&self, conflict: Conflict) -> impl Iterator<Item = (u32, bool)> {
        let terms = self.row(conflict.variable).into_iter().flat_map(|row| &row.terms);
        let others = terms.map(move |(variable, coefficient)| (*variable, conflict.upper == coefficient.is_negative()));
        std::iter::once((conflict.variable, conflict.upper)).chain(others)
    }

    /// Moves a basic variable up or down to the bound that it violates, or tells why it cannot get there.
    fn drive(&mut self, target: u32, up: bool, mut by_flow: bool, budget: &Budget) -> Result<Option<Obstacle>, Stop> {
        let index = self.variable(target).line;
        let mut pricing = Pricing::default();
        loop {
            budget.check()?;
            let row = &self.lines[index as usize].row;
            let Some(position) = self.choose(row, up, &pricing) else {
                return Ok(Some(Obstacle::Row(Conflict { variable: target, upper: !up })));
            };
            let (entering, coefficient) = &row.terms[position];
            let (entering, rises) = (*entering, up != coefficient.is_negative());
            let entry = self.variable(target);
            let bound = entry.bound(!up).expect("the target violates a bound");
            let needed = bound.value.minus(&entry.value).times(&ratio(&row.denominator, coefficient));
            let alone = row.terms.len() <= 3 && self.variable(entering).column.len() == 1;
            let divides = !matches!(&row.terms[..], [(_, a), (_, b)] if a.abs() == b.abs());
            let start = Limit { change: needed, line: Some(index) };
            let limit = self.limit(entering, rises, Some(start), &pricing).expect("the target limits the step");
            if limit.line == Some(index) {
                self.shift(entering, &limit.change, false);
                // Away from the vertices denominators could pile up without end.
                if !alone && divides && !self.variable(entering).value.is_simple() {
                    self.pivot(index, entering);
                }
                return Ok(None);
            }
            if limit.line.is_some() && pricing.pivots == 0 && row.terms.len() <= 2 && self.lines.len() >= MANY_LINES {
                let variables: SmallVec<[u32; 2]> = row.terms.iter().map(|term| term.0).collect();
                if variables.into_iter().rev().any(|variable| self.push(index, variable)) {
                    return Ok(None);
                }
            }
            if by_flow && self.is_edge(&limit) {
                by_flow = false;
                match self.flow(&self.lines[index as usize].row.clone(), Some(target), up, budget)? {
                    Flow::Reached => return Ok(None),
                    Flow::Blocked(bounds) => return Ok(Some(Obstacle::Paths([vec![(target, !up)], bounds].concat()))),
                    Flow::Unbounded | Flow::Undecided => continue,
                }
            }
            self.step(entering, position, &limit, &mut pricing);
        }
    }

    /// The least value of a row of nonbasic variables in a feasible tableau, or `None` if it has none.
    pub fn minimize(&mut self, mut objective: Row, budget: &Budget) -> Result<Option<Delta>, Stop> {
        let mut pricing = Pricing { pivots: SPARSE_PIVOTS, ..Pricing::default() };
        let mut by_flow = true;
        while let Some(position) = self.choose(&objective, false, &pricing) {
            budget.check()?;
            let (entering, rises) = (objective.terms[position].0, objective.terms[position].1.is_negative());
            let Some(limit) = self.limit(entering, rises, None, &pricing) else { return Ok(None) };
            if by_flow && self.is_edge(&limit) {
                by_flow = false;
                match self.flow(&objective, None, false, budget)? {
                    Flow::Blocked(_) => break,
                    Flow::Unbounded => return Ok(None),
                    Flow::Reached | Flow::Undecided => continue,
                }
            }
            self.step(entering, position, &limit, &mut pricing);
            if let Some(definition) = self.row(entering) {
                objective = objective.substituted(entering, definition, |_, _| {});
            }
        }
        Ok(Some(self.evaluate(&objective)))
    }

    /// Whether a step is stopped by a line of two variables.
    fn is_edge(&self, limit: &Limit) -> bool {
        limit.line.is_some_and(|line| self.lines[line as usize].row.terms.len() == 2)
    }

    fn step(&mut self, entering: u32, position: usize, limit: &Limit, pricing: &mut Pricing) {
        self.shift(entering, &limit.change, false);
        pricing.degenerate = if limit.change.is_zero() { pricing.degenerate.saturating_add(1) } else { 0 };
        pricing.resume = limit.line.is_none().then_some(position);
        if let Some(line) = limit.line {
            pricing.pivots = pricing.pivots.saturating_add(1);
            self.pivot(line, entering);
        }
    }

    /// The position of a variable that can move the row up, or down.
    #[inline]
    fn choose(&self, row: &Row, up: bool, pricing: &Pricing) -> Option<usize> {
        let terms = row.terms.as_slice();
        let helps = |at: &usize| self.variable(terms[*at].0).can_move(up != terms[*at].1.is_negative());
        if pricing.degenerate >= STALL {
            return (0..terms.len()).find(helps);
        }
        if let Some(last) = pricing.resume.filter(|_| terms.len() > LONG_ROW) {
            return (0..last).rev().chain((last..terms.len()).rev()).find(helps);
        }
        let candidates = (0..terms.len()).rev().filter(helps);
        if pricing.pivots < SPARSE_PIVOTS {
            candidates.min_by_key(|at| self.variable(terms[*at].0).column.len())
        } else {
            self.steepest(row, candidates)
        }
    }

    /// Of the positions with the largest coefficients, the one whose edge gains most for its length (Goldfarb and
    /// Reid, 1977). Floats only choose here: any of them would be right.
    fn steepest(&self, row: &Row, candidates: impl Iterator<Item = usize>) -> Option<usize> {
        let mut gains: Vec<_> = candidates.map(|at| (relative_size(&row.terms[at].1, &row.denominator), at)).collect();
        let count = if row.denominator.to_i64().is_some() { FEW_EDGES } else { MANY_EDGES };
        if gains.len() > count {
            gains.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
            gains.truncate(count);
        }
        for (gain, at) in &mut gains {
            let variable = row.terms[*at].0;
            let rows = self.variable(variable).column.iter().map(|line| &self.lines[*line as usize].row);
            let rates = rows.map(|row| relative_size(row.coefficient(variable), &row.denominator));
            *gain /= rates.fold(1.0, |sum, rate| sum + rate * rate).sqrt();
        }
        gains.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// The ratio test. Of equal limits `start` wins, then the variable's own bound.
    fn limit(&self, entering: u32, up: bool, start: Option<Limit>, pricing: &Pricing) -> Option<Limit> {
        let entry = self.variable(entering);
        let skipped = start.as_ref().and_then(|limit| limit.line);
        let mut best = start;
        if let Some(bound) = entry.bound(up) {
            let change = bound.value.minus(&entry.value);
            if best.as_ref().is_none_or(|best| beyond(&best.change, &change, up)) {
                best = Some(Limit { change, line: None });
            }
        }
        let rank = |line: u32| {
            let line = &self.lines[line as usize];
            if pricing.degenerate >= STALL { line.basic as usize } else { line.row.terms.len() }
        };
        for &index in entry.column.iter().filter(|index| Some(**index) != skipped) {
            let line = &self.lines[index as usize];
            let (basic, coefficient) = (self.variable(line.basic), line.row.coefficient(entering));
            let rises = up != coefficient.is_negative();
            let Some(bound) = basic.bound(rises).filter(|bound| !beyond(&basic.value, &bound.value, rises)) else {
                continue;
            };
            let rate = ratio(&line.row.denominator, coefficient);
            let real = (&bound.value.real - &basic.value.real) * &rate;
            if best.as_ref().is_some_and(|best| beyond(&real, &best.change.real, up)) {
                continue;
            }
            let change = Delta { real, delta: (&bound.value.delta - &basic.value.delta) * &rate };
            let wins = best.as_ref().is_none_or(|best| {
                beyond(&best.change, &change, up)
                    || (best.change == change
                        && best.line.is_some_and(|line| Some(line) != skipped && rank(index) < rank(line)))
            });
            if wins {
                best = Some(Limit { change, line: Some(index) });
            }
        }
        best
    }
}

/// Roughly `|a / b|`.
#[inline]
fn relative_size(a: &Int, b: &Int) -> f64 {
    match (a.to_i64(), b.to_i64()) {
        (Some(a), Some(b)) => (a as f64 / b as f64).abs(),
        _ => a.rough_quotient(b).abs(),
    }
}
