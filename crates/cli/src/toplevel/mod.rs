//! The interactive top level. It reads a pipe as it reads a terminal, but shows no prompts there.

mod commands;
mod completion;
mod input;

use harrop::syntax::sentence_end;
use harrop::{PredicateSummary, Query};

use crate::arguments::{Program, Settings};
use crate::console::Console;
use crate::monitor::Monitor;
use crate::runner::{Next, Runner};
use crate::status::Status;
use input::{Input, Line, Wish};

struct TopLevel {
    runner: Runner,
    /// The files that `:reload` reads.
    program: Program,
    input: Input,
    /// The last goal, for a command that is given none.
    last_goal: Option<String>,
}

pub fn run(program: Program, settings: Settings, console: &Console, monitor: &Monitor) -> Status {
    let mut top =
        TopLevel { runner: Runner::new(settings, console, monitor), program, input: Input::new(), last_goal: None };
    if top.input.is_terminal() {
        let monitor = monitor.clone();
        if let Err(error) = ctrlc::set_handler(move || monitor.interrupt()) {
            console.report(format_args!("warning: Ctrl-C will end the top level, not just a query: {error}"));
        }
        console.report(concat!("Harrop ", env!("CARGO_PKG_VERSION"), ". Type :help for help, Ctrl-D to leave."));
    }
    let loaded = top.reload();
    let status = if top.input.is_terminal() {
        top.converse();
        Status::Success
    } else if loaded == Status::Success {
        top.converse()
    } else {
        loaded
    };
    console.settle();
    console.exit(status as i32)
}

impl TopLevel {
    fn converse(&mut self) -> Status {
        let (mut pending, mut status) = (String::new(), Status::Success);
        loop {
            while let Some(entry) = self.take_entry(&mut pending) {
                self.input.remember(&entry);
                status = status.max(self.obey(&entry));
            }
            self.runner.console.settle();
            match self.input.line(if pending.is_empty() { "?- " } else { "|  " }, &self.runner.session) {
                Line::Text(line) => pending.extend([&line, "\n"]),
                Line::Interrupted => pending.clear(),
                Line::End if pending.is_empty() || self.input.is_terminal() => return status,
                Line::End => return status.max(self.obey(pending.trim_end())),
            }
        }
    }

    /// Takes the first command or sentence off the text that has been typed, if all of it is there.
    fn take_entry(&self, pending: &mut String) -> Option<String> {
        let text = skip_layout(pending);
        let end = if commands::is_command(text) && !commands::takes_goal(text) {
            text.find('\n')
        } else {
            sentence_end(text, self.runner.session.dialect())
        };
        let (entry, rest) = text.split_at(end.unwrap_or(0));
        let entry = end.map(|_| entry.trim_end().to_owned());
        *pending = rest.to_owned();
        entry
    }

    fn obey(&mut self, entry: &str) -> Status {
        match entry.trim_end_matches('.').trim_end() {
            word @ ("help" | "make") if !self.defines(word) => {
                self.command(if word == "help" { ":help" } else { ":reload" })
            }
            _ if commands::is_command(entry) => self.command(entry),
            _ if entry.starts_with(":-") => self.directive(entry),
            _ => self.read_goal(entry).map_or_else(|status| status, |query| self.solve(&query)),
        }
    }

    fn defines(&self, name: &str) -> bool {
        self.runner
            .session
            .outline()
            .iter()
            .any(|PredicateSummary { name: own, arity, .. }| **own == *name && *arity == 0)
    }

    fn read_goal(&mut self, text: &str) -> Result<Query, Status> {
        let text = text.strip_prefix("?-").unwrap_or(text).trim_start();
        self.last_goal = Some(text.to_owned());
        self.runner.console.query(text, false);
        self.runner.read_query(text)
    }

    /// Shows answers for as long as the user asks for them.
    fn solve(&mut self, query: &Query) -> Status {
        let Runner { console, monitor, settings, .. } = &self.runner;
        let (console, monitor, limits, input) = (console.clone(), monitor.clone(), settings.limits, &mut self.input);
        let mut wish = Wish::Enough;
        let status = self.runner.solve(query, |_, answers| {
            if wish == Wish::All {
                return Next::Continue;
            }
            if answers.is_exhausted() {
                wish = Wish::Enough;
                return Next::Stop;
            }
            // The time that the user takes to think is not the query's.
            monitor.rest();
            wish = input.wish(&console);
            answers.set_budget(monitor.budget("solving", limits));
            if wish == Wish::Enough { Next::Stop } else { Next::Continue }
        });
        if wish == Wish::Another && status == Status::Success {
            console.text("note", "% no more answers");
        }
        status
    }

    fn directive(&mut self, text: &str) -> Status {
        let runner = &mut self.runner;
        runner.release_memory();
        runner.session.set_loading_budget(runner.monitor.budget("loading", runner.settings.limits));
        let loaded = runner.session.load_text("directive", text, runner.session.dialect());
        runner.monitor.rest();
        runner.catch_up();
        loaded.map_or_else(|error| runner.fail(&error), |()| Status::Success)
    }

    /// Reads the files afresh. Half a program would give wrong answers, so after an error the old one stays.
    fn reload(&mut self) -> Status {
        self.runner.release_memory();
        let mut fresh = Runner::new(self.runner.settings, &self.runner.console, &self.runner.monitor);
        if let Err(status) = fresh.load(&self.program) {
            if self.input.is_terminal() {
                self.runner.console.report("% nothing was loaded; mend the file and type :reload");
            }
            return status;
        }
        self.runner = fresh;
        Status::Success
    }
}

/// The text after white space, comments, and any `;` that came when there was no answer left to ask for.
fn skip_layout(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        match text.split_once('\n') {
            _ if let Some((_, rest)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) => {
                text = rest
            }
            Some((line, rest)) if line.starts_with('%') || line.trim_end() == ";" => text = rest,
            _ => return text,
        }
    }
}
