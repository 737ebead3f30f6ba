//! Sparse fraction-free rows: integer coefficients over one denominator.
//!
//! Combining rows takes a multiplication for each entry and one chain of gcds for the whole row, where rational
//! entries would take several gcds each. The chain starts from the smallest number that the common factor is known
//! to divide, and usually ends at once.

use super::NONE;
use harrop_algebra::{Combination, Int, Rational};
use smallvec::{SmallVec, smallvec};

pub(super) type Terms = SmallVec<[(u32, Int); 3]>;

/// `(terms + constant) / denominator`. Terms are sorted and nonzero, the denominator is positive, and no factor is
/// common to all the numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Row {
    pub terms: Terms,
    pub constant: Int,
    pub denominator: Int,
}

impl Row {
    /// A positive multiple of `variable - value`.
    pub fn difference(variable: u32, value: &Rational) -> Self {
        let terms = smallvec![(variable, value.denominator())];
        Self { terms, constant: -value.numerator(), denominator: Int::one() }
    }

    /// The row of a rational expression, whose distinct variables are renamed one to one.
    #[inline]
    pub fn from_rationals(terms: &[(u32, Rational)], constant: &Rational, mut rename: impl FnMut(u32) -> u32) -> Self {
        let mut denominator = constant.denominator();
        for (_, coefficient) in terms {
            if !coefficient.is_integer() {
                denominator = lcm(&denominator, &coefficient.denominator());
            }
        }
        let scaled = |value: &Rational| match denominator.is_one() {
            true => value.numerator(),
            false => times(&value.numerator(), &quotient(&denominator, &value.denominator())),
        };
        let mut renamed = Terms::with_capacity(terms.len());
        for (variable, coefficient) in terms {
            renamed.push((rename(*variable), scaled(coefficient)));
        }
        sort(&mut renamed);
        Self { terms: renamed, constant: scaled(constant), denominator }
    }

    /// This row with its variables renamed one to one.
    pub fn renamed(&self, mut rename: impl FnMut(u32) -> u32) -> Self {
        let mut terms = Terms::with_capacity(self.terms.len());
        for (variable, coefficient) in &self.terms {
            terms.push((rename(*variable), coefficient.clone()));
        }
        sort(&mut terms);
        Self { terms, constant: self.constant.clone(), denominator: self.denominator.clone() }
    }

    #[inline]
    pub fn as_constant(&self) -> Option<Rational> {
        self.terms.is_empty().then(|| Rational::from_reduced(self.constant.clone(), self.denominator.clone()))
    }

    /// The value at a point.
    pub fn at(&self, value: impl Fn(u32) -> Rational) -> Rational {
        let mut sum = Rational::from(self.constant.clone());
        for (variable, coefficient) in &self.terms {
            sum += value(*variable) * Rational::from(coefficient.clone());
        }
        if self.denominator.is_one() { sum } else { sum / Rational::from(self.denominator.clone()) }
    }

    #[inline]
    pub fn position(&self, variable: u32) -> Option<usize> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok()
    }

    /// The coefficient of a variable that occurs, before division by the denominator.
    #[inline]
    pub fn coefficient(&self, variable: u32) -> &Int {
        &self.terms[self.position(variable).expect("the variable occurs in the row")].1
    }

    /// The value of the only variable at which the row is zero.
    #[inline]
    pub fn root(&self) -> Rational {
        ratio(&-&self.constant, &self.terms[0].1)
    }

    #[inline]
    pub fn negate(&mut self) {
        for term in &mut self.terms {
            term.1 = -&term.1;
        }
        self.constant = -&self.constant;
    }

    /// Turns the equation `self = 0` into the definition of the variable at `position`.
    #[inline]
    pub fn solve_for(&mut self, position: usize) {
        self.isolate(position);
        self.reduce(self.denominator.clone());
    }

    /// The definition of a variable that occurs in the equation `self = 0`.
    pub fn solved_for(mut self, variable: u32) -> Self {
        self.solve_for(self.position(variable).expect("the variable occurs in the equation"));
        self
    }

    /// Turns the definition of `basic` into that of the variable at `position`.
    pub fn exchange(&mut self, basic: u32, position: usize) {
        let at = self.terms.partition_point(|term| term.0 < basic);
        self.terms.insert(at, (basic, -&self.denominator));
        self.isolate(position + usize::from(at <= position));
    }

    #[inline]
    fn isolate(&mut self, position: usize) {
        let (_, coefficient) = self.terms.remove(position);
        if !coefficient.is_negative() {
            self.negate();
        }
        self.denominator = coefficient.abs();
    }

    /// This row with `definition` in place of `variable`. `changed` hears of each other variable that comes (true)
    /// or goes (false).
    pub fn substituted(&self, variable: u32, definition: &Row, changed: impl FnMut(u32, bool)) -> Row {
        let coefficient = self.coefficient(variable);
        let common = gcd(coefficient, &definition.denominator);
        let (own, other) = (quotient(&definition.denominator, &common), quotient(coefficient, &common));
        // What is common to the result divides this row's denominator.
        let words = own.to_i64().zip(other.to_i64()).filter(|(x, y)| x.unsigned_abs() | y.unsigned_abs() < 1 << 28);
        if words.is_none()
            && let Some(mut combination) = Combination::new(&own, &other, &self.denominator)
        {
            let entry = |a: &Int, b: &Int, done: &mut Terms| combination.next(a, b, done.iter_mut().map(|t| &mut t.1));
            let row = self.merged(variable, definition, changed, entry);
            return Row { denominator: times(&quotient(&self.denominator, &combination.divisor()), &own), ..row };
        }
        let entry = |a: &Int, b: &Int, _: &mut Terms| match (a.to_i64(), b.to_i64(), words) {
            (Some(a), Some(b), Some((x, y))) => Int::from_i128(a as i128 * x as i128 + b as i128 * y as i128),
            _ => sum_of_products(a, &own, b, &other),
        };
        let mut row = self.merged(variable, definition, changed, entry);
        row.denominator = times(&self.denominator, &own);
        row.reduce(self.denominator.clone());
        row
    }

    /// The numerators of two rows combined entry by entry, without `variable`. `combine` may rescale those done.
    #[inline]
    fn merged(
        &self,
        variable: u32,
        other: &Row,
        mut changed: impl FnMut(u32, bool),
        mut combine: impl FnMut(&Int, &Int, &mut Terms) -> Int,
    ) -> Row {
        let (mut left, mut right, zero) = (self.terms.as_slice(), other.terms.as_slice(), &Int::zero());
        let most = left.len() + right.len() - 1;
        let mut terms = Terms::with_capacity(if most <= 5 { 0 } else { most });
        loop {
            let (next, a, b, is_new) = match (left, right) {
                ([(v, a), rest @ ..], [(w, b), others @ ..]) if v == w => {
                    (left, right) = (rest, others);
                    (*v, a, b, false)
                }
                ([(v, a), rest @ ..], _) if right.first().is_none_or(|term| *v < term.0) => {
                    left = rest;
                    if *v == variable {
                        continue;
                    }
                    (*v, a, zero, false)
                }
                (_, [(w, b), others @ ..]) => {
                    right = others;
                    (*w, zero, b, true)
                }
                _ => (NONE, &self.constant, &other.constant, false),
            };
            let sum = combine(a, b, &mut terms);
            if next == NONE {
                return Row { terms, constant: sum, denominator: Int::one() };
            }
            if is_new || sum.is_zero() {
                changed(next, is_new);
            }
            if !sum.is_zero() {
                terms.push((next, sum));
            }
        }
    }

    /// The same in place, for a definition with no denominator. It pays where that is much the shorter row.
    pub fn substitute_in_place(&mut self, variable: u32, definition: &Row, mut changed: impl FnMut(u32, bool)) {
        let (_, factor) = self.terms.remove(self.position(variable).expect("the variable occurs in the row"));
        for (inner, coefficient) in &definition.terms {
            match self.terms.binary_search_by_key(inner, |term| term.0) {
                Ok(at) => {
                    self.terms[at].1.add_product(coefficient, &factor);
                    if self.terms[at].1.is_zero() {
                        self.terms.remove(at);
                        changed(*inner, false);
                    }
                }
                Err(at) => {
                    self.terms.insert(at, (*inner, times(coefficient, &factor)));
                    changed(*inner, true);
                }
            }
        }
        self.constant.add_product(&definition.constant, &factor);
        self.reduce(self.denominator.clone());
    }

    /// A positive multiple of `self - other`.
    pub fn minus(&self, other: &Row) -> Row {
        // It is what becomes of `self - v` when `other` takes the place of a new variable `v`.
        let mut row = self.clone();
        row.terms.push((NONE, -&self.denominator));
        row.denominator = Int::one();
        row.substituted(NONE, other, |_, _| {})
    }

    /// Divides out the common factor, which is known to divide `multiple`, a divisor of the denominator.
    #[inline]
    fn reduce(&mut self, multiple: Int) {
        if !multiple.is_one() {
            let common = self.divide_numerator(multiple);
            self.denominator = quotient(&self.denominator, &common);
        }
    }

    /// Divides the terms and the constant by their greatest common divisor with `start`, and returns it.
    pub fn divide_numerator(&mut self, start: Int) -> Int {
        let mut common = start;
        // A gcd costs more than a division, and the first few numbers nearly always settle it.
        let settled = self.terms.len().min(if common.to_i64().is_some() { 3 } else { 1 });
        for number in self.terms[..settled].iter().map(|term| &term.1).chain([&self.constant]) {
            common = common.gcd(number);
            if common.is_one() {
                return common;
            }
        }
        for at in 0..self.terms.len() {
            let (whole, rest) = self.terms[at].1.div_rem(&common);
            if rest.is_zero() {
                self.terms[at].1 = whole;
                continue;
            }
            let smaller = common.gcd(&rest);
            let excess = &common / &smaller;
            self.terms[..at].iter_mut().for_each(|term| term.1.mul_in_place(&excess));
            common = smaller;
            if common.is_one() {
                return common;
            }
            self.terms[at].1 = &self.terms[at].1 / &common;
        }
        self.constant = &self.constant / &common;
        common
    }

    /// Whether the terms of the two rows, of which there are some, are multiples of each other.
    pub fn is_parallel_to(&self, other: &Row) -> bool {
        let pairs = || self.terms.iter().zip(&other.terms);
        self.terms.len() == other.terms.len()
            && pairs().all(|(a, b)| a.0 == b.0)
            && pairs().skip(1).all(|(a, b)| &a.1 * &other.terms[0].1 == &b.1 * &self.terms[0].1)
    }
}

/// Scratch space for substituting many rows into one.
#[derive(Clone, Default)]
pub(super) struct Expander {
    /// By variable; all zero between calls.
    sums: Vec<Int>,
    touched: Vec<u32>,
}

impl Expander {
    /// `row` with each variable that has a definition replaced by it, or `None` if there is no such variable.
    pub fn expand<'a>(&mut self, row: &Row, definition: impl Fn(u32) -> Option<&'a Row>) -> Option<Row> {
        let (mut defined, mut fractions, mut scale, mut last) = (0, 0, Int::one(), &row.denominator);
        for (variable, coefficient) in &row.terms {
            let Some(part) = definition(*variable) else { continue };
            defined += 1;
            if !part.denominator.is_one() {
                fractions += 1;
                scale = lcm(&scale, &part.denominator);
                last = coefficient;
            }
        }
        if defined == 0 {
            return None;
        }
        let mut constant = times(&row.constant, &scale);
        for (variable, coefficient) in &row.terms {
            let Some(part) = definition(*variable) else {
                self.add(*variable, coefficient, &scale);
                continue;
            };
            let factor = times(coefficient, &quotient(&scale, &part.denominator));
            constant.add_product(&part.constant, &factor);
            for (inner, coefficient) in &part.terms {
                self.add(*inner, coefficient, &factor);
            }
        }
        let mut expanded = Row { terms: self.take(), constant, denominator: times(&row.denominator, &scale) };
        // With one fraction among the parts, which is in lowest terms, only its own multiplier can cancel.
        let multiple = if fractions == 1 { &row.denominator * gcd(last, &scale) } else { expanded.denominator.clone() };
        expanded.reduce(multiple);
        Some(expanded)
    }

    #[inline]
    fn add(&mut self, variable: u32, coefficient: &Int, factor: &Int) {
        if variable as usize >= self.sums.len() {
            self.sums.resize(variable as usize + 16, Int::zero());
        }
        let sum = &mut self.sums[variable as usize];
        if sum.is_zero() {
            self.touched.push(variable);
            *sum = times(coefficient, factor);
        } else {
            sum.add_product(coefficient, factor);
        }
    }

    #[inline]
    fn take(&mut self) -> Terms {
        self.touched.sort_unstable();
        let mut terms = Terms::with_capacity(self.touched.len());
        for &variable in &self.touched {
            let sum = std::mem::take(&mut self.sums[variable as usize]);
            if !sum.is_zero() {
                terms.push((variable, sum));
            }
        }
        self.touched.clear();
        terms
    }
}

#[inline]
fn sort(terms: &mut [(u32, Int)]) {
    if !terms.is_sorted_by_key(|term| term.0) {
        terms.sort_unstable_by_key(|term| term.0);
    }
}

#[inline]
pub(super) fn ratio(numerator: &Int, denominator: &Int) -> Rational {
    match denominator.to_i64() {
        Some(1) => numerator.clone().into(),
        Some(-1) => (-numerator).into(),
        _ => Rational::new(numerator.clone(), denominator.clone()),
    }
}

#[inline(never)]
fn sum_of_products(a: &Int, x: &Int, b: &Int, y: &Int) -> Int {
    let mut sum = times(a, x);
    if !b.is_zero() {
        sum.add_product(b, y);
    }
    sum
}

/// A product that shares a long number rather than copy it.
#[inline]
fn times(a: &Int, b: &Int) -> Int {
    if b.is_one() { a.clone() } else { a * b }
}

#[inline]
fn quotient(a: &Int, b: &Int) -> Int {
    if b.is_one() {
        a.clone()
    } else if a == b {
        Int::one()
    } else {
        a / b
    }
}

#[inline]
fn gcd(a: &Int, b: &Int) -> Int {
    if b.is_one() { Int::one() } else { a.gcd(b) }
}

#[inline]
fn lcm(a: &Int, b: &Int) -> Int {
    if a.is_one() || a == b { b.clone() } else { times(a, &quotient(b, &a.gcd(b))) }
}
