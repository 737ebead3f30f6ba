//! The plane, cut into cells on each of which a formula is true or false.
//!
//! This is Collins's cylindrical decomposition in two variables. The curves of the formula's polynomials meet, turn
//! back or run off to infinity only above the roots of their resultants, discriminants and leading coefficients.
//! Between two such *critical* values the curves are graphs of functions that keep their order, so one vertical line
//! tells the truth of every cell in that strip. The cost is a resultant for each pair of polynomials.

use std::collections::BTreeSet;

use harrop::{Budget, Rational, Real, Stop};
use harrop_algebra::{Coordinate, Poly, SamplePoint};
use harrop_reals::Formula;

const X: u32 = 0;
const Y: u32 = 1;

pub struct Cells<'a> {
    formula: &'a Formula,
    /// The polynomials of the formula's atoms, sorted, and those of the two axes.
    polynomials: Vec<Poly>,
    /// Ascending.
    pub critical: Vec<Real>,
    budget: &'a Budget,
}

/// A vertical line, cut by the curves.
pub struct Column {
    /// Where they cross it, ascending.
    pub heights: Vec<f64>,
    /// Whether the formula holds below the first, on it, between it and the second, and so on.
    pub holds: Vec<bool>,
}

impl<'a> Cells<'a> {
    pub fn new(formula: &'a Formula, budget: &'a Budget) -> Result<Cells<'a>, Stop> {
        // Where a border crosses an axis is worth showing, so the axes count as curves.
        let polynomials = formula.atoms().map(|(poly, _)| poly.clone()).chain([X, Y].map(Poly::variable));
        let polynomials: Vec<Poly> = BTreeSet::from_iter(polynomials).into_iter().collect();
        let mut factors = BTreeSet::new();
        for poly in &polynomials {
            factors.extend(poly.factor(budget)?.factors.into_iter().map(|(factor, _)| factor));
        }
        let (curves, mut projection): (Vec<Poly>, Vec<Poly>) = factors.into_iter().partition(|poly| poly.contains(Y));
        for (index, curve) in curves.iter().enumerate() {
            projection.push(curve.leading_coefficient(Y));
            if curve.degree(Y) > 1 {
                projection.push(curve.discriminant(Y, budget)?);
            }
            for other in &curves[..index] {
                projection.push(curve.resultant(other, Y, budget)?);
            }
        }
        let mut critical = BTreeSet::new();
        for poly in projection.iter().filter_map(Poly::to_upoly) {
            critical.extend(poly.real_roots(budget)?);
        }
        Ok(Cells { formula, polynomials, critical: critical.into_iter().collect(), budget })
    }

    pub fn column(&self, x: &Real) -> Result<Column, Stop> {
        let mut point = SamplePoint::new();
        point.push(x.into());
        let fiber = point.roots(&self.polynomials.iter().collect::<Vec<_>>(), self.budget)?;
        let holds = (0..=2 * fiber.roots.len()).map(|cell| {
            holds(self.formula, &|poly| {
                let index = self.polynomials.binary_search(poly).expect("every atom's polynomial is listed");
                if fiber.nullified.contains(&index) { 0 } else { fiber.sign(index, cell) }
            })
        });
        let heights = fiber.roots.iter().map(|root| self.height(&point, &root.value));
        Ok(Column { heights: heights.collect::<Result<_, _>>()?, holds: holds.collect() })
    }

    /// The value of a root, by halving its bounds until a float cannot tell them apart.
    fn height(&self, point: &SamplePoint, root: &Coordinate) -> Result<f64, Stop> {
        let (mut low, mut high) = root.bounds();
        for _ in 0..128 {
            if (&high - &low).to_f64() <= low.to_f64().abs() * 1e-13 {
                break;
            }
            let middle = (&low + &high) / Rational::from(2);
            match point.compare(root, &middle.clone().into(), self.budget)? {
                std::cmp::Ordering::Less => high = middle,
                std::cmp::Ordering::Greater => low = middle,
                std::cmp::Ordering::Equal => return Ok(middle.to_f64()),
            }
        }
        Ok(low.to_f64())
    }

    /// Rationals just inside the ends of the stretch between two values.
    pub fn inside(&self, from: &Real, to: &Real) -> Result<(Rational, Rational), Stop> {
        let mut precision = 64;
        loop {
            let (low, high) = (from.bounds(precision, self.budget)?.1, to.bounds(precision, self.budget)?.0);
            if low < high {
                let inset = (&high - &low) / Rational::from(1 << 48);
                return Ok((low + &inset, high - inset));
            }
            precision *= 2;
        }
    }

    /// The critical values above which the set has some of its border.
    pub fn landmarks(&self) -> Result<Vec<f64>, Stop> {
        let (mut found, one) = (Vec::new(), Real::from(1));
        for (index, x) in self.critical.iter().enumerate() {
            let before = if index > 0 { self.critical[index - 1].clone() } else { x.sub(&one, self.budget)? };
            let after = self.critical.get(index + 1).cloned().map_or_else(|| x.add(&one, self.budget), Ok)?;
            let mut holds = self.column(x)?.holds;
            holds.extend(self.column(&self.inside(&before, x)?.1.into())?.holds);
            holds.extend(self.column(&self.inside(x, &after)?.0.into())?.holds);
            if holds.contains(&true) && holds.contains(&false) {
                found.push(x.to_f64());
            }
        }
        Ok(found)
    }
}

impl Column {
    /// Whether the formula holds on the stretch between curves that has this height.
    pub fn holds_near(&self, height: f64) -> bool {
        self.holds[2 * self.heights.partition_point(|own| *own < height)]
    }
}

fn holds(formula: &Formula, sign: &impl Fn(&Poly) -> i32) -> bool {
    match formula {
        Formula::Atom(poly, relation) => relation.holds(sign(poly).cmp(&0)),
        Formula::Not(inner) => !holds(inner, sign),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, sign)),
        Formula::False => false,
        _ => formula.parts().iter().all(|part| holds(part, sign)),
    }
}

/// The formula with its two variables exchanged.
pub fn transposed(formula: &Formula) -> Formula {
    match formula {
        Formula::Atom(poly, relation) => Formula::Atom(poly.rename(|variable| X + Y - variable), *relation),
        Formula::Not(inner) => transposed(inner).negation(),
        Formula::Or(parts) => Formula::or(parts.iter().map(transposed)),
        Formula::False => Formula::False,
        _ => Formula::and(formula.parts().iter().map(transposed)),
    }
}
