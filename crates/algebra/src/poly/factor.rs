//! Square-free decomposition and factoring in several variables.
//!
//! Contents and repeated factors are split off by gcds (Yun, SYMSAC 1976). What is left is irreducible if its image
//! on a line is, and by Hilbert's theorem most lines show this, so an irreducible polynomial costs little more than
//! one evaluation. Otherwise products of the image's factors are lifted, the shortest first.

use super::Poly;
use super::lift::{Lifting, Line};
use crate::factors::next_subset;
use crate::modular::{Field, Random};
use crate::{Budget, Factors, Stop, UPoly};
use std::collections::BTreeMap;

/// How many lines must agree that a polynomial may split before lifting is tried.
const LINES_COMPARED: usize = 2;

impl Poly {
    /// The irreducible factors over the integers.
    pub fn factor(&self, budget: &Budget) -> Result<Factors<Self>, Stop> {
        let mut factors = Vec::new();
        for (part, exponent, variable) in self.square_free_parts(budget)? {
            let irreducible = irreducible_factors(part, variable, budget)?;
            factors.extend(irreducible.into_iter().map(|factor| (factor, exponent)));
        }
        Ok(Factors::new(self.content(), self.leading_sign(), factors))
    }

    /// The decomposition into square-free factors, one for each exponent.
    pub fn square_free(&self, budget: &Budget) -> Result<Factors<Self>, Stop> {
        let mut products = BTreeMap::new();
        for (part, exponent, _) in self.square_free_parts(budget)? {
            let product = products.entry(exponent).or_insert_with(Self::one);
            *product = product.product(&part, budget)?;
        }
        let factors = products.into_iter().map(|(exponent, product)| (product, exponent)).collect();
        Ok(Factors::new(self.content(), self.leading_sign(), factors))
    }

    /// Coprime, normalized, square-free parts, each with its exponent and a variable in which it is primitive.
    fn square_free_parts(&self, budget: &Budget) -> Result<Vec<(Self, u32, u32)>, Stop> {
        let (monomial, rest) = self.split_monomial();
        let mut parts: Vec<_> = monomial.powers().map(|(v, exponent)| (Self::variable(v), exponent, v)).collect();
        let mut pending = vec![rest];
        while let Some(poly) = pending.pop() {
            budget.check()?;
            let Some(main) = poly.main_variable() else { continue };
            if poly.is_linear() {
                parts.push((poly, 1, main));
                continue;
            }
            if let Some(dense) = poly.to_upoly() {
                let factors = dense.square_free(budget)?.factors;
                parts.extend(factors.iter().map(|(part, exponent)| (Self::from_upoly(main, part), *exponent, main)));
                continue;
            }
            let variable = poly.lifting_variable();
            if let Some(pieces) = poly.split_content([variable], budget)? {
                pending.extend(pieces);
            } else if poly.has_square_free_image(variable, budget)? {
                parts.push((poly, 1, variable));
            } else if let Some(pieces) = poly.split_content(poly.variables(), budget)? {
                pending.extend(pieces);
            } else {
                parts.extend(
                    yun(poly, variable, budget)?.into_iter().map(|(part, exponent)| (part, exponent, variable)),
                );
            }
        }
        Ok(parts)
    }

    /// The first content in one of the variables that is not 1, and its cofactor.
    fn split_content(
        &self,
        variables: impl IntoIterator<Item = u32>,
        budget: &Budget,
    ) -> Result<Option<[Self; 2]>, Stop> {
        for variable in variables {
            let content = self.content_in(variable, budget)?;
            if !content.is_one() {
                return Ok(Some([self.quotient(&content, budget)?, content]));
            }
        }
        Ok(None)
    }

    fn has_square_free_image(&self, variable: u32, budget: &Budget) -> Result<bool, Stop> {
        let Some(field) = Field::large().next().filter(|_| self.degree(variable) > 1) else { return Ok(true) };
        let image = self.modular_image(variable, field, 0);
        Ok(image.last() != Some(&0) && field.is_square_free(&image, budget)?)
    }

    /// The variable to keep when passing to a line: one of degree 1, or else one with a simple leading coefficient.
    pub(super) fn lifting_variable(&self) -> u32 {
        let degrees = self.degrees();
        let mut leading_degrees = vec![0; degrees.len()];
        for (monomial, _) in self.terms() {
            for power in monomial.powers() {
                if let Ok(i) = degrees.binary_search(&power) {
                    leading_degrees[i] = leading_degrees[i].max(monomial.total_degree() - power.1);
                }
            }
        }
        let best = degrees.iter().zip(leading_degrees).rev().min_by_key(|((_, d), leading)| (*d > 1, *leading, *d));
        best.map_or(0, |((variable, _), _)| *variable)
    }
}

/// Decomposes a normalized polynomial that is primitive in `variable`.
fn yun(mut rest: Poly, variable: u32, budget: &Budget) -> Result<Vec<(Poly, u32)>, Stop> {
    let (mut slope, mut parts, mut exponent) = (rest.derivative(variable), Vec::new(), 0);
    // The first round divides out the repeated part, and round k the factors of exponent k.
    while !rest.is_constant() {
        let common = rest.normalized_gcd(&slope, budget)?;
        rest = rest.quotient(&common, budget)?;
        slope = slope.quotient(&common, budget)? - rest.derivative(variable);
        if exponent > 0 && !common.is_one() {
            parts.push((common, exponent));
        }
        exponent += 1;
    }
    Ok(parts)
}

/// Factors a normalized square-free polynomial that is primitive in `variable`.
fn irreducible_factors(poly: Poly, variable: u32, budget: &Budget) -> Result<Vec<Poly>, Stop> {
    let (mut factors, mut pending) = (Vec::new(), vec![(poly, variable)]);
    while let Some((poly, variable)) = pending.pop() {
        if poly.degree(variable) == 1 {
            factors.push(poly);
        } else if let Some(dense) = poly.to_upoly() {
            factors.extend(dense.factor(budget)?.factors.iter().map(|(part, _)| Poly::from_upoly(variable, part)));
        } else if let Some((line, images)) = splitting_line(&poly, variable, budget)? {
            match poly.split_content(poly.variables(), budget)? {
                Some(pieces) => pending.extend(pieces.map(|piece| (piece, variable))),
                None => lift_factors(poly, line, images, variable, &mut factors, budget)?,
            }
        } else {
            factors.push(poly);
        }
    }
    Ok(factors)
}

/// The irreducible factors of the image on a line, if it is square-free and of full degree.
fn image_factors(poly: &Poly, line: &Line, variable: u32, budget: &Budget) -> Result<Option<Vec<UPoly>>, Stop> {
    budget.spend_arithmetic(4 * poly.len(), 64)?;
    let image = line.image(poly);
    if image.degree() < poly.degree(variable) as usize
        || image.normalized_gcd(&image.derivative(), budget)?.degree() > 0
    {
        return Ok(None);
    }
    Ok(Some(image.factor(budget)?.factors.into_iter().map(|(factor, _)| factor).collect()))
}

/// A line on which the image has few factors, and those factors. `None` if some image is irreducible.
fn splitting_line(poly: &Poly, variable: u32, budget: &Budget) -> Result<Option<(Line, Vec<UPoly>)>, Stop> {
    let (mut random, mut found, mut attempt) = (Random::default(), Vec::new(), 0);
    while found.len() < LINES_COMPARED {
        let line = Line::random(poly, variable, attempt, &mut random);
        match image_factors(poly, &line, variable, budget)? {
            Some(images) if images.len() == 1 => return Ok(None),
            Some(images) => found.push((line, images)),
            None => {}
        }
        attempt += 1;
    }
    Ok(found.into_iter().min_by_key(|(_, images)| images.len()))
}

fn lift_factors(
    mut rest: Poly,
    mut line: Line,
    mut images: Vec<UPoly>,
    variable: u32,
    factors: &mut Vec<Poly>,
    budget: &Budget,
) -> Result<(), Stop> {
    line.prefer_zeros(|line| {
        let as_few = image_factors(&rest, line, variable, budget)?.filter(|found| found.len() <= images.len());
        Ok(as_few.map(|found| images = found).is_some())
    })?;
    let (mut subset, mut lifting) = (vec![0], None);
    while 2 * subset.len() <= images.len() {
        let product = subset.iter().try_fold(UPoly::one(), |product, &i| product.try_mul(&images[i], budget))?;
        let prepared = lifting.take().map_or_else(|| Lifting::new(&rest, &line, budget), Ok)?;
        if let Some(factor) = prepared.lift(&product, budget)? {
            rest = rest.quotient(&factor, budget)?;
            factors.push(factor);
            subset.iter().rev().for_each(|&i| drop(images.remove(i)));
            subset = (0..subset.len()).collect();
            continue;
        }
        lifting = Some(prepared);
        if !next_subset(&mut subset, images.len()) {
            subset = (0..=subset.len()).collect();
        }
    }
    factors.push(rest);
    Ok(())
}
