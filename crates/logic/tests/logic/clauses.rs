use crate::{HARROP, PROLOG, check, clauses};

#[test]
fn each_head_becomes_a_clause() {
    check(
        clauses,
        &HARROP,
        r"
        p(a)
        p(X, X/2) :- q(X, _)                 ==> forall([X, _], (p(X, X/2) :- q(X, _)))
        q(X) => p(X)                         ==> forall(X, (p(X) :- q(X)))
        p(X), q(Y)                           ==> forall(X, p(X)). forall(Y, q(Y))
        forall(X, (p(X), (q(X) => r(X, Y)))) ==> forall(X1, p(X1)). forall([X2, Y], (r(X2, Y) :- q(X2)))
        forall(X, p(X + 1))                  ==> forall(X1, p(X1 + 1))
        p :- forall(X, q(X)), exists(X, q(X)) ==> p :- forall(X1, q(X1)), exists(X2, q(X2))
        m:(m:p :- m:q)                       ==> p :- q
        X :- p                               !! a variable cannot be the head
        3                                    !! a number cannot be the head
        X > 0 :- p                           !! cannot be redefined
        true                                 !! cannot be redefined
        p ; q                                !! disjunction
        p, q :- r                            !! one head
        ",
    );
}

#[test]
fn a_prolog_clause_is_a_fact_or_a_rule() {
    check(
        clauses,
        &PROLOG,
        r"
        real(a - 1)
        forall(a, b) :- c
        p --> q
        p :- q => r
        p(X) => q(X)                         !! implication
        p(X), X > 0 => q ; r                 !! implication
        p, q                                 !! full stop
        dif(a, b)                            !! cannot be redefined
        ",
    );
}
