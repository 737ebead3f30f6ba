//! Finds a short form for arithmetic whose variables need not all be numbers.
//!
//! Elimination lists which of them are numbers, case by case. Often the whole says no more than the answer for
//! numbers does, once each comparison in that is read as false on a tree, or else each as true. Both readings are
//! tried, and one is taken if it is equivalent.

use harrop_algebra::grow;

use super::graph::{Kind, Node};
use super::{Outcome, Solver};

/// With fewer variables of unknown sort than this, the cases read well enough.
const FEWEST_UNSORTED: usize = 3;

impl Solver<'_> {
    /// An equivalent formula in which each `real(X)` belongs to a comparison, if there is such a one to be found.
    pub(super) fn without_sort_cases(&mut self, node: Node) -> Outcome<Option<Node>> {
        let mut numbers = self.graph.conjuncts(node);
        numbers.retain(|part| self.graph.as_real(*part).is_some());
        let mut has_trees = false;
        self.graph.walk(&[node], |part| {
            has_trees |= matches!(self.graph.kind(part), Kind::Equal(..));
            true
        });
        if has_trees || self.graph.variables(node).len() < numbers.len() + FEWEST_UNSORTED {
            return Ok(None);
        }
        let mut for_numbers = [node];
        self.graph.rewrite(&mut for_numbers, &mut |graph, node| Ok(graph.as_real(node).map(|_| Node::TRUE)))?;
        let short = self.simplify_over_reals(for_numbers[0], Node::TRUE)?;
        let most_atoms = self.atoms(node);
        for (list_cases, on_trees) in [(false, false), (false, true), (true, false)] {
            let form = if list_cases { self.multiplied_out(short, most_atoms)? } else { short };
            let guarded = self.guarded(form, on_trees);
            let candidate = self.graph.and(numbers.iter().copied().chain([guarded]));
            let differences = [self.graph.and([candidate, !node]), self.graph.and([node, !candidate])];
            if !self.is_satisfiable(differences[0])? && !self.is_satisfiable(differences[1])? {
                return self.simplify(candidate).map(Some);
            }
        }
        Ok(None)
    }

    /// An arithmetic formula in which each atom has the truth `on_trees` unless its variables are numbers.
    fn guarded(&mut self, node: Node, on_trees: bool) -> Node {
        if let Kind::And(parts) = self.graph.kind(node).clone() {
            let guard = |part: Node| self.guarded(part.signed_as(node), on_trees).signed_as(node);
            let parts: Vec<Node> = grow(|| parts.into_iter().map(guard).collect());
            return self.graph.and(parts).signed_as(node);
        }
        let polarity = Node::from_bool(!on_trees);
        let reals: Vec<Node> = self.graph.variables(node).to_vec().into_iter().map(|v| self.graph.real(v)).collect();
        self.graph.and(reals.into_iter().chain([node.signed_as(polarity)])).signed_as(polarity)
    }
}
