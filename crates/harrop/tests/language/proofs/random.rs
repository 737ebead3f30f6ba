//! Seeded random programs with every kind of goal. A predicate calls only earlier ones, so each search ends.

use harrop::{Dialect, Session};

use super::{explaining, proofs, verify};
use crate::session;

pub(super) struct Random {
    state: u64,
    variables: usize,
}

impl Random {
    pub(super) fn new(seed: u64) -> Random {
        Random { state: seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1, variables: 0 }
    }

    pub(super) fn below(&mut self, limit: usize) -> usize {
        self.state ^= self.state << 13;
        self.state ^= self.state >> 7;
        self.state ^= self.state << 17;
        (self.state >> 20) as usize % limit
    }

    /// A program and a goal.
    pub(super) fn case(&mut self) -> (Session, String, String) {
        let mut program = String::new();
        for predicate in 0..3 {
            for _ in 0..=self.below(2) {
                let scope = ["A".to_owned(), "B".to_owned(), "C".to_owned()];
                program += &format!("p{predicate}({}, {})", self.term(&scope), self.term(&scope));
                program += &if self.below(3) == 0 {
                    ".\n".to_owned()
                } else {
                    format!(" :- {}.\n", self.goal(&scope, predicate, 2))
                };
            }
        }
        let goal = self.goal(&["X".to_owned(), "Y".to_owned(), "_Z".to_owned()], 3, 3);
        (session(&program, Dialect::Harrop), program, goal)
    }

    fn variable(&mut self, scope: &[String]) -> String {
        scope[self.below(scope.len()).max(self.below(scope.len()))].clone()
    }

    fn number(&mut self, scope: &[String]) -> String {
        match self.below(6) {
            0 | 1 => self.below(3).to_string(),
            2 => format!("{} + {}", self.variable(scope), self.below(2) + 1),
            _ => self.variable(scope),
        }
    }

    fn term(&mut self, scope: &[String]) -> String {
        match self.below(10) {
            0 => ["a", "b"][self.below(2)].to_owned(),
            1 => format!("f({})", self.term(scope)),
            2 | 3 => self.number(scope),
            _ => self.variable(scope),
        }
    }

    fn constraint(&mut self, scope: &[String]) -> String {
        match self.below(5) {
            0 | 1 => format!("{} = {}", self.variable(scope), self.term(scope)),
            2 => format!("{} \\= {}", self.variable(scope), self.term(scope)),
            _ => format!("{} {} {}", self.variable(scope), ["<", ">="][self.below(2)], self.number(scope)),
        }
    }

    fn call(&mut self, scope: &[String], predicate: usize) -> String {
        format!("p{predicate}({}, {})", self.term(scope), self.term(scope))
    }

    /// A goal that calls the first `known` predicates.
    fn goal(&mut self, scope: &[String], known: usize, depth: usize) -> String {
        let inner = |this: &mut Random, scope: &[String]| this.goal(scope, known, depth - 1);
        let predicate = self.below(known.max(1));
        match if depth == 0 { self.below(3) } else { self.below(13) } {
            0 => self.constraint(scope),
            1 | 2 | 9 | 12 if known == 0 => self.constraint(scope),
            1 | 2 => self.call(scope, predicate),
            3..=5 => format!("({}, {})", inner(self, scope), inner(self, scope)),
            6 => format!("({} ; {})", inner(self, scope), inner(self, scope)),
            7 | 8 => format!("({} => {})", self.constraint(scope), inner(self, scope)),
            9 => format!(
                "(({} :- {}) => {})",
                self.call(scope, predicate),
                self.goal(scope, predicate, 0),
                inner(self, scope)
            ),
            10 | 11 => {
                self.variables += 1;
                let (name, kind) = (format!("V{}", self.variables), self.below(4));
                let scope = [scope, std::slice::from_ref(&name)].concat();
                match kind {
                    0 => format!("exists({name}, {})", inner(self, &scope)),
                    1 => format!("forall({name}, {})", inner(self, &scope)),
                    _ => format!("forall({name}, ({} => {}))", self.constraint(&scope), inner(self, &scope)),
                }
            }
            _ => format!("not({})", self.call(scope, predicate)),
        }
    }
}

/// Names the case if the test fails on it.
pub(super) struct Case<'a>(pub(super) &'a str, pub(super) &'a str);

impl Drop for Case<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}?- {}.", self.0, self.1);
        }
    }
}

#[test]
fn each_answer_of_a_random_program_has_a_proof_and_each_failure_a_reason() {
    let scale = std::env::var("HARROP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let (mut proved, mut explained) = (0, 0);
    for seed in 0..300 * scale {
        let (mut session, program, goal) = Random::new(seed).case();
        let _case = Case(&program, &goal);
        let proofs = proofs(&mut session, &goal, 4);
        proofs.iter().for_each(|proof| _ = verify(&mut session, proof));
        proved += proofs.len();
        if proofs.is_empty() {
            let query = session.read_query(&goal).unwrap();
            let mut answers = session.solve(&query, &explaining()).unwrap();
            assert!(answers.next().is_none());
            let failures = answers.why_not().unwrap();
            assert!(
                !failures.is_empty()
                    && failures.iter().all(|failure| failure.stuck.is_some() || !failure.clash.is_empty()),
                "{failures:#?}"
            );
            assert!(answers.trace().unwrap().contains('□'));
            explained += 1;
        }
    }
    assert!(proved > 200 && explained > 20, "{proved} and {explained}");
}
