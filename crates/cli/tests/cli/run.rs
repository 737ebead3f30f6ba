//! `harrop run` and `harrop check`: their wording, their events and their exit statuses.

use std::io::{BufRead, BufReader};

use crate::{Folder, finish};

const PROGRAM: &str = "
colour(red). colour(green). colour(blue).
nat(0).
nat(s(N)) :- nat(N).
spin :- spin.
grow(L) :- grow([L, x]).
disc(X, Y) :- X^2 + Y^2 =< 1.
";

fn lines(lines: &[&str]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}

#[test]
fn answers_come_one_a_line() {
    let folder = Folder::with(PROGRAM);
    folder.run(&["-q", "colour(C)"]).is(0, "C = red\nC = green\nC = blue\n");
    folder.run(&["-q", "colour(red)."]).is(0, "true\n");
    folder.run(&["-q", "colour(pink)"]).is(1, "false\n");
    folder.run(&["-q", "nat(N)", "-n", "2"]).is(0, "N = 0\nN = s(0)\n");
    folder.harrop(&["run", "-q", "-X = 2"]).is(0, "X = -2\n");
}

#[test]
fn answers_read_as_a_person_writes_them() {
    let folder = Folder::with(PROGRAM);
    for (goal, answer) in [
        ("X + Y = 3, X - Y = 2.5", "X = 2.75, Y = 0.25"),
        ("3*X = 1", "X = 1/3"),
        ("X = 1000/7", "X = 1000/7  % 1000/7 = 142.857143..."),
        ("X^2 = 2, X > 0", "X = sqrt(2)  % sqrt(2) = 1.414214..."),
        ("L = [ex2(_N)], _N > 6", "L = [ex2(_A)], _A > 6"),
        ("X > 0, X > 1", "X > 1"),
        ("X = a => colour(X)", "X \\= a"),
        ("{X < -1 ; X > 1}", "{X < -1 ; X > 1}"),
    ] {
        folder.run(&["-q", goal]).is(0, &format!("{answer}\n"));
    }
}

#[test]
fn several_queries_are_told_apart() {
    let folder = Folder::with("p(1).\n?- p(X).\n?- p(2).\n");
    folder.run(&[]).is(1, "?- p(X).\nX = 1\n\n?- p(2).\nfalse\n");
    folder.run(&["-q", "p(1).", "-q", "p(Y)"]).is(0, "?- p(1).\ntrue\n\n?- p(Y).\nY = 1\n");
}

#[test]
fn an_answer_starts_on_a_line_of_its_own() {
    Folder::with(PROGRAM).run(&["-q", "colour(C), write(C)", "-n", "2"]).is(0, "red\nC = red\ngreen\nC = green\n");
}

#[test]
fn json_has_an_event_for_everything() {
    let folder = Folder::with(PROGRAM);
    let ran = folder.run(&["--format", "json", "-n", "2", "-q", "colour(C).", "-q", "write('\"é\\n'), fail"]);
    let events = [
        r#"{"query": "colour(C)"}"#,
        r#"{"answer": "C = red"}"#,
        r#"{"answer": "C = green"}"#,
        r#"{"end": "max-answers"}"#,
        r#"{"query": "write('\"é\\n'), fail"}"#,
        r#"{"output": "\"é\n"}"#,
        r#"{"end": "exhausted"}"#,
    ];
    ran.is(1, &lines(&events));
}

#[test]
fn an_error_ends_its_query_and_no_other() {
    let ran = Folder::with(PROGRAM).run(&["--format", "json", "-q", "color(C)", "-q", "f(", "-q", "true"]);
    ran.says(2, "unknown predicate color/1; did you mean colour/1?").says(2, "query:1:");
    let events: Vec<serde_json::Value> = ran.stdout.lines().map(|line| line.parse().unwrap()).collect();
    let ends: Vec<_> = events.iter().filter_map(|event| event["end"].as_str()).collect();
    assert_eq!(ends, ["error", "error", "exhausted"]);
    assert_eq!(events[1]["message"], "unknown predicate color/1; did you mean colour/1?");
}

#[test]
fn a_faulty_program_shows_all_its_errors_and_runs_nothing() {
    let folder = Folder::with("p(.\nq.\nr :- a - 1 > 0.\n?- q.\n");
    folder.write("other.hhc", ":- write(ran).\ns(]).\n");
    let ran = folder.run(&["other.hhc"]);
    ran.says(2, "main.hhc:1:3").says(2, "main.hhc:3:6").says(2, "other.hhc:2:3").prints("");
    assert!(folder.run(&["--format", "json"]).stdout.starts_with(r#"{"end": "error", "message": "#));
}

#[test]
fn a_faulty_call_has_status_2() {
    let folder = Folder::with(PROGRAM);
    folder.harrop(&["run"]).says(2, "nothing to run");
    folder.harrop(&["run", "absent.hhc"]).says(2, "cannot read absent.hhc");
    folder.harrop(&["main.hhc", "-q", "true"]).says(2, "an option of 'harrop run'");
    folder.harrop(&["check"]).says(2, "<FILE>");
    folder.run(&["--timeout", "0"]).says(2, "seconds above zero");
    folder.run(&["--timeout", "nan"]).says(2, "seconds above zero");
    folder.run(&["--max-memory", "2X"]).says(2, "such as 500M");
    folder.run(&["--search", "best"]).says(2, "dfs, fair");
    folder.run(&["--timeout", "1e300", "--max-memory", "1.5 GiB", "-q", "true"]).is(0, "true\n");
    folder.run(&[]).says(0, "no `?-` queries");
}

#[test]
fn a_limit_ends_its_query_and_is_never_false() {
    let folder = Folder::with(PROGRAM);
    let ran = folder.run(&["--timeout", "0.5", "-q", "spin", "-q", "true"]);
    ran.says(3, "out of time in spin/0").says(3, "--search fair").prints("?- spin.\n\n?- true.\ntrue\n");
    let ran = folder.run(&["--timeout", "0.1", "-q", "spin", "--format", "json"]);
    assert!(ran.stdout.contains(r#"{"end": "timeout", "message": "out of time"#), "{ran:?}");
    let ran = folder.run(&["--max-memory", "100M", "-q", "grow(a)", "-q", "nat(s(0))", "--format", "json"]);
    assert!(ran.says(3, "grow/1").stdout.contains(r#"{"end": "memory", "message": "out of memory"#), "{ran:?}");
    assert!(ran.stdout.ends_with("{\"answer\": \"true\"}\n{\"end\": \"exhausted\"}\n"), "{ran:?}");
}

#[test]
fn the_limits_cover_loading() {
    Folder::with(format!("{PROGRAM}:- spin."))
        .run(&["--timeout", "0.1", "-q", "true"])
        .says(3, "out of time")
        .prints("");
    Folder::with(format!("{PROGRAM}:- grow(a).")).run(&["--max-memory", "50M"]).says(3, "out of memory");
}

#[test]
fn the_program_has_the_standard_streams_and_its_files_are_written() {
    let folder = Folder::with("ask(X) :- read(X), write(user_error, got), open(kept, write, S), write(S, X).");
    finish(&mut folder.command(&["run", "main.hhc", "-q", "ask(X)"]), "yes.\n").says(0, "got").prints("X = yes\n");
    assert_eq!(folder.read("kept"), "yes");
    finish(&mut folder.command(&["main.hhc"]), "ask(X).\nno.\nY = 1.\n").says(0, "got").prints("X = no\nY = 1\n");
    assert_eq!(folder.read("kept"), "no");
}

#[test]
fn halt_ends_the_run_with_its_status() {
    let folder = Folder::with(PROGRAM);
    folder.run(&["-q", "write(bye), nl, halt(7)"]).is(7, "bye\n");
    let ran = folder.run(&["-q", "halt", "-q", "true", "--format", "json"]);
    ran.is(0, &lines(&[r#"{"query": "halt"}"#, r#"{"end": "exhausted", "halt": "0"}"#]));
}

#[test]
fn an_event_is_written_while_the_search_goes_on() {
    let folder = Folder::with(PROGRAM);
    let goal = "between(1, 500, N) ; spin";
    let mut child = folder.command(&["run", "main.hhc", "--format", "json", "-q", goal]).spawn().unwrap();
    let line = BufReader::new(child.stdout.as_mut().unwrap()).lines().nth(500).unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(line, r#"{"answer": "N = 500"}"#);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(PROGRAM);
    for goal in ["nat(N)", "nat(N), write(N), nl, fail"] {
        let mut child = folder.command(&["run", "main.hhc", "-q", goal]).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    }
}

#[test]
fn stats_go_to_standard_error() {
    let ran = Folder::with(PROGRAM).run(&["--stats", "-q", "nat(N)", "-n", "2"]);
    ran.says(0, "% loading: ").says(0, "% 2 answers, ").says(0, "peak memory").prints("N = 0\nN = s(0)\n");
}

#[test]
fn check_runs_nothing() {
    Folder::with(format!("{PROGRAM}:- write(ran), spin.\n?- spin.")).harrop(&["check", "main.hhc"]).is(0, "");
    let ran = Folder::with(format!("{PROGRAM}p :- color(_).")).harrop(&["check", "main.hhc"]);
    ran.says(2, "did you mean colour/1?").says(2, "main.hhc:8:6");
}

#[test]
fn check_counts_the_errors_that_it_does_not_show() {
    let program: String = (0..60).map(|number| format!("p{number} :- missing{number}.\n")).collect();
    Folder::with(program).harrop(&["check", "main.hhc"]).says(2, "missing49/0").says(2, "and 10 more");
}

#[test]
fn each_trap_has_a_warning_with_its_remedy() {
    for (program, remedy) in [
        ("p(X, Y) :- X > 0.", "_Y"),
        ("a. b. c.\np :- a, b => c.", "(a, b)"),
        ("q(_).\np :- X > 0 => q(X).", "forall(X"),
        ("p(1).\nq.\np(2).", "discontiguous(p/1)"),
    ] {
        let folder = Folder::with(program);
        folder.harrop(&["check", "main.hhc"]).says(0, "warning: ").says(0, remedy);
        folder.run(&["-q", "true"]).says(0, remedy).prints("true\n");
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Folder::new().harrop(&["completions", shell]).stdout;
        assert!(script.contains("max-memory") && script.contains("check"), "{shell}");
    }
}
