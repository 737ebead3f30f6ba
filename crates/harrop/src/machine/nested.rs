//! Goals that run in the middle of a step: the cleanups that a cut sets off, and the goals inside `format/2`.

use super::{Machine, Registers};
use crate::compile::Code;
use crate::fault::{Fault, Outcome};
use crate::term::Word;

/// How many nested goals may be running at once. Each takes native stack and a set of registers.
const DEEPEST: u32 = 64;

impl Machine {
    /// Runs a goal to its first answer, and undoes its bindings. No garbage is collected meanwhile, as the words of
    /// the interrupted step would not be found.
    pub(crate) fn run_nested(&mut self, goal: Word) -> Outcome {
        if self.nesting == DEEPEST {
            return Err(Fault::beyond_limit("max_nesting", "cleanups or format directives are nested too deeply"));
        }
        let (floor, barrier, fair) = (self.choices.len(), self.barrier, self.fair.take());
        let registers = std::mem::replace(&mut self.x, Registers::new());
        let collect_at = std::mem::replace(&mut self.collect_at, usize::MAX);
        let catch_floor = std::mem::replace(&mut self.catch_floor, floor);
        let (bags, ball) = (std::mem::take(&mut self.bags), self.ball.take());
        self.push_choice(Code::EXHAUSTED, 0);
        (self.frame, self.continuation, self.x[0], self.nesting) = (0, Code::SUCCEED, goal, self.nesting + 1);
        let start = self.call_goal(0, self.dialect);
        let result = harrop_algebra::grow(|| self.run(start));
        let cleaned = self.run_cleanups(floor + 1);
        self.drop_choices(floor + 1);
        self.backtrack();
        self.pop_choice();
        self.enter_scope(self.context.scope);
        (self.x, self.barrier, self.fair, self.collect_at) = (registers, barrier, fair, collect_at);
        (self.catch_floor, self.bags, self.ball, self.nesting) = (catch_floor, bags, ball, self.nesting - 1);
        cleaned.and(result)
    }

    /// Has the newest choice point, which is that of `'$guard'(Done, Cleanup, Goal)`, run its cleanup if it is cut.
    pub(crate) fn watch_for_cut(&mut self) {
        self.cleanup_height = self.choices.len();
        if let Some(choice) = self.choices.last_mut() {
            choice.cleans_up = true;
        }
    }

    /// Runs the cleanups of all but the oldest `count` choice points, which are about to be dropped.
    #[cold]
    pub(crate) fn run_cleanups(&mut self, count: usize) -> Outcome<()> {
        let height = self.cleanup_height.min(self.choices.len());
        for at in (count..height).rev() {
            let saved = self.choices[at].saved as usize;
            if std::mem::take(&mut self.choices[at].cleans_up) && self.heap.deref(self.saved[saved]).is_variable() {
                self.run_nested(self.saved[saved + 1])?;
            }
        }
        self.cleanup_height = height.min(count);
        Ok(())
    }

    /// Keeps all that is on the heap now for as long as the cell at this address, however the machine backtracks.
    pub(crate) fn keep_heap_for(&mut self, address: u32) {
        let top = self.heap.top();
        self.choices.iter_mut().rev().take_while(|choice| choice.heap > address).for_each(|choice| choice.heap = top);
        self.heap.boundary = self.heap.boundary.max(self.top_choice().heap);
    }
}
