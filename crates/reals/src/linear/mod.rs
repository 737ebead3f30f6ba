//! Linear arithmetic over the reals.
//!
//! [`LinearStore`] holds a conjunction of linear constraints that grows and shrinks with a search.
//! [`eliminate`], [`simplify`] and [`solve`] take any formula whose atoms are linear.
//!
//! ```
//! use harrop_algebra::{Budget, Rational, Relation};
//! use harrop_reals::linear::{LinearExpr, LinearStore};
//!
//! let budget = Budget::unlimited();
//! let mut store = LinearStore::default();
//! let mut sum = LinearExpr::variable(0);
//! sum.add_term(1, &Rational::one());
//! assert!(store.post(&LinearExpr::variable(0), Relation::Ge, &budget)?);
//! assert!(store.post(&LinearExpr::variable(1), Relation::Ge, &budget)?);
//! let mark = store.mark();
//! assert!(store.post(&sum, Relation::Le, &budget)?);
//! assert_eq!(store.value(0), Some(Rational::zero()));
//! store.undo(mark);
//! assert_eq!(store.value(0), None);
//! # Ok::<(), harrop_algebra::Stop>(())
//! ```

mod delta;
mod equations;
mod expr;
mod flow;
mod formulas;
mod push;
mod row;
mod simplex;
mod store;
mod tableau;
#[cfg(test)]
mod tests;

pub use expr::LinearExpr;
pub use formulas::{eliminate, simplify, solve};
pub use store::{LinearStore, Mark};

/// The index that stands for none.
const NONE: u32 = u32::MAX;
