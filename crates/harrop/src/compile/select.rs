//! Clause selection for a small static predicate: a tree of tests on the arguments.
//!
//! A test looks at the key of an argument, or is one of the guards that open a clause. Each leaf tries only the clauses
//! that the tests left standing, and drops those after one that is sure to reach its cut. So most deterministic calls
//! make no choice point at all. Tests only ever rule clauses out: each clause's own code is complete.

use rustc_hash::FxHashMap;

use super::code::add;
use super::guards::{Candidate, Guard, Operand, Test};
use super::{Address, Code, Instruction, Register, Switch};
use crate::term::Word;

/// The outcomes of the tests on the way to a node. `None` stands for a test that could not tell.
#[derive(Clone, Default)]
struct Path {
    keys: Vec<(usize, Option<Word>)>,
    tests: Vec<(Test, Option<u8>)>,
}

enum Question {
    Key(usize),
    Guard(Test),
}

struct Selector<'a> {
    code: &'a mut Code,
    arity: Register,
    chains: FxHashMap<Vec<Address>, Address>,
}

/// Emits the selection among the clauses, and gives its address.
pub(super) fn select(code: &mut Code, arity: Register, candidates: &[Candidate]) -> Address {
    let allowance = 64 + 16 * candidates.len();
    Selector { code, arity, chains: FxHashMap::default() }.node(
        candidates.iter().collect(),
        &Path::default(),
        allowance,
    )
}

impl Selector<'_> {
    /// `allowance` bounds the tests below this node.
    fn node(&mut self, mut standing: Vec<&Candidate>, path: &Path, allowance: usize) -> Address {
        if let Some(sure) = standing.iter().position(|candidate| path.commits(candidate)) {
            standing.truncate(sure + 1);
        }
        match (standing.len() > 1 && allowance > 0).then(|| self.question(&standing, path)).flatten() {
            Some(Question::Key(argument)) => self.switch(argument, &standing, path, allowance - 1),
            Some(Question::Guard(test)) => self.test(test, &standing, path, allowance - 1),
            None => self.chain(standing.iter().map(|candidate| candidate.code).collect()),
        }
    }

    /// What is likeliest to tell the clauses apart. Inputs tend to come first, and a variable that a head repeats
    /// tends to be an output.
    fn question(&self, standing: &[&Candidate], path: &Path) -> Option<Question> {
        let arguments = || (0..usize::from(self.arity)).filter(|at| path.keys.iter().all(|(tested, _)| tested != at));
        let keyed = |at: &usize| standing.iter().filter(|candidate| candidate.keys[*at] != Word::NONE).count();
        let tests = || {
            standing
                .iter()
                .flat_map(|candidate| &candidate.guards)
                .map(|guard| guard.test)
                .filter(|test| path.can_test(*test))
        };
        let first = arguments().next().filter(|at| *at == 0 && keyed(at) > 0).map(Question::Key);
        first
            .or_else(|| tests().find(|test| !matches!(test, Test::Identity(..))).map(Question::Guard))
            .or_else(|| arguments().find(|at| keyed(at) == standing.len()).map(Question::Key))
            .or_else(|| arguments().find(|at| standing[0].keys[*at] != Word::NONE).map(Question::Key))
            .or_else(|| tests().next().map(Question::Guard))
            .or_else(|| arguments().find(|at| keyed(at) > 0).map(Question::Key))
    }

    fn switch(&mut self, argument: usize, standing: &[&Candidate], path: &Path, allowance: usize) -> Address {
        let mut keys: Vec<Word> = Vec::new();
        for key in standing.iter().map(|candidate| candidate.keys[argument]) {
            if key != Word::NONE && !keys.contains(&key) {
                keys.push(key);
            }
        }
        let mut branch = |key: Option<Word>, share: usize| {
            let fits = |own: Word| key.is_none_or(|key| own == Word::NONE || own == key);
            let mut path = path.clone();
            path.keys.push((argument, key));
            self.node(standing.iter().copied().filter(|c| fits(c.keys[argument])).collect(), &path, allowance / share)
        };
        let cases: Box<[_]> = keys.iter().map(|key| (*key, branch(Some(*key), keys.len() + 2))).collect();
        let (otherwise, unbound) = (branch(Some(Word::NONE), keys.len() + 2), branch(None, 2));
        let (register, compound) = (argument as Register, cases.iter().rfind(|(key, _)| key.is_compound()).copied());
        let quick = compound.filter(|_| cases.iter().filter(|(key, _)| key.is_compound()).count() == 1);
        let table = Instruction::Switch(register, add(&mut self.code.switches, Switch { cases, otherwise, unbound }));
        let start = self.code.here();
        if let Some((key, matched)) = quick {
            self.code.push(Instruction::SwitchOnFunctor { register, functor: key.functor(), matched, unbound });
        }
        self.code.push(table);
        start
    }

    fn test(&mut self, test: Test, standing: &[&Candidate], path: &Path, allowance: usize) -> Address {
        let outcomes = match test {
            Test::Identity(..) => 2,
            Test::Order(..) => 3,
            Test::Kind(_) => 4,
        };
        let mut branch = |outcome: Option<u8>| {
            let mut path = path.clone();
            path.tests.push((test, outcome));
            self.node(standing.iter().copied().filter(|c| !path.rules_out(c)).collect(), &path, allowance / 3)
        };
        let mut targets = [branch(None); 5];
        (0..outcomes).for_each(|outcome| targets[outcome] = branch(Some(1 << outcome)));
        let (start, table, spare) = (self.code.here(), add(&mut self.code.outcomes, targets), self.arity);
        let instruction = match test {
            Test::Order(left, Operand::Constant(right))
                if let Some(Ok(right)) = right.as_integer().map(i32::try_from) =>
            {
                Instruction::OrderConstant(self.fetch(left, spare), right, table)
            }
            Test::Order(left, right) => {
                Instruction::Order(self.fetch(left, spare), self.fetch(right, spare + 1), table)
            }
            Test::Identity(left, right) => {
                Instruction::Identity(self.fetch(left, spare), self.fetch(right, spare + 1), table)
            }
            Test::Kind(operand) => Instruction::Kind(self.fetch(operand, spare), table),
        };
        self.code.push(instruction);
        start
    }

    fn fetch(&mut self, operand: Operand, target: Register) -> Register {
        self.code.push(match operand {
            Operand::Argument(at) => return at as Register,
            Operand::Child(at, index) => Instruction::Peek { target, compound: at as Register, index: index as u16 },
            Operand::Constant(value) => Instruction::PutConstant(target, value),
        });
        target
    }

    fn chain(&mut self, clauses: Vec<Address>) -> Address {
        let [first, middle @ .., last] = &clauses[..] else { return clauses.first().copied().unwrap_or(Code::FAIL) };
        *self.chains.entry(clauses.clone()).or_insert_with(|| {
            let start = self.code.push(Instruction::Try(self.arity, *first));
            middle.iter().for_each(|clause| _ = self.code.push(Instruction::Retry(*clause)));
            self.code.push(Instruction::Trust(*last));
            start
        })
    }
}

impl Path {
    fn key(&self, argument: usize) -> Option<Word> {
        self.keys.iter().find(|(tested, _)| *tested == argument).and_then(|(_, key)| *key)
    }

    /// A child can be read once its parent is known to have the clause's own functor.
    fn can_test(&self, test: Test) -> bool {
        let (Test::Order(left, right) | Test::Identity(left, right) | Test::Kind(left @ right)) = test;
        let readable = |operand| !matches!(operand, Operand::Child(at, _) if self.key(at).is_none());
        readable(left) && readable(right) && self.tests.iter().all(|(tested, _)| *tested != test)
    }

    fn outcome(&self, test: Test) -> Option<u8> {
        self.tests.iter().find(|(tested, _)| *tested == test).and_then(|(_, outcome)| *outcome)
    }

    /// Whether the head and these guards are known to go through without binding anything.
    fn passes(&self, candidate: &Candidate, guards: &[Guard]) -> bool {
        let matched = |(at, key): (usize, &Word)| *key == Word::NONE || self.key(at) == Some(*key);
        let held = |guard: &Guard| self.outcome(guard.test).is_some_and(|bit| guard.accept & bit != 0);
        candidate.transparent && candidate.keys.iter().enumerate().all(matched) && guards.iter().all(held)
    }

    fn rules_out(&self, candidate: &Candidate) -> bool {
        candidate.guards.iter().enumerate().any(|(at, guard)| match (guard.test, self.outcome(guard.test)) {
            // Of all outcomes, only "a variable" can change before the guard is reached.
            (Test::Kind(_), Some(1)) => guard.accept & 1 == 0 && self.passes(candidate, &candidate.guards[..at]),
            (_, outcome) => outcome.is_some_and(|bit| guard.accept & bit == 0),
        })
    }

    fn commits(&self, candidate: &Candidate) -> bool {
        candidate.commits && self.passes(candidate, &candidate.guards)
    }
}
