//! Shortening a formula whose atoms all have one form, by a sweep along the line.
//!
//! The k values in its atoms cut the line into 2k + 1 cells: cell 2i + 1 is the i-th value, and the even cells lie
//! between. Each subformula is a sorted list of ranges of cells.

use super::Session;
use super::graph::{Atom, Lit, Node};
use harrop_algebra::{Rational, Relation, Stop, grow};
use rustc_hash::FxHashMap;

/// The cells at which truth changes, ascending. It is false before the first.
type Changes = Vec<usize>;

impl Session<'_> {
    /// The set as intervals and excluded points, wherever `given` holds; or `None` if they have several forms.
    pub fn shorten_on_line(&mut self, set: Lit, given: Lit) -> Result<Option<Lit>, Stop> {
        let leaves = [self.graph.leaves(set), self.graph.leaves(given)].concat();
        let atoms: Vec<_> = leaves.into_iter().filter_map(|leaf| self.graph.atom(leaf)).collect();
        let Some(form) = atoms.first().map(|first| first.form).filter(|form| atoms.iter().all(|a| a.form == *form))
        else {
            return Ok(None);
        };
        let mut values: Vec<_> = atoms.into_iter().map(|atom| atom.value).collect();
        values.sort_unstable();
        values.dedup();
        let mut done = FxHashMap::default();
        let (set, given) = (self.changes(set, &values, &mut done)?, self.changes(given, &values, &mut done)?);
        let holds = |changes: &Changes, cell: usize| changes.partition_point(|change| *change <= cell) % 2 == 1;
        let cells: Vec<_> = (0..=2 * values.len()).filter(|cell| holds(&given, *cell)).collect();
        let mut atom = |relation, at: usize| self.graph.literal(Atom { form, relation, value: values[at].clone() });
        let (mut holes, mut kept) = (Vec::new(), Vec::new());
        for (at, &cell) in cells.iter().enumerate() {
            let is_in = |at: usize| cells.get(at).is_some_and(|cell| holds(&set, *cell));
            if cell % 2 == 1 && !is_in(at) && at > 0 && is_in(at - 1) && is_in(at + 1) {
                holes.push(atom(Relation::Ne, cell / 2));
            } else {
                kept.push(cell);
            }
        }
        let mut cases = Vec::new();
        for run in kept.chunk_by(|a, b| holds(&set, *a) == holds(&set, *b)).filter(|run| holds(&set, run[0])) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let mut case = Vec::new();
            if first == last && first % 2 == 1 && kept.len() > 1 {
                case.push(atom(Relation::Eq, first / 2));
            } else {
                if kept.first() != Some(&first) {
                    case.push(atom(if first % 2 == 1 { Relation::Ge } else { Relation::Gt }, (first - 1) / 2));
                }
                if kept.last() != Some(&last) {
                    case.push(atom(if last % 2 == 1 { Relation::Le } else { Relation::Lt }, last / 2));
                }
            }
            cases.push(case);
        }
        let cases: Vec<_> = cases.into_iter().map(|case| self.graph.and(case)).collect();
        holes.push(self.graph.or(cases));
        Ok(Some(self.graph.and(holes)))
    }

    fn changes(&self, lit: Lit, values: &[Rational], done: &mut FxHashMap<Lit, Changes>) -> Result<Changes, Stop> {
        self.budget.check()?;
        if let Some(changes) = done.get(&lit) {
            return Ok(changes.clone());
        }
        let mut changes = match &**self.graph.node(lit) {
            Node::Atom(atom) => {
                let cell = 2 * values.partition_point(|value| *value < atom.value) + 1;
                match atom.relation {
                    Relation::Eq => vec![cell, cell + 1],
                    _ => vec![cell + usize::from(atom.is_strict())],
                }
            }
            _ => {
                // A conjunction holds where the number of false parts is zero.
                let mut steps = vec![(0, 0)];
                for part in self.graph.conjuncts(lit.positive()) {
                    steps.extend(
                        grow(|| self.changes(!part, values, done))?.into_iter().zip([1, -1].into_iter().cycle()),
                    );
                }
                steps.sort_unstable();
                let (mut changes, mut false_parts) = (Vec::new(), 0);
                for together in steps.chunk_by(|a, b| a.0 == b.0) {
                    false_parts += together.iter().map(|step| step.1).sum::<i64>();
                    if (false_parts == 0) == (changes.len() % 2 == 0) {
                        changes.push(together[0].0);
                    }
                }
                changes
            }
        };
        match changes.first() {
            _ if !lit.is_negated() => {}
            Some(0) => _ = changes.remove(0),
            _ => changes.insert(0, 0),
        }
        done.insert(lit, changes.clone());
        Ok(changes)
    }
}
