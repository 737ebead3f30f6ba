//! The functions of `is/2`. In the Harrop dialect every result is exact; in Prolog's, floats are floats.

use std::cmp::Ordering;

use harrop_algebra::{Budget, Int, Rational, Real, Stop};
use harrop_logic::Term;
use harrop_syntax::Dialect;

use super::{floats, integers};
use crate::fault::{Fault, Outcome};
use crate::term::Number;

/// A function, given as many operands as its arity says.
pub(crate) type Operation = fn(&[Number], Dialect, &Budget) -> Outcome<Number>;

/// The largest denominator of an exponent for which a power is worked out exactly.
const LARGEST_ROOT: i64 = 1000;

/// The function with this name and arity.
pub(crate) fn operation(name: &str, arity: usize) -> Option<Operation> {
    Some(match (name, arity) {
        ("+" | "plus", 2) => |x, _, budget| mixed(x, budget, Real::add, |a, b| a + b),
        ("-", 2) => |x, _, budget| mixed(x, budget, Real::sub, |a, b| a - b),
        ("*", 2) => |x, _, budget| mixed(x, budget, Real::mul, |a, b| a * b),
        ("/", 2) => divide,
        ("rdiv", 2) => {
            |x, _, budget| divide(&[rational(&x[0])?.into(), rational(&x[1])?.into()], Dialect::Harrop, budget)
        }
        ("**" | "^" | "pow", 2) => power,
        ("+" | "eval", 1) => |x, _, _| Ok(x[0].clone()),
        ("-", 1) => |x, _, _| Ok(unary(&x[0], Real::neg, |a| -a)),
        ("abs", 1) => |x, _, _| Ok(unary(&x[0], Real::abs, f64::abs)),
        ("sign", 1) => {
            |x, _, _| Ok(unary(&x[0], |a| i64::from(a.signum()).into(), |a| if a == 0.0 { a } else { a.signum() }))
        }
        ("min", 2) => |x, _, _| Ok(extreme(x, Ordering::Less)),
        ("max", 2) => |x, _, _| Ok(extreme(x, Ordering::Greater)),
        ("sqrt", 1) => square_root,
        ("floor", 1) => |x, _, _| Ok(exact(&x[0])?.floor().into()),
        ("ceiling" | "ceil", 1) => |x, _, _| Ok(exact(&x[0])?.ceil().into()),
        ("truncate" | "trunc", 1) => |x, _, _| Ok(truncated(&exact(&x[0])?).into()),
        ("round" | "integer", 1) => |x, _, budget| {
            let value = exact(&x[0])?;
            let half = Rational::new(i64::from(value.signum()).into(), 2.into());
            Ok(truncated(&value.add(&half.into(), budget)?).into())
        },
        ("float_integer_part", 1) => |x, _, _| Ok(unary(&x[0], |a| truncated(a).into(), f64::trunc)),
        ("float_fractional_part", 1) => |x, _, budget| {
            mixed(&[x[0].clone(), unary(&x[0], |a| truncated(a).into(), f64::trunc)], budget, Real::sub, |a, b| a - b)
        },
        ("float", 1) => {
            |x, dialect, _| if dialect == Dialect::Harrop { Ok(x[0].clone()) } else { checked(float(&x[0]), x) }
        }
        ("rational", 1) => |x, _, _| Ok(rational(&Number::Exact(exact(&x[0])?))?.into()),
        ("rationalize", 1) => |x, _, _| rationalize(&x[0]),
        ("numerator", 1) => |x, _, _| Ok(rational(&x[0])?.numerator().into()),
        ("denominator", 1) => |x, _, _| Ok(rational(&x[0])?.denominator().into()),
        ("cmpr", 2) => |x, _, _| Ok(Int::from(exact(&x[0])?.cmp(&exact(&x[1])?) as i64).into()),
        _ => return integers::operation(name, arity).or_else(|| floats::operation(name, arity)),
    })
}

/// Compares by value. An exact number is rounded to be compared with a float, as in arithmetic with one.
pub(crate) fn compare(left: &Number, right: &Number) -> Option<Ordering> {
    match (left, right) {
        (Number::Exact(left), Number::Exact(right)) => Some(left.cmp(right)),
        _ => float(left).partial_cmp(&float(right)),
    }
}

/// Of a float and an exact number that are equal, the float is the result.
fn extreme(operands: &[Number], wanted: Ordering) -> Number {
    let second = match compare(&operands[1], &operands[0]) {
        Some(Ordering::Equal) => matches!(operands[0], Number::Exact(_)),
        Some(order) => order == wanted,
        None => float(&operands[1]).is_nan(),
    };
    operands[usize::from(second)].clone()
}

#[inline]
fn mixed(
    operands: &[Number],
    budget: &Budget,
    exactly: impl Fn(&Real, &Real, &Budget) -> Result<Real, Stop>,
    roughly: impl Fn(f64, f64) -> f64,
) -> Outcome<Number> {
    match operands {
        [Number::Exact(left), Number::Exact(right)] => Ok(Number::Exact(exactly(left, right, budget)?)),
        _ => checked(roughly(float(&operands[0]), float(&operands[1])), operands),
    }
}

fn unary(operand: &Number, exactly: fn(&Real) -> Real, roughly: fn(f64) -> f64) -> Number {
    match operand {
        Number::Exact(value) => Number::Exact(exactly(value)),
        Number::Float(value) => Number::Float(roughly(*value)),
    }
}

fn truncated(value: &Real) -> Int {
    if value.signum() < 0 { value.ceil() } else { value.floor() }
}

fn divide(operands: &[Number], dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    let [Number::Exact(left), Number::Exact(right)] = operands else {
        let (dividend, divisor) = (float(&operands[0]), float(&operands[1]));
        if divisor == 0.0 && dividend != 0.0 && dividend.is_finite() {
            return Err(Fault::evaluation("zero_divisor"));
        }
        return checked(dividend / divisor, operands);
    };
    let quotient = Number::Exact(left.div(right, budget)?.ok_or_else(|| Fault::evaluation("zero_divisor"))?);
    let rounds = dialect == Dialect::Prolog && operands.iter().all(is_integer) && !is_integer(&quotient);
    if rounds { checked(float(&quotient), operands) } else { Ok(quotient) }
}

fn power(operands: &[Number], dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    if let [Number::Exact(base), Number::Exact(Real::Rational(exponent))] = operands {
        let (numerator, denominator) = (exponent.numerator(), exponent.denominator());
        let root = if exponent.is_integer() { Some(base.clone()) } else { root(base, &denominator, dialect, budget)? };
        if let Some(root) = root {
            let result = Number::Exact(root.pow(&numerator, budget)?.ok_or_else(|| Fault::evaluation("zero_divisor"))?);
            let rounds = dialect == Dialect::Prolog && operands.iter().all(is_integer) && !is_integer(&result);
            return if rounds { checked(float(&result), operands) } else { Ok(result) };
        }
    }
    let (base, exponent) = (float(&operands[0]), float(&operands[1]));
    if base == 0.0 && exponent < 0.0 {
        return Err(Fault::evaluation("zero_divisor"));
    }
    floats::inexact("this power", base.powf(exponent), operands, dialect)
}

/// A root of a rational, if the dialect can hold it exactly.
fn root(base: &Real, degree: &Int, dialect: Dialect, budget: &Budget) -> Outcome<Option<Real>> {
    let (Some(base), Some(degree @ ..=LARGEST_ROOT)) = (base.as_rational(), degree.to_i64()) else { return Ok(None) };
    if base.is_negative() && degree % 2 == 0 {
        return Err(Fault::evaluation("undefined"));
    }
    let whole_root = |value: Int| {
        integers::whole_root(&value, degree as u32, budget)
            .map(|root| (root.pow(degree as u32) == value).then_some(root))
    };
    if let (Some(numerator), Some(denominator)) = (whole_root(base.numerator())?, whole_root(base.denominator())?) {
        return Ok(Some(Rational::new(numerator, denominator).into()));
    }
    if dialect == Dialect::Prolog {
        return Ok(None);
    }
    let mut coefficients = vec![Rational::zero(); degree as usize + 1];
    (coefficients[0], coefficients[degree as usize]) = (-base, Rational::one());
    Ok(Real::root(&coefficients, if degree % 2 == 0 { 2 } else { 1 }, budget)?)
}

fn square_root(operands: &[Number], dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    match &operands[0] {
        Number::Exact(value) if dialect == Dialect::Harrop => {
            value.sqrt(budget)?.map(Number::Exact).ok_or_else(|| Fault::evaluation("undefined"))
        }
        value => checked(float(value).sqrt(), operands),
    }
}

/// The first convergent of a float's continued fraction that rounds to it.
fn rationalize(number: &Number) -> Outcome<Number> {
    let Number::Float(value) = number else { return Ok(rational(number)?.into()) };
    let mut rest = rational(&Number::Exact(exact(number)?))?;
    let (mut before, mut last) = ((Int::zero(), Int::one()), (Int::one(), Int::zero()));
    loop {
        let whole = rest.floor();
        let next = (&whole * &last.0 + &before.0, &whole * &last.1 + &before.1);
        let convergent = Rational::new(next.0.clone(), next.1.clone());
        if convergent.to_f64() == *value {
            return Ok(convergent.into());
        }
        (before, last, rest) = (last, next, (rest - Rational::from(whole)).recip());
    }
}

#[inline]
pub(super) fn float(number: &Number) -> f64 {
    match number {
        Number::Exact(value) => small(number).map_or_else(|| value.to_f64(), |value| value as f64),
        Number::Float(value) => *value,
    }
}

/// A float result, which may be infinite or not a number only if an operand was.
#[inline]
pub(super) fn checked(value: f64, operands: &[Number]) -> Outcome<Number> {
    let any = |test: fn(f64) -> bool| operands.iter().any(|operand| matches!(operand, Number::Float(x) if test(*x)));
    match value {
        _ if value.is_nan() && !any(f64::is_nan) => Err(Fault::evaluation("undefined")),
        _ if value.is_infinite() && !any(f64::is_infinite) => Err(Fault::evaluation("float_overflow")),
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

#[inline]
pub(super) fn small(number: &Number) -> Option<i64> {
    if let Number::Exact(Real::Rational(value)) = number { value.to_i64() } else { None }
}

fn is_integer(number: &Number) -> bool {
    matches!(number, Number::Exact(Real::Rational(value)) if value.is_integer())
}

pub(super) fn integer(number: &Number) -> Outcome<Int> {
    match number {
        Number::Exact(Real::Rational(value)) if value.is_integer() => Ok(value.numerator()),
        _ => Err(Fault::wrong_type("integer", term_of(number))),
    }
}

fn rational(number: &Number) -> Outcome<Rational> {
    match number {
        Number::Exact(Real::Rational(value)) => Ok(value.clone()),
        _ => Err(Fault::wrong_type("rational", term_of(number))),
    }
}

pub(super) fn term_of(number: &Number) -> Term {
    match number {
        Number::Exact(value) => Term::Number(value.clone()),
        Number::Float(value) => Term::Float(value.to_bits()),
    }
}
