//! One machine's compiled code, and the tables that its instructions refer to.

use std::sync::Arc;

use harrop_algebra::Relation;
use harrop_logic::{Clause, Formula, Goal, Term};
use harrop_syntax::{Dialect, Span};
use rustc_hash::FxHashMap;

use super::{Address, Instruction, Register};
use crate::database::{PredicateId, Setting};
use crate::evaluate::Expression;
use crate::machine::Native;
use crate::term::{Functor, Stored, Word};

/// Code is only ever added while a query runs, so a continuation stays valid when its predicate changes.
pub(crate) struct Code {
    pub(crate) instructions: Vec<Instruction>,
    /// Where each predicate starts; 0 until it is linked.
    pub(crate) entries: Vec<Address>,
    /// Where each rule starts, by its number; 0 until it is compiled.
    pub(crate) rules: Vec<Address>,
    pub(crate) sites: Vec<Site>,
    pub(crate) switches: Vec<Switch>,
    /// Where to go for each outcome of a test. The last is for a test that cannot tell.
    pub(crate) outcomes: Vec<[Address; 5]>,
    pub(crate) stored: Vec<Arc<Stored>>,
    pub(crate) wide: Vec<Arc<[(Register, bool)]>>,
    pub(crate) jobs: Vec<Arc<Job>>,
    pub(crate) assumed: Vec<AssumedClause>,
    /// What `call/N` found for a functor; `None` for a connective.
    pub(crate) callees: FxHashMap<(Word, u16, Dialect), Option<PredicateId>>,
    /// The predicate compiled for each shape of goal that was built at run time.
    pub(crate) goals: FxHashMap<(Stored, Dialect), PredicateId>,
    /// The predicates of the goals that stand as arguments, by the key of the term that stands for each.
    pub(crate) closures: FxHashMap<Word, PredicateId>,
    /// Whether any site commits.
    pub(crate) commits: bool,
    pub(crate) native: Native,
}

/// A place where a predicate is called.
pub(crate) struct Site {
    pub(crate) span: Span,
    /// The slots that are read after the call returns.
    pub(crate) live: Box<[u16]>,
    /// A cut or its like is still to come in the clause, so the order and number of the call's answers matter.
    pub(crate) commits: bool,
}

/// Where to go by the key of an argument.
pub(crate) struct Switch {
    pub(crate) cases: Box<[(Word, Address)]>,
    pub(crate) otherwise: Address,
    pub(crate) unbound: Address,
}

/// Work for the constraint store or the evaluator. Variable `i` of the task is in `inputs[i]`.
pub(crate) struct Job {
    pub(crate) task: Task,
    pub(crate) inputs: Box<[Register]>,
    pub(crate) output: Register,
    /// The constraint stands in the braces of a Prolog file, where a variable's value may be an expression.
    pub(crate) braces: bool,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) enum Task {
    Post(Formula),
    /// Opens the scope of `C => G`.
    Suppose(Formula),
    Entailed(Formula),
    /// Outputs the value of an interpreted term, or a variable that equals it.
    Value(Term),
    /// Outputs the value of an interpreted term if it is known, and else an atom.
    Known(Term),
    /// Outputs the value of the right side of `is/2`.
    Is(Expression, Dialect),
    /// One of Prolog's arithmetic comparisons.
    Test(Relation, Expression, Expression),
    /// Succeeds if the goal has a proof once constraints and arguments are ignored.
    Provable(Arc<Goal>, Setting),
}

/// A clause on the left of `=>`. Its code takes the call's arguments, and then the variables that it is closed over.
pub(crate) struct AssumedClause {
    pub(crate) predicate: PredicateId,
    pub(crate) code: Address,
    pub(crate) keys: Box<[KeySource]>,
    /// The version to use instead unless this many values at the end of the tuple are numbers: the head's arithmetic.
    pub(crate) fallback: Option<(usize, u32)>,
    pub(crate) clause: Arc<Clause>,
    pub(crate) setting: Setting,
}

/// Where the index key of an assumed clause's argument comes from.
#[derive(Clone, Copy)]
pub(crate) enum KeySource {
    Fixed(Word),
    Captured(usize),
}

impl Code {
    pub(crate) const FAIL: Address = 1;
    pub(crate) const EXHAUSTED: Address = 2;
    /// Follows a call, as every continuation does.
    pub(crate) const SUCCEED: Address = 4;
    pub(crate) const NATIVE: Address = 5;
    /// The site of the calls that the machine itself makes.
    pub(crate) const NO_SITE: u32 = 0;

    pub(crate) fn new() -> Code {
        let start = Instruction::Call(PredicateId(0), Code::NO_SITE);
        Code {
            instructions: vec![
                Instruction::Fail,
                Instruction::Fail,
                Instruction::Exhausted,
                start,
                Instruction::Succeed,
                Instruction::Native,
            ],
            entries: Vec::new(),
            rules: Vec::new(),
            sites: vec![Site { span: Span::NONE, live: Box::default(), commits: false }],
            switches: Vec::new(),
            outcomes: Vec::new(),
            stored: Vec::new(),
            wide: Vec::new(),
            jobs: Vec::new(),
            assumed: Vec::new(),
            callees: FxHashMap::default(),
            goals: FxHashMap::default(),
            closures: FxHashMap::default(),
            commits: false,
            native: Native::default(),
        }
    }

    pub(crate) fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    pub(crate) fn push(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.here() - 1
    }

    /// The site of the call that returns to `continuation`.
    pub(crate) fn site_before(&self, continuation: Address) -> &Site {
        match self.instructions[continuation as usize - 1] {
            Instruction::Call(_, site) => &self.sites[site as usize],
            _ => &self.sites[Code::NO_SITE as usize],
        }
    }

    /// Has the predicate linked again at its next call.
    pub(crate) fn unlink(&mut self, predicate: PredicateId) {
        if let Some(entry) = self.entries.get_mut(predicate.0 as usize) {
            self.native.stale |= std::mem::take(entry) != 0;
        }
    }

    pub(crate) fn unlink_entries(&mut self) {
        self.entries.clear();
        self.native.stale = true;
    }

    /// Has everything compiled again, after a name has changed its meaning.
    pub(crate) fn unlink_all(&mut self) {
        self.unlink_entries();
        self.rules.clear();
        self.callees.clear();
    }

    /// The instruction that unifies a register with a structure, or with `put` builds it there.
    pub(super) fn structure(
        &mut self,
        put: bool,
        at: Register,
        functor: Functor,
        operands: &[(Register, bool)],
    ) -> Instruction {
        match (put, operands, super::Operands::new(operands)) {
            (false, &[(first, true), (second, true)], _) => Instruction::GetPair(at, functor, first, second),
            (false, &[(first, false), (second, true)], _) => Instruction::GetPairWithFirst(at, functor, first, second),
            (false, _, Some(operands)) => Instruction::GetStructure(at, functor, operands),
            (true, _, Some(operands)) => Instruction::PutStructure(at, functor, operands),
            (false, _, None) => Instruction::GetWide(at, functor, add(&mut self.wide, operands.into())),
            (true, _, None) => Instruction::PutWide(at, functor, add(&mut self.wide, operands.into())),
        }
    }
}

/// Appends to a table, and gives the new index.
pub(super) fn add<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}
