//! Text to terms and back, in both of Harrop's dialects, with places and diagnostics.
//!
//! [`decode`] turns bytes into text, [`Sources`] keeps it, a [`Reader`] gives its sentences as [`Term`]s, and
//! [`write`](fn@write) turns a term into text again. No input causes a panic, and no term is too deep to handle.
//!
//! ```
//! use harrop_syntax::{Dialect, Operators, WriteOptions, read_goal, write};
//!
//! let operators = Operators::new(Dialect::Harrop);
//! let goal = read_goal("0<X^2+3*Y≤0.250", 0, Dialect::Harrop, &operators)?;
//! let mut options = WriteOptions::new(Dialect::Harrop, &operators);
//! options.spacing = true;
//! options.variables = &goal.variables;
//! assert_eq!(write(&goal.term, &options), "0 < X^2 + 3*Y =< 0.25");
//! # Ok::<(), harrop_syntax::Diagnostic>(())
//! ```

mod characters;
mod decode;
mod diagnostic;
mod dialect;
mod lexer;
mod operators;
mod reader;
mod source;
mod term;
mod writer;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use dialect::Dialect;
pub use lexer::MAX_EXPONENT;
pub use operators::{Operators, is_chained_comparison};
pub use reader::{DoubleQuotes, MAX_NESTING, Reader, Sentence, read_goal, read_number, sentence_end};
pub use source::{Place, Sources, Span};
pub use term::{Name, Term, TermKind};
pub use writer::{WriteOptions, quote_atom, write, write_float, write_rational};
