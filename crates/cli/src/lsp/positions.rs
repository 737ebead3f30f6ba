//! Between offsets in bytes and the protocol's positions, which count lines and UTF-16 code units from 0.

use harrop::syntax::Span;
use serde_json::{Value, json};

/// A text whose lines end in `\n`.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Lines<'a> {
        Lines { text, starts: std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    pub fn range(&self, span: Span) -> Value {
        json!({"start": self.position(span.start), "end": self.position(span.end)})
    }

    fn position(&self, offset: u32) -> Value {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|start| *start <= offset) - 1;
        json!({"line": line, "character": self.text[self.starts[line]..offset].encode_utf16().count()})
    }

    /// A position past the end of its line means that end.
    pub fn offset(&self, position: &Value) -> Option<u32> {
        let start = *self.starts.get(usize::try_from(position["line"].as_u64()?).ok()?)?;
        let (wanted, mut units) = (position["character"].as_u64()?, 0);
        let before = self.text[start..].chars().take_while(|character| {
            units += character.len_utf16() as u64;
            units <= wanted && *character != '\n'
        });
        Some((start + before.map(char::len_utf8).sum::<usize>()) as u32)
    }
}
