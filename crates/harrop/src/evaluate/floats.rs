//! The functions whose values are not algebraic. The Harrop dialect has them only where the value is plainly exact.

use std::f64::consts;

use harrop_algebra::{Budget, Int, Real};
use harrop_logic::Term;
use harrop_syntax::Dialect;

use super::functions::{Operation, checked, float, small};
use crate::fault::{Fault, Outcome};
use crate::term::Number;

pub(super) fn operation(name: &str, arity: usize) -> Option<Operation> {
    macro_rules! functions {
        ($($name:literal $arity:literal: $x:pat => $value:expr,)*) => {
            match (name, arity) {
                $(($name, $arity) => Some(|operands, dialect, _| {
                    let $x: [f64; $arity] = std::array::from_fn(|at| float(&operands[at]));
                    inexact($name, $value, operands, dialect)
                }),)*
                ("log", 2) => Some(|x, dialect, budget| {
                    logarithm(&x[0], &x[1], ln(&x[1]) / ln(&x[0]), dialect, budget)
                }),
                ("log", 1) => Some(|x, dialect, _| inexact("log", ln(&x[0]), x, dialect)),
                ("log2", 1) => Some(|x, dialect, budget| logarithm_to(2, f64::log2, &x[0], dialect, budget)),
                ("log10", 1) => Some(|x, dialect, budget| logarithm_to(10, f64::log10, &x[0], dialect, budget)),
                ("inf" | "infinite", 0) => Some(|_, dialect, _| special("inf", f64::INFINITY, dialect)),
                ("nan", 0) => Some(|_, dialect, _| special("nan", f64::NAN, dialect)),
                ("copysign", 2) => Some(|x, _, _| match (&x[0], float(&x[1])) {
                    (Number::Exact(value), sign) => {
                        Ok(Number::Exact(if sign.is_sign_negative() { value.abs().neg() } else { value.abs() }))
                    }
                    (value, sign) => checked(float(value).copysign(sign), x),
                }),
                _ => None,
            }
        };
    }
    functions! {
        "pi" 0: [] => consts::PI,
        "e" 0: [] => consts::E,
        "epsilon" 0: [] => f64::EPSILON,
        "exp" 1: [x] => x.exp(),
        "sin" 1: [x] => x.sin(),
        "cos" 1: [x] => x.cos(),
        "tan" 1: [x] => x.tan(),
        "cot" 1: [x] => if x == 0.0 { f64::NAN } else { x.tan().recip() },
        "asin" 1: [x] => x.asin(),
        "acos" 1: [x] => x.acos(),
        "atan" 1: [x] => x.atan(),
        "acot" 1: [x] => x.recip().atan(),
        "atan" 2: [y, x] => y.atan2(x),
        "atan2" 2: [y, x] => y.atan2(x),
        "sinh" 1: [x] => x.sinh(),
        "cosh" 1: [x] => x.cosh(),
        "tanh" 1: [x] => x.tanh(),
        "asinh" 1: [x] => x.asinh(),
        "acosh" 1: [x] => x.acosh(),
        "atanh" 1: [x] => x.atanh(),
        "erf" 1: [x] => libm::erf(x),
        "erfc" 1: [x] => libm::erfc(x),
        "lgamma" 1: [x] => libm::lgamma(x),
        "nexttoward" 2: [x, y] => libm::nextafter(x, y),
    }
}

/// The value of a function, which was worked out in floats. A 0 or a 1 from operands that are 0 or 1 is exact.
pub(super) fn inexact(name: &str, value: f64, operands: &[Number], dialect: Dialect) -> Outcome<Number> {
    let result = checked(value, operands);
    if dialect == Dialect::Prolog || value.is_nan() || operands.iter().any(|x| matches!(x, Number::Float(_))) {
        return result;
    }
    if (value == 0.0 || value == 1.0) && operands.iter().all(|operand| matches!(small(operand), Some(0 | 1))) {
        return Ok(Int::from(value as i64).into());
    }
    Err(not_exact(name))
}

fn special(name: &str, value: f64, dialect: Dialect) -> Outcome<Number> {
    if dialect == Dialect::Prolog { Ok(Number::Float(value)) } else { Err(not_exact(name)) }
}

fn not_exact(name: &str) -> Box<Fault> {
    let message = format!(
        "{name} has no exact value here, and numbers are exact; write a decimal for it, or compute it in a .pl file"
    );
    Fault::explained(Term::tree("evaluation_error", [Term::atom("inexact")]), message)
}

/// The natural logarithm, also of a rational too large for a float. It is not a number where there is none.
fn ln(number: &Number) -> f64 {
    let of_integer = |value: Int| {
        let dropped = value.bits().saturating_sub(1000);
        (value >> dropped).to_f64().ln() + dropped as f64 * consts::LN_2
    };
    match number {
        Number::Exact(Real::Rational(value)) if value.signum() > 0 && value.bits() > 1000 => {
            of_integer(value.numerator()) - of_integer(value.denominator())
        }
        _ if float(number) == 0.0 => f64::NAN,
        _ => float(number).ln(),
    }
}

fn logarithm_to(base: i64, direct: fn(f64) -> f64, of: &Number, dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    let value = Some(direct(float(of))).filter(|value| value.is_finite());
    logarithm(&Int::from(base).into(), of, value.unwrap_or_else(|| ln(of) / (base as f64).ln()), dialect, budget)
}

/// A logarithm is exact where it is an integer.
fn logarithm(base: &Number, of: &Number, value: f64, dialect: Dialect, budget: &Budget) -> Outcome<Number> {
    let nearest = Int::from(value.round() as i64);
    if let (Number::Exact(base), Number::Exact(of), Dialect::Harrop) = (base, of, dialect)
        && (value - value.round()).abs() < 1e-6
        && base.pow(&nearest, budget)?.as_ref() == Some(of)
    {
        return Ok(nearest.into());
    }
    inexact("log", value, &[base.clone(), of.clone()], dialect)
}
