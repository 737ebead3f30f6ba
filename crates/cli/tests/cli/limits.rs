//! Each limit of `docs/limits.md` is refused clearly, and what is large but within them goes through.

use crate::Folder;
use crate::terminal::HARD;

/// Enough that recursion on the native stack, or quadratic time, would not go unnoticed.
const LARGE: usize = 100_000;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn brackets_nest_ten_thousand_deep() {
    let nested = |depth: usize| Folder::with(format!("{}a{}.", "f(".repeat(depth), ")".repeat(depth)));
    nested(10_000).run(&["-q", "f(_)"]).is(0, "true\n");
    nested(10_001).run(&["-q", "f(_)"]).says(2, "nested more than 10000 levels").says(2, "main.hhc:1:20002");
    Folder::with("[".repeat(LARGE)).run(&[]).says(2, "nested more than 10000 levels");
}

#[test]
fn goals_nest_forty_thousand_deep() {
    Folder::with(format!("p :- {}true.", "\\+ ".repeat(40_001))).run(&[]).says(2, "nested more than 40000 levels");
}

#[test]
fn lists_bodies_sums_and_files_may_be_long() {
    let list = format!("p([{}]).", joined(LARGE, ", ", |n| n.to_string()));
    Folder::with(list).run(&["-q", "p(_L), length(_L, N)"]).is(0, &format!("N = {LARGE}\n"));
    let facts = joined(LARGE, "\n", |n| format!("p({n}, a{n})."));
    Folder::with(facts).run(&["-q", "p(N, a99999)"]).is(0, "N = 99999\n");
    Folder::with(format!("q.\np :- {}.", joined(45_000, ", ", |_| "q".into()))).run(&["-q", "p"]).is(0, "true\n");
    let sum = format!("p(X, Y) :- Y = {}.", joined(50_000, " + ", |_| "X".into()));
    Folder::with(sum).run(&["-q", "p(X, 100000)"]).is(0, "X = 2\n");
}

#[test]
fn a_deep_term_is_built_unified_copied_and_printed() {
    let folder = Folder::with("deep(0, z).\ndeep(N, s(T)) :- N > 0, deep(N - 1, T).");
    let ran = folder.run(&["-q", "deep(100000, _A), deep(100000, _B), _A = _B, copy_term(_A, T)"]);
    assert!(ran.says(0, "").stdout == format!("T = {}z{}\n", "s(".repeat(LARGE), ")".repeat(LARGE)));
}

#[test]
fn arguments_and_variables_in_use_are_limited() {
    let variables = joined(70_000, ", ", |n| format!("X{n}"));
    let folder = Folder::with(format!("p([{variables}], [{variables}]) :- !."));
    folder.run(&["-q", "functor(_G, p, 70000), call(_G)"]).says(2, "more than 65,527 arguments");
    folder.run(&["-q", "p(_, _)"]).says(2, "more than 65,535 variables");
}

#[test]
fn names_may_be_long() {
    let name = "p".repeat(10 * LARGE);
    Folder::with(format!("{name}.\nq :- {name}s.")).run(&["-q", "q"]).says(2, "unknown predicate ppp");
}

#[test]
fn numbers_too_large_are_refused_at_once() {
    let folder = Folder::new();
    for goal in ["X = 10^(10^12)", "X is 10^(10^12)", "X is 1 << (10^12)", "X = (1/3)^(10^30)", "X^(10^7) = 2"] {
        folder.harrop(&["run", "-q", goal]).says(3, "out of memory").prints("");
    }
    folder.harrop(&["run", "-q", "X is 7^(10^9)", "--max-memory", "100M"]).says(3, "out of memory");
    folder.harrop(&["run", "-q", "X = 1e1000001"]).says(2, "at most 1000000");
    folder.harrop(&["run", "-q", "X = root(x^1001 - 2, 1)"]).says(2, "at most 1000");
}

#[test]
fn fair_search_gives_up_on_an_endless_branch_before_a_cut() {
    let folder = Folder::with("spin :- spin.\np :- spin, !.");
    folder.run(&["--search", "fair", "-q", "p"]).says(2, "4 million steps").prints("");
}

#[test]
fn goals_inside_format_nest_64_deep() {
    let folder = Folder::with("inside(0).\ninside(N) :- N > 0, M = N - 1, format(\"~@\", [inside(M)]).");
    folder.run(&["-q", "inside(64)", "-n", "1"]).is(0, "true\n");
    folder.run(&["-q", "inside(65)"]).says(2, "nested too deeply");
}

#[test]
fn the_timeout_holds_in_every_layer() {
    let folder = Folder::with(":- table(nat/1).\nnat(0).\nnat(N + 1) :- nat(N).\nspin :- spin.");
    let run = |goal| folder.run(&["--timeout", "0.5", "-q", goal]);
    run(HARD).says(3, "out of time while the solver was at work on").says(3, "of degree").prints("");
    for goal in ["_X is 7^(10^9)", "nat(_N), _N < 0", "not(spin)", "catch(spin, _, true)", "repeat, fail"] {
        run(goal).says(3, "out of time").prints("");
    }
}

#[test]
fn the_memory_cap_holds_in_every_layer() {
    let folder = Folder::with(
        "twice(0, a).\ntwice(N, f(T, T)) :- N > 0, twice(N - 1, T).\ndeep :- deep, deep.\n\
         double(A) :- atom_concat(A, A, B), double(B).\nchain(X) :- X < Y, chain(Y).",
    );
    for goal in [
        "twice(60, T)",
        "deep",
        "double(a)",
        "chain(X)",
        "length(_L, 1000000000)",
        "findall(N, between(1, inf, N), _L)",
    ] {
        folder.run(&["--max-memory", "40M", "-q", goal]).says(3, "out of memory").prints("");
    }
}

#[test]
fn a_query_that_ran_out_of_memory_leaves_the_next_its_room() {
    let folder = Folder::with("twice(0, a).\ntwice(N, f(T, T)) :- N > 0, twice(N - 1, T).");
    let next = "numlist(1, 500000, _L), \\+ (between(1, 50000, _), fail)";
    for goal in ["twice(60, T)", "findall(f(N), between(1, inf, N), _)"] {
        let ran = folder.run(&["--max-memory", "60M", "-q", goal, "-q", next]);
        assert!(ran.says(3, "out of memory").stdout.ends_with("\ntrue\n"), "{ran:?}");
    }
}

#[test]
fn the_timeout_ends_a_wait_for_input() {
    let folder = Folder::new();
    let mut child = folder.command(&["run", "--timeout", "0.1", "--format", "json", "-q", "read(X)"]).spawn().unwrap();
    let _open_input = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(output.stdout.ends_with(b"{\"end\": \"timeout\", \"message\": \"out of time while solving\"}\n"));
}

#[test]
fn a_timeout_names_the_program_s_predicate_and_gives_advice_that_fits() {
    let folder = Folder::with(
        ":- table(nat/1).\nnat(0).\nnat(N + 1) :- nat(N).\nspin :- memberchk(c, [a, b, c]), spin, (true ; true).",
    );
    let run = |goal| folder.run(&["--timeout", "1", "-q", goal]);
    run("spin").says(3, "`:- table(spin/0).`");
    for goal in ["repeat, fail", "nat(_N), _N < 0"] {
        assert!(!run(goal).says(3, "out of time").stderr.contains("table("));
    }
}
