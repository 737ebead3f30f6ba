//! Integers of any size, in two words: a machine integer where it fits, and a shared `dashu` integer otherwise.

use crate::forward_operator;
use dashu_base::{BitTest, DivRem, Gcd, Sign, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};
use std::sync::Arc;

/// An integer. `/` and `%` truncate, and panic on a zero divisor, as Rust's do. Cloning takes constant time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<IBig>),
}
use Repr::{Big, Small};

const _: () = assert!(dashu_int::Word::BITS == 64, "Harrop needs a 64-bit target");

impl Int {
    /// 0.
    #[inline]
    pub const fn zero() -> Self {
        Self(Small(0))
    }

    /// 1.
    #[inline]
    pub const fn one() -> Self {
        Self(Small(1))
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    /// Whether this is odd.
    pub fn is_odd(&self) -> bool {
        self.with_words(|words| words.first().is_some_and(|low| low & 1 == 1))
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i32 {
        match &self.0 {
            Small(a) => a.signum() as i32,
            Big(a) if a.sign() == Sign::Negative => -1,
            Big(_) => 1,
        }
    }

    /// The absolute value.
    #[inline]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// A power. For an exponent from user input see [`Int::try_pow`].
    pub fn pow(&self, exponent: u32) -> Self {
        match self.to_i64().and_then(|a| a.checked_pow(exponent)) {
            Some(power) => Self(Small(power)),
            None => Self::from_big(self.big().pow(exponent as usize)),
        }
    }

    /// The number of bits in the absolute value.
    #[inline]
    pub fn bits(&self) -> usize {
        self.with_words(|words| words.last().map_or(0, |top| words.len() * 64 - top.leading_zeros() as usize))
    }

    /// The exponent of the highest power of two that divides this, or 0 for 0.
    pub fn trailing_zeros(&self) -> usize {
        match &self.0 {
            Small(a) => a.trailing_zeros() as usize % 64,
            Big(a) => a.trailing_zeros().unwrap_or(0),
        }
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(a) => Some(a),
            Big(_) => None,
        }
    }

    /// The nearest float, or an infinity.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(a) => *a as f64,
            Big(a) => a.to_f64().value(),
        }
    }

    /// The greatest common divisor, never negative.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => Self::from_u64(gcd_u64(a.unsigned_abs(), b.unsigned_abs())),
            _ => self.gcd_big(other),
        }
    }

    fn gcd_big(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(0), _) => other.abs(),
            (_, Small(0)) => self.abs(),
            (Small(1 | -1), _) | (_, Small(1 | -1)) => Self::one(),
            (Small(a), _) => Self::from_u64(gcd_u64(a.unsigned_abs(), other.residue(a.unsigned_abs()))),
            (_, Small(_)) => other.gcd_big(self),
            (Big(a), Big(b)) => Self::from_big((&**a).gcd(&**b).into()),
        }
    }

    /// The greatest common divisor of many numbers.
    pub(crate) fn gcd_of<'a>(numbers: impl Iterator<Item = &'a Self>) -> Self {
        let mut gcd = Self::zero();
        for number in numbers {
            gcd = gcd.gcd(number);
            if gcd.is_one() {
                break;
            }
        }
        gcd
    }

    /// The quotient by a nonzero `divisor`, if there is no remainder.
    #[inline]
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        let (quotient, remainder) = self.div_rem(divisor);
        remainder.is_zero().then_some(quotient)
    }

    /// The least common multiple, never negative.
    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::zero() } else { (self / self.gcd(other) * other).abs() }
    }

    /// The residue in `0..modulus`.
    #[inline]
    pub fn residue(&self, modulus: u64) -> u64 {
        let magnitude = match &self.0 {
            Small(a) => a.unsigned_abs() % modulus,
            Big(a) if modulus < 1 << 32 && a.bit_len() > 1024 => {
                crate::combination::folded_residue(a.as_sign_words().1, modulus)
            }
            Big(a) => (&**a % i128::from(modulus)).unsigned_abs() as u64,
        };
        if self.is_negative() && magnitude != 0 { modulus - magnitude } else { magnitude }
    }

    /// The truncated quotient, and a remainder with the sign of `self`.
    #[inline]
    pub fn div_rem(&self, other: &Self) -> (Self, Self) {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let Some(quotient) = a.checked_div(*b)
        {
            return (Self(Small(quotient)), Self(Small(a % b)));
        }
        let (quotient, remainder) = (&*self.big()).div_rem(&*other.big());
        (Self::from_big(quotient), Self::from_big(remainder))
    }

    /// The quotient rounded down.
    pub fn div_floor(&self, other: &Self) -> Self {
        let (quotient, remainder) = self.div_rem(other);
        if remainder.signum() * other.signum() < 0 { quotient - Self::one() } else { quotient }
    }

    /// The remainder with the sign of `other`.
    pub fn mod_floor(&self, other: &Self) -> Self {
        let remainder = self % other;
        if remainder.signum() * other.signum() < 0 { remainder + other } else { remainder }
    }

    /// The square root of the absolute value, rounded down.
    pub fn isqrt(&self) -> Self {
        match &self.0 {
            Small(a) => Self::from_u64(a.unsigned_abs().isqrt()),
            Big(a) => Self::from_big((&**a).unsigned_abs().sqrt().into()),
        }
    }

    /// Adds `a * b`.
    #[inline]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        match (&self.0, &a.0, &b.0) {
            (Small(c), Small(a), Small(b)) => *self = Self::from_i128(*c as i128 + *a as i128 * *b as i128),
            _ => self.add_big_product(a, b),
        }
    }

    fn add_big_product(&mut self, a: &Self, b: &Self) {
        let product = &*a.big() * &*b.big();
        self.update(|value| *value += product);
    }

    /// `(self * other) >> shift`.
    #[inline]
    pub(crate) fn mul_shifted(&self, other: &Self, shift: usize) -> Self {
        self.combine(other, |a, b| (a * b) >> shift)
    }

    /// Adds `other`, in this number's own storage where it can.
    #[inline]
    pub fn add_in_place(&mut self, other: &Self) {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => *self = Self::from_i128(*a as i128 + *b as i128),
            _ => self.update(|value| *value += &*other.big()),
        }
    }

    /// Multiplies by `other`, in this number's own storage where it can.
    #[inline]
    pub fn mul_in_place(&mut self, other: &Self) {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => *self = Self::from_i128(*a as i128 * *b as i128),
            _ => self.update(|value| *value *= &*other.big()),
        }
    }

    fn update(&mut self, change: impl FnOnce(&mut IBig)) {
        match &mut self.0 {
            Small(a) => {
                let mut value = IBig::from(*a);
                change(&mut value);
                *self = Self::from_big(value);
            }
            Big(shared) => {
                let value = Arc::make_mut(shared);
                change(value);
                if let Some(small) = narrow(value) {
                    self.0 = Small(small);
                }
            }
        }
    }

    /// Reads digits in a radix from 2 to 36, after an optional sign.
    pub fn from_str_radix(text: &str, radix: u32) -> Option<Self> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        if !(2..=36).contains(&radix) || !digits.chars().all(|c| c.is_digit(radix)) {
            return None;
        }
        match i64::from_str_radix(text, radix) {
            Ok(small) => Some(Self(Small(small))),
            Err(_) => IBig::from_str_radix(text, radix).ok().map(Self::from_big),
        }
    }

    /// Appends the absolute value, least significant word first. Zero has no words.
    pub fn write_words(&self, out: &mut Vec<u64>) {
        self.with_words(|words| out.extend_from_slice(words));
    }

    /// The inverse of [`Int::write_words`].
    pub fn from_words(negative: bool, words: &[u64]) -> Self {
        let sign = if negative { Sign::Negative } else { Sign::Positive };
        Self::from_big(IBig::from_parts(sign, UBig::from_words(words)))
    }

    /// Converts from the widest machine integer.
    #[inline]
    pub fn from_i128(value: i128) -> Self {
        match i64::try_from(value) {
            Ok(small) => Self(Small(small)),
            Err(_) => Self::from_wide(value),
        }
    }

    /// Converts from an unsigned machine integer.
    #[inline]
    pub fn from_u64(value: u64) -> Self {
        Self::from_i128(value.into())
    }

    #[inline(never)]
    fn from_wide(value: i128) -> Self {
        Self(Big(Arc::new(value.into())))
    }

    #[inline]
    pub(crate) fn with_words<T>(&self, read: impl FnOnce(&[u64]) -> T) -> T {
        match &self.0 {
            Small(0) => read(&[]),
            Small(a) => read(&[a.unsigned_abs()]),
            Big(a) => read(a.as_sign_words().1),
        }
    }

    #[inline]
    pub(crate) fn big(&self) -> Cow<'_, IBig> {
        match &self.0 {
            Small(a) => Cow::Owned(IBig::from(*a)),
            Big(a) => Cow::Borrowed(a),
        }
    }

    #[inline]
    pub(crate) fn from_big(value: IBig) -> Self {
        Self(narrow(&value).map_or_else(|| Big(Arc::new(value)), Small))
    }

    #[inline(never)]
    fn combine(&self, other: &Self, operation: impl FnOnce(&IBig, &IBig) -> IBig) -> Self {
        Self::from_big(operation(&self.big(), &other.big()))
    }
}

#[inline]
fn narrow(value: &IBig) -> Option<i64> {
    match value.as_sign_words() {
        (_, []) => Some(0),
        (Sign::Positive, [word]) => i64::try_from(*word).ok(),
        (Sign::Negative, [word]) => 0i64.checked_sub_unsigned(*word),
        _ => None,
    }
}

/// One division to bring the operands to the same size, then Stein's binary algorithm.
#[inline]
pub(crate) fn gcd_u64(a: u64, b: u64) -> u64 {
    // The gcds of small numbers are looked up, as the loop's branches are hard to predict.
    static SMALL: [[u8; 64]; 64] = {
        let (mut table, mut at) = ([[0; 64]; 64], 0);
        while at < 64 * 64 {
            let (mut a, mut b) = (at / 64, at % 64);
            while b != 0 {
                (a, b) = (b, a % b);
            }
            table[at / 64][at % 64] = a as u8;
            at += 1;
        }
        table
    };
    if a | b < 64 {
        return SMALL[a as usize][b as usize].into();
    }
    let (mut a, mut b) = (a.max(b), a.min(b));
    if b <= 1 {
        return if b == 0 { a } else { 1 };
    }
    a %= b;
    if b < 64 {
        return SMALL[a as usize][b as usize].into();
    }
    if a == 0 {
        return b;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    b >>= b.trailing_zeros();
    while a != b {
        let zeros = a.wrapping_sub(b).trailing_zeros();
        (a, b) = (a.abs_diff(b) >> zeros, a.min(b));
    }
    a << twos
}

macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $small:expr) => {
        impl $trait<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (&self.0, &other.0)
                    && let Some(result) = $small(*a, *b)
                {
                    return Int(Small(result));
                }
                self.combine(other, |a, b| a.$method(b))
            }
        }
        forward_operator!(Int, $trait, $method, $assign_trait, $assign);
    };
}
operator!(Add, add, AddAssign, add_assign, i64::checked_add);
operator!(Sub, sub, SubAssign, sub_assign, i64::checked_sub);
operator!(Mul, mul, MulAssign, mul_assign, i64::checked_mul);
operator!(Div, div, DivAssign, div_assign, i64::checked_div);
operator!(Rem, rem, RemAssign, rem_assign, i64::checked_rem);
operator!(BitAnd, bitand, BitAndAssign, bitand_assign, |a: i64, b: i64| Some(a & b));
operator!(BitOr, bitor, BitOrAssign, bitor_assign, |a: i64, b: i64| Some(a | b));
operator!(BitXor, bitxor, BitXorAssign, bitxor_assign, |a: i64, b: i64| Some(a ^ b));

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        match &self.0 {
            Small(a) => Int::from_i128(-i128::from(*a)),
            Big(a) => Int::from_big(-&**a),
        }
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Not for &Int {
    type Output = Int;
    fn not(self) -> Int {
        -self - Int::one()
    }
}

impl Not for Int {
    type Output = Int;
    fn not(self) -> Int {
        !&self
    }
}

impl Shl<usize> for &Int {
    type Output = Int;
    #[inline]
    fn shl(self, shift: usize) -> Int {
        match self.0 {
            Small(a) if shift < 64 => Int::from_i128(i128::from(a) << shift),
            _ => Int::from_big(&*self.big() << shift),
        }
    }
}

impl Shl<usize> for Int {
    type Output = Int;
    #[inline]
    fn shl(self, shift: usize) -> Int {
        &self << shift
    }
}

/// Rounds down.
impl Shr<usize> for &Int {
    type Output = Int;
    #[inline]
    fn shr(self, shift: usize) -> Int {
        match &self.0 {
            Small(a) => Int(Small(a >> shift.min(63))),
            Big(a) if shift > a.bit_len() => Int::from(-i64::from(self.is_negative())),
            Big(a) => Int::from_big(&**a >> shift),
        }
    }
}

impl Shr<usize> for Int {
    type Output = Int;
    #[inline]
    fn shr(self, shift: usize) -> Int {
        &self >> shift
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            (Small(_), Big(_)) => 0.cmp(&other.signum()),
            (Big(_), Small(_)) => self.signum().cmp(&0),
            (Big(a), Big(b)) => a.cmp(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Self {
        Self(Small(value))
    }
}

impl Default for Int {
    #[inline]
    fn default() -> Self {
        Self::zero()
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(a) => fmt::Display::fmt(a, f),
            Big(a) => fmt::Display::fmt(a, f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
