//! Locating the real roots of a polynomial whose coefficients may be known only by enclosures.
//!
//! Floats are tried first and integers after them. Both carry rigorous error bounds, so either can fail to decide
//! but neither can decide wrongly.

mod ball;
mod bracket;
mod cover;
mod descartes;
mod fixed;

pub(crate) use ball::Ball;
pub(crate) use bracket::Bracket;
pub(crate) use cover::{Patch, cover};
pub(crate) use fixed::Fixed;

use crate::{Budget, Stop, UPoly};

/// A polynomial with a nonzero leading coefficient, as enclosures of its coefficients at any precision.
pub(crate) trait Coefficients {
    fn enclose(&self, precision: usize) -> Result<Vec<Fixed>, Stop>;
    fn budget(&self) -> &Budget;
}

/// A polynomial that is known exactly.
pub(crate) struct Exact<'a>(pub(crate) &'a UPoly, pub(crate) &'a Budget);

impl Coefficients for Exact<'_> {
    fn enclose(&self, precision: usize) -> Result<Vec<Fixed>, Stop> {
        self.1.reserve(self.0.degree().saturating_mul(precision / 8))?;
        Ok(self.0.coefficients().iter().map(|c| Fixed::exact(c << precision)).collect())
    }

    fn budget(&self) -> &Budget {
        self.1
    }
}

/// Brackets, in ascending order, the simple roots of a polynomial with a nonzero constant term. `multiple` encloses
/// all its other real roots at a given precision, each with its multiplicity.
pub(crate) fn isolate(
    poly: &impl Coefficients,
    multiple: impl Fn(usize) -> Result<Vec<(Fixed, u32)>, Stop>,
) -> Result<Vec<Bracket>, Stop> {
    let mut attempt = 0;
    loop {
        let precision = 64 << attempt;
        let known = multiple(precision)?;
        let is_multiple = |bracket: &Bracket, count| {
            known
                .iter()
                .any(|(root, multiplicity)| *multiplicity as usize == count && bracket.contains(root, precision))
        };
        if let Some(brackets) = descartes::isolate(poly.enclose(precision)?, is_multiple, attempt, poly.budget())? {
            return Ok(brackets);
        }
        attempt += 1;
    }
}

/// Like [`isolate`] for a square-free polynomial, trying floats first.
pub(crate) fn isolate_exact(poly: &UPoly, budget: &Budget) -> Result<Vec<Bracket>, Stop> {
    let balls: Vec<_> = poly.coefficients().iter().map(Ball::from).collect();
    match cover(&balls).and_then(|patches| patches.iter().map(Patch::bracket).collect()) {
        Some(brackets) => Ok(brackets),
        None => isolate(&Exact(poly, budget), |_| Ok(Vec::new())),
    }
}
