//! The classes of characters, for `char_type/2` and `code_type/2`.

use super::Builtin;
use super::text::Form;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new("$character_type", 3, character_type)];

/// A letter in upper or lower case, if that is one character.
pub(super) fn in_case(character: char, upper: bool) -> char {
    fn only(mut changed: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if changed.len() == 1 { changed.next() } else { None }
    }
    if upper { only(character.to_uppercase()) } else { only(character.to_lowercase()) }.unwrap_or(character)
}

/// `'$character_type'(Form, Character, Type)`, where the character is known.
fn character_type(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[1] == Word::small(-1) || machine.parts_of(x[1]) == Some(("end_of_file", 0)) {
        return Ok(machine.parts_of(x[2]) == Some(("end_of_file", 0)));
    }
    let (form, character) = (machine.form_named(x[0])?, character_of(machine, x[1])?);
    let (upper, lower) = (in_case(character, true), in_case(character, false));
    let related = match machine.parts_of(x[2]) {
        Some((name, 0)) => return is_of_class(character, name).ok_or_else(|| machine.domain_error("char_type", x[2])),
        Some((name @ ("digit" | "xdigit"), 1)) => {
            let weight = character.to_digit(if name == "digit" { 10 } else { 16 });
            let wanted = machine.heap.argument(x[2], 0);
            return weight.map_or(Ok(false), |weight| machine.unify(wanted, Word::index(weight as usize)));
        }
        Some(("upper", 1)) if character.is_uppercase() => lower,
        Some(("lower", 1)) if character.is_lowercase() => upper,
        Some(("upper" | "lower", 1)) => return Ok(false),
        Some((name @ ("to_lower" | "to_upper"), 1)) if !machine.heap.argument(x[2], 0).is_variable() => {
            return Ok(character == in_case(character_of(machine, machine.heap.argument(x[2], 0))?, name == "to_upper"));
        }
        Some(("to_lower", 1)) => upper,
        Some(("to_upper", 1)) => lower,
        _ => return Err(machine.domain_error("char_type", x[2])),
    };
    let wanted = machine.heap.argument(x[2], 0);
    if !wanted.is_variable() {
        return Ok(character_of(machine, wanted)? == related);
    }
    let related = machine.character(related, if form == Form::Codes { form } else { Form::Chars });
    machine.unify(wanted, related)
}

fn character_of(machine: &Machine, term: Word) -> Outcome<char> {
    match machine.heap.as_string(term).and_then(|text| text.parse().ok()) {
        Some(character) => Ok(character),
        None if term.is_integer() => machine.code_argument(term),
        None => machine.char_argument(term),
    }
}

fn is_of_class(character: char, class: &str) -> Option<bool> {
    let is_graphic = !character.is_whitespace() && !character.is_control();
    Some(match class {
        "alnum" => character.is_alphanumeric(),
        "alpha" => character.is_alphabetic(),
        "csym" | "prolog_identifier_continue" => character.is_alphanumeric() || character == '_',
        "csymf" => character.is_alphabetic() || character == '_',
        "prolog_var_start" => character.is_uppercase() || character == '_',
        "prolog_atom_start" => character.is_alphabetic() && !character.is_uppercase(),
        "prolog_symbol" => "#$&*+-./:<=>?@\\^~".contains(character),
        "ascii" => character.is_ascii(),
        "white" => character == ' ' || character == '\t',
        "cntrl" => character.is_control(),
        "digit" => character.is_ascii_digit(),
        "space" => character.is_whitespace(),
        "lower" => character.is_lowercase(),
        "upper" => character.is_uppercase(),
        "punct" => is_graphic && !character.is_alphanumeric(),
        "graph" => is_graphic,
        "print" => !character.is_control(),
        "end_of_file" => false,
        "end_of_line" => ('\n'..='\r').contains(&character),
        "newline" => character == '\n',
        "period" => ".?!".contains(character),
        "quote" => "'\"`".contains(character),
        "paren" => "()[]{}".contains(character),
        _ => return None,
    })
}
