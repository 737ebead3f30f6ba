use harrop_logic::{Context, lint};

use crate::{HARROP, PROLOG, read};

/// Checks what each warning points at, and a word of its message. Each has to have a remedy.
fn check(text: &str, context: &Context, expected: &[(&str, &str)]) {
    let (is_query, text) = text.strip_prefix("?- ").map_or((false, text), |goal| (true, goal));
    let warnings = lint(&read(text, context), is_query, context);
    assert_eq!(warnings.len(), expected.len(), "{text}: {warnings:?}");
    for (warning, (place, word)) in warnings.iter().zip(expected) {
        assert_eq!(&text[warning.span.start as usize..warning.span.end as usize], *place, "{text}");
        assert!(warning.message.contains(word) && warning.help.is_some() && !warning.is_error(), "{text}: {warning:?}");
    }
}

#[test]
fn singleton_variables() {
    check("p(Total, X, _, _Y) :- q(X, Totl)", &HARROP, &[("Total", "singleton"), ("Totl", "singleton")]);
    check("p(X) :- forall(X, q(X))", &HARROP, &[("X", "only once")]);
    check("p(X) :- forall(Y:real, q(X))", &HARROP, &[("Y", "never used")]);
    check("p(X) :- forall(q(X), r(X, _))", &PROLOG, &[]);
    check("free(forall(X, B), X, B)", &HARROP, &[]);
    check("p(X, T) :- T = forall(X, true)", &HARROP, &[]);
    check("?- p(X)", &HARROP, &[]);
}

#[test]
fn a_conjunction_that_is_assumed_by_accident() {
    check("p :- a, b => c", &HARROP, &[("a, b", "reads as")]);
    check("p :- d ; a => b, c => d", &HARROP, &[("b, c", "reads as")]);
    check("?- a, b => c", &HARROP, &[("a, b", "reads as")]);
    for text in ["p :- (a, b) => c", "p :- a, (b => c)", "p :- a => b, c", "a, b => p"] {
        check(text, &HARROP, &[]);
    }
}

#[test]
fn a_variable_where_forall_was_meant() {
    check("safe(L) :- X > L => ok(X)", &HARROP, &[("X", "only inside")]);
    check("safe :- findall(a, ((p(X), X > 0) => X > 1 => ok(X)), _)", &HARROP, &[("X", "only inside")]);
    check("safe :- {X > 0} => ok(X)", &PROLOG, &[("X", "only inside")]);
    check("?- _X > 0 => ok(_X)", &HARROP, &[("_X", "only inside")]);
    for text in [
        "safe :- forall(X, X > 0 => ok(X))",
        "safe :- exists(X, X > 0 => ok(X))",
        "safe(X) :- X > 0 => ok(X)",
        "safe :- (X > 0 => ok(X)), q(X)",
        "safe :- p(X) => ok(X)",
        "safe(X) :- X > 0 => (q(Y), ok(Y))",
        "X > 0 => ok(X)",
        "?- X > 0 => ok(X)",
    ] {
        check(text, &HARROP, &[]);
    }
}
