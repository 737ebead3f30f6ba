//! A quick way through small expressions over floats and small integers. It gives up at anything unusual, errors
//! included, and the evaluator proper then starts afresh.

use harrop_logic::Term;

use crate::compile::IntegerOp;
use crate::term::{Heap, View, Word};

#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    Integer(i64),
    Float(f64),
}

/// An expression as it was written.
#[derive(Clone)]
pub(super) enum Tree {
    Input(usize),
    Constant(Scalar),
    Unary(fn(f64) -> f64, Box<Tree>),
    Binary(IntegerOp, Box<[Tree; 2]>),
}

const DEEPEST: u32 = 16;
/// Integers up to this size are floats exactly.
const EXACT: u64 = 1 << 53;

impl Tree {
    pub(super) fn of(term: &Term) -> Option<Tree> {
        Tree::within(term, DEEPEST)
    }

    fn within(term: &Term, depth: u32) -> Option<Tree> {
        let inner = |term| Tree::within(term, depth.checked_sub(1)?);
        Some(match (term, term.arguments()) {
            (Term::Var(var), _) => Tree::Input(var.0 as usize),
            (Term::Number(value), _) => Tree::Constant(integer(value.as_rational()?.to_i64()?)?),
            (Term::Float(bits), _) => Tree::Constant(Scalar::Float(f64::from_bits(*bits))),
            (Term::Tree(name, _), [operand]) => Tree::Unary(float_function(name)?, Box::new(inner(operand)?)),
            (Term::Tree(name, _), [left, right]) => {
                Tree::Binary(operator(name)?, Box::new([inner(left)?, inner(right)?]))
            }
            _ => return None,
        })
    }

    /// The value in the Prolog dialect.
    pub(super) fn value(&self, heap: &Heap, inputs: &[Word]) -> Option<Scalar> {
        match self {
            Tree::Input(at) => value_of(heap, inputs[*at], 6),
            Tree::Constant(value) => Some(*value),
            Tree::Unary(function, operand) => finite(function(operand.value(heap, inputs)?.float()?)),
            Tree::Binary(op, operands) => {
                apply(*op, operands[0].value(heap, inputs)?, operands[1].value(heap, inputs)?)
            }
        }
    }
}

/// The value of a variable, which may be an expression itself.
fn value_of(heap: &Heap, term: Word, depth: u32) -> Option<Scalar> {
    let term = heap.deref(term);
    match term.view() {
        View::Integer(value) => Some(Scalar::Integer(value)),
        View::Compound(functor) if let (name, 2) = heap.symbols.parts(functor) => {
            let operand = |at| value_of(heap, heap.argument(term, at), depth.checked_sub(1)?);
            apply(operator(heap.symbols.text(name))?, operand(0)?, operand(1)?)
        }
        _ => heap.as_float(term).map(Scalar::Float),
    }
}

fn operator(name: &str) -> Option<IntegerOp> {
    match name {
        "+" => Some(IntegerOp::Add),
        "-" => Some(IntegerOp::Subtract),
        "*" => Some(IntegerOp::Multiply),
        "/" => Some(IntegerOp::Divide),
        _ => None,
    }
}

fn float_function(name: &str) -> Option<fn(f64) -> f64> {
    match name {
        "sqrt" => Some(f64::sqrt),
        "float" => Some(std::convert::identity),
        _ => None,
    }
}

fn apply(op: IntegerOp, left: Scalar, right: Scalar) -> Option<Scalar> {
    if let (Scalar::Integer(left), Scalar::Integer(right)) = (left, right) {
        return integer(op.apply(left, right)?);
    }
    let (left, right) = (left.float()?, right.float()?);
    finite(match op {
        IntegerOp::Add => left + right,
        IntegerOp::Subtract => left - right,
        IntegerOp::Multiply => left * right,
        _ => left / right,
    })
}

fn integer(value: i64) -> Option<Scalar> {
    Word::integer(value).map(|_| Scalar::Integer(value))
}

fn finite(value: f64) -> Option<Scalar> {
    value.is_finite().then_some(Scalar::Float(value))
}

impl Scalar {
    pub(super) fn float(self) -> Option<f64> {
        match self {
            Scalar::Integer(value) => (value.unsigned_abs() <= EXACT).then_some(value as f64),
            Scalar::Float(value) => Some(value),
        }
    }

    pub(crate) fn word(self, heap: &mut Heap) -> Word {
        match self {
            Scalar::Integer(value) => heap.integer(value),
            Scalar::Float(value) => heap.float(value),
        }
    }
}
