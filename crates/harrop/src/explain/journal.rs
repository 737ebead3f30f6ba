//! The choices on the current branch, and on the branches that are worth remembering.
//!
//! A branch is a list that shares its start with earlier ones, so keeping one costs nothing. The machine's context holds
//! the length of the current branch, and backtracking restores that. A length of 0 means that nothing is being noted.

use std::sync::Arc;

use harrop_logic::{Clause, Elaborated, Term, Var};
use harrop_proof::{Choice, Question};
use harrop_syntax::{Dialect, Name};
use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use crate::database::{PredicateId, Setting};

/// How many failed branches are kept. Some may turn out to fail in the same way.
const KEPT_ATTEMPTS: usize = 8;

pub(crate) struct Journal {
    pub(super) question: Question,
    /// The clauses that have been instrumented. `Choice::Clause` counts these.
    pub(super) clauses: Vec<Instrumented>,
    /// For each goal outside the logic: its variables, and whether it may use assumed clauses.
    pub(super) sites: Vec<(Vec<Var>, bool)>,
    /// The closure for each shape of goal that has been built at run time.
    pub(super) called: FxHashMap<(Term, Dialect), Name>,
    /// Which predicates of the library are made of the logic alone.
    pub(super) pure: FxHashMap<PredicateId, bool>,
    pub(super) catalog: Option<Catalog>,
    /// The current branch at each of its lengths. Beyond the machine's length lies what it has backtracked out of.
    path: Vec<Branch>,
    answers: Vec<Branch>,
    latest: Option<usize>,
    /// The longest first.
    attempts: Vec<Branch>,
}

pub(super) enum Instrumented {
    Rule(Clause, Setting),
    Called(Elaborated<Clause>, Dialect),
}

pub(super) enum Entry {
    Choice(Choice),
    /// A call was proved by the fact that it now equals.
    Fact(Term),
    /// A goal outside the logic began, and could bind these variables of assumed clauses.
    Muted(Vec<(Option<usize>, Var)>),
    /// Something that only counts as progress.
    Passed,
}

#[derive(Clone)]
pub(super) struct Branch(Arc<Node>);

struct Node {
    entry: Entry,
    length: usize,
    before: Option<Branch>,
}

impl Journal {
    pub(super) fn new(question: Question) -> Journal {
        let (clauses, sites, called, pure, path, answers, attempts) = Default::default();
        Journal { question, clauses, sites, called, pure, catalog: None, path, answers, latest: None, attempts }
    }

    /// Starts a search, or a round of a fair one. The branches of the last round were only cut short.
    pub(super) fn begin(&mut self) -> u64 {
        (self.path, self.attempts) = Default::default();
        self.add(0, Entry::Passed)
    }

    /// Adds an entry to the branch of this length, and gives its new length.
    pub(super) fn add(&mut self, length: u64, entry: Entry) -> u64 {
        if self.path.len() > length as usize {
            self.give_up();
            self.path.truncate(length as usize);
        }
        self.path.push(Branch(Arc::new(Node {
            entry,
            length: self.path.len() + 1,
            before: self.path.last().cloned(),
        })));
        self.path.len() as u64
    }

    /// Takes the last entry back, without counting its branch as failed.
    pub(super) fn retract(&mut self) {
        self.path.pop();
    }

    /// The last entry of the current branch when it had this length.
    pub(super) fn entry(&self, length: u64) -> Option<&Entry> {
        Some(&self.path.get((length as usize).checked_sub(1)?)?.0.entry)
    }

    fn give_up(&mut self) {
        let Some(branch) = self.path.last() else { return };
        let place = self.attempts.partition_point(|kept| kept.0.length >= branch.0.length);
        if place < KEPT_ATTEMPTS {
            self.attempts.insert(place, branch.clone());
            self.attempts.truncate(KEPT_ATTEMPTS);
        }
    }

    /// Keeps the branch of this length, which has come to an answer, and gives it a number.
    pub(super) fn keep_answer(&mut self, length: u64) -> usize {
        self.answers.extend(self.path.get(length as usize - 1).cloned());
        self.answers.len() - 1
    }

    /// Takes the number of its branch off the values of an answer. Fair search reports answers long after finding them.
    pub(crate) fn report(&mut self, values: &mut Vec<Term>) {
        let Some(Term::Number(number)) = values.pop() else { return };
        self.latest = number.as_rational().and_then(|number| number.to_i64()?.try_into().ok());
    }

    pub(super) fn latest_answer(&self) -> Option<Branch> {
        self.answers.get(self.latest?).cloned()
    }

    pub(super) fn furthest_attempts(&self) -> Vec<Branch> {
        let mut attempts: Vec<Branch> = self.attempts.iter().chain(self.path.last()).cloned().collect();
        attempts.sort_by_key(|branch| std::cmp::Reverse(branch.0.length));
        attempts
    }
}

impl Branch {
    /// The entries, oldest first.
    pub(super) fn entries(&self) -> Vec<&Entry> {
        let mut entries: Vec<_> = std::iter::successors(Some(self), |branch| branch.0.before.as_ref())
            .map(|branch| &branch.0.entry)
            .collect();
        entries.reverse();
        entries
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut next = self.before.take();
        while let Some(mut node) = next.and_then(|branch| Arc::into_inner(branch.0)) {
            next = node.before.take();
        }
    }
}
