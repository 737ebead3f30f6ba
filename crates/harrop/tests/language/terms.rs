//! Terms, their order, and text.

use harrop::Dialect::Prolog;

use crate::{check, check_in};

#[test]
fn terms_are_taken_apart_and_built() {
    check_in(
        Prolog,
        "",
        &[
            ("functor(f(a, b), N, A), functor(T, g, 2), U =.. [h, 1]", "N = f, A = 2, T = g(_A, _B), U = h(1)"),
            ("arg(N, f(a, b), X)", "N = 1, X = a | N = 2, X = b"),
            ("copy_term(f(_X, _Y, _X), T), numbervars(T, 0, End), print(T), fail", "f(A,B,A)false"),
            ("f(_A, _B) =@= f(_B, _A), f(_A, _A) \\=@= f(_A, _B), \\+ subsumes_term(f(_A, _A), f(_, _))", "true"),
            ("functor(_, _, 1)", "error: not known yet"),
            ("catch(_ =.. [f(a), b], error(E, _), true)", "E = type_error(atom, f(a))"),
        ],
    );
}

#[test]
fn arguments_can_be_changed() {
    check_in(
        Prolog,
        "",
        &[
            ("T = f(a), (setarg(1, T, b), fail ; true)", "T = f(a)"),
            ("T = f(a), setarg(1, T, g(X)), term_variables(T, Vs)", "T = f(g(X)), Vs = [X]"),
            ("T = f(a), forall(member(_X, [1, 2.5]), (arg(1, T, _Old), nb_setarg(1, T, _X-_Old)))", "T = f(2.5-(1-a))"),
            ("T = f(a), setarg(1, T, g(T))", "error: cyclic"),
        ],
    );
}

#[test]
fn a_lasting_argument_survives_the_collector() {
    let program = "churn(N) :- numlist(1, 20000, L), length(L, _), N > 0.";
    check_in(
        Prolog,
        program,
        &[(
            "_T = f([]), forall(between(1, 40, _N), (arg(1, _T, _L), nb_setarg(1, _T, [_N|_L]), churn(_N))), \
         _T = f(_All), sum_list(_All, Sum)",
            "Sum = 820",
        )],
    );
}

#[test]
fn sorting_follows_the_standard_order() {
    check_in(
        Prolog,
        "",
        &[
            ("msort([b, 1, \"s\", f(x), 2.0, a, 1.0, [1], 1r2], L)", "L = [1r2, 1.0, 1, 2.0, \"s\", a, b, f(x), [1]]"),
            ("sort([c, a, b, a], L), sort(0, @>=, [1, 3, 2, 3], M)", "L = [a, b, c], M = [3, 3, 2, 1]"),
            ("sort(1, @<, [f(2, a), f(1, b), f(2, c)], L)", "L = [f(1, b), f(2, a)]"),
            ("keysort([b-1, a-2, b-0], L), predsort(compare, [c, a, b, a], M)", "L = [a-2, b-1, b-0], M = [a, b, c]"),
            ("keysort([a], L)", "error: expected pair"),
        ],
    );
    check(
        "",
        &[
            ("keysort([b:1, a:2], L), msort([1.5, sqrt(2), 1], M)", "L = [a:2, b:1], M = [1, sqrt(2), 1.5]"),
            ("X >= 2, X =< 2, X == 2, msort([3, X], L), ground(f(X))", "X = 2, L = [2, 3]"),
        ],
    );
}

#[test]
fn atoms_and_strings_convert() {
    check_in(
        Prolog,
        "",
        &[
            ("atom_chars(X, ['1', '2']), number_codes(Y, \" 12\"), atom_length('héé', N)", "X = '12', Y = 12, N = 3"),
            ("atom_concat(X, Y, ab)", "X = '', Y = ab | X = a, Y = b | X = ab, Y = ''"),
            ("sub_atom(ababa, B, _, A, aba)", "B = 0, A = 2 | B = 2, A = 0"),
            ("sub_atom(héllo, 1, 3, _, S), sub_string(hello, _, 2, 0, T)", "S = éll, T = \"lo\""),
            ("atomic_list_concat(L, ',', 'a,,1'), atomic_list_concat([a, 2.5], -, A)", "L = [a, '', '1'], A = 'a-2.5'"),
            ("split_string(\"a  b\", \" \", \" \", L)", "L = [\"a\", \"b\"]"),
            ("split_string(\"a, b ,\", \",\", \" \", L)", "L = [\"a\", \"b\", \"\"]"),
            ("atom_number(a, _)", "false"),
            ("number_codes(_, \"1a\")", "error: illegal number"),
            ("atom_to_term('p(X, Y, X)', T, Names)", "T = p(_A, _B, _A), Names = ['X' = _A, 'Y' = _B]"),
            ("term_to_atom(f('A', 1+2), A), upcase_atom(é, U)", "A = 'f(\\'A\\',1+2)', U = 'É'"),
            ("char_type(X, digit(5)), char_type(Y, to_lower('A')), code_type(0'a, lower(Z))", "X = '5', Y = a, Z = 65"),
        ],
    );
}

#[test]
fn deep_and_shared_terms_are_no_trouble() {
    let program = "deep(0, T, T) :- !.   deep(N, T0, T) :- M is N - 1, deep(M, f(T0, x), T).
                   wide(0, T, T) :- !.   wide(N, T0, T) :- M is N - 1, wide(M, f(T0, T0), T).
                   use(T) :- copy_term(T, C), T =@= C, T \\== C, term_variables(T-C, [X, X]), T == C, sort([T, C], [_]).";
    check_in(
        Prolog,
        program,
        &[
            ("deep(100000, _, _T), use(_T), format(atom(_A), '~w', [_T]), assertz(kept(_T)), retract(kept(_))", "true"),
            ("wide(100, _, _T), use(_T)", "true"),
        ],
    );
}

#[test]
fn what_cannot_fit_is_refused_at_once() {
    let goals = [
        "length(_, 1000000000000)",
        "length(_, 100000000000000000000000)",
        "functor(_, f, 1000000000000)",
        "numlist(1, 1000000000000, _)",
        "nth0(1000000000000, _, a)",
        "format(atom(_), '~1000000000000000c', [0'a])",
        "tab(1000000000000000)",
        "_ is 1 << 100000000000000000000",
        "_ is 7 ** 1000000000000000",
    ];
    check_in(Prolog, "", &goals.map(|goal| (goal, "error: out of memory")));
}
