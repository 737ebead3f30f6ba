//! An answer to a query: bindings and constraints, with a name for every variable left in them.

mod decimals;
mod naming;
mod wording;

use harrop_syntax::{Dialect, Name, Operators};

use crate::{Formula, Solved, Term, Var};
use wording::Wording;

/// What one proof says about the variables of a query.
///
/// The variables in its terms and constraints are numbered from 0, and [`Answer::variables`] names them.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    names: Vec<Name>,
    values: Vec<Term>,
    constraints: Vec<Formula>,
    variables: Vec<Name>,
}

impl Answer {
    /// The answer in which the query's variables `names` have the values `solved.values`, one for each.
    pub fn new(names: &[Name], solved: Solved) -> Answer {
        debug_assert_eq!(names.len(), solved.values.len());
        let (Solved { values, constraints }, variables) = naming::name_variables(names, solved);
        Answer { names: names.to_vec(), values, constraints, variables }
    }

    /// The variables of the query, in its order.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The value of each variable of the query. That of an unbound one is the variable itself.
    pub fn values(&self) -> &[Term] {
        &self.values
    }

    /// The value of the query's variable with this name, if it has such a variable.
    pub fn value(&self, name: &str) -> Option<&Term> {
        self.names.iter().position(|own| **own == *name).map(|index| &self.values[index])
    }

    /// The variables of the query that equal something other than themselves, with their values.
    pub fn bindings(&self) -> impl Iterator<Item = (&Name, &Term)> {
        let is_bound = |(name, value): &(&Name, &Term)| !matches!(value, Term::Var(var) if self.name(*var) == *name);
        self.names.iter().zip(&self.values).filter(is_bound)
    }

    /// What has to hold besides the bindings.
    pub fn constraints(&self) -> &[Formula] {
        &self.constraints
    }

    /// The name of each variable by its number: that of a query variable, or `_A`, `_B` and so on, or `_` for one
    /// that is local to a negation and occurs once.
    pub fn variables(&self) -> &[Name] {
        &self.variables
    }

    /// The name of a variable of this answer.
    pub fn name(&self, var: Var) -> &Name {
        &self.variables[var.0 as usize]
    }

    /// The answer on one line, as a goal that reads back as exactly this answer.
    pub fn text(&self, dialect: Dialect, operators: &Operators) -> String {
        let mut wording = Wording::new(self, dialect, operators);
        wording.bindings();
        wording.constraints();
        wording.finish()
    }

    /// The constraints alone, as a goal: `true` if there are none.
    pub fn constraint_text(&self, dialect: Dialect, operators: &Operators) -> String {
        let mut wording = Wording::new(self, dialect, operators);
        wording.constraints();
        wording.finish()
    }

    /// A term over the variables of this answer, written as the right side of a binding is.
    pub fn term_text(&self, term: &Term, dialect: Dialect, operators: &Operators) -> String {
        Wording::new(self, dialect, operators).operand(term)
    }

    /// Each irrational number and long fraction with its decimal value, such as `sqrt(2) = 1.414214...`.
    pub fn decimals(&self, dialect: Dialect) -> Vec<String> {
        decimals::decimals(self, dialect)
    }
}
