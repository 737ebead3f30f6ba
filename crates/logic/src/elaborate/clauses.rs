//! Definite clauses, of a program or on the left of `=>`.
//!
//! A clause is a tree of conjunctions, quantifiers and implications with heads at its leaves. Each head becomes one
//! clause, which takes its variables and its body from the path that leads to it:
//!
//! ```text
//! forall(X, (p(X), (q(X) => r(X))))    gives    forall(X1, p(X1))    and    forall(X2, (r(X2) :- q(X2)))
//! ```

use harrop_syntax::{self as syntax, Dialect, Span, TermKind};

use super::constraints::for_all;
use super::forms::{Form, conjuncts, disjuncts, is_variable, unqualified};
use super::goals::all;
use super::{Elaborator, describe};
use crate::{Atom, Clause, Formula, Goal, Sort, Term};

/// A step on the path from a clause to one of its heads.
#[derive(Clone, Copy)]
enum Step<'t> {
    /// The first argument of a `forall`.
    Forall(&'t syntax::Term),
    Premise(&'t syntax::Term),
}

#[derive(Default)]
struct Walk<'t> {
    /// Whether this is the left of `=>`, where constraints may stand among the clauses.
    assumed: bool,
    path: Vec<Step<'t>>,
    clauses: Vec<Clause>,
    constraints: Vec<Formula>,
}

impl Elaborator<'_> {
    pub(super) fn program_clauses(&mut self, term: &syntax::Term) -> Vec<Clause> {
        let term = unqualified(term);
        if self.notation.dialect == Dialect::Prolog && self.is_prolog_misfit(term) {
            return Vec::new();
        }
        let mut walk = Walk::default();
        self.definite_here(term, term.span, &mut walk);
        if self.scopes.has_variables() {
            for clause in &mut walk.clauses {
                clause.variables.extend(clause.free_variables());
            }
        }
        walk.clauses
    }

    /// Reports the sentences of a Prolog file that would be clauses in Harrop, and mean something else there.
    fn is_prolog_misfit(&mut self, term: &syntax::Term) -> bool {
        // As `=>` binds more tightly than `;`, the body of such a rule may have captured it.
        let first = disjuncts(term).next().unwrap_or(term);
        if self.notation.split(first).0 == Form::Implies {
            let message = "`=>` is implication in Harrop, so `Head => Body` is not a rule (single-sided unification)";
            self.error(message, first.span, "write `Head :- Guard, !, Body`");
        } else if self.notation.split(term).0 == Form::And {
            self.error("a conjunction is not a clause", term.span, "a comma may stand where a full stop was meant");
        }
        !self.errors.is_empty()
    }

    /// The left of `=>`: all its constraints as one, and its clauses.
    pub(super) fn assumptions(&mut self, term: &syntax::Term) -> (Formula, Vec<Clause>) {
        let mut walk = Walk { assumed: true, ..Walk::default() };
        self.definite(term, term.span, &mut walk);
        (Formula::and(walk.constraints), walk.clauses)
    }

    /// Whether a variable stands for a clause, a head or a constraint of an assumption.
    pub(super) fn is_partly_unknown(&self, assumption: &syntax::Term) -> bool {
        let mut pending = vec![assumption];
        while let Some(term) = pending.pop().map(unqualified) {
            match self.notation.in_braces().split(term) {
                (Form::And | Form::Or | Form::Braces, parts) => pending.extend(parts),
                (Form::Forall | Form::Implies, [_, head]) | (Form::Rule, [head, _]) => pending.push(head),
                _ if is_variable(term) => return true,
                _ => {}
            }
        }
        false
    }

    /// `span` is that of the whole clause to which `term` belongs.
    fn definite<'t>(&mut self, term: &'t syntax::Term, span: Span, walk: &mut Walk<'t>) {
        self.nested(term.span, |this| this.definite_here(unqualified(term), span, walk));
    }

    fn definite_here<'t>(&mut self, term: &'t syntax::Term, span: Span, walk: &mut Walk<'t>) {
        let unconditional = walk.assumed && walk.path.iter().all(|step| matches!(step, Step::Forall(_)));
        let (step, inner) = match self.notation.split(term) {
            (Form::And, _) => {
                for part in conjuncts(term) {
                    self.definite(part, if walk.path.is_empty() { part.span } else { span }, walk);
                }
                return;
            }
            _ if unconditional && self.is_constraint(term) => {
                let constraint = self.closed(|this| this.assumed_constraint(&walk.path, term));
                return walk.constraints.push(constraint);
            }
            (Form::Rule, [head, body]) if self.notation.split(head).0 == Form::And => {
                let help = "a comma may stand for a full stop; among assumptions, put each rule in parentheses";
                return self.error("a rule has one head, and this is a conjunction", head.span.to(body.span), help);
            }
            (Form::Rule, [head, body]) | (Form::Implies, [body, head]) => (Step::Premise(body), head),
            (Form::Forall, [bound, inner]) => (Step::Forall(bound), inner),
            (Form::Call, [bound, inner]) if walk.assumed && matches!(term.functor(), Some(("forall", _))) => {
                (Step::Forall(bound), inner)
            }
            _ => {
                let clause = self.clause(&walk.path, term, span, walk.assumed);
                return walk.clauses.extend(clause);
            }
        };
        walk.path.push(step);
        self.definite(inner, span, walk);
        walk.path.pop();
    }

    /// A constraint among assumed clauses, under the quantifiers that it shares with them.
    fn assumed_constraint(&mut self, path: &[Step], term: &syntax::Term) -> Formula {
        let bounds = path.iter().filter_map(|step| if let Step::Forall(bound) = step { Some(bound) } else { None });
        let quantifiers: Vec<_> = bounds.map(|bound| self.open(bound)).collect();
        let formula = self.formula(term);
        quantifiers.into_iter().rev().fold(formula, |body, open| for_all(&self.scopes.close(open, true), body))
    }

    fn clause(&mut self, path: &[Step], head: &syntax::Term, span: Span, assumed: bool) -> Option<Clause> {
        let (mut quantifiers, mut premises) = (Vec::new(), Vec::new());
        for step in path {
            match step {
                Step::Forall(bound) => quantifiers.push(self.open(bound)),
                Step::Premise(premise) => premises.push(self.goal(premise)),
            }
        }
        let head = self.head(head, assumed);
        let mut binders: Vec<_> = quantifiers.into_iter().rev().map(|open| self.scopes.close(open, false)).collect();
        binders.reverse();
        let binders = binders.concat();
        let real = binders.iter().filter(|binder| binder.sort == Sort::Real);
        let body = all(real.map(|binder| Goal::Constraint(Formula::Real(Term::Var(binder.var)), span)).chain(premises));
        Some(Clause { variables: binders.iter().map(|binder| binder.var).collect(), head: head?, body, span })
    }

    fn head(&mut self, term: &syntax::Term, assumed: bool) -> Option<Atom> {
        let (form, arguments) = self.notation.split(term);
        let braced = self.notation.in_braces().split(term).0;
        let (message, help) = match (&term.kind, form) {
            (_, Form::Or) if assumed => (
                "a disjunction on the left of `=>` may join constraints only".into(),
                "prove the goal under each assumption: write `(A => G), (B => G)`",
            ),
            (_, Form::Or) => ("a disjunction is not a clause".into(), "a `;` belongs in the body, after `:-`"),
            (_, Form::Exists) => {
                ("`exists` cannot stand over a clause".into(), "write `forall(X, D => G)` for `exists(X, D) => G`")
            }
            (_, Form::Call | Form::NotUnifiable) if assumed && matches!(braced, Form::Compare(_) | Form::NotEqual) => {
                (format!("{} is a test, and cannot be assumed", describe(term)), "put a constraint in braces")
            }
            (TermKind::Atom(name) | TermKind::Compound(name, _), Form::Call) => {
                return Some(Atom { name: name.clone(), arguments: self.terms(arguments), span: term.span });
            }
            (_, Form::Call) => (
                format!("{} cannot be the head of a clause", describe(term)),
                "a head is a name such as `p` or `p(X)`, which starts with a small letter",
            ),
            (_, Form::Not | Form::Unprovable) if assumed => (
                "only the negation of a constraint can be assumed".into(),
                "a clause can add facts, but not remove any",
            ),
            _ => (
                format!("{} is a connective or a constraint, and cannot be redefined", describe(term)),
                "choose another name for the head, or move this to the body",
            ),
        };
        self.error(message, term.span, help);
        None
    }
}
