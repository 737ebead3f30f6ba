//! What to say when a token does not fit: the likely cause and its remedy, where the tokens around it tell.

use std::mem;

use super::Parser;
use super::expression::starts_term;
use crate::characters::{is_line_end, is_symbol, starts_variable, starts_word};
use crate::lexer::Kind;
use crate::operators::is_chained_comparison;
use crate::{Diagnostic, Span};

impl<'a> Parser<'_, 'a> {
    /// The current token stands where a term has to start.
    #[cold]
    pub(super) fn expected_term(&mut self) -> Box<Diagnostic> {
        if let Some(cause) = self.named_cause() {
            return Box::new(cause);
        }
        let (before, found) = (self.previous_text(), self.text(&self.token));
        let after = if before.is_empty() { String::new() } else { format!(" after {}", quote(before)) };
        let span = if found.is_empty() { self.previous_span() } else { self.token_span() };
        let error = Diagnostic::error(format!("expected a term{after}, found {}", self.describe_token()), span);
        Box::new(match (before, found) {
            ("(", ")") => error.with_help("a name with no arguments takes no parentheses"),
            (",", ")" | "]" | "}" | "." | ",") => error.with_help("remove the comma"),
            ("|", "|") => error.with_help("write `;` for \"or\""),
            _ => error,
        })
    }

    /// The current token follows a whole term, and neither continues it nor ends it as it should. `bracket` is where
    /// the innermost open bracket stands, and what closes it.
    #[cold]
    pub(super) fn expected_operator(&mut self, bracket: Option<(usize, u8)>) -> Box<Diagnostic> {
        if let Some(cause) = self.named_cause() {
            return Box::new(cause);
        }
        let new_sentence = self.starts_sentence();
        let at_end = matches!(self.token.kind, Kind::FullStop | Kind::EndOfText);
        Box::new(match bracket {
            None if new_sentence || at_end => self.missing_full_stop(),
            Some((opening, closing)) if at_end => {
                let (text, span) = (self.reader.lexer.text, self.reader.lexer.span(opening, opening + 1));
                Diagnostic::error(format!("this `{}` is never closed", &text[opening..=opening]), span)
                    .with_help(format!("add `{}` before the end of the clause", char::from(closing)))
            }
            None if matches!(self.token.kind, Kind::Mark(b')' | b']' | b'}')) => {
                Diagnostic::error(format!("this {} closes nothing", self.describe_token()), self.token_span())
            }
            _ => {
                let end = bracket.map_or("a full stop".into(), |(_, closing)| format!("`{}`", char::from(closing)));
                let message = format!("expected an operator, a comma or {end}, found {}", self.describe_token());
                Diagnostic { help: self.remedy_for_missing_operator(), ..Diagnostic::error(message, self.token_span()) }
            }
        })
    }

    /// The current token is an operator that cannot share an operand with `other`.
    #[cold]
    pub(super) fn clash(&mut self, other: &str) -> Box<Diagnostic> {
        if self.depth == 0 && self.starts_sentence() {
            return Box::new(self.missing_full_stop());
        }
        let own = self.text(&self.token);
        let help = match (other, own) {
            (":-", ":-") | ("-->", "-->") => "a full stop may be missing before this clause",
            ("**", "**") => "add parentheses, or write `^`, which groups to the right",
            _ if is_chained_comparison(other) && is_chained_comparison(own) => {
                "in a Prolog file, comparisons chain only inside braces"
            }
            _ if is_chained_comparison(other) || is_chained_comparison(own) => {
                "only `<`, `>`, `=<` and `>=` chain: write two constraints with a comma between them"
            }
            _ => "add parentheses to say which comes first",
        };
        let message = format!("the priorities of `{other}` and `{own}` clash");
        Box::new(Diagnostic::error(message, self.token_span()).with_help(help))
    }

    /// Reports the missing full stop and reads on as if it were there, so that the next clause is not lost.
    fn missing_full_stop(&mut self) -> Diagnostic {
        self.reader.lexer.position = self.token.start;
        self.token.kind = Kind::FullStop;
        let span = self.reader.lexer.span(self.previous.1, self.previous.1);
        Diagnostic::error("a full stop is missing", span).with_help("end the clause with `.`, or go on with a comma")
    }

    /// Whether the current token is at the left margin and could start a clause.
    fn starts_sentence(&self) -> bool {
        let text = self.text(&self.token);
        let likely = text.starts_with(|c| starts_word(c) || c == '\'') || matches!(text, ":-" | "?-");
        likely && self.reader.lexer.text[..self.token.start].ends_with(is_line_end)
    }

    /// A fault of the lexer, a quote left open, or a sign borrowed from another notation.
    fn named_cause(&mut self) -> Option<Diagnostic> {
        let (before, found) = (self.previous_text(), self.text(&self.token));
        if before.starts_with(['\'', '"', '`']) && before.contains(is_line_end) {
            self.token.kind = self.reader.lexer.unclosed_quote(self.previous.0);
        }
        if matches!(self.token.kind, Kind::Fault(_))
            && let Kind::Fault(fault) = mem::replace(&mut self.token.kind, Kind::Name)
        {
            return Some(*fault);
        }
        if found == "!" && self.reader.lexer.byte(0) == b'=' {
            let span = self.reader.lexer.span(self.token.start, self.token.end + 1);
            return Some(Diagnostic::error("`!=` is not an operator", span).with_help(DIFFERS));
        }
        if before == "." && matches!(self.token.kind, Kind::Number(_) | Kind::Float(..)) {
            let error = Diagnostic::error("a number has to start with a digit", self.previous_span());
            return Some(error.with_help("write a zero before the point, as in `0.5`"));
        }
        if found.starts_with('.') && matches!(self.token.kind, Kind::Name) {
            let error = Diagnostic::error("a full stop needs a space or a line end after it", self.token_span());
            return Some(if found == "." {
                error.with_help("add one, or put a name with a dot in quotes")
            } else {
                error
            });
        }
        if matches!(before, "//" | "#" | "--") && starts_term(&self.token) {
            let error = Diagnostic::error(format!("`{before}` does not start a comment"), self.previous_span());
            return Some(error.with_help("a comment starts with `%`, or stands between `/*` and `*/`"));
        }
        [(found, self.token_span()), (before, self.previous_span())].into_iter().find_map(|(name, span)| {
            let help = self.remedy_for_name(name).filter(|_| !self.operators.is_operator(name))?;
            Some(Diagnostic::error(format!("{} is not an operator", quote(name)), span).with_help(help))
        })
    }

    fn remedy_for_name(&self, name: &str) -> Option<String> {
        let help = match name {
            "<-" => "write `:-` between a head and its body, or `< -` with a space to compare with a negative number",
            "<--" | "←" | ":=" | "::-" => "write `:-` between a head and its body",
            "→" | "⟹" | "⊃" | "==>" => "write `=>` for implication",
            "<=" | "≤" | "⩽" | "≦" => "write `=<`",
            "≥" | "⩾" | "≧" => "write `>=`",
            "<>" | "/=" | "=/=" | "~=" | "≠" => DIFFERS,
            "&" | "&&" | "and" | "∧" => "write a comma for \"and\"",
            "or" | "∨" => "write `;` for \"or\"",
            "not" | "~" | "¬" => "write `not(Goal)`, with no space before the parenthesis",
            "∀" => "write `forall(X, Goal)`",
            "∃" => "write `exists(X, Goal)`",
            "−" | "–" | "—" | "‐" | "‑" => "write the plain minus sign `-`",
            "×" | "·" | "⋅" | "∗" => "write `*` to multiply",
            "÷" | "∕" | "⁄" => "write `/` to divide",
            "²" | "³" | "⁴" => "write a power with `^`, as in `X^2`",
            "√" => "write `sqrt(X)`",
            "#=" | "#<" | "#>" | "#=<" | "#>=" | "#\\=" | "ins" => {
                "it belongs to library(clpfd), which Harrop lacks: its constraints range over the reals"
            }
            _ if name.starts_with(is_symbol) => {
                // `X=-1` and `a:-\+b` hold two operators that have run together, and `X=+.` has swallowed its full stop.
                let is_end =
                    |rest: &str| rest == "." || rest.starts_with("/*") || self.operators.roles(rest).prefix.is_some();
                let (first, second) = (1..name.len().min(8))
                    .filter_map(|at| name.split_at_checked(at))
                    .rfind(|(first, second)| self.operators.is_operator(first) && is_end(second))?;
                return Some(format!("put a space between `{first}` and {}", quote(second)));
            }
            _ => return None,
        };
        Some(help.into())
    }

    fn remedy_for_missing_operator(&self) -> Option<String> {
        let (before, found) = (self.previous_text(), self.text(&self.token));
        let gap = &self.reader.lexer.text[self.previous.1..self.token.start];
        let after_number = before.starts_with(|c: char| c.is_ascii_digit());
        Some(if gap.contains(is_line_end) && starts_term(&self.token) {
            "a comma or a full stop may be missing at the end of the line before".into()
        } else if found == "(" && before.starts_with(starts_word) {
            format!("remove the space between {} and `(`", quote(before))
        } else if found == "(" && before.starts_with(starts_variable) {
            "a name starts with a small letter; to call a variable write `call(P, X)`, and to multiply write `*`".into()
        } else if found == "{" && before.starts_with(starts_variable) {
            "the label of a record is an atom, as in `point{x: 1}`; SWI-Prolog's dicts are not supported".into()
        } else if (after_number || before == ")") && (found == "(" || found.starts_with(starts_variable)) {
            "write `*` to multiply, or a comma between two terms".into()
        } else if matches!(self.token.kind, Kind::Name) && starts_term(&{ self.reader.lexer }.next(self.operators)) {
            if self.reader.lexer.byte(0) == b'(' {
                return Some("a comma or a full stop may be missing before it".into());
            }
            format!("{} is not an infix operator; `op/3` declares one", quote(found))
        } else {
            return None;
        })
    }

    fn describe_token(&self) -> String {
        match self.token.kind {
            Kind::FullStop => "a full stop".into(),
            Kind::EndOfText => "the end of the text".into(),
            _ => quote(self.text(&self.token)),
        }
    }

    fn previous_text(&self) -> &'a str {
        &self.reader.lexer.text[self.previous.0..self.previous.1]
    }

    fn previous_span(&self) -> Span {
        self.span_from(self.previous.0)
    }

    fn token_span(&self) -> Span {
        self.reader.lexer.span(self.token.start, self.token.end)
    }
}

const DIFFERS: &str = "write `\\=` for values that differ, or `=\\=` for numbers";

/// A token's text for a message, cut short if it is long.
fn quote(text: &str) -> String {
    let shown: String = text.chars().take_while(|&c| !is_line_end(c)).take(30).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
}
