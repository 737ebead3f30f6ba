//! The solver's own formulas: negation normal form, atoms on irreducible polynomials, and equal parts shared.
//!
//! No quantifier binds a variable that is in scope where it stands, so substitution never captures.

mod convert;
mod tidy;

use std::rc::Rc;

use harrop_algebra::{Budget, Poly, Stop, grow};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::signs::{Kind, Signs};
use crate::table::{PolyId, Table};

pub(crate) use tidy::Facts;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

pub(crate) const FALSE: NodeId = NodeId(0);
pub(crate) const TRUE: NodeId = NodeId(1);

impl From<bool> for NodeId {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(bool),
    /// The signs are neither none nor all.
    Atom(PolyId, Signs),
    /// At least two parts, sorted, none a constant or a junction of the same kind.
    Junction(Kind, Rc<[NodeId]>),
    Quantified(Kind, Rc<[u32]>, NodeId),
}

struct Summary {
    node: Node,
    variables: Rc<[u32]>,
    length: usize,
    quantified: bool,
    linear: bool,
}

pub(crate) struct Graph {
    pub table: Table,
    nodes: Vec<Summary>,
    ids: FxHashMap<Node, NodeId>,
    negations: FxHashMap<NodeId, NodeId>,
    shapes: tidy::Shapes,
    variable_count: u32,
}

impl Graph {
    pub fn new() -> Self {
        let (table, ids, negations, shapes) = Default::default();
        let mut graph = Self { table, nodes: Vec::new(), ids, negations, shapes, variable_count: 0 };
        graph.add(Node::Constant(false));
        graph.add(Node::Constant(true));
        graph
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.summary(id).node.clone()
    }

    fn summary(&self, id: NodeId) -> &Summary {
        &self.nodes[id.0 as usize]
    }

    /// The free variables, ascending.
    pub fn variables(&self, id: NodeId) -> &Rc<[u32]> {
        &self.summary(id).variables
    }

    pub fn mentions(&self, id: NodeId, variable: u32) -> bool {
        self.variables(id).binary_search(&variable).is_ok()
    }

    /// About how many symbols the formula takes to write.
    pub fn length(&self, id: NodeId) -> usize {
        self.summary(id).length
    }

    pub fn is_quantified(&self, id: NodeId) -> bool {
        self.summary(id).quantified
    }

    pub fn is_linear(&self, id: NodeId) -> bool {
        self.summary(id).linear
    }

    pub fn is_conjunction_of_atoms(&self, id: NodeId) -> bool {
        self.parts(Kind::All, id).into_iter().all(|part| matches!(self.summary(part).node, Node::Atom(..)))
    }

    pub fn fresh_variable(&mut self) -> u32 {
        self.variable_count += 1;
        self.variable_count - 1
    }

    /// The formula as a list of conjuncts, or of disjuncts.
    pub fn parts(&self, kind: Kind, id: NodeId) -> Vec<NodeId> {
        match &self.summary(id).node {
            Node::Junction(own, parts) if *own == kind => parts.to_vec(),
            Node::Constant(truth) if *truth != kind.decisive() => Vec::new(),
            _ => vec![id],
        }
    }

    /// The distinct atoms.
    pub fn atoms(&self, id: NodeId) -> Vec<(PolyId, Signs)> {
        let (mut atoms, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![id]);
        while let Some(next) = waiting.pop() {
            match &self.summary(next).node {
                _ if !seen.insert(next) => {}
                Node::Constant(_) => {}
                Node::Atom(poly, signs) => atoms.push((*poly, *signs)),
                Node::Junction(_, parts) => waiting.extend(parts.iter().rev()),
                Node::Quantified(_, _, body) => waiting.push(*body),
            }
        }
        atoms
    }

    fn add(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let (variables, length, quantified, linear) = match &node {
            Node::Constant(_) => (Rc::from([]), 0, false, true),
            Node::Atom(poly, _) => {
                let entry = &self.table[*poly];
                (entry.variables.clone(), entry.length, false, entry.poly.is_linear())
            }
            Node::Junction(_, parts) => {
                let mut variables: Vec<u32> =
                    parts.iter().flat_map(|&part| self.variables(part).iter().copied()).collect();
                variables.sort_unstable();
                variables.dedup();
                let length = parts.iter().fold(1, |sum: usize, &part| sum.saturating_add(self.length(part)));
                let quantified = parts.iter().any(|&part| self.is_quantified(part));
                (variables.into(), length, quantified, parts.iter().all(|&part| self.is_linear(part)))
            }
            Node::Quantified(_, bound, body) => {
                let free = self.variables(*body).iter().copied().filter(|v| bound.binary_search(v).is_err());
                (free.collect(), self.length(*body), true, self.is_linear(*body))
            }
        };
        let id = NodeId(self.nodes.len() as u32);
        self.ids.insert(node.clone(), id);
        self.nodes.push(Summary { node, variables, length, quantified, linear });
        id
    }

    pub fn literal(&mut self, poly: PolyId, signs: Signs) -> NodeId {
        match signs {
            Signs::NONE => FALSE,
            Signs::ANY => TRUE,
            _ => self.add(Node::Atom(poly, signs)),
        }
    }

    /// Says that the polynomial has one of these signs.
    pub fn atom(&mut self, poly: &Poly, signs: Signs, budget: &Budget) -> Result<NodeId, Stop> {
        self.product_atom(&[poly], signs, budget)
    }

    /// Says that the product has one of these signs, in terms of the signs of its irreducible factors.
    pub fn product_atom(&mut self, polys: &[&Poly], mut signs: Signs, budget: &Budget) -> Result<NodeId, Stop> {
        if signs == Signs::NONE || signs == Signs::ANY || polys.iter().any(|poly| poly.is_zero()) {
            return Ok(signs.contains(0).into());
        }
        let mut powers: Vec<(PolyId, u32)> = Vec::new();
        for poly in polys {
            let factored = self.table.factor(poly, budget)?;
            signs = signs.times(factored.sign);
            for &(factor, power) in factored.factors.iter() {
                match powers.iter_mut().find(|(known, _)| *known == factor) {
                    Some((_, sum)) => *sum += power,
                    None => powers.push((factor, power)),
                }
            }
        }
        let (kind, vanishing) = if signs.contains(0) { (Kind::Any, Signs::ZERO) } else { (Kind::All, Signs::NONZERO) };
        let (mut parts, mut odd) = (Vec::new(), Vec::new());
        for (factor, power) in powers {
            if power % 2 == 0 || signs.is_symmetric() {
                parts.push(self.literal(factor, vanishing));
            } else {
                odd.push(factor);
            }
        }
        parts.push(self.signed_product(&odd, signs));
        Ok(self.junction(kind, parts))
    }

    /// Halving keeps the formula quadratic in the number of factors.
    fn signed_product(&mut self, factors: &[PolyId], signs: Signs) -> NodeId {
        match factors {
            [] => signs.contains(1).into(),
            [factor] => self.literal(*factor, signs),
            _ => {
                let (left, right) = factors.split_at(factors.len() / 2);
                let cases = [1, -1].map(|sign| {
                    let left = self.signed_product(left, Signs::of(sign) | signs & Signs::ZERO);
                    let right = self.signed_product(right, signs.times(sign));
                    self.and([left, right])
                });
                self.or(cases)
            }
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.junction(Kind::All, parts)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.junction(Kind::Any, parts)
    }

    /// Flattens, drops constants and repeats, and merges the atoms on one polynomial.
    pub fn junction(&mut self, kind: Kind, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        let (mut atoms, mut flat) = (Vec::new(), Vec::new());
        for part in parts {
            let members = match &self.summary(part).node {
                Node::Constant(truth) if *truth == kind.decisive() => return part,
                Node::Constant(_) => continue,
                Node::Junction(own, members) if *own == kind => members,
                _ => std::slice::from_ref(&part),
            };
            for &member in members {
                match self.summary(member).node {
                    Node::Atom(poly, signs) => atoms.push((poly, kind.undecided(signs), member)),
                    _ => flat.push(member),
                }
            }
        }
        atoms.sort_unstable();
        for same in atoms.chunk_by(|a, b| a.0 == b.0) {
            match same.iter().fold(Signs::ANY, |signs, atom| signs & atom.1) {
                Signs::NONE => return kind.decisive().into(),
                signs if signs == same[0].1 => flat.push(same[0].2),
                signs => flat.push(self.literal(same[0].0, kind.undecided(signs))),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => (!kind.decisive()).into(),
            [only] => only,
            _ => self.add(Node::Junction(kind, flat.into())),
        }
    }

    pub fn quantified(&mut self, kind: Kind, variables: &[u32], body: NodeId) -> NodeId {
        let mut bound: Vec<u32> = variables.iter().copied().filter(|&v| self.mentions(body, v)).collect();
        bound.sort_unstable();
        bound.dedup();
        if bound.is_empty() { body } else { self.add(Node::Quantified(kind, bound.into(), body)) }
    }

    pub fn negation(&mut self, id: NodeId) -> NodeId {
        if let Some(&known) = self.negations.get(&id) {
            return known;
        }
        let negation = match self.node(id) {
            Node::Constant(truth) => return (!truth).into(),
            Node::Atom(poly, signs) => return self.literal(poly, !signs),
            Node::Junction(kind, parts) => {
                let parts: Vec<_> = grow(|| parts.iter().map(|&part| self.negation(part)).collect());
                self.junction(kind.dual(), parts)
            }
            Node::Quantified(kind, bound, body) => {
                let body = grow(|| self.negation(body));
                self.quantified(kind.dual(), &bound, body)
            }
        };
        self.negations.extend([(id, negation), (negation, id)]);
        negation
    }

    /// Replaces each atom that mentions the variable.
    pub fn replace_atoms(
        &mut self,
        id: NodeId,
        variable: u32,
        replace: &mut impl FnMut(&mut Self, &Poly, Signs) -> Result<NodeId, Stop>,
    ) -> Result<NodeId, Stop> {
        self.replace_below(id, variable, replace, &mut FxHashMap::default())
    }

    fn replace_below(
        &mut self,
        id: NodeId,
        variable: u32,
        replace: &mut impl FnMut(&mut Self, &Poly, Signs) -> Result<NodeId, Stop>,
        done: &mut FxHashMap<NodeId, NodeId>,
    ) -> Result<NodeId, Stop> {
        if !self.mentions(id, variable) {
            return Ok(id);
        }
        if let Some(&known) = done.get(&id) {
            return Ok(known);
        }
        let result = match self.node(id) {
            Node::Constant(_) => id,
            Node::Atom(poly, signs) => replace(self, &self.table[poly].poly.clone(), signs)?,
            Node::Junction(kind, parts) => {
                let mut replaced = Vec::with_capacity(parts.len());
                for &part in parts.iter() {
                    replaced.push(grow(|| self.replace_below(part, variable, replace, done))?);
                    if replaced.last() == Some(&kind.decisive().into()) {
                        break;
                    }
                }
                self.junction(kind, replaced)
            }
            Node::Quantified(kind, bound, body) => {
                let body = grow(|| self.replace_below(body, variable, replace, done))?;
                self.quantified(kind, &bound, body)
            }
        };
        done.insert(id, result);
        Ok(result)
    }

    /// Groups the positions in `parts` so that no two groups share a variable that `links` accepts.
    pub fn components(&self, parts: &[NodeId], links: impl Fn(u32) -> bool) -> Vec<Vec<usize>> {
        let mut users: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        for (at, &part) in parts.iter().enumerate() {
            self.variables(part).iter().filter(|&&v| links(v)).for_each(|&v| users.entry(v).or_default().push(at));
        }
        let (mut groups, mut placed) = (Vec::new(), vec![false; parts.len()]);
        for first in 0..parts.len() {
            let (mut group, mut waiting) = (Vec::new(), vec![first]);
            while let Some(at) = waiting.pop() {
                if !std::mem::replace(&mut placed[at], true) {
                    group.push(at);
                    waiting.extend(self.variables(parts[at]).iter().filter_map(|v| users.remove(v)).flatten());
                }
            }
            if !group.is_empty() {
                groups.push(group);
            }
        }
        groups
    }
}
