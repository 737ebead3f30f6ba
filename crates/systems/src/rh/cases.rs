//! Lists the cases of a constraint, where that reads better than nested negations or several disjunctions.
//!
//! `not(exists(A, (X = f(A), A \= b)))` becomes `{X \= f(_) ; X = f(b)}`, and `{X > 0 ; Y = 2}, {X =< 0 ; Y = 1}`
//! becomes `{X > 0, Y = 1 ; X =< 0, Y = 2}`.

use harrop_algebra::grow;

use super::graph::{Kind, Node};
use super::{Outcome, Solver};
use crate::groups::connected;

/// Disjunctions are multiplied out only up to this many combinations.
const MOST_COMBINATIONS: usize = 64;

impl Solver<'_> {
    /// The cases of a disjunction, or of a negated match: either its equations fail, or the rest of it does.
    pub(super) fn cases(&mut self, node: Node) -> Vec<Node> {
        let Kind::Exists(bound, body) = self.graph.kind(node).clone() else {
            return self.graph.children(node).iter().map(|child| !*child).collect();
        };
        let (equations, others): (Vec<Node>, Vec<Node>) =
            self.graph.conjuncts(body).into_iter().partition(|node| self.graph.is_equation(*node));
        let (equations, others) = (self.graph.and(equations), self.graph.and(others));
        let fails_inside = self.graph.and([equations, !others]);
        vec![!self.graph.exists(&bound, equations), self.graph.exists(&bound, fails_inside)]
    }

    /// Gives each match just the parts that need its variables, and lists the cases of one that is negated twice.
    /// The result is not in solved form.
    pub(super) fn with_narrow_matches(&mut self, node: Node) -> Outcome<Node> {
        let (bound, body) = match self.graph.kind(node) {
            _ if !self.graph.is_quantified(node) => return Ok(node),
            Kind::Exists(bound, body) => (bound.clone(), *body),
            Kind::And(_) => (Default::default(), node.positive()),
            _ => return Ok(node),
        };
        let graph = &self.graph;
        let own = |part: &Node| graph.variables(*part).iter().copied().filter(|v| bound.binary_search(v).is_ok());
        let mut parts = Vec::new();
        for mut group in connected(graph.conjuncts(body).to_vec(), own) {
            let whole = self.graph.and(group.iter().copied());
            let matched = self.graph.exists(&bound, whole);
            if !node.is_positive() && matched != whole && self.holds_one_negation(whole) {
                let mut cases = self.cases(!matched);
                cases[1] = self.simplify(cases[1])?;
                for case in cases {
                    parts.push(!grow(|| self.with_narrow_matches(case))?);
                }
                continue;
            }
            for part in &mut group {
                *part = grow(|| self.with_narrow_matches(*part))?;
            }
            let whole = self.graph.and(group);
            parts.push(self.graph.exists(&bound, whole));
        }
        Ok(self.graph.and(parts).signed_as(node))
    }

    /// Whether a conjunction has, beside its equations, just a negation that is not arithmetic.
    fn holds_one_negation(&self, body: Node) -> bool {
        let mut others = self.graph.conjuncts(body);
        others.retain(|part| !self.graph.is_equation(*part));
        matches!(others[..], [only] if !only.is_positive() && !self.graph.is_arithmetic(only))
    }

    /// The conjunction with its disjunctions made one, if it has several and that takes at most so many atoms.
    pub(super) fn multiplied_out(&mut self, node: Node, most_atoms: usize) -> Outcome<Node> {
        let is_disjunction = |part: &Node| match self.graph.kind(*part) {
            // What a `real(X)` guards is written as one negation or implication.
            Kind::And(cases) => cases.iter().all(|case| self.graph.as_real(*case).is_none()),
            Kind::Exists(_, body) => self.holds_one_negation(*body),
            _ => false,
        };
        let (disjunctions, others): (Vec<Node>, Vec<Node>) =
            self.graph.conjuncts(node).into_iter().partition(is_disjunction);
        let count =
            disjunctions.iter().map(|part| self.graph.children(*part).len().max(2)).fold(1, usize::saturating_mul);
        if disjunctions.len() < 2 || count > MOST_COMBINATIONS {
            return Ok(node);
        }
        let context = self.graph.and(others);
        let mut combinations = vec![Node::TRUE];
        for disjunction in disjunctions {
            let cases = self.cases(disjunction);
            for before in std::mem::take(&mut combinations) {
                for case in &cases {
                    let combination = self.graph.and([before, *case]);
                    let possible = self.graph.and([context, combination]);
                    combinations.extend(self.is_satisfiable(possible)?.then_some(combination));
                }
            }
            if combinations.len() > most_atoms {
                return Ok(node);
            }
        }
        let cases = self.graph.or(combinations);
        let whole = self.graph.and([context, cases]);
        let whole = self.simplify(whole)?;
        let mut parts = self.graph.conjuncts(whole);
        if let Some(last) = parts.iter().rposition(|part| matches!(self.graph.kind(*part), Kind::And(_))) {
            let cases = parts.remove(last);
            let around = self.graph.and(parts.iter().copied());
            parts.push(self.prune(cases, around)?);
        }
        let whole = self.graph.and(parts);
        Ok(if self.atoms(whole) <= most_atoms { whole } else { node })
    }

    /// How many equations and comparisons the formula is written with.
    pub(super) fn atoms(&self, node: Node) -> usize {
        let (mut pending, mut count) = (vec![node], 0);
        while let Some(node) = pending.pop() {
            count += usize::from(matches!(self.graph.kind(node), Kind::Equal(..) | Kind::Sign(..)));
            pending.extend(self.graph.children(node));
        }
        count
    }
}
