//! Between the crate's formulas and the graph.

use super::Session;
use super::graph::{Atom, Graph, Lit, Node, Point};
use crate::linear::row::{Row, Terms};
use crate::{Formula, Model};
use harrop_algebra::{Budget, Int, Monomial, Poly, Relation, Stop, grow};
use rustc_hash::FxHashMap;

/// Dense numbers for variables, with a new one for each binder.
#[derive(Default)]
pub(super) struct Names {
    in_scope: FxHashMap<u32, u32>,
    /// The caller's number for each variable that is free.
    outer: Vec<Option<u32>>,
}

/// A conjunction under existential quantifiers.
#[derive(Default)]
struct Block {
    variables: Vec<u32>,
    parts: Vec<Lit>,
}

impl Session<'_> {
    /// A formula, or its negation unless `truth`, less the quantifiers that are cheap to eliminate.
    pub fn read(&mut self, formula: &Formula, truth: bool, names: &mut Names) -> Result<Lit, Stop> {
        self.budget.check()?;
        let sign = match formula {
            Formula::True | Formula::False => return Ok(Lit::TRUE.signed(formula.as_bool() == Some(truth))),
            Formula::Atom(poly, relation) => return Ok(self.graph.compare(names.row(poly), *relation).signed(truth)),
            Formula::Not(part) => return grow(|| self.read(part, !truth, names)),
            Formula::And(_) | Formula::Exists(..) => true,
            Formula::Or(_) | Formula::Forall(..) => false,
        };
        let mut block = Block::default();
        self.gather(formula, sign, names, &mut block)?;
        Ok(self.exists(&block.variables, block.parts, None)?.signed(sign == truth))
    }

    /// A formula without its outermost existential quantifiers.
    pub fn read_open(&mut self, formula: &Formula, names: &mut Names) -> Result<Lit, Stop> {
        let mut block = Block::default();
        self.gather(formula, true, names, &mut block)?;
        Ok(self.graph.and(block.parts))
    }

    fn gather(&mut self, formula: &Formula, truth: bool, names: &mut Names, block: &mut Block) -> Result<(), Stop> {
        grow(|| match (formula, truth) {
            (Formula::Not(part), _) => self.gather(part, !truth, names, block),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().try_for_each(|part| self.gather(part, truth, names, block))
            }
            (Formula::Exists(variables, body), true) | (Formula::Forall(variables, body), false) => {
                let mut shadowed = Vec::with_capacity(variables.len());
                for variable in variables {
                    block.variables.push(names.outer.len() as u32);
                    shadowed.push((*variable, names.in_scope.insert(*variable, names.outer.len() as u32)));
                    names.outer.push(None);
                }
                self.gather(body, truth, names, block)?;
                for (variable, earlier) in shadowed.into_iter().rev() {
                    match earlier {
                        Some(inner) => names.in_scope.insert(variable, inner),
                        None => names.in_scope.remove(&variable),
                    };
                }
                Ok(())
            }
            _ => self.read(formula, truth, names).map(|part| block.parts.push(part)),
        })
    }
}

impl Names {
    pub fn inner(&mut self, variable: u32) -> u32 {
        *self.in_scope.entry(variable).or_insert_with(|| {
            self.outer.push(Some(variable));
            self.outer.len() as u32 - 1
        })
    }

    fn row(&mut self, poly: &Poly) -> Row {
        assert!(poly.is_linear(), "the linear solver was given a nonlinear atom");
        let mut terms = Terms::new();
        for (monomial, coefficient) in poly.terms().iter().rev() {
            terms.extend(monomial.powers().map(|(variable, _)| (self.inner(variable), coefficient.clone())));
        }
        terms.sort_unstable_by_key(|term| term.0);
        Row { terms, constant: poly.constant_term(), denominator: Int::one() }
    }

    pub fn model(&self, point: &Point) -> Model {
        point
            .iter()
            .filter_map(|(variable, value)| Some((self.outer[*variable as usize]?, value.clone().into())))
            .collect()
    }

    /// A formula without quantifiers, with its parts in reading order.
    pub fn write(&self, graph: &Graph, root: Lit, budget: &Budget) -> Result<Formula, Stop> {
        Ok(self.write_part(graph, root, budget)?.0)
    }

    /// The same, with its first atom.
    fn write_part(&self, graph: &Graph, lit: Lit, budget: &Budget) -> Result<(Formula, Option<Atom>), Stop> {
        budget.check()?;
        if let Some(atom) = graph.atom(lit) {
            return Ok((self.write_atom(graph, &atom), Some(atom)));
        }
        let Node::And(parts) = &**graph.node(lit) else { return Ok((Formula::from(lit == Lit::TRUE), None)) };
        let is_and = !lit.is_negated();
        let write = |part: &Lit| self.write_part(graph, part.signed(is_and), budget);
        let mut written = grow(|| parts.iter().map(write).collect::<Result<Vec<_>, Stop>>())?;
        let key = |(formula, first): &(Formula, Option<Atom>)| {
            first.as_ref().map(|atom| {
                let terms = &graph.form(atom.form).terms;
                let rank = match formula {
                    Formula::Atom(..) if is_and => u8::from(atom.relation != Relation::Eq),
                    _ => 2,
                };
                // Conjuncts run from the lower bound up, and cases from left to right.
                let side = if atom.is_inequality() { 2 * u8::from(atom.is_upper() == is_and) } else { 1 };
                (rank, terms.len(), terms, atom.value.clone(), side)
            })
        };
        written.sort_by(|a, b| key(a).cmp(&key(b)));
        let first = written[0].1.clone();
        let parts = written.into_iter().map(|part| part.0).collect();
        Ok((if is_and { Formula::And(parts) } else { Formula::Or(parts) }, first))
    }

    fn write_atom(&self, graph: &Graph, atom: &Atom) -> Formula {
        let Row { terms, constant, .. } = graph.row(atom);
        let name = |variable: u32| self.outer[variable as usize].expect("bound variables have been eliminated");
        let terms = terms.into_iter().map(|(variable, coefficient)| (Monomial::power(name(variable), 1), coefficient));
        let poly = Poly::from_terms(terms.chain([(Monomial::one(), constant)]));
        if poly.leading_sign() < 0 {
            Formula::Atom(-poly, atom.relation.flipped())
        } else {
            Formula::Atom(poly, atom.relation)
        }
    }
}
