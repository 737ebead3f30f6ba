//! The language of HH(C) as data: terms, constraints, goals and definite clauses, and what a constraint system owes them.
//!
//! The engine, the constraint systems and the proof checker meet here and share nothing else.

mod formula;
mod goal;
mod system;
mod term;

pub use formula::Formula;
pub use goal::{Argument, Atom, Binder, Clause, Goal, Sort};
pub use system::{ConstraintSystem, Signature, Solution, SolveError, Solved, Witness};
pub use term::{Arguments, Function, Shape, Term, Var};
