//! Word-level loops for fraction-free elimination, where allocating each intermediate would cost more than the arithmetic.
//!
//! A sum of two products is formed in one buffer and divided from its low end, which needs no trial quotients
//! (Jebelean, "An algorithm for exact division", 1993) and shows whether the division was exact.

use crate::Int;
use smallvec::SmallVec;

/// Beyond this many words, multiplication by halves beats these loops.
const MOST_WORDS: usize = 40;

type Words = SmallVec<[u64; 16]>;

/// Works out the entries `a * x + b * y` of a vector, divided by all that they have in common with a given number.
pub struct Combination {
    x: Int,
    y: Int,
    divisor: Int,
    /// The divisor is `odd * 2^twos`, and `inverse * odd` is 1 modulo `2^64`.
    odd: Words,
    twos: usize,
    inverse: u64,
    sum: Words,
}

impl Combination {
    /// For a positive `divisor`; or `None` if the numbers are so short or so long that plain arithmetic is better.
    #[inline]
    pub fn new(x: &Int, y: &Int, divisor: &Int) -> Option<Self> {
        let bits = x.bits().max(y.bits()).max(divisor.bits());
        (28..64 * MOST_WORDS).contains(&bits).then(|| {
            let (x, y, odd, sum) = (x.clone(), y.clone(), Words::new(), Words::new());
            let mut combination = Self { x, y, divisor: Int::one(), odd, twos: 0, inverse: 1, sum };
            combination.set_divisor(divisor.clone());
            combination
        })
    }

    /// The next entry. If it has less in common with the divisor than those `done`, they are multiplied to match.
    #[inline]
    pub fn next<'a>(&mut self, a: &Int, b: &Int, done: impl Iterator<Item = &'a mut Int>) -> Int {
        if let Some(entry) = self.in_one_word(a, b) {
            return entry.into();
        }
        if a.bits().max(b.bits()) < 64 * MOST_WORDS
            && let Some(entry) = self.exact(a, b)
        {
            return entry;
        }
        let mut entry = a * &self.x;
        entry.add_product(b, &self.y);
        let common = entry.gcd(&self.divisor);
        if common != self.divisor {
            let excess = &self.divisor / &common;
            done.for_each(|earlier| earlier.mul_in_place(&excess));
            self.set_divisor(common);
        }
        entry / &self.divisor
    }

    /// What the entries so far have been divided by.
    pub fn divisor(self) -> Int {
        self.divisor
    }

    fn set_divisor(&mut self, divisor: Int) {
        self.twos = divisor.trailing_zeros();
        self.odd = divisor.with_words(Words::from_slice);
        shift_right(&mut self.odd, self.twos);
        let low = self.odd[0];
        // Each Newton step doubles the number of right bits, from three.
        self.inverse =
            (0..5).fold(low, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(low.wrapping_mul(inverse))));
        self.divisor = divisor;
    }

    #[inline]
    fn in_one_word(&self, a: &Int, b: &Int) -> Option<i64> {
        let product = |a: &Int, b: &Int| Some(i128::from(a.to_i64()?) * i128::from(b.to_i64()?));
        let (divisor, sum) = (self.divisor.to_i64()?, product(a, &self.x)?.checked_add(product(b, &self.y)?)?);
        let quotient = ((sum >> self.twos) as u64).wrapping_mul(self.inverse) as i64;
        (i128::from(quotient) * i128::from(divisor) == sum).then_some(quotient)
    }

    fn exact(&mut self, a: &Int, b: &Int) -> Option<Int> {
        self.sum.clear();
        self.sum.resize((a.bits() + self.x.bits()).max(b.bits() + self.y.bits()) / 64 + 3, 0);
        let sum = self.sum.as_mut_slice();
        for (left, right) in [(a, &self.x), (b, &self.y)] {
            let step = if left.is_negative() == right.is_negative() { add_multiple } else { subtract_multiple };
            left.with_words(|left| {
                right.with_words(|right| (0..).zip(left).for_each(|(at, word)| _ = step(&mut sum[at..], right, *word)));
            });
        }
        let is_negative = sum[sum.len() - 1] >> 63 == 1;
        if is_negative {
            sum.iter_mut().for_each(|word| *word = !*word);
            add_multiple(sum, &[1], 1);
        }
        let Some(lowest) = sum.iter().position(|word| *word != 0) else { return Some(Int::zero()) };
        if 64 * lowest + (sum[lowest].trailing_zeros() as usize) < self.twos {
            return None;
        }
        shift_right(&mut self.sum, self.twos);
        let (sum, odd) = (self.sum.as_mut_slice(), self.odd.as_slice());
        let length = (sum.len() + 1).checked_sub(odd.len())?;
        for at in 0..length {
            let word = sum[at].wrapping_mul(self.inverse);
            if subtract_multiple(&mut sum[at..], odd, word) {
                return None;
            }
            sum[at] = word;
        }
        let (quotient, rest) = sum.split_at(length);
        rest.iter().all(|word| *word == 0).then(|| Int::from_words(is_negative, quotient))
    }
}

/// `sum += words * factor`. True if it carries out of `sum`.
#[inline]
fn add_multiple(sum: &mut [u64], words: &[u64], factor: u64) -> bool {
    let (low, high) = sum.split_at_mut(words.len());
    let mut carry = 0;
    for (target, word) in low.iter_mut().zip(words) {
        (*target, carry) = word.carrying_mul_add(factor, carry, *target);
    }
    for target in high {
        let (total, over) = target.overflowing_add(carry);
        (*target, carry) = (total, u64::from(over));
        if !over {
            break;
        }
    }
    carry != 0
}

/// `sum -= words * factor`. True if it borrows from beyond `sum`.
#[inline]
fn subtract_multiple(sum: &mut [u64], words: &[u64], factor: u64) -> bool {
    let (low, high) = sum.split_at_mut(words.len());
    let mut borrow = 0;
    for (target, word) in low.iter_mut().zip(words) {
        let (product, carry) = word.carrying_mul(factor, borrow);
        let (rest, under) = target.overflowing_sub(product);
        (*target, borrow) = (rest, carry + u64::from(under));
    }
    for target in high {
        let (rest, under) = target.overflowing_sub(borrow);
        (*target, borrow) = (rest, u64::from(under));
        if !under {
            break;
        }
    }
    borrow != 0
}

/// Drops the low bits, and the zero words at the top.
#[inline]
fn shift_right(words: &mut Words, bits: usize) {
    if bits >= 64 {
        words.drain(..bits / 64);
    }
    if !bits.is_multiple_of(64) {
        let mut above = 0;
        for word in words.iter_mut().rev() {
            (*word, above) = (*word >> (bits % 64) | above << (64 - bits % 64), *word);
        }
    }
    words.truncate(words.iter().rposition(|word| *word != 0).map_or(0, |top| top + 1));
}

impl Int {
    /// `self / other` to about a float's precision, from the leading words alone.
    pub fn rough_quotient(&self, other: &Self) -> f64 {
        const WORD: f64 = (1u128 << 64) as f64;
        let leading = |words: &[u64]| match words {
            [.., low, high] => (*high as f64 + *low as f64 / WORD, words.len()),
            _ => (words.first().map_or(0.0, |only| *only as f64), 1),
        };
        let ((a, a_length), (b, b_length)) = (self.with_words(leading), other.with_words(leading));
        let scale = f64::from_bits(((1023 + 64 * (a_length as i64 - b_length as i64).clamp(-15, 15)) as u64) << 52);
        f64::from(self.signum() * other.signum()) * a / b * scale
    }
}

/// The remainder of a magnitude by a modulus below `2^32`. Folding six words at a time into two takes multiplications
/// that do not wait for each other, where long division waits at every word.
pub(crate) fn folded_residue(words: &[u64], modulus: u64) -> u64 {
    let mut powers = [1; 8];
    powers[1] = modulus.wrapping_neg() % modulus;
    for at in 2..powers.len() {
        powers[at] = powers[at / 2] * powers[at - at / 2] % modulus;
    }
    let mut folded = 0u128;
    for chunk in words.chunks(6).rev() {
        let products = chunk.iter().zip(&powers).map(|(word, power)| u128::from(*word) * u128::from(*power));
        folded = products.sum::<u128>()
            + (folded as u64 as u128) * u128::from(powers[6])
            + (folded >> 64) * u128::from(powers[7]);
    }
    (folded % u128::from(modulus)) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers of many lengths and both signs, some with long runs of equal bits.
    fn numbers() -> Vec<Int> {
        let bases = [2, -2, 3, -6, 255, -1_000_003].map(Int::from);
        let powers = bases.iter().flat_map(|base| [0, 1, 9, 32, 63, 64, 65, 128].map(|exponent| base.pow(exponent)));
        powers.flat_map(|power| [&power - Int::one(), power]).collect()
    }

    #[test]
    fn a_combination_is_the_plain_one_less_its_common_factor() {
        let numbers = numbers();
        let pick = |at: usize| &numbers[(at * at / 7 + at) % numbers.len()];
        for seed in 0..5000 {
            let (shared, x, y) = (pick(seed).abs() + Int::from(seed as i64 % 2), pick(seed * 3), pick(seed * 5 + 1));
            let divisor = (&shared * Int::from(seed as i64 % 12)).max(Int::one());
            let Some(mut combination) = Combination::new(x, y, &divisor) else { continue };
            let (mut entries, mut plain) = (Vec::new(), Vec::new());
            for at in 1..5 {
                let scale = if (seed + at) % 9 == 0 { &Int::one() } else { &shared };
                let (a, b) = (pick(seed * 11 + at) * scale, pick(seed * 13 * at) * scale);
                let entry = combination.next(&a, &b, entries.iter_mut());
                entries.push(entry);
                plain.push(a * x + b * y);
            }
            let common = plain.iter().fold(divisor, |common, entry| common.gcd(entry));
            assert_eq!(entries, plain.iter().map(|entry| entry / &common).collect::<Vec<_>>());
            assert_eq!(combination.divisor(), common);
        }
    }

    #[test]
    fn folding_agrees_with_division() {
        for number in numbers().iter().map(|number| number.abs().pow(3)) {
            for modulus in [1, 2, 24_000, (1 << 32) - 1] {
                let residue = number.with_words(|words| folded_residue(words, modulus));
                assert_eq!(Int::from_u64(residue), &number % Int::from_u64(modulus));
            }
        }
    }

    #[test]
    fn a_rough_quotient_is_close() {
        for number in numbers().into_iter().filter(|number| !number.is_zero()) {
            let quotient = (&number * Int::from(-3 << 50)).rough_quotient(&number);
            assert!((quotient / (-3i64 << 50) as f64 - 1.0).abs() < 1e-12);
        }
    }
}
