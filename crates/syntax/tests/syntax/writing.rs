use harrop_syntax::Dialect::{Harrop, Prolog};
use harrop_syntax::{Operators, Term, WriteOptions, write};

use crate::check;

/// The right sides are what `writeq/1` of SWI-Prolog 9.0.4 prints.
#[test]
fn prolog_writes_as_swi_prolog_does() {
    check(
        Prolog,
        |options| options.number_vars = true,
        r#"
        f(-(1), -(-1), +(1), -(a), -(-(a))) ==> f(- 1,- -1,+1,-a,- -a)
        f(-(1)^2, -(1^2), (-1)^2, (-a)^2)   ==> f((- 1)^2,- 1^2,-1^2,(-a)^2)
        f(2^(-1), 2-(-1), 1*(-a), 1-(2-3))  ==> f(2^ -1,2- -1,1* -a,1-(2-3))
        f(-(a+b), \+ (a,b), \+[a], \+{a})   ==> f(- (a+b),\+ (a,b),\+[a],\+ {a})
        f(-(-), (-)-(-), -, a=(=), [-|-])   ==> f(- (-),(-)-(-),-,a=(=),[-|-])
        f(:-, ;, '|', ',', [], {}, !, '')   ==> f(:-,;,'|',',',[],{},!,'')
        [(a,b),(a:-b),(a|b)|(c:-d)]
        a :- b, c ; d -> e                  ==> a:-b,c;d->e
        f(a is b, f(x) is [a], 1 is -1)     ==> f(a is b,f(x)is[a],1 is -1)
        f(a mod (b+c), (a,b) is (c,d))      ==> f(a mod (b+c),(a,b)is(c,d))
        :- dynamic mod/2                    ==> :-dynamic (mod)/2
        'a b' is 'c d'                      ==> 'a b'is'c d'
        f('Éa', é, 'a→', →, '/*', '.', ..)  ==> f('Éa',é,'a→',→,'/*','.',..)
        f('a''b"', "a""b'", '\t\x7f\\xa0\') ==> f('a\'b"',"a\"b'",'\t\x7F\\xA0\')
        f(1e14, 1e15, 0.0001, 0.00001, -0.0) ==> f(100000000000000.0,1.0e+15,0.0001,1.0e-5,-0.0)
        f('$VAR'(1), '$VAR'(27), '$VAR'('Foo'), '$VAR'(a)) ==> f(B,B1,Foo,'$VAR'(a))
        '[|]'(a, '[|]'(b, [c|[d]]))         ==> [a,b,c,d]
        {0<(X<1)}
        "#,
    );
    check(Prolog, |options| options.quoted = false, r#"f('A b', "c", 'd e'-'F') ==> f(A b,c,d e-F)"#);
    check(Prolog, |options| options.space_after_comma = true, "f((a,b),[1+2,c|T]) ==> f((a, b), [1+2, c|T])");
}

#[test]
fn harrop_answers_read_as_a_person_writes() {
    check(
        Harrop,
        |options| options.spacing = true,
        r"
        f(a, b) = [1, 2|T]
        X^2 + 3*Y =< 1/2
        L = [a:1, b:(-1), c:(X + 1)]
        {X < -1 ; X > 1, Y =\= 0}
        0 < X =< 1
        forall([A:real, B], (A > 0 => not(p(B))))
        p(X) :- q(X), \+ r(X), Y is X mod 2
        X = -(A + B), Y = -(A + 1)^2, Z = (-A)^2, W = -A*B
        X = (-2)^2, Y = -2^2, Z = 2^(-1), W = A*(-B), V = -(1)
        X = table, Y = (-), Z = (a, b)
        point{x: 1, y: f(a, b)}
        f(1r4, -1r8, 1r3, 1r1024, 0.1234567, 2.5e-9) ==> f(0.25, -0.125, 1/3, 1/1024, 0.1234567, 1/400000000)
        f(1r3*X, X*1r3, X^1r3, a:1r3, X + 1r3, 1r2^2) ==> f(1/3*X, X*(1/3), X^(1/3), a:(1/3), X + 1/3, 0.5^2)
        '≤'
        ",
    );
}

#[test]
fn prolog_answers_space_arithmetic_only_in_braces() {
    check(
        Prolog,
        |options| options.spacing = true,
        r"
        X = [x-3, a+b*c, k-(-1), m:p, 1r3, 0.5]
        {0 < X + 1r3*Y < 1, Z = (-2)^2}, dif(X, a-1)
        ",
    );
    check(Prolog, |options| (options.spacing, options.in_braces) = (true, true), "X - 1 < Y");
}

#[test]
fn the_priority_of_the_place_decides_on_parentheses() {
    check(Harrop, |options| options.priority = 699, "a=b ==> (a=b)\n a+b \n - ==> (-)");
}

#[test]
fn a_variable_without_a_name_is_numbered() {
    let operators = Operators::new(Harrop);
    assert_eq!(write(&Term::compound("f", vec![Term::var(7)]), &WriteOptions::new(Harrop, &operators)), "f(_7)");
}
