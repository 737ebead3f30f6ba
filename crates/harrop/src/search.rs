//! Running a query to its answers, depth first or fairly.
//!
//! Fair search is iterative deepening on the number of steps in a proof. A round reports what lies between the last
//! bound and its own, cheapest first. The stride grows while rounds cost little more than the one before, so a long
//! narrow search is not quadratic; a round that turns out far dearer than the last is abandoned for a shorter stride.

use std::collections::VecDeque;

use harrop_logic::Solved;

use crate::database::PredicateId;
use crate::fault::Outcome;
use crate::machine::{Fair, Machine};

/// How the proofs of a goal are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Search {
    /// Prolog's order: goals from left to right, clauses from first to last.
    #[default]
    DepthFirst,
    /// Complete: every answer comes after finite time, shallow proofs first.
    Fair,
}

/// A query that has been started.
pub(crate) struct Run {
    predicate: PredicateId,
    state: State,
    /// The answers and the output of a fair round that have not been handed on.
    ready: VecDeque<Event>,
    stride: u32,
    /// The steps of the last round that was completed.
    last_steps: u64,
}

#[derive(PartialEq)]
enum State {
    Unstarted,
    Running,
    Ended,
}

enum Event {
    Printed(String),
    Answer(Solved),
}

impl Run {
    pub(crate) fn new(predicate: PredicateId) -> Run {
        Run { predicate, state: State::Unstarted, ready: VecDeque::new(), stride: 1, last_steps: 0 }
    }

    pub(crate) fn next(&mut self, machine: &mut Machine) -> Outcome<Option<Solved>> {
        let next = if machine.fair.is_some() { self.next_fairly(machine) } else { self.next_proof(machine) };
        if next.is_err() {
            (self.state, self.ready) = (State::Ended, VecDeque::new());
        }
        next
    }

    /// Whether it is certain that no answer follows.
    pub(crate) fn is_exhausted(&self, machine: &Machine) -> bool {
        let no_choice = self.state == State::Running && machine.fair.is_none() && machine.choice_count() <= 1;
        self.ready.is_empty() && (self.state == State::Ended || no_choice)
    }

    fn next_proof(&mut self, machine: &mut Machine) -> Outcome<Option<Solved>> {
        loop {
            let proved = match std::mem::replace(&mut self.state, State::Running) {
                State::Unstarted => machine.solve_first(self.predicate)?,
                State::Running => machine.solve_next()?,
                State::Ended => false,
            };
            if !proved {
                self.state = State::Ended;
                return Ok(None);
            }
            if machine.fair.as_mut().is_none_or(|fair| fair.owns(machine.context.cost))
                && let Some(answer) = machine.answer(&machine.roots.clone())?
            {
                return Ok(Some(answer));
            }
        }
    }

    fn next_fairly(&mut self, machine: &mut Machine) -> Outcome<Option<Solved>> {
        loop {
            match self.ready.pop_front() {
                Some(Event::Printed(text)) => machine.print_now(&text)?,
                Some(Event::Answer(answer)) => return Ok(Some(answer)),
                None if self.state == State::Ended => return Ok(None),
                None => self.go_on_with_round(machine)?,
            }
        }
    }

    /// Runs a round to its end or, where all its events cost the same and so need no sorting, to its next answer.
    fn go_on_with_round(&mut self, machine: &mut Machine) -> Outcome<()> {
        if self.state == State::Unstarted {
            let fair = round(machine);
            let step_limit = if self.stride == 1 { u64::MAX } else { 8 * self.last_steps + 1024 };
            *fair = Fair::round(fair.reported, self.stride, step_limit);
        }
        let mut events = Vec::new();
        loop {
            let answer = self.next_proof(machine);
            events.extend(round(machine).printed.drain(..).map(|(cost, text)| (cost, Event::Printed(text))));
            match answer {
                Ok(Some(answer)) => events.push((machine.context.cost, Event::Answer(answer))),
                Ok(None) => break,
                Err(fault) => {
                    for (_, event) in events {
                        if let Event::Printed(text) = event {
                            machine.print_now(&text)?;
                        }
                    }
                    return Err(fault);
                }
            }
            if self.stride == 1 {
                break;
            }
        }
        let fair = round(machine);
        if fair.is_abandoned() {
            (self.state, self.stride) = (State::Unstarted, self.stride.div_ceil(4));
            return Ok(());
        }
        events.sort_by_key(|(cost, _)| *cost);
        self.ready.extend(events.into_iter().map(|(_, event)| event));
        if let (State::Ended, Some(beyond)) = (&self.state, fair.beyond) {
            self.stride = match fair.steps / self.last_steps.max(1) {
                0 | 1 => self.stride.saturating_mul(2),
                2 => self.stride,
                _ => self.stride.div_ceil(2),
            };
            (self.state, self.last_steps, fair.reported) = (State::Unstarted, fair.steps, beyond - 1);
        }
        Ok(())
    }
}

fn round(machine: &mut Machine) -> &mut Fair {
    machine.fair.get_or_insert_default()
}
