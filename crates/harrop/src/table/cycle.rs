//! The error for a tabled call that depends on its own negation.

use std::collections::VecDeque;

use harrop_logic::{Term, Var};
use rustc_hash::FxHashMap;

use super::{TableId, Tables};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;

/// A longer cycle is shown by its ends.
const MOST_SHOWN: usize = 8;

impl Machine {
    /// The error for a call of the incomplete table `negated`, made by the clauses of `owner` under a negation or a cut.
    pub(crate) fn negative_cycle(&mut self, owner: TableId, negated: TableId) -> Outcome<Box<Fault>> {
        let path = self.tables.path(negated, owner);
        let hidden = path.len().saturating_sub(MOST_SHOWN);
        let shown = path.iter().enumerate().filter(|(at, _)| !(MOST_SHOWN / 2..MOST_SHOWN / 2 + hidden).contains(at));
        let mut calls = shown.map(|(_, id)| self.call_text(*id)).collect::<Outcome<Vec<String>>>()?;
        if hidden > 0 {
            calls.insert(MOST_SHOWN / 2, format!("({hidden} more)"));
        }
        let owner = self.call_text(owner)?;
        Ok(Fault::refused(format!(
            "{owner} depends on its own negation, through the cycle {owner} -> not {}. A `not`, `\\+`, `->`, `!`, \
             `findall` or aggregate has to know all the answers of a tabled call, so it cannot be part of their proofs",
            calls.join(" -> ")
        )))
    }

    fn call_text(&mut self, id: TableId) -> Outcome<String> {
        let pattern = self.tables[id].pattern.clone();
        let (predicate, tuple) = (&self.database[pattern.predicate], self.heap.load(&pattern.skeleton.term));
        let arguments = self.read(tuple)?.arguments()[..predicate.arity].to_vec();
        let call = Term::tree(self.heap.symbols.text(predicate.name).clone(), arguments);
        Ok(self.show(&call.substitute(&mut |Var(_)| Some(Term::atom("$VAR")))).replace("'$VAR'", "_"))
    }
}

impl Tables {
    /// A shortest chain of incomplete tables in which each calls the next, with both its ends.
    fn path(&self, from: TableId, to: TableId) -> Vec<TableId> {
        let nested = self.generators.windows(2).map(|pair| (pair[1].table, pair[0].owner));
        let callers_of_generators: FxHashMap<TableId, TableId> = nested.collect();
        let (mut next, mut pending) = (FxHashMap::from_iter([(to, to)]), VecDeque::from([to]));
        while let Some(table) = pending.pop_front() {
            let consumers = self[table].filling().into_iter().flat_map(|filling| &filling.consumers);
            for caller in consumers.map(|consumer| consumer.owner).chain(callers_of_generators.get(&table).copied()) {
                next.entry(caller).or_insert_with(|| {
                    pending.push_back(caller);
                    table
                });
            }
        }
        std::iter::successors(Some(from), |table| (*table != to).then(|| next.get(table).copied().unwrap_or(to)))
            .collect()
    }
}
