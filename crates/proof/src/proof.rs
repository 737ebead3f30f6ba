//! A proof as data: its conclusion, and the rule of each step. The other sequents follow from those.

use harrop_algebra::Stop;
use harrop_logic::{Clause, Formula, Goal, SolveError, Var};
use harrop_syntax::{Dialect, Name};

/// A proof of `Δ; answer ⊢ question`, where `Δ` is `clauses`.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    /// The calculus that its rules belong to.
    pub calculus: Calculus,
    /// The name of the constraint system.
    pub system: Name,
    /// The clauses that it uses and does not assume.
    pub clauses: Vec<Definition>,
    /// What is proved.
    pub question: Question,
    /// The answer constraint.
    pub answer: Formula,
    /// The names, by number, of the variables of the answer and of the steps. They need not differ.
    pub variables: Vec<Name>,
    /// The first step concludes the proof.
    pub steps: Vec<Step>,
}

/// The two calculi of the paper's section 4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Calculus {
    /// Uniform proofs, with backchaining.
    #[default]
    Uc,
    /// The intuitionistic sequent calculus, with left rules.
    Ic,
}

/// A closed clause in [normal form](crate::normal_clause), with variables of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// The clause.
    pub clause: Clause,
    /// The names of its variables by number, as far as they are known.
    pub names: Vec<Name>,
    /// Why it may be used.
    pub origin: Origin,
}

/// Where a clause comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The program's files.
    Program,
    /// The library.
    Library,
    /// The program added it while it ran.
    Asserted,
    /// It is what `call/N` means for goals of one shape: see [`called_clause`](crate::called_clause).
    Call(Dialect),
}

/// A goal in [normal form](crate::normal_goal), with variables of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    /// The goal.
    pub goal: Goal,
    /// Its free variables. They stand for the first variables of the proof, in this order.
    pub free: Vec<Var>,
    /// The names of its variables by number.
    pub names: Vec<Name>,
}

/// One use of a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The rule, with what it leaves to choose.
    pub rule: Rule,
    /// The steps that prove its premises, counted from 0.
    pub premises: Vec<usize>,
}

/// A rule. A run of one connective or quantifier takes one step.
#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    /// `C_R`: the goal is a constraint, and `Γ` entails it.
    Constraint,
    /// `∧R`, with a premise for each part.
    And,
    /// `∨R`, on the side with this index.
    Or(usize),
    /// `⇒R`.
    Assume,
    /// `⇒C_R`.
    Suppose {
        /// Whether the step also claims that `Γ` refutes the assumption.
        vacuous: bool,
    },
    /// `∃R`.
    Exists(Witness),
    /// `∀R`, with a new variable for each bound one.
    Forall(Vec<Var>),
    /// `Clause`, of UC only.
    Clause(Hypothesis),
    /// `Atom`, of IC only.
    Atom(Hypothesis),
    /// `∧L`, of IC only.
    AndLeft(Hypothesis),
    /// `⇒L`, of IC only. The first premise proves the body, and the second has the head as a hypothesis.
    ImpliesLeft(Hypothesis),
    /// `∀L`, of IC only.
    ForallLeft(Hypothesis, Witness),
    /// A goal outside the logic was seen to succeed where this constraint holds, and `Γ` entails the constraint.
    Trusted(Formula),
}

/// The new variables of `∃R` or `∀L`, and the constraint that picks their values.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// One for each bound variable. Any more name values that the constraint speaks of, which the paper allows by its
    /// lemma that a variable of `Γ` alone may be read as existentially quantified.
    pub variables: Vec<Var>,
    /// `Γ` has to entail that some values of the variables satisfy this.
    pub constraint: Formula,
}

/// A member of `Δ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hypothesis {
    /// The one of [`Proof::clauses`] with this index.
    Given(usize),
    /// One that a step nearer to the conclusion added.
    Added {
        /// That step.
        step: usize,
        /// Which of the clauses that it added.
        position: usize,
    },
}

/// Why a proof was not built, read or accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProofError {
    /// A step breaks its rule. It is counted from 0 here, and from 1 in all text.
    #[error("step {}: {reason}", step + 1)]
    Invalid {
        /// The step.
        step: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// The text is no saved proof.
    #[error("{0}")]
    Unreadable(String),
    /// The work cannot be done, for this reason.
    #[error("{0}")]
    Unsupported(String),
    /// Time or memory ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

pub(crate) type Outcome<T> = Result<T, ProofError>;

pub(crate) fn invalid<T>(step: usize, reason: impl Into<String>) -> Outcome<T> {
    Err(ProofError::Invalid { step, reason: reason.into() })
}

impl From<SolveError> for ProofError {
    fn from(error: SolveError) -> ProofError {
        match error {
            SolveError::Stopped(stop) => stop.into(),
            SolveError::Invalid(message) => ProofError::Unsupported(message),
        }
    }
}

impl Calculus {
    /// `UC` or `IC`.
    pub fn name(self) -> &'static str {
        match self {
            Calculus::Uc => "UC",
            Calculus::Ic => "IC",
        }
    }
}

impl Rule {
    /// The paper's name for the rule.
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Constraint => "CR",
            Rule::And => "∧R",
            Rule::Or(_) => "∨R",
            Rule::Assume => "⇒R",
            Rule::Suppose { .. } => "⇒CR",
            Rule::Exists(_) => "∃R",
            Rule::Forall(_) => "∀R",
            Rule::Clause(_) => "Clause",
            Rule::Atom(_) => "Atom",
            Rule::AndLeft(_) => "∧L",
            Rule::ImpliesLeft(_) => "⇒L",
            Rule::ForallLeft(..) => "∀L",
            Rule::Trusted(_) => "Trusted",
        }
    }

    /// The member of `Δ` that the rule works on.
    pub fn hypothesis(&self) -> Option<Hypothesis> {
        match self {
            Rule::Clause(used) | Rule::Atom(used) | Rule::AndLeft(used) | Rule::ImpliesLeft(used) => Some(*used),
            Rule::ForallLeft(used, _) => Some(*used),
            _ => None,
        }
    }

    pub(crate) fn belongs_to(&self, calculus: Calculus) -> bool {
        self.hypothesis().is_none() || matches!(self, Rule::Clause(_)) == (calculus == Calculus::Uc)
    }
}
