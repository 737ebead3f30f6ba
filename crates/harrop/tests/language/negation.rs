//! `not/1`: the negation of all the answers of a goal.

use crate::check;

const PROGRAM: &str = "
    :- dynamic(blocked/1).
    p(a). p(b).
    band(X) :- 0 =< X =< 1.
    band(X) :- 2 < X < 3.
    parent(ann, bob). parent(bob, cy).
    open_road(X) :- p(X), not(blocked(X)).
    wrapped(f(_)).
";

#[test]
fn it_constrains_variables() {
    check(
        PROGRAM,
        &[
            ("not(p(X))", "X \\= a, X \\= b"),
            ("not(p(X)), X = c", "X = c"),
            ("not(p(X)), X = a", "false"),
            ("not(not(p(X)))", "{X = a ; X = b}"),
            ("real(X), not(band(X))", "{X < 0 ; 1 < X =< 2 ; X >= 3}"),
            ("not(wrapped(X))", "X \\= f(_)"),
            ("not(p(_))", "false"),
            ("not(parent(X, _)), parent(_, X)", "X = cy"),
        ],
    );
}

#[test]
fn it_works_under_assumptions_and_quantifiers() {
    check(
        PROGRAM,
        &[
            ("blocked(a) => open_road(X)", "X = b"),
            ("blocked(Y) => open_road(a)", "Y \\= a"),
            ("forall(X, X > L => not(band(X))), real(L)", "L >= 3"),
            ("forall(X, not(p(X)))", "false"),
            ("forall(X, not(p(f(X))))", "true"),
            ("not(forall(X, p(X)))", "true"),
            ("not(blocked(a) => open_road(X))", "X \\= b"),
        ],
    );
}
