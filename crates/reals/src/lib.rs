//! Linear solving and quantifier elimination over the reals for Harrop.

pub mod linear;
