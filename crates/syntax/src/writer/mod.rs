//! Terms to text.
//!
//! What remains to be written is kept on an explicit stack, so depth costs no native stack, and the time is linear in
//! the length of the text. A term gets parentheses exactly where its priority exceeds what its place allows.

mod constants;
mod operations;
mod output;

use std::borrow::Cow;

use harrop_algebra::Rational;

use crate::characters::{continues_word, starts_variable, starts_word};
use crate::{Dialect, Name, Operators, Term, TermKind};
use constants::in_quotes;
use output::Output;

pub use constants::{quote_atom, write_float, write_rational};

/// How [`write`](fn@write) writes.
#[derive(Clone, Copy, Debug)]
pub struct WriteOptions<'a> {
    /// The dialect in which the text is to be read.
    pub dialect: Dialect,
    /// The operators with which it is to be read.
    pub operators: &'a Operators,
    /// Quote atoms and strings so that they read back. On at first.
    pub quoted: bool,
    /// Write `+(1,2)` for `1+2` and `{}(a)` for `{a}`, as `write_canonical/1` does. Off at first.
    pub ignore_ops: bool,
    /// Write as a person would: `f(a, b)`, `X^2 + 3*Y =< 1`. Off at first, which writes as SWI-Prolog does.
    pub spacing: bool,
    /// Put a space after each comma and change nothing else, as `spacing(next_argument)` does. Off at first.
    pub space_after_comma: bool,
    /// The text will stand in braces, where the Prolog dialect has arithmetic and chained comparisons. Off at first.
    pub in_braces: bool,
    /// The highest priority that needs no parentheses. 1200 at first; 699 suits the right side of `=`.
    pub priority: u16,
    /// The names of the variables by number. One without a name is written as `_` and its number.
    pub variables: &'a [Name],
    /// Write `'$VAR'(1)` as `B`. Off at first.
    pub number_vars: bool,
}

impl<'a> WriteOptions<'a> {
    /// Options that write quoted text without spacing.
    pub fn new(dialect: Dialect, operators: &'a Operators) -> WriteOptions<'a> {
        WriteOptions {
            dialect,
            operators,
            quoted: true,
            ignore_ops: false,
            spacing: false,
            space_after_comma: false,
            in_braces: false,
            priority: 1200,
            variables: &[],
            number_vars: false,
        }
    }
}

/// The text of a term. With `quoted` it reads back as the term, except that in Harrop `1/3` reads as a quotient.
pub fn write(term: &Term, options: &WriteOptions<'_>) -> String {
    let mut writer = Writer { options, output: Output::default(), steps: Vec::new(), braces: options.in_braces.into() };
    writer
        .term(term, if options.priority < 999 { Slot::right(options.priority) } else { Slot::free(options.priority) });
    while let Some(step) = writer.steps.pop() {
        writer.step(step);
    }
    writer.output.text
}

struct Writer<'a> {
    options: &'a WriteOptions<'a>,
    output: Output,
    /// What is yet to be written, the next last.
    steps: Vec<Step<'a>>,
    braces: usize,
}

enum Step<'a> {
    Term(&'a Term, Slot),
    /// Further arguments, items or fields, each after a comma.
    Arguments(&'a [Term]),
    Fields(&'a [(Term, Term)]),
    /// The rest of a list after an item, without the closing bracket.
    Tail(&'a Term),
    Infix(&'a str, operations::Gap),
    Postfix(&'a str),
    Colon,
    Close(&'static str),
    CloseBraces,
}

/// What a place asks of the term that fills it.
#[derive(Clone, Copy)]
struct Slot {
    priority: u16,
    side: Side,
    /// A term that starts with a sign needs parentheses.
    unsigned: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    /// Between brackets or commas.
    Free,
    Left,
    Right,
}

impl Slot {
    const ARGUMENT: Slot = Slot::free(999);

    const fn free(priority: u16) -> Slot {
        Slot { priority, side: Side::Free, unsigned: false }
    }

    const fn left(priority: u16) -> Slot {
        Slot { priority, side: Side::Left, unsigned: false }
    }

    const fn right(priority: u16) -> Slot {
        Slot { priority, side: Side::Right, unsigned: false }
    }
}

impl<'a> Writer<'a> {
    fn step(&mut self, step: Step<'a>) {
        match step {
            Step::Term(term, slot) => self.term(term, slot),
            Step::Arguments([]) | Step::Fields([]) => {}
            Step::Arguments(rest) => {
                self.comma();
                self.arguments(rest);
            }
            Step::Fields(rest) => {
                self.comma();
                self.fields(rest);
            }
            Step::Tail(tail) => self.tail(tail),
            Step::Infix(name, gap) => self.infix(name, gap),
            Step::Postfix(name) => drop(self.atom(name)),
            Step::Colon => drop(self.output.token(if self.options.spacing { ": " } else { ":" })),
            Step::Close(bracket) => self.output.raw(bracket),
            Step::CloseBraces => {
                self.braces -= 1;
                self.output.raw("}");
            }
        }
    }

    /// Writes the start of a term, and schedules the rest.
    fn term(&mut self, term: &'a Term, slot: Slot) {
        match &term.kind {
            TermKind::Var(number) => {
                let name = self.options.variables.get(*number as usize);
                self.output.token(&name.map_or_else(|| format!("_{number}").into(), |name| Cow::Borrowed(&**name)));
            }
            TermKind::Atom(name) => {
                self.parenthesize_if(self.atom_needs_parentheses(name, slot));
                self.atom(name);
            }
            TermKind::Number(value) => self.number(&write_rational(value, self.options.dialect), slot),
            TermKind::Float(value, _) => self.number(&write_float(*value), slot),
            TermKind::String(text) if self.options.quoted => drop(self.output.token(&in_quotes(text, '"'))),
            TermKind::String(text) => drop(self.output.token(text)),
            TermKind::Compound(name, arguments) => self.compound(name, arguments, slot),
            TermKind::List(items, tail) if items.is_empty() => match tail {
                Some(tail) => self.steps.push(Step::Term(tail, slot)),
                None => drop(self.atom("[]")),
            },
            TermKind::List(items, tail) => self.list(items, tail.as_deref()),
            TermKind::Record(label, fields) => {
                if self.options.quoted && !label.starts_with(starts_word) {
                    self.output.token(&in_quotes(label, '\''));
                } else {
                    self.atom(label);
                }
                self.output.raw("{");
                self.braces += 1;
                self.steps.push(Step::CloseBraces);
                self.fields(fields);
            }
        }
    }

    fn compound(&mut self, name: &'a str, arguments: &'a [Term], slot: Slot) {
        match (name, arguments) {
            ("[|]", [_, tail]) => self.list(&arguments[..1], Some(tail)),
            ("{}", [inner]) if !self.options.ignore_ops => {
                self.output.token("{");
                self.braces += 1;
                self.steps.extend([Step::CloseBraces, Step::Term(inner, Slot::free(1200))]);
            }
            ("$VAR", [number]) if let Some(name) = variable_name(number).filter(|_| self.options.number_vars) => {
                self.output.token(&name);
            }
            _ if !self.options.ignore_ops && self.operation(name, arguments, slot) => {}
            _ => {
                self.atom(name);
                self.output.raw("(");
                self.steps.push(Step::Close(")"));
                self.arguments(arguments);
            }
        }
    }

    fn list(&mut self, items: &'a [Term], tail: Option<&'a Term>) {
        self.output.token("[");
        self.steps.push(Step::Close("]"));
        self.steps.extend(tail.map(Step::Tail));
        self.arguments(items);
    }

    fn tail(&mut self, tail: &'a Term) {
        let (items, rest) = match &tail.kind {
            TermKind::List(items, rest) => (&items[..], rest.as_deref()),
            TermKind::Compound(name, pair) if &**name == "[|]" && pair.len() == 2 => (&pair[..1], Some(&pair[1])),
            _ if tail.is_atom("[]") => return,
            _ => {
                self.output.raw("|");
                return self.steps.push(Step::Term(tail, Slot::ARGUMENT));
            }
        };
        self.steps.extend(rest.map(Step::Tail));
        self.steps.push(Step::Arguments(items));
    }

    fn arguments(&mut self, arguments: &'a [Term]) {
        if let [first, rest @ ..] = arguments {
            self.steps.extend([Step::Arguments(rest), Step::Term(first, Slot::ARGUMENT)]);
        }
    }

    fn fields(&mut self, fields: &'a [(Term, Term)]) {
        if let [(feature, value), rest @ ..] = fields {
            let (feature, value) = (Step::Term(feature, Slot::free(0)), Step::Term(value, Slot::ARGUMENT));
            self.steps.extend([Step::Fields(rest), value, Step::Colon, feature]);
        }
    }

    fn number(&mut self, text: &str, slot: Slot) {
        self.parenthesize_if(slot.unsigned && text.starts_with('-') || slot.priority < 400 && text.contains('/'));
        self.output.token(text);
    }

    /// Says whether the atom needed a space before it.
    fn atom(&mut self, name: &str) -> bool {
        if !self.options.quoted {
            return self.output.token(name);
        }
        // Inside braces, Prolog too reads the Unicode connectives.
        let as_harrop = self.braces > 0 && !self.options.operators.is_operator(name);
        self.output.token(&quote_atom(name, if as_harrop { Dialect::Harrop } else { self.options.dialect }))
    }

    fn comma(&mut self) {
        self.output.raw(if self.options.spacing || self.options.space_after_comma { ", " } else { "," });
    }

    /// Opens a parenthesis, which closes after whatever is scheduled from now on.
    fn parenthesize_if(&mut self, needed: bool) {
        if needed {
            self.output.token("(");
            self.steps.push(Step::Close(")"));
        }
    }
}

/// The variable that `'$VAR'(argument)` stands for.
fn variable_name(argument: &Term) -> Option<String> {
    match &argument.kind {
        TermKind::Number(number) => {
            let number = Rational::to_i64(number)?;
            let letter = char::from(b'A' + number.rem_euclid(26) as u8);
            Some(match number {
                ..0 => format!("S_{}", number.unsigned_abs()),
                0..26 => letter.into(),
                _ => format!("{letter}{}", number / 26),
            })
        }
        TermKind::Atom(name) | TermKind::String(name) => {
            (name.starts_with(starts_variable) && name.chars().all(continues_word)).then(|| name.to_string())
        }
        _ => None,
    }
}
