//! Proofs for people to read.

mod html;
mod latex;
mod outline;
mod sequents;
mod states;
mod wording;

use harrop_algebra::Budget;
use harrop_logic::ConstraintSystem;
use harrop_syntax::{Operators, Sources, Span};

use crate::derivation::Derivation;
use crate::proof::{Calculus, Proof, ProofError};
pub use states::trace;
pub(crate) use wording::Wording;

/// How a proof is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// A compact tree of the clauses, assumptions and constraints. It has no left rules, so IC is shown as `Text`.
    #[default]
    Tree,
    /// Every sequent, rule and side condition.
    Text,
    /// The same, as a section of a LaTeX document.
    Latex,
    /// The tree and the sequents, as a section of an HTML page.
    Html,
}

/// What the wording of a proof depends on.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// The operators to write terms with.
    pub operators: &'a Operators,
    /// The texts that clauses were read from.
    pub sources: &'a Sources,
}

/// Text in which what the user wrote is kept apart from our own words and symbols.
#[derive(Clone, Default)]
struct Rich(Vec<Piece>);

#[derive(Clone)]
enum Piece {
    Own(String),
    Quoted(String),
}

/// Shows a proof. In LaTeX and HTML any number of them go between [`Form::prologue`] and [`Form::epilogue`].
pub fn show(
    proof: &Proof,
    form: Form,
    system: &dyn ConstraintSystem,
    style: &Style,
    budget: &Budget,
) -> Result<String, ProofError> {
    let mut derivation = Derivation::of(proof, budget)?;
    let outline = match (form, proof.calculus) {
        (Form::Tree | Form::Html, Calculus::Uc) => Some(outline::rows(proof, &mut derivation, system, style, budget)?),
        _ => None,
    };
    let sequents = || sequents::Sequents::of(proof, &derivation, style, budget);
    Ok(match (form, outline) {
        (Form::Tree, Some(rows)) => outline::text(&rows),
        (Form::Tree | Form::Text, _) => sequents()?.text(),
        (Form::Latex, _) => latex::section(&sequents()?),
        (Form::Html, outline) => html::section(outline.as_deref(), &sequents()?),
    })
}

/// What a proof claims: `Δ; R ⊢ G`.
pub fn statement(proof: &Proof, style: &Style, budget: &Budget) -> Result<String, ProofError> {
    let derivation = Derivation::new(&proof.clauses, &proof.question, &proof.answer, &proof.variables, budget)?;
    let mut wording = Wording::new(&derivation, style);
    let answer = wording.formula(&proof.answer, &derivation.renamings);
    Ok(format!("Δ; {answer} ⊢ {}", wording.claim(derivation.conclusion.claim, &derivation.renamings)))
}

impl Form {
    /// Whether proofs in this form make up one document, in which other text has no place.
    pub fn is_document(self) -> bool {
        matches!(self, Form::Latex | Form::Html)
    }

    /// What a document starts with.
    pub fn prologue(self) -> &'static str {
        match self {
            Form::Latex => include_str!("prologue.tex"),
            Form::Html => include_str!("prologue.html"),
            _ => "",
        }
    }

    /// What a document ends with.
    pub fn epilogue(self) -> &'static str {
        match self {
            Form::Latex => "\\end{document}\n",
            Form::Html => "</body>\n</html>\n",
            _ => "",
        }
    }

    /// Any text, as a paragraph of a document.
    pub fn paragraph(self, text: &str) -> String {
        match self {
            Form::Latex => latex::paragraph(text),
            Form::Html => html::paragraph(text),
            _ => format!("{text}\n"),
        }
    }
}

impl Style<'_> {
    /// `file:line`, unless the span lies in no file.
    pub(crate) fn place(&self, span: Span) -> Option<String> {
        let place = self.sources.locate(span).filter(|place| &*place.file != "query")?;
        Some(format!("{}:{}", place.file.replace(char::is_control, "?"), place.line))
    }
}

impl Rich {
    fn own(mut self, text: impl Into<String>) -> Rich {
        self.0.push(Piece::Own(text.into()));
        self
    }

    fn quoted(mut self, text: impl Into<String>) -> Rich {
        self.0.push(Piece::Quoted(text.into()));
        self
    }

    fn then(mut self, more: Rich) -> Rich {
        self.0.extend(more.0);
        self
    }

    /// Adds `words` and the place, if there is one.
    fn at(self, words: &str, place: Option<String>) -> Rich {
        match place {
            Some(place) => self.own(words).quoted(place),
            None => self,
        }
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn render(&self, own: impl Fn(&str) -> String, quoted: impl Fn(&str) -> String) -> String {
        let piece = |piece: &Piece| match piece {
            Piece::Own(text) => own(text),
            Piece::Quoted(text) => quoted(text),
        };
        self.0.iter().map(piece).collect()
    }

    fn text(&self) -> String {
        self.render(str::to_owned, str::to_owned)
    }
}

fn own(text: impl Into<String>) -> Rich {
    Rich::default().own(text)
}

fn quoted(text: impl Into<String>) -> Rich {
    Rich::default().quoted(text)
}

/// The parts with a separator of ours between them.
fn joined(parts: impl IntoIterator<Item = Rich>, separator: &str) -> Rich {
    parts.into_iter().reduce(|all, part| all.own(separator).then(part)).unwrap_or_default()
}
