//! Whether `C => G` has a vacuous answer: whether `G` has a proof once constraints and arguments are ignored.
//!
//! That is intuitionistic provability over predicate names. Each pass is a depth-first search that visits a predicate
//! once for each set of assumed clauses; passes repeat until one proves nothing new.

use std::sync::Arc;

use harrop_algebra::grow;
use harrop_logic::{Argument, Atom, Clause, Goal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use crate::compile::Callee;
use crate::database::{Body, Origin, PredicateId, Setting};
use crate::fault::Outcome;

struct Search<'a> {
    machine: &'a mut Machine,
    /// Every assumed clause met so far. Clauses are told apart by their predicate names alone.
    clauses: Vec<(Arc<Clause>, Setting)>,
    numbers: FxHashMap<String, usize>,
    proved: FxHashSet<(Vec<usize>, PredicateId)>,
    visited: FxHashSet<(Vec<usize>, PredicateId)>,
}

impl Machine {
    pub(crate) fn is_provable_by_names(&mut self, goal: &Goal, setting: Setting) -> Outcome {
        let mut in_force: Vec<u32> = self.assumed_clauses().map(|(clause, _)| clause).collect();
        in_force.sort_unstable();
        in_force.dedup();
        let in_force = in_force.into_iter().map(|clause| &self.code.assumed[clause as usize]);
        let in_force: Vec<_> = in_force.map(|assumed| (assumed.clause.clone(), assumed.setting)).collect();
        let (numbers, proved, visited) = Default::default();
        let mut search = Search { machine: self, clauses: Vec::new(), numbers, proved, visited };
        let assumed =
            in_force.iter().fold(Vec::new(), |assumed, (clause, setting)| search.with(assumed, clause, *setting));
        loop {
            let known = search.proved.len();
            search.visited.clear();
            let provable = search.goal(goal, setting, &assumed)?;
            if provable || search.proved.len() == known {
                return Ok(provable);
            }
        }
    }
}

impl Search<'_> {
    fn with(&mut self, mut assumed: Vec<usize>, clause: &Clause, setting: Setting) -> Vec<usize> {
        let outline = format!("{:?}/{} {:?}", clause.head.name, clause.head.arguments.len(), clause.body);
        let number = *self.numbers.entry(outline).or_insert_with(|| {
            self.clauses.push((Arc::new(clause.clone()), setting));
            self.clauses.len() - 1
        });
        if let Err(at) = assumed.binary_search(&number) {
            assumed.insert(at, number);
        }
        assumed
    }

    fn goal(&mut self, goal: &Goal, setting: Setting, assumed: &[usize]) -> Outcome {
        self.machine.budget.check()?;
        grow(|| match goal {
            Goal::Call(atom) => self.call(atom, setting, assumed),
            Goal::And(goals) => goals.iter().try_fold(true, |all, goal| Ok(all && self.goal(goal, setting, assumed)?)),
            Goal::Or(goals) => goals.iter().try_fold(false, |any, goal| Ok(any || self.goal(goal, setting, assumed)?)),
            Goal::Assume(clauses, goal) => {
                let more = clauses.iter().fold(assumed.to_vec(), |assumed, clause| self.with(assumed, clause, setting));
                self.goal(goal, setting, &more)
            }
            Goal::Suppose(_, _, goal) | Goal::Exists(_, goal) | Goal::Forall(_, _, goal) => {
                self.goal(goal, setting, assumed)
            }
            Goal::Branch { condition, then, otherwise, .. } => Ok(self.goal(otherwise, setting, assumed)?
                || self.goal(condition, setting, assumed)? && self.goal(then, setting, assumed)?),
            Goal::Meta(name, arguments, _) => match (&**name, &arguments[..]) {
                ("call" | "once" | "catch", [Argument::Goal(_, goal), ..]) => self.goal(goal, setting, assumed),
                _ => Ok(true),
            },
            Goal::Constraint(..) | Goal::Not(..) | Goal::Cut(_) => Ok(true),
        })
    }

    fn call(&mut self, atom: &Atom, setting: Setting, assumed: &[usize]) -> Outcome {
        let arity = atom.arguments.len();
        let id = match self.machine.resolve(&atom.name, arity, setting)? {
            Callee::Predicate(id) if self.machine.database[id].origin == Origin::Program && &*atom.name != "$cut" => id,
            _ => return Ok(true),
        };
        let key = (assumed.to_vec(), id);
        if self.proved.contains(&key) || !self.visited.insert(key.clone()) {
            return Ok(self.proved.contains(&key));
        }
        let predicate = self.machine.database[id].clone();
        let mut provable = !predicate.defined && self.machine.inherited(&atom.name, arity)?.is_some();
        if !provable && !predicate.is_known() {
            return Err(self.machine.undefined(&atom.name, arity).at(atom.span));
        }
        for (clause, setting) in assumed.iter().map(|number| self.clauses[*number].clone()).collect::<Vec<_>>() {
            let fits = clause.head.name == atom.name && clause.head.arguments.len() == arity;
            provable = provable || fits && self.goal(&clause.body, setting, assumed)?;
        }
        let mut own = predicate.clauses.iter();
        while !provable && let Some(clause) = own.next() {
            provable = match predicate.clauses.body(clause) {
                Body::Rule(rule) => self.goal(&rule.clause.body, rule.setting, assumed)?,
                _ => true,
            };
        }
        if provable {
            self.proved.insert(key);
        }
        Ok(provable)
    }
}
