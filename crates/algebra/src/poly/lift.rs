//! Lifting a factorization from a line to the whole space.
//!
//! Putting integers for all variables but one gives a univariate image. A split of the image into two coprime
//! factors extends to at most one split of the polynomial, which is built one total degree at a time around the
//! point (Wang and Rothschild, Math. Comp. 29, 1975). Both factors are given the polynomial's own leading
//! coefficient, so every correction is integral. Corrections are solved for p-adically, digit by digit, and a false
//! split shows as one that does not end. The cost is about that of multiplying the shifted factors.

use super::{Monomial, Poly, Term};
use crate::modular::{Field, Random};
use crate::{Budget, Int, Stop, UPoly};

/// A line parallel to the axis of one variable.
#[derive(Clone)]
pub(super) struct Line {
    variable: u32,
    /// The other variables, ascending, with their values.
    values: Vec<(u32, i64)>,
}

impl Line {
    /// A line with small nonzero values, from a range that grows with the number of the attempt.
    pub(super) fn random(poly: &Poly, variable: u32, attempt: u64, random: &mut Random) -> Self {
        let mut value = || (1 + random.below(7 + 8 * attempt * attempt) as i64) * (1 - 2 * random.below(2) as i64);
        let others = poly.variables().into_iter().filter(|&other| other != variable);
        Self { variable, values: others.map(|other| (other, value())).collect() }
    }

    /// The polynomial on this line.
    pub(super) fn image(&self, poly: &Poly) -> UPoly {
        let mut coefficients = vec![Int::zero(); poly.degree(self.variable) as usize + 1];
        for (monomial, coefficient) in poly.terms() {
            let mut product = Int::one();
            for (variable, exponent) in monomial.powers() {
                if let Ok(i) = self.values.binary_search_by_key(&variable, |value| value.0) {
                    product.mul_in_place(&Int::from(self.values[i].1).pow(exponent));
                }
            }
            coefficients[monomial.degree(self.variable) as usize].add_product(coefficient, &product);
        }
        UPoly::new(coefficients)
    }

    /// Sets to zero each value that `accept` lets it. A zero needs no shift, which keeps polynomials sparse.
    pub(super) fn prefer_zeros(&mut self, mut accept: impl FnMut(&Self) -> Result<bool, Stop>) -> Result<(), Stop> {
        for i in 0..self.values.len() {
            let value = std::mem::take(&mut self.values[i].1);
            if !accept(self)? {
                self.values[i].1 = value;
            }
        }
        Ok(())
    }

    /// Moves the line to the axis (`direction` 1) or back (-1).
    fn shift(&self, poly: &Poly, direction: i64, budget: &Budget) -> Result<Poly, Stop> {
        let mut moved = self.values.iter().filter(|value| value.1 != 0);
        moved.try_fold(poly.clone(), |poly, &(v, value)| poly.shifted(v, &Int::from(direction * value), budget))
    }
}

/// A polynomial made ready for lifting from a line on which its degree does not drop.
pub(super) struct Lifting<'a> {
    line: &'a Line,
    /// The shifted leading coefficient, by total degree.
    leading: Vec<Poly>,
    /// The shifted polynomial times its leading coefficient, by total degree in the other variables.
    target: Vec<Poly>,
    image: UPoly,
    /// No factor of the target has a longer coefficient.
    bits: usize,
}

impl<'a> Lifting<'a> {
    pub(super) fn new(poly: &Poly, line: &'a Line, budget: &Budget) -> Result<Self, Stop> {
        let shifted = line.shift(poly, 1, budget)?;
        let leading = shifted.leading_coefficient(line.variable);
        let target = shifted.product(&leading, budget)?;
        let degrees: usize = target.degrees().iter().map(|p| p.1 as usize).sum();
        Ok(Self {
            line,
            leading: graded(&leading, line.variable),
            bits: target.bits() + degrees + target.len().ilog2() as usize + 2,
            target: graded(&target, line.variable),
            image: line.image(poly),
        })
    }

    /// The factor, primitive in the line's variable, whose image is a multiple of `factor`, if there is one. `factor`
    /// is a proper primitive divisor of the image, coprime to its cofactor.
    pub(super) fn lift(&self, factor: &UPoly, budget: &Budget) -> Result<Option<Poly>, Stop> {
        let variable = self.line.variable;
        let left = factor.scale(&(self.image.leading_coefficient() / factor.leading_coefficient()));
        let right = self.image.quotient(factor, budget)?.scale(&factor.leading_coefficient());
        let tops = [&left, &right].map(|side| Poly::term(Monomial::power(variable, side.degree() as u32), Int::one()));
        let (mut g, mut h) = (vec![Poly::from_upoly(variable, &left)], vec![Poly::from_upoly(variable, &right)]);
        let solver = Solver::new(left, right, self.bits, budget)?;
        for (degree, target) in self.target.iter().enumerate().skip(1) {
            let leading = self.leading.get(degree).cloned().unwrap_or_default();
            g.push(leading.product(&tops[0], budget)?);
            h.push(leading.product(&tops[1], budget)?);
            let pairs: Vec<_> = g.iter().zip(h.iter().rev()).collect();
            let error = target - Poly::sum_of_products(&pairs, budget)?;
            let Some([for_g, for_h]) = solver.corrections(&error, variable, budget)? else { return Ok(None) };
            g[degree] += for_g;
            h[degree] += for_h;
            // If the degrees never add up to more than the target's, its last part is the product's last.
            let reach = |parts: &[Poly]| parts.iter().rposition(|part| !part.is_zero()).unwrap_or(0);
            if reach(&g) + reach(&h) >= self.target.len() {
                return Ok(None);
            }
        }
        let g = Poly::from_terms(g.iter().flat_map(|part| part.terms().iter().cloned()));
        let g = self.line.shift(&g, -1, budget)?;
        Ok(Some(g.quotient(&g.content_in(variable, budget)?, budget)?.normalized()))
    }
}

/// The parts of each total degree in the variables other than `variable`.
fn graded(poly: &Poly, variable: u32) -> Vec<Poly> {
    let mut parts: Vec<Vec<Term>> = Vec::new();
    for term in poly.terms() {
        let degree = (term.0.total_degree() - term.0.degree(variable)) as usize;
        parts.resize(parts.len().max(degree + 1), Vec::new());
        parts[degree].push(term.clone());
    }
    parts.into_iter().map(Poly::from_sorted).collect()
}

/// Solves `s * h + t * g = c` over the integers, with `s` of lower degree than `g`.
struct Solver {
    g: UPoly,
    h: UPoly,
    field: Field,
    g_image: Vec<u64>,
    h_image: Vec<u64>,
    /// Of `h` modulo `g`.
    inverse: Vec<u64>,
    digits: usize,
}

impl Solver {
    fn new(g: UPoly, h: UPoly, bits: usize, budget: &Budget) -> Result<Self, Stop> {
        for field in Field::large() {
            budget.check()?;
            let (g_image, h_image) = (field.image(&g), field.image(&h));
            if g_image.len() > g.degree()
                && let Some(inverse) = field.invert_modulo(&h_image, &g_image, budget)?
            {
                return Ok(Self { g, h, field, g_image, h_image, inverse, digits: bits / 61 + 2 });
            }
        }
        unreachable!("coprime polynomials stay so modulo all but a few primes")
    }

    /// What to add to the two factors to cancel `error`, one monomial in the other variables at a time.
    fn corrections(&self, error: &Poly, variable: u32, budget: &Budget) -> Result<Option<[Poly; 2]>, Stop> {
        let mut corrections = [Vec::new(), Vec::new()];
        for (monomial, row) in error.rows(variable) {
            let Some(solution) = self.solve(UPoly::new(row), budget)? else { return Ok(None) };
            for (rows, side) in corrections.iter_mut().zip(solution) {
                rows.push((monomial.clone(), side.coefficients().to_vec()));
            }
        }
        Ok(Some(corrections.map(|rows| Poly::from_rows(variable, rows))))
    }

    fn solve(&self, mut c: UPoly, budget: &Budget) -> Result<Option<[UPoly; 2]>, Stop> {
        let (field, prime) = (self.field, Int::from_u64(self.field.prime));
        let (mut s, mut t, mut place) = (UPoly::zero(), UPoly::zero(), Int::one());
        for _ in 0..self.digits {
            let image = field.image(&c);
            let s_digit = field.product_modulo(&image, &self.inverse, &self.g_image);
            let t_digit =
                field.divide(field.difference(&image, &field.product(&s_digit, &self.h_image)), &self.g_image).0;
            let (s_digit, t_digit) = (field.preimage(&s_digit), field.preimage(&t_digit));
            c = (c - s_digit.try_mul(&self.h, budget)? - t_digit.try_mul(&self.g, budget)?).unscale(&prime);
            s += s_digit.scale(&place);
            t += t_digit.scale(&place);
            if c.is_zero() {
                return Ok(Some([s, t]));
            }
            place *= &prime;
        }
        Ok(None)
    }
}
