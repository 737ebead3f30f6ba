//! Sets of examples.

use std::ops::{BitAnd, BitOr, Sub};

use smallvec::SmallVec;

/// Sets that are combined have to come from lists of one length.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Bits(SmallVec<[u64; 4]>);

impl Bits {
    /// The positions of the items that the test accepts.
    pub fn of<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> Self {
        let word = |chunk: &[T]| chunk.iter().rev().fold(0, |word, &item| word << 1 | u64::from(test(item)));
        Self(items.chunks(64).map(word).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn count(&self) -> usize {
        self.count_shared(self)
    }

    pub fn count_shared(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn contains(&self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len() * 64).filter(|&position| self.contains(position))
    }

    fn combine(&self, other: &Self, word: impl Fn(u64, u64) -> u64) -> Bits {
        Self(self.0.iter().zip(&other.0).map(|(&a, &b)| word(a, b)).collect())
    }
}

impl BitAnd for &Bits {
    type Output = Bits;
    fn bitand(self, other: Self) -> Bits {
        self.combine(other, |a, b| a & b)
    }
}

impl BitOr for &Bits {
    type Output = Bits;
    fn bitor(self, other: Self) -> Bits {
        self.combine(other, |a, b| a | b)
    }
}

impl Sub for &Bits {
    type Output = Bits;
    fn sub(self, other: Self) -> Bits {
        self.combine(other, |a, b| a & !b)
    }
}
