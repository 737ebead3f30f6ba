//! Harrop: Prolog's clauses, "what if" and "for all" goals, and exact constraints on trees and real numbers.

mod builtins;
mod compile;
mod database;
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
