//! Taking terms apart, building them, copying them and changing them.

use std::hash::BuildHasher;

use harrop_logic::Term;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Builtin, Effect, Reads};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("functor", 3, functor),
    Builtin::new("$arg", 3, argument),
    Builtin::new("=..", 2, univ),
    Builtin::new("copy_term", 2, copy_term).reads(Reads::Values),
    Builtin::new("copy_term_nat", 2, copy_unconstrained).reads(Reads::Values),
    Builtin::new("duplicate_term", 2, duplicate_term).reads(Reads::Values),
    Builtin::new("term_variables", 2, |machine, x| machine.unify_list(x[1], &machine.heap.variables(&x[..1])))
        .reads(Reads::Values),
    Builtin::new("numbervars", 3, number_variables).reads(Reads::Values),
    Builtin::new("=@=", 2, |machine, x| are_variants(machine, x[0], x[1])).reads(Reads::Values),
    Builtin::new("\\=@=", 2, |machine, x| Ok(!are_variants(machine, x[0], x[1])?)).reads(Reads::Values),
    Builtin::new("same_term", 2, |machine, x| {
        let same_cells = x[0].is_compound() && x[1].has_functor(x[0].functor()) && x[0].address() == x[1].address();
        Ok(same_cells || x[0] == x[1] || machine.heap.same_blob(x[0], x[1]))
    }),
    Builtin::new("term_hash", 2, term_hash).reads(Reads::Values),
    Builtin::new("setarg", 3, |machine, x| set_argument(machine, x, false)),
    Builtin::new("nb_linkarg", 3, |machine, x| set_argument(machine, x, true)).effect(Effect::Commits),
    Builtin::new("nb_setarg", 3, |machine, x| {
        if machine.context.store > 0 && !machine.settle(&x[2..], true)? {
            return Ok(false);
        }
        let (stored, _) = machine.heap.store(x[2]);
        let copy = machine.heap.load(&stored);
        set_argument(machine, &[x[0], x[1], copy], true)
    })
    .effect(Effect::Commits),
];

/// Beyond this many compounds a copy keeps track of shared subterms, so that it cannot grow exponentially.
const SHARING_THRESHOLD: usize = 1 << 16;
/// How many compounds are copied by recursion.
const SMALL: u32 = 64;
/// How much of a new argument `setarg/3` searches for the term that is being changed.
const CYCLE_SEARCH: usize = 32;

impl Machine {
    /// A copy of a term with `replace` applied to each occurrence of a variable. What does not change is shared.
    pub(crate) fn substituted(
        &mut self,
        term: Word,
        mut replace: impl FnMut(&mut Machine, Word) -> Word,
    ) -> Outcome<Word> {
        if let Some(copy) = self.substituted_if_small(term, &mut replace, &mut { SMALL }) {
            return Ok(copy);
        }
        let mut tasks: SmallVec<[(Word, bool); 16]> = smallvec::smallvec![(term, false)];
        let mut done: SmallVec<[Word; 16]> = SmallVec::new();
        let (mut copies, mut steps) = (FxHashMap::default(), 0);
        while let Some((term, arguments_done)) = tasks.pop() {
            let term = self.heap.deref(term);
            let copy = if term.is_variable() {
                replace(self, term)
            } else if !term.is_compound() || self.heap.is_known_ground(term) {
                term
            } else if arguments_done {
                let arguments = self.heap.arguments(term);
                let first = done.len() - arguments.len();
                let same = arguments.iter().zip(&done[first..]).all(|(old, new)| self.heap.deref(*old) == *new);
                let copy = if same { term } else { self.heap.compound(term.functor(), &done[first..]) };
                done.truncate(first);
                steps += 1;
                if steps > SHARING_THRESHOLD {
                    copies.insert(term, copy);
                }
                copy
            } else if let Some(copy) = copies.get(&term) {
                *copy
            } else {
                self.budget.check()?;
                tasks.push((term, true));
                tasks.extend(self.heap.arguments(term).iter().rev().map(|argument| (*argument, false)));
                continue;
            };
            done.push(copy);
        }
        self.heap.note_growth(steps);
        Ok(done[0])
    }

    /// The same by recursion, which gives up after `fuel` compounds.
    fn substituted_if_small(
        &mut self,
        term: Word,
        replace: &mut impl FnMut(&mut Machine, Word) -> Word,
        fuel: &mut u32,
    ) -> Option<Word> {
        let term = self.heap.deref(term);
        if term.is_variable() {
            return Some(replace(self, term));
        }
        if !term.is_compound() || self.heap.is_known_ground(term) {
            return Some(term);
        }
        *fuel = fuel.checked_sub(1)?;
        let (mut copies, mut same) = ([Word::NONE; 8], true);
        let copies = copies.get_mut(..self.heap.symbols.arity(term.functor()))?;
        for (at, copy) in copies.iter_mut().enumerate() {
            let argument = self.heap.argument(term, at);
            *copy = self.substituted_if_small(argument, replace, fuel)?;
            same &= *copy == argument;
        }
        Some(if same { term } else { self.heap.compound(term.functor(), copies) })
    }

    /// A copy with new variables, except for those that are `kept` and those of a `forall`, which stand for constants.
    /// Also says whether a variable with constraints was copied.
    pub(crate) fn renamed(&mut self, term: Word, kept: &[Word]) -> Outcome<(Word, bool)> {
        let mut copies = FxHashMap::with_capacity_and_hasher(kept.len() + 7, FxBuildHasher);
        copies.extend(kept.iter().map(|variable| (variable.address(), *variable)));
        let mut constrained = false;
        let copy = self.substituted(term, |machine, variable| {
            if machine.is_rigid(variable) {
                return variable;
            }
            constrained |= variable.is_constrained();
            *copies.entry(variable.address()).or_insert_with(|| machine.heap.variable())
        })?;
        Ok((copy, constrained))
    }

    /// A copy that shares nothing with the term, and has its constraints.
    fn duplicate(&mut self, term: Word) -> Outcome<Option<Word>> {
        let captured = self.capture(term)?;
        self.instance(&captured)
    }
}

fn functor(machine: &mut Machine, x: &[Word]) -> Outcome {
    if !x[0].is_variable() {
        let (name, arity) = machine.heap.name_and_arity(x[0]).map_or((x[0], 0), |(name, arity)| (name.into(), arity));
        return Ok(machine.unify(x[1], name)? && machine.unify(x[2], Word::index(arity))?);
    }
    if x[1].is_variable() || x[1].is_compound() {
        return Err(machine.wrong_type("atomic", x[1]));
    }
    let arity = machine.natural_argument(x[2])?;
    if arity == 0 {
        return machine.unify(x[0], x[1]);
    }
    let name = x[1].as_atom().ok_or_else(|| machine.wrong_type("atom", x[1]))?;
    machine.reserve_cells(arity)?;
    let heap = &mut machine.heap;
    let (first, level) = (heap.top(), heap.level);
    heap.cells.extend((first..first + arity as u32).map(|address| Word::variable(address, level)));
    let term = Word::compound(heap.symbols.functor(name, arity), first, false);
    machine.unify(x[0], term)
}

/// The address of the argument that `x[0]` numbers in the compound `x[1]`, if it has one.
#[inline]
fn argument_cell(machine: &Machine, x: &[Word]) -> Outcome<Option<u32>> {
    if !x[1].is_compound() {
        return Err(machine.wrong_type("compound", x[1]));
    }
    let (position, arity) = (machine.integer_argument(x[0])?, machine.heap.symbols.arity(x[1].functor()));
    Ok((1..=arity as i64).contains(&position).then(|| x[1].address() + position as u32 - 1))
}

fn argument(machine: &mut Machine, x: &[Word]) -> Outcome {
    argument_cell(machine, x)?.map_or(Ok(false), |cell| machine.unify(x[2], machine.heap.cell(cell)))
}

fn univ(machine: &mut Machine, x: &[Word]) -> Outcome {
    if !x[0].is_variable() {
        let name = machine.heap.name_and_arity(x[0]).map_or(x[0], |(name, _)| name.into());
        let items: SmallVec<[Word; 8]> = [name].iter().chain(machine.heap.arguments(x[0])).copied().collect();
        return machine.unify_list(x[1], &items);
    }
    let term = match &machine.list_argument(x[1])?[..] {
        [] => return Err(machine.domain_error("non_empty_list", x[1])),
        [only] if only.is_variable() || only.is_compound() => return Err(machine.wrong_type("atomic", *only)),
        [only] => *only,
        [name, arguments @ ..] => {
            let name = name.as_atom().ok_or_else(|| machine.wrong_type("atom", *name))?;
            machine.reserve_cells(arguments.len())?;
            machine.heap.term(name, arguments)
        }
    };
    machine.unify(x[0], term)
}

fn copy_term(machine: &mut Machine, x: &[Word]) -> Outcome {
    match machine.renamed(x[0], &[])? {
        (copy, false) => machine.unify(x[1], copy),
        (_, true) => duplicate_term(machine, x),
    }
}

fn copy_unconstrained(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (copy, _) = machine.renamed(x[0], &[])?;
    machine.unify(x[1], copy)
}

fn duplicate_term(machine: &mut Machine, x: &[Word]) -> Outcome {
    machine.duplicate(x[0])?.map_or(Ok(false), |copy| machine.unify(x[1], copy))
}

fn number_variables(machine: &mut Machine, x: &[Word]) -> Outcome {
    let mut next = machine.integer_argument(x[1])?;
    for variable in machine.heap.variables(&x[..1]) {
        if variable.is_constrained() {
            let formal = Term::tree("type_error", [Term::atom("free_of_attvar"), machine.read(x[0])?]);
            return Err(Fault::explained(formal, "numbervars/3 met a constrained variable; use copy_term/3 first"));
        }
        let number = machine.heap.integer(next);
        let name = machine.named_term("$VAR", &[number]);
        if !machine.unify(variable, name)? {
            return Ok(false);
        }
        next += 1;
    }
    let end = machine.heap.integer(next);
    machine.unify(x[2], end)
}

fn are_variants(machine: &mut Machine, left: Word, right: Word) -> Outcome {
    let (lefts, rights) = (machine.heap.variables(&[left]), machine.heap.variables(&[right]));
    if lefts.len() != rights.len() {
        return Ok(false);
    }
    let partners: FxHashMap<u32, Word> = lefts.iter().map(|variable| variable.address()).zip(rights).collect();
    let renamed =
        machine.substituted(left, |_, variable| partners.get(&variable.address()).copied().unwrap_or(variable))?;
    Ok(machine.heap.compare(renamed, right).is_eq())
}

fn term_hash(machine: &mut Machine, x: &[Word]) -> Outcome {
    if !machine.heap.variables(&x[..1]).is_empty() {
        return Ok(true);
    }
    let hash = FxBuildHasher.hash_one(machine.read(x[0])?);
    machine.unify(x[1], Word::index(hash as usize & 0xff_ffff))
}

/// With `lasting`, backtracking does not restore the argument.
fn set_argument(machine: &mut Machine, x: &[Word], lasting: bool) -> Outcome {
    let Some(cell) = argument_cell(machine, x)? else { return Ok(false) };
    let value = machine.heap.hold(x[2]);
    if lasting {
        machine.keep_global_holding(cell);
    }
    if lasting && value.is_pointer() {
        machine.keep_heap_for(cell);
    }
    if value.is_compound() && starts_cycle(machine, x[1], value) {
        return Err(Fault::beyond_limit("acyclic_term", "setarg/3 would make a cyclic term, and there are none"));
    }
    machine.heap.stale_ground |= !value.is_ground();
    let old = machine.heap.cell(cell);
    if old.is_variable() && old.address() == cell && !(lasting && old.is_plain()) {
        return machine.unify(old, value);
    }
    if lasting {
        machine.heap.cells[cell as usize] = value;
    } else {
        machine.heap.set(cell, value);
    }
    Ok(true)
}

fn starts_cycle(machine: &Machine, changed: Word, value: Word) -> bool {
    let mut near: SmallVec<[Word; CYCLE_SEARCH]> = smallvec::smallvec![value];
    for at in 0..CYCLE_SEARCH {
        let Some(term) = near.get(at).map(|term| machine.heap.deref(*term)) else { break };
        if term.is_compound() && term.address() == changed.address() {
            return true;
        }
        let room = CYCLE_SEARCH - near.len();
        near.extend(machine.heap.arguments(term).iter().take(room).copied());
    }
    false
}
