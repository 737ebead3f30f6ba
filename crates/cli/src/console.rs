//! Standard output and standard error, in the format that was asked for.
//!
//! A write is flushed at once, unless writes come so fast that the system calls would dominate. Those wait for the
//! monitor's next tick, a hundredth of a second at most. If standard output cannot be written, the process ends.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::arguments::Format;
use crate::platform;
use crate::status::{End, Status};

/// How many writes between two ticks are flushed one by one.
const PROMPT_WRITES: u32 = 16;
const BUFFER_SIZE: usize = 64 << 10;
const ERASE_LINE: &str = "\r\x1b[K";

/// The one way to the terminal. Clones share their state.
#[derive(Clone)]
pub struct Console {
    format: Format,
    state: Arc<Mutex<State>>,
}

struct State {
    buffer: Vec<u8>,
    prompt_writes: u32,
    /// The program has printed a part of a line.
    line_is_open: bool,
    /// Standard output and standard error both go to a terminal.
    shares_screen: bool,
    shows_transient: bool,
    is_blank: bool,
    /// Standard output holds a document, so all else goes to standard error.
    is_diverted: bool,
    /// Of the current query.
    answers: u64,
}

impl Console {
    pub fn new(format: Format) -> Console {
        let state = State {
            buffer: Vec::new(),
            prompt_writes: PROMPT_WRITES,
            line_is_open: false,
            shares_screen: io::stdout().is_terminal() && io::stderr().is_terminal(),
            shows_transient: false,
            is_blank: true,
            is_diverted: false,
            answers: 0,
        };
        Console { format, state: Arc::new(Mutex::new(state)) }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Starts a query. Text shows it only as a `heading`, which tells it from other queries.
    pub fn query(&self, text: &str, heading: bool) {
        let mut state = self.lock();
        state.answers = 0;
        match self.format {
            Format::Json => state.event(&[("query", text)]),
            Format::Text if heading => {
                let gap = if state.is_blank { "" } else { "\n" };
                state.line(&[gap, "?- ", text, "."]);
            }
            Format::Csv if !state.is_blank => state.line(&[]),
            _ => {}
        }
    }

    /// Writes an answer, with the decimal values of its numbers.
    pub fn answer(&self, text: &str, decimals: &[String]) {
        let mut state = self.lock();
        state.answers += 1;
        match self.format {
            Format::Json => state.event(&[("answer", text)]),
            _ if decimals.is_empty() => state.line(&[text]),
            _ => state.line(&[text, "  % ", &decimals.join(", ")]),
        }
    }

    /// How many answers the current query has had.
    pub fn answers(&self) -> u64 {
        self.lock().answers
    }

    /// Whether nothing has been written to standard output.
    pub fn is_blank(&self) -> bool {
        self.lock().is_blank
    }

    /// Writes what the program printed.
    pub fn output(&self, bytes: &[u8]) {
        let Some(last) = bytes.last() else { return };
        let mut state = self.lock();
        if self.format == Format::Json {
            return state.event(&[("output", &String::from_utf8_lossy(bytes))]);
        }
        if self.format == Format::Csv {
            // Among the rows it would pass for data.
            state.erase_transient();
            _ = io::stderr().write_all(bytes);
            return;
        }
        state.buffer.extend_from_slice(bytes);
        state.line_is_open = *last != b'\n';
        state.written();
    }

    /// Writes lines of text; in JSON, the object `{key: text}`.
    pub fn text(&self, key: &str, text: &str) {
        match self.format {
            Format::Json => self.lock().event(&[(key, text)]),
            _ => self.lock().line(&[text.trim_end_matches('\n')]),
        }
    }

    /// Writes a part of a document. From then on, standard output has nothing else.
    pub fn document(&self, text: &str) {
        let mut state = self.lock();
        state.flush();
        state.is_diverted = false;
        state.buffer.extend_from_slice(text.as_bytes());
        state.flush();
        state.is_diverted = true;
    }

    /// Ends a query, or a loading that did not go through.
    pub fn end(&self, end: &End) -> Status {
        self.lock().end(end, self.format)
    }

    /// Writes a message to standard error, after all the output so far.
    pub fn report(&self, message: impl Display) {
        self.lock().report(&message);
    }

    /// Writes what the program printed to standard error.
    pub fn error_output(&self, bytes: &[u8]) {
        let mut state = self.lock();
        state.write_error(bytes);
        if let (true, Some(last)) = (state.shares_screen, bytes.last()) {
            state.line_is_open = *last != b'\n';
        }
    }

    /// Shows a line on the terminal until the next thing is written, unless that would spoil the program's output.
    pub fn transient(&self, text: &str) {
        let mut state = self.lock();
        if !(state.shares_screen && state.line_is_open) && platform::can_erase_lines() {
            state.flush();
            let shown: String = text.chars().take(platform::terminal_width().saturating_sub(1)).collect();
            _ = io::stderr().write_all(format!("{ERASE_LINE}{shown}").as_bytes());
            state.shows_transient = true;
        }
    }

    /// Readies the terminal for a prompt: everything is written, and the cursor is at the start of an empty line.
    pub fn settle(&self) {
        let mut state = self.lock();
        state.close_line();
        state.flush();
        state.erase_transient();
    }

    /// Takes note that the user has pressed Enter, which ends a line that the program began as a prompt.
    pub fn note_typed_line(&self) {
        let mut state = self.lock();
        state.line_is_open &= !state.shares_screen;
    }

    /// Writes what has been held back, and lets the next few writes through at once.
    pub fn tick(&self) {
        let mut state = self.lock();
        state.flush();
        state.prompt_writes = PROMPT_WRITES;
    }

    /// Reports a limit and ends the process, with no chance for another thread to write in between.
    pub fn abort(&self, message: &str, end: &End) -> ! {
        let mut state = self.lock();
        state.report(&format_args!("error: {message}"));
        let status = state.end(end, self.format);
        state.exit(status as i32)
    }

    pub fn exit(&self, status: i32) -> ! {
        self.lock().exit(status)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn end(&mut self, end: &End, format: Format) -> Status {
        self.erase_transient();
        match (format, end) {
            (Format::Json, End::Exhausted) => self.event(&[("end", "exhausted")]),
            (Format::Json, End::MaxAnswers) => self.event(&[("end", "max-answers")]),
            (Format::Json, End::Timeout(message)) => self.event(&[("end", "timeout"), ("message", message)]),
            (Format::Json, End::Memory(message)) => self.event(&[("end", "memory"), ("message", message)]),
            (Format::Json, End::Error(message)) => self.event(&[("end", "error"), ("message", message)]),
            (Format::Json, End::Halted(0)) => self.event(&[("end", "exhausted"), ("halt", "0")]),
            (Format::Json, End::Halted(status)) => {
                let message = harrop::Error::Halted(*status).to_string();
                self.event(&[("end", "error"), ("message", &message), ("halt", &status.to_string())]);
            }
            (Format::Text, End::Exhausted) if self.answers == 0 => self.line(&["false"]),
            _ => {}
        }
        end.status(self.answers)
    }

    fn event(&mut self, fields: &[(&str, &str)]) {
        for (index, (key, value)) in fields.iter().enumerate() {
            for part in [if index == 0 { "{\"" } else { ", \"" }, key, "\": "] {
                self.buffer.extend_from_slice(part.as_bytes());
            }
            serde_json::to_writer(&mut self.buffer, value).expect("a vector takes any string");
        }
        self.buffer.extend_from_slice(b"}\n");
        self.written();
    }

    fn line(&mut self, parts: &[&str]) {
        self.close_line();
        parts.iter().for_each(|part| self.buffer.extend_from_slice(part.as_bytes()));
        self.buffer.push(b'\n');
        self.written();
    }

    fn close_line(&mut self) {
        if std::mem::take(&mut self.line_is_open) {
            self.buffer.push(b'\n');
        }
    }

    fn written(&mut self) {
        self.is_blank = false;
        if self.prompt_writes > 0 || self.buffer.len() >= BUFFER_SIZE {
            self.prompt_writes = self.prompt_writes.saturating_sub(1);
            self.flush();
        }
    }

    fn report(&mut self, message: &dyn Display) {
        if self.shares_screen {
            self.close_line();
        }
        self.write_error(format!("{message}\n").as_bytes());
    }

    fn write_error(&mut self, bytes: &[u8]) {
        self.flush();
        self.erase_transient();
        // If standard error is closed there is nowhere to say so.
        _ = io::stderr().write_all(bytes);
    }

    fn flush(&mut self) {
        if self.buffer.is_empty() {
            return;
        }
        if self.shares_screen || self.is_diverted {
            self.erase_transient();
        }
        let stdout: &mut dyn Write = if self.is_diverted { &mut io::stderr().lock() } else { &mut io::stdout().lock() };
        let written = stdout.write_all(&self.buffer).and_then(|()| stdout.flush());
        self.buffer.clear();
        self.buffer.shrink_to(2 * BUFFER_SIZE);
        match written {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.exit(Status::Success as i32),
            Err(error) => {
                self.line_is_open = false;
                self.report(&format_args!("error: the output cannot be written: {error}"));
                self.exit(Status::Error as i32)
            }
        }
    }

    fn erase_transient(&mut self) {
        if std::mem::take(&mut self.shows_transient) {
            _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }

    fn exit(&mut self, status: i32) -> ! {
        self.flush();
        self.erase_transient();
        std::process::exit(status)
    }
}
