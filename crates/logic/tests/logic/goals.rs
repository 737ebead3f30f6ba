use harrop_logic::{Argument, Formula, Goal, Term, Var, elaborate_constraint, elaborate_goal, is_connective};

use crate::{HARROP, PROLOG, RECORDS, check, goal, read};

#[test]
fn control_keeps_its_meaning() {
    check(
        goal,
        &HARROP,
        r"
        (a, true, b), (c, !)            ==> a, b, c, !
        (a ; b) ; (c | d)               ==> a ; b ; c ; d
        a ; b -> c ; d *-> e ; f
        a -> b                          ==> a -> b ; false
        (true, (a -> b)) ; c            ==> (a -> b ; false) ; c
        \+ a, fail                      ==> \+ a, false
        G, lists:p(X)                   ==> call(G), p(X)
        setof(X, Y^Z^p(X, Y, Z + 1), L)
        bagof(X, Y^G, L), call(1)
        a, 1                            !! a number is not a goal
        (a :- b)                        !! to assume it
        ",
    );
}

#[test]
fn a_forall_variable_ranges_over_numbers_if_it_is_written_as_one() {
    check(
        goal,
        &HARROP,
        r"
        forall(X, p(X))                        ==> forall(X1, p(X1))
        forall([X, Y], p(X + 1, Y))            ==> forall([X1:real, Y2], p(X1 + 1, Y2))
        forall(X, 0 < 1 < X)                   ==> forall(X1:real, (0 < 1, 1 < X1))
        forall(X, real(X))                     ==> forall(X1, real(X1))
        forall(X, Y is X*2)                    ==> forall(X1:real, Y is X1*2)
        forall(X, p(X - 1) => q)               ==> forall(X1:real, (p(X1 - 1) => q))
        forall(X:term, X > 0)                  ==> forall(X1:term, X1 > 0)
        exists([X, Y:real], X > Y)             ==> exists([X1, Y2:real], X1 > Y2)
        X > 0, forall(X, (p(X), forall(X, X > 1))) ==> X > 0, forall(X1, (p(X1), forall(X2:real, X2 > 1)))
        {forall(X, X > Y)}                     ==> {forall(X1:real, X1 > Y)}
        {forall(X:term, X > Y)}                ==> {forall(X1:term, X1 > Y)}
        {exists(X:real, X = Y)}                ==> {exists(X1, (real(X1), X1 = Y))}
        forall(X:int, p(X))                    !! no sort
        forall(member(X, L), p(X))             !! Prolog's
        ",
    );
}

#[test]
fn an_anonymous_variable_is_local_to_the_innermost_negation() {
    check(
        goal,
        &HARROP,
        r"
        X \= f(_)                       ==> {forall(_1, X \= f(_1))}
        dif(X, f(_))                    ==> X \= f(_)
        X \= f(_Y)
        not(p(_, X))                    ==> not(exists(_1, p(_1, X)))
        not((p(_), not(q(_))))          ==> not(exists(_1, (p(_1), not(exists(_2, q(_2))))))
        not(0 < _ < X)                  ==> not(exists(_1, 0 < _1 < X))
        (X = f(_), p(_)) => q           ==> exists(_1, X = f(_1)) => p(_) => q
        {X = f(_) => Y = a}             ==> {forall(_1, X \= f(_1)) ; Y = a}
        \+ p(_)
        ",
    );
}

#[test]
fn an_anonymous_variable_stays_local_in_a_goal_that_is_kept_for_later() {
    check(
        goal,
        &HARROP,
        r"
        assertz((p(X) :- X \= f(_), q(not(_)))) ==> assertz((p(X) :- not(exists([_1], X = f(_1))), q(not(_))))
        retract((p(X) :- X \= _))
        maplist([X]>>once(not(q(X, _))), L)     ==> maplist([X]>>once(not(exists([_1], q(X, _1)))), L)
        (D, X = f(_), p(_)) => X \= a           ==> D, exists([_1], X = f(_1)), p(_) => X \= a
        ",
    );
    check(goal, &PROLOG, r"assertz((p :- a \= _, {a \= _})) ==> assertz((p :- a \= _, {not(exists([_1], a = _1))}))");
}

#[test]
fn braces_make_one_classical_constraint() {
    check(
        goal,
        &HARROP,
        r"
        {X > 0 ; X <= 0}                ==> {X > 0 ; X =< 0}
        {X > 0 => Y > 0 => Z = 1}       ==> {not(X > 0) ; not(Y > 0) ; Z = 1}
        {X > 0, C}                      ==> X > 0, {C}
        0 =< X < Y =< 1
        {false, p(X)}                   !! `p/1` is not a constraint
        0 < (X < 1)                     !! needs a number
        ",
    );
    let elaborated = |text| elaborate_goal(&read(text, &HARROP), &HARROP).unwrap().value;
    assert!(matches!(elaborated("not((X > 0 ; forall(Y, Y = X)))"), Goal::Constraint(Formula::Not(_), _)));
    assert!(matches!(elaborated("not((X > 0 ; p))"), Goal::Not(..)));
    assert!(matches!(elaborated("X > 0 ; X < 0"), Goal::Or(_)));
    assert!(matches!(elaborate_constraint(&read("X > 0 ; X < 0", &PROLOG), &PROLOG).unwrap().value, Formula::Or(_)));
}

#[test]
fn the_left_of_an_implication_mixes_clauses_and_constraints() {
    check(
        goal,
        &HARROP,
        r"
        (p(X), X > 0, q, X < 1) => g           ==> X > 0, X < 1 => p(X), q => g
        (X > 0 ; X < 0) => g
        true => g                              ==> g
        forall(X, X > 0 => Y > X) => g         ==> forall(X1:real, (not(X1 > 0) ; Y > X1)) => g
        forall(X, X > 0 => p(X)) => g          ==> forall(X1, (p(X1) :- X1 > 0)) => g
        forall(X:real, p(X)) => g              ==> forall(X1, (p(X1) :- real(X1))) => g
        forall(X, (p(X), X*X >= Y)) => g       ==> forall(X2:real, X2*X2 >= Y) => forall(X1, p(X1)) => g
        (a => b => (c, d)) => g                ==> (c :- a, b), (d :- a, b) => g
        (p(a) ; p(b)) => g                     !! disjunction
        (X > 0 ; p) => g                       !! disjunction
        (p => X > 0) => g                      !! cannot be redefined
        exists(X, p(X)) => g                   !! forall(X, D => G)
        not(p) => g                            !! negation of a constraint
        ",
    );
    for text in ["D => g", "(p, (H :- b)) => g", "{C} => g"] {
        let Goal::Call(atom) = elaborate_goal(&read(text, &HARROP), &HARROP).unwrap().value else { panic!("{text}") };
        assert_eq!(&*atom.name, "$assume");
    }
}

#[test]
fn prolog_has_constraints_in_braces_only() {
    check(
        goal,
        &PROLOG,
        r"
        X \= f(_), not(p)               ==> \+ X = f(_), \+ p
        {X > 0.1, (Y = 1 ; Y = 2), C}   ==> {X > 0.1}, ({Y = 1} ; {Y = 2}), {C}
        {{X > 0 ; X < 0}}               ==> {X > 0 ; X < 0}
        {X = pow(Y, 2) + sin(Z) - +1}   ==> {X = Y^2 + sin(Z) - 1}
        ({X > 0}, p(X)) => q            ==> X > 0 => p(X) => q
        forall(X, p(X)) => q            ==> forall(X1, p(X1)) => q
        forall(p(X), X > 0), exists(a, b), real(a), X = a - 1
        entailed(X > 0.5*2)
        X > 0 => q                      !! braces
        {X = a - 1}                     !! K:V
        {X < 1.0Inf}                    !! no real number
        ",
    );
    let elaborated = |text| elaborate_goal(&read(text, &PROLOG), &PROLOG).unwrap().value;
    let Goal::Call(atom) = elaborated("X + 1 < 0.5") else { panic!("a comparison is a call") };
    assert_eq!(atom.arguments, [Term::tree("+", [Var(0).into(), Term::integer(1)]), Term::Float(0.5f64.to_bits())]);
    let Goal::Meta(name, arguments, _) = elaborated("{X > 0 ; X < 0}") else { panic!("braces are marked") };
    assert!(&*name == "{}" && matches!(arguments[..], [Argument::Goal(_, Goal::Or(_))]));
}

#[test]
fn connectives_depend_on_the_dialect_and_the_system() {
    let among = |name, arity| [&HARROP, &PROLOG, &RECORDS].map(|context| is_connective(name, arity, context));
    assert_eq!(among("=", 2), [true, true, true]);
    assert_eq!(among("forall", 2), [true, false, true]);
    assert_eq!(among("label", 2), [false, false, true]);
    assert_eq!(among("findall", 3), [false, false, false]);
}

#[test]
fn all_errors_of_a_sentence_are_reported_once() {
    let errors = goal("((X = a - 1, 3) => (p, q)) => Y > b", &HARROP).unwrap_err();
    assert_eq!(errors.iter().map(|error| error.span.start).collect::<Vec<_>>(), [6, 13, 34]);
}
