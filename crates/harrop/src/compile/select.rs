//! Clause selection for a small static predicate: a tree of tests on the arguments.
//!
//! A test looks at the key of an argument, or orders two small integers that a clause's opening guards compare. Each
//! leaf tries only the clauses that the tests left standing, and drops those after one that is sure to reach its cut.
//! So most deterministic calls make no choice point at all. Tests only ever rule clauses out: each clause's own code
//! is complete.

use harrop_logic::{Clause, Formula, Goal, Term, Var};
use rustc_hash::FxHashMap;

use super::arithmetic::{accepted, small_integer};
use super::code::add;
use super::{Address, Code, Instruction, Register, Switch};
use crate::evaluate::comparison;
use crate::machine::Machine;
use crate::term::Word;

/// What selection knows of a clause.
pub(super) struct Candidate {
    pub(super) code: Address,
    pub(super) keys: Vec<Word>,
    pub(super) guards: Vec<Guard>,
    /// The clause reaches a cut whenever its keys match and its guards hold.
    pub(super) commits: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guard {
    operands: (Operand, Operand),
    accept: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Operand {
    Argument(usize),
    /// An argument of an argument.
    Child(usize, usize),
    Constant(i32),
}

/// The outcomes of the tests on the way to a node. `None` stands for a test that could not tell.
#[derive(Clone, Default)]
struct Path {
    keys: Vec<(usize, Option<Word>)>,
    orders: Vec<((Operand, Operand), Option<u8>)>,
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
        if standing.len() > 1 && allowance > 0 {
            let untested = |at: &usize| path.keys.iter().all(|(tested, _)| tested != at);
            let keyed = |at: &usize| standing.iter().any(|candidate| candidate.keys[*at] != Word::NONE);
            let first_keyed = |at: &usize| standing[0].keys[*at] != Word::NONE;
            let arguments = || (0..usize::from(self.arity)).filter(untested);
            let mut guards = standing.iter().flat_map(|candidate| &candidate.guards).map(|guard| guard.operands);
            let order = guards.find(|operands| path.can_order(*operands));
            // An argument that all clauses have keys for is most likely an input.
            let input = arguments().find(|at| standing.iter().all(|candidate| candidate.keys[*at] != Word::NONE));
            let first = arguments().next().filter(|at| *at == 0 && keyed(at));
            match (first.or(input.filter(|_| order.is_none())), order) {
                (Some(argument), _) => return self.switch(argument, &standing, path, allowance - 1),
                (None, Some(operands)) => return self.order(operands, &standing, path, allowance - 1),
                (None, None) => {
                    if let Some(argument) = arguments().find(first_keyed).or_else(|| arguments().find(keyed)) {
                        return self.switch(argument, &standing, path, allowance - 1);
                    }
                }
            }
        }
        self.chain(standing.iter().map(|candidate| candidate.code).collect())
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
            self.code.push(Instruction::SwitchOnFunctor {
                register,
                otherwise: 1,
                functor: key.functor(),
                matched,
                unbound,
            });
        }
        self.code.push(table);
        start
    }

    fn order(
        &mut self,
        operands: (Operand, Operand),
        standing: &[&Candidate],
        path: &Path,
        allowance: usize,
    ) -> Address {
        let targets = [Some(1), Some(2), Some(4), None].map(|outcome: Option<u8>| {
            let holds = |guard: &Guard| guard.operands != operands || outcome.is_none_or(|bit| guard.accept & bit != 0);
            let mut path = path.clone();
            path.orders.push((operands, outcome));
            self.node(standing.iter().copied().filter(|c| c.guards.iter().all(holds)).collect(), &path, allowance / 3)
        });
        let (start, table) = (self.code.here(), add(&mut self.code.orders, targets));
        let left = self.fetch(operands.0, self.arity);
        let test = match operands.1 {
            Operand::Constant(right) => Instruction::OrderConstant(left, right, table),
            right => Instruction::Order(left, self.fetch(right, self.arity + 1), table),
        };
        self.code.push(test);
        start
    }

    fn fetch(&mut self, operand: Operand, target: Register) -> Register {
        self.code.push(match operand {
            Operand::Argument(at) => return at as Register,
            Operand::Child(at, index) => Instruction::Peek { target, compound: at as Register, index: index as u16 },
            Operand::Constant(value) => {
                Instruction::PutConstant(target, Word::integer(value.into()).unwrap_or(Word::NONE))
            }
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
    fn can_order(&self, operands: (Operand, Operand)) -> bool {
        let readable = |operand| !matches!(operand, Operand::Child(at, _) if self.key(at).is_none());
        readable(operands.0) && readable(operands.1) && self.orders.iter().all(|(tested, _)| *tested != operands)
    }

    fn commits(&self, candidate: &Candidate) -> bool {
        let matched = |(at, key): (usize, &Word)| *key == Word::NONE || self.key(at) == Some(*key);
        let held =
            |guard: &Guard| self.orders.iter().any(|(tested, outcome)| *tested == guard.operands && outcome.is_some());
        candidate.commits && candidate.keys.iter().enumerate().all(matched) && candidate.guards.iter().all(held)
    }
}

impl Machine {
    /// Reads the keys and the guards off a clause's head and the goals that open its body.
    pub(super) fn candidate(&mut self, clause: &Clause, code: Address) -> Candidate {
        let arguments = &clause.head.arguments;
        let mut candidate =
            Candidate { code, keys: vec![Word::NONE; arguments.len()], guards: Vec::new(), commits: true };
        let mut places = FxHashMap::default();
        for (at, argument) in arguments.iter().enumerate() {
            if let Term::Var(var) = argument {
                candidate.commits &= *places.entry(*var).or_insert(Operand::Argument(at)) == Operand::Argument(at);
            }
        }
        for (at, argument) in arguments.iter().enumerate().filter(|(_, term)| !matches!(term, Term::Var(_))) {
            self.note_pattern(&mut candidate, &mut places, at, argument);
        }
        let mut pending = vec![&clause.body];
        while let Some(goal) = pending.pop() {
            let understood = match goal {
                Goal::Cut(_) => return candidate,
                Goal::And(goals) => {
                    pending.extend(goals.iter().rev());
                    true
                }
                Goal::Meta(name, ..) if &**name == "{}" => {
                    // In braces an equation may evaluate either side, so only comparisons tell anything.
                    let inside = goal.children().into_iter().flat_map(|goal| match goal {
                        Goal::And(goals) => goals.iter().collect(),
                        goal => vec![goal],
                    });
                    inside.into_iter().all(|goal| match goal {
                        Goal::Constraint(formula, _) => {
                            formula.conjuncts().iter().all(|part| candidate.note_guard(part, &places))
                        }
                        _ => false,
                    })
                }
                Goal::Constraint(formula, _) => formula.conjuncts().iter().all(|part| {
                    self.note_equation(&mut candidate, &mut places, part) || candidate.note_guard(part, &places)
                }),
                Goal::Call(atom) => match (comparison(&atom.name), &atom.arguments[..]) {
                    (Some(relation), [left, right]) => {
                        candidate.note_comparison(accepted(relation), left, right, &places)
                    }
                    _ => false,
                },
                _ => false,
            };
            if !understood {
                break;
            }
        }
        Candidate { commits: false, ..candidate }
    }

    fn note_pattern(
        &mut self,
        candidate: &mut Candidate,
        places: &mut FxHashMap<Var, Operand>,
        at: usize,
        term: &Term,
    ) {
        let key = self.key_of(term);
        candidate.keys[at] = key;
        // A blob's key is only a hash.
        candidate.commits &= key != Word::NONE && !key.is_blob();
        for (index, child) in term.arguments().iter().enumerate().filter(|_| key != Word::NONE) {
            let place = Operand::Child(at, index);
            candidate.commits &= index <= u16::MAX.into()
                && matches!(child, Term::Var(var) if *places.entry(*var).or_insert(place) == place);
        }
    }

    /// `Argument = Pattern` at the start of a body is as good as the pattern in the head.
    fn note_equation(
        &mut self,
        candidate: &mut Candidate,
        places: &mut FxHashMap<Var, Operand>,
        formula: &Formula,
    ) -> bool {
        let (Formula::Equal(Term::Var(var), pattern) | Formula::Equal(pattern, Term::Var(var))) = formula else {
            return false;
        };
        match places.get(var) {
            Some(&Operand::Argument(at))
                if candidate.keys[at] == Word::NONE && !matches!(pattern, Term::Var(_) | Term::Apply(..)) =>
            {
                self.note_pattern(candidate, places, at, pattern);
                true
            }
            _ => false,
        }
    }
}

impl Candidate {
    fn note_guard(&mut self, formula: &Formula, places: &FxHashMap<Var, Operand>) -> bool {
        match formula {
            Formula::Compare(relation, left, right) => self.note_comparison(accepted(*relation), left, right, places),
            Formula::Equal(left, right) => self.note_comparison(0b010, left, right, places),
            Formula::Not(inner) if let Formula::Equal(left, right) = &**inner => {
                self.note_comparison(0b101, left, right, places)
            }
            _ => false,
        }
    }

    fn note_comparison(&mut self, accept: u8, left: &Term, right: &Term, places: &FxHashMap<Var, Operand>) -> bool {
        let operand = |term: &Term| match term {
            Term::Var(var) => places.get(var).copied(),
            _ => i32::try_from(small_integer(term)?).ok().map(Operand::Constant),
        };
        let (Some(left), Some(right)) = (operand(left), operand(right)) else { return false };
        let flipped = accept & 2 | (accept & 1) << 2 | accept >> 2;
        let (operands, accept) = if left <= right { ((left, right), accept) } else { ((right, left), flipped) };
        self.guards.push(Guard { operands, accept });
        true
    }
}
