//! A conjunction indexed by its quantified variables, which offers the one that is cheapest to eliminate next.
//!
//! Taking the lightest variable first is the minimum-degree rule of sparse elimination: a chain of n constraints
//! goes in O(n log n), in whatever order it is written.

use super::graph::{Graph, Lit};
use harrop_algebra::Relation;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Default)]
pub(super) struct Buckets {
    present: FxHashSet<Lit>,
    /// The equation or the bounds of each form.
    by_form: FxHashMap<u32, SmallVec<[Lit; 2]>>,
    buckets: FxHashMap<u32, Bucket>,
    queue: BinaryHeap<Reverse<(Cost, u32)>>,
    changed: Vec<u32>,
    pub is_false: bool,
}

/// The conjuncts that mention one variable, of which some may have gone, and counts of those that have not.
#[derive(Default)]
struct Bucket {
    parts: SmallVec<[Lit; 4]>,
    equations: isize,
    lower: isize,
    upper: isize,
    disequations: isize,
    compound: isize,
    weight: isize,
    changed: bool,
}

/// How a variable can be eliminated, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cost {
    /// By an equation.
    Substitute { weight: isize },
    /// By pairing its bounds, which adds this many conjuncts.
    Combine { growth: isize, weight: isize },
    /// It occurs in a disjunction or under a quantifier.
    Split { weight: isize },
}

impl Bucket {
    fn cost(&self) -> Option<Cost> {
        let Self { lower, upper, weight, .. } = *self;
        match self {
            Self { weight: 0, .. } => None,
            Self { equations: 1.., .. } => Some(Cost::Substitute { weight }),
            Self { compound: 1.., .. } => Some(Cost::Split { weight }),
            _ => Some(Cost::Combine { growth: lower * upper - lower - upper, weight }),
        }
    }
}

impl Buckets {
    pub fn new(variables: &[u32]) -> Self {
        Self { buckets: variables.iter().map(|variable| (*variable, Bucket::default())).collect(), ..Self::default() }
    }

    pub fn is_bound(&self, variable: u32) -> bool {
        self.buckets.contains_key(&variable)
    }

    pub fn add(&mut self, graph: &mut Graph, lit: Lit) {
        match graph.atom(lit) {
            Some(atom) if atom.relation != Relation::Ne => {
                let rivals = self.by_form.entry(atom.form).or_default();
                rivals.retain(|rival| self.present.contains(rival));
                if rivals.is_empty() {
                    rivals.push(lit);
                    return self.insert(graph, lit);
                }
                let mut merged: Vec<_> = rivals.iter().copied().chain([lit]).collect();
                if !graph.merge_atoms(&mut merged) {
                    self.is_false = true;
                    return;
                }
                for old in std::mem::replace(rivals, SmallVec::from_slice(&merged)) {
                    if !merged.contains(&old) {
                        self.remove(graph, old);
                    }
                }
                merged.into_iter().for_each(|part| self.insert(graph, part));
            }
            None if lit == Lit::FALSE => self.is_false = true,
            None if graph.conjuncts(lit) != [lit] => graph.conjuncts(lit).into_iter().for_each(|p| self.add(graph, p)),
            _ => self.insert(graph, lit),
        }
    }

    fn insert(&mut self, graph: &Graph, lit: Lit) {
        if self.present.insert(lit) {
            self.count(graph, lit, 1);
        }
    }

    pub fn remove(&mut self, graph: &Graph, lit: Lit) {
        if self.present.remove(&lit) {
            self.count(graph, lit, -1);
        }
    }

    fn count(&mut self, graph: &Graph, lit: Lit, change: isize) {
        let mut note = |variable: u32, weight: usize, counter: &dyn Fn(&mut Bucket) -> &mut isize| {
            let Some(bucket) = self.buckets.get_mut(&variable) else { return };
            *counter(bucket) += change;
            bucket.weight += change * weight.min(1 << 30) as isize;
            if change > 0 {
                bucket.parts.push(lit);
            }
            if !std::mem::replace(&mut bucket.changed, true) {
                self.changed.push(variable);
            }
        };
        let Some(atom) = graph.atom(lit) else {
            let weight = graph.size(lit).1;
            return graph.variables(lit).into_iter().for_each(|v| note(v, weight, &|bucket| &mut bucket.compound));
        };
        let terms = &graph.form(atom.form).terms;
        for (variable, coefficient) in terms {
            note(*variable, terms.len(), &|bucket| match atom.relation {
                Relation::Eq => &mut bucket.equations,
                Relation::Ne => &mut bucket.disequations,
                _ if atom.is_upper() == coefficient.is_negative() => &mut bucket.lower,
                _ => &mut bucket.upper,
            });
        }
    }

    /// The cheapest variable, which is not offered again until its conjuncts change.
    pub fn cheapest(&mut self) -> Option<(u32, Cost)> {
        for variable in self.changed.drain(..) {
            let bucket = self.buckets.get_mut(&variable)?;
            bucket.changed = false;
            self.queue.extend(bucket.cost().map(|cost| Reverse((cost, variable))));
        }
        while let Some(Reverse((cost, variable))) = self.queue.pop() {
            if self.buckets[&variable].cost() == Some(cost) && !self.is_false {
                return Some((variable, cost));
            }
        }
        None
    }

    /// The conjuncts that mention a variable.
    pub fn parts_with(&self, variable: u32) -> Vec<Lit> {
        let mut parts = self.buckets[&variable].parts.to_vec();
        parts.retain(|part| self.present.contains(part));
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    pub fn parts(&self) -> Vec<Lit> {
        let mut parts: Vec<_> = self.present.iter().copied().collect();
        parts.sort_unstable();
        parts
    }
}
