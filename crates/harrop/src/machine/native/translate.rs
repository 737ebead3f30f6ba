//! Picks the template for each instruction.

use super::assembler::Width::W64;
use super::assembler::{Alu, Assembler, Condition, Label, RAX, RSI};
use super::layout::{Layout, register, slot};
use super::routines::{Offsets, Routines};
use crate::compile::{Address, Code, Instruction, IntegerOp};
use crate::machine::Machine;

/// The native code for a run of instructions.
pub(super) struct Translation {
    pub(super) code: Vec<u8>,
    /// Where each instruction's code is, from the start of the buffer.
    pub(super) offsets: Vec<usize>,
    pub(super) routines: Offsets,
}

pub(super) struct Translator<'a> {
    pub(super) a: Assembler,
    pub(super) machine: &'a Machine,
    pub(super) layout: Layout,
    pub(super) routines: Routines<Label>,
    /// The address of the buffer.
    base: usize,
    /// The labels of the instructions from `first` on.
    labels: Vec<Label>,
    first: usize,
    /// The instruction at hand.
    pub(super) at: Address,
    /// The way from its template to the interpreter, once one is needed.
    slow: Option<Label>,
}

/// The right operand of an integer instruction.
#[derive(Clone, Copy)]
pub(super) enum Right {
    Register(u16),
    Constant(i32),
}

/// Translates the instructions that have no native code yet, for the buffer at `base` from `start` on.
pub(super) fn translate(machine: &Machine, layout: Layout, base: usize, start: usize) -> Translation {
    let (mut a, native, count) = (Assembler::default(), &machine.code.native, machine.code.instructions.len());
    let routines = native.routines.map(|offset| if start == 0 { a.label() } else { a.fixed_label(offset) });
    let labels = (native.translated..=count).map(|_| a.label()).collect();
    let mut translator =
        Translator { a, machine, layout, routines, base, labels, first: native.translated, at: 0, slow: None };
    if start == 0 {
        translator.define_routines();
    }
    for at in native.translated..count {
        translator.a.bind(translator.labels[at - native.translated]);
        translator.at = at as Address;
        translator.instruction(machine.code.instructions[at]);
        if let Some(slow) = translator.slow.take() {
            translator.cold(|this| {
                this.a.bind(slow);
                this.interpret();
                let next = this.next();
                this.a.jump(next);
            });
        }
    }
    // The last instruction may go on to one that is compiled later.
    translator.labels.pop().into_iter().for_each(|end| translator.a.bind(end));
    translator.a.constant(RAX, count as u64);
    translator.go_to_address();
    let Translator { a, labels, .. } = translator;
    let mut offsets: Vec<usize> = labels.iter().map(|label| a.offset(*label, start)).collect();
    let routines = routines.map(|label| a.offset(label, start));
    if start == 0 {
        (offsets[Code::FAIL as usize], offsets[Code::EXHAUSTED as usize]) = (routines.fail, routines.leave);
    }
    Translation { code: a.finish(start), offsets, routines }
}

impl Translator<'_> {
    fn instruction(&mut self, instruction: Instruction) {
        let code = &self.machine.code;
        match instruction {
            Instruction::Move(target, source) => self.copy(&[(target, source)], register),
            Instruction::Move2(moves) => self.copy(&moves, register),
            Instruction::Move3(moves) => self.copy(&moves, register),
            Instruction::Load(target, source) => self.copy(&[(target, source)], slot),
            Instruction::Load2(loads) => self.copy(&loads, slot),
            Instruction::Load3(loads) => self.copy(&loads, slot),
            Instruction::Allocate { size, count, registers } => {
                self.allocate(size);
                self.save(0, &registers[..count.into()]);
            }
            Instruction::Save { first, count, registers } => self.save(first, &registers[..count.into()]),

            Instruction::PutVariable(target) => self.put_variable(target),
            Instruction::PutConstant(target, constant) => {
                self.a.constant(RAX, constant.bits());
                self.a.store(W64, register(target), RAX);
            }
            Instruction::PutStructure(target, functor, operands) => {
                self.put_structure(target, functor, &operands.iter().collect::<Vec<_>>())
            }
            Instruction::PutWide(target, functor, operands) => {
                self.put_structure(target, functor, &code.wide[operands as usize])
            }
            Instruction::GetConstant(source, constant) => self.get_constant(source, constant),
            Instruction::GetValue(left, right) => self.get_value(register(left), register(right)),
            Instruction::GetStructure(source, functor, operands) => {
                self.get_structure(source, functor, &operands.iter().collect::<Vec<_>>())
            }
            Instruction::GetPair(source, functor, first, second) => {
                self.get_structure(source, functor, &[(first, true), (second, true)])
            }
            Instruction::GetPairWithFirst(source, functor, first, second) => {
                self.get_structure(source, functor, &[(first, false), (second, true)])
            }
            Instruction::GetWide(source, functor, operands) => {
                self.get_structure(source, functor, &code.wide[operands as usize])
            }

            Instruction::Add { target, left, right, bail } => {
                self.integer(IntegerOp::Add, target, left, Right::Register(right), bail)
            }
            Instruction::AddConstant { target, left, right, bail } => {
                self.integer(IntegerOp::Add, target, left, Right::Constant(right), bail)
            }
            Instruction::Subtract { target, left, right, bail } => {
                self.integer(IntegerOp::Subtract, target, left, Right::Register(right), bail)
            }
            Instruction::Integer { op, target, left, right, bail } => {
                self.integer(op, target, left, Right::Register(right), bail)
            }
            Instruction::IntegerConstant { op, target, left, right, bail } => {
                self.integer(op, target, left, Right::Constant(right), bail)
            }
            Instruction::Compare { accept, left, right, bail } => {
                self.compare(accept, left, Right::Register(right), bail)
            }
            Instruction::CompareConstant { accept, left, right, bail } => {
                self.compare(accept, left, Right::Constant(right), bail)
            }
            Instruction::Builtin(number, _, operands) => {
                self.builtin(
                    self.machine.builtins.get(number).name,
                    &operands.iter().map(|(source, _)| source).collect::<Vec<_>>(),
                );
            }

            Instruction::Call(predicate, _) => self.call(predicate, true, false),
            Instruction::Execute(predicate, _) => self.call(predicate, false, false),
            Instruction::LastCall(predicate, _) => self.call(predicate, false, true),
            Instruction::Proceed => self.proceed(false),
            Instruction::Return => self.proceed(true),
            Instruction::Jump(address) => self.jump(address),
            Instruction::Fail => self.a.jump(self.routines.fail),
            Instruction::Barrier(target) => self.barrier(target),
            Instruction::Cut => self.cut(None),
            Instruction::CutTo(barrier) => self.cut(Some(barrier)),

            Instruction::Switch(source, table) => self.switch(source, &code.switches[table as usize]),
            // The `Switch` that follows does the same, and as quickly.
            Instruction::SwitchOnFunctor { .. } => {}
            Instruction::Peek { target, compound, index } => self.peek(target, compound, index),
            Instruction::Order(left, right, table) => {
                self.order(left, Right::Register(right), code.outcomes[table as usize])
            }
            Instruction::OrderConstant(left, right, table) => {
                self.order(left, Right::Constant(right), code.outcomes[table as usize])
            }
            Instruction::Identity(left, right, table) => {
                let [same, different, .., unknown] =
                    code.outcomes[table as usize].map(|address| self.label_of(address));
                self.identity([left, right], same, different, unknown);
            }
            Instruction::Kind(source, table) => self.kind(source, code.outcomes[table as usize]),
            Instruction::Try(registers, clause) => self.try_clause(registers, clause),
            Instruction::Retry(clause) => self.retry_clause(clause),
            Instruction::Trust(clause) => self.trust_clause(clause),

            Instruction::Succeed | Instruction::Exhausted | Instruction::Native => {
                self.a.constant(RAX, self.at.into());
                self.a.jump(self.routines.leave);
            }
            _ => self.interpret(),
        }
    }

    /// Has the interpreter run the instruction at hand, and falls through if the next one follows.
    pub(super) fn interpret(&mut self) {
        let elsewhere = self.a.label();
        self.a.constant(RSI, self.at.into());
        self.a.call(self.routines.step);
        self.a.alu_constant(Alu::Cmp, W64, RAX, self.at as i32 + 1);
        self.a.jump_if(Condition::NotEqual, elsewhere);
        // Each place has its own indirect jump, which the processor can then predict by itself.
        self.cold(|this| {
            this.a.bind(elsewhere);
            this.a.load(super::assembler::Width::W32, RAX, RAX);
            this.go_to_address();
        });
    }

    /// Emits code out of the way. It is only reached by a jump, and must end in one.
    pub(super) fn cold(&mut self, emit: impl FnOnce(&mut Self)) {
        let (was_cold, after) = (self.a.set_cold(true), self.a.label());
        if was_cold {
            self.a.jump(after);
        }
        emit(self);
        self.a.set_cold(was_cold);
        self.a.bind(after);
    }

    /// Where a template goes, before it has changed anything, to leave its instruction to the interpreter.
    pub(super) fn slow(&mut self) -> Label {
        *self.slow.get_or_insert_with(|| self.a.label())
    }

    pub(super) fn label_of(&mut self, address: Address) -> Label {
        match (address as usize).checked_sub(self.first) {
            _ if address == Code::FAIL => self.routines.fail,
            Some(index) => self.labels[index],
            None => self.a.fixed_label(self.machine.code.native.targets[address as usize] - self.base),
        }
    }

    pub(super) fn next(&mut self) -> Label {
        self.label_of(self.at + 1)
    }

    pub(super) fn jump(&mut self, address: Address) {
        let label = self.label_of(address);
        self.a.jump(label);
    }

    pub(super) fn jump_if(&mut self, condition: Condition, address: Address) {
        let label = self.label_of(address);
        self.a.jump_if(condition, label);
    }

    fn copy(&mut self, pairs: &[(u16, u16)], source: fn(u16) -> super::assembler::Place) {
        for (target, from) in pairs {
            self.a.load(W64, RAX, source(*from));
            self.a.store(W64, register(*target), RAX);
        }
    }

    fn save(&mut self, first: u16, registers: &[u16]) {
        for (number, source) in (first..).zip(registers) {
            self.a.load(W64, RAX, register(*source));
            self.a.store(W64, slot(number), RAX);
        }
    }
}
