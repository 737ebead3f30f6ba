//! Source texts, and places in them.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use crate::Name;

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The number that [`Sources::add`] gave the file.
    pub file: u32,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The place of what was never written down.
    pub const NONE: Span = Span { file: u32::MAX, start: 0, end: 0 };

    /// Whether this is [`Span::NONE`].
    pub fn is_none(self) -> bool {
        self.file == u32::MAX
    }

    /// The smallest span that covers both; this one, if they lie in different files.
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return if self.is_none() { other } else { self };
        }
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

impl Default for Span {
    fn default() -> Span {
        Span::NONE
    }
}

/// A place as a person names it. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The name of the file.
    pub file: Name,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The texts that spans point into. A clone shares them.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Arc<Vec<Arc<Source>>>,
}

#[derive(Debug)]
struct Source {
    name: Name,
    text: String,
    /// Found on first use, as most files never need it.
    line_starts: OnceLock<Vec<usize>>,
}

impl Sources {
    /// Keeps a text and gives it a number. Bytes become text by [`decode`](crate::decode).
    pub fn add(&mut self, name: impl AsRef<str>, text: impl Into<String>) -> u32 {
        let source = Source { name: name.as_ref().into(), text: text.into(), line_starts: OnceLock::new() };
        Arc::make_mut(&mut self.files).push(Arc::new(source));
        self.files.len() as u32 - 1
    }

    /// The text of a file; empty if there is no such file.
    pub fn text(&self, file: u32) -> &str {
        self.files.get(file as usize).map_or("", |source| &source.text)
    }

    /// The name of a file; empty if there is no such file.
    pub fn name(&self, file: u32) -> &str {
        self.files.get(file as usize).map_or("", |source| &source.name)
    }

    /// How many files there are. They are numbered from 0.
    pub fn count(&self) -> u32 {
        self.files.len() as u32
    }

    /// The text that a span covers.
    pub fn excerpt(&self, span: Span) -> Option<&str> {
        self.files.get(span.file as usize)?.text.get(span.start as usize..span.end as usize)
    }

    /// Where a span starts.
    pub fn locate(&self, span: Span) -> Option<Place> {
        let source = self.files.get(span.file as usize)?;
        let offset = source.text.floor_char_boundary(span.start as usize);
        let starts = source.line_starts.get_or_init(|| line_starts(source.text.as_bytes()));
        let line = starts.partition_point(|&start| start <= offset);
        let column = source.text[starts[line - 1]..offset].chars().count() + 1;
        Some(Place { file: source.name.clone(), line, column })
    }

    /// The same as [`decode`](crate::decode).
    pub fn decode(bytes: &[u8]) -> String {
        crate::decode(bytes)
    }
}

fn line_starts(text: &[u8]) -> Vec<usize> {
    let ends_line = |&at: &usize| text[at] == b'\n' || text[at] == b'\r' && text.get(at + 1) != Some(&b'\n');
    std::iter::once(0).chain((0..text.len()).filter(ends_line).map(|at| at + 1)).collect()
}
