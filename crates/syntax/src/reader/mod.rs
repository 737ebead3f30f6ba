//! Text to terms, a sentence at a time.

mod expression;
mod faults;
mod names;
mod primary;

use std::mem;

use crate::characters::is_layout;
use crate::lexer::{Kind, Lexer, Token};
use crate::{Diagnostic, Dialect, Name, Operators, Span, Term, TermKind};
use expression::{Context, Pending};
use names::Names;

/// How deep brackets may nest. Lists, clause bodies, sums and other runs of operators may be of any length.
pub const MAX_NESTING: usize = 10_000;

/// Reads the sentences of a text in turn. The operators are given at each step, as a directive may change them.
///
/// ```
/// use harrop_syntax::{Dialect, Operators, Reader};
///
/// let operators = Operators::new(Dialect::Harrop);
/// let mut reader = Reader::new("p(X, Y) :- X < Y.  q(.  r.", 0, Dialect::Harrop);
/// assert_eq!(reader.next(&operators).unwrap().unwrap().variables, ["X".into(), "Y".into()]);
/// assert!(reader.next(&operators).unwrap().is_err());
/// assert!(reader.next(&operators).unwrap().unwrap().term.is_atom("r"));
/// assert!(reader.next(&operators).is_none());
/// ```
pub struct Reader<'a> {
    /// What text in double quotes reads as.
    pub double_quotes: DoubleQuotes,
    lexer: Lexer<'a>,
    names: Names<'a>,
    /// Operators that wait for their right operand, and items that wait for their closing bracket.
    pending: Vec<Pending>,
    items: Vec<Term>,
}

/// A clause, a directive or a query, as it was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Sentence {
    /// The term before the full stop.
    pub term: Term,
    /// The names of the variables by their numbers, which follow first occurrence. Each `_` has its own.
    pub variables: Vec<Name>,
}

/// The values of Prolog's flag `double_quotes`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DoubleQuotes {
    /// A string.
    #[default]
    String,
    /// A list of character codes.
    Codes,
    /// A list of one-character atoms.
    Chars,
    /// An atom.
    Atom,
}

impl DoubleQuotes {
    /// The value that `set_prolog_flag(double_quotes, name)` sets.
    pub fn from_name(name: &str) -> Option<DoubleQuotes> {
        match name {
            "string" => Some(DoubleQuotes::String),
            "codes" => Some(DoubleQuotes::Codes),
            "chars" => Some(DoubleQuotes::Chars),
            "atom" => Some(DoubleQuotes::Atom),
            _ => None,
        }
    }
}

impl<'a> Reader<'a> {
    /// A reader at the start of `text`, whose spans will name `file`.
    pub fn new(text: &'a str, file: u32, dialect: Dialect) -> Reader<'a> {
        let mut lexer = Lexer::new(text, file, dialect);
        lexer.skip_shebang();
        let names = Names::new(text.len());
        Reader { double_quotes: DoubleQuotes::String, lexer, names, pending: Vec::new(), items: Vec::new() }
    }

    /// The next sentence, or `None` at the end of the text. After an error it goes on with the following sentence.
    pub fn next(&mut self, operators: &Operators) -> Option<Result<Sentence, Diagnostic>> {
        self.read(operators, false)
    }

    /// Reads all the rest of the text as one term, whose full stop is optional.
    pub fn goal(&mut self, operators: &Operators) -> Result<Sentence, Diagnostic> {
        let nowhere = self.lexer.span(0, 0);
        let sentence =
            self.read(operators, true).ok_or_else(|| Diagnostic::error("there is nothing to read", nowhere))??;
        let extra = self.lexer.next(operators);
        if matches!(extra.kind, Kind::EndOfText) {
            return Ok(sentence);
        }
        let span = self.lexer.span(extra.start, extra.end);
        Err(Diagnostic::error("more text follows the full stop", span).with_help("join goals with a comma"))
    }

    /// How many bytes have been read: up to and with the last full stop.
    pub fn offset(&self) -> usize {
        self.lexer.position
    }

    /// Goes on from another offset.
    pub fn seek(&mut self, offset: usize) {
        self.lexer.position = self.lexer.text.ceil_char_boundary(offset);
    }

    fn read(&mut self, operators: &Operators, stop_optional: bool) -> Option<Result<Sentence, Diagnostic>> {
        let start = self.lexer.position;
        if u32::try_from(self.lexer.text.len()).is_err() {
            self.lexer.text = &self.lexer.text[..start];
            return Some(Err(Diagnostic::error("a source text may be at most 4 GiB long", self.lexer.span(0, 0))));
        }
        self.lexer.open_braces = 0;
        let token = self.lexer.next(operators);
        if matches!(token.kind, Kind::EndOfText) {
            return None;
        }
        let mut parser = Parser { reader: self, operators, token, previous: (start, start), depth: 0, braces: 0 };
        let term = parser.sentence(stop_optional);
        if term.is_err() {
            parser.skip_sentence();
        }
        let variables = self.names.take_variables();
        Some(term.map(|term| Sentence { term, variables }).map_err(|fault| *fault))
    }
}

/// Reads a text that holds one term, such as a query. The full stop is optional.
pub fn read_goal(text: &str, file: u32, dialect: Dialect, operators: &Operators) -> Result<Sentence, Diagnostic> {
    Reader::new(text, file, dialect).goal(operators)
}

/// Reads a text that is one number with an optional sign, as `atom_number/2` does. Layout may precede it.
pub fn read_number(text: &str, dialect: Dialect) -> Option<Term> {
    let text = text.trim_start_matches(is_layout);
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !digits.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let mut lexer = Lexer::new(digits, Span::NONE.file, dialect);
    let number = number_kind(lexer.number(), text.starts_with('-'))?;
    (lexer.position == digits.len()).then(|| Term::new(number))
}

/// The offset just after the full stop of the first sentence; `None` if more text is needed, as for another line.
pub fn sentence_end(text: &str, dialect: Dialect) -> Option<usize> {
    let (mut lexer, operators) = (Lexer::new(text, 0, dialect), Operators::empty());
    loop {
        match lexer.next(&operators).kind {
            Kind::FullStop => return Some(lexer.position),
            Kind::EndOfText => return None,
            _ if lexer.quote_ran_off => return None,
            _ => {}
        }
    }
}

fn number_kind(token: Kind, negative: bool) -> Option<TermKind> {
    Some(match token {
        Kind::Number(value) => TermKind::Number(if negative { -value } else { value }),
        Kind::Float(value, exact) if negative => TermKind::Float(-value, exact.map(|exact| -exact)),
        Kind::Float(value, exact) => TermKind::Float(value, exact),
        _ => return None,
    })
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The state of reading one sentence. The lexer stands just after `token`.
struct Parser<'r, 'a> {
    reader: &'r mut Reader<'a>,
    operators: &'r Operators,
    token: Token,
    /// Where the token before `token` starts and ends.
    previous: (usize, usize),
    /// How many brackets of any kind, and how many braces, are open.
    depth: usize,
    braces: usize,
}

impl<'a> Parser<'_, 'a> {
    fn sentence(&mut self, stop_optional: bool) -> Parsed<Term> {
        let term = self.expression(Context::Free)?;
        match self.token.kind {
            Kind::FullStop => Ok(term),
            Kind::EndOfText if stop_optional => Ok(term),
            _ => Err(self.expected_operator(None)),
        }
    }

    fn skip_sentence(&mut self) {
        while !matches!(self.token.kind, Kind::FullStop | Kind::EndOfText) {
            self.advance();
        }
        self.reader.pending.clear();
        self.reader.items.clear();
    }

    /// Moves on to the next token, and gives up the current one.
    #[inline]
    fn advance(&mut self) -> Kind {
        self.previous = (self.token.start, self.token.end);
        mem::replace(&mut self.token, self.reader.lexer.next(self.operators)).kind
    }

    fn take_mark(&mut self, mark: u8) -> bool {
        let found = matches!(self.token.kind, Kind::Mark(found) if found == mark);
        if found {
            self.advance();
        }
        found
    }

    fn text(&self, token: &Token) -> &'a str {
        &self.reader.lexer.text[token.start..token.end]
    }

    /// The span from `start` to the end of the last token that was taken.
    fn span_from(&self, start: usize) -> Span {
        self.reader.lexer.span(start, self.previous.1)
    }

    /// Whether the constraint language is at hand here.
    fn in_constraints(&self) -> bool {
        self.reader.lexer.dialect == Dialect::Harrop || self.braces > 0
    }
}
