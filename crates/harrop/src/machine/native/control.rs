//! Templates for frames, calls, choice points and cuts.

use super::assembler::Condition::{Above, AboveOrEqual, Below, BelowOrEqual, Equal, LessOrEqual, NotEqual};
use super::assembler::Width::{W8, W32, W64};
use super::assembler::{Alu, RAX, RCX, RDI, RDX, RSI, Shift, at, indexed};
use super::layout::{CHOICE_SIZE, FRAME, MACHINE, TOP, choice, field, register};
use super::translate::Translator;
use crate::compile::{Address, Register};
use crate::database::PredicateId;
use crate::term::bits;

impl Translator<'_> {
    pub(super) fn allocate(&mut self, size: u16) {
        let slow = self.slow();
        self.a.load(W32, RAX, field!(frame));
        self.a.load(W32, RCX, field!(frames_kept));
        self.a.alu(Alu::Cmp, W32, RCX, RAX);
        self.a.load_if(Below, W32, RCX, RAX);
        self.a.alu_constant(Alu::Add, W32, RCX, i32::from(size) + 1);
        self.a.alu(Alu::Cmp, W64, RCX, self.layout.frames.length);
        self.a.jump_if(Above, slow);
        self.a.store(W32, field!(frame), RCX);
        self.point_to_frame(RCX);
        // The two halves of `Word::pair(frame, continuation)`.
        self.a.load(W32, RDX, field!(continuation));
        self.a.shift(Shift::Left, RDX, 4);
        self.a.alu_constant(Alu::Or, W32, RDX, bits::INTEGER.into());
        self.a.store(W32, at(FRAME, -8), RDX);
        self.a.store(W32, at(FRAME, -4), RAX);
    }

    /// Leaves the continuation in `RAX`.
    fn deallocate(&mut self) {
        self.a.load(W32, RAX, at(FRAME, -8));
        self.a.load(W32, RCX, at(FRAME, -4));
        self.a.shift(Shift::Right, RAX, 4);
        self.a.store(W32, field!(continuation), RAX);
        self.a.store(W32, field!(frame), RCX);
        self.point_to_frame(RCX);
    }

    pub(super) fn proceed(&mut self, deallocates: bool) {
        if deallocates {
            self.deallocate()
        } else {
            self.a.load(W32, RAX, field!(continuation))
        }
        self.go_to_address();
    }

    pub(super) fn call(&mut self, predicate: PredicateId, returns: bool, deallocates: bool) {
        let (slow, entries) = (self.slow(), self.layout.entries);
        let entry = self.machine.code.entries.get(predicate.0 as usize).copied().filter(|entry| *entry != 0);
        if entry.is_none() {
            self.a.alu_constant(Alu::Cmp, W64, entries.length, predicate.0 as i32);
            self.a.jump_if(BelowOrEqual, slow);
            self.a.load(W64, RDI, entries.start);
            self.a.load(W32, RDI, at(RDI, 4 * predicate.0 as i32));
            self.a.alu_constant(Alu::Cmp, W32, RDI, 0);
            self.a.jump_if(Equal, slow);
        }
        self.a.load(W32, RAX, field!(heap.countdown));
        self.a.alu_constant(Alu::Sub, W32, RAX, 1);
        self.a.jump_if(LessOrEqual, slow);
        self.a.store(W32, field!(heap.countdown), RAX);
        if returns {
            self.a.store_constant(W32, field!(continuation), self.at as i32 + 1);
        } else if deallocates {
            self.deallocate();
        }
        self.a.load(W32, RAX, self.layout.choices.length);
        self.a.store(W32, field!(barrier), RAX);
        match entry {
            Some(entry) => self.jump(entry),
            None => {
                self.a.load(W32, RAX, RDI);
                self.go_to_address();
            }
        }
    }

    pub(super) fn barrier(&mut self, target: Register) {
        self.a.load(W32, RAX, field!(barrier));
        self.a.shift(Shift::Left, RAX, 4);
        self.a.alu_constant(Alu::Or, W64, RAX, bits::INTEGER.into());
        self.a.store(W64, register(target), RAX);
    }

    pub(super) fn cut(&mut self, barrier: Option<Register>) {
        let (slow, next) = (self.slow(), self.next());
        if let Some(barrier) = barrier {
            self.a.load(W64, RAX, register(barrier));
            self.a.alu_constant(Alu::Sub, W64, RAX, bits::INTEGER.into());
            self.a.jump_if(LessOrEqual, slow);
            self.a.test_bits(RAX, 15);
            self.a.jump_if(NotEqual, slow);
            self.a.shift(Shift::Right, RAX, 4);
        } else {
            self.a.load(W32, RAX, field!(barrier));
        }
        self.a.alu(Alu::Cmp, W64, RAX, field!(cleanup_height));
        self.a.jump_if(Below, slow);
        self.a.alu(Alu::Cmp, W64, RAX, self.layout.choices.length);
        self.a.jump_if(AboveOrEqual, next);
        self.a.alu_constant(Alu::Cmp, W8, field!(guarded), 0);
        self.a.jump_if(NotEqual, slow);
        self.drop_choices();
    }

    /// Keeps the oldest `RAX` choice points, which are not all of them.
    fn drop_choices(&mut self) {
        self.a.store(W64, self.layout.choices.length, RAX);
        self.point_to_choice(RSI, RAX);
        self.a.load(W32, RAX, choice!(RSI, saved));
        self.a.store(W64, self.layout.saved.length, RAX);
        self.a.alu_constant(Alu::Sub, W64, RSI, CHOICE_SIZE);
        self.a.load(W32, RAX, choice!(RSI, heap));
        self.a.alu(Alu::Cmp, W32, RAX, field!(scope_boundary));
        self.a.load_if(Below, W32, RAX, field!(scope_boundary));
        self.a.store(W32, field!(heap.boundary), RAX);
        self.a.load(W32, RAX, choice!(RSI, frames_kept));
        self.a.store(W32, field!(frames_kept), RAX);
    }

    pub(super) fn try_clause(&mut self, registers: u16, clause: Address) {
        let (slow, choices, saved) = (self.slow(), self.layout.choices, self.layout.saved);
        self.a.load(W64, RDI, choices.length);
        self.a.alu(Alu::Cmp, W64, RDI, choices.capacity);
        self.a.jump_if(AboveOrEqual, slow);
        self.a.load(W64, RCX, saved.length);
        self.a.address(W64, RDX, at(RCX, registers.into()));
        self.a.alu(Alu::Cmp, W64, RDX, saved.capacity);
        self.a.jump_if(Above, slow);
        self.a.load(W64, RSI, saved.start);
        for number in 0..registers {
            self.a.load(W64, RAX, register(number));
            self.a.store(W64, indexed(RSI, RCX, 8 * i32::from(number)), RAX);
        }
        self.a.store(W64, saved.length, RDX);

        self.point_to_choice(RSI, RDI);
        self.a.store(W32, choice!(RSI, saved), RCX);
        self.a.store_constant(W32, choice!(RSI, alternative), self.at as i32 + 1);
        self.a.store_constant(W8, choice!(RSI, catches), 0);
        self.a.store_constant(W8, choice!(RSI, cleans_up), 0);
        self.a.store(W32, choice!(RSI, heap), TOP);
        self.a.store(W32, field!(heap.boundary), TOP);
        for (target, source) in [
            (choice!(RSI, continuation), field!(continuation)),
            (choice!(RSI, trail), self.layout.trail.length),
            (choice!(RSI, frame), field!(frame)),
        ] {
            self.a.load(W32, RAX, source);
            self.a.store(W32, target, RAX);
        }
        self.a.alu(Alu::Cmp, W32, RAX, field!(frames_kept));
        self.a.load_if(Below, W32, RAX, field!(frames_kept));
        self.a.store(W32, field!(frames_kept), RAX);
        self.a.store(W32, choice!(RSI, frames_kept), RAX);
        self.each_context_word(|this, in_choice, in_machine| {
            this.a.load(W64, RAX, at(MACHINE, in_machine));
            this.a.store(W64, at(RSI, in_choice), RAX);
        });
        self.a.alu_constant(Alu::Add, W64, RDI, 1);
        self.a.store(W64, choices.length, RDI);
        self.jump(clause);
    }

    /// After backtracking, the barrier is the number of the newest choice point.
    pub(super) fn retry_clause(&mut self, clause: Address) {
        self.a.load(W32, RAX, field!(barrier));
        self.point_to_choice(RSI, RAX);
        self.a.store_constant(W32, choice!(RSI, alternative), self.at as i32 + 1);
        self.jump(clause);
    }

    pub(super) fn trust_clause(&mut self, clause: Address) {
        self.a.load(W32, RAX, field!(barrier));
        self.drop_choices();
        self.jump(clause);
    }
}
