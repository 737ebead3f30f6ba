//! The solutions of a formula in one variable.

use std::ops::Bound;

use harrop_algebra::{Budget, Real, Stop, grow};
use rustc_hash::FxHashMap;

use crate::eliminate::quantifier_free;
use crate::graph::{Graph, Node, NodeId};
use crate::table::PolyId;
use crate::{Formula, Interval, at_work};

/// The values of `variable` for which the formula holds, ascending, with no two intervals that touch.
///
/// Any other free variable is read as existentially quantified.
pub fn intervals(formula: &Formula, variable: u32, budget: &Budget) -> Result<Vec<Interval>, Stop> {
    at_work(formula, budget, || {
        let others = formula.variables().into_iter().filter(|&other| other != variable).collect();
        let (mut graph, [root], _) = Graph::of([&Formula::exists(others, formula.clone())], budget)?;
        let root = quantifier_free(&mut graph, root, budget)?;

        // Distinct irreducible polynomials have distinct, simple roots, so passing a root flips one sign.
        let (mut signs, mut roots) = (FxHashMap::default(), Vec::<(Real, PolyId)>::new());
        for (id, _) in graph.atoms(root) {
            let entry = &graph.table[id];
            if signs.insert(id, if entry.degree % 2 == 0 { 1 } else { -1 }).is_none() {
                let poly = entry.poly.to_upoly().expect("one variable is left");
                roots.extend(poly.real_roots(budget)?.into_iter().map(|root| (root, id)));
            }
        }
        roots.sort();
        let mut found = Vec::new();
        let mut start = holds(&graph, root, &signs).then_some(Bound::Unbounded);
        for (value, id) in roots {
            budget.spend(1 + signs.len() as u64 / 16)?;
            let before = signs[&id];
            let steps = [
                (0, Bound::Included(&value), Bound::Excluded(&value)),
                (-before, Bound::Excluded(&value), Bound::Included(&value)),
            ];
            for (sign, as_low, as_high) in steps {
                signs.insert(id, sign);
                if holds(&graph, root, &signs) {
                    start.get_or_insert_with(|| as_low.cloned());
                } else {
                    found.extend(start.take().map(|low| Interval { low, high: as_high.cloned() }));
                }
            }
        }
        found.extend(start.map(|low| Interval { low, high: Bound::Unbounded }));
        Ok(found)
    })
}

fn holds(graph: &Graph, formula: NodeId, signs: &FxHashMap<PolyId, i32>) -> bool {
    match graph.node(formula) {
        Node::Constant(truth) => truth,
        Node::Atom(poly, allowed) => allowed.contains(signs[&poly]),
        Node::Junction(kind, parts) => {
            grow(|| parts.iter().any(|&part| holds(graph, part, signs) == kind.decisive()) == kind.decisive())
        }
        Node::Quantified(..) => unreachable!("the quantifiers have been eliminated"),
    }
}
