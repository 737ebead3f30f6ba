//! Clause selection, cuts, arithmetic, the occurs check and garbage collection.

use harrop::Dialect;

use crate::{check, session};

#[test]
fn selection_keeps_every_clause_that_can_match() {
    let program = "
        kind(0, zero). kind([], empty). kind([_|_], list). kind(f(_), f). kind(1/2, half). kind(\"s\", text).
        kind(X, positive) :- X > 0.
        side(X, Y, less) :- X < Y.  side(X, X, same).  side(X, Y, more) :- Y < X.
        split([], _, [], []).
        split([X|Xs], P, [X|Low], High) :- X =< P, !, split(Xs, P, Low, High).
        split([X|Xs], P, Low, [X|High]) :- split(Xs, P, Low, High).";
    check(
        program,
        &[
            ("kind(0, K)", "K = zero"),
            ("kind(0.5, K)", "K = half | K = positive"),
            ("kind(2^80, K)", "K = positive"),
            ("kind(\"s\", K)", "K = text"),
            ("kind(g(1), K)", "false"),
            ("kind(X, list)", "X = [_A|_B]"),
            ("side(1, 2, S)", "S = less"),
            ("side(a, a, S)", "S = same"),
            ("side(X, 2, S)", "S = less, X < 2 | X = 2, S = same | S = more, X > 2"),
            ("split([3, 1/2, 9, 5], 4, L, H)", "L = [3, 0.5], H = [9, 5]"),
        ],
    );
}

#[test]
fn guards_on_kinds_and_identity_only_rule_out_what_would_fail() {
    let program = "
        sort_of(X, S) :- (var(X) -> S = var ; integer(X) -> S = integer ; atom(X) -> S = atom ; atomic(X) -> S = atomic ; S = compound).
        relation(X, Y, R) :- (X == Y -> R = same ; X = Y -> R = unifiable ; R = different).
        has(X, [X|_]).  has(X, [_|Xs]) :- has(X, Xs).
        late(X, X) :- nonvar(X).  late(f(_), X) :- compound(X).  late(X, _) :- X = 1, integer(X).
        tagged(f(a, 1), first).  tagged(f(b, X), X).  tagged(f(X, X), twin).";
    check(
        program,
        &[
            (
                "maplist(sort_of, [_, 1, 2^70, a, [], 0.5, f(_)], L)",
                "L = [var, integer, integer, atom, atomic, atomic, compound]",
            ),
            ("_X >= 3, _X =< 3, sort_of(_X, S)", "S = integer"),
            (
                "maplist(relation, [a, a, f(1), f(_), 2^70, _, 1], [a, b, f(1), f(2), 2^70, 1, f(1)], L)",
                "L = [same, different, same, unifiable, same, unifiable, different]",
            ),
            ("has(2, [1, X, 2, f(2)])", "X = 2 | true"),
            ("late(X, 2)", "X = 2 | X = 1"),
            ("late(X, X)", "X = f(_A) | X = 1"),
            ("tagged(f(b, b), T)", "T = b | T = twin"),
            ("tagged(f(X, 1), T)", "X = a, T = first | X = b, T = 1 | X = 1, T = twin"),
        ],
    );
}

#[test]
fn deterministic_calls_leave_no_choice_point() {
    let facts: String = (0..200).map(|n| format!("square({n}, {}). ", n * n)).collect();
    let program =
        facts + "down(N) :- N > 0, down(N - 1).  down(N) :- N =< 0.  last([X], X).  second(_, a, 1). second(_, b, 2).";
    let mut session = session(&program, Dialect::Harrop);
    for goal in
        ["down(10)", "square(7, _)", "square(_, 49)", "second(_, a, _)", "(p(1), p(2)) => p(1)", "X > 0 => Y = 1"]
    {
        let mut answers = session.ask(goal).unwrap();
        answers.next().unwrap().unwrap();
        assert!(answers.is_exhausted(), "{goal}");
    }
}

#[test]
fn cuts_reach_their_own_clause_and_no_further() {
    let program = "
        n(1). n(2). n(3).
        in_choice(X) :- (n(X), X > 1, ! ; X = 0).  in_choice(9).
        in_branch(X) :- (true -> n(X), ! ; true).  in_branch(9).
        in_condition(X) :- (n(X), !, X > 1 -> true ; X = none).  in_condition(9).
        in_call(X) :- call((n(X), !)).  in_call(9).
        in_scopes(X) :- h => forall(Y, Y > 0 => exists(Z, (n(Z), !, X = Z))).  in_scopes(9).";
    check(
        program,
        &[
            ("in_choice(X)", "X = 2"),
            ("in_branch(X)", "X = 1"),
            ("in_condition(X)", "X = none | X = 9"),
            ("in_call(X)", "X = 1 | X = 9"),
            ("in_scopes(X)", "X = 1"),
            ("(n(X) *-> true ; X = 0)", "X = 1 | X = 2 | X = 3"),
            ("(n(4) *-> X = 1 ; X = 0)", "X = 0"),
            ("\\+ n(4), \\+ \\+ X = 1", "true"),
            ("G = (n(X), X > 2), G, G = (_, _)", "G = (n(3), 3 > 2), X = 3"),
            ("catch((n(X), X > 1, throw(found(X))), found(Y), true)", "Y = 2"),
            ("catch(n(_), _, true), throw(late)", "error: late"),
        ],
    );
}

#[test]
fn integers_grow_past_the_word() {
    check(
        "twice(X, X + X).  less(X, X - 1).  square(X, X * X).",
        &[
            ("twice(576460752303423487, X)", "X = 1152921504606846974"),
            ("less(-576460752303423488, X)", "X = -576460752303423489"),
            ("square(4294967296, X), less(X, _Y), 1 = X - _Y", "X = 18446744073709551616"),
            ("A = -7, B = 2, Q is A // B, M is A mod B, D is A / B", "A = -7, B = 2, Q = -3, M = 1, D = -3.5"),
            ("_Z = 0, X is 1 mod _Z", "error: division by zero"),
            ("_X >= 2, _X =< 2, Y is _X + 1", "Y = 3"),
            ("_X^2 = 4, _X > 0, Y is _X + 1", "Y = 3"),
        ],
    );
}

#[test]
fn no_term_holds_itself() {
    let program = "
        same(X, X).  wrap(X, f(X)).  deep(X, f(g(h(X)))).  swap(f(X, Y), f(Y, g(X))).
        via_list :- same(L, [1|T]), same(T, [2|L]).
        via_alias :- same(X, Y), wrap(X, Y).
        tower(0, X, X).  tower(N, X, T) :- N > 0, tower(N - 1, f(X, X), T).";
    check(
        program,
        &[
            ("wrap(X, X)", "false"),
            ("deep(X, X)", "false"),
            ("swap(T, T)", "false"),
            ("via_list", "false"),
            ("via_alias", "false"),
            ("tower(200, _X, _T), same(f(_U), f(_T)), same(_X, _U)", "false"),
            ("tower(200, _X, _S), tower(200, a, _T), same(_S, _T), Leaf = _X", "Leaf = a"),
        ],
    );
}

#[test]
fn collection_keeps_what_choice_points_scopes_and_constraints_need() {
    let program = "
        churn(0).  churn(N) :- N > 0, _ = f(N, [N, 2^70]), length(_L, 20), churn(N - 1).
        pick(f(1/3, \"one\")). pick(f(2^100, \"two\")).
        same(X, X).";
    check(
        program,
        &[
            ("pick(X), churn(20000)", "X = f(1/3, \"one\") | X = f(1267650600228229401496703205376, \"two\")"),
            ("X > Y, X \\= 3, T \\= f(_), churn(20000), Y = 3, T = g(X), X =< 4", "Y = 3, T = g(X), 3 < X =< 4"),
            ("held(g(X)) => (churn(20000), held(g(7)))", "X = 7"),
            ("forall(X, X > 0 => (same(_, X), churn(20000)))", "false"),
            ("(X = a => (same(Y, 1) ; same(Y, 2))), churn(20000), X = a", "X = a, Y = 1 | X = a, Y = 2"),
            ("not((same(X, 1) ; churn(20000), same(X, b)))", "X \\= 1, X \\= b"),
        ],
    );
}

#[test]
fn a_deterministic_loop_runs_in_constant_memory() {
    let program = "
        loop(0, _).
        loop(N, _) :- N > 0, (seen(N) => seen(M)), forall(X, X = X), (M > 5 -> T = big(M) ; T = small), loop(N - 1, T).";
    let mut session = session(program, Dialect::Harrop);
    let mut answers = session.ask("loop(1000000, _)").unwrap();
    answers.next().unwrap().unwrap();
    assert!(answers.is_exhausted());
    assert!(answers.statistics().collections > 0 && answers.statistics().heap_bytes < 4 << 20);
}

#[test]
fn memoised_fibonacci_takes_linearly_many_steps() {
    let mut session = session(include_str!("../../../../examples/fibonacci.hhc"), Dialect::Harrop);
    let [small, middle, large] = [100, 200, 400].map(|n| {
        let mut answers = session.ask(&format!("fib({n}, _X)")).unwrap();
        assert_eq!(answers.by_ref().count(), 1);
        answers.statistics().steps
    });
    assert_eq!(large - middle, 2 * (middle - small));
}

#[test]
fn large_clauses_compile() {
    let chain: Vec<String> = (0..20_000).map(|n| format!("next(X{n}, X{})", n + 1)).collect();
    let items: Vec<String> = (0..5000).map(|n| format!("f(V{}, {n})", n % 3)).collect();
    let wide: Vec<String> = (0..40).map(|n| format!("A{n}")).collect();
    let program = format!(
        "next(X, X + 1).  long(X0, X20000) :- {}.  table(V0, V1, V2, [{}]).  wide(w({wide}), A39, A0).",
        chain.join(", "),
        items.join(", "),
        wide = wide.join(", ")
    );
    check(
        &program,
        &[
            ("long(0, X)", "X = 20000"),
            ("table(a, b, C, [_, Second, f(c, _)|_])", "C = c, Second = f(b, 1)"),
            ("wide(_W, last, first), wide(_W, L, F)", "L = last, F = first"),
        ],
    );
}

#[test]
fn a_program_s_own_predicate_wins_over_the_library_s() {
    check(
        "length(_, mine).  var(also_mine).",
        &[
            ("length([a], N)", "N = mine"),
            ("var(X)", "X = also_mine"),
            ("findall(_X, between(1, 3, _X), L)", "L = [1, 2, 3]"),
            ("lenght([], N)", "error: did you mean length/2?"),
        ],
    );
}

#[test]
fn integer_shortcuts_agree_with_the_evaluator() {
    let edges = "[0, 1, -1, 2, -7, 13, 26, 1000003, 4294967296, 576460752303423487, -576460752303423488, 576460752303423488, 0.5, -0.0, 1.0e308]";
    let mut program = format!("edge(X) :- member(X, {edges}).\n");
    let operations = [
        "X + Y",
        "X - Y",
        "X * Y",
        "X / Y",
        "X // Y",
        "X mod Y",
        "X rem Y",
        "min(X, Y)",
        "max(X, Y)",
        "abs(X) - Y",
        "-X + Y",
        "sqrt(X) + float(Y)",
    ];
    let bits = ["X /\\ Y", "X \\/ Y", "X xor Y", "X << (Y mod 70)", "X >> (Y mod 70)", "X << 3", "X >> 3"];
    let with_constants = ["1", "2", "(-3)", "16", "1000003", "2147483647"]
        .into_iter()
        .flat_map(|y| operations.map(|e| e.replace('Y', y)));
    for expression in operations.iter().chain(&bits).map(|e| e.to_string()).chain(with_constants) {
        program += &format!("value(X, Y, {expression}, V) :- catch(V is {expression}, error(V, _), true).\n");
    }
    program += "wrong(E) :- edge(X), edge(Y), value(X, Y, E, V), catch(W is +(E), error(W, _), true), V \\== W.";
    crate::check_in(Dialect::Prolog, &program, &[("wrong(E)", "false"), ("value(7, 2, 7 mod 2, V)", "V = 1 | V = 1")]);
}
