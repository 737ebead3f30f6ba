//! Polynomials over a prime field, by the classical quadratic algorithms.
//!
//! A polynomial is its coefficients, low degree first, without leading zeros.

use super::Field;
use crate::{Budget, Stop, UPoly};

pub(crate) fn trim(poly: &mut Vec<u64>) {
    while poly.pop_if(|coefficient| *coefficient == 0).is_some() {}
}

/// Charges for a number of operations on words.
pub(crate) fn spend(budget: &Budget, operations: usize) -> Result<(), Stop> {
    budget.spend(1 + operations as u64 / 512)
}

impl Field {
    pub(crate) fn image(self, poly: &UPoly) -> Vec<u64> {
        let mut image = poly.coefficients().iter().map(|c| self.element(c)).collect();
        trim(&mut image);
        image
    }

    /// The integer polynomial with the least coefficients that has this image.
    pub(crate) fn preimage(self, poly: &[u64]) -> UPoly {
        UPoly::new(poly.iter().map(|&c| self.integer(c)).collect())
    }

    /// Adds `factor * source` to the front of `target`.
    #[inline]
    pub(crate) fn add_scaled(self, target: &mut [u64], source: &[u64], factor: u64) {
        if factor != 0 {
            target.iter_mut().zip(source).for_each(|(t, &s)| *t = self.add(*t, self.mul(s, factor)));
        }
    }

    pub(crate) fn scaled(self, poly: &[u64], factor: u64) -> Vec<u64> {
        poly.iter().map(|&c| self.mul(c, factor)).collect()
    }

    pub(crate) fn monic(self, poly: &[u64]) -> Vec<u64> {
        self.scaled(poly, poly.last().map_or(0, |&leading| self.invert(leading)))
    }

    pub(crate) fn difference(self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut result = a.to_vec();
        result.resize(a.len().max(b.len()), 0);
        result.iter_mut().zip(b).for_each(|(t, &s)| *t = self.sub(*t, s));
        trim(&mut result);
        result
    }

    pub(crate) fn product(self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut result = vec![0; a.len() + b.len()];
        a.iter().enumerate().for_each(|(i, &factor)| self.add_scaled(&mut result[i..], b, factor));
        trim(&mut result);
        result
    }

    /// The quotient and the remainder by a nonzero divisor.
    pub(crate) fn divide(self, mut dividend: Vec<u64>, divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
        let degree = divisor.len() - 1;
        let inverse = self.invert(divisor[degree]);
        for top in (degree..dividend.len()).rev() {
            let factor = self.mul(dividend[top], inverse);
            self.add_scaled(&mut dividend[top - degree..top], divisor, self.neg(factor));
            dividend[top] = factor;
        }
        let quotient = dividend.split_off(degree.min(dividend.len()));
        trim(&mut dividend);
        (quotient, dividend)
    }

    pub(crate) fn product_modulo(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Vec<u64> {
        self.divide(self.product(a, b), modulus).1
    }

    /// Cancels the leading term of `a` against `b`, multiplying `a` by the leading coefficient of `b` so that
    /// nothing is inverted. Shortens `a` by exactly one place.
    #[inline]
    fn cancel_leading(self, a: &mut Vec<u64>, b: &[u64]) {
        let (leading, shift) = (b[b.len() - 1], a.len() - b.len());
        let top = self.neg(a.pop().unwrap_or(0));
        let (low, high) = a.split_at_mut(shift);
        low.iter_mut().for_each(|t| *t = self.mul(*t, leading));
        high.iter_mut().zip(b).for_each(|(t, &s)| *t = self.mul_pair(*t, leading, s, top));
    }

    /// The monic greatest common divisor.
    pub(crate) fn gcd(self, a: &[u64], b: &[u64], budget: &Budget) -> Result<Vec<u64>, Stop> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while b.len() > 1 {
            while a.len() >= b.len() {
                spend(budget, a.len())?;
                self.cancel_leading(&mut a, &b);
                trim(&mut a);
            }
            std::mem::swap(&mut a, &mut b);
        }
        Ok(if b.is_empty() { self.monic(&a) } else { vec![self.one] })
    }

    pub(crate) fn is_square_free(self, poly: &[u64], budget: &Budget) -> Result<bool, Stop> {
        let mut derivative = poly.iter().zip(0..).skip(1).map(|(&c, k)| self.mul(c, self.word(k))).collect();
        trim(&mut derivative);
        Ok(self.gcd(poly, &derivative, budget)?.len() == 1)
    }

    /// The inverse of `a` modulo a polynomial of positive degree, if they are coprime.
    pub(crate) fn invert_modulo(self, a: &[u64], modulus: &[u64], budget: &Budget) -> Result<Option<Vec<u64>>, Stop> {
        let (mut previous, mut current) = (modulus.to_vec(), self.divide(a.to_vec(), modulus).1);
        let (mut previous_factor, mut factor) = (Vec::new(), vec![self.one]);
        while current.len() > 1 {
            spend(budget, 4 * modulus.len())?;
            let (quotient, remainder) = self.divide(previous, &current);
            let next = self.difference(&previous_factor, &self.product(&quotient, &factor));
            (previous, current, previous_factor, factor) = (current, remainder, factor, next);
        }
        Ok(current.first().map(|&constant| self.scaled(&factor, self.invert(constant))))
    }

    /// Writes the subresultant with as many coefficients as `output` has, times the nonzero denominator returned.
    /// The inputs are longer than that, may have leading zeros, and are used up.
    pub(crate) fn subresultant<'a>(self, mut a: &'a mut Vec<u64>, mut b: &'a mut Vec<u64>, output: &mut [u64]) -> u64 {
        let (mut numerator, mut denominator) = (self.one, self.one);
        loop {
            // The matrix has n rows of `a` and m rows of `b`.
            let (m, n, leading) = (a.len() - output.len(), b.len() - output.len(), b[b.len() - 1]);
            if n == 0 {
                let factor = self.mul(numerator, self.pow(leading, m as u64 - 1));
                output.iter_mut().zip(b).for_each(|(value, c)| *value = self.mul(*c, factor));
                return denominator;
            }
            if m > 0 && leading == 0 {
                // The first column has one entry left.
                numerator = self.mul(numerator, a[a.len() - 1]);
                b.pop();
                continue;
            }
            if m < n {
                std::mem::swap(&mut a, &mut b);
            } else {
                // Each step scales n rows by the leading coefficient, and then expands along a column that holds it.
                (n..=m).for_each(|_| self.cancel_leading(a, b));
                denominator = self.mul(denominator, self.pow(leading, ((m - n + 1) * (n - 1)) as u64));
            }
            numerator = if m * n % 2 == 1 { self.neg(numerator) } else { numerator };
        }
    }
}
