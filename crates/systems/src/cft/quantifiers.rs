//! Eliminates existential quantifiers over feature trees.
//!
//! The primes of a conjunction go into the store. A class there that is incomplete, and that no free variable leads
//! to, is *loose*: it can be given a label or a feature that nothing else has. That choice falsifies, all at once,
//! every prime that says something new of a loose class, so it is the best one unless a disjunction has such a prime
//! among its cases; then that disjunction is split. The truth of any other prime does not depend on the choice, so it
//! can be projected by itself (Backofen, "A complete axiomatization of a theory with feature and arity constraints",
//! 1995). A conjunction takes about linear time, and each quantifier alternation may cost an exponential.

use harrop_algebra::{Budget, grow};
use rustc_hash::FxHashSet;

use super::Outcome;
use super::node::{Node, Prime, Variable};
use super::store::{Cell, Difference, Store};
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

/// Shown each case: its primes in the store, and the projection of its other parts. Says whether to stop.
type Visit<'v> = dyn FnMut(&Store, Node) -> bool + 'v;

impl<'a> Solver<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Solver { store: Store::default(), budget }
    }

    pub fn is_satisfiable(&mut self, node: &Node) -> Outcome<bool> {
        for group in connected(node.conjuncts().to_vec(), Node::variables) {
            if !self.cases(group, &[], &mut |_, _| true)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What the first satisfiable case of a formula says about its variables, apart from negations.
    pub fn first_case(&mut self, node: &Node) -> Outcome<Prime> {
        let (variables, mut prime) = (node.variables(), Prime::default());
        self.cases(vec![node.clone()], &[], &mut |store, _| {
            prime = store.restricted_to(&variables);
            true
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
            self.cases(group, &free, &mut |store, rest| {
                cases.push(Node::and([Node::prime(store.restricted_to(&free)), rest]));
                cases.last().is_some_and(Node::is_true)
            })?;
            results.push(Node::or(cases));
        }
        Ok(Node::and(results))
    }

    /// Visits the cases of a conjunction, says whether the visitor stopped, and restores the store.
    fn cases(&mut self, parts: Vec<Node>, free: &[Variable], visit: &mut Visit) -> Outcome<bool> {
        let mark = self.store.mark();
        let stopped = grow(|| self.split(parts, free, visit));
        self.store.undo(mark);
        stopped
    }

    fn split(&mut self, parts: Vec<Node>, free: &[Variable], visit: &mut Visit) -> Outcome<bool> {
        let Some(mut rest) = self.propagate(parts)? else { return Ok(false) };
        rest.sort_by_key(|part| if let Node::Or(cases) = part { cases.len() } else { usize::MAX });
        let reached: FxHashSet<Cell> = self.store.reachable(free).into_iter().collect();
        let mut projections = Vec::new();
        while let Some(part) = rest.get(projections.len()) {
            let Some(projection) = self.projected(part, free, &reached)? else { break };
            projections.push(projection);
        }
        if projections.len() == rest.len() {
            return Ok(visit(&self.store, Node::and(projections)));
        }
        let Node::Or(cases) = rest.remove(projections.len()) else { unreachable!("only a disjunction asks") };
        for case in cases.iter() {
            if self.cases(rest.iter().chain([case]).cloned().collect(), free, visit)? {
                return Ok(true);
            }
            // A search for one solution need not meet this case again.
            rest.extend(free.is_empty().then(|| case.negated()));
        }
        Ok(false)
    }

    /// Tells the primes that have to hold, and gives the negations and disjunctions that the store leaves open.
    fn propagate(&mut self, mut parts: Vec<Node>) -> Outcome<Option<Vec<Node>>> {
        loop {
            let mut rest = Vec::new();
            for part in parts.iter().flat_map(Node::conjuncts) {
                self.budget.check()?;
                match part {
                    Node::Holds(prime) if !self.store.tell(prime) => return Ok(None),
                    Node::Holds(_) => {}
                    other => rest.push(other.clone()),
                }
            }
            let rest = self.reduced(&Node::and(rest))?;
            parts = rest.conjuncts().to_vec();
            if !parts.iter().any(|part| matches!(part, Node::Holds(_))) {
                return Ok((!rest.is_false()).then_some(parts));
            }
        }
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

    /// What a formula of open primes says about the free variables, once the loose classes are made unlike all others.
    /// `None` if another choice might be better.
    fn projected(&mut self, node: &Node, free: &[Variable], reached: &FxHashSet<Cell>) -> Outcome<Option<Node>> {
        self.budget.check()?;
        Ok(match node {
            Node::Holds(prime) => self.projected_prime(prime, free, reached),
            Node::Fails(prime) => Some(self.projected_prime(prime, free, reached).map_or(Node::TRUE, |p| p.negated())),
            Node::And(parts) | Node::Or(parts) => {
                let parts = parts.iter().map(|part| self.projected(part, free, reached));
                let parts = grow(|| parts.collect::<Outcome<Vec<_>>>())?;
                match node {
                    Node::Or(_) if parts.iter().flatten().any(Node::is_true) => Some(Node::TRUE),
                    Node::Or(_) => parts.into_iter().collect::<Option<Vec<_>>>().map(Node::or),
                    _ => parts.into_iter().collect::<Option<Vec<_>>>().map(Node::and),
                }
            }
        })
    }

    /// What the store and an open prime say about the free variables, unless the prime constrains a loose class or
    /// leads to one from them.
    fn projected_prime(&mut self, prime: &Prime, free: &[Variable], reached: &FxHashSet<Cell>) -> Option<Node> {
        let mark = self.store.mark();
        self.store.tell(prime);
        let Difference { members, mut constrained, .. } = self.store.difference(mark);
        for root in self.store.reachable(free) {
            let former = members.get(&root).map_or(std::slice::from_ref(&root), Vec::as_slice);
            constrained.extend(former.iter().filter(|cell| mark.knows(**cell)));
        }
        let projection = self.store.restricted_to(free);
        self.store.undo(mark);
        let is_loose = |cell: &Cell| !reached.contains(cell) && !self.store.class(*cell).is_complete();
        (!constrained.iter().any(is_loose)).then(|| Node::prime(projection))
    }
}
