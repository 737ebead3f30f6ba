//! The library's lists, collections, lambdas, grammars and ways of gathering answers.

use harrop::Dialect::Prolog;

use crate::{check, check_in};

const FACTS: &str = "p(1, a). p(2, b). p(3, a). s(1). s(2). s(3).";

#[test]
fn lists_work_in_each_direction() {
    check_in(
        Prolog,
        "",
        &[
            ("length(L, N)", "L = [], N = 0 | L = [_A], N = 1 | ..."),
            ("length([a|T], 2), nth1(2, L, z)", "T = [_A], L = [_B, z|_C]"),
            ("length([a|b], _)", "error: expected list"),
            ("nth0(I, [a, b], X, R)", "I = 0, X = a, R = [b] | I = 1, X = b, R = [a]"),
            ("reverse(L, [1, 2]), permutation(P, [a])", "L = [2, 1], P = [a]"),
            ("memberchk(b-X, [a-1, b-2, b-3]), list_to_set([b, a, b, 1, 1.0], S)", "X = 2, S = [b, a, 1, 1.0]"),
            (
                "flatten([a, [b, [], [c]]], L), sum_list([1, 1r2], S), max_member(M, [a, 1])",
                "L = [a, b, c], S = 3r2, M = a",
            ),
            ("ord_union([a, c], [b, c], U), ord_subtract(U, [b], S)", "U = [a, b, c], S = [a, c]"),
        ],
    );
}

#[test]
fn lists_hold_under_constraints_and_quantifiers() {
    check(
        "",
        &[
            ("X > 1, member(X, [1, 2, a])", "X = 2"),
            ("forall(X, exists(L, (reverse([X, a], L), last(L, X), nth1(1, L, a))))", "true"),
            ("N + 1 = 3, length(L, N)", "N = 2, L = [_A, _B]"),
            ("pairs_keys_values(P, [a], [1]), list_to_assoc(P, _A), assoc_to_list(_A, Q)", "P = [a:1], Q = [a:1]"),
            ("maplist([X, Y]>>(Y = X + 1), [1, A], [B, 5])", "A = 4, B = 2"),
            ("maplist([X, Y]>>(append([X + 1], [], L), Y = f(L, 2*X)), [1], Ys)", "Ys = [f([2], 2)]"),
        ],
    );
}

#[test]
fn lambdas_share_only_what_is_marked_or_bound() {
    check_in(
        Prolog,
        "",
        &[
            ("N = 1, maplist([_X, _Y]>>(_Y is _X + N), [1, 2], L)", "N = 1, L = [2, 3]"),
            ("maplist([_X]>>(_X = Z), [1, 2]), maplist({W}/[_X]>>(_X = W), [3, 3])", "W = 3"),
            ("call([_X]>>atom_length(_X), abc, N)", "N = 3"),
        ],
    );
}

#[test]
fn association_lists_stay_balanced() {
    let program = "
        depth(t, 0).
        depth(t(_, _, B, L, R), D) :- depth(L, DL), depth(R, DR), D is max(DL, DR) + 1,
            Lean is DL - DR, memberchk(Lean-B, [1-(<), 0-(-), (-1)-(>)]).
        toggle(I, A0-S0, A-S) :- K is (I * I + I // 7) mod 61,
            ( del_assoc(K, A0, _, A) -> ord_del_element(S0, K, S) ; put_assoc(K, A0, I, A), ord_add_element(S0, K, S) ),
            depth(A, _), assoc_to_keys(A, S).";
    check_in(
        Prolog,
        program,
        &[
            ("numlist(1, 300, _Is), foldl(toggle, _Is, t-[], _)", "true"),
            ("list_to_assoc([c-3, a-1, b-2, d-4], _A), depth(_A, D), get_assoc(b, _A, V)", "D = 3, V = 2"),
            ("list_to_heap([3-c, 1-a, 2-b], _H), heap_to_list(_H, L)", "L = [1-a, 2-b, 3-c]"),
            (
                "vertices_edges_to_ugraph([], [b-c, a-b], _G), top_sort(_G, L), reachable(b, _G, R)",
                "L = [a, b, c], R = [b, c]",
            ),
        ],
    );
}

#[test]
fn bagof_groups_by_the_free_variables() {
    check_in(
        Prolog,
        FACTS,
        &[
            ("bagof(_X, p(_X, Y), L)", "Y = a, L = [1, 3] | Y = b, L = [2]"),
            ("setof(_Y, _X^p(_X, _Y), L)", "L = [a, b]"),
            ("_G = _Y^p(_X, _Y), bagof(_X, _G, L)", "L = [1, 2, 3]"),
            ("bagof(_, fail, _)", "false"),
            ("{Y > 0}, bagof(_X, (s(_X), {Y > -1}), L)", "L = [1, 2, 3], {Y > 0}"),
            ("bagof(_X, (_X = 1, {Y > 0} ; _X = 2, {Y < 0}), L)", "L = [1], {Y > 0} | L = [2], {Y < 0}"),
        ],
    );
}

#[test]
fn answers_can_be_limited_and_ordered() {
    check_in(
        Prolog,
        FACTS,
        &[
            ("limit(2, between(1, inf, X))", "X = 1 | X = 2"),
            ("offset(2, s(X))", "X = 3"),
            ("distinct(Y, p(X, Y))", "Y = a, X = 1 | Y = b, X = 2"),
            ("findall(_X, distinct(_X, (between(1, 200, _I), _X is _I mod 37)), _L), length(_L, N)", "N = 37"),
            ("order_by([asc(Y), desc(X)], p(X, Y))", "Y = a, X = 3 | Y = a, X = 1 | Y = b, X = 2"),
            ("findnsols(2, X, s(X), L)", "L = [1, 2] | L = [3]"),
            ("foreach(s(_X), dif(Y, _X)), member(Y, [2, 4])", "Y = 4"),
        ],
    );
}

#[test]
fn a_cleanup_runs_once_however_its_goal_ends() {
    check_in(
        Prolog,
        FACTS,
        &[
            ("setup_call_cleanup(write(s), write(g), write(c)), write(e)", "sgcetrue"),
            ("call_cleanup(s(X), write(c))", "X = 1 | X = 2 | cX = 3"),
            ("call_cleanup(s(_), write(c)), write(a), !, write(b)", "acbtrue"),
            ("( call_cleanup(s(_), write(c)) -> write(t) ; true )", "cttrue"),
            ("call_cleanup(fail, write(c))", "cfalse"),
            ("catch(call_cleanup(throw(x), write(c)), x, write(r))", "crtrue"),
            ("catch((call_cleanup(s(_), write(c)), throw(x)), x, write(r))", "crtrue"),
        ],
    );
}

#[test]
fn grammars_parse_and_generate() {
    let program = "
        greeting --> [hello], name, \"!\", !.
        name --> [] | [big], name.
        peek(X), [X] --> [X].
        twice(G) --> G, call(G).
        one --> [1].";
    check_in(
        Prolog,
        program,
        &[
            ("phrase(greeting, [hello, big, 0'!]), phrase(peek(X), [a, b], R)", "X = a, R = [a, b]"),
            ("phrase((twice(one), \\+ [x], ([a] ; [b])), [1, 1, b])", "true"),
            (
                "phrase((blanks, integer(X), \",\", number(Y), remainder(R)), ` -12,1.5e3!`)",
                "X = -12, Y = 1500.0, R = [33]",
            ),
            ("phrase(sequence(integer, `,`, L), `1,22`)", "L = [1, 22]"),
            ("phrase(one, a)", "error: expected list"),
        ],
    );
    check(
        "total(0) --> [].  total(X + Rest) --> [X], { X > 0 }, total(Rest).",
        &[("phrase(total(5), [2, X])", "X = 3")],
    );
}

#[test]
fn must_be_raises_the_usual_errors() {
    check_in(
        Prolog,
        "fault(G, E) :- catch(G, error(E, _), true).",
        &[
            ("fault(must_be(positive_integer, 0), E)", "E = type_error(positive_integer, 0)"),
            ("fault(must_be(list(integer), [1, a]), E)", "E = type_error(integer, a)"),
            ("fault(must_be(list, [a|_]), E)", "E = instantiation_error"),
            ("fault(must_be(colour, a), E)", "E = existence_error(type, colour)"),
        ],
    );
}

#[test]
fn a_harrop_lambda_shares_the_variables_of_its_clause() {
    let program = "
        above(Low, Xs) :- maplist([X]>>(X > Low), Xs).
        twice(Xs, Zs) :- maplist([X, Y]>>(T = 2*X, Y = T), Xs, Ys), maplist([X, Y]>>(T = 2*X, Y = T), Ys, Zs).
        grid(Rows, Xs) :- maplist([Low]>>maplist([X]>>(X >= Low), Xs), Rows).";
    check(
        program,
        &[
            ("above(L, [1, 2])", "L < 1"),
            ("twice([1, 2], Zs)", "Zs = [4, 8]"),
            ("grid([R], [3, 4])", "R =< 3"),
            ("maplist([_X]>>(_X = Z), [1])", "true"),
        ],
    );
}

#[test]
fn a_template_is_worked_out_for_each_answer() {
    check(
        FACTS,
        &[
            ("findall(6 / X, member(X, [1, 0, 2]), L)", "L = [6, 3]"),
            ("bagof(X + 1, p(X, Y), L)", "Y = a, L = [2, 4] | Y = b, L = [3]"),
            ("forall(X, exists(L, (setof(Y, member(Y, [X, X]), L), L = [X])))", "true"),
        ],
    );
}

#[test]
fn assumed_clauses_add_to_list_relations_and_hide_the_other_built_ins() {
    check(
        "",
        &[
            ("member(a, [b]) => member(X, [b])", "X = a | X = b"),
            ("name(a, b) => name(X, Y)", "X = a, Y = b"),
            ("edges(g, 3) => edges(G, N)", "G = g, N = 3"),
        ],
    );
}
