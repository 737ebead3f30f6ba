//! An open document, and what can be asked about it.

use std::cell::OnceCell;
use std::path::Path;
use std::time::Duration;

use harrop::syntax::{Diagnostic, Reader, Sentence, Span, Term, TermKind};
use harrop::{Budget, Dialect, Error, PredicateSummary, Session};
use serde_json::{Value, json};

use super::positions::Lines;
use super::transport::{path_of, uri_of};
use crate::reference;

const TIME_LIMIT: Duration = Duration::from_secs(20);
const MEMORY_LIMIT: usize = 2 << 30;
const MOST_DIAGNOSTICS: usize = 500;
/// The document is the first file that its session reads.
const FILE: u32 = 0;
/// The protocol's codes for a function, as a symbol and as a completion.
const FUNCTION_SYMBOL: u32 = 12;
const FUNCTION_COMPLETION: u32 = 3;

pub struct Document {
    uri: String,
    text: String,
    version: Value,
    analysis: OnceCell<Analysis>,
}

struct Analysis {
    session: Session,
    diagnostics: Vec<Diagnostic>,
}

impl Document {
    pub fn new(uri: &str, text: &str, version: &Value) -> Document {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        // A space in place of a byte-order mark keeps the positions as they are.
        let text = text.strip_prefix('\u{feff}').map(|rest| format!(" {rest}")).unwrap_or(text);
        Document { uri: uri.to_owned(), text, version: version.clone(), analysis: OnceCell::new() }
    }

    pub fn is_analysed(&self) -> bool {
        self.analysis.get().is_some()
    }

    pub fn forget_analysis(&mut self) {
        self.analysis.take();
    }

    fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| {
            let (mut session, path) = (Session::new(), path_of(&self.uri));
            session.only_check();
            session.set_loading_budget(Budget::new(Some(TIME_LIMIT), Some(MEMORY_LIMIT)));
            let mut diagnostics = match session.load_text(&path.to_string_lossy(), &self.text, Dialect::of_path(&path))
            {
                Ok(()) => session.unknown_predicates().diagnostics().to_vec(),
                Err(Error::Invalid(report)) => report.diagnostics().to_vec(),
                Err(other) => vec![Diagnostic::warning(format!("the file was not checked: {other}"), Span::NONE)],
            };
            diagnostics.extend_from_slice(session.take_warnings().diagnostics());
            Analysis { session, diagnostics }
        })
    }

    fn session(&self) -> &Session {
        &self.analysis().session
    }

    /// The parameters of `publishDiagnostics`. An error in a file that this one loads is shown at the top.
    pub fn diagnostics(&self) -> Value {
        let lines = Lines::new(&self.text);
        let shown =
            self.analysis().diagnostics.iter().filter(|diagnostic| {
                diagnostic.is_error() || diagnostic.span.file == FILE || diagnostic.span.is_none()
            });
        let diagnostics = shown.take(MOST_DIAGNOSTICS).map(|diagnostic| {
            let is_here = diagnostic.span.file == FILE;
            let elsewhere = self.session().sources().locate(diagnostic.span).filter(|_| !is_here);
            let place = elsewhere.map_or(String::new(), |place| format!("{place}: "));
            let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
            json!({
                "range": lines.range(if is_here { diagnostic.span } else { Span::NONE }),
                "severity": if diagnostic.is_error() { 1 } else { 2 },
                "source": "harrop",
                "message": format!("{place}{}{help}", diagnostic.message),
            })
        });
        json!({"uri": self.uri, "version": self.version, "diagnostics": diagnostics.collect::<Value>()})
    }

    /// The first clause of the predicate at a position, or the first occurrence of the variable there.
    pub fn definition(&self, position: &Value) -> Option<Value> {
        let (sentence, offset) = self.sentence_at(position)?;
        let term = term_at(&sentence.term, offset)?;
        let span = match term.kind {
            TermKind::Var(_) => sentence.term.subterms().find(|other| other.kind == term.kind)?.span,
            _ => self.predicate(term)?.span,
        };
        let sources = self.session().sources();
        let uri = if span.file == FILE { self.uri.clone() } else { uri_of(Path::new(sources.name(span.file))) };
        (!span.is_none()).then(|| json!({"uri": uri, "range": Lines::new(sources.text(span.file)).range(span)}))
    }

    pub fn hover(&self, position: &Value) -> Option<Value> {
        let (sentence, offset) = self.sentence_at(position)?;
        let term = term_at(&sentence.term, offset)?;
        let (name, arguments) = term.functor()?;
        let arity = self.predicate(term).map_or(arguments.len(), |predicate| predicate.arity);
        let entry = reference::describe(self.session(), name, Some(arity)).into_iter().next()?;
        let text = format!("````prolog\n{}\n````\n{}", entry.code, entry.text);
        Some(json!({"contents": {"kind": "markdown", "value": text}, "range": Lines::new(&self.text).range(term.span)}))
    }

    /// Each run of clauses for one predicate.
    pub fn symbols(&self) -> Value {
        let mut runs: Vec<(String, Span, Span)> = Vec::new();
        for sentence in self.sentences() {
            let Some((head, extra)) = head(&sentence.term) else { continue };
            let Some((name, arguments)) = head.functor() else { continue };
            let name = reference::indicator(name, arguments.len() + extra, self.session().dialect());
            match runs.last_mut() {
                Some((last, _, whole)) if *last == name => *whole = whole.to(sentence.term.span),
                _ => runs.push((name, head.span, sentence.term.span)),
            }
        }
        let lines = Lines::new(&self.text);
        let symbol = |(name, head, whole): (String, Span, Span)| json!({"name": name, "kind": FUNCTION_SYMBOL, "range": lines.range(whole), "selectionRange": lines.range(head)});
        runs.into_iter().map(symbol).collect()
    }

    pub fn completions(&self) -> Value {
        reference::names(self.session())
            .iter()
            .map(|name| json!({"label": **name, "kind": FUNCTION_COMPLETION}))
            .collect()
    }

    /// The sentences that can be read.
    fn sentences(&self) -> impl Iterator<Item = Sentence> {
        let mut reader = Reader::new(&self.text, FILE, self.session().dialect());
        std::iter::from_fn(move || reader.next(self.session().operators())).flatten()
    }

    fn sentence_at(&self, position: &Value) -> Option<(Sentence, u32)> {
        let offset = Lines::new(&self.text).offset(position)?;
        Some((self.sentences().find(|sentence| offset <= sentence.term.span.end)?, offset))
    }

    /// The predicate that a term calls, or else one to which `call/N` or a grammar rule may add arguments.
    fn predicate(&self, term: &Term) -> Option<PredicateSummary> {
        let (name, arguments) = term.functor()?;
        let mut outline = self.session().outline().into_iter();
        outline.find(|predicate| *predicate.name == *name && predicate.arity >= arguments.len())
    }
}

/// The innermost term at an offset, or else that which ends there.
fn term_at(term: &Term, offset: u32) -> Option<&Term> {
    let is_name = |term: &&Term| matches!(term.kind, TermKind::Var(_) | TermKind::Atom(_));
    let ended = term.subterms().filter(is_name).find(|term| term.span.end == offset);
    ended.or_else(|| term.subterms().filter(|term| (term.span.start..term.span.end).contains(&offset)).last())
}

/// The head of a clause, and how many arguments a grammar rule adds to it. A directive or a query has none.
fn head(mut clause: &Term) -> Option<(&Term, usize)> {
    let mut extra = 0;
    loop {
        clause = match clause.functor()? {
            (":-" | "?-", [_]) => return None,
            (":-" | ",", [head, _]) | ("=>" | "forall" | ":", [_, head]) => head,
            ("-->", [head, _]) => {
                extra = 2;
                head
            }
            _ => return Some((clause, extra)),
        };
    }
}
