//! The predicates whose arguments are not all plain values: goals, expressions, rules and predicate names.

use harrop_syntax::{self as syntax, Dialect, Name, Span};

use super::Elaborator;
use super::forms::{Form, conjuncts, is_variable};
use super::terms::Reading;
use crate::{Argument, Goal, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Value,
    Goal,
    /// A goal that may follow `Ignored^`.
    Generator,
    /// The first argument of `aggregate_all/3`.
    Aggregate,
    Constraint,
}

fn roles(name: &str, arity: usize, dialect: Dialect) -> Option<&'static [Role]> {
    use Role::{Aggregate, Constraint, Generator, Goal, Value};
    Some(match (name, arity) {
        ("call" | "once" | "ignore", 1) => &[Goal],
        ("with_output_to", 2) => &[Value, Goal],
        ("findall" | "bagof" | "setof", 3) => &[Value, Generator, Value],
        ("findall", 4) => &[Value, Generator, Value, Value],
        ("findnsols", 4) => &[Value, Value, Goal, Value],
        ("findnsols", 5) => &[Value, Value, Goal, Value, Value],
        ("aggregate_all" | "aggregate", 3) => &[Aggregate, Generator, Value],
        ("aggregate_all" | "aggregate", 4) => &[Aggregate, Value, Generator, Value],
        ("catch", 3) => &[Goal, Value, Goal],
        ("call_cleanup", 2) => &[Goal, Goal],
        ("setup_call_cleanup", 3) => &[Goal, Goal, Goal],
        ("forall", 2) if dialect == Dialect::Prolog => &[Goal, Goal],
        ("entailed", 1) => &[Constraint],
        _ => return None,
    })
}

/// Whether a call with this name and arity may be elaborated to a [`Goal::Meta`].
pub(crate) fn is_meta(name: &str, arity: usize, dialect: Dialect) -> bool {
    roles(name, arity, dialect).is_some()
}

/// Whether the argument of a call at some position is a goal or a constraint.
pub(super) fn is_goal_argument(call: &syntax::Term, position: usize, dialect: Dialect) -> bool {
    let roles = call.functor().and_then(|(name, arguments)| roles(name, arguments.len(), dialect));
    roles.is_some_and(|roles| !matches!(roles[position], Role::Value | Role::Aggregate))
}

impl Elaborator<'_> {
    /// A call with goals among its arguments.
    pub(super) fn meta(&mut self, name: &Name, arguments: &[syntax::Term], span: Span) -> Option<Goal> {
        let roles = roles(name, arguments.len(), self.notation.dialect)?;
        // A constraint that is not written out has to wait until the call.
        if let ([Role::Constraint], [written]) = (roles, arguments)
            && (self.notation.in_braces().split(written).0 == Form::Call || conjuncts(written).any(is_variable))
        {
            return None;
        }
        let argument = |(at, (role, argument)): (usize, (&Role, &syntax::Term))| match roles[0] {
            Role::Aggregate if at + 1 == roles.len() => Argument::Term(self.aggregated(&arguments[0], argument, true)),
            _ => self.meta_argument(*role, argument),
        };
        Some(Goal::Meta(name.clone(), roles.iter().zip(arguments).enumerate().map(argument).collect(), span))
    }

    fn meta_argument(&mut self, role: Role, argument: &syntax::Term) -> Argument {
        let (ignored, goal) = match role {
            Role::Value => return Argument::Term(self.term(argument)),
            Role::Aggregate => return Argument::Term(self.aggregate(argument)),
            Role::Constraint => {
                let formula = self.in_braces(|inside| inside.formula(argument));
                return Argument::Goal(Vec::new(), Goal::Constraint(formula, argument.span));
            }
            Role::Goal => (Vec::new(), argument),
            Role::Generator => split_generator(argument),
        };
        // What is not callable yet stays data: it is either a goal or an error by the time of the call.
        if goal.functor().is_none() {
            return Argument::Term(self.read(argument, Reading::Data));
        }
        let ignored = ignored.into_iter().map(|term| self.read(term, Reading::Data)).collect();
        Argument::Goal(ignored, self.goal(goal))
    }

    /// What is summed or compared is an expression, while what is collected is a value.
    fn aggregate(&mut self, template: &syntax::Term) -> Term {
        match template.functor() {
            Some((name @ ("bag" | "set"), [item])) => Term::tree(name, [self.term(item)]),
            Some((name @ ("max" | "min"), [key, witness])) => {
                Term::tree(name, [self.read(key, Reading::Deferred), self.term(witness)])
            }
            _ => self.read(template, Reading::Deferred),
        }
    }

    /// The result of an aggregate. Where it repeats the template's `max(Value, Witness)`, that is no arithmetic.
    fn aggregated(&mut self, template: &syntax::Term, result: &syntax::Term, outermost: bool) -> Term {
        match (template.functor(), result.functor()) {
            (Some((name @ ("max" | "min"), [_, _])), Some((same, [value, witness]))) if name == same => {
                Term::tree(name, [self.term(value), self.term(witness)])
            }
            (Some((name, templates @ [_, _, ..])), Some((same, results)))
                if outermost && name == same && templates.len() == results.len() =>
            {
                let parts =
                    templates.iter().zip(results).map(|(template, result)| self.aggregated(template, result, false));
                Term::tree(name, parts.collect::<Vec<_>>())
            }
            _ => self.term(result),
        }
    }

    /// The arguments of an ordinary call.
    pub(super) fn call_arguments(&mut self, name: &str, arguments: &[syntax::Term]) -> Vec<Term> {
        match (name, arguments) {
            ("is" | "clause", [result, expression]) => {
                vec![self.term(result), self.read(expression, Reading::Deferred)]
            }
            ("assert" | "asserta" | "assertz" | "retract", [rule])
                if let Some((":-", [head, body])) = rule.functor() =>
            {
                // A `_` in the pattern of `retract/1` matches anything.
                let body =
                    if name == "retract" { self.read(body, Reading::Deferred) } else { self.deferred_goal(body) };
                vec![Term::tree(":-", [self.term(head), body])]
            }
            ("entailed" | "initialization", [goal]) => vec![self.deferred_goal(goal)],
            (
                "dynamic" | "discontiguous" | "table" | "multifile" | "abolish" | "current_predicate" | "listing",
                [_],
            )
            | ("use_module" | "ensure_loaded" | "consult", [_])
            | ("use_module", [_, _]) => arguments.iter().map(|argument| self.read(argument, Reading::Data)).collect(),
            ("op", [priority, kind, names]) if is_operator_kind(kind) => {
                vec![self.term(priority), self.term(kind), self.read(names, Reading::Data)]
            }
            _ => self.terms(arguments),
        }
    }
}

/// `A^B^Goal` as `[A, B]` and `Goal`.
fn split_generator(mut term: &syntax::Term) -> (Vec<&syntax::Term>, &syntax::Term) {
    let mut ignored = Vec::new();
    while let Some(("^", [variables, goal])) = term.functor() {
        ignored.push(variables);
        term = goal;
    }
    (ignored, term)
}

/// Tells the built-in `op/3` from a program's own, such as `op(plus, X, X + 1)`.
fn is_operator_kind(kind: &syntax::Term) -> bool {
    matches!(kind.functor(), Some(("xfx" | "xfy" | "yfx" | "fx" | "fy" | "xf" | "yf", [])))
}
