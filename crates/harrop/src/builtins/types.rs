//! Tests of what kind a term is.

use super::Builtin;
use crate::term::atoms;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("var", 1, |_, x| Ok(x[0].is_variable())),
    Builtin::new("nonvar", 1, |_, x| Ok(!x[0].is_variable())),
    Builtin::new("number", 1, |_, x| Ok(x[0].is_number())),
    Builtin::new("atom", 1, |_, x| Ok(x[0].as_atom().is_some_and(|atom| atom != atoms::NIL))),
    Builtin::new("atomic", 1, |_, x| Ok(!x[0].is_variable() && !x[0].is_compound())),
    Builtin::new("compound", 1, |_, x| Ok(x[0].is_compound())),
    Builtin::new("integer", 1, |machine, x| Ok(machine.heap.as_rational(x[0]).is_some_and(|value| value.is_integer()))),
];
