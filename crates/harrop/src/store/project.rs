//! What the store says about some of its variables: answers, copies, single values and bounds.

use harrop_algebra::Real;
use harrop_logic::{Formula, Function, Solved, Term, Var};

use harrop_reals::linear::LinearExpr;

use super::post::Slots;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

impl Machine {
    /// The answer constraint on these terms.
    pub(crate) fn answer(&mut self, terms: &[Word]) -> Outcome<Option<Solved>> {
        if self.context.store > 0 {
            self.bind_fixed(&self.heap.variables(terms));
        }
        let mut reading = Reading::default();
        let values =
            terms.iter().map(|term| reading.term(&self.heap, *term, &self.budget)).collect::<Result<Vec<_>, _>>()?;
        let formula = self.constraints_around(&mut reading, true)?;
        if formula == Formula::True {
            return Ok(Some(Solved { values, constraints: Vec::new() }));
        }
        Ok(self.system.project(&values, &formula, &self.budget)?)
    }

    /// The constraint on these unbound variables, numbered from 0, with all others eliminated.
    pub(crate) fn constraint_on(&mut self, variables: &[Word]) -> Outcome<Formula> {
        let mut reading = Reading::default();
        variables.iter().for_each(|variable| _ = reading.variable(*variable));
        let formula = self.constraints_around(&mut reading, true)?;
        if formula == Formula::True {
            return Ok(formula);
        }
        let hidden = formula.free_variables().into_iter().filter(|var| var.0 as usize >= variables.len()).collect();
        Ok(self.system.eliminate(&Formula::exists(hidden, formula), &self.budget)?)
    }

    /// The groups of the variables that have been read so far.
    fn constraints_around(&mut self, reading: &mut Reading, all: bool) -> Outcome<Formula> {
        let entries = self.group_of(&reading.slots, all);
        self.read_entries(&entries, reading)
    }

    fn group_of(&mut self, variables: &[Word], all: bool) -> Vec<u32> {
        let variables = variables.iter().map(|variable| self.heap.deref(*variable));
        let seeds: Vec<u32> =
            variables.filter(|word| word.is_variable() && word.is_constrained()).map(Word::payload).collect();
        if seeds.is_empty() { Vec::new() } else { self.group(&seeds, all, &mut Default::default()) }
    }

    /// Binds those of the variables that the linear store has fixed, as far as that is free. Says whether any are.
    pub(crate) fn bind_fixed(&mut self, variables: &[Word]) -> bool {
        variables.iter().filter(|variable| matches!(self.fixed_value(**variable), Ok(Some(_)))).count() > 0
    }

    /// Binds each variable among the terms, or with `inside` anywhere in them, that the constraints leave one value.
    pub(crate) fn settle(&mut self, terms: &[Word], inside: bool) -> Outcome {
        if terms.iter().all(|term| term.is_ground()) {
            return Ok(true);
        }
        let variables = if inside { self.heap.variables(terms) } else { terms.to_vec() };
        for variable in &variables {
            let determined = self.determine(*variable)?;
            if !self.conclude(determined)? {
                return Ok(false);
            }
        }
        if let [one, other] = variables[..] { self.identify(one, other) } else { Ok(true) }
    }

    /// Makes two variables one if the linear store leaves them no choice, so that `==` sees it.
    fn identify(&mut self, one: Word, other: Word) -> Outcome {
        let [one, other] = [one, other].map(|word| self.heap.deref(word));
        if one == other || ![one, other].iter().all(|word| word.is_variable() && self.is_numeric(*word)) {
            return Ok(true);
        }
        let mut difference = LinearExpr::variable(one.payload());
        difference.add_term(other.payload(), &(-1).into());
        let equal = self.store.linear.fixed_value(&difference, &self.budget)?.is_some_and(|value| value.is_zero());
        Ok(!equal || self.unify(one, other)?)
    }

    pub(super) fn determine(&mut self, variable: Word) -> Outcome {
        let variable = self.heap.deref(variable);
        if !variable.is_variable() || !variable.is_constrained() {
            return Ok(true);
        }
        if let Some(value) = self.fixed_value(variable)? {
            let value = self.heap.rational(&value);
            return self.unify_terms(variable, value);
        }
        let entries = if self.store.hard > 0 { self.group_of(&[variable], false) } else { Vec::new() };
        if !self.has_hard(&entries) {
            return Ok(true);
        }
        let mut reading = Reading::default();
        let var = reading.variable(variable);
        let formula = self.read_entries(&entries, &mut reading)?;
        match self.system.project(&[var.into()], &formula, &self.budget)? {
            Some(solved) if matches!(solved.values[0], Term::Var(_)) => Ok(true),
            Some(solved) => {
                let value = self.heap.build(&solved.values[0], &mut Vec::new());
                self.unify_terms(variable, value)
            }
            None => Ok(false),
        }
    }

    /// Whether the constraints imply the formula.
    pub(crate) fn entails(&mut self, formula: &Formula, words: &[Word], braces: bool) -> Outcome {
        for part in formula.conjuncts() {
            let denial = part.clone().negated();
            let deniable = self.tentatively(|machine| {
                machine.relax_universals();
                machine.post_formula(&denial, words.to_vec(), braces)
            })?;
            if deniable {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The greatest lower bound of a number or, as in braces, of an expression; with `upper` the least upper one.
    pub(crate) fn bound(&mut self, objective: Word, upper: bool) -> Outcome<Option<Real>> {
        let term = if upper {
            Term::apply(Function::Negate, [Var(0).into()])
        } else {
            Term::apply(Function::Add, [Var(0).into(), Term::integer(0)])
        };
        let infimum = self.tentatively(|machine| {
            machine.relax_universals();
            let mut slots = Slots { words: vec![objective], braces: true, solved: false };
            if machine.store.hard == 0
                && let Some(linear) = machine.linear_form(&term, &slots)?
            {
                return Ok(machine.store.linear.infimum(&linear, &machine.budget)?.map(Real::from));
            }
            let Some(value) = machine.value(&term, &mut slots)? else { return Ok(None) };
            if !machine.conclude(true)? {
                return Ok(None);
            }
            let mut reading = Reading::default();
            let objective = reading.term(&machine.heap, value, &machine.budget)?;
            let formula = machine.constraints_around(&mut reading, false)?;
            Ok(machine.system.infimum(&objective, &formula, &machine.budget)?)
        })?;
        Ok(infimum.map(|infimum| if upper { infimum.neg() } else { infimum }))
    }
}
