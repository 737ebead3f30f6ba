//! Fair search.

use crate::check;

const PROGRAM: &str = "
    :- search(fair).
    loop(X) :- loop(X).  loop(found).
    bits([]).  bits([0|B]) :- bits(B).  bits([1|B]) :- bits(B).
    down(0).  down(N) :- N > 0, down(N - 1).
    slow(deep) :- down(40).  slow(shallow).
    first(X) :- slow(X), !.
    wild :- wild.  wild :- wild.";

#[test]
fn every_proof_comes_once_and_shallow_ones_first() {
    check(
        PROGRAM,
        &[
            ("loop(X)", "X = found | ..."),
            ("bits(B)", "B = [] | B = [0] | B = [1] | B = [0, 0] | ..."),
            ("slow(X)", "X = shallow | X = deep"),
            ("down(100000)", "true"),
            ("down(3000), (wild ; X = out)", "X = out | ..."),
            ("write(once), slow(X), write(X)", "onceshallowX = shallow | deepX = deep"),
        ],
    );
}

#[test]
fn a_cut_sees_what_depth_first_search_would_or_refuses() {
    check(
        PROGRAM,
        &[
            ("first(X)", "X = deep"),
            ("\\+ down(50)", "false"),
            ("not(slow(X))", "X \\= deep, X \\= shallow"),
            ("findall(_X, slow(_X), L)", "L = [deep, shallow]"),
            ("X > 5 => (!, bits([B|_]))", "not(X > 5) | {X > 5 => B = 0} | {X > 5 => B = 1} | ..."),
            ("loop(_), !", "error: fair search cannot run this goal"),
        ],
    );
}

#[test]
fn the_paper_s_need_to_pass() {
    let program = include_str!("../../../../examples/need-to-pass.hhc");
    check(program, &[("need_to_pass(bob, L)", "L = [ex2(_A)], _A > 6 | ...")]);
}

#[test]
fn a_recovery_is_as_deep_as_its_throw() {
    check(
        PROGRAM,
        &[
            ("catch((down(5), throw(ball)), X, true)", "X = ball"),
            ("catch((down(50), throw(ball)), _, slow(X))", "X = shallow | X = deep"),
            ("catch(catch((down(9), throw(a)), b, true), X, write(once))", "onceX = a"),
            ("catch(findall(_, (down(30), throw(a)), _), X, true)", "X = a"),
            ("catch((down(7), _ is 1/0), error(E, _), true)", "E = evaluation_error(zero_divisor)"),
        ],
    );
}
