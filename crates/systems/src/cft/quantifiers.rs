//! Eliminates existential quantifiers over feature trees.
//!
//! The disjunctions are split until primes and negated primes are left. The former go into the store. A class there
//! that is incomplete, and that no free variable leads to, is *loose*: it can be given a label or a feature that
//! nothing else has. That choice falsifies, all at once, every prime that says something new of a loose class. The
//! truth of any other prime does not depend on the choice, so its negation can be projected by itself (Backofen, "A
//! complete axiomatization of a theory with feature and arity constraints", 1995). A conjunction takes about linear
//! time, and each quantifier alternation may cost an exponential.

use std::rc::Rc;

use harrop_algebra::{Budget, grow};
use rustc_hash::FxHashSet;

use super::Outcome;
use super::node::{Node, Prime, Variable};
use super::store::{Cell, Store};
use crate::groups::connected;

pub(super) struct Solver<'a> {
    pub store: Store,
    pub budget: &'a Budget,
}

/// What the store says about a prime.
enum Verdict {
    Follows,
    Clashes,
    Open,
}

/// Shown each satisfiable case, in the store and as the primes that have to fail. Says whether to stop.
type Visit<'v, 'a> = dyn FnMut(&mut Solver<'a>, &[Rc<Prime>]) -> Outcome<bool> + 'v;

impl<'a> Solver<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Solver { store: Store::default(), budget }
    }

    pub fn is_satisfiable(&mut self, node: &Node) -> Outcome<bool> {
        for group in connected(node.conjuncts().to_vec(), Node::variables) {
            if !self.cases(group, Vec::new(), &mut |_, _| Ok(true))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What the first satisfiable case of a formula says about its variables, apart from negations.
    pub fn first_case(&mut self, node: &Node) -> Outcome<Prime> {
        let (variables, mut prime) = (node.variables(), Prime::default());
        self.cases(vec![node.clone()], Vec::new(), &mut |solver, _| {
            prime = solver.store.restricted_to(&variables);
            Ok(true)
        })?;
        Ok(prime)
    }

    /// `exists variables. node` without the quantifier. The variables are sorted, and the store is empty.
    pub fn exists(&mut self, variables: &[Variable], node: &Node) -> Outcome<Node> {
        if let Node::Or(cases) = node {
            let cases = cases.iter().map(|case| grow(|| self.exists(variables, case)));
            return Ok(Node::or(cases.collect::<Outcome<Vec<_>>>()?));
        }
        let is_bound = |variable: &Variable| variables.binary_search(variable).is_ok();
        let mut results = Vec::new();
        for group in connected(node.conjuncts().to_vec(), |part| part.variables().into_iter().filter(is_bound)) {
            let (bound, free): (Vec<_>, Vec<_>) = Node::and(group.clone()).variables().into_iter().partition(is_bound);
            if bound.is_empty() {
                results.extend(group);
                continue;
            }
            let mut cases = Vec::new();
            self.cases(group, Vec::new(), &mut |solver, failing| {
                cases.push(solver.projected(&free, failing)?);
                Ok(cases.last().is_some_and(Node::is_true))
            })?;
            results.push(Node::or(cases));
        }
        Ok(Node::and(results))
    }

    /// Visits the satisfiable cases of a conjunction, says whether the visitor stopped, and restores the store.
    fn cases(&mut self, parts: Vec<Node>, failing: Vec<Rc<Prime>>, visit: &mut Visit<'_, 'a>) -> Outcome<bool> {
        let mark = self.store.mark();
        let stopped = grow(|| self.split(parts, failing, visit));
        self.store.undo(mark);
        stopped
    }

    fn split(&mut self, mut parts: Vec<Node>, mut failing: Vec<Rc<Prime>>, visit: &mut Visit<'_, 'a>) -> Outcome<bool> {
        let (mut disjunctions, mut changed) = (Vec::new(), true);
        while changed {
            while let Some(part) = parts.pop() {
                self.budget.check()?;
                match part {
                    Node::Holds(prime) if !self.store.tell(&prime) => return Ok(false),
                    Node::Holds(_) => {}
                    Node::Fails(prime) => failing.push(prime),
                    Node::And(inner) => parts.extend_from_slice(&inner),
                    Node::Or(_) => disjunctions.push(part),
                }
            }
            for disjunction in std::mem::take(&mut disjunctions) {
                match self.reduced(&disjunction)? {
                    reduced if reduced.is_false() => return Ok(false),
                    reduced @ Node::Or(_) => disjunctions.push(reduced),
                    reduced => parts.extend_from_slice(reduced.conjuncts()),
                }
            }
            changed = !parts.is_empty();
        }
        for prime in std::mem::take(&mut failing) {
            match self.verdict(&prime)? {
                Verdict::Follows => return Ok(false),
                Verdict::Clashes => {}
                Verdict::Open => failing.push(prime),
            }
        }
        let width = |index: &usize| if let Node::Or(cases) = &disjunctions[*index] { cases.len() } else { 0 };
        let Some(Node::Or(cases)) = (0..disjunctions.len()).rev().min_by_key(width).map(|i| disjunctions.remove(i))
        else {
            return visit(self, &failing);
        };
        for case in cases.iter() {
            let parts = disjunctions.iter().rev().chain([case]).cloned().collect();
            if self.cases(parts, failing.clone(), visit)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The formula without the primes that the store decides.
    fn reduced(&mut self, node: &Node) -> Outcome<Node> {
        Ok(match node {
            Node::Holds(prime) | Node::Fails(prime) => match (self.verdict(prime)?, node) {
                (Verdict::Open, _) => node.clone(),
                (Verdict::Follows, Node::Holds(_)) | (Verdict::Clashes, Node::Fails(_)) => Node::TRUE,
                _ => Node::FALSE,
            },
            Node::And(parts) | Node::Or(parts) => {
                let parts = grow(|| parts.iter().map(|part| self.reduced(part)).collect::<Outcome<Vec<_>>>())?;
                if matches!(node, Node::And(_)) { Node::and(parts) } else { Node::or(parts) }
            }
        })
    }

    fn verdict(&mut self, prime: &Prime) -> Outcome<Verdict> {
        self.budget.check()?;
        let mark = self.store.mark();
        let verdict = match self.store.tell(prime) {
            false => Verdict::Clashes,
            true if self.store.difference(mark).constrained.is_empty() => Verdict::Follows,
            true => Verdict::Open,
        };
        self.store.undo(mark);
        Ok(verdict)
    }

    /// What the store, and the failure of primes that it leaves open, say about the free variables.
    fn projected(&mut self, free: &[Variable], failing: &[Rc<Prime>]) -> Outcome<Node> {
        let mut parts = vec![Node::prime(self.store.restricted_to(free))];
        let reached: FxHashSet<Cell> = self.store.reachable(free).into_iter().collect();
        for prime in failing {
            self.budget.check()?;
            let mark = self.store.mark();
            self.store.tell(prime);
            let difference = self.store.difference(mark);
            let mut candidates = difference.constrained;
            if candidates.iter().all(|cell| reached.contains(cell)) {
                for root in self.store.reachable(free) {
                    let former = difference.members.get(&root).map_or(std::slice::from_ref(&root), Vec::as_slice);
                    candidates.extend(former.iter().filter(|cell| mark.knows(**cell)));
                }
                let projection = self.store.restricted_to(free);
                self.store.undo(mark);
                let is_loose = |cell: &Cell| !reached.contains(cell) && !self.store.class(*cell).is_complete();
                if !candidates.iter().any(is_loose) {
                    parts.push(Node::prime(projection).negated());
                }
            }
            self.store.undo(mark);
        }
        Ok(Node::and(parts))
    }
}
