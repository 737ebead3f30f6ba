//! The scopes of `forall(X, G)`, `C => G` and `not(G)`.
//!
//! A scope first takes in its antecedent, which is `C` or the sort of `X`, and then runs `G`. On leaving, what each of
//! the two added is read off the trail and the store's log as a formula over the older variables, and withdrawn. Then
//! `forall(new variables, antecedent => exists(newer variables, consequent))` is posted in their place. A `forall` under
//! which only unification happened needs none of this, as the levels have seen to it.

use harrop_logic::{Formula, Term, Var};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Machine;
use crate::compile::{Address, Instruction};
use crate::fault::{Fault, Outcome};
use crate::store::Open;
use crate::term::{Change, Reading, Word};

pub(super) struct Scope {
    kind: ScopeKind,
    parent: u32,
    /// The state before the antecedent, and after it.
    pub(super) marks: [Mark; 2],
    level: u32,
    flexible: u32,
    guarded: bool,
    /// While the store's log has this length, only unification has happened under the open `forall`s.
    plain_log: Option<u32>,
    /// The branch was found satisfiable as it stood when this scope opened.
    opened_satisfiable: bool,
    pub(super) universals: SmallVec<[Word; 1]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    Forall,
    /// `C => G`.
    Suppose,
    /// `C => G` where the store entails `C`, which is just `G`.
    Entailed,
    Negation,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub(super) heap: u32,
    pub(super) trail: u32,
    log: u32,
}

/// When the branch is next checked under its quantifiers. The interval doubles, so the checks cost a constant share.
#[derive(Default)]
pub(super) struct PrefixChecks {
    due: u64,
    interval: u64,
}

const FIRST_INTERVAL: u64 = 24;

impl Scope {
    pub(super) fn root() -> Scope {
        Scope {
            kind: ScopeKind::Entailed,
            parent: 0,
            marks: Default::default(),
            level: 0,
            flexible: 0,
            guarded: false,
            plain_log: None,
            opened_satisfiable: true,
            universals: SmallVec::new(),
        }
    }
}

impl Machine {
    fn scope(&self) -> &Scope {
        &self.scopes[self.context.scope as usize]
    }

    fn mark(&self) -> Mark {
        Mark { heap: self.heap.top(), trail: self.heap.trail.len() as u32, log: self.context.store }
    }

    pub(super) fn enter_scope(&mut self, number: u32) {
        self.context.scope = number;
        let scope = self.scope();
        (self.heap.level, self.flexible, self.guarded, self.scope_boundary) =
            (scope.level, scope.flexible, scope.guarded, scope.marks[1].heap);
        self.heap.boundary = self.top_choice().heap.max(self.scope_boundary);
    }

    pub(crate) fn open_scope(&mut self, kind: ScopeKind) {
        let (mark, parent) = (self.mark(), self.scope());
        let mut scope = Scope {
            kind,
            parent: self.context.scope,
            opened_satisfiable: false,
            universals: SmallVec::new(),
            ..*parent
        };
        match kind {
            ScopeKind::Entailed => {}
            ScopeKind::Forall => {
                let plain = !parent.guarded || parent.plain_log == Some(mark.log);
                (scope.marks, scope.guarded, scope.plain_log) = ([mark; 2], true, plain.then_some(mark.log));
            }
            ScopeKind::Suppose | ScopeKind::Negation => {
                (scope.marks, scope.flexible, scope.plain_log) = ([mark; 2], scope.level, None);
                scope.guarded &= kind != ScopeKind::Negation;
            }
        }
        if scope.guarded && !self.guarded {
            self.schedule_prefix_check(FIRST_INTERVAL);
        }
        self.context.last_scope = self.scopes.len() as u32;
        self.scopes.push(scope);
        self.enter_scope(self.context.last_scope);
    }

    /// What has been added so far is the antecedent.
    pub(crate) fn end_antecedent(&mut self) {
        let mark = self.mark();
        let scope = &mut self.scopes[self.context.scope as usize];
        scope.marks[1] = mark;
        scope.plain_log = scope.plain_log.map(|_| mark.log);
        self.enter_scope(self.context.scope);
    }

    /// A new variable of the `forall` that has just been opened.
    pub(super) fn universal(&mut self, real: bool) -> Outcome<Word> {
        let scope = &mut self.scopes[self.context.scope as usize];
        if scope.level == Word::MAX_PAYLOAD {
            return Err(Fault::beyond_limit("max_level", "more than 33 million forall variables are open at once"));
        }
        scope.level += 1;
        let variable = Word::variable(self.heap.top(), scope.level).universal();
        scope.universals.push(variable);
        self.heap.cells.push(variable);
        if real {
            self.numeric_variable(variable)?;
        }
        self.end_antecedent();
        Ok(variable)
    }

    /// The open `forall` variable of this level.
    pub(crate) fn universal_at(&self, level: u32) -> Option<Word> {
        let mut chain = std::iter::successors(Some(self.scope()), |scope| {
            (scope.level > 0).then(|| &self.scopes[scope.parent as usize])
        });
        chain.find_map(|scope| scope.universals.iter().rev().nth(scope.level.checked_sub(level)? as usize).copied())
    }

    /// Has every variable count as an ordinary one until the scope is next entered, as a test of entailment needs.
    pub(crate) fn relax_universals(&mut self) {
        self.flexible = self.heap.level;
    }

    /// Leaves the current scope. `None` if its answer is unsatisfiable, and else whether that adds anything to the trail or the store.
    /// The code goes on at `next`; with none, the scopes around are left too.
    #[inline(never)]
    pub(super) fn close_scope(&mut self, next: Option<Address>) -> Outcome<Option<bool>> {
        let (kind, [outer, inner]) = (self.scope().kind, self.scope().marks);
        let revisitable = self.top_choice().context.last_scope >= self.context.scope;
        if kind == ScopeKind::Entailed || kind == ScopeKind::Forall && self.context.store == inner.log {
            if kind == ScopeKind::Forall && !revisitable && outer.log < inner.log {
                self.truncate_store(outer.log);
            }
            self.pop_scope();
            return Ok(Some(kind == ScopeKind::Entailed || self.heap.trail.len() > outer.trail as usize));
        }
        let mut reading = Reading::default();
        let consequent = self.added_since(inner, &mut reading)?;
        let consequent = Formula::exists(between(&reading, inner.heap, u32::MAX), consequent);
        self.withdraw(inner, revisitable);
        let antecedent =
            if consequent == Formula::True { Formula::True } else { self.added_since(outer, &mut reading)? };
        let formula = Formula::forall(between(&reading, outer.heap, inner.heap), antecedent.implies(consequent));
        self.withdraw(outer, revisitable);
        self.pop_scope();
        let before = (self.heap.trail.len(), self.context.store);
        let (adds, answer) = (formula != Formula::True, Open::older_than(outer.heap, formula, reading));
        if adds && kind == ScopeKind::Suppose && self.forall_closes_next(next) {
            self.defer(answer);
        } else if adds && !self.post_open(answer, kind == ScopeKind::Suppose)? {
            return Ok(None);
        }
        Ok(Some(before != (self.heap.trail.len(), self.context.store)))
    }

    /// Whether nothing happens from `next` on but that a few scopes close, the last of them a `forall`. One elimination
    /// can then do for them all, which is much cheaper than one for each.
    fn forall_closes_next(&self, next: Option<Address>) -> bool {
        let scopes = std::iter::successors(Some(self.scope()), |scope| Some(&self.scopes[scope.parent as usize]));
        let between =
            scopes.take(8).take_while(|scope| scope.guarded).position(|scope| scope.kind == ScopeKind::Forall);
        let (Some(mut between), Some(mut at)) = (between, next) else { return between.is_some() };
        let (mut frame, mut continuation) = (self.frame, self.continuation);
        for _ in 0..128 {
            match self.code.instructions[at as usize] {
                Instruction::CloseScope if between == 0 => return true,
                Instruction::CloseScope => (between, at) = (between - 1, at + 1),
                Instruction::Load(..) | Instruction::Discharge(_) => at += 1,
                Instruction::Builtin(number, ..) if self.builtins.get(number).name == "$ordinary" => at += 1,
                Instruction::Proceed => at = continuation,
                Instruction::Return => {
                    (frame, continuation) = self.frames[frame as usize - 1].unpair();
                    at = continuation;
                }
                _ => break,
            }
        }
        false
    }

    fn pop_scope(&mut self) {
        let parent = self.scope().parent;
        self.context.last_scope = parent.max(self.top_choice().context.last_scope);
        self.scopes.truncate(self.context.last_scope as usize + 1);
        self.enter_scope(parent);
    }

    /// The answer of the goal that has run since the current scope opened, over the variables older than the scope.
    pub(crate) fn scope_answer(&mut self) -> Outcome<Open> {
        let (mark, mut reading) = (self.scope().marks[1], Reading::default());
        let added = self.added_since(mark, &mut reading)?;
        Ok(Open::older_than(mark.heap, Formula::exists(between(&reading, mark.heap, u32::MAX), added), reading))
    }

    /// The changes to older cells since the mark, newest first, without those that inner scopes have withdrawn.
    fn changes_since(&self, mark: Mark) -> Vec<Change> {
        let (mut changes, mut end) = (Vec::new(), self.heap.trail.len());
        for withdrawn in self.store.withdrawn_trail(mark.log).into_iter().chain(std::iter::once(mark.trail..mark.trail))
        {
            changes.extend(
                self.heap.trail[withdrawn.end as usize..end].iter().rev().filter(|change| change.address < mark.heap),
            );
            end = withdrawn.start as usize;
        }
        changes
    }

    fn added_since(&self, mark: Mark, reading: &mut Reading) -> Outcome<Formula> {
        let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
        for change in self.changes_since(mark).into_iter().rev().filter(|change| change.was_unbound()) {
            let value = self.heap.deref(change.old);
            if (!value.is_variable() || value.address() != change.address) && seen.insert(change.address) {
                let variable = Term::Var(reading.variable(change.old));
                parts.push(Formula::Equal(variable, reading.term(&self.heap, value, &self.budget)?));
            }
        }
        for entry in self.store.standing_since(mark.log).into_iter().rev() {
            parts.push(self.read_entry(entry, reading)?);
        }
        Ok(Formula::and(parts))
    }

    /// Takes back what was added since the mark. If backtracking may return there, that is itself undoable.
    fn withdraw(&mut self, mark: Mark, revisitable: bool) {
        if revisitable {
            self.changes_since(mark).into_iter().for_each(|change| self.heap.set(change.address, change.old));
            self.context.store = self.store.withdraw(mark.log, mark.trail..self.heap.trail.len() as u32);
        } else {
            self.heap.undo(mark.trail);
            self.truncate_store(mark.log);
        }
    }

    fn truncate_store(&mut self, length: u32) {
        self.store.truncate(length);
        self.context.store = length;
    }

    fn is_plain(&self) -> bool {
        !self.guarded || self.scope().plain_log == Some(self.context.store)
    }

    /// Whether the branch is satisfiable under its prefix: whether the open scopes could all be left now.
    #[inline(never)]
    pub(crate) fn check_prefix(&mut self) -> Outcome {
        if self.is_plain() {
            return Ok(true);
        }
        let satisfiable = self.tentatively(|machine| {
            while !machine.is_plain() {
                let settled = machine.scope().opened_satisfiable;
                match machine.close_scope(None)? {
                    None => return Ok(false),
                    Some(false) if settled => break,
                    Some(_) => {}
                }
            }
            Ok(true)
        })?;
        let mut number = self.context.scope as usize;
        while satisfiable && self.scopes[number].guarded && !self.scopes[number].opened_satisfiable {
            self.scopes[number].opened_satisfiable = true;
            number = self.scopes[number].parent as usize;
        }
        Ok(satisfiable)
    }

    pub(super) fn check_prefix_if_due(&mut self) -> Outcome {
        if self.is_plain() {
            if self.guarded {
                self.schedule_prefix_check((2 * self.prefix_checks.interval).clamp(FIRST_INTERVAL, 8 * FIRST_INTERVAL));
            }
            return Ok(true);
        }
        if self.heap.calls() < self.prefix_checks.due {
            self.poll_within(self.prefix_checks.due - self.heap.calls());
            return Ok(true);
        }
        let satisfiable = self.check_prefix()?;
        // The next alternative is likely to be unsatisfiable for the same reason.
        self.schedule_prefix_check(if satisfiable { (2 * self.prefix_checks.interval).max(1) } else { 0 });
        Ok(satisfiable)
    }

    fn schedule_prefix_check(&mut self, interval: u64) {
        self.prefix_checks = PrefixChecks { due: self.heap.calls() + interval, interval };
        self.poll_within(interval);
    }

    fn poll_within(&mut self, calls: u64) {
        self.heap.count_down_from(self.heap.countdown.min(calls.try_into().unwrap_or(i32::MAX)));
    }
}

/// The variables of a reading whose cells lie in this part of the heap.
fn between(reading: &Reading, from: u32, to: u32) -> Vec<Var> {
    let slots = (0..).map(Var).zip(&reading.slots);
    slots.filter(|(_, slot)| **slot != Word::NONE && (from..to).contains(&slot.address())).map(|(var, _)| var).collect()
}
