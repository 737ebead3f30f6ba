//! Goals that stay data until they are called: the body of an asserted rule or of a lambda, or a `=>` with an unknown left.
//!
//! At run time a `_` is a variable like any other, so where it is local that has to be spelt out now: `X \= f(_)`
//! becomes `not(exists([A], X = f(A)))`.

use harrop_algebra::grow;
use harrop_syntax as syntax;

use super::Elaborator;
use super::constraints::name_of;
use super::forms::Form;
use super::meta::is_goal_argument;
use super::terms::Reading;
use crate::{Arguments, Function, Term, Var};

impl Elaborator<'_> {
    pub(super) fn deferred_goal(&mut self, term: &syntax::Term) -> Term {
        let rebuilt = |arguments: Arguments| Term::Tree(name_of(term), arguments);
        grow(|| match self.notation.split(term) {
            (Form::NotEqual, _) => match self.with_locals(|this| this.read(term, Reading::Deferred)) {
                (locals, same) if locals.is_empty() => same,
                (locals, sides) => Term::tree("not", [exists(locals, Term::tree("=", sides.arguments().to_vec()))]),
            },
            (Form::Not, [inner]) => rebuilt([self.deferred_closed(inner)].into()),
            (Form::Implies, [left, goal]) => rebuilt([self.deferred_assumption(left), self.deferred_goal(goal)].into()),
            (Form::Rule | Form::Exists | Form::Forall, [first, goal]) => {
                rebuilt([self.read(first, Reading::Deferred), self.deferred_goal(goal)].into())
            }
            (Form::Braces, [inner]) => rebuilt([self.in_braces(|inside| inside.deferred_goal(inner))].into()),
            (Form::And | Form::Or | Form::IfThen { .. } | Form::Unprovable, goals) => {
                rebuilt(goals.iter().map(|goal| self.deferred_goal(goal)).collect())
            }
            (Form::Call, arguments)
                if (0..arguments.len()).any(|at| is_goal_argument(term, at, self.notation.dialect)) =>
            {
                let dialect = self.notation.dialect;
                let arguments = arguments.iter().enumerate().map(|(at, argument)| {
                    if is_goal_argument(term, at, dialect) {
                        self.deferred_goal(argument)
                    } else {
                        self.read(argument, Reading::Deferred)
                    }
                });
                rebuilt(arguments.collect())
            }
            _ => self.read(term, Reading::Deferred),
        })
    }

    /// The arguments of a call that is built at run time are values. Where some are still arithmetic, the body goes
    /// inside `'$written'/1`, which the engine elaborates as a whole.
    pub(super) fn lambda_body(&mut self, term: &syntax::Term) -> Term {
        let is_arithmetic = |term: &syntax::Term| {
            term.functor().is_some_and(|(name, operands)| Function::arithmetic(name, operands.len()).is_some())
        };
        let body = self.deferred_goal(term);
        let is_lambda = matches!(term.functor(), Some((">>", _)));
        if self.notation.arithmetic() && !is_lambda && term.subterms().any(is_arithmetic) {
            Term::tree("$written", [body])
        } else {
            body
        }
    }

    /// The left of `=>`.
    pub(super) fn deferred_assumption(&mut self, term: &syntax::Term) -> Term {
        match self.notation.split(term) {
            (Form::And, parts) => {
                grow(|| Term::tree(",", parts.iter().map(|part| self.deferred_assumption(part)).collect::<Arguments>()))
            }
            _ if self.is_constraint(term) && self.notation.constraints => self.deferred_closed(term),
            (Form::Braces, [inner]) if self.is_constraint(term) => {
                Term::tree("{}", [self.in_braces(|inside| inside.deferred_closed(inner))])
            }
            // The `=>` of an assumed clause has a goal on its left, and no assumption.
            (Form::Implies, [goal, head]) => {
                grow(|| Term::tree("=>", [self.deferred_goal(goal), self.deferred_assumption(head)]))
            }
            (Form::Forall, [bound, inner]) => {
                grow(|| Term::tree("forall", [self.read(bound, Reading::Deferred), self.deferred_assumption(inner)]))
            }
            _ => self.deferred_goal(term),
        }
    }

    fn deferred_closed(&mut self, term: &syntax::Term) -> Term {
        let (locals, goal) = self.with_locals(|this| this.deferred_goal(term));
        if locals.is_empty() { goal } else { exists(locals, goal) }
    }
}

fn exists(locals: Vec<Var>, goal: Term) -> Term {
    Term::tree("exists", [Term::list(locals.into_iter().map(Term::Var).collect()), goal])
}
