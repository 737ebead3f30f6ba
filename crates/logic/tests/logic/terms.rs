use harrop_algebra::{Rational, Real};
use harrop_logic::{Context, Function, Goal, Term, Var, data_term, elaborate_goal, reify_root, reify_term};
use harrop_syntax::{Dialect, Sentence};

use crate::{HARROP, PROLOG, RECORDS, check, goal, read};

fn arguments(text: &str, context: &Context) -> Vec<Term> {
    match elaborate_goal(&read(text, context), context).unwrap().value {
        Goal::Call(atom) => atom.arguments,
        other => panic!("{other:?}"),
    }
}

#[test]
fn arithmetic_is_told_from_constructors() {
    let (x, y) = (Term::Var(Var(0)), Term::Var(Var(1)));
    let expected = [
        Term::apply(Function::Subtract, [x.clone(), y.clone()]),
        Term::apply(
            Function::Add,
            [x.clone(), Term::apply(Function::Negate, [y.clone()]), Term::integer(-2), x.clone()],
        ),
        Term::rational(Rational::new((-1).into(), 3.into())),
        Term::apply(Function::Divide, [Term::integer(1), Term::integer(0)]),
        Term::tree("f", [Term::apply(Function::Power, [Term::integer(10), Term::integer(100)])]),
        Term::tree("mod", [x, y]),
    ];
    assert_eq!(arguments("p(X - Y, X - Y - 2 + X, -(1/3), 1/0, f(10**100), X mod Y)", &HARROP), expected);
    check(
        goal,
        &HARROP,
        r#"
        X = a - 1                       !! K:V
        f(X) > 0                        !! K:V
        p([abs("a")])                   !! a string
        X mod 2 =:= 0                   !! `is`
        X = k:Y + 1                     !! k:(X + 1)
        X = -(3*Y) + -2*Z - (A - B)     ==> X = -3*Y - 2*Z - (A - B)
        "#,
    );
}

#[test]
fn expressions_rules_and_predicate_names_stay_trees() {
    for text in [
        "X is Y + max(1, pi)",
        "dynamic((p/1, q/2))",
        "assertz((p(X) :- Y is X + 1, q(Y)))",
        "maplist(N/[X, Y]>>(Y = X + N), L, M)",
    ] {
        assert!(!arguments(text, &HARROP).iter().any(Term::has_function), "{text}");
    }
    assert!(arguments("assertz(p(X + 1))", &HARROP)[0].has_function());
    assert!(arguments("op(plus, X, X + 1)", &HARROP)[2].has_function());
    let data = data_term(&read("a/0.5", &PROLOG).term, Dialect::Prolog);
    assert_eq!(data, Term::tree("/", [Term::atom("a"), Term::Float(0.5f64.to_bits())]));
}

#[test]
fn a_root_is_a_number_and_is_written_in_its_shortest_form() {
    check(
        goal,
        &HARROP,
        r"
        p(root(x^3 - 2, 1), root(2*x^5 - 6*x + 1, 3))
        p(root(x^2 - 2, 1), root(x^2 - 8, 2))        ==> p(-sqrt(2), 2*sqrt(2))
        p(root(x^2 - x - 1, 2), root(x^2 - 1/2, 1))  ==> p((1 + sqrt(5))/2, -sqrt(2)/2)
        p(root((x - 1)^2 - 5/4, 1))                  ==> p(1 - sqrt(5)/2)
        p(root(x^2 - 3*1009^2, 2))                   ==> p(1009*sqrt(3))
        p(root((x - 1)^2*(x/2 - 1), 2))              ==> p(2)
        p(root(x^2 + 1, 1), root(x, 0), root(x - x, 1)) ==> p(1/0, 1/0, 1/0)
        p(root(1, 2), root(x, K), root(y, 1))
        p(root(x^2 - A, 1))                          !! needs a number
        p(root(x^1000000000 - 2, 1))                 !! too large
        p(root(x - 10^(10^12), 1))                   !! too large
        ",
    );
}

#[test]
fn an_irrational_number_passes_through_a_goal_built_at_run_time() {
    let number = arguments("p(root(x^2 - 2, 2))", &HARROP).remove(0);
    let Term::Number(Real::Algebraic(value)) = &number else { panic!("{number:?}") };
    let call = Sentence { term: harrop_syntax::Term::compound("p", vec![reify_root(value)]), variables: Vec::new() };
    for context in [&HARROP, &PROLOG] {
        let Goal::Call(atom) = elaborate_goal(&call, context).unwrap().value else { panic!("p/1 is a call") };
        assert_eq!(atom.arguments, std::slice::from_ref(&number));
    }
    assert!(matches!(arguments("p(root(x^2 - 2, 2))", &PROLOG)[0], Term::Tree(..)));
}

#[test]
fn records_have_sorted_features_and_no_arithmetic() {
    check(
        goal,
        &RECORDS,
        r#"
        X = p{y: 1, "s": a, x: B, 10: c, 9: d} ==> X = p{9: d, 10: c, x: B, y: 1, "s": a}
        X = f{2: b, 1: a}, Y = a{}             ==> X = f(a, b), Y = a
        X = a - 1, not(label(X, a))
        X = p{x: 1, x: 2}                      !! twice
        X = p{F: 1}                            !! feature(Tree, F, Value)
        X < 1                                  !! cft lacks
        forall(X:real, p(X))                   !! cft lacks
        "#,
    );
    check(goal, &HARROP, "X = p{x: 1} !! system(cft)");
}

#[test]
fn data_comes_back_as_it_was() {
    let term = read(r#"f([1, "s", a - b|T], [], 'A'(1r3))"#, &PROLOG).term;
    assert_eq!(reify_term(&data_term(&term, Dialect::Prolog)), term);
}
