//! Which register holds which value, between two calls.

use super::Register;
use super::step::Value;
use crate::fault::{Fault, Outcome};

pub(super) struct Registers {
    holders: Vec<Option<Value>>,
    places: Vec<Option<Register>>,
    /// The arguments of the coming call. A value goes straight to its place among them if that is free.
    wanted: Vec<Value>,
    /// No register from the end of `wanted` up to this one is free.
    search_from: usize,
}

impl Registers {
    /// The first values start in the first registers.
    pub(super) fn new(arity: Value, values: Value) -> Outcome<Registers> {
        Register::try_from(arity).map_err(|_| too_large())?;
        let places = (0..values).map(|value| (value < arity).then_some(value as Register)).collect();
        Ok(Registers { holders: (0..arity).map(Some).collect(), places, wanted: Vec::new(), search_from: 0 })
    }

    pub(super) fn prepare_for(&mut self, arguments: &[Value]) {
        self.wanted = arguments.to_vec();
        self.search_from = 0;
    }

    pub(super) fn place(&self, value: Value) -> Option<Register> {
        self.places[value as usize]
    }

    pub(super) fn held(&self) -> impl Iterator<Item = (Register, Value)> {
        (0..=Register::MAX).zip(&self.holders).filter_map(|(register, holder)| Some((register, (*holder)?)))
    }

    fn is_free(&self, register: usize) -> bool {
        self.holders.get(register).is_none_or(Option::is_none)
    }

    /// A free register that the coming call does not need, after skipping `skip` such.
    pub(super) fn scratch(&mut self, skip: usize) -> Outcome<Register> {
        self.search_from = (self.search_from.max(self.wanted.len())..).find(|at| self.is_free(*at)).unwrap_or(0);
        let found = (self.search_from..).filter(|at| self.is_free(*at)).nth(skip);
        found.and_then(|at| Register::try_from(at).ok()).ok_or_else(too_large)
    }

    pub(super) fn allocate(&mut self, value: Value) -> Outcome<Register> {
        let wanted = (0..self.wanted.len()).find(|at| self.wanted[*at] == value && self.is_free(*at));
        let register = wanted.and_then(|at| Register::try_from(at).ok()).map_or_else(|| self.scratch(0), Ok)?;
        if self.holders.len() <= usize::from(register) {
            self.holders.resize(usize::from(register) + 1, None);
        }
        self.holders[usize::from(register)] = Some(value);
        self.places[value as usize] = Some(register);
        Ok(register)
    }

    pub(super) fn release(&mut self, value: Value) {
        if let Some(register) = self.places[value as usize].take() {
            self.holders[usize::from(register)] = None;
            self.search_from = self.search_from.min(register.into());
        }
    }

    pub(super) fn release_all(&mut self) {
        self.holders.drain(..).flatten().for_each(|value| self.places[value as usize] = None);
    }

    /// The moves, as target and source, that put the call's arguments in place. Those in no register are left out.
    pub(super) fn shuffle(&mut self) -> Outcome<Vec<(Register, Register)>> {
        Register::try_from(self.wanted.len()).map_err(|_| too_large())?;
        let sources = (0..).zip(&self.wanted).filter_map(|(target, value)| Some((target, self.place(*value)?)));
        let mut pending: Vec<(Register, Register)> = sources.filter(|(target, source)| target != source).collect();
        let mut moves = Vec::new();
        while let Some(&(_, blocked)) = pending.last() {
            match pending.iter().rposition(|(target, _)| pending.iter().all(|(_, source)| source != target)) {
                Some(ready) => moves.push(pending.remove(ready)),
                None => {
                    let spare = self.scratch(0)?;
                    moves.push((spare, blocked));
                    pending.iter_mut().filter(|(_, source)| *source == blocked).for_each(|(_, source)| *source = spare);
                }
            }
        }
        Ok(moves)
    }
}

pub(super) fn too_large() -> Box<Fault> {
    Fault::beyond_limit("max_arity", "this clause has more than 65,535 variables or arguments in use at once; split it")
}
