//! Random formulas, judged by the oracle at rational points and on the borders of the result.

use std::ops::{Bound, Range, RangeBounds};

use harrop_algebra::{Budget, Int, Poly, Rational, Real, Relation, SamplePoint};

use super::oracle::{cells, extended, holds, samples};
use crate::covering::{HEURISTICS, variable_order};
use crate::graph::{Graph, TRUE};
use crate::portfolio::within;
use crate::solution::Solution;
use crate::substitution::{Reach, reduce};
use crate::{Formula, Model, eliminate, intervals, simplify, solve};

const SEEDS: Range<u64> = 0..120;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32 % bound
    }

    /// Few terms and small coefficients, so that roots often meet and coefficients often vanish together.
    fn poly(&mut self, variables: u32, degree: u32) -> Poly {
        let mut sum = Poly::zero();
        for _ in 0..2 + self.below(2) {
            let coefficient = Poly::from([1, -1, 1, -1, 2, -3][self.below(6) as usize]);
            sum +=
                (0..self.below(degree + 1)).fold(coefficient, |term, _| term * Poly::variable(self.below(variables)));
        }
        sum
    }

    fn plain(&mut self, variables: u32, degree: u32, atoms: u32) -> Formula {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        if atoms == 1 {
            let poly = std::iter::repeat_with(|| self.poly(variables, degree)).find(|poly| poly.len() > 1).unwrap();
            return Formula::atom(poly, [Eq, Eq, Ne, Lt, Le, Gt, Ge][self.below(7) as usize]);
        }
        let left = 1 + self.below(atoms - 1);
        let parts = [self.plain(variables, degree, left), self.plain(variables, degree, atoms - left)];
        if self.below(4) == 0 { Formula::or(parts) } else { Formula::and(parts) }
    }

    /// A formula with quantifiers, and the number of its free variables.
    fn quantified(&mut self) -> (Formula, u32) {
        let (free, bound, degree) =
            [(1, 1, 4), (2, 1, 3), (3, 1, 3), (1, 2, 3), (2, 2, 2), (0, 3, 2)][self.below(6) as usize];
        let atoms = 2 + self.below(2);
        let mut formula = self.plain(free + bound, degree, atoms);
        for variable in (free..free + bound).rev() {
            formula = Formula::exists(vec![variable], formula);
            if self.below(2) == 0 {
                formula = formula.negation();
            }
            if self.below(4) == 0 && variable > 0 {
                formula = Formula::and([formula, self.plain(variable, 2, 1)]);
            }
        }
        (formula, free)
    }

    /// Points at which each coordinate is a small number, or lies on or between the roots of the formula's atoms.
    fn points(&mut self, formula: &Formula, free: u32) -> Vec<SamplePoint> {
        let mut points = vec![SamplePoint::new()];
        for _ in 0..free {
            let mut next = Vec::new();
            for point in &points {
                next.extend(cells(formula.atoms().map(|atom| atom.0), point));
                let other = Rational::new(Int::from(i64::from(self.below(13)) - 6), Int::from(2));
                next.extend(
                    [0.into(), 1.into(), (-1).into(), other].map(|value: Rational| extended(point, value.into())),
                );
            }
            while next.len() > 40 {
                next.swap_remove(self.below(next.len() as u32) as usize);
            }
            points = next;
        }
        points
    }

    fn assert_equivalent(&mut self, formula: &Formula, result: &Formula, free: u32) {
        assert!(result.is_quantifier_free());
        let mut points = self.points(result, free);
        // In two variables the oracle can afford a point in every cell.
        if formula.atoms().all(|(poly, _)| poly.main_variable() < Some(2)) {
            points.extend(samples(&[formula, result], &SamplePoint::new(), free as usize));
        }
        points.extend(self.points(formula, free).into_iter().take(10));
        for point in points {
            assert_eq!(holds(formula, &point), holds(result, &point), "{formula:?} and {result:?} at {point:?}");
        }
    }
}

#[test]
fn elimination_keeps_the_meaning() {
    for mut random in SEEDS.map(Random) {
        let (formula, free) = random.quantified();
        let result = eliminate(&formula, &Budget::unlimited()).unwrap();
        random.assert_equivalent(&formula, &result, free);
    }
}

#[test]
fn substitution_alone_keeps_the_meaning() {
    let (budget, mut judged) = (Budget::unlimited(), 0);
    for mut random in SEEDS.map(|seed| Random(seed << 20)) {
        let (formula, free) = random.quantified();
        let (mut graph, [root], names) = Graph::of([&formula], &budget).unwrap();
        let result = reduce(&mut graph, root, Reach::Quadratic, &budget).unwrap();
        if !graph.is_quantified(result) {
            random.assert_equivalent(&formula, &graph.present(result, &names, &budget).unwrap(), free);
            judged += 1;
        }
    }
    assert!(judged > SEEDS.count() / 2);
}

#[test]
fn a_covering_alone_keeps_the_meaning() {
    let (budget, mut judged) = (Budget::unlimited(), 0);
    for mut random in SEEDS.map(|seed| Random(seed << 40)) {
        let (formula, free) = random.quantified();
        let (mut graph, [root], names) = Graph::of([&formula], &budget).unwrap();
        let order = variable_order(&graph, &[root], HEURISTICS[random.below(HEURISTICS.len() as u32) as usize]);
        let mut solution = Solution::new(&mut graph, root, TRUE, &order, &budget).unwrap();
        // Small allowances also test that a stopped search resumes rightly.
        let mut allowances =
            (6..20).map(|power| within(1 << power, &budget, |budget| solution.find(&mut graph, usize::MAX, budget)));
        if let Some(result) = allowances.find_map(Result::unwrap).flatten() {
            random.assert_equivalent(&formula, &graph.present(result, &names, &budget).unwrap(), free);
            judged += 1;
        }
    }
    assert!(judged > SEEDS.count() * 9 / 10);
}

#[test]
fn a_simplified_formula_is_equivalent_where_given_and_has_no_needless_conjunct() {
    for mut random in SEEDS.map(Random) {
        let (formula, given) = (random.plain(2, 3, 4), random.plain(2, 2, 1));
        let result = simplify(&formula, &given, &Budget::unlimited()).unwrap();
        let mut points = samples(&[&formula, &given, &result], &SamplePoint::new(), 2);
        points.retain(|point| holds(&given, point));
        assert!(points.iter().all(|point| holds(&formula, point) == holds(&result, point)), "{formula:?} if {given:?}");
        assert_eq!(
            result == Formula::False,
            !points.iter().any(|point| holds(&result, point)),
            "{formula:?} if {given:?}"
        );
        let conjuncts = if let Formula::And(parts) = &result { parts } else { std::slice::from_ref(&result) };
        for conjunct in conjuncts.iter().filter(|conjunct| conjunct.as_bool().is_none()) {
            let alone_fails = |point: &SamplePoint| {
                conjuncts.iter().all(|other| holds(other, point) != std::ptr::eq(other, conjunct))
            };
            assert!(points.iter().any(alone_fails), "{conjunct:?} is needless in {result:?} if {given:?}");
        }
    }
}

#[test]
fn a_model_satisfies_the_formula_and_is_missing_only_if_there_is_none() {
    for mut random in SEEDS.map(Random) {
        let formula = random.plain(3, 2, 4);
        let hint = Model::from([(random.below(3), Real::from(i64::from(random.below(3))))]);
        let Some(model) = solve(&formula, &hint, &Budget::unlimited()).unwrap() else {
            assert!(!holds(&Formula::exists(vec![0, 1, 2], formula.clone()), &SamplePoint::new()), "{formula:?}");
            continue;
        };
        let value = |variable| model.get(&variable).map_or(Rational::zero().into(), Into::into);
        let point = (0..3).fold(SamplePoint::new(), |point, variable| extended(&point, value(variable)));
        assert!(holds(&formula, &point), "{formula:?} at {model:?}");
    }
}

#[test]
fn intervals_hold_the_solutions_and_do_not_touch() {
    let budget = Budget::unlimited();
    for mut random in SEEDS.map(Random) {
        let formula = random.plain(1, 4, 3);
        let found = intervals(&formula, 0, &budget).unwrap();
        for point in samples(&[&formula], &SamplePoint::new(), 1) {
            let value = point.to_real(0, &budget).unwrap();
            let inside =
                found.iter().filter(|interval| (interval.low.as_ref(), interval.high.as_ref()).contains(&value));
            assert_eq!(inside.count(), usize::from(holds(&formula, &point)), "{formula:?} at {value:?}");
        }
        for pair in found.windows(2) {
            assert!(match (&pair[0].high, &pair[1].low) {
                (Bound::Excluded(high), Bound::Excluded(low)) => high <= low,
                (Bound::Included(high) | Bound::Excluded(high), Bound::Included(low) | Bound::Excluded(low)) =>
                    high < low,
                _ => false,
            });
        }
    }
}
