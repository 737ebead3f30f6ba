//! Global variables.
//!
//! A lasting value is kept outside the heap. The values that are on the heap are entries in the two lists of
//! `Machine::bindings`. The first, which backtracking restores, has `Key-Value` for `b_setval/2` and `Key:Value` for a
//! copy of a lasting value. The second has the copies that `nb_setarg/3` has changed, and that so are the value now.

use super::database::change;
use super::{Builtin, Reads};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Atom, Functor, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    change("nb_setval", 2, |machine, x| {
        let key = key_argument(machine, x[0])?;
        machine.forget_entries(key);
        machine.database.globals.values.insert(key, machine.heap.store(x[1]).0);
        Ok(true)
    }),
    change("nb_delete", 1, |machine, x| {
        let key = key_argument(machine, x[0])?;
        machine.forget_entries(key);
        machine.database.globals.values.remove(&key);
        Ok(true)
    }),
    Builtin::new("b_setval", 2, set_undoably).reads(Reads::Nothing),
    Builtin::new("nb_getval", 2, get).reads(Reads::Nothing),
    Builtin::new("b_getval", 2, get).reads(Reads::Nothing),
    Builtin::new("$global_names", 1, names),
];

const UNDOABLE: usize = 0;
const CHANGED: usize = 1;
const COPY: Functor = atoms::QUALIFIED;

impl Machine {
    /// If this cell is part of the copy of a lasting value, has the copy stay whatever the machine backtracks to.
    pub(super) fn keep_global_holding(&mut self, cell: u32) {
        // A copy lies just below its entry.
        let holds = |entry: &Word| {
            entry.has_functor(COPY) && (self.heap.argument(*entry, 1).address()..entry.address()).contains(&cell)
        };
        let Some(entry) = self.entries(UNDOABLE).find(holds) else { return };
        let parts = [self.heap.argument(entry, 0), self.heap.argument(entry, 1)];
        self.forget(entry);
        let list = self.with_entry(CHANGED, COPY, parts);
        self.heap.cells[self.bindings.address() as usize + CHANGED] = list;
        self.keep_heap_for(self.bindings.address());
    }

    /// Stores the lasting values that were changed on the heap, which is about to be dropped.
    pub(crate) fn save_globals(&mut self) {
        let changed: Vec<Word> = if self.bindings == Word::NONE { Vec::new() } else { self.entries(CHANGED).collect() };
        for entry in changed {
            let (value, _) = self.heap.store(self.heap.argument(entry, 1));
            self.database.globals.values.extend(self.heap.argument(entry, 0).as_atom().map(|key| (key, value)));
        }
    }

    fn entries(&self, list: usize) -> impl Iterator<Item = Word> {
        let (heap, mut rest) = (&self.heap, self.heap.argument(self.bindings, list));
        let all = std::iter::from_fn(move || {
            let entry = rest.is_compound().then(|| heap.argument(rest, 0))?;
            rest = heap.argument(rest, 1);
            Some(entry)
        });
        all.filter(|entry| heap.argument(*entry, 0).as_atom().is_some())
    }

    fn entry(&self, list: usize, key: Atom) -> Option<Word> {
        self.entries(list).find(|entry| self.heap.argument(*entry, 0) == key.into())
    }

    /// A list with one more entry, and without those that were forgotten.
    fn with_entry(&mut self, list: usize, kind: Functor, parts: [Word; 2]) -> Word {
        let mut entries: Vec<Word> = self.entries(list).collect();
        entries.push(self.heap.compound(kind, &parts));
        self.heap.list(&entries)
    }

    fn add_undoably(&mut self, kind: Functor, key: Atom, value: Word) {
        let list = self.with_entry(UNDOABLE, kind, [key.into(), value]);
        self.heap.set(self.bindings.address(), list);
    }

    fn forget(&mut self, entry: Word) {
        self.heap.cells[entry.address() as usize] = Word::index(0);
    }

    fn forget_entries(&mut self, key: Atom) {
        [UNDOABLE, CHANGED]
            .map(|list| self.entry(list, key))
            .into_iter()
            .flatten()
            .for_each(|entry| self.forget(entry));
    }
}

fn key_argument(machine: &Machine, key: Word) -> Outcome<Atom> {
    key.as_atom().ok_or_else(|| machine.wrong_type("atom", key))
}

fn set_undoably(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (key, value) = (key_argument(machine, x[0])?, machine.heap.hold(x[1]));
    match machine.entry(UNDOABLE, key) {
        Some(entry) if !entry.has_functor(COPY) => machine.heap.set(entry.address() + 1, value),
        copy => {
            copy.into_iter().for_each(|entry| machine.forget(entry));
            machine.add_undoably(atoms::PAIR, key, value);
        }
    }
    Ok(true)
}

fn get(machine: &mut Machine, x: &[Word]) -> Outcome {
    let key = key_argument(machine, x[0])?;
    if let Some(entry) = machine.entry(UNDOABLE, key).or_else(|| machine.entry(CHANGED, key)) {
        return machine.unify(x[1], machine.heap.argument(entry, 1));
    }
    let Some(stored) = machine.database.globals.values.get(&key) else {
        return Err(machine.error_about("existence_error", &["variable"], x[0]));
    };
    let value = machine.heap.load(stored);
    if value.is_compound() {
        machine.add_undoably(COPY, key, value);
    }
    machine.unify(x[1], value)
}

fn names(machine: &mut Machine, x: &[Word]) -> Outcome {
    let lasting = machine.database.globals.values.keys().map(|key| Word::from(*key));
    let mut names: Vec<Word> =
        machine.entries(UNDOABLE).map(|entry| machine.heap.argument(entry, 0)).chain(lasting).collect();
    names.sort_by(|left, right| machine.heap.compare(*left, *right));
    names.dedup();
    machine.unify_list(x[0], &names)
}
