use harrop_syntax::Dialect::{Harrop, Prolog};
use harrop_syntax::{Diagnostic, Operators, Sources, Span, read_goal};

use crate::read_all;

fn rendered(text: &str) -> String {
    let mut sources = Sources::default();
    sources.add("rules.hhc", text);
    let errors = read_all(text, Harrop).into_iter().filter_map(Result::err);
    errors.map(|error| error.render(&sources)).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_error_names_its_cause_and_its_place() {
    // The text, what the error points at, and a part of its message or of its help.
    let rows = [
        ("p(‘a’).", "‘", "curly quote"),
        ("p(“a”).", "“", "straight quote \""),
        ("p <- q.", "<-", "write `:-`"),
        ("p(a)\nq(b).", "", "full stop is missing"),
        ("p :- q\n:- dynamic r/1.", "", "full stop is missing"),
        ("p(a)", "", "full stop is missing"),
        ("p :- q\n    r.", "r", "comma or a full stop may be missing"),
        ("p(a).q(b).", ".", "needs a space"),
        ("p(a, [b).", ")", "`]`"),
        ("p(a :- q(b).", "(", "never closed"),
        ("p(a)).", ")", "closes nothing"),
        ("p('a).", "'", "never closed"),
        ("p('a).\nq('b').", "'", "never closed"),
        ("/* p.", "/*", "never closed"),
        ("p('\\q').", "\\q", "no escape"),
        ("p('\\x110000\\').", "\\x110000\\", "no character"),
        ("p :- q, .", ".", "remove the comma"),
        ("p().", ")", "no parentheses"),
        ("p (a).", "(", "remove the space"),
        ("P(a).", "(", "call(P, X)"),
        ("X = 2Y.", "Y", "`*`"),
        ("X = .5.", ".", "0.5"),
        ("X=-1.", "=-", "space between `=` and `-`"),
        ("X != 1.", "!=", "`\\=`"),
        ("X = −1.", "−", "minus sign"),
        ("X² > 1.", "²", "X^2"),
        ("p :- not q.", "not", "not(Goal)"),
        ("X #= 1.", "#=", "clpfd"),
        ("// note\np.", "//", "comment"),
        ("a likes b.", "likes", "op/3"),
        ("0 < X = 1.", "=", "chain"),
        ("a = b = c.", "=", "parentheses"),
        ("p{x}.", "x", "expected `:`"),
        ("X = 1r0.", "1r0", "zero"),
        ("X = 1.0Inf.", "1.0Inf", "no real number"),
        ("X = 1e1000000000000.", "1e1000000000000", "too large"),
        ("X = 1e-1000001.", "1e-1000001", "too large"),
        ("p(\0).", "\0", "U+0000"),
    ];
    for (text, place, words) in rows {
        let error = read_all(text, Harrop).into_iter().find_map(Result::err).unwrap_or_else(|| panic!("{text}"));
        let said = format!("{} {}", error.message, error.help.as_deref().unwrap_or(""));
        assert!(said.contains(words), "{text}: {said}");
        assert_eq!(&text[error.span.start as usize..error.span.end as usize], place, "{text}: {said}");
    }
}

#[test]
fn prolog_has_the_constraint_language_in_braces_only() {
    for text in ["0 < X < 1.", "X <= 1.", "X ≤ 1.", "X = 1e400."] {
        assert!(read_all(text, Prolog)[0].is_err(), "{text}");
        assert!(read_all(&format!("{{{}}}.", text.trim_end_matches('.')), Prolog)[0].is_ok(), "{text}");
    }
}

#[test]
fn reading_goes_on_after_each_error() {
    let text = "a.\nb(.\nc.\nd\ne.\nf('x).\ng.\nh(‘y’).\ni.";
    let names = read_all(text, Harrop)
        .into_iter()
        .map(|result| result.map_or("!".into(), |sentence| sentence.term.functor().unwrap().0.to_owned()));
    assert_eq!(names.collect::<String>(), "a!c!e!g!i");
}

#[test]
fn a_goal_is_exactly_one_term() {
    let operators = Operators::new(Harrop);
    for (text, message) in [(" % nothing", "there is nothing to read"), ("a. b.", "more text follows the full stop")] {
        assert_eq!(read_goal(text, 0, Harrop, &operators).unwrap_err().message, message);
    }
}

#[test]
fn an_error_shows_its_line() {
    let expected = "\
error: `<-` is not an operator
 --> rules.hhc:2:8
  |
2 | größer <- q.
  |        ^^
  |
  = help: write `:-` between a head and its body, or `< -` with a space to compare with a negative number";
    assert_eq!(rendered("p.\ngrößer <- q.\n"), expected);
}

#[test]
fn a_long_line_is_trimmed_and_keeps_its_column() {
    let shown = rendered(&format!("p([{0}a b, {0}c]).", "é, ".repeat(100_000)));
    assert!(shown.len() < 1000 && shown.contains("rules.hhc:1:300006"), "{shown}");
    let lines: Vec<Vec<char>> = shown.lines().map(|line| line.chars().collect()).collect();
    assert_eq!(lines[3].iter().position(|&c| c == 'b'), lines[4].iter().position(|&c| c == '^'), "{shown}");
    assert_eq!(shown.matches("...").count(), 2, "{shown}");
}

#[test]
fn a_diagnostic_needs_no_place() {
    let warning = Diagnostic::warning("odd", Span::NONE).with_help("mend it");
    assert_eq!(warning.render(&Sources::default()), "warning: odd\n |\n = help: mend it");
}
