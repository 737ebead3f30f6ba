//! The boundary between the language and a constraint system: section 3 of the paper.

use harrop_algebra::{Budget, Real, Stop};

use crate::{Formula, Term, Var};

/// A constraint system: a language of constraints, and a decision procedure for entailment between them.
///
/// The constraints are all first-order [`Formula`]s over equations and the system's own relations and functions. The
/// engine unifies constructors itself and hands over the rest, in groups that share variables. So it relies on two laws:
/// there are at least two values, and distinct constructors give distinct values and are injective.
///
/// A method never guesses. Where it cannot finish within the budget it returns [`SolveError::Stopped`].
pub trait ConstraintSystem: Send + Sync {
    /// The name that `:- system(Name).` selects it by.
    fn name(&self) -> &str;

    /// Which of the engine's own notions the system has.
    fn signature(&self) -> Signature;

    /// Whether a goal with this name and arity is a constraint, to be read as [`Formula::Other`].
    fn is_relation(&self, _name: &str, _arity: usize) -> bool {
        false
    }

    /// Whether a term with this name and arity is interpreted, to be read as [`Function::Other`](crate::Function::Other).
    fn is_function(&self, _name: &str, _arity: usize) -> bool {
        false
    }

    /// Decides whether some values of the free variables satisfy `formula`.
    ///
    /// `hint` holds values that satisfied a similar formula before, and is worth trying first.
    fn solve(&self, formula: &Formula, hint: &Witness, budget: &Budget) -> Result<Option<Solution>, SolveError>;

    /// An equivalent formula in the system's solved form, with no new free variables.
    ///
    /// Quantifiers are gone, but for those that only name parts of trees. The engine calls this whenever it leaves a
    /// scope and whenever a binding changes a constraint, so it should be quick where there is little to do.
    fn eliminate(&self, formula: &Formula, budget: &Budget) -> Result<Formula, SolveError>;

    /// What `formula` says about the terms `values`, in the shortest form, or `None` if it is unsatisfiable.
    ///
    /// Variables that occur in no value are existentially quantified. See [`Solved`].
    fn project(&self, values: &[Term], formula: &Formula, budget: &Budget) -> Result<Option<Solved>, SolveError> {
        let visible: rustc_hash::FxHashSet<Var> = values.iter().flat_map(Term::variables).collect();
        let hidden = formula.free_variables().into_iter().filter(|var| !visible.contains(var)).collect();
        let solved = self.eliminate(&Formula::exists(hidden, formula.clone()), budget)?;
        let satisfiable = self.solve(&solved, &Witness::new(), budget)?.is_some();
        Ok(satisfiable.then(|| Solved { values: values.to_vec(), constraints: solved.conjuncts().to_vec() }))
    }

    /// The paper's entailment: whether all values that satisfy `premise` satisfy `conclusion`.
    fn entails(&self, premise: &Formula, conclusion: &Formula, budget: &Budget) -> Result<bool, SolveError> {
        let counterexample = Formula::and([premise.clone(), conclusion.clone().negated()]);
        Ok(self.solve(&counterexample, &Witness::new(), budget)?.is_none())
    }

    /// The greatest lower bound of the number `objective` where the satisfiable `formula` holds, if there is one.
    fn infimum(&self, _objective: &Term, _formula: &Formula, _budget: &Budget) -> Result<Option<Real>, SolveError> {
        Err(SolveError::Invalid(format!("the constraint system {} has no order to take bounds in", self.name())))
    }
}

/// Which of the engine's own notions a constraint system has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    /// Arithmetic and comparisons have their meaning over the reals, so the engine may solve linear ones itself.
    pub arithmetic: bool,
    /// There are infinitely many constructors, so the engine may decide disequations between trees one by one.
    pub open_constructors: bool,
    /// Trees may be infinite, so an equation such as `X = f(X)` goes to the system instead of failing.
    pub cyclic_trees: bool,
    /// `label{feature: Value}` is a term.
    pub records: bool,
}

/// Values for some variables.
pub type Witness = std::collections::BTreeMap<Var, Term>;

/// What a system learned from a satisfiable formula. Both parts may be left empty.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// Equations that follow from the formula and were cheap to see, between its free variables and terms over them
    /// that hold no function. Together they are acyclic. The engine binds them.
    pub implied: Vec<(Var, Term)>,
    /// The hint for the next call.
    pub witness: Witness,
}

/// A projected constraint: the given terms equal `values`, and `constraints` hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Solved {
    /// The given terms, with each variable replaced whose value, constructor or equality to an earlier variable follows.
    /// They hold no function, and may hold new variables.
    pub values: Vec<Term>,
    /// Constraints on the variables of `values`, none of which follows from the others.
    pub constraints: Vec<Formula>,
}

/// Why a constraint system gave no verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    /// Time or memory ran out, or the query was cancelled.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The formula is outside the system's language, as with an exponent that is no known integer.
    #[error("{0}")]
    Invalid(String),
}
