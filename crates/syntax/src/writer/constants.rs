//! The text of atoms, strings and numbers.

use std::borrow::Cow;
use std::fmt::Write;

use harrop_algebra::{Int, Rational};

use crate::Dialect;
use crate::characters::{connective, continues_word, is_symbol, is_visible, starts_word};

/// A decimal with up to this many places is always preferred to a fraction.
const FEW_PLACES: usize = 6;

/// An atom as `writeq/1` writes it: in quotes if it would not read back without them.
pub fn quote_atom(name: &str, dialect: Dialect) -> Cow<'_, str> {
    let bare = if name.starts_with(starts_word) {
        name.chars().all(continues_word)
    } else if name.starts_with(is_symbol) {
        let is_plain = |c| is_symbol(c) && (dialect == Dialect::Prolog || connective(c).is_none());
        name.chars().all(is_plain) && name != "." && !name.starts_with("/*") && !name.starts_with("#!")
    } else {
        matches!(name, "[]" | "{}" | "!" | ";")
    };
    if bare { Cow::Borrowed(name) } else { Cow::Owned(in_quotes(name, '\'')) }
}

pub(super) fn in_quotes(text: &str, quote: char) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push(quote);
    for c in text.chars() {
        match c {
            '\x07'..='\r' => quoted.extend(['\\', char::from(b"abtnvfr"[c as usize - 7])]),
            _ if c == quote || c == '\\' => quoted.extend(['\\', c]),
            _ if is_visible(c) => quoted.push(c),
            _ => write!(quoted, "\\x{:X}\\", u32::from(c)).expect("a string takes any text"),
        }
    }
    quoted.push(quote);
    quoted
}

/// A float as SWI-Prolog writes it: the shortest digits that read back, always with a point.
pub fn write_float(value: f64) -> String {
    if !value.is_finite() {
        return (if value.is_nan() {
            "1.5NaN"
        } else if value > 0.0 {
            "1.0Inf"
        } else {
            "-1.0Inf"
        })
        .into();
    }
    let with_point = |digits: &str| if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") };
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').expect("scientific notation has an exponent");
    let exponent: i32 = exponent.parse().expect("an exponent is an integer");
    let plain = value.to_string();
    if exponent >= -4 && (exponent < 15 || plain.contains('.')) {
        with_point(&plain)
    } else {
        format!("{}e{exponent:+}", with_point(digits))
    }
}

/// An exact number: `1r3` in Prolog; in Harrop `0.25` where the decimal is short, and otherwise `1/3`.
pub fn write_rational(value: &Rational, dialect: Dialect) -> String {
    let (numerator, denominator) = (value.numerator(), value.denominator());
    if value.is_integer() {
        return numerator.to_string();
    }
    if dialect == Dialect::Prolog {
        return format!("{numerator}r{denominator}");
    }
    let fraction = format!("{numerator}/{denominator}");
    let Some(places) = decimal_places(&denominator, FEW_PLACES.max(fraction.len())) else { return fraction };
    let digits = (numerator.abs() * Int::from(10).pow(places as u32)).div_floor(&denominator).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, rest) = digits.split_at(digits.len() - places);
    let decimal = format!("{}{whole}.{rest}", if value.is_negative() { "-" } else { "" });
    if places <= FEW_PLACES || decimal.len() <= fraction.len() { decimal } else { fraction }
}

/// After how many places the decimals of this denominator end, if that is within the limit.
fn decimal_places(denominator: &Int, limit: usize) -> Option<usize> {
    let twos = denominator.trailing_zeros();
    let odd = denominator >> twos;
    // Only one power of five has as many bits as the odd part.
    let fives = ((odd.bits() - 1) as f64 / 5f64.log2()).ceil() as usize;
    let places = twos.max(fives);
    (places <= limit && (odd.is_one() || odd.residue(5) == 0 && odd == Int::from(5).pow(fives as u32)))
        .then_some(places)
}
