//! Terms at run time: tagged words in a flat heap, and their copies outside it.

mod convert;
mod heap;
mod number;
mod stored;
mod symbols;
mod word;

pub(crate) use convert::Reading;
pub(crate) use heap::{Change, Heap};
pub(crate) use number::Number;
pub(crate) use stored::Stored;
pub(crate) use symbols::{Symbols, atoms};
pub(crate) use word::{Atom, BlobKind, Functor, View, Word, bits};
