//! The steps of `library/aggregate.pl`.

use super::{Builtin, Effect, Reads};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("$count_answer", 1, count_answer).reads(Reads::Nothing).effect(Effect::Commits),
    Builtin::new("$summand", 2, summand).reads(Reads::Values),
    Builtin::new("$comparand", 2, comparand).reads(Reads::Values),
];

/// Adds one to the argument of a term in a way that backtracking does not undo, and fails.
fn count_answer(machine: &mut Machine, x: &[Word]) -> Outcome {
    if let Some(count) = machine.heap.arguments(x[0]).first().and_then(|count| count.as_integer()) {
        machine.heap.cells[x[0].address() as usize] = Word::index(count as usize + 1);
    }
    Ok(false)
}

/// The value of an expression in the program's dialect, where `1/3` may be exact although the library's is a float.
fn summand(machine: &mut Machine, x: &[Word]) -> Outcome {
    let value = if x[0].is_number() {
        x[0]
    } else {
        let value = machine.evaluate_term(x[0], machine.dialect)?;
        machine.heap.number(&value)
    };
    machine.unify(x[1], value)
}

/// The value of an expression, or a ground term that is none, which is then compared in the standard order.
fn comparand(machine: &mut Machine, x: &[Word]) -> Outcome {
    let name = machine.heap.name_and_arity(x[0]).map(|(name, arity)| (machine.heap.symbols.text(name), arity));
    let is_expression =
        name.is_some_and(|(name, arity)| arity > 0 && crate::evaluate::operation(name, arity).is_some());
    if is_expression {
        summand(machine, x)
    } else if machine.heap.variables(&x[..1]).is_empty() {
        machine.unify(x[1], x[0])
    } else {
        let advice =
            "max and min need a known value in each answer; for the bound of a constrained one, use inf/2 or sup/2";
        Err(Fault::explained(harrop_logic::Term::atom("instantiation_error"), advice))
    }
}
