//! Makes a satisfiable constraint short.
//!
//! Its arithmetic is simplified by the solver of the reals, and what concerns one variable becomes intervals. Then
//! each part, at any depth, that follows from the parts around it is dropped (Dillig, Dillig and Aiken, "Small formulas
//! for large programs", 2010). That takes one test of satisfiability for each part.

use harrop_algebra::grow;
use rustc_hash::FxHashMap;

use super::graph::{Kind, Node};
use super::terms::Variable;
use super::{Outcome, Solver};

impl Solver<'_> {
    /// Simplifies the arithmetic inside a solved formula, which removes its quantifiers over the reals.
    pub(super) fn simplify_arithmetic(&mut self, node: Node) -> Outcome<Node> {
        let simple = self.simplify_arithmetic_under(node, Node::TRUE)?;
        self.simplify(simple)
    }

    fn simplify_arithmetic_under(&mut self, node: Node, given: Node) -> Outcome<Node> {
        if self.graph.is_arithmetic(node) {
            return match *self.graph.variables(node) {
                [] => self.simplify(node),
                [variable] if given == Node::TRUE => self.as_intervals(node, variable),
                _ => self.simplify_over_reals(node, given),
            };
        }
        let simple = match self.graph.kind(node).clone() {
            Kind::Exists(bound, body) => {
                let body = grow(|| self.simplify_arithmetic_under(body, given))?;
                self.graph.exists(&bound, body)
            }
            Kind::And(parts) => {
                let (arithmetic, mut others): (Vec<Node>, Vec<Node>) =
                    parts.iter().partition(|part| self.graph.is_arithmetic(**part));
                let arithmetic = self.graph.and(arithmetic);
                let arithmetic = self.simplify_arithmetic_under(arithmetic, given)?;
                let given = self.graph.and([given, arithmetic]);
                if given != Node::FALSE {
                    for part in &mut others {
                        *part = grow(|| self.simplify_arithmetic_under(*part, given))?;
                    }
                }
                others.push(arithmetic);
                self.graph.and(others)
            }
            _ => return Ok(node),
        };
        Ok(simple.signed_as(node))
    }

    /// The final form of a group of constraints whose arithmetic is simplified.
    pub(super) fn shorten(&mut self, parts: Vec<Node>) -> Outcome<Node> {
        let is_disequation = |part: &Node| {
            let inner = if let Kind::Exists(_, body) = self.graph.kind(*part) { *body } else { part.positive() };
            !part.is_positive() && self.graph.conjuncts(inner).iter().all(|node| self.graph.is_equation(*node))
        };
        if parts.iter().all(is_disequation) {
            let node = self.drop_weaker_disequations(parts)?;
            return self.with_narrow_matches(node);
        }
        let is_numeric = self.graph.is_numeric(&parts);
        let mut node = self.graph.and(parts);
        if !is_numeric {
            node = self.if_cheap(|this| this.without_sort_cases(node))?.flatten().unwrap_or(node);
            node = self.pruned(node)?;
        }
        let cases = self.if_cheap(|this| {
            let cases = this.multiplied_out(node, this.atoms(node))?;
            if cases == node { Ok(node) } else { this.pruned(cases) }
        })?;
        let node = self.with_narrow_matches(cases.unwrap_or(node))?;
        self.with_intervals(node)
    }

    fn pruned(&mut self, node: Node) -> Outcome<Node> {
        let pruned = self.prune(node, Node::TRUE)?;
        if pruned == node { Ok(node) } else { self.simplify(pruned) }
    }

    /// Drops what follows from `context` and from the parts around it.
    pub(super) fn prune(&mut self, node: Node, context: Node) -> Outcome<Node> {
        let (bound, body) = match self.graph.kind(node) {
            Kind::And(_) => (Default::default(), node.positive()),
            Kind::Exists(bound, body) => (bound.clone(), *body),
            _ => return Ok(node),
        };
        let mut parts = self.graph.conjuncts(body);
        for index in (0..parts.len()).rev() {
            let part = std::mem::replace(&mut parts[index], Node::TRUE);
            // A match needs its equations, and a sign the `real` of its variables.
            let is_needed = match self.graph.as_real(part) {
                Some(variable) => parts.iter().any(|other| self.graph.mentions(*other, variable)),
                None => self.graph.is_equation(part) && bound.iter().any(|v| self.graph.mentions(part, *v)),
            };
            if is_needed {
                parts[index] = part;
                continue;
            }
            let around = self.graph.and(parts.iter().copied().chain([context]));
            let counterexample = self.graph.and([around, !part]);
            if self.is_satisfiable(counterexample)? {
                parts[index] = grow(|| self.prune(part, around))?;
            }
        }
        let body = self.graph.and(parts);
        Ok(self.graph.exists(&bound, body).signed_as(node))
    }

    /// Disequations between trees are independent: one follows from the rest only if it follows from one of them,
    /// whose variables are then among its own.
    fn drop_weaker_disequations(&mut self, mut parts: Vec<Node>) -> Outcome<Node> {
        // `X \= constant` and `X \= Y` follow from no others of their kind, so they are kept apart.
        let is_plain = |this: &Self, part: Node| match *this.graph.kind(part) {
            Kind::Equal(_, right) => this.graph.terms.is_ground(right) || this.graph.terms.as_variable(right).is_some(),
            _ => false,
        };
        let mut by_variable: FxHashMap<(Variable, bool), Vec<usize>> = FxHashMap::default();
        for (index, part) in parts.iter().enumerate() {
            by_variable.entry((self.graph.variables(*part)[0], is_plain(self, *part))).or_default().push(index);
        }
        for index in (0..parts.len()).rev() {
            let part = std::mem::replace(&mut parts[index], Node::TRUE);
            let kinds: &[bool] = if is_plain(self, part) { &[false] } else { &[false, true] };
            let keys = self.graph.variables(part).iter().flat_map(|v| kinds.iter().map(|kind| (*v, *kind)));
            let mut others: Vec<Node> =
                keys.filter_map(|key| by_variable.get(&key)).flatten().map(|i| parts[*i]).collect();
            others.retain(|other| self.graph.variables(*other).iter().all(|v| self.graph.mentions(part, *v)));
            let others = self.graph.and(others);
            let counterexample = self.graph.and([others, !part]);
            if others == Node::TRUE || self.is_satisfiable(counterexample)? {
                parts[index] = part;
            }
        }
        Ok(self.graph.and(parts))
    }
}
