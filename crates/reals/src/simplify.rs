//! The form of an answer that a person reads.
//!
//! Conjuncts that share no variable are taken apart. Each group is described afresh from a decomposition if a bounded
//! effort allows. If not, or if that comes out longer, each atom is deleted that the solver finds needless in its place.

use harrop_algebra::{Budget, Stop, grow};

use crate::eliminate::quantifier_free;
use crate::graph::{FALSE, Facts, Graph, Node, NodeId, TRUE};
use crate::portfolio::within;
use crate::race::Race;
use crate::signs::Kind;
use crate::solve::is_satisfiable;
use crate::{Formula, at_work, linear};

/// No decomposition is tried in more variables than this.
const MOST_VARIABLES: usize = 12;
/// The fuel for deleting the needless atoms of one group, and for asking about one of them.
const PRUNING_FUEL: u64 = 1_000_000;
const QUESTION_FUEL: u64 = 150_000;

/// A short formula without quantifiers that is equivalent wherever `given` holds.
///
/// It is `False` if the formula fails wherever `given` holds, and otherwise `True` if it holds there. No conjunct
/// follows from the others, unless showing so would take more than a fixed number of steps.
pub fn simplify(formula: &Formula, given: &Formula, budget: &Budget) -> Result<Formula, Stop> {
    at_work(formula, budget, || {
        if formula.is_linear() && given.is_linear() {
            return linear::simplify(formula, given, budget);
        }
        let (mut graph, [formula, given], names) = Graph::of([formula, given], budget)?;
        let given = quantifier_free(&mut graph, given, budget)?;
        let formula = quantifier_free(&mut graph, formula, budget)?;
        let result = shorten(&mut graph, formula, given, budget)?;
        graph.present(result, &names, budget)
    })
}

fn shorten(graph: &mut Graph, formula: NodeId, given: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    let mut facts = Facts::default();
    let mut parts = graph.parts(Kind::All, given);
    parts.iter().for_each(|&part| graph.assume(Kind::All, part, &mut facts));
    let formula = graph.tidy(formula, &mut facts, budget)?;
    let given_count = parts.len();
    parts.extend(graph.parts(Kind::All, formula));
    let mut results = Vec::new();
    for group in graph.components(&parts, |_| true) {
        let given = graph.and(group.iter().filter(|&&at| at < given_count).map(|&at| parts[at]));
        let formula = graph.and(group.iter().filter(|&&at| at >= given_count).map(|&at| parts[at]));
        let result = match formula {
            TRUE => is_satisfiable(graph, given, budget)?.into(),
            _ => connected(graph, formula, given, budget)?,
        };
        if result == FALSE {
            return Ok(FALSE);
        }
        results.push(result);
    }
    Ok(graph.and(results))
}

fn connected(graph: &mut Graph, mut formula: NodeId, given: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    if graph.is_linear(formula) && graph.is_linear(given) {
        let [formula, given] = [formula, given].map(|part| graph.export(part, &mut Clone::clone, budget));
        return graph.import(&linear::simplify(&formula?, &given?, budget)?, budget);
    }
    let both = graph.and([formula, given]);
    if !is_satisfiable(graph, both, budget)? {
        return Ok(FALSE);
    }
    if graph.variables(both).len() <= MOST_VARIABLES {
        let outcome = Race::new(graph, formula, given, None).run(true, budget)?;
        if outcome.irredundant {
            return Ok(outcome.formula);
        }
        formula = outcome.formula;
    }
    let negation = graph.negation(formula);
    let counterexample = graph.and([negation, given]);
    if !is_satisfiable(graph, counterexample, budget)? {
        return Ok(TRUE);
    }
    if let Some(shorter) = within(PRUNING_FUEL, budget, |budget| as_if_linear(graph, formula, budget))? {
        formula = std::cmp::min_by_key(formula, shorter, |&either| graph.length(either));
    }
    let mut pruner = Pruner { graph, budget, fuel: PRUNING_FUEL, local: true };
    if !pruner.graph.is_conjunction_of_atoms(formula) {
        formula = pruner.prune(formula, given)?;
    }
    (pruner.fuel, pruner.local) = (PRUNING_FUEL, false);
    loop {
        let before = formula;
        formula = pruner.prune(before, given)?;
        // In a plain conjunction, deleting an atom makes no other one needless.
        if formula == before || pruner.graph.is_conjunction_of_atoms(before) {
            return Ok(formula);
        }
    }
}

/// What the linear simplifier makes of the formula, with each nonlinear monomial as a variable.
fn as_if_linear(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    let (linearized, meanings) = graph.linearize(formula, budget)?;
    graph.import_linearized(&linear::simplify(&linearized, &Formula::True, budget)?, &meanings, budget)
}

struct Pruner<'a> {
    graph: &'a mut Graph,
    budget: &'a Budget,
    fuel: u64,
    /// Whether to judge a part by the atoms around it only, which is much cheaper.
    local: bool,
}

impl Pruner<'_> {
    /// A formula with some atoms deleted, equivalent where the context holds. The longest parts go first.
    fn prune(&mut self, formula: NodeId, context: NodeId) -> Result<NodeId, Stop> {
        let Node::Junction(kind, parts) = self.graph.node(formula) else { return Ok(formula) };
        let mut parts = parts.to_vec();
        parts.sort_by_key(|&part| self.graph.length(part));
        for at in (0..parts.len()).rev() {
            if self.fuel == 0 {
                break;
            }
            let part = parts.remove(at);
            let counts = |other: &NodeId| !self.local || matches!(self.graph.node(*other), Node::Atom(..));
            let others = self.graph.junction(kind, parts.iter().copied().filter(counts).collect::<Vec<_>>());
            let undecided = if kind == Kind::All { others } else { self.graph.negation(others) };
            let context = self.graph.and([context, undecided]);
            let decides = if kind == Kind::All { self.graph.negation(part) } else { part };
            if self.is_possible(context, decides)? {
                parts.insert(at, grow(|| self.prune(part, context))?);
            }
        }
        Ok(self.graph.junction(kind, parts))
    }

    /// False only if the two surely exclude each other.
    fn is_possible(&mut self, context: NodeId, formula: NodeId) -> Result<bool, Stop> {
        let both = self.graph.and([context, formula]);
        let fuel = self.fuel.min(if self.local { QUESTION_FUEL / 20 } else { QUESTION_FUEL });
        let mut left = 0;
        let answer = within(fuel, self.budget, |budget| {
            let answer = is_satisfiable(self.graph, both, budget);
            left = budget.fuel_left().unwrap_or(0);
            answer
        })?;
        self.fuel -= fuel - left;
        Ok(answer.unwrap_or(true))
    }
}
