//! Products and powers that honour a budget.
//!
//! The memory for a result is reserved before any work is done, and a very long product is split by Karatsuba's
//! rule into pieces of about a tenth of a second each, with a check between them.

use crate::{Budget, Int, Rational, Stop};

/// Operands up to this length are multiplied in one step.
const PIECE_BITS: usize = 1 << 23;

impl Int {
    /// The product, unless the budget runs out first.
    #[inline]
    pub fn try_mul(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        if self.bits().max(other.bits()) <= PIECE_BITS {
            return Ok(self * other);
        }
        // The result, and as much again for the pieces.
        budget.reserve((self.bits() + other.bits()) / 4)?;
        split_product(self, other, budget)
    }

    /// A power, refused at once if it cannot fit in memory.
    pub fn try_pow(&self, exponent: u64, budget: &Budget) -> Result<Self, Stop> {
        if self.bits() <= 1 {
            return Ok(self.pow(if exponent == 0 { 0 } else { 2 - (exponent & 1) as u32 }));
        }
        let bits = (self.bits() - 1).saturating_mul(exponent as usize);
        if bits <= PIECE_BITS {
            return Ok(self.pow(exponent as u32));
        }
        budget.reserve(bits / 4)?;
        let twos = self.trailing_zeros();
        let (odd, mut power) = (self >> twos, Self::one());
        for bit in (0..=exponent.ilog2()).rev() {
            power = power.try_mul(&power, budget)?;
            if exponent >> bit & 1 == 1 {
                power = power.try_mul(&odd, budget)?;
            }
        }
        Ok(power << (twos * exponent as usize))
    }
}

fn split_product(a: &Int, b: &Int, budget: &Budget) -> Result<Int, Stop> {
    budget.check()?;
    let (long, short) = if a.bits() >= b.bits() { (a, b) } else { (b, a) };
    if long.bits() <= PIECE_BITS || short.bits() <= 1024 {
        return Ok(a * b);
    }
    let half = long.bits() / 128;
    let split = |value: &Int| {
        value.with_words(|words| {
            let (low, high) = words.split_at(half.min(words.len()));
            (Int::from_words(value.is_negative(), low), Int::from_words(value.is_negative(), high))
        })
    };
    let ((a_low, a_high), (b_low, b_high)) = (split(long), split(short));
    let low = split_product(&a_low, &b_low, budget)?;
    if b_high.is_zero() {
        return Ok((split_product(&a_high, &b_low, budget)? << (64 * half)) + low);
    }
    let high = split_product(&a_high, &b_high, budget)?;
    let middle = split_product(&(a_low + a_high), &(b_low + b_high), budget)? - &low - &high;
    Ok((((high << (64 * half)) + middle) << (64 * half)) + low)
}

impl Rational {
    /// The product, unless the budget runs out first.
    #[inline]
    pub fn try_mul(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        if self.to_small().is_some() || other.to_small().is_some() {
            return Ok(self * other);
        }
        let (a, b, c, d) = (self.numerator(), self.denominator(), other.numerator(), other.denominator());
        let (left, right) = if self == other { (Int::one(), Int::one()) } else { (a.gcd(&d), c.gcd(&b)) };
        let numerator = (a / &left).try_mul(&(c / &right), budget)?;
        Ok(Self::from_reduced(numerator, (b / right).try_mul(&(d / left), budget)?))
    }

    /// A power with any integer exponent, refused at once if it cannot fit in memory. `None` for a negative power
    /// of zero.
    pub fn try_pow(&self, exponent: &Int, budget: &Budget) -> Result<Option<Self>, Stop> {
        if exponent.is_negative() {
            return if self.is_zero() { Ok(None) } else { self.recip().try_pow(&-exponent, budget) };
        }
        // Past this size only the parity can matter: any base but 0, 1 and -1 is refused.
        let exponent = exponent.to_i64().map_or((1 << 63) + u64::from(exponent.is_odd()), |small| small as u64);
        budget.reserve((self.bits() - 1).saturating_mul(exponent as usize) / 4)?;
        let numerator = self.numerator().try_pow(exponent, budget)?;
        Ok(Some(Self::from_reduced(numerator, self.denominator().try_pow(exponent, budget)?)))
    }
}
