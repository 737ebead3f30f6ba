//! The library as another program uses it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use harrop::logic::{Function, Var};
use harrop::{Budget, Dialect, Error, Formula, Program, Question, Relation, Search, Session, Solutions, Stop, Term};

/// The first answers with ` | ` between them, or `false`, or the error's message.
fn shown(question: Question) -> String {
    let describe =
        |error| if let Error::Invalid(report) = error { report.message().to_owned() } else { error.to_string() };
    let solutions = match question.run() {
        Ok(solutions) => solutions,
        Err(error) => return describe(error),
    };
    let program = solutions.program().clone();
    let answers: Vec<String> =
        solutions.take(5).map(|answer| answer.map_or_else(describe, |answer| program.show(&answer))).collect();
    if answers.is_empty() { "false".to_owned() } else { answers.join(" | ") }
}

fn reason(mut solutions: Solutions) -> Stop {
    let Some(Err(Error::Stopped { reason, .. })) = solutions.next() else { panic!("the query was not stopped") };
    assert!(solutions.next().is_none());
    reason
}

#[test]
fn parameters_are_values_and_never_text() {
    let program = Program::new("half(X, X/2). same(X, X).").unwrap();
    let half = |value: Term| shown(program.query("half(X, Y)").bind("X", 0).bind("X", value));
    assert_eq!([half(1.into()), half(8.into()), half("1), halt, (true".into())], ["Y = 0.5", "Y = 4", "false"]);
    assert_eq!(shown(program.query("same(X, Y)").bind("X", vec!["a", "B c"])), "Y = [a, 'B c']");
    let (open, closed) = (Term::tree("f", [Var(0).into()]), Term::tree("g", [Var(0).into()]));
    assert_eq!(shown(program.query("X = f(1), same(Y, Z)").bind("X", open).bind("Y", closed)), "Z = g(1)");
    assert!(shown(program.query("half(X, Y)").bind("Z", 1)).contains("no free variable of that name"));
    assert!(half(Term::apply(Function::Negate, [1.into()])).contains("holds no arithmetic"));
}

#[test]
fn answers_are_lazy_independent_and_data() {
    let program = Program::new("nat(0). nat(N + 1) :- nat(N).").unwrap();
    let (mut one, mut other) = (program.ask("nat(N)").unwrap(), program.ask("nat(N)").unwrap());
    let values =
        [one.next(), one.next(), other.next(), one.next()].map(|answer| answer.unwrap().unwrap().values()[0].clone());
    assert_eq!(values, [0, 1, 0, 2].map(Term::integer));
    assert!(one.statistics().steps > other.statistics().steps);

    let answer = program.ask("X = f(Y), 2*Y > 6").unwrap().next().unwrap().unwrap();
    let y = answer.value("Y").unwrap().clone();
    assert_eq!(answer.value("X"), Some(&Term::tree("f", [y.clone()])));
    assert_eq!(answer.constraints(), [Formula::Compare(Relation::Gt, y, 3.into())]);
}

#[test]
fn facts_are_added_to_a_session_and_never_to_a_program() {
    let before = Program::new("stock(nut, 1).").unwrap();
    let mut session = before.session();
    session.add_fact("stock", [Term::from("bolt"), 2.into()]).unwrap();
    session.add_fact("pair", [Var(0), Var(0)]).unwrap();
    session.declare("empty", 1).unwrap();
    let after = session.program();
    session.add_fact("stock", ["washer", "none"]).unwrap();
    assert_eq!(shown(before.query("stock(X, _)")), "X = nut");
    assert_eq!(shown(after.query("stock(X, _), pair(X, Y), not(empty(X))")), "X = nut, Y = nut | X = bolt, Y = bolt");
    assert!(session.add_fact("=", [1, 2]).unwrap_err().to_string().contains("part of the language"));
}

#[test]
fn no_query_sees_what_another_did() {
    let program = Program::new(":- dynamic(seen/1). p(1).").unwrap();
    for _ in 0..2 {
        assert_eq!(shown(program.query("assertz(seen(a)), seen(X)")), "X = a");
        assert_eq!(shown(program.query("seen(X)")), "false");
        assert_eq!(shown(program.query("guess(1) => guess(X)")), "X = 1");
        assert!(shown(program.query("guess(X)")).starts_with("unknown predicate guess/1"));
        assert_eq!(shown(program.query("\\+ catch(nb_getval(key, _), _, fail), nb_setval(key, 1)")), "true");
        assert_eq!(shown(program.query("\\+ current_op(_, _, likes), op(700, xfx, likes)")), "true");
        assert_eq!(shown(program.query("p(X)").search(Search::Fair)), "X = 1");
    }
}

#[test]
fn threads_share_one_program() {
    let mut session = crate::session(":- table(to/2). to(X, Y) :- next(X, Y) ; to(X, Z), next(Z, Y).", Dialect::Harrop);
    (0..60).for_each(|node| session.add_fact("next", [node, node + 1]).unwrap());
    let program = session.program();
    let count = |from: i64| program.query("to(From, To)").bind("From", from).run().unwrap().count() as i64;
    std::thread::scope(|scope| {
        (0..4).for_each(|_| _ = scope.spawn(|| assert!((0..60).all(|from| count(from) == 60 - from))));
    });
}

#[test]
fn limits_and_other_threads_stop_a_query() {
    let program = Program::new("loop :- loop. grow(L) :- grow([x|L]), fail. p(1).").unwrap();
    assert_eq!(reason(program.query("loop").timeout(Duration::from_millis(20)).run().unwrap()), Stop::Timeout);
    assert_eq!(reason(program.query("grow([])").max_memory(1).run().unwrap()), Stop::Memory);

    let solutions = program.ask("loop").unwrap();
    let (budget, solving) = (solutions.budget().clone(), std::thread::spawn(move || reason(solutions)));
    budget.cancel();
    assert_eq!(solving.join().unwrap(), Stop::Cancelled);

    let asked = AtomicUsize::new(0);
    let budget = Budget::with_interrupt(None, None, move || asked.fetch_add(1, Ordering::Relaxed) == 3);
    assert_eq!(reason(program.query("loop").budget(budget).run().unwrap()), Stop::Cancelled);
    assert_eq!(shown(program.query("p(X)")), "X = 1");
}

#[test]
fn errors_have_their_place() {
    let place =
        |error| if let Error::Invalid(report) = error { report.place().unwrap().to_string() } else { String::new() };
    assert_eq!(place(Program::new("p(1).\np(a - 1).").unwrap_err()), "program:2:3");
    assert_eq!(place(Program::new("").unwrap().ask("true, p(").unwrap_err()).split(':').next(), Some("query"));
    let program = Program::new("p :-\n  missing.").unwrap();
    assert_eq!(place(program.ask("p").unwrap().next().unwrap().unwrap_err()), "program:2:3");
}

#[test]
fn predicates_written_in_rust_give_their_answers_on_demand() {
    let (mut session, taken) = (Session::new(), Arc::new(AtomicUsize::new(0)));
    let counter = taken.clone();
    let naturals = move |_: &[Term]| {
        let counter = counter.clone();
        (0..).inspect(move |_| _ = counter.fetch_add(1, Ordering::Relaxed)).map(|n| Ok(vec![Term::integer(n)]))
    };
    session.add_predicate("nat", 1, naturals).unwrap();
    session.add_predicate("bit", 1, |_| [0, 1].map(|bit| Ok(vec![bit.into()]))).unwrap();
    session
        .add_predicate("swap", 3, |x| {
            Some(Ok(vec![x[0].clone(), x[1].clone(), vec![x[1].clone(), x[0].clone()].into()]))
        })
        .unwrap();
    session.add_predicate("broken", 1, |_| [Ok(vec![1.into()]), Err("no luck".to_owned())]).unwrap();
    session.add_predicate("short", 1, |_| Some(Ok(Vec::new()))).unwrap();
    let program = session.program();
    assert_eq!(shown(program.query("nat(X), X > 1")), "X = 2 | X = 3 | X = 4 | X = 5 | X = 6");
    assert_eq!(taken.load(Ordering::Relaxed), 7);
    let cases = [
        ("bit(X), once(nat(_)), bit(Y)", "X = 0, Y = 0 | X = 0, Y = 1 | X = 1, Y = 0 | X = 1, Y = 1"),
        ("not(bit(X))", "X \\= 0, X \\= 1"),
        ("2*A = 6, swap(A, f(B), L), B = b", "A = 3, B = b, L = [f(b), 3]"),
        ("broken(X)", "X = 1 | broken/1: no luck"),
        ("catch(broken(2), error(foreign_error(_), context(_, M)), true)", "M = \"broken/1: no luck\""),
        ("short(X)", "short/1: an answer has 0 values instead of 1"),
    ];
    cases.iter().for_each(|(goal, expected)| assert_eq!(shown(program.query(goal)), *expected));
    assert_eq!(shown(program.query("nat(X), nat(Y), X = Y + 9").search(Search::Fair)).matches("X = ").count(), 5);
}
