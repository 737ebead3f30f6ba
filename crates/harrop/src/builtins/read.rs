//! Reading terms from streams and from text.

use harrop_logic::{Term, data_term};
use harrop_syntax::{Diagnostic, Dialect, DoubleQuotes, Reader, Sentence, Span, TermKind};

use super::Builtin;
use super::database::change;
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    change("read_term", 3, |machine, x| {
        let options = Options::of(machine, x[2])?;
        let text = machine.next_sentence(machine.input_argument(x[0])?, options.dialect)?;
        let sentence = options.reader(&text).next(machine.operators_of(options.dialect));
        deliver(machine, sentence, x[1], &options)
    }),
    Builtin::new("read_term_from_atom", 3, |machine, x| {
        let (text, options) = (machine.text_argument(x[0])?, Options::of(machine, x[2])?);
        let operators = machine.operators_of(options.dialect);
        let sentence = match options.reader(&text).next(operators) {
            Some(Err(_)) => Some(options.reader(&text).goal(operators)),
            complete => complete,
        };
        deliver(machine, sentence, x[1], &options)
    }),
];

struct Options {
    dialect: Dialect,
    double_quotes: DoubleQuotes,
    syntax_errors_fail: bool,
    all: Vec<(harrop_syntax::Name, Word)>,
}

impl Options {
    fn of(machine: &Machine, list: Word) -> Outcome<Options> {
        let all = machine.options_argument(list)?;
        let (mut dialect, mut double_quotes) = (machine.dialect, machine.database.globals.double_quotes);
        let mut syntax_errors_fail = false;
        for (name, value) in &all {
            match &**name {
                "dialect" => dialect = machine.dialect_argument(*value)?,
                "syntax_errors" => syntax_errors_fail = &*machine.atom_argument(*value)? != "error",
                "double_quotes" => {
                    let named = DoubleQuotes::from_name(&machine.atom_argument(*value)?);
                    double_quotes = named.ok_or_else(|| machine.domain_error("double_quotes", *value))?;
                }
                _ => {}
            }
        }
        Ok(Options { dialect, double_quotes, syntax_errors_fail, all })
    }

    fn reader<'a>(&self, text: &'a str) -> Reader<'a> {
        let mut reader = Reader::new(text, Span::NONE.file, self.dialect);
        reader.double_quotes = self.double_quotes;
        reader
    }
}

/// Unifies the target with what was read, and the options with what they ask for.
fn deliver(
    machine: &mut Machine,
    sentence: Option<Result<Sentence, Diagnostic>>,
    target: Word,
    options: &Options,
) -> Outcome {
    let sentence = match sentence {
        Some(Ok(sentence)) => sentence,
        Some(Err(_)) if options.syntax_errors_fail => return Ok(false),
        Some(Err(Diagnostic { message, .. })) => {
            let formal = Term::tree("syntax_error", [Term::atom(&*message)]);
            return Err(Fault::explained(formal, format!("syntax error: {message}")));
        }
        None => Sentence { term: harrop_syntax::Term::atom("end_of_file"), variables: Vec::new() },
    };
    let mut slots = Vec::new();
    let term = machine.heap.build(&data_term(&sentence.term, options.dialect), &mut slots);
    let mut counts = vec![0_usize; slots.len()];
    for subterm in sentence.term.subterms() {
        if let TermKind::Var(number) = subterm.kind {
            counts[number as usize] += 1;
        }
    }
    for (option, value) in &options.all {
        let mut items = Vec::new();
        for ((name, variable), count) in sentence.variables.iter().zip(&slots).zip(&counts) {
            if &**option == "variables" {
                items.push(*variable);
            } else if &**name != "_" && (&**option == "variable_names" || &**option == "singletons" && *count == 1) {
                let name = machine.heap.atom(name);
                items.push(machine.named_term("=", &[name, *variable]));
            }
        }
        if matches!(&**option, "variables" | "variable_names" | "singletons") && !machine.unify_list(*value, &items)? {
            return Ok(false);
        }
    }
    machine.unify(target, term)
}
