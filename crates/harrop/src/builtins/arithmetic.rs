//! Arithmetic as predicates: for goals that are built at run time, and for those that run both ways.

use std::time::{Duration, Instant};

use harrop_algebra::{Int, Relation};

use super::{Builtin, Reads};
use crate::evaluate::{compare, holds, whole_root};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Number, Word};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("is", 2, |machine, x| {
        let value = machine.evaluate_term(x[1], machine.caller_dialect())?;
        let value = machine.heap.number(&value);
        machine.unify(x[0], value)
    })
    .reads(Reads::Values),
    Builtin::new("<", 2, |machine, x| test(machine, x, Relation::Lt)).reads(Reads::Values),
    Builtin::new(">", 2, |machine, x| test(machine, x, Relation::Gt)).reads(Reads::Values),
    Builtin::new("=<", 2, |machine, x| test(machine, x, Relation::Le)).reads(Reads::Values),
    Builtin::new(">=", 2, |machine, x| test(machine, x, Relation::Ge)).reads(Reads::Values),
    Builtin::new("=:=", 2, |machine, x| test(machine, x, Relation::Eq)).reads(Reads::Values),
    Builtin::new("=\\=", 2, |machine, x| test(machine, x, Relation::Ne)).reads(Reads::Values),
    Builtin::new("succ", 2, successor),
    Builtin::new("plus", 3, plus),
    Builtin::new("nth_integer_root_and_remainder", 4, root_and_remainder),
    Builtin::new("sleep", 1, sleep).reads(Reads::Values),
    Builtin::new("$measure", 2, |machine, x| {
        let seconds = machine.seconds(&machine.atom_argument(x[0])?, machine.dialect);
        let seconds = machine.heap.number(&seconds);
        machine.unify(x[1], seconds)
    }),
];

fn test(machine: &mut Machine, x: &[Word], relation: Relation) -> Outcome {
    let (left, right) = (machine.evaluate_term(x[0], machine.dialect)?, machine.evaluate_term(x[1], machine.dialect)?);
    Ok(holds(relation, compare(&left, &right)))
}

fn unify_integer(machine: &mut Machine, term: Word, value: Int) -> Outcome {
    let value = machine.heap.rational(&value.into());
    machine.unify(term, value)
}

fn successor(machine: &mut Machine, x: &[Word]) -> Outcome {
    if let (Some(value @ 0..), true) = (x[0].as_integer(), x[1].is_variable()) {
        let next = machine.heap.integer(value + 1);
        return machine.unify(x[1], next);
    }
    for known in x.iter().filter(|term| !term.is_variable()) {
        machine.natural_argument(*known)?;
    }
    if !x[0].is_variable() {
        return unify_integer(machine, x[1], machine.whole_argument(x[0])? + Int::one());
    }
    let next = machine.whole_argument(x[1])?;
    Ok(!next.is_zero() && unify_integer(machine, x[0], next - Int::one())?)
}

fn plus(machine: &mut Machine, x: &[Word]) -> Outcome {
    if let (Some(left), Some(right), true) = (x[0].as_integer(), x[1].as_integer(), x[2].is_variable()) {
        let sum = machine.heap.integer(left + right);
        return machine.unify(x[2], sum);
    }
    if let Some(other) = x.iter().find(|term| !term.is_variable() && !term.is_number()) {
        return Err(machine.wrong_type("integer", *other));
    }
    let (result, operator, operands) = match [x[0], x[1], x[2]].map(Word::is_variable) {
        [false, false, _] => (x[2], "+", [x[0], x[1]]),
        [false, true, false] => (x[1], "-", [x[2], x[0]]),
        [true, false, false] => (x[0], "-", [x[2], x[1]]),
        _ => return Err(Fault::instantiation()),
    };
    let expression = machine.named_term(operator, &operands);
    let value = machine.evaluate_term(expression, machine.dialect)?;
    let value = machine.heap.number(&value);
    machine.unify(result, value)
}

fn root_and_remainder(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (degree, value) = (machine.integer_argument(x[0])?, machine.whole_argument(x[1])?);
    let degree = u32::try_from(degree).ok().filter(|degree| *degree > 0);
    let degree = degree.ok_or_else(|| machine.wrong_type("not_less_than_one", x[0]))?;
    if value.is_negative() && degree.is_multiple_of(2) {
        return Err(Fault::evaluation("undefined"));
    }
    let root = whole_root(&value, degree, &machine.budget)?;
    let remainder = value - root.pow(degree);
    Ok(unify_integer(machine, x[2], root)? && unify_integer(machine, x[3], remainder)?)
}

fn sleep(machine: &mut Machine, x: &[Word]) -> Outcome {
    let seconds = match machine.evaluate_term(x[0], machine.dialect)? {
        Number::Exact(value) => value.to_f64(),
        Number::Float(value) => value,
    };
    let start = Instant::now();
    while let left @ 1e-6.. = seconds - start.elapsed().as_secs_f64() {
        machine.budget.check_now()?;
        std::thread::sleep(Duration::from_secs_f64(left.min(0.01)));
    }
    Ok(true)
}
