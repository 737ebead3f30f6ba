use super::naive::{self, Constraint};
use super::{Random, expr, fraction, seeds};
use crate::linear::{LinearExpr, LinearStore};
use harrop_algebra::{Budget, Int, Rational, Relation, Stop};

const VARIABLES: u32 = 5;

fn random_expr(random: &mut Random, long_numbers: bool) -> LinearExpr {
    let mut expr = LinearExpr::constant(random.within(1).into());
    for _ in 0..=random.below(3) {
        let mut coefficient = fraction(random.within(2), [1, 1, 1, 1, 2, 3][random.below(6) as usize]);
        if long_numbers {
            coefficient *= fraction(6 * (1 << 40) + 6, 35).pow(random.below(3));
        }
        expr.add_term(random.below(VARIABLES), &coefficient);
    }
    expr
}

fn with(constraints: &[Constraint], expr: &LinearExpr, relation: Relation) -> Vec<Constraint> {
    constraints.iter().cloned().chain([(expr.clone(), relation)]).collect()
}

fn naive_value(constraints: &[Constraint], expr: &LinearExpr) -> Option<Rational> {
    let mut negated = expr.clone();
    negated.scale(&Rational::from(-1));
    let least = naive::infimum(constraints, expr, VARIABLES)?;
    (least == -naive::infimum(constraints, &negated, VARIABLES)?).then_some(least)
}

#[test]
fn a_random_search_agrees_with_fourier_motzkin() {
    let budget = Budget::unlimited();
    let (mut refused, mut fixed) = (0, 0);
    for seed in seeds(500) {
        let mut random = Random(seed);
        let (mut store, mut constraints, mut marks) = (LinearStore::default(), Vec::new(), Vec::new());
        for _ in 0..50 {
            let (expr, relation) = (random_expr(&mut random, seed % 8 == 0), random.relation());
            let variable = random.below(VARIABLES);
            match random.below(14) {
                action if (action == 0 || constraints.len() > 8) && !marks.is_empty() => {
                    marks.truncate(1 + random.below(marks.len() as u32) as usize);
                    let (mark, length) = marks[marks.len() - 1];
                    store.undo(mark);
                    constraints.truncate(length);
                }
                1 => {
                    let expected = !naive::satisfiable(&with(&constraints, &expr, relation.negated()));
                    assert_eq!(store.entails(&expr, relation, &budget), Ok(expected), "seed {seed}");
                }
                2 => assert_eq!(store.infimum(&expr, &budget), Ok(naive::infimum(&constraints, &expr, VARIABLES))),
                3 => assert_eq!(store.fixed_value(&expr, &budget), Ok(naive_value(&constraints, &expr))),
                4 | 5 => {
                    let expected = naive_value(&constraints, &LinearExpr::variable(variable));
                    fixed += u32::from(expected.is_some());
                    assert_eq!(store.value(variable), expected, "seed {seed}");
                }
                6 if constraints
                    .iter()
                    .map(|c| &c.0)
                    .chain([&expr])
                    .flat_map(|e| &e.terms)
                    .all(|t| t.0 != variable) =>
                {
                    store.define(variable, &expr);
                    constraints.push((expr, Relation::Eq));
                    constraints.last_mut().unwrap().0.add_term(variable, &Rational::from(-1));
                }
                _ => {
                    let extended = with(&constraints, &expr, relation);
                    let expected = naive::satisfiable(&extended);
                    if !expected || random.below(3) > 0 {
                        marks.push((store.mark(), constraints.len()));
                    }
                    assert_eq!(store.post(&expr, relation, &budget), Ok(expected), "seed {seed}");
                    if expected {
                        constraints = extended;
                    } else {
                        refused += 1;
                        store.undo(marks[marks.len() - 1].0);
                    }
                }
            }
        }
    }
    assert!(refused > 500 && fixed > 200, "{refused} refused, {fixed} fixed");
}

/// Weak duality certifies both optima, on programmes too large for elimination.
#[test]
fn a_programme_and_its_dual_have_one_optimum() {
    let budget = Budget::unlimited();
    for seed in 0..40 {
        let mut random = Random(seed);
        let size = 4 + random.below(if seed < 36 { 12 } else { 50 });
        let mut entries = |most: u32| (0..size).map(|_| i64::from(random.below(most))).collect::<Vec<_>>();
        let mut matrix: Vec<_> = (0..size).map(|_| entries(if seed % 2 == 0 { 2 } else { 30 })).collect();
        (0..size as usize).for_each(|at| matrix[at][at] += 1);
        let (costs, demands) = (entries(9), entries(9));
        let transposed: Vec<Vec<_>> = (0..size as usize).map(|j| matrix.iter().map(|row| row[j]).collect()).collect();
        let optimum = |rows: &[Vec<i64>], sides: &[i64], relation, objective: &[i64], sign: i64| {
            let dense = |row: &[i64], sign: i64, constant| {
                expr(&(0..).zip(row.iter().map(|entry| sign * entry)).collect::<Vec<_>>(), constant)
            };
            let mut store = LinearStore::default();
            for variable in 0..size {
                assert_eq!(store.post(&LinearExpr::variable(variable), Relation::Ge, &budget), Ok(true));
            }
            for (row, side) in rows.iter().zip(sides) {
                assert_eq!(store.post(&dense(row, 1, -side), relation, &budget), Ok(true));
            }
            store.infimum(&dense(objective, sign, 0), &budget).unwrap().unwrap()
        };
        let dual = optimum(&transposed, &costs, Relation::Le, &demands, -1);
        assert_eq!(optimum(&matrix, &demands, Relation::Ge, &costs, 1), -dual, "seed {seed}");
    }
}

/// Fuel counts steps, so this fails where the cost is quadratic.
fn linear_fuel(size: u32) -> Budget {
    Budget::unlimited().with_fuel(u64::from(size) * 12)
}

#[test]
fn a_long_chain_takes_a_few_steps_a_link_in_either_direction() {
    for relation in [Relation::Lt, Relation::Gt] {
        let (mut store, budget) = (LinearStore::default(), linear_fuel(100_000));
        for variable in 0..100_000 {
            assert_eq!(store.post(&LinearExpr::variable(variable + 1), Relation::Ge, &budget), Ok(true));
            assert_eq!(store.post(&expr(&[(variable, 1), (variable + 1, -1)], 0), relation, &budget), Ok(true));
        }
        assert_eq!(store.post(&expr(&[(8, 1), (7, -1)], 0), relation, &budget), Ok(false));
    }
}

#[test]
fn a_chain_is_moved_whole_to_fit_between_later_bounds() {
    let (size, budget) = (50_000, Budget::unlimited().with_fuel(200_000));
    let mut store = LinearStore::default();
    for variable in 0..size {
        assert_eq!(store.post(&expr(&[(variable, 1), (variable + 1, -1)], 2), Relation::Le, &budget), Ok(true));
    }
    assert_eq!(store.post(&expr(&[(0, 1)], -7), Relation::Ge, &budget), Ok(true));
    assert_eq!(store.post(&expr(&[(size, 1)], -100_008), Relation::Le, &budget), Ok(true));
}

/// Floyd and Warshall's shortest paths decide differences, in systems large enough for repair without pivots.
#[test]
fn differences_agree_with_shortest_paths() {
    const SIZE: usize = 30;
    let budget = Budget::unlimited();
    for seed in seeds(60) {
        let (mut random, mut store) = (Random(seed), LinearStore::default());
        let mut most: Vec<Vec<_>> = (0..SIZE).map(|a| (0..SIZE).map(|b| (a == b).then_some(0)).collect()).collect();
        for _ in 0..150 {
            let (a, b) = (random.below(SIZE as u32) as usize, random.below(SIZE as u32) as usize);
            let (gap, mark) = (random.within(5), store.mark());
            let expected = most[b][a].is_none_or(|back| back + gap >= 0);
            assert_eq!(store.post(&expr(&[(a as u32, 1), (b as u32, -1)], -gap), Relation::Le, &budget), Ok(expected));
            if !expected {
                store.undo(mark);
                continue;
            }
            for (from, to) in (0..SIZE).flat_map(|from| (0..SIZE).map(move |to| (from, to))) {
                let through = most[from][a].zip(most[b][to]).map(|(first, last)| first + gap + last);
                most[from][to] = most[from][to].into_iter().chain(through).min();
            }
            let fixed = most[a][b].filter(|gap| most[b][a] == Some(-gap)).map(Rational::from);
            assert_eq!(store.fixed_value(&expr(&[(a as u32, 1), (b as u32, -1)], 0), &budget), Ok(fixed));
        }
    }
}

#[test]
fn a_long_sum_is_resolved_once() {
    let size = 50_000;
    let (mut store, budget) = (LinearStore::default(), linear_fuel(size));
    for variable in 0..size {
        assert_eq!(store.post(&expr(&[(variable, 1)], -1), Relation::Ge, &budget), Ok(true));
    }
    store.define(size, &expr(&[], 0));
    for variable in 0..size {
        store.define(size + variable + 1, &expr(&[(variable, 1), (size + variable, 1)], 0));
        assert_eq!(store.try_value(size + variable + 1, &budget), Ok(None));
    }
    let mark = store.mark();
    assert_eq!(store.post(&expr(&[(2 * size, 1)], -i64::from(size)), Relation::Le, &budget), Ok(true));
    assert_eq!(store.value(size + 700), Some(Rational::from(700)));
    store.undo(mark);
    assert_eq!(store.value(size + 700), None);
}

#[test]
fn a_disequation_is_looked_at_only_when_its_lead_goes() {
    let size = 20_000;
    let (mut store, budget) = (LinearStore::default(), linear_fuel(size));
    for variable in 0..size {
        assert_eq!(store.post(&expr(&[(variable, 1), (variable + 1, -1)], 0), Relation::Ne, &budget), Ok(true));
    }
    for variable in 0..size {
        assert_eq!(store.post(&expr(&[(variable, 1)], -i64::from(variable % 2)), Relation::Eq, &budget), Ok(true));
    }
    assert_eq!(store.post(&expr(&[(size, 1)], -1), Relation::Ge, &budget), Ok(true));
    assert_eq!(store.post(&expr(&[(size, 1)], -1), Relation::Le, &budget), Ok(false));
}

#[test]
fn resolved_values_outlive_unrelated_backtracking() {
    let (mut store, budget) = (LinearStore::default(), Budget::unlimited());
    for variable in 0..300 {
        store.define(variable + 1, &expr(&[(variable, 2)], 0));
    }
    let open = store.mark();
    assert_eq!(store.post(&expr(&[(0, 1)], -1), Relation::Eq, &budget), Ok(true));
    let (mark, expected) = (store.mark(), Some(Rational::from(Int::from(2).pow(300))));
    store.define(301, &LinearExpr::variable(300));
    assert_eq!(store.value(301), expected);
    store.undo(mark);
    assert_eq!(store.try_value(300, &budget.with_fuel(0)), Ok(expected));
    store.undo(open);
    assert_eq!(store.value(300), None);
}

#[test]
fn a_stopped_post_can_be_undone() {
    let budget = Budget::unlimited();
    let mut store = LinearStore::default();
    for variable in 0..8 {
        assert_eq!(store.post(&expr(&[(variable, 1), (variable + 1, -1)], 0), Relation::Le, &budget), Ok(true));
    }
    let (mark, cycle) = (store.mark(), expr(&[(8, 1), (0, -1)], 0));
    for fuel in 0.. {
        match store.post(&cycle, Relation::Le, &budget.with_fuel(fuel)) {
            Ok(satisfiable) => {
                assert!(satisfiable && fuel > 8);
                break;
            }
            Err(stop) => assert_eq!(stop, Stop::Fuel),
        }
        store.undo(mark);
        assert_eq!(store.entails(&cycle, Relation::Eq, &budget), Ok(false));
    }
    assert_eq!(store.entails(&expr(&[(2, 1), (5, -1)], 0), Relation::Eq, &budget), Ok(true));
}
