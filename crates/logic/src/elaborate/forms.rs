//! Which names are connectives and constraints, in each dialect and on either side of braces.

use harrop_algebra::Relation;
use harrop_syntax::{Dialect, Term, TermKind};

use super::Context;
use crate::{ConstraintSystem, Function, Signature};

/// The rules by which a part of a sentence is read.
#[derive(Clone, Copy)]
pub(crate) struct Notation<'a> {
    pub dialect: Dialect,
    /// Whether the constraint language is at hand: everywhere in Harrop, and inside braces in Prolog.
    pub constraints: bool,
    pub signature: Signature,
    system: Option<&'a dyn ConstraintSystem>,
}

/// What the name and arity of a goal make it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    True,
    False,
    Equal,
    /// `dif/2`.
    Differ,
    /// `\=` as a constraint, to which a `_` is local.
    NotEqual,
    Compare(Relation),
    Real,
    /// A relation of the constraint system.
    Relation,
    Braces,
    And,
    Or,
    Implies,
    Not,
    Exists,
    Forall,
    /// `\=` as Prolog's test.
    NotUnifiable,
    /// `\+`.
    Unprovable,
    IfThen {
        soft: bool,
    },
    Cut,
    /// `:-`, which is no goal.
    Rule,
    Call,
}

impl<'a> Notation<'a> {
    pub fn new(context: &Context<'a>) -> Notation<'a> {
        let (system, signature) = (Some(context.system), context.system.signature());
        Notation { system, signature, ..Notation::without_system(context.dialect) }
    }

    pub fn without_system(dialect: Dialect) -> Notation<'a> {
        let signature = Signature { records: true, ..Signature::default() };
        Notation { dialect, constraints: dialect == Dialect::Harrop, signature, system: None }
    }

    pub fn in_braces(self) -> Notation<'a> {
        Notation { constraints: true, ..self }
    }

    pub fn form(&self, name: &str, arity: usize) -> Form {
        match (name, arity) {
            ("true", 0) => Form::True,
            ("false" | "fail", 0) => Form::False,
            ("=", 2) => Form::Equal,
            ("dif", 2) => Form::Differ,
            ("{}", 1) => Form::Braces,
            (",", 2) => Form::And,
            (";" | "|", 2) => Form::Or,
            ("=>", 2) => Form::Implies,
            ("\\+", 1) => Form::Unprovable,
            ("->" | "*->", 2) => Form::IfThen { soft: name == "*->" },
            ("!", 0) => Form::Cut,
            (":-", 2) => Form::Rule,
            ("\\=", 2) if self.constraints => Form::NotEqual,
            ("\\=", 2) => Form::NotUnifiable,
            ("not", 1) if self.constraints => Form::Not,
            ("not", 1) => Form::Unprovable,
            _ if !self.constraints => Form::Call,
            ("exists", 2) => Form::Exists,
            ("forall", 2) => Form::Forall,
            _ if self.system.is_some_and(|system| system.is_relation(name, arity)) => Form::Relation,
            ("real", 1) => Form::Real,
            (_, 2) => comparison(name).map_or(Form::Call, Form::Compare),
            _ => Form::Call,
        }
    }

    /// The form of a term and its arguments. Whatever is no atom and no compound counts as a call.
    pub fn split<'t>(&self, term: &'t Term) -> (Form, &'t [Term]) {
        term.functor().map_or((Form::Call, &[]), |(name, arguments)| (self.form(name, arguments.len()), arguments))
    }

    /// Whether arithmetic has its meaning here.
    pub fn arithmetic(&self) -> bool {
        self.constraints && self.signature.arithmetic
    }

    /// Whether the constraint system interprets this constructor in a way of its own.
    pub fn is_own_function(&self, name: &str, arity: usize) -> bool {
        self.constraints && self.system.is_some_and(|system| system.is_function(name, arity))
    }

    pub fn system_name(&self) -> &str {
        self.system.map_or("", |system| system.name())
    }
}

pub(super) fn comparison(name: &str) -> Option<Relation> {
    Some(match name {
        "<" => Relation::Lt,
        "=<" | "<=" => Relation::Le,
        ">" => Relation::Gt,
        ">=" => Relation::Ge,
        "=:=" => Relation::Eq,
        "=\\=" => Relation::Ne,
        _ => return None,
    })
}

/// Whether a `forall` variable that is written as an operand of this ranges over the numbers.
pub(crate) fn is_numeric_operation(name: &str, arity: usize) -> bool {
    Function::arithmetic(name, arity).is_some() || arity == 2 && comparison(name).is_some()
}

/// The parts of a conjunction, however it is grouped.
pub(crate) fn conjuncts(term: &Term) -> impl Iterator<Item = &Term> {
    parts(term, |name| name == ",")
}

/// The parts of a disjunction, however it is grouped.
pub(super) fn disjuncts(term: &Term) -> impl Iterator<Item = &Term> {
    parts(term, |name| name == ";" || name == "|")
}

fn parts(term: &Term, joins: fn(&str) -> bool) -> impl Iterator<Item = &Term> {
    let (mut first, mut pending) = (Some(term), Vec::new());
    std::iter::from_fn(move || {
        let mut part = first.take().or_else(|| pending.pop())?;
        while let Some((name, [left, right])) = part.functor()
            && joins(name)
        {
            pending.push(right);
            part = left;
        }
        Some(part)
    })
}

/// A goal or a head without its module qualifiers.
pub(super) fn unqualified(mut term: &Term) -> &Term {
    while let Some((":", [module, inner])) = term.functor()
        && matches!(module.kind, TermKind::Atom(_) | TermKind::Var(_))
    {
        term = inner;
    }
    term
}

pub(super) fn is_variable(term: &Term) -> bool {
    matches!(term.kind, TermKind::Var(_))
}
