//! Tests of the reader, the writer and the diagnostics, through the public interface.

mod encodings;
mod errors;
mod reading;
mod round_trip;
mod sizes;
mod writing;

use harrop_syntax::{Diagnostic, Dialect, Operators, Reader, Sentence, WriteOptions, read_goal, write};

fn read(text: &str, dialect: Dialect) -> Sentence {
    read_goal(text, 0, dialect, &Operators::new(dialect)).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn read_all(text: &str, dialect: Dialect) -> Vec<Result<Sentence, Diagnostic>> {
    let (mut reader, operators) = (Reader::new(text, 0, dialect), Operators::new(dialect));
    std::iter::from_fn(|| reader.next(&operators)).collect()
}

/// Reads a text and writes it again, with options that `adjust` has changed.
fn rewrite(text: &str, dialect: Dialect, adjust: impl Fn(&mut WriteOptions)) -> String {
    let (sentence, operators) = (read(text, dialect), Operators::new(dialect));
    let mut options = WriteOptions::new(dialect, &operators);
    options.variables = &sentence.variables;
    adjust(&mut options);
    write(&sentence.term, &options)
}

/// Checks lines of the form `text ==> expected`.
fn check(dialect: Dialect, adjust: impl Fn(&mut WriteOptions), table: &str) {
    let rows = table.lines().filter(|line| !line.trim().is_empty());
    let wrong: Vec<String> = rows
        .filter_map(|row| {
            let (text, expected) = row.split_once(" ==> ").unwrap_or((row, row));
            let found = rewrite(text.trim(), dialect, &adjust);
            (found != expected.trim()).then(|| format!("{}  gave  {found}", row.trim()))
        })
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
