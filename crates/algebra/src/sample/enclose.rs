//! Enclosures of a polynomial's value at a point.

use super::coordinate::Value;
use super::{Coordinate, Level, Tower};
use crate::poly::Term;
use crate::roots::{Ball, Coefficients, Fixed};
use crate::{Budget, Int, Poly, Rational, Stop, grow};
use smallvec::SmallVec;
use std::sync::Arc;

/// The value of some terms in floating point, leaving out the powers of `free`.
pub(super) fn ball(levels: &[Arc<Level>], terms: &[Term], free: u32) -> Ball {
    let mut sum = Ball::ZERO;
    for (monomial, coefficient) in terms {
        let mut product = Ball::from(coefficient);
        for (variable, exponent) in monomial.powers().filter(|power| power.0 != free) {
            let powers = &levels[variable as usize].powers;
            product = product * powers.get(exponent as usize - 1).copied().unwrap_or_else(|| powers[0].pow(exponent));
        }
        sum = sum + product;
    }
    sum
}

/// A polynomial in a tower's free variable, whose leading coefficient is not zero at the point.
pub(super) struct Over<'a>(pub(super) Tower<'a>, pub(super) &'a Poly);

impl Coefficients for Over<'_> {
    fn enclose(&self, precision: usize) -> Result<Vec<Fixed>, Stop> {
        self.0.fixed_coefficients(self.1, precision)
    }

    fn budget(&self) -> &Budget {
        self.0.budget
    }
}

impl Tower<'_> {
    pub(super) fn ball(&self, poly: &Poly) -> Ball {
        ball(self.levels, poly.terms(), u32::MAX)
    }

    /// The coefficients in the free variable, in floating point.
    pub(super) fn ball_coefficients(&self, poly: &Poly) -> SmallVec<[Ball; 8]> {
        let free = self.free();
        let mut coefficients = SmallVec::from_elem(Ball::ZERO, poly.degree(free) as usize + 1);
        for group in poly.terms().chunk_by(|a, b| a.0.degree(free) == b.0.degree(free)) {
            coefficients[group[0].0.degree(free) as usize] = ball(self.levels, group, free);
        }
        coefficients
    }

    /// The coefficients in the free variable, from coordinates of the given precision.
    fn fixed_coefficients(&self, poly: &Poly, precision: usize) -> Result<Vec<Fixed>, Stop> {
        let free = self.free();
        let mut powers = vec![Vec::new(); self.levels.len()];
        for (variable, degree) in poly.degrees().into_iter().filter(|power| power.0 != free) {
            let base = grow(|| self.below(variable).enclosure(self.coordinate(variable), precision))?;
            self.budget.reserve((degree as usize).saturating_mul(precision / 4))?;
            let table = &mut powers[variable as usize];
            table.push(base);
            for k in 1..degree as usize {
                self.budget.spend_arithmetic(4, precision)?;
                table.push(table[k - 1].times(&table[0], precision));
            }
        }
        self.budget.spend_arithmetic(4 * poly.len(), precision)?;
        let mut coefficients = vec![Fixed::default(); poly.degree(free) as usize + 1];
        for group in poly.terms().chunk_by(|a, b| a.0.degree(free) == b.0.degree(free)) {
            let degree = group[0].0.degree(free) as usize;
            coefficients[degree] = sum_terms(group, usize::from(degree > 0), &powers, precision);
        }
        Ok(coefficients)
    }

    /// The sign of a polynomial without the free variable, if it shows at this precision.
    pub(super) fn sign_at_precision(&self, poly: &Poly, precision: usize) -> Result<Option<i32>, Stop> {
        Ok(self.fixed_coefficients(poly, precision)?[0].sign())
    }

    /// The sign of a polynomial that is known not to be zero at the point.
    pub(super) fn nonzero_sign(&self, poly: &Poly) -> Result<i32, Stop> {
        let (mut sign, mut precision) = (self.ball(poly).sign(), 96);
        loop {
            if let Some(sign) = sign {
                return Ok(sign);
            }
            sign = self.sign_at_precision(poly, precision)?;
            precision *= 2;
        }
    }

    /// The signs of a polynomial at two values of the free variable where it is known not to be zero.
    pub(super) fn nonzero_signs_at(&self, poly: &Poly, values: [Rational; 2]) -> Result<[i32; 2], Stop> {
        let balls = self.ball_coefficients(poly);
        let (mut signs, mut precision) = (values.each_ref().map(|v| Ball::from(v).evaluate(&balls).sign()), 96);
        loop {
            if let [Some(first), Some(second)] = signs {
                return Ok([first, second]);
            }
            let coefficients = self.fixed_coefficients(poly, precision)?;
            for (sign, value) in signs.iter_mut().zip(&values).filter(|(sign, _)| sign.is_none()) {
                *sign = Fixed::from_rational(value, precision).evaluate(&coefficients, precision, self.budget)?.sign();
            }
            precision *= 2;
        }
    }

    /// Encloses a value of the free variable.
    pub(super) fn enclosure(&self, coordinate: &Coordinate, precision: usize) -> Result<Fixed, Stop> {
        match coordinate.value(self.free()) {
            Value::Rational(value) => Ok(Fixed::from_rational(&value, precision)),
            Value::Root(mut root) => {
                if root.bracket.precision() < precision as i64 {
                    // Levels ask a little more of those below them, so room to spare saves many small refinements.
                    root.bracket.refine(&Over(*self, &root.poly), precision.next_multiple_of(32))?;
                    coordinate.narrow(&root.bracket);
                }
                Ok(root.bracket.enclosure(precision))
            }
        }
    }

    /// At least doubles the precision of a value of the free variable.
    pub(super) fn improve(&self, coordinate: &Coordinate) -> Result<(), Stop> {
        self.budget.check()?;
        self.enclosure(coordinate, coordinate.read(|_| 0, |root| root.bracket.next_precision())).map(drop)
    }
}

/// The sum of terms that agree in their first `shared` powers, without those powers. Grouping by the next power
/// leaves one long multiplication for each group.
fn sum_terms(terms: &[Term], shared: usize, powers: &[Vec<Fixed>], precision: usize) -> Fixed {
    let next = |term: &Term| term.0.powers().nth(shared);
    let mut sum = Fixed::default();
    for group in terms.chunk_by(|a, b| next(a) == next(b)) {
        let power = next(&group[0]).map(|(variable, exponent)| &powers[variable as usize][exponent as usize - 1]);
        match (power, group) {
            (None, _) => sum.middle.add_product(&group[0].1, &(Int::one() << precision)),
            (Some(power), [term]) if term.0.powers().len() == shared + 1 => sum.add_scaled(power, &term.1),
            (Some(power), _) => {
                sum.add(&grow(|| sum_terms(group, shared + 1, powers, precision)).times(power, precision))
            }
        }
    }
    sum
}
