//! The instructions that take a structure apart or build one.

use super::Machine;
use crate::compile::Register;
use crate::fault::Outcome;
use crate::term::{Functor, Word};

impl Machine {
    /// Builds a structure whose new variables have this level. Also says whether all its other arguments are ground.
    #[inline(always)]
    pub(super) fn put_structure(
        &mut self,
        functor: Functor,
        operands: impl Iterator<Item = (Register, bool)>,
        level: u32,
    ) -> (Word, bool) {
        let (address, mut given_ground, mut any_new) = (self.heap.top(), true, false);
        for (register, new) in operands {
            let argument = if new {
                any_new = true;
                self.x[register] = Word::variable(self.heap.top(), level);
                self.x[register]
            } else {
                let given = self.heap.hold(self.x[register]);
                given_ground &= given.is_ground();
                given
            };
            self.heap.cells.push(argument);
        }
        (Word::compound(functor, address, given_ground && !any_new), given_ground)
    }

    #[inline(always)]
    pub(super) fn get_structure(
        &mut self,
        register: Register,
        functor: Functor,
        operands: impl Iterator<Item = (Register, bool)>,
    ) -> Outcome {
        let term = self.heap.deref(self.x[register]);
        if term.has_functor(functor) {
            for (address, (register, new)) in (term.address()..).zip(operands) {
                let argument = self.heap.cell(address);
                if new {
                    self.x[register] = argument;
                } else if !self.unify(self.x[register], argument)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        if !term.is_variable() {
            return Ok(false);
        }
        // The new variables become part of the old one's value, so they can depend on no more than it can.
        let level = if term.is_plain() { term.payload() } else { self.heap.level };
        let (structure, given_ground) = self.put_structure(functor, operands, level);
        if term.is_plain() && (given_ground || self.is_unheld_here(self.heap.cell(term.address()))) {
            self.heap.set(term.address(), structure);
            return Ok(true);
        }
        self.unify_slowly(term, structure)
    }

    #[inline(never)]
    pub(super) fn put_wide(&mut self, target: Register, functor: Functor, operands: u32) {
        let operands = self.code.wide[operands as usize].clone();
        self.x[target] = self.put_structure(functor, operands.iter().copied(), self.heap.level).0;
    }

    #[inline(never)]
    pub(super) fn get_wide(&mut self, register: Register, functor: Functor, operands: u32) -> Outcome {
        let operands = self.code.wide[operands as usize].clone();
        self.get_structure(register, functor, operands.iter().copied())
    }
}
