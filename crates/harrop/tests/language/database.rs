//! Changing the program, and the other things that outlive backtracking.

use harrop::Dialect::Prolog;

use crate::{check, check_in};

#[test]
fn a_call_sees_the_clauses_that_stood_when_it_began() {
    check_in(
        Prolog,
        ":- dynamic d/1.  d(1). d(2).",
        &[
            ("d(X), assertz(d(9))", "X = 1 | X = 2"),
            ("asserta(d(0)), findall(_X, retract(d(_X)), L)", "L = [0, 1, 2, 9, 9]"),
            ("assertz(d(a)), assertz(d(b)), d(X), retractall(d(_))", "X = a | X = b"),
            ("d(_)", "false"),
        ],
    );
}

#[test]
fn rules_are_asserted_read_and_retracted() {
    check_in(
        Prolog,
        "s(1).",
        &[
            ("assertz((twice(_X, _Y) :- _Y is 2 * _X)), twice(2, Z), clause(twice(1, 2), B)", "Z = 4, B = (2 is 2*1)"),
            ("listing(twice)", ":- dynamic twice/2.\n\ntwice(A, B) :-\n    B is 2*A.\n\ntrue"),
            ("retract((twice(_, _) :- _)), \\+ twice(_, _), predicate_property(twice(_, _), dynamic)", "true"),
            ("abolish(twice/2), twice(_, _)", "error: unknown predicate twice/2"),
            ("assertz((run(_G) :- _G)), clause(run(G), B)", "B = call(G)"),
            ("current_predicate(s/N), clause(s(X), true)", "N = 1, X = 1"),
            ("assertz(s(2))", "error: declare `:- dynamic(s/1).`"),
            ("catch(assertz(atom(x)), error(E, _), true)", "E = permission_error(modify, static_procedure, atom/1)"),
            ("catch(assertz((p :- 1)), error(E, _), true)", "E = type_error(callable, 1)"),
        ],
    );
    check("", &[("assertz((big(_X) :- _X > 10)), assertz(at(1 + 2)), big(Y), at(Z)", "Z = 3, Y > 10")]);
}

#[test]
fn counters_and_queues_survive_compaction() {
    let program = "
        :- dynamic count/1, job/1.
        count(0).
        step(I) :- retract(count(N)), M is N + 1, assertz(count(M)), assertz(job(I)),
            ( I mod 3 =:= 0 -> true ; once(retract(job(_))) ), ( I =:= 700 -> retractall(job(_)) ; true ).";
    check_in(
        Prolog,
        program,
        &[(
            "forall(between(1, 1000, _I), step(_I)), count(N), findall(_J, job(_J), [First|_L]), length(_L, Others)",
            "N = 1000, First = 901, Others = 99",
        )],
    );
}

#[test]
fn global_variables_last_as_long_as_they_should() {
    check_in(
        Prolog,
        ":- nb_setval(tally, t(0)).",
        &[
            ("b_setval(v, 1), (b_setval(v, 2), fail ; b_getval(v, X))", "X = 1"),
            ("b_getval(v, _)", "error: variable v does not exist"),
            ("(nb_setval(k, f(1)), nb_getval(k, _), nb_setval(k, f(2)), fail ; nb_getval(k, X))", "X = f(2)"),
            ("forall(member(_X, [a, b]), (nb_getval(tally, _T), arg(1, _T, _O), nb_setarg(1, _T, _X-_O)))", "true"),
            ("nb_getval(tally, T)", "T = t(b-(a-0))"),
            ("flag(c, A, A + 5), flag(c, B, B), gensym(g, G)", "A = 0, B = 5, G = g1"),
            (
                "recordz(k, a), recorda(k, b, _R), findall(_X, recorded(k, _X), L), erase(_R), recorded(k, Y)",
                "L = [b, a], Y = a",
            ),
        ],
    );
}

#[test]
fn fair_search_refuses_changes_and_allows_captured_output() {
    check(
        ":- search(fair).",
        &[
            ("assertz(p(1))", "error: cannot do what assertz does"),
            ("with_output_to(atom(A), write(1 + 1)), format(\"~w!\", [A])", "2!A = '2'"),
        ],
    );
}

#[test]
fn an_interpreter_gets_the_arithmetic_of_harrop_clauses() {
    let program = "
        size([], 0).
        size([_|Xs], N + 1) :- size(Xs, N).
        double(Xs, f(Y)) :- size(Xs, Y / 2), member(Y - 1, [1, 3]).
        solve((A, B)) :- !, solve(A), solve(B).
        solve(G) :- predicate_property(G, built_in), !, call(G).
        solve(G) :- clause(G, B), solve(B).";
    check(
        program,
        &[
            ("solve(double([a, b], Y))", "Y = f(4)"),
            ("listing(size/2)", "size([], 0).\nsize([_|A], B+1) :-\n    size(A, B).\n\ntrue"),
        ],
    );
}
