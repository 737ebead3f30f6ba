//! Writes a formula back in the language, each part saying only what is new beside the primes around it.
//!
//! A class with a label and an arity is written as a record. It gets a variable only where it lies on a cycle.

use std::collections::VecDeque;
use std::sync::Arc;

use harrop_algebra::{Real, grow};
use harrop_logic::{Formula, Shape, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::import::Names;
use super::node::{Constant, Node};
use super::quantifiers::Solver;
use super::store::{Cell, Change, Difference};

/// A graph with more classes than this is written as it is, for making it minimal is quadratic.
const MOST_MINIMIZED: usize = 2000;

pub(super) struct Writer<'w, 'a> {
    solver: &'w mut Solver<'a>,
    names: &'w Names,
    /// How the roots of the store are written, and what each entry replaced.
    terms: FxHashMap<Cell, Term>,
    replaced: Vec<(Cell, Option<Term>)>,
    next_var: u32,
    /// The outermost conjunction is to have no two equal classes.
    pub minimal: bool,
}

/// The text of one conjunction of primes.
#[derive(Default)]
struct Block {
    locals: Vec<Var>,
    parts: Vec<Formula>,
    /// New classes that have a variable, and have yet to be described.
    waiting: VecDeque<Cell>,
    /// New classes whose records are being written.
    open: FxHashSet<Cell>,
    /// The places of the `feature`s that an arity implies, unless their variable occurs elsewhere.
    implied: Vec<(usize, Var)>,
}

impl<'w, 'a> Writer<'w, 'a> {
    pub fn new(solver: &'w mut Solver<'a>, names: &'w Names) -> Self {
        let terms = (0..).zip(names.vars().iter().map(|var| Term::Var(*var))).collect();
        let next_var = names.vars().iter().map(|var| var.0 + 1).max().unwrap_or(0);
        Writer { solver, names, terms, replaced: Vec::new(), next_var, minimal: false }
    }

    pub fn formula(&mut self, node: &Node) -> Outcome<Formula> {
        self.solver.budget.check()?;
        grow(|| match node {
            Node::Or(cases) => {
                Ok(Formula::or(cases.iter().map(|case| self.formula(case)).collect::<Outcome<Vec<_>>>()?))
            }
            Node::Fails(_) => Ok(self.formula(&node.negated())?.negated()),
            _ => {
                let (mark, named) = (self.solver.store.mark(), self.replaced.len());
                let written = self.conjunction(node.conjuncts());
                self.solver.store.undo(mark);
                for (cell, before) in self.replaced.split_off(named).into_iter().rev() {
                    match before {
                        Some(term) => self.terms.insert(cell, term),
                        None => self.terms.remove(&cell),
                    };
                }
                written
            }
        })
    }

    fn conjunction(&mut self, parts: &[Node]) -> Outcome<Formula> {
        let store = &mut self.solver.store;
        let mark = store.mark();
        if !parts.iter().all(|part| if let Node::Holds(prime) = part { store.tell(prime) } else { true }) {
            return Ok(Formula::False);
        }
        if std::mem::take(&mut self.minimal) {
            let roots = store.reachable(&Vec::from_iter(0..self.names.count() as Cell));
            if roots.len() <= MOST_MINIMIZED {
                store.merge_equal(&roots);
            }
        }
        let difference = store.difference(mark);
        let mut block = self.block(&difference);
        for part in parts.iter().filter(|part| !matches!(part, Node::Holds(_))) {
            block.parts.push(self.formula(part)?);
        }
        if !block.implied.is_empty() {
            let mut uses: FxHashMap<Var, u32> = FxHashMap::default();
            let vars = block.parts.iter().flat_map(Formula::terms).flat_map(Term::variables);
            vars.for_each(|var| *uses.entry(var).or_default() += 1);
            let locals: FxHashSet<Var> = block.locals.iter().copied().collect();
            for (index, var) in block.implied {
                if locals.contains(&var) && uses[&var] == 1 {
                    block.parts[index] = Formula::True;
                    uses.remove(&var);
                }
            }
            block.locals.retain(|var| uses.contains_key(var));
        }
        Ok(Formula::exists(block.locals, Formula::and(block.parts)))
    }

    fn block(&mut self, difference: &Difference) -> Block {
        let mut block = Block::default();
        let constrained: FxHashSet<Cell> = difference.constrained.iter().copied().collect();
        let mut classes: Vec<(&Cell, &Vec<Cell>)> = difference.members.iter().collect();
        classes.sort_by_key(|(_, members)| members[0]);
        let mut equalities = Vec::new();
        for &(root, members) in &classes {
            // A class that was complete speaks for the others: it is the only kind that may have no variable.
            let speaker = *members.iter().find(|cell| !constrained.contains(cell)).unwrap_or(&members[0]);
            let term = self.terms[&speaker].clone();
            for other in members.iter().filter(|cell| **cell != speaker && constrained.contains(cell)) {
                equalities.push(match (term.clone(), self.terms[other].clone()) {
                    (left @ Term::Var(_), right) => Formula::Equal(left, right),
                    (right, left) => Formula::Equal(left, right),
                });
            }
            self.name(*root, term);
        }
        block.parts = equalities;
        for (root, members) in classes {
            if members.iter().all(|cell| constrained.contains(cell)) {
                self.describe(*root, members, &difference.added, &mut block);
            }
            while let Some(root) = block.waiting.pop_front() {
                self.describe(root, &[], &difference.added, &mut block);
            }
        }
        block
    }

    fn name(&mut self, root: Cell, term: Term) {
        let before = self.terms.insert(root, term);
        self.replaced.push((root, before));
    }

    /// Says of a class with a variable what none of its former roots knew.
    fn describe(&mut self, root: Cell, members: &[Cell], added: &FxHashSet<Change>, block: &mut Block) {
        let store = &self.solver.store;
        let knew = |has: &dyn Fn(Cell) -> Option<Change>| {
            members.iter().any(|cell| has(*cell).is_some_and(|c| !added.contains(&c)))
        };
        let class = store.class(root);
        let label = class.label.filter(|_| !knew(&|cell| store.class(cell).label.map(|_| Change::Label(cell))));
        let closes = class.closed && !knew(&|cell| store.class(cell).closed.then_some(Change::Closed(cell)));
        let (all, closed) = (self.features(root), class.closed);
        let mut features = all.clone();
        features.retain(|(f, _)| {
            !knew(&|cell| store.class(cell).features.contains_key(f).then_some(Change::Feature(cell, *f)))
        });
        let tree = self.terms[&root].clone();
        if label.is_some() && closes && features.len() == all.len() && self.is_record(root) {
            let record = self.record(root, block);
            return block.parts.push(Formula::Equal(tree, record));
        }
        let constant = |constant: Constant| self.names.constant(constant).clone();
        let relation =
            |name: &str, terms: &[Term]| Formula::Other(name.into(), [std::slice::from_ref(&tree), terms].concat());
        block.parts.extend(label.map(|label| relation("label", &[constant(label)])));
        block
            .parts
            .extend(closes.then(|| relation("arity", &[Term::list(all.iter().map(|(f, _)| constant(*f)).collect())])));
        for (feature, value) in features {
            let value = self.term(value, block);
            if let (Term::Var(var), true) = (&value, closed) {
                block.implied.push((block.parts.len(), *var));
            }
            block.parts.push(relation("feature", &[self.names.constant(feature).clone(), value]));
        }
    }

    /// The features of a class in the order of a record: numbers, then atoms, then strings.
    fn features(&self, root: Cell) -> Vec<(Constant, Cell)> {
        let mut features: Vec<_> = self.solver.store.class(root).features.iter().map(|(f, cell)| (*f, *cell)).collect();
        features.sort_by_key(|(feature, _)| -> (u8, Option<&Real>, &str, u64) {
            match self.names.constant(*feature) {
                Term::Number(number) => (0, Some(number), "", 0),
                Term::Tree(name, _) => (2, None, name, 0),
                Term::String(text) => (3, None, text, 0),
                Term::Float(bits) => (1, None, "", *bits),
                _ => unreachable!("a feature is a constant"),
            }
        });
        features
    }

    /// Whether a term can write the class. Only an atom can be the label of a record that has features.
    fn is_record(&self, root: Cell) -> bool {
        let class = self.solver.store.class(root);
        let is_written = |label| class.features.is_empty() || matches!(self.names.constant(label), Term::Tree(..));
        class.closed && class.label.is_some_and(is_written)
    }

    fn record(&mut self, root: Cell, block: &mut Block) -> Term {
        let label = self.names.constant(self.solver.store.class(root).label.expect("it is complete")).clone();
        let entries = self.features(root).into_iter();
        let (features, arguments): (Vec<Term>, Vec<Term>) =
            grow(|| entries.map(|(f, value)| (self.names.constant(f).clone(), self.term(value, block))).unzip());
        match features.iter().zip(1..).all(|(feature, index)| *feature == Term::integer(index)) {
            true => label.with_arguments(arguments),
            false => Term::Record(Arc::new(Shape { label, features }), arguments.into()),
        }
    }

    fn term(&mut self, cell: Cell, block: &mut Block) -> Term {
        let root = self.solver.store.root(cell);
        if let Some(term) = self.terms.get(&root) {
            return term.clone();
        }
        let is_record = self.is_record(root);
        if is_record && block.open.insert(root) {
            let record = self.record(root, block);
            if let Some(variable) = self.terms.get(&root) {
                block.parts.push(Formula::Equal(variable.clone(), record));
                return variable.clone();
            }
            self.name(root, record.clone());
            return record;
        }
        let var = Var(self.next_var);
        self.next_var += 1;
        block.locals.push(var);
        block.waiting.extend((!is_record).then_some(root));
        self.name(root, var.into());
        var.into()
    }
}
