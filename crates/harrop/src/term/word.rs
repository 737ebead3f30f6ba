//! The tagged word.
//!
//! ```text
//!            63..32     31..8       7..4     3  2..0
//! variable   address    level or number, flags  0  000
//! compound   address    name        arity    g  001
//! integer    value (60 bits)                 1  010
//! atom       name                            1  011
//! blob       address    length, kind         1  100
//! ```
//!
//! Bit 3 says that the term is known to be ground. A compound's functor is in the pointer, so its cells are just its
//! arguments. An unbound variable is a cell that holds itself; copies of it may carry stale flags, which only the cell
//! itself has right.

/// A term, or a pointer to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(super) u64);

/// An interned name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom(pub(super) u32);

/// A name and an arity above zero: the low half of a compound's word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Functor(u32);

/// What the raw cells of a blob hold. Each value has one encoding, so equal blobs have equal cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlobKind {
    SmallRational,
    BigRational,
    Algebraic,
    Float,
    String,
}

/// A dereferenced word, taken apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View {
    Variable,
    Compound(Functor),
    Integer(i64),
    Atom(Atom),
    Blob(BlobKind),
}

const TAG: u64 = 7;
const GROUND: u64 = 8;
const COMPOUND: u64 = 1;
const INTEGER: u64 = 2 | GROUND;
const ATOM: u64 = 3 | GROUND;
const BLOB: u64 = 4 | GROUND;

/// No term holds this variable, so binding it needs no occurs check.
const LOOSE: u64 = 1 << 4;
/// The constraint store knows this variable; its payload is then its number there, not its level.
const CONSTRAINED: u64 = 1 << 5;
/// The variable of a `forall`.
const UNIVERSAL: u64 = 1 << 6;
const PAYLOAD_SHIFT: u32 = 7;
const LOW_HALF: u64 = u32::MAX as u64;

/// The same layout, for native code.
pub(crate) mod bits {
    pub(crate) const TAG: u8 = super::TAG as u8;
    pub(crate) const GROUND: u8 = super::GROUND as u8;
    pub(crate) const COMPOUND: u8 = super::COMPOUND as u8;
    pub(crate) const INTEGER: u8 = super::INTEGER as u8;
    pub(crate) const BLOB: u8 = super::BLOB as u8;
    /// Set in the tags of integers and atoms, which point to nothing.
    pub(crate) const IMMEDIATE: u8 = 2;
    /// The arity field of a functor whose arity is kept elsewhere.
    pub(crate) const WIDE: u8 = super::Functor::WIDE as u8;
    pub(crate) const LOOSE: u8 = super::LOOSE as u8;
    pub(crate) const NOT_PLAIN: u8 = (super::CONSTRAINED | super::UNIVERSAL) as u8;
    pub(crate) const PAYLOAD_SHIFT: u8 = super::PAYLOAD_SHIFT as u8;
}

impl Word {
    /// No term: a filler, and the index key that matches anything. No variable lives at address 0.
    pub(crate) const NONE: Word = Word(0);
    /// The largest level, store number or blob length.
    pub(crate) const MAX_PAYLOAD: u32 = u32::MAX >> PAYLOAD_SHIFT;

    #[inline(always)]
    pub(crate) fn view(self) -> View {
        match self.0 & TAG {
            0 => View::Variable,
            1 => View::Compound(self.functor()),
            2 => View::Integer(self.integer_value()),
            3 => View::Atom(Atom(self.address())),
            _ => View::Blob(self.blob_kind()),
        }
    }

    /// The word of an integer, if it fits one.
    #[inline(always)]
    pub(crate) fn integer(value: i64) -> Option<Word> {
        ((value << 4) >> 4 == value).then_some(Word((value << 4) as u64 | INTEGER))
    }

    #[inline(always)]
    pub(crate) fn small(value: i32) -> Word {
        Word((i64::from(value) << 4) as u64 | INTEGER)
    }

    pub(crate) fn bits(self) -> u64 {
        self.0
    }

    /// The word of a count or an index.
    #[inline(always)]
    pub(crate) const fn index(value: usize) -> Word {
        Word((value as u64) << 4 | INTEGER)
    }

    /// Two numbers in an integer's word, for the machine's own records. `low` has 28 bits.
    #[inline(always)]
    pub(crate) fn pair(high: u32, low: u32) -> Word {
        Word(u64::from(high) << 32 | u64::from(low << 4) | INTEGER)
    }

    #[inline(always)]
    pub(crate) fn unpair(self) -> (u32, u32) {
        (self.address(), self.0 as u32 >> 4)
    }

    #[inline(always)]
    pub(crate) const fn atom(atom: Atom) -> Word {
        Word((atom.0 as u64) << 32 | ATOM)
    }

    #[inline(always)]
    pub(crate) fn variable(address: u32, level: u32) -> Word {
        Word(u64::from(address) << 32 | u64::from(level << PAYLOAD_SHIFT))
    }

    #[inline(always)]
    pub(crate) fn compound(functor: Functor, address: u32, ground: bool) -> Word {
        Word(u64::from(address) << 32 | u64::from(functor.0) | (u64::from(ground) * GROUND))
    }

    pub(super) fn blob(kind: BlobKind, address: u32, length: u32) -> Word {
        Word(u64::from(address) << 32 | u64::from(length << PAYLOAD_SHIFT) | (kind as u64) << 4 | BLOB)
    }

    #[inline(always)]
    pub(crate) fn is_variable(self) -> bool {
        self.0 & TAG == 0
    }

    #[inline(always)]
    pub(crate) fn is_compound(self) -> bool {
        self.0 & TAG == COMPOUND
    }

    #[inline(always)]
    pub(crate) fn is_integer(self) -> bool {
        self.0 & 15 == INTEGER
    }

    #[inline(always)]
    pub(crate) fn is_blob(self) -> bool {
        self.0 & 15 == BLOB
    }

    /// Whether the word points into the heap.
    #[inline(always)]
    pub(crate) fn is_pointer(self) -> bool {
        self.0 & 2 == 0 && self != Word::NONE
    }

    /// Whether the term is known to hold no variable. It may be ground without that being known.
    #[inline(always)]
    pub(crate) fn is_ground(self) -> bool {
        self.0 & GROUND != 0
    }

    /// Whether this is a number that constraints can speak of, which a float is not.
    pub(crate) fn is_exact_number(self) -> bool {
        self.is_integer() || self.is_blob() && !matches!(self.blob_kind(), BlobKind::Float | BlobKind::String)
    }

    pub(crate) fn is_number(self) -> bool {
        self.is_integer() || self.is_blob() && self.blob_kind() != BlobKind::String
    }

    #[inline(always)]
    pub(crate) fn has_functor(self, functor: Functor) -> bool {
        self.functor() == functor
    }

    #[inline(always)]
    pub(crate) fn as_integer(self) -> Option<i64> {
        self.is_integer().then_some(self.integer_value())
    }

    pub(crate) fn as_atom(self) -> Option<Atom> {
        (self.0 & 15 == ATOM).then_some(Atom(self.address()))
    }

    #[inline(always)]
    pub(crate) fn integer_value(self) -> i64 {
        self.0 as i64 >> 4
    }

    #[inline(always)]
    pub(crate) fn functor(self) -> Functor {
        Functor((self.0 & !GROUND) as u32)
    }

    #[inline(always)]
    pub(crate) fn address(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn with_address(self, address: u32) -> Word {
        Word(u64::from(address) << 32 | self.0 & LOW_HALF)
    }

    /// Whether two words differ at most in their addresses.
    #[inline(always)]
    pub(crate) fn same_but_address(self, other: Word) -> bool {
        self.0 as u32 == other.0 as u32
    }

    #[inline(always)]
    pub(crate) fn known_ground(self) -> Word {
        Word(self.0 | GROUND)
    }

    pub(crate) fn blob_kind(self) -> BlobKind {
        match (self.0 >> 4) & 7 {
            0 => BlobKind::SmallRational,
            1 => BlobKind::BigRational,
            2 => BlobKind::Algebraic,
            3 => BlobKind::Float,
            _ => BlobKind::String,
        }
    }

    /// A variable's level or store number, or a blob's length.
    #[inline(always)]
    pub(crate) fn payload(self) -> u32 {
        self.0 as u32 >> PAYLOAD_SHIFT
    }

    pub(crate) fn with_payload(self, payload: u32) -> Word {
        Word(self.0 & !(u64::from(Word::MAX_PAYLOAD) << PAYLOAD_SHIFT) | u64::from(payload << PAYLOAD_SHIFT))
    }

    /// Whether an unbound variable is neither constrained nor universal.
    #[inline(always)]
    pub(crate) fn is_plain(self) -> bool {
        self.0 & (CONSTRAINED | UNIVERSAL) == 0
    }

    #[inline(always)]
    pub(crate) fn is_loose(self) -> bool {
        self.0 & LOOSE != 0
    }

    #[inline(always)]
    pub(crate) fn is_constrained(self) -> bool {
        self.0 & CONSTRAINED != 0
    }

    #[inline(always)]
    pub(crate) fn is_universal(self) -> bool {
        self.0 & UNIVERSAL != 0
    }

    #[inline(always)]
    pub(crate) fn loose(self) -> Word {
        Word(self.0 | LOOSE)
    }

    #[inline(always)]
    pub(crate) fn held(self) -> Word {
        Word(self.0 & !LOOSE)
    }

    pub(crate) fn universal(self) -> Word {
        Word(self.0 | UNIVERSAL)
    }

    pub(crate) fn constrained(self, number: u32) -> Word {
        Word(self.held().with_payload(number).0 | CONSTRAINED)
    }

    /// The sum of two integers' words, if it fits one.
    #[inline(always)]
    pub(crate) fn add(self, other: Word) -> Option<Word> {
        (self.0 as i64).checked_add((other.0 - INTEGER) as i64).map(|sum| Word(sum as u64))
    }

    #[inline(always)]
    pub(crate) fn subtract(self, other: Word) -> Option<Word> {
        (self.0 as i64).checked_sub((other.0 - INTEGER) as i64).map(|difference| Word(difference as u64))
    }

    /// Compares two integers' words: 0 for less, 1 for equal, 2 for greater.
    #[inline(always)]
    pub(crate) fn order(self, other: Word) -> usize {
        usize::from(self.0 as i64 >= other.0 as i64) + usize::from(self.0 as i64 > other.0 as i64)
    }
}

impl From<Atom> for Word {
    fn from(atom: Atom) -> Word {
        Word::atom(atom)
    }
}

impl Functor {
    /// The arity field of a functor whose name field is an index into the table of wide functors.
    const WIDE: u32 = 15;

    /// The functor, if its name and arity fit the word.
    pub(super) const fn narrow(name: Atom, arity: usize) -> Option<Functor> {
        if name.0 < 1 << 24 && arity < Functor::WIDE as usize {
            Some(Functor(name.0 << 8 | (arity as u32) << 4 | COMPOUND as u32))
        } else {
            None
        }
    }

    pub(super) fn wide(index: u32) -> Functor {
        Functor(index << 8 | Functor::WIDE << 4 | COMPOUND as u32)
    }

    /// The name and arity, or else the index of a wide functor.
    #[inline(always)]
    pub(super) fn parts(self) -> Result<(Atom, usize), usize> {
        let (name, arity) = (self.0 >> 8, (self.0 >> 4) & 15);
        if arity == Functor::WIDE { Err(name as usize) } else { Ok((Atom(name), arity as usize)) }
    }

    /// The index key of the terms with this functor.
    #[inline(always)]
    pub(crate) fn key(self) -> Word {
        Word(u64::from(self.0))
    }
}
