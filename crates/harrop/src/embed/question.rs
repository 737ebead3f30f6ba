//! One query on a [`Program`]: its parameters and limits, and then its answers.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use harrop_algebra::Budget;
use harrop_logic::{Answer, Term};
use harrop_syntax::Name;

use super::program::{GoalKey, Program, Worker};
use super::values::check_data;
use crate::database::PredicateId;
use crate::error::{Error, Report};
use crate::search::{Run, Search};
use crate::session::{Session, Statistics, with_stack};

/// A goal that is about to be run, from [`Program::query`].
#[must_use = "a question does nothing until it is run"]
pub struct Question {
    program: Program,
    goal: GoalKey,
    values: Vec<Term>,
    search: Option<Search>,
    timeout: Option<Duration>,
    max_memory: Option<usize>,
    budget: Option<Budget>,
    output: Option<Box<dyn Write + Send>>,
}

/// The answers of a query, each found when it is asked for. It borrows nothing, and can move to another thread.
///
/// After an error it has no more items. Dropping it ends the query.
pub struct Solutions {
    program: Program,
    goal: GoalKey,
    /// `None` once the query has ended.
    worker: Option<Worker>,
    prepared: Arc<Prepared>,
    run: Run,
    budget: Budget,
    before: Statistics,
    cost: Statistics,
}

/// A compiled goal.
pub(super) struct Prepared {
    predicate: PredicateId,
    names: Vec<Name>,
    warnings: Report,
}

impl Question {
    pub(super) fn new(program: Program, goal: &str) -> Question {
        let (goal, values) = ((goal.to_owned(), Vec::new()), Vec::new());
        Question { program, goal, values, search: None, timeout: None, max_memory: None, budget: None, output: None }
    }

    /// Gives a variable of the goal a value, which is never read as text. The answers leave that variable out.
    ///
    /// The goal is compiled once, whatever the values. Any variables inside the values are shared between them.
    pub fn bind(mut self, variable: &str, value: impl Into<Term>) -> Question {
        match self.goal.1.iter().position(|name| **name == *variable) {
            Some(at) => self.values[at] = value.into(),
            None => {
                self.goal.1.push(variable.into());
                self.values.push(value.into());
            }
        }
        self
    }

    /// Uses this search, whichever the program asks for.
    pub fn search(self, search: Search) -> Question {
        Question { search: Some(search), ..self }
    }

    /// Stops the query this long after it is run.
    pub fn timeout(self, timeout: Duration) -> Question {
        Question { timeout: Some(timeout), ..self }
    }

    /// Stops the query if the whole process comes to use more than this many bytes.
    pub fn max_memory(self, bytes: usize) -> Question {
        Question { max_memory: Some(bytes), ..self }
    }

    /// Runs under this budget, in the place of a timeout and a memory cap. Several queries may share one.
    pub fn budget(self, budget: Budget) -> Question {
        Question { budget: Some(budget), ..self }
    }

    /// Sends what the program prints to `output`. Otherwise that is thrown away.
    pub fn output(self, output: impl Write + Send + 'static) -> Question {
        Question { output: Some(Box::new(output)), ..self }
    }

    /// Reads the goal and starts on it. No answer is looked for yet.
    pub fn run(self) -> Result<Solutions, Error> {
        let Question { program, goal, values, .. } = self;
        check_data(&values)?;
        let mut worker = program.take_worker(&goal);
        let prepared = match worker.goals.get(&goal) {
            Some(prepared) => prepared.clone(),
            None => {
                let prepared = Arc::new(with_stack(|| prepare(&mut worker.session, &goal))?);
                worker.goals.insert(goal.clone(), prepared.clone());
                prepared
            }
        };
        let budget = self.budget.unwrap_or_else(|| Budget::new(self.timeout, self.max_memory));
        let session = &mut worker.session;
        session.machine.prepare(budget.clone(), self.search.unwrap_or(session.loaded.search) == Search::Fair);
        session.machine.parameters = values;
        self.output.into_iter().for_each(|output| session.set_output(output));
        let (run, before) = (Run::new(prepared.predicate), session.statistics());
        Ok(Solutions {
            program,
            goal,
            worker: Some(worker),
            prepared,
            run,
            budget,
            before,
            cost: Statistics::default(),
        })
    }
}

fn prepare(session: &mut Session, (text, parameters): &GoalKey) -> Result<Prepared, Error> {
    let query = session.read_query(text)?;
    let (predicate, names) = session.compile_query(&query.sentence, query.dialect, parameters, false)?;
    Ok(Prepared { predicate, names, warnings: session.take_warnings() })
}

impl Solutions {
    /// The names of the variables that the answers are about, in the order of the query.
    pub fn variables(&self) -> &[Name] {
        &self.prepared.names
    }

    /// The query's limits. [`Budget::cancel`] on a clone of them stops it, from any thread.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// What looks doubtful in the goal.
    pub fn warnings(&self) -> &Report {
        &self.prepared.warnings
    }

    /// What the query has cost so far.
    pub fn statistics(&self) -> Statistics {
        self.cost
    }

    /// The program that is being queried.
    pub fn program(&self) -> &Program {
        &self.program
    }

    fn end(&mut self) {
        if let Some(worker) = self.worker.take() {
            self.program.return_worker(worker, &self.goal);
        }
    }
}

impl Iterator for Solutions {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        // It is out of `self` while it runs, so that a panic in a predicate written in Rust takes it along.
        let mut worker = self.worker.take()?;
        let next = worker.session.next_answer(&mut self.run, &self.prepared.names);
        self.cost = worker.session.statistics().since(self.before);
        let has_ended = !matches!(next, Some(Ok(_))) || self.run.is_exhausted(&worker.session.machine);
        self.worker = Some(worker);
        if has_ended {
            self.end();
        }
        next
    }
}

impl std::iter::FusedIterator for Solutions {}

impl Drop for Solutions {
    fn drop(&mut self) {
        self.end();
    }
}

impl std::fmt::Debug for Solutions {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Solutions").field("goal", &self.goal.0).finish_non_exhaustive()
    }
}
