//! What Tab completes: commands, file names after `:load`, and otherwise the names of predicates.

use harrop::Session;
use harrop::syntax::Name;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight::Highlighter, hint::Hinter, validate::Validator};

use super::commands;
use crate::reference;

pub struct Completion {
    /// Sorted, and each once.
    names: Vec<Name>,
}

impl Completion {
    pub fn new(session: &Session) -> Completion {
        Completion { names: reference::names(session) }
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..position];
        if typed.starts_with(":load ") {
            return FilenameCompleter::new().complete(line, position, context);
        }
        let is_command = typed.starts_with(':') && !typed.contains(' ');
        let start =
            if is_command { 1 } else { typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len() };
        let names: Vec<&str> = match is_command {
            true => commands::names().collect(),
            false if start == position => Vec::new(),
            false => self.names.iter().map(|name| &**name).collect(),
        };
        let matches = names.into_iter().filter(|name| name.starts_with(&typed[start..]));
        Ok((start, matches.map(|name| Pair { display: name.to_owned(), replacement: name.to_owned() }).collect()))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}

impl Validator for Completion {}

impl Helper for Completion {}
