//! Why loading or solving did not go through.

use std::fmt;

use harrop_algebra::Stop;
use harrop_syntax::{Diagnostic, Place, Sources};

/// Why a program was not loaded, or a query has no verdict. None of these means that a goal is false.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program or the goal is faulty, or it threw something that nothing caught.
    #[error("{0}")]
    Invalid(Report),
    /// Time or memory ran out, or the query was cancelled.
    #[error("{message}")]
    Stopped {
        /// Which of these it was.
        reason: Stop,
        /// What was going on, and what may help.
        message: String,
    },
    /// The program called `halt` with this status.
    #[error("the program halted with status {0}")]
    Halted(i32),
    /// What the program printed could not be written.
    #[error("the output could not be written: {0}")]
    Output(std::io::Error),
}

/// Errors or warnings, with the texts that they point into. It displays as a compiler's messages do.
#[derive(Clone)]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
}

/// More messages than this help nobody.
const MOST_SHOWN: usize = 50;

impl Report {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Report {
        Report { diagnostics, sources: sources.clone() }
    }

    /// The messages, in the order in which they were found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The texts that the messages point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The text of the first message.
    pub fn message(&self) -> &str {
        self.diagnostics.first().map_or("", |diagnostic| &diagnostic.message)
    }

    /// The file, line and column of the first message, if it has a place.
    pub fn place(&self) -> Option<Place> {
        self.sources.locate(self.diagnostics.first()?.span)
    }

    /// Whether there are no messages.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self
            .diagnostics
            .iter()
            .take(MOST_SHOWN)
            .map(|diagnostic| diagnostic.render(&self.sources).trim_end().to_owned());
        let more = self.diagnostics.len().checked_sub(MOST_SHOWN + 1).map(|more| format!("and {} more", more + 1));
        formatter.write_str(&shown.chain(more).collect::<Vec<_>>().join("\n\n"))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
