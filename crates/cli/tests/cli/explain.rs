//! Proofs, traces and reasons on the command line. `docs/proofs.md` pins their wording.

use crate::{Folder, finish};

const PROGRAM: &str = "p(1).\np(2).\nbig(X) :- p(X), X > 1.\nloop(X) :- loop(f(X)).\n";

#[test]
fn verify_tells_valid_from_invalid_from_unreadable() {
    let folder = Folder::with(PROGRAM);
    folder.run(&["-q", "big(X)", "--calculus", "ic", "--save-proof", "proof.json"]).is(0, "X = 2\n");
    let verdict = "valid: Δ; X = 2 ⊢ big(X)\n  6 steps of IC and 4 entailments checked, nothing taken on trust\n";
    folder.harrop(&["verify", "proof.json", "main.hhc"]).is(0, verdict);
    folder.write("other.hhc", PROGRAM.replace("p(2)", "p(3)"));
    folder
        .harrop(&["verify", "proof.json", "other.hhc"])
        .is(1, "invalid: step 4: the program has no such clause of p/1\n");
    folder.harrop(&["verify", "main.hhc", "main.hhc"]).says(2, "main.hhc: this is no saved proof");
    folder.harrop(&["verify", "missing.json", "main.hhc"]).says(2, "missing.json");
    folder.run(&["-q", "big(1)", "--save-proof", "proof.json"]).is(1, "false\n");
    folder.harrop(&["verify", "proof.json", "main.hhc"]).says(2, "holds no proof");
}

#[test]
fn verify_runs_no_directive_and_reads_facts() {
    let folder = Folder::with(":- write(loaded), nl.\ncheap(X) :- price(X, P), P < 2.\n");
    folder.write("prices.csv", "item,price\ntea,1.5\ncake,3\n");
    let facts = ["--facts", "price=prices.csv"];
    let ran = folder.run(&[&facts[..], &["-q", "cheap(X)", "--save-proof", "proof.json"]].concat());
    ran.is(0, "loaded\nX = tea\n");
    let verdict = "valid: Δ; X = tea ⊢ cheap(X)\n  8 steps of UC and 4 entailments checked, nothing taken on trust\n";
    folder.harrop(&[&["verify", "proof.json", "main.hhc"], &facts[..]].concat()).is(0, verdict);
    assert_eq!(folder.harrop(&["verify", "proof.json", "main.hhc"]).status, 1);
}

#[test]
fn no_input_is_written_over() {
    let folder = Folder::with(PROGRAM);
    folder.run(&["-q", "p(1)", "--save-proof", "main.hhc"]).says(2, "cannot write main.hhc").prints("");
    folder.run(&["-q", "p(1)", "--save-proof", "proof.json"]).is(0, "true\n");
    folder.harrop(&["verify", "proof.json", "main.hhc", "--smtlib", "proof.json"]).says(2, "cannot write proof.json");
    assert!(folder.read("main.hhc") == PROGRAM && folder.read("proof.json").contains("harrop-proof"));
}

#[test]
fn a_document_has_standard_output_to_itself() {
    let folder = Folder::with(PROGRAM);
    for (form, start, section, end) in [
        ("--proof=html", "<!DOCTYPE html>", "<h2>", "</html>\n"),
        ("--proof=latex", "\\documentclass", "\\section*", "\\end{document}\n"),
    ] {
        let ran = folder.run(&["-q", "p(X), write(X), nl", "-q", "p(3)", "-q", "halt", form]);
        assert!(ran.stdout.starts_with(start) && ran.stdout.ends_with(end), "{ran:#?}");
        assert_eq!((ran.stdout.matches(start).count(), ran.stdout.matches(section).count()), (1, 2));
        assert!(ran.stdout.contains("No answer was found") && ran.stderr.contains("1\nX = 1\n2\nX = 2\n"), "{ran:#?}");
    }
}

#[test]
fn json_has_each_explanation_before_the_end() {
    let ran = Folder::with(PROGRAM).run(&[
        "-q",
        "p(1)",
        "-q",
        "big(1)",
        "--format",
        "json",
        "--proof",
        "--trace",
        "--why-not",
    ]);
    let keys: Vec<&str> = ran.stdout.lines().map(|line| line.split('"').nth(1).unwrap()).collect();
    assert_eq!(keys, ["query", "answer", "trace", "proof", "end", "query", "trace", "why-not", "end"]);
}

#[test]
fn a_search_that_is_stopped_shows_its_first_states() {
    let ran = Folder::with(PROGRAM).run(&["-q", "loop(a)", "--trace", "--why-not", "--max-memory", "100M"]);
    ran.says(3, "out of memory");
    assert!(ran.stdout.contains("viii)") && ran.stdout.lines().count() < 200, "{ran:#?}");
}

#[test]
fn the_top_level_explains_one_goal() {
    let folder = Folder::with(PROGRAM);
    let ran = finish(&mut folder.command(&["main.hhc"]), ":proof p(2).\np(2).\nbig(1).\n:why-not\n");
    ran.prints("true\n  p(2)  % fact at main.hhc:2\ntrue\nfalse\nfalse\n  in big(1)  % main.hhc:3\n  this cannot hold:\n    1 > 1  % main.hhc:3\n");
}
