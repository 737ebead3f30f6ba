//! The truth of a formula at a point, by the textbook decomposition with Hong's projection. It shares nothing with the
//! solver but the algebra. Each quantifier has to bind the next variables in order.

use std::collections::BTreeSet;

use harrop_algebra::{Budget, Coordinate, Poly, SamplePoint};

use crate::Formula;

pub fn holds(formula: &Formula, point: &SamplePoint) -> bool {
    let mut parts = formula.parts().iter().map(|part| holds(part, point));
    match formula {
        Formula::Atom(poly, relation) => relation.holds(point.sign(poly, &Budget::unlimited()).unwrap().cmp(&0)),
        Formula::True | Formula::And(_) => parts.all(|truth| truth),
        Formula::False | Formula::Or(_) => parts.any(|truth| truth),
        Formula::Not(_) => !parts.all(|truth| truth),
        Formula::Exists(bound, body) => samples(&[body], point, bound.len()).iter().any(|above| holds(body, above)),
        Formula::Forall(bound, body) => samples(&[body], point, bound.len()).iter().all(|above| holds(body, above)),
    }
}

/// A point in each cell of a decomposition of the next `count` variables, on which the formulas keep their values.
pub fn samples(formulas: &[&Formula], point: &SamplePoint, count: usize) -> Vec<SamplePoint> {
    if count == 0 {
        return vec![point.clone()];
    }
    let known = |variable: u32| {
        ((variable as usize) < point.len()).then(|| point.coordinate(variable as usize).as_rational())?
    };
    let atoms = formulas.iter().flat_map(|formula| formula.atoms());
    let mut polys: BTreeSet<Poly> = atoms.flat_map(|(poly, _)| factors(&poly.substitute_rationals(known))).collect();
    while let Some(top) = polys.iter().filter_map(Poly::main_variable).max().filter(|&top| top as usize > point.len()) {
        let highest: Vec<Poly> = polys.extract_if(.., |poly| poly.contains(top)).collect();
        polys.extend(project(&highest, top).iter().flat_map(factors));
    }
    let line = cells(polys.iter(), point);
    line.iter().flat_map(|above| samples(formulas, above, count - 1)).collect()
}

/// The point extended by each root of the polynomials in the next variable, and by a value between any two.
pub fn cells<'a>(polys: impl Iterator<Item = &'a Poly>, point: &SamplePoint) -> Vec<SamplePoint> {
    let polys: Vec<&Poly> = polys.filter(|poly| poly.main_variable() == Some(point.len() as u32)).collect();
    let fiber = point.roots(&polys, &Budget::unlimited()).unwrap();
    let sectors = (0..=fiber.roots.len()).map(|at| Coordinate::from(fiber.sector(at)));
    sectors.chain(fiber.roots.iter().map(|root| root.value.clone())).map(|value| extended(point, value)).collect()
}

pub fn extended(point: &SamplePoint, value: Coordinate) -> SamplePoint {
    let mut above = point.clone();
    above.push(value);
    above
}

fn factors(poly: &Poly) -> Vec<Poly> {
    if poly.is_constant() {
        return Vec::new();
    }
    poly.factor(&Budget::unlimited()).unwrap().factors.into_iter().map(|factor| factor.0).collect()
}

fn project(polys: &[Poly], variable: u32) -> Vec<Poly> {
    let mut projected = Vec::new();
    for (at, poly) in polys.iter().enumerate() {
        let mut rest = poly.clone();
        while rest.contains(variable) {
            for other in [rest.derivative(variable)].iter().chain(&polys[..at]).filter(|other| other.contains(variable))
            {
                projected.extend(rest.subresultant_coefficients(other, variable, &Budget::unlimited()).unwrap());
            }
            let leading = rest.leading_coefficient(variable);
            rest = if leading.is_constant() { Poly::zero() } else { rest.reductum(variable) };
            projected.push(leading);
        }
        projected.push(rest);
    }
    projected
}
