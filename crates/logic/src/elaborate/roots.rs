//! `root(P, K)`: a real algebraic number, written as a literal.

use harrop_algebra::{Budget, Rational, Real, grow};
use harrop_syntax::{self as syntax, TermKind};

use super::Elaborator;
use crate::{Function, Term};

/// Loading has no deadline, so a literal is held to these sizes, and to this many steps of root isolation.
const MAX_DEGREE: usize = 1000;
const MAX_BITS: usize = 1 << 24;
const FUEL: u64 = 20_000_000;

/// Coefficients, the lowest degree first, with no zero at the end.
type Polynomial = Vec<Rational>;

enum Refusal {
    NoPolynomial,
    TooLarge,
}

impl Elaborator<'_> {
    /// The number that a term names, if it is `root/2` of a polynomial in `x` and a whole number.
    pub(super) fn root(&mut self, term: &syntax::Term) -> Option<Term> {
        let ("root", [written, rank]) = term.functor()? else { return None };
        let rank = match &rank.kind {
            TermKind::Number(rank) if rank.is_integer() => rank.to_i64().and_then(|rank| usize::try_from(rank).ok()),
            _ => return None,
        };
        let root = match polynomial(written) {
            Err(Refusal::NoPolynomial) => return None,
            _ if !written.subterms().any(|part| part.is_atom("x")) => return None,
            Err(Refusal::TooLarge) => None,
            Ok(coefficients) => match rank.filter(|rank| (1..coefficients.len()).contains(rank)) {
                Some(rank) => Real::root(&coefficients, rank, &Budget::unlimited().with_fuel(FUEL)).ok(),
                None => Some(None),
            },
        };
        if root.is_none() {
            let help = format!("the degree may be at most {MAX_DEGREE}, and less where the coefficients are long");
            self.error("this polynomial is too large for `root/2`", written.span, help);
        }
        // A root that does not exist has no value, just like `1/0`.
        let no_value = || Term::apply(Function::Divide, [Term::integer(1), Term::integer(0)]);
        Some(root.flatten().map_or_else(no_value, Term::Number))
    }
}

fn polynomial(term: &syntax::Term) -> Result<Polynomial, Refusal> {
    let constant = |value: Rational| trimmed(vec![value]);
    grow(|| match (&term.kind, term.functor()) {
        (TermKind::Number(value) | TermKind::Float(_, Some(value)), _) => Ok(constant(value.clone())),
        (_, Some(("x", []))) => Ok(vec![Rational::zero(), Rational::one()]),
        (_, Some(("-", [only]))) => Ok(negated(polynomial(only)?)),
        (_, Some(("+", [left, right]))) => Ok(sum(polynomial(left)?, polynomial(right)?)),
        (_, Some(("-", [left, right]))) => Ok(sum(polynomial(left)?, negated(polynomial(right)?))),
        (_, Some(("*", [left, right]))) => product(&polynomial(left)?, &polynomial(right)?),
        (_, Some(("/", [left, right]))) => match &polynomial(right)?[..] {
            [divisor] => product(&polynomial(left)?, &[divisor.recip()]),
            _ => Err(Refusal::NoPolynomial),
        },
        (_, Some(("^" | "**", [base, exponent]))) => match (polynomial(base)?, &polynomial(exponent)?[..]) {
            (_, []) => Ok(constant(Rational::one())),
            (_, [exponent]) if !exponent.is_integer() => Err(Refusal::NoPolynomial),
            (base, [exponent]) if !exponent.is_negative() => power(base, exponent),
            (base, [exponent]) if base.len() == 1 => power(constant(base[0].recip()), &exponent.abs()),
            _ => Err(Refusal::NoPolynomial),
        },
        _ => Err(Refusal::NoPolynomial),
    })
}

fn trimmed(mut coefficients: Polynomial) -> Polynomial {
    while coefficients.pop_if(|last| last.is_zero()).is_some() {}
    coefficients
}

fn negated(coefficients: Polynomial) -> Polynomial {
    coefficients.into_iter().map(|coefficient| -coefficient).collect()
}

fn sum(mut left: Polynomial, right: Polynomial) -> Polynomial {
    left.resize(left.len().max(right.len()), Rational::zero());
    for (total, coefficient) in left.iter_mut().zip(&right) {
        *total = &*total + coefficient;
    }
    trimmed(left)
}

fn product(left: &[Rational], right: &[Rational]) -> Result<Polynomial, Refusal> {
    let longest = |factor: &[Rational]| factor.iter().map(Rational::bits).max().unwrap_or(0);
    let length = (left.len() + right.len()).saturating_sub(1);
    if length > MAX_DEGREE + 1 || length * (longest(left) + longest(right)) > MAX_BITS {
        return Err(Refusal::TooLarge);
    }
    let mut result = vec![Rational::zero(); length];
    for (degree, factor) in left.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
        for (total, coefficient) in result[degree..].iter_mut().zip(right) {
            *total = &*total + &(factor * coefficient);
        }
    }
    Ok(trimmed(result))
}

fn power(base: Polynomial, exponent: &Rational) -> Result<Polynomial, Refusal> {
    let exponent = exponent.to_i64().ok_or(Refusal::TooLarge)?;
    let mut result = vec![Rational::one()];
    for bit in (0..=exponent.ilog2()).rev() {
        result = product(&result, &result)?;
        if exponent >> bit & 1 == 1 {
            result = product(&result, &base)?;
        }
    }
    Ok(result)
}
