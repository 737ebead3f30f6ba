//! From the choices of a search to a proof in UC: the paper's soundness theorem, carried out.
//!
//! The choices fix the rule of every step (`replay`). What remains is the constraint of each `∃R` (`witnesses`).

mod replay;
mod vacuous;
mod witnesses;

use harrop_algebra::Budget;
use harrop_logic::{Answer, ConstraintSystem, Formula, Term, Var};
use harrop_syntax::Name;
use rustc_hash::FxHashMap;

use crate::proof::{Calculus, Definition, Hypothesis, Proof, ProofError, Question, Rule};
pub(crate) use replay::{Replay, replay};

/// One branch of a search, from its query to an answer or to where it failed.
#[derive(Clone, Debug)]
pub struct Record {
    /// The query.
    pub question: Question,
    /// The clauses that `choices` and `predicates` refer to.
    pub clauses: Vec<Definition>,
    /// The predicates that the branch could call, by name and arity, without those that are outside the logic.
    /// Only a vacuous answer and a failure need them.
    pub predicates: FxHashMap<(Name, usize), Listing>,
    /// What the search chose, with goals taken from left to right.
    pub choices: Vec<Choice>,
}

/// The clauses of a predicate.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// Their indexes in [`Record::clauses`].
    pub clauses: Vec<usize>,
    /// Whether further facts were left out.
    pub partial: bool,
    /// Whether a call may be taken on trust where the clauses do not serve.
    pub trusted: bool,
}

/// How a search went on from a goal that is no constraint, conjunction, quantifier or cut.
#[derive(Clone, Debug)]
pub enum Choice {
    /// A call was proved by the clause with this index.
    Clause(usize),
    /// A call was proved by the clause at this position of the assumption with this label.
    Assumed(usize, usize),
    /// `D => G` was entered. The label tells its clauses from all others on the branch.
    Assumption(usize),
    /// A disjunction was proved by this side.
    Side(usize),
    /// `C => G` has an ordinary answer; or braces of the Prolog dialect held no expression or float as a value.
    Entered,
    /// `C => G` has its vacuous answer.
    Vacuous,
    /// A goal outside the logic succeeded.
    Observed(Observation),
}

/// What was known of the variables of a goal when it had succeeded.
#[derive(Clone, Debug)]
pub struct Observation {
    /// Each variable as its clause numbers it, with the label of the assumption that holds it unless the goal does.
    pub variables: Vec<(Option<usize>, Var)>,
    /// Their values, over variables of the observation's own.
    pub values: Vec<Term>,
    /// What holds of those.
    pub constraint: Formula,
}

/// The UC proof of an answer, from the record of the branch that found it.
pub fn prove(
    record: &Record,
    answer: &Answer,
    system: &dyn ConstraintSystem,
    budget: &Budget,
) -> Result<Proof, ProofError> {
    let (answer, names) = answer_constraint(answer);
    let mut replay = replay(record, &answer, &names, budget)?;
    if replay.open.is_some() {
        return Err(ProofError::Unsupported("the record ends before its proof does".into()));
    }
    witnesses::choose(&mut replay, system, budget)?;
    let Replay { mut steps, derivation, .. } = replay;
    let (mut clauses, mut numbers) = (Vec::new(), FxHashMap::default());
    for step in &mut steps {
        if let Rule::Clause(Hypothesis::Given(index)) = &mut step.rule {
            *index = *numbers.entry(*index).or_insert_with(|| {
                clauses.push(record.clauses[*index].clone());
                clauses.len() - 1
            });
        }
    }
    let (question, variables) = (record.question.clone(), derivation.renamings.names);
    Ok(Proof { calculus: Calculus::Uc, system: system.name().into(), clauses, question, answer, variables, steps })
}

/// An answer as one formula in which the query's variables come first, and the names of its variables.
fn answer_constraint(answer: &Answer) -> (Formula, Vec<Name>) {
    let mut names = answer.names().to_vec();
    let own: FxHashMap<&Name, u32> = answer.names().iter().zip(0..).collect();
    let mut number = |name: &Name| {
        own.get(name).copied().unwrap_or_else(|| {
            names.push(name.clone());
            names.len() as u32 - 1
        })
    };
    let numbers: Vec<Var> = answer.variables().iter().map(|name| Var(number(name))).collect();
    let value = |term: &Term| term.substitute(&mut |var| Some(numbers[var.0 as usize].into()));
    let equations = (0..).map(|at| Term::Var(Var(at))).zip(answer.values().iter().map(value));
    let mut parts: Vec<_> =
        equations.filter(|(var, value)| var != value).map(|(var, value)| Formula::Equal(var, value)).collect();
    for constraint in answer.constraints() {
        let mut fresh = names.len() as u32;
        parts.push(constraint.instantiate(&mut fresh, &mut |var, _| numbers[var.0 as usize].into()));
        names.resize(fresh as usize, "_".into());
    }
    (Formula::and(parts), names)
}
