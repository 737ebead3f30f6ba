//! Rationals to and from floats and decimal text.

use crate::{Int, Rational};

impl Rational {
    /// The largest exponent, of either sign, that [`Rational::from_decimal_str`] accepts.
    pub const MAX_DECIMAL_EXPONENT: u32 = 1_000_000;

    /// Reads a decimal such as `-12`, `0.25` or `1.5e3` exactly. `None` if it is malformed, or if its exponent is
    /// beyond [`Rational::MAX_DECIMAL_EXPONENT`].
    pub fn from_decimal_str(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if exponent.unsigned_abs() > Self::MAX_DECIMAL_EXPONENT || !fraction.bytes().all(|c| c.is_ascii_digit()) {
            return None;
        }
        let digits = match fraction {
            "" => Int::from_str_radix(whole, 10)?,
            _ => Int::from_str_radix(&[whole, fraction].concat(), 10)?,
        };
        let exponent = exponent.checked_sub(i32::try_from(fraction.len()).ok()?)?;
        let scale = Int::from(10).pow(exponent.unsigned_abs());
        Some(if exponent >= 0 { Self::from(digits * scale) } else { Self::new(digits, scale) })
    }

    /// The value of a finite float.
    pub fn from_f64_exact(value: f64) -> Option<Self> {
        let (mantissa, exponent) = split_float(value);
        value.is_finite().then(|| Self::dyadic(mantissa.into(), exponent))
    }

    /// The shortest decimal that reads back as this finite float.
    pub fn from_f64_decimal(value: f64) -> Option<Self> {
        Self::from_decimal_str(&format!("{value:e}"))
    }

    /// `mantissa * 2^exponent`.
    pub fn dyadic(mantissa: Int, exponent: i64) -> Self {
        let shift = exponent.unsigned_abs() as usize;
        if exponent >= 0 || mantissa.is_zero() {
            return Self::from(mantissa << shift);
        }
        let common = mantissa.trailing_zeros().min(shift);
        Self::from_reduced(mantissa >> common, Int::one() << (shift - common))
    }

    /// The nearest float, ties to even, or an infinity.
    pub fn to_f64(&self) -> f64 {
        if let Some((n, d)) = self.to_small()
            && n.unsigned_abs() <= 1 << 53
            && d <= 1 << 53
        {
            return n as f64 / d as f64;
        }
        f64::from(self.signum()) * self.with_parts(|n, d| nearest_float(&n.abs(), d))
    }
}

/// A finite float as `mantissa * 2^exponent`.
pub(crate) fn split_float(value: f64) -> (i64, i64) {
    let (field, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i64, (value.to_bits() & ((1 << 52) - 1)) as i64);
    let mantissa = if field == 0 { fraction } else { fraction | 1 << 52 };
    (if value < 0.0 { -mantissa } else { mantissa }, field.max(1) - 1075)
}

fn nearest_float(numerator: &Int, denominator: &Int) -> f64 {
    let size = numerator.bits() as i64 - denominator.bits() as i64;
    if size > 1025 {
        return f64::INFINITY;
    }
    if size < -1077 {
        return 0.0;
    }
    // The quotient has 56 or 57 bits, in units of 2^unit.
    let unit = size - 56;
    let shift = unit.unsigned_abs() as usize;
    let (quotient, remainder) =
        if unit < 0 { (numerator << shift).div_rem(denominator) } else { numerator.div_rem(&(denominator << shift)) };
    let dropped = (quotient.bits() as i64 - 53).max(-1074 - unit);
    let sticky = quotient.with_words(|words| words[0]) | u64::from(!remainder.is_zero());
    let (kept, rest, half) = (sticky >> dropped, sticky & ((1 << dropped) - 1), 1 << (dropped - 1));
    let mantissa = kept + u64::from(rest > half || rest == half && kept & 1 == 1);
    // The hidden bit, or a carry out of the mantissa, adds to the exponent field.
    f64::from_bits(((((unit + dropped + 1074) as u64) << 52) + mantissa).min(f64::INFINITY.to_bits()))
}
