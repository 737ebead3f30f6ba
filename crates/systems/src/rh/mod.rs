//! RH: the first-order theory of finite trees over infinitely many constructors, with real numbers among the leaves.
//!
//! A formula is read into a shared graph (`import`, `arithmetic`), brought into solved form (`propagate`,
//! `quantifiers`, `numeric`), for an answer made as short as it can be (`project`, `shorten`), and written back
//! (`export`, `comparison`). The solved form is a Boolean combination of equations, `real(X)`, signs of polynomials,
//! and matches: `exists Ys. X = tree(Ys), ...`, where the equations leave the `Ys` no choice.

mod arithmetic;
mod bounds;
mod cases;
mod comparison;
mod export;
mod facts;
mod graph;
mod implied;
mod import;
mod numeric;
mod project;
mod propagate;
mod quantifiers;
mod reals;
mod rewrite;
mod shorten;
mod sorts;
mod terms;

use std::ops::Bound;

use harrop_algebra::{Budget, Real, Relation, Stop};
use harrop_logic::{ConstraintSystem, Formula, Signature, Solution, SolveError, Solved, Term, Var, Witness};
use harrop_reals::Model;
use rustc_hash::FxHashMap;

use export::Style;
use facts::Facts;
use graph::{Graph, Node};
use import::Names;
use terms::{Bindings, Variable};

/// Finite trees and real numbers, under any quantifiers: the default constraint system.
///
/// ```
/// use harrop_algebra::{Budget, Relation};
/// use harrop_logic::{ConstraintSystem, Formula, Term, Var};
///
/// let positive = Formula::Compare(Relation::Gt, Var(0).into(), Term::integer(0));
/// let no_atom = Formula::Equal(Var(0).into(), Term::atom("a")).negated();
/// assert!(harrop_systems::Rh.entails(&positive, &no_atom, &Budget::unlimited())?);
/// # Ok::<(), harrop_logic::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Rh;

impl ConstraintSystem for Rh {
    fn name(&self) -> &str {
        "rh"
    }

    fn signature(&self) -> Signature {
        Signature { arithmetic: true, open_constructors: true, cyclic_trees: false, records: false }
    }

    fn solve(&self, formula: &Formula, hint: &Witness, budget: &Budget) -> Outcome<Option<Solution>> {
        let (mut solver, mut names) = (Solver::new(budget), Names::default());
        let node = import::formula(&mut solver.graph, &mut names, formula)?;
        for (variable, var) in names.free() {
            if let Some(Term::Number(value)) = hint.get(&var) {
                solver.model.insert(variable, value.clone());
            }
        }
        if !solver.is_satisfiable(node)? {
            return Ok(None);
        }
        let value = |(variable, var)| Some((var, Term::Number(solver.model.get(&variable)?.clone())));
        Ok(Some(Solution { implied: Vec::new(), witness: names.free().filter_map(value).collect() }))
    }

    fn eliminate(&self, formula: &Formula, budget: &Budget) -> Outcome<Formula> {
        let (mut solver, mut names) = (Solver::new(budget), Names::default());
        let node = import::formula(&mut solver.graph, &mut names, formula)?;
        let node = solver.simplify(node)?;
        let node = solver.eliminate_numeric(node, &|node| names.source(node).is_some())?;
        export::Exporter::new(&mut solver, &names, Style::Solved).formula(node)
    }

    fn project(&self, values: &[Term], formula: &Formula, budget: &Budget) -> Outcome<Option<Solved>> {
        project::project(values, formula, budget)
    }

    fn infimum(&self, objective: &Term, formula: &Formula, budget: &Budget) -> Outcome<Option<Real>> {
        let limit = objective.variables().map(|var| var.0 + 1).fold(formula.variable_limit(), u32::max);
        let value = Formula::Compare(Relation::Eq, Var(limit).into(), objective.clone());
        let (mut solver, mut names) = (Solver::new(budget), Names::default());
        let variable = names.variable(&mut solver.graph, Var(limit));
        let node = import::formula(&mut solver.graph, &mut names, &Formula::and([value, formula.clone()]))?;
        Ok(match solver.range(node, variable)?.into_iter().next().map(|interval| interval.low) {
            Some(Bound::Included(low) | Bound::Excluded(low)) => Some(low),
            _ => None,
        })
    }
}

type Outcome<T> = Result<T, SolveError>;

/// The work that a step may take which only improves the wording of an answer: some tenths of a second.
const WORDING_FUEL: u64 = 200_000;

/// `None` for a step that ran out of its own fuel.
fn if_finished<T>(result: Outcome<T>) -> Outcome<Option<T>> {
    match result {
        Err(SolveError::Stopped(Stop::Fuel)) => Ok(None),
        other => other.map(Some),
    }
}

/// The state of one call.
struct Solver<'a> {
    graph: Graph<'a>,
    /// What holds around the subformula at hand.
    facts: Facts,
    /// The numbers of the latest witnesses, which are tried first the next time.
    model: Model,
    /// While a sample solution is being taken: the trees that the search has given to its variables.
    sample: Option<Bindings>,
    /// The truth of the closed numeric formulas met so far.
    decided: FxHashMap<Node, bool>,
    /// The smaller budget that the solver of the reals gets during a step that could be left out.
    allowance: Option<Budget>,
}

impl<'a> Solver<'a> {
    fn new(budget: &'a Budget) -> Self {
        let (facts, model, decided) = Default::default();
        Solver { graph: Graph::new(budget), facts, model, sample: None, decided, allowance: None }
    }

    /// Takes a step that only improves the wording, unless it turns out to be hard.
    fn if_cheap<T>(&mut self, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        self.allowance = Some(self.graph.budget.with_fuel(WORDING_FUEL));
        let result = step(self);
        self.allowance = None;
        if_finished(result)
    }

    fn is_satisfiable(&mut self, node: Node) -> Outcome<bool> {
        let variables: Vec<Variable> = self.graph.variables(node).to_vec();
        let verdict = self.exists(variables, vec![node])?;
        debug_assert!(verdict.is_constant(), "a closed formula is decided");
        Ok(verdict == Node::TRUE)
    }
}
