//! Changes to the database, and the compiled code that they outdate.

use std::sync::Arc;

use harrop_algebra::Stop;
use harrop_logic::{Clause, Goal, Term};
use smallvec::SmallVec;

use super::{Body, Clauses, Origin, PredicateId, Setting};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Stored, Word};

impl Machine {
    /// Adds an elaborated clause. `source` is the term that `clause/2` gives for a rule.
    pub(crate) fn add_clause(
        &mut self,
        clause: Clause,
        setting: Setting,
        source: Option<Stored>,
        in_front: bool,
    ) -> Outcome<PredicateId> {
        let origin = if setting == Setting::Library { Origin::Library } else { Origin::Program };
        let name = self.heap.symbols.atom(&clause.head.name);
        let arguments = &clause.head.arguments;
        let predicate = self.database.predicate(name, arguments.len(), origin);
        if !self.database[predicate].defined {
            self.database[predicate].span = clause.head.span;
        }
        if clause.body == Goal::TRUE
            && arguments.iter().flat_map(Term::subterms).all(|term| !matches!(term, Term::Var(_) | Term::Apply(..)))
        {
            let top = self.heap.cells.len();
            let arguments: SmallVec<[Word; 8]> =
                arguments.iter().map(|term| self.heap.build(term, &mut Vec::new())).collect();
            self.add_fact(predicate, &arguments, in_front)?;
            self.heap.cells.truncate(top);
        } else {
            let keys: SmallVec<[Word; 8]> = arguments.iter().map(|argument| self.key_of(argument)).collect();
            self.note_assumptions(&clause.body);
            let rule = super::Rule { source, ..self.database.rule(clause, setting) };
            self.add_body(predicate, &keys, Body::Rule(Arc::new(rule)), in_front)?;
        }
        Ok(predicate)
    }

    /// Adds a fact with these dereferenced arguments. It needs no compiling.
    pub(crate) fn add_fact(&mut self, predicate: PredicateId, arguments: &[Word], in_front: bool) -> Outcome<()> {
        if arguments.iter().all(|argument| !argument.is_pointer()) {
            return self.add_body(predicate, arguments, Body::Row, in_front);
        }
        let keys: SmallVec<[Word; 8]> = arguments.iter().map(|argument| self.heap.key(*argument)).collect();
        if arguments.iter().all(|argument| !argument.is_pointer() || argument.is_blob()) {
            let cells = arguments.iter().filter(|argument| argument.is_blob()).flat_map(|blob| self.heap.raw(*blob));
            let body = Arc::make_mut(&mut self.database[predicate].clauses).pack(cells.copied());
            return self.add_body(predicate, &keys, body, in_front);
        }
        let head = self.heap.term(self.database[predicate].name, arguments);
        self.add_body(predicate, &keys, Body::Fact(Arc::new(self.heap.store(head).0)), in_front)
    }

    /// The arguments of a new instance of a fact; `None` for a rule.
    #[inline]
    pub(crate) fn fact_arguments(&mut self, predicate: PredicateId, clause: u32) -> Option<SmallVec<[Word; 8]>> {
        let (clauses, heap) = (&self.database[predicate].clauses, &mut self.heap);
        Some(match clauses.body(clause) {
            Body::Rule(_) => return None,
            Body::Row => clauses.keys(clause).into(),
            Body::Packed(start) => {
                let value = |(key, cells): (Word, &[Word])| {
                    let address = heap.top();
                    heap.cells.extend_from_slice(cells);
                    if key.is_blob() { key.with_address(address) } else { key }
                };
                clauses.unpack(clause, *start).map(value).collect()
            }
            Body::Fact(head) => {
                let head = heap.load(head);
                heap.arguments(head).into()
            }
        })
    }

    fn add_body(&mut self, predicate: PredicateId, keys: &[Word], body: Body, in_front: bool) -> Outcome<()> {
        self.define_predicate(predicate);
        if self.database[predicate].origin == Origin::Program {
            self.tables.note_change(predicate, matches!(body, Body::Rule(_)));
        }
        let clauses = Arc::make_mut(&mut self.database[predicate].clauses);
        if clauses.len() + clauses.erased() >= Clauses::LIMIT {
            return Err(Stop::Memory.into());
        }
        clauses.add(keys, body, in_front);
        if !self.database[predicate].dynamic {
            self.code.unlink(predicate);
        }
        Ok(())
    }

    /// Erases a clause of a dynamic predicate. Calls that have begun still see it.
    pub(crate) fn erase_clause(&mut self, predicate: PredicateId, clause: u32) {
        self.tables.note_change(predicate, false);
        let clauses = Arc::make_mut(&mut self.database[predicate].clauses);
        clauses.erase(clause);
        let (standing, erased) = (clauses.len(), clauses.erased());
        // Looking through the choice points is paid for by the erasures since the last look.
        if erased > standing
            && erased.is_power_of_two()
            && erased >= 64.max(self.choice_count() / 8)
            && !self.has_open_cursor(predicate)
        {
            self.database[predicate].clauses = Arc::new(self.database[predicate].clauses.compacted());
        }
    }

    /// Erases all clauses of any predicate. Calls that have begun still see them.
    pub(crate) fn erase_all(&mut self, predicate: PredicateId) {
        self.tables.note_change(predicate, false);
        let clauses = Arc::make_mut(&mut self.database[predicate].clauses);
        clauses.iter().collect::<Vec<_>>().into_iter().for_each(|clause| clauses.erase(clause));
        self.code.unlink(predicate);
    }

    /// Forgets the clauses that were erased while a call held that off, as that of `retractall/1` does.
    pub(crate) fn compact_if_due(&mut self, predicate: PredicateId) {
        let clauses = &self.database[predicate].clauses;
        let (standing, erased) = (clauses.len(), clauses.erased());
        if erased > standing + 64
            && (standing + erased).is_multiple_of(self.choice_count().next_power_of_two())
            && !self.has_open_cursor(predicate)
        {
            self.database[predicate].clauses = Arc::new(self.database[predicate].clauses.compacted());
        }
    }

    /// From now on a call of the predicate is no error, and goes to it even if the library has one of that name.
    pub(crate) fn define_predicate(&mut self, predicate: PredicateId) {
        if !self.database[predicate].defined {
            self.note_new_meaning(predicate);
            self.database[predicate].defined = true;
        }
    }

    pub(crate) fn make_dynamic(&mut self, predicate: PredicateId) {
        if !std::mem::replace(&mut self.database[predicate].dynamic, true) {
            self.code.unlink(predicate);
        }
        self.define_predicate(predicate);
    }

    pub(crate) fn make_tabled(&mut self, predicate: PredicateId) {
        self.database[predicate].tabled = true;
        self.code.unlink(predicate);
        self.define_predicate(predicate);
    }

    pub(crate) fn make_assumable(&mut self, predicate: PredicateId) {
        if !std::mem::replace(&mut self.database[predicate].assumable, true) {
            self.has_new_predicates |= !self.database[predicate].defined;
            self.note_new_meaning(predicate);
        }
    }

    /// Marks the predicates that a goal assumes clauses for, so that a call made before that is no error.
    pub(crate) fn note_assumptions(&mut self, goal: &Goal) {
        for goal in goal.subgoals() {
            let Goal::Assume(clauses, _) = goal else { continue };
            for clause in clauses {
                let name = self.heap.symbols.atom(&clause.head.name);
                let predicate = self.database.predicate(name, clause.head.arguments.len(), Origin::Program);
                self.make_assumable(predicate);
            }
        }
    }

    fn note_new_meaning(&mut self, id: PredicateId) {
        let predicate = &self.database[id];
        let is_built_in = self.builtins.find(self.heap.symbols.text(predicate.name), predicate.arity).is_some();
        if predicate.origin == Origin::Program && (is_built_in || self.database.library_read.contains(&predicate.name))
        {
            self.code.unlink_all();
            self.tables.note_any_change();
        }
        self.code.unlink(id);
    }
}
