//! Real algebraic numbers as a person writes them, and the signs of sums.

use harrop_algebra::{Algebraic, Int, Rational, Real};
use harrop_syntax::{Term, TermKind};

use super::binary;

/// Squares of numbers up to this are taken out from under a square root.
const LARGEST_FACTOR: i64 = 1000;

pub(super) fn number(value: &Real) -> Term {
    match value {
        Real::Rational(value) => Term::number(value.clone()),
        Real::Algebraic(value) => match value.coefficients() {
            [c, b, a] => quadratic(a, b, c, value.index() == 1),
            _ => reify_root(value),
        },
    }
}

/// An irrational number as `root(P, K)`, whatever its degree. Elaboration reads that back as the number itself.
pub fn reify_root(value: &Algebraic) -> Term {
    let monomials = value.coefficients().iter().enumerate().rev().filter(|(_, coefficient)| !coefficient.is_zero());
    let polynomial = monomials.map(|(degree, coefficient)| match degree {
        0 => Term::number(coefficient.clone()),
        1 => scaled(coefficient, Term::atom("x")),
        _ => scaled(coefficient, binary("^", Term::atom("x"), Term::number(degree as i64))),
    });
    binary("root", sum(polynomial), Term::number(value.index() as i64 + 1))
}

/// The smaller or the larger root of `a*x^2 + b*x + c`, as `sqrt(2)`, `1 - sqrt(3)/2` or `(1 + sqrt(5))/2`.
fn quadratic(a: &Int, b: &Int, c: &Int, larger: bool) -> Term {
    let (outside, inside) = split_square(b * b - Int::from(4) * a * c);
    let twice = Int::from(2) * a;
    let centre = Rational::new(-b, twice.clone());
    let offset = Rational::new(if larger { outside } else { -outside }, twice.abs());
    let radical = Term::compound("sqrt", vec![Term::number(inside)]);
    let both =
        |number, radical| sum(if larger && centre.is_negative() { [radical, number] } else { [number, radical] });
    if centre.is_integer() {
        let offset = divided(scaled(&offset.numerator(), radical), offset.denominator());
        return if centre.is_zero() { offset } else { both(Term::number(centre.clone()), offset) };
    }
    let common = centre.denominator().lcm(&offset.denominator());
    let whole = |part: &Rational| part.numerator() * common.div_floor(&part.denominator());
    divided(both(Term::number(whole(&centre)), scaled(&whole(&offset), radical)), common.clone())
}

/// `(s, d)` with `s^2 * d` equal to a positive number, and `d` free of small squares.
fn split_square(mut inside: Int) -> (Int, Int) {
    let mut outside = Int::one();
    for factor in 2..=LARGEST_FACTOR {
        while inside.residue((factor * factor) as u64) == 0 {
            inside = inside.div_floor(&Int::from(factor * factor));
            outside *= Int::from(factor);
        }
    }
    // What is left may still be a small number times a large square, as that of 1009*sqrt(2) is.
    for small in (2..=LARGEST_FACTOR).filter(|&small| inside.residue(small as u64) == 0).map(Int::from) {
        let root = inside.div_floor(&small).isqrt();
        if &root * &root * &small == inside {
            return (outside * root, small);
        }
    }
    (outside, inside)
}

fn scaled(factor: &Int, term: Term) -> Term {
    match factor.to_i64() {
        Some(1) => term,
        Some(-1) => Term::compound("-", vec![term]),
        _ => binary("*", Term::number(factor.clone()), term),
    }
}

fn divided(term: Term, divisor: Int) -> Term {
    if divisor.is_one() { term } else { binary("/", term, Term::number(divisor)) }
}

/// The sum of some terms, with `A - 3*B` for `A + -3*B`.
pub(super) fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
    let join = |total, mut term| binary(if strip_sign(&mut term) { "-" } else { "+" }, total, term);
    terms.into_iter().reduce(join).unwrap_or_else(|| Term::number(0))
}

/// The negation of a term, with `-3*X` for `-(3*X)`.
pub(super) fn negation(mut term: Term) -> Term {
    let first = first_factor(&mut term);
    *first = match std::mem::replace(first, Term::var(0)) {
        Term { kind: TermKind::Number(ref value), .. } if value.signum() > 0 => Term::number(-value),
        other => Term::compound("-", vec![other]),
    };
    term
}

/// Takes the minus sign off a term's first factor, if there is one.
fn strip_sign(term: &mut Term) -> bool {
    let first = first_factor(term);
    match &mut first.kind {
        TermKind::Number(value) if value.is_negative() => *value = value.abs(),
        TermKind::Compound(name, operands) if &**name == "-" && operands.len() == 1 => *first = operands.remove(0),
        _ => return false,
    }
    true
}

fn first_factor(mut term: &mut Term) -> &mut Term {
    while matches!(term.functor(), Some(("*" | "/", [_, _]))) {
        let TermKind::Compound(_, operands) = &mut term.kind else { unreachable!("a product is a compound") };
        term = &mut operands[0];
    }
    term
}
