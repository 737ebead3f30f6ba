//! Writing terms to the current output.

use harrop_logic::reify_term;
use harrop_syntax::{Name, WriteOptions, write};

use super::{Builtin, Effect, Reads};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("nl", 0, |machine, _| machine.print("\n")).effect(Effect::Prints),
    Builtin::new("write", 1, |machine, x| print_term(machine, x[0], false)).reads(Reads::Values).effect(Effect::Prints),
    Builtin::new("writeq", 1, |machine, x| print_term(machine, x[0], true)).reads(Reads::Values).effect(Effect::Prints),
];

fn print_term(machine: &mut Machine, term: Word, quoted: bool) -> Outcome {
    let mut reading = Reading::default();
    let term = reify_term(&reading.term(&machine.heap, term, &machine.budget)?);
    let names: Vec<Name> = reading.slots.iter().map(|variable| format!("_G{}", variable.address()).into()).collect();
    let mut options = WriteOptions::new(machine.dialect, machine.operators_of(machine.dialect));
    (options.quoted, options.variables) = (quoted, &names);
    let text = write(&term, &options);
    machine.print(&text)
}
