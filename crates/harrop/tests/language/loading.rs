//! Directives, modules, and files that load files.

use harrop::Dialect::Prolog;
use harrop::{Error, Session};

use crate::{Printed, check_in, outcome};

/// Loads the first of these files from a folder of their own, and hands on the session and the result.
fn with_files(test: &str, files: &[(&str, &str)], check: impl FnOnce(&mut Session, Result<(), Error>)) {
    let folder = std::env::temp_dir().join(format!("harrop-{test}-{}", std::process::id()));
    std::fs::create_dir_all(folder.join("sub")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let mut session = Session::new();
    let loaded = session.load_file(folder.join(files[0].0));
    check(&mut session, loaded);
    std::fs::remove_dir_all(folder).unwrap();
}

fn refusal(program: &str) -> String {
    Session::new().load_text("program", program, Prolog).unwrap_err().to_string()
}

#[test]
fn private_predicates_keep_apart() {
    let files = [
        ("main.pl", ":- use_module(sub/a). :- use_module('sub/b.pl'). own(main). q(1 onto 2)."),
        ("sub/a.pl", ":- module(a, [a/1, op(200, xfx, onto)]). a(L) :- findall(X, own(X), L). own(a)."),
        (
            "sub/b.pl",
            ":- module(b, [b/1]). :- use_module(a). b(X-Y) :- maplist(own, [X]), last(_, Y). own(b). last(_, mine).",
        ),
    ];
    with_files("modules", &files, |session, loaded| {
        loaded.unwrap();
        let goal = "own(M), a(A), b(B), b:own(Q), last([1], L)";
        assert_eq!(outcome(session, goal, 9), "M = main, A = [a], B = b-mine, Q = b, L = 1");
        assert!(session.take_warnings().is_empty());
    });
}

#[test]
fn a_clash_that_renaming_cannot_mend_is_reported() {
    let module = ("a.pl", ":- module(a, [a/1]). a(X) :- G = own(X), call(G). own(a).");
    with_files("late", &[("main.pl", ":- use_module(a). :- consult(b)."), module, ("b.pl", "own(b).")], |_, loaded| {
        assert!(loaded.unwrap_err().to_string().contains("the module a defines own/1 too"));
    });
    with_files("data", &[("main.pl", ":- use_module(a). own(main)."), module], |session, loaded| {
        loaded.unwrap();
        assert!(session.take_warnings().message().contains("own/1 is also defined outside this module"));
    });
}

#[test]
fn each_file_keeps_its_own_dialect() {
    let files = [
        ("main.hhc", ":- ensure_loaded(sub/old). :- include(more). pair(P) :- pairs_keys_values([P], [a], [1 + 1])."),
        ("more.hhc", "half(X, X / 2)."),
        (
            "sub/old.pl",
            "old(K, V) :- pairs_keys_values([K-_], [a], [1]), maplist([X, Y]>>(Y = X-_), [b], [V-_]).
             learn :- assertz((key(K-_, K) :- atom(K))), key(a-1, a).",
        ),
    ];
    with_files("dialects", &files, |session, loaded| {
        loaded.unwrap();
        assert_eq!(outcome(session, "half(1, H), pair(P), old(K, V), learn", 9), "H = 0.5, P = a:2, K = a, V = b");
    });
}

#[test]
fn a_goal_can_load_a_file_again() {
    let files = [("main.pl", ""), ("sub/rules.pl", ":- initialization(write(hi)). n(1). word --> [w].")];
    with_files("consult", &files, |session, loaded| {
        loaded.unwrap();
        let goal = "consult(sub/rules), [sub/rules], ensure_loaded(sub/rules), n(N), phrase(word, W)";
        assert_eq!(outcome(session, goal, 9), "hihiN = 1, W = [w]");
        assert!(outcome(session, "consult(absent)", 9).starts_with("error: there is no file"));
    });
}

#[test]
fn a_file_that_includes_itself_is_an_error() {
    with_files("ring", &[("main.pl", ":- include(main). :- include(main).")], |_, loaded| {
        assert!(loaded.unwrap_err().to_string().contains("without end"));
    });
}

#[test]
fn conditions_flags_and_expansions_shape_the_program() {
    let program = "
        :- if(exists_source(library(clpfd))).  v(1) :- ][.
        :- elif(current_predicate(nothing/0)). v(2).
        :- else.  :- if(fail). v(3). :- else. v(4). :- endif.
        :- endif.
        term_expansion(double(X), [n(X), n(Y)]) :- Y is 2 * X.
        double(3).
        :- set_prolog_flag(double_quotes, chars).
        word(\"ab\").";
    check_in(Prolog, program, &[("v(V), findall(_N, n(_N), L), word(W), W = \"ab\"", "V = 4, L = [3, 6], W = [a, b]")]);
    assert!(refusal(":- if(true). p.").contains("has no `:- endif.`"));
}

#[test]
fn main_runs_last_and_halts() {
    for (body, status) in [("write(A)", 0), ("write(A), fail", 1)] {
        let (mut session, printed) = (Session::new(), Printed::default());
        session.set_output(printed.clone());
        let program = format!(":- initialization(main, main). :- initialization(write(a)). main(A) :- {body}.");
        assert!(matches!(session.load_text("program", program, Prolog), Err(Error::Halted(code)) if code == status));
        assert_eq!(*printed.0.lock().unwrap(), b"a[]");
    }
}

#[test]
fn what_is_missing_is_named() {
    assert!(refusal(":- use_module(library(clpfd)).").contains("library(clpfd) is missing"));
    check_in(
        Prolog,
        "",
        &[
            ("freeze(_, true)", "error: freeze/2: it belongs to SWI-Prolog, and is missing from Harrop"),
            ("label([])", "error: SWI-Prolog's library(clpfd)"),
            ("catch(thread_create(a, _, []), error(E, _), true)", "E = existence_error(procedure, thread_create/3)"),
            ("set_prolog_flag(iso, true)", "error: flag iso cannot be set"),
        ],
    );
}
