//! The commands `run` and `check`.

use std::mem::ManuallyDrop;

use harrop::Query;
use harrop::syntax::Diagnostic;

use crate::arguments::{Check, Program, Run, Settings};
use crate::console::Console;
use crate::explain::Explainer;
use crate::monitor::Monitor;
use crate::plot;
use crate::runner::{Next, Runner};
use crate::status::{End, Status};

pub fn run(arguments: &Run, console: &Console, monitor: &Monitor) -> Status {
    if arguments.program.files.is_empty() && arguments.queries.is_empty() {
        return refuse(console, "there is nothing to run: name a file, or give a goal with -q");
    }
    // The process is about to end, and taking a large program apart first would only cost time.
    let runner = &mut *ManuallyDrop::new(Runner::new(arguments.settings, console, monitor));
    match Explainer::begin(arguments.explain.clone(), &arguments.program, console) {
        Ok(explainer) => runner.explainer = explainer,
        Err(status) => return status,
    }
    if let Err(status) = runner.load(&arguments.program) {
        return status.max(runner.explainer.finish(console));
    }
    let own = if arguments.queries.is_empty() { runner.session.queries().to_vec() } else { Vec::new() };
    if arguments.plot.plot.is_some() && own.len() + arguments.queries.len() != 1 {
        return refuse(console, "--plot draws the answers of one query; give it with -q");
    }
    let mut status = Status::Success;
    for query in &own {
        console.query(query.text(), true);
        status = status.max(solve(runner, query, arguments));
    }
    for text in &arguments.queries {
        console.query(text.trim().trim_end_matches('.').trim_end(), arguments.queries.len() > 1);
        status = status.max(match runner.read_query(text) {
            Ok(query) => solve(runner, &query, arguments),
            Err(status) => status,
        });
    }
    if own.is_empty() && arguments.queries.is_empty() && console.is_blank() {
        console.report("note: the program has no `?-` queries; give a goal with -q");
    }
    status.max(runner.explainer.finish(console))
}

fn solve(runner: &mut Runner, query: &Query, arguments: &Run) -> Status {
    let mut wanted = arguments.max_answers.unwrap_or(u64::MAX);
    if wanted == 0 {
        return runner.console.end(&End::MaxAnswers);
    }
    let mut drawn = Vec::new();
    let status = runner.solve(query, |answer, _| {
        drawn.extend(arguments.plot.plot.is_some().then_some(answer));
        wanted -= 1;
        if wanted == 0 { Next::Stop } else { Next::Continue }
    });
    match &arguments.plot.plot {
        Some(path) if status == Status::Success => plot::save(runner, query, &drawn, path, &arguments.plot.ranges),
        // After an error or a limit, a picture would leave out answers with no sign of it.
        Some(path) => {
            runner.console.report(format_args!("note: {} was not written", path.display()));
            status
        }
        None => status,
    }
}

/// Reports an error in the call.
fn refuse(console: &Console, message: &str) -> Status {
    console.report(format_args!("error: {message}"));
    console.end(&End::Error(message.to_owned()))
}

pub fn check(arguments: &Check, console: &Console, monitor: &Monitor) -> Status {
    let settings = Settings { search: None, limits: arguments.limits, stats: false };
    let runner = &mut *ManuallyDrop::new(Runner::new(settings, console, monitor));
    runner.session.only_check();
    // A clause that could not be read would make its predicate look unknown.
    if let Err(status) = runner.load(&Program { files: arguments.files.clone(), facts: arguments.facts.clone() }) {
        return status;
    }
    monitor.budget("checking", arguments.limits);
    let unknown = runner.session.unknown_predicates();
    monitor.rest();
    if !unknown.is_empty() {
        console.report(&unknown);
    }
    if unknown.diagnostics().iter().any(Diagnostic::is_error) { Status::Error } else { Status::Success }
}
