//! Quantifier elimination: substitution where that is enough, and else a race of coverings.

use harrop_algebra::{Budget, Stop, grow};

use crate::covering::{HEURISTICS, variable_order};
use crate::graph::{Graph, Node, NodeId, TRUE};
use crate::portfolio::{Portfolio, Turn, within};
use crate::solution::Solution;
use crate::substitution::{Reach, reduce};
use crate::{Formula, at_work, linear};

/// A result of at most this length is not worth a decomposition yet.
const SHORT: usize = 60;
const FIRST_SUBSTITUTION_FUEL: u64 = 2_000;

/// An equivalent formula without quantifiers. One that has none is returned as it is.
///
/// The result is short, though not always as short as [`simplify`](crate::simplify) makes it.
pub fn eliminate(formula: &Formula, budget: &Budget) -> Result<Formula, Stop> {
    if formula.is_quantifier_free() {
        return Ok(formula.clone());
    }
    at_work(formula, budget, || {
        if formula.is_linear() {
            return linear::eliminate(formula, budget);
        }
        let (mut graph, [root], names) = Graph::of([formula], budget)?;
        let result = quantifier_free(&mut graph, root, budget)?;
        graph.present(result, &names, budget)
    })
}

pub(crate) fn quantifier_free(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    let formula = reduce(graph, formula, Reach::Definitions, budget)?;
    in_groups(graph, formula, budget)
}

/// Each quantified part goes together with the parts that add no variable to it, since they can only narrow the search.
fn in_groups(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    if !graph.is_quantified(formula) {
        return Ok(formula);
    }
    let Node::Junction(kind, parts) = graph.node(formula) else { return one_group(graph, formula, budget) };
    let (mut parts, mut results) = (parts.to_vec(), Vec::new());
    while let Some(widest) =
        parts.iter().copied().filter(|&part| graph.is_quantified(part)).max_by_key(|&part| graph.variables(part).len())
    {
        budget.spend(parts.len() as u64)?;
        let group: Vec<_> =
            parts.extract_if(.., |part| graph.variables(*part).iter().all(|&v| graph.mentions(widest, v))).collect();
        let result = if group.len() == 1 || is_divisible(graph, widest) {
            parts.extend(group.into_iter().filter(|&part| part != widest));
            grow(|| in_groups(graph, widest, budget))?
        } else {
            let group = graph.junction(kind, group);
            one_group(graph, group, budget)?
        };
        if result == kind.decisive().into() {
            return Ok(result);
        }
        results.push(result);
    }
    Ok(graph.junction(kind, parts.into_iter().chain(results)))
}

/// Whether each quantifier in the formula lacks some of its free variables.
fn is_divisible(graph: &Graph, formula: NodeId) -> bool {
    let Node::Junction(_, parts) = graph.node(formula) else { return false };
    let count = graph.variables(formula).len();
    parts.iter().all(|&part| {
        !graph.is_quantified(part) || graph.variables(part).len() < count || grow(|| is_divisible(graph, part))
    })
}

fn one_group(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    let substituted =
        within(FIRST_SUBSTITUTION_FUEL, budget, |budget| reduce(graph, formula, Reach::Quadratic, budget))?;
    match substituted {
        Some(result) if !graph.is_quantified(result) && graph.length(result) <= SHORT => Ok(result),
        _ => Ok(race(graph, formula, TRUE, substituted, budget)?.0),
    }
}

/// The fuel for shortening a result that is already free of quantifiers. A long one is worth more.
fn polishing_fuel(length: usize) -> u64 {
    (length as u64).saturating_mul(1_500).clamp(50_000, 3_000_000)
}

/// A quantifier-free formula that is equivalent wherever `given` holds, and whether it is known to have no needless
/// part. `substituted` is the result of quadratic substitution, if the caller has it.
pub(crate) fn race(
    graph: &mut Graph,
    formula: NodeId,
    given: NodeId,
    substituted: Option<NodeId>,
    budget: &Budget,
) -> Result<(NodeId, bool), Stop> {
    const FORMS: [(Reach, u64); 3] = [(Reach::Definitions, 1), (Reach::Linear, 1), (Reach::Quadratic, 2)];
    let mut forms = [Some(formula), None, substituted];
    if !graph.is_quantified(formula) {
        forms = [Some(formula); 3];
    }
    let methods: Vec<(usize, usize)> =
        (0..HEURISTICS.len()).flat_map(|order| [1, 2, 0].map(|form| (form, order))).collect();
    let mut portfolio = Portfolio::new(methods.iter().map(|&(form, order)| FORMS[form].1 * 4 * (1 + order as u64)));
    let mut solutions: Vec<Option<Solution>> = methods.iter().map(|_| None).collect();
    let mut started = Vec::new();
    let best_plain = |graph: &Graph, forms: &[Option<NodeId>]| {
        forms
            .iter()
            .flatten()
            .copied()
            .filter(|&form| !graph.is_quantified(form))
            .min_by_key(|&form| graph.length(form))
    };
    let found = portfolio.run(budget, |portfolio, method, budget| {
        let (form, order) = methods[method];
        let node = match forms[form] {
            Some(node) => node,
            None => *forms[form].insert(reduce(graph, formula, FORMS[form].0, budget)?),
        };
        if let Some(plain) = best_plain(graph, &forms) {
            portfolio.limit(polishing_fuel(graph.length(plain)));
        }
        let solution = match &mut solutions[method] {
            Some(solution) => solution,
            empty => {
                let start = (node, variable_order(graph, &[node, given], HEURISTICS[order]));
                if started.contains(&start) {
                    return Ok(Turn::Withdrawn);
                }
                let solution = Solution::new(graph, node, given, &start.1, budget)?;
                started.push(start);
                empty.insert(solution)
            }
        };
        let outcome = solution.find(graph, budget);
        if solution.has_diagram() {
            portfolio.set_handicap(method, 1);
        }
        outcome.map(Turn::Won)
    })?;
    let plain =
        best_plain(graph, &forms).filter(|&plain| found.is_none_or(|found| graph.length(plain) < graph.length(found)));
    Ok(plain
        .map(|plain| (plain, false))
        .or(found.map(|found| (found, true)))
        .expect("the race has a limit only once there is a result"))
}
