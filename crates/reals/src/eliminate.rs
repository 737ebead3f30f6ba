//! Quantifier elimination: substitution where that is enough, and else a race of coverings.

use harrop_algebra::{Budget, Stop, grow};

use crate::covering::{HEURISTICS, variable_order};
use crate::graph::{Graph, Node, NodeId, TRUE};
use crate::portfolio::within;
use crate::race::Race;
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
        _ => Ok(Race::new(graph, formula, TRUE, substituted).run(false, budget)?.formula),
    }
}

/// Eliminates the inner quantifiers on their own, and then the rest. With only one quantifier it does nothing.
pub(crate) fn in_stages(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    match without_inner(graph, formula, budget)? {
        same if same == formula => Ok(formula),
        outer => grow(|| quantifier_free(graph, outer, budget)),
    }
}

fn without_inner(graph: &mut Graph, formula: NodeId, budget: &Budget) -> Result<NodeId, Stop> {
    grow(|| match graph.node(formula) {
        Node::Junction(kind, parts) if graph.is_quantified(formula) => {
            let parts = parts.iter().map(|&part| without_inner(graph, part, budget)).collect::<Result<Vec<_>, _>>()?;
            Ok(graph.junction(kind, parts))
        }
        Node::Quantified(kind, bound, mut body) => {
            if !graph.is_quantified(body) && bound.len() > 1 {
                let mut order = variable_order(graph, &[body], HEURISTICS[0]);
                order.retain(|variable| bound.contains(variable));
                body = graph.quantified(kind, &order[order.len() - 1..], body);
            }
            let body = quantifier_free(graph, body, budget)?;
            Ok(graph.quantified(kind, &bound, body))
        }
        _ => Ok(formula),
    })
}
