//! The arithmetic under the satisfiability solver: each true or false atom is a bound on a variable of a tableau.

use super::sat::Literal;
use crate::linear::delta::Delta;
use crate::linear::tableau::{Bound, Tableau, beyond};
use harrop_algebra::{Budget, Rational, Stop};

#[derive(Default)]
pub(super) struct Theory {
    /// Never marked, so pivots outlast backtracking.
    pub tableau: Tableau,
    /// By Boolean variable.
    pub meanings: Vec<Meaning>,
    /// Each replaced bound, after the place in the solver's trail of the literal that replaced it.
    replaced: Vec<(usize, u32, bool, Option<Bound>)>,
}

pub(super) enum Meaning {
    None,
    /// A variable of the tableau is at least this.
    AtLeast(u32, Delta),
    /// If true, variables of the tableau have these values.
    Pins(Vec<(u32, Rational)>),
}

impl Theory {
    /// Takes in a true literal. Returns the negations of the literals that clash, if it crosses a bound.
    pub fn assert(&mut self, literal: Literal, place: usize) -> Option<Vec<Literal>> {
        match &self.meanings[literal.variable()] {
            Meaning::AtLeast(variable, least) => {
                let mut value = least.clone();
                if literal.is_negated() {
                    value.delta -= Rational::one();
                }
                self.bound(*variable, literal.is_negated(), value, literal, place)
            }
            Meaning::Pins(pins) if !literal.is_negated() => pins.clone().into_iter().find_map(|(variable, value)| {
                let mut bound = |upper| self.bound(variable, upper, Delta::new(value.clone(), 0), literal, place);
                bound(false).or_else(|| bound(true))
            }),
            _ => None,
        }
    }

    fn bound(&mut self, variable: u32, upper: bool, value: Delta, why: Literal, place: usize) -> Option<Vec<Literal>> {
        let entry = self.tableau.variable(variable);
        if let Some(opposite) = entry.bound(!upper).filter(|opposite| beyond(&opposite.value, &value, upper)) {
            return Some(vec![!why, !Literal(opposite.tag)]);
        }
        if entry.bound(upper).is_none_or(|old| beyond(&old.value, &value, upper)) {
            let old = self.tableau.exchange_bound(variable, upper, Bound { value, tag: why.0 });
            self.replaced.push((place, variable, upper, old));
        }
        None
    }

    /// The negations of literals that cannot hold together, if there are such.
    pub fn check(&mut self, budget: &Budget) -> Result<Option<Vec<Literal>>, Stop> {
        let Some(conflict) = self.tableau.repair(budget)? else { return Ok(None) };
        let bounds = self.tableau.clashing(conflict).filter_map(|(v, upper)| self.tableau.variable(v).bound(upper));
        Ok(Some(bounds.map(|bound| !Literal(bound.tag)).collect()))
    }

    /// Withdraws the literals from a place in the trail on.
    pub fn backtrack(&mut self, place: usize) {
        while let Some((_, variable, upper, old)) = self.replaced.pop_if(|entry| entry.0 >= place) {
            self.tableau.restore_bound(variable, upper, old);
        }
    }

    /// The truth value of an atom that takes no pivot.
    pub fn phase(&self, variable: usize) -> Option<bool> {
        let Meaning::AtLeast(variable, least) = &self.meanings[variable] else { return None };
        Some(self.tableau.variable(*variable).value >= *least)
    }
}
