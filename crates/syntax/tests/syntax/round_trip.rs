use harrop_algebra::Rational;
use harrop_syntax::{Dialect, Operators, Sources, Term, TermKind, WriteOptions, read_goal, write};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::read_all;

const NAMES: &[&str] = &[
    "a", "f", "é", "A b", "", "[]", "{}", "!", ";", ",", "|", ".", "-", "-", "+", "*", "/", "^", "^", "**", ":", "=",
    "<", "=<", "<=", "\\+", "\\", ":-", "=>", "->", "mod", "is", "table", "$", "≤", "→", "/*", "it's\n", "#!", "e",
    "r3", "x1",
];

const FRAGMENTS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", "|", ".", ". ", " ", "\n", "\r", "'", "\"", "`", "\\", "0'", "0", "1", "1.5",
    "e", "r", "_", "X", "a", "-", "^", ":", ":-", "=", "<", "/*", "*/", "%", "¬", "∧", "é", "’", "\u{a0}", "\t",
    "dynamic", "\\x", "\\u", "Inf", "\0",
];

fn dialect() -> impl Strategy<Value = Dialect> {
    select(&[Dialect::Harrop, Dialect::Prolog][..])
}

fn term(dialect: Dialect) -> impl Strategy<Value = Term> {
    let name = || select(NAMES);
    // In Harrop a fraction is written as a quotient, so only a decimal is the same term again.
    let denominators = if dialect == Dialect::Harrop { vec![1, 1, 8, 100] } else { vec![1, 1, 3, 8] };
    let number = (-20..20i64, select(denominators)).prop_map(|(n, d)| Term::number(Rational::new(n.into(), d.into())));
    let float = any::<f64>().prop_map(move |value| match dialect {
        Dialect::Harrop => Term::number(value as i64),
        Dialect::Prolog => Term::new(TermKind::Float(value, Rational::from_f64_decimal(value))),
    });
    let string = "(?s).{0,3}".prop_map(|text| Term::new(TermKind::String(text.into())));
    let odd_atom = "(?s).{0,3}".prop_map(Term::atom);
    let leaf = prop_oneof![4 => name().prop_map(Term::atom), 4 => number, 1 => float, 1 => string, 1 => odd_atom, 1 => Just(Term::var(0))];
    leaf.prop_recursive(5, 24, 2, move |inner| {
        let some = |sizes| proptest::collection::vec(inner.clone(), sizes);
        let field = (name().prop_map(Term::atom), inner.clone());
        prop_oneof![
            12 => (name(), some(1..3)).prop_map(|(name, arguments)| Term::compound(name, arguments)),
            1 => (name(), some(3..4)).prop_map(|(name, arguments)| Term::compound(name, arguments)),
            1 => (some(1..3), select(vec![None, Some(Term::var(0))])).prop_map(|(items, tail)| Term::list(items, tail)),
            1 => (name(), proptest::collection::vec(field, 0..3))
                .prop_map(|(label, fields)| Term::new(TermKind::Record(label.into(), fields))),
        ]
    })
}

proptest! {
    #![proptest_config(Config { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn written_text_reads_back_as_itself((dialect, term) in dialect().prop_flat_map(|dialect| (Just(dialect), term(dialect)))) {
        let operators = Operators::new(dialect);
        for (spacing, ignore_ops) in [(false, false), (true, false), (false, true)] {
            let text = write(&term, &WriteOptions { spacing, ignore_ops, ..WriteOptions::new(dialect, &operators) });
            let read = read_goal(&text, 0, dialect, &operators).map(|sentence| sentence.term);
            prop_assert_eq!(read.as_ref(), Ok(&term), "{}", text);
        }
    }

    #[test]
    fn any_text_gives_terms_or_errors_with_a_place(dialect in dialect(), parts in proptest::collection::vec(select(FRAGMENTS), 0..16)) {
        let mut sources = Sources::default();
        let file = sources.add("any", parts.concat());
        for error in read_all(sources.text(file), dialect).into_iter().filter_map(Result::err) {
            prop_assert!(sources.excerpt(error.span).is_some(), "{:?}", error);
            prop_assert!(error.render(&sources).contains("any:"));
        }
    }
}
