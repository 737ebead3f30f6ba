//! `forall`, assumed clauses, assumed constraints and `not`.

use crate::check;

const BASICS: &str = "
    same(X, X).  p(a).  p(b).
    nat(0).  nat(N) :- N >= 1, nat(N - 1).
    app([], L, L).  app([H|T], L, [H|R]) :- app(T, L, R).
    :- dynamic(never/0).";

#[test]
fn a_forall_variable_stays_in_its_scope() {
    check(
        BASICS,
        &[
            ("forall(X, exists(Y, same(X, Y)))", "true"),
            ("forall(X, same(X, _))", "false"),
            ("forall(X, exists(Z, (same(Y, f(Z)), same(Z, X))))", "false"),
            ("forall(X, exists(Z, (Z > 0, same(Y, f(Z)), same(Z, X))))", "false"),
            ("forall(X:real, exists(Z, (Z > X, same(Y, f(Z)))))", "false"),
            ("forall([X, Y], exists(Z, (same(Z, X), same(Z, Y))))", "false"),
            ("forall(X, X \\= a)", "false"),
            ("forall(X, exists(L, (findall(X, true, L), same(L, [a]))))", "false"),
        ],
    );
}

#[test]
fn backtracking_into_a_scope_restores_it() {
    check(
        BASICS,
        &[
            ("(q(1), q(2)) => q(X)", "X = 1 | X = 2"),
            ("(q(1) => (p(X), q(Y))), (q(2) => q(Z))", "X = a, Y = 1, Z = 2 | X = b, Y = 1, Z = 2"),
            ("forall(X, X > 1 => (Y < X ; Y = 7 ; Y > X))", "Y =< 1 | Y = 7"),
            ("forall(X, X > 0 => forall(Y, Y > X => (p(A), (B < Y ; B = 5)))), A = b", "A = b, B =< 0 | A = b, B = 5"),
            ("(X > 0 => p(Y)), X = 1", "X = 1, Y = a | X = 1, Y = b"),
        ],
    );
}

#[test]
fn an_assumed_clause_is_found_by_any_argument_and_only_while_it_may_match() {
    let program = "
        with(0, G) :- call(G).
        with(N, G) :- N > 0, (edge(N, N * N) => with(N - 1, G)).
        typed(0, [], G) :- call(G).
        typed(N, [_|_], G) :- N > 0, forall(X, has(X, N) => inner(N, X, G)).
        inner(1, X, found(T)) :- !, has(X, T).
        inner(2, X, equal(T)) :- !, forall(Y, has(Y, other) => (X = Y => (has(X, T), T \\= other))).
        inner(N, _, G) :- typed(N - 1, [x], G).";
    check(
        program,
        &[
            ("with(50, edge(7, X))", "X = 49"),
            ("with(50, edge(X, 64))", "X = 8"),
            ("edge(_, any) => with(50, edge(7, X))", "X = 49 | X = any"),
            ("typed(20, [x], found(T))", "T = 1"),
            ("typed(20, [x], equal(T))", "T = 2"),
        ],
    );
}

#[test]
fn a_branch_is_checked_under_its_quantifiers_before_it_commits_or_prints() {
    check(
        BASICS,
        &[
            ("forall(X:real, nat(X))", "false"),
            ("forall(X, X > 0 => nat(X))", "false"),
            ("forall(X, X > 0 => (X > 1 -> Y = sure ; Y = unsure))", "Y = unsure"),
            ("forall(X, X > 2 => (X > 1 -> Y = sure ; Y = unsure))", "Y = sure"),
            ("forall(X:real, (X > 0, write(wrong) ; write(right)))", "righttrue"),
            ("forall(X:real, findall(S, (X > 0, S = a ; S = b), [Y]))", "Y = b"),
            ("forall(X:real, (X > 0, _ is 1 / 0 ; true))", "true"),
        ],
    );
}

#[test]
fn the_vacuous_answer_needs_a_proof_by_names() {
    check(
        BASICS,
        &[
            ("X > 0 => p(c)", "not(X > 0)"),
            ("X > 0 => app([a], [b], [])", "not(X > 0)"),
            ("false => never", "false"),
            ("false => (never => never)", "true"),
            ("never => (false => never)", "true"),
            ("false => ((r :- (never => s)), (s :- never)) => r", "true"),
            ("X > 1, (X > 0 => Y = 1), nonvar(Y)", "Y = 1, X > 1"),
        ],
    );
}

#[test]
fn not_negates_all_answers() {
    check(
        BASICS,
        &[
            ("not(p(X))", "X \\= a, X \\= b"),
            ("not(p(_))", "false"),
            ("not(nat(-1))", "true"),
            ("not(same(X, f(_))), X = f(1)", "false"),
            ("q(Y) => not(q(a))", "Y \\= a"),
            ("forall(X, not(same(X, a)))", "false"),
            ("forall(X, X > 0 => not(same(X, Y))), Y > -1", "-1 < Y =< 0"),
        ],
    );
}

#[test]
fn a_variable_of_a_test_alone_may_stand_for_a_forall_variable() {
    check(
        &format!("{BASICS} all(N) :- forall(X, p(X) => exists(L, (findall(Y, p(Y), L), length(L, N))))."),
        &[
            ("all(N)", "N = 3"),
            ("forall(X, q(X) => \\+ q(Y))", "false"),
            ("forall(X, q(X) => \\+ q(Y)), Y = 1", "Y = 1"),
            ("forall(X, q(X) => findall(Y, q(Y), L))", "false"),
        ],
    );
}

#[test]
fn goals_that_were_kept_as_terms_mean_what_they_say_or_are_refused() {
    check(
        BASICS,
        &[
            ("_D = p(c), (_D => (p(X), same(Y, 1 + 1)))", "X = c, Y = 2 | ..."),
            ("_C = (X > 1), {_C}", "X > 1"),
            ("maplist([_X, _Y]>>(_Y = _X + 1), [1, 2], L)", "L = [2, 3]"),
            ("maplist([_X]>>same(f(2 * _X)), [1, 2], L)", "L = [f(2), f(4)]"),
            ("call([]>>forall(_Y, _Y * _Y > -1))", "true"),
            ("_G = forall(_Y, _Y * _Y > X), call(_G)", "error: built as a term"),
            ("X >= Y, Y >= X, X == Y", "X = Y, real(X)"),
        ],
    );
}

#[test]
fn an_asserted_clause_keeps_its_constraints() {
    check(
        "",
        &[
            ("assertz(v(_X + 1, _X)), v(5, Y), v(Z, 7)", "Y = 4, Z = 8"),
            ("_X > sqrt(2), _T \\= f(_), assertz((w(_X, _T) :- _X < 2)), w(A, B)", "sqrt(2) < A < 2, B \\= f(_)"),
        ],
    );
}

#[test]
fn findall_copies_constraints() {
    check(
        "band(X) :- 0 < X < 1.  band(X) :- X = 2 * Y, 1 =< Y =< 1.",
        &[
            ("findall(_X, band(_X), L)", "L = [_A, 2], 0 < _A < 1"),
            ("Y > 3, findall(f(Y), true, [F]), Y = 4", "Y = 4, F = f(_A), _A > 3"),
        ],
    );
}
