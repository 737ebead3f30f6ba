//! Errors and warnings, and how they are shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Place, Sources, Span};

/// How many characters of a line are shown before the place, and after its start.
const SHOWN_BEFORE: usize = 70;
const SHOWN_AFTER: usize = 110;

/// An error or a warning, with its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it stops the program from running.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
    /// What to do about it.
    pub help: Option<String>,
}

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// The program cannot run.
    Error,
    /// The program runs, but may not mean what was intended.
    Warning,
}

impl Diagnostic {
    /// An error.
    pub fn error(message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic { severity: Severity::Error, message: message.into(), span, help: None }
    }

    /// A warning.
    pub fn warning(message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message, span) }
    }

    /// Adds the remedy.
    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Whether this is an error.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message, `file:line:column`, the line with the place marked, and the remedy. No newline follows.
    pub fn render(&self, sources: &Sources) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(self.message.as_str()));
        let place = sources.locate(self.span);
        let (line, marked) = excerpt(sources.text(self.span.file), self.span);
        let shown_column = line[..marked.start].chars().count() + 1;
        if let Some(place) = &place {
            let snippet = Snippet::source(line.as_str()).path(&*place.file).line_start(place.line);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help.as_str()));
        }
        let text = Renderer::plain().term_width(8 * (SHOWN_BEFORE + SHOWN_AFTER)).render(&[group]);
        // The renderer has counted columns in the trimmed line.
        let Some(Place { line, column, .. }) = place else { return text };
        text.replacen(&format!(":{line}:{shown_column}\n"), &format!(":{line}:{column}\n"), 1)
    }
}

/// The line on which a span starts, cut short on either side, and the span's bytes within that.
fn excerpt(text: &str, span: Span) -> (String, std::ops::Range<usize>) {
    let (before, after) = text.split_at(text.floor_char_boundary(span.start as usize));
    let in_line = |c: &char| !matches!(c, '\n' | '\r');
    let mut lead: Vec<char> = before.chars().rev().take_while(in_line).take(SHOWN_BEFORE + 1).collect();
    if lead.len() > SHOWN_BEFORE {
        lead.splice(SHOWN_BEFORE.., ['.'; 3]);
    }
    let mut line: String = lead.into_iter().rev().collect();
    let start = line.len();
    let mut rest = after.chars().take_while(in_line);
    line.extend(rest.by_ref().take(SHOWN_AFTER));
    let end = line.floor_char_boundary(start + span.end.saturating_sub(span.start) as usize);
    if rest.next().is_some() {
        line.push_str("...");
    }
    (line, start..end)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
