//! Splitting text into rows and cells: RFC 4180, with spaces allowed around a cell and no quote left open.

use std::borrow::Cow;

use super::Remark;

pub(super) struct Records<'a> {
    text: &'a str,
    at: usize,
    delimiter: u8,
}

#[derive(Clone, Default)]
pub(super) struct Record<'a> {
    pub(super) start: usize,
    /// Where the next one starts.
    pub(super) end: usize,
    pub(super) cells: Vec<Cell<'a>>,
    /// An empty row stands before it.
    pub(super) after_gap: bool,
}

#[derive(Clone)]
pub(super) struct Cell<'a> {
    pub(super) at: usize,
    pub(super) text: Cow<'a, str>,
}

impl Record<'_> {
    /// How many cells are not empty.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.text.is_empty()).count()
    }

    /// How many cells there are up to the last that is not empty.
    pub(super) fn used(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }
}

impl<'a> Records<'a> {
    /// The records from the byte `at` on. The delimiter is an ASCII character.
    pub(super) fn new(text: &'a str, at: usize, delimiter: u8) -> Records<'a> {
        Records { text, at, delimiter }
    }

    /// Reads the next record that is not empty, if there is one.
    pub(super) fn next_filled(&mut self, record: &mut Record<'a>) -> Result<bool, Remark> {
        record.after_gap = false;
        while self.at < self.text.len() {
            record.start = self.at;
            record.cells.clear();
            loop {
                record.cells.push(self.cell()?);
                self.at += 1;
                if self.text.as_bytes().get(self.at - 1) != Some(&self.delimiter) {
                    break;
                }
            }
            record.end = self.at;
            if record.used() > 0 {
                return Ok(true);
            }
            record.after_gap = true;
        }
        Ok(false)
    }

    /// Goes on after the line that a fault was found on.
    pub(super) fn skip_line(&mut self) {
        self.at = self.text[self.at..].find('\n').map_or(self.text.len(), |end| self.at + end + 1);
    }

    /// Reads a cell, and stops at the delimiter or line end after it.
    #[inline]
    fn cell(&mut self) -> Result<Cell<'a>, Remark> {
        self.skip_blanks();
        let (at, rest) = (self.at, &self.text[self.at..]);
        if rest.starts_with('"') {
            return Ok(Cell { at, text: self.quoted()? });
        }
        let length = rest.bytes().position(|byte| byte == self.delimiter || byte == b'\n').unwrap_or(rest.len());
        self.at += length;
        Ok(Cell { at, text: rest[..length].trim().into() })
    }

    fn quoted(&mut self) -> Result<Cow<'a, str>, Remark> {
        const HELP: &str = "inside a quoted cell, a quote is written twice: \"a \"\"b\"\" c\"";
        let (opening, mut has_quotes) = (self.at, false);
        let mut end = opening + 1;
        loop {
            end +=
                self.text[end..].find('"').ok_or_else(|| Remark::new(opening, "this quote is never closed", HELP))?;
            if !self.text[end + 1..].starts_with('"') {
                break;
            }
            (end, has_quotes) = (end + 2, true);
        }
        self.at = end + 1;
        self.skip_blanks();
        if self.text.as_bytes().get(self.at).is_some_and(|byte| *byte != self.delimiter && *byte != b'\n') {
            self.at = opening;
            return Err(Remark::new(opening, "this quoted cell goes on after its closing quote", HELP));
        }
        let inside = &self.text[opening + 1..end];
        Ok(if has_quotes { inside.replace("\"\"", "\"").into() } else { inside.into() })
    }

    #[inline]
    fn skip_blanks(&mut self) {
        while self.text.as_bytes().get(self.at).is_some_and(|byte| b" \t".contains(byte) && *byte != self.delimiter) {
            self.at += 1;
        }
    }
}
