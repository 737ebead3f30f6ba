//! The bounds of an expression under the constraints.

use super::{Builtin, Reads};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("inf", 2, |machine, x| bound(machine, x, false)).reads(Reads::Nothing),
    Builtin::new("sup", 2, |machine, x| bound(machine, x, true)).reads(Reads::Nothing),
];

fn bound(machine: &mut Machine, x: &[Word], upper: bool) -> Outcome {
    let Some(value) = machine.bound(x[0], upper)? else { return Ok(false) };
    let value = machine.heap.real(&value);
    machine.unify(x[1], value)
}
