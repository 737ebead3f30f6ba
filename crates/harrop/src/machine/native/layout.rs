//! Where native code finds the machine's state.
//!
//! All of it stays in the [`Machine`], but for the heap's top, which is written back around every call into Rust.

use std::mem::{offset_of, size_of};

use super::assembler::{Place, R12, R13, R14, R15, RBX, Reg, at};
use crate::compile::Register;
use crate::machine::Machine;
use crate::machine::choice::Choice;

/// Points to the machine.
pub(super) const MACHINE: Reg = RBX;
/// Points to the first register.
pub(super) const REGISTERS: Reg = R12;
/// Points to the first cell of the heap.
pub(super) const HEAP: Reg = R13;
/// The number of cells in use.
pub(super) const TOP: Reg = R14;
/// Points to the end of the current frame.
pub(super) const FRAME: Reg = R15;

pub(super) const CHOICE_SIZE: i32 = size_of::<Choice>() as i32;

/// A field of the machine.
macro_rules! field {
    ($($path:tt)+) => {
        $crate::machine::native::assembler::at(
            $crate::machine::native::layout::MACHINE,
            std::mem::offset_of!($crate::machine::Machine, $($path)+) as i32,
        )
    };
}
pub(super) use field;

/// A field of the choice point that a register points to.
macro_rules! choice {
    ($register:expr, $($path:tt)+) => {
        $crate::machine::native::assembler::at($register, std::mem::offset_of!($crate::machine::choice::Choice, $($path)+) as i32)
    };
}
pub(super) use choice;

/// The three fields of a `Vec` in the machine.
#[derive(Clone, Copy)]
pub(super) struct Vector {
    pub(super) start: Place,
    pub(super) length: Place,
    pub(super) capacity: Place,
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) cells: Vector,
    pub(super) trail: Vector,
    pub(super) frames: Vector,
    pub(super) choices: Vector,
    pub(super) saved: Vector,
    pub(super) entries: Vector,
    pub(super) targets: Vector,
}

impl Layout {
    /// Rust does not say in which order a `Vec` keeps its fields, so this looks. `None` if it cannot tell.
    pub(super) fn find() -> Option<Layout> {
        Some(Layout {
            cells: vector(offset_of!(Machine, heap.cells), crate::term::Word::NONE)?,
            trail: vector(
                offset_of!(Machine, heap.trail),
                crate::term::Change { address: 0, old: crate::term::Word::NONE },
            )?,
            frames: vector(offset_of!(Machine, frames), crate::term::Word::NONE)?,
            choices: vector(offset_of!(Machine, choices), Choice::default())?,
            saved: vector(offset_of!(Machine, saved), crate::term::Word::NONE)?,
            entries: vector(offset_of!(Machine, code.entries), 0u32)?,
            targets: vector(offset_of!(Machine, code.native.targets), 0usize)?,
        })
    }
}

fn vector<T>(offset: usize, item: T) -> Option<Vector> {
    let mut sample = Vec::with_capacity(3);
    sample.push(item);
    let fields = super::words_of(&sample);
    let place =
        |value: usize| Some(at(MACHINE, (offset + 8 * fields.iter().position(|field| *field == value)?) as i32));
    Some(Vector { start: place(sample.as_ptr() as usize)?, length: place(1)?, capacity: place(sample.capacity())? })
}

pub(super) fn register(number: Register) -> Place {
    at(REGISTERS, 8 * i32::from(number))
}

pub(super) fn slot(number: u16) -> Place {
    at(FRAME, -16 - 8 * i32::from(number))
}
