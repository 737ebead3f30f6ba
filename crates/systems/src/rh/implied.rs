//! Finds the bindings that follow from a group of constraints.
//!
//! One solution suggests them: each variable may always have the value or the constructor that it has there, and two
//! that are equal there may always be. A suggestion is kept if its negation is unsatisfiable, and every solution
//! found on the way rules out others.

use std::ops::Bound;

use harrop_algebra::{Rational, Real, Relation};
use harrop_reals::{Interval, Model};
use rustc_hash::FxHashSet;

use super::graph::{Kind, Node};
use super::quantifiers::Demands;
use super::terms::{Bindings, Shape, TermId, Variable};
use super::{Outcome, Solver};

/// In a group with more variables than this, two are found equal only where an atom says so.
const MOST_PAIRED: usize = 12;

#[derive(Default)]
pub(super) struct Implied {
    /// Their values may hold new variables, which stand for parts of the variable.
    pub bindings: Vec<(Variable, TermId)>,
    /// Variables that have to be numbers, although no conjunct says so.
    pub numbers: Vec<Variable>,
}

/// A solution, as far as the search made it explicit.
struct Sample {
    trees: Bindings,
    numbers: Model,
}

impl Solver<'_> {
    /// Some of what follows from `parts`, and nothing only if nothing does. `None` if they are unsatisfiable.
    ///
    /// Parts that are all arithmetic must come simplified, and so are satisfiable unless they are false.
    pub(super) fn implied(&mut self, parts: &[Node]) -> Outcome<Option<Implied>> {
        let node = self.graph.and(parts.iter().copied());
        if node == Node::FALSE {
            return Ok(None);
        }
        let bindings: Vec<_> = parts.iter().filter_map(|part| self.stated_binding(*part)).collect();
        let is_numeric = self.graph.is_numeric(parts);
        if !is_numeric && !self.is_satisfiable(node)? {
            return Ok(None);
        }
        let mut implied = Implied { bindings, numbers: Vec::new() };
        if !implied.bindings.is_empty() || is_numeric && self.has_interior(node)? {
            return Ok(Some(implied));
        }
        let demands = Demands::of(&self.graph, parts);
        let mut variables = self.graph.variables(node).to_vec();
        variables.retain(|variable| !demands.on(*variable).is_none());
        if variables.is_empty() {
            return Ok(Some(implied));
        }
        let Some(first) = self.take_sample(node)? else { return Ok(None) };
        let numbers: FxHashSet<Variable> = parts.iter().filter_map(|part| self.graph.as_real(*part)).collect();
        if is_numeric && !variables.iter().any(|variable| first.numbers.contains_key(variable)) {
            // The solver of the reals found no witness to show, so each variable is projected onto.
            for &variable in &variables {
                if let [Interval { low: Bound::Included(low), high: Bound::Included(high) }] =
                    &self.range(node, variable)?[..]
                    && low == high
                {
                    implied.bindings.push((variable, self.graph.terms.add(Shape::Number(low.clone()))));
                }
            }
            return Ok(Some(implied));
        }
        let mut samples = vec![first];
        let mut varying = FxHashSet::default();
        for &variable in &variables {
            let is_number = numbers.contains(&variable);
            let value = self.value_in(&samples[0], variable, is_number);
            if !varying.contains(&variable) {
                if let Some(value) = self.implied_value(node, variable, value, &mut samples)? {
                    implied.bindings.push((variable, value));
                    continue;
                }
                // Only numbers that a witness states are trusted to rule a value out.
                let (first, last) = (&samples[0].numbers, &samples[samples.len() - 1].numbers);
                if is_numeric {
                    varying.extend(last.iter().filter(|(v, x)| first.get(v).is_some_and(|y| y != *x)).map(|(v, _)| *v));
                }
                samples.truncate(MOST_PAIRED);
            }
            let real = self.graph.real(variable);
            if !is_number
                && !matches!(self.graph.terms.shape(value), Shape::Tree(..))
                && self.follows(node, real, &mut samples)?
            {
                implied.numbers.push(variable);
            }
        }
        if implied.bindings.is_empty() && implied.numbers.is_empty() && variables.len() <= MOST_PAIRED {
            implied.bindings.extend(self.implied_pair(node, &variables, &numbers, &mut samples)?);
        }
        Ok(Some(implied))
    }

    /// The binding that an atom `X = number` or `X = Y` states.
    fn stated_binding(&mut self, part: Node) -> Option<(Variable, TermId)> {
        let (poly, Relation::Eq) = self.graph.as_atom(part)? else { return None };
        let variables = self.graph.variables(part);
        let constant = |index: usize| self.graph.constant(poly.terms()[index].0.powers().next()?.0);
        let (variable, shape) = match (poly.terms(), variables) {
            _ if !poly.is_linear() => return None,
            ([_], [x]) => (*x, Shape::Number(Real::from(0))),
            ([(_, a), (one, b)], [x]) if one.is_one() => (*x, Shape::Number(Rational::new(-b, a.clone()).into())),
            ([(_, a), (_, b)], [x]) if *a == -b => (*x, Shape::Number(constant(0).or(constant(1))?.clone())),
            ([(_, a), (_, b)], [x, y]) if *a == -b => (*y, Shape::Variable(*x)),
            _ => return None,
        };
        Some((variable, self.graph.terms.add(shape)))
    }

    /// Whether an arithmetic formula holds on a whole ball, so that it fixes nothing.
    fn has_interior(&mut self, node: Node) -> Outcome<bool> {
        let strict = self.strict(node);
        Ok(strict == node || self.is_satisfiable(strict)?)
    }

    /// An open set inside that of a formula without quantifiers.
    fn strict(&mut self, node: Node) -> Node {
        match self.graph.kind(node).clone() {
            Kind::Sign(_, sign) if sign.is_eq() && node.is_positive() => Node::FALSE,
            Kind::Sign(poly, sign) if sign.is_ne() && !node.is_positive() => {
                self.graph.add(Kind::Sign(poly, sign.reverse()))
            }
            Kind::And(parts) => {
                let strict = |part: Node| self.strict(part.signed_as(node)).signed_as(node);
                let parts: Vec<Node> = harrop_algebra::grow(|| parts.into_iter().map(strict).collect());
                self.graph.and(parts).signed_as(node)
            }
            _ => node,
        }
    }

    fn take_sample(&mut self, node: Node) -> Outcome<Option<Sample>> {
        self.sample = Some(Bindings::default());
        let satisfiable = self.is_satisfiable(node);
        let trees = self.sample.take().unwrap_or_default();
        Ok(satisfiable?.then(|| Sample { trees, numbers: self.model.clone() }))
    }

    /// Whether `claim` follows from `node`. If not, the counterexample is added to the samples.
    fn follows(&mut self, node: Node, claim: Node, samples: &mut Vec<Sample>) -> Outcome<bool> {
        let counterexample = self.graph.and([node, !claim]);
        Ok(self.take_sample(counterexample)?.map(|sample| samples.push(sample)).is_none())
    }

    /// The value of a variable in a sample, or another variable if it was left open.
    fn value_in(&mut self, sample: &Sample, mut variable: Variable, is_number: bool) -> TermId {
        // Branches that failed leave their bindings behind, and those may form a cycle.
        for _ in 0..=sample.trees.len() {
            let Some(&value) = sample.trees.get(&variable) else { break };
            let Some(next) = self.graph.terms.as_variable(value) else { return value };
            variable = next;
        }
        match sample.numbers.get(&variable) {
            Some(number) => self.graph.terms.add(Shape::Number(number.clone())),
            None if is_number => self.graph.terms.add(Shape::Number(Real::from(0))),
            None => self.graph.terms.variable(variable),
        }
    }

    /// The value or the constructor that a variable always has, given the one that it has in some solution.
    fn implied_value(
        &mut self,
        node: Node,
        variable: Variable,
        value: TermId,
        samples: &mut Vec<Sample>,
    ) -> Outcome<Option<TermId>> {
        if self.graph.terms.is_ground(value) {
            let claim = self.graph.binding(variable, value);
            if self.follows(node, claim, samples)? {
                return Ok(Some(value));
            }
        }
        let arity = self.graph.terms.arguments(value).len();
        if arity == 0 {
            return Ok(None);
        }
        let parts: Vec<Variable> = (0..arity).map(|_| self.graph.fresh()).collect();
        let mut next = parts.iter();
        let pattern = self.graph.terms.map_arguments(value, |terms, _| terms.variable(*next.next().expect("one each")));
        let claim = self.graph.binding(variable, pattern);
        let claim = self.graph.exists(&parts, claim);
        Ok(self.follows(node, claim, samples)?.then_some(pattern))
    }

    /// Two variables that are always equal.
    fn implied_pair(
        &mut self,
        node: Node,
        variables: &[Variable],
        numbers: &FxHashSet<Variable>,
        samples: &mut Vec<Sample>,
    ) -> Outcome<Option<(Variable, TermId)>> {
        for (index, &later) in variables.iter().enumerate() {
            for &earlier in &variables[..index] {
                let differ = samples.iter().any(|sample| {
                    let [a, b] = [earlier, later].map(|v| self.value_in(sample, v, numbers.contains(&v)));
                    a != b && self.graph.terms.is_ground(a) && self.graph.terms.is_ground(b)
                });
                let value = self.graph.terms.variable(earlier);
                let claim = self.graph.binding(later, value);
                if !differ && self.follows(node, claim, samples)? {
                    return Ok(Some((later, value)));
                }
            }
        }
        Ok(None)
    }
}
