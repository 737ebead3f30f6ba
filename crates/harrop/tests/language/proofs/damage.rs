//! Valid proofs, damaged in ways that must make them invalid.

use harrop::logic::{Argument, Goal, Var};
use harrop::proof::{self, Calculus, Hypothesis, Origin, Proof, ProofError, Rule, Step, Witness};
use harrop::{Budget, Dialect, Formula, Session, Term};

use super::random::{Case, Random};
use super::{DISC, IN_THE_DISC, proofs};
use crate::session;

/// Damages a proof, unless it has no place for that.
type Damage = fn(&mut Proof, &mut Random) -> Option<()>;

const DAMAGES: [(&str, Damage); 7] = [
    ("a stronger conclusion", stronger_conclusion),
    ("a captured variable", captured_variable),
    ("a foreign clause", foreign_clause),
    ("a missing premise", missing_premise),
    ("an unsatisfiable witness", unsatisfiable_witness),
    ("a call on trust", call_on_trust),
    ("a rule of the other calculus", other_calculus),
];

#[test]
fn the_checker_refuses_damaged_proofs() {
    let (budget, mut counts) = (Budget::unlimited(), [0; DAMAGES.len()]);
    for seed in 1000..1250 {
        let mut random = Random::new(seed);
        let (mut session, program, goal) = random.case();
        let _case = Case(&program, &goal);
        let Some(proof) = proofs(&mut session, &goal, 1).pop() else { continue };
        for valid in [proof::to_ic(&proof, &budget).unwrap(), proof] {
            for ((name, damage), count) in DAMAGES.iter().zip(&mut counts) {
                let mut damaged = valid.clone();
                if damage(&mut damaged, &mut random).is_some() {
                    assert!(matches!(session.verify(&damaged, &budget), Err(ProofError::Invalid { .. })), "{name}");
                    *count += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|count| *count >= 30), "{counts:?}");
}

fn pick(proof: &Proof, random: &mut Random, fits: impl Fn(&Step) -> bool) -> Option<usize> {
    let fitting: Vec<usize> = (0..proof.steps.len()).filter(|step| fits(&proof.steps[*step])).collect();
    fitting.get(random.below(fitting.len().max(1))).copied()
}

/// An answer is all that its proof allows, so that proof does not hold without it.
fn stronger_conclusion(proof: &mut Proof, _: &mut Random) -> Option<()> {
    (std::mem::replace(&mut proof.answer, Formula::True) != Formula::True).then_some(())
}

fn captured_variable(proof: &mut Proof, random: &mut Random) -> Option<()> {
    proof.question.free.first()?;
    let step =
        pick(proof, random, |step| matches!(step.rule, Rule::Forall(_) | Rule::Exists(_) | Rule::ForallLeft(..)))?;
    if let Rule::Forall(variables)
    | Rule::Exists(Witness { variables, .. })
    | Rule::ForallLeft(_, Witness { variables, .. }) = &mut proof.steps[step].rule
    {
        variables[0] = Var(0);
    }
    Some(())
}

/// No random program has this constructor.
fn foreign_clause(proof: &mut Proof, random: &mut Random) -> Option<()> {
    let which = random.below(proof.clauses.len().max(1));
    let clause = &mut proof.clauses.get_mut(which)?.clause;
    clause.head.arguments[0] = Term::tree("foreign", [clause.head.arguments[0].clone()]);
    Some(())
}

fn missing_premise(proof: &mut Proof, random: &mut Random) -> Option<()> {
    let step = pick(proof, random, |step| !step.premises.is_empty())?;
    let which = random.below(proof.steps[step].premises.len());
    proof.steps[step].premises.remove(which);
    Some(())
}

/// Under a refuted assumption even this would be right.
fn unsatisfiable_witness(proof: &mut Proof, _: &mut Random) -> Option<()> {
    let mut before_assumptions = proof.steps.iter_mut().take_while(|step| !matches!(step.rule, Rule::Suppose { .. }));
    before_assumptions.find_map(|step| match &mut step.rule {
        Rule::Exists(witness) | Rule::ForallLeft(_, witness) => {
            witness.constraint = Formula::False;
            Some(())
        }
        _ => None,
    })
}

fn call_on_trust(proof: &mut Proof, random: &mut Random) -> Option<()> {
    let step = pick(proof, random, |step| matches!(step.rule, Rule::Atom(_)))?;
    proof.steps[step].rule = Rule::Trusted(Formula::True);
    Some(())
}

fn other_calculus(proof: &mut Proof, random: &mut Random) -> Option<()> {
    pick(proof, random, |step| step.rule.hypothesis().is_some())?;
    proof.calculus = if proof.calculus == Calculus::Uc { Calculus::Ic } else { Calculus::Uc };
    Some(())
}

fn refusal(session: &mut Session, goal: &str, damage: impl FnOnce(&mut Proof)) -> String {
    let mut proof = proofs(session, goal, 1).remove(0);
    damage(&mut proof);
    session.verify(&proof, &Budget::unlimited()).unwrap_err().to_string()
}

/// Each of these proofs would be accepted, were it not for the one condition that it breaks.
#[test]
fn a_refusal_names_the_step_and_the_condition() {
    let session = &mut session(&format!("{DISC} p(a). same(X, X)."), Dialect::Harrop);
    assert_eq!(
        refusal(session, IN_THE_DISC, |proof| proof.answer = Formula::True),
        "step 4: the constraints there do not entail X^2 + Y^2 =< 1"
    );
    assert_eq!(
        refusal(session, IN_THE_DISC, |proof| proof.answer = Formula::False),
        "step 1: the answer is unsatisfiable, so anything follows from it"
    );
    assert_eq!(
        refusal(session, "same(X, X), forall(Y, same(Y, Y))", |proof| proof.steps[3].rule = Rule::Forall(vec![Var(0)])),
        "step 4: the variable X has to be new, but is in use in the sequent"
    );
    assert_eq!(
        refusal(session, "(p(a) => p(a)), p(a)", |proof| {
            proof.steps[4].rule = Rule::Clause(Hypothesis::Added { step: 1, position: 0 });
        }),
        "step 5: the clause is not among those that are assumed here"
    );
    assert_eq!(
        refusal(session, "exists(X, forall(Y, same(X, X)))", |proof| {
            let Rule::Forall(later) = proof.steps[1].rule.clone() else { panic!() };
            let Rule::Exists(witness) = &mut proof.steps[0].rule else { panic!() };
            witness.constraint = Formula::Equal(witness.variables[0].into(), later[0].into());
        }),
        "step 1: the constraint has a variable that is not in scope"
    );
    for origin in [Origin::Program, Origin::Library, Origin::Asserted, Origin::Call(Dialect::Harrop)] {
        let weakened =
            |proof: &mut Proof| (proof.clauses[0].clause.body, proof.clauses[0].origin) = (Goal::TRUE, origin);
        assert_eq!(refusal(session, IN_THE_DISC, weakened), "step 3: the program has no such clause of disc/2");
    }
    assert_eq!(
        refusal(session, "call(p, a)", |proof| {
            proof.clauses[0].clause.body = Goal::TRUE;
            proof.steps = vec![proof.steps[0].clone(), Step { rule: Rule::Constraint, premises: Vec::new() }];
        }),
        "step 1: the program has no such clause of call/2"
    );
    assert_eq!(
        refusal(session, "p(a), p(a)", |proof| proof.steps[0].premises = vec![1, 1]),
        "step 1: a premise is missing: its step does not exist, or proves something else"
    );
    assert_eq!(
        refusal(session, "write(b)", |proof| {
            proof.question.goal = Goal::Meta("p".into(), vec![Argument::Term(Term::atom("b"))], Default::default());
        }),
        "step 1: \"p\" is not outside the logic"
    );
    assert_eq!(
        refusal(session, "p(a)", |proof| proof.system = "cft".into()),
        "step 1: the proof is over the system cft, and the program over rh"
    );
}
