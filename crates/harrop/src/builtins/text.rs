//! Atoms and strings. Positions and lengths count characters.

use harrop_algebra::Stop;
use harrop_logic::{Term, data_term};
use harrop_syntax::{Name, read_number};

use super::{Builtin, Reads};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("atom_length", 2, |machine, x| length(machine, &machine.text_argument(x[0])?, x[1])),
    Builtin::new("string_length", 2, |machine, x| length(machine, &machine.text_argument(x[0])?, x[1])),
    conversion("atom_codes", |machine, x| convert(machine, x, Form::Atom, Form::Codes)),
    conversion("atom_chars", |machine, x| convert(machine, x, Form::Atom, Form::Chars)),
    conversion("atom_string", |machine, x| convert(machine, x, Form::Atom, Form::String)),
    conversion("string_codes", |machine, x| convert(machine, x, Form::String, Form::Codes)),
    conversion("string_chars", |machine, x| convert(machine, x, Form::String, Form::Chars)),
    conversion("string_to_atom", |machine, x| convert(machine, x, Form::String, Form::Atom)),
    conversion("text_to_string", |machine, x| machine.unify_text(x[1], &machine.text_argument(x[0])?, Form::String)),
    conversion("number_codes", |machine, x| number_text(machine, x, Form::Codes)),
    conversion("number_chars", |machine, x| number_text(machine, x, Form::Chars)),
    conversion("name", name),
    conversion("number_string", number_string),
    Builtin::new("atom_number", 2, atom_number),
    Builtin::new("char_code", 2, char_code),
    Builtin::new("upcase_atom", 2, |machine, x| change_case(machine, x, true, Form::Atom)),
    Builtin::new("downcase_atom", 2, |machine, x| change_case(machine, x, false, Form::Atom)),
    Builtin::new("string_upper", 2, |machine, x| change_case(machine, x, true, Form::String)),
    Builtin::new("string_lower", 2, |machine, x| change_case(machine, x, false, Form::String)),
    Builtin::new("string_code", 3, string_code),
    conversion("atomic_list_concat", |machine, x| join(machine, x[0], "", x[1], Form::Atom)),
    conversion("atomics_to_string", |machine, x| join(machine, x[0], "", x[1], Form::String)),
    Builtin::new("atomic_list_concat", 3, join_or_split).reads(Reads::Values),
    Builtin::new("split_string", 4, split_string),
    Builtin::new("normalize_space", 2, |machine, x| {
        let text = machine.text_argument(x[1])?.split_whitespace().collect::<Vec<_>>().join(" ");
        machine.deliver(x[0], &text)
    }),
    Builtin::new("$concat", 4, |machine, x| {
        let (left, right) = (machine.atomic_text(x[1])?, machine.atomic_text(x[2])?);
        machine.budget.reserve(3 * (left.len() + right.len()))?;
        machine.unify_text(x[3], &[left, right].concat(), machine.form_named(x[0])?)
    }),
    Builtin::new("$slice", 5, slice),
    Builtin::new("$find_text", 4, find_text),
];

/// The ways in which a term can hold text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

const fn conversion(name: &'static str, run: fn(&mut Machine, &[Word]) -> Outcome) -> Builtin {
    Builtin::new(name, 2, run).reads(Reads::Values)
}

impl Machine {
    /// The text of an atom, a string or a number.
    pub(crate) fn atomic_text(&self, term: Word) -> Outcome<Name> {
        if let Some(atom) = term.as_atom() {
            return Ok(self.heap.symbols.text(atom).clone());
        }
        if term.is_variable() || term.is_compound() {
            return Err(self.wrong_type("atomic", term));
        }
        Ok(self.written(term, &super::write::Style::PLAIN)?.into())
    }

    /// The text of an atom, a string, a number, or a list of characters or their codes.
    pub(crate) fn text_argument(&self, term: Word) -> Outcome<Name> {
        if term != atoms::NIL.into() && !term.has_functor(atoms::LIST) {
            return if term.is_compound() { Err(self.wrong_type("text", term)) } else { self.atomic_text(term) };
        }
        let character =
            |item: Word| if item.is_integer() { self.code_argument(item) } else { self.char_argument(item) };
        Ok(self.list_argument(term)?.into_iter().map(character).collect::<Outcome<String>>()?.into())
    }

    pub(crate) fn char_argument(&self, term: Word) -> Outcome<char> {
        let text = term.as_atom().map(|atom| self.heap.symbols.text(atom));
        text.and_then(|text| text.parse().ok()).ok_or_else(|| self.wrong_type("character", term))
    }

    pub(crate) fn code_argument(&self, term: Word) -> Outcome<char> {
        let code = u32::try_from(self.integer_argument(term)?).ok().and_then(char::from_u32);
        code.ok_or_else(|| Fault::beyond_limit("character_code", "no character has this code"))
    }

    pub(crate) fn character(&mut self, character: char, form: Form) -> Word {
        if form == Form::Codes {
            return Word::index(character as usize);
        }
        self.heap.atom(character.encode_utf8(&mut [0; 4]))
    }

    pub(crate) fn text_term(&mut self, text: &str, form: Form) -> Outcome<Word> {
        self.budget.reserve(2 * text.len())?;
        Ok(match form {
            Form::Atom => self.heap.atom(text),
            Form::String if text.len() / 8 + 2 > Word::MAX_PAYLOAD as usize => return Err(Stop::Memory.into()),
            Form::String => self.heap.string(text),
            Form::Codes | Form::Chars => {
                self.reserve_cells(2 * text.len())?;
                text.chars().rev().fold(atoms::NIL.into(), |rest, character| {
                    let item = self.character(character, form);
                    self.heap.compound(atoms::LIST, &[item, rest])
                })
            }
        })
    }

    /// Unifies a term with text of this form. An atom, a string or a number that is given only has to read the same.
    pub(crate) fn unify_text(&mut self, term: Word, text: &str, form: Form) -> Outcome {
        if !term.is_variable() && !term.is_compound() && term != atoms::NIL.into() {
            return Ok(*self.atomic_text(term)? == *text);
        }
        let built = self.text_term(text, form)?;
        self.unify(term, built)
    }

    pub(crate) fn form_named(&self, name: Word) -> Outcome<Form> {
        Ok(match self.parts_of(name) {
            Some(("atom", _)) => Form::Atom,
            Some(("string", _)) => Form::String,
            Some(("codes", _)) => Form::Codes,
            Some(("chars", _)) => Form::Chars,
            _ => return Err(self.domain_error("output_sink", name)),
        })
    }

    fn parsed_number(&mut self, text: &str) -> Option<Word> {
        let number = data_term(&read_number(text, self.dialect)?, self.dialect);
        Some(self.heap.build(&number, &mut Vec::new()))
    }
}

fn length(machine: &mut Machine, text: &str, length: Word) -> Outcome {
    if !length.is_variable() {
        machine.integer_argument(length)?;
    }
    machine.unify(length, Word::index(text.chars().count()))
}

fn convert(machine: &mut Machine, x: &[Word], left: Form, right: Form) -> Outcome {
    if x[0].is_variable() {
        return machine.unify_text(x[0], &machine.text_argument(x[1])?, left);
    }
    let text = if left == Form::Atom && right != Form::String {
        machine.atomic_text(x[0])
    } else {
        machine.text_argument(x[0])
    };
    machine.unify_text(x[1], &text?, right)
}

fn number_text(machine: &mut Machine, x: &[Word], form: Form) -> Outcome {
    if !x[0].is_variable() && !x[0].is_number() {
        return Err(machine.wrong_type("number", x[0]));
    }
    match machine.text_argument(x[1]) {
        Ok(text) => {
            let illegal = || Fault::error(Term::tree("syntax_error", [Term::atom("illegal_number")]));
            let number = machine.parsed_number(&text).ok_or_else(illegal)?;
            machine.unify(x[0], number)
        }
        Err(fault) if x[0].is_variable() => Err(fault),
        Err(_) => machine.unify_text(x[1], &machine.atomic_text(x[0])?, form),
    }
}

fn name(machine: &mut Machine, x: &[Word]) -> Outcome {
    if !x[0].is_variable() {
        return convert(machine, x, Form::Atom, Form::Codes);
    }
    let text = machine.text_argument(x[1])?;
    let term = machine.parsed_number(&text).unwrap_or_else(|| machine.heap.atom(&text));
    machine.unify(x[0], term)
}

fn number_string(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[1].is_variable() {
        return number_text(machine, x, Form::String);
    }
    let text = machine.text_argument(x[1])?;
    machine.parsed_number(text.trim()).map_or(Ok(false), |number| machine.unify(x[0], number))
}

fn atom_number(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[0].is_variable() {
        return number_text(machine, &[x[1], x[0]], Form::Atom);
    }
    if x[0].is_number() || x[0].is_compound() {
        return Err(machine.wrong_type("atom", x[0]));
    }
    let text = machine.atomic_text(x[0])?;
    let number = machine.parsed_number(&text).filter(|_| !text.starts_with(char::is_whitespace));
    number.map_or(Ok(false), |number| machine.unify(x[1], number))
}

fn char_code(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[0].is_variable() {
        let character = machine.character(machine.code_argument(x[1])?, Form::Chars);
        return machine.unify(x[0], character);
    }
    machine.unify(x[1], Word::index(machine.char_argument(x[0])? as usize))
}

fn change_case(machine: &mut Machine, x: &[Word], upper: bool, form: Form) -> Outcome {
    let text = machine.atomic_text(x[0])?;
    let changed: String = text.chars().map(|character| super::characters::in_case(character, upper)).collect();
    machine.unify_text(x[1], &changed, form)
}

fn string_code(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (position, text) = (machine.natural_argument(x[0])?, machine.text_argument(x[1])?);
    let character = position.checked_sub(1).and_then(|at| text.chars().nth(at));
    character.map_or(Ok(false), |character| machine.unify(x[2], Word::index(character as usize)))
}

fn join(machine: &mut Machine, list: Word, separator: &str, result: Word, form: Form) -> Outcome {
    let mut text = String::new();
    for (at, item) in machine.list_argument(list)?.into_iter().enumerate() {
        machine.budget.check()?;
        text.push_str(if at > 0 { separator } else { "" });
        text.push_str(&machine.atomic_text(item)?);
    }
    machine.unify_text(result, &text, form)
}

fn join_or_split(machine: &mut Machine, x: &[Word]) -> Outcome {
    let separator = machine.atomic_text(x[1])?;
    if x[2].is_variable() || machine.heap.variables(&x[..1]).is_empty() {
        return join(machine, x[0], &separator, x[2], Form::Atom);
    }
    if separator.is_empty() {
        return Err(machine.domain_error("non_empty_atom", x[1]));
    }
    let text = machine.atomic_text(x[2])?;
    let parts: Vec<Word> = text.split(&*separator).map(|part| machine.heap.atom(part)).collect();
    machine.unify_list(x[0], &parts)
}

/// A separator that is also padding takes the padding after it along, so a run of them makes no empty parts.
fn split_string(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (text, separators, padding) =
        (machine.text_argument(x[0])?, machine.text_argument(x[1])?, machine.text_argument(x[2])?);
    let is_padding = |character: char| padding.contains(character);
    let (mut parts, mut rest) = (Vec::new(), Some(text.trim_matches(is_padding)));
    while let Some(text) = rest {
        machine.budget.check()?;
        let (part, others) = text.split_at(text.find(|character| separators.contains(character)).unwrap_or(text.len()));
        parts.push(machine.text_term(part.trim_matches(is_padding), Form::String)?);
        rest = others.chars().next().map(|separator| {
            if is_padding(separator) { others.trim_start_matches(is_padding) } else { &others[separator.len_utf8()..] }
        });
    }
    machine.unify_list(x[3], &parts)
}

/// The text from a position on, if it is that long.
fn after(text: &str, position: usize) -> Option<&str> {
    if text.as_bytes().get(..position)?.is_ascii() {
        return text.get(position..);
    }
    text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(position).map(|at| &text[at..])
}

/// `'$slice'(Form, Text, Before, Length, Part)`.
fn slice(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (text, before, length) =
        (machine.atomic_text(x[1])?, machine.integer_argument(x[2])?, machine.integer_argument(x[3])?);
    let part = || {
        let rest = after(&text, before.try_into().ok()?)?;
        Some(&rest[..rest.len() - after(rest, length.try_into().ok()?)?.len()])
    };
    part().map_or(Ok(false), |part| machine.unify_text(x[4], part, machine.form_named(x[0])?))
}

/// `'$find_text'(Text, Part, From, Position)`: the first occurrence at or after `From`.
fn find_text(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (text, part, from) = (machine.atomic_text(x[0])?, machine.atomic_text(x[1])?, machine.natural_argument(x[2])?);
    let found = after(&text, from).and_then(|rest| Some(from + rest[..rest.find(&*part)?].chars().count()));
    found.map_or(Ok(false), |position| machine.unify(x[3], Word::index(position)))
}
