//! The instruction set.

use harrop_syntax::Dialect;

use crate::database::PredicateId;
use crate::machine::TableStep;
use crate::term::{Functor, Word};

/// A register. A call's arguments are in the first ones.
pub(crate) type Register = u16;
/// A place in [`Code::instructions`](super::Code).
pub(crate) type Address = u32;
/// A slot of the current frame.
pub(crate) type Slot = u16;

/// Up to four registers, of which those marked in `new` are written, not read.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed)]
pub(crate) struct Operands {
    pub(crate) registers: [Register; 4],
    /// The count in the low half, and in the high half a bit for each register.
    shape: u8,
}

/// One step of the machine. A `u32` with no other explanation is an index into one of the tables of `Code`.
///
/// The integer instructions jump `bail` instructions ahead unless their operands and result are small integers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Move(Register, Register),
    /// Each pair is a target and a source.
    Move2([(Register, Register); 2]),
    Move3([(Register, Register); 3]),
    Load(Register, Slot),
    Load2([(Register, Slot); 2]),
    Load3([(Register, Slot); 3]),
    /// Makes a frame, and saves `count` registers in its first slots.
    Allocate {
        size: Slot,
        count: u8,
        registers: [Register; 6],
    },
    Save {
        first: Slot,
        count: u8,
        registers: [Register; 6],
    },

    PutVariable(Register),
    PutConstant(Register, Word),
    PutStored(Register, u32),
    PutStructure(Register, Functor, Operands),
    /// As `PutStructure`, with the operands in `Code::wide`.
    PutWide(Register, Functor, u32),
    GetConstant(Register, Word),
    GetValue(Register, Register),
    GetStructure(Register, Functor, Operands),
    /// `GetStructure` with two arguments, both new.
    GetPair(Register, Functor, Register, Register),
    /// `GetStructure` with two arguments, the second of them new.
    GetPairWithFirst(Register, Functor, Register, Register),
    GetWide(Register, Functor, u32),

    Add {
        target: Register,
        left: Register,
        right: Register,
        bail: u32,
    },
    AddConstant {
        target: Register,
        left: Register,
        right: i32,
        bail: u32,
    },
    Subtract {
        target: Register,
        left: Register,
        right: Register,
        bail: u32,
    },
    Integer {
        op: IntegerOp,
        target: Register,
        left: Register,
        right: Register,
        bail: u32,
    },
    IntegerConstant {
        op: IntegerOp,
        target: Register,
        left: Register,
        right: i32,
        bail: u32,
    },
    /// `accept` has a bit for each of less, equal and greater.
    Compare {
        accept: u8,
        left: Register,
        right: Register,
        bail: u32,
    },
    CompareConstant {
        accept: u8,
        left: Register,
        right: i32,
        bail: u32,
    },
    /// Runs one of `Code::jobs`.
    Solve(u32),
    /// Calls a built-in predicate in place: its number, its site and its arguments.
    Builtin(u16, u32, Operands),

    /// Calls a predicate from a site.
    Call(PredicateId, u32),
    Execute(PredicateId, u32),
    /// Gives the frame up, and then does as `Execute`.
    LastCall(PredicateId, u32),
    Proceed,
    /// Gives the frame up, and then does as `Proceed`.
    Return,
    Jump(Address),
    Fail,
    Barrier(Register),
    Cut,
    CutTo(Register),

    /// Branches on a register by one of `Code::switches`.
    Switch(Register, u32),
    /// Branches on a register: if it has the functor, and if it is unbound. Otherwise goes on to a `Switch`.
    SwitchOnFunctor {
        register: Register,

        functor: Functor,
        matched: Address,
        unbound: Address,
    },
    /// Copies an argument of the compound in a register, for a test.
    Peek {
        target: Register,
        compound: Register,
        index: u16,
    },
    /// Branches by one of `Code::outcomes`, as the next three do: less, equal or greater.
    Order(Register, Register, u32),
    OrderConstant(Register, i32, u32),
    /// The same term, or terms that no binding makes equal.
    Identity(Register, Register, u32),
    /// A variable without constraints, a small integer, an atom or a compound.
    Kind(Register, u32),
    /// Makes a choice point that saves this many registers and resumes at the next instruction.
    Try(u16, Address),
    Retry(Address),
    Trust(Address),
    /// Picks clauses by their indexes. The matching `Retry…` follows each of these three.
    Indexed(PredicateId),
    RetryIndexed(PredicateId),
    /// Tries the assumed clauses and then, unless there are none, the program's, which follow.
    Assumed {
        predicate: PredicateId,
        only: bool,
    },
    RetryAssumed {
        predicate: PredicateId,
        only: bool,
    },
    /// Binds register 1 to the place of each clause that may match the head in register 0.
    Enumerate,
    RetryEnumerate,
    /// Calls a built-in predicate on the argument registers.
    BuiltinEntry(u16),
    /// `call/N`, with this many extra arguments.
    CallGoal(u16, Option<Dialect>),
    Table(TableStep),
    /// Counts a step of a fair search.
    Tick,

    OpenForall,
    /// Makes a variable of the open `forall`; with `true` it ranges over the numbers.
    Universal(Register, bool),
    CloseScope,
    /// Assumes one of `Code::assumed`, closed over the tuple in the register.
    Assume(Register, u32),
    /// Drops this many assumed clauses.
    Discharge(u32),

    /// Goes over to native code.
    Native,
    /// The goal is proved.
    Succeed,
    /// The goal has no more proofs.
    Exhausted,
}

const _: () = assert!(size_of::<Instruction>() == 16);

/// An operation on two small integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IntegerOp {
    Add,
    Subtract,
    Multiply,
    /// `/`, where it leaves no remainder.
    Divide,
    Quotient,
    Modulo,
    Remainder,
    Min,
    Max,
    /// The absolute value of the difference.
    Distance,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl IntegerOp {
    /// The result, unless it takes more than machine integers to find. The operands have at most 60 bits.
    #[inline(always)]
    pub(crate) fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            IntegerOp::Add => Some(left + right),
            IntegerOp::Subtract => Some(left - right),
            IntegerOp::Multiply => left.checked_mul(right),
            IntegerOp::Divide => (left.checked_rem(right)? == 0).then(|| left / right),
            IntegerOp::Quotient => left.checked_div(right),
            IntegerOp::Modulo => {
                let remainder = left.checked_rem(right)?;
                Some(if remainder != 0 && (remainder ^ right) < 0 { remainder + right } else { remainder })
            }
            IntegerOp::Remainder => left.checked_rem(right),
            IntegerOp::Min => Some(left.min(right)),
            IntegerOp::Max => Some(left.max(right)),
            IntegerOp::Distance => Some((left - right).abs()),
            IntegerOp::And => Some(left & right),
            IntegerOp::Or => Some(left | right),
            IntegerOp::Xor => Some(left ^ right),
            IntegerOp::ShiftLeft => (0..62).contains(&right).then(|| left.checked_mul(1 << right))?,
            IntegerOp::ShiftRight => (0..64).contains(&right).then(|| left >> right),
        }
    }
}

impl Operands {
    /// The operands, each with whether it is new, if there are at most four.
    pub(crate) fn new(operands: &[(Register, bool)]) -> Option<Operands> {
        let (mut registers, mut shape) = ([0; 4], operands.len() as u8);
        for (at, (register, new)) in operands.iter().enumerate() {
            *registers.get_mut(at)? = *register;
            shape |= u8::from(*new) << (4 + at);
        }
        Some(Operands { registers, shape })
    }

    #[inline(always)]
    pub(crate) fn iter(self) -> impl Iterator<Item = (Register, bool)> + Clone {
        let (registers, shape) = (self.registers, self.shape);
        let packed = registers.iter().rev().fold(0, |packed, register| packed << 16 | u64::from(*register));
        (0..shape & 7).map(move |at| ((packed >> (16 * at)) as Register, shape >> (4 + at) & 1 == 1))
    }
}
