//! An interval around one simple root, and its refinement.
//!
//! Refinement is Abbott's quadratic method (ISSAC 2006): the secant predicts a small piece of the interval, two
//! signs confirm it, and each success squares the shrinking factor. Near the root the digits double at each step.

use super::{Ball, Coefficients, Fixed};
use crate::{Budget, Int, Rational, Stop};

/// How many leading bits of the root a tight bracket fixes.
const TIGHT_BITS: usize = 50;

/// An open interval with dyadic ends that holds one root of some polynomial. The root is simple, and the
/// polynomial is not zero at the ends.
#[derive(Clone, Debug)]
pub(crate) struct Bracket {
    /// In units of `2^-scale`.
    pub(super) low: Int,
    pub(super) high: Int,
    pub(super) scale: usize,
    /// Whether the polynomial is positive above the root.
    pub(crate) rising: bool,
}

impl Bracket {
    pub(super) fn from_floats(low: f64, high: f64, rising: bool) -> Self {
        let ends = [low, high].map(crate::conversion::split_float);
        let scale = ends.iter().filter(|end| end.0 != 0).fold(0, |scale, end| scale.max(-end.1));
        let [low, high] = ends.map(|(mantissa, exponent)| Int::from(mantissa) << (exponent + scale).max(0) as usize);
        Self { low, high, scale: scale as usize, rising }
    }

    pub(crate) fn low(&self) -> Rational {
        Rational::dyadic(self.low.clone(), -(self.scale as i64))
    }

    pub(crate) fn high(&self) -> Rational {
        Rational::dyadic(self.high.clone(), -(self.scale as i64))
    }

    pub(crate) fn ball(&self) -> Ball {
        if self.scale < 900 && self.low.bits().max(self.high.bits()) < 900 {
            let unit = f64::from_bits((1023 - self.scale as u64) << 52);
            return Ball::spanning(self.low.to_f64() * unit, self.high.to_f64() * unit);
        }
        Ball::spanning(self.low().to_f64(), self.high().to_f64())
    }

    pub(crate) fn enclosure(&self, precision: usize) -> Fixed {
        match precision.checked_sub(self.scale) {
            Some(gain) => Fixed::spanning(&(&self.low << gain), &(&self.high << gain)),
            None => {
                let loss = self.scale - precision;
                Fixed::spanning(&(&self.low >> loss), &((&self.high >> loss) + Int::one()))
            }
        }
    }

    pub(super) fn contains(&self, value: &Fixed, precision: usize) -> bool {
        &self.low << precision < value.low() << self.scale && value.high() << self.scale < &self.high << precision
    }

    /// The greatest p for which the width is certainly at most `2^-p`.
    pub(crate) fn precision(&self) -> i64 {
        self.scale as i64 - (&self.high - &self.low - Int::one()).bits() as i64
    }

    /// A precision well beyond the present one.
    pub(crate) fn next_precision(&self) -> usize {
        2 * self.precision().max(32) as usize
    }

    /// Narrows this to what it shares with another bracket of the same root.
    pub(crate) fn intersect(&mut self, other: &Self) {
        self.rescale(other.scale);
        let gain = self.scale - other.scale;
        self.low = self.low.clone().max(&other.low << gain);
        self.high = self.high.clone().min(&other.high << gain);
    }

    fn rescale(&mut self, scale: usize) {
        if let Some(gain) = scale.checked_sub(self.scale) {
            (self.low, self.high, self.scale) = (&self.low << gain, &self.high << gain, scale);
        }
    }

    /// How many leading bits the ends share, roughly. It is not positive if zero lies between them.
    pub(crate) fn relative_precision(&self) -> i64 {
        self.low.bits().min(self.high.bits()) as i64 - (&self.high - &self.low).bits() as i64
    }

    /// Narrows the bracket of a nonzero root until it is as good as a float.
    pub(crate) fn tighten(&mut self, poly: &impl Coefficients) -> Result<(), Stop> {
        while self.relative_precision() < TIGHT_BITS as i64 - 8 {
            let precision = self.precision() + TIGHT_BITS as i64 - self.relative_precision().max(0);
            self.refine(poly, (precision + 4).max(0) as usize)?;
        }
        Ok(())
    }

    /// Narrows this to a width of at most `2^-precision`.
    pub(crate) fn refine(&mut self, poly: &impl Coefficients, precision: usize) -> Result<(), Stop> {
        let mut guard = 32;
        while self.precision() < precision as i64 {
            self.rescale(precision + 3);
            let coefficients = poly.enclose(precision + guard)?;
            Search { bracket: self, coefficients: &coefficients, sizes: Default::default(), budget: poly.budget() }
                .run(precision)?;
            guard *= 3;
        }
        Ok(())
    }
}

struct Search<'a> {
    bracket: &'a mut Bracket,
    coefficients: &'a [Fixed],
    /// The polynomial's absolute values at the two ends.
    sizes: [Int; 2],
    budget: &'a Budget,
}

impl Search<'_> {
    /// Stops early if the coefficients are too coarse.
    fn run(&mut self, precision: usize) -> Result<(), Stop> {
        self.sizes = [self.value(&self.bracket.low)?.middle.abs(), self.value(&self.bracket.high)?.middle.abs()];
        let finest = Int::one() << (self.bracket.scale - precision - 2);
        let mut shrink = (self.bracket.relative_precision() * 3 / 4).max(3) as usize;
        while self.bracket.precision() < precision as i64 {
            self.budget.check()?;
            let width = &self.bracket.high - &self.bracket.low;
            let margin = (&width >> shrink).max(finest.clone());
            let guess = &self.bracket.low + &width * &self.sizes[0] / (&self.sizes[0] + &self.sizes[1] + Int::one());
            if !(self.probe(&guess - &margin, &margin)? && self.probe(&guess + &margin, &margin)?) {
                break;
            }
            if &self.bracket.high - &self.bracket.low <= &margin * Int::from(3) {
                shrink = (2 * shrink).min(width.bits());
            } else if self.probe((&self.bracket.low + &self.bracket.high) >> 1, &margin)? {
                shrink = (shrink / 2).max(3);
            } else {
                break;
            }
        }
        Ok(())
    }

    fn value(&self, point: &Int) -> Result<Fixed, Stop> {
        Fixed::exact(point.clone()).evaluate(self.coefficients, self.bracket.scale, self.budget)
    }

    /// Moves an end to `point`, or near it in case that is the root itself. False if neither sign is certain.
    fn probe(&mut self, point: Int, margin: &Int) -> Result<bool, Stop> {
        let nudge = margin >> 1;
        let inward = if &point << 1 < &self.bracket.low + &self.bracket.high { &point + nudge } else { &point - nudge };
        for point in [point, inward] {
            if point <= self.bracket.low || point >= self.bracket.high {
                return Ok(true);
            }
            let value = self.value(&point)?;
            if let Some(sign) = value.sign() {
                let above = (sign > 0) == self.bracket.rising;
                self.sizes[usize::from(above)] = value.middle.abs();
                *(if above { &mut self.bracket.high } else { &mut self.bracket.low }) = point;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
