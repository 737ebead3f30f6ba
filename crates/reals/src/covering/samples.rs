//! The tree of sample points. Each remembers the signs and the roots found at it.

use std::cmp::Ordering;
use std::rc::Rc;

use harrop_algebra::{Budget, Coordinate, Poly, Rational, Real, SamplePoint, Stop};
use rustc_hash::FxHashMap;

use super::projection::Reason;
use super::{Covering, TestId};
use crate::table::PolyId;

pub(crate) type SampleId = usize;

/// The point with no coordinates.
pub(super) const ORIGIN: SampleId = 0;

/// A value for the next variable, above one sample. Equal values are the same place.
pub(super) type Place = usize;

pub(super) struct Sample {
    point: SamplePoint,
    /// By depth, up to and without this sample.
    ancestors: Vec<SampleId>,
    /// Where it stands above its parent.
    place: Place,
    signs: FxHashMap<PolyId, i32>,
    roots: FxHashMap<PolyId, Rc<Roots>>,
    places: Vec<PlaceEntry>,
    /// The places, ascending.
    line: Vec<Place>,
    /// The values of the quantifiers on the next variable.
    pub verdicts: FxHashMap<TestId, (bool, Option<Reason>)>,
}

struct PlaceEntry {
    value: Coordinate,
    rank: usize,
    child: Option<SampleId>,
}

pub(super) struct Roots {
    /// Ascending. If the polynomial vanishes on the whole line, they are those of its Lazard residue.
    pub places: Vec<Place>,
    pub nullified: bool,
}

impl Sample {
    pub fn origin() -> Self {
        Self::at(SamplePoint::new(), Vec::new(), 0)
    }

    fn at(point: SamplePoint, ancestors: Vec<SampleId>, place: Place) -> Self {
        let (signs, roots, places, line, verdicts) = Default::default();
        Self { point, ancestors, place, signs, roots, places, line, verdicts }
    }

    /// The place of the value, which is known to lie within this part of the line.
    fn place_of(&mut self, value: Coordinate, mut from: usize, mut to: usize, budget: &Budget) -> Result<Place, Stop> {
        while from < to {
            let middle = from.midpoint(to);
            let known = &mut self.places[self.line[middle]];
            match self.point.compare(&value, &known.value, budget)? {
                Ordering::Less => to = middle,
                Ordering::Greater => from = middle + 1,
                Ordering::Equal => {
                    if value.degree() < known.value.degree() {
                        known.value = value;
                    }
                    return Ok(self.line[middle]);
                }
            }
        }
        self.line[from..].iter().for_each(|&later| self.places[later].rank += 1);
        self.line.insert(from, self.places.len());
        self.places.push(PlaceEntry { value, rank: from, child: None });
        Ok(self.places.len() - 1)
    }
}

impl Covering {
    pub(super) fn depth(&self, sample: SampleId) -> usize {
        self.samples[sample].ancestors.len()
    }

    /// The sample cut off after this many coordinates.
    pub(super) fn ancestor(&self, sample: SampleId, depth: usize) -> SampleId {
        self.samples[sample].ancestors.get(depth).copied().unwrap_or(sample)
    }

    pub(super) fn place(&self, sample: SampleId) -> Place {
        self.samples[sample].place
    }

    /// Orders the places above a sample. It changes as places are added.
    pub(super) fn rank(&self, sample: SampleId, place: Place) -> usize {
        self.samples[sample].places[place].rank
    }

    pub(super) fn degree_at(&self, sample: SampleId, place: Place) -> u32 {
        self.samples[sample].places[place].value.degree()
    }

    /// The coordinate of a level that the sample has.
    pub(crate) fn coordinate(&self, sample: SampleId, level: usize, budget: &Budget) -> Result<Real, Stop> {
        let point = &self.samples[sample].point;
        point.coordinate(level).as_rational().map_or_else(|| point.to_real(level, budget), |value| Ok(value.into()))
    }

    /// The sample has to have a value for the polynomial's main variable.
    pub(crate) fn sign(&mut self, poly: PolyId, sample: SampleId, budget: &Budget) -> Result<i32, Stop> {
        let level = self.table[poly].main as usize;
        let own = self.ancestor(sample, level + 1);
        if let Some(&known) = self.samples[own].signs.get(&poly) {
            return Ok(known);
        }
        budget.check()?;
        let roots = self.samples[self.ancestor(own, level)].roots.get(&poly);
        let sign = match roots.is_some_and(|roots| roots.nullified || roots.places.contains(&self.place(own))) {
            true => 0,
            false => self.samples[own].point.sign(&self.table[poly].poly, budget)?,
        };
        self.samples[own].signs.insert(poly, sign);
        Ok(sign)
    }

    /// The sign of a polynomial that need not be in the table.
    pub(super) fn sign_of(&mut self, poly: &Poly, sample: SampleId, budget: &Budget) -> Result<i32, Stop> {
        self.samples[sample].point.sign(poly, budget)
    }

    /// The polynomial's main variable has to be the sample's next.
    pub(super) fn roots(&mut self, poly: PolyId, sample: SampleId, budget: &Budget) -> Result<Rc<Roots>, Stop> {
        let own = &mut self.samples[sample];
        if let Some(known) = own.roots.get(&poly) {
            return Ok(known.clone());
        }
        budget.spend(4)?;
        let fiber = own.point.roots(&[&self.table[poly].poly], budget)?;
        let mut places: Vec<Place> = Vec::new();
        for root in fiber.roots {
            let from = places.last().map_or(0, |&last| own.places[last].rank + 1);
            places.push(own.place_of(root.value, from, own.line.len(), budget)?);
        }
        let roots = Rc::new(Roots { places, nullified: !fiber.nullified.is_empty() });
        own.roots.insert(poly, roots.clone());
        Ok(roots)
    }

    /// A rational place strictly between two others. For a free variable, one hinted at or visited before is preferred.
    pub(super) fn place_between(
        &mut self,
        sample: SampleId,
        low: Option<Place>,
        high: Option<Place>,
        free: bool,
        budget: &Budget,
    ) -> Result<Place, Stop> {
        let hint = self.hints.get(self.depth(sample)).filter(|_| free).cloned().flatten();
        let own = &mut self.samples[sample];
        let hint = hint.map(|value| own.place_of(value.into(), 0, own.line.len(), budget)).transpose()?;
        let from = low.map_or(0, |low| own.places[low].rank + 1);
        let to = high.map_or(own.line.len(), |high| own.places[high].rank);
        let visited =
            |&place: &Place| own.places[place].child.is_some() && own.places[place].value.as_rational().is_some();
        let hint = hint.filter(|&hint| (from..to).contains(&own.places[hint].rank));
        if let Some(place) = hint.or_else(|| own.line[from..to].iter().copied().find(visited)).filter(|_| free) {
            return Ok(place);
        }
        let value = |place: Option<Place>| place.map(|place| &own.places[place].value);
        let between = own.point.between(value(low), value(high), budget)?;
        own.place_of(between.into(), from, to, budget)
    }

    /// For each two neighbouring roots of a polynomial in the first variable, a linear one that vanishes between them.
    pub(crate) fn thresholds(&mut self, poly: PolyId, budget: &Budget) -> Result<Vec<PolyId>, Stop> {
        let mut thresholds = Vec::new();
        for pair in self.roots(poly, ORIGIN, budget)?.places.windows(2) {
            let origin = &self.samples[ORIGIN];
            let [low, high] = [0, 1].map(|at| Some(&origin.places[pair[at]].value));
            let value = origin.point.between(low, high, budget)?;
            let linear = Poly::variable(0).scale(&value.denominator()) - Poly::constant(value.numerator());
            thresholds.push(self.table.irreducible(&linear).0);
        }
        Ok(thresholds)
    }

    fn add_child(&mut self, sample: SampleId, place: Place, budget: &Budget) -> Result<SampleId, Stop> {
        let parent = &self.samples[sample];
        budget.spend(4 + parent.ancestors.len() as u64 / 16)?;
        let mut point = parent.point.clone();
        point.push(parent.places[place].value.clone());
        let ancestors = parent.ancestors.iter().copied().chain([sample]).collect();
        self.samples.push(Sample::at(point, ancestors, place));
        Ok(self.samples.len() - 1)
    }

    /// The sample with a value for one more free variable. It lasts as long as the covering.
    pub(super) fn kept_child(&mut self, sample: SampleId, place: Place, budget: &Budget) -> Result<SampleId, Stop> {
        if let Some(child) = self.samples[sample].places[place].child {
            return Ok(child);
        }
        let child = self.add_child(sample, place, budget)?;
        self.samples[sample].places[place].child = Some(child);
        Ok(child)
    }

    /// Lends the sample with a value for a bound variable.
    pub(super) fn with_child<T>(
        &mut self,
        sample: SampleId,
        place: Place,
        budget: &Budget,
        visit: impl FnOnce(&mut Self, SampleId) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let child = self.add_child(sample, place, budget)?;
        let result = visit(self, child);
        self.samples.truncate(child);
        result
    }

    /// The sample with a value for every free variable: the hint, or else the filler, for each that it lacks.
    pub(crate) fn completed(&mut self, mut sample: SampleId, filler: i64, budget: &Budget) -> Result<SampleId, Stop> {
        while self.depth(sample) < self.free.len() {
            let value = self.hints.get(self.depth(sample)).cloned().flatten().unwrap_or_else(|| Rational::from(filler));
            let own = &mut self.samples[sample];
            let place = own.place_of(value.into(), 0, own.line.len(), budget)?;
            sample = self.kept_child(sample, place, budget)?;
        }
        Ok(sample)
    }
}
