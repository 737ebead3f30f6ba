//! Tests of what kind a term is.

use super::{Builtin, Reads};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{BlobKind, View, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("var", 1, |_, x| Ok(x[0].is_variable())),
    Builtin::new("nonvar", 1, |_, x| Ok(!x[0].is_variable())),
    Builtin::new("attvar", 1, |_, x| Ok(x[0].is_variable() && x[0].is_constrained())),
    Builtin::new("number", 1, |_, x| Ok(x[0].is_number())),
    Builtin::new("integer", 1, |machine, x| {
        Ok(x[0].is_integer() || machine.heap.as_rational(x[0]).is_some_and(|value| value.is_integer()))
    }),
    Builtin::new("rational", 1, |machine, x| Ok(machine.heap.as_rational(x[0]).is_some())),
    Builtin::new("rational", 3, rational),
    Builtin::new("float", 1, |_, x| Ok(matches!(x[0].view(), View::Blob(BlobKind::Float)))),
    Builtin::new("string", 1, |_, x| Ok(matches!(x[0].view(), View::Blob(BlobKind::String)))),
    Builtin::new("atom", 1, |_, x| Ok(is_atom(x[0]))),
    Builtin::new("atomic", 1, |_, x| Ok(!x[0].is_variable() && !x[0].is_compound())),
    Builtin::new("compound", 1, |_, x| Ok(x[0].is_compound())),
    Builtin::new("callable", 1, |_, x| Ok(x[0].is_compound() || is_atom(x[0]))),
    Builtin::new("is_list", 1, |machine, x| Ok(machine.heap.skip_list(x[0]).1 == atoms::NIL.into())),
    Builtin::new("ground", 1, |machine, x| Ok(machine.heap.variables(x).is_empty())).reads(Reads::Values),
];

fn is_atom(term: Word) -> bool {
    term.as_atom().is_some_and(|atom| atom != atoms::NIL)
}

fn rational(machine: &mut Machine, x: &[Word]) -> Outcome {
    let Some(value) = machine.heap.as_rational(x[0]) else { return Ok(false) };
    let [numerator, denominator] =
        [value.numerator(), value.denominator()].map(|part| machine.heap.rational(&part.into()));
    Ok(machine.unify(x[1], numerator)? && machine.unify(x[2], denominator)?)
}
