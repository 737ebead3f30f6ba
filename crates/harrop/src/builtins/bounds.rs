//! The bounds of an expression under the constraints, also where some variables are integers.
//!
//! `bb_inf` is best-first branch and bound (Land and Doig, 1960). It only asks the store for bounds and posts
//! comparisons, so it is exact on nonlinear and disjunctive stores. A bound that is not reached is
//! approached from above.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use harrop_algebra::{Int, Rational, Real, Relation};
use harrop_logic::{Formula, Term, Var};

use super::{Builtin, Reads};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("inf", 2, |machine, x| bound(machine, x, false)).reads(Reads::Nothing),
    Builtin::new("sup", 2, |machine, x| bound(machine, x, true)).reads(Reads::Nothing),
    Builtin::new("inf", 4, |machine, x| bound(machine, x, false)).reads(Reads::Nothing),
    Builtin::new("sup", 4, |machine, x| bound(machine, x, true)).reads(Reads::Nothing),
    Builtin::new("bb_inf", 3, whole_infimum).reads(Reads::Nothing),
    Builtin::new("bb_inf", 4, whole_infimum).reads(Reads::Nothing),
    Builtin::new("bb_inf", 5, |machine, x| whole_infimum(machine, &x[..4])).reads(Reads::Nothing),
];

/// How often a branch on which a nonlinear objective has no bound is split before the search gives up.
const UNBOUNDED_SPLITS: u32 = 40;

/// The part of the search in which each integer variable lies between these bounds.
#[derive(Clone)]
struct Branch {
    ranges: Vec<(Option<Int>, Option<Int>)>,
    depth: u32,
}

/// What the constraints say about a branch, with the variables taken as reals.
enum Finding {
    /// It has no integer point that is better than the best so far.
    Nothing,
    /// The objective has no lower bound on the integer points, if there are any.
    Unbounded,
    /// The objective is at least `bound` on it. It is to be split between `at` and `at + 1`.
    Split { bound: Option<Real>, variable: usize, at: Int },
}

struct Search<'a> {
    integers: &'a [Word],
    objective: Word,
    best: Option<(Real, Vec<Int>)>,
}

fn bound(machine: &mut Machine, x: &[Word], upper: bool) -> Outcome {
    let Some(value) = machine.bound(x[0], upper)? else { return Ok(false) };
    if let [_, _, vector, vertex] = *x {
        let vector = machine.list_argument(vector)?;
        let Some(point) = vertex_at(machine, x[0], &value, &vector)? else { return Ok(false) };
        let point: Vec<Word> = point.iter().map(|value| machine.heap.real(value)).collect();
        if !machine.unify_list(vertex, &point)? {
            return Ok(false);
        }
    }
    deliver(machine, x[1], value)
}

/// A float that is given counts as its decimal, as in braces.
fn deliver(machine: &mut Machine, result: Word, value: Real) -> Outcome {
    if machine.heap.deref(result).is_number() {
        return post(machine, result, Relation::Eq, value);
    }
    let value = machine.heap.real(&value);
    machine.unify(result, value)
}

fn post(machine: &mut Machine, expression: Word, relation: Relation, value: impl Into<Real>) -> Outcome {
    machine.post_formula(&Formula::Compare(relation, Var(0).into(), Term::Number(value.into())), vec![expression], true)
}

/// Posts a comparison if that leaves the store satisfiable.
fn try_post(machine: &mut Machine, expression: Word, relation: Relation, value: &Real) -> Outcome {
    Ok(machine.tentatively(|machine| post(machine, expression, relation, value.clone()))?
        && post(machine, expression, relation, value.clone())?)
}

/// The values of `vector` at a point where the objective has this value or, on a polyhedron, tends to it.
fn vertex_at(machine: &mut Machine, objective: Word, value: &Real, vector: &[Word]) -> Outcome<Option<Vec<Real>>> {
    machine.tentatively(|machine| {
        machine.relax_universals();
        let mut vector = vector.to_vec();
        if !try_post(machine, objective, Relation::Eq, value)? {
            vector.push(objective);
            let tuple = machine.heap.list(&vector);
            let mut captured = machine.capture(tuple)?;
            let Some(conditions) = captured.conditions.as_mut().filter(|_| machine.store.hard == 0) else {
                return Ok(None);
            };
            conditions.constraint = Formula::and(conditions.constraint.conjuncts().iter().map(closed));
            let Some(copy) = machine.instance(&captured)? else { return Ok(None) };
            vector = machine.list_argument(copy)?;
            if !vector.pop().map_or(Ok(false), |objective| post(machine, objective, Relation::Eq, value.clone()))? {
                return Ok(None);
            }
        }
        vector.iter().map(|coordinate| fix(machine, *coordinate)).collect()
    })
}

/// The closure of a linear constraint.
fn closed(formula: &Formula) -> Formula {
    match formula {
        Formula::Compare(Relation::Lt, left, right) => Formula::Compare(Relation::Le, left.clone(), right.clone()),
        Formula::Compare(Relation::Gt, left, right) => Formula::Compare(Relation::Ge, left.clone(), right.clone()),
        Formula::Compare(Relation::Ne, ..) | Formula::Not(_) => Formula::True,
        _ => formula.clone(),
    }
}

/// Gives an expression one of its possible values: its least or greatest if it has one.
fn fix(machine: &mut Machine, expression: Word) -> Outcome<Option<Real>> {
    loop {
        let budget = machine.budget.clone();
        budget.check()?;
        let (low, high) = (machine.bound(expression, false)?, machine.bound(expression, true)?);
        let inside = match (&low, &high) {
            (Some(low), Some(high)) => {
                low.add(high, &budget)?.mul(&Rational::new(1.into(), 2.into()).into(), &budget)?
            }
            (Some(low), None) => Real::from(low.floor() + Int::one()),
            (None, Some(high)) => Real::from(high.ceil() - Int::one()),
            (None, None) => Real::from(0),
        };
        for value in [low, high, Some(inside.clone())].into_iter().flatten() {
            if try_post(machine, expression, Relation::Eq, &value)? {
                return Ok(Some(value));
            }
        }
        if !try_post(machine, expression, Relation::Lt, &inside)? && !post(machine, expression, Relation::Gt, inside)? {
            return Ok(None);
        }
    }
}

fn whole_infimum(machine: &mut Machine, x: &[Word]) -> Outcome {
    let integers = machine.list_argument(x[0])?;
    let mut search = Search { integers: &integers, objective: x[1], best: None };
    // The least bound comes first, and of equal ones the newest.
    let mut queue =
        BTreeMap::from([((None, Reverse(0_u64)), Branch { ranges: vec![(None, None); integers.len()], depth: 0 })]);
    let mut made = 0;
    while let Some(((bound, _), branch)) = queue.pop_first() {
        machine.budget.check()?;
        if search.is_beaten(bound.as_ref()) {
            break;
        }
        match machine.tentatively(|machine| search.examine(machine, &branch))? {
            Finding::Nothing => {}
            Finding::Unbounded => return Ok(false),
            Finding::Split { bound, variable, at } => {
                let mut halves = [0, 1].map(|_| Branch { depth: branch.depth + 1, ..branch.clone() });
                (halves[0].ranges[variable].0, halves[1].ranges[variable].1) = (Some(&at + &Int::one()), Some(at));
                for half in halves {
                    made += 1;
                    queue.insert((bound.clone(), Reverse(made)), half);
                }
            }
        }
    }
    let Some((value, point)) = search.best else { return Ok(false) };
    let point: Vec<Word> = point.into_iter().map(|value| machine.heap.rational(&value.into())).collect();
    Ok(deliver(machine, x[2], value)? && x.get(3).map_or(Ok(true), |vertex| machine.unify_list(*vertex, &point))?)
}

impl Search<'_> {
    fn is_beaten(&self, bound: Option<&Real>) -> bool {
        self.best.as_ref().is_some_and(|(best, _)| bound >= Some(best))
    }

    fn examine(&mut self, machine: &mut Machine, branch: &Branch) -> Outcome<Finding> {
        machine.relax_universals();
        for (integer, (low, high)) in self.integers.iter().zip(&branch.ranges) {
            for (relation, limit) in [(Relation::Ge, low), (Relation::Le, high)] {
                if !limit.clone().map_or(Ok(true), |limit| post(machine, *integer, relation, limit))? {
                    return Ok(Finding::Nothing);
                }
            }
        }
        // A branch on which the objective has no value has no bound, and yet is not unbounded.
        let has_value = Formula::Compare(Relation::Eq, Var(0).into(), Var(1).into());
        let value = machine.heap.variable();
        if !machine.post_formula(&has_value, vec![value, self.objective], true)? {
            return Ok(Finding::Nothing);
        }
        let Some(bound) = machine.bound(value, false)? else { return self.unbounded(machine, branch) };
        if self.is_beaten(Some(&bound)) {
            return Ok(Finding::Nothing);
        }
        let is_reached = try_post(machine, value, Relation::Eq, &bound)?;
        if !is_reached {
            let margin = Rational::dyadic(Int::one(), -i64::from(branch.depth));
            let near = bound.add(&margin.into(), &machine.budget)?;
            post(machine, value, Relation::Lt, near)?;
        }
        let point = match self.round(machine)? {
            Ok(point) => point,
            Err((variable, at)) => return Ok(Finding::Split { bound: Some(bound), variable, at }),
        };
        let found = if is_reached { Some(bound.clone()) } else { machine.bound(value, false)? };
        if let Some(found) = found.filter(|found| !self.is_beaten(Some(found))) {
            self.best = Some((found, point.clone()));
        }
        Ok(match split_off(branch, &point) {
            Some((variable, at)) if !self.is_beaten(Some(&bound)) => {
                Finding::Split { bound: Some(bound), variable, at }
            }
            _ => Finding::Nothing,
        })
    }

    /// A polyhedron that has an integer point has such points as far as it reaches, but other sets need not.
    fn unbounded(&self, machine: &mut Machine, branch: &Branch) -> Outcome<Finding> {
        if machine.store.hard == 0 {
            return Ok(Finding::Unbounded);
        }
        let mut is_finite = true;
        for integer in self.integers {
            is_finite &= machine.bound(*integer, false)?.is_some() && machine.bound(*integer, true)?.is_some();
        }
        let split = match self.round(machine)? {
            Ok(_) if machine.bound(self.objective, false)?.is_none() => None,
            Ok(point) => split_off(branch, &point),
            Err(split) => Some(split),
        };
        if split.is_some() && !is_finite && branch.depth > UNBOUNDED_SPLITS {
            let message = "bb_inf cannot tell whether this nonlinear objective has a bound; give the integers bounds";
            return Err(Fault::explained(Term::atom("constraint_error"), message));
        }
        Ok(split.map_or(Finding::Unbounded, |(variable, at)| Finding::Split { bound: None, variable, at }))
    }

    /// Gives the variables whole values in turn, or else finds one that has values between `at` and `at + 1`.
    fn round(&self, machine: &mut Machine) -> Outcome<Result<Vec<Int>, (usize, Int)>> {
        let mut point = Vec::new();
        for (variable, integer) in self.integers.iter().enumerate() {
            let (value, at) = match machine.bound(*integer, false)? {
                Some(low) => (low.ceil(), low.floor()),
                None => match machine.bound(*integer, true)? {
                    Some(high) => (high.floor(), high.ceil() - Int::one()),
                    None => (Int::zero(), Int::zero()),
                },
            };
            if !try_post(machine, *integer, Relation::Eq, &value.clone().into())? {
                return Ok(Err((variable, at)));
            }
            point.push(value);
        }
        Ok(Ok(point))
    }
}

/// A split that makes the half with the point smaller, unless the branch is just that point.
fn split_off(branch: &Branch, point: &[Int]) -> Option<(usize, Int)> {
    branch.ranges.iter().zip(point).enumerate().find_map(|(variable, ((low, high), value))| {
        let below = (low.as_ref() != Some(value)).then(|| value - &Int::one());
        Some((variable, (high.as_ref() != Some(value)).then(|| value.clone()).or(below)?))
    })
}
