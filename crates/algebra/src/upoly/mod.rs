//! Dense polynomials in one variable over the integers.

mod factor;
mod gcd;
mod hensel;

use crate::sums::Sums;
use crate::{Budget, Int, Poly, Rational, Stop, forward_operator, unlimited};
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

/// A polynomial in one variable over the integers.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UPoly {
    /// Low degree first. The last is not zero.
    coefficients: Vec<Int>,
}

impl UPoly {
    /// From coefficients, low degree first.
    pub fn new(mut coefficients: Vec<Int>) -> Self {
        while coefficients.pop_if(|coefficient| coefficient.is_zero()).is_some() {}
        Self { coefficients }
    }

    /// 0.
    pub fn zero() -> Self {
        Self::default()
    }

    /// 1.
    pub fn one() -> Self {
        Self::new(vec![Int::one()])
    }

    /// The primitive polynomial that is a positive multiple of one with rational coefficients.
    pub fn from_rationals(coefficients: &[Rational]) -> Self {
        let common = coefficients.iter().fold(Int::one(), |common, c| common.lcm(&c.denominator()));
        Self::new(coefficients.iter().map(|c| c.with_parts(|n, d| &common / d * n)).collect()).primitive()
    }

    /// The coefficients, low degree first. Zero has none.
    pub fn coefficients(&self) -> &[Int] {
        &self.coefficients
    }

    /// The degree. It is 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// The coefficient of the highest power.
    pub fn leading_coefficient(&self) -> Int {
        self.coefficients.last().cloned().unwrap_or_default()
    }

    /// The number of bits in the longest coefficient.
    pub fn bits(&self) -> usize {
        self.coefficients.iter().map(Int::bits).max().unwrap_or(0)
    }

    /// The greatest common divisor of the coefficients, never negative.
    pub fn content(&self) -> Int {
        Int::gcd_of(self.coefficients.iter())
    }

    /// This divided by its content, so with the same sign everywhere.
    pub fn primitive(&self) -> Self {
        self.unscale(&self.content())
    }

    /// The primitive multiple with a positive leading coefficient.
    pub fn normalized(&self) -> Self {
        self.unscale(&if self.leading_coefficient().is_negative() { -self.content() } else { self.content() })
    }

    /// The product with an integer.
    pub fn scale(&self, factor: &Int) -> Self {
        Self::new(self.coefficients.iter().map(|c| c * factor).collect())
    }

    /// Divides by a common divisor of the coefficients.
    pub(crate) fn unscale(&self, divisor: &Int) -> Self {
        if divisor.is_one() { self.clone() } else { Self::new(self.coefficients.iter().map(|c| c / divisor).collect()) }
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self::new(self.coefficients.iter().zip(0..).skip(1).map(|(c, k)| c * Int::from(k)).collect())
    }

    /// This at `-x`.
    pub fn reflected(&self) -> Self {
        Self::new(self.coefficients.iter().enumerate().map(|(k, c)| if k % 2 == 1 { -c } else { c.clone() }).collect())
    }

    /// The coefficients in reverse order, which inverts the roots.
    pub fn reversed(&self) -> Self {
        Self::new(self.coefficients.iter().rev().cloned().collect())
    }

    /// The value at a point.
    pub fn evaluate(&self, point: &Rational) -> Rational {
        Rational::new(self.scaled_value(point), point.denominator().pow(self.degree() as u32))
    }

    /// The sign at a point.
    pub fn sign_at(&self, point: &Rational) -> i32 {
        self.scaled_value(point).signum()
    }

    /// The value times the point's denominator to the degree.
    fn scaled_value(&self, point: &Rational) -> Int {
        point.with_parts(|numerator, denominator| {
            let (mut value, mut scale) = (self.leading_coefficient(), Int::one());
            for coefficient in self.coefficients.iter().rev().skip(1) {
                scale.mul_in_place(denominator);
                value.mul_in_place(numerator);
                value.add_product(coefficient, &scale);
            }
            value
        })
    }

    /// The product, unless the budget runs out first.
    pub fn try_mul(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        let (count, bits) = (self.degree() + other.degree() + 1, (self.bits(), other.bits()));
        budget.reserve(count.saturating_mul((bits.0 + bits.1) / 4))?;
        if let ([a], [b]) = (self.coefficients(), other.coefficients()) {
            return Ok(Self::new(vec![a.try_mul(b, budget)?]));
        }
        let mut sums = Sums::new(count, bits);
        for (first, factor) in self.coefficients.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            budget.spend_arithmetic(other.coefficients.len(), bits.0 + bits.1)?;
            sums.add_row(first, factor, &other.coefficients);
        }
        Ok(Self::new((0..count).map(|slot| sums.take(slot)).collect()))
    }

    /// The quotient, if `divisor` is not zero and divides this over the integers.
    pub fn div_exact(&self, divisor: &Self, budget: &Budget) -> Result<Option<Self>, Stop> {
        let Some((leading, rest)) = divisor.coefficients.split_last() else { return Ok(None) };
        // Mignotte's bound on a true quotient stops a failing division before its numbers grow.
        let limit = self.bits() + self.degree() + 2;
        let mut work = Sums::starting(&self.coefficients, self.bits());
        let mut quotient = vec![Int::zero(); self.coefficients.len().saturating_sub(rest.len())];
        for (shift, factor) in quotient.iter_mut().enumerate().rev() {
            let top = work.take(shift + rest.len());
            budget.spend_arithmetic(rest.len(), top.bits())?;
            match top.div_exact(leading) {
                Some(exact) if exact.bits() <= limit => *factor = exact,
                _ => return Ok(None),
            }
            work.add_row(shift, &-&*factor, rest);
        }
        let exact = (0..rest.len().min(self.coefficients.len())).all(|slot| work.take(slot).is_zero());
        Ok(exact.then(|| Self::new(quotient)))
    }

    /// The remainder of `lc^(m - n + 1) * self` by a nonzero `divisor`, where `m` and `n` are their degrees and `lc`
    /// is the divisor's leading coefficient. It is `self` if `m < n`.
    pub fn pseudo_remainder(&self, divisor: &Self, budget: &Budget) -> Result<Self, Stop> {
        let (leading, rest) = divisor.coefficients.split_last().expect("division by zero");
        let (mut work, mut scale) = (self.coefficients.clone(), Int::one());
        for shift in (0..work.len().saturating_sub(rest.len())).rev() {
            work[shift].mul_in_place(&scale);
            scale.mul_in_place(leading);
            let top = -work.pop().unwrap_or_default();
            budget.spend_arithmetic(2 * rest.len(), top.bits())?;
            for (target, coefficient) in work[shift..].iter_mut().zip(rest) {
                target.mul_in_place(leading);
                target.add_product(&top, coefficient);
            }
        }
        Ok(Self::new(work))
    }

    fn zip_with(&self, other: &Self, combine: impl Fn(&Int, &Int) -> Int) -> Self {
        let (a, b, zero) = (&self.coefficients, &other.coefficients, Int::zero());
        let at = |k| combine(a.get(k).unwrap_or(&zero), b.get(k).unwrap_or(&zero));
        Self::new((0..a.len().max(b.len())).map(at).collect())
    }
}

impl Add<&UPoly> for &UPoly {
    type Output = UPoly;
    fn add(self, other: &UPoly) -> UPoly {
        self.zip_with(other, |a, b| a + b)
    }
}

impl Sub<&UPoly> for &UPoly {
    type Output = UPoly;
    fn sub(self, other: &UPoly) -> UPoly {
        self.zip_with(other, |a, b| a - b)
    }
}

impl Mul<&UPoly> for &UPoly {
    type Output = UPoly;
    fn mul(self, other: &UPoly) -> UPoly {
        unlimited(|budget| self.try_mul(other, budget))
    }
}

forward_operator!(UPoly, Add, add, AddAssign, add_assign);
forward_operator!(UPoly, Sub, sub, SubAssign, sub_assign);
forward_operator!(UPoly, Mul, mul, MulAssign, mul_assign);

impl Neg for &UPoly {
    type Output = UPoly;
    fn neg(self) -> UPoly {
        self.scale(&Int::from(-1))
    }
}

impl Neg for UPoly {
    type Output = UPoly;
    fn neg(self) -> UPoly {
        -&self
    }
}

impl fmt::Display for UPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Poly::from_upoly(0, self), f)
    }
}

impl fmt::Debug for UPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
