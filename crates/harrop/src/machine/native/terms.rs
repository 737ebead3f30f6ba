//! Templates that look at terms, unify them and build them.

use super::assembler::Condition::{Above, AboveOrEqual, Below, Equal, NotEqual};
use super::assembler::Width::{W8, W32, W64};
use super::assembler::{Alu, Label, Place, R8, R9, R10, RAX, RBP, RCX, RDI, RDX, RSI, Reg, Shift, at, indexed};
use super::layout::{HEAP, TOP, field, register};
use super::translate::Translator;
use crate::compile::{Address, Register, Switch};
use crate::term::{Functor, Word, atoms, bits};

impl Translator<'_> {
    /// Dereferences a word. For an unbound variable it jumps, with the address in `RCX`. Overwrites `RCX` and `RDX`.
    pub(super) fn deref(&mut self, word: Reg, unbound: Label) {
        let done = self.a.label();
        self.a.test_bits(word, bits::TAG);
        self.a.jump_if(NotEqual, done);
        self.follow(word, unbound);
        self.a.bind(done);
    }

    /// As `deref`, for a word that is known to point to a cell.
    pub(super) fn follow(&mut self, word: Reg, unbound: Label) {
        let again = self.a.here();
        self.address_of(RCX, word);
        self.a.load(W64, RDX, indexed(HEAP, RCX, 0));
        self.a.alu(Alu::Cmp, W64, RDX, word);
        self.a.jump_if(Equal, unbound);
        self.a.load(W64, word, RDX);
        self.a.test_bits(word, bits::TAG);
        self.a.jump_if(Equal, again);
    }

    fn address_of(&mut self, target: Reg, word: Reg) {
        self.a.load(W64, target, word);
        self.a.shift(Shift::Right, target, 32);
    }

    /// The low half of a new variable of the current level.
    pub(super) fn level_bits(&mut self, target: Reg, loose: bool) {
        self.a.load(W32, target, field!(heap.level));
        self.a.shift(Shift::Left, target, bits::PAYLOAD_SHIFT);
        if loose {
            self.a.alu_constant(Alu::Or, W32, target, bits::LOOSE.into());
        }
    }

    /// Puts the address of the cell this far above the heap's top in the high half of `target`.
    fn new_address(&mut self, target: Reg, offset: i32) {
        self.a.address(W64, target, at(TOP, offset));
        self.a.shift(Shift::Left, target, 32);
    }

    fn require_cells(&mut self, count: usize) {
        let slow = self.slow();
        self.a.address(W64, RDX, at(TOP, count as i32));
        self.a.alu(Alu::Cmp, W64, RDX, self.layout.cells.capacity);
        self.a.jump_if(Above, slow);
    }

    /// Binds the variable `RAX`, whose address is in `RCX`.
    fn bind(&mut self, value: Reg) {
        let [older, done] = [(); 2].map(|()| self.a.label());
        self.a.store(W64, indexed(HEAP, RCX, 0), value);
        self.a.alu(Alu::Cmp, W32, RCX, field!(heap.boundary));
        self.a.jump_if(Below, older);
        self.cold(|this| {
            this.a.bind(older);
            this.a.call(this.routines.trail);
            this.a.jump(done);
        });
        self.a.bind(done);
    }

    fn require_plain(&mut self) {
        let slow = self.slow();
        self.a.test_bits(RAX, bits::NOT_PLAIN);
        self.a.jump_if(NotEqual, slow);
    }

    pub(super) fn put_variable(&mut self, target: Register) {
        self.require_cells(1);
        self.level_bits(RDX, true);
        self.new_address(RAX, 0);
        self.a.alu(Alu::Or, W64, RAX, RDX);
        self.a.store(W64, indexed(HEAP, TOP, 0), RAX);
        self.a.store(W64, register(target), RAX);
        self.a.alu_constant(Alu::Add, W64, TOP, 1);
    }

    pub(super) fn put_structure(&mut self, target: Register, functor: Functor, operands: &[(Register, bool)]) {
        self.require_cells(operands.len());
        if operands.iter().any(|(_, new)| *new) {
            self.level_bits(R8, false);
        }
        self.build(functor, operands);
        self.a.store(W64, register(target), RSI);
    }

    /// Builds a structure in `RSI`, whose new variables have the low half `R8`. `R10` has the ground bit if each other
    /// argument is ground, or is a variable with the low half `R8` that is not at the address `RBP`. Keeps `RAX`.
    fn build(&mut self, functor: Functor, operands: &[(Register, bool)]) {
        [R9, R10].into_iter().for_each(|all| self.a.constant(all, bits::GROUND.into()));
        for (index, (operand, new)) in (0..).zip(operands) {
            if *new {
                self.new_address(RDI, index);
                self.a.alu(Alu::Or, W64, RDI, R8);
                self.a.store(W64, register(*operand), RDI);
            } else {
                self.hold(*operand);
                self.a.alu(Alu::And, W32, R9, RDI);
            }
            self.a.store(W64, indexed(HEAP, TOP, 8 * index), RDI);
        }
        self.new_address(RSI, 0);
        self.a.constant(RDX, functor.key().bits());
        self.a.alu(Alu::Or, W64, RSI, RDX);
        if operands.iter().all(|(_, new)| !*new) {
            self.a.alu(Alu::Or, W64, RSI, R9);
        }
        self.a.alu_constant(Alu::Add, W64, TOP, operands.len() as i32);
    }

    /// `Heap::hold`, into `RDI`.
    fn hold(&mut self, source: Register) {
        let [unbound, done] = [(); 2].map(|()| self.a.label());
        self.a.load(W64, RDI, register(source));
        self.deref(RDI, unbound);
        let unsure = self.a.here();
        self.a.alu(Alu::And, W32, R10, RDI);
        self.cold(|this| {
            this.a.bind(unbound);
            this.a.alu_constant(Alu::And, W64, RDI, !i32::from(bits::LOOSE));
            this.a.store(W64, indexed(HEAP, RCX, 0), RDI);
            this.a.alu(Alu::Cmp, W32, RDI, R8);
            this.a.jump_if(NotEqual, unsure);
            this.a.alu(Alu::Cmp, W32, RCX, RBP);
            this.a.jump_if(Equal, unsure);
            this.a.jump(done);
        });
        self.a.bind(done);
    }

    pub(super) fn get_constant(&mut self, source: Register, constant: Word) {
        let (unbound, next) = (self.a.label(), self.next());
        self.a.load(W64, RAX, register(source));
        self.a.constant(RSI, constant.bits());
        self.deref(RAX, unbound);
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        self.a.jump_if(NotEqual, self.routines.fail);
        self.cold(|this| {
            this.a.bind(unbound);
            this.require_plain();
            this.bind(RSI);
            this.a.jump(next);
        });
    }

    /// Binding a plain variable to a ground term is done here, where the processor can predict it for this place.
    pub(super) fn get_value(&mut self, left: Place, right: Place) {
        let [general, unbound, done] = [(); 3].map(|()| self.a.label());
        self.a.load(W64, RAX, left);
        self.a.load(W64, RSI, right);
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        self.a.jump_if(Equal, done);
        let ordered = self.a.label();
        self.a.test_bits(RSI, bits::GROUND);
        self.a.jump_if(NotEqual, ordered);
        self.a.test_bits(RAX, bits::GROUND);
        self.a.jump_if(Equal, general);
        self.a.load(W64, RSI, RAX);
        self.a.load(W64, RAX, right);
        self.a.bind(ordered);
        self.deref(RAX, unbound);
        self.a.bind(general);
        self.a.call(self.routines.unify);
        self.a.jump(done);
        self.a.bind(unbound);
        self.a.test_bits(RAX, bits::NOT_PLAIN);
        self.a.jump_if(NotEqual, general);
        self.bind(RSI);
        self.a.bind(done);
    }

    /// Puts the functor of the word `RAX` in `RDX`.
    fn functor(&mut self) {
        self.a.load(W32, RDX, RAX);
        self.a.alu_constant(Alu::And, W32, RDX, !i32::from(bits::GROUND));
    }

    pub(super) fn get_structure(&mut self, source: Register, functor: Functor, operands: &[(Register, bool)]) {
        let (unbound, next) = (self.a.label(), self.next());
        self.a.load(W64, RAX, register(source));
        self.deref(RAX, unbound);
        self.functor();
        self.a.alu_constant(Alu::Cmp, W32, RDX, functor.key().bits() as i32);
        self.a.jump_if(NotEqual, self.routines.fail);
        self.address_of(RBP, RAX);
        for (index, (operand, new)) in (0..).zip(operands) {
            if *new {
                self.a.load(W64, RAX, indexed(HEAP, RBP, 8 * index));
                self.a.store(W64, register(*operand), RAX);
            } else {
                self.get_value(register(*operand), indexed(HEAP, RBP, 8 * index));
            }
        }
        self.cold(|this| {
            this.a.bind(unbound);
            this.write_structure(functor, operands, next);
        });
    }

    /// Binds the variable `RAX` to a new structure.
    fn write_structure(&mut self, functor: Functor, operands: &[(Register, bool)], next: Label) {
        let [unsure, sure, checked, older] = [(); 4].map(|()| self.a.label());
        self.require_plain();
        self.require_cells(operands.len());
        self.a.load(W32, R8, RAX);
        self.a.alu_constant(Alu::And, W32, R8, !i32::from(bits::LOOSE));
        self.a.load(W64, RBP, RCX);
        self.build(functor, operands);
        self.a.load(W64, RCX, RBP);
        self.a.test_bits(R10, bits::GROUND);
        self.a.jump_if(Equal, unsure);
        self.a.bind(sure);
        self.a.store(W64, indexed(HEAP, RCX, 0), RSI);
        self.a.alu(Alu::Cmp, W32, RCX, field!(heap.boundary));
        self.a.jump_if(Below, older);
        self.a.jump(next);
        self.a.bind(older);
        self.a.call(self.routines.trail);
        self.a.jump(next);
        self.a.bind(unsure);
        // The variable may be among the arguments, and then it is held now.
        self.a.load(W64, RAX, indexed(HEAP, RCX, 0));
        self.unless_unheld_here(RAX, checked);
        self.a.jump(sure);
        self.a.bind(checked);
        self.a.call(self.routines.unify_slowly);
        self.a.jump(next);
    }

    pub(super) fn switch(&mut self, source: Register, switch: &Switch) {
        if switch.cases.iter().any(|(key, _)| key.is_blob()) {
            return self.interpret();
        }
        let (unbound, bound) = (self.label_of(switch.unbound), self.a.label());
        self.a.load(W64, RAX, register(source));
        self.a.test_bits(RAX, bits::TAG);
        self.a.jump_if(NotEqual, bound);
        self.follow(RAX, unbound);
        self.a.store(W64, register(source), RAX);
        self.a.bind(bound);
        if switch.cases.iter().any(|(key, _)| key.is_compound()) {
            self.functor();
        }
        for (key, address) in switch.cases.iter().filter(|(key, _)| key.is_compound()) {
            self.a.alu_constant(Alu::Cmp, W32, RDX, key.bits() as i32);
            self.jump_if(Equal, *address);
        }
        for (key, address) in switch.cases.iter().filter(|(key, _)| !key.is_compound()) {
            self.a.constant(RDX, key.bits());
            self.a.alu(Alu::Cmp, W64, RAX, RDX);
            self.jump_if(Equal, *address);
        }
        self.jump(switch.otherwise);
    }

    pub(super) fn peek(&mut self, target: Register, compound: Register, index: u16) {
        let slow = self.slow();
        self.a.load(W64, RAX, register(compound));
        self.deref(RAX, slow);
        self.address_of(RCX, RAX);
        self.a.load(W64, RAX, indexed(HEAP, RCX, 8 * i32::from(index)));
        self.a.store(W64, register(target), RAX);
    }

    pub(super) fn identity(&mut self, sources: [Register; 2], same: Label, different: Label, unknown: Label) {
        for (word, source) in [RAX, RSI].into_iter().zip(sources) {
            self.a.load(W64, word, register(source));
            self.deref(word, unknown);
        }
        self.a.alu(Alu::Cmp, W64, RAX, RSI);
        self.a.jump_if(Equal, same);
        self.a.alu(Alu::Or, W32, RAX, RSI);
        self.a.test_bits(RAX, bits::IMMEDIATE);
        self.a.jump_if(NotEqual, different);
        self.a.jump(unknown);
    }

    pub(super) fn kind(&mut self, source: Register, [variable, integer, atom, compound, unknown]: [Address; 5]) {
        let unbound = self.a.label();
        self.a.load(W64, RAX, register(source));
        self.deref(RAX, unbound);
        self.a.load(W32, RDX, RAX);
        self.a.alu_constant(Alu::And, W32, RDX, bits::TAG.into());
        for (tag, address) in [(bits::COMPOUND, compound), (bits::INTEGER, integer), (bits::BLOB, unknown)] {
            self.a.alu_constant(Alu::Cmp, W32, RDX, (tag & bits::TAG).into());
            self.jump_if(Equal, address);
        }
        self.a.constant(RDX, Word::atom(atoms::NIL).bits());
        self.a.alu(Alu::Cmp, W64, RAX, RDX);
        self.jump_if(Equal, unknown);
        self.jump(atom);
        self.a.bind(unbound);
        self.a.test_bits(RAX, bits::NOT_PLAIN);
        self.jump_if(Equal, variable);
        self.jump(unknown);
    }

    /// The built-ins that only look at tags, where no constraint could change what they see.
    pub(super) fn builtin(&mut self, name: &str, arguments: &[Register]) {
        let (fail, next) = (self.routines.fail, self.next());
        match (name, arguments) {
            ("==" | "\\==" | "$differ", [left, right]) => {
                let (slow, (same, different)) = (self.slow(), if name == "==" { (next, fail) } else { (fail, next) });
                self.identity([*left, *right], same, different, slow);
            }
            ("$arg", [position, compound, argument]) => {
                self.point_to_argument(*position, *compound);
                self.get_value(register(*argument), indexed(HEAP, RBP, 0));
            }
            ("var" | "nonvar" | "compound" | "atomic" | "integer" | "number", [source]) => {
                let unbound = self.a.label();
                self.a.load(W64, RAX, register(*source));
                self.deref(RAX, unbound);
                self.test_tag(name);
                self.cold(|this| {
                    this.a.bind(unbound);
                    this.require_plain();
                    this.a.jump(if name == "var" { next } else { fail });
                });
            }
            _ => self.interpret(),
        }
    }

    /// Puts the address of an argument in `RBP`, if both operands are as they should be.
    fn point_to_argument(&mut self, position: Register, compound: Register) {
        let slow = self.slow();
        self.operand(RSI, position, slow);
        self.a.alu_constant(Alu::Sub, W64, RSI, 1 << 4);
        self.a.load(W64, RAX, register(compound));
        self.deref(RAX, slow);
        self.a.load(W32, RDX, RAX);
        self.a.alu_constant(Alu::And, W32, RDX, bits::TAG.into());
        self.a.alu_constant(Alu::Cmp, W32, RDX, bits::COMPOUND.into());
        self.a.jump_if(NotEqual, slow);
        self.a.load(W32, RDX, RAX);
        self.a.alu_constant(Alu::And, W32, RDX, i32::from(bits::WIDE) << 4);

        self.a.alu_constant(Alu::Cmp, W32, RDX, i32::from(bits::WIDE) << 4);
        self.a.jump_if(Equal, slow);
        self.a.alu(Alu::Cmp, W64, RSI, RDX);
        self.a.jump_if(AboveOrEqual, slow);
        self.address_of(RBP, RAX);
        self.a.shift(Shift::Right, RSI, 4);
        self.a.alu(Alu::Add, W64, RBP, RSI);
    }

    /// Fails unless the word `RAX`, which is no variable, passes the type test.
    fn test_tag(&mut self, name: &str) {
        let fail = self.routines.fail;
        self.a.alu_constant(Alu::And, W32, RAX, bits::TAG.into());
        match name {
            "var" => self.a.jump(fail),
            "compound" | "atomic" => {
                self.a.alu_constant(Alu::Cmp, W8, RAX, bits::COMPOUND.into());
                self.a.jump_if(if name == "compound" { NotEqual } else { Equal }, fail);
            }
            "integer" | "number" => {
                let slow = self.slow();
                self.a.alu_constant(Alu::Cmp, W8, RAX, (bits::BLOB & bits::TAG).into());
                self.a.jump_if(Equal, slow);
                self.a.alu_constant(Alu::Cmp, W8, RAX, (bits::INTEGER & bits::TAG).into());
                self.a.jump_if(NotEqual, fail);
            }
            _ => {}
        }
    }
}
