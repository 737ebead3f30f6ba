//! The sparse simplex tableau: rows, columns, bounds, an assignment, and a journal to take changes back.
//!
//! Each *line* defines a basic variable by nonbasic ones. The assignment always satisfies the lines and keeps
//! nonbasic variables within their bounds, though not always at one; a basic variable that may have left its bounds
//! waits in a queue. A line or value is saved at most once between two marks, and never if no mark is taken.

use super::NONE;
use super::delta::Delta;
use super::flow::Slide;
use super::row::{Expander, Row, ratio};
use harrop_algebra::{Int, Rational};
use smallvec::SmallVec;
use std::cell::Cell;

/// How far from its only bound an unconstrained variable is put, so that later constraints find room on both sides.
const HEADROOM: i64 = 1 << 20;

#[derive(Clone, Default)]
pub(super) struct Tableau {
    pub variables: Vec<Variable>,
    pub lines: Vec<Line>,
    pub queue: Vec<u32>,
    journal: Vec<Change>,
    saved_lines: Vec<Line>,
    /// Counts marks. Whatever carries the present number has been saved since the last one.
    epoch: Cell<u64>,
    expander: Expander,
    pub slide: Slide,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub value: Delta,
    /// Lower, then upper.
    bounds: [Option<Bound>; 2],
    /// The line that defines it, if it is basic.
    pub line: u32,
    /// The lines that it occurs in.
    pub column: SmallVec<[u32; 8]>,
    queued: bool,
    saved: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub value: Delta,
    /// For the owner of the tableau.
    pub tag: u32,
}

#[derive(Clone)]
pub(super) struct Line {
    pub basic: u32,
    pub row: Row,
    saved: u64,
}

#[derive(Clone)]
enum Change {
    Value(u32, Delta),
    Bound(u32, bool, Option<Bound>),
    /// The old line is on top of `saved_lines`.
    Line(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TableauMark {
    pub variables: u32,
    lines: u32,
    journal: u32,
}

impl TableauMark {
    /// Whether this mark has no bound that another of the same history lacks.
    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        self.journal <= other.journal
    }
}

impl Variable {
    #[inline]
    pub fn bound(&self, upper: bool) -> Option<&Bound> {
        self.bounds[usize::from(upper)].as_ref()
    }

    /// Whether the value is short of the bound in this direction.
    #[inline]
    pub fn can_move(&self, up: bool) -> bool {
        self.bound(up).is_none_or(|bound| beyond(&bound.value, &self.value, up))
    }

    #[inline]
    pub fn violates(&self, upper: bool) -> bool {
        self.bound(upper).is_some_and(|bound| beyond(&self.value, &bound.value, upper))
    }

    #[inline]
    pub fn is_violated(&self) -> bool {
        self.violates(false) || self.violates(true)
    }

    #[inline]
    fn leave(&mut self, line: u32) {
        if let Some(at) = self.column.iter().rposition(|other| *other == line) {
            self.column.swap_remove(at);
        }
    }
}

/// Whether `a` lies above `b`, or below it if not `up`.
#[inline]
pub(super) fn beyond<T: Ord>(a: &T, b: &T, up: bool) -> bool {
    if up { a > b } else { a < b }
}

impl Tableau {
    #[inline]
    pub fn mark(&self) -> TableauMark {
        self.epoch.set(self.epoch.get() + 1);
        self.position()
    }

    /// The present state, to compare with marks. It cannot be gone back to.
    #[inline]
    pub fn position(&self) -> TableauMark {
        TableauMark {
            variables: self.variables.len() as u32,
            lines: self.lines.len() as u32,
            journal: self.journal.len() as u32,
        }
    }

    /// Goes back to a mark, which was taken with an empty queue.
    pub fn undo(&mut self, mark: TableauMark) {
        *self.epoch.get_mut() += 1;
        while !self.queue.is_empty() {
            self.dequeue();
        }
        while self.journal.len() > mark.journal as usize
            && let Some(change) = self.journal.pop()
        {
            match change {
                Change::Value(variable, value) => self.variables[variable as usize].value = value,
                Change::Bound(variable, upper, bound) => self.restore_bound(variable, upper, bound),
                Change::Line(line) => self.restore_line(line),
            }
        }
        while self.lines.len() > mark.lines as usize {
            let index = self.lines.len() - 1;
            let line = &self.lines[index];
            for (variable, _) in &line.row.terms {
                self.variables[*variable as usize].leave(index as u32);
            }
            let basic = &mut self.variables[line.basic as usize];
            if basic.line == index as u32 {
                basic.line = NONE;
            }
            self.lines.truncate(index);
        }
        self.variables.truncate(mark.variables as usize);
    }

    fn restore_line(&mut self, index: u32) {
        let old = self.saved_lines.pop().expect("a journalled line is saved");
        let line = &mut self.lines[index as usize];
        update_columns(&mut self.variables, index, &line.row, &old.row);
        if self.variables[line.basic as usize].line == index {
            self.variables[line.basic as usize].line = NONE;
        }
        self.variables[old.basic as usize].line = index;
        *line = old;
    }

    #[inline]
    pub fn variable(&self, variable: u32) -> &Variable {
        &self.variables[variable as usize]
    }

    /// The row that defines a variable, if it is basic.
    #[inline]
    pub fn row(&self, variable: u32) -> Option<&Row> {
        self.lines.get(self.variable(variable).line as usize).map(|line| &line.row)
    }

    #[inline]
    pub fn add_variable(&mut self) -> u32 {
        self.variables.push(Variable {
            value: Delta::default(),
            bounds: [None, None],
            line: NONE,
            column: SmallVec::new(),
            queued: false,
            saved: self.epoch.get(),
        });
        self.variables.len() as u32 - 1
    }

    /// Adds a basic variable that equals a row of nonbasic ones.
    pub fn add_slack(&mut self, row: Row) -> u32 {
        let slack = self.add_variable();
        self.variables[slack as usize].value = self.evaluate(&row);
        self.add_line(slack, row);
        slack
    }

    #[inline]
    fn add_line(&mut self, basic: u32, row: Row) -> u32 {
        let index = self.lines.len() as u32;
        for (variable, _) in &row.terms {
            self.variables[*variable as usize].column.push(index);
        }
        self.variables[basic as usize].line = index;
        self.lines.push(Line { basic, row, saved: self.epoch.get() });
        index
    }

    /// Rewrites a row in terms of nonbasic variables.
    #[inline]
    pub fn expand(&mut self, row: &mut Row) {
        let (variables, lines) = (&self.variables, &self.lines);
        let definition = |variable: u32| lines.get(variables[variable as usize].line as usize).map(|line| &line.row);
        if let Some(expanded) = self.expander.expand(row, definition) {
            *row = expanded;
        }
    }

    pub fn evaluate(&self, row: &Row) -> Delta {
        let mut sum = Delta::new(row.constant.clone().into(), 0);
        for (variable, coefficient) in &row.terms {
            sum.add_scaled(&self.variable(*variable).value, &coefficient.clone().into());
        }
        if row.denominator.is_one() { sum } else { sum.times(&ratio(&Int::one(), &row.denominator)) }
    }

    /// A number that can stand for the infinitesimal in a feasible tableau.
    pub fn small_enough(&self) -> Rational {
        let mut small = Rational::one();
        for variable in &self.variables {
            let lower = variable.bound(false).map(|bound| (&bound.value, &variable.value));
            let upper = variable.bound(true).map(|bound| (&variable.value, &bound.value));
            for (low, high) in
                lower.into_iter().chain(upper).filter(|(low, high)| low.delta > high.delta && low.real < high.real)
            {
                let room = (&high.real - &low.real) / (&low.delta - &high.delta);
                if room < small {
                    small = Rational::from(room.recip().ceil()).recip();
                }
            }
        }
        small
    }

    /// Sets a bound, which must not cross the opposite one.
    pub fn set_bound(&mut self, variable: u32, upper: bool, bound: Bound) {
        let old = self.exchange_bound(variable, upper, bound);
        self.journal.push(Change::Bound(variable, upper, old));
    }

    /// The same without the journal: the caller keeps the old bound.
    pub fn exchange_bound(&mut self, variable: u32, upper: bool, bound: Bound) -> Option<Bound> {
        let entry = &self.variables[variable as usize];
        if beyond(&entry.value, &bound.value, upper) {
            if entry.line != NONE {
                self.enqueue(variable);
            } else {
                let target = match entry.column.is_empty() {
                    true => roomy(&bound.value, upper, entry.bound(!upper)),
                    false => bound.value.clone(),
                };
                self.shift(variable, &target.minus(&entry.value), true);
            }
        }
        self.variables[variable as usize].bounds[usize::from(upper)].replace(bound)
    }

    /// Puts back a weaker bound.
    #[inline]
    pub fn restore_bound(&mut self, variable: u32, upper: bool, bound: Option<Bound>) {
        self.variables[variable as usize].bounds[usize::from(upper)] = bound;
    }

    #[inline]
    fn enqueue(&mut self, variable: u32) {
        if !std::mem::replace(&mut self.variables[variable as usize].queued, true) {
            self.queue.push(variable);
        }
    }

    #[inline]
    pub fn dequeue(&mut self) {
        if let Some(variable) = self.queue.pop() {
            self.variables[variable as usize].queued = false;
        }
    }

    /// Adds `change` to a nonbasic variable. If `unchecked`, the basic variables that move with it are queued.
    pub fn shift(&mut self, variable: u32, change: &Delta, unchecked: bool) {
        if change.is_zero() {
            return;
        }
        self.value_mut(variable).add(change);
        for at in 0..self.variable(variable).column.len() {
            let Line { basic, row, .. } = &self.lines[self.variable(variable).column[at] as usize];
            let (basic, rate) = (*basic, ratio(row.coefficient(variable), &row.denominator));
            self.value_mut(basic).add_scaled(change, &rate);
            if unchecked {
                self.enqueue(basic);
            }
        }
    }

    #[inline]
    fn value_mut(&mut self, variable: u32) -> &mut Delta {
        let entry = &mut self.variables[variable as usize];
        if std::mem::replace(&mut entry.saved, self.epoch.get()) != self.epoch.get() {
            self.journal.push(Change::Value(variable, entry.value.clone()));
        }
        &mut entry.value
    }

    /// Makes `entering` the basic variable of a line that it occurs in.
    pub fn pivot(&mut self, index: u32, entering: u32) {
        let Line { basic: leaving, row, .. } = &self.lines[index as usize];
        let (leaving, mut row) = (*leaving, row.clone());
        row.exchange(leaving, row.position(entering).expect("the entering variable occurs in the line"));
        self.variables[entering as usize].leave(index);
        self.variables[entering as usize].line = index;
        self.variables[leaving as usize].line = NONE;
        self.variables[leaving as usize].column.push(index);
        self.replace_line(index, entering, row);
        self.substitute(index);
    }

    /// Adds `row = 0`, for a row of nonbasic variables, by making one of them basic.
    pub fn equate(&mut self, mut row: Row) {
        let cost = |at: &usize| {
            let variable = self.variable(row.terms[*at].0);
            (variable.column.len(), variable.bounds.iter().flatten().count())
        };
        let position = (0..row.terms.len()).rev().min_by_key(cost).expect("the equation has a variable");
        let variable = row.terms[position].0;
        row.solve_for(position);
        let change = self.evaluate(&row).minus(&self.variable(variable).value);
        self.shift(variable, &change, true);
        let index = self.add_line(variable, row);
        self.substitute(index);
        self.enqueue(variable);
    }

    /// Fixes nonbasic variables at values within their bounds, rewriting each line once for them all.
    pub fn fix(&mut self, values: &[(u32, Rational)]) {
        let mut touched = Vec::new();
        for (variable, value) in values {
            let change = Delta::new(value.clone(), 0).minus(&self.variable(*variable).value);
            self.shift(*variable, &change, true);
            touched.extend(std::mem::take(&mut self.variables[*variable as usize].column));
            self.add_line(*variable, Row::from_rationals(&[], value, |variable| variable));
        }
        touched.sort_unstable();
        touched.dedup();
        for index in touched {
            let mut row = self.lines[index as usize].row.clone();
            self.expand(&mut row);
            self.replace_line(index, self.lines[index as usize].basic, row);
        }
    }

    /// Removes the basic variable of a line from all other lines.
    fn substitute(&mut self, source: u32) {
        let basic = self.lines[source as usize].basic;
        while let Some(index) = self.variables[basic as usize].column.pop() {
            let [line, source] = self.lines.get_disjoint_mut([index as usize, source as usize]).expect("two lines");
            let changed = |variable: u32, comes: bool| match comes {
                true => self.variables[variable as usize].column.push(index),
                false => self.variables[variable as usize].leave(index),
            };
            let is_small_change = source.row.denominator.is_one() && 4 * source.row.terms.len() < line.row.terms.len();
            if is_small_change && line.saved == self.epoch.get() {
                line.row.substitute_in_place(basic, &source.row, changed);
            } else {
                let (own, row) = (line.basic, line.row.substituted(basic, &source.row, changed));
                self.replace_line(index, own, row);
            }
        }
    }

    #[inline]
    fn replace_line(&mut self, index: u32, basic: u32, row: Row) {
        let saved = self.epoch.get();
        let old = std::mem::replace(&mut self.lines[index as usize], Line { basic, row, saved });
        if old.saved != saved {
            self.saved_lines.push(old);
            self.journal.push(Change::Line(index));
        }
    }
}

/// Keeps the columns right when the row of a line changes.
fn update_columns(variables: &mut [Variable], line: u32, before: &Row, after: &Row) {
    let mut present = before.terms.iter().map(|term| term.0).peekable();
    for (variable, _) in &after.terms {
        while let Some(gone) = present.next_if(|other| other < variable) {
            variables[gone as usize].leave(line);
        }
        if present.next_if_eq(variable).is_none() {
            variables[*variable as usize].column.push(line);
        }
    }
    present.for_each(|gone| variables[gone as usize].leave(line));
}

/// A simple value well inside a new bound and the opposite one.
fn roomy(bound: &Delta, upper: bool, opposite: Option<&Bound>) -> Delta {
    let Some(Bound { value: opposite, .. }) = opposite else {
        return Delta::new((bound.real.floor() + Int::from(if upper { -HEADROOM } else { HEADROOM })).into(), 0);
    };
    if opposite.real == bound.real {
        return bound.clone();
    }
    let sum = &bound.real + &opposite.real;
    let whole = Rational::from(sum.floor() >> 1);
    let low = if upper { &opposite.real } else { &bound.real };
    Delta::new(if whole > *low { whole } else { sum / Rational::from(2) }, 0)
}
