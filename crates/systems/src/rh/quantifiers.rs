//! Eliminates existential quantifiers over trees.
//!
//! Once the equations of a conjunction are solved, a quantified variable inside the value of a free one is determined
//! by it and stays, as part of a match. Every other one can be chosen freely. If nothing asks it to equal something or
//! to be a number, the best choice is an atom that occurs nowhere else, which makes all its equations false: there are
//! infinitely many constructors. Otherwise a disjunction that asks is split, or the variable is tried as such an atom
//! and as a number. This is the method of Comon and Lescanne ("Equational problems and disunification", 1989) and of
//! Maher ("Complete axiomatizations of the algebras of finite, rational and infinite trees", 1988), with the
//! disjunctive normal form built only as far as it is needed. The theory is not elementary, so no method is quick on
//! all input; conjunctions of equations and disequations take about linear time.

use harrop_algebra::grow;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Kind, Node};
use super::terms::Variable;
use super::{Outcome, Solver};
use crate::groups::connected;

impl Solver<'_> {
    /// The solved form of `exists variables. parts`.
    pub(super) fn exists(&mut self, variables: Vec<Variable>, parts: Vec<Node>) -> Outcome<Node> {
        let Some(block) = self.propagate(variables, parts)? else { return Ok(Node::FALSE) };
        let mut hidden = block.locals;
        let mut matched = Vec::new();
        if !hidden.is_empty() {
            let inside = self.graph.terms.variables(block.equations.iter().map(|(_, value)| *value));
            matched.extend(inside.into_iter().filter(|variable| hidden.remove(variable)));
        }
        let mut kept: Vec<Node> = block.equations.iter().map(|(x, value)| self.graph.binding(*x, *value)).collect();
        let mut open = Vec::new();
        for part in block.rest {
            let is_open = !hidden.is_empty() && self.graph.variables(part).iter().any(|v| hidden.contains(v));
            if is_open { &mut open } else { &mut kept }.push(part);
        }
        if !open.is_empty() {
            let mark = self.facts.mark();
            for part in &kept {
                if !self.graph.is_equation(*part) {
                    self.facts.assume(&self.graph, *part);
                }
            }
            let results = self.eliminate_groups(&hidden, open);
            self.facts.undo(mark);
            let results = results?;
            kept.extend(&results);
            if results.iter().any(|result| !self.graph.is_arithmetic(*result)) {
                return grow(|| self.exists(matched, kept));
            }
        }
        let body = self.conjoin(kept);
        Ok(self.graph.exists(&matched, body))
    }

    /// Eliminates from each group of parts that share hidden variables.
    fn eliminate_groups(&mut self, hidden: &FxHashSet<Variable>, parts: Vec<Node>) -> Outcome<Vec<Node>> {
        let graph = &self.graph;
        let groups = connected(parts, |part| graph.variables(*part).iter().copied().filter(|v| hidden.contains(v)));
        let mut results = Vec::new();
        for group in groups {
            let variables = self.graph.all_variables(&group).into_iter().filter(|v| hidden.contains(v)).collect();
            match grow(|| self.eliminate_group(variables, group))? {
                Node::FALSE => return Ok(vec![Node::FALSE]),
                result => results.push(result),
            }
        }
        Ok(results)
    }

    /// The variables are sorted, and none is determined by an equation.
    fn eliminate_group(&mut self, variables: Vec<Variable>, mut parts: Vec<Node>) -> Outcome<Node> {
        self.graph.budget.check()?;
        let numbers: FxHashSet<Variable> = parts.iter().filter_map(|part| self.graph.as_real(*part)).collect();
        let unsorted: Vec<Variable> = variables.iter().copied().filter(|v| !numbers.contains(v)).collect();
        if unsorted.is_empty() {
            return self.eliminate_numbers(variables, parts);
        }
        let demands = Demands::of(&self.graph, &parts);
        let generic: FxHashSet<Variable> = unsorted.iter().copied().filter(|v| demands.on(*v).is_none()).collect();
        if !generic.is_empty() {
            self.graph.make_generic(&mut parts, &generic)?;
            return self.exists(variables, parts);
        }
        if let Some(index) = self.only_disjunction(&parts) {
            return self.split(variables, parts, index);
        }
        let only_numbers: Vec<Variable> = unsorted.iter().copied().filter(|v| !demands.on(*v).as_tree).collect();
        if !only_numbers.is_empty() {
            parts.extend(only_numbers.into_iter().map(|variable| self.graph.real(variable)));
            return self.exists(variables, parts);
        }
        if self.is_arithmetic_false(&variables, &parts)? {
            return Ok(Node::FALSE);
        }
        let asking = unsorted.iter().filter_map(|variable| demands.on(*variable).equation);
        if let Some((_, index)) = asking.min() {
            return self.split(variables, parts, index);
        }
        let variable = unsorted.into_iter().max_by_key(|v| demands.on(*v).occurrences).expect("there is one");
        let mut as_atom = parts.clone();
        self.graph.make_generic(&mut as_atom, &FxHashSet::from_iter([variable]))?;
        parts.push(self.graph.real(variable));
        self.any_case(&variables, [as_atom, parts])
    }

    /// Whether the arithmetic of a closed problem is false by itself, which saves trying every case of its trees.
    fn is_arithmetic_false(&mut self, variables: &[Variable], parts: &[Node]) -> Outcome<bool> {
        if self.graph.all_variables(parts).len() > variables.len() {
            return Ok(false);
        }
        let arithmetic: Vec<Node> = parts.iter().copied().filter(|part| self.graph.is_arithmetic(*part)).collect();
        let body = self.graph.and(arithmetic);
        let closed = self.graph.numeric(variables, body);
        Ok(self.simplify(closed)? == Node::FALSE)
    }

    /// The place of a disjunction that stands alone, apart from `real(X)`s.
    pub(super) fn only_disjunction(&self, parts: &[Node]) -> Option<usize> {
        let mut others = (0..parts.len()).filter(|index| self.graph.as_real(parts[*index]).is_none());
        others.next().filter(|index| others.next().is_none() && matches!(self.graph.kind(parts[*index]), Kind::And(_)))
    }

    /// Tries each case of a disjunction or of a negated match.
    pub(super) fn split(&mut self, variables: Vec<Variable>, mut parts: Vec<Node>, index: usize) -> Outcome<Node> {
        let part = parts.remove(index);
        let cases = self.cases(part);
        self.any_case(&variables, cases.into_iter().map(|case| parts.iter().copied().chain([case]).collect()))
    }

    /// `exists variables` of a disjunction of conjunctions, stopping at the first that is true.
    pub(super) fn any_case(
        &mut self,
        variables: &[Variable],
        cases: impl IntoIterator<Item = Vec<Node>>,
    ) -> Outcome<Node> {
        let mut failures = Vec::new();
        for case in cases {
            match self.exists(variables.to_vec(), case)? {
                Node::TRUE => return Ok(Node::TRUE),
                Node::FALSE => {}
                result => failures.push(!result),
            }
        }
        Ok(!self.conjoin(failures))
    }
}

/// What a formula would gain from the values of one variable, compared with an atom that occurs nowhere else.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    /// The size and place of the smallest part that holds an equation of the variable without negating it.
    pub equation: Option<(usize, usize)>,
    /// Being a number may help.
    pub number: bool,
    /// The variable is in an equation or under a negated `real`, so being no number may help.
    as_tree: bool,
    occurrences: u32,
    /// How many disjunctions around the current place hold outright for such an atom.
    shields: u32,
}

impl Demand {
    pub fn is_none(&self) -> bool {
        self.equation.is_none() && !self.number
    }
}

pub(super) struct Demands(FxHashMap<Variable, Demand>);

impl Demands {
    pub fn of(graph: &Graph, parts: &[Node]) -> Demands {
        let mut demands = Demands(FxHashMap::default());
        for (index, part) in parts.iter().enumerate() {
            demands.visit(graph, *part, (graph.children(*part).len(), index));
        }
        demands
    }

    pub fn on(&self, variable: Variable) -> Demand {
        self.0.get(&variable).copied().unwrap_or_default()
    }

    fn visit(&mut self, graph: &Graph, node: Node, part: (usize, usize)) {
        let kind = graph.kind(node);
        if !graph.is_arithmetic(node) && matches!(kind, Kind::And(_) | Kind::Exists(..)) {
            let shields = graph.children(node).iter().filter(|child| {
                !node.is_positive() && (graph.is_equation(**child) || graph.as_real(**child).is_some())
            });
            let shielded = || shields.clone().flat_map(|child| graph.variables(*child));
            shielded().for_each(|variable| self.0.entry(*variable).or_default().shields += 1);
            grow(|| graph.children(node).iter().for_each(|child| self.visit(graph, child.signed_as(node), part)));
            shielded().for_each(|variable| self.0.entry(*variable).or_default().shields -= 1);
            return;
        }
        for variable in graph.variables(node) {
            let demand = self.0.entry(*variable).or_default();
            demand.occurrences += 1;
            demand.as_tree |= !graph.is_arithmetic(node) && graph.as_real(node).is_none();
            match kind {
                _ if demand.shields > 0 => {}
                Kind::Equal(..) | Kind::Real(_) if !node.is_positive() => {}
                Kind::Equal(..) => demand.equation = Some(demand.equation.map_or(part, |other| other.min(part))),
                _ => demand.number = true,
            }
        }
    }
}
