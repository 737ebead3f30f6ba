//! Eliminating a block of existential quantifiers from a conjunction, as far as that is cheap.
//!
//! Equations are substituted, and Fourier-Motzkin steps taken while they add no conjuncts. The rest falls into groups
//! that share no quantified variable. A group of atoms is projected by `hull`, or by further steps, each followed by
//! the removal of what is redundant. A group with few cases is split into them, and any other keeps its quantifier.
//!
//! Given a point of the conjunction, a step that would add many conjuncts keeps only the case that holds there:
//! model-based projection (Komuravelli, Gurfinkel and Chaki, "SMT-based model checking for recursive programs", 2014).

use super::Session;
use super::buckets::{Buckets, Cost};
use super::graph::{Atom, Lit, Node, Point};
use crate::linear::row::Row;
use harrop_algebra::{Relation, Stop, grow};

/// The most cases that a group is split into outright.
const FEW_CASES: usize = 16;
/// The most conjuncts that a step adds when it has a point to go by.
const SMALL_GROWTH: isize = 4;
/// The number of disjunctions from which a chain of them is worth shortening link by link.
const LONG_CHAIN: usize = 10;

/// What an atom says of one variable: `variable REL row`.
struct Limit {
    row: Row,
    relation: Relation,
    lit: Lit,
}

impl Session<'_> {
    /// `∃ variables. parts`. With a point at which the parts hold, it may be only a case of that which covers the point.
    pub fn exists(&mut self, variables: &[u32], parts: Vec<Lit>, point: Option<&Point>) -> Result<Lit, Stop> {
        if variables.is_empty() {
            return Ok(self.graph.and(parts));
        }
        let mut is_chain = parts.iter().filter(|part| self.graph.atom(**part).is_none()).count() >= LONG_CHAIN;
        let mut buckets = Buckets::new(variables);
        parts.into_iter().for_each(|part| buckets.add(&mut self.graph, part));
        while let Some((variable, cost)) = buckets.cheapest() {
            self.budget.check()?;
            let parts = buckets.parts_with(variable);
            let results = match (cost, point) {
                (Cost::Substitute { .. }, _) => self.substitute(variable, &parts)?,
                (Cost::Combine { growth: ..=0, .. }, None) => self.combine(variable, &parts)?,
                (Cost::Combine { growth, .. }, Some(point)) => self.combine_at(variable, &parts, growth, point)?,
                (Cost::Split { .. }, None) if is_chain => match self.link(variable, &parts)? {
                    Some(result) => vec![result],
                    None => {
                        is_chain = false;
                        continue;
                    }
                },
                _ => continue,
            };
            parts.into_iter().for_each(|part| buckets.remove(&self.graph, part));
            results.into_iter().for_each(|result| buckets.add(&mut self.graph, result));
        }
        if buckets.is_false {
            return Ok(Lit::FALSE);
        }
        let (open, mut results): (Vec<_>, Vec<_>) = (buckets.parts().into_iter())
            .partition(|part| self.graph.variables(*part).into_iter().any(|variable| buckets.is_bound(variable)));
        for group in self.graph.components(&open, |variable| buckets.is_bound(variable)) {
            let body = self.graph.and(group);
            let (bound, free): (Vec<_>, Vec<_>) =
                self.graph.variables(body).into_iter().partition(|variable| buckets.is_bound(*variable));
            results.push(grow(|| self.exists_in_group(&bound, &free, body))?);
        }
        Ok(self.graph.and(results))
    }

    fn exists_in_group(&mut self, bound: &[u32], free: &[u32], body: Lit) -> Result<Lit, Stop> {
        if free.is_empty() {
            return Ok(Lit::TRUE.signed(self.satisfy(body)?.is_some()));
        }
        let mut parts = self.graph.conjuncts(body);
        let compound: Vec<_> = (0..parts.len()).filter(|at| self.graph.atom(parts[*at]).is_none()).collect();
        let Some(&split) = compound.first() else { return self.project(bound, free, parts) };
        let cases = self.graph.disjuncts(parts[split]);
        let allowed =
            if compound.len() == 1 && parts.len() <= 4 * FEW_CASES { FEW_CASES + cases.len() } else { FEW_CASES };
        if cases.len() == 1 || (parts.len() > 1 && self.has_more_cases(body, bound, allowed)) {
            return Ok(self.graph.quantify(bound, body));
        }
        let mut results = Vec::with_capacity(cases.len());
        for case in cases {
            parts[split] = case;
            results.push(self.exists(bound, parts.clone(), None)?);
        }
        Ok(self.graph.or(results))
    }

    fn has_more_cases(&self, body: Lit, bound: &[u32], most: usize) -> bool {
        self.graph.size(body).0 > 100 * most || self.count_cases(body, bound, most) > most
    }

    /// How many cases a formula has that differ in what they say of these variables, or a number above `most`.
    fn count_cases(&self, lit: Lit, bound: &[u32], most: usize) -> usize {
        let mentions = || self.graph.variables(lit).iter().any(|variable| bound.binary_search(variable).is_ok());
        match &**self.graph.node(lit) {
            Node::Exists { .. } if mentions() => most + 1,
            Node::And(parts) if mentions() => {
                let mut count = usize::from(!lit.is_negated());
                for part in parts {
                    let cases = grow(|| self.count_cases(part.signed(!lit.is_negated()), bound, most));
                    count = if lit.is_negated() { count + cases } else { count * cases };
                    if count > most {
                        return most + 1;
                    }
                }
                count
            }
            _ => 1,
        }
    }

    /// Projects a conjunction of atoms on which no step is cheap.
    fn project(&mut self, bound: &[u32], free: &[u32], parts: Vec<Lit>) -> Result<Lit, Stop> {
        let is_convex = parts.iter().all(|part| self.graph.atom(*part).is_some_and(|atom| atom.is_inequality()));
        if is_convex && bound.len() >= 3 && free.len() <= 12.min(bound.len() + 1) {
            return self.project_by_hull(free, &parts);
        }
        let mut buckets = Buckets::new(bound);
        parts.into_iter().for_each(|part| buckets.add(&mut self.graph, part));
        if let Some((variable, cost)) = buckets.cheapest() {
            let parts = buckets.parts_with(variable);
            let results = match cost {
                Cost::Substitute { .. } => self.substitute(variable, &parts)?,
                _ => self.combine(variable, &parts)?,
            };
            parts.into_iter().for_each(|part| buckets.remove(&self.graph, part));
            results.into_iter().for_each(|result| buckets.add(&mut self.graph, result));
        }
        if buckets.is_false {
            return Ok(Lit::FALSE);
        }
        let (atoms, mut parts): (Vec<_>, Vec<_>) =
            buckets.parts().into_iter().partition(|part| self.graph.atom(*part).is_some());
        parts.extend(self.irredundant(atoms, &[])?);
        self.exists(bound, parts, None)
    }

    /// Eliminates a variable that joins few others in a long chain of disjunctions, and merges the cases. A search
    /// through the whole chain would meet each combination of them. `None` if the link is too wide or will not shrink.
    fn link(&mut self, variable: u32, parts: &[Lit]) -> Result<Option<Lit>, Stop> {
        let body = self.graph.and(parts.iter().copied());
        let (width, atoms) = (self.graph.variables(body).len(), self.graph.size(body).0);
        if self.graph.is_quantified(body) || width > 4 || atoms > 250 {
            return Ok(None);
        }
        let quantified = self.graph.quantify(&[variable], body);
        let result = self.without_quantifiers(quantified, Lit::TRUE)?;
        if width == 4 && self.graph.size(result).0 > 2 * atoms {
            return Ok(None);
        }
        let result = self.shorten(result, Lit::TRUE)?;
        Ok((width < 4 || self.graph.size(result).0 < atoms).then_some(result))
    }

    fn limits(&self, variable: u32, parts: &[Lit]) -> Vec<Limit> {
        let limit = |lit: &Lit| {
            let atom = self.graph.atom(*lit)?;
            let row = self.graph.row(&atom);
            let relation =
                if row.coefficient(variable).is_negative() { atom.relation.flipped() } else { atom.relation };
            Some(Limit { row: row.solved_for(variable), relation, lit: *lit })
        };
        parts.iter().filter_map(limit).collect()
    }

    /// Eliminates a variable by its shortest equation.
    fn substitute(&mut self, variable: u32, parts: &[Lit]) -> Result<Vec<Lit>, Stop> {
        let equations = parts.iter().filter_map(|part| Some((*part, self.graph.atom(*part)?)));
        let (used, equation) = (equations.filter(|(_, atom)| atom.relation == Relation::Eq))
            .min_by_key(|(_, atom)| self.graph.form(atom.form).terms.len())
            .expect("the variable has an equation");
        let definition = self.graph.row(&equation).solved_for(variable);
        let others = parts.iter().filter(|part| **part != used);
        others.map(|part| self.budget.check().map(|()| self.graph.substitute(*part, variable, &definition))).collect()
    }

    /// The Fourier-Motzkin step. A disequation matters only where two weak bounds leave a single value.
    fn combine(&mut self, variable: u32, parts: &[Lit]) -> Result<Vec<Lit>, Stop> {
        let limits = self.limits(variable, parts);
        let those =
            |relations: [Relation; 2]| limits.iter().filter(|l| relations.contains(&l.relation)).collect::<Vec<_>>();
        let (upper, holes) = (those([Relation::Lt, Relation::Le]), those([Relation::Ne; 2]));
        let mut results = Vec::new();
        for low in those([Relation::Gt, Relation::Ge]) {
            let mut has_room = Vec::new();
            for high in &upper {
                self.budget.check()?;
                let is_weak = low.relation == Relation::Ge && high.relation == Relation::Le;
                results.push(self.order(&low.row, if is_weak { Relation::Le } else { Relation::Lt }, &high.row));
                if is_weak && !holes.is_empty() {
                    has_room.push(self.order(&low.row, Relation::Lt, &high.row));
                }
            }
            if !has_room.is_empty() {
                let misses: Vec<_> = holes.iter().map(|hole| self.order(&low.row, Relation::Ne, &hole.row)).collect();
                let cases = [self.graph.and(has_room), self.graph.and(misses)];
                results.push(self.graph.or(cases));
            }
        }
        Ok(results)
    }

    /// The step for the case that a point is in. The results are atoms.
    fn combine_at(&mut self, variable: u32, parts: &[Lit], growth: isize, point: &Point) -> Result<Vec<Lit>, Stop> {
        let limits = self.limits(variable, parts);
        let has = |relation| limits.iter().any(|limit| limit.relation == relation);
        if has(Relation::Ne) && has(Relation::Le) && has(Relation::Ge) {
            let sided = |lit: &Lit| match self.graph.atom(*lit) {
                Some(atom) if atom.relation == Relation::Ne => {
                    let below = self.graph.value_at(atom.form, point) < atom.value;
                    self.graph.literal(Atom { relation: if below { Relation::Lt } else { Relation::Gt }, ..atom })
                }
                _ => *lit,
            };
            return Ok(parts.iter().map(sided).collect());
        }
        if growth <= SMALL_GROWTH {
            return self.combine(variable, parts);
        }
        let value = |limit: &Limit| limit.row.at(|variable| point.get(&variable).cloned().unwrap_or_default());
        let (lower, rest): (Vec<_>, Vec<_>) =
            limits.iter().partition(|l| matches!(l.relation, Relation::Gt | Relation::Ge));
        let greatest = *(lower.iter().max_by_key(|limit| (value(limit), limit.relation == Relation::Gt)))
            .expect("a step that adds conjuncts has a lower bound");
        let mut results = self.combine(variable, &rest.iter().chain([&greatest]).map(|l| l.lit).collect::<Vec<_>>())?;
        for other in lower {
            let is_strict = other.relation == Relation::Gt && greatest.relation == Relation::Ge;
            results.push(self.order(&other.row, if is_strict { Relation::Lt } else { Relation::Le }, &greatest.row));
        }
        Ok(results)
    }

    /// `left REL right`.
    fn order(&mut self, left: &Row, relation: Relation, right: &Row) -> Lit {
        self.graph.compare(left.minus(right), relation)
    }
}
