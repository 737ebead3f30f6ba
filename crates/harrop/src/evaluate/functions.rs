//! The functions of `is/2`. In the Harrop dialect every result is exact; in Prolog's, floats are floats.

use std::cmp::Ordering;

use harrop_algebra::{Budget, Int, Rational, Real, Stop};
use harrop_logic::Term;
use harrop_syntax::Dialect;

use crate::fault::{Fault, Outcome};
use crate::term::Number;

/// A function, given as many operands as its arity says.
pub(crate) type Operation = fn(&[Number], Dialect, &Budget) -> Outcome<Number>;

/// The function with this name and arity.
pub(crate) fn operation(name: &str, arity: usize) -> Option<Operation> {
    Some(match (name, arity) {
        ("+", 2) => |x, _, budget| mixed(x, budget, Real::add, |a, b| a + b),
        ("-", 2) => |x, _, budget| mixed(x, budget, Real::sub, |a, b| a - b),
        ("*", 2) => |x, _, budget| mixed(x, budget, Real::mul, |a, b| a * b),
        ("/", 2) => divide,
        ("^" | "**", 2) => power,
        ("+", 1) => |x, _, _| Ok(x[0].clone()),
        ("-", 1) => |x, _, _| Ok(unary(&x[0], Real::neg, |a| -a)),
        ("abs", 1) => |x, _, _| Ok(unary(&x[0], Real::abs, f64::abs)),
        ("min", 2) => |x, _, _| Ok(x[usize::from(compare(&x[0], &x[1]) == Some(Ordering::Greater))].clone()),
        ("max", 2) => |x, _, _| Ok(x[usize::from(compare(&x[0], &x[1]) == Some(Ordering::Less))].clone()),
        ("sqrt", 1) => square_root,
        ("floor", 1) => |x, _, _| Ok(exact(&x[0])?.floor().into()),
        ("ceiling", 1) => |x, _, _| Ok((-exact(&x[0])?.neg().floor()).into()),
        ("//", 2) => |x, _, _| division(x, |a, b| a.div_rem(b).0),
        ("rem", 2) => |x, _, _| division(x, |a, b| a.div_rem(b).1),
        ("div", 2) => |x, _, _| division(x, Int::div_floor),
        ("mod", 2) => |x, _, _| division(x, Int::mod_floor),
        _ => return None,
    })
}

/// Compares by value, exactly even between a float and an exact number.
pub(crate) fn compare(left: &Number, right: &Number) -> Option<Ordering> {
    match (left, right) {
        (Number::Exact(left), Number::Exact(right)) => Some(left.cmp(right)),
        (Number::Float(left), Number::Float(right)) => left.partial_cmp(right),
        (Number::Float(left), Number::Exact(right)) => {
            Rational::from_f64_exact(*left).map_or(left.partial_cmp(&0.0), |left| Some(Real::from(left).cmp(right)))
        }
        _ => compare(right, left).map(Ordering::reverse),
    }
}

fn mixed(
    operands: &[Number],
    budget: &Budget,
    exactly: fn(&Real, &Real, &Budget) -> Result<Real, Stop>,
    roughly: fn(f64, f64) -> f64,
) -> Outcome<Number> {
    match operands {
        [Number::Exact(left), Number::Exact(right)] => Ok(Number::Exact(exactly(left, right, budget)?)),
        _ => checked(roughly(float(&operands[0]), float(&operands[1]))),
    }
}

fn unary(operand: &Number, exactly: fn(&Real) -> Real, roughly: fn(f64) -> f64) -> Number {
    match operand {
        Number::Exact(value) => Number::Exact(exactly(value)),
        Number::Float(value) => Number::Float(roughly(*value)),
    }
}

fn divide(operands: &[Number], dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    let [Number::Exact(left), Number::Exact(right)] = operands else {
        let divisor = float(&operands[1]);
        return if divisor == 0.0 {
            Err(Fault::evaluation("zero_divisor"))
        } else {
            checked(float(&operands[0]) / divisor)
        };
    };
    let quotient = Number::Exact(left.div(right, budget)?.ok_or_else(|| Fault::evaluation("zero_divisor"))?);
    let rounds =
        dialect == Dialect::Prolog && operands.iter().all(|x| integer(x).is_ok()) && integer(&quotient).is_err();
    if rounds { checked(float(&quotient)) } else { Ok(quotient) }
}

fn power(operands: &[Number], dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    match (&operands[0], integer(&operands[1])) {
        (Number::Exact(base), Ok(exponent)) => {
            base.pow(&exponent, budget)?.map(Number::Exact).ok_or_else(|| Fault::evaluation("zero_divisor"))
        }
        (_, Err(fault)) if dialect == Dialect::Harrop => Err(fault),
        _ => checked(float(&operands[0]).powf(float(&operands[1]))),
    }
}

fn square_root(operands: &[Number], dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    match &operands[0] {
        Number::Exact(value) if dialect == Dialect::Harrop => {
            value.sqrt(budget)?.map(Number::Exact).ok_or_else(|| Fault::evaluation("undefined"))
        }
        value => checked(float(value).sqrt()),
    }
}

fn division(operands: &[Number], apply: fn(&Int, &Int) -> Int) -> Outcome<Number> {
    let (left, right) = (integer(&operands[0])?, integer(&operands[1])?);
    if right.is_zero() { Err(Fault::evaluation("zero_divisor")) } else { Ok(apply(&left, &right).into()) }
}

fn float(number: &Number) -> f64 {
    match number {
        Number::Exact(value) => value.to_f64(),
        Number::Float(value) => *value,
    }
}

fn checked(value: f64) -> Outcome<Number> {
    match value {
        _ if value.is_nan() => Err(Fault::evaluation("undefined")),
        _ if value.is_infinite() => Err(Fault::evaluation("float_overflow")),
        _ => Ok(Number::Float(value)),
    }
}

fn exact(number: &Number) -> Outcome<Real> {
    match number {
        Number::Exact(value) => Ok(value.clone()),
        Number::Float(value) => {
            Rational::from_f64_exact(*value).map(Real::from).ok_or_else(|| Fault::evaluation("undefined"))
        }
    }
}

fn integer(number: &Number) -> Outcome<Int> {
    match number {
        Number::Exact(value) => match value.as_rational().filter(|value| value.is_integer()) {
            Some(value) => Ok(value.numerator()),
            None => Err(Fault::wrong_type("integer", Term::Number(value.clone()))),
        },
        Number::Float(value) => Err(Fault::wrong_type("integer", Term::Float(value.to_bits()))),
    }
}
