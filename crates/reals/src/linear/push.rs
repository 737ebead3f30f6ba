//! Repair without pivots, along lines of two variables.
//!
//! Pivoting along a chain of n constraints such as `x + 3 <= y` leaves n rows of n terms. Here a move that breaks
//! such a line is passed on to its other variable instead, as in Cotton and Maler, "Fast and flexible difference
//! constraint propagation for DPLL(T)" (2006). That costs the chain's length and leaves the rows as they are.

use super::delta::Delta;
use super::row::ratio;
use super::tableau::Tableau;
use std::collections::VecDeque;

impl Tableau {
    /// Tries to satisfy a violated line by moving one of its variables, and others in turn. Either that breaks no
    /// bound, or all is put back.
    pub fn push(&mut self, target: u32, first: u32) -> bool {
        let (mut waiting, mut moves) = (VecDeque::from([(target, first)]), Vec::new());
        let is_repaired = 'search: loop {
            let Some((index, variable)) = waiting.pop_front() else { break true };
            let Some(change) = self.remedy(index, variable) else { continue };
            // To come back to the target is to go round a cycle.
            if (index == target && !moves.is_empty()) || moves.len() > 4 * self.lines.len() {
                break false;
            }
            self.shift(variable, &change, false);
            moves.push((variable, change));
            let entry = self.variable(variable);
            if entry.is_violated() || !entry.value.is_simple() {
                break false;
            }
            for &index in &entry.column {
                let line = &self.lines[index as usize];
                match line.row.terms[..] {
                    _ if !self.variable(line.basic).is_violated() => {}
                    [(one, _), (other, _)] => waiting.push_back((index, if one == variable { other } else { one })),
                    _ => break 'search false,
                }
            }
        };
        if !is_repaired {
            for (variable, change) in moves {
                self.shift(variable, &Delta::default().minus(&change), false);
            }
        }
        is_repaired
    }

    /// The change in a variable that takes a line to the bound that it violates, if it violates one.
    fn remedy(&self, index: u32, variable: u32) -> Option<Delta> {
        let line = &self.lines[index as usize];
        let basic = self.variable(line.basic);
        let bound = basic.bound([false, true].into_iter().find(|upper| basic.violates(*upper))?)?;
        Some(bound.value.minus(&basic.value).times(&ratio(&line.row.denominator, line.row.coefficient(variable))))
    }
}
