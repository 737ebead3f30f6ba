//! The result of factoring.

use crate::Int;

/// A polynomial as a constant times a product of powers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factors<P> {
    /// The content, with the sign of the leading coefficient. It is 0 for the zero polynomial.
    pub constant: Int,
    /// Normalized, pairwise coprime polynomials that are not constant, sorted, each with its exponent.
    pub factors: Vec<(P, u32)>,
}

impl<P: Ord> Factors<P> {
    pub(crate) fn new(content: Int, leading_sign: i32, mut factors: Vec<(P, u32)>) -> Self {
        factors.sort();
        Self { constant: if leading_sign < 0 { -content } else { content }, factors }
    }
}

/// Steps `subset`, an ascending choice from `0..count`, to the next of its size. False if it was the last.
pub(crate) fn next_subset(subset: &mut [usize], count: usize) -> bool {
    let size = subset.len();
    let Some(place) = (0..size).rfind(|&i| subset[i] + size - i < count) else { return false };
    let first = subset[place] + 1;
    subset[place..].iter_mut().zip(first..).for_each(|(slot, value)| *slot = value);
    true
}
