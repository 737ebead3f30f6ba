//! Linear solving and quantifier elimination over the reals for Harrop.

mod formula;
pub mod linear;

pub use formula::{Formula, Interval, Model};
