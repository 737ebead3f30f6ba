//! Plain Fourier-Motzkin elimination on dense rows.

use crate::linear::LinearExpr;
use harrop_algebra::{Rational, Relation};
use std::collections::BTreeSet;

/// The constant, then a coefficient for each variable; and whether it says `> 0` rather than `>= 0`.
type Inequality = (Vec<Rational>, bool);

pub type Constraint = (LinearExpr, Relation);

pub fn satisfiable(constraints: &[Constraint]) -> bool {
    if let Some(at) = constraints.iter().position(|constraint| constraint.1 == Relation::Ne) {
        return [Relation::Lt, Relation::Gt].into_iter().any(|side| {
            let mut case = constraints.to_vec();
            case[at].1 = side;
            satisfiable(&case)
        });
    }
    project(constraints, None).iter().all(|(row, strict)| row[0].signum() >= i32::from(*strict))
}

/// The greatest lower bound of an expression over satisfiable constraints. Disequations do not change it.
pub fn infimum(constraints: &[Constraint], objective: &LinearExpr, unused: u32) -> Option<Rational> {
    let mut all: Vec<_> = constraints.iter().filter(|constraint| constraint.1 != Relation::Ne).cloned().collect();
    let mut definition = objective.clone();
    definition.add_term(unused, &Rational::from(-1));
    all.push((definition, Relation::Eq));
    let at = unused as usize + 1;
    project(&all, Some(at)).iter().filter(|(row, _)| row[at].signum() > 0).map(|(row, _)| -&row[0] / &row[at]).max()
}

fn project(constraints: &[Constraint], kept: Option<usize>) -> BTreeSet<Inequality> {
    let width = constraints.iter().flat_map(|c| &c.0.terms).map(|term| term.0 as usize + 2).max().unwrap_or(1);
    let mut rows = BTreeSet::new();
    for (expr, relation) in constraints {
        let mut row = vec![Rational::zero(); width];
        row[0] = expr.constant.clone();
        expr.terms.iter().for_each(|(variable, coefficient)| row[*variable as usize + 1] = coefficient.clone());
        if matches!(relation, Relation::Eq | Relation::Le | Relation::Lt) {
            rows.insert((row.iter().map(|entry| -entry).collect::<Vec<_>>(), *relation == Relation::Lt));
        }
        if matches!(relation, Relation::Eq | Relation::Ge | Relation::Gt) {
            rows.insert((row, *relation == Relation::Gt));
        }
    }
    let mut left: Vec<usize> = (1..width).filter(|at| Some(*at) != kept).collect();
    while !left.is_empty() {
        let side = |at: usize, sign: i32| rows.iter().filter(move |(row, _)| row[at].signum() == sign);
        left.sort_by_cached_key(|at| side(*at, 1).count() * side(*at, -1).count());
        let at = left.remove(0);
        let mut next: BTreeSet<Inequality> = side(at, 0).cloned().collect();
        for (low, low_strict) in side(at, 1) {
            for (high, high_strict) in side(at, -1) {
                let sum: Vec<_> = low.iter().zip(high).map(|(a, b)| a / &low[at] - b / &high[at]).collect();
                let scale = sum.iter().rfind(|entry| !entry.is_zero()).map_or(Rational::one(), Rational::abs);
                next.insert((sum.iter().map(|entry| entry / &scale).collect(), *low_strict || *high_strict));
            }
        }
        rows = next;
    }
    rows
}
