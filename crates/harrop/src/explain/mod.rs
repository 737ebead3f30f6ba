//! Why a goal holds, or does not: the way from a run of the machine to the crate `harrop-proof`.
//!
//! A query that is to be explained runs on instrumented code (`instrument`), whose extra calls (`steps`) keep a journal
//! of the choices on the current branch (`journal`). Any other query runs on plain code, and pays nothing.

mod catalog;
mod instrument;
mod journal;
mod program;
mod record;
mod steps;

use harrop_algebra::Budget;
use harrop_logic::Answer;
use harrop_proof::{Checked, Failure, Proof, ProofError, Record, Style};
use harrop_syntax::{Diagnostic, Span};

use crate::error::Error;
use crate::session::{Answers, Session, with_stack};
use journal::Branch;
pub(crate) use journal::Journal;
pub(crate) use steps::BUILTINS;

/// How many failed attempts are explained.
const ATTEMPTS: usize = 3;
/// How many choices of a branch are traced when the search was stopped on it.
const CHOICES_WHEN_STOPPED: usize = 40;

impl Answers<'_> {
    /// The UC proof of `answer`, which has to be the latest. The query needs [`Options::explain`](crate::Options).
    ///
    /// ```
    /// use harrop::{Budget, Dialect, Options, Session};
    ///
    /// let mut session = Session::new();
    /// session.load_text("disc", "disc(X, Y) :- X^2 + Y^2 =< 1.", Dialect::Harrop)?;
    /// let query = session.read_query("forall(Y, Y^2 =< 1/2 => disc(X, Y))")?;
    /// let mut options = Options::default();
    /// options.explain = true;
    /// let mut answers = session.solve(&query, &options)?;
    /// let answer = answers.next().unwrap()?;
    /// let proof = answers.proof(&answer)?;
    /// assert_eq!(proof.steps.len(), 4);
    /// assert!(session.verify(&proof, &Budget::unlimited())?.trusted.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn proof(&mut self, answer: &Answer) -> Result<Proof, Error> {
        let branch = self.session.journal()?.latest_answer();
        self.session.explain(branch, usize::MAX, |record, session| {
            harrop_proof::prove(record, answer, &**session.system(), &session.machine.budget)
        })
    }

    /// The paper's states on the way to the latest answer or, if there has been none, on the attempt that came furthest.
    ///
    /// If time or memory ran out before an answer, these are only the first states.
    pub fn trace(&mut self) -> Result<String, Error> {
        let is_stopped = self.session.machine.budget.check().is_err();
        let journal = self.session.journal()?;
        let branch = journal.latest_answer().or_else(|| journal.furthest_attempts().into_iter().next());
        let budget = if is_stopped { Budget::unlimited() } else { self.session.machine.budget.clone() };
        let most = if is_stopped { CHOICES_WHEN_STOPPED } else { usize::MAX };
        self.session.explain(branch, most, |record, session| harrop_proof::trace(record, &session.style(), &budget))
    }

    /// Why the attempts that came furthest have failed, the furthest first. For a query that has ended without an answer.
    pub fn why_not(&mut self) -> Result<Vec<Failure>, Error> {
        let mut failures = Vec::new();
        for branch in self.session.journal()?.furthest_attempts() {
            let failure = self.session.explain(Some(branch), usize::MAX, |record, session| {
                harrop_proof::why_not(record, &**session.system(), &session.style(), &session.machine.budget)
            })?;
            if !failures.contains(&failure) {
                failures.push(failure);
            }
            if failures.len() == ATTEMPTS {
                break;
            }
        }
        Ok(failures)
    }
}

impl Session {
    /// Checks a proof against the clauses that are loaded. Nothing is run.
    pub fn verify(&mut self, proof: &Proof, budget: &Budget) -> Result<Checked, ProofError> {
        let (operators, sources) = (self.operators().clone(), self.sources.clone());
        let style = Style { operators: &operators, sources: &sources };
        with_stack(|| harrop_proof::check(proof, &mut self.machine, &style, budget))
    }

    /// What [`proof::show`](harrop_proof::show) needs to word this program's proofs.
    pub fn style(&self) -> Style<'_> {
        Style { operators: self.operators(), sources: &self.sources }
    }

    /// The error that stands for a proof's.
    pub fn proof_error(&self, error: ProofError) -> Error {
        match error {
            ProofError::Stopped(reason) => {
                Error::Stopped { reason, message: format!("{reason} while explaining the result") }
            }
            other => {
                self.invalid(vec![Diagnostic::error(format!("the result cannot be explained: {other}"), Span::NONE)])
            }
        }
    }

    fn journal(&mut self) -> Result<&mut Journal, Error> {
        let error =
            self.proof_error(ProofError::Unsupported("the query was started without the option `explain`".into()));
        self.machine.journal.as_deref_mut().ok_or(error)
    }

    /// Does some work on the record of at most the first `most` choices of a branch.
    fn explain<T>(
        &mut self,
        branch: Option<Branch>,
        most: usize,
        work: impl FnOnce(&Record, &Session) -> Result<T, ProofError>,
    ) -> Result<T, Error> {
        with_stack(|| {
            let record = branch.and_then(|branch| self.machine.record(&branch, most, &self.sources));
            let record = record.ok_or_else(|| ProofError::Unsupported("the search has not come to it".into()));
            record.and_then(|record| work(&record, self)).map_err(|error| self.proof_error(error))
        })
    }
}
