//! The language, tested as program, goal and answers.

mod aggregates;
mod combinations;
mod database;
mod embedding;
mod evaluation;
mod facts;
mod libraries;
mod loading;
mod machine;
mod negation;
mod optimising;
mod proofs;
mod reference;
mod scopes;
mod search;
mod streams;
mod tables;
mod tables_at_random;
mod terms;

use std::io::Write;
use std::sync::{Arc, Mutex};

use harrop::{Dialect, Execution, Session};

/// What a program has printed.
#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn session(program: &str, dialect: Dialect) -> Session {
    let mut session = Session::new();
    session.load_text("program", program, dialect).unwrap();
    session
}

/// The first `most` answers with ` | ` between them, each after what was printed before it; or `false`; or `error: …`.
fn outcome(session: &mut Session, goal: &str, most: usize) -> String {
    let (printed, dialect, operators) = (Printed::default(), session.dialect(), session.operators().clone());
    session.set_output(printed.clone());
    let take_printed = || String::from_utf8(std::mem::take(&mut *printed.0.lock().unwrap())).unwrap();
    let describe = |error: harrop::Error| match error {
        harrop::Error::Invalid(report) => format!("error: {}", report.message()),
        other => format!("error: {other}"),
    };
    let answers: Vec<String> = match session.ask(goal) {
        Ok(answers) => answers
            .take(most)
            .map(|answer| take_printed() + &answer.map_or_else(describe, |answer| answer.text(dialect, &operators)))
            .collect(),
        Err(error) => vec![describe(error)],
    };
    let rest = take_printed();
    if answers.is_empty() { rest + "false" } else { answers.join(" | ") + &rest }
}

/// Runs the goals in one session by the interpreter, and in another as native code. An expectation that ends in ` | ...` is about the first answers only, and one that
/// starts with `error: ` names a part of the message.
#[track_caller]
fn check_in(dialect: Dialect, program: &str, cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    let mut sessions = [Execution::Interpreted, Execution::Native].map(|execution| {
        let mut session = session(program, dialect);
        session.set_execution(execution);
        session
    });
    for ((goal, expected), way) in [0, 1].into_iter().flat_map(|way| cases.iter().map(move |case| (case, way))) {
        let first = expected.strip_suffix(" | ...");
        let got = outcome(&mut sessions[way], goal, first.map_or(100, |first| first.split(" | ").count()));
        let is_right = match expected.strip_prefix("error: ") {
            Some(part) => got.starts_with("error: ") && got.contains(part),
            None => got == first.unwrap_or(expected),
        };
        if !is_right {
            wrong.push(format!("?- {goal} (way {way})\n   expected {expected}\n   got      {got}"));
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[track_caller]
fn check(program: &str, cases: &[(&str, &str)]) {
    check_in(Dialect::Harrop, program, cases);
}
