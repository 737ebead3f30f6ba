//! Constraints, in which the connectives are classical.

use harrop_algebra::{Relation, grow};
use harrop_syntax::{self as syntax, TermKind, is_chained_comparison};

use super::forms::{Form, comparison, conjuncts, disjuncts, is_variable};
use super::{Elaborator, describe};
use crate::{Binder, Formula, Sort, Term};

impl Elaborator<'_> {
    /// Whether a term is made of constraints alone. Braces are, unless a part of them is yet unknown.
    pub(super) fn is_constraint(&mut self, term: &syntax::Term) -> bool {
        let (form, arguments) = self.notation.split(term);
        match form {
            Form::True | Form::False | Form::Equal | Form::Differ | Form::NotEqual => return true,
            Form::Compare(_) | Form::Real | Form::Relation => return true,
            Form::Braces => return !self.has_unknown_constraint(&arguments[0]),
            Form::And | Form::Or | Form::Implies | Form::Not | Form::Exists | Form::Forall => {}
            _ => return false,
        }
        if let Some(known) = self.constraints.get(&std::ptr::from_ref(term)) {
            return *known;
        }
        let verdict = grow(|| match form {
            Form::And => conjuncts(term).all(|part| self.is_constraint(part)),
            Form::Or => disjuncts(term).all(|part| self.is_constraint(part)),
            Form::Exists | Form::Forall => self.is_constraint(&arguments[1]),
            _ => arguments.iter().all(|part| self.is_constraint(part)),
        });
        self.constraints.insert(term, verdict);
        verdict
    }

    /// Whether a variable stands for a constraint in this inside of braces, which then has to wait until it is reached.
    pub(super) fn has_unknown_constraint(&self, term: &syntax::Term) -> bool {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match self.notation.in_braces().split(term) {
                _ if is_variable(term) => return true,
                (Form::And | Form::Or | Form::Implies | Form::Not | Form::Braces, parts) => pending.extend(parts),
                (Form::Exists | Form::Forall, [_, body]) => pending.push(body),
                _ => {}
            }
        }
        false
    }

    pub(super) fn formula(&mut self, term: &syntax::Term) -> Formula {
        self.nested(term.span, |this| this.formula_here(term)).unwrap_or(Formula::True)
    }

    fn formula_here(&mut self, term: &syntax::Term) -> Formula {
        match self.notation.split(term) {
            (Form::True, _) => Formula::True,
            (Form::False, _) => Formula::False,
            (Form::Equal, [left, right]) => self.equation(left, right),
            (Form::Differ, [left, right]) => self.equation(left, right).negated(),
            (Form::NotEqual, [left, right]) => self.closed(|this| this.equation(left, right)).negated(),
            (Form::Compare(relation), [left, right]) => {
                self.require_arithmetic("a comparison", term.span);
                self.chain(relation, left, right)
            }
            (Form::Real, [operand]) => {
                self.require_arithmetic("`real/1`", term.span);
                Formula::Real(self.term(operand))
            }
            (Form::Relation, arguments) => Formula::Other(name_of(term), self.terms(arguments)),
            (Form::Braces, [inner]) => self.in_braces(|inside| inside.formula(inner)),
            // The parts are gathered first, so that a constant among them does not hide an error in a later one.
            (Form::And, _) => Formula::and(conjuncts(term).map(|part| self.formula(part)).collect::<Vec<_>>()),
            (Form::Or, _) => Formula::or(disjuncts(term).map(|part| self.formula(part)).collect::<Vec<_>>()),
            (Form::Implies, _) => self.implication(term),
            (Form::Not, [inner]) => self.closed(|this| this.formula(inner)).negated(),
            (Form::Exists, [bound, body]) => {
                let (binders, body) = self.quantified(bound, false, |this| this.formula(body));
                let body = Formula::and(sort_conditions(&binders).chain([body]));
                Formula::exists(binders.iter().map(|binder| binder.var).collect(), body)
            }
            (Form::Forall, [bound, body]) => {
                let (binders, body) = self.quantified(bound, true, |this| this.formula(body));
                for_all(&binders, body)
            }
            _ => {
                let help = match term.functor() {
                    Some(("is", [_, _])) => "write `=` in place of `is`",
                    Some(("==" | "\\==", [_, _])) => "write `=` or `\\=`",
                    Some(("\\+", [_])) => "write `not(C)`",
                    Some(("->", [_, _])) => "write `=>` for implication",
                    _ if is_variable(term) => "a variable may stand for a constraint in a goal, not here",
                    _ => "braces hold equations, comparisons and their connectives: call a predicate outside them",
                };
                self.error(format!("{} is not a constraint", describe(term)), term.span, help);
                Formula::True
            }
        }
    }

    /// A constraint with its anonymous variables bound.
    pub(super) fn closed(&mut self, elaborate: impl FnOnce(&mut Self) -> Formula) -> Formula {
        let (locals, formula) = self.with_locals(elaborate);
        Formula::exists(locals, formula)
    }

    pub(super) fn equation(&mut self, left: &syntax::Term, right: &syntax::Term) -> Formula {
        Formula::Equal(self.term(left), self.term(right))
    }

    /// `A => B => C` is one flat disjunction.
    fn implication(&mut self, mut term: &syntax::Term) -> Formula {
        let mut parts = Vec::new();
        while let (Form::Implies, [premise, conclusion]) = self.notation.split(term) {
            parts.push(self.closed(|this| this.formula(premise)).negated());
            term = conclusion;
        }
        parts.push(self.formula(term));
        Formula::or(parts)
    }

    /// A comparison, whose right side may go on with further ones.
    fn chain(&mut self, mut relation: Relation, left: &syntax::Term, mut rest: &syntax::Term) -> Formula {
        let mut links = Vec::new();
        let mut left = self.operand(left);
        while !matches!(relation, Relation::Eq | Relation::Ne)
            && !rest.parenthesized
            && let Some((name, [middle, right])) = rest.functor()
            && let Some(next) = comparison(name).filter(|_| is_chained_comparison(name))
        {
            let middle = self.operand(middle);
            links.push(Formula::Compare(relation, left, middle.clone()));
            (relation, left, rest) = (next, middle, right);
        }
        links.push(Formula::Compare(relation, left, self.operand(rest)));
        Formula::and(links)
    }
}

/// `body` for all values of the binders within their sorts.
pub(super) fn for_all(binders: &[Binder], body: Formula) -> Formula {
    let body = Formula::or(sort_conditions(binders).map(Formula::negated).chain([body]));
    Formula::forall(binders.iter().map(|binder| binder.var).collect(), body)
}

fn sort_conditions(binders: &[Binder]) -> impl Iterator<Item = Formula> {
    binders.iter().filter(|binder| binder.sort == Sort::Real).map(|binder| Formula::Real(Term::Var(binder.var)))
}

/// The name of an atom or a compound, shared rather than copied.
pub(super) fn name_of(term: &syntax::Term) -> syntax::Name {
    match &term.kind {
        TermKind::Atom(name) | TermKind::Compound(name, _) => name.clone(),
        _ => "".into(),
    }
}
