//! Native code for x86-64, made once a query has run for a while.
//!
//! Each instruction becomes a template that does its common case on the machine's own data, and has the interpreter
//! take that one step in any other case. So the two can alternate at any instruction, and an instruction with no
//! template is merely slower. On other processors, or where memory cannot be made executable, only the interpreter runs.
//!
//! Safety: native code makes no bounds checks, and relies on what the interpreter's checks assert: a word points into the
//! heap, a slot lies in its frame, an address lies in the code, and there is always a choice point. It writes to a
//! vector only within its capacity and before it raises the length, and reloads every pointer after a call into Rust.
#![allow(unsafe_code)]

mod arithmetic;
mod assembler;
mod control;
mod layout;
mod routines;
mod terms;
mod translate;

use memmap2::{Mmap, MmapMut};

use super::Machine;
use crate::compile::{Address, Code};
use crate::fault::{Fault, Outcome};
use crate::term::Word;

/// Address space for the native code of one machine. What does not fit is interpreted.
const CAPACITY: usize = 32 << 20;
/// Calls before native code pays for its making.
const WARM_UP: u64 = 8000;
/// Added to the address that a step gives, if the code after the step may be out of date.
const STALE: u64 = 1 << 32;

/// How clauses are run. The answers are the same in each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Execution {
    /// By the interpreter at first and, on x86-64, as native code once a query has run for a while.
    #[default]
    Adaptive,
    /// By the interpreter alone.
    Interpreted,
    /// As native code from the start, where that can be had.
    Native,
}

/// The native version of a [`Code`].
#[derive(Default)]
pub(crate) struct Native {
    memory: Option<Mmap>,
    used: usize,
    /// Where the routines that all templates share are.
    routines: routines::Offsets,
    /// Where each instruction's native code is; for one that has none, the code that leaves.
    targets: Vec<usize>,
    translated: usize,
    /// A predicate that native code jumps to has changed.
    pub(crate) stale: bool,
    unavailable: bool,
    running: bool,
    /// The native stack pointer between templates.
    stack: usize,
    /// The count of calls before which it is not entered again, so that new code is translated in batches.
    next_entry: u64,
    /// Where the interpreter was going when it handed over.
    resume: Address,
    fault: Option<Box<Fault>>,
}

impl Machine {
    /// The address for the interpreter to go to, when a call has come to `entry` by the slow way.
    pub(super) fn consider_native(&mut self, entry: Address) -> Address {
        let native = &mut self.code.native;
        let wanted = match self.execution {
            Execution::Adaptive => self.heap.calls() >= WARM_UP.max(native.next_entry),
            Execution::Interpreted => false,
            Execution::Native => true,
        };
        if !wanted || native.running || native.unavailable || cfg!(not(target_arch = "x86_64")) {
            return entry;
        }
        (native.resume, native.next_entry) = (entry, self.heap.calls() + super::POLL_INTERVAL as u64);
        Code::NATIVE
    }

    /// Runs native code until it comes to an instruction that has none, and gives that one's address.
    #[inline(never)]
    pub(super) fn run_native(&mut self) -> Outcome<Address> {
        let start = self.code.native.resume;
        if self.code.native.stale {
            self.code.native = Native { memory: self.code.native.memory.take(), ..Native::default() };
        }
        if self.code.native.translated < self.code.instructions.len() && self.extend_native().is_none() {
            self.code.native = Native { unavailable: true, ..Native::default() };
        }
        let Some(memory) = &self.code.native.memory else { return Ok(start) };
        let entry = memory[self.code.native.routines.enter..].as_ptr();
        self.code.native.running = true;
        let next = enter(entry, self, start);
        self.code.native.running = false;
        self.code.native.fault.take().map_or(Ok(next), Err)
    }

    /// Translates the instructions that have been compiled since the last time.
    fn extend_native(&mut self) -> Option<()> {
        let mut memory =
            self.code.native.memory.take().map_or_else(|| MmapMut::map_anon(CAPACITY), Mmap::make_mut).ok()?;
        let (base, start) = (memory.as_ptr() as usize, self.code.native.used);
        let translation = translate::translate(self, layout::Layout::find()?, base, start);
        memory.get_mut(start..start + translation.code.len())?.copy_from_slice(&translation.code);
        let native = &mut self.code.native;
        native.targets.truncate(native.translated);
        native.targets.extend(translation.offsets.iter().map(|offset| base + offset));
        (native.used, native.translated, native.routines) =
            (start + translation.code.len(), native.targets.len(), translation.routines);
        native.memory = Some(memory.make_exec().ok()?);
        Some(())
    }

    /// Has the interpreter take one step for native code, and gives the address to go on from.
    #[inline(always)]
    fn step_for_native(&mut self, at: Address) -> u64 {
        let next = self.dispatch::<true>(at).unwrap_or_else(|fault| self.keep_fault(fault));
        let native = &mut self.code.native;
        if native.targets.len() < self.code.instructions.len() || native.stale {
            let leave = native.targets[Code::EXHAUSTED as usize];
            native.targets.truncate(if native.stale { 0 } else { native.targets.len() });
            native.targets.resize(self.code.instructions.len(), leave);
        }
        u64::from(next) + u64::from(native.stale) * STALE
    }

    /// Native code leaves at once, and the fault is raised there.
    #[cold]
    fn keep_fault(&mut self, fault: Box<Fault>) -> Address {
        self.code.native.fault = Some(fault);
        Code::EXHAUSTED
    }
}

/// Declares the functions that native code calls, in the convention that it uses on every system.
macro_rules! callable {
    ($($(#[$doc:meta])* fn $name:ident $parameters:tt -> $result:ty $body:block)*) => {$(
        $(#[$doc])* #[cfg(target_arch = "x86_64")] extern "sysv64" fn $name $parameters -> $result $body
        #[cfg(not(target_arch = "x86_64"))] fn $name $parameters -> $result $body
    )*};
}

callable! {
    fn step(machine: &mut Machine, at: Address) -> u64 {
        machine.step_for_native(at)
    }

    /// 0 if the terms unify, and else the address to go on from.
    fn unify(machine: &mut Machine, left: Word, right: Word) -> Address {
        match machine.unify_slowly(left, right) {
            Ok(true) => 0,
            Ok(false) => Code::FAIL,
            Err(fault) => machine.keep_fault(fault),
        }
    }

    fn grow_trail(machine: &mut Machine) -> usize {
        machine.heap.trail.reserve(1);
        machine.heap.trail.len()
    }
}

#[cfg(target_arch = "x86_64")]
fn enter(entry: *const u8, machine: &mut Machine, start: Address) -> Address {
    // SAFETY: `entry` is the routine that `routines` made with this signature, in memory that stays mapped while it runs.
    // For what the code does, see the module's comment.
    let entry: extern "sysv64" fn(&mut Machine, Address) -> Address = unsafe { std::mem::transmute(entry) };
    entry(machine, start)
}

#[cfg(not(target_arch = "x86_64"))]
fn enter(_: *const u8, _: &mut Machine, start: Address) -> Address {
    start
}

fn words_of<T>(vector: &Vec<T>) -> [usize; 3] {
    const { assert!(size_of::<Vec<T>>() == size_of::<[usize; 3]>()) };
    // SAFETY: a vector is a pointer and two lengths, so all three words are initialised.
    unsafe { std::mem::transmute_copy(vector) }
}
