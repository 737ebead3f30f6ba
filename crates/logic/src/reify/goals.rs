//! Goals and clauses in the notation of a `.hhc` file.

use harrop_algebra::grow;
use harrop_syntax::Term;

use super::{applied, binary, joined, one_or_list, quantifier, reify_formula, reify_term};
use crate::elaborate::conjuncts;
use crate::{Argument, Clause, Formula, Goal};

/// A goal as it is written in a `.hhc` file.
pub fn reify_goal(goal: &Goal) -> Term {
    grow(|| match goal {
        Goal::Call(atom) => match (&*atom.name, atom.arguments.len()) {
            ("$post", 1) => applied("{}".into(), &atom.arguments),
            ("$assume", 2) => applied("=>".into(), &atom.arguments),
            _ => applied(atom.name.clone(), &atom.arguments),
        },
        Goal::Constraint(formula, _) => constraint(formula),
        Goal::And(goals) => joined(",", "true", goals.iter().map(reify_goal).collect()),
        Goal::Or(goals) => joined(";", "false", goals.iter().map(reify_goal).collect()),
        Goal::Assume(clauses, goal) => {
            binary("=>", joined(",", "true", clauses.iter().map(reify_clause).collect()), reify_goal(goal))
        }
        Goal::Suppose(formula, _, goal) => binary("=>", reify_formula(formula), reify_goal(goal)),
        Goal::Exists(binders, goal) => quantifier("exists", binders, reify_goal(goal)),
        Goal::Forall(binders, _, goal) => quantifier("forall", binders, reify_goal(goal)),
        Goal::Not(goal, _) => Term::compound("not", vec![reify_goal(goal)]),
        Goal::Cut(_) => Term::atom("!"),
        Goal::Branch { condition, then, otherwise, soft, .. } => {
            if matches!(**then, Goal::Constraint(Formula::False, _)) && **otherwise == Goal::TRUE {
                return Term::compound("\\+", vec![reify_goal(condition)]);
            }
            let guarded = binary(if *soft { "*->" } else { "->" }, reify_goal(condition), reify_goal(then));
            binary(";", guarded, reify_goal(otherwise))
        }
        Goal::Meta(name, arguments, _) => match (&**name, &arguments[..]) {
            ("{}", [Argument::Goal(_, goal)]) => posted(goal),
            ("entailed", [Argument::Goal(_, Goal::Constraint(formula, _))]) => {
                Term::compound(name.clone(), vec![reify_formula(formula)])
            }
            _ => Term::compound(name.clone(), arguments.iter().map(argument).collect()),
        },
    })
}

/// A clause as it is written in a `.hhc` file, under a `forall` if it has quantified variables.
pub fn reify_clause(clause: &Clause) -> Term {
    let mut written = applied(clause.head.name.clone(), &clause.head.arguments);
    if clause.body != Goal::TRUE {
        written = binary(":-", written, reify_goal(&clause.body));
    }
    if clause.variables.is_empty() {
        return written;
    }
    binary("forall", one_or_list(clause.variables.iter().map(|var| Term::var(var.0)).collect()), written)
}

/// A constraint stands in braces where its connectives would otherwise be read as those of goals.
fn constraint(formula: &Formula) -> Term {
    let written = reify_formula(formula);
    let classical = conjuncts(&written).any(|part| matches!(part.functor(), Some((";" | "forall" | "exists", [_, _]))));
    if classical { braces(written) } else { written }
}

/// What braces of the Prolog dialect held, with each constraint in braces of its own.
fn posted(goal: &Goal) -> Term {
    grow(|| match goal {
        Goal::Constraint(formula, _) => braces(reify_formula(formula)),
        Goal::And(goals) => joined(",", "true", goals.iter().map(posted).collect()),
        Goal::Or(goals) => joined(";", "false", goals.iter().map(posted).collect()),
        other => reify_goal(other),
    })
}

fn braces(inner: Term) -> Term {
    Term::compound("{}", vec![inner])
}

fn argument(argument: &Argument) -> Term {
    match argument {
        Argument::Term(term) => reify_term(term),
        Argument::Goal(ignored, goal) => {
            ignored.iter().rev().fold(reify_goal(goal), |goal, ignored| binary("^", reify_term(ignored), goal))
        }
    }
}
