//! Choice points: backtracking, cuts, and the unwinding to a `catch/3`.

use super::Machine;
use crate::compile::{Address, Code, Instruction};
use crate::database::PredicateId;
use crate::fault::{Fault, Outcome};
use crate::term::Word;

/// The state to go back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub(super) alternative: Address,
    pub(super) continuation: Address,
    pub(super) frame: u32,
    pub(super) frames_kept: u32,
    pub(super) heap: u32,
    pub(super) trail: u32,
    /// Where its registers start in `Machine::saved`.
    pub(super) saved: u32,
    /// It belongs to a `catch/3`.
    pub(super) catches: bool,
    /// Cutting it sets off a cleanup.
    pub(super) cleans_up: bool,
    pub(super) context: Context,
}

/// The part of the state that seldom changes, so that one comparison usually restores it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Context {
    /// The newest assumed clause in force, counting from 1, and how many there are in force or not.
    pub(crate) assumed: u32,
    pub(super) assumed_count: u32,
    /// The innermost open scope, and the last one that is open or may be backtracked into.
    pub(crate) scope: u32,
    pub(super) last_scope: u32,
    /// The length of the store's log.
    pub(crate) store: u32,
    /// The steps of a fair search on this branch.
    pub(crate) cost: u32,
    /// The length of this branch in the journal, or 0 while nothing is noted.
    pub(crate) journal: u64,
}

impl Machine {
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternative: Address, registers: usize) {
        self.frames_kept = self.frames_kept.max(self.frame);
        self.heap.boundary = self.heap.top();
        self.choices.push(Choice {
            alternative,
            continuation: self.continuation,
            frame: self.frame,
            frames_kept: self.frames_kept,
            heap: self.heap.top(),
            trail: self.heap.trail.len() as u32,
            saved: self.saved.len() as u32,
            catches: false,
            cleans_up: false,
            context: self.context,
        });
        self.saved.reserve(registers);
        for word in self.x.first(registers) {
            self.saved.push(*word);
        }
    }

    /// There is always one: the query's own.
    #[inline(always)]
    pub(super) fn top_choice(&self) -> &Choice {
        &self.choices[self.choices.len() - 1]
    }

    #[inline(always)]
    pub(super) fn set_alternative(&mut self, alternative: Address) {
        if let Some(choice) = self.choices.last_mut() {
            choice.alternative = alternative;
        }
    }

    pub(crate) fn choice_count(&self) -> usize {
        self.choices.len()
    }

    /// Goes back to the newest choice point, which stays, and gives its alternative.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Address {
        let choice = &self.choices[self.choices.len() - 1];
        let (alternative, context) = (choice.alternative, choice.context);
        (self.continuation, self.frame) = (choice.continuation, choice.frame);
        self.barrier = self.choices.len() as u32 - 1;
        self.x.fill(0, &self.saved[choice.saved as usize..]);
        self.heap.undo(choice.trail);
        self.heap.cells.truncate(choice.heap as usize);
        if context != self.context {
            self.restore(context);
        }
        alternative
    }

    #[inline(never)]
    fn restore(&mut self, context: Context) {
        if context.store != self.context.store {
            self.store.truncate(context.store);
        }
        self.assumptions.switch(self.context.assumed, context.assumed);
        self.assumptions.truncate(context.assumed_count);
        self.scopes.truncate(context.last_scope as usize + 1);
        self.context = context;
        self.enter_scope(context.scope);
    }

    /// Keeps only the oldest `count` choice points.
    #[inline(always)]
    pub(super) fn drop_choices(&mut self, count: usize) {
        if let Some(oldest_dropped) = self.choices.get(count) {
            self.saved.truncate(oldest_dropped.saved as usize);
            let kept = &self.choices[count - 1];
            (self.heap.boundary, self.frames_kept) = (kept.heap.max(self.scope_boundary), kept.frames_kept);
            self.choices.truncate(count);
        }
    }

    #[inline(always)]
    pub(super) fn pop_choice(&mut self) {
        self.drop_choices(self.choices.len() - 1);
    }

    /// A branch may only commit once it is known to be satisfiable under its quantifiers.
    #[inline(always)]
    pub(super) fn cut(&mut self, barrier: usize) -> Outcome {
        if self.guarded && barrier < self.choices.len() && !self.check_prefix()? {
            return Ok(false);
        }
        if barrier < self.cleanup_height {
            self.run_cleanups(barrier)?;
        }
        self.drop_choices(barrier);
        Ok(true)
    }

    /// Runs `test` and then undoes whatever it did to the terms, the store and the scopes.
    pub(crate) fn tentatively<T>(&mut self, test: impl FnOnce(&mut Machine) -> Outcome<T>) -> Outcome<T> {
        let barrier = self.barrier;
        self.push_choice(Code::FAIL, 0);
        let result = test(self);
        self.store.forget_pending();
        self.backtrack();
        self.pop_choice();
        self.enter_scope(self.context.scope);
        self.barrier = barrier;
        result
    }

    /// Drops the newest choice point if it is that of the call whose first argument was `first`.
    pub(crate) fn drop_choice_of(&mut self, first: Word) {
        if self.saved.get(self.top_choice().saved as usize) == Some(&first) {
            self.pop_choice();
        }
    }

    /// Marks the newest choice point as a `catch/3`. It catches for as long as its first argument is unbound.
    pub(crate) fn mark_catch(&mut self) {
        if let Some(choice) = self.choices.last_mut() {
            choice.catches = true;
        }
    }

    /// Whether a `catch/3` is among the choice points after the oldest `count`.
    pub(super) fn is_catching_above(&self, count: usize) -> bool {
        self.choices[count..].iter().any(|choice| choice.catches)
    }

    /// Hands a thrown ball to the innermost running `catch/3`, and gives the address to go on from.
    #[cold]
    pub(super) fn raise(&mut self, fault: Box<Fault>) -> Outcome<Address> {
        self.store.forget_pending();
        let fault = fault.at(self.calling_place());
        let Fault::Thrown(_) = *fault else { return Err(fault) };
        if self.guarded && !self.check_prefix()? {
            return Ok(Code::FAIL);
        }
        let running =
            |choice: &Choice| choice.catches && self.heap.deref(self.saved[choice.saved as usize]).is_variable();
        match (self.choices.iter().rposition(running).filter(|at| *at >= self.catch_floor), *fault) {
            (Some(at), Fault::Thrown(ball)) => {
                self.run_cleanups(at + 1)?;
                self.drop_choices(at + 1);
                // For fair search the recovery is as deep as the throw: a shallower round has not seen it.
                self.choices[at].context.cost = self.context.cost;
                self.bags.truncate(self.bags.partition_point(|bag| bag.choices <= at));
                self.tables.unwind(at + 1, &mut self.fair);
                self.ball = Some(ball);
                Ok(Code::FAIL)
            }
            _ if self.defers_error() => Ok(Code::EXHAUSTED),
            (_, fault) => Err(Box::new(fault)),
        }
    }

    /// Whether a call that may be backtracked into is walking the predicate's clauses.
    pub(crate) fn has_open_cursor(&self, predicate: PredicateId) -> bool {
        self.choices.iter().any(|choice| match self.code.instructions[choice.alternative as usize] {
            Instruction::RetryIndexed(walked) => walked == predicate,
            Instruction::RetryEnumerate => self.saved[choice.saved as usize + 2] == Word::index(predicate.0 as usize),
            _ => false,
        })
    }
}
