//! Factoring over a small prime field.
//!
//! The factors of each degree d are split off together, as a gcd with x^(p^d) - x, and then parted at random
//! (Cantor and Zassenhaus, Math. Comp. 36, 1981). Raising to the p-th power is linear, so it is done by a matrix.
//! For degree n the cost is O(n^3) word operations.

use super::{Field, Random, spend, trim};
use crate::{Budget, Stop};

/// A monic square-free polynomial of degree at least 2, split by the degrees of its irreducible factors.
pub(crate) struct Splitting {
    pub(crate) field: Field,
    /// Row i is x^(p i) modulo the polynomial.
    frobenius: Vec<Vec<u64>>,
    /// Each degree, with the product of the factors of that degree.
    groups: Vec<(usize, Vec<u64>)>,
}

impl Splitting {
    pub(crate) fn new(field: Field, poly: Vec<u64>, budget: &Budget) -> Result<Self, Stop> {
        let (x, size) = ([0, field.one], poly.len() - 1);
        budget.reserve(8 * size * size)?;
        let step = power_modulo(field, &x, field.prime, &poly, budget)?;
        let mut frobenius = vec![vec![field.one]];
        for row in 1..size {
            spend(budget, size * step.len())?;
            frobenius.push(product_modulo(field, &step, &frobenius[row - 1], &poly));
        }
        let mut splitting = Self { field, frobenius, groups: Vec::new() };
        let (mut rest, mut power, mut degree) = (poly, x.to_vec(), 1);
        while 2 * degree < rest.len() {
            power = splitting.raise(&power, budget)?;
            let group = field.gcd(&rest, &field.difference(&power, &x), budget)?;
            if group.len() > 1 {
                rest = field.divide(rest, &group).0;
                splitting.groups.push((degree, group));
            }
            degree += 1;
        }
        if rest.len() > 1 {
            splitting.groups.push((rest.len() - 1, rest));
        }
        Ok(splitting)
    }

    /// The degree of each irreducible factor.
    pub(crate) fn degrees(&self) -> impl Iterator<Item = usize> {
        self.groups.iter().flat_map(|(degree, group)| std::iter::repeat_n(*degree, (group.len() - 1) / degree))
    }

    /// The monic irreducible factors.
    pub(crate) fn factors(&self, budget: &Budget) -> Result<Vec<Vec<u64>>, Stop> {
        let (field, mut random) = (self.field, Random::default());
        let (mut pending, mut factors) = (self.groups.clone(), Vec::new());
        while let Some((degree, group)) = pending.pop() {
            if group.len() == degree + 1 {
                factors.push(group);
                continue;
            }
            // Modulo each factor the trace of a random element is a constant, and a square half of the time.
            let mut conjugate: Vec<u64> = (1..group.len()).map(|_| random.below(field.prime)).collect();
            let mut trace = conjugate.clone();
            for _ in 1..degree {
                conjugate = field.divide(self.raise(&conjugate, budget)?, &group).1;
                field.add_scaled(&mut trace, &conjugate, field.one);
            }
            let character = power_modulo(field, &trace, field.prime / 2, &group, budget)?;
            let part = field.gcd(&group, &field.difference(&character, &[field.one]), budget)?;
            let other = field.divide(group, &part).0;
            pending.extend([part, other].into_iter().filter(|piece| piece.len() > 1).map(|piece| (degree, piece)));
        }
        Ok(factors)
    }

    /// The p-th power.
    fn raise(&self, poly: &[u64], budget: &Budget) -> Result<Vec<u64>, Stop> {
        spend(budget, poly.len() * self.frobenius.len() / 2)?;
        let mut sums = vec![0u64; self.frobenius.len()];
        for (&factor, row) in poly.iter().zip(&self.frobenius) {
            add_unreduced(&mut sums, row, factor);
        }
        Ok(reduce_all(self.field, sums))
    }
}

fn power_modulo(field: Field, base: &[u64], exponent: u64, modulus: &[u64], budget: &Budget) -> Result<Vec<u64>, Stop> {
    let mut power = vec![field.one];
    for bit in (0..=exponent.ilog2()).rev() {
        spend(budget, 2 * power.len() * modulus.len())?;
        power = product_modulo(field, &power, &power, modulus);
        if exponent >> bit & 1 == 1 {
            power = product_modulo(field, base, &power, modulus);
        }
    }
    Ok(power)
}

/// The product modulo a monic polynomial.
fn product_modulo(field: Field, a: &[u64], b: &[u64], modulus: &[u64]) -> Vec<u64> {
    let (mut sums, degree) = (vec![0; a.len() + b.len()], modulus.len() - 1);
    a.iter().enumerate().for_each(|(i, &factor)| add_unreduced(&mut sums[i..], b, factor));
    for top in (degree..sums.len()).rev() {
        let factor = field.neg(field.reduce(sums[top].into()));
        add_unreduced(&mut sums[top - degree..top], modulus, factor);
    }
    sums.truncate(degree);
    reduce_all(field, sums)
}

/// The prime is so small that a word holds a sum of many products, and that these loops use vector instructions.
fn add_unreduced(sums: &mut [u64], row: &[u64], factor: u64) {
    if factor != 0 {
        sums.iter_mut().zip(row).for_each(|(sum, &entry)| *sum += u64::from(factor as u32) * u64::from(entry as u32));
    }
}

fn reduce_all(field: Field, mut sums: Vec<u64>) -> Vec<u64> {
    sums.iter_mut().for_each(|sum| *sum = field.reduce((*sum).into()));
    trim(&mut sums);
    sums
}
