//! Deciding `Γ ⊢ C` along a proof, where `Γ` grows with the depth.
//!
//! The equations of `Γ` are kept solved, and what is left of `C` after them is mostly a member of `Γ`. The rest goes to
//! the constraint system, at first with only the nearest constraints of `Γ`. Leaving premises out is sound, and the
//! last try has them all, so the verdict is exact.

use std::collections::VecDeque;

use harrop_algebra::{Budget, Stop};
use harrop_logic::{ConstraintSystem, Formula, SolveError, Sort, Var, Witness};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bindings::{AnyVariable, Bindings, Only, groups};
use crate::derivation::{Cursor, Entry, Member};
use crate::proof::Outcome;

/// How many constraints of `Γ` the first try has, and by what factor that grows.
const NEAREST: usize = 12;

/// The `Γ` of the sequent at hand.
pub(crate) struct Constraints<'a> {
    pub(crate) bindings: Bindings<'a>,
    /// What the bindings do not say, with its free variables.
    facts: Vec<(Formula, Vec<Var>)>,
    members: FxHashSet<Formula>,
    by_variable: FxHashMap<Var, Vec<usize>>,
    cursor: Cursor,
    /// The state before each entry in force.
    marks: Vec<(usize, usize)>,
    system: &'a dyn ConstraintSystem,
    budget: &'a Budget,
}

impl<'a> Constraints<'a> {
    pub(crate) fn new(system: &'a dyn ConstraintSystem, budget: &'a Budget) -> Constraints<'a> {
        let (facts, members, by_variable, cursor, marks) = Default::default();
        Constraints {
            bindings: Bindings::new(system, budget),
            facts,
            members,
            by_variable,
            cursor,
            marks,
            system,
            budget,
        }
    }

    pub(crate) fn move_to(&mut self, context: usize, entries: &[Entry]) -> Result<(), Stop> {
        let (kept, coming) = self.cursor.move_to(context, entries);
        let coming = coming.to_vec();
        if let Some(&(bindings, facts)) = self.marks.get(kept) {
            self.marks.truncate(kept);
            self.bindings.undo(bindings);
            for (fact, variables) in self.facts.drain(facts..) {
                self.members.remove(&fact);
                variables.iter().for_each(|var| _ = self.by_variable.get_mut(var).and_then(Vec::pop));
            }
        }
        for entry in coming {
            self.marks.push((self.bindings.mark(), self.facts.len()));
            match &entries[entry].member {
                Member::Constraint(formula) => self.assume(formula)?,
                Member::Variable(var, Sort::Real) => self.assume(&Formula::Real((*var).into()))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn assume(&mut self, formula: &Formula) -> Result<(), Stop> {
        let mark = self.bindings.mark();
        let mut facts = self.bindings.post(formula, &mut AnyVariable)?;
        // A fact about a variable that is now bound is one about the variables of its value.
        let touched = self.bindings.bound_since(mark).into_iter().filter_map(|var| self.by_variable.get(&var));
        facts.extend(touched.flatten().map(|fact| self.facts[*fact].0.clone()));
        for fact in facts {
            self.bindings.simplify(&fact)?.conjuncts().iter().for_each(|fact| self.keep(fact));
        }
        Ok(())
    }

    fn keep(&mut self, fact: &Formula) {
        if self.members.insert(fact.clone()) {
            let variables = fact.free_variables();
            variables.iter().for_each(|var| self.by_variable.entry(*var).or_default().push(self.facts.len()));
            self.facts.push((fact.clone(), variables));
        }
    }

    /// A part of the formula that `Γ` does not entail, if there is one.
    pub(crate) fn unentailed(&mut self, formula: &Formula) -> Outcome<Option<Formula>> {
        if self.members.contains(&Formula::False) {
            return Ok(None);
        }
        // An existential variable that has to equal a term may as well be that term.
        let (mark, mut existential) = (self.bindings.mark(), Only::default());
        let mut open = Vec::new();
        for part in self.bindings.post(formula, &mut existential)? {
            let part = self.bindings.simplify(&part)?;
            open.extend(part.conjuncts().iter().filter(|part| !self.is_member(part)).cloned());
        }
        self.bindings.undo(mark);
        for (variables, parts) in groups(open, |var| existential.0.contains(&var)) {
            let wanted = Formula::exists(variables, Formula::and(parts));
            if !self.entails(&wanted)? {
                return Ok(Some(if wanted == Formula::False { self.with_values(formula) } else { wanted }));
            }
        }
        Ok(None)
    }

    fn with_values(&mut self, formula: &Formula) -> Formula {
        formula.map_terms(&mut |term| self.bindings.substitute(term).unwrap_or_else(|_| term.clone()))
    }

    fn is_member(&self, formula: &Formula) -> bool {
        self.members.contains(formula)
            || matches!(formula, Formula::Equal(left, right) if self.members.contains(&Formula::Equal(right.clone(), left.clone())))
    }

    fn entails(&mut self, wanted: &Formula) -> Outcome<bool> {
        let (seeds, mut limit) = (wanted.free_variables(), NEAREST);
        loop {
            let chosen = self.nearest(&seeds, limit);
            let premise = self.premise(chosen.iter().copied())?;
            match self.system.entails(&premise, wanted, self.budget) {
                Ok(true) => return Ok(true),
                Err(SolveError::Stopped(stop)) => return Err(stop.into()),
                _ if chosen.len() == limit => limit *= NEAREST,
                // All that is left is that `Γ` may be unsatisfiable for a reason elsewhere.
                verdict => {
                    let all = self.premise(0..self.facts.len())?;
                    if self.system.solve(&all, &Witness::new(), self.budget)?.is_some() {
                        return Ok(verdict?);
                    }
                    self.keep(&Formula::False);
                    return Ok(true);
                }
            }
        }
    }

    /// Up to `limit` facts that variables connect with the seeds, the nearest and newest first.
    fn nearest(&self, seeds: &[Var], limit: usize) -> Vec<usize> {
        let holders = |var: &Var| self.by_variable.get(var).map_or(&[][..], Vec::as_slice);
        let mut queue: VecDeque<&[usize]> = seeds.iter().map(holders).collect();
        let (mut met, mut chosen): (FxHashSet<Var>, _) = (seeds.iter().copied().collect(), FxHashSet::default());
        while chosen.len() < limit
            && let Some(facts) = queue.pop_front()
        {
            let Some((fact, older)) = facts.split_last() else { continue };
            queue.push_back(older);
            if chosen.insert(*fact) {
                queue.extend(self.facts[*fact].1.iter().filter(|var| met.insert(**var)).map(holders));
            }
        }
        let mut chosen: Vec<usize> = chosen.into_iter().collect();
        chosen.sort_unstable();
        chosen
    }

    fn premise(&mut self, facts: impl Iterator<Item = usize>) -> Result<Formula, Stop> {
        let parts: Result<Vec<_>, _> = facts.map(|fact| self.bindings.simplify(&self.facts[fact].0)).collect();
        Ok(Formula::and(parts?))
    }
}
