//! Terms as they are written: trees that know their place in the source.

use std::{fmt, mem, sync::Arc};

use harrop_algebra::{Rational, grow};

use crate::Span;

/// The text of an atom, a string, a functor or a variable.
pub type Name = Arc<str>;

/// A term with its place. Equality compares the trees and ignores places and parentheses.
///
/// A term may be millions deep. Its `Drop` rules out moving a field away: use [`Term::into_kind`].
pub struct Term {
    /// What the term is.
    pub kind: TermKind,
    /// Where it stands, without any parentheses around it.
    pub span: Span,
    /// Whether it was written in parentheses of its own.
    pub parenthesized: bool,
}

/// The forms of a term. Nil is `Atom("[]")`, a cons is `'[|]'/2`, and braces are `'{}'/1`.
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    /// A variable, by its number in the sentence.
    Var(u32),
    /// An atom.
    Atom(Name),
    /// An exact number.
    Number(Rational),
    /// A float of the Prolog dialect, with the exact value of its literal if it had one.
    Float(f64, Option<Rational>),
    /// A string.
    String(Name),
    /// A functor and its arguments.
    Compound(Name, Vec<Term>),
    /// The items of a list, at least one, and its tail unless that is nil.
    List(Vec<Term>, Option<Box<Term>>),
    /// `label{feature: value, ...}`, with the pairs as written.
    Record(Name, Vec<(Term, Term)>),
}

impl Term {
    /// A term with no place.
    pub fn new(kind: TermKind) -> Term {
        Term::at(kind, Span::NONE)
    }

    /// A term at a place.
    pub fn at(kind: TermKind, span: Span) -> Term {
        Term { kind, span, parenthesized: false }
    }

    /// The variable with this number.
    pub fn var(number: u32) -> Term {
        Term::new(TermKind::Var(number))
    }

    /// The atom with this name.
    pub fn atom(name: impl Into<Name>) -> Term {
        Term::new(TermKind::Atom(name.into()))
    }

    /// An exact number.
    pub fn number(value: impl Into<Rational>) -> Term {
        Term::new(TermKind::Number(value.into()))
    }

    /// `name(arguments...)`.
    pub fn compound(name: impl Into<Name>, arguments: Vec<Term>) -> Term {
        Term::new(TermKind::Compound(name.into(), arguments))
    }

    /// `[items... | tail]`; with no items, the tail itself, or nil.
    pub fn list(items: Vec<Term>, tail: Option<Term>) -> Term {
        if items.is_empty() {
            return tail.unwrap_or_else(|| Term::atom("[]"));
        }
        Term::new(TermKind::List(items, tail.filter(|tail| !tail.is_atom("[]")).map(Box::new)))
    }

    /// Takes the term apart.
    pub fn into_kind(mut self) -> TermKind {
        mem::replace(&mut self.kind, TermKind::Var(0))
    }

    /// Whether this is the atom `name`.
    pub fn is_atom(&self, name: &str) -> bool {
        matches!(&self.kind, TermKind::Atom(own) if &**own == name)
    }

    /// The name and arguments of an atom or a compound.
    pub fn functor(&self) -> Option<(&str, &[Term])> {
        match &self.kind {
            TermKind::Atom(name) => Some((name, &[])),
            TermKind::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The term and all that it holds, parents first and from left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut first = Some(self);
        let mut pending = Vec::new();
        std::iter::from_fn(move || {
            let term = first.take().or_else(|| pending.pop())?;
            match &term.kind {
                TermKind::Compound(_, arguments) => pending.extend(arguments.iter().rev()),
                TermKind::List(items, tail) => pending.extend(tail.as_deref().into_iter().chain(items.iter().rev())),
                TermKind::Record(_, pairs) => pending.extend(pairs.iter().rev().flat_map(|(key, value)| [value, key])),
                _ => {}
            }
            Some(term)
        })
    }

    fn has_children(&self) -> bool {
        matches!(self.kind, TermKind::Compound(..) | TermKind::List(..) | TermKind::Record(..))
    }

    /// Drops the children that are leaves, and hands over the others.
    fn release_children(&mut self, pending: &mut Vec<Term>) {
        match &mut self.kind {
            TermKind::Compound(_, arguments) => pending.extend(arguments.drain(..).filter(Term::has_children)),
            TermKind::List(items, tail) => {
                pending.extend(items.drain(..).chain(tail.take().map(|tail| *tail)).filter(Term::has_children));
            }
            TermKind::Record(_, pairs) => {
                pending.extend(pairs.drain(..).flat_map(|(key, value)| [key, value]).filter(Term::has_children));
            }
            _ => {}
        }
    }
}

impl Drop for Term {
    #[inline]
    fn drop(&mut self) {
        if self.has_children() {
            let mut pending = Vec::new();
            self.release_children(&mut pending);
            while let Some(mut term) = pending.pop() {
                term.release_children(&mut pending);
            }
        }
    }
}

impl Clone for Term {
    fn clone(&self) -> Term {
        let kind = if self.has_children() { grow(|| self.kind.clone()) } else { self.kind.clone() };
        Term { kind, span: self.span, parenthesized: self.parenthesized }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        grow(|| self.kind == other.kind)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        grow(|| self.kind.fmt(formatter))
    }
}
