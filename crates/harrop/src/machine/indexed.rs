//! Calls that walk a predicate's clauses through its indexes: large and dynamic predicates, and `clause/2`.

use smallvec::SmallVec;

use super::Machine;
use crate::compile::{Address, Code, Register};
use crate::database::{Body, Cursor, Origin, PredicateId};
use crate::fault::Outcome;
use crate::term::Word;

type Keys = SmallVec<[Word; 8]>;

impl Machine {
    /// Runs the next clause that may match the arguments in the registers.
    #[inline(never)]
    pub(super) fn try_indexed(&mut self, predicate: PredicateId, retry: Address, again: bool) -> Outcome<Address> {
        let arity = self.database[predicate].arity;
        let mut keys = Keys::new();
        for argument in self.x.first(arity) {
            keys.push(self.heap.key(self.heap.deref(*argument)));
        }
        let Some(clause) = self.next_clause(predicate, &keys, arity, retry, again) else { return Ok(Code::FAIL) };
        let clauses = &self.database[predicate].clauses;
        let matched = match clauses.body(clause) {
            Body::Rule(rule) => {
                return match self.code.rules.get(rule.number as usize) {
                    Some(&address) if address != 0 => Ok(address),
                    _ => self.compile_rule(&rule.clone()),
                };
            }
            Body::Row if self.context.store == 0 && self.heap.level == 0 => {
                // No variable is constrained or universal, so there is nothing to do but bind.
                for (argument, value) in self.x.first(arity).iter().zip(clauses.keys(clause)) {
                    match self.heap.deref(*argument) {
                        variable if variable.is_variable() => self.heap.set(variable.address(), *value),
                        known if known == *value => {}
                        _ => return Ok(Code::FAIL),
                    }
                }
                true
            }
            Body::Row => self.all_arguments(arity, |machine, at| {
                let value = machine.database[predicate].clauses.keys(clause)[at];
                Ok(keys[at] != Word::NONE || machine.unify_constant(machine.x[at as Register], value)?)
            })?,
            Body::Packed(_) => {
                let values = self.fact_arguments(predicate, clause).unwrap_or_default();
                self.all_arguments(arity, |machine, at| machine.unify(machine.x[at as Register], values[at]))?
            }
            Body::Fact(head) => {
                let head = self.heap.load(head);
                self.all_arguments(arity, |machine, at| {
                    machine.unify(machine.x[at as Register], machine.heap.argument(head, at))
                })?
            }
        };
        Ok(if matched { self.continuation } else { Code::FAIL })
    }

    #[inline(always)]
    fn all_arguments(&mut self, arity: usize, mut test: impl FnMut(&mut Machine, usize) -> Outcome) -> Outcome {
        for at in 0..arity {
            if !test(self, at)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Finds the next clause, and leaves a choice point exactly if another follows. That keeps the first `kept`
    /// registers, and the cursor after them.
    #[inline(always)]
    fn next_clause(
        &mut self,
        predicate: PredicateId,
        keys: &[Word],
        kept: usize,
        retry: Address,
        again: bool,
    ) -> Option<u32> {
        let clauses = &self.database[predicate].clauses;
        let mut cursor = if again { Cursor::from_words(&self.x.first(kept + 3)[kept..]) } else { clauses.cursor(keys) };
        let taken = clauses.take(&mut cursor, keys);
        self.keep_place(taken.is_some_and(|(_, more)| more).then(|| cursor.to_words()), kept, retry, again);
        taken.map(|(clause, _)| clause)
    }

    /// Makes, updates or drops the choice point of a walk, by whether there is a place to resume at.
    #[inline(always)]
    pub(super) fn keep_place<const N: usize>(
        &mut self,
        place: Option<[Word; N]>,
        kept: usize,
        retry: Address,
        again: bool,
    ) {
        match (place, again) {
            (Some(place), true) => {
                let end = self.saved.len();
                self.saved[end - N..].copy_from_slice(&place);
            }
            (Some(place), false) => {
                self.x.fill(kept, &place);
                self.push_choice(retry, kept + N);
            }
            (None, true) => self.pop_choice(),
            (None, false) => {}
        }
    }

    /// `'$enumerate'(Head, Place)`: `Place` is the pair of the predicate and the number of a clause that may match.
    pub(super) fn enumerate(&mut self, retry: Address, again: bool) -> Outcome<Address> {
        let head = self.heap.deref(self.x[0]);
        let predicate =
            self.heap.name_and_arity(head).and_then(|(name, arity)| self.database.find(name, arity, Origin::Program));
        let Some(predicate) = predicate else { return Ok(Code::FAIL) };
        let keys: Keys =
            self.heap.arguments(head).iter().map(|argument| self.heap.key(self.heap.deref(*argument))).collect();
        self.x[2] = Word::index(predicate.0 as usize);
        let Some(clause) = self.next_clause(predicate, &keys, 3, retry, again) else { return Ok(Code::FAIL) };
        Ok(if self.unify(self.x[1], Word::pair(predicate.0, clause))? { self.continuation } else { Code::FAIL })
    }
}
