//! Products of powers of variables.

use smallvec::SmallVec;
use std::fmt;

/// A product of powers of variables, ordered lexicographically with the highest variable most significant.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(
    /// A word holds a variable above its positive exponent. The words descend, so slices compare as monomials do.
    SmallVec<[u64; 4]>,
);

fn pack(variable: u32, exponent: u32) -> u64 {
    u64::from(variable) << 32 | u64::from(exponent)
}

fn unpack(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

impl Monomial {
    /// The empty product.
    pub fn one() -> Self {
        Self::default()
    }

    /// A power of one variable.
    pub fn power(variable: u32, exponent: u32) -> Self {
        let mut monomial = Self::one();
        monomial.push(variable, exponent);
        monomial
    }

    /// The product of `(variable, exponent)` pairs, in any order.
    pub fn from_powers(powers: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut words: SmallVec<[u64; 4]> = powers.into_iter().filter(|p| p.1 > 0).map(|(v, e)| pack(v, e)).collect();
        words.sort_unstable_by(|a, b| b.cmp(a));
        words.dedup_by(|next, kept| {
            let same = *next >> 32 == *kept >> 32;
            if same {
                *kept = merged(*kept, *next);
            }
            same
        });
        Self(words)
    }

    /// The `(variable, exponent)` pairs, highest variable first.
    #[inline]
    pub fn powers(&self) -> impl DoubleEndedIterator<Item = (u32, u32)> + ExactSizeIterator + Clone + '_ {
        self.0.iter().map(|&word| unpack(word))
    }

    /// Whether this is the empty product.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// The exponent of a variable.
    #[inline]
    pub fn degree(&self, variable: u32) -> u32 {
        self.powers().find(|p| p.0 <= variable).filter(|p| p.0 == variable).map_or(0, |p| p.1)
    }

    /// The sum of the exponents.
    pub fn total_degree(&self) -> u32 {
        self.powers().fold(0, |sum, p| sum.saturating_add(p.1))
    }

    /// The same monomial with another exponent for one variable.
    pub fn with_degree(&self, variable: u32, exponent: u32) -> Self {
        let mut result = Self::one();
        let above = self.0.iter().take_while(|&&word| unpack(word).0 > variable).count();
        result.0.extend_from_slice(&self.0[..above]);
        result.push(variable, exponent);
        let present = self.0.get(above).is_some_and(|&word| unpack(word).0 == variable);
        result.0.extend_from_slice(&self.0[above + usize::from(present)..]);
        result
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Self {
        self.merge(other, merged)
    }

    /// The least common multiple.
    pub fn lcm(&self, other: &Self) -> Self {
        self.merge(other, u64::max)
    }

    #[inline]
    fn merge(&self, other: &Self, shared: impl Fn(u64, u64) -> u64) -> Self {
        let (mut a, mut b, mut words) = (&self.0[..], &other.0[..], SmallVec::new());
        while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
            let (take_a, take_b) = (x >> 32 >= y >> 32, y >> 32 >= x >> 32);
            words.push(if take_a && take_b { shared(x, y) } else { x.max(y) });
            (a, b) = (&a[usize::from(take_a)..], &b[usize::from(take_b)..]);
        }
        words.extend_from_slice(if a.is_empty() { b } else { a });
        Self(words)
    }

    /// The quotient, if `other` divides this.
    pub fn over(&self, other: &Self) -> Option<Self> {
        let (mut quotient, mut divisor) = (Self::one(), other.powers().peekable());
        for (variable, exponent) in self.powers() {
            let removed = divisor.next_if(|p| p.0 == variable).map_or(0, |p| p.1);
            quotient.push(variable, exponent.checked_sub(removed)?);
        }
        divisor.next().is_none().then_some(quotient)
    }

    /// The greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        let mut common = Self::one();
        self.powers().for_each(|(variable, exponent)| common.push(variable, exponent.min(other.degree(variable))));
        common
    }

    /// Appends a variable lower than all those present.
    #[inline]
    pub(crate) fn push(&mut self, variable: u32, exponent: u32) {
        if exponent > 0 {
            self.0.push(pack(variable, exponent));
        }
    }
}

fn merged(a: u64, b: u64) -> u64 {
    pack(unpack(a).0, (a as u32).checked_add(b as u32).expect("an exponent fits 32 bits"))
}

impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl fmt::Debug for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, (variable, exponent)) in self.powers().enumerate() {
            write!(f, "{}x{variable}", if i == 0 { "" } else { "*" })?;
            if exponent > 1 {
                write!(f, "^{exponent}")?;
            }
        }
        if self.is_one() { f.write_str("1") } else { Ok(()) }
    }
}
