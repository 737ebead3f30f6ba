//! Copies of calls and of continuations that can be run anywhere, cut off from the scopes and assumptions around them.

use harrop_logic::Formula;

use super::run::slot_index;
use super::{Machine, ScopeKind};
use crate::compile::{Address, Instruction};
use crate::fault::Outcome;
use crate::term::{Stored, Word, atoms};

/// A term up to the names of its variables.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Skeleton {
    pub(crate) term: Stored,
    /// Where some `forall` variables act as constants, how each variable stands to them. Otherwise empty.
    prefix: Box<[Quantifier]>,
}

#[derive(PartialEq, Eq, Hash)]
struct Quantifier {
    /// How many of the rigid variables it may depend on, itself included.
    level: u32,
    /// For a rigid variable, whether it is a number.
    rigid: Option<bool>,
}

/// What remains of a table's task once the call that is being made has an answer.
pub(crate) struct Suspension {
    /// A tuple: the call's variables, each assumed clause with its variables, and the live slots of each frame.
    skeleton: Skeleton,
    constraint: Formula,
    assumed: usize,
    /// The continuation and the size of each frame, outermost first.
    frames: Box<[(Address, u16)]>,
    cost: u32,
}

/// A new instance of a skeleton.
pub(super) struct Instance {
    pub(super) term: Word,
    pub(super) variables: Vec<Word>,
}

impl Machine {
    /// A copy of a term, the constraint on its variables, and those variables from left to right.
    pub(crate) fn snapshot(&mut self, term: Word) -> Outcome<(Skeleton, Formula, Vec<Word>)> {
        let (term, variables) = self.heap.store(term);
        if variables.iter().all(|variable| variable.is_plain()) {
            return Ok((Skeleton { term, prefix: Box::default() }, Formula::True, variables));
        }
        let rigid = variables.iter().filter(|variable| self.is_rigid(**variable));
        let mut levels: Vec<u32> = rigid.map(|variable| self.level_of(*variable)).collect();
        levels.sort_unstable();
        let quantifier = |variable: &Word| Quantifier {
            level: levels.partition_point(|level| *level <= self.level_of(*variable)) as u32,
            rigid: self.is_rigid(*variable).then(|| self.is_numeric(*variable)),
        };
        let prefix = if levels.is_empty() { Box::default() } else { variables.iter().map(quantifier).collect() };
        Ok((Skeleton { term, prefix }, self.constraint_on(&variables)?, variables))
    }

    /// Leaves all scopes and assumptions behind, until backtracking, and makes an instance of a snapshot.
    ///
    /// Its rigid variables become those of one new `forall`. The others keep their levels for unification, but to the
    /// solver they lie inside it. That allows no less than the prefix of the call, which has its say over each answer.
    pub(super) fn isolate(&mut self, skeleton: &Skeleton, constraint: &Formula) -> Outcome<Option<Instance>> {
        self.assumptions.switch(std::mem::take(&mut self.context.assumed), 0);
        if self.guarded {
            self.open_scope(ScopeKind::Negation);
        }
        let outside = self.heap.level;
        let mut sorts: Vec<_> = skeleton.prefix.iter().filter_map(|own| Some((own.level, own.rigid?))).collect();
        sorts.sort_unstable();
        if !sorts.is_empty() {
            self.open_scope(ScopeKind::Forall);
        }
        let universals = sorts.into_iter().map(|(_, real)| self.universal(real)).collect::<Outcome<Vec<Word>>>()?;
        let term = self.heap.load(&skeleton.term);
        let variables = self.heap.variables(&[term]);
        for (variable, Quantifier { level, rigid }) in variables.iter().zip(&skeleton.prefix) {
            if rigid.is_some() {
                self.unify(*variable, universals[*level as usize - 1])?;
            } else {
                self.heap.set(variable.address(), variable.with_payload(outside + level));
            }
        }
        let satisfiable = *constraint == Formula::True || self.post_solved(constraint, variables.clone())?;
        Ok(satisfiable.then_some(Instance { term, variables }))
    }

    /// Assumes the clause whose number and variables are two arguments of a tuple.
    pub(super) fn assume_again(&mut self, tuple: Word, at: usize) {
        self.assume(self.heap.argument(tuple, at).integer_value() as u32, self.heap.argument(tuple, at + 1));
    }

    /// Copies the rest of the running task, which waits for values of `variables`.
    pub(super) fn suspend(&mut self, variables: Word) -> Outcome<Suspension> {
        let assumed: Vec<(u32, Word)> = self.assumed_clauses().collect();
        let mut parts = vec![variables];
        parts.extend(assumed.iter().rev().flat_map(|(clause, tuple)| [Word::index(*clause as usize), *tuple]));
        let (callers, mut frames): (Vec<_>, _) = (self.callers_in_task().collect(), Vec::new());
        for (frame, continuation) in callers.into_iter().rev() {
            parts.extend(
                self.code.site_before(continuation).live.iter().map(|slot| self.frames[slot_index(frame, *slot)]),
            );
            frames.push((continuation, self.frame_size(continuation)));
        }
        let term = self.heap.term(atoms::TUPLE, &parts);
        let (skeleton, constraint, _) = self.snapshot(term)?;
        Ok(Suspension { skeleton, constraint, assumed: assumed.len(), frames: frames.into(), cost: self.context.cost })
    }

    /// A clause is a straight line, so its frame is made by the last `Allocate` before any of its calls.
    fn frame_size(&self, continuation: Address) -> u16 {
        let size_of = |instruction: &Instruction| match instruction {
            Instruction::Allocate { size, .. } => Some(*size),
            _ => None,
        };
        self.code.instructions[..continuation as usize].iter().rev().find_map(size_of).unwrap_or(0)
    }

    /// Makes a suspension the continuation, and gives the variables that it waits for.
    pub(super) fn resume(&mut self, suspension: &Suspension) -> Outcome<Option<Word>> {
        self.context.cost = suspension.cost;
        let Some(Instance { term, .. }) = self.isolate(&suspension.skeleton, &suspension.constraint)? else {
            return Ok(None);
        };
        (0..suspension.assumed).for_each(|at| self.assume_again(term, 1 + 2 * at));
        let mut next = 1 + 2 * suspension.assumed;
        for (continuation, size) in &suspension.frames {
            self.allocate(*size);
            for slot in &self.code.site_before(*continuation).live {
                self.frames[slot_index(self.frame, *slot)] = self.heap.argument(term, next);
                next += 1;
            }
            self.continuation = *continuation;
        }
        Ok(Some(self.heap.argument(term, 0)))
    }
}
