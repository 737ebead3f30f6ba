//! What a sweep found: a decision tree that compares each free variable in turn with roots of polynomials.
//!
//! Neighbouring intervals with the same subtree are merged, so most polynomials that the sweep met are gone from it.

use std::rc::Rc;

use harrop_algebra::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Covering;
use super::projection::{Need, Reason};
use super::samples::SampleId;
use super::stack::{Cut, Piece};
use crate::table::PolyId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DiagramId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Diagram {
    /// `None` where the value does not matter.
    Leaf(Option<bool>),
    /// A point that lies between cuts `i - 1` and `i` has the value that part `i` gives.
    Split { level: usize, cuts: Rc<[Cut]>, parts: Rc<[DiagramId]> },
}

#[derive(Default)]
pub(crate) struct Diagrams {
    nodes: Vec<Diagram>,
    ids: FxHashMap<Diagram, DiagramId>,
}

impl Diagrams {
    pub(super) fn leaf(&mut self, truth: Option<bool>) -> DiagramId {
        self.add(Diagram::Leaf(truth))
    }

    pub(super) fn is_leaf(&self, id: DiagramId) -> bool {
        matches!(self.nodes[id.0], Diagram::Leaf(_))
    }

    pub(super) fn split(&mut self, level: usize, chain: &[Piece<DiagramId>]) -> DiagramId {
        let runs = || chain.chunk_by(|a, b| a.value == b.value).filter_map(<[_]>::last);
        let parts: Rc<[DiagramId]> = runs().map(|piece| piece.value).collect();
        if let [only] = parts[..] {
            return only;
        }
        self.add(Diagram::Split { level, cuts: runs().filter_map(|piece| Some(piece.span.high?.cut)).collect(), parts })
    }

    fn add(&mut self, diagram: Diagram) -> DiagramId {
        *self.ids.entry(diagram.clone()).or_insert_with(|| {
            self.nodes.push(diagram);
            DiagramId(self.nodes.len() - 1)
        })
    }

    /// The polynomials of the cuts, with repeats.
    pub fn polys(&self, id: DiagramId) -> Vec<PolyId> {
        let (mut polys, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![id]);
        while let Some(next) = waiting.pop() {
            if let Diagram::Split { cuts, parts, .. } = &self.nodes[next.0] {
                polys.extend(cuts.iter().map(|cut| cut.poly));
                waiting.extend(parts.iter().filter(|&&part| seen.insert(part)));
            }
        }
        polys
    }
}

impl Covering {
    /// The leaf that the sample leads to, if it has enough coordinates. The reason gets the cuts on the way.
    pub(super) fn look_up(
        &mut self,
        mut id: DiagramId,
        sample: SampleId,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<Option<Option<bool>>, Stop> {
        loop {
            budget.check()?;
            let (level, cuts, parts) = match self.diagrams.nodes[id.0].clone() {
                Diagram::Leaf(truth) => return Ok(Some(truth)),
                Diagram::Split { level, .. } if level >= self.depth(sample) => return Ok(None),
                Diagram::Split { level, cuts, parts } => (level, cuts, parts),
            };
            let (base, place) = (self.ancestor(sample, level), self.place(self.ancestor(sample, level + 1)));
            // Over another sample the cuts may be out of order, but bisection still ends between two neighbours.
            let (mut from, mut to) = (0, cuts.len());
            while from < to {
                let middle = from.midpoint(to);
                let root = self.roots(cuts[middle].poly, base, budget)?.places[cuts[middle].root];
                if self.rank(base, place) < self.rank(base, root) + usize::from(cuts[middle].after) {
                    to = middle;
                } else {
                    from = middle + 1;
                }
            }
            let neighbours = &cuts[from.saturating_sub(1)..cuts.len().min(from + 1)];
            reason.needs.extend(neighbours.iter().map(|cut| (cut.poly, Need::Roots)));
            reason.open = true;
            id = parts[from];
        }
    }

    /// The polynomials whose roots bound the sample's cell in the diagram.
    pub(crate) fn borders(&mut self, id: DiagramId, sample: SampleId, budget: &Budget) -> Result<Vec<PolyId>, Stop> {
        let mut reason = Reason::default();
        self.look_up(id, sample, &mut reason, budget)?;
        Ok(reason.needs.iter().map(|need| need.0).collect())
    }
}
