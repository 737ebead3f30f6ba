//! The few x86-64 instructions that the templates need, encoded into a hot and a cold section.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reg(u8);

pub(super) const RAX: Reg = Reg(0);
pub(super) const RCX: Reg = Reg(1);
pub(super) const RDX: Reg = Reg(2);
pub(super) const RBX: Reg = Reg(3);
pub(super) const RSP: Reg = Reg(4);
pub(super) const RBP: Reg = Reg(5);
pub(super) const RSI: Reg = Reg(6);
pub(super) const RDI: Reg = Reg(7);
pub(super) const R8: Reg = Reg(8);
pub(super) const R9: Reg = Reg(9);
pub(super) const R10: Reg = Reg(10);
pub(super) const R11: Reg = Reg(11);
pub(super) const R12: Reg = Reg(12);
pub(super) const R13: Reg = Reg(13);
pub(super) const R14: Reg = Reg(14);
pub(super) const R15: Reg = Reg(15);

/// A register, or memory at `base + 8 * index + offset`.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Register(Reg),
    Memory { base: Reg, index: Option<Reg>, offset: i32 },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    W8,
    W32,
    W64,
}

/// The operations that share one encoding, by their number in it.
#[derive(Clone, Copy)]
pub(super) enum Alu {
    Add = 0,
    Or = 1,
    And = 4,
    Sub = 5,
    Xor = 6,
    Cmp = 7,
}

#[derive(Clone, Copy)]
pub(super) enum Shift {
    Left = 4,
    Right = 5,
    RightSigned = 7,
}

#[derive(Clone, Copy)]
pub(super) enum Condition {
    Overflow = 0,
    Below = 2,
    AboveOrEqual = 3,
    Equal = 4,
    NotEqual = 5,
    BelowOrEqual = 6,
    Above = 7,
    Negative = 8,
    Less = 12,
    GreaterOrEqual = 13,
    LessOrEqual = 14,
    Greater = 15,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Label(u32);

#[derive(Clone, Copy)]
enum Position {
    Unbound,
    InSection(usize, usize),
    /// In code that was finished earlier, from the start of the buffer.
    Fixed(usize),
}

#[derive(Default)]
pub(super) struct Assembler {
    sections: [Vec<u8>; 2],
    section: usize,
    labels: Vec<Position>,
    /// Where a 32-bit distance to a label ends.
    uses: Vec<(usize, usize, Label)>,
}

pub(super) fn at(base: Reg, offset: i32) -> Place {
    Place::Memory { base, index: None, offset }
}

pub(super) fn indexed(base: Reg, index: Reg, offset: i32) -> Place {
    Place::Memory { base, index: Some(index), offset }
}

impl From<Reg> for Place {
    fn from(register: Reg) -> Place {
        Place::Register(register)
    }
}

impl Assembler {
    pub(super) fn label(&mut self) -> Label {
        self.labels.push(Position::Unbound);
        Label(self.labels.len() as u32 - 1)
    }

    pub(super) fn fixed_label(&mut self, offset: usize) -> Label {
        self.labels.push(Position::Fixed(offset));
        Label(self.labels.len() as u32 - 1)
    }

    pub(super) fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = Position::InSection(self.section, self.sections[self.section].len());
    }

    pub(super) fn here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// Goes on in the cold section or in the hot one. Says whether it was the cold one before.
    pub(super) fn set_cold(&mut self, cold: bool) -> bool {
        std::mem::replace(&mut self.section, cold.into()) == 1
    }

    /// Where a label is, once the code has been put at `start`.
    pub(super) fn offset(&self, label: Label, start: usize) -> usize {
        match self.labels[label.0 as usize] {
            Position::InSection(section, offset) => start + section * self.sections[0].len() + offset,
            Position::Fixed(offset) => offset,
            Position::Unbound => unreachable!("every template binds its labels"),
        }
    }

    /// The code, as it has to be at `start`.
    pub(super) fn finish(&self, start: usize) -> Vec<u8> {
        let mut code = self.sections.concat();
        for (section, end, label) in &self.uses {
            let end = section * self.sections[0].len() + end;
            let distance = self.offset(*label, start) as i64 - (start + end) as i64;
            code[end - 4..end].copy_from_slice(&(distance as i32).to_le_bytes());
        }
        code
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.sections[self.section].extend_from_slice(bytes);
    }

    /// `field` is a register's number, or extends the opcode.
    fn encode(&mut self, width: Width, opcode: &[u8], field: u8, place: Place) {
        let (base, index) = match place {
            Place::Register(register) => (register.0, None),
            Place::Memory { base, index, .. } => (base.0, index.map(|index| index.0)),
        };
        let prefix =
            u8::from(width == Width::W64) << 3 | (field >> 3) << 2 | (index.unwrap_or(0) >> 3) << 1 | base >> 3;
        if prefix != 0 || width == Width::W8 && base >= 4 && matches!(place, Place::Register(_)) {
            self.bytes(&[0x40 | prefix]);
        }
        self.bytes(opcode);
        let Place::Memory { offset, .. } = place else { return self.bytes(&[0xC0 | (field & 7) << 3 | base & 7]) };
        let (mode, length) = match i8::try_from(offset) {
            Ok(0) if base & 7 != 5 => (0, 0),
            Ok(_) => (0x40, 1),
            Err(_) => (0x80, 4),
        };
        match index {
            Some(index) => self.bytes(&[mode | (field & 7) << 3 | 4, 0xC0 | (index & 7) << 3 | base & 7]),
            None if base & 7 == 4 => self.bytes(&[mode | (field & 7) << 3 | 4, 0x24]),
            None => self.bytes(&[mode | (field & 7) << 3 | base & 7]),
        }
        self.bytes(&offset.to_le_bytes()[..length]);
    }

    pub(super) fn load(&mut self, width: Width, target: Reg, source: impl Into<Place>) {
        self.encode(width, &[0x8B], target.0, source.into());
    }

    pub(super) fn store(&mut self, width: Width, target: Place, source: Reg) {
        self.encode(width, &[0x89], source.0, target);
    }

    pub(super) fn store_constant(&mut self, width: Width, target: Place, value: i32) {
        self.encode(width, &[if width == Width::W8 { 0xC6 } else { 0xC7 }], 0, target);
        self.bytes(&value.to_le_bytes()[..if width == Width::W8 { 1 } else { 4 }]);
    }

    /// Leaves the flags alone.
    pub(super) fn constant(&mut self, target: Reg, value: u64) {
        let long = value > u64::from(u32::MAX);
        if long || target.0 >= 8 {
            self.bytes(&[0x40 | u8::from(long) << 3 | target.0 >> 3]);
        }
        self.bytes(&[0xB8 | target.0 & 7]);
        self.bytes(&value.to_le_bytes()[..if long { 8 } else { 4 }]);
    }

    pub(super) fn address(&mut self, width: Width, target: Reg, source: Place) {
        self.encode(width, &[0x8D], target.0, source);
    }

    pub(super) fn alu(&mut self, op: Alu, width: Width, target: Reg, source: impl Into<Place>) {
        self.encode(width, &[(op as u8) << 3 | 3], target.0, source.into());
    }

    pub(super) fn alu_constant(&mut self, op: Alu, width: Width, target: impl Into<Place>, value: i32) {
        let short = i8::try_from(value).is_ok();
        self.encode(
            width,
            &[if width == Width::W8 {
                0x80
            } else if short {
                0x83
            } else {
                0x81
            }],
            op as u8,
            target.into(),
        );
        self.bytes(&value.to_le_bytes()[..if short || width == Width::W8 { 1 } else { 4 }]);
    }

    /// Sets `Equal` if none of these bits of the low byte is set.
    pub(super) fn test_bits(&mut self, place: impl Into<Place>, bits: u8) {
        self.encode(Width::W8, &[0xF6], 0, place.into());
        self.bytes(&[bits]);
    }

    pub(super) fn shift(&mut self, shift: Shift, target: Reg, count: u8) {
        self.encode(Width::W64, &[0xC1], shift as u8, target.into());
        self.bytes(&[count]);
    }

    pub(super) fn multiply(&mut self, target: Reg, source: Reg) {
        self.encode(Width::W64, &[0x0F, 0xAF], target.0, source.into());
    }

    pub(super) fn multiply_constant(&mut self, target: Reg, source: impl Into<Place>, value: i32) {
        self.encode(Width::W64, &[0x69], target.0, source.into());
        self.bytes(&value.to_le_bytes());
    }

    /// `RDX:RAX = RAX * source`, without sign.
    pub(super) fn multiply_wide(&mut self, source: Reg) {
        self.encode(Width::W64, &[0xF7], 4, source.into());
    }

    /// Divides `RDX:RAX` without sign: the quotient is in `RAX` and the remainder in `RDX`.
    pub(super) fn divide(&mut self, divisor: Reg) {
        self.encode(Width::W64, &[0xF7], 6, divisor.into());
    }

    pub(super) fn load_if(&mut self, condition: Condition, width: Width, target: Reg, source: impl Into<Place>) {
        self.encode(width, &[0x0F, 0x40 | condition as u8], target.0, source.into());
    }

    fn branch(&mut self, opcode: &[u8], label: Label) {
        self.bytes(opcode);
        self.bytes(&[0; 4]);
        self.uses.push((self.section, self.sections[self.section].len(), label));
    }

    pub(super) fn jump(&mut self, label: Label) {
        self.branch(&[0xE9], label);
    }

    pub(super) fn jump_if(&mut self, condition: Condition, label: Label) {
        self.branch(&[0x0F, 0x80 | condition as u8], label);
    }

    pub(super) fn call(&mut self, label: Label) {
        self.branch(&[0xE8], label);
    }

    pub(super) fn jump_to(&mut self, place: Place) {
        self.encode(Width::W32, &[0xFF], 4, place);
    }

    /// Calls a function by its address. Overwrites `RAX`.
    pub(super) fn call_function(&mut self, function: usize) {
        self.constant(RAX, function as u64);
        self.encode(Width::W32, &[0xFF], 2, RAX.into());
    }

    pub(super) fn push(&mut self, register: Reg) {
        self.with_register(0x50, register);
    }

    pub(super) fn pop(&mut self, register: Reg) {
        self.with_register(0x58, register);
    }

    fn with_register(&mut self, opcode: u8, register: Reg) {
        self.bytes(&[0x41, opcode | register.0 & 7][usize::from(register.0 < 8)..]);
    }

    pub(super) fn ret(&mut self) {
        self.bytes(&[0xC3]);
    }
}
