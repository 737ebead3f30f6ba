//! Streams: where a program's output goes, and where its input comes from.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use harrop_algebra::Budget;
use harrop_logic::Term;
use harrop_syntax::{Dialect, Name, sentence_end};

use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::session::Session;
use crate::term::Word;

const USER_INPUT: usize = 0;
const USER_OUTPUT: usize = 1;
const USER_ERROR: usize = 2;

/// The open streams. A stream's number is never used again, so a closed one stays an error.
pub(crate) struct Streams {
    /// The program's standard output, which the library's caller provides.
    pub(crate) user_output: Box<dyn Write + Send>,
    user_error: Box<dyn Write + Send>,
    open: BTreeMap<usize, Stream>,
    opened: usize,
    aliases: BTreeMap<Name, usize>,
    /// The current input and output.
    pub(crate) input: usize,
    pub(crate) output: usize,
    /// For each `with_output_to/2` that is running, its stream and the output before it.
    captures: Vec<(usize, usize)>,
}

pub(crate) struct Stream {
    pub(crate) device: Device,
    /// The name of its file, and the mode in which that was opened.
    pub(crate) file: Option<(Name, Name)>,
    /// Each byte is one character.
    pub(crate) is_binary: bool,
    pub(crate) column: usize,
}

pub(crate) enum Device {
    UserOutput,
    UserError,
    File(BufWriter<File>),
    Memory(String),
    Input(Input),
}

/// A source that is read a line at a time, so that a terminal is never asked for more than is needed.
pub(crate) struct Input {
    source: Box<dyn BufRead + Send>,
    text: String,
    /// How much of the text has been consumed.
    position: usize,
}

impl Session {
    /// Writes out the files that the program has left open. A new query, `halt` and `drop` do so too.
    pub fn flush(&mut self) {
        self.machine.streams.tidy();
    }

    /// Lets the program read `user_input` from `input`. Without this it is empty.
    pub fn set_input(&mut self, input: impl Read + Send + 'static) {
        self.machine.streams.open.insert(USER_INPUT, Stream::new(Device::Input(Input::new(input))));
    }

    /// Sends what the program writes to `user_error` to `output`. Without this it is thrown away.
    pub fn set_error_output(&mut self, output: impl Write + Send + 'static) {
        self.machine.streams.user_error = Box::new(output);
    }
}

impl Default for Streams {
    fn default() -> Streams {
        let devices = [Device::Input(Input::of_text("")), Device::UserOutput, Device::UserError];
        Streams {
            user_output: Box::new(io::sink()),
            user_error: Box::new(io::sink()),
            opened: devices.len(),
            open: devices.into_iter().map(Stream::new).enumerate().collect(),
            aliases: ["user_input", "user_output", "user_error"].map(Name::from).into_iter().zip(0..).collect(),
            input: USER_INPUT,
            output: USER_OUTPUT,
            captures: Vec::new(),
        }
    }
}

impl Stream {
    pub(crate) fn new(device: Device) -> Stream {
        Stream { device, file: None, is_binary: false, column: 0 }
    }
}

impl Streams {
    pub(crate) fn add(&mut self, stream: Stream) -> usize {
        self.open.insert(self.opened, stream);
        self.opened += 1;
        self.opened - 1
    }

    pub(crate) fn set_alias(&mut self, stream: usize, alias: Name) {
        self.aliases.insert(alias, stream);
    }

    pub(crate) fn column(&self, stream: usize) -> usize {
        self.open.get(&stream).map_or(0, |stream| stream.column)
    }

    pub(crate) fn begin_capture(&mut self) {
        let capture = self.add(Stream::new(Device::Memory(String::new())));
        self.captures.push((capture, std::mem::replace(&mut self.output, capture)));
    }

    pub(crate) fn end_capture(&mut self) -> String {
        let Some((capture, before)) = self.captures.pop() else { return String::new() };
        self.output = if self.open.contains_key(&before) { before } else { USER_OUTPUT };
        match self.open.remove(&capture) {
            Some(Stream { device: Device::Memory(text), .. }) => text,
            _ => String::new(),
        }
    }

    /// Ends the captures of a query that was stopped, and writes out the files that it left open.
    pub(crate) fn tidy(&mut self) {
        while !self.captures.is_empty() {
            self.end_capture();
        }
        for stream in self.open.values_mut() {
            if let Device::File(file) = &mut stream.device {
                // What cannot be written stays in the buffer, for `close/1` to report.
                _ = file.flush();
            }
        }
    }

    /// The properties of all streams: each one's stream, name and argument.
    pub(crate) fn properties(&self) -> Vec<(usize, &'static str, Option<Name>)> {
        let mut found: Vec<_> =
            self.aliases.iter().map(|(alias, number)| (*number, "alias", Some(alias.clone()))).collect();
        for (&number, stream) in &self.open {
            let is_input = matches!(stream.device, Device::Input(_));
            let usual_mode = || Name::from(if is_input { "read" } else { "append" });
            found.push((number, if is_input { "input" } else { "output" }, None));
            found.push((number, "mode", Some(stream.file.as_ref().map_or_else(usual_mode, |(_, mode)| mode.clone()))));
            found.push((number, "type", Some(if stream.is_binary { "binary" } else { "text" }.into())));
            found.extend(stream.file.iter().map(|(name, _)| (number, "file_name", Some(name.clone()))));
        }
        found
    }
}

impl Input {
    pub(crate) fn new(source: impl Read + Send + 'static) -> Input {
        Input { source: Box::new(BufReader::new(source)), text: String::new(), position: 0 }
    }

    pub(crate) fn of_text(text: &str) -> Input {
        Input { source: Box::new(io::empty()), text: text.to_owned(), position: 0 }
    }

    fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    /// Adds a line to the text. Says whether there was one.
    fn read_line(&mut self, is_binary: bool, budget: &Budget) -> Outcome {
        let mut line = Vec::new();
        while line.last() != Some(&b'\n') {
            budget.check()?;
            if self.source.by_ref().take(1 << 16).read_until(b'\n', &mut line).map_err(io_error)? == 0 {
                break;
            }
        }
        self.text.drain(..std::mem::take(&mut self.position));
        match std::str::from_utf8(&line) {
            Ok(text) if !is_binary => self.text.push_str(text.trim_start_matches('\u{feff}')),
            _ => self.text.extend(line.iter().copied().map(char::from)),
        }
        Ok(!line.is_empty())
    }
}

impl Machine {
    /// Writes to the program's standard output. A fair search holds the text back until its turn has come.
    pub(crate) fn print(&mut self, text: &str) -> Outcome {
        match &mut self.fair {
            Some(fair) => {
                if fair.owns(self.context.cost) {
                    fair.printed.push((self.context.cost, text.to_owned()));
                }
            }
            None => self.print_now(text)?,
        }
        Ok(true)
    }

    pub(crate) fn print_now(&mut self, text: &str) -> Outcome<()> {
        self.streams.user_output.write_all(text.as_bytes()).map_err(|error| Box::new(Fault::Output(error)))
    }

    pub(crate) fn send(&mut self, number: usize, text: &str) -> Outcome {
        let Some(stream) = self.streams.open.get_mut(&number) else { return Ok(false) };
        stream.column = column_after(stream.column, text);
        match &mut stream.device {
            Device::UserOutput => return self.print(text),
            Device::UserError if self.fair.as_mut().is_none_or(|fair| fair.owns(self.context.cost)) => {
                self.flush(USER_OUTPUT)?;
                self.streams.user_error.write_all(text.as_bytes()).map_err(io_error)?;
            }
            Device::File(file) if stream.is_binary => {
                let bytes: Result<Vec<u8>, _> = text.chars().map(u8::try_from).collect();
                let bytes = bytes.map_err(|_| Fault::beyond_limit("encoding", "this stream only takes bytes"))?;
                file.write_all(&bytes).map_err(io_error)?;
            }
            Device::File(file) => file.write_all(text.as_bytes()).map_err(io_error)?,
            Device::Memory(captured) => captured.push_str(text),
            Device::UserError | Device::Input(_) => {}
        }
        Ok(true)
    }

    pub(crate) fn flush(&mut self, number: usize) -> Outcome {
        match self.streams.open.get_mut(&number).map(|stream| &mut stream.device) {
            Some(Device::UserOutput) => self.streams.user_output.flush().map_err(Fault::Output)?,
            Some(Device::UserError) => self.streams.user_error.flush().map_err(io_error)?,
            Some(Device::File(file)) => file.flush().map_err(io_error)?,
            _ => {}
        }
        Ok(true)
    }

    pub(crate) fn close(&mut self, number: usize) -> Outcome {
        let flushed = self.flush(number);
        let streams = &mut self.streams;
        if number > USER_ERROR {
            streams.open.remove(&number);
            streams.aliases.retain(|_, named| *named != number);
            for (alias, standard) in ["user_input", "user_output", "user_error"].into_iter().zip(0..) {
                streams.aliases.entry(alias.into()).or_insert(standard);
            }
            streams.input = if streams.input == number { USER_INPUT } else { streams.input };
            streams.output = if streams.output == number { USER_OUTPUT } else { streams.output };
        }
        flushed
    }

    /// The next character, or `None` at the end.
    pub(crate) fn next_character(&mut self, number: usize, consume: bool) -> Outcome<Option<char>> {
        self.with_input(number, |input, is_binary, budget| {
            if input.rest().is_empty() {
                input.read_line(is_binary, budget)?;
            }
            let next = input.rest().chars().next();
            input.position += next.filter(|_| consume).map_or(0, char::len_utf8);
            Ok(next)
        })
    }

    /// The text up to and with the next full stop, or else all that is left.
    pub(crate) fn next_sentence(&mut self, number: usize, dialect: Dialect) -> Outcome<String> {
        self.with_input(number, |input, is_binary, budget| {
            let mut searched = 0;
            let end = loop {
                let rest = input.rest();
                let may_end = rest[searched..]
                    .match_indices('.')
                    .any(|(at, _)| !rest[searched + at + 1..].starts_with(|next: char| next.is_ascii_digit()));
                if let Some(end) = may_end.then(|| sentence_end(rest, dialect)).flatten() {
                    break end;
                }
                searched = rest.len();
                if !input.read_line(is_binary, budget)? {
                    break searched;
                }
            };
            let text = input.rest()[..end].to_owned();
            input.position += end;
            Ok(text)
        })
    }

    fn with_input<T: Default>(
        &mut self,
        number: usize,
        read: impl FnOnce(&mut Input, bool, &Budget) -> Outcome<T>,
    ) -> Outcome<T> {
        if number == USER_INPUT {
            // A prompt has to be seen before the answer is waited for.
            self.flush(USER_OUTPUT)?;
        }
        match self.streams.open.get_mut(&number) {
            Some(Stream { device: Device::Input(input), is_binary, .. }) => read(input, *is_binary, &self.budget),
            _ => Ok(T::default()),
        }
    }

    /// The open stream that a term or an alias names.
    pub(crate) fn stream_named(&self, term: Word) -> Option<usize> {
        let number = match self.parts_of(term)? {
            ("current_input", 0) => self.streams.input,
            ("current_output", 0) => self.streams.output,
            (alias, 0) => *self.streams.aliases.get(alias)?,
            ("$stream", 1) => self.heap.argument(term, 0).as_integer()?.try_into().ok()?,
            _ => return None,
        };
        self.streams.open.contains_key(&number).then_some(number)
    }

    pub(crate) fn stream_argument(&self, term: Word) -> Outcome<usize> {
        self.stream_named(term).ok_or_else(|| match self.parts_of(term) {
            Some((_, 0) | ("$stream", 1)) => self.error_about("existence_error", &["stream"], term),
            _ => self.domain_error("stream_or_alias", term),
        })
    }

    pub(crate) fn input_argument(&self, term: Word) -> Outcome<usize> {
        self.directed_stream(term, "input", USER_INPUT)
    }

    pub(crate) fn output_argument(&self, term: Word) -> Outcome<usize> {
        self.directed_stream(term, "output", USER_OUTPUT)
    }

    fn directed_stream(&self, term: Word, direction: &str, user: usize) -> Outcome<usize> {
        let number = if self.parts_of(term) == Some(("user", 0)) { user } else { self.stream_argument(term)? };
        if matches!(self.streams.open[&number].device, Device::Input(_)) != (user == USER_INPUT) {
            return Err(self.error_about("permission_error", &[direction, "stream"], term));
        }
        Ok(number)
    }

    pub(crate) fn stream_term(&mut self, number: usize) -> Word {
        self.named_term("$stream", &[Word::index(number)])
    }

    pub(crate) fn unify_stream(&mut self, term: Word, number: usize) -> Outcome {
        if term.as_atom().is_some() {
            return Ok(self.stream_named(term) == Some(number));
        }
        let stream = self.stream_term(number);
        self.unify(term, stream)
    }

    pub(crate) fn add_stream(&mut self, term: Word, stream: Stream) -> Outcome {
        let number = self.streams.add(stream);
        self.unify_stream(term, number)
    }

    /// What a goal prints on its way to its first answer.
    pub(crate) fn output_of(&mut self, goal: Word) -> Outcome<String> {
        self.streams.begin_capture();
        let ran = self.run_nested(goal);
        let text = self.streams.end_capture();
        ran.map(|_| text)
    }
}

/// The column that is reached by writing this text from another.
pub(crate) fn column_after(column: usize, text: &str) -> usize {
    text.bytes().fold(column, |column, byte| match byte {
        b'\n' | b'\r' => 0,
        b'\t' => (column | 7) + 1,
        // The later bytes of a character.
        0x80..0xc0 => column,
        _ => column + 1,
    })
}

fn io_error(error: io::Error) -> Box<Fault> {
    Fault::explained(Term::atom("io_error"), format!("input or output failed: {error}"))
}
