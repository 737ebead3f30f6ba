//! Writing terms.

use harrop_logic::reify_term;
use harrop_syntax::{self as syntax, Name, TermKind, WriteOptions, write};

use super::{Builtin, Effect, Reads};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    writer("nl", 0, |machine, x| send(machine, x, 0, "\n")),
    writer("nl", 1, |machine, x| send(machine, x, 0, "\n")),
    writer("write", 1, |machine, x| print(machine, x, &Style::PLAIN, "")),
    writer("write", 2, |machine, x| print(machine, x, &Style::PLAIN, "")),
    writer("writeln", 1, |machine, x| print(machine, x, &Style::PLAIN, "\n")),
    writer("writeln", 2, |machine, x| print(machine, x, &Style::PLAIN, "\n")),
    writer("writeq", 1, |machine, x| print(machine, x, &Style::QUOTED, "")),
    writer("writeq", 2, |machine, x| print(machine, x, &Style::QUOTED, "")),
    writer("write_canonical", 1, |machine, x| print(machine, x, &Style::CANONICAL, "")),
    writer("write_canonical", 2, |machine, x| print(machine, x, &Style::CANONICAL, "")),
    writer("write_term", 2, write_term),
    writer("write_term", 3, write_term),
    writer("put_char", 1, put_char),
    writer("put_char", 2, put_char),
    writer("tab", 1, tab),
    writer("tab", 2, tab),
];

/// The options of `write_term/2`.
pub(crate) struct Style {
    quoted: bool,
    ignore_ops: bool,
    number_vars: bool,
    space_after_comma: bool,
    /// Variables are `A`, `B` and so on, and `_` if they occur once.
    letters: bool,
    priority: u16,
    max_depth: usize,
    names: Vec<(Word, Name)>,
    full_stop: bool,
    newline: bool,
}

impl Style {
    pub(crate) const PLAIN: Style = Style::new(false, true, false);
    pub(crate) const QUOTED: Style = Style::new(true, true, false);
    pub(crate) const CANONICAL: Style = Style::new(true, false, true);

    const fn new(quoted: bool, number_vars: bool, canonical: bool) -> Style {
        Style {
            quoted,
            ignore_ops: canonical,
            number_vars,
            space_after_comma: false,
            letters: canonical,
            priority: 1200,
            max_depth: 0,
            names: Vec::new(),
            full_stop: false,
            newline: false,
        }
    }
}

pub(super) const fn writer(name: &'static str, arity: usize, run: fn(&mut Machine, &[Word]) -> Outcome) -> Builtin {
    Builtin::new(name, arity, run).reads(Reads::Values).effect(Effect::Prints)
}

impl Machine {
    /// The text of a dereferenced term.
    pub(crate) fn written(&self, term: Word, style: &Style) -> Outcome<String> {
        let plain = match (term.as_integer(), term.as_atom()) {
            _ if style.full_stop || style.newline => None,
            (Some(value), _) => Some(value.to_string()),
            _ if style.quoted => None,
            (_, Some(atom)) => Some(self.heap.symbols.text(atom).to_string()),
            _ => self.heap.as_string(term),
        };
        if let Some(text) = plain {
            return Ok(text);
        }
        let mut reading = Reading::default();
        let mut term = reify_term(&reading.term(&self.heap, term, &self.budget)?);
        if style.max_depth > 0 {
            abridge(&mut term, style.max_depth);
        }
        let name = |variable: &Word| match style.names.iter().find(|(named, _)| named == variable) {
            Some((_, name)) => name.clone(),
            None => format!("_G{}", variable.address()).into(),
        };
        let names =
            if style.letters { letters(&term, reading.slots.len()) } else { reading.slots.iter().map(name).collect() };
        let options = WriteOptions {
            quoted: style.quoted,
            ignore_ops: style.ignore_ops,
            number_vars: style.number_vars,
            space_after_comma: style.space_after_comma,
            priority: style.priority,
            variables: &names,
            ..WriteOptions::new(self.dialect, self.operators_of(self.dialect))
        };
        let mut text = write(&term, &options);
        if style.full_stop {
            end_sentence(&mut text);
        }
        if style.full_stop || style.newline {
            text.push(if style.newline { '\n' } else { ' ' });
        }
        Ok(text)
    }

    pub(super) fn style_argument(&self, options: Word) -> Outcome<Style> {
        let mut style = Style::new(false, false, false);
        for (name, value) in self.options_argument(options)? {
            match &*name {
                "quoted" => style.quoted = self.boolean_argument(value)?,
                "ignore_ops" => style.ignore_ops = self.boolean_argument(value)?,
                "numbervars" | "portray" => style.number_vars |= self.boolean_argument(value)?,
                "fullstop" => style.full_stop = self.boolean_argument(value)?,
                "nl" => style.newline = self.boolean_argument(value)?,
                "spacing" => style.space_after_comma = &*self.atom_argument(value)? == "next_argument",
                "priority" => style.priority = self.natural_argument(value)?.min(1200) as u16,
                "max_depth" => style.max_depth = self.natural_argument(value)?,
                "variable_names" => {
                    for binding in self.list_argument(value)? {
                        if self.parts_of(binding) != Some(("=", 2)) {
                            return Err(self.wrong_type("variable_assignment", binding));
                        }
                        let name = self.atom_argument(self.heap.argument(binding, 0))?;
                        style.names.push((self.heap.argument(binding, 1), name));
                    }
                }
                _ => {}
            }
        }
        Ok(style)
    }

    /// Hands text to a stream, or to a sink: `atom(A)`, `string(S)`, `codes(Cs)`, `codes(Cs, Tail)` or `chars(Cs)`.
    pub(crate) fn deliver(&mut self, sink: Word, text: &str) -> Outcome {
        let Some(("atom" | "string" | "codes" | "chars", arity @ (1 | 2))) = self.parts_of(sink) else {
            return self.send(self.output_argument(sink)?, text);
        };
        let mut term = self.text_term(text, self.form_named(sink)?)?;
        if arity == 2 {
            let (items, tail) = self.heap.items(term);
            if tail != atoms::NIL.into() {
                return Err(self.domain_error("output_sink", sink));
            }
            term = self.heap.list_with_tail(&items, self.heap.argument(sink, 1));
        }
        self.unify(self.heap.argument(sink, 0), term)
    }
}

/// Adds a full stop that cannot be read as part of the last token.
pub(super) fn end_sentence(text: &mut String) {
    text.push_str(if text.ends_with(|last| "#$&*+-./:<=>?@\\^~".contains(last)) { " ." } else { "." });
}

/// Names for the variables of a term: `A`, `B` and so on, and `_` for those that occur once.
pub(super) fn letters(term: &syntax::Term, variables: usize) -> Vec<Name> {
    let mut counts = vec![0_usize; variables];
    for subterm in term.subterms() {
        if let TermKind::Var(number) = subterm.kind {
            counts[number as usize] += 1;
        }
    }
    let mut names = (0_usize..).map(|at| {
        let letter = char::from(b'A' + (at % 26) as u8);
        if at < 26 { letter.to_string() } else { format!("{letter}{}", at / 26) }
    });
    let name = |count| if count > 1 { names.next().unwrap_or_default().into() } else { Name::from("_") };
    counts.into_iter().map(name).collect()
}

/// Puts `...` for what lies deeper than `depth`. Each item of a list counts as one level.
fn abridge(term: &mut syntax::Term, depth: usize) {
    let mut pending = vec![(term, depth)];
    while let Some((term, depth)) = pending.pop() {
        if depth == 0 {
            *term = syntax::Term::atom("...");
            continue;
        }
        match &mut term.kind {
            TermKind::Compound(_, arguments) => pending.extend(arguments.iter_mut().map(|inner| (inner, depth - 1))),
            TermKind::List(items, tail) => {
                if items.len() > (depth - 1).max(1) {
                    items.truncate((depth - 1).max(1));
                    *tail = Some(Box::new(syntax::Term::atom("...")));
                }
                pending.extend(items.iter_mut().zip((0..depth).rev()));
            }
            _ => {}
        }
    }
}

/// Writes to the stream in the first argument if there are more than `others`, and else to the current output.
pub(super) fn send(machine: &mut Machine, x: &[Word], others: usize, text: &str) -> Outcome {
    let stream = if x.len() > others { machine.output_argument(x[0])? } else { machine.streams.output };
    machine.send(stream, text)
}

fn print(machine: &mut Machine, x: &[Word], style: &Style, ending: &str) -> Outcome {
    let text = machine.written(x[x.len() - 1], style)? + ending;
    send(machine, x, 1, &text)
}

fn write_term(machine: &mut Machine, x: &[Word]) -> Outcome {
    let style = machine.style_argument(x[x.len() - 1])?;
    print(machine, &x[..x.len() - 1], &style, "")
}

fn put_char(machine: &mut Machine, x: &[Word]) -> Outcome {
    let character = machine.char_argument(x[x.len() - 1])?;
    send(machine, x, 1, character.encode_utf8(&mut [0; 4]))
}

fn tab(machine: &mut Machine, x: &[Word]) -> Outcome {
    let count = machine.evaluate_term(x[x.len() - 1], machine.dialect)?;
    let count = machine.heap.number(&count);
    let count = machine.integer_argument(count)?.max(0) as usize;
    machine.budget.reserve(count)?;
    send(machine, x, 1, &" ".repeat(count))
}
