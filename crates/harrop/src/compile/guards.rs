//! What can be told about a clause before it runs: the keys of its arguments, and the guards that open its body.

use harrop_logic::{Atom, Clause, Formula, Goal, Term, Var};
use rustc_hash::FxHashMap;

use super::Address;
use super::arithmetic::{accepted, small_integer};
use crate::database::Setting;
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
    /// The keys and the guards are all that could bind a variable before a guard.
    pub(super) transparent: bool,
}

/// A test, and a bit for each of its outcomes that lets the clause go on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guard {
    pub(super) test: Test,
    pub(super) accept: u8,
}

/// Besides its outcomes, each test may find that it cannot tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Test {
    /// Of two small integers: less, equal or greater.
    Order(Operand, Operand),
    /// The same term, or terms that no binding makes equal.
    Identity(Operand, Operand),
    /// A variable without constraints, a small integer, an atom or a compound.
    Kind(Operand),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operand {
    Argument(usize),
    /// An argument of an argument.
    Child(usize, usize),
    Constant(Word),
}

const SAME: u8 = 0b01;
const DIFFERENT: u8 = 0b10;

struct Reader<'a> {
    machine: &'a mut Machine,
    setting: Setting,
    candidate: Candidate,
    /// Where each variable of the head can be read.
    places: FxHashMap<Var, Operand>,
}

impl Machine {
    pub(super) fn candidate(&mut self, clause: &Clause, setting: Setting, code: Address) -> Candidate {
        let arguments = &clause.head.arguments;
        let candidate = Candidate {
            code,
            keys: vec![Word::NONE; arguments.len()],
            guards: Vec::new(),
            commits: false,
            transparent: true,
        };
        let mut reader = Reader { machine: self, setting, candidate, places: FxHashMap::default() };
        let (variables, patterns): (Vec<_>, Vec<_>) =
            arguments.iter().enumerate().partition(|(_, term)| matches!(term, Term::Var(_)));
        variables.into_iter().for_each(|(at, term)| reader.part(Operand::Argument(at), term));
        patterns.into_iter().for_each(|(at, term)| reader.pattern(at, term));
        let mut pending = vec![(&clause.body, false)];
        while let Some((goal, braces)) = pending.pop() {
            match goal {
                Goal::Cut(_) => return Candidate { commits: reader.candidate.transparent, ..reader.candidate },
                Goal::And(goals) => pending.extend(goals.iter().rev().map(|goal| (goal, braces))),
                Goal::Meta(name, ..) if &**name == "{}" => {
                    pending.extend(goal.children().into_iter().map(|goal| (goal, true)))
                }
                _ if reader.goal(goal, braces).is_some() => {}
                _ => break,
            }
        }
        reader.candidate
    }
}

/// A method gives `None` where it meets something that is no guard.
impl Reader<'_> {
    fn pattern(&mut self, at: usize, term: &Term) {
        let key = self.machine.key_of(term);
        self.candidate.keys[at] = key;
        let children = term.arguments().iter().take(if key == Word::NONE { 0 } else { 16 });
        // A blob's key is only a hash.
        self.candidate.transparent &= key != Word::NONE && !key.is_blob() && children.len() == term.arguments().len();
        children.enumerate().for_each(|(index, child)| self.part(Operand::Child(at, index), child));
    }

    fn part(&mut self, place: Operand, term: &Term) {
        match (self.operand(term), term) {
            (Some(other), _) => self.guard(Test::Identity, place, other, [SAME; 2]),
            (None, Term::Var(var)) => _ = self.places.insert(*var, place),
            (None, _) => self.candidate.transparent = false,
        }
    }

    fn goal(&mut self, goal: &Goal, braces: bool) -> Option<()> {
        match goal {
            Goal::Constraint(formula, _) => {
                formula.conjuncts().iter().try_for_each(|part| self.constraint(part, braces))
            }
            Goal::Call(atom) => self.call(atom),
            // Prolog's `\=`.
            Goal::Branch { condition, then, otherwise, .. } => match (&**condition, &**then, &**otherwise) {
                (
                    Goal::Constraint(Formula::Equal(left, right), _),
                    Goal::Constraint(Formula::False, _),
                    Goal::And(none),
                ) if none.is_empty() => self.identity(DIFFERENT, left, right),
                _ => None,
            },
            _ => None,
        }
    }

    /// In braces an equation may evaluate either side, so there only integers tell anything.
    fn constraint(&mut self, formula: &Formula, braces: bool) -> Option<()> {
        match formula {
            Formula::Compare(relation, left, right) => self.order(accepted(*relation), left, right),
            Formula::Equal(left, right) if braces => self.order(0b010, left, right),
            Formula::Equal(left, right) => {
                self.key(left, right).or_else(|| self.key(right, left)).or_else(|| self.identity(SAME, left, right))
            }
            Formula::Not(inner) if !braces && let Formula::Equal(left, right) = &**inner => {
                self.identity(DIFFERENT, left, right)
            }
            _ => None,
        }
    }

    /// `Argument = Pattern` at the start of a body is as good as the pattern in the head.
    fn key(&mut self, argument: &Term, pattern: &Term) -> Option<()> {
        let Operand::Argument(at) = self.operand(argument)? else { return None };
        (self.candidate.keys[at] == Word::NONE && !matches!(pattern, Term::Var(_) | Term::Apply(..)))
            .then(|| self.pattern(at, pattern))
    }

    fn call(&mut self, atom: &Atom) -> Option<()> {
        if let (Some(relation), [left, right]) = (comparison(&atom.name), &atom.arguments[..]) {
            return self.order(accepted(relation), left, right);
        }
        if self.setting != Setting::Library && self.machine.is_defined_by_program(&atom.name, atom.arguments.len()) {
            return None;
        }
        let (accept, term) = match (&*atom.name, &atom.arguments[..]) {
            ("==", [left, right]) => return self.identity(SAME, left, right),
            ("\\==", [left, right]) => return self.identity(DIFFERENT, left, right),
            ("var", [term]) => (0b0001, term),
            ("nonvar", [term]) => (0b1110, term),
            ("integer" | "number", [term]) => (0b0010, term),
            ("atom", [term]) => (0b0100, term),
            ("atomic", [term]) => (0b0110, term),
            ("compound", [term]) => (0b1000, term),
            _ => return None,
        };
        let test = Test::Kind(self.operand(term)?);
        self.candidate.guards.push(Guard { test, accept });
        Some(())
    }

    fn order(&mut self, accept: u8, left: &Term, right: &Term) -> Option<()> {
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        self.guard(Test::Order, left, right, [accept, accept & 2 | (accept & 1) << 2 | accept >> 2]);
        Some(())
    }

    fn identity(&mut self, accept: u8, left: &Term, right: &Term) -> Option<()> {
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        self.guard(Test::Identity, left, right, [accept; 2]);
        Some(())
    }

    /// The operands go in one order, so that clauses share the test. `accept` is for the order given, and for the other.
    fn guard(&mut self, test: fn(Operand, Operand) -> Test, left: Operand, right: Operand, accept: [u8; 2]) {
        let (test, accept) = (test(left.min(right), left.max(right)), accept[usize::from(left > right)]);
        self.candidate.guards.push(Guard { test, accept });
    }

    fn operand(&mut self, term: &Term) -> Option<Operand> {
        match term {
            Term::Var(var) => self.places.get(var).copied(),
            Term::Tree(name, arguments) if arguments.is_empty() => {
                Some(Operand::Constant(self.machine.heap.atom(name)))
            }
            _ => Word::integer(small_integer(term)?).map(Operand::Constant),
        }
    }
}
