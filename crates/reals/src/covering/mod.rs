//! Cylindrical algebraic coverings: the complete method.
//!
//! Variables get values one after another. Once the formula is settled at a sample, the few polynomials that settled
//! it give an interval around the last value on which it is settled alike, and the next value is taken outside. When
//! the intervals cover the line, or one is a witness for a quantifier, projecting their polynomials gives the reason
//! one level down. So only what explains a result is ever projected. The worst case is doubly exponential in the
//! number of variables. The method is that of Ábrahám, Davenport, England and Kremer, with the quantifiers of Nalbach
//! and Kremer.

mod diagram;
mod order;
mod plan;
mod projection;
mod samples;
mod stack;
mod witness;

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use harrop_algebra::{Budget, Rational, Stop, grow};
use rustc_hash::FxBuildHasher;

use crate::graph::{Graph, NodeId};
use crate::signs::Kind;
use crate::table::{PolyId, Table};
use projection::{Need, Projections, Reason};
use samples::{ORIGIN, Sample};
use stack::Stack;

pub(crate) use diagram::{DiagramId, Diagrams};
pub(crate) use order::{HEURISTICS, variable_order};
pub(crate) use plan::{Test, TestId, Tests};
pub(crate) use samples::SampleId;

/// One formula under one variable order. What it has computed stays valid after a stop, so it can be resumed.
///
/// Variables are numbered by level: the free ones from zero, and a bound one just above those its quantifier mentions.
pub(crate) struct Covering {
    pub table: Table,
    pub tests: Tests,
    pub diagrams: Diagrams,
    /// The graph's free variable at each level.
    pub free: Vec<u32>,
    /// A value to try first, for each free level.
    pub hints: Vec<Option<Rational>>,
    /// The polynomials in the free variables that have been part of a reason, with repeats.
    pub explanations: Vec<PolyId>,
    /// Equal for two coverings that will do the same work.
    pub fingerprint: u64,
    projections: Projections,
    samples: Vec<Sample>,
}

/// What a sweep of the free space is after.
pub(crate) enum Goal {
    /// A point where the test holds.
    Witness(TestId),
    /// The truth of `test` wherever `given` holds.
    Everywhere { given: TestId, test: TestId },
    /// Up to `mistakes` points where the test departs from the diagram.
    Mistakes { diagram: DiagramId, test: TestId, mistakes: usize },
}

/// The truth values for which the caller will use a reason, false first.
type Wanted = [bool; 2];

impl Covering {
    /// Prepares the formulas. `order` lists all their variables, the one to be assigned first in front.
    pub fn new<const N: usize>(
        graph: &mut Graph,
        formulas: [NodeId; N],
        order: &[u32],
        budget: &Budget,
    ) -> Result<(Self, [TestId; N]), Stop> {
        let free: Vec<u32> =
            order.iter().copied().filter(|&v| formulas.iter().any(|&f| graph.mentions(f, v))).collect();
        let (mut table, mut tests): (Table, Tests) = Default::default();
        let roots = plan::compile(graph, formulas, order, &free, &mut table, &mut tests, budget)?;
        let fingerprint = FxBuildHasher.hash_one((free.len(), roots, tests.digest(&table)));
        let (diagrams, hints, explanations, projections) = Default::default();
        Ok((
            Self {
                table,
                tests,
                diagrams,
                free,
                hints,
                explanations,
                fingerprint,
                projections,
                samples: vec![Sample::origin()],
            },
            roots,
        ))
    }

    /// Covers the space of the free variables, and adds a sample of each cell to `points`, with its truth value.
    /// Gives `None` if the goal was met before the end; the last of the points met it.
    pub fn sweep(
        &mut self,
        goal: &mut Goal,
        points: &mut Vec<(SampleId, bool)>,
        budget: &Budget,
    ) -> Result<Option<DiagramId>, Stop> {
        Ok(self.sweep_above(ORIGIN, goal, points, budget)?.map(|(diagram, _)| diagram))
    }

    fn sweep_above(
        &mut self,
        sample: SampleId,
        goal: &mut Goal,
        points: &mut Vec<(SampleId, bool)>,
        budget: &Budget,
    ) -> Result<Option<(DiagramId, Reason)>, Stop> {
        let mut reason = Reason::default();
        if let Some(truth) = self.settle(sample, goal, &mut reason, budget)? {
            points.extend(truth.map(|truth| (sample, truth)));
            let met = match goal {
                Goal::Witness(_) => truth == Some(true),
                Goal::Everywhere { .. } => false,
                Goal::Mistakes { mistakes, .. } => *mistakes == 0,
            };
            return Ok((!met).then(|| (self.diagrams.leaf(truth), reason)));
        }
        let mut stack = Stack::new(sample);
        while let Some(place) = self.next_place(&stack, true, budget)? {
            let child = self.kept_child(sample, place, budget)?;
            let Some((diagram, reason)) = grow(|| self.sweep_above(child, goal, points, budget))? else {
                return Ok(None);
            };
            let piece = self.piece(&stack, child, diagram, reason, false, budget)?;
            if let Goal::Everywhere { .. } = goal {
                self.explanations.extend(piece.own.iter().map(|own| own.0));
            }
            stack.add(piece, self);
        }
        let pieces = stack.into_chain(self);
        let mut reason = self.explain(sample, &pieces, budget)?;
        let diagram = self.diagrams.split(self.depth(sample), &pieces);
        reason.open |= !self.diagrams.is_leaf(diagram);
        Ok(Some((diagram, reason)))
    }

    /// The goal's truth value above the sample, if that is settled; the inner `None` is a value that does not matter.
    fn settle(
        &mut self,
        sample: SampleId,
        goal: &mut Goal,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<Option<Option<bool>>, Stop> {
        Ok(match goal {
            Goal::Witness(test) => self.evaluate(*test, sample, [true, false], reason, budget)?.map(Some),
            Goal::Everywhere { given, test } => match self.evaluate(*given, sample, [true; 2], reason, budget)? {
                Some(true) => self.evaluate(*test, sample, [true; 2], reason, budget)?.map(Some),
                other => other.map(|_| None),
            },
            Goal::Mistakes { diagram, test, mistakes } => match self.look_up(*diagram, sample, reason, budget)? {
                Some(Some(truth)) => self.evaluate(*test, sample, [true; 2], reason, budget)?.map(|claimed| {
                    *mistakes -= usize::from(claimed != truth);
                    Some(truth)
                }),
                other => other,
            },
        })
    }

    /// The test's value at the sample, if the coordinates so far settle it.
    pub fn holds(&mut self, test: TestId, sample: SampleId, budget: &Budget) -> Result<Option<bool>, Stop> {
        self.evaluate(test, sample, [false; 2], &mut Reason::default(), budget)
    }

    /// Like [`Covering::holds`], and adds to the reason what settles the value.
    fn evaluate(
        &mut self,
        test: TestId,
        sample: SampleId,
        wanted: Wanted,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<Option<bool>, Stop> {
        if self.tests.earliest(test) > self.depth(sample) {
            return Ok(None);
        }
        match self.tests.get(test) {
            Test::Atom(poly, signs) => {
                let truth = signs.contains(self.sign(poly, sample, budget)?);
                reason.needs.push((poly, Need::Sign));
                reason.open |= signs.contains(0) != truth;
                Ok(Some(truth))
            }
            Test::Junction(kind, parts) => {
                budget.spend(1 + parts.len() as u64 / 16)?;
                let (start, was_open) = (reason.needs.len(), reason.open);
                let (mut settled, mut open) = (true, was_open);
                for &part in parts.iter() {
                    let before = reason.needs.len();
                    reason.open = was_open;
                    match grow(|| self.evaluate(part, sample, wanted, reason, budget))? {
                        Some(truth) if truth == kind.decisive() => {
                            reason.needs.drain(start..before);
                            return Ok(Some(truth));
                        }
                        Some(_) => open |= reason.open,
                        None => settled = false,
                    }
                }
                reason.open = if settled { open } else { was_open };
                if !settled {
                    reason.needs.truncate(start);
                }
                Ok(settled.then_some(!kind.decisive()))
            }
            Test::Quantified(kind, level, body) => {
                let base = self.ancestor(sample, level);
                let wanted = if level == 0 { [false; 2] } else { wanted };
                let usable = |(truth, known): &(bool, Option<Reason>)| known.is_some() || !wanted[usize::from(*truth)];
                if !self.samples[base].verdicts.get(&test).is_some_and(usable) {
                    let verdict = self.quantifier(kind, body, base, wanted, budget)?;
                    self.samples[base].verdicts.insert(test, verdict);
                }
                let (truth, known) = &self.samples[base].verdicts[&test];
                known.iter().for_each(|known| reason.extend(known));
                Ok(Some(*truth))
            }
        }
    }

    /// Searches the line above the sample for a witness, or a counterexample to a `forall`.
    fn quantifier(
        &mut self,
        kind: Kind,
        body: TestId,
        sample: SampleId,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<(bool, Option<Reason>), Stop> {
        let decisive = kind.decisive();
        let mut inner = [true; 2];
        inner[usize::from(decisive)] = wanted[usize::from(decisive)];
        let mut stack = Stack::new(sample);
        while let Some(place) = self.next_place(&stack, false, budget)? {
            let found = self.with_child(sample, place, budget, |this, child| {
                let mut reason = Reason::default();
                let truth = grow(|| this.evaluate(body, child, inner, &mut reason, budget))?;
                let truth = truth.expect("all the variables of the body have values");
                if !inner[usize::from(truth)] {
                    return Ok(ControlFlow::Break(None));
                }
                let piece = this.piece(&stack, child, (), reason, truth == decisive, budget)?;
                if truth != decisive {
                    return Ok(ControlFlow::Continue(piece));
                }
                Ok(ControlFlow::Break(Some(this.explain_witness(sample, child, piece, budget)?)))
            })?;
            match found {
                ControlFlow::Break(reason) => return Ok((decisive, reason)),
                ControlFlow::Continue(piece) => stack.add(piece, self),
            }
        }
        if !wanted[usize::from(!decisive)] {
            return Ok((!decisive, None));
        }
        let pieces = stack.into_chain(self);
        Ok((!decisive, Some(self.explain(sample, &pieces, budget)?)))
    }
}
