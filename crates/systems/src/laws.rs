//! A test kit that checks the laws of any [`ConstraintSystem`] on random formulas.
//!
//! The author of a system says what its atoms and values look like. The kit builds formulas from them, with every
//! connective and quantifier, and checks what section 3 of the paper asks of entailment and what the engine asks of
//! each method. It is deterministic, so a failure can be repeated.
//!
//! ```
//! use harrop_logic::{Formula, Term};
//! use harrop_systems::laws::{self, Dice, Vocabulary};
//!
//! struct Equations;
//!
//! impl Vocabulary for Equations {
//!     fn atom(&self, dice: &mut Dice, variables: &[Term]) -> Formula {
//!         Formula::Equal(dice.pick(variables), Term::tree("s", [dice.pick(variables)]))
//!     }
//!
//!     fn value(&self, dice: &mut Dice) -> Term {
//!         (0..dice.below(3)).fold(Term::atom("zero"), |term, _| Term::tree("s", [term]))
//!     }
//! }
//!
//! laws::check(&harrop_systems::Rh, &Equations, 0..20)?;
//! # Ok::<(), laws::Violation>(())
//! ```

use std::fmt;
use std::ops::Range;

use harrop_algebra::{Budget, Stop};
use harrop_logic::{ConstraintSystem, Formula, SolveError, Term, Var, Witness, reify_formula};
use harrop_syntax::{Dialect, Operators, WriteOptions, write};

/// The free variables of a random formula are numbered below this.
const FREE: u32 = 3;

/// What the formulas of a system are made of.
pub trait Vocabulary {
    /// An atomic constraint over some of the `variables`.
    fn atom(&self, dice: &mut Dice, variables: &[Term]) -> Formula;

    /// A value: a term without variables or functions.
    fn value(&self, dice: &mut Dice) -> Term;
}

/// Checks every law once for each seed, and returns the first that is broken.
pub fn check(system: &dyn ConstraintSystem, vocabulary: &dyn Vocabulary, seeds: Range<u64>) -> Result<(), Violation> {
    for seed in seeds {
        let mut dice = Dice::new(seed);
        let formula = dice.formula(vocabulary, FREE, 3);
        let other = dice.formula(vocabulary, FREE, 1);
        let values = (0..FREE).map(|_| vocabulary.value(&mut dice)).collect();
        let trial = Trial { system, formula, other, values, budget: Budget::unlimited() };
        if let Err(Broken(law)) = trial.run() {
            let operators = Operators::new(Dialect::Harrop);
            let options = WriteOptions { spacing: true, ..WriteOptions::new(Dialect::Harrop, &operators) };
            return Err(Violation { law, seed, formula: write(&reify_formula(&trial.formula), &options) });
        }
    }
    Ok(())
}

/// A law that a system breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// What should have held, or the error that the system gave.
    pub law: String,
    /// The seed that shows it.
    pub seed: u64,
    /// The formula of that seed.
    pub formula: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "seed {} breaks the law that {}, with {}", self.seed, self.law, self.formula)
    }
}

impl std::error::Error for Violation {}

/// A seeded source of random choices (SplitMix64).
#[derive(Clone, Debug)]
pub struct Dice(u64);

impl Dice {
    /// The same seed gives the same choices.
    pub fn new(seed: u64) -> Dice {
        Dice(seed)
    }

    /// A number from 0 up to the positive `limit`, without it.
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    /// One of the items, of which there must be some.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// A formula whose free variables are numbered below `variables`, with connectives nested up to `depth` deep.
    pub fn formula(&mut self, vocabulary: &dyn Vocabulary, variables: u32, depth: u32) -> Formula {
        let parts = |dice: &mut Dice, variables| {
            (0..2 + dice.below(2)).map(|_| dice.formula(vocabulary, variables, depth - 1)).collect::<Vec<_>>()
        };
        let formula = match if depth == 0 { 0 } else { self.below(6) } {
            0 | 1 => {
                // The innermost variable is listed twice, so that most quantifiers bind something.
                let terms: Vec<Term> = (0..variables).chain(variables.checked_sub(1)).map(|n| Var(n).into()).collect();
                vocabulary.atom(self, &terms)
            }
            2 => Formula::and(parts(self, variables)),
            3 => Formula::or(parts(self, variables)),
            4 => Formula::exists(vec![Var(variables)], Formula::and(parts(self, variables + 1))),
            _ => Formula::forall(vec![Var(variables)], Formula::or(parts(self, variables + 1))),
        };
        if self.below(3) == 0 { formula.negated() } else { formula }
    }
}

struct Broken(String);

impl From<SolveError> for Broken {
    fn from(error: SolveError) -> Broken {
        Broken(format!("every formula is decided ({error})"))
    }
}

fn require(holds: bool, law: &str) -> Result<(), Broken> {
    if holds { Ok(()) } else { Err(Broken(law.into())) }
}

struct Trial<'s> {
    system: &'s dyn ConstraintSystem,
    formula: Formula,
    other: Formula,
    /// One for each free variable.
    values: Vec<Term>,
    budget: Budget,
}

impl Trial<'_> {
    fn run(&self) -> Result<(), Broken> {
        self.equality()?;
        self.entailment()?;
        self.solutions()?;
        self.elimination()?;
        self.projection()?;
        self.cancelling()
    }

    fn satisfiable(&self, formula: &Formula) -> Result<bool, Broken> {
        Ok(self.system.solve(formula, &Witness::new(), &self.budget)?.is_some())
    }

    fn entails(&self, premise: &Formula, conclusion: &Formula) -> Result<bool, Broken> {
        Ok(self.system.entails(premise, conclusion, &self.budget)?)
    }

    fn equivalent(&self, a: &Formula, b: &Formula) -> Result<bool, Broken> {
        Ok(self.entails(a, b)? && self.entails(b, a)?)
    }

    /// The formula with the values in place of its free variables.
    fn at_values(&self, formula: &Formula) -> Formula {
        formula.instantiate(&mut { FREE }, &mut |var, _| self.values[var.0 as usize].clone())
    }

    fn equality(&self) -> Result<(), Broken> {
        require(self.satisfiable(&Formula::True)? && !self.satisfiable(&Formula::False)?, "only true is true")?;
        require(self.satisfiable(&Formula::Equal(Var(0).into(), Var(1).into()).negated())?, "there are two values")?;
        let (a, b) = (&self.values[0], &self.values[1]);
        let are_equal = self.satisfiable(&Formula::Equal(a.clone(), b.clone()))?;
        require(are_equal == (a == b), "constructors are distinct and injective")?;
        let equations = (0..).zip(&self.values).map(|(n, value)| Formula::Equal(Var(n).into(), value.clone()));
        let bound = self.satisfiable(&Formula::and(equations.chain([self.formula.clone()])))?;
        require(bound == self.satisfiable(&self.at_values(&self.formula))?, "equals may be put for equals")
    }

    fn entailment(&self) -> Result<(), Broken> {
        let (formula, other) = (&self.formula, &self.other);
        let both = Formula::and([formula.clone(), other.clone()]);
        require(self.entails(&both, formula)?, "a conjunction entails its parts")?;
        require(
            self.entails(formula, &Formula::or([other.clone(), formula.clone()]))?,
            "a case entails the disjunction",
        )?;
        let counterexample = self.satisfiable(&Formula::and([formula.clone(), other.clone().negated()]))?;
        require(self.entails(formula, other)? != counterexample, "entailment is the lack of a counterexample")?;
        let instance = self.at_values(formula);
        let holds = self.satisfiable(&instance)?;
        require(holds != self.satisfiable(&instance.clone().negated())?, "a closed formula is true or false")?;
        require(!holds || self.satisfiable(formula)?, "a formula with a true instance is satisfiable")?;
        let preserved = counterexample || self.entails(&instance, &self.at_values(other))?;
        require(preserved, "substitution preserves entailment")?;
        require(
            self.entails(formula, &Formula::exists(vec![Var(0)], formula.clone()))?,
            "a formula entails its projection",
        )?;
        require(self.entails(&Formula::forall(vec![Var(0)], formula.clone()), formula)?, "forall entails its body")
    }

    fn solutions(&self) -> Result<(), Broken> {
        let hint = (0..).map(Var).zip(self.values.iter().cloned()).collect();
        let solution = self.system.solve(&self.formula, &hint, &self.budget)?;
        require(solution.is_some() == self.satisfiable(&self.formula)?, "a hint does not change the verdict")?;
        for (var, value) in solution.into_iter().flat_map(|solution| solution.implied) {
            let is_plain = !value.has_function() && value.variables().all(|inner| inner != var && inner.0 < FREE);
            require(is_plain, "an implied equation is acyclic, and holds no function and no new variable")?;
            require(self.entails(&self.formula, &Formula::Equal(var.into(), value))?, "an implied equation follows")?;
        }
        Ok(())
    }

    fn elimination(&self) -> Result<(), Broken> {
        let (solved, free) = (self.system.eliminate(&self.formula, &self.budget)?, self.formula.free_variables());
        require(solved.free_variables().iter().all(|var| free.contains(var)), "elimination adds no free variable")?;
        let agree = self.satisfiable(&self.at_values(&solved))? == self.satisfiable(&self.at_values(&self.formula))?;
        require(agree && self.equivalent(&solved, &self.formula)?, "elimination gives an equivalent formula")?;
        let together =
            self.system.eliminate(&Formula::exists(vec![Var(1), Var(2)], self.formula.clone()), &self.budget)?;
        let inner = self.system.eliminate(&Formula::exists(vec![Var(2)], self.formula.clone()), &self.budget)?;
        require(
            self.equivalent(&together, &Formula::exists(vec![Var(1)], inner))?,
            "variables can be eliminated in turn",
        )
    }

    fn projection(&self) -> Result<(), Broken> {
        let visible: Vec<Term> = (1..FREE).map(|number| Var(number).into()).collect();
        let solved = self.system.project(&visible, &self.formula, &self.budget)?;
        require(
            solved.is_some() == self.satisfiable(&self.formula)?,
            "just the satisfiable formulas have a projection",
        )?;
        let Some(solved) = solved else { return Ok(()) };
        let kept: Vec<Var> = solved.values.iter().flat_map(Term::variables).collect();
        let equations = visible.iter().cloned().zip(solved.values.iter().cloned()).map(|(a, b)| Formula::Equal(a, b));
        let whole = Formula::and(equations.chain(solved.constraints.iter().cloned()));
        require(
            !kept.contains(&Var(0)) && solved.values.len() == visible.len(),
            "a projection has just the given terms",
        )?;
        let mut parts = whole.free_variables();
        parts.retain(|var| !(1..FREE).contains(&var.0));
        let projection = Formula::exists(vec![Var(0)], self.formula.clone());
        require(self.equivalent(&Formula::exists(parts, whole), &projection)?, "a projection is exact")
    }

    fn cancelling(&self) -> Result<(), Broken> {
        let cancelled = Budget::unlimited();
        cancelled.cancel();
        let is_honest = match self.system.solve(&self.formula, &Witness::new(), &cancelled) {
            Ok(solution) => solution.is_some() == self.satisfiable(&self.formula)?,
            Err(error) => error == SolveError::Stopped(Stop::Cancelled),
        };
        require(is_honest, "a stopped solver says so, and does not guess")
    }
}
