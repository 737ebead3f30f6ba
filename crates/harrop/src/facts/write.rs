//! Answers as rows of CSV.

use std::borrow::Cow;

use harrop_logic::{Answer, Term};
use harrop_syntax::{Dialect, Name, Operators};

use super::cells::{Mark, numeral};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The header line for the answers of a query: a column for each variable, and one for the remaining constraint.
pub fn csv_header(variables: &[Name]) -> String {
    line(variables.iter().map(|name| quoted(name).into_owned()).chain(["constraint".to_owned()]))
}

/// An answer as a line of CSV, to go under [`csv_header`].
///
/// An atom or a string is its bare text, and any other value is written as in an answer. The cell of a variable that has
/// no one value is empty, and the last cell is `true` if there is no constraint. Text that a spreadsheet would take for a
/// formula, a number or a date gets an apostrophe in front, as does a fraction such as `1/3`.
pub fn csv_row(answer: &Answer, dialect: Dialect, operators: &Operators) -> String {
    let cell = |(name, value): (&Name, &Term)| match value {
        Term::Var(var) if answer.name(*var) == name => String::new(),
        Term::String(text) => as_text(text),
        Term::Tree(text, arguments) if arguments.is_empty() => as_text(text),
        _ => {
            let text = answer.term_text(value, dialect, operators);
            if numeral(&text, Mark::Point).is_some() { text } else { as_text(&text) }
        }
    };
    let constraint = match answer.constraints() {
        [] => "true".to_owned(),
        _ => as_text(&answer.constraint_text(dialect, operators)),
    };
    line(answer.names().iter().zip(answer.values()).map(cell).chain([constraint]))
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(",") + "\n"
}

fn as_text(text: &str) -> String {
    if would_be_converted(text) { quoted(&format!("'{text}")).into_owned() } else { quoted(text).into_owned() }
}

/// Whether a spreadsheet would make anything but text of the cell.
fn would_be_converted(text: &str) -> bool {
    if text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    {
        return true;
    }
    let text = text.trim().to_lowercase();
    let is_part_of_value = |word: &str| {
        ["", "e", "t", "z", "am", "pm"].contains(&word)
            || word.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(word))
    };
    let first_word = text.split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
    let is_value = text.contains(|c: char| c.is_ascii_digit())
        && !text.contains(['<', '>', '=', '[', '{', '\\'])
        && (first_word.is_empty() || first_word.len() >= 3)
        && text.split(|c: char| !c.is_alphabetic()).all(is_part_of_value);
    is_value
        || text == "true"
        || text == "false"
        || text.starts_with('#') && text.ends_with(['!', '?'])
        || text == "#n/a"
}

/// Semicolons and tabs are quoted too, since some spreadsheets split there. Quotes tell empty text from no value.
fn quoted(text: &str) -> Cow<'_, str> {
    if text.is_empty() || text.contains([',', ';', '\t', '"', '\n', '\r']) || text.trim() != text {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}
