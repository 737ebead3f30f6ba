//! Resultants, discriminants and subresultants.
//!
//! The subresultant chain is computed by Ducos's algorithm (J. Pure Appl. Algebra 145, 2000), in O(n^2) products
//! and exact divisions of coefficients. That suits sparse inputs. For a resultant the cost of the modular method is
//! known beforehand, so the chain is given a fraction of that as fuel, and the modular method runs if it fails.

use super::Poly;
use super::dense_resultant::DenseResultant;
use super::substitute::pseudo_divide;
use crate::{Budget, Int, Stop};

/// The chain is given one part in this many of the modular method's cost.
const CHAIN_SHARE: u64 = 4;
/// Past this index, the whole chain is cheaper than its members one by one.
const LAST_SINGLE_INDEX: u32 = 3;

impl Poly {
    /// The resultant in a variable: the determinant of the Sylvester matrix, or 0 if either polynomial is.
    pub fn resultant(&self, other: &Self, variable: u32, budget: &Budget) -> Result<Self, Stop> {
        let (m, n) = (self.degree(variable), other.degree(variable));
        if self.is_zero() || other.is_zero() {
            return Ok(Self::zero());
        }
        if m < n {
            return Ok(negated_if(m & n & 1 == 1, other.resultant(self, variable, budget)?));
        }
        if n == 0 {
            return other.try_pow(m, budget);
        }
        if n == 1 {
            let (numerator, denominator) = (-other.coefficient(variable, 0), other.coefficient(variable, 1));
            return Ok(negated_if(m % 2 == 1, self.substitute_fraction(variable, &numerator, &denominator, budget)?));
        }
        let by_chain = |budget: &Budget| {
            let chain = chain(self.coefficients(variable), other.coefficients(variable), budget)?;
            Ok(chain.last().filter(|last| last.len() == 1).map_or_else(Self::zero, |last| last[0].clone()))
        };
        let Some(dense) = DenseResultant::plan(self, other, variable, 0) else { return by_chain(budget) };
        match by_chain(&budget.with_fuel(dense.cost() / CHAIN_SHARE)) {
            Err(Stop::Fuel) => dense.run(budget),
            result => result,
        }
    }

    /// The discriminant in a variable. It is 1 below degree 2.
    pub fn discriminant(&self, variable: u32, budget: &Budget) -> Result<Self, Stop> {
        let times = |poly: &Self, factor: i64| poly.scale(&Int::from(factor));
        let sum = |pairs: &[(&Self, &Self)]| Self::sum_of_products(pairs, budget);
        match &self.coefficients(variable)[..] {
            [] | [_] | [_, _] => Ok(Self::one()),
            [c, b, a] => sum(&[(b, b), (&times(a, -4), c)]),
            [d, c, b, a] => {
                // The discriminant of the Hessian is -3 times the cubic's.
                let first = sum(&[(b, b), (&times(a, -3), c)])?;
                let middle = sum(&[(b, c), (&times(a, -9), d)])?;
                let last = sum(&[(c, c), (&times(b, -3), d)])?;
                Ok(sum(&[(&times(&first, 4), &last), (&-&middle, &middle)])?.unscale(&Int::from(3)))
            }
            coefficients => {
                // n f - x f' has lower degree than f, and its resultant with f' is n^(n-2) times the discriminant.
                let n = coefficients.len() - 1;
                let polar: Vec<_> = coefficients.iter().zip(0..).map(|(c, k)| times(c, n as i64 - k)).collect();
                let polar = Self::from_coefficients(variable, &polar);
                let derivative = self.derivative(variable);
                let missing = n as u32 - 1 - polar.degree(variable);
                let scale = derivative.leading_coefficient(variable).try_pow(missing, budget)?;
                let resultant = derivative.resultant(&polar, variable, budget)?.product(&scale, budget)?;
                Ok(negated_if(n % 4 >= 2, resultant.unscale(&Int::from(n as i64).pow(n as u32 - 2))))
            }
        }
    }

    /// The principal subresultant coefficients, from the resultant up to the index below the smaller degree.
    pub fn subresultant_coefficients(&self, other: &Self, variable: u32, budget: &Budget) -> Result<Vec<Self>, Stop> {
        let mut principal = vec![Self::zero(); self.degree(variable).min(other.degree(variable)) as usize];
        for subresultant in self.subresultants(other, variable, budget)? {
            principal[subresultant.degree(variable) as usize] = subresultant.leading_coefficient(variable);
        }
        Ok(principal)
    }

    /// The subresultants whose degree equals their index, by ascending degree, below the smaller degree of the
    /// inputs. Where both leading coefficients are nonzero, the first that keeps its degree is the inputs' gcd.
    pub fn subresultants(&self, other: &Self, variable: u32, budget: &Budget) -> Result<Vec<Self>, Stop> {
        let (a, b) = (self.coefficients(variable), other.coefficients(variable));
        let (m, n) = (a.len() - 1, b.len() - 1);
        if m.min(n) == 0 {
            return Ok(Vec::new());
        }
        let chain = if m >= n { chain(a, b, budget)? } else { chain(b, a, budget)? };
        let signed = |coefficients: &Vec<Self>| {
            let k = coefficients.len() - 1;
            negated_if(m < n && (m - k) * (n - k) % 2 == 1, Self::from_coefficients(variable, coefficients))
        };
        Ok(chain.iter().rev().map(signed).collect())
    }

    /// For a caller that goes up through [`Poly::subresultants`] until one suits it: either all those from `index`
    /// on, and true, or where that would cost far more, just the one at `index` if it is regular.
    pub(crate) fn subresultants_from(
        &self,
        other: &Self,
        variable: u32,
        index: u32,
        budget: &Budget,
    ) -> Result<(Vec<Self>, bool), Stop> {
        let all = |budget: &Budget| {
            let mut chain = self.subresultants(other, variable, budget)?;
            chain.retain(|subresultant| subresultant.degree(variable) >= index);
            Ok((chain, true))
        };
        let worthwhile = index <= LAST_SINGLE_INDEX && self.degree(variable).min(other.degree(variable)) > index.max(2);
        let plan = worthwhile.then(|| DenseResultant::plan(self, other, variable, index as usize)).flatten();
        let Some(dense) = plan else { return all(budget) };
        match all(&budget.with_fuel(if index == 0 { 2 * dense.cost() / CHAIN_SHARE } else { 0 })) {
            Err(Stop::Fuel) => {
                let single = Some(dense.run(budget)?).filter(|s| !s.is_zero() && s.degree(variable) == index);
                Ok((Vec::from_iter(single), false))
            }
            result => result,
        }
    }
}

fn negated_if(negate: bool, poly: Poly) -> Poly {
    if negate { -poly } else { poly }
}

/// The regular subresultants by descending degree, for `deg p >= deg q >= 1`.
fn chain(mut p: Vec<Poly>, q: Vec<Poly>, budget: &Budget) -> Result<Vec<Vec<Poly>>, Stop> {
    let gap = p.len() - q.len();
    pseudo_divide(&mut p, &q, budget)?;
    let mut next: Vec<_> = p.into_iter().map(|c| negated_if(gap.is_multiple_of(2), c)).collect();
    let mut principal = q[q.len() - 1].try_pow(gap as u32, budget)?;
    let mut chain: Vec<Vec<Poly>> = Vec::new();
    while let Some(leading) = next.last() {
        let previous = chain.last().unwrap_or(&q);
        let mut regular = next.clone();
        if previous.len() > next.len() + 1 {
            // Lazard: every partial quotient lc^k / principal^(k-1) is exact.
            let step = |poly: &Poly, factor: &Poly| poly.product(factor, budget)?.quotient(&principal, budget);
            let scale = (next.len() + 2..previous.len()).try_fold(leading.clone(), |scale, _| step(&scale, leading))?;
            regular = next.iter().map(|c| step(c, &scale)).collect::<Result<_, _>>()?;
        }
        next = following(previous, &next, &regular, &principal, budget)?;
        principal = regular[regular.len() - 1].clone();
        chain.push(regular);
    }
    Ok(chain)
}

/// Ducos's step: S(e-1) from a multiple `a` of S(d), `b` = S(d-1) of degree e, `c` = S(e), and S(d)'s principal
/// coefficient.
fn following(a: &[Poly], b: &[Poly], c: &[Poly], principal: &Poly, budget: &Budget) -> Result<Vec<Poly>, Stop> {
    let (d, e) = (a.len() - 1, b.len() - 1);
    if e == 0 {
        return Ok(Vec::new());
    }
    let sum = |pairs: &[(&Poly, &Poly)]| Poly::sum_of_products(pairs, budget);
    let times_x = |h: &[Poly], k: usize| k.checked_sub(1).map_or_else(Poly::zero, |k| h[k].clone());
    // Row j is lc(c) x^(e+j) modulo b.
    let mut rows = vec![c[..e].iter().map(|coefficient| -coefficient).collect::<Vec<_>>()];
    for j in 1..d - e {
        let h = &rows[j - 1];
        let reduced = |k| Ok(times_x(h, k) - h[e - 1].product(&b[k], budget)?.quotient(&b[e], budget)?);
        rows.push((0..e).map(reduced).collect::<Result<_, _>>()?);
    }
    let last = &rows[d - e - 1];
    let top = -&last[e - 1];
    let mut result = Vec::with_capacity(e);
    for k in 0..e {
        let pairs: Vec<_> = a[e..d].iter().zip(rows.iter().map(|row| &row[k])).chain([(&a[k], &c[e])]).collect();
        let inner = sum(&pairs)?.quotient(&a[d], budget)? + times_x(last, k);
        let coefficient = sum(&[(&b[e], &inner), (&top, &b[k])])?.quotient(principal, budget)?;
        result.push(negated_if((d - e).is_multiple_of(2), coefficient));
    }
    while result.pop_if(|coefficient| coefficient.is_zero()).is_some() {}
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Monomial;
    use crate::modular::Random;

    #[test]
    fn single_subresultants_agree_with_the_chain() {
        let (mut random, budget) = (Random::default(), Budget::unlimited());
        for case in 0..600 {
            let (variables, terms, main) = (1 + case % 3, 2 + case % 7, case % 2);
            let mut term = |_| {
                let monomial = Monomial::from_powers((0..variables).map(|v| (v, random.below(6) as u32)));
                (monomial, Int::from(random.below(7) as i64 - 3).pow(1 + 40 * (case % 5 / 4)))
            };
            let [a, b] = [(); 2].map(|()| Poly::from_terms((0..terms).map(&mut term)));
            let chain = a.subresultants(&b, main, &budget).unwrap();
            for index in 0..a.degree(main).min(b.degree(main)) {
                let single = DenseResultant::plan(&a, &b, main, index as usize).unwrap().run(&budget).unwrap();
                match chain.iter().find(|subresultant| subresultant.degree(main) == index) {
                    Some(expected) => assert_eq!(&single, expected, "{a}; {b}"),
                    None => assert!(single.coefficient(main, index).is_zero(), "{a}; {b}"),
                }
            }
        }
    }
}
