//! The bags in which `findall/3` and `not/1` gather answers while their goal is backtracked through.

use harrop_logic::Formula;

use super::{Builtin, Effect, Reads};
use crate::fault::Outcome;
use crate::machine::{Bag, Machine, ScopeKind};
use crate::store::Open;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("$open_bag", 0, open_bag),
    Builtin::new("$add_to_bag", 1, add_to_bag).reads(Reads::Nothing).effect(Effect::Commits),
    Builtin::new("$close_bag", 2, close_bag).reads(Reads::Nothing),
    Builtin::new("$open_negation", 0, open_negation),
    Builtin::new("$is_unconditional", 0, is_unconditional).effect(Effect::Commits),
    Builtin::new("$deny_answers", 0, deny_answers),
];

fn open_bag(machine: &mut Machine, _: &[Word]) -> Outcome {
    machine.bags.push(Bag { choices: machine.choice_count(), ..Bag::default() });
    Ok(true)
}

/// Adds a copy of the term to the newest bag, and fails.
fn add_to_bag(machine: &mut Machine, x: &[Word]) -> Outcome {
    let captured = machine.capture(x[0])?;
    if let Some(bag) = machine.bags.last_mut() {
        bag.terms.push(captured);
    }
    Ok(false)
}

/// `'$close_bag'(List, Tail)`.
fn close_bag(machine: &mut Machine, x: &[Word]) -> Outcome {
    let terms = machine.bags.pop().unwrap_or_default().terms;
    let items =
        terms.into_iter().map(|captured| machine.instance(&captured)).collect::<Outcome<Option<Vec<Word>>>>()?;
    let Some(items) = items else { return Ok(false) };
    let list = machine.heap.list_with_tail(&items, x[1]);
    machine.unify(x[0], list)
}

fn open_negation(machine: &mut Machine, _: &[Word]) -> Outcome {
    machine.open_scope(ScopeKind::Negation);
    Ok(true)
}

/// Succeeds, and drops the bag, if the negated goal's answer is `true`. Any other answer goes into the bag.
fn is_unconditional(machine: &mut Machine, _: &[Word]) -> Outcome {
    let answer = machine.scope_answer()?;
    if answer.formula == Formula::True {
        machine.bags.pop();
        return Ok(true);
    }
    if let Some(bag) = machine.bags.last_mut() {
        bag.constraints.push(answer);
    }
    Ok(false)
}

fn deny_answers(machine: &mut Machine, _: &[Word]) -> Outcome {
    for Open { formula, slots } in machine.bags.pop().unwrap_or_default().constraints {
        if !machine.post_formula(&formula.negated(), slots, false)? {
            return Ok(false);
        }
    }
    Ok(true)
}
