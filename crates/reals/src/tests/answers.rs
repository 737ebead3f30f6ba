//! The wording of results.

use std::ops::Bound::{Excluded, Included, Unbounded};

use harrop_algebra::{Budget, Real};

use super::text::{read, write};
use crate::{Formula, Interval, Model, intervals, simplify, solve};

fn check(cases: &[(&str, &str)]) {
    let answer = |text| write(&simplify(&read(text), &Formula::True, &Budget::unlimited()).unwrap());
    assert_eq!(
        cases.iter().map(|&(text, _)| (text, answer(text))).collect::<Vec<_>>(),
        cases.iter().map(|&(text, wanted)| (text, wanted.into())).collect::<Vec<_>>()
    );
}

#[test]
fn quantifiers_leave_short_conditions() {
    check(&[
        ("A x [x^2 + ax + 3 > 0]", "a^2 < 12"),
        ("A x [x^6 + ax + 5 >= 0]", "a <= 6 & a + 6 >= 0"),
        ("E x [x^5 + ax + b = 0]", "True"),
        ("E x [x^4 + ax + b = 0]", "256b^3 <= 27a^4"),
        ("E xy [x^2 + y^2 = 1 & ax + by > 1]", "b^2 + a^2 > 1"),
        ("E xy [x > 0 & y > 0 & xy = a & x + y = b]", "a > 0 & b > 0 & b^2 >= 4a"),
        ("A xyz [x^2 + y^2 + z^2 >= a(xy + yz + zx)]", "a + 2 >= 0 & a <= 1"),
        ("E x [ax^3 = 1 & x > 0]", "a > 0"),
        ("E x [x^3 + a <= 0 & x^3 + x >= 2]", "a + 1 <= 0"),
        ("A x [E y [y^3 + ay = x & y > x]]", "False"),
        ("A e [e <= 0 | E d [d > 0 & A x [x^2 >= d^2 | (x^3 + a)^2 < e]]]", "a = 0"),
    ]);
}

#[test]
fn what_is_implied_is_dropped() {
    check(&[
        ("a^2 + b^2 < 1 & a < 1 & ab < 1", "b^2 + a^2 < 1"),
        ("a^2 + b^2 >= 2ab", "True"),
        ("a^4 + b^4 + 2 < 4ab", "False"),
        ("a^2 + b^2 = 0", "a = 0 & b = 0"),
        ("a^2 (b - 1) > 0 & a > 0", "a > 0 & b > 1"),
        ("c = ab & a > 0 & b > 0 & c + 1 > 0", "a > 0 & b > 0 & c = ab"),
        ("ab > 0", "ab > 0"),
        ("ab <= 0 & c^3 > 8", "c > 2 & ab <= 0"),
    ]);
}

#[test]
fn a_sign_of_a_derivative_tells_two_roots_apart() {
    check(&[
        ("E x [x^2 = 2 & x > 0 & a > x]", "a > 0 & a^2 > 2"),
        ("E x [x^2 + bx = 1 & x > 0 & a = x]", "a > 0 & ab + a^2 = 1"),
    ]);
}

#[test]
fn what_is_given_is_not_repeated() {
    let answer = |text, given| write(&simplify(&read(text), &read(given), &Budget::unlimited()).unwrap());
    assert_eq!(answer("ab > 0 & a^2 + b^2 < 4", "a^2 + b^2 < 1 & a > 0"), "b > 0");
    assert_eq!(answer("ab > 1", "a^2 + b^2 < 2"), "False");
    assert_eq!(answer("ab < 1", "a^2 + b^2 < 2"), "True");
}

#[test]
fn an_inner_quantifier_shadows_an_outer_variable() {
    check(&[("a^2 < 2 & E a [a^2 = b & A a [a^2 + b > 0]]", "b > 0 & a^2 < 2")]);
}

#[test]
fn a_hint_that_fits_is_kept_and_irrational_values_are_found() {
    let budget = Budget::unlimited();
    let hint = Model::from([(0, 3.into()), (1, 4.into())]);
    let model = solve(&read("a^2 + b^2 = 25 & c = ab"), &hint, &budget).unwrap().unwrap();
    assert_eq!(model.into_values().collect::<Vec<_>>(), [3.into(), 4.into(), 12.into()]);
    let model = solve(&read("a^2 = 2 & a > 0 & b = a^3"), &hint, &budget).unwrap().unwrap();
    assert_eq!(model[&1], Real::from(8).sqrt(&budget).unwrap().unwrap());
}

#[test]
fn intervals_are_merged_and_keep_isolated_points() {
    let found = intervals(&read("k^2 (k - 1) >= 0 & k != 3 | E x [x^2 = 4 & k = x + 3]"), 10, &Budget::unlimited());
    let expected = [(Included(0), Included(0)), (Included(1), Excluded(3)), (Excluded(3), Unbounded)];
    assert_eq!(
        found.unwrap(),
        expected.map(|(low, high)| Interval { low: low.map(Real::from), high: high.map(Real::from) })
    );
}
