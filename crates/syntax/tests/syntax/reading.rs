use harrop_algebra::Rational;
use harrop_syntax::Dialect::{Harrop, Prolog};
use harrop_syntax::{
    Dialect, DoubleQuotes, Operators, Reader, Term, TermKind, WriteOptions, read_goal, read_number, sentence_end, write,
};

use crate::{check, read, read_all};

fn structure(dialect: Dialect, table: &str) {
    check(dialect, |options| options.ignore_ops = true, table);
}

#[test]
fn both_dialects_read_standard_syntax() {
    let table = r#"
        a :- b, c ; d -> e        ==> :-(a,;(','(b,c),->(d,e)))
        a, b => c, d ; e          ==> ;(=>(','(a,b),','(c,d)),e)
        a => b => c               ==> =>(a,=>(b,c))
        1 - 2 - 3 * 4 ^ 5 ^ 6     ==> -(-(1,2),*(3,^(4,^(5,6))))
        f(a :- b, c ; d)          ==> f(:-(a,b),;(c,d))
        [a => b, (c, d)|T]        ==> [=>(a,b),','(c,d)|T]
        [a|[]]                    ==> [a]
        (a | b)                   ==> '|'(a,b)
        - 1 + -1 - -(1)           ==> -(+(-(1),-1),-(1))
        a -1                      ==> -(a,1)
        - - a                     ==> -(-(a))
        -X ^ 2 * 3                ==> *(-(^(X,2)),3)
        -(1, 2)                   ==> -(1,2)
        - (1, 2)                  ==> -(','(1,2))
        \+ (a, b), c              ==> ','(\+(','(a,b)),c)
        \+{a}                     ==> \+({}(a))
        X = \+ a, b               ==> ','(=(X,\+(a)),b)
        2 ** -X                   ==> **(2,-(X))
        a=(b,c)                   ==> =(a,','(b,c))
        f(-, +, [-|-], (-), {-})  ==> f(-,+,[-|-],-,{}(-))
        - = x                     ==> =(-,x)
        table = X, Y = table      ==> ','(=(table,X),=(Y,table))
        table :- a                ==> :-(table,a)
        X = table :- a            ==> :-(=(X,table),a)
        :- dynamic mod/2, p/1     ==> :-(dynamic(','(/(mod,2),/(p,1))))
        '-'(1) '=' '-'            ==> =(-(1),-)
        [](a) - {}(a, b) - { }    ==> -(-([](a),{}(a,b)),{})
        [0'a, 0''', 0'\n, 0' ]    ==> [97,39,10,32]
        [0x1F, 0o17, 0b11, 36'z]  ==> [31,15,3,35]
        1_000_000_000_000_000_000_000 ==> 1000000000000000000000
        'it''s \x41\\101\\u0041\s\e' ==> 'it\'s AAA \x1B\'
        "a""b" - `ab` - ``        ==> -(-("a\"b",[97,98]),[])
        a /* b */ + c % d         ==> +(a,c)
        größe(Ärger,日本,X₁)
    "#;
    structure(Harrop, table);
    structure(Prolog, table);
}

#[test]
fn harrop_reads_mathematics() {
    structure(
        Harrop,
        r"
        f(0.9637, 1.5e3, 2.0, 1e-2, 1r3)  ==> f(0.9637,1500,2,0.01,1/3)
        0 =< Lo <= X < Hi                 ==> =<(0,<=(Lo,<(X,Hi)))
        -2^2                              ==> -(^(2,2))
        1 * -2**2                         ==> *(1,-(**(2,2)))
        -(X + 1)^2                        ==> -(^(+(X,1),2))
        (-2)^2                            ==> ^(-2,2)
        2^ -2^2                           ==> ^(2,-(^(2,2)))
        k:1 + 2                           ==> +(:(k,1),2)
        p ⇐ a ∧ ¬ X ≈ 1 ∨ b ⇒ X≠-1        ==> :-(p,;(','(a,not(=(X,1))),=>(b,\=(X,-1))))
        f(a ∧ b, 0≤X≥1, ¬(a, b))          ==> f(','(a,b),=<(0,>=(X,1)),not(','(a,b)))
        table{x:-1, 2: a = b, -3: p{}}    ==> table{x: -1,2: =(a,b),-3:p{}}
        ",
    );
}

#[test]
fn prolog_reads_as_swi_prolog_does() {
    structure(
        Prolog,
        r"
        f(2r4, 2.0, 1e10, 1.0Inf, -1.0Inf, 1.5NaN, 1 000) ==> f(1r2,2.0,10000000000.0,1.0Inf,-1.0Inf,1.5NaN,1000)
        -2^2                      ==> ^(-2,2)
        m:p/1 - a                 ==> :(m,-(/(p,1),a))
        {0 < X <= 1, Y ≠ 2}       ==> {}(','(<(0,<=(X,1)),\=(Y,2)))
        f(≠)
        a /* b /* c */ d */ + e   ==> +(a,e)
        a /* b /* c */ + e        ==> +(a,e)
        ",
    );
    let tenth = Rational::new(1.into(), 10.into());
    assert_eq!(read("-0.1", Prolog).term.kind, TermKind::Float(-0.1, Some(-tenth)));
}

#[test]
fn variables_are_numbered_by_first_occurrence() {
    let sentence = read("f(Y, _, X, Y, _, _Z)", Harrop);
    assert_eq!(sentence.variables, ["Y", "_", "X", "_", "_Z"].map(Into::into));
    assert_eq!(sentence.term, Term::compound("f", [0, 1, 2, 0, 3, 4].map(Term::var).into()));

    let names: Vec<String> = (0..40).map(|number| format!("V{number}")).collect();
    let twice = read(&format!("[{0}] = [{0}]", names.join(",")), Harrop);
    let (_, sides) = twice.term.functor().unwrap();
    assert_eq!((twice.variables.len(), &sides[0]), (40, &sides[1]));
}

#[test]
fn spans_cover_the_text_of_each_term() {
    let text = " (a + -1) * f([X|T], - b) ";
    let sentence = read(text, Harrop);
    let found: Vec<_> = sentence
        .term
        .subterms()
        .map(|term| (&text[term.span.start as usize..term.span.end as usize], term.parenthesized))
        .collect();
    let texts = [text.trim(), "a + -1", "a", "-1", "f([X|T], - b)", "[X|T]", "X", "T", "- b", "b"];
    assert_eq!(found, texts.map(|text| (text, text == "a + -1")));
}

#[test]
fn operators_can_be_defined_and_removed() {
    let mut operators = Operators::new(Harrop);
    let before = operators.clone();
    for (priority, kind, name) in
        [(700, "xfx", "likes"), (100, "yf", "!"), (200, "xf", "@"), (300, "yfx", "@"), (0, "yfx", "mod")]
    {
        operators.define(priority, kind, name).unwrap();
    }
    let term = read_goal("a likes 3! ! + b@ - (c @ d) + f(e@)", 0, Harrop, &operators);
    let options = WriteOptions { ignore_ops: true, ..WriteOptions::new(Harrop, &operators) };
    assert_eq!(write(&term.unwrap().term, &options), "likes(a,+(+(!(!(3)),@(b,-(@(c,d)))),f(@(e))))");
    assert!(read_goal("1 mod 2", 0, Harrop, &operators).is_err());
    assert!(read_goal("1 mod 2", 0, Harrop, &before).is_ok());
    assert!(operators.iter().any(|(priority, kind, name)| (priority, kind, &**name) == (700, "xfx", "likes")));
    for (priority, kind, name) in [(1201, "xfx", "a"), (100, "yfy", "a"), (100, "xfx", ","), (100, "xfx", "|")] {
        assert!(operators.define(priority, kind, name).is_err());
    }
}

#[test]
fn the_double_quotes_flag_applies_from_the_next_sentence() {
    let operators = Operators::new(Prolog);
    let mut reader = Reader::new("\"ab\". \"ab\". \"ab\". \"ab\".", 0, Prolog);
    for (flag, expected) in [("string", "\"ab\""), ("codes", "[97,98]"), ("chars", "[a,b]"), ("atom", "ab")] {
        reader.double_quotes = DoubleQuotes::from_name(flag).unwrap();
        assert_eq!(reader.next(&operators).unwrap().unwrap().term, read(expected, Prolog).term);
    }
}

#[test]
fn quoted_text_may_span_lines() {
    assert!(read("'a\nb\\\n  c\\c\n d'", Prolog).term.is_atom("a\nbcd"));
}

#[test]
fn a_sentence_ends_at_its_full_stop() {
    let mut reader = Reader::new("a.% b.\nc", 0, Harrop);
    assert!(reader.next(&Operators::new(Harrop)).unwrap().is_ok());
    assert_eq!(reader.offset(), 2);
    assert_eq!(read_all("#!/usr/bin/env harrop\na. % only a comment", Harrop), read_all("a.", Harrop));
    assert_eq!(sentence_end("X = 'a. b', Y = 0'.. c.", Harrop), Some(20));
    for unfinished in ["a :- b,\n", "X = 1.5", "a /* . ", "X = 'a.\n"] {
        assert_eq!(sentence_end(unfinished, Harrop), None, "{unfinished}");
    }
}

#[test]
fn a_number_is_read_alone() {
    assert_eq!(read_number(" -0x10", Prolog), Some(Term::number(-16)));
    assert_eq!(read_number("+2.0", Harrop), Some(Term::number(2)));
    for text in ["", "-", "- 1", "1 ", "1.", "1a", "a", "1r0"] {
        assert_eq!(read_number(text, Prolog), None, "{text}");
    }
}
