//! Every answer has a proof that the checker accepts in both calculi, and the checker accepts nothing else.

mod damage;
mod failures;
mod files;
mod random;

use std::path::Path;

use harrop::proof::{self, Checked, Form, Proof, Rule};
use harrop::{Answer, Budget, Dialect, Execution, Options, Query, Session};

use crate::session;

fn explaining() -> Options {
    let mut options = Options::default();
    options.explain = true;
    options
}

/// The proofs of the first answers, which have to be those of a plain run.
#[track_caller]
fn proofs_of(session: &mut Session, query: &Query, most: usize) -> Vec<Proof> {
    let mut answers = session.solve(query, &explaining()).unwrap();
    let (mut found, mut proofs) = (Vec::new(), Vec::new());
    while let Some(answer) = (found.len() < most).then(|| answers.next()).flatten() {
        let answer = answer.unwrap_or_else(|error| panic!("{}: {error}", query.text()));
        proofs.push(answers.proof(&answer).unwrap_or_else(|error| panic!("{}: {error}", query.text())));
        found.push(answer);
    }
    let plain: Result<Vec<Answer>, _> = session.solve(query, &Options::default()).unwrap().take(most).collect();
    assert_eq!(plain.unwrap(), found, "{}", query.text());
    proofs
}

#[track_caller]
fn proofs(session: &mut Session, goal: &str, most: usize) -> Vec<Proof> {
    let query = session.read_query(goal).unwrap();
    proofs_of(session, &query, most)
}

/// Saves, reads and checks a proof in both calculi, and gives the verdict in UC.
#[track_caller]
fn verify(session: &mut Session, proof: &Proof) -> Checked {
    let budget = Budget::unlimited();
    let saved = proof::write_json(&[proof.clone(), proof::to_ic(proof, &budget).unwrap()]);
    let read = proof::read_json(&saved, &budget).unwrap();
    assert!(proof::write_json(&read) == saved);
    let [uc, ic] = [&read[0], &read[1]].map(|proof| {
        session.verify(proof, &budget).unwrap_or_else(|error| panic!("{error}\n{}", shown(session, proof, Form::Text)))
    });
    assert_eq!(uc.trusted.len(), ic.trusted.len());
    assert!(!read[1].steps.iter().any(|step| matches!(step.rule, Rule::Clause(_))));
    uc
}

fn shown(session: &Session, proof: &Proof, form: Form) -> String {
    proof::show(proof, form, &**session.system(), &session.style(), &Budget::unlimited()).unwrap()
}

/// Each goal has answers, their proofs verify against a fresh session, and the first trusts these goals.
#[track_caller]
fn check_in(dialect: Dialect, program: &str, cases: &[(&str, &[&str])]) {
    for (goal, trusted) in cases {
        let proofs = proofs(&mut session(program, dialect), goal, 4);
        let mut fresh = session(program, dialect);
        let verdicts: Vec<Checked> = proofs.iter().map(|proof| verify(&mut fresh, proof)).collect();
        let first = verdicts.first().unwrap_or_else(|| panic!("{goal} has no answer"));
        assert_eq!(first.trusted.iter().map(|step| &step.goal).collect::<Vec<_>>(), *trusted, "{goal}");
    }
}

#[track_caller]
fn check(program: &str, goals: &[&str]) {
    check_in(Dialect::Harrop, program, &goals.iter().map(|goal| (*goal, &[][..])).collect::<Vec<_>>());
}

const DISC: &str = "disc(X, Y) :- X^2 + Y^2 =< 1.";
const IN_THE_DISC: &str = "forall(Y, Y^2 =< 1/2 => disc(X, Y))";

#[test]
fn the_disc_example_gives_the_first_figure_of_the_paper() {
    let mut session = session(DISC, Dialect::Harrop);
    let proof = proofs(&mut session, IN_THE_DISC, 1).remove(0);
    let names = |proof: &Proof| proof.steps.iter().map(|step| step.rule.name()).collect::<Vec<_>>();
    assert_eq!(names(&proof), ["∀R", "⇒CR", "Clause", "CR"]);
    assert_eq!(names(&proof::to_ic(&proof, &Budget::unlimited()).unwrap()), ["∀R", "⇒CR", "∀L", "⇒L", "CR", "Atom"]);
    assert_eq!(verify(&mut session, &proof), Checked { entailments: 1, trusted: Vec::new() });
}

#[test]
fn the_answers_of_the_examples_have_proofs() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let mut count = 0;
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "hhc" || extension == "pl") {
            let mut session = Session::new();
            session.load_file(&path).unwrap();
            for query in session.queries().to_vec() {
                for proof in proofs_of(&mut session, &query, 2) {
                    verify(&mut session, &proof);
                    count += 1;
                }
            }
        }
    }
    assert!(count > 10);
}

#[test]
fn witnesses_suit_their_quantifiers() {
    check(
        "same(X, X). any(_). half(X, X/2). above(X, Y) :- Y > X. pair(p(_A, _B)). first(p(A, _), A).",
        &[
            "exists(X, X^2 = 2), exists(Y:real, any(Y))",
            "pair(_P), first(_P, _A), above(3, _A), above(_A, 4)",
            "forall(X, exists(Y, same(X, Y)))",
            "forall(X:real, exists([Y, Z], (above(X, Y), half(Y, Z))))",
            "exists(L, (any(L), forall(X, X > 3 => above(L, X))))",
            "exists(Y, (forall(X, exists(Z, (same(Y, f(Z)), any(X)))), same(Y, f(_W)), above(0, _W)))",
            "exists(A, (real(A), forall(X, X > A => above(0, X))))",
            "forall(E, E > 0 => exists(D, (above(0, D), forall(X, abs(X - 1) < D => above(abs(3*X - L), E)))))",
            "exists(Y, ((X = a => same(Y, b)), (X \\= a => same(Y, c))))",
            "half(_X, _Y), half(_Y, Z), _X + _Y = 6",
            "any(1/X), same(f(X + 1), Y)",
            "same(N, 3), exists(M, (same(M, N - 1), 2^M = X))",
            "same(X, f(_)), X \\= f(a)",
        ],
    );
}

#[test]
fn assumed_clauses_are_told_apart() {
    check(
        ":- dynamic(p/1). both :- p(a), p(b). nest(0) :- p(1), p(3). nest(N) :- N > 0, (p(N) => nest(N - 1)).",
        &[
            "(p(X), p(Y)) => both",
            "forall(X, p(X)) => both",
            "nest(3)",
            "(forall(X, (q(X) :- p(X), X > 0)), p(Y), Y < 5) => q(Z)",
            "p(N + 1) => p(5)",
            "(p(1) => p(X) ; p(2) => p(X))",
        ],
    );
}

#[test]
fn vacuous_answers_have_proofs() {
    check(
        ":- dynamic(never/0). p(b). loop(X) :- loop(X). loop(X) :- never ; exists(Y:real, (r(Y) => r(X))).",
        &[
            "X = a => p(X)",
            "false => loop(1)",
            "(X = a => p(Y)), X = c",
            "forall(X, (X > 0, X < 0) => p(X))",
            "false => member(a, [])",
        ],
    );
}

#[test]
fn fair_search_has_the_proof_of_each_answer_that_it_reports() {
    let program = ":- search(fair). nat(s(N)) :- nat(N). nat(z). sum(z, Y, Y). sum(s(X), Y, s(Z)) :- sum(X, Y, Z).";
    let mut session = session(program, Dialect::Harrop);
    let proofs = proofs(&mut session, "nat(X), sum(Y, _, X)", 30);
    assert_eq!(proofs.len(), 30);
    proofs.iter().for_each(|proof| _ = verify(&mut session, proof));
}

#[test]
fn goals_that_are_built_at_run_time_and_pure_library_predicates_need_no_trust() {
    check(
        "double(X, 2*X). run(G) :- G. given(D, G) :- D => G. p(1). p(2).",
        &[
            "call(double, 2, X)",
            "run((p(X), X > 1 ; X = a))",
            "given(q(a), q(X))",
            "given(X > 1, X > 0)",
            "maplist(double, [1, 2], L), append(L, [3], M), member(X, M)",
            "once(p(X)), (p(Y) -> Y > 0 ; fail)",
        ],
    );
}

#[test]
fn steps_outside_the_logic_are_listed() {
    check_in(
        Dialect::Harrop,
        "p(1). p(2). first(X) :- p(X), !. :- dynamic(seen/1). seen(old).
         :- table(reach/2). reach(X, Y) :- reach(X, Z), edge(Z, Y). reach(X, Y) :- edge(X, Y). edge(a, b). edge(b, a).",
        &[
            ("first(X), Y is X + 1, write(Y)", &["!", "2 is 1 + 1", "write(2)"]),
            ("not(p(X)), X > 0", &["not(p(X))"]),
            ("\\+ p(3), (p(4) -> X = a ; X = b)", &["\\+ p(3)", "\\+ p(4)"]),
            ("findall(_X, p(_X), L)", &["findall(_X, p(_X), [1, 2])"]),
            ("q(Y) => not(q(a))", &["not(q(a))"]),
            ("forall(X, X > 0 => not(p(-X)))", &["not(p(-X))"]),
            ("X > 1, between(1, 3, X)", &["between(1, 3, 2)"]),
            ("catch(throw(oops), E, p(X))", &["catch(throw(oops), oops, p(1))"]),
            ("seen(old), assertz(seen(new)), once(seen(new))", &["assertz(seen(new))", "seen(new)"]),
            ("reach(a, a), edge(a, X)", &["reach(a, a)"]),
        ],
    );
}

#[test]
fn prolog_programs_have_proofs() {
    check_in(
        Dialect::Prolog,
        "len([], 0). len([_|T], N) :- len(T, M), {N = M + 1}. ignore(_). greeting --> [hello], name. name --> [world].",
        &[
            ("len([a, b], N), {X > N ; X < 0}, dif(X, 5)", &[]),
            ("greeting(L, [])", &[]),
            ("ignore(len([], 1))", &["ignore(len([], 1))"]),
            ("E = 1 + 2, {X = E}", &["{3 = 1 + 2}"]),
            ("X = a - 1.5, X \\= b", &["\\+ a - 1.5 = b"]),
        ],
    );
}

#[test]
fn feature_trees_have_proofs() {
    check(
        ":- system(cft). loop(X) :- X = f(X). red(X) :- feature(X, colour, red). big(X) :- feature(X, size, _).",
        &["loop(_X), loop(Y), _X = Y", "exists(X, (red(X), big(X)))", "forall(X, X = ball{colour: C} => red(X))"],
    );
}

#[test]
fn long_proofs_are_built_checked_and_shown_on_a_small_stack() {
    let program = "upto(0, []). upto(N, [N|L]) :- N > 0, upto(N - 1, L).
        total([], 0). total([X|L], X + S) :- total(L, S).";
    let work = || {
        let mut session = session(program, Dialect::Harrop);
        session.set_execution(Execution::Native);
        let proof = proofs(&mut session, "upto(1500, _L), total(_L, S)", 1).remove(0);
        assert!(proof.steps.len() > 15_000);
        verify(&mut session, &proof);
        assert!(proof::write_json(std::slice::from_ref(&proof)).len() < 300 * proof.steps.len());
        assert!(shown(&session, &proof, Form::Tree).contains("total([], 0)"));
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(512 << 10).spawn_scoped(scope, work).unwrap().join().unwrap()
    });
}

#[test]
fn a_query_that_was_not_to_be_explained_has_no_proof() {
    let mut session = session(DISC, Dialect::Harrop);
    let mut answers = session.ask("disc(0, 0)").unwrap();
    let answer = answers.next().unwrap().unwrap();
    assert!(answers.proof(&answer).unwrap_err().to_string().contains("explain"));
}
