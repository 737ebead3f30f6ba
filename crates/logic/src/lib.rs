//! The language of HH(C) as data: terms, constraints, goals and definite clauses, and what a constraint system owes them.
//!
//! The engine, the constraint systems and the proof checker meet here and share nothing else.

mod answer;
mod elaborate;
mod formula;
mod goal;
mod lint;
mod reify;
mod system;
mod term;

pub use answer::Answer;
pub use elaborate::{
    Context, Elaborated, data_term, elaborate_clause, elaborate_constraint, elaborate_goal, is_connective,
};
pub use formula::Formula;
pub use goal::{Argument, Atom, Binder, Clause, Goal, Sort};
pub use lint::lint;
pub use reify::{reify_clause, reify_formula, reify_goal, reify_root, reify_term};
pub use system::{ConstraintSystem, Signature, Solution, SolveError, Solved, Witness};
pub use term::{Arguments, Function, Shape, Term, Var};
