//! Variables that occur only inside a `\+` or a `findall/3` are made local to it.
//!
//! In Prolog that changes nothing. Under a `forall` it lets them stand for the `forall` variable, so that
//! `forall(X, p(X) => \+ p(_))` sees the assumed clause.

use harrop_algebra::grow;
use harrop_logic::{Argument, Binder, Formula, Goal, Sort, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

type Counts = FxHashMap<Var, usize>;

/// The goal with such variables bound by `exists`, if it has any under a `forall`. Those `outside` occur elsewhere too.
pub(crate) fn confined(goal: &Goal, outside: impl Iterator<Item = Var>) -> Option<Goal> {
    let is_forall = |goal: &Goal| matches!(goal, Goal::Forall(..));
    goal.subgoals().find(|goal| is_forall(goal))?;
    goal.subgoals().find(|goal| keeps_no_bindings(goal))?;
    let (mut total, mut goal) = (occurrences(goal), goal.clone());
    outside.for_each(|var| *total.entry(var).or_default() += 1);
    confine(&mut goal, &total, false);
    Some(goal)
}

fn keeps_no_bindings(goal: &Goal) -> bool {
    match goal {
        Goal::Branch { then, .. } => matches!(**then, Goal::Constraint(Formula::False, _)),
        Goal::Meta(name, ..) => matches!(&**name, "findall" | "aggregate_all" | "forall" | "bagof" | "setof"),
        _ => false,
    }
}

fn confine(goal: &mut Goal, total: &Counts, under_forall: bool) {
    let under_forall = under_forall || matches!(goal, Goal::Forall(..));
    if under_forall && keeps_no_bindings(goal) {
        let mut inside = occurrences(goal);
        if let Goal::Meta(name, arguments, _) = goal {
            // The other variables of `bagof/3` get the values that it groups by.
            if let ("bagof" | "setof", [Argument::Term(template), generator, _]) = (&**name, &arguments[..]) {
                let ignored = if let Argument::Goal(ignored, _) = generator { &ignored[..] } else { &[] };
                let own: FxHashSet<Var> = ignored.iter().chain([template]).flat_map(Term::variables).collect();
                inside.retain(|var, _| own.contains(var));
            }
            let results =
                arguments.iter().skip(2).filter_map(|a| if let Argument::Term(t) = a { Some(t) } else { None });
            results.flat_map(Term::variables).for_each(|var| _ = inside.remove(&var));
        }
        let local = goal.free_variables().into_iter().filter(|var| inside.get(var) == total.get(var));
        let binders = local.map(|var| Binder { var, sort: Sort::Term }).collect();
        *goal = Goal::Exists(binders, Box::new(std::mem::replace(goal, Goal::TRUE)));
        return;
    }
    let inner: Vec<&mut Goal> = match goal {
        Goal::And(goals) | Goal::Or(goals) => goals.iter_mut().collect(),
        Goal::Assume(_, goal) | Goal::Suppose(_, _, goal) | Goal::Exists(_, goal) | Goal::Forall(_, _, goal) => {
            vec![goal]
        }
        Goal::Branch { condition, then, otherwise, .. } => vec![condition, then, otherwise],
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|goal| grow(|| confine(goal, total, under_forall)));
}

/// How often each variable is written in the goal, binders included.
fn occurrences(goal: &Goal) -> Counts {
    let mut counts = Counts::default();
    let mut count =
        |variables: &mut dyn Iterator<Item = Var>| variables.for_each(|var| *counts.entry(var).or_default() += 1);
    for goal in goal.subgoals() {
        match goal {
            Goal::Call(atom) => count(&mut atom.arguments.iter().flat_map(Term::variables)),
            Goal::Constraint(formula, _) | Goal::Suppose(formula, ..) => {
                count(&mut formula.terms().flat_map(Term::variables))
            }
            Goal::Assume(clauses, _) => {
                count(&mut clauses.iter().flat_map(|clause| &clause.head.arguments).flat_map(Term::variables))
            }
            Goal::Exists(binders, _) | Goal::Forall(binders, ..) => count(&mut binders.iter().map(|binder| binder.var)),
            Goal::Meta(_, arguments, _) => {
                let terms = arguments.iter().flat_map(|argument| match argument {
                    Argument::Term(term) => std::slice::from_ref(term),
                    Argument::Goal(ignored, _) => ignored,
                });
                count(&mut terms.flat_map(Term::variables));
            }
            _ => {}
        }
    }
    counts
}
