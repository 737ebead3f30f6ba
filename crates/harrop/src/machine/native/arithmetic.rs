//! Templates for small integers. An operand is kept without its tag, as sixteen times its value, so that the
//! processor's overflow flag says when a result leaves the word.

use super::assembler::Condition::{
    self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Negative, NotEqual, Overflow,
};
use super::assembler::Width::{W32, W64};
use super::assembler::{Alu, Label, RAX, RDI, RDX, RSI, Reg, Shift};
use super::layout::register;
use super::translate::{Right, Translator};
use crate::compile::{Address, IntegerOp, Register};
use crate::term::bits;

impl Translator<'_> {
    /// Loads an operand, or jumps if it is no small integer.
    pub(super) fn operand(&mut self, target: Reg, source: Register, otherwise: Label) {
        let [indirect, done] = [(); 2].map(|()| self.a.label());
        self.a.load(W64, target, register(source));
        self.untag(target, indirect);
        self.cold(|this| {
            this.a.bind(indirect);
            this.a.alu_constant(Alu::Add, W64, target, bits::INTEGER.into());
            this.deref(target, otherwise);
            this.untag(target, otherwise);
            this.a.jump(done);
        });
        self.a.bind(done);
    }

    fn untag(&mut self, word: Reg, otherwise: Label) {
        self.a.alu_constant(Alu::Sub, W64, word, bits::INTEGER.into());
        self.a.test_bits(word, 15);
        self.a.jump_if(NotEqual, otherwise);
    }

    /// Loads the operands into `RAX` and `RSI`.
    fn operands(&mut self, left: Register, right: Right, otherwise: Label) {
        self.operand(RAX, left, otherwise);
        match right {
            Right::Register(right) => self.operand(RSI, right, otherwise),
            Right::Constant(right) => self.a.constant(RSI, (i64::from(right) << 4) as u64),
        }
    }

    pub(super) fn integer(&mut self, op: IntegerOp, target: Register, left: Register, right: Right, bail: u32) {
        let bail = self.label_of(self.at + bail);
        let shift = if let Right::Constant(count @ 0..=26) = right { Some(count as u8) } else { None };
        if op == IntegerOp::Divide || matches!(op, IntegerOp::ShiftLeft | IntegerOp::ShiftRight) && shift.is_none() {
            return self.interpret();
        }
        self.operands(left, right, bail);
        match op {
            IntegerOp::Add | IntegerOp::Subtract => {
                self.a.alu(if op == IntegerOp::Add { Alu::Add } else { Alu::Sub }, W64, RAX, RSI);
                self.a.jump_if(Overflow, bail);
            }
            IntegerOp::Multiply => {
                self.a.shift(Shift::RightSigned, RSI, 4);
                self.a.multiply(RAX, RSI);
                self.a.jump_if(Overflow, bail);
            }
            IntegerOp::Quotient | IntegerOp::Modulo | IntegerOp::Remainder => {
                self.divide(op == IntegerOp::Quotient, right)
            }
            IntegerOp::Min | IntegerOp::Max => {
                self.a.alu(Alu::Cmp, W64, RAX, RSI);
                self.a.load_if(if op == IntegerOp::Min { Greater } else { Less }, W64, RAX, RSI);
            }
            IntegerOp::Distance => {
                self.a.load(W64, RDX, RSI);
                self.a.alu(Alu::Sub, W64, RDX, RAX);
                self.a.jump_if(Overflow, bail);
                self.a.alu(Alu::Sub, W64, RAX, RSI);
                self.a.jump_if(Overflow, bail);
                self.a.load_if(Negative, W64, RAX, RDX);
            }
            IntegerOp::And => self.a.alu(Alu::And, W64, RAX, RSI),
            IntegerOp::Or => self.a.alu(Alu::Or, W64, RAX, RSI),
            IntegerOp::Xor => self.a.alu(Alu::Xor, W64, RAX, RSI),
            IntegerOp::ShiftLeft => {
                self.a.multiply_constant(RAX, RAX, 1 << shift.unwrap_or(0));
                self.a.jump_if(Overflow, bail);
            }
            IntegerOp::ShiftRight | IntegerOp::Divide => {
                self.a.shift(Shift::RightSigned, RAX, shift.unwrap_or(0));
                self.a.alu_constant(Alu::And, W64, RAX, -16);
            }
        }
        self.a.alu_constant(Alu::Add, W64, RAX, bits::INTEGER.into());
        self.a.store(W64, register(target), RAX);
    }

    /// Only for operands that are not negative, where the kinds of division agree.
    fn divide(&mut self, quotient: bool, divisor: Right) {
        let slow = self.slow();
        self.a.alu_constant(Alu::Cmp, W64, RAX, 0);
        self.a.jump_if(Less, slow);
        if let Right::Constant(divisor @ 1..) = divisor {
            // Granlund and Montgomery: for a dividend below 2^63, multiplying by this reciprocal is exact.
            let divisor = (divisor as u128) << 4;
            let length = divisor.next_power_of_two().trailing_zeros();
            self.a.load(W64, RDI, RAX);
            self.a.constant(RDX, ((1 << (63 + length)) / divisor + 1) as u64);
            self.a.multiply_wide(RDX);
            self.a.shift(Shift::Right, RDX, length as u8 - 1);
            if quotient {
                self.a.load(W64, RAX, RDX);
            } else {
                self.a.multiply(RDX, RSI);
                self.a.load(W64, RAX, RDI);
                self.a.alu(Alu::Sub, W64, RAX, RDX);
            }
        } else {
            self.a.alu_constant(Alu::Cmp, W64, RSI, 0);
            self.a.jump_if(LessOrEqual, slow);
            self.a.alu(Alu::Xor, W32, RDX, RDX);
            self.a.divide(RSI);
            if !quotient {
                self.a.load(W64, RAX, RDX);
            }
        }
        if quotient {
            self.a.shift(Shift::Left, RAX, 4);
        }
    }

    pub(super) fn compare(&mut self, accept: u8, left: Register, right: Right, bail: u32) {
        const REJECT: [Condition; 6] = [GreaterOrEqual, NotEqual, Greater, LessOrEqual, Equal, Less];
        let bail = self.label_of(self.at + bail);
        self.operands(left, right, bail);
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        self.a.jump_if(REJECT[usize::from(accept) - 1], self.routines.fail);
    }

    pub(super) fn order(&mut self, left: Register, right: Right, [less, equal, greater, _, unknown]: [Address; 5]) {
        let unknown = self.label_of(unknown);
        self.operands(left, right, unknown);
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        if less == equal {
            self.jump_if(LessOrEqual, less);
        } else {
            self.jump_if(Less, less);
            if equal != greater {
                self.jump_if(Equal, equal);
            }
        }
        self.jump(greater);
    }
}
