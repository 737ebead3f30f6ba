//! What a name means, and the code at a predicate's entry.

use std::sync::Arc;

use harrop_logic::{Atom, Clause, Goal, Term, Var};
use harrop_syntax::{Dialect, Span};

use super::code::add;
use super::guards::Candidate;
use super::select::select;
use super::{Address, Code, Instruction, Register, emit};
use crate::builtins::Builtin;
use crate::database::{Body, Origin, PredicateId, Rule, Setting};
use crate::fault::{Fault, Outcome, indicator};
use crate::machine::Machine;
use crate::term::{Stored, Word};

/// A predicate with more clauses than this is called through its hash indexes.
const LARGEST_TREE: usize = 32;

/// What a call goes to.
#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Predicate(PredicateId),
    Builtin(u16, &'static Builtin),
}

impl Machine {
    /// The program's own predicate if there is one, else a built-in or the library's, else one that is still undefined.
    pub(crate) fn resolve(&mut self, name: &str, arity: usize, setting: Setting) -> Outcome<Callee> {
        let atom = self.heap.symbols.atom(name);
        if name == "call" && arity > 0 {
            // `call/N` has a predicate for each dialect, as that decides what the goal means.
            let name = match setting {
                Setting::Library => "call",
                Setting::Program(Dialect::Harrop) => "$call_harrop",
                Setting::Program(Dialect::Prolog) => "$call_prolog",
            };
            let name = self.heap.symbols.atom(name);
            return Ok(Callee::Predicate(self.database.predicate(name, arity, Origin::Library)));
        }
        if (setting == Setting::Library || !self.is_defined_by_program(name, arity))
            && let Some(provided) = self.provided(name, arity)?
        {
            let dialect = if let Setting::Program(dialect) = setting { Some(dialect) } else { None };
            let special = self.builtins.find_for(name, arity, dialect);
            return Ok(special.map_or(provided, |(number, builtin)| Callee::Builtin(number, builtin)));
        }
        Ok(Callee::Predicate(self.database.predicate(atom, arity, Origin::Program)))
    }

    /// The built-in or library predicate with this name.
    pub(crate) fn provided(&mut self, name: &str, arity: usize) -> Outcome<Option<Callee>> {
        if let Some((number, builtin)) = self.builtins.find(name, arity) {
            return Ok(Some(Callee::Builtin(number, builtin)));
        }
        Ok(self.library_predicate(name, arity)?.map(Callee::Predicate))
    }

    /// What a predicate of the program that has no clauses of its own goes on to. Assumed clauses add to the library's
    /// relations on lists, and hide anything else: who assumes `name(X, Y)` does not mean the built-in.
    pub(crate) fn inherited(&mut self, name: &str, arity: usize) -> Outcome<Option<Callee>> {
        if self.is_defined_by_program(name, arity) && !crate::library::is_about_lists(name) {
            return Ok(None);
        }
        self.provided(name, arity)
    }

    pub(crate) fn is_defined_by_program(&self, name: &str, arity: usize) -> bool {
        let id = self.heap.symbols.find(name).and_then(|name| self.database.find(name, arity, Origin::Program));
        id.is_some_and(|id| self.database[id].is_known())
    }

    /// A predicate that does what the callee does.
    pub(crate) fn predicate_of(&mut self, callee: Callee) -> PredicateId {
        match callee {
            Callee::Predicate(predicate) => predicate,
            Callee::Builtin(_, builtin) => {
                let name = self.heap.symbols.atom(builtin.name);
                self.database.predicate(name, builtin.arity, Origin::Library)
            }
        }
    }

    /// A new predicate with one clause for each body, each with the head `name(parameters)`.
    pub(crate) fn auxiliary(
        &mut self,
        name: &str,
        parameters: &[Var],
        bodies: Vec<Goal>,
        setting: Setting,
    ) -> PredicateId {
        let atom = self.heap.symbols.atom(name);
        let predicate = self.database.predicate(atom, parameters.len(), Origin::Auxiliary);
        let head = Atom {
            name: name.into(),
            arguments: parameters.iter().map(|var| Term::Var(*var)).collect(),
            span: Span::NONE,
        };
        for body in bodies {
            let rule = self
                .database
                .rule(Clause { variables: Vec::new(), head: head.clone(), body, span: Span::NONE }, setting);
            let clauses = Arc::make_mut(&mut self.database[predicate].clauses);
            clauses.add(
                &vec![Word::NONE; parameters.len()],
                Body::Rule(Arc::new(Rule { is_auxiliary: true, ..rule })),
                false,
            );
        }
        predicate
    }

    /// Builds a term just long enough to copy it out.
    pub(crate) fn stored(&mut self, term: &Term) -> Stored {
        let top = self.heap.cells.len();
        let word = self.heap.build(term, &mut Vec::new());
        let (stored, _) = self.heap.store(word);
        self.heap.cells.truncate(top);
        stored
    }

    /// The index key of a head's argument.
    pub(crate) fn key_of(&mut self, term: &Term) -> Word {
        match term {
            Term::Var(_) | Term::Apply(..) => Word::NONE,
            _ if !term.arguments().is_empty() => self.heap.functor_of(term).key(),
            _ => {
                let top = self.heap.cells.len();
                let word = self.heap.build(term, &mut Vec::new());
                let key = self.heap.key(word);
                self.heap.cells.truncate(top);
                key
            }
        }
    }

    pub(super) fn compile_clause(&mut self, clause: &Clause, setting: Setting) -> Outcome<Address> {
        let arity = clause.head.arguments.len() as u32;
        let lowered = self.lower(clause, setting);
        lowered
            .and_then(|(steps, values)| emit::emit(&mut self.code, steps, arity, values))
            .map_err(|fault| fault.at(clause.span))
    }

    #[cold]
    pub(crate) fn compile_rule(&mut self, rule: &Rule) -> Outcome<Address> {
        let number = rule.number as usize;
        if self.code.rules.get(number).is_none_or(|address| *address == 0) {
            let instrumented = self.instrumented(rule)?;
            let address = self.compile_clause(instrumented.as_ref().unwrap_or(&rule.clause), rule.setting)?;
            self.code.rules.resize(self.code.rules.len().max(number + 1), 0);
            self.code.rules[number] = address;
        }
        Ok(self.code.rules[number])
    }

    /// Makes the code that a call of the predicate starts at.
    #[cold]
    pub(crate) fn link(&mut self, id: PredicateId) -> Outcome<Address> {
        let assumable = self.database[id].assumable;
        let mut entry = self.own_entry(id)?;
        let predicate = &self.database[id];
        if predicate.assumable != assumable {
            return self.link(id);
        }
        let (own, start) = (entry, self.code.here());
        if self.fair.is_some() && predicate.origin != Origin::Auxiliary && predicate.is_known() {
            self.code.push(Instruction::Tick);
        }
        if predicate.tabled {
            self.link_table(id);
        }
        if assumable {
            self.code.push(Instruction::Assumed { predicate: id, only: own == Code::FAIL });
            self.code.push(Instruction::RetryAssumed { predicate: id, only: own == Code::FAIL });
        }
        if self.code.here() > start {
            self.code.push(Instruction::Jump(own));
            entry = start;
        }
        self.code.entries.resize(self.database.len(), 0);
        self.code.entries[id.0 as usize] = entry;
        Ok(entry)
    }

    /// The code for the predicate's own clauses, or for whatever stands in for them.
    fn own_entry(&mut self, id: PredicateId) -> Outcome<Address> {
        let predicate = self.database[id].clone();
        let (name, arity) = (self.heap.symbols.text(predicate.name).clone(), predicate.arity);
        let count = Register::try_from(arity + 2).map_err(|_| super::registers::too_large())? - 2;
        if predicate.dynamic || predicate.clauses.len() > LARGEST_TREE {
            return Ok(self.sequence([Instruction::Indexed(id), Instruction::RetryIndexed(id)]));
        }
        if predicate.defined {
            let clauses = predicate.clauses.iter().map(|clause| self.candidate_for(id, clause));
            let candidates = clauses.collect::<Outcome<Vec<_>>>()?;
            return Ok(select(&mut self.code, count, &candidates));
        }
        let control = match &*name {
            _ if predicate.origin == Origin::Program => None,
            "call" => Some(Instruction::CallGoal(count - 1, None)),
            "$call_harrop" => Some(Instruction::CallGoal(count - 1, Some(Dialect::Harrop))),
            "$call_prolog" => Some(Instruction::CallGoal(count - 1, Some(Dialect::Prolog))),
            "$enumerate" => return Ok(self.sequence([Instruction::Enumerate, Instruction::RetryEnumerate])),
            _ => None,
        };
        let is_own = predicate.origin == Origin::Program;
        Ok(match (control, if is_own { self.inherited(&name, arity)? } else { self.provided(&name, arity)? }) {
            (Some(instruction), _) => self.code.push(instruction),
            (None, Some(Callee::Builtin(number, _))) => self.code.push(Instruction::BuiltinEntry(number)),
            (None, Some(Callee::Predicate(other))) => self.code.push(Instruction::Execute(other, Code::NO_SITE)),
            (None, None) if predicate.assumable || self.database.globals.unknown_fails => Code::FAIL,
            (None, None) => return Err(self.undefined(&name, arity)),
        })
    }

    fn sequence(&mut self, instructions: impl IntoIterator<Item = Instruction>) -> Address {
        let start = self.code.here();
        self.code.instructions.extend(instructions);
        start
    }

    fn candidate_for(&mut self, id: PredicateId, clause: u32) -> Outcome<Candidate> {
        let clauses = self.database[id].clauses.clone();
        let keys = clauses.keys(clause).to_vec();
        let code = match clauses.body(clause) {
            // No guard is tried ahead, so that the journal sees a clause fail.
            Body::Rule(rule) if self.journal.is_some() && !rule.is_auxiliary => self.compile_rule(rule)?,
            Body::Rule(rule) => {
                let code = self.compile_rule(rule)?;
                return Ok(self.candidate(&rule.clause, rule.setting, code));
            }
            Body::Row => {
                let matches = (0..).zip(&keys).map(|(register, key)| Instruction::GetConstant(register, *key));
                self.sequence(matches.chain([Instruction::Proceed]))
            }
            Body::Packed(_) | Body::Fact(_) => {
                let (top, arguments) = (self.heap.cells.len(), self.fact_arguments(id, clause).unwrap_or_default());
                let head = self.heap.term(self.database[id].name, &arguments);
                let head = Arc::new(self.heap.store(head).0);
                self.heap.cells.truncate(top);
                let (copy, head) = (keys.len() as Register, add(&mut self.code.stored, head));
                let functor = self.heap.symbols.functor(self.database[id].name, keys.len());
                let operands: Vec<_> = (0..copy).map(|register| (register, false)).collect();
                let unify = self.code.structure(false, copy, functor, &operands);
                self.sequence([Instruction::PutStored(copy, head), unify, Instruction::Proceed])
            }
        };
        Ok(Candidate { code, keys, guards: Vec::new(), commits: false, transparent: false })
    }

    /// The error for a call of a predicate that nothing defines.
    pub(crate) fn undefined(&self, name: &str, arity: usize) -> Box<Fault> {
        let formal = Term::tree("existence_error", [Term::atom("procedure"), indicator(name, arity)]);
        Fault::explained(formal, self.undefined_message(name, arity))
    }

    pub(crate) fn undefined_message(&self, name: &str, arity: usize) -> String {
        if let Some(message) = crate::library::missing::predicate_message(name, arity) {
            return message;
        }
        let own =
            self.database.iter().filter(|(_, predicate)| predicate.origin == Origin::Program && predicate.is_known());
        let own = own.map(|(_, predicate)| (&**self.heap.symbols.text(predicate.name), Some(predicate.arity)));
        let provided = self.builtins.iter().map(|builtin| (builtin.name, Some(builtin.arity)));
        let known = own.chain(provided).chain(crate::library::names().map(|name| (name, None)));
        let distance = |(other, other_arity): &(&str, Option<usize>)| {
            2 * strsim::damerau_levenshtein(name, other) + usize::from(*other_arity != Some(arity))
        };
        let most_edits = (name.len() / 3).max(1).min(name.len().saturating_sub(1));
        let is_near = |known: &(&str, Option<usize>)| {
            // The distance takes time and memory for each pair of characters.
            name.len().max(known.0.len()) <= 200 && distance(known) / 2 <= most_edits
        };
        let quoted = |name| harrop_syntax::quote_atom(name, self.dialect);
        let advice = match known.filter(|(other, _)| !other.starts_with('$')).filter(is_near).min_by_key(distance) {
            Some((other, Some(arity))) => format!("did you mean {}/{arity}?", quoted(other)),
            Some((other, None)) if other == name => format!("the library's {} has another arity", quoted(name)),
            Some((other, None)) => format!("did you mean {}?", quoted(other)),
            None => format!("if it is meant to have no clauses, declare `:- dynamic({}/{arity}).`", quoted(name)),
        };
        format!("unknown predicate {}/{arity}; {advice}", quoted(name))
    }
}
