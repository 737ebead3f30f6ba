//! Rational numbers in two words.
//!
//! Sums and products cancel before they multiply (Henrici; Knuth, TAOCP 4.5.1), so every gcd is taken of the
//! smallest numbers possible, and an operation between a long and a short number takes linear time.

use crate::int::gcd_u64;
use crate::{Int, forward_operator};
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

/// A fraction in lowest terms with a positive denominator. Dividing by zero panics. Cloning takes constant time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// `Big` never holds a value that fits `Small`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Arc<(Int, Int)>),
}
use Repr::{Big, Small};

const ONE: NonZeroI64 = NonZeroI64::new(1).unwrap();
const _: () = assert!(size_of::<Rational>() == 16);

impl Rational {
    /// The quotient of two integers. Panics if `denominator` is zero.
    pub fn new(numerator: Int, denominator: Int) -> Self {
        assert!(!denominator.is_zero(), "division by zero");
        let gcd = numerator.gcd(&denominator);
        if gcd.is_one() {
            return Self::from_reduced(numerator, denominator);
        }
        Self::from_reduced(numerator / &gcd, denominator / &gcd)
    }

    /// The quotient of two integers known to be coprime.
    #[inline]
    pub fn from_reduced(numerator: Int, denominator: Int) -> Self {
        let (numerator, denominator) =
            if denominator.is_negative() { (-numerator, -denominator) } else { (numerator, denominator) };
        match (numerator.to_i64(), denominator.to_i64()) {
            (Some(n), Some(d)) => Self(Small(n, NonZeroI64::new(d).expect("division by zero"))),
            _ => Self(Big(Arc::new((numerator, denominator)))),
        }
    }

    /// 0.
    #[inline]
    pub const fn zero() -> Self {
        Self(Small(0, ONE))
    }

    /// 1.
    #[inline]
    pub const fn one() -> Self {
        Self(Small(1, ONE))
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, ONE))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    /// Whether the denominator is 1.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == ONE,
            Big(parts) => parts.1.is_one(),
        }
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i32 {
        match &self.0 {
            Small(n, _) => n.signum() as i32,
            Big(parts) => parts.0.signum(),
        }
    }

    /// The numerator, which carries the sign.
    #[inline]
    pub fn numerator(&self) -> Int {
        match &self.0 {
            Small(n, _) => Int::from(*n),
            Big(parts) => parts.0.clone(),
        }
    }

    /// The denominator.
    #[inline]
    pub fn denominator(&self) -> Int {
        match &self.0 {
            Small(_, d) => Int::from(d.get()),
            Big(parts) => parts.1.clone(),
        }
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(n, ONE) => Some(n),
            _ => None,
        }
    }

    /// The numerator and denominator, if both fit.
    #[inline]
    pub fn to_small(&self) -> Option<(i64, i64)> {
        match self.0 {
            Small(n, d) => Some((n, d.get())),
            Big(_) => None,
        }
    }

    /// The number of bits in the longer of the numerator and the denominator.
    pub fn bits(&self) -> usize {
        self.with_parts(|n, d| n.bits().max(d.bits()))
    }

    /// The absolute value.
    #[inline]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// One over this. Panics on zero.
    #[inline]
    pub fn recip(&self) -> Self {
        Self::from_reduced(self.denominator(), self.numerator())
    }

    /// A power. For an exponent from user input see [`Rational::try_pow`].
    pub fn pow(&self, exponent: u32) -> Self {
        self.with_parts(|n, d| Self::from_reduced(n.pow(exponent), d.pow(exponent)))
    }

    /// The greatest integer not above this.
    pub fn floor(&self) -> Int {
        self.with_parts(Int::div_floor)
    }

    /// The least integer not below this.
    pub fn ceil(&self) -> Int {
        -(-self).floor()
    }

    /// The integer part.
    pub fn trunc(&self) -> Int {
        self.with_parts(|n, d| n / d)
    }

    /// The nearest integer, halves going away from zero.
    pub fn round(&self) -> Int {
        self.with_parts(|n, d| ((n << 1) + d * Int::from(i64::from(n.signum()))) / (d << 1))
    }

    #[inline]
    pub(crate) fn with_parts<T>(&self, read: impl FnOnce(&Int, &Int) -> T) -> T {
        let small;
        let (numerator, denominator) = match &self.0 {
            Small(n, d) => {
                small = (Int::from(*n), Int::from(d.get()));
                &small
            }
            Big(parts) => &**parts,
        };
        read(numerator, denominator)
    }

    /// From coprime parts with a positive denominator.
    #[inline]
    fn from_wide(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(n), Some(d)) => Self(Small(n, d)),
            _ => Self::from_overflow(numerator, denominator),
        }
    }

    #[inline(never)]
    fn from_overflow(numerator: i128, denominator: i128) -> Self {
        Self(Big(Arc::new((Int::from_i128(numerator), Int::from_i128(denominator)))))
    }

    fn sum(&self, other: &Self, subtract: bool) -> Self {
        if let (Some((a, b)), Some((c, d))) = (self.to_small(), other.to_small()) {
            return small_sum(a.into(), b, if subtract { -i128::from(c) } else { c.into() }, d);
        }
        if other.is_zero() {
            return self.clone();
        }
        self.with_parts(|a, b| other.with_parts(|c, d| big_sum(a, b, c, d, subtract)))
    }

    fn product(&self, other: &Self) -> Self {
        if let (Some((a, b)), Some((c, d))) = (self.to_small(), other.to_small()) {
            let ((a, d), (c, b)) = (small_cancel(a, d), small_cancel(c, b));
            return Self::from_wide(i128::from(a) * i128::from(c), i128::from(b) * i128::from(d));
        }
        self.with_parts(|a, b| other.with_parts(|c, d| big_product(a, b, c, d)))
    }
}

#[inline]
fn small_sum(a: i128, b: i64, c: i128, d: i64) -> Rational {
    let gcd = gcd_u64(b as u64, d as u64) as i64;
    if gcd == 1 {
        return Rational::from_wide(a * i128::from(d) + c * i128::from(b), i128::from(b) * i128::from(d));
    }
    let b_part = i128::from(b / gcd);
    let total = a * i128::from(d / gcd) + c * b_part;
    if let Ok(total) = i64::try_from(total) {
        let common = gcd_u64(total.unsigned_abs(), gcd as u64) as i64;
        let (total, d) = if common == 1 { (total, d) } else { (total / common, d / common) };
        return Rational::from_wide(total.into(), b_part * i128::from(d));
    }
    let common = gcd_u64((total.unsigned_abs() % gcd as u128) as u64, gcd as u64) as i64;
    Rational::from_wide(total / i128::from(common), b_part * i128::from(d / common))
}

#[inline]
fn small_cancel(numerator: i64, denominator: i64) -> (i64, i64) {
    match gcd_u64(numerator.unsigned_abs(), denominator as u64) as i64 {
        1 => (numerator, denominator),
        gcd => (numerator / gcd, denominator / gcd),
    }
}

fn times(a: &Int, b: &Int) -> Int {
    match (a.is_one(), b.is_one()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a * b,
    }
}

fn over(a: &Int, divisor: &Int) -> Int {
    if divisor.is_one() { a.clone() } else { a / divisor }
}

#[inline(never)]
fn big_sum(a: &Int, b: &Int, c: &Int, d: &Int, subtract: bool) -> Rational {
    let combine = |x: &Int, y: &Int| if subtract { x - y } else { x + y };
    if b == d {
        return Rational::new(combine(a, c), b.clone());
    }
    let gcd = b.gcd(d);
    let b_part = over(b, &gcd);
    let total = combine(&times(a, &over(d, &gcd)), &times(c, &b_part));
    let common = total.gcd(&gcd);
    let denominator = if common.is_one() && gcd == *d { b.clone() } else { times(&b_part, &over(d, &common)) };
    Rational::from_reduced(over(&total, &common), denominator)
}

#[inline(never)]
fn big_product(a: &Int, b: &Int, c: &Int, d: &Int) -> Rational {
    if a.is_zero() || c.is_zero() {
        return Rational::zero();
    }
    let (left, right) = (a.gcd(d), c.gcd(b));
    Rational::from_reduced(times(&over(a, &left), &over(c, &right)), times(&over(b, &right), &over(d, &left)))
}

macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $integers:expr, $general:expr) => {
        impl $trait<&Rational> for &Rational {
            type Output = Rational;
            #[inline]
            fn $method(self, other: &Rational) -> Rational {
                if let (Small(a, ONE), Small(b, ONE)) = (&self.0, &other.0)
                    && let Some(result) = $integers(*a, *b)
                {
                    return Rational(Small(result, ONE));
                }
                $general(self, other)
            }
        }
        forward_operator!(Rational, $trait, $method, $assign_trait, $assign);
    };
}
operator!(Add, add, AddAssign, add_assign, i64::checked_add, |a, b| Rational::sum(a, b, false));
operator!(Sub, sub, SubAssign, sub_assign, i64::checked_sub, |a, b| Rational::sum(a, b, true));
operator!(Mul, mul, MulAssign, mul_assign, i64::checked_mul, Rational::product);

impl Div<&Rational> for &Rational {
    type Output = Rational;
    #[inline]
    fn div(self, other: &Rational) -> Rational {
        self.product(&other.recip())
    }
}
forward_operator!(Rational, Div, div, DivAssign, div_assign);

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match self.0 {
            Small(n, d) if n != i64::MIN => Rational(Small(-n, d)),
            _ => Rational::from_reduced(-self.numerator(), self.denominator()),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.to_small(), other.to_small()) {
            (Some((a, b)), Some((c, d))) => (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))),
            _ => self.with_parts(|a, b| other.with_parts(|c, d| big_compare(a, b, c, d))),
        }
    }
}

#[inline(never)]
fn big_compare(a: &Int, b: &Int, c: &Int, d: &Int) -> Ordering {
    if a.signum() != c.signum() || b == d {
        return a.cmp(c);
    }
    let (left, right) = (a.bits() + d.bits(), c.bits() + b.bits());
    match (left.abs_diff(right) > 1, a.is_negative()) {
        (true, false) => left.cmp(&right),
        (true, true) => right.cmp(&left),
        (false, _) => (&*a.big() * &*d.big()).cmp(&(&*c.big() * &*b.big())),
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self(Small(value, ONE))
    }
}

impl From<Int> for Rational {
    #[inline]
    fn from(value: Int) -> Self {
        Self::from_reduced(value, Int::one())
    }
}

impl Default for Rational {
    #[inline]
    fn default() -> Self {
        Self::zero()
    }
}

/// Writes `3` or `-1/3`.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_parts(|n, d| if d.is_one() { write!(f, "{n}") } else { write!(f, "{n}/{d}") })
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
