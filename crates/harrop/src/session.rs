//! A session: a program that grows as files are loaded, and the queries on it.

use std::io::Write;
use std::sync::Arc;

use harrop_algebra::Budget;
use harrop_logic::{Answer, ConstraintSystem, Context, Var, elaborate_goal, lint};
use harrop_syntax::{Diagnostic, Dialect, Name, Operators, Sentence, Sources};

use crate::database::{PredicateId, Setting};
use crate::error::{Error, Report};
use crate::load::Loaded;
use crate::machine::{Execution, Machine};
use crate::search::{Run, Search};

/// A program and a machine to run it on. What a query asserts or retracts stays for the next one.
pub struct Session {
    pub(crate) machine: Machine,
    pub(crate) sources: Sources,
    pub(crate) loaded: Loaded,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The systems that `:- system(Name).` can select.
    pub(crate) systems: Vec<Arc<dyn ConstraintSystem>>,
}

/// A goal that has been read.
#[derive(Clone)]
pub struct Query {
    pub(crate) text: String,
    pub(crate) sentence: Arc<Sentence>,
    pub(crate) dialect: Dialect,
}

/// How a query is run.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The search to use, instead of the one that the program asks for.
    pub search: Option<Search>,
    /// The limits on time and memory. Cancelling a clone of it stops the query.
    pub budget: Option<Budget>,
    /// Notes the choices of the search, for [`Answers::proof`], [`Answers::trace`] and [`Answers::why_not`].
    pub explain: bool,
}

/// The answers of a query, each found when it is asked for.
pub struct Answers<'a> {
    pub(crate) session: &'a mut Session,
    run: Run,
    names: Vec<Name>,
    before: Statistics,
}

/// What a query has cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Calls of predicates.
    pub steps: u64,
    /// Runs of the garbage collector.
    pub collections: u64,
    /// The bytes that terms take on the heap now.
    pub heap_bytes: usize,
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

impl Session {
    /// A session with no program, whose output is thrown away.
    pub fn new() -> Session {
        Session::on(Machine::new(Default::default(), Default::default()))
    }

    pub(crate) fn on(machine: Machine) -> Session {
        let systems = vec![machine.system.clone(), Arc::new(harrop_systems::Cft)];
        Session { machine, sources: Sources::default(), loaded: Loaded::default(), warnings: Vec::new(), systems }
    }

    /// Sends what the program prints to `output`.
    pub fn set_output(&mut self, output: impl Write + Send + 'static) {
        self.machine.streams.user_output = Box::new(output);
    }

    /// Says whether clauses are interpreted or run as native code.
    pub fn set_execution(&mut self, execution: Execution) {
        self.machine.execution = execution;
    }

    /// Lets the programs that are loaded from now on select this system by its name.
    pub fn add_system(&mut self, system: impl ConstraintSystem + 'static) {
        self.systems.insert(0, Arc::new(system));
    }

    /// The dialect of queries and answers: that of the first file.
    pub fn dialect(&self) -> Dialect {
        self.machine.dialect
    }

    /// The operators of queries and answers.
    pub fn operators(&self) -> &Operators {
        self.machine.operators_of(self.dialect())
    }

    /// The constraint system of the program.
    pub fn system(&self) -> &Arc<dyn ConstraintSystem> {
        &self.machine.system
    }

    /// Frees what the last query holds. The next query does that too, but only once its own limits apply.
    pub fn release_memory(&mut self) {
        self.machine.reset();
        harrop_algebra::return_free_memory();
    }

    /// The warnings since this was last called.
    pub fn take_warnings(&mut self) -> Report {
        Report::new(std::mem::take(&mut self.warnings), &self.sources)
    }

    /// Reads a goal. Its final full stop is optional.
    pub fn read_query(&mut self, text: &str) -> Result<Query, Error> {
        let (file, dialect) = (self.sources.add("query", text), self.dialect());
        let sentence = with_stack(|| self.read_goal(text, file)).map_err(|error| self.invalid(vec![error]))?;
        self.warnings.extend(lint(&sentence, true, &Context { dialect, system: &*self.machine.system }));
        Ok(Query {
            text: text.trim().trim_end_matches('.').trim_end().to_owned(),
            sentence: Arc::new(sentence),
            dialect,
        })
    }

    /// Reads a goal and starts on it, with no limits.
    pub fn ask(&mut self, goal: &str) -> Result<Answers<'_>, Error> {
        let query = self.read_query(goal)?;
        self.solve(&query, &Options::default())
    }

    /// Starts on a query.
    pub fn solve(&mut self, query: &Query, options: &Options) -> Result<Answers<'_>, Error> {
        let (run, names) = with_stack(|| self.start(&query.sentence, query.dialect, options))?;
        Ok(Answers { before: self.statistics(), session: self, run, names })
    }

    /// Compiles a goal, and gives the names of the variables that its answers are about.
    pub(crate) fn start(
        &mut self,
        goal: &Sentence,
        dialect: Dialect,
        options: &Options,
    ) -> Result<(Run, Vec<Name>), Error> {
        let fair = options.search.unwrap_or(self.loaded.search) == Search::Fair;
        self.machine.prepare(options.budget.clone().unwrap_or_else(Budget::unlimited), fair);
        let (predicate, names) = self.compile_query(goal, dialect, &[], options.explain)?;
        Ok((Run::new(predicate), names))
    }

    /// A predicate that proves the goal. Its arguments are the variables that are named here, and then the parameters.
    pub(crate) fn compile_query(
        &mut self,
        goal: &Sentence,
        dialect: Dialect,
        parameters: &[Name],
        explain: bool,
    ) -> Result<(PredicateId, Vec<Name>), Error> {
        let elaborated = elaborate_goal(goal, &Context { dialect, system: &*self.machine.system });
        let mut elaborated = elaborated.map_err(|errors| self.invalid(errors))?;
        let given = (0..).map(Var).zip(&elaborated.variables).filter(|(_, name)| parameters.contains(name));
        if let Some(confined) = crate::compile::confined(&elaborated.value, given.map(|(var, _)| var)) {
            elaborated.value = confined;
        }
        let name = |var: &Var| &elaborated.variables[var.0 as usize];
        let mut free = elaborated.value.free_variables();
        free.sort_unstable();
        let is_visible = |var: &Var| !name(var).starts_with('_') && !parameters.contains(name(var));
        let mut arguments: Vec<Var> = free.iter().copied().filter(is_visible).collect();
        let names = arguments.iter().map(name).cloned().collect();
        for parameter in parameters {
            arguments.push(*free.iter().find(|var| name(var) == parameter && &**parameter != "_").ok_or_else(
                || {
                    let message =
                        format!("a value is given for {parameter}, but the goal has no free variable of that name");
                    self.invalid(vec![Diagnostic::error(message, goal.term.span)])
                },
            )?);
        }
        self.machine.note_assumptions(&elaborated.value);
        let goal =
            if explain { self.machine.open_journal(elaborated, &mut arguments, dialect) } else { Ok(elaborated.value) };
        let goal = goal.map_err(|fault| self.machine.error(*fault, &self.sources))?;
        Ok((self.machine.auxiliary("the query", &arguments, vec![goal], Setting::Program(dialect)), names))
    }

    pub(crate) fn next_answer(&mut self, run: &mut Run, names: &[Name]) -> Option<Result<Answer, Error>> {
        let Session { machine, sources, .. } = self;
        with_stack(|| match run.next(machine) {
            Ok(solved) => solved.map(|mut solved| {
                machine.journal.iter_mut().for_each(|journal| journal.report(&mut solved.values));
                Ok(Answer::new(names, solved))
            }),
            Err(fault) => Some(Err(machine.error(*fault, sources))),
        })
    }

    pub(crate) fn invalid(&self, errors: Vec<Diagnostic>) -> Error {
        Error::Invalid(Report::new(errors, &self.sources))
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let heap = &self.machine.heap;
        Statistics {
            steps: heap.calls(),
            collections: self.machine.collections,
            heap_bytes: size_of_val(&heap.cells[..]),
        }
    }
}

impl Statistics {
    pub(crate) fn since(self, before: Statistics) -> Statistics {
        Statistics { steps: self.steps - before.steps, collections: self.collections - before.collections, ..self }
    }
}

impl Query {
    /// The goal as it was written, without its full stop.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl Answers<'_> {
    /// The names of the variables that the answers are about, in the order of the query.
    pub fn variables(&self) -> &[Name] {
        &self.names
    }

    /// Whether it is already certain that no answer follows.
    pub fn is_exhausted(&self) -> bool {
        self.run.is_exhausted(&self.session.machine)
    }

    /// The limits that the query runs under.
    pub fn budget(&self) -> &Budget {
        &self.session.machine.budget
    }

    /// Replaces the limits for the answers still to come.
    pub fn set_budget(&mut self, budget: Budget) {
        self.session.machine.budget = budget;
    }

    /// What the query has cost so far.
    pub fn statistics(&self) -> Statistics {
        self.session.statistics().since(self.before)
    }

    /// The session that the query runs in.
    pub fn session(&self) -> &Session {
        self.session
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        self.session.next_answer(&mut self.run, &self.names)
    }
}

/// Runs `work` with room for the recursion over goals, whose nesting the reader limits.
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(32 << 20, 64 << 20, work)
}
