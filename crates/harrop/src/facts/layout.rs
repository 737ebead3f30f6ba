//! Finding a file's delimiter and header from its first rows.

use super::cells::{is_number, normalized};
use super::options::{CsvOptions, Header};
use super::records::{Record, Records};
use super::{Remark, line_at, option, shown};

const DELIMITERS: [(u8, &str); 4] = [(b',', "comma"), (b';', "semicolon"), (b'\t', "tab"), (b'|', "'|'")];

/// How many rows are looked at, and how many of them may stand above the header.
const SAMPLE: usize = 200;
const PREAMBLE: usize = 20;

pub(super) struct Layout {
    pub(super) delimiter: u8,
    /// Where the rows start.
    start: usize,
    /// One for each argument of the facts.
    pub(super) names: Vec<String>,
    pub(super) is_text: Vec<bool>,
    /// How many cells the header has, and how many most rows have. They may differ by empty cells at the end.
    pub(super) widths: [usize; 2],
    /// The line that the width is taken from.
    pub(super) header_line: usize,
}

impl Layout {
    pub(super) fn of(text: &str, options: &CsvOptions, warnings: &mut Vec<Remark>) -> Result<Layout, Remark> {
        // Excel reads such a first line as the name of the delimiter.
        let declared = match text.as_bytes() {
            [b's', b'e', b'p', b'=', delimiter, b'\n', ..] if *delimiter != b'"' => Some(*delimiter),
            _ => None,
        };
        let start = match options.header {
            Some(Header::Line(line)) => text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum(),
            _ => declared.map_or(0, |_| "sep=;\n".len()),
        };
        let delimiter = options.delimiter.or(declared).map_or_else(|| find_delimiter(text, start), Ok)?;
        let (rows, fault) = sample(text, start, delimiter);
        if let Some(fault) = fault.filter(|fault| rows.first().is_none_or(|first| fault.at < first.start)) {
            return Err(fault);
        }
        if rows.is_empty() {
            return Err(Remark::new(start, "there is no header and no row here", "check that the export went through"));
        }
        let at = if options.header.is_some() { 0 } else { find_header(text, &rows, warnings)? };
        let (header, is_absent) = (&rows[at], matches!(options.header, Some(Header::Absent)));
        let usual = usual_width(&rows[at + 1..]).0;
        let name = |(at, cell): (usize, &super::records::Cell)| match is_absent || cell.text.is_empty() {
            true => (at + 1).to_string(),
            false => normalized(&cell.text).into_owned(),
        };
        let mut layout = Layout {
            delimiter,
            start: if is_absent { header.start } else { header.end },
            names: header.cells[..header.used()].iter().enumerate().map(name).collect(),
            is_text: vec![false; header.cells.len()],
            widths: [header.cells.len(), if usual >= header.used() { usual } else { header.cells.len() }],
            header_line: line_at(text, header.start),
        };
        // The options may be meant for several files, so a name that this one lacks is no error.
        for (at, is_text) in layout.is_text.iter_mut().enumerate() {
            let is_named =
                |name: &String| layout.names.get(at).is_some_and(|own| own.to_lowercase() == name.to_lowercase());
            *is_text = options.text.iter().any(|name| is_named(name) || name.parse() == Ok(at + 1));
        }
        Ok(layout)
    }

    pub(super) fn rows<'a>(&self, text: &'a str) -> Records<'a> {
        Records::new(text, self.start, self.delimiter)
    }
}

/// The first rows that are not empty, and the first fault among them.
fn sample(text: &str, start: usize, delimiter: u8) -> (Vec<Record<'_>>, Option<Remark>) {
    let (mut records, mut record) = (Records::new(text, start, delimiter), Record::default());
    let (mut rows, mut first_fault) = (Vec::new(), None);
    for _ in 0..SAMPLE {
        match records.next_filled(&mut record) {
            Ok(true) => rows.push(record.clone()),
            Ok(false) => break,
            Err(fault) => {
                first_fault.get_or_insert(fault);
                records.skip_line();
            }
        }
    }
    (rows, first_fault)
}

/// The commonest number of cells, the earliest of equals, and how many rows have it.
fn usual_width(rows: &[Record]) -> (usize, usize) {
    let count = |width: usize| rows.iter().filter(|row| row.cells.len() == width).count();
    rows.iter()
        .rev()
        .map(|row| (row.cells.len(), count(row.cells.len())))
        .max_by_key(|(_, count)| *count)
        .unwrap_or((0, 0))
}

/// How well the rows make a table of more than one column, if they do at all. A row counts for it by being split, and
/// again by having the usual number of cells.
fn agreement(rows: &[Record]) -> Option<usize> {
    let first = rows.iter().position(|row| row.cells.len() > 1)?;
    let split: Vec<Record> = rows[first..].iter().filter(|row| row.cells.len() > 1).cloned().collect();
    let is_table = 2 * split.len() >= rows.len() - first && (split.len() > 1 || first == 0);
    is_table.then(|| 2 * split.len() - (rows.len() - first) + usual_width(&split).1)
}

fn has_decimal_commas(rows: &[Record]) -> bool {
    rows.iter().flat_map(|row| &row.cells).any(|cell| cell.text.contains(',') && is_number(&cell.text))
}

fn find_delimiter(text: &str, start: usize) -> Result<u8, Remark> {
    let score = |(delimiter, name)| Some((agreement(&sample(text, start, delimiter).0)?, delimiter, name));
    let mut scores: Vec<_> = DELIMITERS.into_iter().filter_map(score).collect();
    // Where another delimiter leaves numbers with commas in them, the commas only seem to split the rows.
    if scores.iter().any(|(_, other, _)| *other != b',' && has_decimal_commas(&sample(text, start, *other).0)) {
        scores.retain(|(_, delimiter, _)| *delimiter != b',');
    }
    scores.sort_by_key(|(score, ..)| std::cmp::Reverse(*score));
    match scores[..] {
        [(best, _, one), (second, _, other), ..] if best == second => Err(Remark::new(
            start,
            format!("the delimiter is ambiguous: the rows split evenly at each {one}, and also at each {other}"),
            format!("say which it is: {} or `--delimiter {other}`", option("delimiter", one)),
        )),
        [(_, delimiter, _), ..] => Ok(delimiter),
        [] => Ok(b','),
    }
}

/// Which of the rows is the header.
fn find_header(text: &str, rows: &[Record], warnings: &mut Vec<Remark>) -> Result<usize, Remark> {
    let line = |at: usize| line_at(text, rows[at].start);
    let either = |one: usize, other: usize| {
        let message = format!("the header may be on line {} or on line {}", line(one), line(other));
        let help = format!("say which it is: {} or `--header {}`", option("header", line(one)), line(other));
        Remark::new(rows[other].start, message, help)
    };
    let is_wide = agreement(rows).is_some() && rows.iter().any(|row| row.used() > 1);
    let mut at = if is_wide { rows.iter().position(|row| row.used() > 1).unwrap_or(0) } else { 0 };
    let width = usual_width(&rows[at..]).0;
    while at + 1 < rows.len() && rows[at].cells[0].text.starts_with('#') && rows[at].cells.len() != width {
        at += 1;
    }
    // Notes on an export stand above an empty row, and the names of the columns below it.
    if let Some(below) = (at + 1..rows.len().min(PREAMBLE)).find(|below| rows[*below].after_gap)
        && let (width, 2..) = usual_width(&rows[below..])
        && rows[below].cells.len() == width
        && rows[below].filled() == rows[below].used()
        && is_wordy(&rows[below])
    {
        let has_number = |row: &Record, column: usize| row.cells.get(column).is_some_and(|cell| is_number(&cell.text));
        let starts_numbers = |column: usize| {
            rows.get(below + 1).is_some_and(|next| has_number(next, column))
                && !rows[at + 1..below].iter().any(|row| has_number(row, column))
        };
        let (heads_numbers, is_title) = ((0..width).any(starts_numbers), !is_wide && below == 1);
        if rows[at..below].iter().all(|row| row.used() < rows[below].used()) {
            let help =
                format!("if they are no notes, mend them; {} confirms the header", option("header", line(below)));
            let message =
                format!("the header is taken to be on line {}, so the lines above it give no facts", line(below));
            warnings.extend((below > at + 1).then(|| Remark::new(rows[at].start, message, help)));
            at = below;
        } else if is_title && heads_numbers {
            at = below;
        } else if is_title || heads_numbers {
            return Err(either(at, below));
        }
    }
    // Names of groups of columns leave gaps, which the names below them fill.
    if let [upper, lower, next, ..] = &rows[at..]
        && upper.filled() < lower.filled()
        && lower.filled() == lower.used()
        && is_wordy(lower)
        && !is_wordy(next)
    {
        return Err(either(at, at + 1));
    }
    check_header(&rows[at], rows.get(at + 1), line(at))?;
    Ok(at)
}

fn is_wordy(row: &Record) -> bool {
    row.cells.iter().all(|cell| !is_number(&cell.text))
}

/// A row with a number in it may be data, unless that is a year above something else.
fn check_header(header: &Record, next: Option<&Record>, line: usize) -> Result<(), Remark> {
    let is_year = |text: &str| text.parse::<u16>().is_ok_and(|year| (1800..=2200).contains(&year));
    let is_above_year =
        |column: usize| next.and_then(|next| next.cells.get(column)).is_some_and(|cell| is_year(&cell.text));
    let mut cells = header.cells.iter().enumerate();
    match cells.find(|(column, cell)| is_number(&cell.text) && (!is_year(&cell.text) || is_above_year(*column))) {
        None => Ok(()),
        Some((_, cell)) => Err(Remark::new(
            cell.at,
            format!(
                "line {line} should be the header, but it holds the number {}, so it may be data",
                shown(&cell.text)
            ),
            format!(
                "if the file has no header, say {}; if it has, give its line, as in `--header {line}`; and if the line \
                 is split in the wrong places, give `--delimiter`",
                option("header", "none")
            ),
        )),
    }
}
