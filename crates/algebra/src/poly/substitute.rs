//! Putting values and polynomials for variables, and pseudo-division.

use super::{Monomial, Poly, Term};
use crate::{Budget, Int, Rational, Stop, UPoly};
use rustc_hash::FxHashMap;

impl Poly {
    /// Renames the variables. Two may be given the same name.
    pub fn rename(&self, mut name: impl FnMut(u32) -> u32) -> Self {
        let mut rename = |monomial: &Monomial| Monomial::from_powers(monomial.powers().map(|(v, e)| (name(v), e)));
        Self::from_terms(self.terms.iter().map(|term| (rename(&term.0), term.1.clone())))
    }

    /// The value at a point. `value` is asked once for each variable.
    pub fn evaluate(&self, mut value: impl FnMut(u32) -> Rational) -> Rational {
        let point = Substitution::new(self, |variable| Some(value(variable)));
        let denominator = point.values.iter().fold(Int::one(), |d, v| d * v.value.denominator().pow(v.degree));
        Rational::new(point.apply(self).constant_term(), denominator)
    }

    /// A positive multiple of the result of putting `value` for `variable`: the factor is the value's denominator
    /// to the degree of the variable.
    pub fn substitute_rational(&self, variable: u32, value: &Rational) -> Self {
        self.substitute_rationals(|v| (v == variable).then(|| value.clone()))
    }

    /// Like [`Poly::substitute_rational`], for every variable that `value` gives a value.
    pub fn substitute_rationals(&self, value: impl FnMut(u32) -> Option<Rational>) -> Self {
        Substitution::new(self, value).apply(self)
    }

    /// Puts a polynomial for a variable.
    pub fn substitute(&self, variable: u32, value: &Self, budget: &Budget) -> Result<Self, Stop> {
        self.substitute_fraction(variable, value, &Self::one(), budget)
    }

    /// Puts `variable + offset` for `variable`, by a Taylor shift along each monomial in the other variables.
    pub(super) fn shifted(&self, variable: u32, offset: &Int, budget: &Budget) -> Result<Self, Stop> {
        let mut rows = self.rows(variable);
        for (_, row) in &mut rows {
            for first in 1..row.len() {
                budget.spend_arithmetic(row.len() - first, row[first].bits())?;
                for k in (first..row.len()).rev() {
                    let (low, high) = row.split_at_mut(k);
                    low[k - 1].add_product(&high[0], offset);
                }
            }
        }
        Ok(Self::from_rows(variable, rows))
    }

    /// [`Poly::pseudo_remainder`] by a polynomial in `variable` alone, whose degree there is no higher.
    pub(crate) fn remainder_by_dense(&self, divisor: &UPoly, variable: u32, budget: &Budget) -> Result<Self, Stop> {
        let steps = |length: usize| length.saturating_sub(divisor.degree()) as u32;
        let (mut rows, most) = (self.rows(variable), steps(self.degree(variable) as usize + 1));
        for (_, row) in &mut rows {
            let scale = divisor.leading_coefficient().pow(most - steps(row.len()));
            let remainder = UPoly::new(std::mem::take(row)).pseudo_remainder(divisor, budget)?;
            row.extend(remainder.coefficients().iter().map(|c| c * &scale));
        }
        Ok(Self::from_rows(variable, rows))
    }

    /// Each monomial in the other variables, with its coefficient as a dense polynomial in `variable`.
    pub(super) fn rows(&self, variable: u32) -> Vec<(Monomial, Vec<Int>)> {
        let mut rows: FxHashMap<Monomial, Vec<Int>> = FxHashMap::default();
        for (monomial, coefficient) in self.terms() {
            let (row, degree) = (rows.entry(monomial.with_degree(variable, 0)).or_default(), monomial.degree(variable));
            row.resize(row.len().max(degree as usize + 1), Int::zero());
            row[degree as usize] = coefficient.clone();
        }
        rows.into_iter().collect()
    }

    /// The inverse of [`Poly::rows`].
    pub(super) fn from_rows(variable: u32, rows: Vec<(Monomial, Vec<Int>)>) -> Self {
        Self::from_terms(rows.into_iter().flat_map(|(monomial, row)| {
            let present = row.into_iter().zip(0..).filter(|(c, _)| !c.is_zero());
            present.map(move |(c, k)| (monomial.with_degree(variable, k), c))
        }))
    }

    /// Puts `numerator / denominator` for a variable, and multiplies by `denominator` to the variable's degree.
    pub fn substitute_fraction(
        &self,
        variable: u32,
        numerator: &Self,
        denominator: &Self,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        if !self.contains(variable) {
            return Ok(self.clone());
        }
        let mut coefficients = self.coefficients(variable);
        let (mut result, mut scale) = (coefficients.pop().unwrap_or_default(), Self::one());
        for coefficient in coefficients.iter().rev() {
            scale = scale.try_mul(denominator, budget)?;
            result = result.try_mul(numerator, budget)? + coefficient.try_mul(&scale, budget)?;
        }
        Ok(result)
    }

    /// The remainder of `lc^(m - n + 1) * self` by `divisor`, where `m` and `n` are their degrees in `variable` and
    /// `lc` is the divisor's leading coefficient. It is `self` if `m < n`.
    pub fn pseudo_remainder(&self, divisor: &Self, variable: u32, budget: &Budget) -> Result<Self, Stop> {
        if self.degree(variable) < divisor.degree(variable) {
            return Ok(self.clone());
        }
        let mut remainder = self.coefficients(variable);
        pseudo_divide(&mut remainder, &divisor.coefficients(variable), budget)?;
        Ok(Self::from_coefficients(variable, &remainder))
    }

    /// The quotient that goes with [`Poly::pseudo_remainder`].
    pub fn pseudo_quotient(&self, divisor: &Self, variable: u32, budget: &Budget) -> Result<Self, Stop> {
        let divisor = divisor.coefficients(variable);
        let mut quotient = pseudo_divide(&mut self.coefficients(variable), &divisor, budget)?;
        let mut scale = Self::one();
        for coefficient in quotient.iter_mut().skip(1) {
            scale = scale.product(&divisor[divisor.len() - 1], budget)?;
            *coefficient = coefficient.product(&scale, budget)?;
        }
        Ok(Self::from_coefficients(variable, &quotient))
    }
}

/// Leaves the pseudo-remainder in `dividend`, without leading zeros. Returns the pseudo-quotient, its k-th
/// coefficient short of a factor `lc^k`.
pub(super) fn pseudo_divide(dividend: &mut Vec<Poly>, divisor: &[Poly], budget: &Budget) -> Result<Vec<Poly>, Stop> {
    let (leading, rest) = divisor.split_last().expect("a list of coefficients is not empty");
    // This bounds the degrees in the whole subresultant chain as well.
    let reach = |list: &[Poly], count: usize| list.iter().map(Poly::total_degree).max().unwrap_or(0) as usize * count;
    if reach(dividend, rest.len()) + reach(divisor, dividend.len()) > 4 * Poly::MAX_DEGREE as usize {
        return Err(Stop::Memory);
    }
    let (mut quotient, mut scale) = (Vec::new(), Poly::one());
    // A coefficient takes the powers of `leading` that it has missed only when the divisor reaches it.
    for shift in (0..dividend.len().saturating_sub(rest.len())).rev() {
        if !quotient.is_empty() {
            scale = scale.product(leading, budget)?;
            dividend[shift] = dividend[shift].product(&scale, budget)?;
        }
        let top = dividend.pop().unwrap_or_default();
        let negated = -&top;
        for (target, coefficient) in dividend[shift..].iter_mut().zip(rest) {
            *target = Poly::sum_of_products(&[(target, leading), (&negated, coefficient)], budget)?;
        }
        quotient.push(top);
    }
    while dividend.pop_if(|coefficient| coefficient.is_zero()).is_some() {}
    quotient.reverse();
    Ok(quotient)
}

/// Rational values for some of a polynomial's variables, highest first.
struct Substitution {
    values: Vec<Value>,
}

struct Value {
    variable: u32,
    degree: u32,
    value: Rational,
}

impl Substitution {
    fn new(poly: &Poly, mut value: impl FnMut(u32) -> Option<Rational>) -> Self {
        let given = |(variable, degree)| Some(Value { variable, degree, value: value(variable)? });
        Self { values: poly.degrees().into_iter().rev().filter_map(given).collect() }
    }

    fn apply(&self, poly: &Poly) -> Poly {
        if self.values.is_empty() {
            return poly.clone();
        }
        // Each term starts from the whole common denominator, and trades powers of it for those of the numerators.
        let common = self.values.iter().fold(Int::one(), |d, v| d * v.value.denominator().pow(v.degree));
        let mut terms: Vec<Term> = Vec::new();
        for (monomial, coefficient) in poly.terms() {
            let (mut rest, mut product, mut traded) = (Monomial::one(), coefficient.clone(), Int::one());
            for (variable, exponent) in monomial.powers() {
                match self.values.binary_search_by(|value| variable.cmp(&value.variable)) {
                    Ok(i) => self.values[i].value.with_parts(|numerator, denominator| {
                        product.mul_in_place(&numerator.pow(exponent));
                        if !denominator.is_one() {
                            traded.mul_in_place(&denominator.pow(exponent));
                        }
                    }),
                    Err(_) => rest.push(variable, exponent),
                }
            }
            let scale = if traded.is_one() { common.clone() } else { &common / traded };
            match terms.last_mut() {
                Some(last) if last.0 == rest => last.1.add_product(&product, &scale),
                _ => terms.push((rest, product * scale)),
            }
        }
        Poly::from_terms(terms)
    }
}
