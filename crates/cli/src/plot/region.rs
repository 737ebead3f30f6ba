//! The answers over two variables, as a region of the plane.
//!
//! A curve is drawn where it differs from a cell beside it: solid if it belongs to the answers, dashed if not. A point
//! gets a dot where the curves that meet there do not tell whether it belongs.

use std::f64::consts::PI;

use harrop::{Budget, Rational, Real, Stop};
use harrop_reals::Formula;

use super::axis::{Axis, Range};
use super::cells::{Cells, Column, transposed};
use super::svg::{Point, Svg};
use super::{Refusal, Variable};

const HEIGHT: f64 = 544.0;
const LEFT: f64 = 84.0;
const TOP: f64 = 44.0;
const SIDE: f64 = 444.0;
/// Places on the page that are nearer than this are taken to be one.
const NEAR: f64 = 0.4;

/// What is drawn, in places on the page.
#[derive(Default)]
struct Shapes {
    areas: Vec<Vec<Point>>,
    /// Each with whether it belongs to the answers.
    curves: Vec<(Vec<Point>, bool)>,
    dots: Vec<(Point, bool)>,
}

pub(super) fn draw(
    title: &str,
    variables: [&Variable; 2],
    formula: &Formula,
    points: &[(f64, f64)],
    budget: &Budget,
) -> Result<String, Refusal> {
    let cells = Cells::new(formula, budget)?;
    let (x, y) = axes(variables, formula, &cells, points, budget)?;
    let mut shapes = Shapes::of(&cells, &x, &y)?;
    shapes.dots.extend(points.iter().map(|point| ((x.place(point.0), y.place(point.1)), true)));

    let mut svg = Svg::new(HEIGHT, title);
    draw_axes(&mut svg, &x, &y);
    svg.clipped((x.from, y.to), (x.to, y.from), |svg| {
        svg.path("area", &shapes.areas);
        for (class, wanted) in [("open", false), ("closed", true)] {
            svg.path(class, shapes.curves.iter().filter(|curve| curve.1 == wanted).map(|curve| &curve.0));
        }
    });
    let is_in_frame = |(at, _): &&(Point, bool)| (x.from..=x.to).contains(&at.0) && (y.to..=y.from).contains(&at.1);
    shapes.dots.iter().filter(is_in_frame).for_each(|(at, is_included)| svg.dot(*at, *is_included));
    Ok(svg.finish())
}

/// Axes that show every corner of the region, on one scale if their ranges are alike.
fn axes<'a>(
    [x, y]: [&Variable<'a>; 2],
    formula: &Formula,
    cells: &Cells,
    points: &[(f64, f64)],
    budget: &Budget,
) -> Result<(Axis<'a>, Axis<'a>), Refusal> {
    let around = |mut values: Vec<f64>, coordinate: fn(&Point) -> f64| {
        values.extend(points.iter().map(coordinate));
        Range::around(values.into_iter(), 0.25)
    };
    let mut across = match x.range {
        Some(range) => range,
        None => around(cells.landmarks()?, |point| point.0),
    };
    let mut up = match y.range {
        Some(range) => range,
        None => {
            let mut heights = Cells::new(&transposed(formula), budget)?.landmarks()?;
            if heights.len() < 2 {
                // With no corners to go by, show where the border is at a few places.
                for share in [0.0, 0.4, 0.6, 1.0] {
                    let column = cells.column(&exact(across.low + share * across.width()).into())?;
                    let borders = (0..column.heights.len()).filter(|curve| is_drawn(&column, *curve));
                    heights.extend(borders.map(|curve| column.heights[curve]));
                }
            }
            around(heights, |point| point.1)
        }
    };
    let widest = across.width().max(up.width());
    if x.range.is_none() && y.range.is_none() && widest < 2.5 * across.width().min(up.width()) {
        (across, up) = (across.widened_to(widest), up.widened_to(widest));
    }
    Ok((Axis::new(x.name, across, LEFT, LEFT + SIDE)?, Axis::new(y.name, up, TOP + SIDE, TOP)?))
}

fn draw_axes(svg: &mut Svg, x: &Axis, y: &Axis) {
    let (upright, level) = (|at| [(at, y.from), (at, y.to)], |at| [(x.from, at), (x.to, at)]);
    let (across, up) = (x.ticks(), y.ticks());
    svg.path("grid", across.iter().map(|tick| upright(tick.0)).chain(up.iter().map(|tick| level(tick.0))));
    let frame = [upright(x.from), upright(x.to), level(y.from), level(y.to)];
    let zeros =
        [x.range.contains(0.0).then(|| upright(x.place(0.0))), y.range.contains(0.0).then(|| level(y.place(0.0)))];
    svg.path("axis", frame.into_iter().chain(zeros.into_iter().flatten()));
    across.iter().for_each(|(at, label)| svg.text("tick", (*at, y.from + 19.0), label));
    up.iter().for_each(|(at, label)| svg.text("tick left", (x.from - 7.0, at + 4.5), label));
    svg.text("name", (LEFT + SIDE / 2.0, y.from + 43.0), x.name);
    svg.upright_text("name", (20.0, TOP + SIDE / 2.0), y.name);
}

/// Whether a curve differs from a cell beside it.
fn is_drawn(column: &Column, curve: usize) -> bool {
    let cells = &column.holds[2 * curve..][..3];
    cells.contains(&true) && cells.contains(&false)
}

impl Shapes {
    fn of(cells: &Cells, x: &Axis, y: &Axis) -> Result<Shapes, Stop> {
        // The strips reach past the frame, so that a border on its edge has cells on both sides.
        let reach = x.range.widened_to(1.02 * x.range.width());
        let [low, high] = [reach.low, reach.high].map(|end| Real::from(exact(end)));
        let inner = cells.critical.iter().filter(|value| low < **value && **value < high);
        let cuts: Vec<&Real> = std::iter::once(&low).chain(inner).chain([&high]).collect();
        let (mut shapes, mut before) = (Shapes::default(), None);
        for ends in cuts.windows(2) {
            let mut strip = strip(cells, ends[0], ends[1], x, y)?;
            shapes.add_strip(&strip, y);
            if let Some(left) = &before {
                shapes.add_cut(x.place(ends[0].to_f64()), [left, &cells.column(ends[0])?, &strip[0].1], y);
            }
            before = strip.pop().map(|(_, column)| column);
        }
        Ok(shapes)
    }

    fn add_strip(&mut self, strip: &[(f64, Column)], y: &Axis) {
        let first = &strip[0].1;
        // The edges are counted from the one at minus infinity.
        let edge = |index: usize| strip.iter().map(move |(x, column)| (*x, y.place(edge_height(column, index))));
        for sector in (0..=first.heights.len()).filter(|sector| first.holds[2 * sector]) {
            self.areas.push(edge(sector).chain(edge(sector + 1).rev()).collect());
        }
        for curve in (0..first.heights.len()).filter(|curve| is_drawn(first, *curve)) {
            self.add_curve(edge(curve + 1).collect(), first.holds[2 * curve + 1]);
        }
    }

    /// Adds what lies on a critical line, given the columns just left of it, on it, and just right of it.
    fn add_cut(&mut self, x: f64, [left, on, right]: [&Column; 3], y: &Axis) {
        let edges: Vec<f64> = (0..on.heights.len() + 2).map(|index| edge_height(on, index)).collect();
        let beyond = y.range.widened_to(2.0 * y.range.width());
        let mut segments = Vec::new();
        for (sector, ends) in edges.windows(2).enumerate() {
            let (low, high, holds) = (ends[0].max(beyond.low), ends[1].min(beyond.high), on.holds[2 * sector]);
            let is_border = low < high && [left, right].iter().any(|side| side.holds_near(low.midpoint(high)) != holds);
            if is_border {
                self.add_curve(vec![(x, y.place(low)), (x, y.place(high))], holds);
            }
            segments.push(is_border.then_some(holds));
        }
        for (index, height) in on.heights.iter().enumerate() {
            let (at, holds) = (y.place(*height), on.holds[2 * index + 1]);
            let mut meeting: Vec<bool> = segments[index..][..2].iter().flatten().copied().collect();
            for side in [left, right] {
                let arrives =
                    |curve: &usize| (y.place(side.heights[*curve]) - at).abs() < NEAR && is_drawn(side, *curve);
                meeting.extend((0..side.heights.len()).filter(arrives).map(|curve| side.holds[2 * curve + 1]));
            }
            let is_plain = match meeting.len() {
                0 => holds == on.holds[2 * index],
                1 => false,
                _ => meeting.iter().all(|curve| *curve == holds),
            };
            if !is_plain {
                self.dots.push(((x, at), holds));
            }
        }
    }

    /// Adds a curve, as the continuation of another if it can, so that the dashes keep their rhythm.
    fn add_curve(&mut self, points: Vec<Point>, holds: bool) {
        let is_near = |end: &Point| (end.0 - points[0].0).hypot(end.1 - points[0].1) < NEAR;
        match self.curves.iter_mut().find(|(own, own_holds)| *own_holds == holds && own.last().is_some_and(is_near)) {
            Some((own, _)) => own.extend(points),
            None => self.curves.push((points, holds)),
        }
    }
}

/// Columns across a strip, each with its place. They crowd towards the ends, where curves turn steeply.
fn strip(cells: &Cells, from: &Real, to: &Real, x: &Axis, y: &Axis) -> Result<Vec<(f64, Column)>, Stop> {
    let (low, high) = cells.inside(from, to)?;
    let column = |share: f64| {
        let at = &low + (&high - &low) * exact(share);
        Ok((x.place(at.to_f64()), cells.column(&at.into())?))
    };
    let (first, last) = (column(0.0)?, column(1.0)?);
    let has_border = (0..first.1.heights.len()).any(|curve| is_drawn(&first.1, curve));
    let rise = (0..first.1.heights.len()).map(|curve| y.place(last.1.heights[curve]) - y.place(first.1.heights[curve]));
    let length = rise.fold(last.0 - first.0, |longest, rise| longest.max(rise.abs().min(SIDE)));
    let steps = if has_border { 8 + length as u32 / 2 } else { 1 };
    let shares = (1..steps).map(|step| (1.0 - (PI * f64::from(step) / f64::from(steps)).cos()) / 2.0);
    [Ok(first)].into_iter().chain(shares.map(column)).chain([Ok(last)]).collect()
}

fn edge_height(column: &Column, index: usize) -> f64 {
    index.checked_sub(1).map_or(f64::NEG_INFINITY, |curve| column.heights.get(curve).copied().unwrap_or(f64::INFINITY))
}

fn exact(value: f64) -> Rational {
    Rational::from_f64_exact(value.clamp(f64::MIN, f64::MAX)).unwrap_or_default()
}
