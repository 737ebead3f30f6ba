//! Enclosures of any precision, in fixed point.

use crate::{Budget, Int, Rational, Stop};

/// The numbers within `radius` of `middle`, both in units of `2^-precision`. The caller keeps the precision.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fixed {
    pub(crate) middle: Int,
    pub(crate) radius: Int,
}

impl Fixed {
    pub(crate) fn exact(middle: Int) -> Self {
        Self { middle, radius: Int::zero() }
    }

    pub(crate) fn spanning(low: &Int, high: &Int) -> Self {
        let middle = (low + high) >> 1;
        Self { radius: high - &middle, middle }
    }

    pub(crate) fn from_rational(value: &Rational, precision: usize) -> Self {
        let (middle, remainder) = value.with_parts(|n, d| (n << precision).div_rem(d));
        Self { middle, radius: Int::from(i64::from(!remainder.is_zero())) }
    }

    pub(crate) fn low(&self) -> Int {
        &self.middle - &self.radius
    }

    pub(crate) fn high(&self) -> Int {
        &self.middle + &self.radius
    }

    /// The sign, if it is certain and not zero.
    pub(crate) fn sign(&self) -> Option<i32> {
        let (middle, radius) = (self.middle.bits(), self.radius.bits());
        (middle > radius || middle == radius && self.middle.abs() > self.radius).then(|| self.middle.signum())
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        Self { middle: &self.middle - &other.middle, radius: &self.radius + &other.radius }.sign().is_none()
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.middle.add_in_place(&other.middle);
        self.radius.add_in_place(&other.radius);
    }

    /// Adds an integer multiple of `other`.
    pub(crate) fn add_scaled(&mut self, other: &Self, factor: &Int) {
        self.middle.add_product(&other.middle, factor);
        self.radius.add_product(&other.radius, &factor.abs());
    }

    /// The product, at this one's precision, with an enclosure that has the given precision.
    pub(crate) fn times(&self, other: &Self, precision: usize) -> Self {
        let mut error = &self.radius * (other.middle.abs() + &other.radius);
        if !other.radius.is_zero() {
            error.add_product(&self.middle.abs(), &other.radius);
        }
        Self { middle: self.middle.mul_shifted(&other.middle, precision), radius: (error >> precision) + Int::from(2) }
    }

    /// The value of a polynomial, low degree first, at this enclosure, which has the given precision.
    pub(crate) fn evaluate(&self, coefficients: &[Self], precision: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut value = coefficients.last().cloned().unwrap_or_default();
        for run in coefficients[..coefficients.len().saturating_sub(1)].rchunks(16) {
            budget.spend_arithmetic(4 * run.len(), value.middle.bits() + precision)?;
            for coefficient in run.iter().rev() {
                value = value.times(self, precision);
                value.add(coefficient);
            }
        }
        Ok(value)
    }
}
