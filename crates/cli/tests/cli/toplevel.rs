//! The top level, on piped input.

use crate::{Folder, Ran, finish};

const PROGRAM: &str =
    "% The primary colours.\ncolour(red).\ncolour(green).\ncolour(blue).\nloop :- loop.\nloop.\n?- colour(red).\n";
const MORE: &str = "% there may be more: a line with ; asks for the next answer, and a for all\n";

fn session(input: &str) -> Ran {
    finish(&mut Folder::with(PROGRAM).command(&["main.hhc"]), input)
}

#[test]
fn a_semicolon_asks_for_another_answer() {
    session("colour(C).\n;\n;\n;\nX = 1.\n").is(0, "C = red\nC = green\nC = blue\nX = 1\n");
    session("colour(C).\nX = 1.\n").is(0, &format!("C = red\n{MORE}X = 1\n"));
    session("colour(C).\na\n").is(0, "C = red\nC = green\nC = blue\n");
    session("colour(C), C \\= blue.\n;\n;\n").is(0, "C = red\nC = green\n% no more answers\n");
}

#[test]
fn queries_need_not_keep_to_lines() {
    session("% A comment.\n\n?- X = 'a.',\r\n  Y = 2. Z = 3.\nW = 4").is(0, "X = 'a.', Y = 2\nZ = 3\nW = 4\n");
}

#[test]
fn a_comment_is_no_query() {
    session("/* a.\n b. */\n:all true.\n/* c */").is(0, "true\n");
}

#[test]
fn an_error_ends_only_its_query() {
    let ran = session("f(].\ncolor(C).\n:nonsense\ncolour(pink).\nhalt(2).\ntrue.\n");
    ran.says(2, "query:1:3").says(2, "did you mean colour/1?").says(2, "no command :nonsense").prints("false\n");
}

#[test]
fn a_faulty_program_answers_nothing() {
    finish(&mut Folder::with("p(1).\np(2\n").command(&["main.hhc"]), "p(2).\n").says(2, "main.hhc:2").prints("");
}

#[test]
fn commands_change_the_search_and_the_limits() {
    session(":timeout 0.1\nloop.\n:timeout off\n:search fair\nloop.\n")
        .says(3, "loop/0")
        .prints(&format!("true\n{MORE}"));
    session(":stats on\n:all X = 1 ;\n  X = 2.\n").says(0, "% 2 answers").prints("X = 1\nX = 2\n");
    session("X = 1.\n:all\n:quit\nX = 2.\n").is(0, "X = 1\nX = 1\n");
    session(":search best\n").says(2, "dfs or fair");
    session(":- op(700, xfx, likes).\nX = (a likes b).\n").is(0, "X = (a likes b)\n");
}

#[test]
fn commands_show_the_program() {
    session(":list\n").is(0, "colour/1  % 3 clauses, main.hhc:2\nloop/0  % 2 clauses, main.hhc:5\n");
    session(":help colour\n")
        .is(0, "% The primary colours.\ncolour(red).\ncolour/1 has 3 clauses, from main.hhc:2 on.\n");
    session(":run\n").is(0, "?- colour(red).\ntrue\n");
    assert!(session(":help forall/2\n").stdout.contains("for all values"));
    assert!(session("help.\n").stdout.contains(":reload"));
}

#[test]
fn load_adds_a_file_once() {
    let folder = Folder::with("p(1).");
    finish(&mut folder.command(&[]), ":load main\n:load ./main.hhc\n:all p(X).\n").is(0, "X = 1\n");
}
