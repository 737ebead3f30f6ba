//! Covering the line above one sample with intervals.

use harrop_algebra::{Budget, Stop};

use super::Covering;
use super::projection::{Need, Reason};
use super::samples::{Place, SampleId};
use crate::table::PolyId;

/// A position just before or just after a root of a polynomial. It moves with the root as the lower coordinates vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cut {
    pub poly: PolyId,
    /// Which root, from zero.
    pub root: usize,
    pub after: bool,
}

/// A cut, and where its root lies above the present sample.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub cut: Cut,
    pub place: Place,
}

/// The reals between two edges. A missing edge is an infinity.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub low: Option<Edge>,
    pub high: Option<Edge>,
}

impl Span {
    /// The edges, if they enclose a single point.
    pub fn point(&self) -> Option<[Edge; 2]> {
        self.low.zip(self.high).filter(|(low, high)| low.place == high.place).map(|(low, high)| [low, high])
    }

    fn around(edge: Edge) -> Self {
        let side = |after| Some(Edge { cut: Cut { after, ..edge.cut }, ..edge });
        Self { low: side(false), high: side(true) }
    }
}

/// An interval on which a value holds.
pub(super) struct Piece<T> {
    pub span: Span,
    pub value: T,
    /// The polynomials of this level that the value rests on. For a point, each has whether it vanishes there.
    pub own: Vec<(PolyId, Need, bool)>,
    /// What it rests on at lower levels.
    pub lower: Reason,
}

pub(super) struct Stack<T> {
    sample: SampleId,
    pieces: Vec<Piece<T>>,
    /// What is not covered yet, ascending.
    gaps: Vec<Span>,
}

impl<T> Stack<T> {
    pub fn new(sample: SampleId) -> Self {
        Self { sample, pieces: Vec::new(), gaps: vec![Span { low: None, high: None }] }
    }

    /// The two ends as numbers in the order of the line.
    fn ends(&self, span: &Span, covering: &Covering) -> (usize, usize) {
        let position = |edge: Edge| 1 + 2 * covering.rank(self.sample, edge.place) + usize::from(edge.cut.after);
        (span.low.map_or(0, position), span.high.map_or(usize::MAX, position))
    }

    pub fn add(&mut self, piece: Piece<T>, covering: &Covering) {
        let (start, end) = self.ends(&piece.span, covering);
        for gap in std::mem::take(&mut self.gaps) {
            let (low, high) = self.ends(&gap, covering);
            if high <= start || end <= low {
                self.gaps.push(gap);
                continue;
            }
            self.gaps.extend((low < start).then_some(Span { low: gap.low, high: piece.span.low }));
            self.gaps.extend((end < high).then_some(Span { low: piece.span.high, high: gap.high }));
        }
        self.pieces.push(piece);
    }

    /// The fewest pieces that cover the line, from left to right. There must be no gap.
    pub fn into_chain(mut self, covering: &Covering) -> Vec<Piece<T>> {
        let mut pieces = std::mem::take(&mut self.pieces);
        pieces.sort_by_key(|piece| self.ends(&piece.span, covering).0);
        let mut chain: Vec<Piece<T>> = Vec::new();
        for piece in pieces {
            let (start, end) = self.ends(&piece.span, covering);
            let reach = |count: usize| count.checked_sub(1).map_or(0, |last| self.ends(&chain[last].span, covering).1);
            if end > reach(chain.len()) {
                if !chain.is_empty() && start <= reach(chain.len() - 1) {
                    chain.pop();
                }
                chain.push(piece);
            }
        }
        chain
    }
}

impl Covering {
    /// A place that is not covered. Roots come last, since they may be irrational and may get covered meanwhile.
    pub(super) fn next_place<T>(
        &mut self,
        stack: &Stack<T>,
        free: bool,
        budget: &Budget,
    ) -> Result<Option<Place>, Stop> {
        budget.spend(1 + stack.gaps.len() as u64 / 16)?;
        if let Some(Span { low, high }) = stack.gaps.iter().find(|gap| gap.point().is_none()) {
            let place = |edge: &Option<Edge>| edge.map(|edge| edge.place);
            return self.place_between(stack.sample, place(low), place(high), free, budget).map(Some);
        }
        let points = stack.gaps.iter().filter_map(|gap| Some(gap.low?.place));
        Ok(points.min_by_key(|&place| self.degree_at(stack.sample, place)))
    }

    /// The interval around `child` on which the reason holds. Unless it is to stand `alone`, it need only fill its gap.
    pub(super) fn piece<T>(
        &mut self,
        stack: &Stack<T>,
        child: SampleId,
        value: T,
        mut lower: Reason,
        alone: bool,
        budget: &Budget,
    ) -> Result<Piece<T>, Stop> {
        lower.merge_repeats();
        let (level, place) = (self.depth(stack.sample) as u32, self.place(child));
        let own = lower.needs.extract_if(.., |(poly, _)| self.table[*poly].main == level);
        let mut own: Vec<_> = own.map(|(poly, need)| (poly, need, false)).collect();
        own.sort_by_key(|&(poly, ..)| (self.table[poly].degree, self.table[poly].length));

        let gap = stack.gaps.iter().filter_map(Span::point).find(|edges| edges[0].place == place);
        let in_reason = gap.into_iter().flatten().find(|edge| own.iter().any(|known| known.0 == edge.cut.poly));
        let span = match in_reason.or(gap.filter(|_| !alone && !own.is_empty()).map(|edges| edges[0])) {
            Some(edge) => Span::around(edge),
            None => self.widest_span(stack.sample, place, &own, lower.open, budget)?,
        };
        if span.point().is_some() {
            for (poly, _, vanishes) in &mut own {
                *vanishes = self.sign(*poly, child, budget)? == 0;
            }
        }
        Ok(Piece { span, value, own, lower })
    }

    /// Up to the nearest roots on both sides, which it includes if the reason is closed.
    fn widest_span(
        &mut self,
        sample: SampleId,
        place: Place,
        own: &[(PolyId, Need, bool)],
        open: bool,
        budget: &Budget,
    ) -> Result<Span, Stop> {
        let mut span = Span { low: None, high: None };
        for &(poly, need, _) in own {
            let roots = self.roots(poly, sample, budget)?;
            if roots.nullified && need == Need::Sign {
                continue;
            }
            let rank = |place: Place| self.rank(sample, place);
            let edge = |root: usize, after| Edge { cut: Cut { poly, root, after }, place: roots.places[root] };
            let below = roots.places.partition_point(|&root| rank(root) < rank(place));
            if roots.places.get(below) == Some(&place) {
                return Ok(Span::around(edge(below, false)));
            }
            if below > 0 && span.low.is_none_or(|low| rank(low.place) < rank(roots.places[below - 1])) {
                span.low = Some(edge(below - 1, open));
            }
            if below < roots.places.len() && span.high.is_none_or(|high| rank(roots.places[below]) < rank(high.place)) {
                span.high = Some(edge(below, !open));
            }
        }
        Ok(span)
    }
}
