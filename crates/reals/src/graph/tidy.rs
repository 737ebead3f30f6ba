//! Quick simplification, in about one pass over the formula.
//!
//! The atoms of a conjunction are facts for its other parts, and so are the negated atoms of a disjunction. A fact
//! settles atoms on the same polynomial and on those that differ from it by a constant; the signs of variables settle
//! sums whose terms agree; and a variable with a known value is replaced. After Dolzmann and Sturm, "Simplification
//! of quantifier-free formulae over ordered fields" (1997).

use std::cmp::Ordering;

use harrop_algebra::{Budget, Monomial, Poly, Rational, Stop, grow};
use rustc_hash::FxHashMap;

use super::{FALSE, Graph, Node, NodeId, TRUE};
use crate::signs::{Kind, Signs};
use crate::table::PolyId;

/// Each polynomial as a positive multiple of `shape + offset`, where the shape has no constant term.
#[derive(Default)]
pub(super) struct Shapes {
    numbers: FxHashMap<Poly, u32>,
    known: FxHashMap<PolyId, Shape>,
}

#[derive(Clone)]
struct Shape {
    number: u32,
    offset: Rational,
    /// The variable, if the shape is just that.
    variable: Option<u32>,
}

/// What is known where a subformula stands.
#[derive(Default)]
pub(crate) struct Facts {
    /// By shape: offsets, and the signs of the shape plus that offset.
    bounds: FxHashMap<u32, Vec<(Rational, Signs)>>,
    /// The shape number of each variable that has had a fact.
    variables: FxHashMap<u32, u32>,
    trail: Vec<u32>,
}

impl Facts {
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for shape in self.trail.drain(mark..) {
            self.bounds.get_mut(&shape).and_then(Vec::pop);
        }
    }

    fn signs(&self, shape: u32, offset: &Rational) -> Signs {
        self.bounds.get(&shape).into_iter().flatten().fold(Signs::ANY, |possible, (known, signs)| {
            match offset.cmp(known) {
                Ordering::Equal => possible & *signs,
                Ordering::Greater if !signs.contains(-1) => possible & Signs::POSITIVE,
                Ordering::Less if !signs.contains(1) => possible & Signs::NEGATIVE,
                _ => possible,
            }
        })
    }

    fn value(&self, variable: u32) -> Option<Rational> {
        let bounds = self.bounds.get(self.variables.get(&variable)?)?;
        bounds.iter().find(|(_, signs)| *signs == Signs::ZERO).map(|(offset, _)| -offset)
    }

    fn monomial_signs(&self, monomial: &Monomial) -> Signs {
        monomial.powers().fold(Signs::POSITIVE, |product, (variable, exponent)| {
            let base = self.variables.get(&variable).map_or(Signs::ANY, |&shape| self.signs(shape, &Rational::zero()));
            product.product(if exponent % 2 == 0 { (base | base.times(-1)) & Signs::AT_LEAST_ZERO } else { base })
        })
    }

    /// The signs that the sum can have, judging each term on its own.
    pub fn termwise_signs(&self, poly: &Poly) -> Signs {
        let mut sum = Signs::ZERO;
        for (monomial, coefficient) in poly.terms() {
            sum = sum.sum(self.monomial_signs(monomial).times(coefficient.signum()));
            if sum == Signs::ANY {
                break;
            }
        }
        sum
    }
}

impl Graph {
    /// An equivalent formula wherever the facts hold. The facts are left as they were, unless it stops.
    pub fn tidy(&mut self, id: NodeId, facts: &mut Facts, budget: &Budget) -> Result<NodeId, Stop> {
        budget.check()?;
        match self.node(id) {
            Node::Constant(_) => Ok(id),
            Node::Atom(poly, signs) => self.tidy_atom(id, poly, signs, facts, budget),
            Node::Junction(kind, _) => grow(|| self.tidy_junction(kind, id, facts, budget)),
            Node::Quantified(kind, bound, body) => {
                let body = grow(|| self.tidy(body, facts, budget))?;
                Ok(self.quantified(kind, &bound, body))
            }
        }
    }

    /// Adds what a part of a junction of this kind says about the other parts, if it is an atom.
    pub fn assume(&mut self, kind: Kind, part: NodeId, facts: &mut Facts) {
        if let Node::Atom(poly, signs) = self.node(part) {
            let Shape { number, offset, variable } = self.shape(poly);
            facts.variables.extend(variable.map(|variable| (variable, number)));
            facts.bounds.entry(number).or_default().push((offset, kind.undecided(signs)));
            facts.trail.push(number);
        }
    }

    fn shape(&mut self, id: PolyId) -> Shape {
        let (entry, shapes) = (&self.table[id], &mut self.shapes);
        let shape = shapes.known.entry(id).or_insert_with(|| {
            let constant = entry.poly.constant_term();
            let varying = &*entry.poly - &Poly::constant(constant.clone());
            let count = shapes.numbers.len() as u32;
            Shape {
                offset: Rational::new(constant, varying.content()),
                number: *shapes.numbers.entry(varying.primitive()).or_insert(count),
                variable: (entry.variables.len() == 1 && entry.degree == 1).then_some(entry.main),
            }
        });
        shape.clone()
    }

    fn tidy_atom(
        &mut self,
        id: NodeId,
        poly: PolyId,
        signs: Signs,
        facts: &mut Facts,
        budget: &Budget,
    ) -> Result<NodeId, Stop> {
        let written = self.table[poly].poly.clone();
        if let Some((variable, value)) = self.variables(id).iter().find_map(|&v| Some((v, facts.value(v)?))) {
            let fixed = self.atom(&written.substitute_rational(variable, &value), signs, budget)?;
            return grow(|| self.tidy(fixed, facts, budget));
        }
        let shape = self.shape(poly);
        let termwise = facts.termwise_signs(&written);
        let possible = facts.signs(shape.number, &shape.offset) & termwise;
        let (holding, failing) = (possible & signs, possible & !signs);
        if failing == Signs::NONE || holding == Signs::NONE {
            return Ok(if failing == Signs::NONE { TRUE } else { FALSE });
        }
        if termwise == Signs::ANY || written.len() == 1 {
            return Ok(if holding == Signs::ZERO { self.literal(poly, holding) } else { id });
        }
        // Terms of one weak sign add up to zero exactly when each is zero.
        let (kind, signs) = if holding == Signs::ZERO { (Kind::All, holding) } else { (Kind::Any, Signs::NONZERO) };
        let terms = written.terms().iter().map(|term| self.atom(&Poly::from_terms([term.clone()]), signs, budget));
        let terms = terms.collect::<Result<Vec<_>, _>>()?;
        let split = self.junction(kind, terms);
        self.tidy(split, facts, budget)
    }

    fn tidy_junction(
        &mut self,
        kind: Kind,
        mut id: NodeId,
        facts: &mut Facts,
        budget: &Budget,
    ) -> Result<NodeId, Stop> {
        let settled = NodeId::from(kind.decisive());
        let mark = facts.mark();
        loop {
            let (mut atoms, mut others): (Vec<_>, Vec<_>) =
                self.parts(kind, id).into_iter().partition(|&part| matches!(self.node(part), Node::Atom(..)));
            atoms.sort_by_key(|&atom| std::cmp::Reverse(self.length(atom)));
            let mut learned = false;
            // Longest first and then shortest first, so that each atom has met every other as a fact.
            for _ in 0..atoms.len().min(2) {
                facts.undo(mark);
                for before in std::mem::take(&mut atoms) {
                    let atom = self.tidy(before, facts, budget)?;
                    learned |= atom != before && atom != TRUE && atom != FALSE;
                    self.assume(kind, atom, facts);
                    if matches!(self.node(atom), Node::Atom(..)) { &mut atoms } else { &mut others }.push(atom);
                }
                atoms.reverse();
            }
            if others.contains(&settled) {
                others = vec![settled];
            }
            for part in others {
                let part = self.tidy(part, facts, budget)?;
                learned |= self.parts(kind, part).iter().any(|&new| matches!(self.node(new), Node::Atom(..)));
                atoms.push(part);
                if part == settled {
                    break;
                }
            }
            facts.undo(mark);
            let before = std::mem::replace(&mut id, self.junction(kind, atoms));
            if !learned
                || self.length(id) >= self.length(before)
                || !matches!(self.node(id), Node::Junction(own, _) if own == kind)
            {
                return Ok(id);
            }
        }
    }
}
