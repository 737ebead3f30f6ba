//! The functions on integers.

use harrop_algebra::{Budget, Int, Stop};

use super::functions::{Operation, integer, term_of};
use crate::fault::{Fault, Outcome};
use crate::term::Number;

pub(super) fn operation(name: &str, arity: usize) -> Option<Operation> {
    Some(match (name, arity) {
        ("//", 2) => |x, _, _| division(x, |a, b| a.div_rem(b).0),
        ("rem", 2) => |x, _, _| division(x, |a, b| a.div_rem(b).1),
        ("div", 2) => |x, _, _| division(x, Int::div_floor),
        ("mod", 2) => |x, _, _| division(x, Int::mod_floor),
        ("gcd", 2) => |x, _, _| binary(x, Int::gcd),
        ("lcm", 2) => |x, _, _| binary(x, Int::lcm),
        ("/\\", 2) => |x, _, _| binary(x, |a, b| a & b),
        ("\\/", 2) => |x, _, _| binary(x, |a, b| a | b),
        ("xor", 2) => |x, _, _| binary(x, |a, b| a ^ b),
        ("\\", 1) => |x, _, _| Ok((!integer(&x[0])?).into()),
        ("<<", 2) => |x, _, budget| shift(&integer(&x[0])?, &integer(&x[1])?, budget),
        (">>", 2) => |x, _, budget| shift(&integer(&x[0])?, &-integer(&x[1])?, budget),
        ("succ", 1) => |x, _, _| Ok((integer(&x[0])? + Int::one()).into()),
        ("msb", 1) => |x, _, _| Ok(count(positive(&x[0])?.bits() - 1)),
        ("lsb", 1) => |x, _, _| Ok(count(positive(&x[0])?.trailing_zeros())),
        ("popcount", 1) => |x, _, _| {
            let mut words = Vec::new();
            natural(&x[0])?.write_words(&mut words);
            Ok(count(words.iter().map(|word| word.count_ones() as usize).sum()))
        },
        ("getbit", 2) => |x, _, budget| {
            let shifted = shift(&natural(&x[0])?, &-natural(&x[1])?, budget)?;
            Ok(count(integer(&shifted)?.is_odd().into()))
        },
        ("powm", 3) => modular_power,
        ("max_integer", 0) => |_, _, _| Ok(Int::from(i64::MAX).into()),
        ("min_integer", 0) => |_, _, _| Ok(Int::from(i64::MIN).into()),
        ("max_tagged_integer", 0) => |_, _, _| Ok(Int::from((1 << 59) - 1).into()),
        ("min_tagged_integer", 0) => |_, _, _| Ok(Int::from(-(1 << 59)).into()),
        _ => return None,
    })
}

fn count(value: usize) -> Number {
    Int::from(value as i64).into()
}

fn natural(number: &Number) -> Outcome<Int> {
    let value = integer(number)?;
    if value.is_negative() { Err(Fault::wrong_type("not_less_than_zero", term_of(number))) } else { Ok(value) }
}

pub(super) fn positive(number: &Number) -> Outcome<Int> {
    let value = integer(number)?;
    if value.signum() > 0 { Ok(value) } else { Err(Fault::wrong_type("not_less_than_one", term_of(number))) }
}

fn binary(operands: &[Number], apply: fn(&Int, &Int) -> Int) -> Outcome<Number> {
    Ok(apply(&integer(&operands[0])?, &integer(&operands[1])?).into())
}

fn division(operands: &[Number], apply: fn(&Int, &Int) -> Int) -> Outcome<Number> {
    let (left, right) = (integer(&operands[0])?, integer(&operands[1])?);
    if right.is_zero() { Err(Fault::evaluation("zero_divisor")) } else { Ok(apply(&left, &right).into()) }
}

/// Shifts to the left, or to the right by a negative distance.
fn shift(value: &Int, distance: &Int, budget: &Budget) -> Outcome<Number> {
    let places = distance.abs().to_i64().map_or(usize::MAX, |places| places as usize);
    if distance.is_negative() || value.is_zero() {
        return Ok((value >> places.min(value.bits() + 1)).into());
    }
    // The result is held three times over on its way to the heap.
    budget.reserve(places / 2)?;
    Ok((value << places).into())
}

fn modular_power(operands: &[Number], _: harrop_syntax::Dialect, budget: &Budget) -> Outcome<Number> {
    let (mut base, mut exponent, modulus) = (natural(&operands[0])?, natural(&operands[1])?, positive(&operands[2])?);
    let mut result = Int::one().mod_floor(&modulus);
    while !exponent.is_zero() {
        budget.check()?;
        if exponent.is_odd() {
            result = (&result * &base).mod_floor(&modulus);
        }
        (base, exponent) = ((&base * &base).mod_floor(&modulus), exponent >> 1);
    }
    Ok(result.into())
}

/// The root of this degree, rounded towards zero, by Newton's method from above.
pub(crate) fn whole_root(value: &Int, degree: u32, budget: &Budget) -> Result<Int, Stop> {
    let magnitude = value.abs();
    if magnitude.bits() <= degree as usize {
        return Ok(i64::from(value.signum()).into());
    }
    let mut root = Int::one() << magnitude.bits().div_ceil(degree as usize);
    while root.try_pow(degree.into(), budget)? > magnitude {
        budget.check()?;
        let sum = &root * &Int::from(i64::from(degree) - 1) + magnitude.div_floor(&root.pow(degree - 1));
        root = sum.div_floor(&i64::from(degree).into());
    }
    Ok(if value.is_negative() { -root } else { root })
}
