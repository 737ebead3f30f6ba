//! Factoring in one variable over the integers.
//!
//! Zassenhaus's method (J. Number Theory 1, 1969): factor modulo a prime, lift the factors past Mignotte's bound,
//! and find which products of them are true factors. The degrees seen modulo several primes usually prove a
//! polynomial irreducible before anything is lifted (Musser, J. ACM 25, 1978). The search for products is
//! exponential in the number of modular factors at worst, but rejects most by two coefficients.

use super::hensel::{lift, reduced, symmetric};
use crate::factors::next_subset;
use crate::modular::{Field, Splitting};
use crate::{Budget, Factors, Int, Stop, UPoly};

const PRIMES_COMPARED: usize = 6;

impl UPoly {
    /// The irreducible factors over the integers.
    pub fn factor(&self, budget: &Budget) -> Result<Factors<Self>, Stop> {
        let zeros = self.coefficients.iter().take_while(|c| c.is_zero()).count();
        let mut factors = Vec::new();
        if zeros > 0 {
            factors.push((Self::new(vec![Int::zero(), Int::one()]), zeros as u32));
        }
        let parts = Self::new(self.coefficients[zeros..].to_vec()).square_free(budget)?;
        for (part, exponent) in parts.factors {
            factors.extend(irreducible_factors(part, budget)?.into_iter().map(|factor| (factor, exponent)));
        }
        factors.sort();
        Ok(Factors { constant: parts.constant, factors })
    }
}

/// Factors a normalized square-free polynomial with a nonzero constant term.
fn irreducible_factors(poly: UPoly, budget: &Budget) -> Result<Vec<UPoly>, Stop> {
    if let [c, b, a] = poly.coefficients() {
        let discriminant = b * b - ((a * c) << 2);
        let root = discriminant.isqrt();
        if &root * &root == discriminant {
            return Ok([b + &root, b - &root].map(|low| UPoly::new(vec![low, a << 1]).normalized()).into());
        }
    }
    let degree = poly.degree();
    if degree <= 2 || is_eisenstein(&poly) || is_eisenstein(&poly.reversed()) {
        return Ok(vec![poly]);
    }
    let (mut possible, mut splittings) = (vec![true; degree + 1], Vec::new());
    for field in Field::small() {
        let image = field.image(&poly);
        budget.check()?;
        if image.len() <= degree || !field.is_square_free(&image, budget)? {
            continue;
        }
        let splitting = Splitting::new(field, field.monic(&image), budget)?;
        let mut sums = vec![false; degree + 1];
        sums[0] = true;
        splitting.degrees().for_each(|d| (d..=degree).rev().for_each(|k| sums[k] |= sums[k - d]));
        possible.iter_mut().zip(sums).for_each(|(possible, sum)| *possible &= sum);
        if !possible[1..degree].contains(&true) {
            return Ok(vec![poly]);
        }
        splittings.push(splitting);
        if splittings.len() == PRIMES_COMPARED.min(degree) {
            break;
        }
    }
    let best = splittings.iter().min_by_key(|splitting| splitting.degrees().count()).expect("primes never run out");
    let norm_bits = poly.bits() + degree.ilog2() as usize + 1;
    let (lifted, modulus) = lift(&poly, best.field, &best.factors(budget)?, norm_bits + degree + 16, budget)?;
    let trace_bits = norm_bits + degree.ilog2() as usize + 1;
    Recombination { rest: poly, lifted, modulus, possible, trace_bits }.run(budget)
}

/// Eisenstein's criterion at the small primes, which settles most radicals whatever their degree.
fn is_eisenstein(poly: &UPoly) -> bool {
    let lower = &poly.coefficients[..poly.degree()];
    let holds = |p: u64| lower.iter().all(|c| c.residue(p) == 0) && lower[0].residue(p * p) != 0;
    [2, 3, 5, 7, 11, 13].into_iter().any(holds)
}

struct Recombination {
    /// What is left to factor.
    rest: UPoly,
    /// Its monic factors modulo `modulus`.
    lifted: Vec<UPoly>,
    modulus: Int,
    /// The degrees that a factor can have.
    possible: Vec<bool>,
    /// A bound on the second coefficient of a true factor.
    trace_bits: usize,
}

impl Recombination {
    fn run(mut self, budget: &Budget) -> Result<Vec<UPoly>, Stop> {
        let (mut factors, mut subset) = (Vec::new(), vec![0]);
        let mut traces = self.traces();
        while 2 * subset.len() <= self.lifted.len() {
            budget.check()?;
            if let Some(factor) = self.divide_out(&subset, &traces, budget)? {
                factors.push(factor);
                subset.iter().rev().for_each(|&i| drop(self.lifted.remove(i)));
                traces = self.traces();
                subset = (0..subset.len()).collect();
            } else if !next_subset(&mut subset, self.lifted.len()) {
                subset = (0..=subset.len()).collect();
            }
        }
        factors.push(self.rest);
        Ok(factors)
    }

    /// The second coefficient of each scaled factor as a fraction of the modulus, in units of 2^-62. They add when
    /// factors multiply.
    fn traces(&self) -> Vec<u64> {
        let leading = self.rest.leading_coefficient();
        let trace = |factor: &UPoly| (&factor.coefficients[factor.degree() - 1] * &leading).mod_floor(&self.modulus);
        self.lifted.iter().map(|factor| ((trace(factor) << 62) / &self.modulus).residue(1 << 62)).collect()
    }

    /// If the chosen factors multiply to a true one, takes it from the rest.
    fn divide_out(&mut self, subset: &[usize], traces: &[u64], budget: &Budget) -> Result<Option<UPoly>, Stop> {
        let trace = subset.iter().fold(0u64, |sum, &i| sum.wrapping_add(traces[i] << 2)) as i64;
        let slack = (1 << (self.trace_bits + 65).saturating_sub(self.modulus.bits()).min(63)) + 4 * subset.len() as u64;
        let mut chosen = subset.iter().map(|&i| &self.lifted[i]);
        if trace.unsigned_abs() > slack || !self.possible[chosen.clone().map(UPoly::degree).sum::<usize>()] {
            return Ok(None);
        }
        let (leading, modulus) = (self.rest.leading_coefficient(), &self.modulus);
        let constant =
            chosen.clone().fold(leading.clone(), |c, factor| symmetric(&(c * &factor.coefficients[0]), modulus));
        if constant.is_zero() || (&leading * &self.rest.coefficients[0]).div_exact(&constant).is_none() {
            return Ok(None);
        }
        let times = |product: UPoly, factor| Ok(reduced(&product.try_mul(factor, budget)?, modulus));
        let factor = chosen.try_fold(UPoly::new(vec![leading]), times)?.normalized();
        let Some(quotient) = self.rest.div_exact(&factor, budget)? else { return Ok(None) };
        self.rest = quotient;
        Ok(Some(factor))
    }
}
