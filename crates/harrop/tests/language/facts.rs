//! Facts from CSV files, and answers as CSV.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use harrop::{CsvOptions, Dialect, Session, csv_header, csv_row};

use crate::{outcome, session};

const CLEAN: &str = "name,city,price\nbolt,Köln,1234.5\n\"nut, small\",Paris,-0.25\nwasher,New York,12\n";
const FACTS: &str =
    "A = bolt, B = 'Köln', C = 1234.5 | A = 'nut, small', B = 'Paris', C = -0.25 | A = washer, B = 'New York', C = 12";

/// A new folder with `data.csv` in it.
fn folder_with(bytes: impl AsRef<[u8]>) -> PathBuf {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let name = format!("facts-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("data.csv"), bytes).unwrap();
    folder
}

/// The answers of the goal, and then the warnings; or the error.
fn loaded(bytes: impl AsRef<[u8]>, settings: &[(&str, &str)], goal: &str) -> String {
    let (mut session, mut options, folder) = (Session::new(), CsvOptions::default(), folder_with(bytes));
    settings.iter().for_each(|(key, value)| options.set(key, value).unwrap());
    let result = session.load_facts("row", folder.join("data.csv"), &options);
    std::fs::remove_dir_all(folder).unwrap();
    match result {
        Ok(_) => outcome(&mut session, goal, 100) + &session.take_warnings().to_string(),
        Err(error) => {
            assert!(outcome(&mut session, goal, 1).contains("unknown predicate"), "a faulty file adds nothing");
            error.to_string()
        }
    }
}

#[track_caller]
fn mentions(text: String, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in\n{text}");
}

#[test]
fn every_way_of_saving_gives_the_same_facts() {
    let semicolons = "name;city;price\nbolt;Köln;1234.5\nnut, small;Paris;-0.25\nwasher;New York;12\n";
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\n\n  \n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace("Köln", "Ko\u{308}ln").replace("New York", "New\u{a0}York"),
        CLEAN.replace("bolt,", "  bolt ,").replace("\n\"nut", "\n \"nut"),
        CLEAN.replace("1234.5", "\"1,234.5\"").replace("-0.25", "\u{2212}2.5E-1").replace(",12\n", ",\"12.0\"\n"),
        CLEAN.replace("1234.5", "\"1234,5\"").replace("-0.25", "\"-0,25\""),
        format!("Parts list\n{CLEAN}"),
        format!("Parts list,,\n,,\n{CLEAN}"),
        format!("Parts, by price\n\n{CLEAN}"),
        format!("# made by hand, in May\n{CLEAN}"),
        semicolons.to_owned(),
        format!("sep=;\n{semicolons}"),
        format!("Parts, by price\n{semicolons}"),
        semicolons.replace(';', "\t"),
        semicolons.replace('.', ","),
        format!(
            "Parts, by price\n{}",
            semicolons.replace('.', ",").replace("price", "price, net").replace("12\n", "12,0\n")
        ),
        semicolons.replace('.', ",").replace("1234", "1.234"),
        semicolons.replace('.', ",").replace("1234", "1\u{a0}234"),
    ];
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let encoded = [
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(loaded(&bytes, &[], "row(A, B, C)"), FACTS, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn numbers_are_exact_and_other_cells_are_atoms() {
    let file = "a,b,c,d,e\n0.1,123456789012345678901234567890.5,007,\"say \"\"hi\"\"\nagain\",\n";
    let expected = "A = 0.1, B = 123456789012345678901234567890.5, C = '007', D = 'say \"hi\"\\nagain', E = ''";
    assert_eq!(loaded(file, &[], "row(A, B, C, D, E), 3*A = 0.3"), expected);
    assert_eq!(loaded("zip,n\n10001,1\n", &[("text", "ZIP")], "row(A, B)"), "A = '10001', B = 1");
    assert_eq!(loaded("Sizes\n\nsize\n1.5\n2\n", &[], "row(A)"), "A = 1.5 | A = 2");
    assert_eq!(loaded("land,2020,2021\nPeru,1,2\n", &[], "row(A, B, C)"), "A = 'Peru', B = 1, C = 2");
    assert_eq!(loaded("a,b\n", &[], "row(A, B)"), "false");
}

#[test]
fn many_rows_are_found_by_any_cell() {
    let rows: String = (0..500).map(|at| format!("{at},n{at},{at}.25\n")).collect();
    let goal = "row(7, A, B), row(C, n8, _), row(D, _, 9.25), \\+ row(_, _, 9.5)";
    assert_eq!(loaded(format!("id,name,price\n{rows}"), &[], goal), "A = n7, B = 7.25, C = 8, D = 9");
}

#[test]
fn an_ambiguous_file_names_the_option_that_settles_it() {
    let cases: [(&[u8], _, _, _); 7] = [
        (b"a;b\nx;1,234\n", "`1,234` on line 2 is ambiguous", ("decimal", "comma"), "A = x, B = 1.234"),
        (b"a;b\nx;1.234\n", "`1.234` on line 2 is ambiguous", ("decimal", "comma"), "A = x, B = 1234"),
        (b"a;b\n1.5;2,5\n", "line 2 has `1.5`, and line 2 has `2,5`", ("decimal", "point"), "A = 1.5, B = '2,5'"),
        (b"a;b,c\nx;y,z\n", "the delimiter is ambiguous", ("delimiter", "semicolon"), "A = x, B = 'y,z'"),
        (b"x,1\ny,2\n", "it holds the number `1`", ("header", "none"), "A = x, B = 1 | A = y, B = 2"),
        (b"by,me\n\na,b\nx,1\n", "on line 1 or on line 3", ("header", "3"), "A = x, B = 1"),
        (b"a,b\n\xc3\xa9,\xe9\n", "bytes of another encoding", ("encoding", "cp1252"), "A = 'Ã©', B = é"),
    ];
    for (file, reason, (key, value), settled) in cases {
        mentions(loaded(file, &[], "row(A, B)"), &[reason, &format!("--{key}"), "data.csv:"]);
        assert_eq!(loaded(file, &[(key, value)], "row(A, B)"), settled);
    }
}

#[test]
fn a_faulty_row_is_an_error_with_its_line() {
    let error = |file: &str| loaded(file, &[], "row(A, B)");
    mentions(error("a,b\n\"x\ny\",1\n\nz\nw,2\n"), &["line 5 has 1 cell, but the row on line 1 has 2", "data.csv:5:1"]);
    mentions(error("a,b\r\nx,1\r\ny,2,3\r\n"), &["line 3 has 3 cells", "data.csv:3:5"]);
    mentions(error("a,b\nx,y,z\nu,v,w\n"), &["line 2 has 3 cells"]);
    mentions(error("a;b\nx;1,5\ny;2,5;z\nw;3,5\n"), &["line 3 has 3 cells"]);
    mentions(error("Part,,Size\na,b,c\nx,y,1\n"), &["on line 1 or on line 2"]);
    mentions(error("a,b,c\nx,y\n"), &["line 2 has 2 cells"]);
    mentions(error("name\nann\nSmith, J\nbob\ncy\n"), &["line 3 has 2 cells"]);
    mentions(error("a,b\nx,1\ny,\"2\nz,3\n"), &["this quote is never closed", "data.csv:3:3"]);
    mentions(error("a,b\nx,1\n\"y\"z,2\n"), &["goes on after its closing quote"]);
    mentions(error("\n\n"), &["there is no header"]);
    mentions(error("PK\u{3}\u{4}"), &["a workbook or an archive"]);
}

#[test]
fn a_doubtful_cell_gets_a_warning() {
    let warned = |file: &[u8]| loaded(file, &[], "row(A, B)");
    mentions(
        warned(b"a,price\nx,1\ny,n/a\n"),
        &["B = 'n/a'", "`price` mixes numbers (1) with text (1)", "data.csv:3:3"],
    );
    mentions(warned(b"a,b\nx,12 kg\n"), &["has a unit or a sign"]);
    mentions(warned(b"a,b\nx,1\nTotal,1\n"), &["looks like a total"]);
    mentions(warned(b"By,me\nOn,Monday\n\na,b,c\nx,y,1\n"), &["the header is taken to be on line 4"]);
    mentions(warned(b"a,b\n\xcc\xee\xf1\xea\xe2\xe0,1\n"), &["another script", "--encoding"]);
    assert_eq!(loaded(b"a,b\n\xec\xe8\xf0,1\n", &[("encoding", "windows-1251")], "row(A, B)"), "A = мир, B = 1");
}

#[test]
fn the_directive_reads_a_file_beside_the_program() {
    let folder = folder_with("a;b\nx;1,234\n");
    let run = |program: &str| {
        let mut session = Session::new();
        std::fs::write(folder.join("main.hhc"), program).unwrap();
        session
            .load_file(folder.join("main.hhc"))
            .map_or_else(|error| error.to_string(), |()| outcome(&mut session, "row(A, B)", 9))
    };
    assert_eq!(run(":- facts(row, \"data.csv\", [decimal(comma), delimiter(';')])."), "A = x, B = 1.234");
    mentions(run(":- facts(row, 'data.csv')."), &["`decimal(point)`"]);
    mentions(run(":- facts(row, 'other.csv')."), &["cannot read", "main.hhc:1:15"]);
    mentions(run(":- facts(row, 'data.csv', [colour(red)])."), &["unknown option `colour`"]);
    mentions(run(":- facts(dif, 'data.csv', [decimal(comma)])."), &["dif/2 is part of the language"]);
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn answers_become_rows_whose_text_stays_text() {
    let mut session = session("", Dialect::Harrop);
    let operators = session.operators().clone();
    let mut rows = |goal: &str| {
        let answers = session.ask(goal).unwrap();
        csv_header(answers.variables())
            + &answers.map(|answer| csv_row(&answer.unwrap(), Dialect::Harrop, &operators)).collect::<String>()
    };
    assert_eq!(
        rows("X = 'New York', Y = -0.25 ; X = f(a, \"b\"), 0 < Y < 1"),
        "X,Y,constraint\nNew York,-0.25,true\n\"f(a, \"\"b\"\")\",,0 < Y < 1\n"
    );
    assert_eq!(rows("-1 < X < 1, Y = X"), "X,Y,constraint\n,X,'-1 < X < 1\n");
    let cells = [
        ("'=1+1'", "'=1+1"),
        ("\"@SUM(A1)\"", "'@SUM(A1)"),
        ("'\\t=x'", "\"'\t=x\""),
        ("'007'", "'007"),
        ("'1e5'", "'1e5"),
        ("'2024-01-02'", "'2024-01-02"),
        ("'MARCH1'", "'MARCH1"),
        ("true", "'true"),
        ("1/3", "'1/3"),
        ("sqrt(2)", "sqrt(2)"),
        ("'a;=b'", "\"a;=b\""),
        ("''", "\"\""),
        ("e1", "e1"),
        ("'3 bolts'", "3 bolts"),
    ];
    for (value, cell) in cells {
        assert_eq!(rows(&format!("X = {value}")), format!("X,constraint\n{cell},true\n"));
    }
}
