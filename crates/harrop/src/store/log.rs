//! The store's state, and the log that undoes, withdraws and restores it.

use std::ops::Range;
use std::sync::Arc;

use harrop_algebra::{Budget, Relation, Stop};
use harrop_logic::{Formula, Term};
use harrop_reals::linear::{LinearExpr, LinearStore, Mark};
use smallvec::SmallVec;

use super::Open;
use crate::term::Word;

#[derive(Default)]
pub(crate) struct Store {
    pub(super) variables: Vec<Variable>,
    pub(super) log: Vec<Record>,
    pub(super) linear: LinearStore,
    /// The linear entries' expressions, which would make every record large, each with the linear store as it was before.
    pub(super) expressions: Expressions,
    /// How many constraints stand that only the constraint system can decide.
    pub(crate) hard: usize,
    /// The linear entries before this one are in their variables' `rows`. Only groups need those.
    indexed: usize,
    /// Variables that have been bound, or with `false` have changed their kind, since the store last looked.
    pub(super) woken: Vec<(u32, bool)>,
    /// Variables whose group has to be checked.
    pub(super) suspects: Vec<u32>,
    /// Saves each job an allocation.
    pub(super) spare_slots: Vec<Word>,
}

type Expressions = Vec<(LinearExpr, Mark)>;

/// A variable that occurs in a constraint.
pub(super) struct Variable {
    pub(super) cell: Word,
    level: u32,
    pub(super) numeric: bool,
    /// It has occurred in a hard constraint.
    pub(super) entangled: bool,
    /// The waiting constraints that it occurs in, and the linear ones.
    pub(super) watchers: SmallVec<[u32; 2]>,
    pub(super) rows: SmallVec<[u32; 2]>,
    /// Its value in the last solution of its group.
    pub(super) hint: Option<Box<Term>>,
}

pub(super) struct Record {
    pub(super) entry: Entry,
    /// Not withdrawn.
    applied: bool,
    /// It was woken, and what is left of it has been posted anew.
    retired: bool,
}

pub(super) enum Entry {
    /// A new variable, and whether it is a number.
    Variable(u32, bool),
    Numeric(u32),
    Entangled(u32),
    /// One of the `expressions` stands in this relation to 0.
    Linear(u32, Relation),
    /// A new variable equals one of the `expressions`.
    Definition(u32, u32),
    /// A constraint that wakes when one of these variables changes.
    Waiting(Box<Waiting>, SmallVec<[u32; 2]>),
    Retired(u32),
    /// The answer of a `C => G` that the `forall` around it is about to read.
    Deferred(Box<Open>),
    /// The entries from this one on, and this part of the trail, have been taken back.
    Withdrawn(u32, Range<u32>),
}

#[derive(Clone)]
pub(super) enum Waiting {
    /// The two terms differ for all values of the local variables. It holds whatever the other constraints say.
    Differ {
        left: Word,
        right: Word,
        locals: Vec<Word>,
    },
    Hard(Arc<Formula>, Vec<Word>),
}

impl Record {
    pub(super) fn stands(&self) -> bool {
        self.applied && !self.retired
    }

    pub(super) fn is_hard(&self) -> bool {
        matches!(&self.entry, Entry::Waiting(waiting, _) if matches!(**waiting, Waiting::Hard(..)))
    }
}

impl Entry {
    /// The variables of a linear or waiting constraint.
    pub(super) fn variables<'a>(&'a self, expressions: &'a Expressions) -> impl Iterator<Item = u32> {
        let (defined, terms, watched): (_, &[_], &[u32]) = match self {
            Entry::Linear(expression, ..) => (None, &expressions[*expression as usize].0.terms, &[]),
            Entry::Definition(variable, expression) => {
                (Some(*variable), &expressions[*expression as usize].0.terms, &[])
            }
            Entry::Waiting(_, watched) => (None, &[], watched),
            _ => (None, &[], &[]),
        };
        defined.into_iter().chain(terms.iter().map(|(variable, _)| *variable)).chain(watched.iter().copied())
    }

    fn is_linear(&self) -> bool {
        matches!(self, Entry::Linear(..) | Entry::Definition(..))
    }
}

impl Store {
    pub(crate) fn level(&self, variable: u32) -> u32 {
        self.variables[variable as usize].level
    }

    #[inline(always)]
    pub(crate) fn note_bound(&mut self, variable: u32) {
        self.woken.push((variable, true));
    }

    #[inline(always)]
    pub(crate) fn has_pending(&self) -> bool {
        !self.woken.is_empty() || !self.suspects.is_empty()
    }

    pub(crate) fn forget_pending(&mut self) {
        self.woken.clear();
        self.suspects.clear();
    }

    pub(super) fn add_variable(&mut self, cell: Word, level: u32) -> u32 {
        let (watchers, rows) = Default::default();
        self.variables.push(Variable { cell, level, numeric: false, entangled: false, watchers, rows, hint: None });
        self.variables.len() as u32 - 1
    }

    /// Keeps an expression for the entry that is logged next.
    #[inline]
    pub(super) fn keep(&mut self, expression: LinearExpr) -> u32 {
        self.expressions.push((expression, Mark::default()));
        self.expressions.len() as u32 - 1
    }

    /// Logs an entry and applies it. Says whether the linear store is still satisfiable.
    #[inline]
    pub(super) fn add(&mut self, entry: Entry, budget: &Budget) -> Result<bool, Stop> {
        let at = self.log.len();
        if let Entry::Waiting(_, watched) = &entry {
            watched.iter().for_each(|variable| self.variables[*variable as usize].watchers.push(at as u32));
        }
        self.log.push(Record { entry, applied: false, retired: false });
        self.apply(at, budget)
    }

    #[inline]
    fn apply(&mut self, at: usize, budget: &Budget) -> Result<bool, Stop> {
        self.switch(at, true);
        match self.log[at].entry {
            Entry::Linear(expression, relation) => {
                let (expression, mark) = &mut self.expressions[expression as usize];
                *mark = self.linear.mark();
                return self.linear.post(expression, relation, budget);
            }
            Entry::Definition(variable, expression) => {
                let (expression, mark) = &mut self.expressions[expression as usize];
                *mark = self.linear.mark();
                self.linear.define(variable, expression);
            }
            _ => {}
        }
        Ok(true)
    }

    /// Turns an entry on or off. Off, a linear one gives the mark to undo to.
    #[inline]
    fn switch(&mut self, at: usize, on: bool) -> Option<Mark> {
        let count = |hard: &mut usize, on: bool| *hard = if on { *hard + 1 } else { *hard - 1 };
        self.log[at].applied = on;
        match self.log[at].entry {
            Entry::Variable(variable, true) | Entry::Numeric(variable) => {
                self.variables[variable as usize].numeric = on
            }
            Entry::Entangled(variable) => self.variables[variable as usize].entangled = on,
            Entry::Linear(expression, _) | Entry::Definition(_, expression) => {
                return Some(self.expressions[expression as usize].1);
            }
            Entry::Waiting(..) if self.log[at].is_hard() => count(&mut self.hard, on),
            Entry::Retired(target) => {
                self.log[target as usize].retired = on;
                if self.log[target as usize].is_hard() {
                    count(&mut self.hard, !on);
                }
            }
            _ => {}
        }
        None
    }

    /// Goes back to the state at this length of the log.
    pub(crate) fn truncate(&mut self, length: u32) {
        let mut mark = None;
        while self.log.len() > length as usize {
            let at = self.log.len() - 1;
            if self.log[at].applied {
                mark = self.switch(at, false).or(mark);
            }
            let Some(Record { entry, .. }) = self.log.pop() else { break };
            match entry {
                Entry::Variable(..) => _ = self.variables.pop(),
                Entry::Waiting(..) => entry
                    .variables(&self.expressions)
                    .for_each(|variable| _ = self.variables[variable as usize].watchers.pop()),
                Entry::Withdrawn(from, _) if from < length => {
                    mark.take().into_iter().for_each(|mark| self.linear.undo(mark));
                    // These were satisfiable before, at a cost that was within the budget then.
                    let unlimited = Budget::unlimited();
                    self.top_level_since(from).into_iter().rev().for_each(|at| _ = self.apply(at as usize, &unlimited));
                }
                _ if entry.is_linear() => {
                    if at < self.indexed {
                        entry
                            .variables(&self.expressions)
                            .for_each(|variable| _ = self.variables[variable as usize].rows.pop());
                    }
                    self.expressions.pop();
                }
                _ => {}
            }
        }
        self.indexed = self.indexed.min(self.log.len());
        mark.into_iter().for_each(|mark| self.linear.undo(mark));
    }

    /// Takes back the entries from `from` on, in a way that `truncate` reverses. Gives the new length of the log.
    pub(crate) fn withdraw(&mut self, from: u32, trail: Range<u32>) -> u32 {
        let marks = self.top_level_since(from).into_iter().filter_map(|at| self.switch(at as usize, false));
        if let Some(mark) = marks.fold(None, |_, older| Some(older)) {
            self.linear.undo(mark);
        }
        self.log.push(Record { entry: Entry::Withdrawn(from, trail), applied: true, retired: false });
        self.log.len() as u32
    }

    /// The entries from the end back to `from`, jumping over what each `Withdrawn` covers.
    fn backwards(&self, from: u32) -> impl Iterator<Item = (u32, &Record)> {
        let mut end = self.log.len() as u32;
        std::iter::from_fn(move || {
            let at = end.checked_sub(1).filter(|at| *at >= from)?;
            let record = &self.log[at as usize];
            end = if let Entry::Withdrawn(first, _) = record.entry { first } else { at };
            Some((at, record))
        })
    }

    fn top_level_since(&self, from: u32) -> Vec<u32> {
        self.backwards(from).map(|(at, _)| at).collect()
    }

    /// The entries since `from` that are in force, newest first.
    pub(crate) fn standing_since(&self, from: u32) -> Vec<u32> {
        self.backwards(from).filter(|(_, record)| record.stands()).map(|(at, _)| at).collect()
    }

    /// The parts of the trail that have been withdrawn since `from`, newest first.
    pub(crate) fn withdrawn_trail(&self, from: u32) -> Vec<Range<u32>> {
        let range = |(_, record): (u32, &Record)| {
            if let Entry::Withdrawn(_, trail) = &record.entry { Some(trail.clone()) } else { None }
        };
        self.backwards(from).filter_map(range).collect()
    }

    pub(super) fn index_rows(&mut self) {
        for (at, record) in
            self.log.iter().enumerate().skip(self.indexed).filter(|(_, record)| record.entry.is_linear())
        {
            record
                .entry
                .variables(&self.expressions)
                .for_each(|variable| self.variables[variable as usize].rows.push(at as u32));
        }
        self.indexed = self.log.len();
    }

    pub(crate) fn each_root(&mut self, visit: &mut impl FnMut(&mut Word)) {
        self.variables.iter_mut().for_each(|variable| visit(&mut variable.cell));
        for record in &mut self.log {
            match &mut record.entry {
                Entry::Deferred(open) => open.slots.iter_mut().for_each(&mut *visit),
                Entry::Waiting(waiting, _) => match &mut **waiting {
                    Waiting::Differ { left, right, locals } => {
                        locals.iter_mut().chain([left, right]).for_each(&mut *visit)
                    }
                    Waiting::Hard(_, slots) => slots.iter_mut().for_each(&mut *visit),
                },
                _ => {}
            }
        }
    }

    pub(crate) fn each_trail_position(&mut self, mut visit: impl FnMut(&mut u32)) {
        for record in &mut self.log {
            if let Entry::Withdrawn(_, trail) = &mut record.entry {
                visit(&mut trail.start);
                visit(&mut trail.end);
            }
        }
    }
}
