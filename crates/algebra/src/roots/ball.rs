//! Floating-point enclosures in midpoint-radius form (Rump, BIT 39, 1999).

use crate::{Int, Rational};
use std::ops::{Add, Mul};

/// The numbers within `radius` of `middle`. After an overflow the radius is infinite or not a number, and then no
/// sign is certain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub(crate) middle: f64,
    pub(crate) radius: f64,
}

/// Twice the relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON;
/// Covers the roundings made in computing a radius.
const INFLATION: f64 = 1.0 + 8.0 * f64::EPSILON;
/// Covers underflow, and is large enough that its own square is not subnormal, which would be slow.
const FLOOR: f64 = 1e-150;

impl Ball {
    pub(crate) const ZERO: Self = Self::exact(0.0);
    pub(crate) const ONE: Self = Self::exact(1.0);

    pub(crate) const fn exact(value: f64) -> Self {
        Self { middle: value, radius: 0.0 }
    }

    /// Encloses a number that was rounded to the nearest float, with `error` before that.
    #[inline]
    fn rounded(middle: f64, error: f64) -> Self {
        Self { middle, radius: (error + middle.abs() * ROUNDING) * INFLATION + FLOOR }
    }

    /// Encloses an interval whose ends may each have been rounded once.
    pub(crate) fn spanning(low: f64, high: f64) -> Self {
        Self::rounded(0.5 * low + 0.5 * high, 0.5 * (high - low) + low.abs().max(high.abs()) * ROUNDING)
    }

    /// The sign, if it is certain and not zero.
    #[inline]
    pub(crate) fn sign(self) -> Option<i32> {
        (self.middle.abs() > self.radius).then_some(if self.middle < 0.0 { -1 } else { 1 })
    }

    /// The sign of `self - other`, if it is certain and not zero.
    pub(crate) fn compare(self, other: Self) -> Option<i32> {
        (self + Self { middle: -other.middle, ..other }).sign()
    }

    #[inline]
    pub(crate) fn pow(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self,
            _ if exponent % 2 == 1 => (self * self).pow(exponent / 2) * self,
            _ => (self * self).pow(exponent / 2),
        }
    }

    /// The value here of a polynomial, low degree first.
    #[inline]
    pub(crate) fn evaluate(self, coefficients: &[Self]) -> Self {
        coefficients.iter().rev().copied().reduce(|value, c| value * self + c).unwrap_or(Self::ZERO)
    }

    /// The coefficients of a polynomial's derivative.
    pub(crate) fn derivative(coefficients: &[Self]) -> impl Iterator<Item = Self> {
        coefficients.iter().zip(0..).skip(1).map(|(&c, k)| c * Self::exact(f64::from(k)))
    }
}

impl Add for Ball {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.middle + other.middle, self.radius + other.radius)
    }
}

impl Mul for Ball {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let error = self.middle.abs() * other.radius + self.radius * (other.middle.abs() + other.radius);
        Self::rounded(self.middle * other.middle, error)
    }
}

impl From<&Int> for Ball {
    #[inline]
    fn from(value: &Int) -> Self {
        match value.to_i64() {
            Some(small) if small.unsigned_abs() <= 1 << 53 => Self::exact(small as f64),
            _ => Self::rounded(value.to_f64(), 0.0),
        }
    }
}

impl From<&Rational> for Ball {
    fn from(value: &Rational) -> Self {
        Self::rounded(value.to_f64(), 0.0)
    }
}
