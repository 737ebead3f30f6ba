//! The constraint systems of Harrop, each behind [`harrop_logic::ConstraintSystem`].
//!
//! [`Rh`] is the paper's RH: finite trees whose leaves may be real numbers. [`Cft`] is Smolka and Treinen's feature
//! trees. [`laws`] checks that a system, one of these or your own, keeps its side of the contract.

mod cft;
mod groups;
pub mod laws;
mod rh;

pub use cft::Cft;
pub use rh::Rh;
