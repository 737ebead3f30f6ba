//! Substitutes many defining equations in one pass, as a program leaves them: `y = x*r - m, z = y*r - m, ...`.
//!
//! One at a time, each would cost a pass over the whole formula and a factorization of what it leads to.

use harrop_algebra::{Budget, Poly, Rational, Stop};
use rustc_hash::FxHashMap;

use crate::Model;
use crate::graph::{Graph, Node, NodeId};
use crate::signs::{Kind, Signs};

/// An equation that grows past these is left as it is.
const MOST_TERMS: usize = 2_000;
const HIGHEST_DEGREE: u32 = 2_000;

/// Each may mention those that come after it.
#[derive(Default)]
pub(crate) struct Definitions {
    list: Vec<Definition>,
    positions: FxHashMap<u32, usize>,
}

struct Definition {
    variable: u32,
    numerator: Poly,
    /// A positive constant.
    denominator: Poly,
}

impl Definitions {
    /// Takes out of a conjunction the definitions of variables that `may_define` accepts, and substitutes them in the rest.
    pub fn extract(
        graph: &mut Graph,
        formula: NodeId,
        may_define: impl Fn(u32) -> bool,
        budget: &Budget,
    ) -> Result<(Self, NodeId), Stop> {
        let parts = graph.parts(Kind::All, formula);
        let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
        parts.iter().flat_map(|&part| graph.variables(part).iter()).for_each(|&v| *counts.entry(v).or_default() += 1);
        let (mut definitions, mut rest) = (Self::default(), Vec::new());
        for part in parts {
            let equation = match graph.node(part) {
                Node::Atom(poly, Signs::ZERO) => definitions.resolve(&graph.table[poly].poly, true, budget)?,
                _ => None,
            };
            if !equation.is_some_and(|poly| definitions.add(&poly, |v| may_define(v).then(|| counts[&v]))) {
                rest.push(part);
            }
        }
        for part in &mut rest {
            while let Some(&variable) = graph.variables(*part).iter().find(|v| definitions.positions.contains_key(v)) {
                *part = graph.replace_atoms(*part, variable, &mut |graph, poly, signs| {
                    let resolved = definitions.resolve(poly, false, budget)?.expect("no size was too large");
                    graph.atom(&resolved, signs, budget)
                })?;
            }
        }
        Ok((definitions, graph.and(rest)))
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Solves the equation for the variable with the fewest uses, of those with a constant coefficient.
    fn add(&mut self, equation: &Poly, uses: impl Fn(u32) -> Option<usize>) -> bool {
        let linear = equation
            .degrees()
            .into_iter()
            .filter(|&(v, degree)| degree == 1 && equation.leading_coefficient(v).is_constant());
        let Some((_, _, variable)) = linear.filter_map(|(v, _)| Some((uses(v)?, !v, v))).min() else { return false };
        let (constant, slope) = (equation.coefficient(variable, 0), equation.coefficient(variable, 1));
        let (numerator, denominator) = if slope.leading_sign() > 0 { (-constant, slope) } else { (constant, -slope) };
        self.positions.insert(variable, self.list.len());
        self.list.push(Definition { variable, numerator, denominator });
        true
    }

    /// A positive multiple of the polynomial's value, without defined variables. If `bounded`, it may be refused.
    fn resolve(&self, poly: &Poly, bounded: bool, budget: &Budget) -> Result<Option<Poly>, Stop> {
        let mut poly = poly.clone();
        while let Some(&at) = poly.variables().iter().filter_map(|v| self.positions.get(v)).min() {
            budget.spend(1 + poly.len() as u64 / 4)?;
            let Definition { variable, numerator, denominator } = &self.list[at];
            let degree = poly.degree(*variable);
            let too_large = degree.saturating_mul(numerator.total_degree()) > HIGHEST_DEGREE
                || numerator.len().saturating_pow(degree) > MOST_TERMS;
            if bounded && too_large {
                return Ok(None);
            }
            poly = poly.substitute_fraction(*variable, numerator, denominator, budget)?.primitive();
        }
        Ok(Some(poly))
    }

    /// Gives a value to each defined variable that depends on rational values only, after giving zero to the
    /// `unconstrained` variables that it depends on.
    pub fn complete(
        &self,
        model: &mut Model,
        unconstrained: impl Fn(u32) -> bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for Definition { variable, numerator, denominator } in self.list.iter().rev() {
            budget.spend(1 + numerator.len() as u64 / 8)?;
            let inputs = numerator.variables();
            for &input in inputs.iter().filter(|&&v| unconstrained(v) && !self.positions.contains_key(&v)) {
                model.entry(input).or_insert_with(|| Rational::zero().into());
            }
            let value = |v: u32| model.get(&v)?.as_rational().cloned();
            if inputs.iter().all(|&v| value(v).is_some()) {
                let [above, below] =
                    [numerator, denominator].map(|poly| poly.evaluate(|v| value(v).unwrap_or_default()));
                model.insert(*variable, (above / below).into());
            }
        }
        Ok(())
    }
}
