//! Goals as proofs see them: Prolog's control is put in terms of the logic where it can be, and set apart elsewhere.

use harrop_algebra::grow;
use harrop_logic::{
    Argument, Atom, Clause, Context, Elaborated, Formula, Goal, Term, data_term, elaborate_goal, reify_goal, reify_term,
};
use harrop_syntax::{Dialect, Name, Sentence, Span};

/// The goal that a proof of `goal` is about.
///
/// `(C -> T ; E)` becomes `(C, T ; \+ C, E)`. `call(G)` becomes `G`, and so does `once(G)` if `library_once` says that
/// the program has no `once/1` of its own. Braces of the Prolog dialect are left around single constraints only. Any
/// other goal outside the logic becomes a [`Goal::Meta`] whose arguments are data.
pub fn normal_goal(goal: &Goal, library_once: bool) -> Goal {
    let inner = |goal: &Goal| normal_goal(goal, library_once);
    grow(|| match goal {
        Goal::Call(_) | Goal::Constraint(..) | Goal::Cut(_) => goal.clone(),
        Goal::And(goals) => Goal::And(goals.iter().map(inner).collect()),
        Goal::Or(goals) => Goal::Or(goals.iter().map(inner).collect()),
        Goal::Assume(clauses, goal) => {
            Goal::Assume(clauses.iter().map(|clause| normal_clause(clause, library_once)).collect(), inner(goal).into())
        }
        Goal::Suppose(formula, span, goal) => Goal::Suppose(formula.clone(), *span, inner(goal).into()),
        Goal::Exists(binders, goal) => Goal::Exists(binders.clone(), inner(goal).into()),
        Goal::Forall(binders, span, goal) => Goal::Forall(binders.clone(), *span, inner(goal).into()),
        Goal::Not(inner, span) => Goal::Meta("not".into(), vec![as_data(inner)], *span),
        Goal::Branch { condition, then, otherwise, span, .. } => {
            let unprovable = Goal::Meta("\\+".into(), vec![as_data(condition)], *span);
            if is_unprovability(goal) {
                return unprovable;
            }
            let sides = [[inner(condition), inner(then)], [unprovable, inner(otherwise)]];
            Goal::Or(sides.map(|side| Goal::And(side.into())).into())
        }
        Goal::Meta(name, arguments, span) => match (&**name, &arguments[..]) {
            ("call", [Argument::Goal(_, goal)]) => inner(goal),
            ("once", [Argument::Goal(_, goal)]) if library_once => inner(goal),
            ("call", [Argument::Term(goal)]) => {
                Goal::Call(Atom { name: name.clone(), arguments: vec![goal.clone()], span: *span })
            }
            ("{}", [Argument::Goal(_, goal)]) => in_braces(goal),
            _ => {
                let written = data_term(&reify_goal(goal), Dialect::Harrop);
                Goal::Meta(name.clone(), written.arguments().iter().cloned().map(Argument::Term).collect(), *span)
            }
        },
    })
}

/// The clause with its body in normal form.
pub fn normal_clause(clause: &Clause, library_once: bool) -> Clause {
    let (variables, head) = (clause.variables.clone(), clause.head.clone());
    Clause { variables, head, body: normal_goal(&clause.body, library_once), span: clause.span }
}

/// Whether the goal is `\+ G`.
pub fn is_unprovability(goal: &Goal) -> bool {
    matches!(goal, Goal::Branch { then, otherwise, .. }
        if matches!(**then, Goal::Constraint(Formula::False, _)) && **otherwise == Goal::TRUE)
}

/// The clause that gives a goal built at run time its meaning: `call(p(X), Y) :- p(X, Y)` for the head `call(p(X), Y)`.
///
/// There is none unless the head is one of `call/N` and its kin, and holds a goal.
pub fn called_clause(head: &Atom, context: &Context) -> Option<Elaborated<Clause>> {
    let goal = match (&*head.name, &head.arguments[..]) {
        ("call", [Term::Tree(name, own), extra @ ..]) => Term::tree(name.clone(), [own, extra].concat()),
        ("$assume", [assumption, goal]) => Term::tree("=>", [assumption.clone(), goal.clone()]),
        ("$post", [constraint]) => Term::tree("{}", [constraint.clone()]),
        _ => return None,
    };
    let count = goal.variables().map(|var| var.0 as usize + 1).max().unwrap_or(0);
    if count > goal.variables().count() {
        return None;
    }
    let names = (0..count).map(|_| Name::from("A")).collect();
    let Elaborated { value: body, variables } =
        elaborate_goal(&Sentence { term: reify_term(&goal), variables: names }, context).ok()?;
    let mut clause = Clause { variables: Vec::new(), head: head.clone(), body, span: Span::NONE };
    clause.variables = clause.free_variables();
    Some(Elaborated { value: clause, variables })
}

fn as_data(goal: &Goal) -> Argument {
    Argument::Term(data_term(&reify_goal(goal), Dialect::Harrop))
}

fn in_braces(goal: &Goal) -> Goal {
    grow(|| match goal {
        Goal::And(goals) => Goal::And(goals.iter().map(in_braces).collect()),
        Goal::Or(goals) => Goal::Or(goals.iter().map(in_braces).collect()),
        Goal::Constraint(_, span) => Goal::Meta("{}".into(), vec![Argument::Goal(Vec::new(), goal.clone())], *span),
        _ => goal.clone(),
    })
}

/// The constraint that a goal holds in braces of the Prolog dialect.
pub(crate) fn braced(goal: &Goal) -> Option<&Goal> {
    let Goal::Meta(name, arguments, _) = goal else { return None };
    match (&**name, &arguments[..]) {
        ("{}", [Argument::Goal(_, inner @ Goal::Constraint(..))]) => Some(inner),
        _ => None,
    }
}

/// Whether the goal is made of constraints by `,` and `exists` alone, and so is one constraint.
pub(crate) fn is_constraint(goal: &Goal) -> bool {
    let mut pending = vec![goal];
    while let Some(goal) = pending.pop() {
        match goal {
            Goal::Constraint(..) => {}
            Goal::And(goals) => pending.extend(goals),
            Goal::Exists(_, goal) => pending.push(goal),
            _ => return false,
        }
    }
    true
}
