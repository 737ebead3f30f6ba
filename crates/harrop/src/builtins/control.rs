//! Exceptions, `halt`, and the steps that the compiler puts around connectives.

use harrop_logic::Formula;
use harrop_syntax::Span;

use super::{Builtin, Effect, Reads};
use crate::fault::{Ball, Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Reading, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("throw", 1, throw).reads(Reads::Values),
    Builtin::new("halt", 0, |machine, _| halt(machine, &[Word::index(0)])).effect(Effect::Prints),
    Builtin::new("halt", 1, halt).effect(Effect::Prints),
    Builtin::new("$differ", 2, |machine, x| machine.differ(x[0], x[1])).reads(Reads::Nothing),
    Builtin::new("$commit", 1, raise_flag).reads(Reads::Nothing).effect(Effect::Commits),
    Builtin::new("$raise", 1, raise_flag).reads(Reads::Nothing),
    Builtin::new("$ordinary", 1, ordinary_answer).reads(Reads::Nothing),
    Builtin::new("$lowered", 1, |machine, x| Ok(machine.heap.arguments(x[0]) == [atoms::FALSE.into()]))
        .reads(Reads::Nothing),
    Builtin::new("$as_written", 2, |machine, x| machine.as_written(x[0]).and_then(|goal| machine.unify(x[1], goal)))
        .reads(Reads::Nothing),
    Builtin::new("$enter_catch", 0, enter_catch),
    Builtin::new("$leave_catch", 1, leave_catch).reads(Reads::Nothing),
    Builtin::new("$caught", 1, caught).reads(Reads::Nothing),
    Builtin::new("$watch_for_cut", 1, |machine, x| {
        machine.watch_for_cut();
        machine.unify(x[0], Word::index(machine.choice_count()))
    }),
    Builtin::new("$choice_count", 1, |machine, x| machine.unify(x[0], Word::index(machine.choice_count()))),
    Builtin::new("$type_error", 2, |machine, x| Err(machine.wrong_type(&machine.atom_argument(x[0])?, x[1]))),
    Builtin::new("$describe", 2, |machine, x| {
        let ball = Ball { term: machine.read(x[0])?, constraint: Formula::True, span: Span::NONE, thrower: None };
        machine.unify_text(x[1], &machine.describe_ball(&ball), super::text::Form::String)
    }),
];

fn throw(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[0].is_variable() {
        return Err(Fault::instantiation());
    }
    let mut reading = Reading::default();
    let ball = reading.term(&machine.heap, x[0], &machine.budget)?;
    Err(Fault::thrown(ball, machine.constraint_on(&reading.slots)?))
}

fn halt(machine: &mut Machine, x: &[Word]) -> Outcome {
    let status = x[0].as_integer().ok_or_else(|| machine.wrong_type("integer", x[0]))?;
    machine.streams.tidy();
    Err(Box::new(Fault::Halted(status as i32)))
}

/// Sets a flag in a way that backtracking does not undo.
fn raise_flag(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[0].is_compound() {
        machine.heap.cells[x[0].address() as usize] = atoms::TRUE.into();
    }
    Ok(true)
}

/// `C => G` has an ordinary answer, so the choice of the vacuous one is void.
fn ordinary_answer(machine: &mut Machine, x: &[Word]) -> Outcome {
    machine.drop_choice_of(x[0]);
    raise_flag(machine, x)
}

fn enter_catch(machine: &mut Machine, _: &[Word]) -> Outcome {
    machine.mark_catch();
    Ok(true)
}

/// The goal has succeeded. Binding the marker stops the catching, until backtracking goes into the goal again.
fn leave_catch(machine: &mut Machine, x: &[Word]) -> Outcome {
    machine.drop_choice_of(x[0]);
    machine.unify(x[0], atoms::TRUE.into())
}

/// Unifies the catcher with the ball that is being thrown, or else throws it on. Fails if there is none.
fn caught(machine: &mut Machine, x: &[Word]) -> Outcome {
    let Some(ball) = machine.ball.take() else { return Ok(false) };
    let mut slots = Vec::new();
    let term = machine.heap.build(&ball.term, &mut slots);
    if machine.post_solved(&ball.constraint, slots)? && machine.unify(x[0], term)? {
        return Ok(true);
    }
    Err(Box::new(Fault::Thrown(ball)))
}
