//! Structural changes to formulas. They fold constants and nothing else, and cost the size of what changes.
//!
//! No variable is captured, because a bound variable never has the number of one that is free or bound around it.

use harrop_algebra::{Poly, Rational, Real, grow};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::graph::{Graph, Kind, Node};
use super::terms::{Bindings, Shape, Variable};

/// Gives the replacement of a stored formula, or `None` to go on inside it.
type Change<'c, 'a> = dyn FnMut(&mut Graph<'a>, Node) -> Outcome<Option<Node>> + 'c;

impl<'a> Graph<'a> {
    /// Applies `change` from the top down to each of `nodes`. It is shown no negations.
    pub fn rewrite(&mut self, nodes: &mut [Node], change: &mut Change<'_, 'a>) -> Outcome<()> {
        let mut done = FxHashMap::default();
        for node in nodes {
            *node = self.rewrite_node(*node, change, &mut done)?;
        }
        Ok(())
    }

    fn rewrite_node(
        &mut self,
        node: Node,
        change: &mut Change<'_, 'a>,
        done: &mut FxHashMap<Node, Node>,
    ) -> Outcome<Node> {
        let stored = node.positive();
        if let Some(result) = done.get(&stored) {
            return Ok(result.signed_as(node));
        }
        self.budget.check()?;
        let result = match change(self, stored)? {
            Some(result) if result == stored => return Ok(node),
            Some(result) => result,
            None => grow(|| -> Outcome<Node> {
                Ok(match self.kind(stored).clone() {
                    Kind::And(mut parts) => {
                        for part in &mut parts {
                            *part = self.rewrite_node(*part, change, done)?;
                        }
                        self.and(parts)
                    }
                    Kind::Exists(variables, body) => {
                        let body = self.rewrite_node(body, change, done)?;
                        self.exists(&variables, body)
                    }
                    Kind::Numeric(variables, body) => {
                        let body = self.rewrite_node(body, change, done)?;
                        self.numeric(&variables, body)
                    }
                    _ => stored,
                })
            })?,
        };
        done.insert(stored, result);
        Ok(result.signed_as(node))
    }

    /// Puts terms for variables, all at once.
    pub fn substitute(&mut self, nodes: &mut [Node], bindings: &Bindings) -> Outcome<()> {
        let mut terms_done = FxHashMap::default();
        self.rewrite(nodes, &mut |graph, node| {
            if !graph.variables(node).iter().any(|variable| bindings.contains_key(variable)) {
                return Ok(Some(node));
            }
            Ok(match *graph.kind(node) {
                Kind::Real(variable) => Some(graph.is_number(bindings[&variable])),
                Kind::Equal(left, right) => {
                    let [left, right] = [left, right].map(|t| graph.terms.substitute(t, bindings, &mut terms_done));
                    Some(graph.equal(left, right))
                }
                Kind::Sign(..) => Some(graph.substitute_in_atom(node, bindings)?),
                _ => None,
            })
        })
    }

    fn substitute_in_atom(&mut self, node: Node, bindings: &Bindings) -> Outcome<Node> {
        let (mut numbers, mut names) = (FxHashMap::default(), FxHashMap::default());
        for variable in self.variables(node).to_vec() {
            match bindings.get(&variable).map(|value| self.terms.shape(*value).clone()) {
                None => {}
                Some(Shape::Variable(other)) => drop(names.insert(variable, other)),
                Some(Shape::Number(Real::Rational(value))) => drop(numbers.insert(variable, value)),
                Some(Shape::Number(value)) => drop(names.insert(variable, self.name_constant(&value))),
                Some(Shape::Tree(..)) => drop(numbers.insert(variable, Rational::zero())),
            }
        }
        let (poly, relation) = self.as_atom(node).expect("the caller saw a sign");
        let bits =
            |(v, degree): (Variable, u32)| numbers.get(&v).map_or(0, |n| n.bits().saturating_mul(degree as usize));
        self.budget.reserve(poly.degrees().into_iter().map(bits).fold(0, usize::saturating_add) / 8)?;
        let poly = poly.substitute_rationals(|variable| numbers.get(&variable).cloned());
        let poly = if names.is_empty() { poly } else { poly.rename(|v| names.get(&v).copied().unwrap_or(v)) };
        self.atom(&poly, relation)
    }

    /// Makes each of the variables an atom that occurs nowhere else. The equations must be in solved form.
    pub fn make_generic(&mut self, nodes: &mut [Node], generic: &FxHashSet<Variable>) -> Outcome<()> {
        self.rewrite(nodes, &mut |graph, node| {
            if !graph.variables(node).iter().any(|variable| generic.contains(variable)) {
                return Ok(Some(node));
            }
            if let Some((poly, relation)) = graph.as_atom(node) {
                let poly: Poly = poly.substitute_rationals(|variable| generic.contains(&variable).then(Rational::zero));
                return graph.atom(&poly, relation).map(Some);
            }
            Ok(matches!(graph.kind(node), Kind::Real(_) | Kind::Equal(..)).then_some(Node::FALSE))
        })
    }

    /// The body of a quantifier with new variables for the bound ones, which are added to `fresh`.
    pub fn open(&mut self, bound: &[Variable], body: Node, fresh: &mut impl Extend<Variable>) -> Outcome<Node> {
        let mut renaming = Bindings::default();
        for old in bound {
            let new = self.fresh();
            fresh.extend([new]);
            renaming.insert(*old, self.terms.variable(new));
        }
        let mut body = [body];
        self.substitute(&mut body, &renaming)?;
        Ok(body[0])
    }

    /// The stored formulas in `nodes` and inside them, each once, parents first. `enter` says where to go on.
    pub fn walk(&self, nodes: &[Node], mut enter: impl FnMut(Node) -> bool) {
        let mut pending: Vec<Node> = nodes.iter().rev().copied().collect();
        let mut seen = FxHashSet::default();
        while let Some(node) = pending.pop().map(Node::positive) {
            if seen.insert(node) && enter(node) {
                pending.extend(self.children(node).iter().rev());
            }
        }
    }
}
