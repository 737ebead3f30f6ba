//! From terms as they were read to goals, constraints and clauses.
//!
//! This is the `elab` of Leach, Nieva and Rodríguez-Artalejo's "Constraint logic programming with hereditary Harrop
//! formulas" (section 3), which turns a definite clause into clauses with one atomic head each, together with all that
//! the notation leaves implicit: what is arithmetic, what a quantifier ranges over, and where a `_` is local. It takes
//! one pass, and time linear in the size of the result.

mod clauses;
mod constraints;
mod deferred;
mod forms;
mod goals;
mod meta;
mod records;
mod roots;
mod scopes;
mod terms;

use harrop_algebra::grow;
use harrop_syntax::{self as syntax, Diagnostic, Dialect, MAX_NESTING, Name, Sentence, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Clause, ConstraintSystem, Formula, Goal, Term};
pub(crate) use forms::{Form, Notation, conjuncts, is_numeric_operation};
pub(crate) use meta::is_meta;
use scopes::Scopes;
use terms::Reading;

/// Goals may nest this deep: one pair of brackets can hold a quantifier, a disjunction and an implication.
const MAX_DEPTH: usize = 4 * MAX_NESTING;

/// What the meaning of a sentence depends on.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The dialect that it is written in.
    pub dialect: Dialect,
    /// The constraint system of its program.
    pub system: &'a dyn ConstraintSystem,
}

/// The meaning of a sentence.
#[derive(Clone, Debug, PartialEq)]
pub struct Elaborated<T> {
    /// The clauses, the goal or the constraint.
    pub value: T,
    /// The names of the variables by number. Those of the sentence keep their numbers, and those of binders follow.
    pub variables: Vec<Name>,
}

/// The clauses that a sentence of a program stands for, in the order written.
pub fn elaborate_clause(sentence: &Sentence, context: &Context) -> Result<Elaborated<Vec<Clause>>, Vec<Diagnostic>> {
    Elaborator::run(sentence, context, Elaborator::program_clauses)
}

/// A query, a directive, or a goal that was built at run time.
pub fn elaborate_goal(sentence: &Sentence, context: &Context) -> Result<Elaborated<Goal>, Vec<Diagnostic>> {
    Elaborator::run(sentence, context, Elaborator::goal)
}

/// One constraint, written as it would be inside braces.
pub fn elaborate_constraint(sentence: &Sentence, context: &Context) -> Result<Elaborated<Formula>, Vec<Diagnostic>> {
    Elaborator::run(sentence, context, |elaborator, term| elaborator.in_braces(|inside| inside.formula(term)))
}

/// A term in which everything is a constructor, as in a directive or what `read_term/2` gives.
pub fn data_term(term: &syntax::Term, dialect: Dialect) -> Term {
    Elaborator::new(&[], Notation::without_system(dialect)).read(term, Reading::Data)
}

/// Whether a goal with this name and arity has a meaning of its own, so that no clause may define it.
pub fn is_connective(name: &str, arity: usize, context: &Context) -> bool {
    Notation::new(context).form(name, arity) != Form::Call
}

struct Elaborator<'a> {
    notation: Notation<'a>,
    scopes: Scopes<'a>,
    errors: Vec<Diagnostic>,
    depth: usize,
    /// What is known of which terms are constraints, by address, so that nested ones are not examined at each level.
    constraints: FxHashMap<*const syntax::Term, bool>,
}

impl<'a> Elaborator<'a> {
    fn new(names: &'a [Name], notation: Notation<'a>) -> Elaborator<'a> {
        Elaborator {
            notation,
            scopes: Scopes::new(names),
            errors: Vec::new(),
            depth: 0,
            constraints: FxHashMap::default(),
        }
    }

    fn run<T>(
        sentence: &'a Sentence,
        context: &Context<'a>,
        elaborate: impl FnOnce(&mut Self, &syntax::Term) -> T,
    ) -> Result<Elaborated<T>, Vec<Diagnostic>> {
        let mut elaborator = Elaborator::new(&sentence.variables, Notation::new(context));
        let value = elaborate(&mut elaborator, &sentence.term);
        let Elaborator { scopes, mut errors, .. } = elaborator;
        if errors.is_empty() {
            return Ok(Elaborated { value, variables: scopes.into_names() });
        }
        // A body that several heads share is elaborated for each.
        let mut seen = FxHashSet::default();
        errors.retain(|error| seen.insert((error.span, error.message.clone())));
        errors.sort_by_key(|error| error.span.start);
        Err(errors)
    }

    fn in_braces<T>(&mut self, elaborate: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.notation;
        self.notation = outside.in_braces();
        let result = elaborate(self);
        self.notation = outside;
        result
    }

    /// Goes one level deeper, unless that is too deep.
    fn nested<T>(&mut self, span: Span, elaborate: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth == MAX_DEPTH {
            let message = format!("goals are nested more than {MAX_DEPTH} levels deep");
            self.error(message, span, "give a part of this its own predicate");
            return None;
        }
        self.depth += 1;
        let result = grow(|| elaborate(self));
        self.depth -= 1;
        Some(result)
    }

    #[cold]
    fn error(&mut self, message: impl Into<String>, span: Span, help: impl Into<String>) {
        self.errors.push(Diagnostic::error(message, span).with_help(help));
    }
}

/// What a term is, for a message.
fn describe(term: &syntax::Term) -> String {
    use syntax::TermKind;
    match &term.kind {
        TermKind::Var(_) => "a variable".into(),
        TermKind::Number(_) | TermKind::Float(..) => "a number".into(),
        TermKind::String(_) => "a string".into(),
        TermKind::List(..) => "a list".into(),
        TermKind::Record(..) => "a record".into(),
        TermKind::Atom(name) => format!("the atom `{}`", syntax::quote_atom(name, Dialect::Prolog)),
        TermKind::Compound(name, arguments) => {
            format!("`{}/{}`", syntax::quote_atom(name, Dialect::Prolog), arguments.len())
        }
    }
}
