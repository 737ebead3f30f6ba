//! Terms: tells arithmetic from constructors.

use harrop_algebra::{Rational, Real, grow};
use harrop_syntax::{self as syntax, Dialect, Name, Span, TermKind};

use super::forms::is_numeric_operation;
use super::{Elaborator, describe};
use crate::{Arguments, Function, Term};

/// How a term is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// As a value: arithmetic has its meaning, wherever the notation gives it one.
    Value,
    /// As the right side of `is`, or as a goal for later: it stays a tree, but it does use its operands as numbers.
    Deferred,
    /// Everything is a constructor.
    Data,
}

impl Elaborator<'_> {
    pub(super) fn term(&mut self, term: &syntax::Term) -> Term {
        self.read(term, Reading::Value)
    }

    pub(super) fn terms(&mut self, terms: &[syntax::Term]) -> Vec<Term> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub(super) fn read(&mut self, term: &syntax::Term, reading: Reading) -> Term {
        match &term.kind {
            TermKind::Var(number) => Term::Var(self.scopes.variable(*number)),
            TermKind::Number(value) => Term::rational(value.clone()),
            TermKind::Float(value, exact) => {
                let in_prolog_braces = self.notation.constraints && self.notation.dialect == Dialect::Prolog;
                let exact = in_prolog_braces.then(|| exact_value(*value, exact)).flatten();
                exact.map_or(Term::Float(value.to_bits()), Term::rational)
            }
            TermKind::String(text) => Term::String(text.clone()),
            TermKind::Atom(name) if reading == Reading::Value && self.notation.is_own_function(name, 0) => {
                Term::apply(Function::Other(name.clone()), [])
            }
            TermKind::Atom(name) => Term::atom(name.clone()),
            TermKind::Compound(name, arguments) => grow(|| self.compound(term, name, arguments, reading)),
            TermKind::List(items, tail) => grow(|| {
                let items = items.iter().map(|item| self.read(item, reading)).collect();
                let tail = tail.as_ref().map_or_else(|| Term::atom("[]"), |tail| self.read(tail, reading));
                Term::list_with_tail(items, tail)
            }),
            TermKind::Record(label, fields) => grow(|| self.record(label, fields, term.span, reading)),
        }
    }

    fn compound(&mut self, term: &syntax::Term, name: &Name, arguments: &[syntax::Term], reading: Reading) -> Term {
        let arithmetic = self.notation.arithmetic();
        let is_number = arithmetic && reading != Reading::Data;
        // A goal that is built at run time has no place, and holds its irrational numbers as `root/2` in any dialect.
        if (is_number || term.span.is_none())
            && let Some(root) = self.root(term)
            && (is_number || matches!(root, Term::Number(Real::Algebraic(_))))
        {
            return root;
        }
        if reading == Reading::Value {
            if self.notation.is_own_function(name, arguments.len()) {
                return Term::apply(Function::Other(name.clone()), self.terms(arguments));
            }
            if arithmetic && let Some(function) = self.function(name, arguments.len()) {
                return self.application(function, term, arguments);
            }
            if let (">>", [parameters, body]) = (&**name, arguments)
                && are_lambda_parameters(parameters)
            {
                return Term::tree(name.clone(), [self.read(parameters, Reading::Data), self.lambda_body(body)]);
            }
        }
        if is_number && is_numeric_operation(name, arguments.len()) {
            arguments.iter().for_each(|operand| self.scopes.mark_numeric(operand));
        }
        Term::tree(name.clone(), arguments.iter().map(|argument| self.read(argument, reading)).collect::<Arguments>())
    }

    /// The function of this name where arithmetic has its meaning. Prolog's braces have those of clpq besides.
    pub(super) fn function(&self, name: &Name, arity: usize) -> Option<Function> {
        Function::arithmetic(name, arity).or_else(|| match (&**name, arity) {
            _ if self.notation.dialect == Dialect::Harrop => None,
            ("+", 1) => Some(Function::Add),
            ("pow" | "exp", 2) => Some(Function::Power),
            ("rdiv", 2) => Some(Function::Divide),
            (_, arity) if is_transcendental(name, arity) => Some(Function::Other(name.clone())),
            _ => None,
        })
    }

    fn application(&mut self, function: Function, term: &syntax::Term, arguments: &[syntax::Term]) -> Term {
        match (function, arguments) {
            (Function::Add, [only]) => match self.operand(only) {
                number @ Term::Number(_) => number,
                other => Term::apply(Function::Add, [Term::integer(0), other]),
            },
            (Function::Add | Function::Subtract, _) => self.sum(term),
            (Function::Negate, [only]) => negate(self.operand(only)),
            (Function::Divide, [left, right]) => match (self.operand(left), self.operand(right)) {
                (Term::Number(Real::Rational(left)), Term::Number(Real::Rational(right))) if !right.is_zero() => {
                    Term::rational(&left / &right)
                }
                (left, right) => Term::apply(Function::Divide, [left, right]),
            },
            (function, _) => {
                Term::apply(function, arguments.iter().map(|operand| self.operand(operand)).collect::<Arguments>())
            }
        }
    }

    /// A run of `+` and `-`, which may be a million long, becomes one flat sum.
    fn sum(&mut self, mut term: &syntax::Term) -> Term {
        let mut later = Vec::new();
        while let Some((sign @ ("+" | "-"), [left, right])) = term.functor() {
            later.push((sign == "-", right));
            term = left;
        }
        let mut operands = vec![self.operand(term)];
        if let [(true, subtrahend)] = later[..] {
            operands.push(self.operand(subtrahend));
            return Term::apply(Function::Subtract, operands);
        }
        for (subtracted, term) in later.into_iter().rev() {
            let operand = self.operand(term);
            operands.push(if subtracted { negate(operand) } else { operand });
        }
        Term::apply(Function::Add, operands)
    }

    /// An operand of arithmetic or of a comparison.
    pub(super) fn operand(&mut self, term: &syntax::Term) -> Term {
        self.scopes.mark_numeric(term);
        if let TermKind::Float(value, exact) = &term.kind {
            return exact_value(*value, exact).map(Term::rational).unwrap_or_else(|| {
                let message = format!("{} is no real number", syntax::write_float(*value));
                self.error(message, term.span, "leave out a bound that is infinite");
                Term::integer(0)
            });
        }
        let errors = self.errors.len();
        let operand = self.term(term);
        if self.notation.arithmetic() && !matches!(operand, Term::Var(_) | Term::Number(_) | Term::Apply(..)) {
            // What is wrong inside a constructor matters less than that it stands here.
            self.errors.truncate(errors);
            self.constructor_as_operand(term);
        }
        operand
    }

    fn constructor_as_operand(&mut self, term: &syntax::Term) {
        let pairs = match self.notation.dialect {
            Dialect::Harrop => "`+`, `-`, `*`, `/` and `^` never build a tree, and a variable starts with a capital",
            Dialect::Prolog => "in braces `+`, `-`, `*`, `/` and `^` never build a tree",
        };
        let help = match term.functor().map(|(name, arguments)| (name, arguments.len())) {
            Some(("mod" | "rem" | "//" | "div" | "gcd" | ">>" | "<<", 2))
            | Some(("floor" | "ceiling" | "round" | "truncate" | "integer" | "sign", 1)) => {
                "compute it first with `is`, as in `R is N mod 2`"
            }
            Some((name, arity)) if is_transcendental(name, arity) || (name, arity) == ("pi", 0) => {
                "constraints are polynomial, so put a number or a variable in its place"
            }
            Some(("root", 2)) => "`root(P, K)` takes a polynomial in `x` and a whole number, both written out",
            Some((":", 2)) => "`:` binds more tightly than arithmetic: add parentheses, as in `k:(X + 1)`",
            _ => pairs,
        };
        let message = format!("arithmetic needs a number here, and {} is none (write K:V for a pair)", describe(term));
        self.error(message, term.span, help);
    }

    pub(super) fn require_arithmetic(&mut self, what: &str, span: Span) {
        if !self.notation.signature.arithmetic {
            let message = format!("{what} needs arithmetic, which the system {} lacks", self.notation.system_name());
            self.error(message, span, "the default constraint system has arithmetic");
        }
    }
}

/// A float as the decimal that it was written as.
fn exact_value(value: f64, literal: &Option<Rational>) -> Option<Rational> {
    literal.clone().or_else(|| Rational::from_f64_decimal(value))
}

fn negate(operand: Term) -> Term {
    match operand {
        Term::Number(Real::Rational(value)) => Term::rational(-value),
        other => Term::apply(Function::Negate, [other]),
    }
}

fn is_transcendental(name: &str, arity: usize) -> bool {
    match name {
        "sin" | "cos" | "tan" | "asin" | "acos" | "sinh" | "cosh" | "tanh" | "exp" | "log2" => arity == 1,
        "log" | "atan" => arity == 1 || arity == 2,
        "atan2" => arity == 2,
        _ => false,
    }
}

/// The left side of `[X, Y]>>Goal` or `Free/[X, Y]>>Goal`, whose arithmetic belongs to the time of the call.
fn are_lambda_parameters(parameters: &syntax::Term) -> bool {
    let list = if let Some(("/", [_, list])) = parameters.functor() { list } else { parameters };
    matches!(list.kind, TermKind::List(..)) || matches!(list.functor(), Some(("[]", []) | ("[|]", [_, _])))
}
