//! From a branch of the journal to a record, which stands on its own.

use harrop_logic::{Atom, Clause, Goal, Term};
use harrop_proof::{Choice, Definition, Listing, Origin, Record, normal_clause};
use harrop_syntax::{Name, Sources, Span};
use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use super::instrument::{Target, variable_limit};
use super::journal::{Branch, Entry, Instrumented};
use crate::compile::Callee;
use crate::database::{self, Body, PredicateId, Setting};
use crate::machine::Machine;

/// A listing has at most this many facts.
const MOST_FACTS: usize = 200;

struct Recorder<'a> {
    machine: &'a mut Machine,
    catalog: &'a Catalog,
    record: Record,
}

impl Machine {
    /// The record of the first `most` choices of a branch.
    pub(super) fn record(&mut self, branch: &Branch, most: usize, sources: &Sources) -> Option<Record> {
        let catalog = self.journal.as_mut()?.catalog.take().unwrap_or_else(|| Catalog::of(self, sources));
        let journal = self.journal.as_ref()?;
        let is_answer = journal.latest_answer().is_some();
        let (question, (clauses, predicates, choices)) = (journal.question.clone(), Default::default());
        let mut recorder =
            Recorder { machine: self, catalog: &catalog, record: Record { question, clauses, predicates, choices } };
        let (mut rules, mut facts) = (FxHashMap::default(), FxHashMap::default());
        for entry in
            branch.entries().into_iter().filter(|entry| matches!(entry, Entry::Choice(_) | Entry::Fact(_))).take(most)
        {
            let choice = match entry {
                Entry::Choice(Choice::Clause(number)) => {
                    Choice::Clause((*rules.entry(*number).or_insert_with(|| recorder.instrumented(*number)))?)
                }
                Entry::Fact(fact) => Choice::Clause((*facts.entry(fact).or_insert_with(|| recorder.fact(fact)))?),
                Entry::Choice(choice) => choice.clone(),
                Entry::Muted(_) | Entry::Passed => continue,
            };
            recorder.record.choices.push(choice);
        }
        if !is_answer || recorder.record.choices.iter().any(|choice| matches!(choice, Choice::Vacuous)) {
            recorder.list_predicates();
        }
        let Recorder { record, .. } = recorder;
        self.journal.as_mut()?.catalog = Some(catalog);
        Some(record)
    }

    /// A clause of a predicate, as the logic has it.
    pub(super) fn clause_of(&mut self, predicate: PredicateId, clause: u32) -> Option<Clause> {
        if let Body::Rule(rule) = self.database[predicate].clauses.body(clause) {
            return Some(rule.clause.clone());
        }
        let (top, arguments) = (self.heap.cells.len(), self.fact_arguments(predicate, clause)?);
        let head = self.heap.term(self.database[predicate].name, &arguments);
        let head = crate::term::Reading::default().term(&self.heap, head, &harrop_algebra::Budget::unlimited());
        self.heap.cells.truncate(top);
        as_clause(&head.ok()?, Span::NONE)
    }
}

impl Recorder<'_> {
    fn instrumented(&mut self, number: usize) -> Option<usize> {
        Some(match self.machine.journal.as_ref()?.clauses.get(number)? {
            Instrumented::Rule(clause, setting) => self.rule(&clause.clone(), *setting == Setting::Library),
            Instrumented::Called(meant, dialect) => self.add(&meant.value.clone(), Vec::new(), Origin::Call(*dialect)),
        })
    }

    fn rule(&mut self, clause: &Clause, in_library: bool) -> usize {
        let names = self.catalog.names.get(&clause.head.span).filter(|_| !in_library);
        let origin = if in_library { Origin::Library } else { self.origin(&clause.head, names.is_some()) };
        self.add(clause, names.cloned().unwrap_or_default(), origin)
    }

    fn fact(&mut self, fact: &Term) -> Option<usize> {
        let span = self.catalog.facts.get(fact).copied();
        let clause = as_clause(fact, span.unwrap_or(Span::NONE))?;
        let origin = self.origin(&clause.head, span.is_some());
        Some(self.add(&clause, Vec::new(), origin))
    }

    fn origin(&mut self, head: &Atom, is_written: bool) -> Origin {
        let callee = self.machine.resolve(&head.name, head.arguments.len(), Setting::Program(self.machine.dialect));
        let Ok(Callee::Predicate(id)) = callee else { return Origin::Program };
        match &self.machine.database[id] {
            predicate if predicate.origin == database::Origin::Library => Origin::Library,
            predicate if predicate.dynamic && !is_written => Origin::Asserted,
            _ => Origin::Program,
        }
    }

    fn add(&mut self, clause: &Clause, mut names: Vec<Name>, origin: Origin) -> usize {
        let letter = |number: u32| Name::from(char::from(b'A' + (number % 26) as u8).to_string());
        names.extend((names.len() as u32..variable_limit(clause)).map(letter));
        self.record.clauses.push(Definition {
            clause: normal_clause(clause, self.machine.has_library_once()),
            names,
            origin,
        });
        self.record.clauses.len() - 1
    }

    /// Lists all that the query and the clauses so far can call.
    fn list_predicates(&mut self) {
        let (mut pending, mut scanned) = (calls_in(&self.record.question.goal), 0);
        loop {
            pending
                .extend(self.record.clauses[scanned..].iter().flat_map(|definition| calls_in(&definition.clause.body)));
            scanned = self.record.clauses.len();
            let Some(call) = pending.pop() else { return };
            let key = (call.name.clone(), call.arguments.len());
            if !self.record.predicates.contains_key(&key)
                && let Some(listing) = self.listing(&call)
            {
                self.record.predicates.insert(key, listing);
            }
        }
    }

    fn listing(&mut self, call: &Atom) -> Option<Listing> {
        let setting = Setting::Program(self.machine.dialect);
        let id = match (
            self.machine.target(call, setting).ok()?,
            self.machine.resolve(&call.name, call.arguments.len(), setting).ok()?,
        ) {
            (Target::Clauses(id), _) => id,
            (Target::Hidden, Callee::Predicate(id)) if self.machine.database[id].tabled => id,
            _ => return None,
        };
        let predicate = self.machine.database[id].clone();
        let in_library = predicate.origin == database::Origin::Library;
        let (mut listing, mut facts) = (Listing { trusted: in_library || predicate.tabled, ..Listing::default() }, 0);
        for clause in predicate.clauses.iter() {
            if let Body::Rule(rule) = predicate.clauses.body(clause) {
                listing.clauses.push(self.rule(&rule.clause, in_library));
            } else if facts < MOST_FACTS {
                let Atom { name, arguments, .. } = self.machine.clause_of(id, clause)?.head;
                listing.clauses.extend(self.fact(&Term::tree(name, arguments)));
                facts += 1;
            } else {
                listing.partial = true;
            }
        }
        Some(listing)
    }
}

fn calls_in(goal: &Goal) -> Vec<Atom> {
    goal.subgoals().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom.clone()) } else { None }).collect()
}

fn as_clause(fact: &Term, span: Span) -> Option<Clause> {
    let Term::Tree(name, arguments) = fact else { return None };
    let head = Atom { name: name.clone(), arguments: arguments.to_vec(), span };
    let clause = Clause { variables: Vec::new(), head, body: Goal::TRUE, span };
    Some(Clause { variables: clause.free_variables(), ..clause })
}
