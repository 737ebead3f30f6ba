//! Why goals have no answer.

use harrop::Dialect;

use super::explaining;
use crate::session;

#[track_caller]
fn check(program: &str, goal: &str, expected: &[&str]) {
    let mut session = session(program, Dialect::Harrop);
    let query = session.read_query(goal).unwrap();
    let mut answers = session.solve(&query, &explaining()).unwrap();
    assert!(answers.next().is_none());
    assert_eq!(answers.why_not().unwrap().iter().map(ToString::to_string).collect::<Vec<_>>(), expected);
}

#[test]
fn only_the_constraints_that_clash_are_named() {
    check(
        "size(small, 2).\nfits(K, Y) :- size(K, S), Y > 0,\n  Y < S, K \\= big.",
        "Z = 1, fits(K, Y), Y > 3",
        &["these clash:\n  S = 2  % from the head at program:1\n  Y < S  % program:3\n  Y > 3\n"],
    );
}

#[test]
fn the_attempt_that_came_furthest_is_first() {
    check(
        "p(X) :- X < 0.\np(X) :- q(X), r(X).\nq(1).\nr(2).",
        "p(1)",
        &[
            "in p(1)  % program:2\nno clause matches r(1)  % program:2\n  there is r(2)  % program:4\n",
            "in p(1)  % program:1\nthis cannot hold:\n  1 < 0  % program:1\n",
        ],
    );
}

#[test]
fn a_forall_gets_a_counterexample() {
    check(
        "",
        "forall(X, X >= 3 => X^2 > 9)",
        &["assuming X >= 3\nthis does not always hold:\n  X^2 > 9\ncounterexample: X = 3\n"],
    );
    check(
        "",
        "forall(X, X \\= f(Y))",
        &["this does not always hold:\n  X \\= f(Y)\ncounterexample: X = f(a), if Y = a\n"],
    );
    check("", "forall(X, (Y = X, 1 > 2))", &["this does not always hold:\n  Y = X\ncounterexample: X = b, if Y = a\n"]);
}

#[test]
fn a_variable_that_was_meant_to_be_a_number_is_pointed_out() {
    check(
        "square(X) :- X^2 >= 0.\nany(_).",
        "forall([X, Y], (any(Y), square(X)))",
        &["in square(X)  % program:1\nthis does not always hold:\n  X^2 >= 0  % program:1\ncounterexample: X = a\n\
           X ranges over trees too: write X:real if numbers are meant\n"],
    );
    check(
        "positive(X) :- X > 0.",
        "forall(X, positive(X))",
        &["in positive(X)  % program:1\nthis does not always hold:\n  X > 0  % program:1\ncounterexample: X = 0\n"],
    );
}

#[test]
fn a_goal_outside_the_logic_is_named() {
    check("p(1).", "p(X), \\+ p(X)", &["\\+ p(1) fails\n"]);
    check("", "X is 1 + 2, X > 3", &["these clash:\n  X = 3  % from the goal\n  X > 3\n"]);
}

#[test]
fn fair_search_does_not_blame_a_branch_that_it_only_cut_short() {
    check(
        ":- search(fair).\na :- b.\nb :- c.\nc :- 1 > 2.",
        "a",
        &["in a  % program:2\nin b  % program:3\nin c  % program:4\nthis cannot hold:\n  1 > 2  % program:4\n"],
    );
}
