//! Looking at every row: whether it has its cells, how its numbers are written, and what kind each column is.

use harrop_algebra::Budget;

use super::cells::{Mark, is_quantity, numeral};
use super::layout::Layout;
use super::options::CsvOptions;
use super::records::{Cell, Record};
use super::{Refusal, Remark, line_at, option, shown};

/// The first cells that are numbers only with a decimal point, only with a decimal comma, and differently with each.
#[derive(Default)]
struct Evidence<'a> {
    point: Option<Cell<'a>>,
    comma: Option<Cell<'a>>,
    /// Such as `1.234`, and such as `1,234`.
    either: [Option<Cell<'a>>; 2],
}

/// Checks all rows. Gives the layout with every column that is in use, and the decimal mark.
pub(super) fn survey(
    text: &str,
    mut layout: Layout,
    options: &CsvOptions,
    budget: &Budget,
) -> Result<(Layout, Mark), Refusal> {
    let (mut records, mut record, mut evidence) = (layout.rows(text), Record::default(), Evidence::default());
    while records.next_filled(&mut record).map_err(Refusal::Faulty)? {
        budget.check().map_err(Refusal::Stopped)?;
        let used = record.used();
        if !layout.widths.contains(&record.cells.len()) || used > layout.widths[0].min(layout.widths[1]) {
            return Err(Refusal::Faulty(ragged(text, &record, &layout)));
        }
        layout.names.extend((layout.names.len() + 1..=used).map(|column| column.to_string()));
        let cells = record.cells.iter().zip(&layout.is_text).filter(|(_, is_text)| !**is_text);
        cells.for_each(|(cell, _)| evidence.note(cell));
    }
    let mark = options.decimal.map_or_else(|| evidence.mark(text, layout.delimiter), Ok).map_err(Refusal::Faulty)?;
    Ok((layout, mark))
}

fn ragged(text: &str, record: &Record, layout: &Layout) -> Remark {
    let (line, count) = (line_at(text, record.start), record.cells.len());
    let expected = if count == layout.widths[0] { layout.names.len() } else { layout.widths[0] };
    let remedy = if count > expected {
        "put quotes around a cell that holds the delimiter"
    } else {
        "a cell may be empty, but not left out"
    };
    Remark::new(
        record.cells.get(expected).map_or(record.start, |extra| extra.at),
        format!(
            "line {line} has {count} cell{}, but the row on line {} has {expected}",
            if count == 1 { "" } else { "s" },
            layout.header_line
        ),
        format!("{remedy}. If the header or the delimiter is another, give `--header LINE` or `--delimiter`"),
    )
}

impl<'a> Evidence<'a> {
    #[inline]
    fn note(&mut self, cell: &Cell<'a>) {
        let Some(first_mark) = cell.text.bytes().take(64).find(|byte| b".,".contains(byte)) else { return };
        let first = match (numeral(&cell.text, Mark::Point), numeral(&cell.text, Mark::Comma)) {
            (Some(_), Some(_)) => &mut self.either[usize::from(first_mark == b',')],
            (Some(_), None) => &mut self.point,
            // Digits with several points and no comma are more often a version or an address.
            (None, Some(number)) if !number.fraction.is_empty() => &mut self.comma,
            _ => return,
        };
        first.get_or_insert_with(|| cell.clone());
    }

    fn mark(&self, text: &str, delimiter: u8) -> Result<Mark, Remark> {
        let help = format!(
            "say which the file uses: {} or `--decimal comma`. `--text COLUMN` keeps a column as text",
            option("decimal", "point")
        );
        // Semicolons are the delimiter where the comma is taken, so only there may a lone point group thousands.
        let doubtful = self.either[1].as_ref().or(self.either[0].as_ref().filter(|_| delimiter == b';'));
        match (&self.point, &self.comma, doubtful) {
            (Some(point), Some(comma), _) => {
                let [point_line, comma_line] = [point, comma].map(|cell| line_at(text, cell.at));
                let message = format!(
                    "the decimal mark is ambiguous: line {point_line} has {}, and line {comma_line} has {}",
                    shown(&point.text),
                    shown(&comma.text)
                );
                Err(Remark::new(point.at.max(comma.at), message, help))
            }
            (None, Some(_), _) => Ok(Mark::Comma),
            (None, None, Some(cell)) => {
                let message = format!(
                    "{} on line {} is ambiguous: it may have decimals or thousands, and no other number shows which",
                    shown(&cell.text),
                    line_at(text, cell.at)
                );
                Err(Remark::new(cell.at, message, help))
            }
            _ => Ok(Mark::Point),
        }
    }
}

/// How many numbers and how many atoms each column has given, with the first of each.
pub(super) struct Kinds {
    columns: Vec<[Kind; 2]>,
    /// Where the last row starts, if it calls itself a total.
    total: Option<usize>,
}

#[derive(Clone, Default)]
struct Kind {
    count: usize,
    at: usize,
    first: String,
}

impl Kinds {
    pub(super) fn new(columns: usize) -> Kinds {
        Kinds { columns: vec![Default::default(); columns], total: None }
    }

    #[inline]
    pub(super) fn note(&mut self, column: usize, cell: &Cell, is_number: bool) {
        let kind = &mut self.columns[column][usize::from(is_number)];
        if kind.count == 0 {
            (kind.at, kind.first) = (cell.at, cell.text.to_string());
        }
        kind.count += 1;
        if column == 0 {
            let label = cell.text.trim_end_matches(':');
            let is_total =
                ["total", "totals", "grand total", "sum"].iter().any(|word| label.eq_ignore_ascii_case(word));
            self.total = is_total.then_some(cell.at);
        }
    }

    /// Arithmetic on an atom just fails, so an atom among numbers would drop its row from the answers unseen.
    pub(super) fn remarks(&self, layout: &Layout) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for (column, [atoms, numbers]) in self.columns.iter().enumerate().filter(|(column, _)| !layout.is_text[*column])
        {
            let (name, example) = (shown(&layout.names[column]), shown(&atoms.first));
            let example = if atoms.first.is_empty() { "an empty cell".to_owned() } else { example };
            let help = format!(
                "arithmetic is false of an atom. To read the whole column as text, say {}",
                option("text", column + 1)
            );
            if atoms.count > 0 && numbers.count > 0 {
                let message = format!(
                    "the column {name} mixes numbers ({}) with text ({}), such as {example}, which becomes an atom",
                    numbers.count, atoms.count
                );
                remarks.push(Remark::new(atoms.at, message, help));
            } else if is_quantity(&atoms.first) {
                let message =
                    format!("the column {name} has a unit or a sign beside its numbers, so {example} becomes an atom");
                remarks.push(Remark::new(atoms.at, message, help));
            }
        }
        let help = "if it sums up the other rows, delete it, or it will be counted with them";
        remarks.extend(
            self.total.map(|at| Remark::new(at, "the last row looks like a total, and becomes a fact too", help)),
        );
        remarks
    }
}
