//! Greatest common divisors in several variables.
//!
//! One image modulo a prime bounds the gcd's degree in a chosen variable, which settles the usual cases: coprime
//! inputs, or one that divides the other. Otherwise the gcd of the images on a line is lifted, as a factor of a
//! combination of the inputs, and proved by division (Moses and Yun, The EZ GCD algorithm, 1973).

use super::lift::{Lifting, Line};
use super::{Monomial, Poly};
use crate::modular::{Field, Random, spend};
use crate::{Budget, Int, Stop, UPoly, grow};

impl Poly {
    /// The greatest common divisor over the integers, with a positive first term.
    pub fn gcd(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        Ok(self.normalized_gcd(other, budget)?.scale(&self.content().gcd(&other.content())))
    }

    /// The normalized greatest common divisor of the coefficients in a variable.
    pub fn content_in(&self, variable: u32, budget: &Budget) -> Result<Self, Stop> {
        gcd_of(self.coefficients(variable), budget)
    }

    /// The greatest common divisor without its integer content.
    pub(super) fn normalized_gcd(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).normalized());
        }
        if self.is_constant() || other.is_constant() {
            return Ok(Self::one());
        }
        let ((a_monomial, a), (b_monomial, b)) = (self.split_monomial(), other.split_monomial());
        let common = Self::term(a_monomial.gcd(&b_monomial), Int::one());
        grow(|| stripped_gcd(&a, &b, budget))?.product(&common, budget)
    }

    /// The greatest monomial that divides this, and the normalized cofactor.
    pub(super) fn split_monomial(&self) -> (Monomial, Self) {
        let mut common = self.terms.last().map(|term| term.0.clone()).unwrap_or_default();
        for term in self.terms.iter().rev() {
            if common.is_one() {
                return (common, self.normalized());
            }
            common = common.gcd(&term.0);
        }
        let terms = self.terms.iter().filter_map(|term| Some((term.0.over(&common)?, term.1.clone()))).collect();
        (common, Self::from_sorted(terms).normalized())
    }

    /// The image modulo a prime on a line that depends only on `seed`. It keeps its leading zeros.
    pub(super) fn modular_image(&self, variable: u32, field: Field, seed: u64) -> Vec<u64> {
        let mut image = vec![0; self.degree(variable) as usize + 1];
        for (monomial, coefficient) in self.terms() {
            let (mut value, mut degree) = (field.element(coefficient), 0);
            for (v, exponent) in monomial.powers() {
                if v == variable {
                    degree = exponent as usize;
                } else {
                    let base = Random::seeded(seed << 32 | u64::from(v)).below(1 << 61);
                    value = field.mul(value, field.pow(base, exponent.into()));
                }
            }
            image[degree] = field.add(image[degree], value);
        }
        image
    }
}

/// The normalized gcd of many polynomials, the short ones first since it soon becomes 1.
fn gcd_of(mut polys: Vec<Poly>, budget: &Budget) -> Result<Poly, Stop> {
    polys.retain(|poly| !poly.is_zero());
    polys.sort_by_key(Poly::len);
    let mut gcd = Poly::zero();
    for poly in &polys {
        gcd = gcd.normalized_gcd(poly, budget)?;
        if gcd.is_one() {
            break;
        }
    }
    Ok(gcd)
}

/// The gcd of normalized polynomials that no variable divides.
fn stripped_gcd(a: &Poly, b: &Poly, budget: &Budget) -> Result<Poly, Stop> {
    if a == b {
        return Ok(a.clone());
    }
    if a.is_constant() || b.is_constant() {
        return Ok(Poly::one());
    }
    if let Some((linear, other)) = [(a, b), (b, a)].into_iter().find(|pair| pair.0.is_linear()) {
        let divides = !other.is_linear() && other.div_exact(linear, budget)?.is_some();
        return Ok(if divides { linear.clone() } else { Poly::one() });
    }
    let of_coefficients = |variable| gcd_of([a.coefficients(variable), b.coefficients(variable)].concat(), budget);
    let (a_variables, b_variables) = (a.variables(), b.variables());
    let unshared = |from: &[u32], other: &[u32]| from.iter().copied().rfind(|v| other.binary_search(v).is_err());
    if let Some(variable) = unshared(&a_variables, &b_variables).or_else(|| unshared(&b_variables, &a_variables)) {
        return of_coefficients(variable);
    }
    if let (Some(dense_a), Some(dense_b)) = (a.to_upoly(), b.to_upoly()) {
        return Ok(Poly::from_upoly(a_variables[0], &dense_a.normalized_gcd(&dense_b, budget)?));
    }
    let variable = a.lifting_variable();
    let degree = degree_bound(a, b, variable, budget)?;
    if degree == 0 {
        return of_coefficients(variable);
    }
    for (divisor, other) in [(a, b), (b, a)] {
        if degree == divisor.degree(variable) as usize && other.div_exact(divisor, budget)?.is_some() {
            return Ok(divisor.clone());
        }
    }
    lifted_gcd(a, b, variable, degree, budget)?.product(&of_coefficients(variable)?, budget)
}

/// An upper bound on the degree of the gcd in a variable, which is almost surely exact.
fn degree_bound(a: &Poly, b: &Poly, variable: u32, budget: &Budget) -> Result<usize, Stop> {
    for (field, seed) in Field::large().zip(0..) {
        spend(budget, 16 * (a.len() + b.len()))?;
        let (a, b) = (a.modular_image(variable, field, seed), b.modular_image(variable, field, seed));
        if a.last() != Some(&0) && b.last() != Some(&0) {
            return Ok(field.gcd(&a, &b, budget)?.len() - 1);
        }
    }
    unreachable!("a nonzero coefficient has a nonzero image")
}

/// The part of the gcd that is primitive in `variable`, where its degree is at most `bound`.
fn lifted_gcd(a: &Poly, b: &Poly, variable: u32, mut bound: usize, budget: &Budget) -> Result<Poly, Stop> {
    let (a, b) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let mut random = Random::default();
    for attempt in 0.. {
        let mut line = Line::random(a, variable, attempt, &mut random);
        // The gcd's image must be coprime to its cofactor: in an input if possible, or else in a combination.
        let multiple = match attempt {
            0 => a.clone(),
            1 => b.clone(),
            _ => a + b.scale(&Int::from(attempt as i64 - 1)),
        };
        let image_gcd = |line: &Line, bound: usize| -> Result<Option<UPoly>, Stop> {
            budget.check()?;
            let images = [a, b, &multiple].map(|poly| line.image(poly));
            let dropped = |(image, poly): (&UPoly, &Poly)| image.degree() < poly.degree(variable) as usize;
            if images[2].is_zero() || images.iter().zip([a, b, &multiple]).any(dropped) {
                return Ok(None);
            }
            let gcd = images[0].normalized_gcd(&images[1], budget)?;
            let coprime = || Ok(images[2].quotient(&gcd, budget)?.normalized_gcd(&gcd, budget)?.degree() == 0);
            Ok((gcd.degree() <= bound && coprime()?).then_some(gcd))
        };
        let Some(gcd) = image_gcd(&line, bound)? else { continue };
        bound = gcd.degree();
        line.prefer_zeros(|line| Ok(image_gcd(line, bound)?.is_some()))?;
        let Some(gcd) = image_gcd(&line, bound)? else { continue };
        let candidate = if gcd.degree() == 0 {
            break;
        } else if gcd.degree() == multiple.degree(variable) as usize {
            Some(multiple.quotient(&multiple.content_in(variable, budget)?, budget)?.normalized())
        } else {
            Lifting::new(&multiple, &line, budget)?.lift(&gcd, budget)?
        };
        if let Some(candidate) = candidate
            && a.div_exact(&candidate, budget)?.is_some()
            && b.div_exact(&candidate, budget)?.is_some()
        {
            return Ok(candidate);
        }
    }
    Ok(Poly::one())
}
