//! Writing a set as a union of few, large conjunctions of the atoms that describe it.
//!
//! A case is grown around a point that is not covered yet: while the case holds a point outside the set, it gains the
//! weakest bound that tells the two points apart. Then each bound is loosened as far as it goes, so that neighbouring
//! cases merge, and at the end a case that the others cover is dropped. This is two-level logic minimisation
//! (Brayton and others, "Logic minimization algorithms for VLSI synthesis", 1984) with the solver as its oracle.

use super::Session;
use super::graph::{Atom, Lit, Point};
use super::solver::Solver;
use harrop_algebra::{Rational, Relation, Stop};
use std::collections::{BTreeMap, BTreeSet};

/// How many points of a set are consulted in choosing a bound.
const SAMPLES: usize = 48;

/// The value of each form of a [`Shape`] at a point.
type Sample = Vec<Rational>;

/// A set, the bounds from which its descriptions are made, and a solver to ask about it.
pub(super) struct Shape {
    pub solver: Solver,
    /// Each form, with the values that it is compared with in ascending order.
    forms: Vec<(u32, Vec<Rational>)>,
    /// Known points outside the set, and inside.
    samples: [Vec<Sample>; 2],
    set: Lit,
}

/// A bound on the form at this place in a [`Shape`].
#[derive(Clone)]
struct Side(usize, Atom);

impl Shape {
    pub fn new(session: &mut Session, set: Lit, given: Lit) -> Self {
        let mut forms = BTreeMap::<u32, BTreeSet<Rational>>::new();
        for atom in session.graph.leaves(set).into_iter().filter_map(|leaf| session.graph.atom(leaf)) {
            forms.entry(atom.form).or_default().insert(atom.value);
        }
        let forms = forms.into_iter().map(|(form, values)| (form, values.into_iter().collect())).collect();
        let mut solver = Solver::default();
        solver.assert(&mut session.graph, given);
        Self { solver, forms, samples: Default::default(), set }
    }

    /// A point inside the set, or outside, at which the assumptions hold.
    pub fn find(&mut self, session: &mut Session, inside: bool, assumptions: &[Lit]) -> Result<Option<Point>, Stop> {
        let assumptions = [&[self.set.signed(inside)], assumptions].concat();
        if !self.solver.solve(&mut session.graph, &assumptions, session.budget)? {
            return Ok(None);
        }
        let point = self.solver.point();
        let sample = self.forms.iter().map(|(form, _)| session.graph.value_at(*form, &point)).collect();
        self.samples[usize::from(inside)].push(sample);
        Ok(Some(point))
    }

    fn sample(&mut self, session: &mut Session, inside: bool, assumptions: &[Lit]) -> Result<Option<Sample>, Stop> {
        Ok(self.find(session, inside, assumptions)?.and_then(|_| self.samples[usize::from(inside)].last().cloned()))
    }

    /// For each form, the tightest bounds that hold in the whole set. Some point of the set must have been found.
    pub fn common_bounds(&mut self, session: &mut Session) -> Result<Vec<Lit>, Stop> {
        let mut bounds = Vec::new();
        for (at, upper) in (0..self.forms.len()).flat_map(|at| [(at, false), (at, true)]) {
            while let Some(atom) = self.enclosing(at, upper) {
                let bound = session.graph.literal(atom);
                if self.find(session, true, &[!bound])?.is_none() {
                    bounds.push(bound);
                    break;
                }
            }
        }
        Ok(bounds)
    }

    /// The tightest bound on a form that all known points of the set satisfy.
    fn enclosing(&self, at: usize, upper: bool) -> Option<Atom> {
        let ((form, values), seen) = (&self.forms[at], self.samples[1].iter().map(|sample| &sample[at]));
        let extreme = if upper { seen.max() } else { seen.min() }?;
        let (value, weak, strict) = match upper {
            true => (values.iter().find(|value| *value >= extreme)?, Relation::Le, Relation::Lt),
            false => (values.iter().rfind(|value| *value <= extreme)?, Relation::Ge, Relation::Gt),
        };
        Some(Atom { form: *form, relation: if value == extreme { weak } else { strict }, value: value.clone() })
    }

    /// The weakest bound on a form that admits one sample and not the other.
    fn separating(&self, at: usize, good: &Sample, bad: &Sample) -> Option<Side> {
        let ((form, values), good, bad) = (&self.forms[at], &good[at], &bad[at]);
        let (value, weak, strict) = match good < bad {
            true => (values[..values.partition_point(|value| value <= bad)].last()?, Relation::Le, Relation::Lt),
            false => (values.get(values.partition_point(|value| value < bad))?, Relation::Ge, Relation::Gt),
        };
        let atom = Atom { form: *form, relation: if value == bad { strict } else { weak }, value: value.clone() };
        atom.admits(good).then_some(Side(at, atom))
    }

    /// The set, or else its complement, as a list of cases that is right where `context` holds. `None` if the cases
    /// found come to more than `most` atoms.
    pub fn cover(
        &mut self,
        session: &mut Session,
        inside: bool,
        context: Lit,
        most: usize,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        let (mut uncovered, mut atoms) = (vec![context], 0);
        while let Some(seed) = self.sample(session, inside, &uncovered)? {
            let case = self.grow_case(session, inside, context, &seed)?;
            atoms += session.graph.size(case).0;
            if atoms > most {
                return Ok(None);
            }
            uncovered.push(!case);
        }
        let mut by_length = uncovered[1..].to_vec();
        by_length.sort_by_key(|case| std::cmp::Reverse(session.graph.size(*case)));
        for outside_case in by_length {
            let others: Vec<_> = uncovered.iter().copied().filter(|other| *other != outside_case).collect();
            if !self.solver.solve(&mut session.graph, &[&others[..], &[!outside_case]].concat(), session.budget)? {
                uncovered = others;
            }
        }
        Ok(Some(uncovered.into_iter().filter(|lit| *lit != context).map(|outside_case| !outside_case).collect()))
    }

    fn grow_case(&mut self, session: &mut Session, inside: bool, context: Lit, seed: &Sample) -> Result<Lit, Stop> {
        let own = self.solver.implicant(&session.graph, self.set.signed(inside));
        let own: Vec<_> = own.into_iter().filter_map(|lit| session.graph.atom(lit)).collect();
        let mut sides: Vec<Side> = Vec::new();
        while let Some(stray) = self.stray(session, inside, context, &sides)? {
            let friends: Vec<_> = (self.samples[usize::from(inside)].iter().rev().take(SAMPLES))
                .filter(|sample| sides.iter().all(|Side(at, atom)| atom.admits(&sample[*at])))
                .collect();
            let merit = |Side(at, atom): &Side| {
                let is_own = own.iter().any(|other| other.form == atom.form && !other.admits(&stray[*at]));
                let kept = friends.iter().filter(|sample| atom.admits(&sample[*at])).count();
                (kept, is_own, std::cmp::Reverse(session.graph.form(atom.form).terms.len()))
            };
            let candidates = (0..self.forms.len()).filter_map(|at| self.separating(at, seed, &stray));
            let side = candidates.max_by_key(merit).expect("some atom tells a point inside from one outside");
            sides.retain(|other| other.0 != side.0 || other.1.is_upper() != side.1.is_upper());
            sides.push(side);
        }
        sides.sort_by_key(|side| std::cmp::Reverse(session.graph.form(side.1.form).terms.len()));
        for _ in 0..sides.len() {
            let (Side(at, old), others) = (sides.remove(0), sides.len());
            while let Some(stray) = self.stray(session, inside, context, &sides)? {
                let side = self.separating(at, seed, &stray).expect("the old bound excluded the point");
                let is_old = side.1 == old;
                sides.truncate(others);
                sides.push(side);
                if is_old {
                    break;
                }
            }
        }
        let bounds: Vec<_> = sides.into_iter().map(|side| session.graph.literal(side.1)).collect();
        Ok(session.graph.and(bounds))
    }

    /// A point within the bounds that is on the wrong side.
    fn stray(
        &mut self,
        session: &mut Session,
        inside: bool,
        context: Lit,
        sides: &[Side],
    ) -> Result<Option<Sample>, Stop> {
        let bounds = sides.iter().map(|side| session.graph.literal(side.1.clone()));
        let assumptions: Vec<_> = [context].into_iter().chain(bounds).collect();
        let samples = &mut self.samples[usize::from(!inside)];
        if samples.len() > 4 * SAMPLES {
            samples.drain(SAMPLES..3 * SAMPLES);
        }
        self.sample(session, !inside, &assumptions)
    }
}
