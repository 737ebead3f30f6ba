//! What interrupts a goal: a thrown term, a limit, or `halt`.

use harrop_algebra::Stop;
use harrop_logic::{Formula, SolveError, Term, Var};
use harrop_syntax::Span;

/// The result of a step of the machine.
pub(crate) type Outcome<T = bool> = Result<T, Box<Fault>>;

/// Why a step neither succeeded nor failed.
#[derive(Debug)]
pub(crate) enum Fault {
    /// `catch/3` can catch this.
    Thrown(Ball),
    /// The query cannot go on without risking a wrong answer.
    Refused(String, Span),
    Stopped(Stop),
    Halted(i32),
    /// The program's standard output cannot be written to.
    Output(std::io::Error),
}

/// A thrown term.
#[derive(Debug)]
pub(crate) struct Ball {
    pub(crate) term: Term,
    /// What is known of the term's variables.
    pub(crate) constraint: Formula,
    /// The goal that threw it, once the machine has said.
    pub(crate) span: Span,
    /// The name and arity of the built-in predicate that threw it.
    pub(crate) thrower: Option<(&'static str, usize)>,
}

impl Fault {
    pub(crate) fn thrown(term: Term, constraint: Formula) -> Box<Fault> {
        Box::new(Fault::Thrown(Ball { term, constraint, span: Span::NONE, thrower: None }))
    }

    /// The ISO error `error(Formal, _)`.
    pub(crate) fn error(formal: Term) -> Box<Fault> {
        let context = Term::Var(unused_variable(&formal));
        Fault::thrown(Term::tree("error", [formal, context]), Formula::True)
    }

    /// The error `error(Formal, context(_, Message))`. If nothing catches it, the user reads just the message.
    pub(crate) fn explained(formal: Term, message: impl AsRef<str>) -> Box<Fault> {
        let context =
            Term::tree("context", [Term::Var(unused_variable(&formal)), Term::String(message.as_ref().into())]);
        Fault::thrown(Term::tree("error", [formal, context]), Formula::True)
    }

    pub(crate) fn instantiation() -> Box<Fault> {
        Fault::error(Term::atom("instantiation_error"))
    }

    pub(crate) fn wrong_type(expected: &str, culprit: Term) -> Box<Fault> {
        Fault::error(Term::tree("type_error", [Term::atom(expected), culprit]))
    }

    pub(crate) fn evaluation(problem: &str) -> Box<Fault> {
        Fault::error(Term::tree("evaluation_error", [Term::atom(problem)]))
    }

    pub(crate) fn beyond_limit(limit: &str, message: impl AsRef<str>) -> Box<Fault> {
        Fault::explained(Term::tree("representation_error", [Term::atom(limit)]), message)
    }

    pub(crate) fn refused(message: impl Into<String>) -> Box<Fault> {
        Box::new(Fault::Refused(message.into(), Span::NONE))
    }

    /// Says where the fault arose, unless that is known.
    pub(crate) fn at(mut self: Box<Fault>, place: Span) -> Box<Fault> {
        if let Fault::Thrown(Ball { span, .. }) | Fault::Refused(_, span) = &mut *self
            && *span == Span::NONE
        {
            *span = place;
        }
        self
    }
}

/// The term `Name/Arity`.
pub(crate) fn indicator(name: &str, arity: usize) -> Term {
    Term::tree("/", [Term::atom(name), Term::integer(arity as i64)])
}

fn unused_variable(term: &Term) -> Var {
    Var(term.variables().map(|var| var.0 + 1).max().unwrap_or(0))
}

impl From<Stop> for Box<Fault> {
    fn from(stop: Stop) -> Box<Fault> {
        Box::new(Fault::Stopped(stop))
    }
}

impl From<SolveError> for Box<Fault> {
    fn from(error: SolveError) -> Box<Fault> {
        match error {
            SolveError::Stopped(stop) => stop.into(),
            SolveError::Invalid(message) => Fault::explained(Term::atom("constraint_error"), message),
        }
    }
}
