//! The interface of `library(clpq)`.

use harrop::Dialect::Prolog;

use crate::{check, check_in};

#[test]
fn constraints_can_be_built_at_run_time() {
    check_in(
        Prolog,
        "",
        &[
            ("_C = (X + 0.5 = 2), {_C}", "X = 3r2"),
            ("{_X > 1}, _C = (_X * _X > 1), entailed(_C), _D = (_X > 2), \\+ entailed(_D)", "true"),
            ("{_}", "error: not known yet"),
        ],
    );
    check("", &[("_D = p(1), (_D => p(X))", "X = 1")]);
}

#[test]
fn a_bound_comes_with_its_vertex() {
    check_in(
        Prolog,
        "",
        &[
            ("{2*_X + _Y =< 16, _X + 2*_Y =< 11}, sup(3*_X + 5*_Y, S, [_X, _Y], V)", "S = 31, V = [7, 2]"),
            ("{_X > 1, _Y > 2}, inf(_X + _Y, I, [_X, _Y], V)", "I = 3, V = [1, 2]"),
            ("{_X >= 1r2}, inf(_X, 0.5)", "true"),
        ],
    );
}

#[test]
fn bb_inf_is_exact_on_any_store() {
    check(
        "",
        &[
            ("_X >= _Y + _Z, _Y > 1, _Z > 1, bb_inf([_Y, _Z], _X, V, P)", "V = 4, P = [2, 2]"),
            ("_N >= 0.5, _X > _N, bb_inf([_N], _X, V, P)", "V = 1, P = [1]"),
            ("_X^2 + _Y^2 =< 10, bb_inf([_X, _Y], _X + 2*_Y, V, P)", "V = -7, P = [-1, -3]"),
            ("_X^2 + _Y^2 =< 3, bb_inf([_X], _X + _Y, V)", "V = -1 - sqrt(2)"),
            ("{0.2 < _X < 0.8 ; 2.5 < _X}, bb_inf([_X], _X, V)", "V = 3"),
            ("0 =< _X =< 3, bb_inf([_X], -1/(_X - 0.5)^2, V)", "V = -4"),
            ("0 < _X < 1, bb_inf([_X], _X, _)", "false"),
            ("_X < 1, bb_inf([_X], _X, _)", "false"),
        ],
    );
}

#[test]
fn bb_inf_agrees_with_trying_every_point() {
    let program = "
        model(Seed, [X, Y], Cost) :- A is Seed mod 5 - 2, B is Seed mod 7 - 3, C is Seed mod 11,
            {X >= -3, X =< 3, Y >= -3, Y =< 3, 3*X + A*Y < C, B*X - 2*Y =< 1r2, X =\\= Y, Cost = B*X + A*Y}.
        tried(Seed, Least) :- findall(Cost, (between(-3, 3, X), between(-3, 3, Y), model(Seed, [X, Y], Cost)), All),
            min_list(All, Least).
        differs(Seed) :- between(1, 40, Seed), findall(V, tried(Seed, V), Vs),
            \\+ findall(V, (model(Seed, Is, Cost), bb_inf(Is, Cost, V, Point), Is = Point, Cost =:= V), Vs).";
    check_in(Prolog, program, &[("differs(Seed)", "false")]);
}

#[test]
fn constraints_come_out_as_terms() {
    check_in(
        Prolog,
        "",
        &[
            ("{_X >= _H + 1, _H >= 1, _Y = 3}, dump([_X, _Y], [x, y], L)", "L = [y = 3, x >= 2]"),
            ("{_X > 1}, dif(_Y, a), copy_term(_X-_Y, x-y, Goals)", "Goals = [{x > 1}, dif(y, a)]"),
            ("{_X * _X = 4}, copy_term(_X, Y, _Goals), maplist(call, _Goals)", "{{Y = -2 ; Y = 2}}"),
            ("{_X > 1}, copy_term(_X, Y), copy_term_nat(_X, Z), Z = 0", "Z = 0, {Y > 1}"),
        ],
    );
}
