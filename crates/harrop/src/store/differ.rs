//! Disequations between trees.
//!
//! Two terms differ unless all the bindings that would unify them hold. If one of those involves a variable that is free
//! to be any tree, the disequation can be met whatever else is true, as there are infinitely many constructors. It then
//! only waits for its variables to change. Otherwise it is about numbers or hard constraints, and goes to their layer.

use harrop_algebra::{Rational, Relation};
use harrop_logic::{Formula, Var};
use harrop_reals::linear::LinearExpr;
use smallvec::SmallVec;

use super::log::{Entry, Waiting};
use super::post::Slots;
use crate::fault::Outcome;
use crate::machine::{Check, Machine};
use crate::term::{Reading, Word};

/// What it would take for two terms to be equal.
enum Unifier {
    Impossible,
    /// An infinite tree.
    Cyclic,
    Bindings(SmallVec<[(Word, Word); 2]>),
}

impl Machine {
    /// `Left \= Right`.
    pub(crate) fn differ(&mut self, left: Word, right: Word) -> Outcome {
        if !left.is_pointer() && !right.is_pointer() {
            return Ok(left != right);
        }
        let posted = self.post_difference(left, right, Vec::new())?;
        self.conclude(posted)
    }

    /// Posts that the terms differ for all values of the `locals`, which nothing else refers to.
    pub(super) fn post_difference(&mut self, left: Word, right: Word, locals: Vec<Word>) -> Outcome {
        let bindings = match self.unifier(left, right, &locals)? {
            Unifier::Impossible => return Ok(true),
            Unifier::Bindings(bindings) if bindings.is_empty() => return Ok(false),
            Unifier::Bindings(bindings) => bindings,
            Unifier::Cyclic => SmallVec::new(),
        };
        let is_free = |word: Word| {
            let known = || word.is_constrained().then(|| &self.store.variables[word.payload() as usize]);
            word.is_variable() && known().is_none_or(|variable| !variable.numeric && !variable.entangled)
        };
        if self.signature.open_constructors
            && bindings.iter().any(|(variable, value)| is_free(*variable) || is_free(*value))
        {
            let terms: SmallVec<[Word; 4]> =
                bindings.iter().flat_map(|(variable, value)| [*variable, *value]).collect();
            // A local may stand for another variable, so with locals the bindings do not show all that matters.
            let variables =
                if locals.is_empty() { self.heap.variables(&terms) } else { self.heap.variables(&[left, right]) };
            let mut watched = SmallVec::new();
            for variable in variables.into_iter().filter(|variable| !is_among(*variable, &locals)) {
                watched.push(self.constrained_variable(variable, false)?);
            }
            return self.log(Entry::Waiting(Box::new(Waiting::Differ { left, right, locals }), watched));
        }
        if let [(variable, value)] = bindings[..]
            && self.is_numeric(variable)
        {
            let mut difference = LinearExpr::variable(variable.payload());
            if let Some(value) = self.heap.as_rational(value) {
                difference.constant = -value;
                return self.post_linear(difference, Relation::Ne);
            } else if value.is_variable() && self.is_numeric(value) {
                difference.add_term(value.payload(), &Rational::from(-1));
                return self.post_linear(difference, Relation::Ne);
            }
        }
        let mut reading = Reading::default();
        let formula = self.read_difference(left, right, &locals, &mut reading)?;
        self.post_hard(&formula, &mut Slots::plain(reading.slots))
    }

    pub(super) fn read_difference(
        &self,
        left: Word,
        right: Word,
        locals: &[Word],
        reading: &mut Reading,
    ) -> Outcome<Formula> {
        let locals: Vec<Var> = locals.iter().map(|local| reading.variable(*local)).collect();
        let equation = Formula::Equal(
            reading.term(&self.heap, left, &self.budget)?,
            reading.term(&self.heap, right, &self.budget)?,
        );
        locals.iter().for_each(|local| reading.slots[local.0 as usize] = Word::NONE);
        Ok(Formula::exists(locals, equation).negated())
    }

    /// Unifies the terms with no regard to scopes or constraints other than sorts, and undoes it.
    fn unifier(&mut self, left: Word, right: Word, locals: &[Word]) -> Outcome<Unifier> {
        let (trail, boundary) = (self.heap.trail.len() as u32, std::mem::replace(&mut self.heap.boundary, u32::MAX));
        let (mut bindings, mut cyclic) = (SmallVec::new(), false);
        let unified = self.each_difference(left, right, |machine, one, other| {
            let rank = |word: Word| (!is_among(word, locals), machine.is_numeric(word));
            let (variable, value) =
                if other.is_variable() && rank(other) < rank(one) { (other, one) } else { (one, other) };
            if machine.is_numeric(variable) && !value.is_variable() && !value.is_exact_number() {
                return Ok(false);
            }
            if value.is_compound() && !value.is_ground() && machine.check(variable, value, u32::MAX) == Check::Occurs {
                cyclic = machine.signature.cyclic_trees;
                return Ok(false);
            }
            machine.heap.set(variable.address(), value);
            bindings.extend((!is_among(variable, locals)).then_some((variable, value)));
            Ok(true)
        });
        self.heap.undo(trail);
        self.heap.boundary = boundary;
        Ok(match unified? {
            true => Unifier::Bindings(bindings),
            false if cyclic => Unifier::Cyclic,
            false => Unifier::Impossible,
        })
    }
}

fn is_among(variable: Word, locals: &[Word]) -> bool {
    locals.iter().any(|local| local.address() == variable.address())
}
