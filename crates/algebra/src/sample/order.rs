//! Comparing values of the free variable, and choosing rationals between them.

use super::coordinate::Value;
use super::{Coordinate, Tower};
use crate::{Int, Rational, Stop};
use std::cmp::Ordering;

impl Tower<'_> {
    pub(super) fn compare(&self, a: &Coordinate, b: &Coordinate) -> Result<Ordering, Stop> {
        if let Some(sign) = a.ball().compare(b.ball()) {
            return Ok(sign.cmp(&0));
        }
        if let Some(order) = evident_order(a, b) {
            return Ok(order);
        }
        if a.is_same(b) || self.are_equal(a, b)? {
            return Ok(Ordering::Equal);
        }
        loop {
            if let Some(order) = evident_order(a, b) {
                return Ok(order);
            }
            self.improve_wider(a, b)?;
        }
    }

    /// Decides the equality of values whose bounds overlap. Equal ones are left with their shortest definition.
    fn are_equal(&self, a: &Coordinate, b: &Coordinate) -> Result<bool, Stop> {
        let free = self.free();
        match (a.value(free), b.value(free)) {
            (Value::Rational(a), Value::Rational(b)) => Ok(a == b),
            (Value::Root(_), Value::Rational(_)) => self.are_equal(b, a),
            (Value::Rational(value), Value::Root(root)) => {
                let inside = root.bracket.low() < value && value < root.bracket.high();
                let equal = inside && self.sign(&root.poly.substitute_rational(free, &value))? == 0;
                if equal {
                    b.set_rational(value);
                }
                Ok(equal)
            }
            (Value::Root(first), Value::Root(second)) => {
                let mut shared = first.bracket.clone();
                shared.intersect(&second.bracket);
                let gcd = self.cheapest_gcd(&self.definitions(&first)?, &self.definitions(&second)?)?;
                let Some(rising) = self.crossing(&gcd, &shared)? else { return Ok(false) };
                for (coordinate, twin) in [(a, &second), (b, &first)] {
                    coordinate.narrow(&shared);
                    self.adopt(coordinate, &gcd, rising);
                    coordinate.learn(&twin.poly, true);
                    twin.others.iter().for_each(|(poly, defining)| coordinate.learn(poly, *defining));
                }
                Ok(true)
            }
        }
    }

    /// Refines `low < high` until there is room between their bounds.
    pub(super) fn separate(&self, low: &Coordinate, high: &Coordinate) -> Result<(), Stop> {
        if low.ball().compare(high.ball()).is_none() {
            assert!(self.compare(low, high)?.is_lt(), "the lower end is below the higher");
            while low.bounds().1 >= high.bounds().0 {
                self.improve_wider(low, high)?;
            }
        }
        Ok(())
    }

    fn improve_wider(&self, a: &Coordinate, b: &Coordinate) -> Result<(), Stop> {
        let precision = |coordinate: &Coordinate| coordinate.read(|_| i64::MAX, |root| root.bracket.precision());
        self.improve(if precision(a) <= precision(b) { a } else { b })
    }
}

/// The order, if the present bounds show it.
fn evident_order(a: &Coordinate, b: &Coordinate) -> Option<Ordering> {
    let (a, b) = (a.bounds(), b.bounds());
    match (a.1 <= b.0, b.1 <= a.0) {
        (true, true) => Some(Ordering::Equal),
        (true, false) => Some(Ordering::Less),
        (false, true) => Some(Ordering::Greater),
        (false, false) => None,
    }
}

/// A simple rational between separated values.
pub(super) fn between(low: Option<&Coordinate>, high: Option<&Coordinate>) -> Rational {
    match (low.map(|low| low.bounds().1), high.map(|high| high.bounds().0)) {
        (Some(low), Some(high)) => simplest_between(&low, &high),
        (Some(low), None) => (low.floor() + Int::one()).max(Int::zero()).into(),
        (None, Some(high)) => (high.ceil() - Int::one()).min(Int::zero()).into(),
        (None, None) => Rational::zero(),
    }
}

/// The fraction of least denominator, and then of least size, strictly between `low < high`. It takes the terms
/// that their continued fractions share, and then the least term that parts them.
pub(super) fn simplest_between(low: &Rational, high: &Rational) -> Rational {
    if low.is_negative() {
        return if high.signum() > 0 { Rational::zero() } else { -simplest_between(&-high, &-low) };
    }
    let (mut low, mut high) = ((low.numerator(), low.denominator()), (high.numerator(), high.denominator()));
    let (mut previous, mut current) = ((Int::zero(), Int::one()), (Int::one(), Int::zero()));
    loop {
        let (whole, low_rest) = low.0.div_rem(&low.1);
        let high_rest = &high.0 - &whole * &high.1;
        let parted = high_rest > high.1;
        let term = if parted { whole + Int::one() } else { whole };
        let next = (&term * &current.0 + &previous.0, &term * &current.1 + &previous.1);
        if parted {
            return Rational::from_reduced(next.0, next.1);
        }
        (previous, current) = (current, next);
        (low, high) = ((high.1, high_rest), (low.1, low_rest));
    }
}
