//! Running sums of products, the inner loop of all polynomial arithmetic.
//!
//! The sums are two's-complement numbers of one length in one array, so that adding a product allocates nothing.

use crate::Int;

/// Products longer than this many words are left to the subquadratic multiplication of [`Int`].
const LONGEST: usize = 64;

pub(crate) struct Sums {
    /// Words in each sum. The last is kept free for carries and the sign.
    width: usize,
    words: Vec<u64>,
    /// The parts of the sums that did not fit.
    overflow: Vec<Int>,
}

impl Sums {
    /// `count` zeros, laid out for products of factors with these numbers of bits. Longer ones only take longer.
    pub(crate) fn new(count: usize, bits: (usize, usize)) -> Self {
        let width = Self::width(bits);
        Self { width, words: vec![0; count * width], overflow: Vec::new() }
    }

    /// Sums that start from the given values, with room for `bits` bits.
    pub(crate) fn starting(values: &[Int], bits: usize) -> Self {
        let mut sums = Self::new(values.len(), (bits, 64));
        values.iter().enumerate().for_each(|(slot, value)| sums.add(slot, value, &Int::one()));
        sums
    }

    pub(crate) fn width(bits: (usize, usize)) -> usize {
        let words = bits.0.div_ceil(64) + bits.1.div_ceil(64);
        if words > LONGEST { 3 } else { words.max(2) + 1 }
    }

    /// Appends a zero, and returns its slot.
    #[inline]
    pub(crate) fn push(&mut self) -> usize {
        let start = self.words.len();
        self.words.resize(start + self.width, 0);
        start / self.width
    }

    /// Adds `a * b` to a sum.
    #[inline]
    pub(crate) fn add(&mut self, slot: usize, a: &Int, b: &Int) {
        match (a.to_i64(), b.to_i64(), &mut self.words[slot * self.width..][..self.width]) {
            (Some(a), Some(b), [low, middle, high]) => {
                let product = i128::from(a) * i128::from(b);
                let (sum, carry) = (u128::from(*middle) << 64 | u128::from(*low)).overflowing_add(product as u128);
                (*low, *middle) = (sum as u64, (sum >> 64) as u64);
                *high = high.wrapping_add(u64::from(carry)).wrapping_sub(u64::from(product < 0));
            }
            _ => self.add_long(slot, a, b),
        }
    }

    fn add_long(&mut self, slot: usize, a: &Int, b: &Int) {
        let (sum, negative) = (&mut self.words[slot * self.width..][..self.width], a.is_negative() != b.is_negative());
        let fitted = a.with_words(|a| {
            b.with_words(|b| {
                let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
                let fits = a.len() + b.len() < sum.len();
                match (fits, negative) {
                    (true, true) => accumulate::<true>(sum, short, long),
                    (true, false) => accumulate::<false>(sum, short, long),
                    (false, _) => {}
                }
                fits
            })
        });
        if !fitted {
            self.overflow.resize(self.overflow.len().max(slot + 1), Int::zero());
            self.overflow[slot].add_product(a, b);
        }
    }

    /// Adds `factor * row[k]` to the sum in slot `first + k`, for each k.
    #[inline]
    pub(crate) fn add_row(&mut self, first: usize, factor: &Int, row: &[Int]) {
        if !factor.is_zero() {
            row.iter().zip(first..).for_each(|(entry, slot)| self.add(slot, factor, entry));
        }
    }

    /// Reads a sum, which must not be used again.
    #[inline]
    pub(crate) fn take(&mut self, slot: usize) -> Int {
        let value = read_signed(&mut self.words[slot * self.width..][..self.width]);
        match self.overflow.get_mut(slot) {
            Some(overflow) if !overflow.is_zero() => std::mem::take(overflow) + value,
            _ => value,
        }
    }
}

#[inline]
fn accumulate<const SUBTRACT: bool>(sum: &mut [u64], short: &[u64], long: &[u64]) {
    let step = |word: u64, other| if SUBTRACT { word.overflowing_sub(other) } else { word.overflowing_add(other) };
    for (shift, &factor) in short.iter().enumerate() {
        let (body, rest) = sum[shift..].split_at_mut(long.len());
        let mut carry = 0;
        for (word, &digit) in body.iter_mut().zip(long) {
            let (low, high) = digit.carrying_mul(factor, carry);
            let (result, overflow) = step(*word, low);
            (*word, carry) = (result, high + u64::from(overflow));
        }
        for word in rest {
            let (result, overflow) = step(*word, carry);
            (*word, carry) = (result, 1);
            if !overflow {
                break;
            }
        }
    }
}

/// The value of a two's-complement number, which is overwritten.
#[inline]
pub(crate) fn read_signed(words: &mut [u64]) -> Int {
    let (low, negative) = (words[0] as i64, words[words.len() - 1] >> 63 == 1);
    if words[1..].iter().all(|&word| word == (low >> 63) as u64) {
        return Int::from(low);
    }
    if negative {
        negate(words);
    }
    Int::from_words(negative, words)
}

pub(crate) fn negate(words: &mut [u64]) {
    let mut carry = true;
    words.iter_mut().for_each(|word| (*word, carry) = (!*word).overflowing_add(u64::from(carry)));
}
