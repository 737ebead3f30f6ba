//! Loading a program and solving its queries under the limits, for `run`, `check` and the top level alike.

use std::time::{Duration, Instant};

use harrop::{Answer, Answers, Error, Options, Query, Session, Statistics};

use crate::arguments::{Format, Program, Settings};
use crate::console::Console;
use crate::explain::Explainer;
use crate::monitor::Monitor;
use crate::platform;
use crate::status::{End, Status};
use crate::streams;
use crate::units::{count, megabytes};

/// A session, and where its results go.
pub struct Runner {
    pub session: Session,
    pub settings: Settings,
    pub console: Console,
    pub monitor: Monitor,
    pub explainer: Explainer,
    /// The resident memory after the last release.
    settled_memory: usize,
}

/// Whether to look for another answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Continue,
    Stop,
}

impl Runner {
    /// A runner with no program.
    pub fn new(settings: Settings, console: &Console, monitor: &Monitor) -> Runner {
        let mut session = Session::new();
        streams::connect(&mut session, console);
        Runner {
            session,
            settings,
            console: console.clone(),
            monitor: monitor.clone(),
            explainer: Explainer::default(),
            settled_memory: 0,
        }
    }

    /// Loads every file, so that one run shows the errors of them all.
    pub fn load(&mut self, program: &Program) -> Result<(), Status> {
        let start = Start::now();
        self.session.set_loading_budget(self.monitor.budget("loading", self.settings.limits));
        let mut first_fault = None;
        // The facts come first, so that the program's directives can use them.
        let facts = program.facts.files.iter().map(|(name, file)| (Some(name), file));
        for (name, file) in facts.chain(program.files.iter().map(|file| (None, file))) {
            let loaded = match name {
                Some(name) => self.session.load_facts(name, file, &program.facts.options()).map(drop),
                None => self.session.load_file(file),
            };
            self.catch_up();
            match loaded {
                Ok(()) => {}
                Err(error @ Error::Invalid(_)) => {
                    self.console.report(&error);
                    first_fault.get_or_insert(End::of(&error));
                    self.session.only_check();
                }
                Err(error) => return Err(self.fail(&error)),
            }
        }
        self.monitor.rest();
        if self.settings.stats && program.files.len() + program.facts.files.len() > 0 {
            self.console.report(format_args!("% loading: {}", start.cost()));
        }
        first_fault.map_or(Ok(()), |end| Err(self.console.end(&end)))
    }

    /// Reads a goal, and reports what is wrong with it.
    pub fn read_query(&mut self, text: &str) -> Result<Query, Status> {
        let query = self.session.read_query(text);
        self.catch_up();
        query.map_err(|error| self.fail(&error))
    }

    /// The options of a query that starts now.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.search = self.settings.search.map(Into::into);
        options.budget = Some(self.monitor.budget("solving", self.settings.limits));
        options.explain = self.explainer.is_active();
        options
    }

    /// Writes the answers of a query, for as long as `after_answer` asks for more, and then its end.
    pub fn solve(&mut self, query: &Query, mut after_answer: impl FnMut(Answer, &mut Answers) -> Next) -> Status {
        self.release_memory();
        let (start, options, console) = (Start::now(), self.options(), &self.console);
        let mut statistics = Statistics::default();
        let ended = self.session.solve(query, &options).and_then(|mut answers| {
            let ended = write_answers(&mut answers, console, &mut self.explainer, &mut after_answer);
            statistics = answers.statistics();
            self.explainer.before_end(query, ended, &mut answers, console)
        });
        self.monitor.rest();
        self.catch_up();
        let status = match ended {
            Ok(end) => self.console.end(&end),
            Err(error) => self.fail(&error),
        };
        self.explainer.after_end(&self.console);
        if self.settings.stats {
            let (answers, steps) = (count(self.console.answers(), "answer"), count(statistics.steps, "step"));
            let collections = count(statistics.collections, "garbage collection");
            self.console.report(format_args!("% {answers}, {steps}, {collections}, {}", start.cost()));
        }
        status
    }

    /// Frees what earlier work has left, if that is enough to count against the cap of what follows.
    pub fn release_memory(&mut self) {
        let cap = self.settings.limits.max_memory;
        if platform::resident_memory() > self.settled_memory + cap.saturating_sub(self.settled_memory) / 8 {
            self.session.release_memory();
            self.settled_memory = platform::resident_memory();
        }
    }

    /// Reports an error as the end of the query. If the program has called `halt`, the process ends.
    pub fn fail(&mut self, error: &Error) -> Status {
        self.monitor.rest();
        match error {
            Error::Halted(_) => {}
            Error::Invalid(report) => self.console.report(report),
            Error::Stopped { reason: harrop::Stop::Cancelled, .. } => self.console.report("\n% interrupted"),
            _ => self.console.report(format_args!("error: {error}")),
        }
        let status = self.console.end(&End::of(error));
        if let Error::Halted(status) = error {
            self.explainer.finish(&self.console);
            self.console.exit(*status);
        }
        status
    }

    /// Reports the warnings so far, and flushes the files that the program has open.
    pub fn catch_up(&mut self) {
        self.session.flush();
        let warnings = self.session.take_warnings();
        if !warnings.is_empty() {
            self.console.report(format_args!("{warnings}\n"));
        }
    }
}

fn write_answers(
    answers: &mut Answers,
    console: &Console,
    explainer: &mut Explainer,
    after_answer: &mut impl FnMut(Answer, &mut Answers) -> Next,
) -> Result<End, Error> {
    if console.format() == Format::Csv {
        console.text("header", &harrop::csv_header(answers.variables()));
    }
    while let Some(answer) = answers.next().transpose()? {
        let session = answers.session();
        let (dialect, operators) = (session.dialect(), session.operators());
        match console.format() {
            Format::Text => console.answer(&answer.text(dialect, operators), &answer.decimals(dialect)),
            Format::Json => console.answer(&answer.text(dialect, operators), &[]),
            Format::Csv => console.answer(harrop::csv_row(&answer, dialect, operators).trim_end_matches('\n'), &[]),
        }
        explainer.after_answer(&answer, answers, console)?;
        if after_answer(answer, answers) == Next::Stop {
            return Ok(End::MaxAnswers);
        }
    }
    Ok(End::Exhausted)
}

/// The clocks at the start of some work.
struct Start {
    time: Instant,
    processor_time: Duration,
}

impl Start {
    fn now() -> Start {
        Start { time: Instant::now(), processor_time: platform::processor_time() }
    }

    fn cost(&self) -> String {
        let elapsed = format!("{:.3} s", self.time.elapsed().as_secs_f64());
        let Some(usage) = platform::usage() else { return elapsed };
        let processor_time = (usage.processor_time - self.processor_time).as_secs_f64();
        format!("{elapsed} ({processor_time:.3} s of CPU), peak memory {}", megabytes(usage.peak_memory))
    }
}
