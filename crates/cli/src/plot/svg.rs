//! Writing the picture.

/// A place on the page.
pub type Point = (f64, f64);

pub const WIDTH: f64 = 560.0;

const STYLE: &str = "\
text { font: 13px sans-serif; fill: #333; text-anchor: middle }
.title { font-family: monospace }
.name { font-size: 15px; font-style: italic }
.left { text-anchor: end }
.value { fill: #1558a6 }
path { fill: none; stroke-linejoin: round }
.grid { stroke: #e4e4e4 }
.axis { stroke: #777 }
.area { fill: #3d8be0; fill-opacity: 0.28 }
.closed, .open, .interval, circle { stroke: #1558a6; stroke-width: 2 }
.closed { stroke-linecap: round }
.open { stroke-dasharray: 6 5 }
.interval { stroke-width: 5 }
.included, .arrow { fill: #1558a6 }
.excluded { fill: white }";

/// The most characters of the title that fit on the page.
const TITLE_LENGTH: usize = 68;
/// How far a line may stray from the points that it goes through.
const TOLERANCE: f64 = 0.05;

pub struct Svg(String);

impl Svg {
    pub fn new(height: f64, title: &str) -> Svg {
        let title = title.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut svg = Svg(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\">\n<title>{}</title>\n<style>\n{STYLE}\n</style>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
            escape(&title)
        ));
        let shown = match title.char_indices().nth(TITLE_LENGTH) {
            Some((end, _)) => format!("{}…", &title[..end]),
            None => title,
        };
        svg.text("title", (WIDTH / 2.0, 24.0), &shown);
        svg
    }

    pub fn text(&mut self, class: &str, (x, y): Point, text: &str) {
        self.0 += &format!("<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n", escape(text));
    }

    /// Text that runs upwards.
    pub fn upright_text(&mut self, class: &str, (x, y): Point, text: &str) {
        self.0 +=
            &format!("<text class=\"{class}\" transform=\"translate({x} {y}) rotate(-90)\">{}</text>\n", escape(text));
    }

    /// One path through all the lines, so that areas which touch show no seam.
    pub fn path<Line: AsRef<[Point]>>(&mut self, class: &str, lines: impl IntoIterator<Item = Line>) {
        let mut steps = String::new();
        for line in lines {
            for (index, (x, y)) in thinned(line.as_ref()).into_iter().enumerate() {
                steps += &format!("{}{x:.1},{y:.1}", if index == 0 { 'M' } else { ' ' });
            }
        }
        if !steps.is_empty() {
            self.0 += &format!("<path class=\"{class}\" d=\"{steps}\"/>\n");
        }
    }

    /// A full dot for a point that belongs to the answers, and a hollow one for one that does not.
    pub fn dot(&mut self, (x, y): Point, is_included: bool) {
        let class = if is_included { "included" } else { "excluded" };
        self.0 += &format!("<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4.5\"/>\n");
    }

    /// Shows only that part of what `draw` adds which lies between two corners.
    pub fn clipped(&mut self, (left, top): Point, (right, bottom): Point, draw: impl FnOnce(&mut Svg)) {
        let (width, height) = (right - left, bottom - top);
        self.0 += &format!(
            "<clipPath id=\"frame\"><rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\"/></clipPath>\n\
             <g clip-path=\"url(#frame)\">\n"
        );
        draw(self);
        self.0 += "</g>\n";
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

fn escape(text: &str) -> String {
    let text: String = text.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The line without the points that hardly bend it, by the method of Ramer, Douglas and Peucker.
fn thinned(line: &[Point]) -> Vec<Point> {
    let Some(first) = line.first() else { return Vec::new() };
    let (mut kept, mut start, mut ends) = (vec![*first], 0, vec![line.len() - 1]);
    while let Some(&end) = ends.last() {
        let strays = (start + 1..end).map(|index| (distance(line[index], line[start], line[end]), index));
        match strays.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, index)) if distance > TOLERANCE => ends.push(index),
            _ => {
                kept.push(line[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// From a point to a segment.
fn distance(point: Point, from: Point, to: Point) -> f64 {
    let (x, y, dx, dy) = (point.0 - from.0, point.1 - from.1, to.0 - from.0, to.1 - from.1);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - along * dx).hypot(y - along * dy)
}
