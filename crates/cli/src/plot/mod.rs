//! `--plot`: the answers of a query as a number line or as a region of the plane, in SVG.
//!
//! The picture shows the union of the answers. Which points, curves and areas belong to it is decided exactly;
//! only their places on the page are rounded.

mod axis;
mod cells;
mod formula;
mod line;
mod region;
mod svg;

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use harrop::{Answer, Budget, Query, Stop, Term};

use crate::runner::Runner;
use crate::status::Status;
use axis::{Range, parse_range};

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// Draw the answers over one or two real variables
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath, value_parser = parse_path)]
    pub plot: Option<PathBuf>,
    /// The part of an axis that the plot shows; may be repeated
    #[arg(long = "range", value_name = "X=LOW..HIGH", value_parser = parse_range, requires = "plot")]
    pub ranges: Vec<(String, Range)>,
}

/// Why there is no picture.
enum Refusal {
    Stopped(Stop),
    Unfit(String),
}

/// A variable of the query that is drawn.
struct Variable<'a> {
    /// Its place among those of the query.
    index: usize,
    name: &'a str,
    range: Option<Range>,
}

/// Draws the answers of a query into a file. Drawing has the limits that solving had.
pub fn save(runner: &Runner, query: &Query, answers: &[Answer], path: &Path, ranges: &[(String, Range)]) -> Status {
    let picture = draw(query.text(), answers, ranges, &runner.monitor.budget("drawing", runner.settings.limits));
    runner.monitor.rest();
    let (status, message) = match picture.map(|picture| std::fs::write(path, picture)) {
        Ok(Ok(())) => return Status::Success,
        Ok(Err(error)) => (Status::Error, format!("cannot write {}: {error}", path.display())),
        Err(Refusal::Unfit(message)) => (Status::Error, message),
        Err(Refusal::Stopped(reason)) => (Status::OutOfResources, format!("{reason} while drawing")),
    };
    runner.console.report(format_args!("error: {message}"));
    status
}

/// The variables that are trees in every answer are left out.
fn draw(title: &str, answers: &[Answer], ranges: &[(String, Range)], budget: &Budget) -> Result<String, Refusal> {
    let is_tree = |answer: &Answer, index: usize| formula::is_tree(&answer.values()[index]);
    let range = |name: &str| ranges.iter().rfind(|(own, _)| own == name).map(|(_, range)| *range);
    let variables: Vec<Variable> = (answers.iter().take(1).flat_map(Answer::names).enumerate())
        .filter(|(index, _)| !answers.iter().all(|answer| is_tree(answer, *index)))
        .map(|(index, name)| Variable { index, name, range: range(name) })
        .collect();
    if let Some((name, _)) = ranges.iter().find(|(name, _)| variables.iter().all(|variable| variable.name != name)) {
        return Err(Refusal::Unfit(format!("--range names {name}, which is no axis of the plot")));
    }
    match &variables[..] {
        [x] => line::draw(title, x, &formula::union(answers.iter(), &[x.index], budget)?, budget),
        [first, second] => {
            let (x, y) = if (first.name, second.name) == ("Y", "X") { (second, first) } else { (first, second) };
            // A dot costs nothing, where each pair of curves costs a resultant.
            let point = |answer: &Answer| match (&answer.values()[x.index], &answer.values()[y.index]) {
                (Term::Number(x), Term::Number(y)) => Some((x.to_f64(), y.to_f64())),
                _ => None,
            };
            let points: Vec<_> = answers.iter().filter_map(point).collect();
            let others = answers.iter().filter(|answer| point(answer).is_none());
            region::draw(title, [x, y], &formula::union(others, &[x.index, y.index], budget)?, &points, budget)
        }
        [] => Err(Refusal::Unfit("there is nothing to plot: no variable of the query is a number".into())),
        _ => {
            let names: Vec<&str> = variables.iter().map(|variable| variable.name).collect();
            Err(Refusal::Unfit(format!(
                "a plot has one or two axes, and the answers are about {}; give the others a value, or start their \
                 names with `_`",
                names.join(", ")
            )))
        }
    }
}

fn parse_path(text: &str) -> Result<PathBuf, String> {
    // This also keeps a forgotten file name from making the program the place to write to.
    if text.to_ascii_lowercase().ends_with(".svg") {
        Ok(text.into())
    } else {
        Err("the name has to end in .svg".into())
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}
