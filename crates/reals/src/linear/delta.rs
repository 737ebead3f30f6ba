//! Rationals with an infinitesimal part, which turn strict bounds into weak ones.

use harrop_algebra::Rational;

/// `real + delta * δ` for a positive δ that is smaller than every positive rational.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delta {
    pub real: Rational,
    pub delta: Rational,
}

impl Delta {
    #[inline]
    pub fn new(real: Rational, delta: i64) -> Self {
        Self { real, delta: delta.into() }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.delta.is_zero()
    }

    /// Whether it is made of machine words with small denominators.
    #[inline]
    pub fn is_simple(&self) -> bool {
        let simple = |part: &Rational| part.to_small().is_some_and(|(_, denominator)| denominator <= 1 << 10);
        simple(&self.real) && simple(&self.delta)
    }

    /// The value with a number in place of δ.
    pub fn at(&self, small: &Rational) -> Rational {
        &self.real + &self.delta * small
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.real += &other.real;
        self.delta += &other.delta;
    }

    #[inline]
    pub fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    #[inline]
    pub fn times(&self, factor: &Rational) -> Self {
        Self { real: &self.real * factor, delta: &self.delta * factor }
    }

    #[inline]
    pub fn add_scaled(&mut self, other: &Self, factor: &Rational) {
        if factor.is_one() {
            return self.add(other);
        }
        if !other.real.is_zero() {
            self.real += &other.real * factor;
        }
        if !other.delta.is_zero() {
            self.delta += &other.delta * factor;
        }
    }
}
