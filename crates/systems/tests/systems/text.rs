//! Constraints from text and answers to text.

use harrop_algebra::Budget;
use harrop_logic::{
    Answer, Argument, ConstraintSystem, Context, Formula, Goal, Sort, Term, Var, elaborate_constraint, elaborate_goal,
};
use harrop_syntax::{Dialect, Name, Operators, read_goal};

/// A constraint as inside braces, and the names of its variables.
pub fn constraint(system: &dyn ConstraintSystem, text: &str) -> (Formula, Vec<Name>) {
    let dialect = Dialect::Harrop;
    let sentence = read_goal(text, 0, dialect, &Operators::new(dialect)).expect(text);
    let elaborated = elaborate_constraint(&sentence, &Context { dialect, system }).expect(text);
    (elaborated.value, elaborated.variables)
}

/// The answer to a constraint, about its free variables that do not start with `_`.
pub fn answer(system: &dyn ConstraintSystem, text: &str) -> Option<Answer> {
    let (formula, names) = constraint(system, text);
    let mut visible = formula.free_variables();
    visible.retain(|var| !names[var.0 as usize].starts_with('_'));
    visible.sort();
    let values: Vec<Term> = visible.iter().map(|var| Term::Var(*var)).collect();
    let names: Vec<Name> = visible.iter().map(|var| names[var.0 as usize].clone()).collect();
    Some(Answer::new(&names, system.project(&values, &formula, &Budget::unlimited()).expect(text)?))
}

/// Checks rows of `constraint ==> answer`, and reports all that differ.
#[track_caller]
pub fn check_answers(system: &dyn ConstraintSystem, dialect: Dialect, rows: &str) {
    let mut faults = String::new();
    for row in rows.lines().filter(|row| !row.trim().is_empty()) {
        let (query, expected) = row.trim().split_once(" ==> ").expect(row);
        let text =
            answer(system, query).map_or("false".into(), |answer| answer.text(dialect, &Operators::new(dialect)));
        if text != expected {
            faults += &format!("\n{} ==> {text}\n    expected {expected}", query.trim());
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

/// Checks that the answer to a formula over three variables, printed and read as a goal, means the formula.
pub fn check_reads_back(system: &dyn ConstraintSystem, dialect: Dialect, formula: &Formula) {
    let (budget, operators) = (Budget::unlimited(), Operators::new(dialect));
    let names = ["X", "Y", "Z"].map(Name::from);
    let Some(solved) = system.project(&[0, 1, 2].map(|n| Var(n).into()), formula, &budget).unwrap() else { return };
    for index in 0..solved.constraints.len() {
        let mut others = solved.constraints.clone();
        let part = others.remove(index);
        let text = || Answer::new(&names, solved.clone()).text(dialect, &operators);
        assert!(!system.entails(&Formula::and(others), &part, &budget).unwrap(), "part {index} of {} follows", text());
    }
    let text = Answer::new(&names, solved).text(dialect, &operators);
    let sentence = read_goal(&text, 0, dialect, &operators).expect(&text);
    let goal = elaborate_goal(&sentence, &Context { dialect, system }).expect(&text);
    let read = as_formula(&goal.value);
    let place = |var: Var| names.iter().position(|name| *name == goal.variables[var.0 as usize]);
    let hidden = read.free_variables().into_iter().filter(|var| place(*var).is_none()).collect();
    let read = Formula::exists(hidden, read).instantiate(&mut 3, &mut |var, _| Var(place(var).unwrap() as u32).into());
    assert!(system.entails(&read, formula, &budget).unwrap(), "{text} allows more than {formula:?}");
    assert!(system.entails(formula, &read, &budget).unwrap(), "{text} allows less than {formula:?}");
}

fn as_formula(goal: &Goal) -> Formula {
    match goal {
        Goal::Constraint(formula, _) => formula.clone(),
        Goal::And(goals) => Formula::and(goals.iter().map(as_formula)),
        Goal::Forall(binders, _, body) if binders.iter().all(|binder| binder.sort == Sort::Term) => {
            Formula::forall(binders.iter().map(|binder| binder.var).collect(), as_formula(body))
        }
        Goal::Meta(name, arguments, _) if let ("{}", [Argument::Goal(_, goal)]) = (&**name, &arguments[..]) => {
            as_formula(goal)
        }
        other => panic!("not one constraint: {other:?}"),
    }
}
