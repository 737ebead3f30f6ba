//! The dispatch loop. Anything longer than a line or two has a method of its own.

use harrop_syntax::Span;

use super::Machine;
use crate::builtins::{Effect, Reads};
use crate::compile::{Address, Code, Instruction, IntegerOp, Operands, Register};
use crate::database::PredicateId;
use crate::fault::{Fault, Outcome};
use crate::term::{View, Word, atoms};

impl Machine {
    /// Runs until the goal is proved or has no proof left.
    pub(super) fn run(&mut self, start: Outcome<Address>) -> Outcome {
        let mut next = start;
        loop {
            match next.and_then(|address| self.dispatch::<false>(address)) {
                Ok(end) => return Ok(end == Code::SUCCEED),
                Err(fault) => next = Ok(self.raise(fault)?),
            }
        }
    }

    /// Runs instructions until the goal ends or, with `ONCE`, just one. Gives the address that it has come to.
    #[inline(never)]
    pub(super) fn dispatch<const ONCE: bool>(&mut self, mut at: Address) -> Outcome<Address> {
        'next: loop {
            macro_rules! go {
                ($address:expr) => {{
                    at = $address;
                    if ONCE {
                        return Ok(at);
                    }
                    continue 'next;
                }};
            }
            /// Goes on if the test holds, and else backtracks.
            macro_rules! test {
                ($holds:expr) => {
                    if $holds {
                        go!(at + 1)
                    }
                };
            }
            macro_rules! step {
                ($action:expr) => {{
                    $action;
                    go!(at + 1)
                }};
            }
            macro_rules! or_bail {
                ($value:expr, $bail:expr) => {
                    match $value {
                        Some(value) => value,
                        None => go!(at + $bail),
                    }
                };
            }
            match self.code.instructions[at as usize] {
                Instruction::Move(target, source) => step!(self.x[target] = self.x[source]),
                Instruction::Move2(moves) => step!(self.move_all(moves)),
                Instruction::Move3(moves) => step!(self.move_all(moves)),
                Instruction::Load(target, slot) => step!(self.load_all([(target, slot)])),
                Instruction::Load2(loads) => step!(self.load_all(loads)),
                Instruction::Load3(loads) => step!(self.load_all(loads)),
                Instruction::Allocate { size, count, registers } => {
                    self.allocate(size);
                    step!(self.save(0, count, registers))
                }
                Instruction::Save { first, count, registers } => step!(self.save(first, count, registers)),

                Instruction::PutVariable(target) => step!(self.x[target] = self.heap.variable()),
                Instruction::PutConstant(target, constant) => step!(self.x[target] = constant),
                Instruction::PutStored(target, term) => {
                    step!(self.x[target] = self.heap.load(&self.code.stored[term as usize]))
                }
                Instruction::PutStructure(target, functor, operands) => {
                    step!(self.x[target] = self.put_structure(functor, operands.iter(), self.heap.level).0)
                }
                Instruction::PutWide(target, functor, operands) => step!(self.put_wide(target, functor, operands)),
                Instruction::GetConstant(register, constant) => test!(self.unify_constant(self.x[register], constant)?),
                Instruction::GetValue(left, right) => test!(self.unify(self.x[left], self.x[right])?),
                Instruction::GetStructure(register, functor, operands) => {
                    test!(self.get_structure(register, functor, operands.iter())?)
                }
                Instruction::GetPair(register, functor, first, second) => {
                    test!(self.get_structure(register, functor, [(first, true), (second, true)].into_iter())?)
                }
                Instruction::GetPairWithFirst(register, functor, first, second) => {
                    test!(self.get_structure(register, functor, [(first, false), (second, true)].into_iter())?)
                }
                Instruction::GetWide(register, functor, operands) => test!(self.get_wide(register, functor, operands)?),

                Instruction::Add { target, left, right, bail } => {
                    step!(self.x[target] = or_bail!(self.small_pair(left, right).and_then(|(l, r)| l.add(r)), bail))
                }
                Instruction::AddConstant { target, left, right, bail } => {
                    step!(
                        self.x[target] = or_bail!(self.small(left).and_then(|left| left.add(Word::small(right))), bail)
                    )
                }
                Instruction::Subtract { target, left, right, bail } => {
                    step!(
                        self.x[target] = or_bail!(self.small_pair(left, right).and_then(|(l, r)| l.subtract(r)), bail)
                    )
                }
                Instruction::Integer { op, target, left, right, bail } => {
                    let (left, right) = or_bail!(self.small_pair(left, right), bail);
                    step!(self.x[target] = or_bail!(apply(op, left, right.integer_value()), bail))
                }
                Instruction::IntegerConstant { op, target, left, right, bail } => {
                    step!(
                        self.x[target] =
                            or_bail!(self.small(left).and_then(|left| apply(op, left, right.into())), bail)
                    )
                }
                Instruction::Compare { accept, left, right, bail } => {
                    let (left, right) = or_bail!(self.small_pair(left, right), bail);
                    test!(accept >> left.order(right) & 1 == 1)
                }
                Instruction::CompareConstant { accept, left, right, bail } => {
                    test!(accept >> or_bail!(self.small(left), bail).order(Word::small(right)) & 1 == 1)
                }
                Instruction::Solve(job) => test!(self.run_job(job)?),
                Instruction::Builtin(number, site, operands) => test!(self.builtin_in_place(number, site, operands)?),

                Instruction::Call(predicate, site) => {
                    self.continuation = at + 1;
                    go!(self.enter(predicate, site)?)
                }
                Instruction::Execute(predicate, site) => go!(self.enter(predicate, site)?),
                Instruction::LastCall(predicate, site) => {
                    self.deallocate();
                    go!(self.enter(predicate, site)?)
                }
                Instruction::Proceed => go!(self.continuation),
                Instruction::Return => {
                    self.deallocate();
                    go!(self.continuation)
                }
                Instruction::Jump(address) => go!(address),
                Instruction::Fail => {}
                Instruction::Barrier(target) => step!(self.x[target] = Word::index(self.barrier as usize)),
                Instruction::Cut => test!(self.cut(self.barrier as usize)?),
                Instruction::CutTo(barrier) => {
                    test!(self.cut(self.heap.deref(self.x[barrier]).integer_value().max(1) as usize)?)
                }

                Instruction::Switch(register, table) => go!(self.switch(register, table)),
                Instruction::SwitchOnFunctor { register, functor, matched, unbound } => {
                    let term = self.heap.deref(self.x[register]);
                    if term.has_functor(functor) {
                        self.x[register] = term;
                        go!(matched)
                    }
                    go!(if term.is_variable() { unbound } else { at + 1 })
                }
                Instruction::Peek { target, compound, index } => {
                    step!(self.x[target] = self.heap.argument(self.heap.deref(self.x[compound]), index.into()))
                }
                Instruction::Order(left, right, table) => {
                    go!(self.code.outcomes[table as usize][self.small_pair(left, right).map_or(4, |(l, r)| l.order(r))])
                }
                Instruction::OrderConstant(left, right, table) => {
                    go!(self.code.outcomes[table as usize]
                        [self.small(left).map_or(4, |left| left.order(Word::small(right)))])
                }
                Instruction::Identity(left, right, table) => {
                    go!(self.code.outcomes[table as usize][self.identity(left, right)])
                }
                Instruction::Kind(register, table) => go!(self.code.outcomes[table as usize][self.kind(register)]),
                Instruction::Try(registers, clause) => {
                    self.push_choice(at + 1, registers.into());
                    go!(clause)
                }
                Instruction::Retry(clause) => {
                    self.set_alternative(at + 1);
                    go!(clause)
                }
                Instruction::Trust(clause) => {
                    self.pop_choice();
                    go!(clause)
                }
                Instruction::Indexed(predicate) => go!(self.try_indexed(predicate, at + 1, false)?),
                Instruction::RetryIndexed(predicate) => go!(self.try_indexed(predicate, at, true)?),
                Instruction::Assumed { predicate, only } => go!(self.try_assumed(predicate, only, at + 1, false)),
                Instruction::RetryAssumed { predicate, only } => go!(self.try_assumed(predicate, only, at, true)),
                Instruction::Enumerate => go!(self.enumerate(at + 1, false)?),
                Instruction::RetryEnumerate => go!(self.enumerate(at, true)?),
                Instruction::BuiltinEntry(number) => go!(self.builtin_entry(number)?),
                Instruction::CallGoal(extra, dialect) => {
                    go!(self.call_goal(extra, dialect.unwrap_or_else(|| self.caller_dialect()))?)
                }
                Instruction::Table(step) => go!(self.table_step(step, at)?),
                Instruction::Tick => go!(self.tick(at + 1)?),

                Instruction::OpenForall => step!(self.open_scope(super::ScopeKind::Forall)),
                Instruction::Universal(target, real) => step!(self.x[target] = self.universal(real)?),
                Instruction::CloseScope => test!(self.close_scope(Some(at + 1))?.is_some()),
                Instruction::Assume(tuple, clause) => step!(self.assume(clause, self.x[tuple])),
                Instruction::Discharge(count) => step!(self.discharge(count)),

                Instruction::Native => go!(self.run_native()?),
                Instruction::Succeed | Instruction::Exhausted => return Ok(at),
            }
            go!(self.backtrack())
        }
    }

    /// The address to go to for a call, whose arguments and continuation are in place.
    #[inline(always)]
    pub(super) fn enter(&mut self, predicate: PredicateId, site: u32) -> Outcome<Address> {
        self.barrier = self.choices.len() as u32;
        self.heap.countdown -= 1;
        match self.code.entries.get(predicate.0 as usize) {
            Some(&entry) if entry != 0 && self.heap.countdown >= 0 => Ok(entry),
            _ => self.enter_slowly(predicate, site),
        }
    }

    #[cold]
    fn enter_slowly(&mut self, predicate: PredicateId, site: u32) -> Outcome<Address> {
        if self.heap.countdown < 0 && !self.poll(predicate)? {
            return Ok(Code::FAIL);
        }
        let entry = match self.code.entries.get(predicate.0 as usize) {
            Some(&entry) if entry != 0 => entry,
            _ => self.link(predicate).map_err(|fault| fault.at(self.code.sites[site as usize].span))?,
        };
        Ok(self.consider_native(entry))
    }

    #[inline(always)]
    fn move_all<const N: usize>(&mut self, moves: [(Register, Register); N]) {
        for (target, source) in moves {
            self.x[target] = self.x[source];
        }
    }

    #[inline(always)]
    fn load_all<const N: usize>(&mut self, loads: [(Register, u16); N]) {
        for (target, slot) in loads {
            self.x[target] = self.frames[slot_index(self.frame, slot)];
        }
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, size: u16) {
        let end = self.frame.max(self.frames_kept) + u32::from(size) + 1;
        if end as usize > self.frames.len() {
            self.grow_frames(end);
        }
        self.frames[end as usize - 1] = Word::pair(self.frame, self.continuation);
        self.frame = end;
    }

    #[cold]
    fn grow_frames(&mut self, end: u32) {
        self.frames.resize(end as usize + (1 << 13), Word::NONE);
    }

    #[inline(always)]
    fn save(&mut self, first: u16, count: u8, registers: [Register; 6]) {
        for (offset, register) in (0..count).zip(registers) {
            self.frames[slot_index(self.frame, first + u16::from(offset))] = self.x[register];
        }
    }

    #[inline(always)]
    fn deallocate(&mut self) {
        (self.frame, self.continuation) = self.frames[self.frame as usize - 1].unpair();
    }

    /// The calls that are waiting for an answer, innermost first: each one's frame and continuation.
    pub(super) fn callers(&self, frame: u32, continuation: Address) -> impl Iterator<Item = (u32, Address)> {
        let caller = |&(frame, _): &(u32, Address)| Some(self.frames[(frame as usize).checked_sub(1)?].unpair());
        std::iter::successors(Some((frame, continuation)), caller)
    }

    /// The innermost call in the user's text that is waiting for an answer.
    pub(crate) fn calling_place(&self) -> Span {
        let places = self
            .callers(self.frame, self.continuation)
            .map(|(_, continuation)| self.code.site_before(continuation).span);
        places.take(1 << 12).find(|span| *span != Span::NONE).unwrap_or(Span::NONE)
    }

    #[inline(always)]
    fn small(&self, register: Register) -> Option<Word> {
        let word = self.x[register];
        if word.is_integer() { Some(word) } else { Some(self.heap.deref(word)).filter(|word| word.is_integer()) }
    }

    #[inline(always)]
    fn small_pair(&self, left: Register, right: Register) -> Option<(Word, Word)> {
        Some((self.small(left)?, self.small(right)?))
    }

    #[inline(always)]
    fn identity(&self, left: Register, right: Register) -> usize {
        match (self.heap.deref(self.x[left]), self.heap.deref(self.x[right])) {
            (left, right) if left.is_variable() || right.is_variable() => 4,
            (left, right) if left == right => 0,
            (left, right) if left.is_pointer() && right.is_pointer() => 4,
            _ => 1,
        }
    }

    #[inline(always)]
    fn kind(&self, register: Register) -> usize {
        let term = self.heap.deref(self.x[register]);
        match term.view() {
            View::Variable if term.is_plain() => 0,
            View::Integer(_) => 1,
            View::Atom(atom) if atom != atoms::NIL => 2,
            View::Compound(_) => 3,
            _ => 4,
        }
    }

    #[inline(always)]
    fn switch(&mut self, register: Register, table: u32) -> Address {
        let (term, switch) = (self.heap.deref(self.x[register]), &self.code.switches[table as usize]);
        if term.is_variable() {
            return switch.unbound;
        }
        self.x[register] = term;
        let key = self.heap.key(term);
        switch.cases.iter().find(|(case, _)| *case == key).map_or(switch.otherwise, |(_, address)| *address)
    }

    #[inline(never)]
    fn builtin_in_place(&mut self, number: u16, site: u32, operands: Operands) -> Outcome {
        let (mut arguments, mut count) = ([Word::NONE; 4], 0);
        for (register, _) in operands.iter() {
            arguments[count & 3] = self.heap.deref(self.x[register]);
            count += 1;
        }
        self.call_builtin(number, &mut arguments[..count])
            .map_err(|fault| fault.at(self.code.sites[site as usize].span))
    }

    #[inline(never)]
    fn builtin_entry(&mut self, number: u16) -> Outcome<Address> {
        let arguments = self.x.first(self.builtins.get(number).arity).iter().map(|word| self.heap.deref(*word));
        let mut arguments: smallvec::SmallVec<[Word; 8]> = arguments.collect();
        Ok(if self.call_builtin(number, &mut arguments)? { self.continuation } else { Code::FAIL })
    }

    #[inline(always)]
    fn call_builtin(&mut self, number: u16, arguments: &mut [Word]) -> Outcome {
        let builtin = self.builtins.get(number);
        if builtin.effect != Effect::None {
            self.has_had_effects |= builtin.effect == Effect::Changes;
            if builtin.effect == Effect::Changes && self.fair.is_some() {
                return Err(super::fair::refusal_of(builtin));
            }
            if self.guarded && !self.check_prefix()? {
                return Ok(false);
            }
        }
        if builtin.reads != Reads::Nothing && self.context.store > 0 {
            if !self.settle(arguments, builtin.reads == Reads::Values)? {
                return Ok(false);
            }
            arguments.iter_mut().for_each(|argument| *argument = self.heap.deref(*argument));
        }
        (builtin.run)(self, arguments).map_err(|mut fault| {
            if let Fault::Thrown(ball) = &mut *fault
                && !builtin.name.starts_with('$')
            {
                ball.thrower = ball.thrower.or(Some((builtin.name, builtin.arity)));
            }
            fault
        })
    }
}

/// Where a slot of the frame that ends at `frame` lies.
#[inline(always)]
pub(super) fn slot_index(frame: u32, slot: u16) -> usize {
    frame as usize - 2 - usize::from(slot)
}

#[inline(always)]
fn apply(op: IntegerOp, left: Word, right: i64) -> Option<Word> {
    Word::integer(op.apply(left.integer_value(), right)?)
}
