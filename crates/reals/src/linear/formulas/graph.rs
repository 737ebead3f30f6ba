//! Formulas as a shared graph of atoms, conjunctions and existential quantifiers, with negation on the edges.
//!
//! An atom compares a *form*, a primitive integer combination of variables, with a rational. Atoms of one form are
//! merged whenever they meet in a conjunction or disjunction.

use crate::linear::LinearExpr;
use crate::linear::row::{Row, ratio};
use harrop_algebra::{Int, Rational, Relation, grow};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Lit(u32);

/// Values of variables; those left out are zero.
pub(super) type Point = FxHashMap<u32, Rational>;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    True,
    /// The relation is `Eq`, `Ge` or `Gt`.
    Atom(Atom),
    And(Vec<Lit>),
    Exists {
        bound: Vec<u32>,
        free: Vec<u32>,
        body: Lit,
    },
}

/// `form REL value`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Atom {
    pub form: u32,
    pub relation: Relation,
    pub value: Rational,
}

pub(super) struct Graph {
    /// Each node, and whether a quantifier occurs in it.
    nodes: Vec<(Rc<Node>, bool)>,
    node_numbers: FxHashMap<Rc<Node>, Lit>,
    /// The last coefficient of a form is positive.
    forms: Vec<Rc<Row>>,
    form_numbers: FxHashMap<Rc<Row>, u32>,
}

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// Itself if `truth`, and else its negation.
    pub fn signed(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Atom {
    pub fn is_upper(&self) -> bool {
        matches!(self.relation, Relation::Lt | Relation::Le)
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.relation, Relation::Lt | Relation::Gt)
    }

    pub fn is_inequality(&self) -> bool {
        !matches!(self.relation, Relation::Eq | Relation::Ne)
    }

    pub fn admits(&self, value: &Rational) -> bool {
        self.relation.holds(value.cmp(&self.value))
    }
}

impl Graph {
    pub fn new() -> Self {
        let nodes = vec![(Rc::new(Node::True), false)];
        Self { nodes, node_numbers: FxHashMap::default(), forms: Vec::new(), form_numbers: FxHashMap::default() }
    }

    pub fn node(&self, lit: Lit) -> &Rc<Node> {
        &self.nodes[lit.0 as usize >> 1].0
    }

    pub fn is_quantified(&self, lit: Lit) -> bool {
        self.nodes[lit.0 as usize >> 1].1
    }

    pub fn form(&self, form: u32) -> &Row {
        &self.forms[form as usize]
    }

    /// What a literal says, if it is an atom or a negated one.
    pub fn atom(&self, lit: Lit) -> Option<Atom> {
        let Node::Atom(atom) = &**self.node(lit) else { return None };
        Some(Atom { relation: if lit.is_negated() { atom.relation.negated() } else { atom.relation }, ..atom.clone() })
    }

    /// The integer row that an atom compares with zero.
    pub fn row(&self, atom: &Atom) -> Row {
        let mut row = self.form(atom.form).clone();
        if !atom.value.is_integer() {
            let denominator = atom.value.denominator();
            row.terms.iter_mut().for_each(|term| term.1.mul_in_place(&denominator));
        }
        row.constant = -atom.value.numerator();
        row
    }

    /// The expression that an atom compares with zero.
    pub fn expr(&self, atom: &Atom) -> LinearExpr {
        let terms = self.form(atom.form).terms.iter().map(|term| (term.0, term.1.clone().into())).collect();
        LinearExpr { terms, constant: -&atom.value }
    }

    fn intern(&mut self, node: Node) -> Lit {
        if let Some(lit) = self.node_numbers.get(&node) {
            return *lit;
        }
        let quantified = match &node {
            Node::And(parts) => parts.iter().any(|part| self.is_quantified(*part)),
            other => matches!(other, Node::Exists { .. }),
        };
        let (lit, node) = (Lit(self.nodes.len() as u32 * 2), Rc::new(node));
        self.nodes.push((node.clone(), quantified));
        self.node_numbers.insert(node, lit);
        lit
    }

    /// `row REL 0`.
    pub fn compare(&mut self, mut row: Row, mut relation: Relation) -> Lit {
        let Some(last) = row.terms.last() else {
            return Lit::TRUE.signed(relation.holds(row.constant.signum().cmp(&0)));
        };
        let start = last.1.abs();
        if last.1.is_negative() {
            row.negate();
            relation = relation.flipped();
        }
        let constant = -std::mem::take(&mut row.constant);
        let content = if start.is_one() { start } else { row.divide_numerator(start) };
        row.denominator = Int::one();
        let form = self.form_numbers.get(&row).copied().unwrap_or_else(|| {
            let row = Rc::new(row);
            self.form_numbers.insert(row.clone(), self.forms.len() as u32);
            self.forms.push(row);
            self.forms.len() as u32 - 1
        });
        self.literal(Atom { form, relation, value: ratio(&constant, &content) })
    }

    pub fn literal(&mut self, atom: Atom) -> Lit {
        match atom.relation {
            Relation::Eq | Relation::Ge | Relation::Gt => self.intern(Node::Atom(atom)),
            relation => !self.intern(Node::Atom(Atom { relation: relation.negated(), ..atom })),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let mut flat = Vec::new();
        for part in parts {
            match &**self.node(part) {
                Node::True if part == Lit::FALSE => return Lit::FALSE,
                Node::True => {}
                Node::And(inner) if !part.is_negated() => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        if flat.len() > 1 && !self.merge_atoms(&mut flat) {
            return Lit::FALSE;
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ if flat.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.intern(Node::And(flat)),
        }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(parts.into_iter().map(|part| !part))
    }

    /// Replaces the conjuncts of each form by the fewest that say the same. False if they contradict each other.
    pub fn merge_atoms(&mut self, parts: &mut Vec<Lit>) -> bool {
        let form = |graph: &Self, lit: &Lit| match &**graph.node(*lit) {
            Node::Atom(atom) => Some(atom.form),
            _ => None,
        };
        parts.sort_unstable_by_key(|lit| form(self, lit));
        if !parts.windows(2).any(|pair| form(self, &pair[0]).is_some_and(|one| Some(one) == form(self, &pair[1]))) {
            return true;
        }
        let sorted = std::mem::take(parts);
        let groups: Vec<_> =
            sorted.chunk_by(|a, b| form(self, a).is_some() && form(self, a) == form(self, b)).collect();
        for group in groups {
            if let [only] = group {
                parts.push(*only);
                continue;
            }
            let Some(atoms) = intersect(group.iter().filter_map(|lit| self.atom(*lit)).collect()) else { return false };
            parts.extend(atoms.into_iter().map(|atom| self.literal(atom)));
        }
        true
    }

    /// A quantifier that stays in the graph.
    pub fn quantify(&mut self, variables: &[u32], body: Lit) -> Lit {
        let variables: FxHashSet<_> = variables.iter().collect();
        let (bound, free): (Vec<_>, _) = self.variables(body).into_iter().partition(|v| variables.contains(v));
        if bound.is_empty() { body } else { self.intern(Node::Exists { bound, free, body }) }
    }

    /// The parts of a conjunction. `True` has none, and anything else is its own.
    pub fn conjuncts(&self, lit: Lit) -> Vec<Lit> {
        match &**self.node(lit) {
            Node::And(parts) if !lit.is_negated() => parts.clone(),
            _ if lit == Lit::TRUE => Vec::new(),
            _ => vec![lit],
        }
    }

    pub fn disjuncts(&self, lit: Lit) -> Vec<Lit> {
        self.conjuncts(!lit).into_iter().map(|part| !part).collect()
    }

    /// The distinct atoms and outermost quantifiers of a formula, without their signs.
    pub fn leaves(&self, root: Lit) -> Vec<Lit> {
        let (mut waiting, mut seen, mut leaves) = (vec![root.positive()], FxHashSet::default(), Vec::new());
        while let Some(lit) = waiting.pop() {
            match &**self.node(lit) {
                Node::True => {}
                Node::And(parts) => {
                    waiting.extend(parts.iter().map(|part| part.positive()).filter(|p| seen.insert(*p)))
                }
                _ => leaves.push(lit),
            }
        }
        leaves
    }

    /// The free variables, ascending.
    pub fn variables(&self, root: Lit) -> Vec<u32> {
        if let Node::Atom(atom) = &**self.node(root) {
            return self.form(atom.form).terms.iter().map(|term| term.0).collect();
        }
        let mut variables = Vec::new();
        for leaf in self.leaves(root) {
            match &**self.node(leaf) {
                Node::Atom(atom) => variables.extend(self.form(atom.form).terms.iter().map(|term| term.0)),
                Node::Exists { free, .. } => variables.extend(free),
                Node::True | Node::And(_) => {}
            }
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Sorts formulas into groups that share no variable for which `links` holds, keeping their order.
    pub fn components(&self, parts: &[Lit], links: impl Fn(u32) -> bool) -> Vec<Vec<Lit>> {
        fn root(parents: &mut [usize], mut at: usize) -> usize {
            while parents[at] != at {
                parents[at] = parents[parents[at]];
                at = parents[at];
            }
            at
        }
        let (mut parents, mut first_use) = ((0..parts.len()).collect::<Vec<_>>(), FxHashMap::default());
        for (at, part) in parts.iter().enumerate() {
            for variable in self.variables(*part).into_iter().filter(|variable| links(*variable)) {
                let (a, b) = (root(&mut parents, at), root(&mut parents, *first_use.entry(variable).or_insert(at)));
                parents[a.max(b)] = a.min(b);
            }
        }
        let mut groups = vec![Vec::new(); parts.len()];
        parts.iter().enumerate().for_each(|(at, part)| groups[root(&mut parents, at)].push(*part));
        groups.retain(|group| !group.is_empty());
        groups
    }

    pub fn value_at(&self, form: u32, point: &Point) -> Rational {
        self.form(form).at(|variable| point.get(&variable).cloned().unwrap_or_default())
    }

    /// Whether a formula without quantifiers holds at a point.
    pub fn holds(&self, lit: Lit, point: &Point) -> bool {
        lit.is_negated()
            != match &**self.node(lit) {
                Node::True => true,
                Node::Atom(atom) => atom.admits(&self.value_at(atom.form, point)),
                Node::And(parts) => grow(|| parts.iter().all(|part| self.holds(*part, point))),
                Node::Exists { .. } => unreachable!("a quantifier has no value at a point"),
            }
    }

    /// A formula with each atom replaced, under quantifiers too.
    pub fn map_atoms(&mut self, root: Lit, change: &mut impl FnMut(&mut Self, &Atom) -> Option<Lit>) -> Lit {
        self.map_shared(root, change, &mut FxHashMap::default())
    }

    fn map_shared(
        &mut self,
        lit: Lit,
        change: &mut impl FnMut(&mut Self, &Atom) -> Option<Lit>,
        done: &mut FxHashMap<Lit, Lit>,
    ) -> Lit {
        let (node, positive) = (self.node(lit).clone(), lit.positive());
        let result = match &*node {
            Node::True => positive,
            Node::Atom(atom) => change(self, atom).unwrap_or(positive),
            _ if done.contains_key(&positive) => done[&positive],
            Node::And(parts) => {
                let mapped: Vec<_> = grow(|| parts.iter().map(|part| self.map_shared(*part, change, done)).collect());
                let result = if mapped == *parts { positive } else { self.and(mapped) };
                *done.entry(positive).or_insert(result)
            }
            Node::Exists { bound, body, .. } => {
                let body = grow(|| self.map_shared(*body, change, done));
                let result = self.quantify(bound, body);
                *done.entry(positive).or_insert(result)
            }
        };
        result.signed(!lit.is_negated())
    }

    pub fn substitute(&mut self, root: Lit, variable: u32, definition: &Row) -> Lit {
        self.map_atoms(root, &mut |graph, atom| {
            graph.form(atom.form).position(variable)?;
            Some(graph.compare(graph.row(atom).substituted(variable, definition, |_, _| {}), atom.relation))
        })
    }

    /// The number of atoms and of terms when a formula is written out.
    pub fn size(&self, root: Lit) -> (usize, usize) {
        self.size_shared(root.positive(), &mut FxHashMap::default())
    }

    fn size_shared(&self, lit: Lit, done: &mut FxHashMap<Lit, (usize, usize)>) -> (usize, usize) {
        match &**self.node(lit) {
            Node::True => (0, 0),
            Node::Atom(atom) => (1, self.form(atom.form).terms.len()),
            _ if done.contains_key(&lit) => done[&lit],
            Node::Exists { body, .. } => grow(|| self.size_shared(body.positive(), done)),
            Node::And(parts) => {
                let add = |a: (usize, usize), b: (usize, usize)| (a.0.saturating_add(b.0), a.1.saturating_add(b.1));
                let size = grow(|| parts.iter().map(|part| self.size_shared(part.positive(), done)).fold((0, 0), add));
                *done.entry(lit).or_insert(size)
            }
        }
    }
}

/// The fewest atoms that say what these atoms of one form say together, or `None` if they cannot all hold.
fn intersect(atoms: Vec<Atom>) -> Option<Vec<Atom>> {
    let tightest = |upper: bool| {
        let bounds = atoms.iter().filter(|atom| atom.is_inequality() && atom.is_upper() == upper);
        bounds.reduce(|best, other| if other.admits(&best.value) { best } else { other }).cloned()
    };
    let (lower, upper) = (tightest(false), tightest(true));
    let pinched = lower.as_ref().zip(upper.as_ref()).filter(|(low, high)| low.value >= high.value).map(|pair| pair.0);
    if let Some(only) = atoms.iter().find(|atom| atom.relation == Relation::Eq).or(pinched) {
        let equation = Atom { relation: Relation::Eq, ..only.clone() };
        return atoms.iter().all(|atom| atom.admits(&only.value)).then(|| vec![equation]);
    }
    let mut kept: Vec<_> = lower.into_iter().chain(upper).collect();
    let bounds = kept.len();
    for hole in atoms.iter().filter(|atom| atom.relation == Relation::Ne) {
        if let Some(bound) = kept[..bounds].iter_mut().find(|bound| bound.value == hole.value) {
            bound.relation = if bound.is_upper() { Relation::Lt } else { Relation::Gt };
        } else if kept[..bounds].iter().all(|bound| bound.admits(&hole.value)) {
            kept.push(hole.clone());
        }
    }
    Some(kept)
}
