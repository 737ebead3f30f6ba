//! Answers that hold variables, and the test of whether a new answer follows from one of them.
//!
//! An answer's outline is its term with every ground part and every variable blanked out. The answers of one outline are
//! hashed by their ground parts, so a new answer is compared only with those that it matches. What is left to decide is
//! an entailment between constraints, and with no constraints just whether repeated variables meet equal terms.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use harrop_logic::{Formula, Term, Var};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::TableId;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

#[derive(Default)]
pub(super) struct GeneralAnswers {
    /// `None` where a later answer covers it.
    all: Vec<Option<Arc<General>>>,
    /// By outline, and then by ground parts.
    index: IndexMap<Vec<Node>, FxHashMap<Vec<Term>, Vec<u32>>, FxBuildHasher>,
}

struct General {
    tuple: Term,
    /// Each occurrence of a variable, from left to right.
    occurrences: Vec<Var>,
    constraint: Formula,
}

/// A part of an outline, which lists them parents first.
#[derive(PartialEq, Eq, Hash)]
enum Node {
    Variable,
    Ground,
    /// A constructor without its arguments, and their number.
    Root(Term, usize),
}

/// A term's subterms, parents first, each with the place after its last descendant and whether it is ground.
struct Flat<'a>(Vec<(&'a Term, usize, bool)>);

impl GeneralAnswers {
    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(super) fn close(&mut self) {
        self.index = IndexMap::default();
    }

    /// The answers whose terms the tuple fits, each with what its variables meet there.
    fn matching(&self, tuple: &Flat) -> Vec<(Arc<General>, Arc<[Term]>)> {
        let mut found = Vec::new();
        for (outline, by_ground_parts) in &self.index {
            if let Some((ground_parts, met)) = tuple.split_by(outline)
                && let Some(answers) = by_ground_parts.get(&ground_parts)
            {
                let met: Arc<[Term]> = met.into();
                found.extend(answers.iter().filter_map(|at| Some((self.all[*at as usize].clone()?, met.clone()))));
            }
        }
        found
    }
}

impl General {
    /// The condition for this answer to hold where its variables meet these terms.
    fn condition(&self, met: &[Term]) -> Formula {
        let (mut values, mut parts) = (FxHashMap::<Var, &Term>::default(), Vec::new());
        for (var, term) in self.occurrences.iter().zip(met) {
            match values.entry(*var) {
                Entry::Vacant(entry) => _ = entry.insert(term),
                Entry::Occupied(first) if *first.get() == term => {}
                Entry::Occupied(first) => parts.push(Formula::Equal((*first.get()).clone(), term.clone())),
            }
        }
        if self.constraint != Formula::True {
            let mut fresh = met.iter().flat_map(Term::variables).map(|var| var.0 + 1).max().unwrap_or(0);
            parts.push(self.constraint.instantiate(&mut fresh, &mut |var, _| values[&var].clone()));
        }
        Formula::and(parts)
    }
}

impl<'a> Flat<'a> {
    fn of(term: &'a Term) -> Flat<'a> {
        let mut nodes: Vec<_> = term.subterms().map(|term| (term, 0, true)).collect();
        for at in (0..nodes.len()).rev() {
            let (mut end, mut ground) = (at + 1, !matches!(nodes[at].0, Term::Var(_)));
            for _ in nodes[at].0.arguments() {
                (end, ground) = (nodes[end].1, ground && nodes[end].2);
            }
            (nodes[at].1, nodes[at].2) = (end, ground);
        }
        Flat(nodes)
    }

    fn outline(&self) -> (Vec<Node>, Vec<Term>) {
        let (mut outline, mut ground_parts, mut at) = (Vec::new(), Vec::new(), 0);
        while let Some(&(term, end, ground)) = self.0.get(at) {
            ground_parts.extend(ground.then(|| term.clone()));
            outline.push(match term {
                _ if ground => Node::Ground,
                Term::Var(_) => Node::Variable,
                _ => Node::Root(term.with_arguments([]), term.arguments().len()),
            });
            at = if ground { end } else { at + 1 };
        }
        (outline, ground_parts)
    }

    /// The subterms in the places of an outline's ground parts, and those in the places of its variables.
    fn split_by(&self, outline: &[Node]) -> Option<(Vec<Term>, Vec<Term>)> {
        let (mut ground_parts, mut met, mut at) = (Vec::new(), Vec::new(), 0);
        for node in outline {
            let (term, end, ground) = self.0[at];
            match node {
                Node::Variable => met.push(term.clone()),
                Node::Ground if ground => ground_parts.push(term.clone()),
                Node::Root(root, arity) if term.arguments().len() == *arity && term.with_arguments([]) == *root => {}
                _ => return None,
            }
            at = if matches!(node, Node::Root(..)) { at + 1 } else { end };
        }
        Some((ground_parts, met))
    }
}

impl Machine {
    /// Whether an answer of the table holds of the tuple, given the constraints.
    pub(super) fn is_subsumed(&mut self, id: TableId, tuple: Word) -> Outcome {
        let mut reading = Reading::default();
        let tuple = reading.term(&self.heap, tuple, &self.budget)?;
        self.follows_from_earlier(id, &Flat::of(&tuple), &reading.slots)
    }

    fn follows_from_earlier(&mut self, id: TableId, tuple: &Flat, variables: &[Word]) -> Outcome {
        let matching = self.tables[id].answers.general().map(|general| general.matching(tuple));
        let is_constrained = variables.iter().any(|variable| variable.is_constrained());
        for (earlier, met) in matching.unwrap_or_default().into_iter().rev() {
            self.budget.check()?;
            let condition = earlier.condition(&met);
            let needs_solver = is_constrained || earlier.constraint != Formula::True;
            if condition == Formula::True || needs_solver && self.entails(&condition, variables, false)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds an answer that is not ground and gives its index, unless it follows from an earlier one.
    pub(super) fn add_general_answer(&mut self, id: TableId, tuple: Word) -> Outcome<Option<u32>> {
        let mut reading = Reading::default();
        let tuple = reading.term(&self.heap, tuple, &self.budget)?;
        let flat = Flat::of(&tuple);
        if self.follows_from_earlier(id, &flat, &reading.slots)? {
            return Ok(None);
        }
        let (outline, ground_parts) = flat.outline();
        let constraint = self.constraint_on(&reading.slots)?;
        let answer = General { occurrences: tuple.variables().collect(), tuple, constraint };

        let table = &mut self.tables[id];
        let binds_nothing = (0..).zip(answer.tuple.arguments()).all(|(at, value)| *value == Term::Var(Var(at)));
        table.covered = binds_nothing && answer.constraint == *table.constraint.as_deref().unwrap_or(&Formula::True);
        // A fair search may need many rounds to finish a proof, so it must not lose the answer that the proof uses.
        let replaces = !table.pattern.bounded;
        let GeneralAnswers { all, index } = table.answers.general_mut();
        let siblings = index.entry(outline).or_default().entry(ground_parts).or_default();
        for at in siblings.iter().filter(|_| replaces && answer.constraint != Formula::True) {
            let Some(earlier) = &all[*at as usize] else { continue };
            let met: Vec<Term> = earlier.occurrences.iter().map(|var| Term::Var(*var)).collect();
            if self.system.entails(&earlier.constraint, &answer.condition(&met), &self.budget)? {
                all[*at as usize] = None;
            }
        }
        siblings.retain(|at| all[*at as usize].is_some());
        siblings.push(all.len() as u32);
        all.push(Some(Arc::new(answer)));
        Ok(Some(all.len() as u32 - 1))
    }

    pub(super) fn take_general_answer(&mut self, id: TableId, index: usize, tuple: Word) -> Outcome {
        let answer = self.tables[id].answers.general().and_then(|general| general.all[index].clone());
        let Some(answer) = answer else { return Ok(false) };
        let mut slots = Vec::new();
        let values = self.heap.build(&answer.tuple, &mut slots);
        Ok(self.unify(values, tuple)? && self.post_solved(&answer.constraint, slots)?)
    }
}
