//! Facts that are given as values.

use harrop_logic::{Context, Term, is_connective};
use harrop_syntax::{Diagnostic, Sources, Span};
use smallvec::SmallVec;

use crate::database::{Origin, PredicateId};
use crate::error::{Error, Report};
use crate::session::Session;
use crate::term::Word;

impl Session {
    /// Adds the fact `name(arguments…)` after the predicate's other clauses. A variable in it stands for all values.
    ///
    /// ```
    /// use harrop::{Session, Term};
    ///
    /// let mut session = Session::new();
    /// session.add_fact("stock", [Term::from("bolt"), Term::from(40)])?;
    /// let answer = session.ask("stock(bolt, 2*Pairs)")?.next().unwrap()?;
    /// assert_eq!(answer.value("Pairs"), Some(&Term::from(20)));
    /// # Ok::<(), harrop::Error>(())
    /// ```
    pub fn add_fact(&mut self, name: &str, arguments: impl IntoIterator<Item = impl Into<Term>>) -> Result<(), Error> {
        let arguments: SmallVec<[Term; 8]> = arguments.into_iter().map(Into::into).collect();
        check_data(&arguments)?;
        let (predicate, machine) = (self.own_predicate(name, arguments.len())?, &mut self.machine);
        let (top, mut variables) = (machine.heap.cells.len(), Vec::new());
        let words: SmallVec<[Word; 8]> =
            arguments.iter().map(|term| machine.heap.build(term, &mut variables)).collect();
        let added = machine.add_fact(predicate, &words, false);
        machine.heap.cells.truncate(top);
        added.map_err(|fault| machine.error(*fault, &self.sources))
    }

    /// Makes a predicate known, so that a call of it fails for as long as it has no clauses, instead of being an error.
    pub fn declare(&mut self, name: &str, arity: usize) -> Result<(), Error> {
        self.own_predicate(name, arity).map(|predicate| self.machine.define_predicate(predicate))
    }

    /// The program's predicate with this name, unless the language has taken that.
    pub(crate) fn own_predicate(&mut self, name: &str, arity: usize) -> Result<PredicateId, Error> {
        if is_connective(name, arity, &Context { dialect: self.dialect(), system: &*self.machine.system }) {
            return Err(refusal(format!("{name}/{arity} is part of the language, so it cannot be defined")));
        }
        let name = self.machine.heap.symbols.atom(name);
        Ok(self.machine.database.predicate(name, arity, Origin::Program))
    }
}

pub(super) const NO_VALUE: &str = "a value holds no arithmetic: work it out first, or write it in the goal";

pub(super) fn check_data(values: &[Term]) -> Result<(), Error> {
    if values.iter().any(Term::has_function) { Err(refusal(NO_VALUE.to_owned())) } else { Ok(()) }
}

fn refusal(message: String) -> Error {
    Error::Invalid(Report::new(vec![Diagnostic::error(message, Span::NONE)], &Sources::default()))
}
