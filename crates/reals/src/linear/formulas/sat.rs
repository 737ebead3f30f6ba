//! Conflict-driven clause learning over linear arithmetic, under assumptions.
//!
//! Two watched literals, first-UIP learning and assumptions are as in Eén and Sörensson, "An extensible SAT-solver"
//! (2003). Variables are decided in move-to-front order (Biere and Fröhlich, 2015), an atom the way that the simplex
//! assignment already has it. The arithmetic is checked whenever propagation rests.

use super::theory::{Meaning, Theory};
use crate::linear::NONE;
use harrop_algebra::{Budget, Stop};

/// Twice a variable, plus one if negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(pub u32);

#[derive(Default)]
pub(super) struct Sat {
    pub theory: Theory,
    /// After a failure, the assumptions that caused it.
    pub core: Vec<Literal>,
    variables: Vec<Variable>,
    /// By literal.
    values: Vec<Option<bool>>,
    /// By literal: the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(u32, Literal)>>,
    clauses: Vec<Clause>,
    trail: Vec<Literal>,
    /// Where each decision stands in the trail.
    levels: Vec<usize>,
    propagated: usize,
    /// Those of the last call, which make the first levels.
    assumptions: Vec<Literal>,
    is_unsatisfiable: bool,
    order: Order,
    learnt: usize,
    restarts: usize,
}

struct Variable {
    level: u32,
    reason: u32,
    phase: bool,
    seen: bool,
}

struct Clause {
    literals: Vec<Literal>,
    /// For a learnt clause, the number of levels that it spanned.
    glue: u32,
}

impl Literal {
    pub fn variable(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn signed(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Sat {
    pub fn add_variable(&mut self, meaning: Meaning) -> Literal {
        self.variables.push(Variable { level: 0, reason: NONE, phase: false, seen: false });
        self.values.extend([None, None]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.theory.meanings.push(meaning);
        self.order.push_back();
        Literal(self.values.len() as u32 - 2)
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.0 as usize]
    }

    pub fn add_clause(&mut self, literals: Vec<Literal>) {
        self.backtrack(0);
        self.add_at_root(Clause { literals, glue: 0 });
    }

    fn add_at_root(&mut self, mut clause: Clause) {
        if clause.literals.iter().any(|literal| self.value(*literal) == Some(true)) {
            return;
        }
        clause.literals.retain(|literal| self.value(*literal).is_none());
        clause.literals.sort_unstable();
        clause.literals.dedup();
        match clause.literals[..] {
            [] => self.is_unsatisfiable = true,
            [only] => self.assign(only, NONE),
            _ => _ = self.attach(clause),
        }
    }

    fn attach(&mut self, clause: Clause) -> u32 {
        let (number, first, second) = (self.clauses.len() as u32, clause.literals[0], clause.literals[1]);
        self.watches[first.0 as usize].push((number, second));
        self.watches[second.0 as usize].push((number, first));
        self.learnt += usize::from(clause.glue > 0);
        self.clauses.push(clause);
        number
    }

    /// Whether the clauses and the assumptions can hold. If so, the assignment stays until the next change.
    pub fn solve(&mut self, assumptions: Vec<Literal>, budget: &Budget) -> Result<bool, Stop> {
        self.backtrack(self.assumptions.iter().zip(&assumptions).take_while(|(old, new)| old == new).count());
        self.assumptions = assumptions;
        self.core.clear();
        let (mut conflicts, mut patience) = (0, 100);
        while !self.is_unsatisfiable {
            budget.check()?;
            if let Some(conflict) = self.propagate().map_or_else(|| self.theory.check(budget), |c| Ok(Some(c)))? {
                self.learn(conflict);
                conflicts += 1;
            } else if conflicts > patience || self.learnt > 2000 + 50 * self.restarts {
                (conflicts, patience) = (0, patience + patience / 8);
                self.restart();
            } else if let Some(&assumption) = self.assumptions.get(self.levels.len()) {
                if self.value(assumption) == Some(false) {
                    self.explain(assumption);
                    return Ok(false);
                }
                self.decide(assumption);
            } else if let Some(variable) = self.order.first(|variable| self.values[2 * variable].is_none()) {
                let phase = self.theory.phase(variable).unwrap_or(self.variables[variable].phase);
                self.decide(Literal(2 * variable as u32).signed(phase));
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn decide(&mut self, literal: Literal) {
        self.levels.push(self.trail.len());
        if self.value(literal).is_none() {
            self.assign(literal, NONE);
        }
    }

    fn assign(&mut self, literal: Literal, reason: u32) {
        self.values[literal.0 as usize] = Some(true);
        self.values[(!literal).0 as usize] = Some(false);
        let variable = &mut self.variables[literal.variable()];
        (variable.level, variable.reason, variable.phase) = (self.levels.len() as u32, reason, !literal.is_negated());
        self.trail.push(literal);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&place) = self.levels.get(level) else { return };
        for literal in self.trail.drain(place..) {
            self.values[literal.0 as usize] = None;
            self.values[(!literal).0 as usize] = None;
            self.order.release(literal.variable());
        }
        self.levels.truncate(level);
        self.propagated = self.propagated.min(place);
        self.theory.backtrack(place);
    }

    /// Returns a clause that is false, if one turns up.
    fn propagate(&mut self) -> Option<Vec<Literal>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!literal).0 as usize]);
            let mut conflict = None;
            watches.retain_mut(|(number, other)| {
                if conflict.is_some() || self.value(*other) == Some(true) {
                    return true;
                }
                let (values, clause) = (&self.values, &mut self.clauses[*number as usize].literals);
                if clause[0] == !literal {
                    clause.swap(0, 1);
                }
                *other = clause[0];
                if values[other.0 as usize] == Some(true) {
                    return true;
                }
                if let Some(at) = (2..clause.len()).find(|at| values[clause[*at].0 as usize] != Some(false)) {
                    clause.swap(1, at);
                    self.watches[clause[1].0 as usize].push((*number, *other));
                    return false;
                }
                match values[other.0 as usize] {
                    None => self.assign(*other, *number),
                    _ => conflict = Some(clause.clone()),
                }
                true
            });
            self.watches[(!literal).0 as usize] = watches;
            if let Some(conflict) = conflict.or_else(|| self.theory.assert(literal, self.propagated - 1)) {
                return Some(conflict);
            }
        }
        None
    }

    fn level(&self, literal: Literal) -> u32 {
        self.variables[literal.variable()].level
    }

    /// The other literals of the clause that forced a literal, if one did.
    fn reason(&self, literal: Literal) -> Option<&[Literal]> {
        self.clauses.get(self.variables[literal.variable()].reason as usize).map(|clause| &clause.literals[1..])
    }

    fn learn(&mut self, mut pending: Vec<Literal>) {
        let top = pending.iter().map(|literal| self.level(*literal)).max().unwrap_or(0);
        if top == 0 {
            self.is_unsatisfiable = true;
            return;
        }
        self.backtrack(top as usize);
        let (mut clause, mut seen, mut open, mut place) = (Vec::new(), Vec::new(), 0, self.trail.len());
        let asserting = loop {
            for literal in pending.drain(..) {
                let variable = &mut self.variables[literal.variable()];
                if variable.level > 0 && !std::mem::replace(&mut variable.seen, true) {
                    seen.push(literal.variable());
                    if variable.level == top { open += 1 } else { clause.push(literal) }
                }
            }
            place = (self.trail[..place].iter().rposition(|literal| self.variables[literal.variable()].seen))
                .expect("a conflict rests on its level");
            open -= 1;
            if open == 0 {
                break !self.trail[place];
            }
            pending.extend(self.reason(self.trail[place]).into_iter().flatten());
        };
        let is_covered = |literal: &Literal| self.variables[literal.variable()].seen || self.level(*literal) == 0;
        clause.retain(|literal| !self.reason(*literal).is_some_and(|reason| reason.iter().all(is_covered)));
        seen.iter().for_each(|variable| self.variables[*variable].seen = false);
        self.order.move_to_front(seen);
        clause.push(asserting);
        clause.sort_unstable_by_key(|literal| std::cmp::Reverse(self.level(*literal)));
        let glue = clause.chunk_by(|a, b| self.level(*a) == self.level(*b)).count() as u32;
        self.backtrack(clause.get(1).map_or(0, |literal| self.level(*literal) as usize));
        let reason = if clause.len() > 1 { self.attach(Clause { literals: clause, glue }) } else { NONE };
        self.assign(asserting, reason);
    }

    /// Finds the assumptions that make one of them false.
    fn explain(&mut self, failed: Literal) {
        self.core.push(failed);
        self.variables[failed.variable()].seen = self.level(failed) > 0;
        for place in (self.levels.first().copied().unwrap_or(self.trail.len())..self.trail.len()).rev() {
            let literal = self.trail[place];
            if !std::mem::take(&mut self.variables[literal.variable()].seen) {
                continue;
            }
            let Some(reason) = self.clauses.get(self.variables[literal.variable()].reason as usize) else {
                self.core.push(literal);
                continue;
            };
            for cause in &reason.literals[1..] {
                let variable = &mut self.variables[cause.variable()];
                variable.seen = variable.level > 0;
            }
        }
    }

    /// Starts the search again, and forgets the worse half of the learnt clauses if they are many.
    fn restart(&mut self) {
        self.backtrack(0);
        self.restarts += 1;
        if self.learnt < 2000 + 40 * self.restarts {
            return;
        }
        let mut clauses = std::mem::take(&mut self.clauses);
        clauses.sort_by_key(|clause| (clause.glue, clause.literals.len()));
        clauses.truncate(clauses.len() - std::mem::take(&mut self.learnt) / 2);
        self.watches.iter_mut().for_each(Vec::clear);
        self.variables.iter_mut().for_each(|variable| variable.reason = NONE);
        clauses.into_iter().for_each(|clause| self.add_at_root(clause));
    }
}

/// The variables in a doubly linked list, those of the latest conflict first.
#[derive(Default)]
struct Order {
    links: Vec<Link>,
    front: usize,
    back: usize,
    /// Every variable before this one has a value.
    cursor: usize,
}

#[derive(Clone, Copy)]
struct Link {
    before: usize,
    after: usize,
    /// Grows towards the front.
    rank: i64,
}

impl Order {
    fn push_back(&mut self) {
        let rank = self.links.get(self.back).map_or(0, |link| link.rank - 1);
        let new = self.links.len();
        self.links.push(Link { before: self.back, after: new, rank });
        self.links[self.back].after = new;
        self.back = new;
    }

    fn first(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        self.links.first()?;
        while !is_open(self.cursor) {
            if self.cursor == self.back {
                return None;
            }
            self.cursor = self.links[self.cursor].after;
        }
        Some(self.cursor)
    }

    fn release(&mut self, variable: usize) {
        if self.links[variable].rank > self.links[self.cursor].rank {
            self.cursor = variable;
        }
    }

    fn move_to_front(&mut self, mut variables: Vec<usize>) {
        variables.sort_unstable_by_key(|variable| self.links[*variable].rank);
        for variable in variables {
            let Link { before, after, .. } = self.links[variable];
            if variable == self.front {
                continue;
            }
            self.links[before].after = after;
            if variable == self.back {
                self.back = before
            } else {
                self.links[after].before = before
            }
            self.links[variable] = Link { before: variable, after: self.front, rank: self.links[self.front].rank + 1 };
            self.links[self.front].before = variable;
            self.front = variable;
        }
        self.cursor = self.front;
    }
}
