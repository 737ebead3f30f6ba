//! Runs several methods in turn, each on a doubling allowance of fuel, until one finishes.
//!
//! Fuel counts steps and not time, so the same method wins on every run. The total cost is within a constant factor
//! of the best method's.

use harrop_algebra::{Budget, Stop};

/// The first allowance. A step is about a microsecond.
const FIRST_FUEL: u64 = 2_000;

/// What came of a turn that did not run out of fuel.
pub(crate) enum Turn<T> {
    Won(T),
    /// The method wants another turn, on the same allowance.
    Continued,
    /// The method has nothing more to offer.
    Withdrawn,
}

pub(crate) struct Portfolio {
    entrants: Vec<Entrant>,
    /// The fuel handed out so far, and the amount at which to give up.
    spent: u64,
    limit: u64,
}

struct Entrant {
    fuel: u64,
    handicap: u64,
    running: bool,
}

impl Portfolio {
    /// A method with twice the handicap gets half the fuel.
    pub fn new(handicaps: impl IntoIterator<Item = u64>) -> Self {
        let entrants =
            handicaps.into_iter().map(|handicap| Entrant { fuel: FIRST_FUEL, handicap, running: true }).collect();
        Self { entrants, spent: 0, limit: u64::MAX }
    }

    pub fn set_handicap(&mut self, method: usize, handicap: u64) {
        self.entrants[method].handicap = handicap;
    }

    /// Gives up after at most this much more fuel.
    pub fn limit(&mut self, fuel: u64) {
        self.limit = self.limit.min(self.spent.saturating_add(fuel));
    }

    /// Calls `turn` with the number of a method and its budget, until one wins or the limit is reached.
    pub fn run<T>(
        &mut self,
        budget: &Budget,
        mut turn: impl FnMut(&mut Self, usize, &Budget) -> Result<Turn<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        while self.spent < self.limit {
            let running = self.entrants.iter().enumerate().filter(|(_, entrant)| entrant.running);
            let Some((method, entrant)) =
                running.min_by_key(|(_, entrant)| entrant.fuel.saturating_mul(entrant.handicap))
            else {
                // A complete method withdraws only if what it needs cannot fit.
                return if self.limit == u64::MAX { Err(Stop::Memory) } else { Ok(None) };
            };
            let fuel = entrant.fuel.min(self.limit - self.spent);
            let allowance = budget.with_fuel(fuel);
            let outcome = turn(self, method, &allowance);
            self.spent += fuel - allowance.fuel_left().unwrap_or(0);
            match outcome {
                Ok(Turn::Won(result)) => return Ok(Some(result)),
                Ok(Turn::Continued) => {}
                Ok(Turn::Withdrawn) | Err(Stop::Memory) => self.entrants[method].running = false,
                Err(Stop::Fuel) => self.entrants[method].fuel = fuel.saturating_mul(2),
                Err(stop) => return Err(stop),
            }
            budget.check()?;
        }
        Ok(None)
    }
}

/// The result of optional work, unless it takes more than this much fuel or asks for more memory than there is.
pub(crate) fn within<T>(
    fuel: u64,
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T, Stop>,
) -> Result<Option<T>, Stop> {
    match work(&budget.with_fuel(fuel)) {
        Err(Stop::Fuel | Stop::Memory) => budget.check().map(|()| None),
        other => other.map(Some),
    }
}
