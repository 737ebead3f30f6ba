//! Copies of terms with their constraints, which survive backtracking.

use harrop_logic::{Formula, Term};

use super::Machine;
use crate::fault::{Fault, Outcome};
use crate::store::Open;
use crate::term::{Reading, Stored, Word};

/// A term and what is known of its variables.
#[derive(Clone)]
pub(crate) struct Captured {
    pub(crate) term: Stored,
    pub(crate) conditions: Option<Box<Conditions>>,
}

/// The variables are numbered as they occur in the term, from left to right.
#[derive(Clone)]
pub(crate) struct Conditions {
    pub(crate) constraint: Formula,
    /// The variables that are rigid, with their levels. Those are not copied: they stand for one arbitrary value.
    universals: Vec<(usize, u32)>,
}

/// The answers that a `findall/3` or a `not/1` has gathered.
#[derive(Default)]
pub(crate) struct Bag {
    /// How many choice points there were when it was opened.
    pub(crate) choices: usize,
    pub(crate) terms: Vec<Captured>,
    pub(crate) constraints: Vec<Open>,
}

impl Machine {
    #[inline]
    pub(crate) fn capture(&mut self, term: Word) -> Outcome<Captured> {
        match Stored::immediate(term) {
            Some(term) => Ok(Captured { term, conditions: None }),
            None => self.capture_tree(term),
        }
    }

    fn capture_tree(&mut self, term: Word) -> Outcome<Captured> {
        let (mut stored, mut variables) = self.heap.store(term);
        if variables.iter().all(|variable| variable.is_plain()) {
            return Ok(Captured { term: stored, conditions: None });
        }
        if self.bind_fixed(&variables) {
            (stored, variables) = self.heap.store(term);
        }
        let constraint = self.constraint_on(&variables)?;
        let rigid = variables.iter().enumerate().filter(|(_, variable)| self.is_rigid(**variable));
        let universals: Vec<_> = rigid.map(|(at, variable)| (at, self.level_of(*variable))).collect();
        let needed = constraint != Formula::True || !universals.is_empty();
        Ok(Captured { term: stored, conditions: needed.then(|| Box::new(Conditions { constraint, universals })) })
    }

    /// A new instance of a captured term, unless its constraints cannot hold.
    #[inline]
    pub(crate) fn instance(&mut self, captured: &Captured) -> Outcome<Option<Word>> {
        let term = self.heap.load(&captured.term);
        let Some(conditions) = &captured.conditions else { return Ok(Some(term)) };
        let slots = self.heap.variables(&[term]);
        for (at, level) in &conditions.universals {
            if let Some(universal) = self.universal_at(*level)
                && !self.unify(slots[*at], universal)?
            {
                return Ok(None);
            }
        }
        Ok(self.post_solved(&conditions.constraint, slots)?.then_some(term))
    }

    /// A term of the logic with the same shape. The constraints stay behind.
    pub(crate) fn read(&self, term: Word) -> Outcome<Term> {
        Ok(Reading::default().term(&self.heap, term, &self.budget)?)
    }

    /// The error for an argument that is not what it should be: an instantiation error if it is unbound.
    pub(crate) fn wrong_type(&self, expected: &str, culprit: Word) -> Box<Fault> {
        if self.heap.deref(culprit).is_variable() {
            return Fault::instantiation();
        }
        self.read(culprit).map_or_else(|fault| fault, |culprit| Fault::wrong_type(expected, culprit))
    }
}
