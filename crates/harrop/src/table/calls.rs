//! Which table answers a call.
//!
//! Calls share a table if they are variants, with the same assumed clauses and the same constraints. A call may also read
//! the table of one whose constraints follow from its own, which is what ends a recursion that keeps tightening them. A
//! recursion that keeps shifting them is widened, as in abstract interpretation: after many rounds, a new table keeps
//! only those constraints of the last that still hold. The caller's own constraints then filter its answers.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use harrop_logic::{Formula, Term};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::reach::Relevant;
use super::{Pattern, State, Table, TableId, Tables};
use crate::database::PredicateId;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word, atoms};

/// How many tables of one pattern a recursion may make before they are widened. Outside the logic that can change what a
/// goal sees, so there it is a last resort.
const PATIENCE: usize = 8;
const IMPURE_PATIENCE: usize = 32;
/// How many of a pattern's newest tables a call looks through.
const MOST_TRIED: usize = 64;

/// The tables of one pattern that have constraints.
#[derive(Default)]
pub(super) struct Variants {
    by_constraint: FxHashMap<Formula, TableId>,
    all: Vec<TableId>,
}

/// The outermost table of a predicate that is being filled, and the place of the first table that was made under it.
pub(super) struct Recursion {
    root: TableId,
    first_new: usize,
}

impl Tables {
    /// Notes that a table is about to be filled.
    pub(super) fn note_recursion(&mut self, root: TableId) {
        let predicate = self[root].pattern.predicate;
        if self.recursions.get(&predicate).is_none_or(|outer| self[outer.root].filling().is_none()) {
            self.recursions.insert(predicate, Recursion { root, first_new: self.all.len() });
        }
    }
}

/// A call that has been copied.
struct Call {
    pattern: Pattern,
    order: Box<[u32]>,
    variables: Vec<Word>,
    pure: bool,
}

impl Machine {
    /// The table for the call in the registers, and the tuple of the call's variables. `None` if the branch is dead.
    pub(crate) fn table_for(&mut self, predicate: PredicateId, bounded: bool) -> Outcome<Option<(TableId, Word)>> {
        let relevant = self.relevant_assumptions(predicate)?;
        let mut parts: SmallVec<[Word; 8]> = self.x.first(self.database[predicate].arity).into();
        if self.context.store > 0 {
            let terms: Vec<Word> =
                parts.iter().copied().chain(relevant.clauses.iter().map(|(_, tuple)| *tuple)).collect();
            if !self.settle(&terms, true)? {
                return Ok(None);
            }
        }
        let order =
            if relevant.clauses.is_empty() { Box::default() } else { self.list_assumptions(&relevant, &mut parts)? };
        let term = self.heap.term(atoms::TUPLE, &parts);
        let (skeleton, constraint, variables) = self.snapshot(term)?;
        let tuple = self.heap.term(atoms::TUPLE, &variables);
        let call = Call { pattern: Pattern { predicate, skeleton, bounded }, order, variables, pure: relevant.pure };
        let id = if constraint == Formula::True {
            self.table_with(call, constraint)
        } else {
            self.covering(call, constraint)?
        };
        Ok(Some((id, tuple)))
    }

    /// Lists each assumed clause once, in an order that is the same for equal sets if the order makes no difference.
    /// Gives their places in the order in which they were assumed.
    fn list_assumptions(&mut self, relevant: &Relevant, parts: &mut SmallVec<[Word; 8]>) -> Outcome<Box<[u32]>> {
        let (mut reading, mut seen) = (Reading::default(), IndexSet::<_, FxBuildHasher>::default());
        let mut distinct = Vec::new();
        for (clause, tuple) in &relevant.clauses {
            if seen.insert((*clause, reading.term(&self.heap, *tuple, &self.budget)?)) {
                distinct.push((distinct.len(), *clause, *tuple));
            }
        }
        if relevant.pure {
            distinct.sort_by_cached_key(|(age, clause, _)| (*clause, hash_without_variables(&seen[*age].1)));
        }
        let mut order = vec![0; distinct.len()];
        for (place, (age, clause, tuple)) in (0..).zip(&distinct) {
            parts.extend([Word::index(*clause as usize), *tuple]);
            order[distinct.len() - 1 - age] = place;
        }
        Ok(order.into())
    }

    /// The table for a call with constraints.
    fn covering(&mut self, call: Call, constraint: Formula) -> Outcome<TableId> {
        let variants = self.tables.constrained.get(&call.pattern);
        if let Some(id) = variants.and_then(|variants| variants.by_constraint.get(&constraint)) {
            return Ok(*id);
        }
        let recent = variants.into_iter().flat_map(|variants| variants.all.iter().rev().take(MOST_TRIED));
        let others: Vec<TableId> =
            self.tables.unconstrained.get(&call.pattern).into_iter().chain(recent).copied().collect();
        // Reading an incomplete table across a negation would make a cycle that the program does not have.
        let stratum = self.tables.stratum(self.is_negated());
        let is_open = |table: &Table| table.filling().is_some_and(|filling| filling.stratum == stratum);
        let is_readable = |table: &Table| is_open(table) || call.pure && matches!(table.state, State::Complete);
        let recursion = self.tables.recursions.get(&call.pattern.predicate);
        let recursion = recursion.filter(|recursion| self.tables[recursion.root].filling().is_some());
        let is_own = |id: &TableId| recursion.is_some_and(|own| own.root == *id || own.first_new <= id.0 as usize);
        let own: Vec<TableId> =
            others.iter().copied().filter(|id| is_own(id) && is_readable(&self.tables[*id])).collect();
        let is_endless = own.len() >= if call.pure { PATIENCE } else { IMPURE_PATIENCE };
        for id in others {
            let table = &self.tables[id];
            let usable = is_readable(table) && (call.pure || is_endless);
            if usable
                && self.entails(&table.constraint.clone().map_or(Formula::True, |own| *own), &call.variables, false)?
            {
                self.remember_choice(id, constraint);
                return Ok(id);
            }
        }
        let Some(last) = own.iter().find_map(|id| self.tables[*id].constraint.clone()).filter(|_| is_endless) else {
            return Ok(self.table_with(call, constraint));
        };
        let mut kept = Vec::new();
        for part in last.conjuncts() {
            kept.extend(self.entails(part, &call.variables, false)?.then(|| part.clone()));
        }
        let id = self.table_with(call, Formula::and(kept));
        self.remember_choice(id, constraint);
        Ok(id)
    }

    /// Each round of a fair search has to send a call to the same table.
    fn remember_choice(&mut self, id: TableId, constraint: Formula) {
        let pattern = self.tables[id].pattern.clone();
        if pattern.bounded {
            self.tables.constrained.entry(pattern).or_default().by_constraint.insert(constraint, id);
        }
    }

    /// The table with just this pattern and constraint, which is made if need be.
    fn table_with(&mut self, Call { pattern, order, .. }: Call, constraint: Formula) -> TableId {
        let (tables, constraint) =
            (&mut self.tables, Some(constraint).filter(|constraint| *constraint != Formula::True));
        let known = match &constraint {
            None => tables.unconstrained.get(&pattern),
            Some(constraint) => {
                tables.constrained.get(&pattern).and_then(|variants| variants.by_constraint.get(constraint))
            }
        };
        if let Some(id) = known {
            return *id;
        }
        let (id, pattern) = (TableId(tables.all.len() as u32), Arc::new(pattern));
        match &constraint {
            None => _ = tables.unconstrained.insert(pattern.clone(), id),
            Some(constraint) => {
                let variants = tables.constrained.entry(pattern.clone()).or_default();
                variants.by_constraint.insert(constraint.clone(), id);
                variants.all.push(id);
            }
        }
        tables.transient |= pattern.bounded || !order.is_empty();
        tables.all.push(Some(Table {
            pattern,
            constraint: constraint.map(Box::new),
            order,
            cost: self.context.cost,
            state: State::Unstarted,
            covered: false,
            answers: Default::default(),
        }));
        id
    }
}

fn hash_without_variables(term: &Term) -> u64 {
    let mut hasher = FxHasher::default();
    for term in term.subterms().filter(|term| !matches!(term, Term::Var(_))) {
        term.with_arguments([]).hash(&mut hasher);
    }
    hasher.finish()
}
