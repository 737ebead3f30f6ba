//! The engine against the paper's procedure, on random programs.

mod generate;
mod interpreter;

use harrop::logic::{Context, Formula, SolveError, Term, Var, elaborate_clause, elaborate_goal};
use harrop::syntax::{Operators, Reader, read_goal};
use harrop::systems::Rh;
use harrop::{Answer, Budget, ConstraintSystem, Dialect, Execution, Options, Search};

use crate::session;
use generate::Generator;

const CONTEXT: Context = Context { dialect: Dialect::Harrop, system: &Rh };
/// The literal procedure keeps one long prefix, which now and then is too much for a quick test.
const FUEL: u64 = 300_000;

#[test]
fn the_engine_gives_the_answers_of_the_paper_s_procedure() {
    let seeds = std::env::var("HARROP_SEEDS").map_or(250, |count| count.parse().unwrap());
    let compared: Vec<usize> = (0..seeds).filter_map(|seed| compare(seed).ok()).collect();
    assert!(compared.len() as u64 > seeds * 9 / 10, "only {} programs could be compared", compared.len());
    assert!(compared.iter().filter(|answers| **answers > 0).count() as u64 > seeds / 4, "too few goals had answers");
}

/// Gives the number of the engine's answers.
fn compare(seed: u64) -> Result<usize, SolveError> {
    let (program, goal) = Generator::new(seed).program_and_goal();
    let (operators, budget) = (Operators::new(Dialect::Harrop), Budget::unlimited().with_fuel(FUEL));
    let mut reader = Reader::new(&program, 0, Dialect::Harrop);
    let sentences = std::iter::from_fn(|| reader.next(&operators)).map(Result::unwrap);
    let clauses: Vec<_> = sentences.flat_map(|sentence| elaborate_clause(&sentence, &CONTEXT).unwrap().value).collect();
    let query = elaborate_goal(&read_goal(&goal, 0, Dialect::Harrop, &operators).unwrap(), &CONTEXT).unwrap();
    let expected = interpreter::answers(&clauses, &query.value, query.variables.len() as u32, &budget)?;

    let mut session = session(&format!(":- dynamic([p/1, q/2, r/1, s/0]).\n{program}"), Dialect::Harrop);
    let mut options = Options::default();
    options.search = Some(if seed % 4 == 3 { Search::Fair } else { Search::DepthFirst });
    session.set_execution(if seed.is_multiple_of(2) { Execution::Native } else { Execution::Interpreted });
    let asked = session.read_query(&goal).unwrap();
    let answers: Vec<Answer> = session.solve(&asked, &options).unwrap().map(|answer| answer.unwrap()).collect();
    let number = |name: &str| Var(query.variables.iter().position(|other| &**other == name).unwrap() as u32);
    let got: Vec<Formula> = answers.iter().map(|answer| constraint_of(answer, number)).collect();

    let texts: Vec<String> = answers.iter().map(|answer| answer.text(Dialect::Harrop, &operators)).collect();
    let about = format!("seed {seed}\n{program}?- {goal}.\nanswers: {texts:#?}");
    let follows_from = |premise: &Formula, conclusions: &[Formula]| {
        conclusions
            .iter()
            .try_fold(false, |any, conclusion| Ok::<_, SolveError>(any || Rh.entails(premise, conclusion, &budget)?))
    };
    for (answer, text) in got.iter().zip(&texts) {
        assert!(!follows_from(answer, &[Formula::False])?, "{text} is unsatisfiable: {about}");
        assert!(follows_from(answer, &expected)?, "{text} allows too much: {about}");
    }
    for answer in &expected {
        assert!(follows_from(answer, &got)?, "an answer is missing: {about}");
    }
    // The procedure has a vacuous answer for every proof by names, where the engine has at most one.
    if !(program.clone() + &goal).contains("} =>") {
        assert_eq!(got.len(), expected.len(), "{about}");
    }
    Ok(got.len())
}

/// An answer as a constraint on the variables of the query.
fn constraint_of(answer: &Answer, number: impl Fn(&str) -> Var) -> Formula {
    const FIRST_HIDDEN: u32 = 1000;
    let shift = |var: Var| Term::Var(Var(FIRST_HIDDEN + var.0));
    let equation = |(name, value): (&harrop::syntax::Name, &Term)| {
        Formula::Equal(number(name).into(), value.substitute(&mut |var| Some(shift(var))))
    };
    let constraints =
        Formula::and(answer.constraints().to_vec()).instantiate(&mut (2 * FIRST_HIDDEN), &mut |var, _| shift(var));
    let whole = Formula::and(answer.names().iter().zip(answer.values()).map(equation).chain([constraints]));
    Formula::exists(whole.free_variables().into_iter().filter(|var| var.0 >= FIRST_HIDDEN).collect(), whole)
}
