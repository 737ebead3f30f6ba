//! `--plot`: which marks a picture has, and where.

use crate::{Folder, Ran, repository};

/// The options that make one unit 111 pixels, with the origin at (306, 266).
const FRAME: [&str; 4] = ["--range", "X=-2..2", "--range", "Y=-2..2"];

struct Picture(String);

fn run(goal: &str, options: &[&str]) -> (Ran, Folder) {
    let folder = Folder::new();
    (folder.harrop(&[&["run", "-q", goal, "--plot", "out.svg"], options].concat()), folder)
}

impl Picture {
    fn of(goal: &str, options: &[&str]) -> Picture {
        let (ran, folder) = run(goal, options);
        ran.says(0, "");
        Picture(folder.read("out.svg"))
    }

    /// The quoted attributes of each element of a class.
    fn elements(&self, class: &str) -> Vec<Vec<&str>> {
        let lines = self.0.lines().filter(|line| line.contains(&format!("class=\"{class}\"")));
        lines.map(|line| line.split('"').skip(3).step_by(2).collect()).collect()
    }

    fn dots(&self, class: &str) -> Vec<(f64, f64)> {
        self.elements(class).iter().map(|attributes| value(attributes[0], attributes[1])).collect()
    }

    fn points(&self, class: &str) -> Vec<(f64, f64)> {
        let steps = self.elements(class).into_iter().flat_map(|attributes| attributes[0].split(['M', ' ']));
        steps.filter_map(|step| step.split_once(',')).map(|(x, y)| value(x, y)).collect()
    }

    fn labels(&self, class: &str) -> Vec<&str> {
        let lines = self.0.lines().filter(|line| line.contains(&format!("class=\"{class}\"")));
        lines.map(|line| line.split(['>', '<']).nth(2).unwrap()).collect()
    }
}

/// A place on the page as a point of the frame, to the nearest hundredth.
fn value(x: &str, y: &str) -> (f64, f64) {
    let round = |pixels: f64| (pixels / 1.11).round() / 100.0;
    (round(x.parse::<f64>().unwrap() - 306.0), round(266.0 - y.parse::<f64>().unwrap()))
}

fn all(points: Vec<(f64, f64)>, error: impl Fn(f64, f64) -> f64) -> bool {
    !points.is_empty() && points.iter().all(|(x, y)| error(*x, *y).abs() < 0.011)
}

#[test]
fn a_number_line_has_open_and_closed_ends() {
    let picture = Picture::of("X < -1 ; X = 0.5 ; X^2 >= 2, 0 < X =< 3 ; 2 < X < 4", &[]);
    assert_eq!(picture.labels("value"), ["−1", "0.5", "≈1.414", "4"]);
    let counts = ["interval", "included", "excluded", "arrow"].map(|class| picture.elements(class).len());
    assert_eq!(counts, [2, 2, 2, 1]);
    assert_eq!(picture.labels("name"), ["X"]);
    assert!(picture.labels("title")[0].starts_with("X &lt; -1"));
}

#[test]
fn borders_are_solid_or_dashed_as_they_belong() {
    let picture = Picture::of("X^2 + Y^2 =< 1, Y > X", &FRAME);
    assert!(all(picture.points("closed"), |x, y| x.hypot(y) - 1.0));
    assert!(all(picture.points("open"), |x, y| y - x));
    assert!(all(picture.points("area"), |x, y| (x.hypot(y) - 1.0).max(x - y).max(0.0)));
    assert_eq!(picture.dots("excluded"), [(-0.71, -0.71), (0.71, 0.71)]);
}

#[test]
fn thin_sets_are_not_lost() {
    let picture = Picture::of("X^2 + Y^2 = 0 ; X = 1.5, Y = 1 ; X = -sqrt(2), 0 < Y =< 1", &FRAME);
    assert_eq!(picture.dots("included"), [(-1.41, 1.0), (0.0, 0.0), (1.5, 1.0)]);
    assert_eq!(picture.dots("excluded"), [(-1.41, 0.0)]);
    assert!(all(picture.points("closed"), |x, _| x + 1.41) && picture.points("area").is_empty());

    let picture = Picture::of("Y^2 = X^2*(X - 1)", &FRAME);
    assert_eq!(picture.dots("included"), [(0.0, 0.0)]);
    let picture = Picture::of("real(X), real(Y), p(X, Y) \\= p(1, 1)", &FRAME);
    assert_eq!((picture.dots("excluded"), picture.points("open")), (vec![(1.0, 1.0)], vec![]));
}

#[test]
fn answers_that_touch_have_no_border_between_them() {
    let picture = Picture::of("abs(Y) < 1, (-1 < X =< 0 ; 0 < X < 1)", &FRAME);
    assert!(all(picture.points("open"), |x, y| x.abs().max(y.abs()) - 1.0) && picture.points("closed").is_empty());
}

#[test]
fn the_frame_holds_the_region() {
    let picture = Picture::of("1000 =< X =< 2000, 0.01 =< Y =< 0.02, Tree = f(a)", &[]);
    assert_eq!(picture.labels("tick"), ["800", "1000", "1200", "1400", "1600", "1800", "2000", "2200"]);
    assert_eq!(picture.labels("tick left")[..3], ["0.008", "0.01", "0.012"]);
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    run("X < Y, Y < Z", &[]).0.says(2, "one or two axes");
    run("X = a", &[]).0.says(2, "nothing to plot");
    run("X > 0", &["--range", "Y=0..1"]).0.says(2, "--range names Y");
    run("X > 0", &["--range", "X=1..0"]).0.says(2, "a rising range");
    run("X > 0", &["-q", "true"]).0.says(2, "one query");
    run("X > 10^400", &[]).0.says(2, "too large or too small");
    run("X > 0, X < 0", &[]).0.says(1, "out.svg was not written");
    Folder::with("p.").harrop(&["run", "--plot", "main.hhc", "-q", "X > 0"]).says(2, "end in .svg");
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let (disc, kept) = (repository().join("examples/disc.hhc"), repository().join("docs/disc.svg"));
    let picture = Picture::of("disc(X, Y), Y^2 < 1/2", &[disc.to_str().unwrap()]);
    assert_eq!(picture.0, std::fs::read_to_string(kept).unwrap());
}
