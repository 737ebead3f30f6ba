//! Reading the arguments of built-ins, with the ISO error for each way in which one can be wrong.

use harrop_algebra::{Int, Stop};
use harrop_logic::Term;
use harrop_syntax::Name;

use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Word, atoms};

impl Machine {
    /// An integer of any size.
    pub(crate) fn whole_argument(&self, term: Word) -> Outcome<Int> {
        let value = self.heap.as_rational(term).filter(|value| value.is_integer());
        value.map(|value| value.numerator()).ok_or_else(|| self.wrong_type("integer", term))
    }

    /// A count or an index. One that is too large for a word counts as the largest, which nothing reaches.
    #[inline]
    pub(crate) fn integer_argument(&self, term: Word) -> Outcome<i64> {
        match term.as_integer() {
            Some(value) => Ok(value),
            None => Ok(if self.whole_argument(term)?.is_negative() { -(1 << 59) } else { 1 << 59 }),
        }
    }

    pub(crate) fn natural_argument(&self, term: Word) -> Outcome<usize> {
        usize::try_from(self.integer_argument(term)?).map_err(|_| self.domain_error("not_less_than_zero", term))
    }

    pub(crate) fn atom_argument(&self, term: Word) -> Outcome<Name> {
        let atom = term.as_atom().ok_or_else(|| self.wrong_type("atom", term))?;
        Ok(self.heap.symbols.text(atom).clone())
    }

    pub(crate) fn boolean_argument(&self, term: Word) -> Outcome {
        match term.as_atom() {
            Some(atoms::TRUE) => Ok(true),
            Some(atoms::FALSE) => Ok(false),
            _ => Err(self.wrong_type("bool", term)),
        }
    }

    /// The dereferenced items of a proper list.
    pub(crate) fn list_argument(&self, list: Word) -> Outcome<Vec<Word>> {
        match self.heap.items(list) {
            (items, tail) if tail == atoms::NIL.into() => Ok(items),
            (_, tail) if tail.is_variable() => Err(Fault::instantiation()),
            _ => Err(self.wrong_type("list", list)),
        }
    }

    /// The options in a list, each written `name(Value)` or `name = Value`.
    pub(crate) fn options_argument(&self, list: Word) -> Outcome<Vec<(Name, Word)>> {
        let option = |item: Word| match self.parts_of(item) {
            Some(("=", 2)) => Ok((self.atom_argument(self.heap.argument(item, 0))?, self.heap.argument(item, 1))),
            Some((name, 1)) => Ok((name.into(), self.heap.argument(item, 0))),
            Some((name, 0)) => Ok((name.into(), atoms::TRUE.into())),
            _ => Err(self.domain_error("option", item)),
        };
        self.list_argument(list)?.into_iter().map(option).collect()
    }

    /// The name and arity of a dereferenced atom or compound.
    pub(crate) fn parts_of(&self, term: Word) -> Option<(&str, usize)> {
        self.heap.name_and_arity(term).map(|(name, arity)| (&**self.heap.symbols.text(name), arity))
    }

    /// A goal or a head without its module qualifiers.
    pub(crate) fn unqualified(&self, term: Word) -> Word {
        let mut term = self.heap.deref(term);
        while term.has_functor(atoms::QUALIFIED) {
            term = self.heap.argument(term, 1);
        }
        term
    }

    /// The error for a value of the right type that is not allowed: an instantiation error if it is unbound.
    pub(crate) fn domain_error(&self, domain: &str, culprit: Word) -> Box<Fault> {
        self.error_about("domain_error", &[domain], culprit)
    }

    /// The error `kind(Details..., Culprit)`: an instantiation error if the culprit is unbound.
    pub(crate) fn error_about(&self, kind: &str, details: &[&str], culprit: Word) -> Box<Fault> {
        if self.heap.deref(culprit).is_variable() {
            return Fault::instantiation();
        }
        let formal = |culprit| {
            let arguments: Vec<Term> = details.iter().map(|detail| Term::atom(*detail)).chain([culprit]).collect();
            Fault::error(Term::tree(kind, arguments))
        };
        self.read(culprit).map_or_else(|fault| fault, formal)
    }

    /// Refuses at once a term of this many cells, if it cannot fit.
    pub(crate) fn reserve_cells(&mut self, cells: usize) -> Outcome<()> {
        if cells.saturating_add(self.heap.cells.len()) > 1 << 31 {
            return Err(Stop::Memory.into());
        }
        self.heap.note_growth(cells);
        Ok(self.budget.reserve(cells * size_of::<Word>())?)
    }

    pub(crate) fn named_term(&mut self, name: &str, arguments: &[Word]) -> Word {
        let name = self.heap.symbols.atom(name);
        self.heap.term(name, arguments)
    }

    pub(crate) fn unify_list(&mut self, term: Word, items: &[Word]) -> Outcome {
        self.reserve_cells(2 * items.len())?;
        let list = self.heap.list(items);
        self.unify(term, list)
    }

    pub(crate) fn unify_atom(&mut self, term: Word, text: &str) -> Outcome {
        let atom = self.heap.atom(text);
        self.unify(term, atom)
    }
}
