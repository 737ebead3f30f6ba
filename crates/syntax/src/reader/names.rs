//! Sharing the text of names, and numbering the variables of a sentence.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Name;

/// Up to this many variables, a search of the list beats a hash table.
const FEW_VARIABLES: usize = 16;

pub(super) struct Names<'a> {
    /// The latest name of each hash. A name in frequent use is allocated once, and a million names that are each used
    /// once cost no memory here.
    recent: Vec<Option<Name>>,
    variables: Vec<Name>,
    /// The numbers of the variables after the first few.
    later_variables: FxHashMap<&'a str, u32>,
}

impl<'a> Names<'a> {
    pub fn new(text_length: usize) -> Names<'a> {
        let size = (text_length / 4).next_power_of_two().min(4096);
        Names { recent: vec![None; size], variables: Vec::new(), later_variables: FxHashMap::default() }
    }

    pub fn intern(&mut self, text: &str) -> Name {
        let slot = FxBuildHasher.hash_one(text) as usize & (self.recent.len() - 1);
        match &mut self.recent[slot] {
            Some(name) if **name == *text => name.clone(),
            other => other.insert(text.into()).clone(),
        }
    }

    pub fn variable(&mut self, text: &'a str) -> u32 {
        let fresh = self.variables.len() as u32;
        if text != "_" {
            if let Some(number) = self.variables.iter().take(FEW_VARIABLES).position(|name| **name == *text) {
                return number as u32;
            }
            if self.variables.len() >= FEW_VARIABLES {
                let number = *self.later_variables.entry(text).or_insert(fresh);
                if number != fresh {
                    return number;
                }
            }
        }
        let name = self.intern(text);
        self.variables.push(name);
        fresh
    }

    /// Ends a sentence.
    pub fn take_variables(&mut self) -> Vec<Name> {
        self.later_variables = FxHashMap::default();
        std::mem::take(&mut self.variables)
    }
}
