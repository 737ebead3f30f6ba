//! Opening, choosing and closing streams, and reading characters from them.

use std::fs::{File, OpenOptions};
use std::io::ErrorKind;
use std::path::Path;

use harrop_logic::Term;

use super::database::change;
use super::text::Form;
use super::write::{send, writer};
use super::{Builtin, Effect};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::output::{Device, Input, Stream};
use crate::term::{Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    change("open", 3, |machine, x| open(machine, x, atoms::NIL.into())),
    change("open", 4, |machine, x| open(machine, x, x[3])),
    change("open_string", 2, |machine, x| {
        let input = Input::of_text(&machine.text_argument(x[0])?);
        machine.add_stream(x[1], Stream::new(Device::Input(input)))
    }),
    change("close", 1, |machine, x| machine.close(machine.stream_argument(x[0])?)),
    change("close", 2, |machine, x| machine.close(machine.stream_argument(x[0])?)),
    Builtin::new("is_stream", 1, |machine, x| Ok(machine.stream_named(x[0]).is_some())),
    Builtin::new("current_input", 1, |machine, x| machine.unify_stream(x[0], machine.streams.input)),
    Builtin::new("current_output", 1, |machine, x| machine.unify_stream(x[0], machine.streams.output)),
    change("set_input", 1, |machine, x| {
        machine.streams.input = machine.input_argument(x[0])?;
        Ok(true)
    }),
    change("set_output", 1, |machine, x| {
        machine.streams.output = machine.output_argument(x[0])?;
        Ok(true)
    }),
    change("$set_alias", 2, |machine, x| {
        machine.streams.set_alias(machine.stream_argument(x[0])?, machine.atom_argument(x[1])?);
        Ok(true)
    }),
    Builtin::new("$stream_properties", 1, stream_properties),
    Builtin::new("line_position", 2, |machine, x| {
        machine.unify(x[1], Word::index(machine.streams.column(machine.output_argument(x[0])?)))
    }),
    writer("flush_output", 0, |machine, _| machine.flush(machine.streams.output)),
    writer("flush_output", 1, |machine, x| machine.flush(machine.output_argument(x[0])?)),
    writer("put_byte", 1, put_byte),
    writer("put_byte", 2, put_byte),
    change("get_char", 2, |machine, x| next_character(machine, x, Form::Chars, true)),
    change("get_code", 2, |machine, x| next_character(machine, x, Form::Codes, true)),
    change("peek_char", 2, |machine, x| next_character(machine, x, Form::Chars, false)),
    change("peek_code", 2, |machine, x| next_character(machine, x, Form::Codes, false)),
    change("read_string", 3, read_count),
    change("read_string", 5, read_until),
    Builtin::new("$begin_capture", 1, |machine, x| {
        machine.form_named(x[0])?;
        machine.streams.begin_capture();
        Ok(true)
    }),
    Builtin::new("$end_capture", 1, |machine, x| {
        let text = machine.streams.end_capture();
        machine.deliver(x[0], &text)
    })
    .effect(Effect::Commits),
    Builtin::new("getenv", 2, |machine, x| {
        std::env::var(&*machine.atomic_text(x[0])?)
            .map_or(Ok(false), |value| machine.unify_text(x[1], &value, Form::Atom))
    }),
    Builtin::new("exists_file", 1, |machine, x| Ok(Path::new(&*machine.atomic_text(x[0])?).is_file())),
    Builtin::new("exists_directory", 1, |machine, x| Ok(Path::new(&*machine.atomic_text(x[0])?).is_dir())),
    change("delete_file", 1, |machine, x| {
        let removed = std::fs::remove_file(&*machine.atomic_text(x[0])?);
        removed.map(|()| true).map_err(|error| file_error(machine, "delete", "file", x[0], &error))
    }),
];

fn open(machine: &mut Machine, x: &[Word], options: Word) -> Outcome {
    let path = machine.atomic_text(x[0]).map_err(|_| machine.domain_error("source_sink", x[0]))?;
    if !x[2].is_variable() && x[2].as_atom().is_none() {
        return Err(machine.error_about("uninstantiation_error", &[], x[2]));
    }
    let (mode, options) = (machine.atom_argument(x[1])?, machine.options_argument(options)?);
    let is_binary = options.iter().any(|(name, value)| {
        matches!((&**name, machine.parts_of(*value)), ("type", Some(("binary", 0))))
            || matches!((&**name, machine.parts_of(*value)), ("encoding", Some(("octet" | "iso_latin_1", 0))))
    });
    let mut writing = OpenOptions::new();
    let file = match &*mode {
        "read" => File::open(&*path),
        "write" => File::create(&*path),
        "append" => writing.append(true).create(true).open(&*path),
        "update" => writing.write(true).create(true).truncate(false).open(&*path),
        _ => return Err(machine.domain_error("io_mode", x[1])),
    };
    let file = file.map_err(|error| file_error(machine, "open", "source_sink", x[0], &error))?;
    let device =
        if &*mode == "read" { Device::Input(Input::new(file)) } else { Device::File(std::io::BufWriter::new(file)) };
    let stream = Stream { file: Some((path, mode)), is_binary, ..Stream::new(device) };
    let number = machine.streams.add(stream);
    for (_, alias) in options.into_iter().filter(|(name, _)| &**name == "alias") {
        machine.streams.set_alias(number, machine.atom_argument(alias)?);
    }
    if !x[2].is_variable() {
        machine.streams.set_alias(number, machine.atom_argument(x[2])?);
    }
    machine.unify_stream(x[2], number)
}

fn file_error(machine: &Machine, action: &str, kind: &str, file: Word, error: &std::io::Error) -> Box<Fault> {
    let (Ok(culprit), Ok(path)) = (machine.read(file), machine.atomic_text(file)) else {
        return Fault::instantiation();
    };
    let formal = match error.kind() {
        ErrorKind::NotFound => Term::tree("existence_error", [Term::atom(kind), culprit]),
        _ => Term::tree("permission_error", [Term::atom(action), Term::atom(kind), culprit]),
    };
    Fault::explained(formal, format!("cannot {action} {path}: {error}"))
}

/// A list of `Stream-Property` for all open streams.
fn stream_properties(machine: &mut Machine, x: &[Word]) -> Outcome {
    let mut pairs = Vec::new();
    for (number, name, value) in machine.streams.properties() {
        let value: Vec<Word> = value.iter().map(|value| machine.heap.atom(value)).collect();
        let pair = [machine.stream_term(number), machine.named_term(name, &value)];
        pairs.push(machine.heap.compound(atoms::PAIR, &pair));
    }
    machine.unify_list(x[0], &pairs)
}

fn put_byte(machine: &mut Machine, x: &[Word]) -> Outcome {
    let byte = x[x.len() - 1].as_integer().and_then(|byte| u8::try_from(byte).ok());
    let byte = byte.ok_or_else(|| machine.wrong_type("byte", x[x.len() - 1]))?;
    send(machine, x, 1, &char::from(byte).to_string())
}

fn next_character(machine: &mut Machine, x: &[Word], form: Form, consume: bool) -> Outcome {
    let term = match machine.next_character(machine.input_argument(x[0])?, consume)? {
        Some(character) => machine.character(character, form),
        None if form == Form::Codes => Word::small(-1),
        None => machine.heap.atom("end_of_file"),
    };
    machine.unify(x[1], term)
}

/// `read_string(Stream, Length, String)`.
fn read_count(machine: &mut Machine, x: &[Word]) -> Outcome {
    let stream = machine.input_argument(x[0])?;
    let limit = if x[1].is_variable() { usize::MAX } else { machine.natural_argument(x[1])? };
    let characters = std::iter::from_fn(|| machine.next_character(stream, true).transpose());
    let text = characters.take(limit).collect::<Outcome<String>>()?;
    Ok((!x[1].is_variable() || machine.unify(x[1], Word::index(text.chars().count()))?)
        && machine.unify_text(x[2], &text, Form::String)?)
}

/// `read_string(Stream, Separators, Padding, Separator, String)`.
fn read_until(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (stream, separators, padding) =
        (machine.input_argument(x[0])?, machine.text_argument(x[1])?, machine.text_argument(x[2])?);
    let mut text = String::new();
    let separator = loop {
        match machine.next_character(stream, true)? {
            Some(character) if text.is_empty() && padding.contains(character) => {}
            Some(character) if separators.contains(character) => break character as i32,
            Some(character) => text.push(character),
            None => break -1,
        }
    };
    let text = text.trim_end_matches(|character| padding.contains(character));
    Ok(machine.unify(x[3], Word::small(separator))? && machine.unify_text(x[4], text, Form::String)?)
}
