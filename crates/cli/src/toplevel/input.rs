//! Lines and keys, from a terminal with editing and history, or from a pipe.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use harrop::Session;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Completion;
use crate::console::Console;
use crate::platform;

const HISTORY_LENGTH: usize = 2000;

pub enum Input {
    Terminal {
        editor: Box<Editor<Completion, FileHistory>>,
        history: Option<PathBuf>,
    },
    Pipe {
        /// A line that was read in case it asked for another answer.
        held: Option<Line>,
    },
}

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

/// What the user wants after an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wish {
    Another,
    All,
    Enough,
}

impl Input {
    pub fn new() -> Input {
        io::stdin().is_terminal().then(Input::terminal).flatten().unwrap_or(Input::Pipe { held: None })
    }

    fn terminal() -> Option<Input> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LENGTH).ok()?;
        let mut editor = Editor::with_config(config.build()).ok()?;
        let history = match std::env::var_os("HARROP_HISTORY") {
            Some(path) => (!path.is_empty()).then(|| path.into()),
            None => std::env::home_dir().map(|home| home.join(".harrop_history")),
        };
        if let Some(path) = &history {
            // There is none at first, and the top level works without.
            _ = editor.load_history(path);
        }
        Some(Input::Terminal { editor: Box::new(editor), history })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Input::Terminal { .. })
    }

    /// The next line. On a terminal, Tab completes the names of the session's predicates.
    pub fn line(&mut self, prompt: &str, session: &Session) -> Line {
        match self {
            Input::Pipe { held } => held.take().unwrap_or_else(piped_line),
            Input::Terminal { editor, .. } => {
                editor.set_helper(Some(Completion::new(session)));
                match editor.readline(prompt) {
                    Ok(line) => Line::Text(line),
                    Err(ReadlineError::Interrupted) => Line::Interrupted,
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Line::Interrupted,
                    Err(_) => Line::End,
                }
            }
        }
    }

    /// Adds to the history, and saves it at once, since `halt` ends the process.
    pub fn remember(&mut self, entry: &str) {
        if let Input::Terminal { editor, history } = self
            && editor.add_history_entry(entry).is_ok()
            && let Some(path) = history
        {
            _ = editor.append_history(path);
        }
    }

    /// Asks whether to look for more answers.
    pub fn wish(&mut self, console: &Console) -> Wish {
        console.settle();
        let Input::Pipe { held } = self else {
            let key = platform::read_key(|| console.transient("[; next answer, a all answers, Enter stop] "));
            console.settle();
            return match key {
                Some(b';' | b' ' | b'\t' | b'n') => Wish::Another,
                Some(b'a') => Wish::All,
                _ => Wish::Enough,
            };
        };
        match piped_line() {
            Line::Text(line) if line.trim() == ";" => Wish::Another,
            Line::Text(line) if line.trim() == "a" => Wish::All,
            other => {
                console.text("note", "% there may be more: a line with ; asks for the next answer, and a for all");
                *held = Some(other);
                Wish::Enough
            }
        }
    }
}

fn piped_line() -> Line {
    let mut bytes = Vec::new();
    match io::stdin().lock().read_until(b'\n', &mut bytes) {
        Ok(1..) => Line::Text(harrop::syntax::decode(&bytes).trim_end_matches('\n').to_owned()),
        _ => Line::End,
    }
}
