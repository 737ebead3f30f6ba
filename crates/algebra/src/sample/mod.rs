//! Points with real algebraic coordinates, as cylindrical decomposition builds them.
//!
//! A coordinate is a rational, or a bracketed root of a polynomial over the coordinates before it. No primitive
//! element and no minimal polynomial is formed: signs are decided by enclosures wherever they are not zero, and
//! zeros are proved by gcds over the point, which also shorten the defining polynomials as a side effect (Duval's
//! dynamic evaluation; Rioboo, ISSAC 1992; Strzeboński, J. Symb. Comp. 41, 2006).

mod canonical;
mod coordinate;
mod enclose;
mod exact;
mod fiber;
mod isolate;
mod memory;
mod order;
mod reduce;

pub use coordinate::Coordinate;
pub use fiber::{Fiber, Root};

use crate::roots::Ball;
use crate::{Budget, Poly, Rational, Real, Stop};
use memory::Memory;
use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex};

/// A point whose i-th coordinate is the value of variable i. Clones share their coordinates and their memory of
/// subresultants, so one point should be grown and shrunk through a whole decomposition.
///
/// ```
/// use harrop_algebra::{Budget, Poly, SamplePoint};
///
/// let (x, y, budget) = (Poly::variable(0), Poly::variable(1), Budget::unlimited());
/// let mut point = SamplePoint::new();
/// for poly in [x.pow(2) - Poly::from(2), y.pow(2) - &x] {
///     let mut fiber = point.roots(&[&poly], &budget)?;
///     point.push(fiber.roots.pop().unwrap().value);
/// }
/// assert_eq!(point.sign(&(y.pow(4) - Poly::from(2)), &budget)?, 0);
/// assert_eq!(point.sign(&(y - x), &budget)?, -1);
/// # Ok::<(), harrop_algebra::Stop>(())
/// ```
#[derive(Clone, Default)]
pub struct SamplePoint {
    levels: Vec<Arc<Level>>,
    memory: Arc<Mutex<Memory>>,
}

/// A coordinate in its place.
struct Level {
    coordinate: Coordinate,
    /// Its first few powers, from the first.
    powers: [Ball; 8],
}

/// A point with the budget of one operation on it.
#[derive(Clone, Copy)]
struct Tower<'a> {
    levels: &'a [Arc<Level>],
    memory: &'a Mutex<Memory>,
    budget: &'a Budget,
}

impl SamplePoint {
    /// The point with no coordinates.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of coordinates.
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// Whether there are no coordinates.
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// Appends a coordinate: a rational, one made from a [`Real`], or a root found over this point.
    pub fn push(&mut self, coordinate: Coordinate) {
        let mut powers = [coordinate.ball(); 8];
        (1..powers.len()).for_each(|k| powers[k] = powers[k - 1] * powers[0]);
        self.levels.push(Arc::new(Level { coordinate, powers }));
    }

    /// Removes the last coordinate.
    pub fn pop(&mut self) -> Option<Coordinate> {
        self.levels.pop().map(|level| level.coordinate.clone())
    }

    /// Keeps only the first `len` coordinates.
    pub fn truncate(&mut self, len: usize) {
        self.levels.truncate(len);
    }

    /// The value of variable `index`.
    pub fn coordinate(&self, index: usize) -> &Coordinate {
        &self.levels[index].coordinate
    }

    /// The exact sign of a polynomial whose variables all have values.
    pub fn sign(&self, poly: &Poly, budget: &Budget) -> Result<i32, Stop> {
        self.tower(budget).sign(poly)
    }

    /// The sign of a polynomial whose variables all have values, if floats show that it is not zero.
    pub fn quick_sign(&self, poly: &Poly) -> Option<i32> {
        enclose::ball(&self.levels, poly.terms(), u32::MAX).sign()
    }

    /// The real roots over this point of polynomials in its variables and the next one.
    pub fn roots(&self, polys: &[&Poly], budget: &Budget) -> Result<Fiber, Stop> {
        self.tower(budget).fiber(polys)
    }

    /// The order of two candidates for the next coordinate.
    pub fn compare(&self, a: &Coordinate, b: &Coordinate, budget: &Budget) -> Result<Ordering, Stop> {
        self.tower(budget).compare(a, b)
    }

    /// A simple rational strictly between two candidates for the next coordinate, `None` being an infinity.
    /// `low` must be below `high`.
    pub fn between(
        &self,
        low: Option<&Coordinate>,
        high: Option<&Coordinate>,
        budget: &Budget,
    ) -> Result<Rational, Stop> {
        if let (Some(low), Some(high)) = (low, high) {
            self.tower(budget).separate(low, high)?;
        }
        Ok(order::between(low, high))
    }

    /// A coordinate in canonical form. This finds its minimal polynomial, which can cost far more than a sign.
    pub fn to_real(&self, index: usize, budget: &Budget) -> Result<Real, Stop> {
        self.tower(budget).canonical(index as u32)
    }

    fn tower<'a>(&'a self, budget: &'a Budget) -> Tower<'a> {
        Tower { levels: &self.levels, memory: &self.memory, budget }
    }
}

impl Tower<'_> {
    /// The first variable without a value.
    fn free(&self) -> u32 {
        self.levels.len() as u32
    }

    fn coordinate(&self, variable: u32) -> &Coordinate {
        &self.levels[variable as usize].coordinate
    }

    /// The point's coordinates before `variable`.
    fn below(&self, variable: u32) -> Self {
        Self { levels: &self.levels[..variable as usize], ..*self }
    }
}

impl fmt::Debug for SamplePoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.levels.iter().map(|level| &level.coordinate)).finish()
    }
}
