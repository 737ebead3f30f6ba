//! The routines that templates share: entering and leaving, calling Rust, backtracking, trailing and unifying.
//!
//! Between templates the native stack is aligned for a call. An address to go on from travels in `RAX`.

use std::mem::{offset_of, size_of};

use super::assembler::Condition::{Above, AboveOrEqual, Below, BelowOrEqual, Equal, NotEqual};
use super::assembler::Width::{W32, W64};
use super::assembler::{Alu, Label, R8, R9, R10, R11, RAX, RBP, RCX, RDI, RDX, RSI, RSP, Reg, Shift, at, indexed};
use super::layout::{CHOICE_SIZE, FRAME, HEAP, MACHINE, REGISTERS, TOP, choice, field};
use super::translate::Translator;
use crate::compile::Code;
use crate::machine::Machine;
use crate::machine::choice::{Choice, Context};
use crate::term::{Change, bits};

const PRESERVED: [Reg; 6] = [MACHINE, RBP, REGISTERS, HEAP, TOP, FRAME];
const SCRATCH: [Reg; 9] = [RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11];

/// One `T` for each routine.
#[derive(Clone, Copy, Default)]
pub(super) struct Routines<T> {
    pub(super) enter: T,
    /// Jumped to: gives the address in `RAX` back to the interpreter.
    pub(super) leave: T,
    /// Jumped to: goes on from the address in `RAX`.
    pub(super) resume: T,
    /// Jumped to: backtracks.
    pub(super) fail: T,
    /// Called: has the interpreter run the instruction at `RSI`, and gives the next address in `RAX`.
    pub(super) step: T,
    /// Called: records that the cell `RCX` held `RAX`. Changes only `R10` and `R11`.
    pub(super) trail: T,
    /// Called: unifies `RAX` and `RSI`, and only returns if they do. Keeps `RBP`.
    pub(super) unify: T,
    /// As `unify`, without trying the quick cases.
    pub(super) unify_slowly: T,
}

pub(super) type Offsets = Routines<usize>;

impl<T: Copy> Routines<T> {
    pub(super) fn map<U>(self, mut change: impl FnMut(T) -> U) -> Routines<U> {
        let [enter, leave, resume, fail, step, trail, unify, unify_slowly] =
            [self.enter, self.leave, self.resume, self.fail, self.step, self.trail, self.unify, self.unify_slowly]
                .map(&mut change);
        Routines { enter, leave, resume, fail, step, trail, unify, unify_slowly }
    }
}

impl Translator<'_> {
    pub(super) fn define_routines(&mut self) {
        let routines = self.routines;
        self.a.bind(routines.enter);
        PRESERVED.into_iter().chain([RAX]).for_each(|register| self.a.push(register));
        self.a.load(W64, MACHINE, RDI);
        self.a.store(W64, field!(code.native.stack), RSP);
        self.a.load(W64, REGISTERS, field!(x.0));
        self.reload();
        self.a.load(W32, RAX, RSI);
        self.a.bind(routines.resume);
        self.a.load(W32, RAX, RAX);
        self.go_to_address();

        self.a.bind(routines.leave);
        self.a.store(W64, self.layout.cells.length, TOP);
        PRESERVED.into_iter().chain([RCX]).rev().for_each(|register| self.a.pop(register));
        self.a.ret();

        self.a.bind(routines.step);
        self.call_rust(super::step as *const () as usize);
        self.a.ret();

        self.define_fail();
        self.define_trail();
        self.define_unify();
    }

    /// From inside a called routine, calls a function whose first argument is the machine.
    fn call_rust(&mut self, function: usize) {
        self.a.store(W64, self.layout.cells.length, TOP);
        self.a.load(W64, RDI, MACHINE);
        self.a.alu_constant(Alu::Sub, W64, RSP, 8);
        self.a.call_function(function);
        self.a.alu_constant(Alu::Add, W64, RSP, 8);
        self.reload();
    }

    fn reload(&mut self) {
        self.a.load(W64, HEAP, self.layout.cells.start);
        self.a.load(W64, TOP, self.layout.cells.length);
        self.a.load(W32, RCX, field!(frame));
        self.point_to_frame(RCX);
    }

    pub(super) fn point_to_frame(&mut self, frame: Reg) {
        self.a.load(W64, FRAME, self.layout.frames.start);
        self.a.address(W64, FRAME, indexed(FRAME, frame, 0));
    }

    /// Goes on from the address in `RAX`.
    pub(super) fn go_to_address(&mut self) {
        self.a.load(W64, RCX, self.layout.targets.start);
        self.a.jump_to(indexed(RCX, RAX, 0));
    }

    /// Points `target` to the choice point with this number, counting from 0.
    pub(super) fn point_to_choice(&mut self, target: Reg, number: Reg) {
        self.a.multiply_constant(target, number, CHOICE_SIZE);
        self.a.alu(Alu::Add, W64, target, self.layout.choices.start);
    }

    /// Calls `each` with the offsets of every eight bytes of the context, in a choice point and in the machine.
    pub(super) fn each_context_word(&mut self, each: impl Fn(&mut Self, i32, i32)) {
        const { assert!(size_of::<Context>().is_multiple_of(8)) };
        for offset in (0..size_of::<Context>()).step_by(8) {
            each(self, (offset_of!(Choice, context) + offset) as i32, (offset_of!(Machine, context) + offset) as i32);
        }
    }

    fn define_fail(&mut self) {
        let [in_full, copied, undone] = [(); 3].map(|()| self.a.label());
        self.a.bind(self.routines.fail);
        self.a.load(W64, RDI, self.layout.choices.length);
        self.a.alu_constant(Alu::Sub, W64, RDI, 1);
        self.point_to_choice(RSI, RDI);
        self.each_context_word(|this, in_choice, in_machine| {
            this.a.load(W64, RAX, at(RSI, in_choice));
            this.a.alu(Alu::Cmp, W64, RAX, at(MACHINE, in_machine));
            this.a.jump_if(NotEqual, in_full);
        });
        self.a.store(W32, field!(barrier), RDI);
        self.a.load(W32, RAX, choice!(RSI, continuation));
        self.a.store(W32, field!(continuation), RAX);
        self.a.load(W32, RAX, choice!(RSI, frame));
        self.a.store(W32, field!(frame), RAX);
        self.point_to_frame(RAX);
        self.a.load(W32, TOP, choice!(RSI, heap));

        self.a.load(W32, RCX, choice!(RSI, saved));
        self.a.load(W64, RDX, self.layout.saved.length);
        self.a.alu(Alu::Sub, W64, RDX, RCX);
        self.a.jump_if(Equal, copied);
        self.a.load(W64, RDI, self.layout.saved.start);
        self.a.address(W64, RDI, indexed(RDI, RCX, -8));
        let copy = self.a.here();
        self.a.load(W64, RAX, indexed(RDI, RDX, 0));
        self.a.store(W64, indexed(REGISTERS, RDX, -8), RAX);
        self.a.alu_constant(Alu::Sub, W64, RDX, 1);
        self.a.jump_if(NotEqual, copy);
        self.a.bind(copied);

        self.a.load(W32, RCX, choice!(RSI, trail));
        self.a.load(W64, RDX, self.layout.trail.length);
        self.a.alu(Alu::Cmp, W64, RDX, RCX);
        self.a.jump_if(BelowOrEqual, undone);
        self.a.store(W64, self.layout.trail.length, RCX);
        for end in [RCX, RDX] {
            self.point_to_change(end);
        }
        let undo = self.a.here();
        self.a.alu_constant(Alu::Sub, W64, RDX, size_of::<Change>() as i32);
        self.a.load(W32, RDI, at(RDX, offset_of!(Change, address) as i32));
        self.a.load(W64, RAX, at(RDX, offset_of!(Change, old) as i32));
        self.a.store(W64, indexed(HEAP, RDI, 0), RAX);
        self.a.alu(Alu::Cmp, W64, RDX, RCX);
        self.a.jump_if(Above, undo);
        self.a.bind(undone);
        self.a.load(W32, RAX, choice!(RSI, alternative));
        self.go_to_address();

        self.a.bind(in_full);
        self.a.constant(RSI, Code::FAIL.into());
        self.a.call(self.routines.step);
        self.a.jump(self.routines.resume);
    }

    /// Turns a position in the trail into a pointer.
    fn point_to_change(&mut self, position: Reg) {
        const { assert!(size_of::<Change>() == 16) };
        self.a.shift(Shift::Left, position, 4);
        self.a.alu(Alu::Add, W64, position, self.layout.trail.start);
    }

    fn define_trail(&mut self) {
        let full = self.a.label();
        self.a.bind(self.routines.trail);
        self.a.load(W64, R10, self.layout.trail.length);
        self.a.alu(Alu::Cmp, W64, R10, self.layout.trail.capacity);
        self.a.jump_if(AboveOrEqual, full);
        self.a.address(W64, R11, at(R10, 1));
        self.point_to_change(R10);
        self.a.store(W32, at(R10, offset_of!(Change, address) as i32), RCX);
        self.a.store(W64, at(R10, offset_of!(Change, old) as i32), RAX);
        self.a.store(W64, self.layout.trail.length, R11);
        self.a.ret();

        self.a.bind(full);
        SCRATCH.into_iter().chain([RBP]).for_each(|register| self.a.push(register));
        // This may be one or two calls deep, so the stack is aligned by force.
        self.a.load(W64, RBP, RSP);
        self.a.alu_constant(Alu::And, W64, RSP, -16);
        self.a.load(W64, RDI, MACHINE);
        self.a.call_function(super::grow_trail as *const () as usize);
        self.a.load(W64, RSP, RBP);
        SCRATCH.into_iter().chain([RBP]).rev().for_each(|register| self.a.pop(register));
        self.a.jump(self.routines.trail);
    }

    /// The quick cases of [`Machine::unify`]. It recurses into as many compounds as `R9` allows.
    fn define_unify(&mut self) {
        let slowly = self.routines.unify_slowly;
        let [unbound, other_unbound, both_unbound, bind, done, clash, unhappy] = [(); 7].map(|()| self.a.label());
        self.a.bind(self.routines.unify);
        self.a.constant(R9, 256);
        let inner = self.a.here();
        self.deref(RSI, other_unbound);
        self.deref(RAX, unbound);
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        self.a.jump_if(Equal, done);
        self.unify_arguments(inner, clash);

        self.a.bind(other_unbound);
        self.a.load(W64, R8, RCX);
        self.deref(RAX, both_unbound);
        self.a.load(W64, RCX, R8);
        self.swap(RAX, RSI);
        self.a.bind(unbound);
        self.a.test_bits(RAX, bits::NOT_PLAIN);
        self.a.jump_if(NotEqual, slowly);
        self.a.test_bits(RSI, bits::GROUND);
        self.a.jump_if(NotEqual, bind);
        self.unless_unheld_here(RAX, slowly);
        self.a.bind(bind);
        self.a.store(W64, indexed(HEAP, RCX, 0), RSI);
        self.a.alu(Alu::Cmp, W32, RCX, field!(heap.boundary));
        self.a.jump_if(Below, self.routines.trail);
        self.a.bind(done);
        self.a.ret();

        self.a.bind(both_unbound);
        self.order_variables(done);
        self.a.jump(bind);

        self.a.bind(slowly);
        self.a.load(W64, RDX, RSI);
        self.a.load(W64, RSI, RAX);
        self.call_rust(super::unify as *const () as usize);
        self.a.constant(R9, 0);
        self.a.alu_constant(Alu::Cmp, W32, RAX, 0);
        self.a.jump_if(NotEqual, unhappy);
        self.a.ret();
        for (exit, routine) in [(unhappy, self.routines.resume), (clash, self.routines.fail)] {
            self.a.bind(exit);
            self.a.load(W64, RSP, field!(code.native.stack));
            self.a.jump(routine);
        }
    }

    fn swap(&mut self, one: Reg, other: Reg) {
        [(RDI, one), (one, other), (other, RDI)]
            .into_iter()
            .for_each(|(target, source)| self.a.load(W64, target, source));
    }

    /// For different words `RAX` and `RSI`, neither of them a variable.
    fn unify_arguments(&mut self, inner: Label, clash: Label) {
        let (slowly, same) = (self.routines.unify_slowly, self.a.label());
        self.a.load(W32, RDX, RAX);
        self.a.alu(Alu::Xor, W32, RDX, RSI);
        self.a.alu_constant(Alu::And, W32, RDX, !i32::from(bits::GROUND));
        self.a.jump_if(NotEqual, clash);
        self.a.test_bits(RAX, bits::IMMEDIATE);
        self.a.jump_if(NotEqual, clash);
        self.a.test_bits(RAX, bits::COMPOUND);
        self.a.jump_if(Equal, slowly);
        self.a.load(W32, RCX, RAX);
        self.a.shift(Shift::Right, RCX, 4);
        self.a.alu_constant(Alu::And, W32, RCX, bits::WIDE.into());
        self.a.alu_constant(Alu::Cmp, W32, RCX, bits::WIDE.into());
        self.a.jump_if(Equal, slowly);
        self.a.alu_constant(Alu::Sub, W32, R9, 1);
        self.a.jump_if(Below, slowly);
        for (address, word) in [(RDX, RAX), (RDI, RSI)] {
            self.a.load(W64, address, word);
            self.a.shift(Shift::Right, address, 32);
        }
        let next = self.a.here();
        self.a.load(W64, RAX, indexed(HEAP, RDX, 0));
        self.a.load(W64, RSI, indexed(HEAP, RDI, 0));
        self.a.alu_constant(Alu::Sub, W32, RCX, 1);
        self.a.jump_if(Equal, inner);
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        self.a.jump_if(Equal, same);
        // Three words and a return address keep the stack as aligned as it was.
        [RCX, RDX, RDI].into_iter().for_each(|register| self.a.push(register));
        self.a.call(inner);
        [RDI, RDX, RCX].into_iter().for_each(|register| self.a.pop(register));
        self.a.bind(same);
        [RDX, RDI].into_iter().for_each(|address| self.a.alu_constant(Alu::Add, W32, address, 1));
        self.a.jump(next);
    }

    /// For unbound `RAX` at `RCX` and `RSI` at `R8`: makes `RAX` the younger, and readies `RSI` to be its value.
    fn order_variables(&mut self, same: Label) {
        let ordered = self.a.label();
        self.a.alu(Alu::Cmp, W64, RCX, R8);
        self.a.jump_if(Equal, same);
        self.a.jump_if(Above, ordered);
        self.swap(RAX, RSI);
        self.swap(RCX, R8);
        self.a.bind(ordered);
        self.level_bits(RDX, true);
        for variable in [RAX, RSI] {
            self.a.load(W32, RDI, variable);
            self.a.alu_constant(Alu::Or, W32, RDI, bits::LOOSE.into());
            self.a.alu(Alu::Cmp, W32, RDI, RDX);
            self.a.jump_if(NotEqual, self.routines.unify_slowly);
        }
        // It stays loose only if both are.
        self.a.load(W64, RDI, RAX);
        self.a.alu_constant(Alu::Or, W64, RDI, !i32::from(bits::LOOSE));
        self.a.alu(Alu::And, W64, RSI, RDI);
        self.a.store(W64, indexed(HEAP, R8, 0), RSI);
    }

    /// Jumps unless the variable is plain, held by no term and of the current level. Overwrites `RDX`.
    pub(super) fn unless_unheld_here(&mut self, variable: Reg, otherwise: Label) {
        self.level_bits(RDX, true);
        self.a.alu(Alu::Cmp, W32, variable, RDX);
        self.a.jump_if(NotEqual, otherwise);
    }
}
