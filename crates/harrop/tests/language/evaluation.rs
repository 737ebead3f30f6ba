//! `is/2` in both dialects.

use harrop::Dialect::Prolog;

use crate::{check, check_in};

#[test]
fn prolog_has_floats_where_swi_prolog_has() {
    check_in(
        Prolog,
        "",
        &[
            ("X is 7/2, Y is 8/2, Z is 2** -1, W is 1r2**2", "X = 3.5, Y = 4, Z = 0.5, W = 1r4"),
            ("X is 8**1r3, Y is 4**0.5, Z is sqrt(4)", "X = 2, Y = 2.0, Z = 2.0"),
            ("X is -7//2, Y is -7 div 2, Z is -7 mod 2, W is -7 rem 2", "X = -3, Y = -4, Z = 1, W = -1"),
            ("X is round(-2.5), Y is truncate(-2.7), Z is max(1, 1.0)", "X = -3, Y = -2, Z = 1.0"),
            ("X is rationalize(0.1), Y is rational(0.25), Z is 3 rdiv 6", "X = 1r10, Y = 1r4, Z = 1r2"),
            (
                "X is 1 << 70, Y is -5 >> 1, Z is 1 << -1, W is \\ 5",
                "X = 1180591620717411303424, Y = -3, Z = 0, W = -6",
            ),
            ("X is gcd(-12, 18), Y is msb(1000), Z is powm(2, 100, 7)", "X = 6, Y = 9, Z = 2"),
            ("X is \"a\" + [1] + cos(0)", "X = 99.0"),
            ("0.1 =:= 1r10, call(<, 1, 2), call(is, X, 1 + 2)", "X = 3"),
            ("X is 1/0", "error: division by zero"),
            ("X is sqrt(-1)", "error: undefined"),
            ("X is 1.0e308 * 10", "error: float overflow"),
            ("catch(_ is a + 1, error(E, _), true)", "E = type_error(evaluable, a/0)"),
            ("catch(_ is 1.5 mod 2, error(E, _), true)", "E = type_error(integer, 1.5)"),
            (
                "set_prolog_flag(prefer_rationals, true), X is 2/6, Y is 2^(-2), Z is 2**1r2 - sqrt(2)",
                "X = 1r3, Y = 1r4, Z = 0.0",
            ),
        ],
    );
}

#[test]
fn harrop_is_exact_or_says_that_it_cannot_be() {
    check(
        "",
        &[
            ("X is 7/2, Y is 2^(-2), Z is float(1/3)", "X = 3.5, Y = 0.25, Z = 1/3"),
            ("X is 2^(1/2), Y is (-8)^(1/3), Z is round(sqrt(2) * 10)", "X = sqrt(2), Y = -2, Z = 14"),
            ("X is cos(0), Y is log(2, 1024), Z is log10(0.001)", "X = 1, Y = 10, Z = -3"),
            ("X is sin(1)", "error: sin has no exact value"),
            ("X is pi", "error: pi has no exact value"),
            ("X is log2(3)", "error: log has no exact value"),
            ("2*Y = 6, X is Y mod 2, succ(Y, Z)", "Y = 3, X = 1, Z = 4"),
        ],
    );
}

#[test]
fn the_shortcuts_for_small_integers_agree_with_the_evaluator() {
    let operators = ["+", "-", "*", "/", "//", "mod", "rem", "min", "max", "/\\", "\\/", "xor", "<<", ">>"];
    let mut program: String =
        operators.iter().map(|op| format!("compiled(({op}), A, B, V) :- V is {op}(A, B).\n")).collect();
    program.push_str(
        "operand(N) :- member(N, [0, 1, -1, 2, -7, 59, 64, 576460752303423487, -576460752303423488]).
         result(Goal, V, R) :- catch((Goal, R = V), error(R, _), true).
         differ(E) :- clause(compiled(Op, _, _, _), _), operand(A), operand(B), E =.. [Op, A, B],
             \\+ (memberchk(Op, [<<, >>]), abs(B) > 64),
             result(compiled(Op, A, B, X), X, R), result(call(is, Y, E), Y, S), R \\== S.",
    );
    check_in(Prolog, &program, &[("differ(E)", "false")]);
}

#[test]
fn random_numbers_lie_in_their_range_and_can_be_repeated() {
    check_in(
        Prolog,
        "draw(Xs) :- set_random(seed(7)), findall(X, (between(1, 200, _), random_between(3, 5, X)), Xs).",
        &[
            ("draw(_Xs), draw(_Xs), sort(_Xs, Values)", "Values = [3, 4, 5]"),
            ("random_permutation([a, b, c], _P), msort(_P, L), _X is random_float, _X > 0, _X < 1", "L = [a, b, c]"),
        ],
    );
}
