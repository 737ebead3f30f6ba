//! Unification under a mixed prefix, with the occurs check.
//!
//! A variable's level is the number of `forall` variables that it may depend on. One walk over the term that it is bound
//! to checks for the variable itself and for later `forall` variables, lowers the levels of the others, and remembers
//! which subterms are ground so that no later walk enters them. There is no walk for a term known to be ground, nor for a
//! variable that no term holds.

use rustc_hash::FxHashSet;

use super::Machine;
use crate::fault::Outcome;
use crate::term::Word;

/// The compounds that a recursive walk may enter before it gives way to the one with its own stack.
const QUICK_WALK: u32 = 128;

/// A compound that the walk is inside.
pub(super) struct Visit {
    /// The cell that points to it, or 0.
    cell: u32,
    term: Word,
    next: u32,
    end: u32,
    ground: bool,
}

#[derive(PartialEq)]
pub(crate) enum Check {
    Passed,
    Occurs,
    /// The term holds a `forall` variable that is out of the variable's scope.
    Escapes,
}

impl Machine {
    /// Unifies two terms, and has the store draw the consequences.
    #[inline(always)]
    pub(crate) fn unify(&mut self, left: Word, right: Word) -> Outcome {
        let (left, right) = (self.heap.deref(left), self.heap.deref(right));
        if left == right {
            return Ok(true);
        }
        let (variable, other) = if left.is_variable() { (left, right) } else { (right, left) };
        if variable.is_variable() {
            if other.is_ground() && variable.is_plain() || other.is_compound() && self.is_unheld_here(variable) {
                self.heap.set(variable.address(), other);
                return Ok(true);
            }
        } else if !variable.is_pointer() {
            return Ok(false);
        }
        self.unify_slowly(left, right)
    }

    /// Unifies a term with an atom or a small integer.
    #[inline(always)]
    pub(super) fn unify_constant(&mut self, term: Word, constant: Word) -> Outcome {
        let term = self.heap.deref(term);
        if !term.is_variable() {
            return Ok(term == constant);
        }
        if term.is_plain() {
            self.heap.set(term.address(), constant);
            return Ok(true);
        }
        self.unify_slowly(term, constant)
    }

    /// Whether a variable is plain, held by no term and of the current level, so that it can be bound to anything.
    #[inline(always)]
    pub(super) fn is_unheld_here(&self, variable: Word) -> bool {
        variable.same_but_address(Word::variable(0, self.heap.level).loose())
    }

    /// `unify` without its quickest cases.
    #[inline(never)]
    pub(super) fn unify_slowly(&mut self, left: Word, right: Word) -> Outcome {
        if let Some(unified) = self.quick_unify(self.heap.deref(left), self.heap.deref(right), &mut { QUICK_WALK }) {
            return Ok(unified);
        }
        let unified = self.unify_terms(left, right)?;
        if self.store.has_pending() { self.conclude(unified) } else { Ok(unified) }
    }

    /// Unifies dereferenced terms by plain recursion, as far as they are small and their variables are plain and of the
    /// current level. `None` if they are not; what has been bound by then is right all the same.
    #[inline(always)]
    fn quick_unify(&mut self, left: Word, right: Word, allowance: &mut u32) -> Option<bool> {
        let ordinary = Word::variable(0, self.heap.level);
        let (variable, value) = match (left.is_variable(), right.is_variable()) {
            _ if left == right => return Some(true),
            (false, false) if left.is_compound() && right.has_functor(left.functor()) => {
                return self.quick_unify_arguments(left, right, allowance);
            }
            (false, false) => return Some(left.is_blob() && self.heap.same_blob(left, right)),
            (true, true) if left.address() > right.address() => (left, right),
            (true, false) => (left, right),
            (_, true) => (right, left),
        };
        let value = if value.is_ground() {
            variable.is_plain().then_some(value)?
        } else if !variable.held().same_but_address(ordinary) {
            return None;
        } else if value.is_variable() {
            value
                .held()
                .same_but_address(ordinary)
                .then(|| if variable.is_loose() { value } else { self.heap.hold(value) })?
        } else if variable.is_loose() {
            value
        } else {
            self.quick_check(variable.address(), value, allowance)?
        };
        self.heap.set(variable.address(), value);
        Some(true)
    }

    fn quick_unify_arguments(&mut self, left: Word, right: Word, allowance: &mut u32) -> Option<bool> {
        *allowance = allowance.checked_sub(1)?;
        for at in 0..self.heap.symbols.arity(left.functor()) {
            if !self.quick_unify(self.heap.argument(left, at), self.heap.argument(right, at), allowance)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Unifies two terms. The constrained variables that it binds are only noted in the store.
    pub(crate) fn unify_terms(&mut self, left: Word, right: Word) -> Outcome {
        self.each_difference(left, right, |machine, variable, other| {
            if other.is_variable() {
                Ok(machine.bind_variables(variable, other))
            } else {
                machine.bind(variable, other)
            }
        })
    }

    /// Walks two terms side by side, and calls `bind` wherever one has a variable and the other something else.
    #[inline(always)]
    pub(crate) fn each_difference(
        &mut self,
        mut left: Word,
        mut right: Word,
        mut bind: impl FnMut(&mut Machine, Word, Word) -> Outcome,
    ) -> Outcome {
        let (floor, mut steps, mut seen) = (self.pending.len(), 0, FxHashSet::default());
        let result = loop {
            (left, right) = (self.heap.deref(left), self.heap.deref(right));
            let agree = if left == right {
                Ok(true)
            } else if left.is_variable() {
                bind(self, left, right)
            } else if right.is_variable() {
                bind(self, right, left)
            } else if left.is_compound() && right.has_functor(left.functor()) {
                steps += 1;
                // More steps than there are cells means shared subterms, which could take exponential time.
                if left.address() != right.address() && (steps <= self.heap.cells.len() || seen.insert((left, right))) {
                    let (lefts, rights) = (self.heap.arguments(left), self.heap.arguments(right));
                    for at in (1..lefts.len()).rev().filter(|at| lefts[*at] != rights[*at]) {
                        self.pending.push((lefts[at], rights[at]));
                    }
                    (left, right) = (lefts[0], rights[0]);
                    continue;
                }
                Ok(true)
            } else {
                Ok(self.heap.same_blob(left, right))
            };
            match agree {
                Ok(true) if self.pending.len() > floor => (left, right) = self.pending.pop().unwrap_or((left, left)),
                _ => break agree,
            }
        };
        self.pending.truncate(floor);
        result
    }

    pub(crate) fn level_of(&self, variable: Word) -> u32 {
        if variable.is_constrained() { self.store.level(variable.payload()) } else { variable.payload() }
    }

    /// Whether a variable acts as a constant: it is a `forall`'s, and no constraint is assumed in its scope.
    #[inline(always)]
    pub(crate) fn is_rigid(&self, variable: Word) -> bool {
        variable.is_universal() && self.level_of(variable) > self.flexible
    }

    #[inline(always)]
    fn bind(&mut self, variable: Word, term: Word) -> Outcome {
        if self.is_rigid(variable) {
            return Ok(false);
        }
        if !term.is_ground() && !self.is_unheld_here(variable) {
            match self.check(variable, term, self.level_of(variable).max(self.flexible)) {
                Check::Passed => {}
                Check::Occurs if self.signature.cyclic_trees => return self.post_cycle(variable, term),
                Check::Occurs | Check::Escapes => return Ok(false),
            }
        }
        self.assign(variable, term);
        Ok(true)
    }

    fn bind_variables(&mut self, one: Word, other: Word) -> bool {
        // The variable that stays is the rigid one, else the one that the store knows, else the outer and older one.
        let rank = |word: Word| (!self.is_rigid(word), !word.is_constrained(), self.level_of(word), word.address());
        let (kept, bound) = if rank(one) < rank(other) { (one, other) } else { (other, one) };
        if self.is_rigid(kept) && (self.is_rigid(bound) || self.level_of(bound) < self.level_of(kept)) {
            return false;
        }
        let kept = if bound.is_loose() { kept } else { self.heap.hold(kept) };
        self.assign(bound, kept);
        true
    }

    #[inline(always)]
    fn assign(&mut self, variable: Word, value: Word) {
        self.heap.set(variable.address(), value);
        if variable.is_constrained() {
            self.store.note_bound(variable.payload());
        }
    }

    /// The compound, marked if it is ground, where a short recursive walk shows that it does not hold the variable.
    fn quick_check(&mut self, variable: u32, term: Word, allowance: &mut u32) -> Option<Word> {
        *allowance = allowance.checked_sub(1)?;
        let mut ground = true;
        for cell in term.address()..term.address() + self.heap.symbols.arity(term.functor()) as u32 {
            let argument = self.heap.deref(self.heap.cell(cell));
            if argument.is_variable() {
                ground = false;
                (argument.address() != variable).then_some(())?;
            } else if !argument.is_ground() {
                let checked = self.quick_check(variable, argument, allowance)?;
                ground &= checked.is_ground();
                if checked.is_ground() {
                    self.heap.set(cell, checked);
                }
            }
        }
        Some(if ground { term.known_ground() } else { term })
    }

    /// Walks the compound that a variable of this level is to be bound to.
    #[inline(never)]
    pub(crate) fn check(&mut self, variable: Word, term: Word, level: u32) -> Check {
        let (scoped, mut steps, mut seen) = (level < self.heap.level, 0, FxHashSet::default());
        let visit = |machine: &Machine, cell, term: Word| {
            let end = term.address() + machine.heap.symbols.arity(term.functor()) as u32;
            Visit { cell, term, next: term.address(), end, ground: true }
        };
        self.walk.clear();
        let mut current = visit(self, 0, term);
        loop {
            while current.next < current.end {
                let (cell, word) = (current.next, self.heap.cell(current.next));
                current.next += 1;
                let argument = if word.is_ground() { continue } else { self.heap.deref(word) };
                if argument.is_variable() {
                    current.ground = false;
                    if argument.address() == variable.address() {
                        return Check::Occurs;
                    }
                    if scoped && !self.lower_level(argument, level) {
                        return Check::Escapes;
                    }
                } else if !argument.is_ground() {
                    steps += 1;
                    if steps <= self.heap.cells.len() || seen.insert(argument) {
                        let inner = visit(self, cell, argument);
                        self.walk.push(std::mem::replace(&mut current, inner));
                    } else {
                        current.ground = false;
                    }
                }
            }
            let Some(parent) = self.walk.pop() else { return Check::Passed };
            if current.ground {
                self.heap.set(current.cell, current.term.known_ground());
            }
            current = Visit { ground: parent.ground && current.ground, ..parent };
        }
    }

    /// Keeps a variable from depending on the `forall` variables above `level`. Fails if it is one of them.
    fn lower_level(&mut self, variable: Word, level: u32) -> bool {
        if self.level_of(variable) > level {
            if variable.is_universal() {
                return false;
            }
            // A constrained one keeps its level: its `forall` is left by elimination, which needs no levels.
            if !variable.is_constrained() {
                self.heap.set(variable.address(), variable.with_payload(level));
            }
        }
        true
    }
}
