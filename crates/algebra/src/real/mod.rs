//! Real algebraic numbers in canonical form.

mod arithmetic;

use crate::roots::{Bracket, Exact, Fixed, isolate_exact};
use crate::{Budget, Int, Rational, Stop, UPoly, unlimited};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A real algebraic number. Each number has one form, so equality and hashing are structural.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Real {
    /// A rational number.
    Rational(Rational),
    /// An irrational number.
    Algebraic(Algebraic),
}

/// An irrational root of a polynomial over the integers. Cloning takes constant time.
#[derive(Clone)]
pub struct Algebraic(Arc<Root>);

struct Root {
    /// Irreducible and normalized.
    minimal: UPoly,
    index: usize,
    /// Tight, so it excludes zero.
    bracket: Bracket,
}

impl Algebraic {
    /// The inverse of [`Algebraic::coefficients`] and [`Algebraic::index`]. Panics if there is no such root.
    pub fn from_minimal(coefficients: Vec<Int>, index: usize) -> Self {
        let minimal = UPoly::new(coefficients);
        unlimited(|budget| {
            let bracket = isolate_exact(&minimal, budget)?.swap_remove(index);
            Self::new(minimal, index, bracket, budget)
        })
    }

    fn new(minimal: UPoly, index: usize, mut bracket: Bracket, budget: &Budget) -> Result<Self, Stop> {
        bracket.tighten(&Exact(&minimal, budget))?;
        Ok(Self(Arc::new(Root { minimal, index, bracket })))
    }

    /// The minimal polynomial: irreducible, primitive, and with a positive leading coefficient.
    pub fn minimal_polynomial(&self) -> &UPoly {
        &self.0.minimal
    }

    /// The coefficients of the minimal polynomial, low degree first.
    pub fn coefficients(&self) -> &[Int] {
        self.0.minimal.coefficients()
    }

    /// How many real roots of the minimal polynomial are smaller.
    pub fn index(&self) -> usize {
        self.0.index
    }

    pub(crate) fn bracket(&self) -> &Bracket {
        &self.0.bracket
    }

    fn refined(&self, precision: usize, budget: &Budget) -> Result<Bracket, Stop> {
        let mut bracket = self.0.bracket.clone();
        bracket.refine(&Exact(&self.0.minimal, budget), precision)?;
        Ok(bracket)
    }

    /// The value of a monotone step function whose steps are at rationals.
    fn step<T: PartialEq>(&self, function: impl Fn(&Rational) -> T) -> T {
        let mut bracket = self.0.bracket.clone();
        loop {
            let value = function(&bracket.low());
            if value == function(&bracket.high()) {
                return value;
            }
            let precision = bracket.next_precision();
            unlimited(|budget| bracket.refine(&Exact(&self.0.minimal, budget), precision));
        }
    }
}

impl Real {
    /// The `k`-th smallest distinct real root, from 1, of a polynomial given low degree first. `None` if there are
    /// fewer, or if the polynomial is zero.
    pub fn root(coefficients: &[Rational], k: usize, budget: &Budget) -> Result<Option<Self>, Stop> {
        let roots = UPoly::from_rationals(coefficients).real_roots(budget)?;
        Ok(k.checked_sub(1).and_then(|index| roots.into_iter().nth(index)))
    }

    /// The value, if it is rational.
    pub fn as_rational(&self) -> Option<&Rational> {
        match self {
            Self::Rational(value) => Some(value),
            Self::Algebraic(_) => None,
        }
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    /// -1, 0 or 1.
    pub fn signum(&self) -> i32 {
        self.step(Rational::signum)
    }

    /// The greatest integer not above this.
    pub fn floor(&self) -> Int {
        self.step(Rational::floor)
    }

    /// The least integer not below this.
    pub fn ceil(&self) -> Int {
        self.step(Rational::ceil)
    }

    /// The nearest float, or an infinity.
    pub fn to_f64(&self) -> f64 {
        self.step(Rational::to_f64)
    }

    /// The nearest decimal with `digits` digits after the point.
    pub fn decimal(&self, digits: usize) -> String {
        let scale = Rational::from(Int::from(10).pow(digits as u32));
        let rounded = self.step(|value| (value * &scale).round());
        let magnitude = rounded.abs().to_string();
        let padded = "0".repeat((digits + 1).saturating_sub(magnitude.len())) + &magnitude;
        let (whole, fraction) = padded.split_at(padded.len() - digits);
        [if rounded.is_negative() { "-" } else { "" }, whole, if digits == 0 { "" } else { "." }, fraction].concat()
    }

    /// The nearest decimal with `digits` significant digits, or with all those before the point if they are more.
    pub fn significant(&self, digits: usize) -> String {
        let length = |value: Int| value.abs().to_string().len() as i64;
        // The place of the first digit: 1 from 1 up to 10, 0 from 0.1 up to 1, and so on.
        let place = self.step(|value| match value.trunc() {
            _ if value.is_zero() => 1,
            whole if whole.is_zero() => 1 - length(value.abs().recip().ceil() - Int::one()),
            whole => length(whole),
        });
        self.decimal((digits as i64 - place).max(0) as usize)
    }

    /// Rationals at most `2^-precision` apart that enclose this, strictly if it is irrational.
    pub fn bounds(&self, precision: usize, budget: &Budget) -> Result<(Rational, Rational), Stop> {
        match self {
            Self::Rational(value) => Ok((value.clone(), value.clone())),
            Self::Algebraic(root) => root.refined(precision, budget).map(|bracket| (bracket.low(), bracket.high())),
        }
    }

    /// The order of two numbers, unless the budget runs out first.
    pub fn compare(&self, other: &Self, budget: &Budget) -> Result<Ordering, Stop> {
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) => return Ok(a.cmp(b)),
            (Self::Algebraic(a), Self::Algebraic(b)) if a.0.minimal == b.0.minimal => {
                return Ok(a.index().cmp(&b.index()));
            }
            _ => {}
        }
        let mut precision = 0;
        loop {
            let (a, b) = (self.bounds(precision, budget)?, other.bounds(precision, budget)?);
            if a.1 <= b.0 || b.1 <= a.0 {
                return Ok(if a.1 <= b.0 { Ordering::Less } else { Ordering::Greater });
            }
            precision = 2 * precision + 96;
        }
    }

    fn step<T: PartialEq>(&self, function: impl Fn(&Rational) -> T) -> T {
        match self {
            Self::Rational(value) => function(value),
            Self::Algebraic(root) => root.step(function),
        }
    }

    fn enclosure(&self, precision: usize, budget: &Budget) -> Result<Fixed, Stop> {
        match self {
            Self::Rational(value) => Ok(Fixed::from_rational(value, precision)),
            Self::Algebraic(root) => Ok(root.refined(precision, budget)?.enclosure(precision)),
        }
    }

    /// The root of a nonzero polynomial that lies in every one of a shrinking sequence of enclosures.
    pub(crate) fn among_roots(
        poly: &UPoly,
        irreducible: bool,
        mut enclose: impl FnMut(usize) -> Result<Fixed, Stop>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut candidates = if irreducible { poly.irreducible_roots(budget)? } else { poly.unsorted_roots(budget)? };
        let mut precision = 24;
        while candidates.len() > 1 {
            let target = enclose(precision)?;
            for candidate in std::mem::take(&mut candidates) {
                if candidate.enclosure(precision, budget)?.overlaps(&target) {
                    candidates.push(candidate);
                }
            }
            precision *= 3;
        }
        Ok(candidates.pop().expect("the number is a root of the polynomial"))
    }
}

impl UPoly {
    /// The distinct real roots, ascending. The zero polynomial is given none.
    pub fn real_roots(&self, budget: &Budget) -> Result<Vec<Real>, Stop> {
        let mut sorted: Vec<Real> = Vec::new();
        for root in self.unsorted_roots(budget)? {
            let (Ok(place) | Err(place)) = search(sorted.len(), |i| sorted[i].compare(&root, budget))?;
            sorted.insert(place, root);
        }
        Ok(sorted)
    }

    fn unsorted_roots(&self, budget: &Budget) -> Result<Vec<Real>, Stop> {
        let mut roots = Vec::new();
        for (factor, _) in self.factor(budget)?.factors {
            roots.extend(factor.irreducible_roots(budget)?);
        }
        Ok(roots)
    }

    /// The real roots of a normalized irreducible polynomial, ascending.
    fn irreducible_roots(&self, budget: &Budget) -> Result<Vec<Real>, Stop> {
        if let [constant, leading] = self.coefficients() {
            return Ok(vec![Rational::from_reduced(-constant, leading.clone()).into()]);
        }
        let root = |(index, bracket)| Algebraic::new(self.clone(), index, bracket, budget).map(Real::Algebraic);
        isolate_exact(self, budget)?.into_iter().enumerate().map(root).collect()
    }
}

/// Binary search in `0..count` with a comparison that can be stopped. The inner result is as for a slice.
pub(crate) fn search(
    count: usize,
    mut compare: impl FnMut(usize) -> Result<Ordering, Stop>,
) -> Result<Result<usize, usize>, Stop> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = (low + high) / 2;
        match compare(middle)? {
            Ordering::Less => low = middle + 1,
            Ordering::Greater => high = middle,
            Ordering::Equal => return Ok(Ok(middle)),
        }
    }
    Ok(Err(low))
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) => a.cmp(b),
            _ => unlimited(|budget| self.compare(other, budget)),
        }
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self::Rational(value)
    }
}

impl From<Algebraic> for Real {
    fn from(value: Algebraic) -> Self {
        Self::Algebraic(value)
    }
}

impl From<Int> for Real {
    fn from(value: Int) -> Self {
        Self::Rational(value.into())
    }
}

impl From<i64> for Real {
    fn from(value: i64) -> Self {
        Self::Rational(value.into())
    }
}

impl PartialEq for Algebraic {
    fn eq(&self, other: &Self) -> bool {
        self.0.index == other.0.index && self.0.minimal == other.0.minimal
    }
}

impl Eq for Algebraic {}

impl Hash for Algebraic {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.0.minimal, self.0.index).hash(state);
    }
}

impl fmt::Debug for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "root({}, {})", self.0.minimal, self.0.index + 1)
    }
}

/// Writes `1/3` or `root(x0^2 - 2, 1)`.
impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rational(value) => write!(f, "{value}"),
            Self::Algebraic(root) => write!(f, "{root:?}"),
        }
    }
}
