//! From UC to IC, as in the paper's proof that the two are equivalent (section 4.3).
//!
//! `Clause` over `∃R` over `∧R` becomes `∀L`, with the same constraint, over `⇒L`, whose second premise is `Atom`. Where
//! one `C_R` proves the whole premise of `Clause`, that constraint serves for `∀L`. It takes one pass.

use harrop_algebra::Budget;
use harrop_logic::{Formula, Goal};
use rustc_hash::FxHashMap;

use crate::derivation::{Claim, Derivation, Line};
use crate::proof::{Calculus, Hypothesis, Proof, ProofError, Rule, Step, Witness};

/// The proof of the same sequent in IC.
pub fn to_ic(proof: &Proof, budget: &Budget) -> Result<Proof, ProofError> {
    if proof.calculus == Calculus::Ic {
        return Ok(proof.clone());
    }
    let derivation = Derivation::of(proof, budget)?;
    let lines = derivation.lines.iter().map(|line| (line.step, line)).collect();
    let mut translation =
        Translation { proof, lines, steps: Vec::new(), assumed_by: FxHashMap::default(), pending: Vec::new() };
    translation.pending.push((Task::Translate(0), None));
    while let Some((task, parent)) = translation.pending.pop() {
        budget.check()?;
        match task {
            Task::Translate(step) => translation.translate(step, parent),
            Task::Axiom(rule) => _ = translation.add(rule, parent),
        }
    }
    Ok(Proof {
        calculus: Calculus::Ic,
        system: proof.system.clone(),
        clauses: proof.clauses.clone(),
        question: proof.question.clone(),
        answer: proof.answer.clone(),
        variables: derivation.renamings.names.clone(),
        steps: translation.steps,
    })
}

struct Translation<'a> {
    proof: &'a Proof,
    lines: FxHashMap<usize, &'a Line<'a>>,
    steps: Vec<Step>,
    /// For each `⇒R`, the step of IC that puts its clauses into `Δ` one by one.
    assumed_by: FxHashMap<usize, usize>,
    /// The premises still to be written, each with the step that it belongs to.
    pending: Vec<(Task, Option<usize>)>,
}

enum Task {
    Translate(usize),
    Axiom(Rule),
}

impl Translation<'_> {
    fn translate(&mut self, number: usize, parent: Option<usize>) {
        let step = &self.proof.steps[number];
        if let Rule::Clause(hypothesis) = step.rule {
            return self.backchain(hypothesis, step.premises[0], parent);
        }
        let mut last = self.add(step.rule.clone(), parent);
        if let (Rule::Assume, Claim::Goal(Goal::Assume(clauses, _), _)) =
            (&step.rule, self.lines[&number].sequent.claim)
        {
            if clauses.len() > 1 {
                last = self.add(Rule::AndLeft(added_by(last)), Some(last));
            }
            self.assumed_by.insert(number, last);
        }
        self.pending.extend(step.premises.iter().rev().map(|premise| (Task::Translate(*premise), Some(last))));
    }

    fn backchain(&mut self, hypothesis: Hypothesis, mut premise: usize, mut parent: Option<usize>) {
        let (proof, line) = (self.proof, self.lines[&premise]);
        let (Claim::Instance(used) | Claim::Opened(used)) = line.sequent.claim else { return };
        let mut hypothesis = match hypothesis {
            Hypothesis::Added { step, position } => Hypothesis::Added { step: self.assumed_by[&step], position },
            given => given,
        };
        if !used.clause.variables.is_empty() {
            let witness = if let Rule::Exists(witness) = &proof.steps[premise].rule {
                premise = proof.steps[premise].premises[0];
                witness.clone()
            } else {
                let variables = line.obligation.iter().flat_map(|obligation| obligation.variables.clone()).collect();
                Witness {
                    variables,
                    constraint: Formula::and(line.obligation.iter().map(|obligation| obligation.body())),
                }
            };
            let step = self.add(Rule::ForallLeft(hypothesis, witness), parent);
            (hypothesis, parent) = (added_by(step), Some(step));
        }
        if used.clause.body == Goal::TRUE {
            self.add(Rule::Atom(hypothesis), parent);
            return;
        }
        let step = self.add(Rule::ImpliesLeft(hypothesis), parent);
        let body =
            proof.steps[premise].premises.get(1).map_or(Task::Axiom(Rule::Constraint), |body| Task::Translate(*body));
        self.pending.extend([(Task::Axiom(Rule::Atom(added_by(step))), Some(step)), (body, Some(step))]);
    }

    fn add(&mut self, rule: Rule, parent: Option<usize>) -> usize {
        let number = self.steps.len();
        self.steps.push(Step { rule, premises: Vec::new() });
        if let Some(parent) = parent {
            self.steps[parent].premises.push(number);
        }
        number
    }
}

fn added_by(step: usize) -> Hypothesis {
    Hypothesis::Added { step, position: 0 }
}
