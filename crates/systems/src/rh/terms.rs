//! Trees without functions, each stored once, and their unification.
//!
//! Unification merges classes of terms and looks for cycles once, at the end (Huet, "Résolution d'équations dans des
//! langages d'ordre 1, 2, ..., ω", 1976), so a whole system of equations costs about its size as a graph.

use harrop_algebra::{Real, grow};
use harrop_logic::Term;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A variable, numbered within one call.
pub(super) type Variable = u32;

/// Values for variables.
pub(super) type Bindings = FxHashMap<Variable, TermId>;

/// A stored term. Two are equal exactly when their handles are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Variable(Variable),
    Number(Real),
    /// A constructor, given as a term without arguments, and its arguments.
    Tree(Term, SmallVec<[TermId; 2]>),
}

/// The variables of a term, as far as they can be told in constant space.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Nothing,
    Only(Variable),
    Several,
}

#[derive(Default)]
pub(super) struct Terms(IndexMap<Shape, Holds, FxBuildHasher>);

impl Terms {
    pub fn add(&mut self, shape: Shape) -> TermId {
        let holds = match &shape {
            Shape::Variable(variable) => Holds::Only(*variable),
            Shape::Number(_) => Holds::Nothing,
            Shape::Tree(_, arguments) => {
                arguments.iter().fold(Holds::Nothing, |all, id| match (all, self.holds(*id)) {
                    (Holds::Nothing, other) | (other, Holds::Nothing) => other,
                    (a, b) if a == b => a,
                    _ => Holds::Several,
                })
            }
        };
        TermId(self.0.insert_full(shape, holds).0 as u32)
    }

    pub fn variable(&mut self, variable: Variable) -> TermId {
        self.add(Shape::Variable(variable))
    }

    pub fn shape(&self, id: TermId) -> &Shape {
        self.0.get_index(id.0 as usize).expect("handles come from this table").0
    }

    fn holds(&self, id: TermId) -> Holds {
        self.0[id.0 as usize]
    }

    pub fn is_ground(&self, id: TermId) -> bool {
        self.holds(id) == Holds::Nothing
    }

    pub fn as_variable(&self, id: TermId) -> Option<Variable> {
        if let Shape::Variable(variable) = self.shape(id) { Some(*variable) } else { None }
    }

    pub fn arguments(&self, id: TermId) -> &[TermId] {
        if let Shape::Tree(_, arguments) = self.shape(id) { arguments } else { &[] }
    }

    /// Whether both are trees with one constructor.
    pub fn same_constructor(&self, a: TermId, b: TermId) -> bool {
        matches!((self.shape(a), self.shape(b)), (Shape::Tree(f, xs), Shape::Tree(g, ys)) if f == g && xs.len() == ys.len())
    }

    /// The same root over other arguments.
    pub fn map_arguments(&mut self, id: TermId, mut change: impl FnMut(&mut Self, TermId) -> TermId) -> TermId {
        let mut arguments = SmallVec::from_slice(self.arguments(id));
        grow(|| arguments.iter_mut().for_each(|argument| *argument = change(self, *argument)));
        match self.shape(id) {
            Shape::Tree(root, before) if *before != arguments => self.add(Shape::Tree(root.clone(), arguments)),
            _ => id,
        }
    }

    /// The variables of some terms, in rising order.
    pub fn variables(&self, terms: impl IntoIterator<Item = TermId>) -> SmallVec<[Variable; 4]> {
        let mut pending: SmallVec<[TermId; 8]> = terms.into_iter().collect();
        let (mut found, mut seen) = (SmallVec::new(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.holds(id) {
                Holds::Only(variable) => found.push(variable),
                Holds::Several if seen.insert(id) => pending.extend_from_slice(self.arguments(id)),
                _ => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Replaces the bound variables, all at once. `done` remembers results from call to call.
    pub fn substitute(&mut self, id: TermId, bindings: &Bindings, done: &mut FxHashMap<TermId, TermId>) -> TermId {
        match self.holds(id) {
            Holds::Nothing => return id,
            Holds::Only(variable) if !bindings.contains_key(&variable) => return id,
            _ => {}
        }
        if let Some(variable) = self.as_variable(id) {
            return bindings[&variable];
        }
        if let Some(result) = done.get(&id) {
            return *result;
        }
        let result = self.map_arguments(id, |terms, argument| terms.substitute(argument, bindings, done));
        done.insert(id, result);
        result
    }

    /// Whether `term` has every constructor that `pattern` has, whatever stands for its variables.
    pub fn has_outline(&self, term: TermId, pattern: TermId) -> bool {
        term == pattern
            || self.as_variable(pattern).is_some()
            || self.same_constructor(term, pattern)
                && grow(|| {
                    self.arguments(term).iter().zip(self.arguments(pattern)).all(|(a, b)| self.has_outline(*a, *b))
                })
    }

    /// The most general unifier, sorted by variable. No bound variable occurs in a value.
    ///
    /// Of two variables the local one is bound, or else the one with the higher number.
    pub fn unify(
        &mut self,
        mut pairs: Vec<(TermId, TermId)>,
        is_local: impl Fn(Variable) -> bool,
    ) -> Option<Vec<(Variable, TermId)>> {
        let mut classes = Classes::default();
        let mut bound = Vec::new();
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (classes.find(a), classes.find(b));
            if a == b {
                continue;
            }
            let rank = |id| (self.as_variable(id).map(|variable| (is_local(variable), variable)), !self.is_ground(id));
            let (from, to) = if rank(a) > rank(b) { (a, b) } else { (b, a) };
            match self.as_variable(from) {
                Some(variable) => bound.push((variable, from)),
                None if self.is_ground(from) || !self.same_constructor(from, to) => return None,
                None => pairs.extend(self.arguments(from).iter().copied().zip(self.arguments(to).iter().copied())),
            }
            classes.parent.insert(from, to);
        }
        bound.sort_unstable();
        classes.bound = bound.iter().map(|(variable, _)| *variable).collect();
        for (_, value) in &mut bound {
            *value = classes.resolve(self, *value);
        }
        (!classes.cyclic).then_some(bound)
    }
}

#[derive(Default)]
struct Classes {
    parent: FxHashMap<TermId, TermId>,
    /// The value of each class, or `None` while it is being built.
    values: FxHashMap<TermId, Option<TermId>>,
    /// The variables that have a value, in rising order.
    bound: SmallVec<[Variable; 4]>,
    cyclic: bool,
}

impl Classes {
    fn find(&mut self, mut id: TermId) -> TermId {
        while let Some(&parent) = self.parent.get(&id) {
            let Some(&grandparent) = self.parent.get(&parent) else { return parent };
            self.parent.insert(id, grandparent);
            id = grandparent;
        }
        id
    }

    fn resolve(&mut self, terms: &mut Terms, id: TermId) -> TermId {
        let id = self.find(id);
        let is_final = match terms.holds(id) {
            Holds::Nothing => true,
            Holds::Only(variable) => self.bound.binary_search(&variable).is_err(),
            Holds::Several => false,
        };
        if is_final {
            return id;
        }
        if let Some(known) = self.values.get(&id) {
            self.cyclic |= known.is_none();
            return known.unwrap_or(id);
        }
        self.values.insert(id, None);
        let value = terms.map_arguments(id, |terms, argument| self.resolve(terms, argument));
        self.values.insert(id, Some(value));
        value
    }
}
