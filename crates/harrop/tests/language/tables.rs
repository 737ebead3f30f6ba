//! Tabled predicates.

use harrop::{Budget, Dialect, Options, Search};

use crate::{check, check_in, outcome, session};

/// As `check`, for answers in any order. The expectation lists them sorted.
#[track_caller]
fn check_sets(program: &str, cases: &[(&str, &str)]) {
    for search in ["dfs", "fair"] {
        let mut session = session(&format!(":- search({search}).\n{program}"), Dialect::Harrop);
        for (goal, expected) in cases {
            let got = outcome(&mut session, goal, 100);
            let mut answers: Vec<&str> = got.split(" | ").collect();
            answers.sort_unstable();
            assert_eq!(answers.join(" | "), *expected, "{goal}, by {search} search");
        }
    }
}

const PATHS: &str = "
    :- table((left/2, right/2, double/2)).
    edge(a, b). edge(b, c). edge(c, a). edge(c, d).
    left(X, Y) :- left(X, Z), edge(Z, Y).
    left(X, Y) :- edge(X, Y).
    right(X, Y) :- edge(X, Z), right(Z, Y).
    right(X, Y) :- edge(X, Y).
    double(X, Y) :- double(X, Z), double(Z, Y).
    double(X, Y) :- edge(X, Y).
";

#[test]
fn recursion_of_any_shape_ends_on_cycles() {
    for path in ["left", "right", "double"] {
        check_sets(
            PATHS,
            &[
                (&format!("{path}(a, Y)"), "Y = a | Y = b | Y = c | Y = d"),
                (&format!("{path}(X, X)"), "X = a | X = b | X = c"),
                (&format!("{path}(d, Y)"), "false"),
                (&format!("{path}(b, d)"), "true"),
                (&format!("findall(X:Y, {path}(X, Y), _L), length(_L, N)"), "N = 12"),
            ],
        );
    }
}

#[test]
fn prolog_files_declare_tables_as_swi_prolog_does() {
    let program = "
        :- table even/1, odd/1.
        even(0).
        even(N) :- odd(M), M < 6, N is M + 1.
        odd(N) :- even(M), N is M + 1.
        :- table fib/2, noisy/0.
        noisy :- write(run), tnot(even(1)).
        fib(N, F) :- N < 2, !, F = N.
        fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
    ";
    check_in(
        Dialect::Prolog,
        program,
        &[
            ("odd(N)", "N = 1 | N = 3 | N = 5 | N = 7"),
            ("noisy, noisy, abolish_all_tables, noisy", "runruntrue"),
            ("fib(90, F)", "F = 2880067194370816120"),
        ],
    );
    let refused = harrop::Session::new().load_text("program", ":- table path(_, _, min).", Dialect::Prolog);
    assert!(refused.unwrap_err().to_string().contains("tables with modes are not supported; declare `path/3`"));
}

#[test]
fn an_answer_that_follows_from_an_earlier_one_is_dropped() {
    let program = "
        :- table([shape/1, pair/2, above/1, covered/1, other/1, big/1]).
        shape(f(_)). shape(f(a)). shape(g(0.5, \"s\")). shape(g(1/2, \"s\")).
        shape(f(X)) :- shape(X).
        pair(X, X). pair(a, a). pair(a, b). pair(f(X), f(Y)) :- pair(X, Y), X = Y.
        above(X) :- X > 1. above(2). above(1). above(X) :- above(Y), X > Y + 1.
        covered(0). covered(X) :- covered(Y), X = Y + 1. covered(X) :- X >= 0.
        other(X) :- X \\= a. other(b). other(X) :- X \\= a, X \\= c. other(f(X)) :- other(X).
        big(X) :- X^2 > 4. big(X) :- big(Y), X = 2*Y.
    ";
    check_sets(
        program,
        &[
            ("shape(X)", "X = f(_A) | X = g(0.5, \"s\")"),
            ("pair(X, Y)", "X = Y | X = a, Y = b"),
            ("above(X)", "X = 1 | X > 1"),
            ("covered(X), X > 5", "X > 5"),
            ("other(X)", "X \\= a"),
            ("big(X)", "{X < -2 ; X > 2}"),
        ],
    );
}

const FLIGHTS: &str = "
    :- table((travel/3, onward/3)).
    flight(madrid, paris, 1.5). flight(paris, madrid, 1.5). flight(paris, new_york, 10). flight(london, new_york, 9).
    travel(X, Y, T) :- travel(X, Z, T1), flight(Z, Y, T2), T >= T1 + T2.
    travel(X, Y, T) :- flight(X, Y, D), T >= D.
    onward(X, Y, T) :- flight(X, Z, D), onward(Z, Y, T - D).
    onward(X, Y, T) :- flight(X, Y, D), T >= D.
";

#[test]
fn answers_carry_constraints() {
    check_sets(
        FLIGHTS,
        &[
            ("travel(madrid, To, T)", "To = madrid, T >= 3 | To = new_york, T >= 11.5 | To = paris, T >= 1.5"),
            ("onward(madrid, new_york, T)", "T >= 11.5"),
            ("10 =< T =< 20, onward(madrid, new_york, T)", "11.5 =< T =< 20"),
            ("not(travel(madrid, To, 5))", "To \\= madrid, To \\= paris"),
            ("forall(T, T > Limit => travel(madrid, new_york, T)), real(Limit)", "Limit >= 11.5"),
            ("D > 0, (flight(madrid, london, D) => travel(madrid, new_york, 11))", "0 < D =< 2"),
        ],
    );
}

#[test]
fn the_constraints_of_a_call_can_end_it() {
    let program = "
        :- table((nat/1, up/1)).
        nat(0). nat(X) :- X = Y + 1, nat(Y).
        up(0). up(X) :- up(Y), X = Y + 1.
    ";
    check_sets(program, &[("X < 3, nat(X)", "X = 0 | X = 1 | X = 2"), ("X < 2, nat(X)", "X = 0 | X = 1")]);
    check(
        ":- search(fair). :- table(up/1). up(0). up(X) :- up(Y), X = Y + 1.",
        &[("up(X), X > 99", "X = 100 | X = 101 | ...")],
    );
}

#[test]
fn a_recursion_that_shifts_its_constraints_makes_few_tables() {
    let program = "
        :- table((within/3, nat/1, counts/1)).
        step(X, Y) :- between(1, 3, K), Y is (7*X + 13*K) mod 20.
        within(X, Y, T) :- step(X, Y), T >= 1.
        within(X, Y, T) :- step(X, Z), T >= Rest + 1, within(Z, Y, Rest).
        nat(0). nat(X) :- X = Y + 1, nat(Y).
        counts(N) :- between(1, 12, Limit), X < Limit, nat(X), N = X.
    ";
    let mut session = session(program, Dialect::Harrop);
    let mut answers = session.ask("within(0, nowhere, 30)").unwrap();
    assert_eq!(answers.by_ref().map(Result::unwrap).count(), 0);
    assert!(answers.statistics().steps < 20 * 10 * 30, "{:?}", answers.statistics());
    assert_eq!(outcome(&mut session, "aggregate_all(count, counts(_), N)", 9), "N = 12");
}

#[test]
fn a_table_is_right_for_the_constraints_at_its_call() {
    let program = "
        :- table((sure/1, free/1, sign/1)).
        sure(X) :- entailed(X > 0).
        free(X) :- \\+ X = 1.
        sign(X) :- X > 0, Y < 0, not(sign(Y)).
    ";
    check_sets(
        program,
        &[
            ("\\+ sure(X), X > 1, sure(X)", "X > 1"),
            ("(X > 1 => sure(X)), sure(X)", "false"),
            ("\\+ free(X), X > 1, free(X)", "X > 1"),
            ("sign(X)", "X > 0"),
        ],
    );
}

#[test]
fn nothing_leaks_into_or_out_of_an_assumption() {
    check_sets(
        PATHS,
        &[
            ("(edge(d, e) => left(a, e)), left(a, e)", "false"),
            ("\\+ right(d, a), (edge(d, a) => right(d, a))", "true"),
            ("edge(d, X) => double(d, a)", "X = a | X = b | X = c"),
            ("edge(X, e) => right(d, e)", "X = d"),
            ("left(x, y) => left(x, Y)", "Y = y"),
            ("forall(X, (edge(X, z) :- edge(X, d))) => left(a, z)", "true"),
            ("forall(X, edge(d, X)) => left(d, Y)", "true"),
        ],
    );
}

#[test]
fn a_clause_may_assume_the_same_clause_again() {
    let program = "
        :- table((loop/0, visit/1, opens/1)).
        :- dynamic((seen/1, key/1)).
        loop :- seen(here) => loop.
        door(hall, attic). door(attic, hall). door(hall, cellar). door(cellar, hall).
        visit(Room) :- seen(attic), seen(cellar), Room = hall.
        visit(Room) :- door(Room, Next), (seen(Room) => visit(Next)).
        opens(X) :- key(X).
        opens(X) :- key(a) => (opens(Y), X = b, Y = a).
    ";
    check_sets(program, &[("loop", "false"), ("visit(hall)", "true"), ("opens(X)", "X = b")]);
}

#[test]
fn forall_variables_may_occur_in_calls() {
    let program = "
        :- table((of/2, nat/1, safe/1, same/3)).
        nat(z). nat(s(X)) :- nat(X).
        of(app(F, A), T) :- of(F, arrow(S, T)), of(A, S).
        safe(0).
        same(X, Y, Verdict) :- (X = Y -> Verdict = yes ; Verdict = no).
        safe(N) :- N > 0, N < 3, forall(X, 0 < X < 1 => (safe(M), X + M < N, N - M = 1)).
    ";
    check_sets(
        &format!("{program}{PATHS}"),
        &[
            ("forall(X, nat(X))", "false"),
            ("forall(X, nat(X) => nat(s(s(X))))", "true"),
            ("forall(X, edge(d, X) => left(a, X))", "true"),
            ("forall(X, edge(d, X) => right(a, Y))", "Y = a | Y = b | Y = c | Y = d"),
            ("forall([X, Y], edge(d, X) => double(a, Y))", "false"),
            ("forall(X, X = b => left(a, X))", "true"),
            ("forall([F, X], (of(F, arrow(a, b)), of(X, a)) => of(app(F, X), T))", "T = b"),
            ("forall(X, same(X, _Outer, V))", "V = no"),
            ("forall(X, exists(Inner, same(X, Inner, V)))", "V = yes"),
            ("safe(N)", "N = 0 | N = 1 | N = 2"),
        ],
    );
}

#[test]
fn a_call_that_depends_on_its_own_negation_is_an_error() {
    let program = "
        :- table((liar/0, win/1, size/1, first/1, p/0, q/0)).
        liar :- not(liar).
        move(a, b). move(b, c). move(d, e). move(e, d).
        win(X) :- move(X, Y), \\+ win(Y).
        size(L) :- findall(X, size(X), L).
        first(1). first(X) :- first(Y), !, X = Y.
        p :- not(q). q :- helper. helper :- p.
    ";
    check(
        program,
        &[
            ("liar", "error: liar depends on its own negation, through the cycle liar -> not liar."),
            ("win(b)", "true"),
            ("win(a)", "false"),
            ("win(d)", "error: the cycle win(e) -> not win(d) -> win(e)."),
            ("size(L)", "error: the cycle size(_) -> not size(_)."),
            ("first(X)", "error: first(_) depends on its own negation"),
            ("p", "error: the cycle p -> not q -> p."),
            ("catch(liar, _, true)", "error: its own negation"),
        ],
    );
}

#[test]
fn tables_survive_cuts_and_exceptions() {
    let program = "
        :- table((risky/1, guarded/1, outer/1, inner/1)).
        :- dynamic(armed/0).
        risky(1). risky(Y) :- risky(X), X < 3, Y = X + 1. risky(_) :- armed, throw(bang).
        guarded(0). guarded(Y) :- catch((guarded(X), X < 3, (X = 1 -> throw(skip) ; Y = X + 1)), skip, Y = 2).
        outer(1). outer(X) :- catch(inner(X), oops, X = 2).
        inner(X) :- outer(Y), X = Y + 10. inner(_) :- throw(oops).
    ";
    check(
        &format!("{program}{PATHS}"),
        &[
            ("once(left(a, _)), findall(Y, left(a, Y), _L), length(_L, N)", "N = 4"),
            ("armed => (catch(risky(_), A, true), catch(risky(_), B, true))", "A = bang, B = bang"),
            ("armed => risky(X)", "error: bang"),
            ("risky(X)", "X = 1 | X = 2 | X = 3"),
            ("guarded(X)", "X = 0 | X = 1 | X = 2"),
            ("outer(X)", "X = 1 | X = 2"),
        ],
    );
}

#[test]
fn clauses_run_once_until_the_database_changes() {
    let mut session = session(":- table(p/1). p(X) :- write(run), q(X). q(1).", Dialect::Harrop);
    assert_eq!(outcome(&mut session, "p(X), p(Y)", 9), "runX = 1, Y = 1");
    session.load_text("more", "unrelated(1).", Dialect::Harrop).unwrap();
    assert_eq!(outcome(&mut session, "p(X)", 9), "X = 1");
    session.load_text("more", "q(2).", Dialect::Harrop).unwrap();
    assert_eq!(outcome(&mut session, "p(X)", 9), "runX = 1 | X = 2");
}

#[test]
fn a_change_in_the_middle_of_a_query_reaches_the_later_calls_only() {
    let program = "
        :- table((p/1, counted/1)).
        :- dynamic((q/1, ran/0)).
        p(X) :- q(X). q(1). q(2).
        counted(X) :- assertz(ran), X = 1.
    ";
    check(
        program,
        &[
            ("p(X), assertz(q(10*X)), aggregate_all(count, p(_), N)", "X = 1, N = 3 | X = 2, N = 4"),
            ("retract(q(1)), \\+ p(1), retractall(q(_)), \\+ p(_)", "true"),
            ("assertz((q(X) :- X = 7)), p(Y)", "Y = 7"),
            ("counted(_), counted(_), aggregate_all(count, ran, N)", "N = 1"),
        ],
    );
}

#[test]
fn a_stopped_query_leaves_no_half_filled_table() {
    let mut session = session(":- table(n/1). n(0). n(Y) :- n(X), X < 5000, Y = X + 1.", Dialect::Harrop);
    let (query, mut options) = (session.read_query("n(X)").unwrap(), Options::default());
    options.budget = Some(Budget::unlimited().with_fuel(1000));
    assert!(matches!(session.solve(&query, &options).unwrap().next(), Some(Err(harrop::Error::Stopped { .. }))));
    assert_eq!(session.solve(&query, &Options::default()).unwrap().count(), 5001);
}

#[test]
fn fair_search_gives_each_answer_of_an_endless_table_once() {
    let program = "
        :- table((nat/1, deep/1)).
        nat(0). nat(Y) :- nat(X), Y = X + 1.
        deep(X) :- deep(f(X)). deep(f(f(f(a)))).
    ";
    let (mut session, mut options) = (session(program, Dialect::Harrop), Options::default());
    options.search = Some(Search::Fair);
    let query = session.read_query("nat(X), nat(Y)").unwrap();
    let answers: Vec<_> = session.solve(&query, &options).unwrap().take(3000).map(Result::unwrap).collect();
    let distinct: std::collections::HashSet<_> = answers.iter().map(|answer| answer.values().to_vec()).collect();
    assert_eq!(distinct.len(), 3000);
    assert!((0..20).all(|x| (0..20).all(|y| distinct.contains(&[x, y].map(harrop::Term::integer)[..]))));
    let query = session.read_query("deep(a)").unwrap();
    assert!(matches!(session.solve(&query, &options).unwrap().next(), Some(Ok(_))));
}

#[test]
fn deep_recursion_needs_no_native_stack_and_survives_collections() {
    let program = "
        :- table((down/2, ring/2)).
        down(0, []).
        down(N, [N]) :- N > 0, length(Garbage, 20), down(N - 1, _), Garbage = [_|_].
        ring(X, Y) :- Z is (X + 1) mod 150, length(_, 30), (Y = p(Z, 0.5) ; ring(Z, Y)).
    ";
    check(program, &[("down(30000, L)", "L = [30000]"), ("findall(Y, ring(0, Y), _L), length(_L, N)", "N = 150")]);
}
