//! Hands arithmetic formulas to the solver of the reals, each constant with its definition.

use std::collections::BTreeSet;

use harrop_algebra::{Coordinate, Poly, Real, Relation, UPoly, grow};
use harrop_reals::{Formula, Interval};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Kind, Node};
use super::terms::Variable;
use super::{Outcome, Solver};

impl Solver<'_> {
    /// Decides a `Numeric` node without free variables.
    pub(super) fn decide(&mut self, node: Node) -> Outcome<bool> {
        // A sample needs the witness as well as the verdict.
        if let Some(verdict) = self.decided.get(&node).filter(|verdict| !**verdict || self.sample.is_none()) {
            return Ok(*verdict);
        }
        let (mut translation, body) = (Translation::new(&self.graph), self.graph.children(node)[0]);
        let formula = translation.formula(body);
        let mut hint = harrop_reals::Model::new();
        for variable in self.graph.variables(body).iter().chain(&translation.constants) {
            let value = self.graph.constant(*variable).or_else(|| self.model.get(variable));
            hint.extend(value.map(|value| (*variable, value.clone())));
        }
        let formula = Formula::and([translation.definitions(), formula]);
        let model = harrop_reals::solve(&formula, &hint, self.allowance.as_ref().unwrap_or(self.graph.budget))?;
        self.decided.insert(node, model.is_some());
        let Some(model) = model else { return Ok(false) };
        hint.keys().for_each(|variable| drop(self.model.remove(variable)));
        self.model.extend(model);
        Ok(true)
    }

    /// Removes the quantifiers over the reals from a solved formula, but for those that `keep` picks.
    pub(super) fn eliminate_numeric(&mut self, node: Node, keep: &dyn Fn(Node) -> bool) -> Outcome<Node> {
        let mut quantified = Vec::new();
        self.graph.walk(&[node], |node| {
            let is_numeric = matches!(self.graph.kind(node), Kind::Numeric(..));
            quantified.extend((is_numeric && !keep(node)).then_some(node));
            !is_numeric && self.graph.is_quantified(node)
        });
        if quantified.is_empty() {
            return Ok(node);
        }
        let mut results = FxHashMap::default();
        for node in quantified {
            results.insert(node, self.eliminate_over_reals(node)?);
        }
        let mut node = [node];
        self.graph.rewrite(&mut node, &mut |graph, node| {
            let is_leaf = matches!(graph.kind(node), Kind::Numeric(..)) || !graph.is_quantified(node);
            Ok(results.get(&node).copied().or(is_leaf.then_some(node)))
        })?;
        self.simplify(node[0])
    }

    /// An arithmetic formula without its quantifiers.
    pub(super) fn eliminate_over_reals(&mut self, node: Node) -> Outcome<Node> {
        let formula = Translation::new(&self.graph).formula(node);
        let result = harrop_reals::eliminate(&formula, self.graph.budget)?;
        read(&mut self.graph, &result)
    }

    /// The shortest form of an arithmetic formula, where the arithmetic formula `given` holds.
    pub(super) fn simplify_over_reals(&mut self, node: Node, given: Node) -> Outcome<Node> {
        let mut translation = Translation::new(&self.graph);
        let (formula, given) = (translation.formula(node), translation.formula(given));
        let given = Formula::and([translation.definitions(), given]);
        let result = harrop_reals::simplify(&formula, &given, self.allowance.as_ref().unwrap_or(self.graph.budget))?;
        read(&mut self.graph, &result)
    }

    /// Where an arithmetic formula holds that has no free variable but this one.
    pub(super) fn intervals(&mut self, node: Node, variable: Variable) -> Outcome<Vec<Interval>> {
        let mut translation = Translation::new(&self.graph);
        let formula = translation.formula(node);
        let formula = Formula::and([translation.definitions(), formula]);
        let formula = Formula::exists(translation.constants.into_iter().collect(), formula);
        Ok(harrop_reals::intervals(&formula, variable, self.graph.budget)?)
    }

    /// The numbers that a variable can be in the solutions of any formula.
    pub(super) fn range(&mut self, node: Node, variable: Variable) -> Outcome<Vec<Interval>> {
        let others = self.graph.variables(node).iter().copied().filter(|other| *other != variable).collect();
        let (mark, real) = (self.facts.mark(), self.graph.real(variable));
        self.facts.assume(&self.graph, real);
        let projection = self.exists(others, vec![node]);
        self.facts.undo(mark);
        self.intervals(projection?, variable)
    }
}

struct Translation<'t, 'a> {
    graph: &'t Graph<'a>,
    constants: BTreeSet<Variable>,
}

impl<'t, 'a> Translation<'t, 'a> {
    fn new(graph: &'t Graph<'a>) -> Self {
        Translation { graph, constants: BTreeSet::new() }
    }

    fn formula(&mut self, node: Node) -> Formula {
        let graph = self.graph;
        if let Some((poly, relation)) = graph.as_atom(node) {
            let variables =
                poly.terms().iter().flat_map(|(monomial, _)| monomial.powers()).map(|(variable, _)| variable);
            self.constants.extend(variables.filter(|variable| graph.constant(*variable).is_some()));
            return Formula::Atom(poly.clone(), relation);
        }
        grow(|| match (graph.kind(node), node.is_positive()) {
            (Kind::True, true) => Formula::True,
            (Kind::True, false) => Formula::False,
            (Kind::And(parts), true) => Formula::and(parts.iter().map(|part| self.formula(*part))),
            (Kind::And(parts), false) => Formula::or(parts.iter().map(|part| self.formula(!*part))),
            (Kind::Numeric(bound, body), true) => Formula::exists(bound.to_vec(), self.formula(*body)),
            (Kind::Numeric(bound, body), false) => Formula::forall(bound.to_vec(), self.formula(!*body)),
            _ => unreachable!("the formula is arithmetic"),
        })
    }

    /// Each constant is the one root of its minimal polynomial between two rationals.
    fn definitions(&self) -> Formula {
        Formula::and(self.constants.iter().flat_map(|&variable| {
            let Some(value @ Real::Algebraic(number)) = self.graph.constant(variable) else { return Vec::new() };
            let (low, high) = Coordinate::from(value).bounds();
            let minimal = Poly::from_upoly(variable, &UPoly::new(number.coefficients().to_vec()));
            let mut parts = vec![Formula::Atom(minimal, Relation::Eq)];
            for (end, relation) in [(low, Relation::Gt), (high, Relation::Lt)] {
                let difference = Poly::variable(variable).scale(&end.denominator()) - Poly::constant(end.numerator());
                parts.push(Formula::Atom(difference, relation));
            }
            parts
        }))
    }
}

fn read(graph: &mut Graph, formula: &Formula) -> Outcome<Node> {
    graph.budget.check()?;
    grow(|| {
        Ok(match formula {
            Formula::True => Node::TRUE,
            Formula::False => Node::FALSE,
            Formula::Atom(poly, relation) => graph.atom(poly, *relation)?,
            Formula::Not(inner) => !read(graph, inner)?,
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| read(graph, part)).collect::<Outcome<Vec<_>>>()?;
                if matches!(formula, Formula::And(_)) { graph.and(parts) } else { graph.or(parts) }
            }
            Formula::Exists(..) | Formula::Forall(..) => unreachable!("the solver of the reals leaves no quantifier"),
        })
    })
}
