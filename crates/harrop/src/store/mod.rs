//! The constraint store: everything that unification does not settle.
//!
//! A constraint goes to the cheapest layer that decides it: arithmetic on known numbers; the linear store; disequations
//! that can be decided one by one; and last the constraint system, which gets the group of constraints that share
//! variables with it. Every change is an entry in one log, from which scopes and answers read what was posted.

mod differ;
mod group;
mod jobs;
mod linear;
mod log;
mod post;
mod project;
mod wake;

use harrop_logic::Formula;

pub(crate) use log::Store;

use crate::term::{Reading, Word};

/// A constraint on heap terms: its variable `i` stands for `slots[i]`.
#[derive(Clone)]
pub(crate) struct Open {
    pub(crate) formula: Formula,
    pub(crate) slots: Vec<Word>,
}

impl Open {
    /// A formula that has been read, and that binds all variables at or above this address.
    pub(crate) fn older_than(address: u32, formula: Formula, reading: Reading) -> Open {
        let slots = reading.slots.into_iter().map(|slot| if slot.address() < address { slot } else { Word::NONE });
        Open { formula, slots: slots.collect() }
    }
}
