//! Writes a solved formula back in the language.
//!
//! A comparison of the language says by itself that its variables are numbers. So a `real(X)` is dropped where a
//! neighbour says as much, and `not(real(X)) ; X =< 0` is written `not(X > 0)`.

use harrop_algebra::{Relation, grow};
use harrop_logic::{Arguments, Formula, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::comparison;
use super::graph::{Kind, Node};
use super::import::Names;
use super::terms::{Shape, TermId, Variable};
use super::{Outcome, Solver};

/// Who reads the result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// The engine, which wants a negated system of equations as one disequation.
    Solved,
    /// A person, who wants the parts in the order of their variables.
    Readable,
}

pub(super) struct Exporter<'e, 'a> {
    solver: &'e mut Solver<'a>,
    names: &'e Names,
    style: Style,
    /// Whether a variable is a number, where the formulas around say so.
    sorts: FxHashMap<Variable, bool>,
    terms: FxHashMap<TermId, Term>,
}

impl<'e, 'a> Exporter<'e, 'a> {
    pub fn new(solver: &'e mut Solver<'a>, names: &'e Names, style: Style) -> Self {
        Exporter { solver, names, style, sorts: FxHashMap::default(), terms: FxHashMap::default() }
    }

    pub fn term(&mut self, id: TermId) -> Term {
        match self.solver.graph.terms.shape(id) {
            Shape::Variable(variable) => self.names.var(*variable).into(),
            Shape::Number(value) => Term::Number(value.clone()),
            Shape::Tree(root, arguments) if arguments.is_empty() => root.clone(),
            Shape::Tree(..) if let Some(term) = self.terms.get(&id) => term.clone(),
            Shape::Tree(root, arguments) => {
                let (root, arguments) = (root.clone(), arguments.clone());
                let term =
                    root.with_arguments(grow(|| arguments.iter().map(|id| self.term(*id)).collect::<Arguments>()));
                self.terms.insert(id, term.clone());
                term
            }
        }
    }

    pub fn formula(&mut self, node: Node) -> Outcome<Formula> {
        self.solver.graph.budget.check()?;
        let stored = match self.solver.graph.kind(node).clone() {
            Kind::True => Formula::True,
            Kind::Real(variable) => Formula::Real(self.names.var(variable).into()),
            Kind::Sign(..) | Kind::Numeric(..) => return self.arithmetic(node),
            Kind::Equal(left, right) if self.solver.graph.terms.as_variable(right).is_some() => {
                Formula::Equal(self.term(right), self.term(left))
            }
            Kind::Equal(left, right) => Formula::Equal(self.term(left), self.term(right)),
            Kind::And(parts) if node.is_positive() => grow(|| self.conjunction(&parts))?,
            Kind::And(parts) => return grow(|| self.disjunction(&parts)),
            Kind::Exists(bound, body) => {
                let parts = self.solver.graph.conjuncts(body);
                let joined = if node.is_positive() { None } else { self.one_equation(&parts) };
                let body = joined.map_or_else(|| grow(|| self.formula(body)), Ok)?;
                Formula::exists(bound.iter().map(|variable| self.names.var(*variable)).collect(), body)
            }
        };
        Ok(if node.is_positive() { stored } else { stored.negated() })
    }

    /// Several equations as one between lists, for the engine.
    fn one_equation(&mut self, parts: &[Node]) -> Option<Formula> {
        let graph = &self.solver.graph;
        if self.style != Style::Solved || parts.len() < 2 || !parts.iter().all(|part| graph.is_equation(*part)) {
            return None;
        }
        let sides =
            |part: &Node| if let Kind::Equal(left, right) = *graph.kind(*part) { Some((left, right)) } else { None };
        let pairs: Vec<(TermId, TermId)> = parts.iter().filter_map(sides).collect();
        let (left, right) = pairs.into_iter().map(|(left, right)| (self.term(left), self.term(right))).unzip();
        Some(Formula::Equal(Term::list(left), Term::list(right)))
    }

    fn arithmetic(&mut self, node: Node) -> Outcome<Formula> {
        let graph = &mut self.solver.graph;
        let Some(doubtful) = graph.variables(node).iter().copied().find(|v| self.sorts.get(v) != Some(&true)) else {
            if let Some((poly, relation)) = graph.as_atom(node) {
                return comparison(graph, self.names, poly, relation);
            }
            let Some(source) = self.names.source(node.positive()) else {
                let eliminated = self.solver.eliminate_over_reals(node)?;
                return self.formula(eliminated);
            };
            let source = source.map_terms(&mut |term| term.substitute(&mut |var| Some(self.names.var(var.0).into())));
            return Ok(if node.is_positive() { source } else { source.negated() });
        };
        let mut as_tree = [node];
        graph.make_generic(&mut as_tree, &FxHashSet::from_iter([doubtful]))?;
        if self.sorts.contains_key(&doubtful) {
            return self.formula(as_tree[0]);
        }
        let real = graph.real(doubtful);
        let cases = [graph.and([real, node]), graph.and([!real, as_tree[0]])];
        let cases = graph.or(cases);
        grow(|| self.formula(cases))
    }

    /// Runs `inside` with the sorts that the parts state.
    fn under<T>(&mut self, parts: &[Node], inside: impl FnOnce(&mut Self) -> T) -> T {
        let mut stated = Vec::new();
        for part in parts {
            if let Kind::Real(variable) = *self.solver.graph.kind(*part) {
                stated.push((variable, self.sorts.insert(variable, part.is_positive())));
            }
        }
        let result = inside(self);
        for (variable, before) in stated.into_iter().rev() {
            match before {
                Some(sort) => self.sorts.insert(variable, sort),
                None => self.sorts.remove(&variable),
            };
        }
        result
    }

    fn conjunction(&mut self, parts: &[Node]) -> Outcome<Formula> {
        let mut parts = parts.to_vec();
        if self.style == Style::Readable {
            self.sort_conjuncts(&mut parts);
        }
        let mut written = self.under(&parts, |this| this.formulas(parts.iter().copied()))?;
        if parts.iter().any(|part| self.solver.graph.as_real(*part).is_some()) {
            let mut said = FxHashSet::default();
            written
                .iter()
                .filter(|part| !matches!(part, Formula::Real(_)))
                .for_each(|part| numbers_in(part, &mut said));
            written.retain(|part| !matches!(part, Formula::Real(Term::Var(var)) if said.contains(var)));
        }
        Ok(Formula::and(written))
    }

    /// The negation of the conjunction of `parts`. Those that need a `real(X)` among them stay under one `not`.
    fn disjunction(&mut self, parts: &[Node]) -> Outcome<Formula> {
        if let Some(equation) = self.one_equation(parts) {
            return Ok(equation.negated());
        }
        let graph = &self.solver.graph;
        let guarded: FxHashSet<Variable> = parts.iter().filter_map(|part| graph.as_real(*part)).collect();
        if let Some(cases) = self.guarded_cases(parts, &guarded) {
            let reals = parts.iter().copied().filter(|part| graph.as_real(*part).is_some());
            let cases: Vec<Vec<Node>> =
                cases.iter().map(|case| reals.clone().chain(graph.conjuncts(!*case)).collect()).collect();
            return Ok(Formula::and(
                cases.iter().map(|case| grow(|| self.disjunction(case))).collect::<Outcome<Vec<_>>>()?,
            ));
        }
        let (mut premise, mut others): (Vec<Node>, Vec<Node>) = parts.iter().partition(|part| {
            (graph.is_arithmetic(**part) || graph.as_real(**part).is_some())
                && graph.variables(**part).iter().any(|variable| guarded.contains(variable))
        });
        if self.style == Style::Readable
            && others.is_empty()
            && let Some(at) = self.conclusion_among(&premise)
        {
            others.push(premise.remove(at));
        }
        if self.style == Style::Readable && others.iter().all(|part| graph.is_arithmetic(*part)) {
            others.sort_by_cached_key(|part| self.case_order(!*part));
        }
        self.under(parts, |this| {
            let premise = this.conjunction(&premise)?.negated();
            let cases = Formula::or(std::iter::once(premise).chain(this.formulas(others.iter().map(|part| !*part))?));
            Ok(if this.style == Style::Readable { factored(cases) } else { cases })
        })
    }

    /// The disequation that makes `not((X > 0, X =\= 1))` read better as `{X > 0 => X = 1}`.
    fn conclusion_among(&self, premise: &[Node]) -> Option<usize> {
        let graph = &self.solver.graph;
        let is_equation = |part: &Node| graph.as_atom(*part).is_some_and(|(_, relation)| relation == Relation::Eq);
        let is_disequation = |part: &Node| graph.conjuncts(!*part).iter().all(is_equation);
        let at = premise.iter().position(is_disequation)?;
        let has_condition = premise.iter().any(|part| graph.as_real(*part).is_none() && !is_disequation(part));
        (has_condition && !premise[at + 1..].iter().any(is_disequation)).then_some(at)
    }

    /// The negated cases of a disjunction out of which `real(X)`s were moved, where each reads better with its own.
    fn guarded_cases(&self, parts: &[Node], guarded: &FxHashSet<Variable>) -> Option<&[Node]> {
        let graph = &self.solver.graph;
        let only = *parts.iter().find(|part| graph.as_real(**part).is_none())?;
        let (Kind::And(cases), false) = (graph.kind(only), only.is_positive()) else { return None };
        let is_point = |case: &Node| graph.as_atom(!*case).is_some_and(|(_, relation)| relation == Relation::Eq);
        let lists_points = self.style == Style::Readable && guarded.len() == 1 && cases.iter().all(is_point);
        if graph.is_arithmetic(only) && !lists_points {
            return None;
        }
        let all_need_them = cases.iter().all(|case| guarded.iter().all(|variable| graph.mentions(*case, *variable)));
        (parts.len() == guarded.len() + 1 && parts.len() > 1 && all_need_them).then_some(cases)
    }

    fn formulas(&mut self, nodes: impl Iterator<Item = Node>) -> Outcome<Vec<Formula>> {
        nodes.map(|node| self.formula(node)).collect()
    }

    /// Cases over fewer variables come first; the intervals of one variable keep their order.
    fn case_order(&self, node: Node) -> usize {
        self.solver.graph.variables(node).len()
    }

    /// Equations that name parts of trees, then single constraints and then the rest, each by their variables.
    fn sort_conjuncts(&self, parts: &mut [Node]) {
        let graph = &self.solver.graph;
        parts.sort_by_cached_key(|part| {
            let class = match graph.kind(*part) {
                _ if graph.is_equation(*part) && graph.variables(*part).len() > 1 => 0,
                Kind::And(_) | Kind::Exists(..) if graph.variables(*part).len() > 1 => 2,
                _ => 1,
            };
            let variables = graph.variables(*part).to_vec();
            (class, variables.len() > 1, variables, graph.as_atom(*part).is_none_or(|(_, r)| r == Relation::Ne))
        });
    }
}

/// A disjunction with what all its cases say written once, in front.
fn factored(formula: Formula) -> Formula {
    let Formula::Or(cases) = &formula else { return formula };
    let is_common = |part: &&Formula| cases.iter().all(|case| case.conjuncts().contains(part));
    let common: Vec<Formula> = cases[0].conjuncts().iter().filter(is_common).cloned().collect();
    if common.is_empty() {
        return formula;
    }
    let own = |case: &Formula| Formula::and(case.conjuncts().iter().filter(|part| !common.contains(part)).cloned());
    let cases = Formula::or(cases.iter().map(own));
    Formula::and(common.into_iter().chain([cases]))
}

/// Writes `X = Y` for `X =:= Y` wherever the parts around it say that one of them is a number.
pub(super) fn with_plain_equations(formula: &mut Formula, numbers: &mut FxHashSet<Var>) {
    match formula {
        Formula::Compare(Relation::Eq, Term::Var(a), Term::Var(b)) if numbers.contains(a) || numbers.contains(b) => {
            *formula = Formula::Equal((*a).into(), (*b).into());
        }
        Formula::And(parts) => {
            let is_bare = |part: &Formula| matches!(part, Formula::Compare(Relation::Eq, Term::Var(_), Term::Var(_)));
            let mut said = FxHashSet::default();
            // What a part with cases says may rest on the very equations inside it.
            parts
                .iter()
                .filter(|part| part.children().is_empty() && !is_bare(part))
                .for_each(|p| numbers_in(p, &mut said));
            said.retain(|var| numbers.insert(*var));
            grow(|| parts.iter_mut().for_each(|part| with_plain_equations(part, numbers)));
            said.iter().for_each(|var| _ = numbers.remove(var));
        }
        Formula::Or(parts) => {
            // The conclusion of an implication counts only where its premise holds.
            let mut said = FxHashSet::default();
            let Some((first, rest)) = parts.split_first_mut() else { return };
            grow(|| with_plain_equations(first, numbers));
            if let Formula::Not(premise) = first {
                numbers_in(premise, &mut said);
            }
            said.retain(|var| numbers.insert(*var));
            grow(|| rest.iter_mut().for_each(|part| with_plain_equations(part, numbers)));
            said.iter().for_each(|var| _ = numbers.remove(var));
        }
        Formula::Not(inner) | Formula::Exists(_, inner) => grow(|| with_plain_equations(inner, numbers)),
        _ => {}
    }
}

/// Adds the variables that the formula says are numbers.
fn numbers_in(formula: &Formula, numbers: &mut FxHashSet<Var>) {
    match formula {
        Formula::Compare(..) | Formula::Real(_) => numbers.extend(formula.operands().flat_map(Term::variables)),
        Formula::And(_) | Formula::Exists(..) => {
            grow(|| formula.children().iter().for_each(|part| numbers_in(part, numbers)));
        }
        Formula::Or(cases) => {
            let of_case = |case| {
                let mut own = FxHashSet::default();
                grow(|| numbers_in(case, &mut own));
                own
            };
            numbers.extend(cases.iter().map(of_case).reduce(|all, own| &all & &own).unwrap_or_default());
        }
        _ => {}
    }
}
