//! Projects a constraint onto the variables of an answer.
//!
//! The hidden variables are eliminated. Then each group of constraints that share variables is simplified and
//! searched for bindings that follow from it, again and again until there are none, and at last shortened.

use harrop_algebra::{Budget, grow};
use harrop_logic::{Arguments, ConstraintSystem, Formula, Solved, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::export::{Exporter, Style, with_plain_equations};
use super::graph::Node;
use super::import::{self, Names};
use super::terms::{Bindings, TermId, Variable};
use super::{Outcome, Rh, Solver, WORDING_FUEL, if_finished};
use crate::groups::connected;

pub(super) fn project(values: &[Term], formula: &Formula, budget: &Budget) -> Outcome<Option<Solved>> {
    if values.iter().any(Term::has_function) {
        let (values, formula) = with_functions_named(values, formula);
        return project(&values, &formula, budget);
    }
    if *formula == Formula::True {
        return Ok(Some(Solved { values: values.to_vec(), constraints: Vec::new() }));
    }
    let (mut solver, mut names) = (Solver::new(budget), Names::default());
    let visible: FxHashSet<Variable> =
        values.iter().flat_map(Term::variables).map(|var| names.variable(&mut solver.graph, var)).collect();
    let node = import::formula(&mut solver.graph, &mut names, formula)?;
    let hidden = solver.graph.variables(node).iter().copied().filter(|variable| !visible.contains(variable)).collect();
    let node = solver.exists(hidden, vec![node])?;
    let Some(Settled { equations, constraints }) = solver.settle(node)? else { return Ok(None) };

    let bindings = solver.graph.terms.unify(equations, |_| false).expect("each binding followed from those before");
    let constraints = solver.graph.and(constraints);
    let mut exporter = Exporter::new(&mut solver, &names, Style::Readable);
    let bindings: FxHashMap<Var, Term> =
        bindings.into_iter().map(|(x, value)| (names.var(x), exporter.term(value))).collect();
    let constraints = without_needless_sorts(exporter.formula(constraints)?.conjuncts().to_vec(), budget)?;
    let mut constraints = Formula::and(constraints);
    with_plain_equations(&mut constraints, &mut FxHashSet::default());
    let constraints = constraints.conjuncts().to_vec();
    let bound = |value: &Term| value.substitute(&mut |var| bindings.get(&var).cloned());
    let values = if bindings.is_empty() { values.to_vec() } else { values.iter().map(bound).collect() };
    Ok(Some(Solved { values, constraints }))
}

/// Drops each `real(X)` that several disjunctions say between them, as `{X > 0 ; Y = 1}, {X < 9 ; Y = 2}` do.
fn without_needless_sorts(mut constraints: Vec<Formula>, budget: &Budget) -> Outcome<Vec<Formula>> {
    let is_sort = |part: &Formula| matches!(part, Formula::Real(_));
    if !constraints.iter().any(is_sort) {
        return Ok(constraints);
    }
    let mentioned: FxHashSet<Var> =
        constraints.iter().filter(|part| !is_sort(part)).flat_map(Formula::terms).flat_map(Term::variables).collect();
    let allowance = budget.with_fuel(WORDING_FUEL);
    for index in (0..constraints.len()).rev() {
        if matches!(&constraints[index], Formula::Real(Term::Var(var)) if mentioned.contains(var)) {
            let sort = constraints.remove(index);
            match if_finished(Rh.entails(&Formula::And(constraints.clone()), &sort, &allowance))? {
                Some(true) => {}
                Some(false) => constraints.insert(index, sort),
                None => {
                    constraints.insert(index, sort);
                    break;
                }
            }
        }
    }
    Ok(constraints)
}

/// Puts a new variable for each function in the values, and its definition into the formula.
fn with_functions_named(values: &[Term], formula: &Formula) -> (Vec<Term>, Formula) {
    fn name(term: &Term, first: u32, definitions: &mut Vec<Formula>) -> Term {
        if !matches!(term, Term::Apply(..)) {
            return grow(|| {
                term.with_arguments(term.arguments().iter().map(|t| name(t, first, definitions)).collect::<Arguments>())
            });
        }
        let variable = Term::Var(Var(first + definitions.len() as u32));
        definitions.push(Formula::Equal(variable.clone(), term.clone()));
        variable
    }
    let first = values.iter().flat_map(Term::variables).map(|var| var.0 + 1).fold(formula.variable_limit(), u32::max);
    let mut definitions = Vec::new();
    let values = values.iter().map(|value| name(value, first, &mut definitions)).collect();
    (values, Formula::and(definitions.into_iter().chain([formula.clone()])))
}

#[derive(Default)]
struct Settled {
    equations: Vec<(TermId, TermId)>,
    constraints: Vec<Node>,
}

impl Solver<'_> {
    /// Splits a formula into all the equations that follow from it and a short rest, unless it is unsatisfiable.
    fn settle(&mut self, node: Node) -> Outcome<Option<Settled>> {
        let (mut settled, mut pending) = (Settled::default(), vec![vec![node]]);
        while let Some(parts) = pending.pop() {
            let Some(block) = self.propagate(Vec::new(), parts)? else { return Ok(None) };
            self.record(block.equations, &mut settled);
            let graph = &self.graph;
            for group in connected(block.rest, |part| graph.variables(*part).iter().copied()) {
                let node = self.graph.and(group);
                let node = self.simplify_arithmetic(node)?;
                let mut parts = self.graph.conjuncts(node).to_vec();
                let is_open = |part: &Node| {
                    part.is_positive() && !self.graph.is_arithmetic(*part) && self.graph.as_real(*part).is_none()
                };
                if parts.iter().any(is_open) {
                    pending.push(parts);
                    continue;
                }
                let Some(implied) = self.implied(&parts)? else { return Ok(None) };
                if implied.bindings.is_empty() && implied.numbers.is_empty() {
                    settled.constraints.push(self.shorten(parts)?);
                    continue;
                }
                parts.extend(implied.numbers.into_iter().map(|variable| self.graph.real(variable)));
                let pairs =
                    implied.bindings.into_iter().map(|(x, value)| (self.graph.terms.variable(x), value)).collect();
                let bindings =
                    self.graph.terms.unify(pairs, |_| false).expect("they follow from a satisfiable formula");
                self.graph.substitute(&mut parts, &bindings.iter().copied().collect::<Bindings>())?;
                self.record(bindings, &mut settled);
                pending.push(parts);
            }
        }
        Ok(Some(settled))
    }

    fn record(&mut self, bindings: Vec<(Variable, TermId)>, settled: &mut Settled) {
        settled.equations.extend(bindings.into_iter().map(|(x, value)| (self.graph.terms.variable(x), value)));
    }
}
