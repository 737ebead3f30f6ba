//! From steps to instructions: values get registers, and slots where they outlive a call.

use std::sync::Arc;

use harrop_logic::Sort;

use super::code::add;
use super::registers::{Registers, too_large};
use super::step::{Call, Integers, Shortcut, Solve, Step, Value};
use super::{Address, Code, Instruction, IntegerOp, Job, Operands, Register, Site};
use crate::fault::Outcome;
use crate::term::{Functor, Word};

struct Emitter<'a> {
    code: &'a mut Code,
    registers: Registers,
    /// The last step that mentions each value.
    last_use: Vec<usize>,
    slots: Vec<Option<u16>>,
    /// The value in each slot.
    saved: Vec<Value>,
    /// The `Allocate`, once there is a frame.
    frame: Option<Address>,
    /// Jobs behind a shortcut: they follow the clause, out of the way.
    detours: Vec<Detour>,
    now: usize,
}

struct Detour {
    job: u32,
    shortcut: std::ops::Range<Address>,
}

/// Emits a clause, and gives its address.
pub(super) fn emit(code: &mut Code, steps: Vec<Step>, arity: Value, values: Value) -> Outcome<Address> {
    let (start, mut last_use) = (code.here(), vec![0; values as usize]);
    for (at, step) in (1..).zip(&steps) {
        step.values().into_iter().for_each(|value| last_use[value as usize] = at);
    }
    let last_commit = steps.iter().rposition(Step::commits).map_or(0, |at| at + 1);
    let call_arguments = |step: &Step| if let Step::Call(call) = step { Some(call.arguments.clone()) } else { None };
    let mut calls = steps.iter().filter_map(call_arguments).collect::<Vec<_>>().into_iter();
    let (registers, slots) = (Registers::new(arity, values)?, vec![None; values as usize]);
    let mut emitter =
        Emitter { code, registers, last_use, slots, saved: Vec::new(), frame: None, detours: Vec::new(), now: 0 };
    emitter.registers.prepare_for(&calls.next().unwrap_or_default());
    emitter.release_dead(0..arity);
    let (count, mut returns) = (steps.len(), true);
    for step in steps {
        emitter.now += 1;
        let values = step.values();
        if let Step::Call(call) = step {
            returns = emitter.now < count || call.keeps_frame;
            emitter.call(&call, returns, emitter.now < last_commit)?;
            emitter.registers.prepare_for(&calls.next().unwrap_or_default());
        } else {
            emitter.load(&values)?;
            emitter.step(step)?;
            emitter.release_dead(values);
        }
    }
    emitter.finish(returns);
    Ok(start)
}

impl Emitter<'_> {
    fn release_dead(&mut self, values: impl IntoIterator<Item = Value>) {
        for value in values.into_iter().filter(|value| self.last_use[*value as usize] <= self.now) {
            self.registers.release(value);
        }
    }

    /// Brings those of the values into registers that are only in slots.
    fn load(&mut self, values: &[Value]) -> Outcome<()> {
        let mut loads = Vec::new();
        for value in values {
            if let (None, Some(slot)) = (self.registers.place(*value), self.slots[*value as usize]) {
                loads.push((self.registers.allocate(*value)?, slot));
            }
        }
        self.batch(&loads, Instruction::Load, Instruction::Load2, Instruction::Load3);
        Ok(())
    }

    fn batch(
        &mut self,
        pairs: &[(u16, u16)],
        one: fn(u16, u16) -> Instruction,
        two: fn([(u16, u16); 2]) -> Instruction,
        three: fn([(u16, u16); 3]) -> Instruction,
    ) {
        for chunk in pairs.chunks(3) {
            self.code.push(match *chunk {
                [first, second, third] => three([first, second, third]),
                [first, second] => two([first, second]),
                _ => one(chunk[0].0, chunk[0].1),
            });
        }
    }

    /// The register of a value, and whether this step defines it.
    fn operand(&mut self, value: Value) -> Outcome<(Register, bool)> {
        match self.registers.place(value) {
            Some(register) => Ok((register, false)),
            None => Ok((self.registers.allocate(value)?, true)),
        }
    }

    fn register(&mut self, value: Value) -> Outcome<Register> {
        Ok(self.operand(value)?.0)
    }

    fn step(&mut self, step: Step) -> Outcome<()> {
        let instruction = match step {
            Step::Variable(value) => Instruction::PutVariable(self.register(value)?),
            Step::Unify(left, right) => Instruction::GetValue(self.register(left)?, self.register(right)?),
            Step::Constant(value, word) => match self.operand(value)? {
                (register, true) => Instruction::PutConstant(register, word),
                (register, false) => Instruction::GetConstant(register, word),
            },
            Step::Stored(value, stored) => {
                Instruction::PutStored(self.register(value)?, add(&mut self.code.stored, Arc::new(stored)))
            }
            Step::Structure(value, functor, arguments) => self.structure(value, functor, &arguments)?,
            Step::Solve(solve) => return self.solve(*solve),
            Step::Builtin { number, arguments, span, .. } => {
                let operands = arguments.iter().map(|value| self.operand(*value)).collect::<Outcome<Vec<_>>>()?;
                let site = add(&mut self.code.sites, Site { span, live: Box::default(), commits: false });
                Instruction::Builtin(number, site, Operands::new(&operands).ok_or_else(too_large)?)
            }
            Step::Fail | Step::Call(_) => Instruction::Fail,
            Step::Barrier(value) => Instruction::Barrier(self.register(value)?),
            Step::Cut => Instruction::Cut,
            Step::CutTo(value) => Instruction::CutTo(self.register(value)?),
            Step::OpenForall => Instruction::OpenForall,
            Step::Universal(value, sort) => Instruction::Universal(self.register(value)?, sort == Sort::Real),
            Step::CloseScope => Instruction::CloseScope,
            Step::Assume(value, clause) => Instruction::Assume(self.register(value)?, clause),
            Step::Discharge(count) => Instruction::Discharge(count),
        };
        self.code.push(instruction);
        Ok(())
    }

    fn structure(&mut self, value: Value, functor: Functor, arguments: &[Value]) -> Outcome<Instruction> {
        let matched = self.registers.place(value);
        // The matched register is read first, so an argument can take it over.
        if !arguments.contains(&value) {
            self.release_dead([value]);
        }
        let operands = arguments.iter().map(|argument| self.operand(*argument)).collect::<Outcome<Vec<_>>>()?;
        // The built one is written last, so it can take over an argument's.
        self.release_dead(arguments.iter().copied());
        let register = matched.map_or_else(|| self.register(value), Ok)?;
        Ok(self.code.structure(matched.is_none(), register, functor, &operands))
    }

    fn solve(&mut self, solve: Solve) -> Outcome<()> {
        let inputs = solve.inputs.iter().map(|input| self.register(*input)).collect::<Outcome<_>>()?;
        let start = self.code.here();
        let last = solve.shortcut.as_ref().map(|shortcut| self.shortcut(shortcut)).transpose()?;
        // Only the last instruction writes the output, and it does not bail after that.
        self.release_dead(solve.inputs.iter().copied());
        let output = solve.output.map_or(Ok(0), |output| self.register(output))?;
        let job = Job { task: solve.task, inputs, output, braces: solve.braces, span: solve.span };
        let job = add(&mut self.code.jobs, Arc::new(job));
        match last {
            Some(mut last) => {
                if let (Some(target), Some(_)) = (target_of(&mut last), solve.output) {
                    *target = output;
                }
                self.code.push(last);
                self.detours.push(Detour { job, shortcut: start..self.code.here() });
            }
            None => _ = self.code.push(Instruction::Solve(job)),
        }
        Ok(())
    }

    /// Emits all of a shortcut but its last instruction, which it gives.
    fn shortcut(&mut self, shortcut: &Shortcut) -> Outcome<Instruction> {
        Ok(match shortcut {
            Shortcut::Output(integers) => self.computation(integers, 0)?,
            Shortcut::Unify(value, integers) => {
                Instruction::GetValue(self.register(*value)?, self.computed(integers, 0)?)
            }
            Shortcut::Compare(accept, left, right) => {
                let (accept, left) = (*accept, self.computed(left, 0)?);
                match immediate(right) {
                    Some(right) => Instruction::CompareConstant { accept, left, right, bail: 0 },
                    None => Instruction::Compare { accept, left, right: self.computed(right, 1)?, bail: 0 },
                }
            }
        })
    }

    /// The register that holds the expression's value, which leaves the first `depth` scratch registers alone.
    fn computed(&mut self, integers: &Integers, depth: usize) -> Outcome<Register> {
        if let Integers::Input(value) = integers {
            return self.register(*value);
        }
        let instruction = self.computation(integers, depth)?;
        self.code.push(instruction);
        self.registers.scratch(depth)
    }

    fn computation(&mut self, integers: &Integers, depth: usize) -> Outcome<Instruction> {
        let (target, bail) = (self.registers.scratch(depth)?, 0);
        let (op, [left, right]) = match integers {
            Integers::Constant(value) => {
                return Ok(Instruction::PutConstant(target, Word::integer(*value).ok_or_else(too_large)?));
            }
            Integers::Input(value) => {
                return Ok(Instruction::AddConstant { target, left: self.register(*value)?, right: 0, bail });
            }
            Integers::Apply(op, operands) => (*op, &**operands),
        };
        let commutes = matches!(op, IntegerOp::Add | IntegerOp::Multiply);
        let (left, right) = if commutes && immediate(left).is_some() { (right, left) } else { (left, right) };
        let left = self.computed(left, depth)?;
        Ok(match (op, immediate(right)) {
            (IntegerOp::Add, Some(right)) => Instruction::AddConstant { target, left, right, bail },
            (IntegerOp::Subtract, Some(right)) => Instruction::AddConstant { target, left, right: -right, bail },
            (op, Some(right)) => Instruction::IntegerConstant { op, target, left, right, bail },
            (op, None) => match (op, self.computed(right, depth + 1)?) {
                (IntegerOp::Add, right) => Instruction::Add { target, left, right, bail },
                (IntegerOp::Subtract, right) => Instruction::Subtract { target, left, right, bail },
                (op, right) => Instruction::Integer { op, target, left, right, bail },
            },
        })
    }

    fn call(&mut self, call: &Call, returns: bool, commits: bool) -> Outcome<()> {
        if returns {
            self.save()?;
        }
        let moves = self.registers.shuffle()?;
        self.batch(&moves, Instruction::Move, Instruction::Move2, Instruction::Move3);
        let in_slot = |(target, value): (Register, &Value)| match self.registers.place(*value) {
            Some(_) => None,
            None => Some((target, self.slots[*value as usize]?)),
        };
        let loads: Vec<_> = (0..).zip(&call.arguments).filter_map(in_slot).collect();
        self.batch(&loads, Instruction::Load, Instruction::Load2, Instruction::Load3);
        let live = (0..).zip(&self.saved).filter(|(_, value)| self.last_use[**value as usize] > self.now);
        let site = Site { span: call.span, live: live.map(|(slot, _)| slot).collect(), commits };
        let site = add(&mut self.code.sites, site);
        self.code.commits |= commits;
        self.code.push(match (returns, self.frame) {
            (true, _) => Instruction::Call(call.predicate, site),
            (false, Some(_)) => Instruction::LastCall(call.predicate, site),
            (false, None) => Instruction::Execute(call.predicate, site),
        });
        self.registers.release_all();
        Ok(())
    }

    /// Saves the values that outlive the call at hand, making the frame if there is none yet.
    fn save(&mut self) -> Outcome<()> {
        let unsaved = |(_, value): &(Register, Value)| {
            self.last_use[*value as usize] > self.now && self.slots[*value as usize].is_none()
        };
        let pending: Vec<_> = self.registers.held().filter(unsaved).collect();
        u16::try_from(self.saved.len() + pending.len()).map_err(|_| too_large())?;
        let nothing: &[_] = &[];
        for chunk in pending.chunks(6).chain((pending.is_empty() && self.frame.is_none()).then_some(nothing)) {
            let (first, count, mut registers) = (self.saved.len() as u16, chunk.len() as u8, [0; 6]);
            for (place, (register, value)) in registers.iter_mut().zip(chunk) {
                *place = *register;
                self.slots[*value as usize] = Some(self.saved.len() as u16);
                self.saved.push(*value);
            }
            match self.frame {
                Some(_) => _ = self.code.push(Instruction::Save { first, count, registers }),
                None => self.frame = Some(self.code.push(Instruction::Allocate { size: 0, count, registers })),
            }
        }
        Ok(())
    }

    fn finish(self, returns: bool) {
        if returns {
            self.code.push(if self.frame.is_some() { Instruction::Return } else { Instruction::Proceed });
        }
        if let Some(Instruction::Allocate { size, .. }) = self.frame.map(|at| &mut self.code.instructions[at as usize])
        {
            *size = self.saved.len() as u16;
        }
        for Detour { job, shortcut } in self.detours {
            let detour = self.code.push(Instruction::Solve(job));
            self.code.push(Instruction::Jump(shortcut.end));
            for at in shortcut {
                if let Some(bail) = bail_of(&mut self.code.instructions[at as usize]) {
                    *bail = detour - at;
                }
            }
        }
    }
}

/// A constant that fits an instruction, negated or not.
fn immediate(integers: &Integers) -> Option<i32> {
    let Integers::Constant(value) = integers else { return None };
    i32::try_from(*value).ok().filter(|value| *value != i32::MIN)
}

fn target_of(instruction: &mut Instruction) -> Option<&mut Register> {
    match instruction {
        Instruction::PutConstant(target, _)
        | Instruction::Add { target, .. }
        | Instruction::AddConstant { target, .. }
        | Instruction::Subtract { target, .. }
        | Instruction::Integer { target, .. }
        | Instruction::IntegerConstant { target, .. } => Some(target),
        _ => None,
    }
}

fn bail_of(instruction: &mut Instruction) -> Option<&mut u32> {
    match instruction {
        Instruction::Add { bail, .. }
        | Instruction::AddConstant { bail, .. }
        | Instruction::Subtract { bail, .. }
        | Instruction::Integer { bail, .. }
        | Instruction::IntegerConstant { bail, .. }
        | Instruction::Compare { bail, .. }
        | Instruction::CompareConstant { bail, .. } => Some(bail),
        _ => None,
    }
}
