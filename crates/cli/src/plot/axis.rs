//! An axis: the range that it shows, its ticks, and where a value falls on the page.

use super::Refusal;

#[derive(Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

pub struct Axis<'a> {
    pub name: &'a str,
    pub range: Range,
    /// Where the ends of the range are on the page.
    pub from: f64,
    pub to: f64,
}

/// Reads `X=LOW..HIGH`.
pub fn parse_range(text: &str) -> Result<(String, Range), String> {
    let parse = || {
        let (name, (low, high)) = text.split_once('=').and_then(|(name, ends)| Some((name, ends.split_once("..")?)))?;
        let range = Range { low: low.trim().parse().ok()?, high: high.trim().parse().ok()? };
        range.is_drawable().then(|| (name.trim().to_owned(), range))
    };
    parse().ok_or_else(|| "expected a variable and a rising range, such as X=-1..2.5".into())
}

impl Range {
    /// A range around the values, with this share of their spread added on each side.
    pub fn around(values: impl Iterator<Item = f64> + Clone, margin: f64) -> Range {
        let ends = (values.clone().reduce(f64::min), values.reduce(f64::max));
        let (low, high) = (ends.0.unwrap_or(0.0), ends.1.unwrap_or(0.0));
        let margin = match high - low {
            spread if spread > low.abs() * 1e-9 => spread * margin,
            _ if low == 0.0 => 2.0,
            _ => low.abs() * 1.25,
        };
        Range { low: low - margin, high: high + margin }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The range with the same middle and this width.
    pub fn widened_to(self, width: f64) -> Range {
        let more = (width - self.width()) / 2.0;
        Range { low: self.low - more, high: self.high + more }
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn is_drawable(self) -> bool {
        self.width().is_normal() && self.width() > self.low.abs() * 1e-12
    }
}

impl<'a> Axis<'a> {
    pub(super) fn new(name: &'a str, range: Range, from: f64, to: f64) -> Result<Axis<'a>, Refusal> {
        if !range.is_drawable() {
            let message =
                format!("the values of {name} are too large or too small to draw; choose a part with --range");
            return Err(Refusal::Unfit(message));
        }
        Ok(Axis { name, range, from, to })
    }

    /// The place of a value. One far off the page is moved nearer, but not so near as to bend a line that can be seen.
    pub fn place(&self, value: f64) -> f64 {
        self.from + ((value - self.range.low) / self.range.width()).clamp(-50.0, 50.0) * (self.to - self.from)
    }

    /// The place and label of each tick: the multiples of 1, 2 or 5 times a power of ten.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let least = self.range.width() / 8.0;
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|step| *step >= least);
        let step = step.unwrap_or(10.0 * power);
        let last_digit = (step.log10() + 1e-9).floor() as i32;
        let multiples = (self.range.low / step).ceil() as i64..=(self.range.high / step).floor() as i64;
        multiples.map(|multiple| multiple as f64 * step).map(|at| (self.place(at), label(at, last_digit))).collect()
    }
}

/// A value, rounded to the digit that stands for this power of ten.
pub fn label(value: f64, last_digit: i32) -> String {
    let text = if value == 0.0 {
        "0".into()
    } else if (1e-4..1e7).contains(&value.abs()) {
        let text = format!("{value:.*}", (-last_digit).max(0) as usize);
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
    } else {
        format!("{value:.*e}", (value.abs().log10().floor() as i32 - last_digit).max(0) as usize)
    };
    text.replace('-', "−")
}
