//! What a cell holds: a number as one of the two conventions writes it, or text.

use std::borrow::Cow;

use harrop_algebra::Rational;
use unicode_normalization::UnicodeNormalization;

/// What stands between the whole part of a number and its fraction. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// A number, taken apart.
pub(super) struct Numeral<'a> {
    negative: bool,
    /// Digits, and what groups them.
    whole: &'a str,
    pub(super) fraction: &'a str,
    /// With its sign, and without its `e`.
    exponent: &'a str,
}

/// The parts of a cell, if it is a number. Digits after a leading zero make a code, such as `01234`, and no number.
#[inline]
pub(super) fn numeral(cell: &str, mark: Mark) -> Option<Numeral<'_>> {
    if cell.as_bytes().first()?.is_ascii_alphabetic() {
        return None;
    }
    let (decimal, thousands) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let cell = cell.trim();
    let unsigned = cell.strip_prefix(['-', '\u{2212}']);
    let (negative, unsigned) = (unsigned.is_some(), unsigned.or(cell.strip_prefix('+')).unwrap_or(cell));
    let (leading, mut rest) = digits(unsigned);
    if let Some(separator) = rest.chars().next()
        && (separator == thousands || "'\u{2019}\u{a0}\u{202f}\u{2009}".contains(separator))
        && (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
    {
        while let Some((_, after)) = rest.strip_prefix(separator).map(digits).filter(|(group, _)| group.len() == 3) {
            rest = after;
        }
    }
    let whole = &unsigned[..unsigned.len() - rest.len()];
    let (fraction, rest) =
        rest.strip_prefix(decimal).map(digits).filter(|(part, _)| !part.is_empty()).unwrap_or(("", rest));
    let exponent = if rest.is_empty() { "" } else { rest.strip_prefix(['e', 'E']).filter(|rest| is_exponent(rest))? };
    let is_code = leading.len() > 1 && leading.starts_with('0');
    (!is_code && whole.len() + fraction.len() > 0).then_some(Numeral { negative, whole, fraction, exponent })
}

/// No measurement has a longer exponent, but a hexadecimal code such as `12e34567` may seem to.
fn is_exponent(text: &str) -> bool {
    let (digits, rest) = digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    (1..=4).contains(&digits.len()) && rest.is_empty()
}

#[inline]
fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len()))
}

impl Numeral<'_> {
    #[inline]
    pub(super) fn value(&self) -> Option<Rational> {
        let digits = self.whole.bytes().filter(u8::is_ascii_digit).chain(self.fraction.bytes());
        if self.exponent.is_empty() && self.whole.len() + self.fraction.len() <= 18 {
            let magnitude = digits.fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
            let numerator = if self.negative { -magnitude } else { magnitude };
            return Some(match self.fraction.len() as u32 {
                0 => numerator.into(),
                places => Rational::new(numerator.into(), 10_i64.pow(places).into()),
            });
        }
        let exponent = self.exponent.parse().unwrap_or(0) - self.fraction.len() as i64;
        let magnitude =
            Rational::from_decimal_str(&format!("{}e{exponent}", digits.map(char::from).collect::<String>()))?;
        Some(if self.negative { -magnitude } else { magnitude })
    }
}

/// Whether a cell is a number by either convention.
pub(super) fn is_number(cell: &str) -> bool {
    numeral(cell, Mark::Point).or_else(|| numeral(cell, Mark::Comma)).is_some()
}

/// Whether a cell is a number with a currency sign, a percent sign or a short unit.
pub(super) fn is_quantity(cell: &str) -> bool {
    const SIGNS: [char; 7] = ['$', '€', '£', '¥', '%', ' ', '\u{a0}'];
    let bare = cell.rsplit_once(' ').filter(|(_, unit)| unit.len() <= 3 && unit.chars().all(char::is_alphabetic));
    !is_number(cell) && is_number(bare.map_or(cell, |(number, _)| number).trim_matches(SIGNS))
}

/// Text as one types it in a query: accents are composed, and a no-break space is a space.
#[inline]
pub(super) fn normalized(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() { cell.into() } else { cell.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect() }
}
