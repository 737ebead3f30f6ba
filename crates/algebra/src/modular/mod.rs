//! Arithmetic modulo a prime that fits a word, in Montgomery's form (Math. Comp. 44, 1985).

mod factor;
mod poly;

pub(crate) use factor::Splitting;
pub(crate) use poly::{spend, trim};

use crate::Int;

/// The integers modulo an odd prime below 2^62. An element `a` is held as `a * 2^64 mod p`, so 0 is 0.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) prime: u64,
    pub(crate) one: u64,
    /// The prime's inverse modulo 2^64.
    inverse: u64,
    /// 2^128 modulo the prime.
    square: u64,
}

/// How far below 2^62 the nearest primes lie.
const PRIME_GAPS: [u64; 32] = [
    57, 87, 117, 143, 153, 167, 171, 195, 203, 273, 287, 317, 443, 483, 495, 575, 581, 603, 633, 663, 765, 773, 777,
    791, 813, 831, 923, 981, 993, 1001, 1007, 1017,
];

impl Field {
    pub(crate) fn new(prime: u64) -> Self {
        let inverse = (0..5).fold(prime, |x, _| x.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(x))));
        let one = prime.wrapping_neg() % prime;
        Self { prime, one, inverse, square: (u128::from(one).pow(2) % u128::from(prime)) as u64 }
    }

    /// The fields of the primes below 2^62, descending.
    pub(crate) fn large() -> impl Iterator<Item = Self> {
        let rest = (PRIME_GAPS[PRIME_GAPS.len() - 1] + 2..).step_by(2).filter(|gap| is_prime((1 << 62) - gap));
        PRIME_GAPS.into_iter().chain(rest).map(|gap| Self::new((1 << 62) - gap))
    }

    /// The fields of the primes from 11 on. Smaller primes divide too many discriminants.
    pub(crate) fn small() -> impl Iterator<Item = Self> {
        (11..).step_by(2).filter(|&n| is_prime(n)).map(Self::new)
    }

    #[inline]
    pub(crate) fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    #[inline]
    pub(crate) fn sub(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.prime))
    }

    #[inline]
    pub(crate) fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    #[inline]
    pub(crate) fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// `a * b + c * d`, with one reduction.
    #[inline]
    pub(crate) fn mul_pair(self, a: u64, b: u64, c: u64, d: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b) + u128::from(c) * u128::from(d))
    }

    /// Divides a value below `p * 2^64` by 2^64.
    #[inline]
    fn reduce(self, value: u128) -> u64 {
        let multiple = u128::from((value as u64).wrapping_mul(self.inverse)) * u128::from(self.prime);
        self.sub((value >> 64) as u64, (multiple >> 64) as u64)
    }

    pub(crate) fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = if exponent & 1 == 1 { base } else { self.one };
        while exponent > 1 {
            (base, exponent) = (self.mul(base, base), exponent >> 1);
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        power
    }

    pub(crate) fn invert(self, a: u64) -> u64 {
        if a == self.one { a } else { self.pow(a, self.prime - 2) }
    }

    #[inline]
    pub(crate) fn word(self, value: u64) -> u64 {
        self.mul(value, self.square)
    }

    #[inline]
    pub(crate) fn element(self, value: &Int) -> u64 {
        let shifted_in = |high, low: &u64| self.add(self.word(high), self.word(*low));
        let magnitude = value.with_words(|words| words.iter().rev().fold(0, shifted_in));
        if value.is_negative() { self.neg(magnitude) } else { magnitude }
    }

    /// The integer of least absolute value that an element stands for.
    #[inline]
    pub(crate) fn integer(self, a: u64) -> Int {
        let value = self.reduce(a.into());
        Int::from(if value > self.prime / 2 { value as i64 - self.prime as i64 } else { value as i64 })
    }

    /// Chinese remaindering: makes `values`, least residues modulo `modulus`, agree with `images` as well.
    pub(crate) fn combine(self, values: &mut [Int], modulus: &mut Int, images: &[u64]) {
        let inverse = self.invert(self.element(modulus));
        for (value, &image) in values.iter_mut().zip(images) {
            let digit = self.mul(self.sub(image, self.element(value)), inverse);
            if digit != 0 {
                value.add_product(modulus, &self.integer(digit));
            }
        }
        *modulus *= Int::from_u64(self.prime);
    }
}

/// Miller and Rabin's test of an odd number above 1, with bases that make it exact for a word.
fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if let Some(&divisor) = BASES.iter().find(|&&base| n.is_multiple_of(base)) {
        return n == divisor;
    }
    let (ring, twos) = (Field::new(n), (n - 1).trailing_zeros());
    let passes = |&base: &u64| {
        let start = ring.pow(ring.word(base), (n - 1) >> twos);
        let mut squares = std::iter::successors(Some(start), |&x| Some(ring.mul(x, x))).take(twos as usize);
        start == ring.one || squares.any(|x| x == ring.neg(ring.one))
    };
    n < 41 * 41 || BASES.iter().all(passes)
}

/// SplitMix64 from a fixed seed, so that every run makes the same choices.
#[derive(Default)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn seeded(seed: u64) -> Self {
        Self(seed)
    }

    pub(crate) fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ z >> 31) % limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_holds_the_first_primes() {
        let gaps: Vec<u64> = (1..).step_by(2).filter(|gap| is_prime((1 << 62) - gap)).take(PRIME_GAPS.len()).collect();
        assert_eq!(gaps, PRIME_GAPS);
    }
}
