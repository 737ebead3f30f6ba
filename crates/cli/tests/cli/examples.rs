//! The programs under `examples/` have no errors or warnings, and those with a transcript give just that.

use std::fs;

use crate::{Folder, repository};

#[test]
fn every_example_is_clean() {
    for path in fs::read_dir(repository().join("examples")).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "hhc" || extension == "pl") {
            Folder::new().harrop(&["check", path.to_str().unwrap()]).is(0, "");
        }
    }
}

#[test]
fn the_examples_answer_their_own_queries() {
    for name in ["loan", "tolerances", "types", "verifier", "schedule"] {
        let program = repository().join(format!("examples/{name}.hhc"));
        let transcript =
            fs::read_to_string(repository().join(format!("crates/cli/tests/transcripts/{name}.txt"))).unwrap();
        let status = i32::from(transcript.lines().any(|line| line == "false"));
        Folder::new().harrop(&["run", program.to_str().unwrap()]).is(status, &transcript);
    }
}
