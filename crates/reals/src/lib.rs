//! Formulas over the real numbers: satisfiability, quantifier elimination and short answers, all exact.
//!
//! [`solve`], [`eliminate`], [`simplify`] and [`intervals`] take any [`Formula`], of any degree and with any
//! quantifiers. They end with a result, or with the [`Stop`] of their budget. [`linear`] has the incremental solver
//! for linear constraints.
//!
//! ```
//! use harrop_algebra::{Budget, Poly, Relation};
//! use harrop_reals::{Formula, simplify};
//!
//! // When does x^2 + b*x + c have a root?
//! let [b, c, x] = [0, 1, 2].map(Poly::variable);
//! let has_root = Formula::exists(vec![2], Formula::atom(&x * &x + &b * &x + &c, Relation::Eq));
//! let condition = simplify(&has_root, &Formula::True, &Budget::unlimited())?;
//! assert_eq!(condition, Formula::atom(Poly::from(4) * c - &b * &b, Relation::Le));
//! # Ok::<(), harrop_algebra::Stop>(())
//! ```

mod covering;
mod eliminate;
mod formula;
mod graph;
mod intervals;
pub mod linear;
mod portfolio;
mod race;
mod signs;
mod simplify;
mod solution;
mod solve;
mod substitution;
mod table;
#[cfg(test)]
mod tests;

use harrop_algebra::{Activity, Budget, Stop};

pub use eliminate::eliminate;
pub use formula::{Formula, Interval, Model};
pub use intervals::intervals;
pub use simplify::simplify;
pub use solve::solve;

/// Records the size of the problem in the budget while `work` runs, and leaves it there if the work is stopped.
fn at_work<T>(formula: &Formula, budget: &Budget, work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
    let mut variables: Vec<u32> = formula.atoms().flat_map(|(poly, _)| poly.variables()).collect();
    variables.sort_unstable();
    variables.dedup();
    let degree = formula.atoms().map(|(poly, _)| poly.total_degree()).max().unwrap_or(0);
    let before = budget.activity();
    budget.set_activity(Some(Activity { variables: variables.len(), degree }));
    let result = work()?;
    budget.set_activity(before);
    Ok(result)
}
