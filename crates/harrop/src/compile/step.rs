//! A clause as a straight line of steps over numbered values.
//!
//! A value is defined by the first step that mentions it.

use harrop_logic::Sort;
use harrop_syntax::Span;
use smallvec::{SmallVec, smallvec};

use super::{IntegerOp, Task};
use crate::database::PredicateId;
use crate::term::{Functor, Stored, Word};

pub(super) type Value = u32;

pub(super) enum Step {
    Variable(Value),
    Unify(Value, Value),
    Constant(Value, Word),
    Stored(Value, Stored),
    Structure(Value, Functor, Vec<Value>),
    Solve(Box<Solve>),
    Builtin { number: u16, arguments: Vec<Value>, span: Span, commits: bool },
    Call(Call),
    Fail,
    Barrier(Value),
    Cut,
    CutTo(Value),
    OpenForall,
    Universal(Value, Sort),
    CloseScope,
    Assume(Value, u32),
    Discharge(u32),
}

pub(super) struct Call {
    pub(super) predicate: PredicateId,
    pub(super) arguments: Vec<Value>,
    pub(super) span: Span,
    /// The callee may cut this clause.
    pub(super) commits: bool,
    /// Not a last call even at the end of the clause, so that an error inside can be traced to it.
    pub(super) keeps_frame: bool,
}

pub(super) struct Solve {
    pub(super) task: Task,
    pub(super) inputs: Vec<Value>,
    pub(super) output: Option<Value>,
    /// What does the task's work where all inputs are small integers.
    pub(super) shortcut: Option<Shortcut>,
    pub(super) braces: bool,
    pub(super) span: Span,
}

pub(super) enum Shortcut {
    /// Computes the output.
    Output(Integers),
    Unify(Value, Integers),
    /// With a bit for each of less, equal and greater.
    Compare(u8, Integers, Integers),
}

/// An expression over small integers.
pub(super) enum Integers {
    Input(Value),
    Constant(i64),
    Apply(IntegerOp, Box<[Integers; 2]>),
}

impl Step {
    pub(super) fn values(&self) -> SmallVec<[Value; 8]> {
        match self {
            Step::Variable(value)
            | Step::Constant(value, _)
            | Step::Stored(value, _)
            | Step::Barrier(value)
            | Step::CutTo(value)
            | Step::Universal(value, _)
            | Step::Assume(value, _) => smallvec![*value],
            Step::Unify(left, right) => smallvec![*left, *right],
            Step::Structure(value, _, arguments) => arguments.iter().chain([value]).copied().collect(),
            Step::Solve(solve) => solve.inputs.iter().chain(&solve.output).copied().collect(),
            Step::Builtin { arguments, .. } | Step::Call(Call { arguments, .. }) => arguments[..].into(),
            Step::Fail | Step::Cut | Step::OpenForall | Step::CloseScope | Step::Discharge(_) => SmallVec::new(),
        }
    }

    pub(super) fn commits(&self) -> bool {
        match self {
            Step::Cut | Step::CutTo(_) => true,
            Step::Builtin { commits, .. } | Step::Call(Call { commits, .. }) => *commits,
            _ => false,
        }
    }
}
