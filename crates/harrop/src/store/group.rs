//! Groups: the constraints that are connected by shared variables. The constraint system sees one group at a time.

use harrop_algebra::{Rational, Relation};
use harrop_logic::{Formula, Function, Term, Var, Witness};
use harrop_reals::linear::LinearExpr;
use rustc_hash::FxHashSet;

use super::log::{Entry, Waiting};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

impl Machine {
    /// The standing entries that are connected to these variables, oldest first. The disequations that hold whatever
    /// else does are left out, unless `all` are asked for.
    pub(super) fn group(&mut self, seeds: &[u32], all: bool, seen: &mut FxHashSet<u32>) -> Vec<u32> {
        self.store.index_rows();
        let mut pending: Vec<u32> = seeds.iter().copied().filter(|seed| seen.insert(*seed)).collect();
        let mut entries = FxHashSet::default();
        while let Some(variable) = pending.pop() {
            let variable = &self.store.variables[variable as usize];
            let waiting = variable.watchers.iter().filter(|at| all || self.store.log[**at as usize].is_hard());
            for at in waiting.chain(&variable.rows) {
                let record = &self.store.log[*at as usize];
                if record.stands() && entries.insert(*at) {
                    let connects =
                        |other: &u32| self.heap.deref(self.store.variables[*other as usize].cell).is_variable();
                    pending.extend(
                        record
                            .entry
                            .variables(&self.store.expressions)
                            .filter(|other| connects(other) && seen.insert(*other)),
                    );
                }
            }
        }
        let mut entries: Vec<u32> = entries.into_iter().collect();
        entries.sort_unstable();
        entries
    }

    pub(super) fn has_hard(&self, entries: &[u32]) -> bool {
        entries.iter().any(|at| self.store.log[*at as usize].is_hard())
    }

    /// Checks the group of each suspect variable that has a hard constraint in it.
    pub(super) fn check_groups(&mut self) -> Outcome {
        let mut seen = FxHashSet::default();
        while let Some(suspect) = self.store.suspects.pop().filter(|_| self.store.hard > 0) {
            let entries = self.group(&[suspect], false, &mut seen);
            if !self.has_hard(&entries) {
                continue;
            }
            if !self.bind_fixed_in(&entries)? {
                return Ok(false);
            }
            if !self.store.woken.is_empty() {
                // Some of the constraints may be linear now. What is left of them comes back here.
                self.store.suspects.extend(
                    entries.iter().flat_map(|at| self.store.log[*at as usize].entry.variables(&self.store.expressions)),
                );
                return Ok(true);
            }
            if !self.check_group(&entries)? {
                return Ok(false);
            }
            if !self.store.woken.is_empty() {
                return Ok(true);
            }
        }
        self.store.suspects.clear();
        Ok(true)
    }

    /// Binds the variables of hard constraints that the linear store has fixed.
    fn bind_fixed_in(&mut self, entries: &[u32]) -> Outcome {
        let hard = entries.iter().map(|at| &self.store.log[*at as usize]).filter(|record| record.is_hard());
        for number in hard.flat_map(|record| record.entry.variables(&self.store.expressions)).collect::<Vec<_>>() {
            let variable = self.heap.deref(self.store.variables[number as usize].cell);
            if variable.is_variable()
                && let Some(value) = self.fixed_value(variable)?
            {
                let value = self.heap.rational(&value);
                if !self.unify_terms(variable, value)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn check_group(&mut self, entries: &[u32]) -> Outcome {
        let mut reading = Reading::default();
        let formula = self.read_entries(entries, &mut reading)?;
        let number_of = |machine: &Machine, slot: Word| {
            let variable = machine.heap.deref(slot);
            (slot != Word::NONE && variable.is_variable() && variable.is_constrained())
                .then(|| variable.payload() as usize)
        };
        let hint_of = |(var, slot): (Var, &Word)| {
            Some((var, (**self.store.variables[number_of(self, *slot)?].hint.as_ref()?).clone()))
        };
        let hint: Witness = (0..).map(Var).zip(&reading.slots).filter_map(hint_of).collect();
        let Some(solution) = self.system.solve(&formula, &hint, &self.budget)? else { return Ok(false) };
        for (var, value) in solution.witness {
            if let Some(number) = reading.slots.get(var.0 as usize).and_then(|slot| number_of(self, *slot)) {
                self.store.variables[number].hint = Some(Box::new(value));
            }
        }
        for (var, value) in &solution.implied {
            let value = self.heap.build(value, &mut reading.slots);
            if !self.unify_terms(reading.slots[var.0 as usize], value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The conjunction of the entries, and of the sorts of all the variables that have been read.
    pub(super) fn read_entries(&self, entries: &[u32], reading: &mut Reading) -> Outcome<Formula> {
        let parts = entries.iter().map(|at| self.read_entry(*at, reading)).collect::<Outcome<Vec<_>>>()?;
        Ok(Formula::and(self.sorts(reading).chain(parts)))
    }

    /// What an entry of the log says, with the current values of its variables filled in.
    pub(crate) fn read_entry(&self, at: u32, reading: &mut Reading) -> Outcome<Formula> {
        self.budget.check()?;
        let expression = |number: &u32| &self.store.expressions[*number as usize].0;
        let open =
            |reading: &mut Reading, open| reading.formula(&self.heap, open, std::convert::identity, &self.budget);
        Ok(match &self.store.log[at as usize].entry {
            Entry::Variable(variable, true) | Entry::Numeric(variable) => {
                match self.read_variable(*variable, reading)? {
                    Term::Number(_) => Formula::True,
                    other => Formula::Real(other),
                }
            }
            Entry::Linear(number, relation) => match &expression(number).terms[..] {
                [(variable, factor)] => {
                    let relation = if factor.signum() < 0 { relation.flipped() } else { *relation };
                    let bound = Term::rational(-(&expression(number).constant / factor));
                    Formula::Compare(relation, self.read_variable(*variable, reading)?, bound)
                }
                _ => Formula::Compare(*relation, self.read_linear(expression(number), reading)?, Term::integer(0)),
            },
            Entry::Definition(variable, number) => Formula::Compare(
                Relation::Eq,
                self.read_variable(*variable, reading)?,
                self.read_linear(expression(number), reading)?,
            ),
            Entry::Waiting(waiting, _) => match &**waiting {
                Waiting::Differ { left, right, locals } => self.read_difference(*left, *right, locals, reading)?,
                Waiting::Hard(formula, slots) => open(reading, (formula, slots))?,
            },
            Entry::Deferred(deferred) => open(reading, (&deferred.formula, &deferred.slots))?,
            Entry::Variable(..) | Entry::Entangled(_) | Entry::Retired(_) | Entry::Withdrawn(..) => Formula::True,
        })
    }

    fn read_variable(&self, variable: u32, reading: &mut Reading) -> Outcome<Term> {
        Ok(reading.term(&self.heap, self.store.variables[variable as usize].cell, &self.budget)?)
    }

    fn read_linear(&self, expression: &LinearExpr, reading: &mut Reading) -> Outcome<Term> {
        let mut product = |(variable, factor): &(u32, Rational)| {
            let variable = self.read_variable(*variable, reading)?;
            Ok(if factor.is_one() {
                variable
            } else {
                Term::apply(Function::Multiply, [Term::rational(factor.clone()), variable])
            })
        };
        let mut operands = expression.terms.iter().map(&mut product).collect::<Outcome<Vec<Term>>>()?;
        operands.push(Term::rational(expression.constant.clone()));
        Ok(Term::apply(Function::Add, operands))
    }
}
