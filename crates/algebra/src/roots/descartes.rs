//! Root isolation by bisection under Descartes's rule of signs (Collins and Akritas, SYMSAC 1976).
//!
//! Each interval is mapped to (0, 1), and the sign changes after one more change of variable bound its roots.
//! Those maps have no negative entries, so the coefficients' radii go through them just as their midpoints do
//! (Johnson and Krandick, ISSAC 1997). An interval costs two Taylor shifts, of n^2/2 additions each.

use super::{Bracket, Fixed};
use crate::{Budget, Int, Stop};

/// Isolates the roots of a square-free polynomial with a nonzero constant term. `None` if a sign at a point of
/// bisection is not certain; each `attempt` uses other points, so that none stays on a root.
pub(super) fn isolate(coefficients: Vec<Fixed>, attempt: usize, budget: &Budget) -> Result<Option<Vec<Bracket>>, Stop> {
    if [coefficients.first(), coefficients.last()].iter().any(|end| end.and_then(Fixed::sign).is_none()) {
        return Ok(None);
    }
    let mut brackets = Vec::new();
    for direction in [-1, 1] {
        let mut side = coefficients.clone();
        side.iter_mut().skip(1).step_by(2).for_each(|c| c.middle *= Int::from(direction));
        let Some(exponent) = positive_root_bound(&side) else { continue };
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
        let Some(pieces) = bisect(Piece::new(side, exact), budget)? else { return Ok(None) };
        for (index, depth, positive_start) in pieces {
            let shift = exponent - depth as i64;
            let place = |index: Int| (index * &stretch * Int::from(direction)) << shift.max(0) as usize;
            let (near, far) = (place(index.clone()), place(index + Int::one()));
            let (low, high) = if direction < 0 { (far, near) } else { (near, far) };
            let rising = positive_start == (direction < 0);
            brackets.push(Bracket { low, high, scale: (-shift).max(0) as usize, rising });
        }
        if direction < 0 {
            brackets.reverse();
        }
    }
    Ok(Some(brackets))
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

/// The pieces with one root each, ascending: index, depth, and whether the polynomial is positive at the start.
fn bisect(whole: Piece, budget: &Budget) -> Result<Option<Vec<(Int, usize, bool)>>, Stop> {
    let (mut pending, mut found) = (vec![whole], Vec::new());
    while let Some(mut piece) = pending.pop() {
        let Some(changes) = piece.sign_changes(budget)? else { return Ok(None) };
        if changes == 1 {
            found.push((piece.index, piece.depth, !piece.middles[0].is_negative()));
        } else if changes > 1 {
            piece.halve();
            let (middles, radii) = (taylor_shift(&piece.middles, budget)?, taylor_shift(&piece.radii, budget)?);
            let right = Piece { middles, radii, index: &piece.index + Int::one(), depth: piece.depth };
            pending.extend([right, piece]);
        }
    }
    Ok(Some(found))
}

impl Piece {
    fn new(coefficients: Vec<Fixed>, exact: bool) -> Self {
        let (middles, radii) = coefficients.into_iter().map(|c| (c.middle, c.radius)).unzip();
        let mut piece = Self { middles, radii: if exact { Vec::new() } else { radii }, index: Int::zero(), depth: 0 };
        piece.shorten();
        piece
    }

    /// Becomes its own left half.
    fn halve(&mut self) {
        for list in [&mut self.middles, &mut self.radii] {
            list.iter_mut().rev().enumerate().for_each(|(shift, c)| *c = &*c << shift);
        }
        (self.index, self.depth) = (&self.index << 1, self.depth + 1);
        self.shorten();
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

    /// The number of roots if it is 0 or 1, else something larger. `None` if the sign at an end is not certain.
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
                    // One doubtful sign between opposite ones adds no change.
                    let change = usize::from(sign != previous);
                    changes += if doubtful > change { 2 } else { change };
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
    let read = |slot: &mut [u64]| {
        let negative = slot[width - 1] >> 63 == 1;
        if negative {
            negate(slot);
        }
        Int::from_words(negative, slot)
    };
    Ok(words.chunks_exact_mut(width).map(read).collect())
}

fn negate(words: &mut [u64]) {
    let mut carry = true;
    words.iter_mut().for_each(|word| (*word, carry) = (!*word).overflowing_add(u64::from(carry)));
}
