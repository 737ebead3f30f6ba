//! From clauses to instructions.
//!
//! A predicate is compiled when it is first called. `lower` makes a clause a straight line of steps, moving every
//! choice into an auxiliary predicate; `emit` gives the steps' variables registers and frame slots; `select` builds the
//! tree of tests that picks a call's clauses.

mod arithmetic;
mod code;
mod confine;
mod control;
mod emit;
mod guards;
mod instruction;
mod link;
mod lower;
mod registers;
mod select;
mod step;

pub(crate) use code::{AssumedClause, Code, Job, KeySource, Site, Switch, Task};
pub(crate) use confine::confined;
pub(crate) use instruction::{Address, Instruction, IntegerOp, Operands, Register};
pub(crate) use link::Callee;
