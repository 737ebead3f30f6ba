//! A proof of a goal under a false assumption, where every constraint holds and only the names of predicates matter.
//!
//! Each pass is a depth-first search that visits a predicate once for each set of assumed clauses. Passes repeat until
//! one proves nothing new.

use std::rc::Rc;

use harrop_algebra::{Budget, Stop, grow};
use harrop_logic::{Atom, Clause, Formula, Goal};
use harrop_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Record;
use crate::derivation::have_same_predicate;
use crate::normal::braced;
use crate::proof::{Hypothesis, Rule};

/// What to do with a goal that leaves a choice.
#[derive(Clone)]
pub(super) enum Move<'p> {
    Rule(Rule),
    /// Use any instance of this assumed clause.
    Assumed(&'p Clause),
}

/// Moves, or the number of a call's plan.
#[derive(Clone)]
enum Part<'p> {
    Move(Move<'p>),
    Plan(usize),
}

/// A predicate, and the assumed clauses by their addresses.
type Key = (Name, usize, Vec<*const Clause>);

struct Search<'p> {
    record: &'p Record,
    plans: Vec<Rc<[Part<'p>]>>,
    proved: FxHashMap<Key, usize>,
    visited: FxHashSet<Key>,
    /// Whether a predicate of the library may be taken on trust although it has clauses.
    trusting: bool,
    budget: &'p Budget,
}

/// The moves that prove the goal, in the order of the goals that they are for.
pub(super) fn plan<'p>(
    goal: &'p Goal,
    in_force: Vec<&'p Clause>,
    record: &'p Record,
    budget: &'p Budget,
) -> Result<Option<Vec<Move<'p>>>, Stop> {
    let (plans, proved, visited) = Default::default();
    let mut search = Search { record, plans, proved, visited, trusting: false, budget };
    let (assumed, mut pending) = (with(&[], in_force), Vec::new());
    loop {
        let known = search.plans.len();
        search.visited.clear();
        if search.goal(goal, &assumed, &mut pending)? {
            break;
        }
        if search.plans.len() == known && std::mem::replace(&mut search.trusting, true) {
            return Ok(None);
        }
    }
    pending.reverse();
    let mut moves = Vec::new();
    while let Some(part) = pending.pop() {
        budget.check()?;
        match part {
            Part::Move(next) => moves.push(next),
            Part::Plan(number) => pending.extend(search.plans[number].iter().rev().cloned()),
        }
    }
    Ok(Some(moves))
}

impl<'p> Search<'p> {
    /// Adds the goal's plan to `parts` if it has one.
    fn goal(&mut self, goal: &'p Goal, assumed: &[&'p Clause], parts: &mut Vec<Part<'p>>) -> Result<bool, Stop> {
        self.budget.check()?;
        let before = parts.len();
        let proved = grow(|| match goal {
            Goal::Call(atom) => self.call(atom, assumed, parts),
            Goal::Constraint(..) | Goal::Cut(_) => Ok(true),
            Goal::And(goals) => goals.iter().try_fold(true, |all, goal| Ok(all && self.goal(goal, assumed, parts)?)),
            Goal::Or(goals) => (0..).zip(goals).try_fold(false, |any, (side, goal)| {
                Ok(any || self.after(Move::Rule(Rule::Or(side)), goal, assumed, parts)?)
            }),
            Goal::Assume(clauses, goal) => self.after(Move::Rule(Rule::Assume), goal, &with(assumed, clauses), parts),
            Goal::Suppose(_, _, goal) => self.after(Move::Rule(Rule::Suppose { vacuous: false }), goal, assumed, parts),
            Goal::Exists(_, goal) | Goal::Forall(_, _, goal) => self.goal(goal, assumed, parts),
            _ => {
                parts.push(if braced(goal).is_some() { Part::Move(Move::Rule(Rule::Constraint)) } else { trust() });
                Ok(true)
            }
        })?;
        if !proved {
            parts.truncate(before);
        }
        Ok(proved)
    }

    fn after(
        &mut self,
        first: Move<'p>,
        goal: &'p Goal,
        assumed: &[&'p Clause],
        parts: &mut Vec<Part<'p>>,
    ) -> Result<bool, Stop> {
        parts.push(Part::Move(first));
        let proved = self.goal(goal, assumed, parts)?;
        if !proved {
            parts.pop();
        }
        Ok(proved)
    }

    fn call(&mut self, atom: &Atom, assumed: &[&'p Clause], parts: &mut Vec<Part<'p>>) -> Result<bool, Stop> {
        let record = self.record;
        let Some(listing) = record.predicates.get(&(atom.name.clone(), atom.arguments.len())) else {
            parts.push(trust());
            return Ok(true);
        };
        let key = (atom.name.clone(), atom.arguments.len(), assumed.iter().map(|clause| &raw const **clause).collect());
        if !self.proved.contains_key(&key) && self.visited.insert(key.clone()) {
            // Addresses differ from run to run, so the clauses are tried in the order of their assumption.
            let added = assumed.iter().filter(|clause| have_same_predicate(atom, &clause.head));
            let added = added.map(|clause| (Move::Assumed(clause), *clause));
            let given =
                |index: &usize| (Move::Rule(Rule::Clause(Hypothesis::Given(*index))), &record.clauses[*index].clause);
            let mut own = Vec::new();
            for (first, clause) in added.chain(listing.clauses.iter().map(given)) {
                if self.after(first, &clause.body, assumed, &mut own)? {
                    break;
                }
            }
            if own.is_empty() && listing.trusted && self.trusting {
                own.push(trust());
            }
            if !own.is_empty() {
                self.proved.insert(key.clone(), self.plans.len());
                self.plans.push(own.into());
            }
        }
        parts.extend(self.proved.get(&key).map(|plan| Part::Plan(*plan)));
        Ok(self.proved.contains_key(&key))
    }
}

fn trust<'p>() -> Part<'p> {
    Part::Move(Move::Rule(Rule::Trusted(Formula::False)))
}

fn with<'p>(assumed: &[&'p Clause], more: impl IntoIterator<Item = &'p Clause>) -> Vec<&'p Clause> {
    let mut seen = FxHashSet::default();
    let mut all: Vec<_> =
        assumed.iter().copied().chain(more).filter(|clause| seen.insert(&raw const **clause)).collect();
    all.sort_by_key(|clause| clause.span);
    all
}
