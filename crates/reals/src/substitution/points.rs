//! Test points, and their virtual substitution into a formula.
//!
//! If a formula holds for some `x`, it holds at minus infinity, or at or just after a root at which one of its atoms
//! turns true. For atoms of degree at most two these roots are expressions in the other variables, and the sign of a
//! polynomial at one can be said without the square root, the infinitesimal or the infinity. Each atom gives at most
//! three points. Weispfenning, "Quantifier elimination for real algebra: the quadratic case and beyond" (1997).

use harrop_algebra::{Budget, Int, Poly, Stop};

use crate::graph::{Graph, NodeId};
use crate::signs::Signs;

/// A real root in `x` of a polynomial of degree one or two.
#[derive(Clone, PartialEq)]
pub(super) struct TestPoint {
    /// Lowest degree first. Any beyond `degree` have to vanish.
    coefficients: Vec<Poly>,
    degree: usize,
    /// The signs of the derivative at the root: one sign for a quadratic, which picks the root.
    slope: Signs,
    /// The side on which the point lies infinitely near to the root, or zero for the root itself.
    beside: i32,
}

impl TestPoint {
    /// The points at which the atom turns true as `x` moves in this direction, 1 or -1.
    pub fn of(poly: &Poly, signs: Signs, x: u32, direction: i32) -> Vec<Self> {
        let coefficients = poly.coefficients(x);
        let beside = if signs.contains(0) { 0 } else { direction };
        let turns_true = |slope: &i32| {
            if beside == 0 { !signs.contains(-slope * direction) } else { signs.contains(slope * direction) }
        };
        let slopes = [1, -1].into_iter().filter(turns_true).map(Signs::of);
        let point = |degree, slope| Self { coefficients: coefficients.clone(), degree, slope, beside };
        let mut points = Vec::new();
        if let [_, _, leading] = &coefficients[..] {
            points.extend(slopes.clone().map(|slope| point(2, slope)));
            if leading.is_constant() {
                return points;
            }
        }
        let slope = slopes.fold(Signs::NONE, |all, slope| all | slope);
        if coefficients[1].as_constant().is_none_or(|constant| slope.contains(constant.signum())) {
            points.push(point(1, slope));
        }
        points
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// When the point exists.
    pub fn guard(&self, graph: &mut Graph, budget: &Budget) -> Result<NodeId, Stop> {
        let mut conditions = Vec::new();
        for vanishing in &self.coefficients[self.degree + 1..] {
            conditions.push(graph.atom(vanishing, Signs::ZERO, budget)?);
        }
        if let [c, b, a] = &self.coefficients[..=self.degree] {
            let discriminant = b.try_mul(b, budget)? - a.try_mul(c, budget)?.scale(&Int::from(4));
            conditions.push(graph.atom(a, Signs::NONZERO, budget)?);
            conditions.push(graph.atom(&discriminant, Signs::AT_LEAST_ZERO, budget)?);
        } else {
            conditions.push(graph.atom(&self.coefficients[1], self.slope, budget)?);
        }
        Ok(graph.and(conditions))
    }

    /// Says that the formula holds at the point, wherever the guard holds.
    pub fn substitute(&self, graph: &mut Graph, formula: NodeId, x: u32, budget: &Budget) -> Result<NodeId, Stop> {
        graph.replace_atoms(formula, x, &mut |graph, poly, signs| match self.beside {
            0 => self.at_root(graph, poly, signs, x, budget),
            _ if signs.is_symmetric() => at_infinity(graph, poly, signs, x, 1, budget),
            _ => self.beside_root(graph, poly, signs, x, budget),
        })
    }

    /// The first derivative that does not vanish at the root gives the sign next to it.
    fn beside_root(
        &self,
        graph: &mut Graph,
        poly: &Poly,
        signs: Signs,
        x: u32,
        budget: &Budget,
    ) -> Result<NodeId, Stop> {
        if !poly.contains(x) {
            return graph.atom(poly, signs, budget);
        }
        let strictly = self.at_root(graph, poly, signs & Signs::NONZERO, x, budget)?;
        let weakly = self.at_root(graph, poly, signs | Signs::ZERO, x, budget)?;
        let later = self.beside_root(graph, &poly.derivative(x), signs.times(self.beside), x, budget)?;
        let tied = graph.and([weakly, later]);
        Ok(graph.or([strictly, tied]))
    }

    fn at_root(&self, graph: &mut Graph, poly: &Poly, signs: Signs, x: u32, budget: &Budget) -> Result<NodeId, Stop> {
        let (degree, one) = (poly.degree(x), Poly::one());
        let leading = &self.coefficients[self.degree];
        if degree == 0 {
            return graph.atom(poly, signs, budget);
        }
        let [c, b, a] = &self.coefficients[..=self.degree] else {
            let value = poly.substitute_fraction(x, &-&self.coefficients[0], leading, budget)?;
            let scale = if degree % 2 == 1 && !signs.is_symmetric() { leading } else { &one };
            return graph.product_atom(&[&value, scale], signs, budget);
        };
        if !signs.contains(0) {
            let opposite = self.at_root(graph, poly, !signs, x, budget)?;
            return Ok(graph.negation(opposite));
        }
        let defining = Poly::from_coefficients(x, &self.coefficients);
        let remainder = if degree > 1 { poly.pseudo_remainder(&defining, x, budget)? } else { poly.clone() };
        let (r0, r1) = (remainder.coefficient(x, 0), remainder.coefficient(x, 1));
        // The value is (u + v * sqrt(discriminant)) / (2 * a^degree), and u^2 - v^2 * discriminant is 4 * a * norm.
        let partial = a.try_mul(&r0, budget)? - b.try_mul(&r1, budget)?;
        let u = &partial + &a.try_mul(&r0, budget)?;
        let scale = if degree % 2 == 1 && signs != Signs::ZERO { leading } else { &one };
        if r1.is_zero() {
            return graph.product_atom(&[&u, scale], signs, budget);
        }
        let norm = partial.try_mul(&r0, budget)? + c.try_mul(&r1, budget)?.try_mul(&r1, budget)?;
        let v = if self.slope == Signs::POSITIVE { r1 } else { -r1 };
        if signs == Signs::ZERO {
            let cancel =
                [graph.product_atom(&[&u, &v], Signs::AT_MOST_ZERO, budget)?, graph.atom(&norm, signs, budget)?];
            return Ok(graph.and(cancel));
        }
        let mut cases = Vec::new();
        for (summand, dominates) in [(&u, Signs::AT_LEAST_ZERO), (&v, Signs::AT_MOST_ZERO)] {
            let signed = graph.product_atom(&[summand, scale], signs, budget)?;
            let larger = graph.product_atom(&[&norm, a], dominates, budget)?;
            cases.push(graph.and([signed, larger]));
        }
        Ok(graph.or(cases))
    }
}

/// Says that the atom holds for all `x` far enough out on this side, 1 or -1.
pub(super) fn at_infinity(
    graph: &mut Graph,
    poly: &Poly,
    signs: Signs,
    x: u32,
    side: i32,
    budget: &Budget,
) -> Result<NodeId, Stop> {
    let mut holds = NodeId::from(signs.contains(0));
    for (power, coefficient) in poly.coefficients(x).iter().enumerate() {
        let signs = if power % 2 == 1 { signs.times(side) } else { signs };
        let strictly = graph.atom(coefficient, signs & Signs::NONZERO, budget)?;
        let weakly = graph.atom(coefficient, signs | Signs::ZERO, budget)?;
        let tied = graph.and([weakly, holds]);
        holds = graph.or([strictly, tied]);
    }
    Ok(holds)
}
