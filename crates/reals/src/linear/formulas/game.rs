//! Deciding and eliminating the quantifiers that are left in the graph, one point at a time.
//!
//! Each quantified node has a solver for its body, to which the nodes within are Boolean guesses. A guess that a
//! solution relies on is put to the inner node at that point. The inner node answers with its truth and a region
//! around the point where that is the same: the projection of its own solution, or the atoms that rule one out. A
//! wrong guess thus becomes a clause, and only the cases that matter are ever made. See Monniaux, "Quantifier
//! elimination by lazy model enumeration" (2010), and Bjørner and Janota, "Playing with quantified satisfaction" (2015).

use super::Session;
use super::graph::{Lit, Node, Point};
use super::solver::Solver;
use harrop_algebra::{Stop, grow};

/// A point at which a formula holds, and atoms that hold there and imply the formula.
pub(super) struct Witness {
    pub point: Point,
    region: Vec<Lit>,
}

impl Session<'_> {
    /// A formula without quantifiers that is equivalent wherever `given`, which has none, holds.
    pub fn without_quantifiers(&mut self, lit: Lit, given: Lit) -> Result<Lit, Stop> {
        if !self.graph.is_quantified(lit) {
            return Ok(lit);
        }
        let result = match &*self.graph.node(lit).clone() {
            Node::Exists { bound, free, body } => self.enumerate(bound, free, *body, given)?,
            _ => {
                let parts = self.graph.conjuncts(lit.positive());
                let (quantified, mut done): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|p| self.graph.is_quantified(**p));
                let given = self.graph.and(done.iter().copied().chain([given]));
                for part in quantified {
                    done.push(grow(|| self.without_quantifiers(part, given))?);
                }
                self.graph.and(done)
            }
        };
        Ok(result.signed(!lit.is_negated()))
    }

    /// Covers the solutions of `∃ bound. body` with the projections of regions.
    fn enumerate(&mut self, bound: &[u32], free: &[u32], body: Lit, given: Lit) -> Result<Lit, Stop> {
        let mut solver = Solver::default();
        solver.assert(&mut self.graph, body);
        for part in self.graph.conjuncts(given) {
            if self.graph.variables(part).iter().all(|variable| free.binary_search(variable).is_ok()) {
                solver.assert(&mut self.graph, part);
            }
        }
        let mut cases = Vec::new();
        while let Some(Witness { point, region }) = self.witness(&mut solver, body, &[])? {
            let mut case = self.exists(bound, region.clone(), None)?;
            if self.graph.is_quantified(case) {
                case = self.exists(bound, region, Some(&point))?;
            }
            let case = self.tidy(case)?;
            solver.assert(&mut self.graph, !case);
            cases.push(case);
        }
        Ok(self.graph.or(cases))
    }

    /// A region without its redundant atoms.
    fn tidy(&mut self, region: Lit) -> Result<Lit, Stop> {
        let parts = self.graph.conjuncts(region);
        if parts.len() < 3 {
            return Ok(region);
        }
        let (atoms, mut parts): (Vec<_>, Vec<_>) = parts.iter().partition(|part| self.graph.atom(**part).is_some());
        parts.extend(self.irredundant(atoms, &[])?);
        Ok(self.graph.and(parts))
    }

    /// A solution of `body`, which the solver has asserted, in which every guess that matters is right.
    pub fn witness(&mut self, solver: &mut Solver, body: Lit, assumptions: &[Lit]) -> Result<Option<Witness>, Stop> {
        'guess: while solver.solve(&mut self.graph, assumptions, self.budget)? {
            let point = solver.point();
            let (guesses, mut region): (Vec<_>, Vec<_>) =
                solver.implicant(&self.graph, body).into_iter().partition(|leaf| self.graph.is_quantified(*leaf));
            for guess in guesses {
                let (truth, around) = grow(|| self.decide(guess.positive(), &point))?;
                if truth == guess.is_negated() {
                    let lesson = self.graph.or([!around, !guess]);
                    solver.assert(&mut self.graph, lesson);
                    continue 'guess;
                }
                region.extend(self.graph.conjuncts(around));
            }
            return Ok(Some(Witness { point, region }));
        }
        Ok(None)
    }

    /// The truth of a quantified node at a point, and a conjunction of atoms around the point where it is the same.
    fn decide(&mut self, quantified: Lit, point: &Point) -> Result<(bool, Lit), Stop> {
        let node = self.graph.node(quantified).clone();
        let Node::Exists { bound, free, body } = &*node else { unreachable!("a guess is a quantified node") };
        let mut solver = self.players.remove(&quantified).unwrap_or_else(|| {
            let mut solver = Solver::default();
            solver.assert(&mut self.graph, *body);
            solver
        });
        solver.pin(free, point);
        let found = self.witness(&mut solver, *body, &[])?;
        solver.unpin();
        let verdict = match found {
            Some(witness) => (true, self.exists(bound, witness.region, Some(&witness.point))?),
            None => (false, self.refute(&mut solver, bound, *body, point)?),
        };
        self.players.insert(quantified, solver);
        Ok(verdict)
    }

    /// Atoms that hold at a point where `∃ bound. body` is false, and that leave it no solution. While the atoms that
    /// the solver knows leave one, its projection supplies another atom that tells it from the point.
    fn refute(&mut self, solver: &mut Solver, bound: &[u32], body: Lit, point: &Point) -> Result<Lit, Stop> {
        let (mut assumptions, mut known) = (Vec::new(), 0);
        loop {
            for &atom in &solver.inequalities[known..] {
                if self.graph.variables(atom).iter().all(|variable| bound.binary_search(variable).is_err()) {
                    assumptions.push(atom.signed(self.graph.holds(atom, point)));
                }
            }
            known = solver.inequalities.len();
            let Some(witness) = self.witness(solver, body, &assumptions)? else { break };
            let region = self.exists(bound, witness.region, Some(&witness.point))?;
            let separating = self.graph.conjuncts(region).into_iter().filter(|atom| !self.graph.holds(*atom, point));
            let atom = separating.min_by_key(|atom| self.graph.size(*atom)).expect("the point is in no true region");
            solver.encode(&mut self.graph, atom);
        }
        let mut core = solver.core(&assumptions);
        for atom in core.clone().into_iter().rev() {
            let fewer: Vec<_> = core.iter().copied().filter(|other| *other != atom).collect();
            if fewer.len() < core.len() && !solver.solve(&mut self.graph, &fewer, self.budget)? {
                core = solver.core(&fewer);
            }
        }
        Ok(self.graph.and(core))
    }
}
