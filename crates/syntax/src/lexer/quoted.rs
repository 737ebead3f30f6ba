//! Quoted text, character codes, and the escapes in both.

use super::{Kind, Lexer};
use crate::characters::{is_layout, is_line_end};

impl Lexer<'_> {
    /// Reads on from just after an opening quote.
    pub(super) fn quoted(&mut self, quote: u8) -> Kind {
        let start = self.position - 1;
        let mut content = String::new();
        let mut first_fault = None;
        loop {
            let (from, one_line) = (self.position, self.quote_ran_off);
            self.skip_while(|c| c != char::from(quote) && c != '\\' && c != '\r' && !(one_line && c == '\n'));
            content.push_str(&self.text[from..self.position]);
            match self.byte(0) {
                b'\\' => match self.escape() {
                    Ok(character) => content.extend(character),
                    Err(fault) => first_fault = first_fault.or(Some(fault)),
                },
                b'\r' if !one_line => {
                    self.position += 1 + usize::from(self.byte(1) == b'\n');
                    content.push('\n');
                }
                found if found != quote => {
                    self.quote_ran_off = true;
                    return self.unclosed_quote(start);
                }
                _ if self.byte(1) == quote => {
                    self.position += 2;
                    content.push(char::from(quote));
                }
                _ => {
                    self.position += 1;
                    return first_fault.unwrap_or(Kind::Quoted(quote, content));
                }
            }
        }
    }

    /// Reports the quote at `start`, and goes on from the end of its line, where the sentence most likely ends.
    pub fn unclosed_quote(&mut self, start: usize) -> Kind {
        self.position = start + 1;
        self.skip_while(|c| !is_line_end(c));
        let line = self.text[start..self.position].trim_end();
        self.position = start + line.strip_suffix('.').unwrap_or(line).len();
        let quote = &line[..1];
        let help = format!("close it with {quote}, and write \\{quote} for a quote within the text");
        self.fault("this quote is never closed", start, start + 1, help)
    }

    /// Reads `0'c`.
    pub(super) fn character_code(&mut self) -> Kind {
        let start = self.position;
        self.position += 2;
        let character = match self.peek() {
            Some('\\') => self.escape(),
            Some('\'') if self.byte(1) == b'\'' => {
                self.position += 2;
                Ok(Some('\''))
            }
            other => {
                self.position += other.map_or(0, char::len_utf8);
                Ok(other)
            }
        };
        match character {
            Ok(Some(character)) => Kind::Number(i64::from(u32::from(character)).into()),
            Ok(None) => self.fault("a character has to follow `0'`", start, start + 2, "`0'a` is the code of `a`"),
            Err(fault) => fault,
        }
    }

    /// Reads a backslash and what follows it. Some escapes stand for nothing.
    fn escape(&mut self) -> Result<Option<char>, Kind> {
        let start = self.position;
        self.position += 1;
        if self.is_digit(0, 8) {
            return self.numeric_escape(start, 8, None);
        }
        let Some(letter) = self.peek() else { return Ok(None) };
        self.position += letter.len_utf8();
        Ok(Some(match letter {
            'a' => '\x07',
            'b' => '\x08',
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            's' => ' ',
            't' => '\t',
            'v' => '\x0b',
            '\\' | '\'' | '"' | '`' => letter,
            'x' => return self.numeric_escape(start, 16, None),
            'u' => return self.numeric_escape(start, 16, Some(4)),
            'U' => return self.numeric_escape(start, 16, Some(8)),
            'c' => {
                self.skip_while(is_layout);
                return Ok(None);
            }
            '\n' | '\r' => {
                self.position += usize::from(letter == '\r' && self.byte(0) == b'\n');
                self.skip_while(|c| c == ' ' || c == '\t');
                return Ok(None);
            }
            _ => {
                let message = format!("`\\{letter}` is no escape");
                return Err(self.fault(message, start, self.position, "write `\\\\` for a backslash"));
            }
        }))
    }

    /// Reads the digits of a code: `width` of them, or any number with an optional backslash to end them.
    fn numeric_escape(&mut self, start: usize, radix: u32, width: Option<usize>) -> Result<Option<char>, Kind> {
        let count = (0..width.unwrap_or(usize::MAX)).take_while(|&ahead| self.is_digit(ahead, radix)).count();
        let code = u32::from_str_radix(&self.text[self.position..self.position + count], radix).ok();
        self.position += count;
        self.position += usize::from(width.is_none() && self.byte(0) == b'\\');
        match code.and_then(char::from_u32) {
            Some(character) if width.is_none_or(|width| width == count) => Ok(Some(character)),
            _ => {
                let help = "a character's code is written `\\x41\\`, `\\101\\`, `\\u0041` or `\\U00000041`";
                Err(self.fault("this escape names no character", start, self.position, help))
            }
        }
    }
}
