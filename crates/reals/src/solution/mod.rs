//! A short formula of sign conditions for the set that a covering has found.
//!
//! The covering gives a diagram in terms of roots, and a sample of each cell. A formula is guessed that is right at
//! the samples; a second sweep compares it with the diagram everywhere, and its samples correct the next guess. Only
//! a guess that passes the whole sweep is returned. Each of its atoms is needed at some sample, so none is implied.
//! The choice of polynomials follows Brown, "Solution formula construction for truth invariant CAD's".

mod bits;
mod guess;
mod separate;

use harrop_algebra::{Budget, Poly, Stop, grow};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::covering::{Covering, DiagramId, Goal, SampleId, Test, TestId};
use crate::graph::{Graph, NodeId};
use crate::signs::Signs;
use crate::table::PolyId;
use guess::{Column, Guess};

/// A sweep may end once it has found this many mistakes in a guess.
const MISTAKES_PER_SWEEP: usize = 6;
/// How many more searches are worth making for a shorter formula.
const VARIATIONS: u64 = 3;
/// The value of a variable that a cell does not constrain.
const FILLER: i64 = 2;

/// The search for one solution formula. It can be resumed after a stop.
pub(crate) struct Solution {
    covering: Covering,
    given: TestId,
    test: TestId,
    diagram: Option<DiagramId>,
    /// Samples with their truth values, and those of them that guesses are made from.
    points: Vec<(SampleId, bool)>,
    examples: Vec<(SampleId, bool)>,
    /// The polynomials that a guess may use.
    pool: Vec<PolyId>,
    /// Those of them that bound a cell of the diagram.
    borders: FxHashSet<PolyId>,
    /// A guess that fits the points, and whose sweep was cut short.
    pending: Option<TestId>,
    /// How many searches have ended, and whether the pool has been enlarged since the first.
    variation: u64,
    enriched: bool,
}

impl Solution {
    pub fn new(
        graph: &mut Graph,
        formula: NodeId,
        given: NodeId,
        order: &[u32],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (covering, [test, given]) = Covering::new(graph, [formula, given], order, budget)?;
        let (points, examples, mut pool, borders): (_, _, Vec<_>, _) = Default::default();
        let mut waiting = vec![test];
        let mut seen = FxHashSet::default();
        while let Some(next) = waiting.pop() {
            match covering.tests.get(next) {
                Test::Atom(poly, _) => pool.push(poly),
                Test::Junction(_, parts) => waiting.extend(parts.iter().filter(|&&part| seen.insert(part))),
                Test::Quantified(..) => {}
            }
        }
        Ok(Self {
            covering,
            given,
            test,
            diagram: None,
            points,
            examples,
            pool,
            borders,
            pending: None,
            variation: 0,
            enriched: false,
        })
    }

    /// Whether the quantifiers are dealt with, so that only the wording is left.
    pub fn has_diagram(&self) -> bool {
        self.diagram.is_some()
    }

    pub fn fingerprint(&self) -> u64 {
        self.covering.fingerprint
    }

    /// A quantifier-free formula that is equivalent wherever the given one holds. It gives up if the guesses get longer
    /// than `to_beat`.
    pub fn find(&mut self, graph: &mut Graph, to_beat: usize, budget: &Budget) -> Result<Option<NodeId>, Stop> {
        let diagram = match self.diagram {
            Some(diagram) => diagram,
            None => self.decompose(budget)?,
        };
        if self.variation > 0 && !self.enriched {
            self.enrich(to_beat, budget)?;
            self.enriched = true;
        }
        loop {
            if self.pending.is_none() {
                self.pending = self.fit(diagram, to_beat, budget)?;
            }
            let Some(test) = self.pending else { return Ok(None) };
            let allowed = MISTAKES_PER_SWEEP.max(self.examples.len() / 4);
            let mut goal = Goal::Mistakes { diagram, test, mistakes: allowed };
            let mut found = Vec::new();
            self.covering.sweep(&mut goal, &mut found, budget)?;
            self.pending = None;
            self.points.append(&mut found);
            self.points.sort_unstable();
            self.points.dedup();
            if matches!(goal, Goal::Mistakes { mistakes, .. } if mistakes == allowed) {
                return Ok(Some(self.translate(test, graph)));
            }
        }
    }

    /// Makes the next search take other choices, from a larger pool. False once there have been enough of those.
    pub fn vary(&mut self) -> bool {
        self.variation += 1;
        self.variation <= VARIATIONS
    }

    fn decompose(&mut self, budget: &Budget) -> Result<DiagramId, Stop> {
        self.points.clear();
        self.covering.explanations.clear();
        let mut goal = Goal::Everywhere { given: self.given, test: self.test };
        let diagram = self.covering.sweep(&mut goal, &mut self.points, budget)?.expect("this goal is never met early");
        self.borders.extend(self.covering.diagrams.polys(diagram));
        self.pool.extend(&self.borders);
        let mut univariate: Vec<PolyId> =
            self.borders.iter().copied().filter(|&poly| self.covering.table[poly].main == 0).collect();
        univariate.sort_unstable();
        for poly in univariate {
            self.pool.extend(self.covering.thresholds(poly, budget)?);
        }
        for level in 0..self.covering.free.len() {
            self.pool.push(self.covering.table.irreducible(&Poly::variable(level as u32)).0);
        }
        self.pool.sort_unstable();
        self.pool.dedup();
        self.diagram = Some(diagram);
        Ok(diagram)
    }

    /// A formula that is right at all the points. Only those at which a guess failed have all their signs taken.
    fn fit(&mut self, diagram: DiagramId, to_beat: usize, budget: &Budget) -> Result<Option<TestId>, Stop> {
        loop {
            let (columns, clashes) = self.tabulate(budget)?;
            if !clashes.is_empty() {
                self.separate(diagram, &clashes, budget)?;
                continue;
            }
            let truth: Vec<bool> = self.examples.iter().map(|example| example.1).collect();
            let (guess, length) = guess::shortest(&columns, &truth, self.variation, budget)?;
            if length >= to_beat {
                return Ok(None);
            }
            let test = self.compile(&guess);
            let mut failures = Vec::new();
            for at in 0..self.points.len() {
                let (mut sample, truth) = self.points[at];
                let mut claimed = self.covering.holds(test, sample, budget)?;
                if claimed.is_none() {
                    sample = self.covering.completed(sample, FILLER, budget)?;
                    claimed = self.covering.holds(test, sample, budget)?;
                }
                failures.extend((claimed != Some(truth)).then_some((sample, truth)));
            }
            if failures.is_empty() {
                return Ok(Some(test));
            }
            let step = failures.len().div_ceil(16.max(self.examples.len() / 2));
            for &(sample, truth) in failures.iter().step_by(step) {
                self.examples.push((self.covering.completed(sample, FILLER, budget)?, truth));
            }
        }
    }

    /// The signs of the pool at the examples, and pairs of examples that differ in truth but in no sign.
    fn tabulate(&mut self, budget: &Budget) -> Result<(Vec<Column>, Vec<[SampleId; 2]>), Stop> {
        let mut columns = Vec::new();
        for &poly in &self.pool {
            budget.spend(1 + self.examples.len() as u64 / 16)?;
            let signs = self.examples.iter().map(|example| self.covering.sign(poly, example.0, budget).map(Signs::of));
            let signs = signs.collect::<Result<_, _>>()?;
            columns.push(Column {
                signs,
                cost: self.covering.table[poly].length,
                border: self.borders.contains(&poly),
            });
        }
        let mut rows: FxHashMap<Vec<Signs>, (SampleId, bool)> = FxHashMap::default();
        let mut clashes = Vec::new();
        for (at, &(sample, truth)) in self.examples.iter().enumerate() {
            let first = rows.entry(columns.iter().map(|column| column.signs[at]).collect()).or_insert((sample, truth));
            clashes.extend((first.1 != truth).then_some([first.0, sample]));
        }
        Ok((columns, clashes))
    }

    fn compile(&mut self, guess: &Guess) -> TestId {
        match guess {
            Guess::Atom(column, signs) => self.covering.tests.atom(&self.covering.table, self.pool[*column], *signs),
            Guess::Junction(kind, parts) => {
                let parts = grow(|| parts.iter().map(|part| self.compile(part)).collect());
                self.covering.tests.junction(*kind, parts)
            }
        }
    }

    fn translate(&self, test: TestId, graph: &mut Graph) -> NodeId {
        match self.covering.tests.get(test) {
            Test::Atom(poly, signs) => {
                let poly = self.covering.table[poly].poly.rename(|level| self.covering.free[level as usize]);
                let (poly, sign) = graph.table.irreducible(&poly);
                graph.literal(poly, signs.times(sign))
            }
            Test::Junction(kind, parts) => {
                let parts: Vec<_> = grow(|| parts.iter().map(|&part| self.translate(part, graph)).collect());
                graph.junction(kind, parts)
            }
            Test::Quantified(..) => unreachable!("a guess has no quantifier"),
        }
    }
}
