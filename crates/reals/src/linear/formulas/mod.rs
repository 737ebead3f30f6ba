//! Formulas with linear atoms, under any connectives and quantifiers.
//!
//! `translate` reads a formula into a `graph`, innermost quantifier first. `exists` removes the quantifiers that go
//! cheaply, by substitution, Fourier-Motzkin steps and `hull`. Those that are left stay as nodes, which `game`
//! decides lazily over the satisfiability `solver`. `shorten` finds the form that a person reads.

mod buckets;
mod conjunction;
mod cover;
mod exists;
mod game;
mod graph;
mod hull;
mod line;
mod sat;
mod shorten;
mod solver;
mod theory;
mod translate;

use crate::{Formula, Model};
use graph::{Graph, Lit, Point};
use harrop_algebra::{Budget, Real, Stop};
use rustc_hash::FxHashMap;
use solver::Solver;
use translate::Names;

/// An equivalent formula without quantifiers. Every atom must be linear.
pub fn eliminate(formula: &Formula, budget: &Budget) -> Result<Formula, Stop> {
    if formula.is_quantifier_free() {
        return Ok(formula.clone());
    }
    let (mut session, mut names) = (Session::new(budget), Names::default());
    let root = session.read(formula, true, &mut names)?;
    let root = session.without_quantifiers(root, Lit::TRUE)?;
    names.write(&session.graph, root, budget)
}

/// The short formula without quantifiers that is equivalent wherever `given` holds. Every atom must be linear.
///
/// It is exactly `True` or `False` where it can be, implied equalities are equations, and no conjunct follows from
/// the others.
pub fn simplify(formula: &Formula, given: &Formula, budget: &Budget) -> Result<Formula, Stop> {
    let (mut session, mut names) = (Session::new(budget), Names::default());
    formula.variables().into_iter().for_each(|variable| _ = names.inner(variable));
    let root = session.read(formula, true, &mut names)?;
    let given = session.read(given, true, &mut names)?;
    let given = session.without_quantifiers(given, Lit::TRUE)?;
    let root = session.without_quantifiers(root, given)?;
    let root = session.shorten(root, given)?;
    names.write(&session.graph, root, budget)
}

/// Values at which the formula holds, or `None` if there are none. Every atom must be linear.
///
/// The hint is tried first. A variable that the result leaves out can be zero.
pub fn solve(formula: &Formula, hint: &Model, budget: &Budget) -> Result<Option<Model>, Stop> {
    let hinted = |variable| match hint.get(&variable) {
        Some(Real::Rational(value)) => value.clone(),
        _ => Default::default(),
    };
    if formula.holds_at(&hinted) == Some(true) {
        return Ok(Some(formula.variables().into_iter().map(|variable| (variable, hinted(variable).into())).collect()));
    }
    let (mut session, mut names) = (Session::new(budget), Names::default());
    let root = session.read_open(formula, &mut names)?;
    Ok(session.satisfy(root)?.map(|point| names.model(&point)))
}

/// The state of one call.
struct Session<'a> {
    graph: Graph,
    /// The solver of each quantified node, with all that it has learnt.
    players: FxHashMap<Lit, Solver>,
    budget: &'a Budget,
}

impl<'a> Session<'a> {
    fn new(budget: &'a Budget) -> Self {
        Self { graph: Graph::new(), players: FxHashMap::default(), budget }
    }

    /// A point at which a formula holds.
    fn satisfy(&mut self, root: Lit) -> Result<Option<Point>, Stop> {
        let parts = self.graph.conjuncts(root);
        if parts.iter().all(|part| self.graph.atom(*part).is_some()) {
            let Some(store) = self.store_of(&parts)? else { return Ok(None) };
            let point = store.solution(self.budget)?.into_iter().collect();
            if self.graph.holds(root, &point) {
                return Ok(Some(point));
            }
        }
        let mut solver = Solver::default();
        solver.assert(&mut self.graph, root);
        Ok(self.witness(&mut solver, root, &[])?.map(|witness| witness.point))
    }
}
