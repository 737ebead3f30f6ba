//! Guesses at a good variable order. The cost of a covering varies by orders of magnitude with it, and no one rule
//! is best, so the portfolio tries several.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Graph, NodeId};
use crate::signs::Signs;
use crate::table::Entry;

/// Each rule says which variables to project first, and so to assign last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heuristic {
    /// Those that an equation defines, then by the sum of their degrees.
    Definitions,
    /// By highest degree, then the total degree of their terms, then the number of terms: Brown's rule.
    Brown,
    /// Those with the least sum of degrees.
    DegreeSum,
    /// Those in the most polynomials.
    Occurrences,
}

pub(crate) const HEURISTICS: [Heuristic; 4] =
    [Heuristic::Definitions, Heuristic::Brown, Heuristic::DegreeSum, Heuristic::Occurrences];

#[derive(Clone, Copy, Default)]
struct Statistics {
    degree: u64,
    degree_sum: u64,
    term_degree: u64,
    terms: u64,
    polys: u64,
}

/// All the variables of the formulas, free or bound, the one to be assigned first in front.
pub(crate) fn variable_order(graph: &Graph, formulas: &[NodeId], heuristic: Heuristic) -> Vec<u32> {
    let atoms: Vec<_> = formulas.iter().flat_map(|&formula| graph.atoms(formula)).collect();
    let mut statistics: FxHashMap<u32, Statistics> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for entry in atoms.iter().filter(|atom| seen.insert(atom.0)).map(|atom| &graph.table[atom.0]) {
        let mut degrees: FxHashMap<u32, u64> = FxHashMap::default();
        for (monomial, _) in entry.poly.terms() {
            for (variable, exponent) in monomial.powers() {
                let own = statistics.entry(variable).or_default();
                own.term_degree = own.term_degree.max(monomial.total_degree().into());
                own.terms += 1;
                let degree = degrees.entry(variable).or_default();
                *degree = u64::from(exponent).max(*degree);
            }
        }
        for (variable, degree) in degrees {
            let own = statistics.entry(variable).or_default();
            (own.degree, own.degree_sum, own.polys) = (own.degree.max(degree), own.degree_sum + degree, own.polys + 1);
        }
    }
    let mut first_projected: Vec<u32> = statistics.keys().copied().collect();
    first_projected.sort_by_key(|&variable| {
        let Statistics { degree, degree_sum, term_degree, terms, polys } = statistics[&variable];
        let later = u64::from(!variable);
        match heuristic {
            Heuristic::Definitions | Heuristic::DegreeSum => [degree_sum, degree, term_degree, terms, later],
            Heuristic::Brown => [degree, term_degree, terms, degree_sum, later],
            Heuristic::Occurrences => [!polys, degree, terms, term_degree, variable.into()],
        }
    });
    if heuristic == Heuristic::Definitions {
        let equations: Vec<_> =
            atoms.iter().filter(|atom| atom.1 == Signs::ZERO).map(|atom| &graph.table[atom.0]).collect();
        first_projected = defined_first(&equations, first_projected);
    }
    first_projected.reverse();
    first_projected
}

/// Peels off, again and again, a variable that is linear in the only equation left that mentions it.
fn defined_first(equations: &[&Entry], variables: Vec<u32>) -> Vec<u32> {
    let mut users: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (at, equation) in equations.iter().enumerate() {
        equation.variables.iter().for_each(|&variable| users.entry(variable).or_default().push(at));
    }
    let mut waiting: VecDeque<u32> = variables.iter().copied().collect();
    let mut order = Vec::new();
    while let Some(variable) = waiting.pop_front() {
        let Some(&[only]) = users.get(&variable).map(Vec::as_slice) else { continue };
        if equations[only].variables.len() > 1 && equations[only].poly.degree(variable) == 1 {
            order.push(variable);
            for &other in equations[only].variables.iter() {
                users.entry(other).or_default().retain(|&at| at != only);
                waiting.push_back(other);
            }
        }
    }
    let defined: FxHashSet<u32> = order.iter().copied().collect();
    order.extend(variables.into_iter().filter(|variable| !defined.contains(variable)));
    order
}
