//! Greatest common divisors and square-free decomposition in one variable.
//!
//! The gcd is found modulo word-sized primes, put together by Chinese remaindering and proved by division (Brown,
//! J. ACM 18, 1971). Coprime inputs cost one Euclidean algorithm on words. The decomposition is Yun's (SYMSAC 1976).

use crate::modular::Field;
use crate::{Budget, Factors, Int, Stop, UPoly};

/// A candidate is tried once its coefficients are this much shorter than the modulus.
const SPARE_BITS: usize = 12;

impl UPoly {
    /// The greatest common divisor over the integers, with a positive leading coefficient.
    pub fn gcd(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        Ok(self.normalized_gcd(other, budget)?.scale(&self.content().gcd(&other.content())))
    }

    /// The greatest common divisor without its content.
    pub(crate) fn normalized_gcd(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).normalized());
        }
        let leading = self.leading_coefficient().gcd(&other.leading_coefficient());
        let (mut values, mut modulus) = (Vec::new(), Int::one());
        for field in Field::large() {
            let scale = field.element(&leading);
            if scale == 0 {
                continue;
            }
            let image = field.gcd(&field.image(self), &field.image(other), budget)?;
            if image.len() == 1 {
                break;
            }
            // An unlucky prime gives too high a degree.
            if values.is_empty() || image.len() < values.len() {
                (values, modulus) = (vec![Int::zero(); image.len()], Int::one());
            } else if image.len() > values.len() {
                continue;
            }
            field.combine(&mut values, &mut modulus, &field.scaled(&image, scale));
            if values.iter().all(|value| value.bits() + SPARE_BITS < modulus.bits()) {
                let gcd = Self::new(values.clone()).normalized();
                if self.div_exact(&gcd, budget)?.is_some() && other.div_exact(&gcd, budget)?.is_some() {
                    return Ok(gcd);
                }
            }
        }
        Ok(Self::one())
    }

    /// The decomposition into square-free factors, one for each exponent.
    pub fn square_free(&self, budget: &Budget) -> Result<Factors<Self>, Stop> {
        let mut factors = Vec::new();
        let mut rest = self.normalized();
        let mut slope = rest.derivative();
        // The first round divides out the repeated part, and round k the factors of exponent k.
        for exponent in 0.. {
            if rest.degree() == 0 {
                break;
            }
            let common = rest.normalized_gcd(&slope, budget)?;
            if exponent == 0 && common.degree() == 0 {
                factors.push((rest, 1));
                break;
            }
            rest = rest.quotient(&common, budget)?;
            slope = slope.quotient(&common, budget)? - rest.derivative();
            if exponent > 0 && common.degree() > 0 {
                factors.push((common, exponent));
            }
        }
        Ok(Factors::new(self.content(), self.leading_coefficient().signum(), factors))
    }

    /// The quotient by a known divisor.
    pub(crate) fn quotient(&self, divisor: &Self, budget: &Budget) -> Result<Self, Stop> {
        Ok(self.div_exact(divisor, budget)?.expect("the division is exact"))
    }
}
