//! The real roots of one polynomial over a point.
//!
//! Floats settle every polynomial whose roots are well apart, without touching exact arithmetic. Otherwise the gcd
//! with the derivative gives the multiple roots, which usually account for all that floats could not resolve. Only
//! what is still left goes to bisection with long enclosures.

use super::coordinate::Form;
use super::enclose::Over;
use super::{Coordinate, Tower};
use crate::roots::{self, Ball, Bracket, Patch, cover};
use crate::{Int, Monomial, Poly, Rational, Stop, grow};
use std::cmp::Ordering;

/// A bracket from floats that fixes fewer bits than this is tightened, since later signs depend on it.
const LOOSE_BITS: i64 = 30;

/// Distinct roots in no particular order, each with its multiplicity.
pub(super) type Roots = Vec<(Coordinate, u32)>;

impl Tower<'_> {
    /// The roots in the free variable, and the sign above them all. `None` if the polynomial vanishes wholly.
    pub(super) fn isolate(&self, poly: &Poly) -> Result<Option<(Roots, i32)>, Stop> {
        let (free, degree) = (self.free(), poly.degree(self.free()));
        self.budget.spend(1 + u64::from(degree) + poly.len() as u64 / 64)?;
        self.budget.reserve(64 * degree as usize)?;
        let rational = |power: (u32, u32)| power.0 == free || self.coordinate(power.0).as_rational().is_some();
        if degree != 1 || !poly.degrees().into_iter().all(rational) {
            let balls = self.ball_coefficients(poly);
            if let (Some(_), Some(sign)) = (balls[0].sign(), balls[degree as usize].sign())
                && let Some(roots) = self.float_roots(poly, &balls, &[])?
            {
                return Ok(Some((roots, sign)));
            }
        }
        let poly = self.strip(&self.specialize(poly)?)?;
        if poly.is_zero() {
            return Ok(None);
        }
        let mut zeros = 0;
        while self.sign(&poly.coefficient(free, zeros))? == 0 {
            zeros += 1;
        }
        let power = Monomial::power(free, zeros);
        let rest =
            Poly::from_sorted(poly.terms().iter().filter_map(|t| Some((t.0.over(&power)?, t.1.clone()))).collect());
        let mut roots = self.nonzero_roots(&rest)?;
        if zeros > 0 {
            roots.push((Rational::zero().into(), zeros));
        }
        Ok(Some((roots, self.nonzero_sign(&poly.leading_coefficient(free))?)))
    }

    /// The roots of a polynomial whose first and last coefficients are not zero at the point.
    fn nonzero_roots(&self, poly: &Poly) -> Result<Roots, Stop> {
        let free = self.free();
        if poly.degree(free) == 0 {
            return Ok(Vec::new());
        }
        let dense = poly.to_upoly();
        if let Some([constant, leading]) = dense.as_ref().map(|dense| dense.coefficients()) {
            return Ok(vec![(Rational::new(-constant, leading.clone()).into(), 1)]);
        }
        let balls = self.ball_coefficients(poly);
        if let Some(roots) = self.float_roots(poly, &balls, &[])? {
            return Ok(roots);
        }
        if let Some(dense) = dense {
            let parts = dense.square_free(self.budget)?.factors;
            if let [(_, 1)] = parts[..] {
                return self.bisect(poly, Vec::new());
            }
            let mut roots = Vec::new();
            for (part, multiplicity) in parts {
                let found = self.nonzero_roots(&Poly::from_upoly(free, &part))?;
                roots.extend(found.into_iter().map(|(root, _)| (root, multiplicity)));
            }
            return Ok(roots);
        }
        let gcd = if poly.degree(free) == 1 { Poly::one() } else { self.gcd(poly, &poly.derivative(free))? };
        if gcd.degree(free) == 0 {
            return self.bisect(poly, Vec::new());
        }
        let mut multiple = grow(|| self.nonzero_roots(&gcd))?;
        for (root, multiplicity) in &mut multiple {
            // The gcd can be long. This derivative is as short as `poly`, and has a simple root here.
            let derivative = (0..*multiplicity).fold(poly.clone(), |poly, _| poly.derivative(free));
            *multiplicity += 1;
            root.learn(poly, false);
            root.learn(&derivative, derivative_keeps_sign(&balls, *multiplicity, root.ball()));
        }
        if gcd.degree(free) + 1 == poly.degree(free) {
            return Ok(multiple);
        }
        self.float_roots(poly, &balls, &multiple)?.map_or_else(|| self.bisect(poly, multiple), Ok)
    }

    /// All the roots, if floats isolate every one but the `multiple` ones, which are given.
    fn float_roots(&self, poly: &Poly, balls: &[Ball], multiple: &[(Coordinate, u32)]) -> Result<Option<Roots>, Stop> {
        let Some(patches) = cover(balls) else { return Ok(None) };
        let explained = |patch: &Patch| patch.simple || multiple.iter().any(|root| is_alone(root, patch, balls));
        if !patches.iter().all(explained) {
            return Ok(None);
        }
        let mut roots = multiple.to_vec();
        for bracket in patches.iter().filter_map(Patch::bracket) {
            roots.push((self.root(poly, bracket)?, 1));
        }
        Ok(Some(roots))
    }

    /// Adds the simple roots to the multiple ones.
    fn bisect(&self, poly: &Poly, mut roots: Roots) -> Result<Roots, Stop> {
        let multiple = |precision| roots.iter().map(|root| Ok((self.enclosure(&root.0, precision)?, root.1))).collect();
        for bracket in roots::isolate(&Over(*self, poly), multiple)? {
            roots.push((self.root(poly, bracket)?, 1));
        }
        Ok(roots)
    }

    fn root(&self, poly: &Poly, mut bracket: Bracket) -> Result<Coordinate, Stop> {
        if bracket.relative_precision() < LOOSE_BITS {
            bracket.tighten(&Over(*self, poly))?;
        }
        Ok(Coordinate::root(poly.clone(), bracket, Form::Raw))
    }

    /// What is left of a polynomial that vanishes wholly over the point, once the powers of `x - coordinate` are
    /// taken out for each variable in turn (McCallum, Parusiński and Păunescu, J. Symb. Comp. 92, 2019).
    pub(super) fn lazard_residue(&self, poly: &Poly) -> Result<Poly, Stop> {
        let mut residue = poly.clone();
        for variable in poly.variables().into_iter().filter(|&variable| variable < self.free()) {
            while self.below(variable + 1).vanishes_wholly(&residue)? {
                residue = residue.derivative(variable);
            }
        }
        Ok(residue)
    }

    /// Whether a polynomial is zero at the point for all values of the later variables.
    fn vanishes_wholly(&self, poly: &Poly) -> Result<bool, Stop> {
        let is_later = |power: &(u32, u32)| power.0 >= self.free();
        let later = |a: &Monomial, b: &Monomial| a.powers().take_while(is_later).cmp(b.powers().take_while(is_later));
        let earlier = |(monomial, c): &(Monomial, Int)| {
            (Monomial::from_powers(monomial.powers().skip_while(is_later)), c.clone())
        };
        for group in poly.terms().chunk_by(|a, b| later(&a.0, &b.0) == Ordering::Equal) {
            if self.sign(&Poly::from_sorted(group.iter().map(earlier).collect()))? != 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether a root of multiplicity m is the only one in a patch. It is if the m-th derivative has none there.
fn is_alone((root, multiplicity): &(Coordinate, u32), patch: &Patch, balls: &[Ball]) -> bool {
    let side = |end: f64| root.ball().compare(Ball::exact(end));
    let inside = side(patch.low) == Some(1) && side(patch.high) == Some(-1);
    inside && derivative_keeps_sign(balls, *multiplicity, Ball::spanning(patch.low, patch.high))
}

fn derivative_keeps_sign(poly: &[Ball], order: u32, range: Ball) -> bool {
    let derivative = (0..order).fold(poly.to_vec(), |poly, _| Ball::derivative(&poly).collect());
    range.evaluate(&derivative).sign().is_some()
}
