//! The library for other programs: an immutable [`Program`], its queries, and data and predicates that come from Rust.

mod foreign;
mod program;
mod question;
mod values;

pub(crate) use foreign::{BUILTINS, Foreign};
pub use program::Program;
pub use question::{Question, Solutions};
