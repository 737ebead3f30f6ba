//! What a user can say about a CSV file.

use encoding_rs::Encoding;

use super::cells::Mark;

/// How to read a CSV file. Whatever is not set is found out from the file.
#[derive(Clone, Debug, Default)]
pub struct CsvOptions {
    pub(super) delimiter: Option<u8>,
    pub(super) decimal: Option<Mark>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) header: Option<Header>,
    pub(super) text: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Header {
    Line(usize),
    Absent,
}

impl CsvOptions {
    /// Sets an option as the command line and the `facts` directive spell it, or says what is wrong with it.
    ///
    /// | key | value |
    /// | --- | --- |
    /// | `delimiter` | `comma`, `semicolon`, `tab`, or one ASCII character |
    /// | `decimal` | `point` or `comma` |
    /// | `encoding` | a label such as `utf-8`, `utf-16le`, `windows-1251` or `shift_jis` |
    /// | `header` | the number of the header's line, or `none` |
    /// | `text` | a column's name or number, whose cells are to be atoms whatever they look like; may be repeated |
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match (key, value) {
            ("delimiter", "comma") => self.delimiter = Some(b','),
            ("delimiter", "semicolon") => self.delimiter = Some(b';'),
            ("delimiter", "tab" | "\\t") => self.delimiter = Some(b'\t'),
            ("delimiter", _) => match value.as_bytes() {
                [byte] if !b"\"\r\n".contains(byte) => self.delimiter = Some(*byte),
                _ => return Err("the delimiter is `comma`, `semicolon`, `tab`, or one ASCII character".into()),
            },
            ("decimal", "point" | ".") => self.decimal = Some(Mark::Point),
            ("decimal", "comma" | ",") => self.decimal = Some(Mark::Comma),
            ("decimal", _) => return Err("the decimal mark is `point` or `comma`".into()),
            ("encoding", _) => {
                let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
                let unknown =
                    || format!("unknown encoding `{value}`; some that are known: utf-8, utf-16le, windows-1252");
                self.encoding = Some(known(value).or_else(|| known(&value.replace('_', "-"))).ok_or_else(unknown)?);
            }
            ("header", "none" | "0") => self.header = Some(Header::Absent),
            ("header", _) => {
                let line = value.parse().map_err(|_| "the header is given by the number of its line, or as `none`")?;
                self.header = Some(Header::Line(line));
            }
            ("text", _) => self.text.push(value.to_owned()),
            _ => {
                return Err(format!("unknown option `{key}`; there are delimiter, decimal, encoding, header and text"));
            }
        }
        Ok(())
    }
}
