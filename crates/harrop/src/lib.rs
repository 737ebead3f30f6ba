//! Harrop: Prolog's clauses, "what if" and "for all" goals, and exact constraints on trees and real numbers.
//!
//! A [`Program`] is loaded once and queried from any thread. Each [`Answer`] is exact: values for some variables, and
//! constraints on the others.
//!
//! ```
//! use harrop::{Program, Rational, Term};
//!
//! let program = Program::new("disc(X, Y) :- X^2 + Y^2 =< 1.")?;
//!
//! // For which X does the disc hold every Y with Y^2 =< 1/2?
//! let answer = program.ask("forall(Y, Y^2 =< 1/2 => disc(X, Y))")?.next().unwrap()?;
//! assert_eq!(program.show(&answer), "X^2 =< 1/2");
//!
//! // Parameters go in as values, and answers come out as data.
//! let three_fifths = Rational::new(3.into(), 5.into());
//! let answer = program.query("disc(X, Y), maximize(Y)").bind("X", three_fifths).run()?.next().unwrap()?;
//! assert_eq!(answer.value("Y"), Some(&Term::from(Rational::new(4.into(), 5.into()))));
//! # Ok::<(), harrop::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | load several files, or keep what queries assert | [`Session`], then [`Session::program`] |
//! | add facts | [`Session::add_fact`], [`Session::load_facts`] |
//! | write a predicate in Rust | [`Session::add_predicate`] |
//! | set limits, or cancel from another thread | [`Question`], [`Solutions::budget`] |
//! | read an answer | [`Answer::bindings`], [`Answer::constraints`], [`Term`], [`Formula`] |
//! | solve over other values than trees and reals | [`ConstraintSystem`], [`Session::add_system`] |

mod builtins;
mod compile;
mod database;
mod embed;
mod error;
mod evaluate;
mod explain;
mod facts;
mod fault;
mod library;
mod load;
mod machine;
mod messages;
mod outline;
mod output;
mod search;
mod session;
mod store;
mod table;
mod term;

pub use embed::{Program, Question, Solutions};
pub use error::{Error, Report};
pub use facts::{CsvOptions, csv_header, csv_row};
pub use harrop_algebra::{Budget, Int, Rational, Real, Relation, Stop};
pub use harrop_logic as logic;
pub use harrop_logic::{Answer, ConstraintSystem, Formula, Term};
pub use harrop_proof as proof;
pub use harrop_syntax as syntax;
pub use harrop_syntax::Dialect;
pub use harrop_systems as systems;
pub use machine::Execution;
pub use outline::PredicateSummary;
pub use search::Search;
pub use session::{Answers, Options, Query, Session, Statistics};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct EmbeddingGuide;
