//! What to run next while tables are being filled, and when they are complete.
//!
//! Tables with unread answers are served first come, first served, and a consumer only reads the answers that were there
//! when its turn came. So no endless chain of answers can keep out the one that covers them all.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::{Filling, State, TableId, Tables};
use crate::compile::Address;
use crate::machine::{Fair, Suspension};

/// The answers of a table that one unit of a fair search's bound lets the other tables read.
const ANSWERS_PER_STEP: u32 = 8;

/// A call that started to fill a table. If nothing under it reads an older incomplete table, it leads a component.
pub(crate) struct Generator {
    pub(crate) table: TableId,
    /// The table whose clauses are being run now, and the scope that they started in.
    pub(crate) owner: TableId,
    pub(crate) scope: u32,
    /// How many choice points there are with its own.
    pub(crate) choices: usize,
    position: u32,
    /// The oldest incomplete table that has been read under it.
    oldest: u32,
    /// The tables with answers that some consumer has not read.
    queue: VecDeque<TableId>,
    /// The table whose consumers are having their turn, and the next of them.
    serving: Option<(TableId, usize)>,
    /// What a fair search had cut off before.
    beyond: Option<u32>,
}

/// A call that has read an incomplete table.
pub(crate) struct Consumer {
    pub(super) owner: TableId,
    run: u32,
    read: u32,
    /// Without one, the owner's clauses are run again from the start.
    suspension: Option<Arc<Suspension>>,
}

/// Work that may give `owner` new answers.
pub(crate) enum Task {
    Produce { owner: TableId, code: Address },
    Resume { owner: TableId, code: Address, suspension: Arc<Suspension>, table: TableId, answers: Range<u32> },
}

impl Tables {
    #[inline(always)]
    pub(crate) fn generator(&self) -> Option<&Generator> {
        self.generators.last()
    }

    /// Notes whose clauses run from now on.
    pub(crate) fn set_running(&mut self, owner: TableId, scope: u32) {
        if let Some(generator) = self.generators.last_mut() {
            (generator.owner, generator.scope) = (owner, scope);
        }
    }

    /// The stratum of a call that is made now, with or without a negation or cut waiting for it.
    pub(crate) fn stratum(&self, negated: bool) -> u32 {
        let owner = self.generator().and_then(|generator| self[generator.owner].filling());
        owner.map_or(0, |owner| owner.stratum + u32::from(negated))
    }

    pub(crate) fn begin(
        &mut self,
        table: TableId,
        code: Address,
        stratum: u32,
        choices: usize,
        fair: &mut Option<Fair>,
    ) {
        self.note_recursion(table);
        let position = self.incomplete.len() as u32;
        self.incomplete.push(table);
        self[table].state =
            State::Filling(Box::new(Filling { position, code, stratum, run: 0, consumers: Vec::new(), queued: false }));
        self.generators.push(Generator {
            table,
            owner: table,
            scope: 0,
            choices,
            position,
            oldest: position,
            queue: VecDeque::new(),
            serving: None,
            beyond: fair.as_mut().and_then(|fair| fair.beyond.take()),
        });
    }

    /// Makes the running call a consumer of an incomplete table, and says how many answers it is to read now.
    pub(crate) fn subscribe(&mut self, table: TableId, suspension: Option<Suspension>, fair: &mut Option<Fair>) -> u32 {
        let read = self.readable(table, fair);
        let (Some(position), Some(generator)) =
            (self[table].filling().map(|filling| filling.position), self.generators.last_mut())
        else {
            return read;
        };
        generator.oldest = generator.oldest.min(position);
        let owner = generator.owner;
        let run = self[owner].filling().map_or(0, |owner| owner.run);
        if let Some(filling) = self[table].filling_mut() {
            filling.consumers.push(Consumer { owner, run, read, suspension: suspension.map(Arc::new) });
        }
        read
    }

    fn readable(&self, table: TableId, fair: &mut Option<Fair>) -> u32 {
        let count = self[table].answers.len();
        match fair.as_mut().filter(|_| self[table].pattern.bounded) {
            Some(fair) if count > fair.bound.saturating_mul(ANSWERS_PER_STEP) => {
                fair.owns(fair.bound + 1);
                fair.bound * ANSWERS_PER_STEP
            }
            _ => count,
        }
    }

    /// Has the consumers of a table told of its new answer.
    #[inline]
    pub(crate) fn announce(&mut self, table: TableId) {
        if let Some(filling) =
            self[table].filling_mut().filter(|filling| !filling.queued && !filling.consumers.is_empty())
        {
            filling.queued = true;
            self.generators.last_mut().into_iter().for_each(|generator| generator.queue.push_back(table));
        }
    }

    /// The next task of the newest generator. One that is no leader leaves its tasks to the one that is.
    pub(crate) fn next_task(&mut self, fair: &mut Option<Fair>) -> Option<Task> {
        loop {
            let generator = self.generators.last_mut().filter(|generator| generator.oldest == generator.position)?;
            let (table, first) = match generator.serving.take() {
                Some(serving) => serving,
                None => {
                    let table = generator.queue.pop_front()?;
                    self.start_serving(table);
                    (table, 0)
                }
            };
            let end = self.readable(table, fair);
            for at in first..self[table].filling().map_or(0, |filling| filling.consumers.len()) {
                if let Some(task) = self.task_of(table, at, end) {
                    self.generators.last_mut()?.serving = Some((table, at + 1));
                    return Some(task);
                }
            }
        }
    }

    fn start_serving(&mut self, table: TableId) {
        self.keep_consumers(table, |tables, consumer| tables.is_current(consumer));
        self[table].filling_mut().into_iter().for_each(|filling| filling.queued = false);
    }

    fn keep_consumers(&mut self, table: TableId, keep: impl Fn(&Tables, &Consumer) -> bool) {
        let Some(filling) = self[table].filling_mut() else { return };
        let mut consumers = std::mem::take(&mut filling.consumers);
        consumers.retain(|consumer| keep(self, consumer));
        self[table].filling_mut().into_iter().for_each(|filling| filling.consumers = std::mem::take(&mut consumers));
    }

    fn is_current(&self, consumer: &Consumer) -> bool {
        let owner = &self[consumer.owner];
        !owner.covered && owner.filling().is_some_and(|owner| owner.run == consumer.run)
    }

    fn task_of(&mut self, table: TableId, at: usize, end: u32) -> Option<Task> {
        let consumer = &self[table].filling()?.consumers[at];
        if consumer.read >= end || !self.is_current(consumer) {
            return None;
        }
        let consumer = &mut self[table].filling_mut()?.consumers[at];
        let (owner, suspension) = (consumer.owner, consumer.suspension.clone());
        let answers = std::mem::replace(&mut consumer.read, end)..end;
        let filling = self[owner].filling_mut()?;
        let code = filling.code;
        filling.run += u32::from(suspension.is_none());
        Some(match suspension {
            Some(suspension) => Task::Resume { owner, code, suspension, table, answers },
            None => Task::Produce { owner, code },
        })
    }

    /// Ends the newest generator. If it is a leader, its component is complete.
    pub(crate) fn finish(&mut self, fair: &mut Option<Fair>) {
        let Some(generator) = self.generators.pop() else { return };
        if generator.oldest == generator.position {
            let (was_cut_off, round) = (fair.as_ref().is_some_and(|fair| fair.beyond.is_some()), self.round);
            for id in self.incomplete.split_off(generator.position as usize) {
                let table = &mut self[id];
                if was_cut_off && table.pattern.bounded && !table.covered {
                    table.state = State::Partial(round);
                } else {
                    table.state = State::Complete;
                    table.answers.close();
                }
            }
        }
        self.hand_over(generator, fair);
    }

    /// Leaves what a generator knows, and what it has not done, to the one that it was called under.
    fn hand_over(&mut self, mut generator: Generator, fair: &mut Option<Fair>) {
        if let Some(fair) = fair {
            fair.beyond = fair.beyond.into_iter().chain(generator.beyond).min();
        }
        if let Some(outer) = self.generators.last_mut() {
            outer.oldest = outer.oldest.min(generator.oldest);
            if generator.queue.len() > outer.queue.len() {
                std::mem::swap(&mut generator.queue, &mut outer.queue);
            }
            outer.queue.append(&mut generator.queue);
        }
        if let Some((table, _)) = generator.serving {
            self.announce(table);
        }
    }

    /// Gives up the generators whose choice points are not among the oldest `choices`, as an exception passes them.
    pub(crate) fn unwind(&mut self, choices: usize, fair: &mut Option<Fair>) {
        let before = self.incomplete.len();
        let mut left = before;
        while let Some(generator) = self.generators.pop_if(|generator| generator.choices > choices) {
            left = generator.position as usize;
            self.hand_over(generator, fair);
        }
        if left == before {
            return;
        }
        for id in self.incomplete.split_off(left) {
            let table = &mut self[id];
            table.state = if table.covered { State::Complete } else { State::Unstarted };
            // A fair search has to find the same answers again in each round.
            if !table.covered && !table.pattern.bounded {
                table.answers = Default::default();
            }
        }
        let Some(generator) = self.generators.last_mut() else { return };
        let all = &self.all;
        generator.queue.retain(|id| all[id.0 as usize].as_ref().is_some_and(|table| table.filling().is_some()));
        // What the lost tables left with older ones must not come to life when they are filled again.
        for at in generator.oldest as usize..left {
            let table = self.incomplete[at];
            self.keep_consumers(table, |tables, consumer| tables[consumer.owner].filling().is_some());
            let serving = self.generators.iter_mut().filter_map(|generator| generator.serving.as_mut());
            serving.filter(|(served, _)| *served == table).for_each(|(_, next)| *next = 0);
        }
    }
}
