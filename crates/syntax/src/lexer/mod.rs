//! Text to tokens, one at a time.
//!
//! A token holds no text but where it was quoted: the parser takes names from the source. A fault is a token too, so
//! that the parser can skip to the end of a faulty sentence and go on.

mod number;
mod quoted;

use harrop_algebra::Rational;

use crate::characters::{
    connective, continues_word, is_curly_quote, is_layout, is_line_end, is_symbol, starts_variable, starts_word,
};
use crate::{Diagnostic, Dialect, Operators, Span};

pub use number::MAX_EXPONENT;

#[derive(Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

#[derive(Debug)]
pub(crate) enum Kind {
    /// An atom without quotes.
    Name,
    /// A Unicode connective, with the name that it stands for.
    Connective(&'static str),
    Variable,
    Number(Rational),
    Float(f64, Option<Rational>),
    /// The quote character, and the text between the quotes with its escapes resolved.
    Quoted(u8, String),
    /// One of `( ) [ ] { } , |`.
    Mark(u8),
    FullStop,
    EndOfText,
    Fault(Box<Diagnostic>),
}

#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub text: &'a str,
    pub position: usize,
    pub file: u32,
    pub dialect: Dialect,
    /// How many braces are open, since in Prolog the constraint language is at hand only inside them.
    pub open_braces: usize,
    /// Set once a quote or a nested comment has run to the end of the text, so that no second one goes that far.
    pub quote_ran_off: bool,
    comment_ran_off: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, file: u32, dialect: Dialect) -> Lexer<'a> {
        Lexer { text, position: 0, file, dialect, open_braces: 0, quote_ran_off: false, comment_ran_off: false }
    }

    /// Skips a first line that names the interpreter.
    pub fn skip_shebang(&mut self) {
        if self.text.trim_start_matches('\u{feff}').starts_with("#!") {
            self.skip_while(|c| !is_line_end(c));
        }
    }

    pub fn next(&mut self, operators: &Operators) -> Token {
        if let Err(start) = self.skip_layout() {
            let kind = self.fault("this comment is never closed", start, start + 2, "end it with `*/`");
            return Token { kind, start, end: self.position };
        }
        let start = self.position;
        let kind = self.kind(operators);
        Token { kind, start, end: self.position }
    }

    fn kind(&mut self, operators: &Operators) -> Kind {
        let start = self.position;
        let Some(first) = self.peek() else { return Kind::EndOfText };
        if first.is_ascii_digit() {
            return self.number();
        }
        self.position += first.len_utf8();
        match first {
            '(' | ')' | '[' | ']' | ',' | '|' => Kind::Mark(first as u8),
            '{' => {
                self.open_braces += 1;
                Kind::Mark(b'{')
            }
            '}' => {
                self.open_braces = self.open_braces.saturating_sub(1);
                Kind::Mark(b'}')
            }
            '!' | ';' => Kind::Name,
            '\'' | '"' | '`' => self.quoted(first as u8),
            '.' if self.peek().is_none_or(|c| is_layout(c) || c == '%') => {
                self.open_braces = 0;
                Kind::FullStop
            }
            _ if starts_word(first) => {
                self.skip_while(continues_word);
                Kind::Name
            }
            _ if starts_variable(first) => {
                self.skip_while(continues_word);
                Kind::Variable
            }
            _ if is_symbol(first) => self.symbols(first, operators),
            _ if is_curly_quote(first) => {
                let straight = if first < '\u{201c}' { '\'' } else { '"' };
                let help = format!("write the straight quote {straight}, which a word processor may have replaced");
                self.fault(format!("the curly quote {first} does not quote text"), start, self.position, help)
            }
            _ => {
                let help = if matches!(first, '\0' | '\u{fffd}') {
                    "the file may not be text, or may be in an unknown encoding: save it as UTF-8"
                } else {
                    "delete it, or put it between quotes"
                };
                self.fault(format!("unexpected character U+{:04X}", first as u32), start, self.position, help)
            }
        }
    }

    fn symbols(&mut self, first: char, operators: &Operators) -> Kind {
        let at_hand = self.dialect == Dialect::Harrop || self.open_braces > 0;
        let stands_for =
            |c: char| connective(c).filter(|_| at_hand && !operators.is_operator(c.encode_utf8(&mut [0; 4])));
        if let Some(name) = stands_for(first) {
            return Kind::Connective(name);
        }
        self.skip_while(|c| is_symbol(c) && stands_for(c).is_none());
        Kind::Name
    }

    /// The error is where a comment starts that never ends.
    #[inline]
    fn skip_layout(&mut self) -> Result<(), usize> {
        loop {
            match self.byte(0) {
                b' ' | b'\n' => self.position += 1,
                b'%' => self.skip_while(|c| !is_line_end(c)),
                b'/' if self.byte(1) == b'*' => self.skip_comment()?,
                b'!'..=b'~' => return Ok(()),
                _ => match self.peek().filter(|&c| is_layout(c)) {
                    Some(c) => self.position += c.len_utf8(),
                    None => return Ok(()),
                },
            }
        }
    }

    fn skip_comment(&mut self) -> Result<(), usize> {
        let start = self.position;
        let body = &self.text[start + 2..];
        // SWI-Prolog nests comments and the standard does not: a Prolog file may count on either.
        let mut length = None;
        if self.dialect == Dialect::Prolog && !self.comment_ran_off {
            length = nested_comment_length(body.as_bytes());
            self.comment_ran_off = length.is_none();
        }
        let length = length.or_else(|| Some(body.find("*/")? + 2));
        self.position = length.map_or(self.text.len(), |length| start + 2 + length);
        length.map(drop).ok_or(start)
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        let rest = &self.text[self.position..];
        self.position += rest.find(|c| !wanted(c)).unwrap_or(rest.len());
    }

    #[inline]
    fn peek(&self) -> Option<char> {
        self.text[self.position..].chars().next()
    }

    /// The byte so far ahead, or zero past the end.
    #[inline]
    pub fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.position + ahead).copied().unwrap_or(0)
    }

    #[inline]
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    #[cold]
    fn fault(&self, message: impl Into<String>, start: usize, end: usize, help: impl Into<String>) -> Kind {
        Kind::Fault(Box::new(Diagnostic::error(message, self.span(start, end)).with_help(help)))
    }
}

fn nested_comment_length(body: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1, 0);
    while depth > 0 {
        match body.get(at..at + 2)? {
            b"/*" if body.get(at + 2) != Some(&b'/') => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}
