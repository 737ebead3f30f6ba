//! Writes what a constraint says about single numbers as exact bounds: `0 < X < 1`, `{X < -1 ; X > sqrt(2)}`.

use std::ops::Bound;

use harrop_algebra::{Poly, Real, Relation, UPoly, grow};
use harrop_reals::Interval;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::graph::{Graph, Kind, Node};
use super::terms::Variable;
use super::{Outcome, Solver};

/// The roots of an equation are listed while their polynomials have no more coefficients than this between them.
const MOST_ROOT_COEFFICIENTS: usize = 20;

/// Equations are used to shorten the atoms beside them in a conjunction of up to this many.
const MOST_REDUCED: usize = 12;

impl Solver<'_> {
    /// Writes each arithmetic part that has one variable as intervals.
    pub(super) fn with_intervals(&mut self, node: Node) -> Outcome<Node> {
        if let (true, &[variable]) = (self.graph.is_arithmetic(node), self.graph.variables(node)) {
            return self.as_intervals(node, variable);
        }
        Ok(match self.graph.kind(node).clone() {
            Kind::Exists(bound, body) => {
                let body = grow(|| self.with_intervals(body))?;
                self.graph.exists(&bound, body).signed_as(node)
            }
            Kind::And(mut parts) => {
                self.reduce_by_equations(&mut parts)?;
                let mut groups: IndexMap<Result<Variable, Node>, Vec<Node>, FxBuildHasher> = IndexMap::default();
                for part in parts.iter().copied() {
                    let single = if let &[variable] = self.graph.variables(part) { Some(variable) } else { None };
                    groups.entry(single.filter(|_| self.graph.is_arithmetic(part)).ok_or(part)).or_default().push(part);
                }
                // Beside a `real(X)` the arithmetic is written under the `not`, elsewhere as a case of a disjunction.
                let is_guarded = parts.iter().any(|part| self.graph.as_real(*part).is_some());
                let polarity = if is_guarded { Node::TRUE } else { node };
                let mut written = Vec::new();
                for group in groups.into_values() {
                    let group = self.graph.and(group).signed_as(polarity);
                    written.push(grow(|| self.with_intervals(group))?.signed_as(polarity));
                }
                self.graph.and(written).signed_as(node)
            }
            _ => node,
        })
    }

    /// Takes variables out of linear atoms with the equations beside them: `Y = X, Y + X >= 0` gets `Y >= 0`.
    fn reduce_by_equations(&mut self, parts: &mut [Node]) -> Outcome<()> {
        if parts.len() > MOST_REDUCED {
            return Ok(());
        }
        let linear =
            |graph: &Graph, part| graph.as_atom(part).filter(|(p, _)| p.is_linear()).map(|(p, r)| (p.clone(), r));
        for index in 0..parts.len() {
            let Some((equation, Relation::Eq)) = linear(&self.graph, parts[index]) else { continue };
            for part in parts.iter_mut() {
                let Some((poly, relation)) = linear(&self.graph, *part).filter(|(_, r)| *r != Relation::Eq) else {
                    continue;
                };
                for variable in poly.variables().into_iter().rev().filter(|variable| equation.contains(*variable)) {
                    let factor = equation.coefficient(variable, 1).constant_term();
                    let multiple = equation.scale(&poly.coefficient(variable, 1).constant_term());
                    let reduced = poly.scale(&factor.abs()) - if factor.is_negative() { -multiple } else { multiple };
                    if reduced.variables().len() < poly.variables().len() {
                        *part = self.graph.atom(&reduced, relation)?;
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn as_intervals(&mut self, node: Node, variable: Variable) -> Outcome<Node> {
        if self.graph.as_atom(node).is_some_and(|(poly, _)| poly.is_linear() && poly.len() <= 2) {
            return Ok(node);
        }
        let intervals = self.intervals(node, variable)?;
        if let Some(atom) = self.as_one_atom(&intervals, variable)? {
            return Ok(atom);
        }
        let mut cases = Vec::new();
        // Intervals that only a point keeps apart are one, with that point taken out.
        let touch = |a: &Interval, b: &Interval| a.high == b.low;
        for run in intervals.chunk_by(touch) {
            let (low, high) = (&run[0].low, &run[run.len() - 1].high);
            let mut parts = Vec::new();
            match low {
                Bound::Included(point) if low == high => {
                    cases.push(self.graph.bound(variable, Relation::Eq, point)?);
                    continue;
                }
                Bound::Included(low) => parts.push(self.graph.bound(variable, Relation::Ge, low)?),
                Bound::Excluded(low) => parts.push(self.graph.bound(variable, Relation::Gt, low)?),
                Bound::Unbounded => {}
            }
            match high {
                Bound::Included(high) => parts.push(self.graph.bound(variable, Relation::Le, high)?),
                Bound::Excluded(high) => parts.push(self.graph.bound(variable, Relation::Lt, high)?),
                Bound::Unbounded => {}
            }
            for gap in run[1..].iter().filter_map(|interval| end(&interval.low)) {
                parts.push(self.graph.bound(variable, Relation::Ne, gap)?);
            }
            cases.push(self.graph.and(parts));
        }
        Ok(self.graph.or(cases))
    }

    /// The sign of one polynomial, where that is shorter than several of its irrational roots: `X^2 =< 1/2`.
    fn as_one_atom(&mut self, intervals: &[Interval], variable: Variable) -> Outcome<Option<Node>> {
        let mut ends: Vec<&Real> = intervals.iter().flat_map(|i| [&i.low, &i.high]).filter_map(end).collect();
        ends.dedup();
        let [Real::Algebraic(first), _, ..] = ends[..] else { return Ok(None) };
        if !ends.iter().all(|end| matches!(end, Real::Algebraic(end) if end.coefficients() == first.coefficients())) {
            return Ok(None);
        }
        let poly = Poly::from_upoly(variable, &UPoly::new(first.coefficients().to_vec()));
        let too_many_roots = ends.len() * poly.len() > MOST_ROOT_COEFFICIENTS;
        let inequalities = [Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt, Relation::Ne];
        for relation in inequalities.into_iter().chain(too_many_roots.then_some(Relation::Eq)) {
            let atom = self.graph.atom(&poly, relation)?;
            if self.intervals(atom, variable)? == intervals {
                return Ok(Some(atom));
            }
        }
        Ok(None)
    }
}

fn end(bound: &Bound<Real>) -> Option<&Real> {
    if let Bound::Included(value) | Bound::Excluded(value) = bound { Some(value) } else { None }
}
