//! The abstract machine: registers, frames, choice points and scopes over the heap.

mod assumed;
mod call;
mod capture;
mod choice;
mod collect;
mod fair;
mod indexed;
mod native;
mod nested;
mod run;
mod scope;
mod structure;
mod suspend;
mod tabled;
mod unify;
mod vacuous;

use std::sync::Arc;

use harrop_algebra::{Budget, Stop};
use harrop_logic::{ConstraintSystem, Signature, Term};
use harrop_syntax::{Dialect, Operators};

pub(crate) use capture::Bag;
pub(crate) use fair::Fair;
pub use native::Execution;
pub(crate) use native::Native;
pub(crate) use scope::ScopeKind;
pub(crate) use suspend::{Skeleton, Suspension};
pub(crate) use tabled::TableStep;
pub(crate) use unify::Check;

use crate::builtins::Builtins;
use crate::compile::{Address, Code, Register};
use crate::database::{Database, PredicateId};
use crate::embed::Foreign;
use crate::explain::Journal;
use crate::fault::{Ball, Outcome};
use crate::output::Streams;
use crate::store::Store;
use crate::table::Tables;
use crate::term::{Heap, Symbols, Word, atoms};
use assumed::Assumptions;
use choice::{Choice, Context};
use scope::{PrefixChecks, Scope};

/// Calls between two looks at the heap's size and at the budget.
const POLL_INTERVAL: i32 = 4093;
/// More compiled code than this is dropped between queries.
const CODE_LIMIT: usize = 1 << 22;

/// Runs one query at a time on a database of its own.
pub(crate) struct Machine {
    pub(crate) heap: Heap,
    pub(crate) x: Registers,
    /// Each frame ends in its caller's frame and continuation, with its slots below that.
    frames: Vec<Word>,
    /// Where the current frame ends.
    frame: u32,
    /// The frames up to here belong to choice points.
    frames_kept: u32,
    continuation: Address,
    /// How many choice points there were when the current predicate was called.
    barrier: u32,
    choices: Vec<Choice>,
    /// The registers that the choice points saved.
    saved: Vec<Word>,
    pub(crate) context: Context,
    assumptions: Assumptions,
    scopes: Vec<Scope>,
    /// The `forall` variables up to this level are like any other, as a constraint is assumed in their scope.
    flexible: u32,
    /// The current scope's own heap boundary.
    scope_boundary: u32,
    /// Inside a `forall`, where a branch may be unsatisfiable although the store is not.
    guarded: bool,
    prefix_checks: PrefixChecks,
    /// The term pairs or subterms still to be visited by a unification or an occurs check.
    pending: Vec<(Word, Word)>,
    walk: Vec<unify::Visit>,
    collect_at: usize,
    /// No choice point from here up has a cleanup waiting.
    cleanup_height: usize,
    /// How many nested goals are running, and the oldest choice point that may catch what the innermost throws.
    nesting: u32,
    catch_floor: usize,
    /// The global variables whose values are on the heap.
    pub(crate) bindings: Word,

    pub(crate) store: Store,
    pub(crate) bags: Vec<Bag>,
    pub(crate) tables: Tables,
    /// A ball on its way to the `catch/3` that has been backtracked into.
    pub(crate) ball: Option<Ball>,
    /// The variables of the query.
    pub(crate) roots: Vec<Word>,
    /// The values of its parameters.
    pub(crate) parameters: Vec<Term>,
    pub(crate) fair: Option<Fair>,
    /// Kept while a query is to be explained. All code is then instrumented.
    pub(crate) journal: Option<Box<Journal>>,
    pub(crate) budget: Budget,
    pub(crate) execution: Execution,
    /// The program's predicate that was last found being called, once the query has run for a while.
    pub(crate) busy_with: Option<PredicateId>,
    calls_at_start: u64,
    pub(crate) collections: u64,

    pub(crate) code: Code,
    pub(crate) database: Database,
    /// Some goal has changed the database or the world, or has assumed a predicate that the program lacks.
    pub(crate) has_had_effects: bool,
    pub(crate) has_new_predicates: bool,
    pub(crate) builtins: Builtins,
    pub(crate) foreign: Foreign,
    pub(crate) system: Arc<dyn ConstraintSystem>,
    pub(crate) signature: Signature,
    /// The dialect of queries, of answers, and of the goals that the library is asked to call.
    pub(crate) dialect: Dialect,
    pub(crate) operators: [Operators; 2],
    pub(crate) streams: Streams,
    pub(crate) random: std::cell::Cell<u64>,
    pub(crate) started: std::time::SystemTime,
}

/// As many registers as a [`Register`] can name, so that no access needs a bounds check.
pub(crate) struct Registers(Box<[Word; 1 << 16]>);

impl Machine {
    pub(crate) fn new(database: Database, symbols: Symbols) -> Machine {
        let system = Arc::new(harrop_systems::Rh);
        Machine {
            heap: Heap::new(symbols),
            x: Registers::new(),
            frames: vec![Word::NONE; 1024],
            frame: 0,
            frames_kept: 0,
            continuation: Code::SUCCEED,
            barrier: 0,
            choices: Vec::new(),
            saved: Vec::new(),
            context: Context::default(),
            assumptions: Assumptions::default(),
            scopes: vec![Scope::root()],
            flexible: 0,
            scope_boundary: 0,
            guarded: false,
            prefix_checks: PrefixChecks::default(),
            pending: Vec::new(),
            walk: Vec::new(),
            collect_at: collect::NURSERY,
            cleanup_height: 0,
            nesting: 0,
            catch_floor: 0,
            bindings: Word::NONE,
            store: Store::default(),
            bags: Vec::new(),
            tables: Tables::default(),
            ball: None,
            roots: Vec::new(),
            parameters: Vec::new(),
            fair: None,
            journal: None,
            budget: Budget::unlimited(),
            execution: Execution::default(),
            busy_with: None,
            calls_at_start: 0,
            collections: 0,
            code: Code::new(),
            database,
            has_had_effects: false,
            has_new_predicates: false,
            builtins: Builtins::new(),
            foreign: Foreign::default(),
            signature: system.signature(),
            system,
            dialect: Dialect::Harrop,
            operators: [Operators::new(Dialect::Harrop), Operators::new(Dialect::Prolog)],
            streams: Streams::default(),
            random: Default::default(),
            started: std::time::SystemTime::now(),
        }
    }

    pub(crate) fn operators_of(&self, dialect: Dialect) -> &Operators {
        &self.operators[usize::from(dialect == Dialect::Prolog)]
    }

    /// Drops the last query, and the memory that it took.
    pub(crate) fn reset(&mut self) {
        self.save_globals();
        self.heap.cells.truncate(1);
        self.heap.cells.shrink_to(2 * collect::NURSERY);
        self.heap.trail = Vec::new();
        self.frames.truncate(1024);
        self.frames.shrink_to_fit();
        (self.choices, self.saved, self.pending, self.walk) = Default::default();
        (self.store, self.assumptions, self.context, self.prefix_checks) = Default::default();
        (self.bags, self.ball, self.roots, self.busy_with) = Default::default();
        (self.frame, self.frames_kept, self.continuation, self.barrier) = (0, 0, Code::SUCCEED, 0);
        (self.collect_at, self.calls_at_start) = (collect::NURSERY, self.heap.calls());
        self.tables.start_round();
        self.foreign.calls.clear();
        self.scopes = vec![Scope::root()];
        (self.cleanup_height, self.heap.stale_ground) = (0, false);
        self.bindings = self.heap.term(atoms::TUPLE, &[atoms::NIL.into(); 2]);
        self.streams.tidy();
        self.push_choice(Code::EXHAUSTED, 0);
        self.enter_scope(0);
    }

    /// Readies the machine for a query that is about to be compiled.
    pub(crate) fn prepare(&mut self, budget: Budget, fair: bool) {
        if self.journal.take().is_some() || self.code.instructions.len() > CODE_LIMIT {
            self.drop_code();
        }
        self.tables.prepare();
        self.parameters.clear();
        if fair != self.fair.is_some() {
            self.code.unlink_entries();
        }
        (self.budget, self.fair) = (budget, fair.then(Fair::default));
    }

    /// Forgets all compiled code. No query may be running.
    pub(crate) fn drop_code(&mut self) {
        self.code = Code { closures: std::mem::take(&mut self.code.closures), ..Code::new() };
        self.tables = Tables::default();
    }

    /// Looks for the first proof of a predicate, on new variables: they are the `roots`. The `parameters` follow.
    pub(crate) fn solve_first(&mut self, predicate: PredicateId) -> Outcome {
        self.reset();
        let (unknowns, mut shared) = (self.database[predicate].arity - self.parameters.len(), Vec::new());
        self.roots = (0..unknowns).map(|_| self.heap.variable()).collect();
        let values = self.parameters.iter().map(|value| self.heap.build(value, &mut shared));
        self.x.0.iter_mut().zip(self.roots.iter().copied().chain(values)).for_each(|(register, word)| *register = word);
        let start = self.enter(predicate, Code::NO_SITE);
        self.run(start)
    }

    /// Looks for the next proof.
    pub(crate) fn solve_next(&mut self) -> Outcome {
        self.run(Ok(Code::FAIL))
    }

    /// Does what cannot be done at every call. The predicate's arguments are in the registers.
    #[cold]
    fn poll(&mut self, predicate: PredicateId) -> Outcome {
        if self.heap.calls() > self.calls_at_start + POLL_INTERVAL as u64
            && self.database[predicate].origin == crate::database::Origin::Program
        {
            self.busy_with = Some(predicate);
        }
        // The interval varies, so that a loop is not always met at the same call.
        self.heap.count_down_from(POLL_INTERVAL + (self.heap.calls() / POLL_INTERVAL as u64 % 5) as i32);
        if self.heap.cells.len() + self.heap.trail.len() >= self.collect_at {
            self.collect(self.database[predicate].arity)?;
        }
        self.budget.check()?;
        if self.heap.cells.len().max(self.frames.len()).max(self.saved.len()) > 1 << 31 {
            return Err(Stop::Memory.into());
        }
        self.check_prefix_if_due()
    }
}

impl Registers {
    fn new() -> Registers {
        Registers(vec![Word::NONE; 1 << 16].try_into().expect("the length is that of the array"))
    }

    #[inline(always)]
    pub(crate) fn first(&self, count: usize) -> &[Word] {
        &self.0[..count]
    }

    #[inline(always)]
    fn fill(&mut self, from: usize, words: &[Word]) {
        // A plain loop: these are a few words, and a call of `memcpy` would cost more.
        for (at, word) in words.iter().enumerate() {
            self[(from + at) as Register] = *word;
        }
    }
}

impl std::ops::Index<Register> for Registers {
    type Output = Word;

    #[inline(always)]
    fn index(&self, register: Register) -> &Word {
        &self.0[usize::from(register)]
    }
}

impl std::ops::IndexMut<Register> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Word {
        &mut self.0[usize::from(register)]
    }
}
