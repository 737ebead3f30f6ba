//! Multiplication and exact division.
//!
//! Where the box of possible exponents has fewer than 2^64 points, a monomial is packed into its index in the box
//! (Kronecker's substitution), so that monomials multiply by one addition. Products accumulate in an array if the
//! box is small and in a hash table if not. Both operations take one step for each pair of terms.

use super::{Monomial, Poly, Term};
use crate::sums::Sums;
use crate::{Budget, Int, Stop, unlimited};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BinaryHeap;
use std::hash::Hash;
use std::ops::Mul;

/// Below this many pairs of terms, packing costs more than it saves.
const FEW_PAIRS: usize = 12;
/// An array is used when it has at most this many slots for each pair of terms.
const SLOTS_PER_PAIR: usize = 3;
const MOST_WORDS: usize = 1 << 22;

impl Poly {
    /// The highest degree that [`Poly::try_mul`] and [`Poly::try_pow`] produce. Past it they report
    /// [`Stop::Memory`], as the algorithms that follow hold a coefficient for every power.
    pub const MAX_DEGREE: u32 = 1 << 22;

    /// The product, unless the budget runs out first.
    pub fn try_mul(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        if self.total_degree().saturating_add(other.total_degree()) > Self::MAX_DEGREE {
            return Err(Stop::Memory);
        }
        self.product(other, budget)
    }

    pub(crate) fn product(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        match (self.is_one(), other.is_one()) {
            (true, _) => Ok(other.clone()),
            (_, true) => Ok(self.clone()),
            _ => Self::sum_of_products(&[(self, other)], budget),
        }
    }

    /// The sum of the products of the pairs, without forming the products one by one.
    pub(crate) fn sum_of_products(pairs: &[(&Self, &Self)], budget: &Budget) -> Result<Self, Stop> {
        let nonzero = pairs.iter().filter(|(a, b)| !a.is_zero() && !b.is_zero());
        let pairs: SmallVec<[_; 4]> = nonzero.map(|&(a, b)| if a.len() <= b.len() { (a, b) } else { (b, a) }).collect();
        let (mut steps, mut rows, mut bits) = (0, 0, (0, 0));
        for (short, long) in &pairs {
            (steps, rows) = (steps + short.len() * long.len(), rows + short.len());
            bits = std::cmp::max_by_key(bits, (short.bits(), long.bits()), |bits| bits.0 + bits.1);
            budget.reserve(long.len().saturating_mul((bits.0 + bits.1) / 8))?;
        }
        budget.spend_arithmetic(steps, bits.0 + bits.1)?;
        if rows <= 2 || steps <= FEW_PAIRS {
            let mut terms = Vec::with_capacity(steps);
            for (short, long) in &pairs {
                for (a, b) in short.terms.iter().flat_map(|a| long.terms.iter().map(move |b| (a, b))) {
                    terms.push((a.0.times(&b.0), a.1.try_mul(&b.1, budget)?));
                }
            }
            return Ok(if rows == 1 { Self::from_sorted(terms) } else { Self::from_terms(terms) });
        }
        let degrees = pairs.iter().fold(Monomial::one(), |degrees, (a, b)| degrees.lcm(&a.hull().times(&b.hull())));
        let terms = match Packing::new(&degrees) {
            None => {
                let pairs: Vec<_> = pairs.iter().map(|(a, b)| (a.terms.to_vec(), b.terms.to_vec())).collect();
                hashed_sums(&pairs, bits, Monomial::times, budget)?
            }
            Some(packing) => packing.sum_of_products(&pairs, steps, bits, budget)?,
        };
        Ok(Self::from_sorted(terms))
    }

    /// The least monomial that every term divides.
    pub(crate) fn hull(&self) -> Monomial {
        let mut hull = Monomial::one();
        self.degrees().into_iter().rev().for_each(|(variable, degree)| hull.push(variable, degree));
        hull
    }

    /// A power. For an exponent from user input see [`Poly::try_pow`].
    pub fn pow(&self, exponent: u32) -> Self {
        unlimited(|budget| self.power(exponent, budget))
    }

    /// A power, refused at once if it cannot fit in memory.
    pub fn try_pow(&self, exponent: u32, budget: &Budget) -> Result<Self, Stop> {
        if self.total_degree().saturating_mul(exponent) > Self::MAX_DEGREE {
            return Err(Stop::Memory);
        }
        if self.len() > 1 {
            // The powers of a binomial are the smallest.
            budget.reserve((exponent as usize).pow(2) / 16)?;
        }
        self.power(exponent, budget)
    }

    fn power(&self, exponent: u32, budget: &Budget) -> Result<Self, Stop> {
        match self.terms() {
            _ if exponent == 0 => Ok(Self::one()),
            [] => Ok(Self::zero()),
            [(monomial, coefficient)] => {
                let powers = monomial.powers().map(|(v, e)| (v, e.checked_mul(exponent).expect("an exponent fits")));
                Ok(Self::term(Monomial::from_powers(powers), coefficient.try_pow(exponent.into(), budget)?))
            }
            // For sparse polynomials this takes fewer steps than squaring does (Fateman, 1974).
            _ => (1..exponent).try_fold(self.clone(), |power, _| power.product(self, budget)),
        }
    }

    /// The quotient, if `divisor` is not zero and divides this over the integers.
    pub fn div_exact(&self, divisor: &Self, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (Some(first), Some(last)) = (divisor.terms.first(), divisor.terms.last()) else { return Ok(None) };
        if self.is_zero() || divisor.is_one() {
            return Ok(Some(self.clone()));
        }
        if divisor.len() == 1 {
            let terms: Option<Vec<_>> = self.terms.iter().map(|term| term_quotient(term, first)).collect();
            return Ok(terms.map(Self::from_sorted));
        }
        if term_quotient(&self.terms[0], first).and(term_quotient(&self.terms[self.len() - 1], last)).is_none() {
            return Ok(None);
        }
        let degrees = self.hull();
        let Some(room) = degrees.over(&divisor.hull()) else { return Ok(None) };
        // A quotient term within `room` keeps every product inside the box, so that packed sums never carry.
        let fitting = |monomial: Monomial| room.over(&monomial).map(|_| monomial);
        let terms = match Packing::new(&degrees) {
            Some(packing) => {
                let divisor = packing.pack(divisor);
                let over = |a: &u64, b: &u64| {
                    let key = a.checked_sub(*b)?;
                    Some((key, fitting(packing.unpack(key))?))
                };
                divide(packing.pack(self), &divisor, |a, b| a + b, over, budget)?
            }
            None => {
                let over = |a: &Monomial, b: &Monomial| fitting(a.over(b)?).map(|key| (key.clone(), key));
                divide(self.terms.to_vec(), divisor.terms(), Monomial::times, over, budget)?
            }
        };
        Ok(terms.map(Self::from_sorted))
    }

    /// The quotient by a known divisor.
    pub(crate) fn quotient(&self, divisor: &Self, budget: &Budget) -> Result<Self, Stop> {
        Ok(self.div_exact(divisor, budget)?.expect("the division is exact"))
    }
}

impl Mul<&Poly> for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        unlimited(|budget| self.product(other, budget))
    }
}

fn term_quotient(a: &Term, b: &Term) -> Option<Term> {
    Some((a.0.over(&b.0)?, a.1.div_exact(&b.1)?))
}

/// Numbers the monomials that divide a given one, in their order.
pub(super) struct Packing {
    /// Each variable with its place value, highest first.
    places: Vec<(u32, u64)>,
    size: u64,
}

impl Packing {
    pub(super) fn new(degrees: &Monomial) -> Option<Self> {
        let (mut places, mut size) = (Vec::new(), 1u64);
        for (variable, degree) in degrees.powers().rev() {
            places.push((variable, size));
            size = size.checked_mul(u64::from(degree) + 1)?;
        }
        places.reverse();
        Some(Self { places, size })
    }

    fn pack(&self, poly: &Poly) -> Vec<(u64, Int)> {
        let key = |monomial: &Monomial| {
            let mut places = self.places.iter();
            let mut place = |variable| places.find(|place| place.0 == variable).map_or(0, |place| place.1);
            monomial.powers().map(|(variable, exponent)| place(variable) * u64::from(exponent)).sum()
        };
        poly.terms.iter().map(|term| (key(&term.0), term.1.clone())).collect()
    }

    pub(super) fn unpack(&self, mut key: u64) -> Monomial {
        let mut monomial = Monomial::one();
        for &(variable, place) in &self.places {
            if key >= place {
                monomial.push(variable, (key / place) as u32);
                key %= place;
            }
        }
        monomial
    }

    fn sum_of_products(
        &self,
        pairs: &[(&Poly, &Poly)],
        steps: usize,
        bits: (usize, usize),
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let pairs: Vec<_> = pairs.iter().map(|(short, long)| (self.pack(short), self.pack(long))).collect();
        if self.size > (MOST_WORDS / Sums::width(bits)).min(SLOTS_PER_PAIR * steps) as u64 {
            let sums = hashed_sums(&pairs, bits, |a, b| a + b, budget)?;
            return Ok(sums.into_iter().map(|(key, sum)| (self.unpack(key), sum)).collect());
        }
        let mut sums = Sums::new(self.size as usize, bits);
        for (short, long) in &pairs {
            for (offset, a) in short {
                budget.spend(0)?;
                long.iter().for_each(|(key, b)| sums.add((offset + key) as usize, a, b));
            }
        }
        let nonzero = (0..self.size).rev().map(|key| (key, sums.take(key as usize))).filter(|sum| !sum.1.is_zero());
        Ok(nonzero.map(|(key, sum)| (self.unpack(key), sum)).collect())
    }
}

/// Terms whose monomials are represented by `K`.
type Keyed<K> = Vec<(K, Int)>;

fn hashed_sums<K: Hash + Ord>(
    pairs: &[(Keyed<K>, Keyed<K>)],
    bits: (usize, usize),
    times: impl Fn(&K, &K) -> K,
    budget: &Budget,
) -> Result<Keyed<K>, Stop> {
    let mut slots: FxHashMap<K, usize> = FxHashMap::with_capacity_and_hasher(2 * pairs[0].1.len(), Default::default());
    let mut sums = Sums::new(0, bits);
    for (a, long) in pairs.iter().flat_map(|(short, long)| short.iter().map(move |a| (a, long))) {
        budget.spend(0)?;
        if slots.len() + long.len() > slots.capacity() {
            budget.reserve(3 * slots.capacity() * size_of::<(K, usize)>())?;
        }
        for b in long {
            let slot = *slots.entry(times(&a.0, &b.0)).or_insert_with(|| sums.push());
            sums.add(slot, &a.1, &b.1);
        }
    }
    budget.reserve(3 * slots.len() * size_of::<Term>())?;
    let all = slots.into_iter().map(|(key, slot)| (key, sums.take(slot)));
    let mut terms: Vec<_> = all.filter(|term| !term.1.is_zero()).collect();
    terms.sort_unstable_by(|a, b| b.0.cmp(&a.0));
    Ok(terms)
}

/// Long division. `over` gives a quotient of keys both as a key and as a monomial.
fn divide<K: Hash + Ord + Clone>(
    dividend: Keyed<K>,
    divisor: &[(K, Int)],
    times: impl Fn(&K, &K) -> K,
    over: impl Fn(&K, &K) -> Option<(K, Monomial)>,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let (keys, values): (Vec<K>, Vec<Int>) = dividend.into_iter().unzip();
    let bits = values.iter().map(Int::bits).max().unwrap_or(0);
    let mut remainder = Sums::starting(&values, bits);
    let mut slots: FxHashMap<K, usize> = keys.iter().cloned().zip(0..).collect();
    // The dividend's keys are in order already, so only the new ones go through a heap.
    let (mut given, mut added) = (keys.into_iter().zip(0..).peekable(), BinaryHeap::new());
    let mut quotient = Vec::new();
    while let Some((key, slot)) = given.next_if(|next| Some(next) > added.peek()).or_else(|| added.pop()) {
        let leading = remainder.take(slot);
        if leading.is_zero() {
            continue;
        }
        budget.spend_arithmetic(divisor.len() + 8, leading.bits())?;
        let (Some((shift, monomial)), Some(factor)) = (over(&key, &divisor[0].0), leading.div_exact(&divisor[0].1))
        else {
            return Ok(None);
        };
        let negated = -&factor;
        for (key, coefficient) in &divisor[1..] {
            let slot = *slots.entry(times(key, &shift)).or_insert_with_key(|key| {
                let slot = remainder.push();
                added.push((key.clone(), slot));
                slot
            });
            remainder.add(slot, &negated, coefficient);
        }
        quotient.push((monomial, factor));
    }
    Ok(Some(quotient))
}
