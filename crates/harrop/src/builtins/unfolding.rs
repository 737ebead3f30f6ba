//! The clauses of a Harrop file as `clause/2` shows them.
//!
//! A term has no place for arithmetic that is still to be done, so `p(X + 1)` is shown as `Z = X + 1, p(Z)`. That is
//! what it means, and an interpreter that matches heads and calls the rest then gives the program's own answers.

use harrop_algebra::grow;
use harrop_logic::{Context, Function, Term, Var, is_connective};
use harrop_syntax::Dialect;

use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

struct Unfolding<'a> {
    machine: &'a Machine,
    variables: u32,
    /// The equations that have to come before the goal at hand.
    equations: Vec<Term>,
}

impl Machine {
    /// A head and a body with an equation for each piece of arithmetic in the arguments of the head and the calls.
    pub(super) fn unfolded(&mut self, head: Word, body: Word) -> Outcome<(Word, Word)> {
        let mut reading = Reading::default();
        let [head, body] = [head, body].map(|term| reading.term(&self.heap, term, &self.budget));
        let mut unfolding = Unfolding { machine: self, variables: reading.slots.len() as u32, equations: Vec::new() };
        let (head, body) = (unfolding.inside(&head?), body?);
        let mut goals = std::mem::take(&mut unfolding.equations);
        goals.extend((goals.is_empty() || body != Term::atom("true")).then(|| unfolding.goal(&body)));
        let body = conjunction(goals);
        Ok((self.heap.build(&head, &mut reading.slots), self.heap.build(&body, &mut reading.slots)))
    }
}

impl Unfolding<'_> {
    fn goal(&mut self, goal: &Term) -> Term {
        let Term::Tree(name, arguments) = goal else { return goal.clone() };
        let context = Context { dialect: Dialect::Harrop, system: &*self.machine.system };
        let plain = match (&**name, arguments.len()) {
            ("," | ";" | "->" | "*->", 2) | ("\\+", 1) => {
                return goal.with_arguments(grow(|| arguments.iter().map(|part| self.goal(part)).collect::<Vec<_>>()));
            }
            ("=", 2) => {
                let side = |side: &Term| if is_arithmetic(side) { side.clone() } else { self.inside(side) };
                goal.with_arguments(arguments.iter().map(side).collect::<Vec<_>>())
            }
            (name, arity) if self.machine.is_defined_by_program(name, arity) => self.inside(goal),
            (name, arity) if name == "is" || is_connective(name, arity, &context) => return goal.clone(),
            // A library predicate may take goals or expressions, so its call is read as a whole when it is made.
            _ if goal.subterms().any(is_arithmetic) => Term::tree("exists", [Term::atom("[]"), goal.clone()]),
            _ => goal.clone(),
        };
        conjunction(self.equations.drain(..).chain([plain]).collect())
    }

    fn inside(&mut self, term: &Term) -> Term {
        let named = |argument: &Term| {
            if !is_arithmetic(argument) {
                return grow(|| self.inside(argument));
            }
            self.variables += 1;
            self.equations.push(Term::tree("=", [Var(self.variables - 1).into(), argument.clone()]));
            Var(self.variables - 1).into()
        };
        term.with_arguments(term.arguments().iter().map(named).collect::<Vec<_>>())
    }
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(term, Term::Tree(name, operands) if Function::arithmetic(name, operands.len()).is_some())
}

fn conjunction(goals: Vec<Term>) -> Term {
    goals.into_iter().rev().reduce(|rest, goal| Term::tree(",", [goal, rest])).unwrap_or_else(|| Term::atom("true"))
}
