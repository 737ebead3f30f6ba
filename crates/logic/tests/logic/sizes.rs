use harrop_logic::{elaborate_clause, elaborate_goal, lint};

use crate::{HARROP, goal, read};

const LONG: usize = 200_000;

#[test]
fn long_bodies_sums_and_lists_are_elaborated_and_written_back() {
    for (before, item, after) in [
        ("", "p(X), ", "q"),
        ("", "p ; ", "q"),
        ("X = ", "Y + ", "1"),
        ("X = ", "Y*", "2"),
        ("X = [", "a, ", "b]"),
        ("", "X < ", "1"),
        ("{", "X = a ; ", "X = b}"),
        ("", "p(X), ", "q => r"),
    ] {
        let text = format!("{before}{}{after}", item.repeat(LONG));
        assert!(goal(&text, &HARROP).unwrap() == text, "{item}");
        assert!(lint(&read(&text, &HARROP), true, &HARROP).len() <= 1);
    }
}

#[test]
fn a_long_conjunction_of_facts_gives_as_many_clauses() {
    let sentence = read(&format!("{}q", "p(_), ".repeat(LONG)), &HARROP);
    assert_eq!(elaborate_clause(&sentence, &HARROP).unwrap().value.len(), LONG + 1);
}

#[test]
fn goals_nest_as_deeply_as_brackets_and_no_deeper_than_the_limit() {
    let nested = format!("{}p{}", "not(".repeat(10_000), ")".repeat(10_000));
    assert!(goal(&nested, &HARROP).unwrap() == nested);
    let errors = elaborate_goal(&read(&format!("{}p", "\\+ ".repeat(LONG)), &HARROP), &HARROP).unwrap_err();
    assert!(errors.len() == 1 && errors[0].message.contains("nested"));
}
