//! The loaded clauses, as the checker sees them.

use std::sync::Arc;

use harrop_logic::{Clause, ConstraintSystem};
use harrop_proof::{Program, Standing};

use crate::compile::Callee;
use crate::database::{Origin, PredicateId};
use crate::machine::Machine;

impl Program for Machine {
    fn system(&self) -> Arc<dyn ConstraintSystem> {
        self.system.clone()
    }

    fn standing(&mut self, name: &str, arity: usize) -> Standing {
        match self.own_predicate(name, arity) {
            Some(id) if self.database[id].tabled => Standing::Tabled,
            Some(id) if self.database[id].dynamic => Standing::Dynamic,
            Some(_) => Standing::Static,
            None if name == "call" || name.starts_with('$') => Standing::Provided,
            None if matches!(self.inherited(name, arity), Ok(Some(_))) => Standing::Provided,
            None => Standing::Unknown,
        }
    }

    fn clauses(&mut self, name: &str, arity: usize) -> Vec<Clause> {
        let own = self.own_predicate(name, arity);
        let Some(id) = own.or_else(|| {
            if let Ok(Some(Callee::Predicate(id))) = self.inherited(name, arity) { Some(id) } else { None }
        }) else {
            return Vec::new();
        };
        let clauses = self.database[id].clauses.clone();
        clauses.iter().filter_map(|clause| self.clause_of(id, clause)).collect()
    }
}

impl Machine {
    fn own_predicate(&self, name: &str, arity: usize) -> Option<PredicateId> {
        self.database
            .find(self.heap.symbols.find(name)?, arity, Origin::Program)
            .filter(|id| self.database[*id].defined)
    }
}
