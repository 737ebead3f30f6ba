//! Number literals: digit groups, radixes, character codes, rationals, decimals and floats.

use std::borrow::Cow;

use harrop_algebra::{Int, Rational};

use super::{Kind, Lexer};
use crate::Dialect;

/// The largest power of ten that a literal such as `1e9` may hold, up or down.
pub const MAX_EXPONENT: u32 = 1_000_000;

impl<'a> Lexer<'a> {
    /// Reads the number that starts here, with a digit.
    pub fn number(&mut self) -> Kind {
        let start = self.position;
        if let Some(kind) = self.prefixed() {
            return kind;
        }
        let whole = self.digits(10);
        let grouped = matches!(whole, Cow::Owned(_));
        match self.byte(0) {
            b'\'' if !grouped => {
                let radix = whole.parse().ok().filter(|radix| (2..=36).contains(radix));
                if let Some(radix) = radix.filter(|&radix| self.is_digit(1, radix)) {
                    self.position += 1;
                    return Kind::Number(integer(&self.digits(radix), radix).into());
                }
            }
            b'r' if self.is_digit(1, 10) => {
                self.position += 1;
                let denominator = integer(&self.digits(10), 10);
                if denominator.is_zero() {
                    return self.fault("the denominator is zero", start, self.position, "such a number has no value");
                }
                return Kind::Number(Rational::new(integer(&whole, 10), denominator));
            }
            b'.' if self.is_digit(1, 10) => return self.decimal(start, &whole),
            b'e' | b'E' if self.at_exponent() => return self.decimal(start, &whole),
            _ => {}
        }
        Kind::Number(integer(&whole, 10).into())
    }

    /// `0'c`, `0x1F`, `0o17` and `0b11`.
    fn prefixed(&mut self) -> Option<Kind> {
        let radix = match (self.byte(0), self.byte(1)) {
            (b'0', b'\'') => return Some(self.character_code()),
            (b'0', b'x') => 16,
            (b'0', b'o') => 8,
            (b'0', b'b') => 2,
            _ => return None,
        };
        self.is_digit(2, radix).then(|| {
            self.position += 2;
            Kind::Number(integer(&self.digits(radix), radix).into())
        })
    }

    /// Reads the fraction and the exponent that follow the whole part.
    fn decimal(&mut self, start: usize, whole: &str) -> Kind {
        let mut fraction = "";
        if self.byte(0) == b'.' {
            self.position += 1;
            fraction = self.plain_digits(10);
            if let Some(kind) = self.infinite_or_undefined(start, whole) {
                return kind;
            }
        }
        let mut exponent = 0;
        if self.at_exponent() {
            let sign = if self.byte(1) == b'-' { -1 } else { 1 };
            self.position += if self.is_digit(1, 10) { 1 } else { 2 };
            let Some(size) = self.plain_digits(10).parse::<u32>().ok().filter(|&size| size <= MAX_EXPONENT) else {
                let help = format!("numbers are exact, so the exponent of a literal may be at most {MAX_EXPONENT}");
                return self.fault("this number is too large to hold in memory", start, self.position, help);
            };
            exponent = sign * i64::from(size);
        }
        let digits = integer(&[whole, fraction].concat(), 10);
        let scale = exponent - fraction.len() as i64;
        let power = Int::from(10).pow(scale.unsigned_abs() as u32);
        let exact = if scale < 0 { Rational::new(digits, power) } else { Rational::from(digits * power) };
        if self.dialect == Dialect::Harrop {
            return Kind::Number(exact);
        }
        let float = self.text[start..self.position].parse().unwrap_or_else(|_| exact.to_f64());
        if float.is_infinite() && self.open_braces == 0 {
            return self.fault("this number is too large for a float", start, self.position, "floats end at 1.8e308");
        }
        Kind::Float(float, Some(exact))
    }

    /// `1.0Inf` and `1.5NaN`.
    fn infinite_or_undefined(&mut self, start: usize, whole: &str) -> Option<Kind> {
        let value = match self.text.get(self.position..self.position + 3)? {
            "Inf" if whole == "1" => f64::INFINITY,
            "NaN" if whole == "1" => f64::NAN,
            _ => return None,
        };
        self.position += 3;
        Some(match self.dialect {
            Dialect::Prolog => Kind::Float(value, None),
            Dialect::Harrop => self.fault("this is no real number", start, self.position, "floats need a `.pl` file"),
        })
    }

    /// Reads digits and the separators of their groups, and gives the digits alone.
    fn digits(&mut self, radix: u32) -> Cow<'a, str> {
        let mut digits = Cow::Borrowed(self.plain_digits(radix));
        loop {
            let separator = match self.byte(0) {
                b'_' => 1 + (1..).take_while(|&ahead| self.byte(ahead).is_ascii_whitespace()).count(),
                b' ' if radix == 10 && self.dialect == Dialect::Prolog => 1,
                _ => return digits,
            };
            if !self.is_digit(separator, radix) {
                return digits;
            }
            self.position += separator;
            digits.to_mut().push_str(self.plain_digits(radix));
        }
    }

    fn plain_digits(&mut self, radix: u32) -> &'a str {
        let start = self.position;
        while self.is_digit(0, radix) {
            self.position += 1;
        }
        &self.text[start..self.position]
    }

    fn at_exponent(&self) -> bool {
        let signed = matches!(self.byte(1), b'+' | b'-');
        matches!(self.byte(0), b'e' | b'E') && self.is_digit(1 + usize::from(signed), 10)
    }

    pub(super) fn is_digit(&self, ahead: usize, radix: u32) -> bool {
        char::from(self.byte(ahead)).is_digit(radix)
    }
}

fn integer(digits: &str, radix: u32) -> Int {
    match i64::from_str_radix(digits, radix) {
        Ok(small) => Int::from(small),
        Err(_) => Int::from_str_radix(digits, radix).expect("the lexer has checked the digits"),
    }
}
