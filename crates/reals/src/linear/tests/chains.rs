//! Long chains and running totals: their cost, and their answers against the same problem in disguise.

use super::{Random, expr, fraction, seeds};
use crate::linear::{LinearExpr, LinearStore};
use harrop_algebra::{Budget, Rational, Relation};

const SIZE: u32 = 20_000;

/// A store that has a few steps for each link.
fn long_store() -> (LinearStore, Budget) {
    (LinearStore::default(), Budget::unlimited().with_fuel(u64::from(SIZE) * 60))
}

#[test]
fn a_long_chain_is_refuted_optimised_and_made_tight() {
    let (mut store, budget) = long_store();
    let length = 2 * i64::from(SIZE);
    for link in 0..SIZE {
        assert_eq!(store.post(&expr(&[(link, 1), (link + 1, -1)], 2), Relation::Le, &budget), Ok(true));
    }
    assert_eq!(store.infimum(&expr(&[(SIZE, 1)], 0), &budget), Ok(None));
    assert_eq!(store.infimum(&expr(&[(SIZE, 1), (0, -1)], 0), &budget), Ok(Some(length.into())));
    assert_eq!(store.post(&expr(&[(0, 1)], 0), Relation::Ge, &budget), Ok(true));
    let (mark, end) = (store.mark(), expr(&[(SIZE, 1)], -length));
    assert_eq!(store.post(&end, Relation::Lt, &budget), Ok(false));
    store.undo(mark);
    assert_eq!(store.infimum(&end, &budget), Ok(Some(Rational::zero())));
    assert_eq!(store.post(&end, Relation::Eq, &budget), Ok(true));
    assert_eq!(store.value(700), Some(1400.into()));
    store.undo(mark);
    assert_eq!(store.value(700), None);
}

#[test]
fn a_running_total_takes_a_few_steps_an_entry() {
    for is_posted in [false, true] {
        let (mut store, budget) = long_store();
        store.define(0, &expr(&[], 0));
        for entry in 1..=SIZE {
            let (amount, total, most) = (2 * entry - 1, 2 * entry, 2 * i64::from(entry));
            assert_eq!(store.post(&expr(&[(amount, 1)], -1), Relation::Ge, &budget), Ok(true));
            // As in a clause's head, the sum comes before its operand is known.
            let operand = 2 * SIZE + entry;
            store.define(total, &expr(&[(total - 2, 1), (operand, 1)], 0));
            assert_eq!(store.post(&expr(&[(operand, 1), (amount, -1)], 0), Relation::Eq, &budget), Ok(true));
            assert_eq!(store.try_value(total, &budget), Ok(None));
            assert_eq!(store.post(&expr(&[(amount, 1)], -2), Relation::Le, &budget), Ok(true));
            if is_posted {
                assert_eq!(store.post(&expr(&[(total, 2)], 1 - 2 * most), Relation::Le, &budget), Ok(true));
            } else {
                assert_eq!(store.entails(&expr(&[(total, 1)], -most), Relation::Le, &budget), Ok(true));
            }
        }
        let least = fraction(i64::from(is_posted) - 4 * i64::from(SIZE), 2);
        assert_eq!(store.infimum(&expr(&[(2 * SIZE, -1)], 0), &budget), Ok(Some(least)));
    }
}

/// Two stores with the same constraints. In the second each variable is a sum of many parameters, and a definition is
/// written out in full, so it has no short lines and no totals, and only pivots.
#[derive(Default)]
struct Twins {
    plain: LinearStore,
    disguised: LinearStore,
    meanings: Vec<LinearExpr>,
}

impl Twins {
    fn disguise(&self, plain: &LinearExpr) -> LinearExpr {
        let mut sum = LinearExpr::constant(plain.constant.clone());
        plain.terms.iter().for_each(|(variable, factor)| sum.add_scaled(&self.meanings[*variable as usize], factor));
        sum
    }

    fn add_unknown(&mut self) -> u32 {
        let variable = self.meanings.len() as u32;
        self.meanings.push(expr(&[0, 1, 2].map(|part| (3 * variable + part, 1)), 0));
        variable
    }

    fn post(&mut self, plain: &LinearExpr, relation: Relation, seed: u64) {
        let (budget, disguised) = (Budget::unlimited(), self.disguise(plain));
        let marks = (self.plain.mark(), self.disguised.mark());
        let expected = self.disguised.post(&disguised, relation, &budget);
        assert_eq!(self.plain.post(plain, relation, &budget), expected, "seed {seed}");
        if expected == Ok(false) {
            self.plain.undo(marks.0);
            self.disguised.undo(marks.1);
        }
    }
}

#[test]
fn graphs_and_totals_agree_with_pivoting() {
    let (budget, mut optima) = (Budget::unlimited(), 0);
    for seed in seeds(300) {
        let (mut random, mut twins, mut marks) = (Random(seed), Twins::default(), Vec::new());
        let (has_gains, has_totals, is_asked) = (seed % 3 == 0, seed % 2 == 0, seed % 4 == 0);
        let mut total = twins.add_unknown();
        twins.post(&expr(&[(total, 1)], 0), [Relation::Ge, Relation::Eq][random.below(2) as usize], seed);
        for _ in 0..120 {
            let count = twins.meanings.len() as u32;
            let (one, other) = ([total, random.below(count)][random.below(2) as usize], random.below(count));
            let gain = if has_gains && random.below(4) == 0 { random.within(3) } else { -1 };
            let mut edge = expr(&[(one, 1), (other, gain)][..1 + random.below(3).min(1) as usize], random.within(6));
            match random.below(16) {
                0 => marks.push((twins.plain.mark(), twins.disguised.mark(), count, total)),
                1 if random.below(2) == 0 => {
                    let Some((plain, disguised, count, old)) = marks.pop() else { continue };
                    twins.plain.undo(plain);
                    twins.disguised.undo(disguised);
                    twins.meanings.truncate(count as usize);
                    total = old;
                }
                2..=5 if count < 36 => {
                    let fresh = twins.add_unknown();
                    let step = expr(&[(fresh, 1), (total, if has_totals { 0 } else { -1 })], 0);
                    twins.post(&step, [Relation::Ge, Relation::Ge, Relation::Gt][random.below(3) as usize], seed);
                    if !has_totals {
                        total = fresh;
                        continue;
                    }
                    twins.post(&expr(&[(fresh, 1)], -1 - i64::from(random.below(2))), Relation::Le, seed);
                    let mut sum = expr(&[(total, 1), (fresh, gain)], random.within(1));
                    total = fresh + 1;
                    if is_asked || random.below(2) == 0 {
                        twins.plain.define(total, &sum);
                        twins.meanings.push(twins.disguise(&sum));
                    } else {
                        twins.add_unknown();
                        twins.post(&expr(&[(total, 1)], 6), Relation::Ge, seed);
                        sum.add_term(total, &Rational::from(-1));
                        twins.post(&sum, Relation::Eq, seed);
                    }
                }
                6..=9 => {
                    for _ in 0..random.below(3) * random.below(4) {
                        edge.add_term(random.below(count), &random.within(3).into());
                    }
                    edge.scale(&[-1, 1][random.below(2) as usize].into());
                    let least = twins.disguised.infimum(&twins.disguise(&edge), &budget).unwrap();
                    assert_eq!(twins.plain.infimum(&edge, &budget).unwrap(), least, "seed {seed}");
                    let Some(least) = least else { continue };
                    optima += 1;
                    edge.constant -= least;
                    if random.below(4) == 0 {
                        twins.post(&edge, [Relation::Le, Relation::Eq][random.below(2) as usize], seed);
                    }
                    for relation in [Relation::Gt, Relation::Ge, Relation::Eq] {
                        let expected = twins.disguised.entails(&twins.disguise(&edge), relation, &budget);
                        assert_eq!(twins.plain.entails(&edge, relation, &budget), expected, "seed {seed}");
                    }
                }
                11 | 12 => {
                    let expected = twins.disguised.fixed_value(&twins.meanings[one as usize], &budget);
                    assert_eq!(Ok(twins.plain.value(one)), expected, "seed {seed}");
                }
                action if action == 10 || is_asked => {
                    let relation = random.relation();
                    let expected = twins.disguised.entails(&twins.disguise(&edge), relation, &budget);
                    assert_eq!(twins.plain.entails(&edge, relation, &budget), expected, "seed {seed}");
                }
                _ => twins.post(&edge, random.relation(), seed),
            }
        }
        for (variable, meaning) in (0..).zip(&twins.meanings) {
            assert_eq!(Ok(twins.plain.value(variable)), twins.disguised.fixed_value(meaning, &budget), "seed {seed}");
        }
    }
    assert!(optima > 1000, "{optima} optima");
}

#[test]
fn the_partial_sums_of_a_long_sum_are_walked_once() {
    let (mut store, budget) = long_store();
    store.define(0, &expr(&[], 0));
    for entry in 1..=SIZE {
        let (amount, operand, total) = (3 * entry - 2, 3 * entry - 1, 3 * entry);
        assert_eq!(store.post(&expr(&[(amount, 1)], 0), Relation::Ge, &budget), Ok(true));
        store.define(total, &expr(&[(total - 3, 1), (operand, 1)], 0));
        assert_eq!(store.post(&expr(&[(operand, 1), (amount, -1)], 0), Relation::Eq, &budget), Ok(true));
    }
    for entry in (1..=SIZE).rev() {
        assert_eq!(store.try_value(3 * entry, &budget), Ok(None));
    }
    let mark = store.mark();
    assert_eq!(store.post(&expr(&[(3 * SIZE, 1)], 0), Relation::Le, &budget), Ok(true));
    assert_eq!(store.value(2100), Some(Rational::zero()));
    store.undo(mark);
    assert_eq!(store.value(2100), None);
}
