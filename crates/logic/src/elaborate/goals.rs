//! Goals: the connectives of the logic, and Prolog's control.

use harrop_syntax::{self as syntax, Dialect, Span, TermKind};

use super::forms::{Form, conjuncts, disjuncts, is_variable, unqualified};
use super::terms::Reading;
use super::{Elaborator, describe};
use crate::{Argument, Atom, Binder, Formula, Goal, Sort, Term};

impl Elaborator<'_> {
    pub(super) fn goal(&mut self, term: &syntax::Term) -> Goal {
        self.nested(term.span, |this| this.goal_here(unqualified(term))).unwrap_or(Goal::TRUE)
    }

    fn goal_here(&mut self, term: &syntax::Term) -> Goal {
        let span = term.span;
        let fail = || Goal::Constraint(Formula::False, span);
        match self.notation.split(term) {
            (Form::Call, _) => self.call(term),
            (Form::True, _) => Goal::TRUE,
            (Form::Cut, _) => Goal::Cut(span),
            (Form::And, _) => all(conjuncts(term).map(|part| self.goal(part))),
            (Form::Or, _) => self.choice(term),
            (Form::IfThen { soft }, [condition, then]) => {
                branch(self.goal(condition), self.goal(then), fail(), soft, condition.span)
            }
            (Form::Unprovable, [inner]) => branch(self.goal(inner), fail(), Goal::TRUE, false, inner.span),
            (Form::NotUnifiable, [left, right]) => {
                branch(Goal::Constraint(self.equation(left, right), span), fail(), Goal::TRUE, false, span)
            }
            (Form::Implies, [assumption, goal]) => self.hypothetical(assumption, goal, span),
            (Form::Braces, [inner]) => self.braces(inner, span),
            (Form::Exists, [bound, body]) => {
                let (binders, body) = self.quantified(bound, false, |this| this.goal(body));
                exists(binders, body)
            }
            (Form::Forall, [bound, body]) => match self.quantified(bound, true, |this| this.goal(body)) {
                (binders, body) if binders.is_empty() => body,
                (binders, body) => Goal::Forall(binders, span, Box::new(body)),
            },
            (Form::Not, [inner]) if !self.is_constraint(inner) => {
                let (locals, goal) = self.with_locals(|this| this.goal(inner));
                let binders = locals.into_iter().map(|var| Binder { var, sort: Sort::Term }).collect();
                Goal::Not(Box::new(exists(binders, goal)), span)
            }
            (Form::Rule, _) => {
                self.error("a rule is not a goal", span, "to assume it, write `(Head :- Body) => Goal`");
                Goal::TRUE
            }
            _ => Goal::Constraint(self.formula(term), span),
        }
    }

    fn call(&mut self, term: &syntax::Term) -> Goal {
        match &term.kind {
            TermKind::Var(_) => call("call", vec![self.term(term)], term.span),
            TermKind::Atom(name) => call(name.clone(), Vec::new(), term.span),
            TermKind::Compound(name, arguments) => self
                .meta(name, arguments, term.span)
                .unwrap_or_else(|| call(name.clone(), self.call_arguments(name, arguments), term.span)),
            // A list of files loads them.
            TermKind::List(..) => call("[|]", self.read(term, Reading::Data).arguments().to_vec(), term.span),
            _ => {
                let help = "a goal is a constraint, or a call such as `p` or `p(X)`";
                self.error(format!("{} is not a goal", describe(term)), term.span, help);
                Goal::TRUE
            }
        }
    }

    /// A run of `;`. An `->` in it takes all that follows as its else branch.
    fn choice(&mut self, mut term: &syntax::Term) -> Goal {
        let mut alternatives = Vec::new();
        while let (Form::Or, [first, rest]) = self.notation.split(term) {
            if let (Form::IfThen { soft }, [condition, then]) = self.notation.split(first) {
                alternatives.push(branch(self.goal(condition), self.goal(then), self.goal(rest), soft, condition.span));
                return any(alternatives);
            }
            alternatives.push(self.goal(first));
            term = rest;
        }
        alternatives.push(self.goal(term));
        any(alternatives)
    }

    fn hypothetical(&mut self, assumption: &syntax::Term, goal: &syntax::Term, span: Span) -> Goal {
        if self.is_partly_unknown(assumption) {
            return call("$assume", vec![self.deferred_assumption(assumption), self.deferred_goal(goal)], span);
        }
        let (constraint, clauses) = self.assumptions(assumption);
        let mut goal = self.goal(goal);
        if !clauses.is_empty() {
            goal = Goal::Assume(clauses, Box::new(goal));
        }
        if constraint == Formula::True { goal } else { Goal::Suppose(constraint, assumption.span, Box::new(goal)) }
    }

    fn braces(&mut self, inner: &syntax::Term, span: Span) -> Goal {
        self.in_braces(|inside| {
            if inside.notation.dialect == Dialect::Prolog {
                Goal::Meta("{}".into(), vec![Argument::Goal(Vec::new(), inside.posted(inner))], span)
            } else if inside.has_unknown_constraint(inner) {
                inside.posted(inner)
            } else {
                Goal::Constraint(inside.formula(inner), span)
            }
        })
    }

    /// The inside of braces, part by part. In Prolog a `;` among the parts is a choice, as it is in clpq.
    fn posted(&mut self, term: &syntax::Term) -> Goal {
        let goal = self.nested(term.span, |this| match this.notation.split(term).0 {
            Form::And => all(conjuncts(term).map(|part| this.posted(part))),
            Form::Or if this.notation.dialect == Dialect::Prolog => any(disjuncts(term).map(|part| this.posted(part))),
            _ if is_variable(term) => call("$post", vec![this.term(term)], term.span),
            _ if this.has_unknown_constraint(term) => call("$post", vec![this.deferred_goal(term)], term.span),
            _ => Goal::Constraint(this.formula(term), term.span),
        });
        goal.unwrap_or(Goal::TRUE)
    }
}

/// A flat conjunction.
pub(super) fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
    let mut flat = Vec::new();
    for goal in goals {
        match goal {
            Goal::And(inner) => flat.extend(inner),
            other => flat.push(other),
        }
    }
    if flat.len() == 1 { flat.remove(0) } else { Goal::And(flat) }
}

/// A flat choice among at least one goal.
fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
    let mut flat = Vec::new();
    for goal in goals {
        match goal {
            Goal::Or(inner) => flat.extend(inner),
            other => flat.push(other),
        }
    }
    if flat.len() == 1 { flat.remove(0) } else { Goal::Or(flat) }
}

fn exists(binders: Vec<Binder>, body: Goal) -> Goal {
    if binders.is_empty() { body } else { Goal::Exists(binders, Box::new(body)) }
}

fn branch(condition: Goal, then: Goal, otherwise: Goal, soft: bool, span: Span) -> Goal {
    Goal::Branch { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise), soft, span }
}

fn call(name: impl Into<syntax::Name>, arguments: Vec<Term>, span: Span) -> Goal {
    Goal::Call(Atom { name: name.into(), arguments, span })
}
