//! Sparse polynomials in several variables over the integers.

mod dense_resultant;
mod factor;
mod gcd;
mod lift;
mod monomial;
mod product;
mod resultant;
mod substitute;

pub use monomial::Monomial;

use crate::{Int, UPoly, forward_operator};
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::sync::Arc;

/// A polynomial over the integers in variables numbered by `u32`. Cloning takes constant time.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly {
    /// Strictly descending, with no zero coefficient.
    terms: Arc<[Term]>,
}

pub(crate) type Term = (Monomial, Int);

impl Poly {
    /// 0.
    pub fn zero() -> Self {
        Self::default()
    }

    /// 1.
    pub fn one() -> Self {
        Self::constant(Int::one())
    }

    /// A constant.
    pub fn constant(value: Int) -> Self {
        Self::term(Monomial::one(), value)
    }

    /// A variable.
    pub fn variable(variable: u32) -> Self {
        Self::term(Monomial::power(variable, 1), Int::one())
    }

    /// A single term.
    pub fn term(monomial: Monomial, coefficient: Int) -> Self {
        if coefficient.is_zero() { Self::zero() } else { Self { terms: Arc::new([(monomial, coefficient)]) } }
    }

    /// The sum of terms in any order.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, Int)>) -> Self {
        let mut terms: Vec<Term> = terms.into_iter().collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1.add_in_place(&next.1);
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Self::from_sorted(terms)
    }

    pub(crate) fn from_sorted(terms: Vec<Term>) -> Self {
        debug_assert!(terms.is_sorted_by(|a, b| a.0 > b.0) && terms.iter().all(|term| !term.1.is_zero()));
        if terms.is_empty() { Self::zero() } else { Self { terms: terms.into() } }
    }

    /// The terms, greatest monomial first.
    #[inline]
    pub fn terms(&self) -> &[(Monomial, Int)] {
        &self.terms
    }

    /// The number of terms.
    #[expect(clippy::len_without_is_empty, reason = "that test is `is_zero`")]
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Whether this is 1.
    pub fn is_one(&self) -> bool {
        matches!(self.terms(), [(monomial, coefficient)] if monomial.is_one() && coefficient.is_one())
    }

    /// Whether no variable occurs.
    pub fn is_constant(&self) -> bool {
        self.main_variable().is_none()
    }

    /// Whether the total degree is at most 1.
    pub fn is_linear(&self) -> bool {
        self.terms.iter().all(|term| term.0.total_degree() <= 1)
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<Int> {
        self.is_constant().then(|| self.constant_term())
    }

    /// The term without variables.
    pub fn constant_term(&self) -> Int {
        self.terms.last().filter(|term| term.0.is_one()).map_or_else(Int::zero, |term| term.1.clone())
    }

    /// The highest variable that occurs.
    pub fn main_variable(&self) -> Option<u32> {
        Some(self.terms.first()?.0.powers().next()?.0)
    }

    /// The variables that occur, ascending.
    pub fn variables(&self) -> Vec<u32> {
        self.degrees().into_iter().map(|p| p.0).collect()
    }

    /// The variables that occur, ascending, each with its degree.
    pub fn degrees(&self) -> Vec<(u32, u32)> {
        let powers = self.terms.iter().flat_map(|term| term.0.powers());
        let Some(main) = self.main_variable() else { return Vec::new() };
        if main < 32 {
            let mut table = [0; 32];
            powers.for_each(|(variable, exponent)| table[variable as usize] = exponent.max(table[variable as usize]));
            return (0..=main).zip(table).filter(|p| p.1 > 0).collect();
        }
        let mut degrees: Vec<_> = powers.collect();
        degrees.sort_unstable_by_key(|p| (p.0, !p.1));
        degrees.dedup_by_key(|p| p.0);
        degrees
    }

    /// Whether a variable occurs.
    pub fn contains(&self, variable: u32) -> bool {
        self.main_variable() >= Some(variable) && self.terms.iter().any(|term| term.0.degree(variable) > 0)
    }

    /// The degree in a variable. It is 0 for the zero polynomial.
    pub fn degree(&self, variable: u32) -> u32 {
        let candidates = if self.main_variable() <= Some(variable) { 1 } else { self.len() };
        self.terms.iter().take(candidates).map(|term| term.0.degree(variable)).max().unwrap_or(0)
    }

    /// The highest total degree of a term.
    pub fn total_degree(&self) -> u32 {
        self.terms.iter().map(|term| term.0.total_degree()).max().unwrap_or(0)
    }

    /// The number of bits in the longest coefficient.
    pub fn bits(&self) -> usize {
        self.terms.iter().map(|term| term.1.bits()).max().unwrap_or(0)
    }

    /// The sign of the first term.
    pub fn leading_sign(&self) -> i32 {
        self.terms.first().map_or(0, |term| term.1.signum())
    }

    /// The coefficients of the powers of a variable, from 0 to its degree.
    pub fn coefficients(&self, variable: u32) -> Vec<Self> {
        let mut groups = vec![Vec::new(); self.degree(variable) as usize + 1];
        for (monomial, coefficient) in self.terms() {
            groups[monomial.degree(variable) as usize].push((monomial.with_degree(variable, 0), coefficient.clone()));
        }
        groups.into_iter().map(Self::from_sorted).collect()
    }

    /// The sum of `coefficients[k] * variable^k`.
    pub fn from_coefficients(variable: u32, coefficients: &[Self]) -> Self {
        Self::from_terms(coefficients.iter().enumerate().rev().flat_map(|(k, coefficient)| {
            let power = Monomial::power(variable, k as u32);
            coefficient.terms.iter().map(move |term| (term.0.times(&power), term.1.clone()))
        }))
    }

    /// The coefficient of one power of a variable.
    pub fn coefficient(&self, variable: u32, exponent: u32) -> Self {
        let matching = self.terms.iter().filter(|term| term.0.degree(variable) == exponent);
        Self::from_sorted(matching.map(|term| (term.0.with_degree(variable, 0), term.1.clone())).collect())
    }

    /// The coefficient of the highest power of a variable.
    pub fn leading_coefficient(&self, variable: u32) -> Self {
        self.coefficient(variable, self.degree(variable))
    }

    /// What is left without the highest power of a variable.
    pub fn reductum(&self, variable: u32) -> Self {
        let degree = self.degree(variable);
        Self::from_sorted(self.terms.iter().filter(|term| term.0.degree(variable) < degree).cloned().collect())
    }

    /// The partial derivative.
    pub fn derivative(&self, variable: u32) -> Self {
        let terms = self.terms.iter().filter_map(|(monomial, coefficient)| {
            let exponent = monomial.degree(variable);
            let lowered = monomial.with_degree(variable, exponent.checked_sub(1)?);
            Some((lowered, coefficient * Int::from(i64::from(exponent))))
        });
        Self::from_sorted(terms.collect())
    }

    /// The product with an integer.
    pub fn scale(&self, factor: &Int) -> Self {
        match factor.to_i64() {
            Some(0) => Self::zero(),
            Some(1) => self.clone(),
            _ => self.map_coefficients(|coefficient| coefficient * factor),
        }
    }

    /// The greatest common divisor of the coefficients, never negative.
    pub fn content(&self) -> Int {
        Int::gcd_of(self.terms.iter().map(|term| &term.1))
    }

    /// This divided by its content, so with the same sign everywhere.
    pub fn primitive(&self) -> Self {
        self.unscale(&self.content())
    }

    /// The primitive multiple whose first term is positive.
    pub fn normalized(&self) -> Self {
        self.unscale(&if self.leading_sign() < 0 { -self.content() } else { self.content() })
    }

    /// Divides by a common divisor of the coefficients.
    pub(crate) fn unscale(&self, divisor: &Int) -> Self {
        if divisor.is_one() { self.clone() } else { self.map_coefficients(|coefficient| coefficient / divisor) }
    }

    fn map_coefficients(&self, map: impl Fn(&Int) -> Int) -> Self {
        Self { terms: self.terms.iter().map(|term| (term.0.clone(), map(&term.1))).collect() }
    }

    /// The dense form, if at most one variable occurs.
    pub fn to_upoly(&self) -> Option<UPoly> {
        let variable = self.main_variable().unwrap_or(0);
        if !self.terms.iter().all(|term| term.0.powers().all(|p| p.0 == variable)) {
            return None;
        }
        let mut coefficients = vec![Int::zero(); self.degree(variable) as usize + 1];
        self.terms.iter().for_each(|term| coefficients[term.0.total_degree() as usize] = term.1.clone());
        Some(UPoly::new(coefficients))
    }

    /// A dense polynomial, in the given variable.
    pub fn from_upoly(variable: u32, poly: &UPoly) -> Self {
        let present = poly.coefficients().iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        Self::from_sorted(present.map(|(k, c)| (Monomial::power(variable, k as u32), c.clone())).collect())
    }

    fn merge(&self, other: &Self, subtract: bool) -> Self {
        if other.is_zero() {
            return self.clone();
        }
        let (mut a, mut b) = (self.terms(), other.terms());
        let mut terms = Vec::with_capacity(a.len() + b.len());
        let signed = |term: &Term| (term.0.clone(), if subtract { -&term.1 } else { term.1.clone() });
        while let (Some(x), Some(y)) = (a.first(), b.first()) {
            let order = x.0.cmp(&y.0);
            let term = match order {
                Ordering::Greater => x.clone(),
                Ordering::Less => signed(y),
                Ordering::Equal => (x.0.clone(), if subtract { &x.1 - &y.1 } else { &x.1 + &y.1 }),
            };
            if !term.1.is_zero() {
                terms.push(term);
            }
            (a, b) = (&a[usize::from(order.is_ge())..], &b[usize::from(order.is_le())..]);
        }
        terms.extend_from_slice(a);
        terms.extend(b.iter().map(signed));
        Self::from_sorted(terms)
    }
}

impl Add<&Poly> for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        if self.is_zero() { other.clone() } else { self.merge(other, false) }
    }
}

impl Sub<&Poly> for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self.merge(other, true)
    }
}

forward_operator!(Poly, Add, add, AddAssign, add_assign);
forward_operator!(Poly, Sub, sub, SubAssign, sub_assign);
forward_operator!(Poly, Mul, mul, MulAssign, mul_assign);

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        self.map_coefficients(|coefficient| -coefficient)
    }
}

impl Neg for Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        -&self
    }
}

impl From<Int> for Poly {
    fn from(value: Int) -> Self {
        Self::constant(value)
    }
}

impl From<i64> for Poly {
    fn from(value: i64) -> Self {
        Self::constant(value.into())
    }
}

/// Writes `3*x1^2*x0 - 1`.
impl fmt::Display for Poly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, (monomial, coefficient)) in self.terms.iter().enumerate() {
            let signs = if i == 0 { ["", "-"] } else { [" + ", " - "] };
            f.write_str(signs[usize::from(coefficient.is_negative())])?;
            match coefficient.abs() {
                size if monomial.is_one() => write!(f, "{size}")?,
                size if size.is_one() => write!(f, "{monomial:?}")?,
                size => write!(f, "{size}*{monomial:?}")?,
            }
        }
        if self.is_zero() { f.write_str("0") } else { Ok(()) }
    }
}

impl fmt::Debug for Poly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
