//! The answers of one table, in the order in which they were found.
//!
//! An answer is a row with a word for each variable of the call. A ground one is told from the earlier ones by hashing
//! that row, and meets the solver only if the table also has an answer with constraints that might cover it.

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::general::GeneralAnswers;
use super::{Table, TableId};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Stored, Word};

/// The ground values that do not fit a word. A row holds `Word::variable(index + 1, VALUE)` in the place of one.
pub(super) type Values = IndexSet<Stored, FxBuildHasher>;

const VALUE: u32 = 0;
/// Fills the row of an answer that is not ground, with its index among those.
const GENERAL: u32 = 1;

#[derive(Default)]
pub(super) struct Answers {
    count: u32,
    rows: Vec<Word>,
    ground: HashTable<u32>,
    rare: Option<Box<Rare>>,
}

/// What most tables do without.
#[derive(Default)]
struct Rare {
    general: GeneralAnswers,
    /// For each round of a fair search that added answers: the first of them, and the least cost that it reported.
    rounds: Vec<(u32, u32)>,
}

impl Answers {
    pub(super) fn len(&self) -> u32 {
        self.count
    }

    /// Frees what only the adding of answers needs.
    pub(super) fn close(&mut self) {
        self.ground = HashTable::new();
        self.rows.shrink_to_fit();
        self.rare.iter_mut().for_each(|rare| rare.general.close());
    }

    pub(super) fn general(&self) -> Option<&GeneralAnswers> {
        self.rare.as_ref().map(|rare| &rare.general)
    }

    pub(super) fn general_mut(&mut self) -> &mut GeneralAnswers {
        &mut self.rare.get_or_insert_default().general
    }

    #[inline(always)]
    fn row(rows: &[Word], answer: u32, width: usize) -> &[Word] {
        &rows[answer as usize * width..][..width]
    }

    #[inline(always)]
    fn has_row(&self, hash: u64, row: &[Word]) -> bool {
        let is_same = |answer: &u32| Answers::row(&self.rows, *answer, row.len()).iter().zip(row).all(|(a, b)| a == b);
        self.ground.find(hash, is_same).is_some()
    }

    fn add_row(&mut self, hash: u64, row: &[Word]) {
        self.rows.extend_from_slice(row);
        self.ground.insert_unique(hash, self.count, |answer| hash_of(Answers::row(&self.rows, *answer, row.len())));
        self.count += 1;
    }
}

impl Table {
    pub(crate) fn answer_count(&self) -> u32 {
        self.answers.count
    }

    /// The least cost of a fair proof that uses the answer: any less would be taken as reported before it was found.
    pub(crate) fn cost_of(&self, answer: u32) -> u32 {
        let rounds = self.answers.rare.as_ref().map_or(&[][..], |rare| &rare.rounds);
        rounds[..rounds.partition_point(|(first, _)| *first <= answer)].last().map_or(0, |(_, cost)| *cost)
    }
}

impl Machine {
    /// Adds the values of the call's variables, a tuple, unless they follow from an earlier answer.
    #[inline]
    pub(crate) fn add_answer(&mut self, id: TableId, tuple: Word) -> Outcome {
        if self.context.store > 0 && !self.settle(&[tuple], true)? {
            return Ok(false);
        }
        let mut row: SmallVec<[Word; 8]> = SmallVec::new();
        for value in self.heap.arguments(tuple) {
            let value = self.heap.deref(*value);
            if !value.is_pointer() {
                row.push(value);
            } else if value.is_compound() && !self.heap.variables(&[value]).is_empty() || value.is_variable() {
                return self.add_general_row(id, tuple);
            } else {
                let (index, _) = self.tables.values.insert_full(self.heap.store(value).0);
                row.push(Word::variable(index as u32 + 1, VALUE));
            }
        }
        let (hash, answers) = (hash_of(&row), &self.tables[id].answers);
        if answers.has_row(hash, &row)
            || answers.general().is_some_and(|all| !all.is_empty()) && self.is_subsumed(id, tuple)?
        {
            return Ok(false);
        }
        self.note_new_answer(id)?;
        let table = &mut self.tables[id];
        table.answers.add_row(hash, &row);
        table.covered = row.is_empty();
        Ok(true)
    }

    fn add_general_row(&mut self, id: TableId, tuple: Word) -> Outcome {
        let Some(index) = self.add_general_answer(id, tuple)? else { return Ok(false) };
        self.note_new_answer(id)?;
        let (width, answers) = (self.heap.arguments(tuple).len(), &mut self.tables[id].answers);
        answers.rows.extend(std::iter::repeat_n(Word::variable(index + 1, GENERAL), width));
        answers.count += 1;
        Ok(true)
    }

    #[inline]
    fn note_new_answer(&mut self, id: TableId) -> Outcome<()> {
        self.budget.check()?;
        let table = &mut self.tables[id];
        if table.answers.ground.len() == table.answers.ground.capacity() {
            // It is about to double, at five bytes a place.
            self.budget.reserve(12 * table.answers.ground.len())?;
        }
        if table.answers.count == u32::MAX {
            return Err(harrop_algebra::Stop::Memory.into());
        }
        if let Some(fair) = self.fair.as_ref().filter(|_| table.pattern.bounded) {
            let rounds = &mut table.answers.rare.get_or_insert_default().rounds;
            if rounds.last().is_none_or(|(_, cost)| *cost <= fair.reported) {
                rounds.push((table.answers.count, fair.reported + 1));
            }
        }
        Ok(())
    }

    /// Gives the variables of a call, a tuple, the values and constraints of an answer.
    #[inline]
    pub(crate) fn take_answer(&mut self, id: TableId, answer: u32, tuple: Word) -> Outcome {
        let width = self.heap.arguments(tuple).len();
        for at in 0..width {
            let mut value = self.tables[id].answers.rows[answer as usize * width + at];
            if value.is_variable() {
                let index = value.address() as usize - 1;
                if value.payload() == GENERAL {
                    return self.take_general_answer(id, index, tuple);
                }
                value = self.heap.load(&self.tables.values[index]);
            }
            if !self.unify(self.heap.cell(tuple.address() + at as u32), value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Atoms differ only in their high bits and small integers in their low ones, so each product is folded.
#[inline(always)]
fn hash_of(row: &[Word]) -> u64 {
    row.iter().fold(0x243f_6a88_85a3_08d3, |hash, word| {
        let product = u128::from(hash ^ word.bits()) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}
