//! Any bytes as a CSV file. The length chooses the options, and every row that is counted has to be a fact.
#![no_main]

use harrop::{CsvOptions, Session};

const OPTIONS: &[&[(&str, &str)]] = &[
    &[],
    &[("header", "none")],
    &[],
    &[("delimiter", "semicolon"), ("decimal", "comma")],
    &[],
    &[("header", "2"), ("text", "1")],
    &[("encoding", "windows-1252"), ("decimal", "point")],
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("harrop-fuzz-{}.csv", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let mut options = CsvOptions::default();
    OPTIONS[bytes.len() % OPTIONS.len()].iter().for_each(|(key, value)| options.set(key, value).unwrap());
    let mut session = Session::new();
    match session.load_facts("row", &path, &options) {
        Ok(rows) => assert_eq!(rows, session.outline().iter().map(|predicate| predicate.clauses).sum::<usize>()),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    drop(session.take_warnings().to_string());
    std::fs::remove_file(&path).unwrap();
});
