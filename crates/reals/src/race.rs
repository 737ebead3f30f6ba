//! A race of coverings for one solution formula: under several variable orders, and after more or less substitution.

use harrop_algebra::{Budget, Stop};

use crate::covering::{HEURISTICS, variable_order};
use crate::eliminate::in_stages;
use crate::graph::{Graph, NodeId};
use crate::portfolio::{Portfolio, Turn};
use crate::solution::Solution;
use crate::substitution::{Reach, reduce};

/// What is done to the formula before a covering starts on it.
#[derive(Clone, Copy)]
enum Form {
    Reduced(Reach),
    /// The inner quantifiers are eliminated, and the result shortened, before the outer ones.
    Staged,
}

/// The forms that take part, each with its handicap.
const FORMS: [(Form, u64); 4] = [
    (Form::Reduced(Reach::Linear), 4),
    (Form::Reduced(Reach::Definitions), 4),
    (Form::Reduced(Reach::Quadratic), 8),
    (Form::Staged, 8),
];

/// The fuel for a better wording, when one is at hand that has no needless part.
fn rewording_fuel(length: usize) -> u64 {
    (length as u64).saturating_mul(400).min(500_000)
}

pub(crate) struct Race<'a> {
    graph: &'a mut Graph,
    formula: NodeId,
    given: NodeId,
    /// By position in [`FORMS`], those that have been computed.
    forms: [Option<NodeId>; FORMS.len()],
    /// Tells when two methods come to the same covering.
    fingerprints: Vec<u64>,
    best: Option<NodeId>,
}

/// A formula without quantifiers, equivalent to the race's wherever the given one holds.
pub(crate) struct Outcome {
    pub formula: NodeId,
    /// Whether it is known to have no needless part.
    pub irredundant: bool,
}

impl<'a> Race<'a> {
    /// The formula has had its definitions substituted. `quadratic` is its form after all substitution, if known.
    pub fn new(graph: &'a mut Graph, formula: NodeId, given: NodeId, quadratic: Option<NodeId>) -> Self {
        let forms = if graph.is_quantified(formula) {
            [None, Some(formula), quadratic, None]
        } else {
            [Some(formula); FORMS.len()]
        };
        Self { graph, formula, given, forms, fingerprints: Vec::new(), best: None }
    }

    /// If `reword`, it goes on for a while after the first result, for a shorter one.
    pub fn run(mut self, reword: bool, budget: &Budget) -> Result<Outcome, Stop> {
        let methods: Vec<(usize, usize)> =
            (0..HEURISTICS.len()).flat_map(|order| (0..FORMS.len()).map(move |form| (form, order))).collect();
        let mut solutions: Vec<Option<Solution>> = methods.iter().map(|_| None).collect();
        let mut portfolio = Portfolio::new(methods.iter().map(|&(form, order)| FORMS[form].1 * (1 + order as u64)));
        portfolio.run(budget, |portfolio, method, budget| {
            if solutions[method].is_none() {
                solutions[method] = self.start(methods[method], portfolio, budget)?;
            }
            let Some(solution) = &mut solutions[method] else { return Ok(Turn::Withdrawn) };
            let to_beat = self.best.map_or(usize::MAX, |best| self.graph.length(best));
            let found = solution.find(self.graph, to_beat, budget);
            if solution.has_diagram() {
                portfolio.set_handicap(method, 1 + methods[method].1 as u64);
            }
            let found = found?.filter(|&found| self.graph.length(found) < to_beat);
            self.best = found.or(self.best);
            if let Some(found) = found {
                if !reword || is_plain(self.graph, found) {
                    return Ok(Turn::Won(()));
                }
                portfolio.limit(rewording_fuel(self.graph.length(found)));
            }
            Ok(if solution.vary() { Turn::Continued } else { Turn::Withdrawn })
        })?;
        let length = |formula| self.graph.length(formula);
        let plain = self.shortest_plain().filter(|&plain| self.best.is_none_or(|best| length(plain) < length(best)));
        let formula = plain.or(self.best).expect("the race has a limit only once there is a result");
        Ok(Outcome { formula, irredundant: plain.is_none() })
    }

    /// Prepares a method, unless it would repeat another.
    fn start(
        &mut self,
        (form, order): (usize, usize),
        portfolio: &mut Portfolio,
        budget: &Budget,
    ) -> Result<Option<Solution>, Stop> {
        let formula = match (self.forms[form], FORMS[form].0) {
            (Some(known), _) => known,
            // The first order prepares the form, and the others wait for it.
            _ if order > 0 => return Err(Stop::Fuel),
            (None, Form::Reduced(reach)) => reduce(self.graph, self.formula, reach, budget)?,
            (None, Form::Staged) => in_stages(self.graph, self.formula, budget)?,
        };
        self.forms[form] = Some(formula);
        if let Some(plain) = self.shortest_plain() {
            portfolio.limit(self.shortening_fuel(plain));
        }
        let order = variable_order(self.graph, &[formula, self.given], HEURISTICS[order]);
        let solution = Solution::new(self.graph, formula, self.given, &order, budget)?;
        let is_new = !self.fingerprints.contains(&solution.fingerprint());
        self.fingerprints.push(solution.fingerprint());
        Ok(is_new.then_some(solution))
    }

    /// The fuel for describing the set afresh, when this formula for it is at hand. A long one is worth more, and
    /// most if it is the product of substitution; a mere conjunction is unlikely to gain.
    fn shortening_fuel(&self, plain: NodeId) -> u64 {
        let (rate, most) = match (self.graph.is_quantified(self.formula), self.graph.is_conjunction_of_atoms(plain)) {
            (_, true) => (200, 200_000),
            (true, false) => (3_000, 5_000_000),
            (false, false) => (1_000, 1_500_000),
        };
        (self.graph.length(plain) as u64).saturating_mul(rate).clamp(10_000, most)
    }

    /// The shortest of the forms that have no quantifier.
    fn shortest_plain(&self) -> Option<NodeId> {
        let plain = self.forms.into_iter().flatten().filter(|&form| !self.graph.is_quantified(form));
        plain.min_by_key(|&form| self.graph.length(form))
    }
}

/// Whether no other wording is likely to be better. One variable is better served by its intervals.
fn is_plain(graph: &Graph, formula: NodeId) -> bool {
    let atoms = graph.atoms(formula);
    let are_short = atoms.len() == 1 || atoms.iter().all(|atom| graph.table[atom.0].poly.len() <= 3);
    graph.variables(formula).len() <= 1 || (are_short && graph.is_conjunction_of_atoms(formula))
}
