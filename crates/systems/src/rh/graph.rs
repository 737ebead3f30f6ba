//! Formulas as a graph of conjunctions with negated edges, each node stored once.
//!
//! Negation is free, and a disjunction is a negated conjunction, so every rule is written once.
//!
//! The sign of a polynomial is a total relation: a variable that is no number counts as 0 in it. The comparison
//! `X > 0` is therefore `real(X)` and a sign, and signs can be negated as they are over the reals. An irrational
//! number in a polynomial is a variable with a fixed value, called a constant.

use std::cmp::Ordering;
use std::ops::Not;

use harrop_algebra::{Budget, Int, Monomial, Poly, Real, Relation};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::Outcome;
use super::terms::{Shape, TermId, Terms, Variable};

/// A stored formula or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(u32);

/// A stored polynomial: primitive, with a positive first term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PolyId(u32);

pub(super) type Parts = SmallVec<[Node; 4]>;
pub(super) type Variables = SmallVec<[Variable; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    True,
    Real(Variable),
    /// How the polynomial compares with 0.
    Sign(PolyId, Ordering),
    /// In solved form the left side is a variable that the right side does not hold.
    Equal(TermId, TermId),
    And(Parts),
    /// A quantifier over all values. In solved form it is a match.
    Exists(Variables, Node),
    /// An existential quantifier over the numbers, with an arithmetic body. It is kept until something needs it gone,
    /// so that the solver of the reals sees whole alternations.
    Numeric(Variables, Node),
}

struct Summary {
    /// The free variables in rising order, without the constants.
    variables: Variables,
    arithmetic: bool,
    quantified: bool,
}

pub(super) struct Graph<'a> {
    pub terms: Terms,
    pub budget: &'a Budget,
    nodes: IndexMap<Kind, Summary, FxBuildHasher>,
    polys: IndexSet<Poly, FxBuildHasher>,
    constants: IndexMap<Variable, Real, FxBuildHasher>,
    constant_names: IndexMap<Real, Variable, FxBuildHasher>,
    next_variable: Variable,
}

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    pub fn from_bool(value: bool) -> Node {
        if value { Node::TRUE } else { Node::FALSE }
    }

    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The stored formula, without the negation.
    pub fn positive(self) -> Node {
        Node(self.0 & !1)
    }

    /// This, negated if `other` is a negation.
    pub fn signed_as(self, other: Node) -> Node {
        Node(self.0 ^ (other.0 & 1))
    }
}

impl Not for Node {
    type Output = Node;

    fn not(self) -> Node {
        Node(self.0 ^ 1)
    }
}

impl<'a> Graph<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (terms, polys, constants, constant_names) = Default::default();
        let nodes = IndexMap::with_capacity_and_hasher(14, FxBuildHasher);
        let mut graph = Graph { terms, budget, nodes, polys, constants, constant_names, next_variable: 0 };
        graph.add(Kind::True);
        graph
    }

    pub fn fresh(&mut self) -> Variable {
        self.next_variable += 1;
        self.next_variable - 1
    }

    /// What the node is, apart from its negation.
    pub fn kind(&self, node: Node) -> &Kind {
        self.nodes.get_index(node.0 as usize / 2).expect("handles come from this graph").0
    }

    fn summary(&self, node: Node) -> &Summary {
        &self.nodes[node.0 as usize / 2]
    }

    pub fn variables(&self, node: Node) -> &[Variable] {
        &self.summary(node).variables
    }

    pub fn mentions(&self, node: Node, variable: Variable) -> bool {
        self.variables(node).binary_search(&variable).is_ok()
    }

    /// The free variables of several formulas, in rising order.
    pub fn all_variables(&self, nodes: &[Node]) -> Variables {
        let mut variables: Variables = nodes.iter().flat_map(|node| self.variables(*node)).copied().collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Whether the formula is one over the reals: it says nothing of trees, nor of what is a number.
    pub fn is_arithmetic(&self, node: Node) -> bool {
        self.summary(node).arithmetic
    }

    /// Whether each part is arithmetic or a `real(X)`.
    pub fn is_numeric(&self, parts: &[Node]) -> bool {
        parts.iter().all(|part| self.is_arithmetic(*part) || self.as_real(*part).is_some())
    }

    pub fn is_quantified(&self, node: Node) -> bool {
        self.summary(node).quantified
    }

    /// The variable, if the node is `real(X)` itself and not its negation.
    pub fn as_real(&self, node: Node) -> Option<Variable> {
        if let (Kind::Real(variable), true) = (self.kind(node), node.is_positive()) { Some(*variable) } else { None }
    }

    pub fn is_equation(&self, node: Node) -> bool {
        node.is_positive() && matches!(self.kind(node), Kind::Equal(..))
    }

    /// The polynomial and its relation to 0, if the node is a sign or a negated one.
    pub fn as_atom(&self, node: Node) -> Option<(&Poly, Relation)> {
        let Kind::Sign(poly, ordering) = self.kind(node) else { return None };
        let relation = match ordering {
            Ordering::Less => Relation::Lt,
            Ordering::Equal => Relation::Eq,
            Ordering::Greater => Relation::Gt,
        };
        Some((self.poly(*poly), if node.is_positive() { relation } else { relation.negated() }))
    }

    /// The parts of a conjunction, or else the node itself.
    pub fn conjuncts(&self, node: Node) -> Parts {
        match self.kind(node) {
            Kind::True if node.is_positive() => Parts::new(),
            Kind::And(parts) if node.is_positive() => parts.clone(),
            _ => smallvec![node],
        }
    }

    /// The nodes directly inside, as the stored formula holds them.
    pub fn children(&self, node: Node) -> &[Node] {
        match self.kind(node) {
            Kind::And(parts) => parts,
            Kind::Exists(_, body) | Kind::Numeric(_, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub fn poly(&self, id: PolyId) -> &Poly {
        &self.polys[id.0 as usize]
    }

    /// The value of a variable that stands for an irrational number.
    pub fn constant(&self, variable: Variable) -> Option<&Real> {
        self.constants.get(&variable)
    }

    /// The variable that stands for an irrational number.
    pub fn name_constant(&mut self, value: &Real) -> Variable {
        if let Some(variable) = self.constant_names.get(value) {
            return *variable;
        }
        let variable = self.fresh();
        self.constants.insert(variable, value.clone());
        self.constant_names.insert(value.clone(), variable);
        variable
    }

    /// The sum of terms that hold only constants.
    pub fn evaluate<'t>(&self, terms: impl IntoIterator<Item = &'t (Monomial, Int)>) -> Outcome<Real> {
        let mut sum = Real::from(0);
        for (monomial, coefficient) in terms {
            let mut product = Real::Rational(coefficient.clone().into());
            for (variable, exponent) in monomial.powers() {
                let power = self.constants[&variable].pow(&Int::from(i64::from(exponent)), self.budget)?;
                product = product.mul(&power.expect("a positive power has a value"), self.budget)?;
            }
            sum = sum.add(&product, self.budget)?;
        }
        Ok(sum)
    }

    pub fn add(&mut self, kind: Kind) -> Node {
        let index = self.nodes.get_index_of(&kind).unwrap_or_else(|| {
            let summary = self.summarize(&kind);
            self.nodes.insert_full(kind, summary).0
        });
        Node(index as u32 * 2)
    }

    fn summarize(&self, kind: &Kind) -> Summary {
        let atom = |variables, arithmetic| Summary { variables, arithmetic, quantified: false };
        match kind {
            Kind::True => atom(Variables::new(), true),
            Kind::Real(variable) => atom(smallvec![*variable], false),
            Kind::Sign(poly, _) => {
                atom(self.poly(*poly).variables().into_iter().filter(|v| self.constant(*v).is_none()).collect(), true)
            }
            Kind::Equal(left, right) => atom(self.terms.variables([*left, *right]), false),
            Kind::And(parts) => Summary {
                variables: self.all_variables(parts),
                arithmetic: parts.iter().all(|part| self.is_arithmetic(*part)),
                quantified: parts.iter().any(|part| self.is_quantified(*part)),
            },
            Kind::Exists(bound, body) | Kind::Numeric(bound, body) => Summary {
                variables: self.variables(*body).iter().copied().filter(|v| bound.binary_search(v).is_err()).collect(),
                arithmetic: matches!(kind, Kind::Numeric(..)),
                quantified: true,
            },
        }
    }

    pub fn real(&mut self, variable: Variable) -> Node {
        self.add(Kind::Real(variable))
    }

    /// That the term is a number.
    pub fn is_number(&mut self, term: TermId) -> Node {
        match self.terms.shape(term) {
            Shape::Variable(variable) => self.real(*variable),
            Shape::Number(_) => Node::TRUE,
            Shape::Tree(..) => Node::FALSE,
        }
    }

    pub fn equal(&mut self, left: TermId, right: TermId) -> Node {
        if left == right || self.terms.is_ground(left) && self.terms.is_ground(right) {
            return Node::from_bool(left == right);
        }
        let swap = self.terms.as_variable(left) < self.terms.as_variable(right);
        self.add(if swap { Kind::Equal(right, left) } else { Kind::Equal(left, right) })
    }

    pub fn binding(&mut self, variable: Variable, value: TermId) -> Node {
        let left = self.terms.variable(variable);
        self.equal(left, value)
    }

    /// `poly relation 0`.
    pub fn atom(&mut self, poly: &Poly, relation: Relation) -> Outcome<Node> {
        let is_fixed = |monomial: &Monomial| monomial.powers().all(|(v, _)| self.constant(v).is_some());
        if poly.terms().iter().all(|(monomial, _)| is_fixed(monomial)) {
            return Ok(Node::from_bool(relation.holds(self.evaluate(poly.terms())?.signum().cmp(&0))));
        }
        let relation = if poly.leading_sign() < 0 { relation.flipped() } else { relation };
        let id = PolyId(self.polys.insert_full(poly.normalized()).0 as u32);
        Ok(match relation {
            Relation::Lt => self.add(Kind::Sign(id, Ordering::Less)),
            Relation::Ge => !self.add(Kind::Sign(id, Ordering::Less)),
            Relation::Eq => self.add(Kind::Sign(id, Ordering::Equal)),
            Relation::Ne => !self.add(Kind::Sign(id, Ordering::Equal)),
            Relation::Gt => self.add(Kind::Sign(id, Ordering::Greater)),
            Relation::Le => !self.add(Kind::Sign(id, Ordering::Greater)),
        })
    }

    /// The sign atom `variable relation value`.
    pub fn bound(&mut self, variable: Variable, relation: Relation, value: &Real) -> Outcome<Node> {
        let difference = match value {
            Real::Rational(value) => {
                Poly::variable(variable).scale(&value.denominator()) - Poly::constant(value.numerator())
            }
            Real::Algebraic(_) => Poly::variable(variable) - Poly::variable(self.name_constant(value)),
        };
        self.atom(&difference, relation)
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Node>) -> Node {
        let mut flat = Parts::new();
        for part in parts {
            match self.kind(part) {
                Kind::True if part.is_positive() => {}
                Kind::True => return Node::FALSE,
                Kind::And(inner) if part.is_positive() => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        if flat.len() > 1 { self.add(Kind::And(flat)) } else { flat.pop().unwrap_or(Node::TRUE) }
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Node>) -> Node {
        !self.and(parts.into_iter().map(Not::not))
    }

    pub fn exists(&mut self, variables: &[Variable], body: Node) -> Node {
        self.quantify(variables, body, Kind::Exists)
    }

    pub fn numeric(&mut self, variables: &[Variable], body: Node) -> Node {
        self.quantify(variables, body, Kind::Numeric)
    }

    fn quantify(&mut self, variables: &[Variable], body: Node, kind: fn(Variables, Node) -> Kind) -> Node {
        let mut used: Variables = variables.iter().copied().filter(|v| self.mentions(body, *v)).collect();
        used.sort_unstable();
        used.dedup();
        if used.is_empty() { body } else { self.add(kind(used, body)) }
    }
}
