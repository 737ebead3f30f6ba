//! What a program defines, and where: for completion, help and editors.

use harrop_syntax::{Name, Sources, Span};

use crate::database::Origin;
use crate::session::Session;

/// A predicate that the program defines or declares.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PredicateSummary {
    /// Its name.
    pub name: Name,
    /// How many arguments it takes.
    pub arity: usize,
    /// How many clauses it has now.
    pub clauses: usize,
    /// The head of its first clause in [`Session::sources`], or [`Span::NONE`].
    pub span: Span,
}

impl Session {
    /// The predicates that the program defines or declares, by name and arity.
    pub fn outline(&self) -> Vec<PredicateSummary> {
        let all = self.machine.database.iter().map(|(_, predicate)| predicate);
        let mut summaries: Vec<PredicateSummary> = all
            .filter(|predicate| predicate.origin == Origin::Program && predicate.defined)
            .map(|predicate| PredicateSummary {
                name: self.machine.heap.symbols.text(predicate.name).clone(),
                arity: predicate.arity,
                clauses: predicate.clauses.len(),
                span: predicate.span,
            })
            .collect();
        summaries.sort_unstable_by(|a, b| (&a.name, a.arity).cmp(&(&b.name, b.arity)));
        summaries
    }

    /// The names of the built-in and library predicates, in order.
    pub fn library_names(&self) -> Vec<&'static str> {
        let all = self.machine.builtins.iter().map(|builtin| builtin.name).chain(crate::library::names());
        let mut names: Vec<&str> = all.filter(|name| !name.starts_with('$')).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The texts of the files and queries that have been read.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }
}
