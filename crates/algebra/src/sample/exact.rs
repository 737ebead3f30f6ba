//! Signs that may be zero, and gcds over a point.
//!
//! A polynomial is zero at a root if its gcd with a defining polynomial changes sign across the bracket. A gcd over
//! the point is the first subresultant whose principal coefficient is not zero there, which asks for signs one level
//! down. The subresultants are taken over the integers, so nothing is ever inverted in an extension. In a
//! decomposition such a coefficient is mostly a multiple of a polynomial that the coordinate is already known to be
//! a root of, so that is tried first.

use super::coordinate::{Definition, Value};
use super::{Coordinate, Tower};
use crate::roots::Bracket;
use crate::{Poly, Stop, grow};

/// The precision tried after floats and before exact methods.
const FILTER_PRECISION: usize = 128;
/// A polynomial with more terms is factored before a gcd is taken with it.
const WORTH_FACTORING: usize = 24;

impl Tower<'_> {
    pub(super) fn sign(&self, poly: &Poly) -> Result<i32, Stop> {
        if poly.is_constant() {
            return Ok(poly.leading_sign());
        }
        self.budget.spend(1 + poly.len() as u64 / 64)?;
        if let Some(sign) = self.ball(poly).sign() {
            return Ok(sign);
        }
        let poly = self.specialize(poly)?;
        if poly.is_constant() {
            return Ok(poly.leading_sign());
        }
        if grow(|| self.is_zero(&poly))? { Ok(0) } else { self.nonzero_sign(&poly) }
    }

    /// Whether a specialized polynomial is zero at the point, by the cheapest test that decides it.
    fn is_zero(&self, poly: &Poly) -> Result<bool, Stop> {
        if let Some(answer) = self.is_evidently_zero(poly)? {
            return Ok(answer);
        }
        let reduced = self.reduce(poly)?;
        if reduced != *poly
            && let Some(answer) = self.is_evidently_zero(&reduced)?
        {
            return Ok(answer);
        }
        if self.sign_at_precision(poly, FILTER_PRECISION)?.is_some() {
            return Ok(false);
        }
        if poly.len().min(reduced.len()) <= WORTH_FACTORING {
            return self.is_zero_by_gcd(&reduced);
        }
        for factor in self.factors(poly)?.iter() {
            let zero = match self.is_evidently_zero(factor)? {
                Some(answer) => answer,
                None => self.sign_at_precision(factor, FILTER_PRECISION)?.is_none() && self.is_zero_by_gcd(factor)?,
            };
            if zero {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What follows from dividing by the polynomials known to vanish at the main variable's value.
    fn is_evidently_zero(&self, poly: &Poly) -> Result<Option<bool>, Stop> {
        let Some(variable) = poly.main_variable() else { return Ok(Some(poly.is_zero())) };
        let below = self.below(variable);
        let Value::Root(root) = below.settle(self.coordinate(variable))? else { return Ok(None) };
        if root.is_minimal()
            && let (Some(poly), Some(minimal)) = (poly.to_upoly(), root.poly.to_upoly())
        {
            return Ok(Some(poly.div_exact(&minimal, self.budget)?.is_some()));
        }
        for known in root.vanishing().filter(|known| known.degree(variable) <= poly.degree(variable)) {
            if poly.div_exact(&below.specialize(known)?, self.budget)?.is_some() {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    fn is_zero_by_gcd(&self, poly: &Poly) -> Result<bool, Stop> {
        let Some(variable) = poly.main_variable() else { return Ok(poly.is_zero()) };
        let (below, coordinate) = (self.below(variable), self.coordinate(variable));
        let root = match below.settle(coordinate)? {
            Value::Rational(value) => return Ok(below.sign(&poly.substitute_rational(variable, &value))? == 0),
            Value::Root(root) => root,
        };
        let stripped = below.strip(poly)?;
        if stripped.degree(variable) == 0 {
            return Ok(stripped.is_zero());
        }
        let gcd = below.cheapest_gcd(&below.definitions(&root)?, &[stripped])?;
        let Some(rising) = below.crossing(&gcd, &root.bracket)? else { return Ok(false) };
        below.adopt(coordinate, &gcd, rising);
        coordinate.learn(poly, false);
        Ok(true)
    }

    /// The specialized polynomials that have a value of the free variable as their one simple root in its bracket.
    pub(super) fn definitions(&self, root: &Definition) -> Result<Vec<Poly>, Stop> {
        root.defining().map(|poly| self.specialize(poly)).collect()
    }

    /// Whether a divisor of a bracket's polynomial rises through the root, or `None` if it is not zero there.
    pub(super) fn crossing(&self, divisor: &Poly, bracket: &Bracket) -> Result<Option<bool>, Stop> {
        if !divisor.contains(self.free()) {
            return Ok(None);
        }
        let [low, high] = self.nonzero_signs_at(divisor, [bracket.low(), bracket.high()])?;
        Ok((low != high).then_some(high > 0))
    }

    /// Makes a divisor of a root's polynomial its definition, if that has lower degree.
    pub(super) fn adopt(&self, coordinate: &Coordinate, divisor: &Poly, rising: bool) {
        if divisor.degree(self.free()) < coordinate.degree() {
            coordinate.lower_degree(divisor.clone(), rising);
        }
    }

    /// Drops the leading coefficients in the free variable that are zero at the point.
    pub(super) fn strip(&self, poly: &Poly) -> Result<Poly, Stop> {
        let mut poly = poly.clone();
        while !poly.is_zero() && self.sign(&poly.leading_coefficient(self.free()))? == 0 {
            poly = poly.reductum(self.free());
        }
        Ok(poly)
    }

    /// The gcd of one polynomial from each list. A definition of low degree can be far longer than the one it
    /// replaced, so the choice goes by the predicted cost.
    pub(super) fn cheapest_gcd(&self, first: &[Poly], second: &[Poly]) -> Result<Poly, Stop> {
        let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (chain_cost(a, b, self.free()), a, b)));
        let (_, a, b) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a root has a definition");
        self.gcd(a, b)
    }

    /// A gcd over the point of stripped polynomials of positive degree in the free variable. It is stripped too.
    pub(super) fn gcd(&self, a: &Poly, b: &Poly) -> Result<Poly, Stop> {
        if a == b {
            return Ok(a.clone());
        }
        let (free, a, b) = (self.free(), &self.reduce(a)?, &self.reduce(b)?);
        if let (Some(a), Some(b)) = (a.to_upoly(), b.to_upoly()) {
            return Ok(Poly::from_upoly(free, &a.normalized_gcd(&b, self.budget)?));
        }
        let (long, short) = if (a.degree(free), a) >= (b.degree(free), b) { (a, b) } else { (b, a) };
        for index in 0..short.degree(free) {
            let (subresultants, complete) = self.chain(long, short, index)?;
            for subresultant in subresultants.iter() {
                if self.sign(&subresultant.principal)? != 0 {
                    return Ok(subresultant.poly.clone());
                }
            }
            if complete {
                break;
            }
        }
        Ok(short.clone())
    }
}

/// Roughly the word operations in a subresultant chain: one pseudo-division, and then steps on whole subresultants.
fn chain_cost(a: &Poly, b: &Poly, variable: u32) -> f64 {
    if a == b {
        return 0.0;
    }
    let (a, b) = if a.degree(variable) >= b.degree(variable) { (a, b) } else { (b, a) };
    let (m, n) = (f64::from(a.degree(variable)), f64::from(b.degree(variable)));
    let words = |bits: f64| 2.0 + bits / 64.0;
    let mut result = words(n * a.bits() as f64 + m * b.bits() as f64);
    for (other, _) in a.hull().lcm(&b.hull()).powers().filter(|power| power.0 != variable) {
        let bezout = f64::from(a.total_degree()) * f64::from(b.total_degree());
        result *= 1.0 + bezout.min(n * f64::from(a.degree(other)) + m * f64::from(b.degree(other)));
    }
    (m - n + 1.0) * result * b.len() as f64 * words(b.bits() as f64) / n + (n - 1.0) * result * result / 4.0
}
