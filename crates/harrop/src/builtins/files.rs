//! What `consult/1` needs when a goal calls it.

use std::path::{Path, PathBuf};

use harrop_logic::{Term, reify_term};
use harrop_syntax::Dialect;

use super::database::change;
use super::{Builtin, Reads};
use crate::fault::{Fault, Outcome};
use crate::load::files::locate;
use crate::machine::Machine;
use crate::term::{Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("$locate", 4, find).reads(Reads::Values),
    change("$enter_file", 2, |machine, x| {
        let path = PathBuf::from(&*machine.atomic_text(x[0])?);
        let outer = machine.database.globals.enter_file(&path);
        machine.unify_atom(x[1], &outer.to_string_lossy())
    }),
    change("$leave_file", 1, |machine, x| {
        machine.database.globals.folder = PathBuf::from(&*machine.atomic_text(x[0])?);
        Ok(true)
    }),
];

/// `'$locate'(Source, Path, Dialect, Loaded)`. The path of a library, which needs no loading, is `[]`.
fn find(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[0].is_variable() {
        return Err(Fault::instantiation());
    }
    let source = machine.read(x[0])?;
    let globals = &machine.database.globals;
    let path = locate(&reify_term(&source), &[&globals.folder, Path::new("")], machine.dialect).map_err(|message| {
        Fault::explained(Term::tree("existence_error", [Term::atom("source_sink"), source.clone()]), message)
    })?;
    let Some(path) = path else { return machine.unify(x[1], atoms::NIL.into()) };
    let loaded = if globals.has_loaded(&path) { atoms::TRUE } else { atoms::FALSE };
    let dialect = if Dialect::of_path(&path) == Dialect::Prolog { "prolog" } else { "harrop" };
    Ok(machine.unify_atom(x[1], &path.to_string_lossy())?
        && machine.unify_atom(x[2], dialect)?
        && machine.unify(x[3], loaded.into())?)
}
