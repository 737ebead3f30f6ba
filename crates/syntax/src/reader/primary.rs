//! The terms that no operator makes: constants, variables, and whatever stands in brackets.

use harrop_algebra::grow;

use super::expression::{Context, starts_term};
use super::{DoubleQuotes, MAX_NESTING, Parsed, Parser};
use crate::characters::starts_word;
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Name, Span, Term, TermKind};

impl Parser<'_, '_> {
    pub(super) fn primary(&mut self) -> Parsed<Term> {
        let start = self.token.start;
        let kind = match &mut self.token.kind {
            Kind::Name => {
                let name = self.reader.names.intern(self.text(&self.token));
                self.named(name)?
            }
            Kind::Quoted(b'\'', text) => {
                let name = self.reader.names.intern(text);
                self.named(name)?
            }
            Kind::Variable => {
                let number = self.reader.names.variable(self.text(&self.token));
                self.advance();
                TermKind::Var(number)
            }
            Kind::Mark(b'(') => {
                let mut term = self.bracketed(b')', |parser| parser.expression(Context::Free))?;
                term.parenthesized = true;
                return Ok(term);
            }
            Kind::Mark(b'[') => match self.bracketed(b']', Self::list)? {
                Some(list) => list,
                None => self.empty_brackets("[]")?,
            },
            Kind::Mark(b'{') => match self.bracketed(b'}', Self::braces)? {
                Some(inner) => TermKind::Compound(self.reader.names.intern("{}"), vec![inner]),
                None => self.empty_brackets("{}")?,
            },
            Kind::Number(_) | Kind::Float(..) | Kind::Quoted(..) => match self.advance() {
                Kind::Quoted(quote, text) => self.quoted_text(quote, &text, self.span_from(start)),
                number => super::number_kind(number, false).expect("the token is a number"),
            },
            _ => return Err(self.expected_term()),
        };
        Ok(Term::at(kind, self.span_from(start)))
    }

    /// Reads what the current token, an atom, starts.
    fn named(&mut self, name: Name) -> Parsed<TermKind> {
        let opens = self.opens_brackets(&self.token);
        self.advance();
        Ok(if opens && matches!(self.token.kind, Kind::Mark(b'(')) {
            TermKind::Compound(name, self.bracketed(b')', |parser| parser.items(Context::Argument))?)
        } else if opens {
            TermKind::Record(name, self.bracketed(b'}', Self::fields)?)
        } else {
            TermKind::Atom(name)
        })
    }

    /// Whether a token, an atom, is a functor or a label. Symbols are no label: `\+{C}` and `-->{G}` are common.
    pub(super) fn opens_brackets(&self, token: &Token) -> bool {
        match self.reader.lexer.text.as_bytes().get(token.end) {
            Some(b'{') => self.text(token).starts_with(|c| c == '\'' || starts_word(c)),
            next => next == Some(&b'('),
        }
    }

    /// `[]` and `{}` are atoms, and so may be functors.
    fn empty_brackets(&mut self, name: &str) -> Parsed<TermKind> {
        let name = self.reader.names.intern(name);
        if matches!(self.token.kind, Kind::Mark(b'(')) && self.token.start == self.previous.1 {
            return Ok(TermKind::Compound(name, self.bracketed(b')', |parser| parser.items(Context::Argument))?));
        }
        Ok(TermKind::Atom(name))
    }

    /// Reads the current token, an opening bracket, then `inner`, then the closing bracket.
    fn bracketed<T>(&mut self, closing: u8, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opening = self.token.start;
        if self.depth == MAX_NESTING {
            let message = format!("brackets are nested more than {MAX_NESTING} levels deep");
            let error = Diagnostic::error(message, self.reader.lexer.span(opening, opening + 1));
            return Err(Box::new(error.with_help("write the items as a list, or build the term with a predicate")));
        }
        self.advance();
        let is_brace = usize::from(closing == b'}');
        (self.depth, self.braces) = (self.depth + 1, self.braces + is_brace);
        let result = if self.depth > 2 { grow(|| inner(self)) } else { inner(self) }?;
        (self.depth, self.braces) = (self.depth - 1, self.braces - is_brace);
        if self.take_mark(closing) { Ok(result) } else { Err(self.expected_operator(Some((opening, closing)))) }
    }

    /// Reads terms with commas between them. They gather on a shared stack, so that their vector is allocated once.
    fn items(&mut self, context: Context) -> Parsed<Vec<Term>> {
        let base = self.reader.items.len();
        loop {
            let item = self.expression(context)?;
            self.reader.items.push(item);
            if !self.take_mark(b',') {
                return Ok(self.reader.items.drain(base..).collect());
            }
        }
    }

    fn list(&mut self) -> Parsed<Option<TermKind>> {
        if matches!(self.token.kind, Kind::Mark(b']')) {
            return Ok(None);
        }
        let items = self.items(Context::ListItem)?;
        let tail = if self.take_mark(b'|') { Some(self.expression(Context::ListItem)?) } else { None };
        Ok(Some(Term::list(items, tail).into_kind()))
    }

    fn braces(&mut self) -> Parsed<Option<Term>> {
        if matches!(self.token.kind, Kind::Mark(b'}')) {
            return Ok(None);
        }
        self.expression(Context::Free).map(Some)
    }

    fn fields(&mut self) -> Parsed<Vec<(Term, Term)>> {
        let mut fields = Vec::new();
        let mut more = starts_term(&self.token);
        while more {
            let feature = self.feature()?;
            if !matches!(self.token.kind, Kind::Name) || !self.text(&self.token).starts_with(':') {
                let error = Diagnostic::error("expected `:` after this feature of a record", feature.span);
                let help = "a record is written `point{x: 1, y: 2}`; put a space before braces that are no record";
                return Err(Box::new(error.with_help(help)));
            }
            // The colon may have run together with the value, as in `x:-1`.
            self.token.end = self.token.start + 1;
            self.reader.lexer.position = self.token.end;
            self.advance();
            fields.push((feature, self.expression(Context::Argument)?));
            more = self.take_mark(b',');
        }
        Ok(fields)
    }

    fn feature(&mut self) -> Parsed<Term> {
        let start = self.token.start;
        if self.text(&self.token) == "-" && self.reader.lexer.byte(0).is_ascii_digit() {
            self.advance();
            if matches!(self.token.kind, Kind::Number(_) | Kind::Float(..)) {
                let kind = super::number_kind(self.advance(), true).expect("the token is a number");
                return Ok(Term::at(kind, self.span_from(start)));
            }
        }
        self.primary()
    }

    fn quoted_text(&mut self, quote: u8, text: &str, span: Span) -> TermKind {
        let names = &mut self.reader.names;
        let form = if quote == b'`' { DoubleQuotes::Codes } else { self.reader.double_quotes };
        let item = |c: char| match form {
            DoubleQuotes::Chars => Term::at(TermKind::Atom(names.intern(c.encode_utf8(&mut [0; 4]))), span),
            _ => Term::at(TermKind::Number(i64::from(u32::from(c)).into()), span),
        };
        match form {
            DoubleQuotes::String => TermKind::String(text.into()),
            DoubleQuotes::Atom => TermKind::Atom(text.into()),
            DoubleQuotes::Codes | DoubleQuotes::Chars => Term::list(text.chars().map(item).collect(), None).into_kind(),
        }
    }
}
