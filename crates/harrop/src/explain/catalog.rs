//! What loading does not keep: the names of a rule's variables, and the place of a fact. The texts are read again.

use harrop_logic::{Clause, Context, Goal, Term, elaborate_clause};
use harrop_syntax::{Dialect, Name, Reader, Sources, Span};
use rustc_hash::FxHashMap;

use crate::machine::Machine;

#[derive(Default)]
pub(super) struct Catalog {
    /// By the place of the head.
    pub(super) names: FxHashMap<Span, Vec<Name>>,
    pub(super) facts: FxHashMap<Term, Span>,
}

impl Catalog {
    pub(super) fn of(machine: &Machine, sources: &Sources) -> Catalog {
        let mut catalog = Catalog::default();
        for file in (0..sources.count()).filter(|file| sources.name(*file) != "query") {
            let path = std::path::Path::new(sources.name(file));
            let dialect = if path.extension().is_some() { Dialect::of_path(path) } else { machine.dialect };
            let (mut reader, context) =
                (Reader::new(sources.text(file), file, dialect), Context { dialect, system: &*machine.system });
            while let Some(sentence) =
                reader.next(machine.operators_of(dialect)).filter(|_| machine.budget.check().is_ok())
            {
                let Some(clauses) = sentence.ok().and_then(|sentence| elaborate_clause(&sentence, &context).ok())
                else {
                    continue;
                };
                clauses.value.into_iter().for_each(|clause| catalog.add(clause, &clauses.variables));
            }
        }
        catalog
    }

    fn add(&mut self, clause: Clause, names: &[Name]) {
        if clause.body == Goal::TRUE
            && clause.variables.is_empty()
            && !clause.head.arguments.iter().any(Term::has_function)
        {
            self.facts.entry(Term::tree(clause.head.name, clause.head.arguments)).or_insert(clause.span);
        } else {
            self.names.insert(clause.head.span, names.to_vec());
        }
    }
}
