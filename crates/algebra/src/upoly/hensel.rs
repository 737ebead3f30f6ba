//! Lifting a factorization modulo a prime to one modulo a power of it.
//!
//! The factors are halved recursively, and each pair is lifted by Newton steps that double the precision (von zur
//! Gathen and Gerhard, Modern Computer Algebra, 15.4 and 15.5). The last step dominates: O(n^2) products of numbers
//! as long as the modulus.

use crate::modular::Field;
use crate::sums::Sums;
use crate::{Budget, Int, Stop, UPoly};

/// Lifts the monic, coprime `factors` of `poly` to a modulus of at least `bits` bits, which it also returns.
pub(super) fn lift(
    poly: &UPoly,
    field: Field,
    factors: &[Vec<u64>],
    bits: usize,
    budget: &Budget,
) -> Result<(Vec<UPoly>, Int), Stop> {
    let prime = Int::from_u64(field.prime);
    let exponent = (16 * bits).div_ceil(prime.pow(16).bits() - 1) as u32;
    let exponents = std::iter::successors(Some(exponent), |&e| (e > 2).then(|| e.div_ceil(2)));
    let mut moduli: Vec<Int> = exponents.map(|e| prime.pow(e)).collect();
    let modulus = moduli[0].clone();
    moduli.reverse();
    let leading = poly.leading_coefficient();
    let start = field.integer(field.invert(field.element(&leading)));
    let inverse = moduli.iter().fold(start, |x, m| symmetric(&(&x * (Int::from(2) - &x * &leading)), m));
    let mut lifted = Vec::new();
    let mut pending = vec![(reduced(&poly.scale(&inverse), &modulus), factors)];
    while let Some((product, factors)) = pending.pop() {
        if factors.len() == 1 {
            lifted.push(product);
            continue;
        }
        let (left, right) = factors.split_at(factors.len() / 2);
        let [g, h] = [left, right].map(|half| half.iter().fold(vec![field.one], |p, f| field.product(&p, f)));
        let (g, h) = lift_pair(&product, field, &g, &h, &moduli, budget)?;
        pending.extend([(h, right), (g, left)]);
    }
    Ok((lifted, modulus))
}

/// Lifts the monic `product = g * h` through the moduli. Only `h` and the inverse of `g` modulo `h` are corrected;
/// `g` follows by division.
fn lift_pair(
    product: &UPoly,
    field: Field,
    g: &[u64],
    h: &[u64],
    moduli: &[Int],
    budget: &Budget,
) -> Result<(UPoly, UPoly), Stop> {
    let mut inverse = field.preimage(&field.invert_modulo(g, h, budget)?.expect("the factors are coprime"));
    let mut h = field.preimage(h);
    for (step, modulus) in moduli.iter().enumerate() {
        let (g, error) = divide(&reduced(product, modulus), &h, modulus, budget)?;
        if let Some(previous) = step.checked_sub(1).map(|step| &moduli[step]) {
            let times = |a: &UPoly, b: &UPoly| Ok(divide(&a.try_mul(b, budget)?, &h, previous, budget)?.1);
            let defect = UPoly::one() - times(&inverse, &reduced(&g, previous))?;
            inverse = &inverse + times(&inverse, &defect)?;
        }
        let correction = divide(&error.try_mul(&inverse, budget)?, &h, modulus, budget)?.1;
        h += correction;
    }
    let modulus = &moduli[moduli.len() - 1];
    Ok((divide(product, &h, modulus, budget)?.0, reduced(&h, modulus)))
}

/// The quotient and the remainder by a monic divisor, modulo `modulus`.
fn divide(dividend: &UPoly, divisor: &UPoly, modulus: &Int, budget: &Budget) -> Result<(UPoly, UPoly), Stop> {
    let (count, rest) = (dividend.coefficients.len(), &divisor.coefficients[..divisor.degree()]);
    let mut work = Sums::starting(&dividend.coefficients, dividend.bits().max(modulus.bits() + divisor.bits()));
    let mut quotient = vec![Int::zero(); count.saturating_sub(rest.len())];
    for (shift, factor) in quotient.iter_mut().enumerate().rev() {
        budget.spend_arithmetic(rest.len(), 2 * modulus.bits())?;
        *factor = symmetric(&work.take(shift + rest.len()), modulus);
        work.add_row(shift, &-&*factor, rest);
    }
    let remainder = (0..rest.len().min(count)).map(|slot| symmetric(&work.take(slot), modulus)).collect();
    Ok((UPoly::new(quotient), UPoly::new(remainder)))
}

pub(super) fn reduced(poly: &UPoly, modulus: &Int) -> UPoly {
    UPoly::new(poly.coefficients.iter().map(|c| symmetric(c, modulus)).collect())
}

/// The residue of least absolute value.
pub(super) fn symmetric(value: &Int, modulus: &Int) -> Int {
    if value.bits() + 1 < modulus.bits() {
        return value.clone();
    }
    let residue = value.mod_floor(modulus);
    if &residue << 1 > *modulus { residue - modulus } else { residue }
}
