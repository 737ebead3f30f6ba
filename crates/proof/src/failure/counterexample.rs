//! Values that refute a `forall`, and the variables that were meant to be numbers.

use harrop_algebra::Budget;
use harrop_logic::{ConstraintSystem, Formula, Sort, Term, Var, Witness};

use super::attempt::Attempt;
use super::clash::{Clash, Reading};
use crate::proof::{Outcome, ProofError};

/// A counterexample with more variables than this would explain nothing.
const MOST_VARIABLES: usize = 24;

pub(super) struct Counterexample {
    pub(super) scope: usize,
    pub(super) universals: Vec<(Var, Term)>,
    /// The values of outer variables that it is chosen for. Their other values have other counterexamples.
    pub(super) others: Vec<(Var, Term)>,
}

/// Refutes the innermost `forall` around the clash that fails wherever it is reached.
pub(super) fn find(
    attempt: &Attempt,
    clash: &Clash,
    system: &dyn ConstraintSystem,
    budget: &Budget,
) -> Outcome<Option<Counterexample>> {
    let is_satisfiable =
        |formula: Formula| Ok::<_, ProofError>(system.solve(&formula, &Witness::new(), budget)?.is_some());
    let is_inside = |leaf: usize, scope: usize| attempt.around(attempt.leaves[leaf].scope).any(|own| own == scope);
    let plain = Reading::default();
    for scope in attempt
        .scopes_of(&clash.leaves)
        .into_iter()
        .rev()
        .filter(|scope| !attempt.scopes[*scope].universals.is_empty())
        .take(MOST_VARIABLES)
    {
        let (inside, outside): (Vec<usize>, Vec<usize>) =
            clash.leaves.iter().partition(|leaf| is_inside(**leaf, scope));
        let around =
            Reading { entered: attempt.around(scope).skip(1).filter(|scope| *scope > 0).collect(), real: Vec::new() };
        let assumed = attempt.around(scope).map(|scope| attempt.antecedent(scope, &plain));
        let context = Formula::and(assumed.chain([attempt.formula(&outside, &around)]));
        let body = attempt.body(scope, &inside, &plain);
        let own: Vec<Var> = attempt.scopes[scope].universals.iter().map(|binder| binder.var).collect();
        let (mut shown, others): (Vec<Var>, Vec<Var>) =
            body.free_variables().into_iter().partition(|var| own.contains(var));
        let whole = Formula::forall(own, attempt.antecedent(scope, &plain).implies(body.clone()));
        // Where the goal cannot hold for any value, the `forall` is not to blame.
        let can_hold = || is_satisfiable(Formula::and([attempt.formula(&outside, &around), body.clone()]));
        if shown.is_empty() || is_satisfiable(Formula::and([context.clone(), whole]))? || !can_hold()? {
            continue;
        }
        shown.sort_unstable();
        let variables = [&others[..], &shown].concat();
        if let Some(values) = sample(&variables, Formula::and([context, body.negated()]), system, budget)? {
            let mut pairs: Vec<(Var, Term)> = variables.into_iter().zip(values).collect();
            return Ok(Some(Counterexample { scope, universals: pairs.split_off(others.len()), others: pairs }));
        }
    }
    Ok(None)
}

/// The variables of the clash's `forall`s that range over all values, if over the numbers the attempt would hold.
pub(super) fn should_be_real(
    attempt: &Attempt,
    clash: &Clash,
    system: &dyn ConstraintSystem,
    budget: &Budget,
) -> Outcome<Vec<Var>> {
    let binders = attempt.scopes_of(&clash.leaves).into_iter().flat_map(|scope| &attempt.scopes[scope].universals);
    let real: Vec<Var> = binders.filter(|binder| binder.sort == Sort::Term).map(|binder| binder.var).collect();
    if real.is_empty() || real.len() > MOST_VARIABLES || !system.signature().arithmetic {
        return Ok(Vec::new());
    }
    // A variable that the clash never uses as a number was not meant to be one, though that might empty its scope.
    let is_arithmetic = |formula: &Formula| {
        formula.subformulas().any(|part| matches!(part, Formula::Compare(..) | Formula::Real(_)))
            || formula.terms().any(Term::has_function)
    };
    let leaves: Vec<usize> = (0..=clash.leaves.last().copied().unwrap_or(0)).collect();
    let holds = |real: &[Var]| {
        let formula = attempt.formula(&leaves, &Reading { real: real.to_vec(), ..Reading::default() });
        Ok::<_, ProofError>(system.solve(&formula, &Witness::new(), budget)?.is_some())
    };
    if !clash.leaves.iter().any(|leaf| is_arithmetic(&attempt.leaves[*leaf].formula)) || !holds(&real)? {
        return Ok(Vec::new());
    }
    let mut needed = real.clone();
    for var in real {
        let fewer: Vec<Var> = needed.iter().copied().filter(|other| *other != var).collect();
        if holds(&fewer)? {
            needed = fewer;
        }
    }
    Ok(needed)
}

/// Simple values without variables that satisfy the formula, found by fixing one unknown after another.
fn sample(
    variables: &[Var],
    mut formula: Formula,
    system: &dyn ConstraintSystem,
    budget: &Budget,
) -> Outcome<Option<Vec<Term>>> {
    let mut values: Vec<Term> = variables.iter().map(|var| Term::Var(*var)).collect();
    'unknowns: for _ in 0..=MOST_VARIABLES {
        let Some(solved) = system.project(&values, &formula, budget)? else { break };
        (values, formula) = (solved.values, Formula::and(solved.constraints));
        let Some(unknown) = values.iter().flat_map(Term::variables).next() else { return Ok(Some(values)) };
        let witness =
            system.solve(&formula, &Witness::new(), budget)?.and_then(|mut solution| solution.witness.remove(&unknown));
        let numbers = [0, 1, -1, 2].map(Term::integer).into_iter().filter(|_| system.signature().arithmetic);
        let atoms = ["a", "b", "c", "other"].map(Term::atom);
        let is_numeric = formula.subformulas().any(|part| matches!(part, Formula::Compare(..)));
        let (first, second): (Vec<Term>, Vec<Term>) = if is_numeric {
            (numbers.chain(witness).collect(), atoms.into())
        } else {
            (atoms.into(), numbers.chain(witness).collect())
        };
        for candidate in first.into_iter().chain(second).filter(|candidate| candidate.variables().next().is_none()) {
            let mut put = |term: &Term| term.substitute(&mut |var| (var == unknown).then(|| candidate.clone()));
            let fixed = Formula::exists(
                vec![unknown],
                Formula::and([Formula::Equal(unknown.into(), candidate.clone()), formula.clone()]),
            );
            if system.solve(&fixed, &Witness::new(), budget)?.is_some() {
                (values, formula) = (values.iter().map(&mut put).collect(), fixed);
                continue 'unknowns;
            }
        }
        break;
    }
    Ok(None)
}
