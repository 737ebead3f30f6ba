//! The form of a formula that a person reads.
//!
//! Parts that share no variable are shortened apart. For each, the equations that hold throughout are stated first.
//! The rest is the shortest of: the formula as written, less every part that its context decides (Dillig, Dillig and
//! Aiken, "Small formulas for large programs", 2010); a union of cases, with and without the bounds common to all
//! factored out; and an intersection of clauses. A form that outgrows the best so far is given up.

use super::Session;
use super::conjunction::Rewriter;
use super::cover::Shape;
use super::graph::Lit;
use super::solver::Solver;
use crate::linear::row::Row;
use harrop_algebra::{Relation, Stop, grow};
use rustc_hash::FxHashSet;

/// A formula with more atoms is not pruned as written unless no other form is shorter.
const LARGE: usize = 60;

impl Session<'_> {
    /// The short form of a formula without quantifiers, wherever `given` holds.
    pub fn shorten(&mut self, root: Lit, given: Lit) -> Result<Lit, Stop> {
        let known: FxHashSet<_> = self.graph.conjuncts(given).into_iter().collect();
        let mut parts = self.graph.conjuncts(root);
        parts.retain(|part| !known.contains(part));
        parts.extend(self.graph.conjuncts(given));
        let mut results = Vec::new();
        for group in self.graph.components(&parts, |_| true) {
            let (given, parts): (Vec<_>, Vec<_>) = group.iter().partition(|part| known.contains(part));
            let result = if parts.is_empty() {
                Lit::TRUE
            } else if group.iter().all(|part| self.graph.atom(*part).is_some()) {
                self.shorten_conjunction(&parts, &given)?
            } else {
                let (set, given) = (self.graph.and(parts), self.graph.and(given));
                self.shorten_group(set, given)?
            };
            if result == Lit::FALSE {
                return Ok(result);
            }
            results.push(result);
        }
        Ok(self.graph.and(results))
    }

    fn shorten_group(&mut self, set: Lit, given: Lit) -> Result<Lit, Stop> {
        if let Some(short) = self.shorten_on_line(set, given)? {
            return Ok(short);
        }
        let mut shape = Shape::new(self, set, given);
        let Some(point) = shape.find(self, true, &[])? else { return Ok(Lit::FALSE) };
        if shape.find(self, false, &[])?.is_none() {
            return Ok(Lit::TRUE);
        }
        let mut common = shape.common_bounds(self)?;
        let mut unmoved = self.graph.variables(set);
        let value = |point: &super::Point, variable: &u32| point.get(variable).cloned().unwrap_or_default();
        while let Some(variable) = unmoved.pop() {
            let fixed = self.graph.compare(Row::difference(variable, &value(&point, &variable)), Relation::Eq);
            match shape.find(self, true, &[!fixed])? {
                Some(other) => unmoved.retain(|variable| value(&other, variable) == value(&point, variable)),
                None => common.push(fixed),
            }
        }
        common.extend(self.graph.conjuncts(set).into_iter().filter(|part| self.graph.atom(*part).is_some()));
        let mut known = self.graph.conjuncts(given);
        known.retain(|part| self.graph.atom(*part).is_some());
        let common = self.shorten_conjunction(&common, &known)?;
        let mut equations = self.graph.conjuncts(common);
        equations.retain(|part| self.graph.atom(*part).is_some_and(|atom| atom.relation == Relation::Eq));
        let rewriter = Rewriter::new(&self.graph, &[known, equations.clone()].concat());
        let equations = self.graph.and(equations);
        let finish = |session: &mut Self, solver: &mut Solver, context: Lit, rest: Lit| {
            let rest = rewriter.rewrite(&mut session.graph, rest);
            let rest = session.prune(solver, rest, &mut vec![context])?;
            let whole = session.graph.and([context, rest]);
            session.prune(solver, whole, &mut Vec::new())
        };
        if shape.find(self, false, &[common])?.is_none() {
            return finish(self, &mut shape.solver, common, Lit::TRUE);
        }
        let mut best = None;
        if self.graph.size(set).0 <= LARGE {
            best = Some(finish(self, &mut shape.solver, equations, set)?);
        }
        for (inside, context) in [(true, equations), (true, common), (false, equations)] {
            let size = self.graph.size(best.unwrap_or(set));
            // A cover sheds cases and common atoms afterwards, so it may run somewhat over.
            let Some(cases) = shape.cover(self, inside, context, size.0.saturating_mul(2) + 4)? else { continue };
            let rest = self.factored(cases).signed(inside);
            if self.graph.size(rest).0 <= size.0 {
                let candidate = finish(self, &mut shape.solver, context, rest)?;
                if best.is_none_or(|best| self.burden(candidate) < self.burden(best)) {
                    best = Some(candidate);
                }
            }
        }
        best.map_or_else(|| finish(self, &mut shape.solver, equations, set), Ok)
    }

    /// What a formula asks of its reader: atoms above all, then terms, and a charge for deep nesting.
    fn burden(&self, lit: Lit) -> usize {
        let (atoms, terms) = self.graph.size(lit);
        let cases = self.graph.conjuncts(lit).into_iter().flat_map(|part| self.graph.disjuncts(part));
        let nested = cases.flat_map(|case| self.graph.conjuncts(case)).filter(|part| self.graph.atom(*part).is_none());
        4 * atoms + terms + 3 * nested.count()
    }

    /// The union of cases, with the atoms that are in all of them in front.
    fn factored(&mut self, cases: Vec<Lit>) -> Lit {
        let cases: Vec<_> = cases.into_iter().map(|case| self.graph.conjuncts(case)).collect();
        let mut common = cases.first().cloned().unwrap_or_default();
        common.retain(|atom| cases.iter().all(|case| case.contains(atom)));
        let rest = |case: Vec<Lit>| self.graph.and(case.into_iter().filter(|atom| !common.contains(atom)));
        let rests: Vec<_> = cases.into_iter().map(rest).collect();
        common.push(self.graph.or(rests));
        self.graph.and(common)
    }

    /// A formula that is the same where `context` holds, and in which no part is decided by those around it.
    fn prune(&mut self, solver: &mut Solver, lit: Lit, context: &mut Vec<Lit>) -> Result<Lit, Stop> {
        for truth in [true, false] {
            context.push(lit.signed(!truth));
            let is_open = solver.solve(&mut self.graph, context, self.budget)?;
            context.pop();
            if !is_open {
                return Ok(Lit::TRUE.signed(truth));
            }
        }
        let mut parts = self.graph.conjuncts(lit.positive());
        if parts.len() < 2 {
            return Ok(lit);
        }
        // Where either of two parts could go, the longer does, and an equation stays.
        let is_equation = |part: &Lit| self.graph.atom(*part).is_some_and(|atom| atom.relation == Relation::Eq);
        parts.sort_by_cached_key(|part| (!is_equation(part), self.graph.size(*part)));
        let (depth, before) = (context.len(), parts.clone());
        for at in (0..parts.len()).rev() {
            context.extend(parts[..at].iter().chain(&parts[at + 1..]));
            parts[at] = grow(|| self.prune(solver, parts[at], context))?;
            context.truncate(depth);
        }
        // Dropping a part weakens the context of the others; only a changed one can decide more of them.
        let is_settled = parts.iter().zip(before).all(|(part, old)| *part == old || *part == Lit::TRUE);
        let result = self.graph.and(parts).signed(!lit.is_negated());
        if is_settled { Ok(result) } else { grow(|| self.prune(solver, result, context)) }
    }
}
