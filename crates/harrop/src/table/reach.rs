//! What the proofs of a tabled call can depend on: which predicates, which assumed clauses, and whether they stay inside
//! the logic. The walk over the clauses is made once for each predicate.

use std::sync::Arc;

use harrop_logic::{Argument, Clause, Goal};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::Callee;
use crate::database::{Body, Origin, PredicateId, Setting};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::Word;

#[derive(Default)]
pub(super) struct Reaches {
    of_predicates: FxHashMap<PredicateId, Arc<Reach>>,
    /// By the entry in `Code::assumed`.
    of_assumed: FxHashMap<u32, Arc<Reach>>,
    /// The union of all that have been worked out.
    watched: Reach,
}

#[derive(Default)]
struct Reach {
    predicates: FxHashSet<PredicateId>,
    /// A goal that is built at run time may call any predicate.
    anything: bool,
    /// A proof may look at the constraints or at the order of clauses, as `entailed/1` and `!` do.
    impure: bool,
}

/// The assumptions that matter to a call.
pub(super) struct Relevant {
    /// Newest first: each one's entry in `Code::assumed`, and its tuple of variables.
    pub(super) clauses: Vec<(u32, Word)>,
    /// The call stays inside the logic, so the answers of a more general call will do for it.
    pub(super) pure: bool,
}

impl Reaches {
    #[inline]
    pub(super) fn is_watching(&self, predicate: PredicateId) -> bool {
        self.watched.has(predicate)
    }

    pub(super) fn forget(&mut self) {
        (self.of_predicates, self.of_assumed) = Default::default();
    }

    pub(super) fn forget_assumed(&mut self) {
        self.of_assumed.clear();
    }

    fn watch(&mut self, reach: Reach) -> Arc<Reach> {
        self.watched.predicates.extend(&reach.predicates);
        self.watched.anything |= reach.anything;
        Arc::new(reach)
    }
}

impl Reach {
    #[inline]
    fn has(&self, predicate: PredicateId) -> bool {
        self.anything || self.predicates.contains(&predicate)
    }
}

impl Machine {
    pub(super) fn relevant_assumptions(&mut self, predicate: PredicateId) -> Outcome<Relevant> {
        let own = self.reach_of(predicate)?;
        if self.context.assumed == 0 {
            return Ok(Relevant { clauses: Vec::new(), pure: !own.impure });
        }
        let mut clauses: Vec<(u32, Word)> = self.assumed_clauses().collect();
        let mut rules: Vec<u32> = clauses.iter().map(|(clause, _)| *clause).collect();
        rules.retain(|clause| self.code.assumed[*clause as usize].clause.body != Goal::TRUE);
        rules.sort_unstable();
        rules.dedup();
        let mut reaches = vec![own];
        let is_reached = |machine: &Machine, reaches: &[Arc<Reach>], clause: u32| {
            reaches.iter().any(|reach| reach.has(machine.code.assumed[clause as usize].predicate))
        };
        while let Some(at) = rules.iter().position(|rule| is_reached(self, &reaches, *rule)) {
            reaches.push(self.reach_of_assumed(rules.swap_remove(at))?);
        }
        clauses.retain(|(clause, _)| is_reached(self, &reaches, *clause));
        Ok(Relevant { clauses, pure: reaches.iter().all(|reach| !reach.impure) })
    }

    fn reach_of(&mut self, predicate: PredicateId) -> Outcome<Arc<Reach>> {
        if let Some(reach) = self.tables.reaches.of_predicates.get(&predicate) {
            return Ok(reach.clone());
        }
        let reach = self.walk_predicates(Reach::default(), vec![predicate])?;
        let reach = self.tables.reaches.watch(reach);
        self.tables.reaches.of_predicates.insert(predicate, reach.clone());
        Ok(reach)
    }

    fn reach_of_assumed(&mut self, clause: u32) -> Outcome<Arc<Reach>> {
        if let Some(reach) = self.tables.reaches.of_assumed.get(&clause) {
            return Ok(reach.clone());
        }
        let (mut reach, mut called, assumed) = (Reach::default(), Vec::new(), &self.code.assumed[clause as usize]);
        self.walk_clause(&assumed.clause.clone(), assumed.setting, &mut reach, &mut called)?;
        let reach = self.walk_predicates(reach, called)?;
        let reach = self.tables.reaches.watch(reach);
        self.tables.reaches.of_assumed.insert(clause, reach.clone());
        Ok(reach)
    }

    fn walk_predicates(&mut self, mut reach: Reach, mut pending: Vec<PredicateId>) -> Outcome<Reach> {
        while let Some(id) = pending.pop().filter(|_| !reach.anything) {
            if !reach.predicates.insert(id) {
                continue;
            }
            let predicate = &self.database[id];
            // These are `call/N`, and what `clause/2` is made of.
            reach.anything |= predicate.origin == Origin::Library && !predicate.defined;
            let clauses = predicate.clauses.clone();
            for clause in clauses.iter() {
                if let Body::Rule(rule) = clauses.body(clause) {
                    self.walk_clause(&rule.clause, rule.setting, &mut reach, &mut pending)?;
                }
            }
        }
        reach.impure |= reach.anything;
        Ok(reach)
    }

    fn walk_clause(
        &mut self,
        clause: &Clause,
        setting: Setting,
        reach: &mut Reach,
        called: &mut Vec<PredicateId>,
    ) -> Outcome<()> {
        self.budget.check()?;
        for goal in clause.body.subgoals() {
            let (name, arity) = match goal {
                Goal::Call(atom) => (&*atom.name, atom.arguments.len()),
                Goal::Meta(name, _, _) if &**name == "{}" => continue,
                Goal::Meta(name, arguments, _) => (&**name, arguments.len()),
                _ => {
                    reach.impure |= matches!(goal, Goal::Cut(_) | Goal::Branch { .. });
                    continue;
                }
            };
            if setting != Setting::Library {
                // If the program comes to define it, that takes the place of the library's.
                let name = self.heap.symbols.atom(name);
                called.push(self.database.predicate(name, arity, Origin::Program));
            }
            if let Goal::Meta(_, arguments, _) = goal
                && arguments.iter().filter(|argument| matches!(argument, Argument::Goal(..))).count()
                    == goal_count(name)
            {
                reach.impure = true;
            } else if !is_logical(name) || setting != Setting::Library && self.is_defined_by_program(name, arity) {
                match self.resolve(name, arity, setting)? {
                    Callee::Predicate(id) => called.push(id),
                    Callee::Builtin(..) => reach.impure = true,
                }
            }
        }
        Ok(())
    }
}

/// Whether the built-in or library predicate of this name is a plain relation, however it is written: fewer constraints
/// on its arguments may be an error, but never take an answer away.
fn is_logical(name: &str) -> bool {
    const RELATIONS: &str = "is between succ plus length member append select nth0 nth1 last reverse numlist sum_list \
        atom_length atom_chars atom_codes atom_concat";
    crate::evaluate::comparison(name).is_some() || RELATIONS.split(' ').any(|relation| relation == name)
}

/// How many of its arguments a [`Goal::Meta`] calls.
fn goal_count(name: &str) -> usize {
    match name {
        "setup_call_cleanup" => 3,
        "catch" | "call_cleanup" | "forall" => 2,
        _ => 1,
    }
}
