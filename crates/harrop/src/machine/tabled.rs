//! Calls of tabled predicates: filling a table, and reading its answers. `crate::table` explains the method.
//!
//! A table is filled on top of the caller's stacks, under a choice point that picks the next task whenever one has
//! failed. A task's outermost frame holds the call's variables, and returns to [`TableStep::Answer`].

use std::ops::Range;

use harrop_logic::Formula;
use harrop_syntax::Span;

use super::Machine;
use super::run::slot_index;
use crate::compile::{Address, Code, Instruction, Site};
use crate::database::PredicateId;
use crate::fault::Outcome;
use crate::table::{TableId, Task};
use crate::term::{Word, atoms};

/// The instructions at the entry of a tabled predicate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TableStep {
    Call(PredicateId),
    /// The alternative of the choice point under which a table is filled.
    Schedule,
    /// The alternative of the choice point that reads a table.
    Read,
    /// The clauses have proved the call.
    Answer,
}

/// How far from [`TableStep::Call`] the others lie, and the code of the clauses.
const SCHEDULE: Address = 1;
const READ: Address = 2;
const ANSWER: Address = 5;
const CLAUSES: Address = 6;

impl Machine {
    /// Emits what stands before the clauses of a tabled predicate.
    pub(crate) fn link_table(&mut self, predicate: PredicateId) {
        self.code.sites.push(Site { span: Span::NONE, live: [0].into(), commits: false });
        self.code.instructions.extend([
            Instruction::Table(TableStep::Call(predicate)),
            Instruction::Table(TableStep::Schedule),
            Instruction::Table(TableStep::Read),
            // These two are never run. They describe a task's frame to whatever walks the frames.
            Instruction::Allocate { size: 1, count: 0, registers: [0; 6] },
            Instruction::Call(predicate, self.code.sites.len() as u32 - 1),
            Instruction::Table(TableStep::Answer),
        ]);
    }

    #[inline(never)]
    pub(super) fn table_step(&mut self, step: TableStep, at: Address) -> Outcome<Address> {
        match step {
            TableStep::Call(predicate) => self.call_tabled(predicate, at),
            TableStep::Schedule => self.schedule(at - SCHEDULE),
            TableStep::Read => {
                let [table, next, end] = [1, 2, 3].map(|register| self.x[register].integer_value() as u32);
                self.read_table(TableId(table), next..end, at - READ, true)
            }
            TableStep::Answer => self.finish_task(),
        }
    }

    fn call_tabled(&mut self, predicate: PredicateId, code: Address) -> Outcome<Address> {
        if self.tables.should_drop() {
            self.drop_tables();
        }
        let is_exhaustive = |owner: TableId| !self.tables[owner].pattern.bounded;
        let bounded = self.fair.is_some()
            && !self.tables.generator().is_some_and(|generator| is_exhaustive(generator.owner))
            && !self.is_cut_waiting();
        let Some((table, variables)) = self.table_for(predicate, bounded)? else { return Ok(Code::FAIL) };
        if !self.tables.needs_filling(table) {
            self.x[0] = variables;
            return self.consume(table, code);
        }
        if self.guarded && !self.check_prefix()? {
            return Ok(Code::FAIL);
        }
        (self.x[0], self.x[1]) = (variables, Word::index(table.0 as usize));
        self.push_choice(code + SCHEDULE, 2);
        let stratum = self.tables.stratum(self.is_negated());
        self.tables.begin(table, code, stratum, self.choices.len(), &mut self.fair);
        self.produce(table, code)
    }

    /// Has all tabled calls start afresh.
    fn drop_tables(&mut self) {
        let is_reading =
            |at: Address| matches!(self.code.instructions[at as usize], Instruction::Table(TableStep::Read));
        let readers = self.choices.iter().filter(|choice| is_reading(choice.alternative));
        let reading: Vec<TableId> =
            readers.map(|choice| TableId(self.saved[choice.saved as usize + 1].integer_value() as u32)).collect();
        self.tables.drop_all(&reading);
    }

    /// Runs a table's clauses on a copy of its call.
    fn produce(&mut self, owner: TableId, code: Address) -> Outcome<Address> {
        let table = &self.tables[owner];
        let (pattern, constraint, order) = (table.pattern.clone(), table.constraint.clone(), table.order.clone());
        self.context.cost = table.cost;
        let constraint = constraint.as_deref().unwrap_or(&Formula::True);
        let Some(call) = self.isolate(&pattern.skeleton, constraint)? else { return Ok(Code::FAIL) };
        let arity = self.database[pattern.predicate].arity;
        order.iter().for_each(|place| self.assume_again(call.term, arity + 2 * *place as usize));
        let variables = self.heap.term(atoms::TUPLE, &call.variables);
        self.tables.set_running(owner, self.context.scope);
        self.allocate(1);
        self.frames[slot_index(self.frame, 0)] = variables;
        self.x.fill(0, &self.heap.arguments(call.term)[..arity]);
        (self.continuation, self.barrier) = (code + ANSWER, self.choices.len() as u32);
        Ok(code + CLAUSES)
    }

    fn finish_task(&mut self) -> Outcome<Address> {
        let Some((owner, choices)) = self.tables.generator().map(|generator| (generator.owner, generator.choices))
        else {
            return Ok(Code::FAIL);
        };
        if (!self.guarded || self.check_prefix()?) && self.add_answer(owner, self.frames[slot_index(self.frame, 0)])? {
            self.tables.announce(owner);
            if self.tables[owner].is_covered() {
                self.drop_choices(choices);
            }
        }
        Ok(Code::FAIL)
    }

    fn schedule(&mut self, code: Address) -> Outcome<Address> {
        self.budget.check()?;
        match self.tables.next_task(&mut self.fair) {
            Some(Task::Produce { owner, code }) => self.produce(owner, code),
            Some(Task::Resume { owner, code, suspension, table, answers }) => {
                let Some(variables) = self.resume(&suspension)? else { return Ok(Code::FAIL) };
                self.tables.set_running(owner, self.context.scope);
                self.x[0] = variables;
                self.read_table(table, answers, code, false)
            }
            None => {
                self.tables.finish(&mut self.fair);
                self.pop_choice();
                self.consume(TableId(self.x[1].integer_value() as u32), code)
            }
        }
    }

    /// Gives the call whose variables are in register 0 the answers so far, and arranges for it to get the others.
    fn consume(&mut self, table: TableId, code: Address) -> Outcome<Address> {
        let running = self.tables.generator().map(|generator| (generator.owner, generator.scope, generator.choices));
        let Some((owner, scope, choices)) = running.filter(|_| self.tables[table].is_growing()) else {
            if let Some(fair) = self.fair.as_mut().filter(|_| self.tables[table].is_partial()) {
                fair.owns(fair.bound.saturating_add(1));
            }
            return self.read_table(table, 0..self.tables[table].answer_count(), code, false);
        };
        if self.is_negated() {
            return Err(self.negative_cycle(owner, table)?);
        }
        // An open scope or `catch/3` lies in the trail and the choice points, which a suspension does not copy.
        let is_plain = self.context.scope == scope && !self.is_catching_above(choices);
        let suspension = if is_plain { Some(self.suspend(self.x[0])?) } else { None };
        let count = self.tables.subscribe(table, suspension, &mut self.fair);
        self.read_table(table, 0..count, code, false)
    }

    #[inline]
    fn read_table(&mut self, table: TableId, answers: Range<u32>, code: Address, again: bool) -> Outcome<Address> {
        if answers.is_empty() {
            return Ok(Code::FAIL);
        }
        let rest = [table.0, answers.start + 1, answers.end].map(|number| Word::index(number as usize));
        self.keep_place((answers.len() > 1).then_some(rest), 1, code + READ, again);
        if self.fair.is_some() && self.tables.generator().is_none() {
            self.context.cost = self.context.cost.max(self.tables[table].cost_of(answers.start));
        }
        Ok(if self.take_answer(table, answers.start, self.x[0])? { self.continuation } else { Code::FAIL })
    }

    /// The calls that wait for an answer within the running task, innermost first and down to the task's own frame.
    pub(super) fn callers_in_task(&self) -> impl Iterator<Item = (u32, Address)> {
        let mut inside = self.tables.generator().is_some();
        self.callers(self.frame, self.continuation).take_while(move |(_, continuation)| {
            let is_last =
                matches!(self.code.instructions[*continuation as usize], Instruction::Table(TableStep::Answer));
            let was_inside = inside;
            inside &= !is_last;
            was_inside
        })
    }

    /// Whether a negation, a cut or their like waits, within the running task, for the call that is being made.
    pub(crate) fn is_negated(&self) -> bool {
        self.callers_in_task().any(|(_, continuation)| self.code.site_before(continuation).commits)
    }
}
