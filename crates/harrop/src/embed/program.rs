//! A program that no query changes, and the machines that run its queries.
//!
//! The clauses, their indexes and the atoms are shared between all machines. Each machine compiles what it calls, and
//! goes back into a pool after its query, unless the query has left a trace that another could see.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use harrop_logic::{Answer, ConstraintSystem};
use harrop_syntax::{Dialect, Name, Operators, Sources};
use rustc_hash::FxHashMap;

use super::Foreign;
use super::question::{Prepared, Question, Solutions};
use crate::database::{Database, PredicateId};
use crate::error::Error;
use crate::load::Loaded;
use crate::machine::{Execution, Machine};
use crate::session::Session;
use crate::term::{Symbols, Word};

/// The most machines that wait for a query.
const POOL_SIZE: usize = 64;
/// A machine gathers code with each new goal and atoms with each new parameter, so at these counts it is replaced.
const MOST_GOALS: usize = 512;
const MOST_QUERIES: u32 = 1 << 16;

/// A loaded program. It is immutable and cheap to clone, and any number of threads can query it at once.
///
/// Each query sees the program as it was loaded: what one asserts, no other sees. To build a program from several files,
/// facts and predicates written in Rust, use a [`Session`] and then [`Session::program`].
///
/// ```
/// let program = harrop::Program::new("half(X, X/2).")?;
/// let worker = std::thread::spawn(move || {
///     let answer = program.query("half(X, Y)").bind("X", 3).run()?.next().unwrap()?;
///     Ok::<_, harrop::Error>(program.show(&answer))
/// });
/// assert_eq!(worker.join().unwrap()?, "Y = 1.5");
/// # Ok::<(), harrop::Error>(())
/// ```
#[derive(Clone)]
pub struct Program(Arc<Image>);

/// All that a session needs to start where another stood.
struct Image {
    database: Database,
    symbols: Symbols,
    closures: FxHashMap<Word, PredicateId>,
    foreign: Foreign<()>,
    system: Arc<dyn ConstraintSystem>,
    systems: Vec<Arc<dyn ConstraintSystem>>,
    dialect: Dialect,
    execution: Execution,
    operators: [Operators; 2],
    sources: Sources,
    loaded: Loaded,
    /// The one that was used last comes last.
    pool: Mutex<Vec<Worker>>,
}

/// A goal's text, and the names of its parameters.
pub(super) type GoalKey = (String, Vec<Name>);

/// A machine, and the goals that it has compiled.
pub(super) struct Worker {
    pub(super) session: Box<Session>,
    pub(super) goals: FxHashMap<GoalKey, Arc<Prepared>>,
    /// This goal assumes a predicate that the program lacks, which another goal must not find.
    only_for: Option<GoalKey>,
    queries: u32,
}

impl Program {
    /// Loads a program from Harrop text. Messages call it `program`.
    pub fn new(text: impl Into<String>) -> Result<Program, Error> {
        let mut session = Session::new();
        session.load_text("program", text, Dialect::Harrop)?;
        Ok(session.program())
    }

    /// Loads a file: as Prolog if its name ends in `.pl`, and else as Harrop.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Program, Error> {
        let mut session = Session::new();
        session.load_file(path)?;
        Ok(session.program())
    }

    /// Starts on a goal, with no parameters and no limits.
    pub fn ask(&self, goal: &str) -> Result<Solutions, Error> {
        self.query(goal).run()
    }

    /// A goal that can be given parameters and limits before it is [run](Question::run).
    pub fn query(&self, goal: &str) -> Question {
        Question::new(self.clone(), goal)
    }

    /// An answer as the command line prints it: a goal that reads back as that answer.
    pub fn show(&self, answer: &Answer) -> String {
        answer.text(self.dialect(), self.operators())
    }

    /// The dialect of queries and answers: that of the first file.
    pub fn dialect(&self) -> Dialect {
        self.0.dialect
    }

    /// The operators of queries and answers.
    pub fn operators(&self) -> &Operators {
        &self.0.operators[usize::from(self.0.dialect == Dialect::Prolog)]
    }

    /// A session that starts with this program. Whatever is done in it leaves the program as it is.
    pub fn session(&self) -> Session {
        let image = &*self.0;
        let mut machine = Machine::new(image.database.clone(), image.symbols.clone());
        (machine.signature, machine.system) = (image.system.signature(), image.system.clone());
        (machine.dialect, machine.operators, machine.execution) =
            (image.dialect, image.operators.clone(), image.execution);
        (machine.code.closures, machine.foreign) = (image.closures.clone(), image.foreign.definitions());
        let (sources, loaded, systems) = (image.sources.clone(), image.loaded.clone(), image.systems.clone());
        Session { sources, loaded, systems, ..Session::on(machine) }
    }

    pub(super) fn take_worker(&self, goal: &GoalKey) -> Worker {
        let mut pool = self.pool();
        if let Some(at) = pool.iter().rposition(|worker| worker.only_for.as_ref().is_none_or(|only| only == goal)) {
            return pool.remove(at);
        }
        drop(pool);
        Worker { session: Box::new(self.session()), goals: FxHashMap::default(), only_for: None, queries: 0 }
    }

    pub(super) fn return_worker(&self, mut worker: Worker, goal: &GoalKey) {
        let machine = &mut worker.session.machine;
        worker.queries += 1;
        if machine.has_had_effects || worker.queries >= MOST_QUERIES || worker.goals.len() >= MOST_GOALS {
            return;
        }
        if machine.has_new_predicates {
            worker.only_for.get_or_insert_with(|| goal.clone());
        }
        machine.prepare(Default::default(), machine.fair.is_some());
        machine.reset();
        machine.streams = Default::default();
        let mut pool = self.pool();
        let _oldest = (pool.len() >= POOL_SIZE).then(|| pool.remove(0));
        pool.push(worker);
    }

    fn pool(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.0.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Session {
    /// The program as it stands now. The two share their clauses, and later changes to the session do not reach it.
    pub fn program(&mut self) -> Program {
        let (machine, mut loaded) = (&mut self.machine, self.loaded.clone());
        machine.heap.symbols.share();
        loaded.budget = None;
        Program(Arc::new(Image {
            database: machine.database.clone(),
            symbols: machine.heap.symbols.clone(),
            closures: machine.code.closures.clone(),
            foreign: machine.foreign.definitions(),
            system: machine.system.clone(),
            systems: self.systems.clone(),
            dialect: machine.dialect,
            execution: machine.execution,
            operators: machine.operators.clone(),
            sources: self.sources.clone(),
            loaded,
            pool: Mutex::default(),
        }))
    }
}

impl std::fmt::Debug for Program {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Program");
        fields.field("dialect", &self.0.dialect).field("system", &self.0.system.name()).finish_non_exhaustive()
    }
}
