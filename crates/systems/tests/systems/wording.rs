//! How answers read.

use harrop_syntax::{Dialect, Operators};
use harrop_systems::Rh;

use crate::text::{answer, check_answers};

#[test]
fn one_number() {
    let rows = r"
        X > 0, X < 5, X < 1 ==> 0 < X < 1
        3*X >= 1 ==> X >= 1/3
        X^2 > 1 ==> {X < -1 ; X > 1}
        2*X^2 =< 1 ==> X^2 =< 1/2
        X^2 =< 4 ==> -2 =< X =< 2
        X^2 > 2, X > 0 ==> X > sqrt(2)
        X^2 = 2 ==> {X = -sqrt(2) ; X = sqrt(2)}
        X^3 > X + 1 ==> X > root(x^3 - x - 1, 1)
        X > 0, X =\= 1 ==> X > 0, X =\= 1
        (0 < X < 2 ; 1 < X =< 3 ; X = 5) ==> {0 < X =< 3 ; X = 5}
        1/X > 2 ==> 0 < X < 0.5
        sqrt(X) < 3 ==> 0 =< X < 9
        abs(X - 1) < sqrt(2) ==> X^2 < 2*X + 1
        X^2 + X >= 1, X > 0 ==> X >= (sqrt(5) - 1)/2
        X^3 - 3*X + 1 > 0 ==> X^3 > 3*X - 1
        X^2 >= 0 ==> real(X)
        X^2 =< 0 ==> X = 0
        X > sqrt(3), X^2 < 3 ==> false
        not(X > 0) ==> not(X > 0)
        not(0 < X < 1) ==> not(0 < X < 1)
        X \= 3 ==> X \= 3
        X \= 3, X >= 3 ==> X > 3
    ";
    check_answers(&Rh, Dialect::Harrop, rows);
}

#[test]
fn several_numbers() {
    let rows = r"
        X - Y - 2 > 0 ==> X > Y + 2
        0 > X + Y - 4 ==> X + Y < 4
        X + Y - Z = 0 ==> Z = X + Y
        7*X = 3*Y ==> 7*X = 3*Y
        5*F = 9*C + 160 ==> F = 1.8*C + 32
        Y = X - 1 ==> Y = X - 1
        Y + X = 0 ==> Y = -X
        Y = abs(X) ==> Y >= 0, {Y = X ; Y = -X}
        X > 0, X \= Y ==> X > 0, X \= Y
        not(X > Y), not(Y > Z) ==> not(X > Y), not(Y > Z)
        E = S + _D, 2 =< _D < 6 ==> S + 2 =< E < S + 6
        4*A*C - B*B > 0 ==> B^2 < 4*A*C
        X >= Y, Y >= X ==> X = Y, real(X)
        X^2 + Y^2 =< 2*X - 1 ==> X = 1, Y = 0
        X^2 + Y^2 = 1, X = Y, X > 0 ==> X = sqrt(2)/2, Y = sqrt(2)/2
        X > sqrt(2)*Y ==> X > sqrt(2)*Y
        X + Y > 1, X > 1, Y > 0 ==> X > 1, Y > 0
        X + Y - Y > 1 ==> X > 1, real(Y)
        forall(X, (X > L => X > 2)) ==> not(L < 2)
        (X > 0 => Y = 1), (X =< 0 => Y = 2), real(X) ==> {X > 0, Y = 1 ; X =< 0, Y = 2}
        exists(X:real, (not(X > A), not(X < B), not(X > C))) ==> not(A < B), not(B > C)
        forall(X, (0 =< X =< 1 => (A =< X =< B ; C =< X =< D))) ==> {A =< 0 ; C =< 0}, {A =< 0 ; D >= 1 ; A =< D}, {B >= 1 ; C =< 0 ; B >= C}, {B >= 1 ; D >= 1}
        (X > 0 => Y > 1) ==> {X > 0 => Y > 1}
    ";
    check_answers(&Rh, Dialect::Harrop, rows);
}

#[test]
fn trees() {
    let rows = r"
        X = Y, Y = Z ==> X = Y, Y = Z
        X = f(Y, _Z) ==> X = f(Y, _A)
        L = [item(_N)], _N > 6 ==> L = [item(_A)], _A > 6
        X \= f(_), X \= f(a), X \= g ==> X \= g, X \= f(_)
        forall(A, X \= f(A, A, _)) ==> forall(_A, X \= f(_A, _A, _))
        [X, Y] \= [u, v] ==> {X \= u ; Y \= v}
        forall(A, (X = g(A) => A = b)) ==> {X \= g(_) ; X = g(b)}
        (X = a => Y = 1), (X \= a => Y = 2) ==> {X \= a, Y = 2 ; X = a, Y = 1}
        (X \= f(_) ; Y = b ; Z = c) ==> {X \= f(_) ; Y = b ; Z = c}
        [X, Y] \= [f(_), g(_)] ==> {X \= f(_) ; Y \= g(_)}
        forall(N, (N > 0 => (X \= g(N), Y \= g(N)))) ==> not(exists(_A, (X = g(_A), _A > 0))), not(exists(_B, (Y = g(_B), _B > 0)))
        (X > 0 => L = []) ==> {X > 0 => L = []}
        (X = f(a) ; X = f(b)) ==> X = f(_A), {_A = a ; _A = b}
        (X = 2, Y = a ; X = 2, Y = b) ==> X = 2, {Y = a ; Y = b}
        (X = a, Y = a ; X = b, Y = b) ==> X = Y, {X = a ; X = b}
        (X = a ; X = g(_Y)) ==> {X = a ; X = g(_A)}
        forall(N, (N < 0 => X \= g(N))) ==> not(exists(_A, (X = g(_A), _A < 0)))
        P = p(X), Q = p(Y), P \= Q, X >= Y ==> P = p(X), Q = p(Y), X > Y
        T = f(X*X), X = sqrt(5) ==> T = f(5), X = sqrt(5)
    ";
    check_answers(&Rh, Dialect::Harrop, rows);
}

#[test]
fn prolog() {
    let rows = r"
        3*X = 1, Y > Z ==> X = 1r3, {Y > Z}
        X^2 = 2, X > 0 ==> {X = sqrt(2)}
        T = f(sqrt(2)) ==> T = f(_A), {_A = sqrt(2)}
        X \= a, 0 < Y < 1 ==> dif(X, a), {Y > 0, Y < 1}
        [X, Y] \= [u, v] ==> dif(f(X, Y), f(u, v))
        X \= f(_) ==> {X \= f(_)}
        X^2 > 1 ==> {{X < -1 ; X > 1}}
    ";
    check_answers(&Rh, Dialect::Prolog, rows);
}

#[test]
fn decimals() {
    let decimals = |text| answer(&Rh, text).unwrap().decimals(Dialect::Harrop);
    assert_eq!(decimals("X = sqrt(2), Y > X, Z = 1/3, W = 0.125"), ["sqrt(2) = 1.414214..."]);
    assert_eq!(decimals("X >= 1000/243"), ["1000/243 = 4.115226..."]);
    assert_eq!(decimals("X^5 = X + 1"), ["X = 1.167304..."]);
}

#[test]
fn answers_as_data() {
    let answer = answer(&Rh, "X = f(Y, _Z), Y > 1").unwrap();
    assert_eq!(answer.bindings().map(|(name, _)| &**name).collect::<Vec<_>>(), ["X"]);
    assert_eq!(answer.variables().iter().map(|name| &**name).collect::<Vec<_>>(), ["Y", "_A"]);
    assert_eq!(answer.constraint_text(Dialect::Harrop, &Operators::new(Dialect::Harrop)), "Y > 1");
}
