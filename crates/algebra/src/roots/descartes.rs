//! Root isolation by bisection under Descartes's rule of signs (Collins and Akritas, SYMSAC 1976).
//!
//! Each interval is mapped to (0, 1), and the sign changes after one more change of variable bound its roots.
//! Those maps have no negative entries, so the coefficients' radii go through them just as their midpoints do
//! (Johnson and Krandick, ISSAC 1997). An interval costs two Taylor shifts, of n^2/2 additions each.

use super::{Bracket, Fixed};
use crate::sums::{negate, read_signed};
use crate::{Budget, Int, Stop};

/// Isolates the simple roots of a polynomial with a nonzero constant term. `is_multiple` tells whether an interval
/// holds a root of a given multiplicity. `None` if a sign at a point of bisection is not certain; each `attempt`
/// uses other points, so that none stays on a root.
pub(super) fn isolate(
    coefficients: Vec<Fixed>,
    is_multiple: impl Fn(&Bracket, usize) -> bool,
    attempt: usize,
    budget: &Budget,
) -> Result<Option<Vec<Bracket>>, Stop> {
    if [coefficients.first(), coefficients.last()].iter().any(|end| end.and_then(Fixed::sign).is_none()) {
        return Ok(None);
    }
    let mut brackets = Vec::new();
    for direction in [-1, 1] {
        let mut side = coefficients.clone();
        side.iter_mut().skip(1).step_by(2).for_each(|c| c.middle *= Int::from(direction));
        let Some(exponent) = positive_root_bound(&side) else { continue };
        if let Some(rising) = single_change(&side) {
            let far = Int::from(direction) << exponent.max(0) as usize;
            let (low, high) = (far.clone().min(Int::zero()), far.max(Int::zero()));
            brackets.push(Bracket { low, high, scale: (-exponent).max(0) as usize, rising: rising == (direction > 0) });
            continue;
        }
        // The search runs over (0, stretch * 2^exponent).
        let exact = side.iter().all(|c| c.radius.is_zero());
        let extra = if exact && attempt == 0 { 0 } else { 3 + 2 * attempt };
        let stretch = (Int::one() << extra) | Int::one();
        let exponent = exponent - extra as i64;
        let (degree, mut power) = (side.len() - 1, Int::one());
        budget.reserve(degree.saturating_mul(degree * (exponent.unsigned_abs() as usize + 1) / 8))?;
        for (k, c) in side.iter_mut().enumerate() {
            let shift = exponent.unsigned_abs() as usize * if exponent < 0 { degree - k } else { k };
            *c = Fixed { middle: (&c.middle * &power) << shift, radius: (&c.radius * &power) << shift };
            power.mul_in_place(&stretch);
        }
        let mut pending = vec![Piece::new(side, exact)];
        while let Some(piece) = pending.pop() {
            let Some(changes) = piece.sign_changes(budget)? else { return Ok(None) };
            let shift = exponent - piece.depth as i64;
            let place = |index: &Int| (index * &stretch * Int::from(direction)) << shift.max(0) as usize;
            let (near, far) = (place(&piece.index), place(&(&piece.index + Int::one())));
            let (low, high) = if direction < 0 { (far, near) } else { (near, far) };
            let rising = piece.middles[0].is_negative() == (direction > 0);
            let bracket = Bracket { low, high, scale: (-shift).max(0) as usize, rising };
            if changes == 1 {
                brackets.push(bracket);
            } else if changes > 1 && !is_multiple(&bracket, changes) {
                pending.extend(piece.halves(budget)?);
            }
        }
        if direction < 0 {
            brackets.reverse();
        }
    }
    Ok(Some(brackets))
}

/// If the signs change exactly once, so that there is one positive root, whether they end positive.
fn single_change(coefficients: &[Fixed]) -> Option<bool> {
    let present = coefficients.iter().filter(|c| !(c.middle.is_zero() && c.radius.is_zero()));
    let mut signs: Vec<_> = present.map(Fixed::sign).collect::<Option<_>>()?;
    signs.dedup();
    (signs.len() == 2).then(|| signs[1] > 0)
}

/// An e such that the positive roots are below `2^e` (Kioustelidis, 1986), or `None` if there are none.
fn positive_root_bound(coefficients: &[Fixed]) -> Option<i64> {
    let (leading, rest) = coefficients.split_last()?;
    let least = (leading.middle.abs() - &leading.radius).bits() as i64 - 1;
    let opposed = rest.iter().rev().zip(1..).filter_map(|(c, k): (&Fixed, i64)| {
        let worst = if leading.middle.is_negative() { c.high() } else { -c.low() };
        (worst.signum() > 0).then(|| (worst.bits() as i64 - least + k - 1).div_euclid(k) + 1)
    });
    opposed.max()
}

/// The polynomial on the interval from `index / 2^depth` to the next such point, mapped to (0, 1).
struct Piece {
    middles: Vec<Int>,
    /// Empty if the coefficients are exact.
    radii: Vec<Int>,
    index: Int,
    depth: usize,
}

impl Piece {
    fn new(coefficients: Vec<Fixed>, exact: bool) -> Self {
        let (middles, radii) = coefficients.into_iter().map(|c| (c.middle, c.radius)).unzip();
        let mut piece = Self { middles, radii: if exact { Vec::new() } else { radii }, index: Int::zero(), depth: 0 };
        piece.shorten();
        piece
    }

    /// The right half and the left half.
    fn halves(mut self, budget: &Budget) -> Result<[Self; 2], Stop> {
        for list in [&mut self.middles, &mut self.radii] {
            list.iter_mut().rev().enumerate().for_each(|(shift, c)| *c = &*c << shift);
        }
        (self.index, self.depth) = (&self.index << 1, self.depth + 1);
        self.shorten();
        let (middles, radii) = (taylor_shift(&self.middles, budget)?, taylor_shift(&self.radii, budget)?);
        Ok([Self { middles, radii, index: &self.index + Int::one(), depth: self.depth }, self])
    }

    /// Drops low bits that are zero in all coefficients, or that lie far below the error of the constant term.
    fn shorten(&mut self) {
        let spare = match self.radii.first() {
            Some(radius) => radius.bits().saturating_sub(32 + self.radii.len()),
            None => self.middles.iter().filter(|c| !c.is_zero()).map(Int::trailing_zeros).min().unwrap_or(0),
        };
        if spare > 0 {
            self.middles.iter_mut().for_each(|c| *c = &*c >> spare);
            self.radii.iter_mut().for_each(|c| *c = (&*c >> spare) + Int::from(2));
        }
    }

    /// A bound on the number of roots, with multiplicity, of the same parity. `None` if the sign at an end is not
    /// certain.
    fn sign_changes(&self, budget: &Budget) -> Result<Option<usize>, Stop> {
        let transform = |list: &[Int]| taylor_shift(&list.iter().rev().cloned().collect::<Vec<_>>(), budget);
        let radii = transform(&self.radii)?.into_iter().chain(std::iter::repeat(Int::zero()));
        let values = transform(&self.middles)?.into_iter().zip(radii);
        let signs: Vec<_> = values.map(|(middle, radius)| Fixed { middle, radius }.sign()).collect();
        let (Some(mut previous), Some(_)) = (signs[0], signs[signs.len() - 1]) else { return Ok(None) };
        let (mut changes, mut doubtful) = (0, 0);
        for sign in signs {
            match sign {
                None => doubtful += usize::from(!self.radii.is_empty()),
                Some(sign) => {
                    changes += doubtful + (doubtful + usize::from(sign != previous)) % 2;
                    (previous, doubtful) = (sign, 0);
                }
            }
        }
        Ok(Some(changes))
    }
}

/// The polynomial at `x + 1`. The additions run over one array of equally long two's-complement numbers.
fn taylor_shift(coefficients: &[Int], budget: &Budget) -> Result<Vec<Int>, Stop> {
    let count = coefficients.len();
    let bits = coefficients.iter().map(Int::bits).max().unwrap_or(0);
    let width = (bits + count + 1).div_ceil(64);
    budget.reserve(16 * count * width)?;
    let mut words = vec![0; count * width];
    for (slot, coefficient) in words.chunks_exact_mut(width).zip(coefficients) {
        coefficient.with_words(|magnitude| slot[..magnitude.len()].copy_from_slice(magnitude));
        if coefficient.is_negative() {
            negate(slot);
        }
    }
    for first in 1..count {
        budget.spend(1 + ((count - first) * width / 1024) as u64)?;
        let mut slots = words[(first - 1) * width..].chunks_exact_mut(width).rev();
        let Some(mut higher) = slots.next() else { break };
        for slot in slots {
            let mut carry = false;
            slot.iter_mut().zip(&*higher).for_each(|(word, &other)| (*word, carry) = word.carrying_add(other, carry));
            higher = slot;
        }
    }
    Ok(words.chunks_exact_mut(width).map(read_signed).collect())
}
