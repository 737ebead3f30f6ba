//! The `Solve` instruction.

use harrop_syntax::Dialect;

use super::post::Slots;
use crate::compile::{Job, Task};
use crate::fault::Outcome;
use crate::machine::{Machine, ScopeKind};
use crate::term::{Word, atoms};

impl Machine {
    #[inline(never)]
    pub(crate) fn run_job(&mut self, job: u32) -> Outcome {
        let job = self.code.jobs[job as usize].clone();
        let mut words = std::mem::take(&mut self.store.spare_slots);
        words.clear();
        words.extend(job.inputs.iter().map(|input| self.x[*input]));
        let mut slots = Slots { words, braces: job.braces, solved: false };
        let done = self.run_task(&job, &mut slots).and_then(|done| self.conclude(done));
        self.store.spare_slots = slots.words;
        done.map_err(|fault| fault.at(job.span))
    }

    fn run_task(&mut self, job: &Job, slots: &mut Slots) -> Outcome {
        let output: Option<Word> = match &job.task {
            Task::Post(formula) => return self.post(formula, slots),
            Task::Entailed(formula) => return self.entails(formula, &slots.words, slots.braces),
            Task::Provable(goal, setting) => return self.is_provable_by_names(goal, *setting),
            Task::Suppose(formula) => {
                if self.entails(formula, &slots.words, slots.braces)? {
                    self.open_scope(ScopeKind::Entailed);
                    return Ok(true);
                }
                self.open_scope(ScopeKind::Suppose);
                let posted = self.post(formula, slots)?;
                let consistent = self.conclude(posted)?;
                self.end_antecedent();
                return Ok(consistent);
            }
            Task::Test(relation, left, right) => return self.test(*relation, left, right, &slots.words),
            Task::Value(term) => self.value(term, slots)?,
            Task::Known(term) => {
                // An error is for the call that uses the clause to raise.
                let value = self.known(term, slots).ok().flatten().flatten().filter(|_| self.signature.arithmetic);
                Some(value.map_or(atoms::NIL.into(), |value| self.heap.real(&value)))
            }
            Task::Is(expression, Dialect::Prolog) if let Some(value) = expression.quickly(&self.heap, &slots.words) => {
                Some(value.word(&mut self.heap))
            }
            Task::Is(expression, dialect) => {
                self.evaluate(expression, &slots.words, *dialect)?.map(|value| self.heap.number(&value))
            }
        };
        Ok(output.map(|output| self.x[job.output] = output).is_some())
    }
}
