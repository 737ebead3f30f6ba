//! Tables: the remembered answers of calls.
//!
//! The method is SLG resolution with local scheduling (Chen and Warren), extended to constraints as in tabled CLP
//! (Arias and Carro) and to assumptions. A call is copied with the clauses and constraints that are assumed for it, and
//! is solved on that copy, so its answers are right wherever the same call is made and say nothing anywhere else. A call
//! that meets a table still being filled leaves a copy of its continuation, which is resumed once for each new answer.
//! Tables that depend on each other are completed together, when Tarjan's algorithm finds their component closed.
//!
//! This module has the data. `machine::tabled` runs the clauses.

mod answers;
mod calls;
mod cycle;
mod general;
mod reach;
mod schedule;

use std::sync::Arc;

use harrop_logic::Formula;
use rustc_hash::FxHashMap;

pub(crate) use schedule::{Consumer, Generator, Task};

use crate::builtins::{Builtin, Effect};
use crate::compile::Address;
use crate::database::PredicateId;
use crate::machine::Skeleton;

pub(crate) const BUILTINS: &[Builtin] = &[Builtin::new("abolish_all_tables", 0, |machine, _| {
    machine.tables.note_any_change();
    Ok(true)
})
.effect(Effect::Changes)];

/// A table's place among the [`Tables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableId(pub(crate) u32);

/// All tables of one machine.
#[derive(Default)]
pub(crate) struct Tables {
    /// `None` where a table has been dropped.
    all: Vec<Option<Table>>,
    unconstrained: FxHashMap<Arc<Pattern>, TableId>,
    constrained: FxHashMap<Arc<Pattern>, calls::Variants>,
    recursions: FxHashMap<PredicateId, calls::Recursion>,
    values: answers::Values,
    reaches: reach::Reaches,
    /// The tables that are being filled, oldest first.
    incomplete: Vec<TableId>,
    /// The calls that started to fill a table and have not returned, outermost first.
    generators: Vec<Generator>,
    /// The database has changed under some table.
    stale: bool,
    /// Some table is of no use to another query.
    transient: bool,
    /// Counts the rounds of fair searches.
    round: u32,
}

/// One call, and its answers.
pub(crate) struct Table {
    pub(crate) pattern: Arc<Pattern>,
    /// What the call knew of its variables.
    pub(crate) constraint: Option<Box<Formula>>,
    /// The pattern's assumed clauses in the order in which they were assumed.
    pub(crate) order: Box<[u32]>,
    /// The steps of a fair search that led to the first call.
    pub(crate) cost: u32,
    state: State,
    /// The last answer holds whenever the call's constraint does, so no other can be new.
    covered: bool,
    answers: answers::Answers,
}

/// A call without its constraints.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub(crate) predicate: PredicateId,
    /// A tuple of the arguments and then, for each assumed clause, of its number and its variables.
    pub(crate) skeleton: Skeleton,
    /// A fair search fills the table further in each round.
    pub(crate) bounded: bool,
}

enum State {
    Unstarted,
    Filling(Box<Filling>),
    /// Filled as far as this round of a fair search allows.
    Partial(u32),
    Complete,
}

struct Filling {
    /// The place in `Tables::incomplete`.
    position: u32,
    /// The start of the predicate's table instructions.
    code: Address,
    /// How many negations and cuts lie between the query and this call.
    stratum: u32,
    /// How often the clauses have been run. That outdates the consumers that earlier runs left.
    run: u32,
    consumers: Vec<Consumer>,
    /// It waits in a generator's queue.
    queued: bool,
}

impl Tables {
    /// Notes that a clause of the program has come or gone. The tables go at the next call that no table waits for.
    #[inline]
    pub(crate) fn note_change(&mut self, predicate: PredicateId, is_rule: bool) {
        if self.reaches.is_watching(predicate) {
            self.stale = true;
            if is_rule {
                self.reaches.forget();
            }
        }
    }

    /// Notes a change to the database that any table may depend on.
    pub(crate) fn note_any_change(&mut self) {
        self.stale = true;
        self.reaches.forget();
    }

    /// Notes that a goal reads something that may be different by the next query.
    pub(crate) fn note_outside_input(&mut self) {
        self.transient |= !self.generators.is_empty();
    }

    /// Keeps for the next query only tables that are complete and need no assumption.
    pub(crate) fn prepare(&mut self) {
        if self.stale || self.transient || !self.generators.is_empty() {
            *self = Tables::default();
        }
        self.reaches.forget_assumed();
    }

    /// Starts a search, or a round of one.
    pub(crate) fn start_round(&mut self) {
        self.unwind(0, &mut None);
        self.round = self.round.wrapping_add(1);
    }

    pub(crate) fn should_drop(&self) -> bool {
        self.stale && self.generators.is_empty()
    }

    /// Has every call start afresh. The tables that earlier calls are still `reading` stay, for them alone.
    pub(crate) fn drop_all(&mut self, reading: &[TableId]) {
        let kept: Vec<_> = reading.iter().filter_map(|id| Some((*id, self.all[id.0 as usize].take()?))).collect();
        self.all.truncate(reading.iter().map(|id| id.0 as usize + 1).max().unwrap_or(0));
        self.all.fill_with(|| None);
        kept.into_iter().for_each(|(id, table)| self.all[id.0 as usize] = Some(table));
        if reading.is_empty() {
            self.values = answers::Values::default();
        }
        (self.unconstrained, self.constrained, self.recursions, self.stale) = Default::default();
    }

    /// Whether the table's clauses have to be run before a call can read it.
    pub(crate) fn needs_filling(&self, id: TableId) -> bool {
        match self[id].state {
            State::Unstarted => true,
            State::Partial(round) => round != self.round,
            State::Filling(_) | State::Complete => false,
        }
    }
}

impl Table {
    /// Whether more answers may come before the calls that read it now are done.
    pub(crate) fn is_growing(&self) -> bool {
        self.filling().is_some() && !self.covered
    }

    pub(crate) fn is_partial(&self) -> bool {
        matches!(self.state, State::Partial(_))
    }

    pub(crate) fn is_covered(&self) -> bool {
        self.covered
    }

    fn filling(&self) -> Option<&Filling> {
        if let State::Filling(filling) = &self.state { Some(filling) } else { None }
    }

    fn filling_mut(&mut self) -> Option<&mut Filling> {
        if let State::Filling(filling) = &mut self.state { Some(filling) } else { None }
    }
}

impl std::ops::Index<TableId> for Tables {
    type Output = Table;

    #[inline(always)]
    fn index(&self, id: TableId) -> &Table {
        self.all[id.0 as usize].as_ref().expect("nothing refers to a dropped table")
    }
}

impl std::ops::IndexMut<TableId> for Tables {
    #[inline(always)]
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        self.all[id.0 as usize].as_mut().expect("nothing refers to a dropped table")
    }
}
