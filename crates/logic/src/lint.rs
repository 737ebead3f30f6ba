//! Warnings about sentences that are valid, and probably do not mean what was intended.

use harrop_algebra::grow;
use harrop_syntax::{Diagnostic, Dialect, Name, Sentence, Span, Term, TermKind};

use crate::Context;
use crate::elaborate::{Form, Notation, conjuncts, is_meta};

/// The warnings about one clause, or one query or directive without its `?-` or `:-`, each with its remedy.
pub fn lint(sentence: &Sentence, is_query: bool, context: &Context) -> Vec<Diagnostic> {
    let notation = Notation::new(context);
    let mut warnings = Vec::new();
    match notation.split(&sentence.term) {
        _ if is_query => bare_implications(&sentence.term, &notation, &mut warnings),
        (Form::Rule, [_, body]) => bare_implications(body, &notation, &mut warnings),
        _ => {}
    }
    if !sentence.variables.is_empty() {
        let uses = (0..sentence.variables.len() as u32).map(Use::new).collect();
        let scope = (0..sentence.variables.len()).collect();
        let mut census = Census { uses, scope, clock: 0, recent: Vec::new(), suspects: Vec::new() };
        if is_query {
            census.visit(&sentence.term, notation)
        } else {
            census.clause(&sentence.term, notation)
        }
        census.report(&sentence.variables, is_query, context.dialect, &mut warnings);
    }
    warnings.sort_by_key(|warning| warning.span.start);
    warnings
}

/// Finds each `a, b => c` that no parentheses set apart.
fn bare_implications(body: &Term, notation: &Notation, warnings: &mut Vec<Diagnostic>) {
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        match notation.split(goal) {
            (Form::Or | Form::And | Form::IfThen { .. }, parts) => pending.extend(parts),
            (Form::Implies, [left, right]) => {
                if !goal.parenthesized && !left.parenthesized && notation.split(left).0 == Form::And {
                    let warning =
                        Diagnostic::warning("`a, b => c` reads as `(a, b) => c`: all of this is assumed", left.span);
                    warnings.push(
                        warning.with_help("add parentheses: `a, (b => c)` proves `a`, and `(a, b) => c` assumes it"),
                    );
                }
                pending.push(right);
            }
            _ => {}
        }
    }
}

/// Where each variable occurs. One that a quantifier binds counts apart from an outer one of the same name.
struct Census {
    uses: Vec<Use>,
    /// Which of `uses` each variable of the sentence stands for at present.
    scope: Vec<usize>,
    /// How many occurrences have been seen.
    clock: usize,
    /// The occurrences that no implication has yet claimed for its constraint.
    recent: Vec<(usize, Span)>,
    /// Variables that first occur in an implication and in its constraint, with the clock at the implication's end.
    suspects: Vec<(usize, Span, usize)>,
}

struct Use {
    number: u32,
    count: usize,
    /// The clock at the first and at the last occurrence.
    first: usize,
    last: usize,
    span: Span,
}

impl Use {
    fn new(number: u32) -> Use {
        Use { number, count: 0, first: 0, last: 0, span: Span::NONE }
    }
}

impl Census {
    /// The `=>` of a program clause is no goal, and its variables are universal already.
    fn clause(&mut self, term: &Term, notation: Notation) {
        grow(|| match notation.split(term) {
            (Form::And, _) => conjuncts(term).for_each(|part| self.clause(part, notation)),
            (Form::Implies, [body, head]) => {
                self.visit(body, notation);
                self.clause(head, notation);
            }
            (Form::Forall, [bound, inner]) => self.quantified(bound, |this| this.clause(inner, notation)),
            _ => self.visit(term, notation),
        });
    }

    fn visit(&mut self, term: &Term, notation: Notation) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match (&term.kind, notation.split(term)) {
                (TermKind::Var(number), _) => self.count(*number, term.span),
                (TermKind::List(items, tail), _) => pending.extend(items.iter().chain(tail.as_deref()).rev()),
                (TermKind::Record(_, fields), _) => {
                    pending.extend(fields.iter().rev().flat_map(|(key, value)| [value, key]))
                }
                (_, (Form::Rule, [head, body])) => {
                    // In a head, `forall(X, Body)` is a pattern, and its variables are those of the clause.
                    head.subterms().for_each(|part| self.count_if_variable(part));
                    pending.push(body);
                }
                (_, (Form::Braces, [inner])) => grow(|| self.visit(inner, notation.in_braces())),
                (_, (Form::Implies, [left, right])) => grow(|| self.implication(left, right, notation)),
                (_, (Form::Forall | Form::Exists, [bound, body])) => {
                    grow(|| self.quantified(bound, |this| this.visit(body, notation)));
                }
                (_, (Form::Call, goals))
                    if term.functor().is_some_and(|(name, _)| is_meta(name, goals.len(), notation.dialect)) =>
                {
                    pending.extend(goals.iter().rev());
                }
                (_, (Form::Call | Form::Equal | Form::NotEqual | Form::Differ, arguments)) => {
                    arguments.iter().flat_map(Term::subterms).for_each(|part| self.count_if_variable(part));
                }
                (_, (_, arguments)) => pending.extend(arguments.iter().rev()),
            }
        }
    }

    fn count_if_variable(&mut self, term: &Term) {
        if let TermKind::Var(number) = term.kind {
            self.count(number, term.span);
        }
    }

    fn count(&mut self, number: u32, span: Span) {
        let Some(&index) = self.scope.get(number as usize) else { return };
        self.clock += 1;
        let entry = &mut self.uses[index];
        if entry.count == 0 {
            (entry.first, entry.span) = (self.clock, span);
        }
        (entry.count, entry.last) = (entry.count + 1, self.clock);
        self.recent.push((index, span));
    }

    fn quantified(&mut self, bound: &Term, body: impl FnOnce(&mut Self)) {
        let mut shadowed = Vec::new();
        for part in bound.subterms() {
            if let TermKind::Var(number) = part.kind
                && let Some(index) = self.scope.get_mut(number as usize)
            {
                shadowed.push((number, std::mem::replace(index, self.uses.len())));
                self.uses.push(Use::new(number));
                self.count(number, part.span);
            }
        }
        body(self);
        for (number, outer) in shadowed.into_iter().rev() {
            self.scope[number as usize] = outer;
        }
    }

    fn implication(&mut self, left: &Term, right: &Term, notation: Notation) {
        let start = self.clock;
        let mut constrained = Vec::new();
        for part in conjuncts(left) {
            let mark = self.recent.len();
            self.visit(part, notation);
            if !matches!(notation.split(part).0, Form::Call | Form::Rule | Form::Implies | Form::Forall) {
                constrained.extend(self.recent.drain(mark..));
            }
        }
        self.visit(right, notation);
        let new = constrained.into_iter().filter(|(index, _)| self.uses[*index].first > start);
        self.suspects.extend(new.map(|(index, span)| (index, span, self.clock)));
    }

    fn report(&self, names: &[Name], is_query: bool, dialect: Dialect, warnings: &mut Vec<Diagnostic>) {
        let mut reported = vec![false; self.uses.len()];
        for &(index, span, end) in &self.suspects {
            // A quantified variable has no entry among the names, and the answer to a query speaks of its variables.
            let Some(name) = names.get(index).filter(|name| &***name != "_") else { continue };
            if self.uses[index].last <= end && (!is_query || name.starts_with('_')) && !reported[index] {
                reported[index] = true;
                let message = format!("`{name}` occurs only inside this implication, so one value of it will do");
                let help = match dialect {
                    Dialect::Harrop => format!("to mean every value, write `forall({name}, C => G)`"),
                    Dialect::Prolog => {
                        format!("to mean every value, write `forall({name}, C => G)` in braces or in a `.hhc` file")
                    }
                };
                warnings.push(Diagnostic::warning(message, span).with_help(help));
            }
        }
        for (index, entry) in
            self.uses.iter().enumerate().filter(|(index, entry)| entry.count == 1 && !reported[*index])
        {
            let name = &names[entry.number as usize];
            let (message, help) = match index < names.len() {
                _ if name.starts_with('_') => continue,
                true if is_query => continue,
                true => (
                    format!("singleton variable `{name}`: it occurs only once"),
                    format!("check the spelling, or write `_{name}` if that is intended"),
                ),
                false => (
                    format!("singleton variable `{name}`: it is quantified and never used"),
                    "check the spelling, or remove it".into(),
                ),
            };
            warnings.push(Diagnostic::warning(message, entry.span).with_help(help));
        }
    }
}
