//! Facts from CSV files, and answers as CSV.
//!
//! A file is read twice. The first pass checks every row and finds out how numbers are written, so a faulty or ambiguous
//! file adds no fact. The second pass puts each row straight into the database.

mod cells;
mod encoding;
mod layout;
mod options;
mod records;
mod survey;
mod write;

use std::path::Path;

use harrop_algebra::Stop;
use harrop_syntax::{Diagnostic, Span};

pub use options::CsvOptions;
pub use write::{csv_header, csv_row};

use crate::database::PredicateId;
use crate::error::Error;
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::session::Session;
use crate::term::Word;
use cells::Mark;
use layout::Layout;
use survey::Kinds;

/// Something wrong or doubtful in a file.
struct Remark {
    /// The byte of the text that it is about.
    at: usize,
    message: String,
    help: String,
}

/// Why a file gives no facts.
enum Refusal {
    Faulty(Remark),
    Stopped(Stop),
}

impl Session {
    /// Adds a fact `name(cell, …)` for each row of a CSV file below its header, and says how many there were.
    ///
    /// A number is exact, and any other cell is an atom. What the options leave open is found out from the file; where
    /// that cannot be done with certainty, the error names the option to give. Doubtful cells cause
    /// [warnings](Session::take_warnings).
    pub fn load_facts(&mut self, name: &str, path: impl AsRef<Path>, options: &CsvOptions) -> Result<usize, Error> {
        let (path, budget) = (path.as_ref(), self.loaded.budget.clone().unwrap_or_default());
        let size = std::fs::metadata(path).map_or(0, |file| usize::try_from(file.len()).unwrap_or(usize::MAX));
        budget.reserve(size).map_err(|stop| self.refusal(Refusal::Stopped(stop), path, ""))?;
        let bytes = std::fs::read(path).map_err(|error| {
            self.invalid(vec![Diagnostic::error(format!("cannot read {}: {error}", path.display()), Span::NONE)])
        })?;
        self.load_csv(name, path, bytes, options)
    }

    /// As [`Session::load_facts`], for the bytes of a file that has been read already. Messages call it `path`.
    pub fn load_csv(
        &mut self,
        name: &str,
        path: impl AsRef<Path>,
        bytes: Vec<u8>,
        options: &CsvOptions,
    ) -> Result<usize, Error> {
        let (path, budget) = (path.as_ref(), self.loaded.budget.clone().unwrap_or_default());
        self.machine.prepare(budget.clone(), false);
        self.machine.reset();
        let mut warnings = Vec::new();
        let text = encoding::decode(bytes, options.encoding, &mut warnings)
            .map_err(|(remark, text)| self.refusal(Refusal::Faulty(remark), path, &text))?;
        let (layout, mark) = Layout::of(&text, options, &mut warnings)
            .map_err(Refusal::Faulty)
            .and_then(|layout| survey::survey(&text, layout, options, &budget))
            .map_err(|refusal| self.refusal(refusal, path, &text))?;

        let predicate = self.own_predicate(name, layout.names.len())?;
        let added = self.machine.add_rows(predicate, &text, &layout, mark);
        let (count, kinds) = added.map_err(|fault| self.machine.error(*fault, &self.sources))?;
        warnings.extend(kinds.remarks(&layout));
        for remark in warnings {
            let span = self.place(&remark, path, &text);
            self.warnings.push(Diagnostic::warning(remark.message, span).with_help(remark.help));
        }
        Ok(count)
    }

    fn refusal(&mut self, refusal: Refusal, path: &Path, text: &str) -> Error {
        match refusal {
            Refusal::Stopped(stop) => self.machine.error(Fault::Stopped(stop), &self.sources),
            Refusal::Faulty(remark) => {
                let span = self.place(&remark, path, text);
                self.invalid(vec![Diagnostic::error(remark.message, span).with_help(remark.help)])
            }
        }
    }

    /// The file may be huge, so only the line in question joins the sources, after as many empty ones as precede it.
    fn place(&mut self, remark: &Remark, path: &Path, text: &str) -> Span {
        let (before, after) = text.split_at(text.floor_char_boundary(remark.at));
        let (head, tail) = (before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""));
        let lines = "\n".repeat(line_at(text, remark.at) - 1);
        let start = (lines.len() + head.len()) as u32;
        let file = self.sources.add(path.to_string_lossy(), format!("{lines}{head}{tail}"));
        Span { file, start, end: start + tail.chars().next().map_or(0, char::len_utf8) as u32 }
    }
}

impl Machine {
    fn add_rows(&mut self, predicate: PredicateId, text: &str, layout: &Layout, mark: Mark) -> Outcome<(usize, Kinds)> {
        self.define_predicate(predicate);
        let (mut records, mut record) = (layout.rows(text), records::Record::default());
        let (mut count, mut kinds, mut row) = (0, Kinds::new(layout.names.len()), Vec::<Word>::new());
        let top = self.heap.cells.len();
        while let Ok(true) = records.next_filled(&mut record) {
            self.budget.check()?;
            row.clear();
            for (column, (cell, is_text)) in record.cells.iter().zip(&layout.is_text[..layout.names.len()]).enumerate()
            {
                let number =
                    if *is_text { None } else { cells::numeral(&cell.text, mark).and_then(|number| number.value()) };
                kinds.note(column, cell, number.is_some());
                row.push(match number {
                    Some(number) => self.heap.rational(&number),
                    None => self.heap.atom(&cells::normalized(&cell.text)),
                });
            }
            self.add_fact(predicate, &row, false)?;
            self.heap.cells.truncate(top);
            count += 1;
        }
        Ok((count, kinds))
    }
}

impl Remark {
    fn new(at: usize, message: impl Into<String>, help: impl Into<String>) -> Remark {
        Remark { at, message: message.into(), help: help.into() }
    }
}

/// The number of the line that a byte is on, from 1.
fn line_at(text: &str, at: usize) -> usize {
    1 + text.bytes().take(at).filter(|byte| *byte == b'\n').count()
}

/// An option as the command line takes it, and as the directive does.
fn option(key: &str, value: impl std::fmt::Display) -> String {
    format!("`--{key} {value}` (in the directive: `{key}({value})`)")
}

/// A cell as a message shows it.
fn shown(cell: &str) -> String {
    let short: String = cell.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{short}{}`", if cell.chars().nth(40).is_some() { "..." } else { "" })
}
