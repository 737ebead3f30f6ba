//! Following a record from the query: which rule proves each goal.

use harrop_algebra::Budget;
use harrop_logic::{Formula, Goal, Term, Var};
use harrop_syntax::Name;
use rustc_hash::FxHashMap;

use super::vacuous::{Move, plan};
use super::{Choice, Observation, Record};
use crate::derivation::{Claim, Derivation, Frame, Sequent};
use crate::normal::{braced, is_constraint};
use crate::proof::{Calculus, Hypothesis, Outcome, ProofError, Rule, Step, Witness};

/// The steps that a record stands for, each `∃R` with the constraint `true`. Steps and lines have the same numbers.
pub(crate) struct Replay<'p> {
    pub(crate) derivation: Derivation<'p>,
    pub(crate) steps: Vec<Step>,
    /// The first goal for which the record has no choice left.
    pub(crate) open: Option<Sequent<'p>>,
    /// The step that took the last choice.
    pub(crate) last_chosen: usize,
    record: &'p Record,
    choices: std::slice::Iter<'p, Choice>,
    /// What is left to do under a refuted assumption, last first.
    planned: Vec<Move<'p>>,
    /// The step and the frame of each assumption, by its label.
    assumptions: FxHashMap<usize, (usize, Frame)>,
    budget: &'p Budget,
}

pub(crate) fn replay<'p>(
    record: &'p Record,
    answer: &Formula,
    names: &[Name],
    budget: &'p Budget,
) -> Outcome<Replay<'p>> {
    let derivation = Derivation::new(&record.clauses, &record.question, answer, names, budget)?;
    let mut pending = vec![derivation.conclusion];
    let (steps, planned, assumptions) = Default::default();
    let choices = record.choices.iter();
    let mut replay =
        Replay { derivation, steps, open: None, last_chosen: 0, record, choices, planned, assumptions, budget };
    while let Some(sequent) = pending.pop() {
        let Some(rule) = replay.rule(sequent)? else {
            replay.open = Some(sequent);
            break;
        };
        let number = replay.steps.len();
        pending.extend(replay.derivation.apply(number, sequent, &rule, usize::MAX, Calculus::Uc)?.into_iter().rev());
        replay.steps.push(Step { rule, premises: Vec::new() });
        if let Some(parent) = sequent.parent {
            replay.steps[parent].premises.push(number);
        }
    }
    Ok(replay)
}

impl<'p> Replay<'p> {
    /// A branch that has no answer, or whose answer does not matter.
    pub(crate) fn without_answer(record: &'p Record, budget: &'p Budget) -> Outcome<Replay<'p>> {
        let question = &record.question;
        let names: Vec<Name> = question.free.iter().map(|var| question.names[var.0 as usize].clone()).collect();
        replay(record, &Formula::True, &names, budget)
    }

    fn rule(&mut self, sequent: Sequent<'p>) -> Outcome<Option<Rule>> {
        let renamings = &mut self.derivation.renamings;
        let exists = |variables| Rule::Exists(Witness { variables, constraint: Formula::True });
        Ok(Some(match sequent.claim {
            Claim::Match(_) => Rule::Constraint,
            Claim::Instance(used) | Claim::Opened(used) if is_constraint(&used.clause.body) => Rule::Constraint,
            Claim::Instance(used) => exists(renamings.fresh_for(used.frame, used.clause.variables.iter().copied())),
            Claim::Goal(goal, _) if is_constraint(goal) => Rule::Constraint,
            Claim::Opened(_) | Claim::Goal(Goal::And(_), _) => Rule::And,
            Claim::Goal(Goal::Exists(binders, _), frame) => {
                exists(renamings.fresh_for(frame, binders.iter().map(|binder| binder.var)))
            }
            Claim::Goal(Goal::Forall(binders, ..), frame) => {
                Rule::Forall(renamings.fresh_for(frame, binders.iter().map(|binder| binder.var)))
            }
            Claim::Goal(Goal::Cut(_), _) => Rule::Trusted(Formula::True),
            Claim::Goal(goal, frame) => match self.planned.pop() {
                Some(planned) => self.planned_rule(planned, sequent)?,
                None => {
                    let Some(choice) = self.choices.next() else { return Ok(None) };
                    self.last_chosen = self.steps.len();
                    self.chosen_rule(choice, goal, frame, sequent.context)?
                }
            },
        }))
    }

    fn chosen_rule(&mut self, choice: &Choice, goal: &'p Goal, frame: Frame, context: usize) -> Outcome<Rule> {
        Ok(match (choice, goal) {
            (Choice::Clause(index), _) => Rule::Clause(Hypothesis::Given(*index)),
            (Choice::Assumed(label, position), _) => {
                let (step, _) = *self.assumptions.get(label).ok_or_else(misfit)?;
                Rule::Clause(Hypothesis::Added { step, position: *position })
            }
            (Choice::Assumption(label), _) => {
                self.assumptions.insert(*label, (self.steps.len(), frame));
                Rule::Assume
            }
            (Choice::Side(side), _) => Rule::Or(*side),
            (Choice::Entered, _) if braced(goal).is_some() => Rule::Constraint,
            (Choice::Entered, _) => Rule::Suppose { vacuous: false },
            (Choice::Vacuous, Goal::Suppose(_, _, inner)) => {
                let in_force = self.derivation.added(context).filter_map(|(_, held)| Some(held.clause()?.0));
                self.planned = plan(inner, in_force.collect(), self.record, self.budget)?.ok_or_else(misfit)?;
                self.planned.reverse();
                Rule::Suppose { vacuous: true }
            }
            (Choice::Vacuous, _) => return Err(misfit()),
            (Choice::Observed(observation), _) => Rule::Trusted(self.condition(observation, frame).ok_or_else(misfit)?),
        })
    }

    fn planned_rule(&self, planned: Move, sequent: Sequent) -> Outcome<Rule> {
        Ok(match planned {
            Move::Rule(rule) => rule,
            Move::Assumed(wanted) => {
                let mut added = self.derivation.added(sequent.context);
                let found =
                    added.find(|(_, held)| held.clause().is_some_and(|(clause, _)| std::ptr::eq(clause, wanted)));
                Rule::Clause(found.ok_or_else(misfit)?.0)
            }
        })
    }

    /// An observation as a constraint on the variables of the proof.
    fn condition(&mut self, observation: &Observation, own: Frame) -> Option<Formula> {
        let Observation { variables, values, constraint } = observation;
        let limit =
            values.iter().flat_map(Term::variables).map(|var| var.0 + 1).fold(constraint.variable_limit(), u32::max);
        let (mut renamed, mut parts) = (FxHashMap::default(), Vec::new());
        for (((label, var), value), stand_in) in variables.iter().zip(values).zip((limit..).map(Var)) {
            let frame = label.map_or(Some(own), |label| Some(self.assumptions.get(&label)?.1))?;
            let var = self.derivation.renamings.get(frame, *var)?;
            match value {
                Term::Var(alias) if !renamed.contains_key(alias) => _ = renamed.insert(*alias, var),
                _ => {
                    renamed.insert(stand_in, var);
                    parts.push(Formula::Equal(stand_in.into(), value.clone()));
                }
            }
        }
        let body = Formula::and(parts.into_iter().chain([constraint.clone()]));
        let hidden = body.free_variables().into_iter().filter(|var| !renamed.contains_key(var)).collect();
        self.derivation
            .renamings
            .foreign_formula(&Formula::exists(hidden, body), Some(&[]), &|var| renamed.get(&var).copied())
    }
}

fn misfit() -> ProofError {
    ProofError::Unsupported("the record does not fit the program".into())
}
