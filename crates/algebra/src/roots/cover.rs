//! Real roots in floating point, with proof.
//!
//! Between the roots of its derivative a polynomial is monotone (Rolle), so intervals that cover those roots give
//! intervals that cover its own: a simple root wherever the sign changes across a monotone stretch, and a cluster
//! of unknown content wherever the value at a critical point cannot be told from zero. Newton's iteration finds a
//! root and two certain signs enclose it. Degree n takes O(n^3) operations.

use super::{Ball, Bracket};
use smallvec::SmallVec;

/// Beyond this degree floats seldom have the precision.
const HIGHEST_DEGREE: usize = 24;
const NEWTON_STEPS: usize = 80;

/// An open interval that may hold roots. The polynomial is not zero at its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// Whether it is known to hold one root, which is simple.
    pub(crate) simple: bool,
    /// Whether the polynomial is positive at `high`.
    pub(crate) rising: bool,
}

pub(crate) type Patches = SmallVec<[Patch; 6]>;

impl Patch {
    /// The exact form of a simple patch.
    pub(crate) fn bracket(&self) -> Option<Bracket> {
        self.simple.then(|| Bracket::from_floats(self.low, self.high, self.rising))
    }
}

/// Disjoint ascending patches that hold every real root, or `None` if the precision does not suffice.
pub(crate) fn cover(coefficients: &[Ball]) -> Option<Patches> {
    let (leading, rest) = coefficients.split_last()?;
    leading.sign()?;
    if rest.len() > HIGHEST_DEGREE || !coefficients.iter().all(|c| c.middle.abs() + c.radius < 1e290) {
        return None;
    }
    // Fujiwara's bound, from exponents. It holds for the derivatives too (Gauss and Lucas).
    let exponent = |size: f64| (size.to_bits() >> 52) as i32;
    let least = exponent(leading.middle.abs() - leading.radius);
    let ratios = rest.iter().rev().zip(1..).map(|(c, k)| (exponent(c.middle.abs() + c.radius) + 2 - least) / k + 1);
    let bound = ratios.fold(-64, i32::max) + 1;
    if least == 0 || bound > 900 {
        return None;
    }
    cover_within(coefficients, f64::from_bits(((1023 + bound) as u64) << 52))
}

fn cover_within(poly: &[Ball], bound: f64) -> Option<Patches> {
    let (degree, mut patches) = (poly.len() - 1, Patches::new());
    if degree == 0 {
        return Some(patches);
    }
    let derivative: SmallVec<[Ball; 8]> = Ball::derivative(poly).collect();
    let critical = cover_within(&derivative, bound)?;
    let last_sign = poly[degree].sign()?;
    // The polynomial has `sign` at `left`, and is monotone from there to the next critical patch.
    let (mut left, mut sign) = (-bound, if degree % 2 == 0 { last_sign } else { -last_sign });
    for (i, patch) in critical.iter().enumerate() {
        let steady = Ball::spanning(patch.low, patch.high).evaluate(poly).sign();
        let ((low, low_sign), (high, high_sign)) = match steady {
            Some(sign) => ((patch.low, sign), (patch.high, sign)),
            None => {
                let step = (patch.high - patch.low).max(patch.low.abs() * 1e-10).max(bound * 1e-30);
                let right = critical.get(i + 1).map_or(bound, |next| next.low);
                (step_out(poly, patch.low, -step, left)?, step_out(poly, patch.high, step, right)?)
            }
        };
        if low_sign != sign {
            patches.push(simple_root(poly, left, low, low_sign));
        }
        if steady.is_none() {
            patches.push(Patch { low, high, simple: false, rising: high_sign > 0 });
        }
        (left, sign) = (high, high_sign);
    }
    if sign != last_sign {
        patches.push(simple_root(poly, left, bound, last_sign));
    }
    Some(patches)
}

/// A point of certain sign, in growing steps from `start` and short of `limit`.
fn step_out(poly: &[Ball], start: f64, mut step: f64, limit: f64) -> Option<(f64, i32)> {
    loop {
        let point = start + step;
        if !(if step < 0.0 { point > limit } else { point < limit }) {
            return None;
        }
        if let Some(sign) = Ball::exact(point).evaluate(poly).sign() {
            return Some((point, sign));
        }
        step *= 4.0;
    }
}

/// Narrows the root of a polynomial that is monotone from `left` to `right`, where it has `right_sign`.
fn simple_root(poly: &[Ball], left: f64, right: f64, right_sign: i32) -> Patch {
    let (mut below, mut above) = (left, right);
    let (mut x, mut slope) = (0.5 * (left + right), 0.0);
    for _ in 0..NEWTON_STEPS {
        let (mut value, mut size) = (0.0, 0.0);
        slope = 0.0;
        for c in poly.iter().rev() {
            (slope, value, size) = (slope * x + value, value * x + c.middle, size * x.abs() + c.middle.abs());
        }
        if value.abs() <= 2.0 * f64::EPSILON * size {
            break;
        }
        *(if (value > 0.0) == (right_sign > 0) { &mut above } else { &mut below }) = x;
        let next = x - value / slope;
        x = if below < next && next < above { next } else { 0.5 * (below + above) };
    }
    let value = Ball::exact(x).evaluate(poly);
    let step = (1.5 * (value.middle.abs() + value.radius) / slope.abs()).max(x.abs() * 2.0 * f64::EPSILON).max(1e-140);
    let end = |step, limit, sign| step_out(poly, x, step, limit).filter(|end| end.1 == sign).map_or(limit, |end| end.0);
    let (low, high) = (end(-step, left, -right_sign), end(step, right, right_sign));
    Patch { low, high, simple: true, rising: right_sign > 0 }
}
