//! Features that meet: cuts under assumptions, constraints that are built at run time, and floats among constraints.

use harrop::Dialect;

use crate::{check, check_in};

#[test]
fn failing_after_a_cut_leaves_the_vacuous_answer() {
    let program = "
        n(6).  n(7).
        lost(X, 1) :- (X > 5 => (!, X < 0)).  lost(_, 2).
        kept(X, Y) :- (X > 5 => (!, n(Y))).  kept(_, 2).
        first(X, Y) :- member(Y, [a, b]), (X > 5 => (n(Z), !, Z > 6)).
        unreached(X, 1) :- (X > 5 => (X < 0, !, true)).  unreached(_, 2).
        inner(X, Y, 1) :- (fail ; X > 5 => Y > 5 => (!, fail)).  inner(_, _, 2).
        :- dynamic(none/0).
        empty(X) :- (X > 5 => (!, none)).  empty(_).";
    check(
        program,
        &[
            ("lost(X, Y)", "Y = 1, not(X > 5)"),
            ("lost(7, Y)", "false"),
            ("kept(X, Y)", "{X > 5 => Y = 6} | {X > 5 => Y = 7}"),
            ("kept(9, Y)", "Y = 6 | Y = 7"),
            ("first(X, Y)", "Y = a, not(X > 5)"),
            ("unreached(X, Y)", "Y = 1, not(X > 5) | Y = 2"),
            ("inner(X, Y, Z)", "Z = 1, not((X > 5, Y > 5))"),
            ("empty(X)", "false"),
        ],
    );
}

#[test]
fn a_variable_may_stand_for_any_part_of_a_constraint() {
    check(
        "outside(C) :- {not(C)}.  either(C, X) :- {C ; X = 1/2 + 1}.  always(X, C) :- {forall(X:real, C)}.",
        &[
            ("outside(X > 1), X = 0", "X = 0"),
            ("outside(X > 1), X = 2", "false"),
            ("either(X > 2, X)", "{X = 1.5 ; X > 2}"),
            ("always(_X, (_X > 0 => _X > Y))", "Y =< 0"),
            ("_C = (X > 1), not({_C ; X < 0}), real(X)", "0 =< X =< 1"),
            ("catch(outside(_), error(E, _), true)", "E = instantiation_error"),
            ("catch(outside((true ; _)), error(E, _), true)", "E = instantiation_error"),
        ],
    );
    check_in(Dialect::Prolog, "", &[("_C = (X > 1), {{_C ; X < 0}}", "{{X < 0 ; X > 1}}")]);
}

#[test]
fn an_assumption_with_an_unknown_part_is_an_error() {
    let goals = ["(_A, p) => p", "(p, _A) => p", "forall(X, _A) => p", "(_A :- true) => p", "{_A ; true} => p"];
    let goals = goals.map(|goal| format!("catch(({goal}), error(E, _), true)"));
    check("p.", &goals.each_ref().map(|goal| (&**goal, "E = instantiation_error")));
}

#[test]
fn a_float_that_meets_a_constrained_number_is_its_decimal() {
    check_in(
        Dialect::Prolog,
        "rate(0.25).",
        &[
            ("{X > 1}, X = 2.5", "X = 5r2"),
            ("{X > 1}, X = 0.5", "false"),
            ("{X = 2*Y}, rate(Y)", "X = 1r2, Y = 1r4"),
            ("{X*Y = 3}, X = 1.5", "X = 3r2, Y = 2"),
            ("{X > 1}, (X = 2.5, fail ; X = 3)", "X = 3"),
            ("_A is inf, {X < _A}", "error: no real number"),
            ("_A is nan, {X > 0}, X = _A", "error: no real number"),
        ],
    );
}

#[test]
fn braces_work_out_fractional_powers_of_known_numbers() {
    check_in(
        Dialect::Prolog,
        "",
        &[
            ("{X = 4^0.5}", "X = 2"),
            ("{X = 2^0.5}", "{X = sqrt(2)}"),
            ("_N = 1r3, {X*Y = pow(8, _N), Y > 0, X = Y}", "{X = sqrt(2)}, {Y = sqrt(2)}"),
            ("{_X = 1.05^0.123}, _X > 1.006, _X < 1.0061", "true"),
            ("{X = (-4)^0.5}", "false"),
            ("{X = 0^0.5}", "X = 0"),
        ],
    );
    check("", &[("X = 4^0.5", "error: an exponent must be an integer")]);
}

#[test]
fn answers_under_assumptions_read_as_a_person_writes_them() {
    check(
        "n(1).  n(2).  :- dynamic(q/1).",
        &[
            ("X > 0 => n(X)", "{X > 0 => X = 1} | {X > 0 => X = 2}"),
            ("X > 0 => not(n(X))", "X \\= 1, X \\= 2"),
            ("(X > 0, q(X)) => q(Y)", "{X > 0 => X = Y}"),
            ("X = abs(Y)", "X >= 0, {X = Y ; X = -Y}"),
        ],
    );
}
