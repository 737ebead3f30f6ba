//! A conjunction of facts in solved form: classes of equal trees, each with what is known of its root.
//!
//! Telling a fact merges classes, the smaller into the larger, and a trail undoes it. What a further prime changes in
//! the classes decides whether it follows: it does unless it says something new of an *incomplete* class, one that
//! lacks a label or an arity, or merges one with another (Smolka and Treinen, "Records for logic programming", 1994).
//! A conjunction of n facts takes O(n log² n).

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Constant, Fact, Place, Prime, Variable};

/// A tree in the store. The first ones are the variables.
pub(super) type Cell = u32;

#[derive(Default)]
pub(super) struct Class {
    merged_into: Option<Cell>,
    size: u32,
    pub label: Option<Constant>,
    /// There are no other features than these.
    pub closed: bool,
    pub features: BTreeMap<Constant, Cell>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Change {
    Merged(Cell),
    Label(Cell),
    Closed(Cell),
    Feature(Cell, Constant),
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    cells: usize,
    trail: usize,
}

#[derive(Default)]
pub(super) struct Store {
    classes: Vec<Class>,
    trail: Vec<Change>,
}

/// How the classes that existed at a mark have changed since.
pub(super) struct Difference {
    /// For the root of each class that they are now part of, the former roots, in rising order.
    pub members: BTreeMap<Cell, Vec<Cell>>,
    pub added: FxHashSet<Change>,
    /// The former roots that were incomplete, and of which something new has been said.
    pub constrained: Vec<Cell>,
}

impl Class {
    pub fn is_complete(&self) -> bool {
        self.closed && self.label.is_some()
    }
}

impl Store {
    /// Makes a cell for each variable. Nothing may have been told.
    pub fn reserve_variables(&mut self, count: usize) {
        self.classes.resize_with(count, Class::default);
    }

    pub fn root(&self, mut cell: Cell) -> Cell {
        while let Some(parent) = self.class(cell).merged_into {
            cell = parent;
        }
        cell
    }

    /// What is known of a root. For a former root, what was known when it was merged.
    pub fn class(&self, cell: Cell) -> &Class {
        &self.classes[cell as usize]
    }

    fn class_mut(&mut self, cell: Cell) -> &mut Class {
        &mut self.classes[cell as usize]
    }

    pub fn mark(&self) -> Mark {
        Mark { cells: self.classes.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for change in self.trail.split_off(mark.trail).into_iter().rev() {
            match change {
                Change::Merged(cell) => {
                    let parent = self.class_mut(cell).merged_into.take().expect("it was merged");
                    self.class_mut(parent).size -= self.class(cell).size + 1;
                }
                Change::Label(cell) => self.class_mut(cell).label = None,
                Change::Closed(cell) => self.class_mut(cell).closed = false,
                Change::Feature(cell, feature) => drop(self.class_mut(cell).features.remove(&feature)),
            }
        }
        self.classes.truncate(mark.cells);
    }

    /// Adds a prime, and says whether the store is still satisfiable. If not, it has to be undone.
    pub fn tell(&mut self, prime: &Prime) -> bool {
        let first = self.classes.len() as Cell;
        self.classes.resize_with((first + prime.locals) as usize, Class::default);
        let cell = |place: &Place| match *place {
            Place::Variable(variable) => variable,
            Place::Local(index) => first + index,
        };
        let mut pending = Vec::new();
        prime.facts.iter().all(|fact| {
            let consistent = match fact {
                Fact::Same(a, b) => self.merge(cell(a), cell(b), &mut pending),
                Fact::Label(tree, label) => self.label(self.root(cell(tree)), *label),
                Fact::Feature(tree, feature, value) => {
                    self.feature(self.root(cell(tree)), *feature, cell(value), &mut pending)
                }
                Fact::Arity(tree, features) => self.arity(self.root(cell(tree)), features),
            };
            consistent && self.merge_all(&mut pending)
        })
    }

    fn merge_all(&mut self, pending: &mut Vec<(Cell, Cell)>) -> bool {
        while let Some((a, b)) = pending.pop() {
            if !self.merge(a, b, pending) {
                return false;
            }
        }
        true
    }

    fn merge(&mut self, a: Cell, b: Cell, pending: &mut Vec<(Cell, Cell)>) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return true;
        }
        let weight = |cell| self.class(cell).size as usize + self.class(cell).features.len();
        let (small, large) = if weight(a) < weight(b) { (a, b) } else { (b, a) };
        self.class_mut(small).merged_into = Some(large);
        self.class_mut(large).size += self.class(small).size + 1;
        self.trail.push(Change::Merged(small));
        let Class { label, closed, ref features, .. } = *self.class(small);
        let features: Vec<(Constant, Cell)> = features.iter().map(|(feature, value)| (*feature, *value)).collect();
        label.is_none_or(|label| self.label(large, label))
            && features.iter().all(|(feature, value)| self.feature(large, *feature, *value, pending))
            && (!closed || self.close(large, features.len()))
    }

    fn label(&mut self, root: Cell, label: Constant) -> bool {
        if self.class(root).label.is_none() {
            self.trail.push(Change::Label(root));
        }
        *self.class_mut(root).label.get_or_insert(label) == label
    }

    fn feature(&mut self, root: Cell, feature: Constant, value: Cell, pending: &mut Vec<(Cell, Cell)>) -> bool {
        match self.class(root).features.get(&feature) {
            Some(known) => pending.push((*known, value)),
            None if self.class(root).closed => return false,
            None => {
                self.class_mut(root).features.insert(feature, value);
                self.trail.push(Change::Feature(root, feature));
            }
        }
        true
    }

    fn arity(&mut self, root: Cell, features: &[Constant]) -> bool {
        for feature in features {
            if !self.class(root).features.contains_key(feature) {
                self.classes.push(Class::default());
                if !self.feature(root, *feature, self.classes.len() as Cell - 1, &mut Vec::new()) {
                    return false;
                }
            }
        }
        self.close(root, features.len())
    }

    /// Rules out further features, provided that there are just so many.
    fn close(&mut self, root: Cell, count: usize) -> bool {
        if !std::mem::replace(&mut self.class_mut(root).closed, true) {
            self.trail.push(Change::Closed(root));
        }
        self.class(root).features.len() == count
    }

    /// Merges those of the classes that are equal as infinite trees, by refining a partition until it is stable.
    pub fn merge_equal(&mut self, roots: &[Cell]) {
        let mut blocks: FxHashMap<Cell, Cell> = roots.iter().map(|root| (*root, roots[0])).collect();
        loop {
            let mut firsts = FxHashMap::default();
            let block_of = |&root: &Cell| {
                let class = self.class(root);
                let subtrees: Vec<_> = class.features.iter().map(|(f, cell)| (*f, blocks[&self.root(*cell)])).collect();
                (root, if class.is_complete() { *firsts.entry((class.label, subtrees)).or_insert(root) } else { root })
            };
            let refined = roots.iter().map(block_of).collect();
            if std::mem::replace(&mut blocks, refined) == blocks {
                break;
            }
        }
        self.merge_all(&mut roots.iter().map(|root| (*root, blocks[root])).collect());
    }

    pub fn difference(&self, mark: Mark) -> Difference {
        let added: FxHashSet<Change> = self.trail[mark.trail..].iter().copied().collect();
        let mut gained: FxHashMap<Cell, usize> = FxHashMap::default();
        for change in &self.trail[mark.trail..] {
            let (cell, parent) = match *change {
                Change::Merged(cell) => (cell, self.class(cell).merged_into),
                Change::Label(cell) | Change::Closed(cell) | Change::Feature(cell, _) => (cell, None),
            };
            *gained.entry(cell).or_default() += usize::from(parent.is_none());
            gained.entry(parent.unwrap_or(cell)).or_default();
        }
        let mut former: Vec<Cell> = gained.keys().copied().filter(|cell| mark.knows(*cell)).collect();
        former.sort_unstable();
        let mut members: BTreeMap<Cell, Vec<Cell>> = BTreeMap::new();
        former.iter().for_each(|cell| members.entry(self.root(*cell)).or_default().push(*cell));
        let knowledge =
            |class: &Class| usize::from(class.label.is_some()) + usize::from(class.closed) + class.features.len();
        former.retain(|&cell| {
            let (class, root) = (self.class(cell), self.root(cell));
            let was_complete = class.is_complete() && gained[&cell] == 0;
            !was_complete
                && (members[&root].len() > 1 || knowledge(self.class(root)) + gained[&cell] > knowledge(class))
        });
        Difference { members, added, constrained: former }
    }

    /// The roots of the classes that the features lead to from these variables, nearest first.
    pub fn reachable(&self, variables: &[Variable]) -> Vec<Cell> {
        let mut seen = FxHashSet::default();
        let mut roots: Vec<Cell> = variables.iter().map(|v| self.root(*v)).filter(|root| seen.insert(*root)).collect();
        let mut next = 0;
        while let Some(&root) = roots.get(next) {
            roots.extend(self.class(root).features.values().map(|v| self.root(*v)).filter(|root| seen.insert(*root)));
            next += 1;
        }
        roots
    }

    /// All that the store says about these variables. The path to each local comes before any fact about it.
    pub fn restricted_to(&self, variables: &[Variable]) -> Prime {
        let (mut prime, mut places) = (Prime::default(), FxHashMap::default());
        for &variable in variables {
            let first = *places.entry(self.root(variable)).or_insert(Place::Variable(variable));
            prime
                .facts
                .extend((first != Place::Variable(variable)).then_some(Fact::Same(first, Place::Variable(variable))));
        }
        for root in self.reachable(variables) {
            let (class, place) = (self.class(root), places[&root]);
            prime.facts.extend(class.label.map(|label| Fact::Label(place, label)));
            prime.facts.extend(class.closed.then(|| Fact::Arity(place, class.features.keys().copied().collect())));
            for (feature, value) in &class.features {
                let subtree = prime.local();
                let known = *places.entry(self.root(*value)).or_insert(subtree);
                prime.facts.push(Fact::Feature(place, *feature, subtree));
                prime.facts.extend((known != subtree).then_some(Fact::Same(known, subtree)));
            }
        }
        prime
    }
}

impl Mark {
    /// Whether the cell existed at the mark.
    pub fn knows(self, cell: Cell) -> bool {
        (cell as usize) < self.cells
    }
}
