//! The answers over one variable, on a number line.

use std::ops::Bound;

use harrop::{Budget, Rational, Real};
use harrop_reals::{Formula, intervals};

use super::axis::{Axis, Range, label};
use super::svg::{Svg, WIDTH};
use super::{Refusal, Variable};

const HEIGHT: f64 = 150.0;
/// The height of the intervals, and of the axis below them.
const INTERVALS: f64 = 76.0;
const AXIS: f64 = 96.0;
const MARGIN: f64 = 36.0;
const CHARACTER_WIDTH: f64 = 8.0;

pub(super) fn draw(title: &str, variable: &Variable, formula: &Formula, budget: &Budget) -> Result<String, Refusal> {
    let intervals = intervals(formula, 0, budget)?;
    let mut ends: Vec<(&Real, bool)> =
        intervals.iter().flat_map(|interval| [&interval.low, &interval.high]).filter_map(end).collect();
    ends.dedup();
    let range = variable.range.unwrap_or_else(|| Range::around(ends.iter().map(|(at, _)| at.to_f64()), 0.3));
    let axis = Axis::new(variable.name, range, MARGIN, WIDTH - MARGIN)?;

    let mut svg = Svg::new(HEIGHT, title);
    let ticks = axis.ticks();
    let marks = ticks.iter().map(|(x, _)| [(*x, AXIS), (*x, AXIS + 5.0)]);
    svg.path("axis", marks.chain([[(axis.from, AXIS), (axis.to, AXIS)]]));
    ticks.iter().for_each(|(x, label)| svg.text("tick", (*x, AXIS + 20.0), label));
    svg.text("name", (WIDTH / 2.0, AXIS + 42.0), axis.name);

    for interval in &intervals {
        let low = end(&interval.low).map_or(f64::NEG_INFINITY, |(at, _)| at.to_f64());
        let high = end(&interval.high).map_or(f64::INFINITY, |(at, _)| at.to_f64());
        if low.max(range.low) < high.min(range.high) {
            svg.path("interval", [[low.max(range.low), high.min(range.high)].map(|at| (axis.place(at), INTERVALS))]);
            for (_, edge, tip) in [(low < range.low, axis.from, -12.0), (high > range.high, axis.to, 12.0)]
                .into_iter()
                .filter(|(goes_on, ..)| *goes_on)
            {
                svg.path("arrow", [[(edge, INTERVALS - 7.0), (edge + tip, INTERVALS), (edge, INTERVALS + 7.0)]]);
            }
        }
    }
    let mut free_from = 0.0;
    for (value, is_included) in ends.into_iter().filter(|(value, _)| range.contains(value.to_f64())) {
        let (x, text) = (axis.place(value.to_f64()), value_label(value, range));
        svg.dot((x, INTERVALS), is_included);
        let half = CHARACTER_WIDTH * (text.chars().count() + 1) as f64 / 2.0;
        if x - half >= free_from {
            svg.text("value", (x, INTERVALS - 14.0), &text);
            free_from = x + half;
        }
    }
    Ok(svg.finish())
}

/// The value of a finite bound, and whether it is included.
fn end(bound: &Bound<Real>) -> Option<(&Real, bool)> {
    match bound {
        Bound::Included(value) => Some((value, true)),
        Bound::Excluded(value) => Some((value, false)),
        Bound::Unbounded => None,
    }
}

/// The value to a thousandth of the range or so, marked if it is rounded.
fn value_label(value: &Real, range: Range) -> String {
    let text = label(value.to_f64(), (range.width().log10().floor() as i32 - 3).min(0));
    let read_back = Rational::from_decimal_str(&text.trim_start_matches('−').replace('−', "-"));
    if read_back.is_some_and(|shown| Real::from(shown) == value.abs()) { text } else { format!("≈{text}") }
}
