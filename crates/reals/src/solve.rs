//! Satisfiability. It tries the hint, then the values that the equations define, and only then a search.

use harrop_algebra::{Budget, Poly, Rational, Relation, Stop, grow};
use rustc_hash::FxHashMap;

use crate::covering::{Covering, Goal, HEURISTICS, SampleId, TestId, variable_order};
use crate::graph::{Graph, NodeId};
use crate::portfolio::{Portfolio, Turn};
use crate::signs::Kind;
use crate::substitution::{Definitions, Reach, reduce};
use crate::{Formula, Model, at_work, linear};

/// The fuel for finding values, once it is known that there are some.
const WITNESS_FUEL: u64 = 100_000;
/// The fuel for the canonical forms of the irrational values in a model.
const VALUES_FUEL: u64 = 10_000;
/// With more variables than this, a covering of them all is the least likely to succeed.
const FEW_VARIABLES: usize = 8;

type Point = FxHashMap<u32, Rational>;

/// Values of the free variables for which the formula holds, or `None` if there are none.
///
/// The values of `hint` are tried first. The model lacks a variable if any value will do, and also if its value
/// would cost much more than the decision did, as an irrational one may.
pub fn solve(formula: &Formula, hint: &Model, budget: &Budget) -> Result<Option<Model>, Stop> {
    if formula.is_linear() {
        return linear::solve(formula, hint, budget);
    }
    at_work(formula, budget, || {
        let variables = formula.variables();
        let hint: Point = variables.iter().filter_map(|v| Some((*v, hint.get(v)?.as_rational()?.clone()))).collect();
        for start in [hint.clone(), Point::default()].into_iter().take(if hint.is_empty() { 1 } else { 2 }) {
            if let Some(point) = propagate(formula, &variables, start, budget)? {
                return Ok(Some(point.into_iter().map(|(variable, value)| (variable, value.into())).collect()));
            }
        }
        let (mut graph, [root], names) = Graph::of([formula], budget)?;
        let hint = (0..).zip(&variables).filter_map(|(inner, outer)| Some((inner, hint.get(outer)?.clone()))).collect();
        let model = search(&mut graph, root, &hint, true, budget)?;
        Ok(model.map(|model| model.into_iter().map(|(variable, value)| (names.outer(variable), value)).collect()))
    })
}

pub(crate) fn is_satisfiable(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<bool, Stop> {
    Ok(search(graph, formula, &Point::default(), false, budget)?.is_some())
}

/// Extends the point by reading each equation among the conjuncts as a definition, and keeps it if the formula holds.
fn propagate(formula: &Formula, variables: &[u32], mut point: Point, budget: &Budget) -> Result<Option<Point>, Stop> {
    /// Repeated squaring would otherwise make numbers of any size.
    const MOST_BITS: usize = 1 << 14;
    let is_small = |poly: &Poly, point: &Point| {
        let bits = |(v, exponent): (u32, u32)| point.get(&v).map_or(0, Rational::bits) * exponent as usize;
        poly.terms().iter().all(|(monomial, _)| monomial.powers().map(bits).sum::<usize>() < MOST_BITS)
    };
    let mut conjuncts = vec![formula];
    while let Some(conjunct) = conjuncts.pop() {
        budget.check()?;
        match conjunct {
            Formula::And(parts) => conjuncts.extend(parts.iter().rev()),
            Formula::Atom(poly, Relation::Eq) if is_small(poly, &point) => {
                let unknown: Vec<u32> = poly.variables().into_iter().filter(|v| !point.contains_key(v)).collect();
                let defined = unknown.iter().rev().copied().filter(|&v| poly.degree(v) == 1);
                let Some(defined) = defined.min_by_key(|&v| poly.leading_coefficient(v).total_degree()) else {
                    continue;
                };
                point.extend(unknown.iter().map(|&v| (v, Rational::one())));
                let [constant, slope] =
                    [0, 1].map(|power| poly.coefficient(defined, power).evaluate(|v| point[&v].clone()));
                if !slope.is_zero() {
                    point.insert(defined, -constant / slope);
                }
            }
            _ => {}
        }
    }
    variables.iter().for_each(|&v| _ = point.entry(v).or_insert_with(Rational::one));
    let holds = formula.atoms().all(|(poly, _)| is_small(poly, &point))
        && formula.holds_at(&|v| point[&v].clone()) == Some(true);
    Ok(holds.then_some(point))
}

fn search(
    graph: &mut Graph,
    formula: NodeId,
    hint: &Point,
    needs_values: bool,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    let formula = reduce(graph, formula, Reach::Definitions, budget)?;
    let parts = graph.parts(Kind::All, formula);
    let groups = graph.components(&parts, |_| true);
    let mut groups: Vec<NodeId> =
        groups.into_iter().map(|group| graph.and(group.into_iter().map(|at| parts[at]))).collect();
    groups.sort_by_key(|&group| (!graph.is_linear(group), graph.length(group)));
    let mut model = Model::new();
    for group in groups {
        let values = if graph.is_linear(group) {
            let hint = graph.variables(group).iter().filter_map(|v| Some((*v, hint.get(v)?.clone().into()))).collect();
            linear::solve(&graph.export(group, &mut Clone::clone, budget)?, &hint, budget)?
        } else if graph.variables(group).len() == 1 && !graph.is_quantified(group) {
            in_one_variable(graph, group, hint, needs_values, budget)?
        } else {
            Search { graph, formula: group, hint: hint.clone(), needs_values, known_satisfiable: false, defined: None }
                .run(budget)?
        };
        let Some(values) = values else { return Ok(None) };
        model.extend(values);
    }
    Ok(Some(model))
}

/// With one variable there is no choice of method, and a race would only repeat the isolation of roots.
fn in_one_variable(
    graph: &mut Graph,
    formula: NodeId,
    hint: &Point,
    needs_values: bool,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    let order = graph.variables(formula).clone();
    let (mut covering, [test]) = Covering::new(graph, [formula], &order, budget)?;
    covering.hints = vec![hint.get(&order[0]).cloned()];
    let mut points = Vec::new();
    covering.sweep(&mut Goal::Witness(test), &mut points, budget)?;
    match points.pop() {
        Some((witness, true)) if needs_values => values(&mut covering, witness, budget).map(Some),
        Some((_, true)) => Ok(Some(Model::new())),
        _ => Ok(None),
    }
}

#[derive(Clone, Copy)]
enum Method {
    /// A covering of the formula itself, which finds values.
    Direct(usize),
    /// The linear solver. With each nonlinear monomial as a variable it may refute the formula, and with some factors
    /// fixed it may find values.
    Relaxed,
    /// The same search on what is left after substituting the definitions.
    Defined,
    /// Substitution for all variables within reach, then a covering of what is left.
    Reduced(Reach),
}

struct Search<'a> {
    graph: &'a mut Graph,
    formula: NodeId,
    hint: Point,
    needs_values: bool,
    known_satisfiable: bool,
    defined: Option<(Definitions, NodeId)>,
}

impl Search<'_> {
    fn run(mut self, budget: &Budget) -> Result<Option<Model>, Stop> {
        let methods = [
            (Method::Direct(0), 2),
            (Method::Relaxed, 2),
            (Method::Defined, 3),
            (Method::Reduced(Reach::Quadratic), 3),
            (Method::Direct(1), 4),
            (Method::Reduced(Reach::Definitions), 4),
            (Method::Reduced(Reach::Linear), 6),
            (Method::Direct(2), 8),
            (Method::Direct(3), 8),
        ];
        let mut coverings: Vec<Option<(Covering, TestId)>> = methods.iter().map(|_| None).collect();
        let mut fingerprints = Vec::new();
        let is_large = self.graph.variables(self.formula).len() > FEW_VARIABLES;
        let handicaps =
            methods.map(
                |(method, handicap)| {
                    if is_large && matches!(method, Method::Relaxed | Method::Defined) { 1 } else { 8 * handicap }
                },
            );
        let found = Portfolio::new(handicaps).run(budget, |portfolio, at, allowance| {
            let method = methods[at].0;
            if self.known_satisfiable && !matches!(method, Method::Direct(_) | Method::Defined) {
                return Ok(Turn::Withdrawn);
            }
            let (covering, test) = match &mut coverings[at] {
                Some(prepared) => prepared,
                empty => {
                    let (formula, order) = match method {
                        Method::Relaxed => return self.relax(allowance),
                        Method::Defined => return self.without_definitions(allowance, budget),
                        Method::Direct(order) => (self.formula, order),
                        Method::Reduced(reach) => {
                            let variables = self.graph.variables(self.formula).clone();
                            let sentence = self.graph.quantified(Kind::Any, &variables, self.formula);
                            (reduce(self.graph, sentence, reach, allowance)?, 0)
                        }
                    };
                    let order = variable_order(self.graph, &[formula], HEURISTICS[order]);
                    let (mut covering, [test]) = Covering::new(self.graph, [formula], &order, allowance)?;
                    if fingerprints.contains(&covering.fingerprint) {
                        return Ok(Turn::Withdrawn);
                    }
                    covering.hints = covering.free.iter().map(|variable| self.hint.get(variable).cloned()).collect();
                    fingerprints.push(covering.fingerprint);
                    empty.insert((covering, test))
                }
            };
            let mut points = Vec::new();
            if covering.sweep(&mut Goal::Witness(*test), &mut points, allowance)?.is_some() {
                return Ok(Turn::Won(None));
            }
            match (method, points.pop()) {
                _ if !self.needs_values => Ok(Turn::Won(Some(Model::new()))),
                (Method::Direct(_), Some((witness, _))) => Ok(Turn::Won(Some(values(covering, witness, budget)?))),
                _ => {
                    self.known_satisfiable = true;
                    portfolio.limit(WITNESS_FUEL);
                    Ok(Turn::Withdrawn)
                }
            }
        })?;
        Ok(found.unwrap_or(Some(Model::new())))
    }

    /// `whole` is the budget without the allowance: once one variable is left, no other method can be faster.
    fn without_definitions(&mut self, budget: &Budget, whole: &Budget) -> Result<Turn<Option<Model>>, Stop> {
        if self.defined.is_none() {
            self.defined = Some(Definitions::extract(self.graph, self.formula, |_| true, budget)?);
        }
        let Some((definitions, rest)) = self.defined.as_ref().filter(|defined| !defined.0.is_empty()) else {
            return Ok(Turn::Withdrawn);
        };
        let rest = reduce(self.graph, *rest, Reach::Definitions, budget)?;
        let budget =
            if self.graph.variables(rest).len() <= 1 && !self.graph.is_quantified(rest) { whole } else { budget };
        let mut found = grow(|| search(self.graph, rest, &self.hint, self.needs_values, budget))?;
        if let Some(model) = found.as_mut().filter(|_| self.needs_values) {
            definitions.complete(model, |v| !self.graph.mentions(rest, v), budget)?;
        }
        Ok(Turn::Won(found))
    }

    fn relax(&mut self, budget: &Budget) -> Result<Turn<Option<Model>>, Stop> {
        if self.graph.is_quantified(self.formula) {
            return Ok(Turn::Withdrawn);
        }
        if let Some(model) = self.with_factors_fixed(false, budget)? {
            return Ok(Turn::Won(Some(model)));
        }
        let (relaxed, _) = self.graph.linearize(self.formula, budget)?;
        let Some(model) = linear::solve(&relaxed, &Model::new(), budget)? else { return Ok(Turn::Won(None)) };
        self.hint.extend(model.iter().filter_map(|(&variable, value)| Some((variable, value.as_rational()?.clone()))));
        for newest in [false, true] {
            if let Some(model) = self.with_factors_fixed(newest, budget)? {
                return Ok(Turn::Won(Some(model)));
            }
        }
        Ok(Turn::Withdrawn)
    }

    /// Gives their hinted values to all factors of each monomial but one, the newest or oldest, and solves for the rest.
    fn with_factors_fixed(&mut self, newest: bool, budget: &Budget) -> Result<Option<Model>, Stop> {
        let mut fixed = Point::default();
        for (poly, _) in self.graph.atoms(self.formula) {
            for (monomial, _) in self.graph.table[poly].poly.terms() {
                let open: Vec<_> = monomial.powers().filter(|power| !fixed.contains_key(&power.0)).collect();
                let mut linear = open.iter().filter(|power| power.1 == 1);
                let kept = if newest { linear.next() } else { linear.next_back() };
                let value = |variable| self.hint.get(&variable).cloned().unwrap_or_else(Rational::one);
                fixed.extend(open.iter().filter(|&power| Some(power) != kept).map(|power| (power.0, value(power.0))));
            }
        }
        let rest = self.graph.export(
            self.formula,
            &mut |poly| poly.substitute_rationals(|v| fixed.get(&v).cloned()),
            budget,
        )?;
        let hint = rest.variables().into_iter().filter_map(|v| Some((v, self.hint.get(&v)?.clone().into()))).collect();
        let model = linear::solve(&rest, &hint, budget)?;
        Ok(model.map(|model| model.into_iter().chain(fixed.into_iter().map(|(v, value)| (v, value.into()))).collect()))
    }
}

fn values(covering: &mut Covering, witness: SampleId, budget: &Budget) -> Result<Model, Stop> {
    let witness = covering.completed(witness, 0, budget)?;
    let (mut model, allowance) = (Model::new(), budget.with_fuel(VALUES_FUEL));
    for (level, &variable) in covering.free.iter().enumerate() {
        match covering.coordinate(witness, level, &allowance) {
            Ok(value) => drop(model.insert(variable, value)),
            Err(_) => budget.check()?,
        }
    }
    Ok(model)
}
