//! Text to terms and back, in both of Harrop's dialects, with places and diagnostics.

mod decode;
mod diagnostic;
mod dialect;
mod operators;
mod source;
mod term;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use dialect::Dialect;
pub use operators::Operators;
pub use source::{Place, Sources, Span};
pub use term::{Name, Term, TermKind};
