use harrop_syntax::Dialect::Harrop;
use harrop_syntax::{MAX_NESTING, Operators, Term, WriteOptions, write};

use crate::{read_all, rewrite};

const MILLION: usize = 1_000_000;

#[test]
fn nesting_is_refused_past_the_limit() {
    for (open, close) in [("f(", ")"), ("(", ")"), ("[", "]"), ("{", "}"), ("p{x:", "}")] {
        let nested = |depth: usize| read_all(&format!("{}a{}. b.", open.repeat(depth), close.repeat(depth)), Harrop);
        assert!(nested(MAX_NESTING)[0].is_ok());
        let results = nested(MAX_NESTING + 1);
        assert!(results[0].as_ref().unwrap_err().message.contains("10000 levels"));
        assert!(results[1].is_ok());
    }
}

#[test]
fn long_lists_bodies_and_sums_are_not_nesting() {
    for (before, item, after) in [("[", "1,", "1]"), ("p:-", "q,", "q"), ("", "X+", "1")] {
        let text = format!("{before}{}{after}", item.repeat(MILLION));
        assert!(rewrite(&text, Harrop, |_| {}) == text);
    }
}

#[test]
fn a_deep_term_is_copied_compared_written_and_dropped() {
    let deep = (0..MILLION).fold(Term::atom("z"), |inner, _| Term::compound("s", vec![inner]));
    assert!(deep.clone() == deep);
    let text = write(&deep, &WriteOptions::new(Harrop, &Operators::new(Harrop)));
    assert!(text == format!("{}z{}", "s(".repeat(MILLION), ")".repeat(MILLION)));
}

#[test]
fn a_file_of_errors_is_read_once() {
    for line in ["p(a)\n", "p(\\').\n"] {
        assert!(read_all(&line.repeat(50_000), Harrop).iter().filter(|result| result.is_err()).count() == 50_000);
    }
}
