//! Random tabled programs with assumptions and stratified negation, against a bottom-up evaluation.

use std::collections::{BTreeMap, BTreeSet};

use harrop::{Dialect, Term};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

const PREDICATES: usize = 4;
const VALUES: usize = 3;
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

/// A predicate and two values or, in a rule, two variables.
type Fact = (usize, usize, usize);
type Facts = BTreeSet<Fact>;

#[derive(Clone, Debug)]
enum Literal {
    Plain(Fact),
    /// Under a `forall` or a `catch/3`, which changes nothing but the way it is run.
    Wrapped(Fact, bool),
    /// Under the assumption of `p0(value, value)`.
    Assuming(usize, Fact),
    Negated(Fact),
}

type Rule = (Fact, Vec<Literal>);

/// The predicates come in two strata, and only the upper one negates.
fn stratum(predicate: usize) -> usize {
    predicate / 2
}

fn rule() -> impl Strategy<Value = Rule> {
    let call = || (0..PREDICATES, 0..3_usize, 0..3_usize);
    (call(), prop::collection::vec((call(), 0..12_usize), 1..4)).prop_map(|(head, body)| {
        let literal = |((predicate, x, y), kind): (Fact, usize)| {
            let call = (if stratum(head.0) == 0 { predicate % 2 } else { predicate }, x, y);
            match kind {
                0 | 1 => Literal::Wrapped(call, kind == 0),
                2 | 3 => Literal::Assuming(kind - 2, call),
                4 | 5 if stratum(head.0) > stratum(call.0) => Literal::Negated(call),
                _ => Literal::Plain(call),
            }
        };
        (head, body.into_iter().map(literal).collect())
    })
}

fn text(facts: &Facts, rules: &[Rule]) -> String {
    let call = |(predicate, x, y): &Fact| format!("p{predicate}({}, {})", VARIABLES[*x], VARIABLES[*y]);
    let literal = |literal: &Literal| match literal {
        Literal::Plain(goal) => call(goal),
        Literal::Wrapped(goal, true) => format!("forall(_U, {})", call(goal)),
        Literal::Wrapped(goal, false) => format!("catch({}, never, true)", call(goal)),
        Literal::Assuming(value, goal) => format!("(p0({value}, {value}) => {})", call(goal)),
        Literal::Negated(goal) => format!("not({})", call(goal)),
    };
    let mut program = ":- table([p0/2, p1/2, p2/2, p3/2]). value(0). value(1). value(2).\n".to_owned();
    for (head, body) in rules {
        let body: Vec<String> = body.iter().map(literal).collect();
        program += &format!("{} :- {}, value(X), value(Y), value(Z).\n", call(head), body.join(", "));
    }
    program + &facts.iter().map(|(predicate, x, y)| format!("p{predicate}({x}, {y}).\n")).collect::<String>()
}

/// The least model for each set of assumptions, as a mask of the two values, stratum by stratum.
fn models(facts: &Facts, rules: &[Rule]) -> BTreeMap<usize, Facts> {
    let assumed = |mask: usize| (0..2).filter(move |value| mask >> value & 1 == 1).map(|value| (0, value, value));
    let mut models: BTreeMap<usize, Facts> =
        (0..4).map(|mask| (mask, facts.iter().copied().chain(assumed(mask)).collect())).collect();
    for level in 0..2 {
        let mut growing = true;
        while std::mem::take(&mut growing) {
            for (head, body) in rules.iter().filter(|(head, _)| stratum(head.0) == level) {
                for (mask, values) in (0..4).flat_map(|mask| (0..VALUES.pow(3)).map(move |values| (mask, values))) {
                    let value = |variable: usize| values / VALUES.pow(variable as u32) % VALUES;
                    let fact = |(predicate, x, y): &Fact| (*predicate, value(*x), value(*y));
                    let holds = |literal: &Literal| match literal {
                        Literal::Plain(goal) | Literal::Wrapped(goal, _) => models[&mask].contains(&fact(goal)),
                        Literal::Assuming(more, goal) => models[&(mask | 1 << more)].contains(&fact(goal)),
                        Literal::Negated(goal) => !models[&mask].contains(&fact(goal)),
                    };
                    if body.iter().all(holds) {
                        growing |= models.get_mut(&mask).unwrap().insert(fact(head));
                    }
                }
            }
        }
    }
    models
}

#[test]
fn tables_hold_exactly_the_least_model() {
    let facts = prop::collection::btree_set((0..PREDICATES, 0..VALUES, 0..VALUES), 3..10);
    let config = Config { cases: 80, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let tested = runner.run(&(facts, prop::collection::vec(rule(), 2..9), any::<bool>()), |(facts, rules, fair)| {
        let program = format!(":- search({}).\n{}", if fair { "fair" } else { "dfs" }, text(&facts, &rules));
        let (mut session, models) = (crate::session(&program, Dialect::Harrop), models(&facts, &rules));
        for (predicate, (mask, assumption)) in
            (0..PREDICATES).rev().zip([(0, "true"), (2, "p0(1, 1)")].into_iter().cycle())
        {
            let answers = session.ask(&format!("{assumption} => p{predicate}(X, Y)")).unwrap();
            let mut got: Vec<Vec<Term>> = answers.map(|answer| answer.unwrap().values().to_vec()).collect();
            got.sort_by_key(|values| format!("{values:?}"));
            let expected = models[&mask].iter().filter(|fact| fact.0 == predicate);
            let expected: Vec<Vec<Term>> =
                expected.map(|(_, x, y)| [x, y].map(|value| Term::integer(*value as i64)).into()).collect();
            prop_assert_eq!(got, expected, "{} => p{} in\n{}", assumption, predicate, program);
        }
        Ok(())
    });
    tested.unwrap();
}
