//! Prolog's flags, operators and counters.

use harrop_logic::Term;
use harrop_syntax::{Dialect, DoubleQuotes, Name};
use rustc_hash::FxHashMap;

use super::Builtin;
use super::database::change;
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Atom, Stored, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    change("op", 3, define_operators),
    Builtin::new("$operators", 2, operators),
    change("$set_flag", 2, set_flag),
    Builtin::new("$dialect", 1, |machine, x| {
        machine.unify_atom(x[0], if machine.dialect == Dialect::Prolog { "prolog" } else { "harrop" })
    }),
    Builtin::new("$inferences", 1, |machine, x| machine.unify(x[0], Word::index(machine.heap.calls() as usize))),
    Builtin::new("$heap_bytes", 1, |machine, x| machine.unify(x[0], Word::index(size_of_val(&machine.heap.cells[..])))),
    change("$seed", 1, |machine, x| {
        machine.random.set(machine.whole_argument(x[0])?.residue(u64::MAX));
        Ok(true)
    }),
];

/// What a program has set, besides its clauses.
#[derive(Clone, Default)]
pub(crate) struct Globals {
    pub(super) values: FxHashMap<Atom, Stored>,
    pub(crate) double_quotes: DoubleQuotes,
    /// A quotient of integers is a rational, not a float.
    pub(crate) prefer_rationals: bool,
    /// A call of an unknown predicate fails.
    pub(crate) unknown_fails: bool,
    /// The files that have been loaded, by their canonical paths.
    pub(crate) files: Vec<std::path::PathBuf>,
    /// The dialect of each source text that holds part of the program, and whether both dialects occur.
    dialects: FxHashMap<u32, Dialect>,
    is_mixed: bool,
    /// The folder of the file that is being loaded, or else of the first one.
    pub(crate) folder: std::path::PathBuf,
}

impl Globals {
    pub(crate) fn note_dialect(&mut self, file: u32, dialect: Dialect) {
        self.is_mixed |= self.dialects.values().next().is_some_and(|other| *other != dialect);
        self.dialects.insert(file, dialect);
    }
}

impl Machine {
    /// The dialect of the file whose call the library is working on.
    #[inline]
    pub(crate) fn caller_dialect(&self) -> Dialect {
        let globals = &self.database.globals;
        if globals.is_mixed {
            *globals.dialects.get(&self.calling_place().file).unwrap_or(&self.dialect)
        } else {
            self.dialect
        }
    }

    /// Whether a dereferenced term is a pair. The Harrop dialect writes one `K:V`, as `K-V` is a difference there.
    pub(crate) fn is_pair(&self, term: Word) -> bool {
        term.has_functor(atoms::PAIR)
            || term.has_functor(atoms::QUALIFIED) && (self.dialect == Dialect::Harrop || self.database.globals.is_mixed)
    }

    /// Defines an operator in both dialects, so that a query can use the operators of every file.
    pub(crate) fn define_operator(&mut self, priority: u16, kind: &str, name: &str) -> Result<(), String> {
        self.operators.iter_mut().try_for_each(|operators| operators.define(priority, kind, name))
    }

    pub(crate) fn dialect_argument(&self, name: Word) -> Outcome<Dialect> {
        Ok(if &*self.atom_argument(name)? == "prolog" { Dialect::Prolog } else { Dialect::Harrop })
    }
}

fn define_operators(machine: &mut Machine, x: &[Word]) -> Outcome {
    let priority = u16::try_from(machine.integer_argument(x[0])?).ok().filter(|priority| *priority <= 1200);
    let priority = priority.ok_or_else(|| machine.domain_error("operator_priority", x[0]))?;
    let kind = machine.atom_argument(x[1])?;
    if !matches!(&*kind, "xfx" | "xfy" | "yfx" | "fx" | "fy" | "xf" | "yf") {
        return Err(machine.domain_error("operator_specifier", x[1]));
    }
    let names = if x[2].has_functor(atoms::LIST) { machine.list_argument(x[2])? } else { vec![x[2]] };
    for name in names {
        let name = machine.atom_argument(machine.unqualified(name))?;
        machine.define_operator(priority, &kind, &name).map_err(|message| {
            let action = Term::atom(if &*name == "," { "modify" } else { "create" });
            let formal = Term::tree("permission_error", [action, Term::atom("operator"), Term::atom(name.clone())]);
            Fault::explained(formal, message)
        })?;
    }
    Ok(true)
}

/// `'$operators'(Name, Operators)`: all operators, or those with this name if it is known.
fn operators(machine: &mut Machine, x: &[Word]) -> Outcome {
    let wanted: Option<Name> = if x[0].is_variable() { None } else { Some(machine.atom_argument(x[0])?) };
    let (table, mut found) = (machine.operators_of(machine.dialect).clone(), Vec::new());
    for (priority, kind, name) in table.iter().filter(|(.., name)| wanted.as_ref().is_none_or(|wanted| wanted == *name))
    {
        let parts = [Word::index(priority.into()), machine.heap.atom(kind), machine.heap.atom(name)];
        found.push(machine.named_term("op", &parts));
    }
    machine.unify_list(x[1], &found)
}

/// Sets one of the flags that the machine heeds. Fails for any other.
fn set_flag(machine: &mut Machine, x: &[Word]) -> Outcome {
    match &*machine.atom_argument(x[0])? {
        "double_quotes" => {
            let value = DoubleQuotes::from_name(&machine.atom_argument(x[1])?);
            machine.database.globals.double_quotes =
                value.ok_or_else(|| machine.domain_error("double_quotes", x[1]))?;
        }
        "prefer_rationals" => machine.database.globals.prefer_rationals = machine.boolean_argument(x[1])?,
        "unknown" => {
            machine.database.globals.unknown_fails = &*machine.atom_argument(x[1])? != "error";
            machine.code.unlink_all();
        }
        _ => return Ok(false),
    }
    Ok(true)
}
