//! Resultants and single subresultants by evaluation and interpolation modulo primes (Collins, J. ACM 18, 1971).
//!
//! The Sylvester determinant is evaluated on a grid as large as its degree bounds, modulo enough primes to pass
//! Hadamard's bound. The determinant commutes with evaluation even where a degree drops, so no point and no prime
//! is unlucky. The cost is primes * points * (m n + the grid's side lengths).

use super::product::Packing;
use super::{Monomial, Poly};
use crate::modular::{Field, spend};
use crate::{Budget, Int, Stop};

const MOST_POINTS: usize = 1 << 23;

/// A subresultant to be computed, with its bounds. The resultant is the one of index 0.
pub(super) struct DenseResultant<'a> {
    inputs: [&'a Poly; 2],
    variable: u32,
    index: usize,
    /// The other variables, highest first.
    axes: Vec<Axis>,
    /// The number of coefficients of each input in `variable`.
    lengths: [usize; 2],
    points: usize,
    bits: usize,
}

struct Axis {
    variable: u32,
    /// One more than the higher of the inputs' degrees.
    input_length: usize,
    /// One more than a bound on the resultant's degree.
    length: usize,
}

impl<'a> DenseResultant<'a> {
    /// `None` if the grid, or the work at one point of it, would be too large.
    pub(super) fn plan(a: &'a Poly, b: &'a Poly, variable: u32, index: usize) -> Option<Self> {
        let (m, n) = (a.degree(variable) as usize, b.degree(variable) as usize);
        if m * n > MOST_POINTS {
            return None;
        }
        let (mut axes, mut points, mut input_size) = (Vec::new(), index + 1, m + n + 2);
        for (v, degree) in a.hull().lcm(&b.hull()).powers().filter(|p| p.0 != variable) {
            // Giving `variable` a weight w bounds the degree as in Bezout's theorem.
            let bound = |w: i64| {
                let weight =
                    |term: &(Monomial, Int)| i64::from(term.0.degree(v)) + w * i64::from(term.0.degree(variable));
                let [in_a, in_b] = [a, b].map(|poly| poly.terms().iter().map(weight).max().unwrap_or(0));
                let absorbed = m * n - index * index - if w > 0 { index } else { 0 };
                ((n - index) as i64 * in_a + (m - index) as i64 * in_b - w * absorbed as i64).max(0) as usize
            };
            let length = (-1..=2).map(bound).min()? + 1;
            points = points.checked_mul(length).filter(|&points| points <= MOST_POINTS)?;
            input_size = input_size.checked_mul(degree as usize + 1).filter(|&size| size <= MOST_POINTS)?;
            axes.push(Axis { variable: v, input_length: degree as usize + 1, length });
        }
        let [a_row, b_row] = [a, b].map(|poly| squared_row_norm(poly, variable).bits());
        let bits = ((n - index) * a_row + (m - index) * b_row) / 2 + 2;
        Some(Self { inputs: [a, b], variable, index, axes, lengths: [m + 1, n + 1], points, bits })
    }

    /// The running time, in steps of fuel.
    pub(super) fn cost(&self) -> u64 {
        let [m, n] = self.lengths;
        let evaluation = self.axes.last().map_or(0, |axis| axis.input_length * (m + n));
        let interpolation: usize = self.axes.iter().map(|axis| axis.length).sum();
        let primes = self.bits / 61 + 1;
        let per_point = (2 * m * n + 16 * n + evaluation) / (self.index + 1) + interpolation + 4 * primes + 16;
        (self.points.saturating_mul(per_point).saturating_add(1024).saturating_mul(primes) / 512) as u64
    }

    pub(super) fn run(&self, budget: &Budget) -> Result<Poly, Stop> {
        budget.reserve(self.points * (size_of::<Int>() + 8))?;
        let (mut values, mut modulus) = (vec![Int::zero(); self.points], Int::one());
        let mut images = vec![0; self.points];
        for field in Field::large() {
            let longest = self.axes.iter().map(|axis| axis.length).max().unwrap_or(1);
            let grid =
                Grid { field, lengths: self.lengths, inverse_factorials: inverse_factorials(field, longest), budget };
            grid.resultants(&self.axes, &self.input_image(field), &mut images)?;
            field.combine(&mut values, &mut modulus, &images);
            if modulus.bits() > self.bits + 1 {
                break;
            }
        }
        let degrees = Monomial::from_powers(self.axes.iter().map(|axis| (axis.variable, axis.length as u32 - 1)));
        let packing = Packing::new(&degrees).expect("the grid is small");
        let present = values.into_iter().enumerate().rev().filter(|(_, value)| !value.is_zero());
        let monomial = |key: usize| {
            packing.unpack((key / (self.index + 1)) as u64).with_degree(self.variable, (key % (self.index + 1)) as u32)
        };
        Ok(Poly::from_terms(present.map(|(key, value)| (monomial(key), value))))
    }

    /// A dense array over the axes, whose every entry is the coefficients of both inputs.
    fn input_image(&self, field: Field) -> Vec<u64> {
        let width = self.lengths[0] + self.lengths[1];
        let mut image = vec![0; self.axes.iter().map(|axis| axis.input_length).product::<usize>() * width];
        for (input, offset) in self.inputs.into_iter().zip([0, self.lengths[0]]) {
            for (monomial, coefficient) in input.terms() {
                let place = |entry, axis: &Axis| entry * axis.input_length + monomial.degree(axis.variable) as usize;
                let entry = self.axes.iter().fold(0, place);
                image[entry * width + offset + monomial.degree(self.variable) as usize] = field.element(coefficient);
            }
        }
        image
    }
}

/// The squared length of a row of the Sylvester matrix, an entry counting as the sum of its coefficients' sizes
/// (Goldstein and Graham, SIAM Review 16, 1974).
fn squared_row_norm(poly: &Poly, variable: u32) -> Int {
    let mut sums = vec![Int::zero(); poly.degree(variable) as usize + 1];
    poly.terms().iter().for_each(|term| sums[term.0.degree(variable) as usize].add_in_place(&term.1.abs()));
    sums.iter().fold(Int::zero(), |total, sum| total + sum * sum)
}

fn inverse_factorials(field: Field, count: usize) -> Vec<u64> {
    let factorial = (1..count as u64).fold(field.one, |product, k| field.mul(product, field.word(k)));
    let mut inverses = vec![field.invert(factorial); count];
    (1..count).rev().for_each(|k| inverses[k - 1] = field.mul(inverses[k], field.word(k as u64)));
    inverses
}

/// The work modulo one prime. The points on each axis are 0, 1, 2 and so on.
struct Grid<'a> {
    field: Field,
    lengths: [usize; 2],
    inverse_factorials: Vec<u64>,
    budget: &'a Budget,
}

impl Grid<'_> {
    /// Fills `output` with the coefficients, densely over `axes` and then the powers of the main variable.
    fn resultants(&self, axes: &[Axis], input: &[u64], output: &mut [u64]) -> Result<(), Stop> {
        let mut scratch = [Vec::new(), Vec::new()];
        let Some((axis, inner)) = axes.split_first() else {
            let denominator = self.determinants(input, &mut scratch, output)?;
            self.divide_all(output, &[denominator]);
            return Ok(());
        };
        let (field, width) = (self.field, output.len() / axis.length);
        let (mut slice, mut denominators) = (vec![0; input.len() / axis.input_length], Vec::new());
        for (point, row) in output.chunks_mut(width).enumerate() {
            spend(self.budget, input.len())?;
            let point = field.word(point as u64);
            slice.fill(0);
            for layer in input.chunks(slice.len()).rev() {
                slice.iter_mut().zip(layer).for_each(|(value, &c)| *value = field.add(field.mul(*value, point), c));
            }
            if inner.is_empty() {
                denominators.push(self.determinants(&slice, &mut scratch, row)?);
            } else {
                self.resultants(inner, &slice, row)?;
            }
        }
        if inner.is_empty() {
            self.divide_all(output, &denominators);
        }
        self.interpolate(output, width)
    }

    fn determinants(&self, input: &[u64], [a, b]: &mut [Vec<u64>; 2], output: &mut [u64]) -> Result<u64, Stop> {
        spend(self.budget, 2 * self.lengths[0] * self.lengths[1])?;
        input[..self.lengths[0]].clone_into(a);
        input[self.lengths[0]..].clone_into(b);
        Ok(self.field.subresultant(a, b, output))
    }

    /// Divides each row of values by its denominator, with one inversion in all.
    fn divide_all(&self, values: &mut [u64], denominators: &[u64]) {
        let (field, width) = (self.field, values.len() / denominators.len());
        let scale = |factor, (row, &denominator): (&mut [u64], &u64)| {
            row.iter_mut().for_each(|value| *value = field.mul(*value, factor));
            field.mul(factor, denominator)
        };
        let product = values.chunks_mut(width).zip(denominators).fold(field.one, scale);
        values.chunks_mut(width).zip(denominators).rev().fold(field.invert(product), scale);
    }

    /// Turns rows of values at 0, 1, 2, ... into rows of coefficients, by Newton's forward differences.
    fn interpolate(&self, rows: &mut [u64], width: usize) -> Result<(), Stop> {
        let field = self.field;
        for first in (width..rows.len()).step_by(width) {
            spend(self.budget, (rows.len() - first) / 2)?;
            (first..rows.len()).rev().for_each(|i| rows[i] = field.sub(rows[i], rows[i - width]));
        }
        for (row, &inverse) in rows.chunks_mut(width).zip(&self.inverse_factorials) {
            row.iter_mut().for_each(|value| *value = field.mul(*value, inverse));
        }
        let end = rows.iter().rposition(|&value| value != 0).map_or(0, |last| last / width);
        for point in (1..end).rev() {
            spend(self.budget, (end - point) * width)?;
            let factor = field.word(point as u64);
            (point * width..end * width).for_each(|i| rows[i] = field.sub(rows[i], field.mul(rows[i + width], factor)));
        }
        Ok(())
    }
}
