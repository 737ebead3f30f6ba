//! From public formulas to the graph, and back.

use harrop_algebra::{Budget, Monomial, Poly, Stop, grow};
use rustc_hash::FxHashMap;

use super::{Graph, Node, NodeId};
use crate::Formula;
use crate::signs::{Kind, Signs};
use crate::table::length;

/// The caller's numbers for the graph's free variables, which are numbered from zero in the same order.
pub(crate) struct Names(Vec<u32>);

impl Names {
    pub fn outer(&self, variable: u32) -> u32 {
        self.0[variable as usize]
    }
}

struct Import<'a> {
    graph: &'a mut Graph,
    budget: &'a Budget,
    names: FxHashMap<u32, u32>,
    /// The enclosing blocks of like quantifiers, the innermost last.
    blocks: Vec<(Kind, Vec<u32>)>,
}

impl Import<'_> {
    fn formula(&mut self, formula: &Formula, positive: bool) -> Result<NodeId, Stop> {
        self.budget.check()?;
        let kind =
            if matches!(formula, Formula::And(_) | Formula::Forall(..)) == positive { Kind::All } else { Kind::Any };
        grow(|| match formula {
            Formula::True => Ok(positive.into()),
            Formula::False => Ok((!positive).into()),
            Formula::Not(part) => self.formula(part, !positive),
            Formula::Atom(poly, relation) => {
                let poly = poly.rename(|v| self.names.get(&v).copied().unwrap_or(v));
                self.graph.atom(&poly, if positive { *relation } else { relation.negated() }.into(), self.budget)
            }
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.formula(part, positive)).collect::<Result<Vec<_>, _>>()?;
                Ok(self.graph.junction(kind, parts))
            }
            Formula::Exists(bound, body) | Formula::Forall(bound, body) => self.quantifier(kind, bound, body, positive),
        })
    }

    /// A quantifier joins the enclosing one if that is of its kind, which leaves the order of elimination open.
    fn quantifier(&mut self, kind: Kind, bound: &[u32], body: &Formula, positive: bool) -> Result<NodeId, Stop> {
        let fresh: Vec<u32> = bound.iter().map(|_| self.graph.fresh_variable()).collect();
        let shadowed: Vec<_> =
            bound.iter().zip(&fresh).map(|(&old, &new)| (old, self.names.insert(old, new))).collect();
        let depth = self.blocks.len();
        match self.blocks.last_mut() {
            Some((enclosing, variables)) if *enclosing == kind => variables.extend(fresh),
            _ => self.blocks.push((kind, fresh)),
        }
        let body = self.formula(body, positive)?;
        for (variable, before) in shadowed.into_iter().rev() {
            self.names.insert(variable, before.unwrap_or(variable));
        }
        let own = self.blocks.drain(depth..).next();
        Ok(own.map_or(body, |(_, variables)| self.graph.quantified(kind, &variables, body)))
    }
}

impl Graph {
    /// A graph that holds these formulas, with their free variables in common.
    pub fn of<const N: usize>(formulas: [&Formula; N], budget: &Budget) -> Result<(Self, [NodeId; N], Names), Stop> {
        let mut free: Vec<u32> = formulas.iter().flat_map(|formula| formula.variables()).collect();
        free.sort_unstable();
        free.dedup();
        let mut graph = Self::new();
        let names = free.iter().map(|&v| (v, graph.fresh_variable())).collect();
        let mut import = Import { graph: &mut graph, budget, names, blocks: Vec::new() };
        let mut roots = [super::TRUE; N];
        for (root, formula) in roots.iter_mut().zip(formulas) {
            *root = import.formula(formula, true)?;
        }
        Ok((graph, roots, Names(free)))
    }

    /// Adds a formula that is written in the graph's own variables.
    pub fn import(&mut self, formula: &Formula, budget: &Budget) -> Result<NodeId, Stop> {
        Import { graph: self, budget, names: FxHashMap::default(), blocks: Vec::new() }.formula(formula, true)
    }

    /// The formula, with `write` applied to each polynomial.
    pub fn export(&self, id: NodeId, write: &mut impl FnMut(&Poly) -> Poly, budget: &Budget) -> Result<Formula, Stop> {
        budget.check()?;
        Ok(match self.node(id) {
            Node::Constant(truth) => truth.into(),
            Node::Atom(poly, signs) => atom(write(&self.table[poly].poly), signs),
            Node::Junction(kind, parts) => {
                let parts =
                    grow(|| parts.iter().map(|&part| self.export(part, write, budget)).collect::<Result<_, _>>())?;
                junction(kind, parts)
            }
            Node::Quantified(kind, bound, body) => {
                let body = grow(|| self.export(body, write, budget))?;
                if kind == Kind::All {
                    Formula::forall(bound.to_vec(), body)
                } else {
                    Formula::exists(bound.to_vec(), body)
                }
            }
        })
    }

    /// A quantifier-free formula for the caller to read: in the caller's variables, the short parts of each junction
    /// first, and with `x*y > 0` for the two cases of its factors.
    pub fn present(&self, id: NodeId, names: &Names, budget: &Budget) -> Result<Formula, Stop> {
        let Node::Junction(kind, parts) = self.node(id) else {
            return self.export(id, &mut |poly| poly.rename(|v| names.outer(v)), budget);
        };
        let mut parts = parts.to_vec();
        parts.sort_by_key(|&part| {
            (matches!(self.node(part), Node::Junction(..)), self.length(part), self.variables(part))
        });
        let mut written = Vec::new();
        let mut halves = FxHashMap::default();
        for part in parts {
            if let Some([(p, s), (q, t)]) = self.case_of_product(kind, part) {
                if let Some(at) = halves.remove(&(p, s.times(-1), q, t.times(-1))) {
                    let product = self.table[p].poly.try_mul(&self.table[q].poly, budget)?;
                    if length(&product) < 2 * self.length(part) {
                        written[at] = atom(product.rename(|v| names.outer(v)), kind.dual().undecided(s.product(t)));
                        continue;
                    }
                }
                halves.insert((p, s, q, t), written.len());
            }
            written.push(grow(|| self.present(part, names, budget))?);
        }
        Ok(junction(kind, written))
    }

    /// Two inequalities, both strict or both weak, that together settle a junction of this kind.
    fn case_of_product(&self, kind: Kind, part: NodeId) -> Option<[(crate::table::PolyId, Signs); 2]> {
        let [first, second] = self.parts(kind.dual(), part)[..] else { return None };
        let (Node::Atom(p, s), Node::Atom(q, t)) = (self.node(first), self.node(second)) else { return None };
        let mut case = [(p, kind.dual().undecided(s)), (q, kind.dual().undecided(t))];
        case.sort_unstable();
        (!s.is_symmetric() && (s == t || s == t.times(-1))).then_some(case)
    }

    /// A linear formula in which a fresh variable stands for each nonlinear monomial, and what each stands for.
    pub fn linearize(&mut self, id: NodeId, budget: &Budget) -> Result<(Formula, FxHashMap<u32, Monomial>), Stop> {
        let mut stand_ins: FxHashMap<Monomial, u32> = FxHashMap::default();
        for (poly, _) in self.atoms(id) {
            for (monomial, _) in self.table[poly].poly.clone().terms() {
                if monomial.total_degree() > 1 && !stand_ins.contains_key(monomial) {
                    stand_ins.insert(monomial.clone(), self.fresh_variable());
                }
            }
        }
        let linear = |monomial: &Monomial| stand_ins.get(monomial).map_or(monomial.clone(), |&v| Monomial::power(v, 1));
        let mut write = |poly: &Poly| Poly::from_terms(poly.terms().iter().map(|(m, c)| (linear(m), c.clone())));
        let formula = self.export(id, &mut write, budget)?;
        Ok((formula, stand_ins.into_iter().map(|(monomial, variable)| (variable, monomial)).collect()))
    }

    /// Adds a quantifier-free linear formula, undoing [`Graph::linearize`].
    pub fn import_linearized(
        &mut self,
        formula: &Formula,
        meanings: &FxHashMap<u32, Monomial>,
        budget: &Budget,
    ) -> Result<NodeId, Stop> {
        self.import(&restore(formula, meanings), budget)
    }
}

fn restore(formula: &Formula, meanings: &FxHashMap<u32, Monomial>) -> Formula {
    let meaning =
        |monomial: &Monomial| monomial.powers().find_map(|(v, _)| meanings.get(&v)).unwrap_or(monomial).clone();
    let parts = formula.parts().iter().map(|part| grow(|| restore(part, meanings)));
    match formula {
        Formula::Atom(poly, relation) => {
            Formula::atom(Poly::from_terms(poly.terms().iter().map(|(m, c)| (meaning(m), c.clone()))), *relation)
        }
        Formula::And(_) => Formula::and(parts),
        Formula::Or(_) => Formula::or(parts),
        Formula::Not(_) => Formula::and(parts).negation(),
        _ => formula.clone(),
    }
}

fn atom(poly: Poly, signs: Signs) -> Formula {
    signs.relation().map_or((signs == Signs::ANY).into(), |relation| Formula::atom(poly, relation))
}

fn junction(kind: Kind, parts: Vec<Formula>) -> Formula {
    if kind == Kind::All { Formula::and(parts) } else { Formula::or(parts) }
}
