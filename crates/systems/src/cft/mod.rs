//! CFT: possibly infinite trees with a label on each node and distinct features on its edges.
//!
//! A conjunction of equations, labels, features and arities is solved by merging classes (`store`). Any other formula
//! is a Boolean combination of *primes*, such conjunctions with existential variables of their own (`node`), and its
//! quantifiers are eliminated one conjunction at a time (`quantifiers`).

mod import;
mod node;
mod project;
mod quantifiers;
mod store;
mod write;

use harrop_algebra::Budget;
use harrop_logic::{ConstraintSystem, Formula, Signature, Solution, SolveError, Solved, Term, Witness};

use import::Names;
use node::Node;
use quantifiers::Solver;
use write::Writer;

/// Smolka and Treinen's feature trees, under any quantifiers: `label/2`, `feature/3`, `arity/2` and records.
///
/// ```
/// use harrop_algebra::Budget;
/// use harrop_logic::{ConstraintSystem, Formula, Term, Var};
///
/// let [x, y, z] = [0, 1, 2].map(|number| Term::from(Var(number)));
/// let name_is = |value: &Term| Formula::Other("feature".into(), vec![x.clone(), Term::atom("name"), value.clone()]);
/// let both = Formula::and([name_is(&y), name_is(&z)]);
/// assert!(harrop_systems::Cft.entails(&both, &Formula::Equal(y.clone(), z.clone()), &Budget::unlimited())?);
/// # Ok::<(), harrop_logic::SolveError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Cft;

impl ConstraintSystem for Cft {
    fn name(&self) -> &str {
        "cft"
    }

    fn signature(&self) -> Signature {
        // A label and an arity can fix a tree without any equation, so disequations cannot be decided apart from them.
        Signature { arithmetic: false, open_constructors: false, cyclic_trees: true, records: true }
    }

    fn is_relation(&self, name: &str, arity: usize) -> bool {
        matches!((name, arity), ("label", 2) | ("feature", 3) | ("arity", 2))
    }

    fn solve(&self, formula: &Formula, _hint: &Witness, budget: &Budget) -> Outcome<Option<Solution>> {
        let mut names = Names::default();
        let (mut solver, node) = read(&mut names, formula, budget)?;
        if !solver.is_satisfiable(&node)? {
            return Ok(None);
        }
        let definite = Node::and(node.conjuncts().iter().filter(|part| matches!(part, Node::Holds(_))).cloned());
        let written = Writer::new(&mut solver, &names).formula(&definite)?;
        let mut implied = project::bindings(&written).0;
        implied.retain(|(var, value)| names.is_free(*var) && value.variables().all(|var| names.is_free(var)));
        Ok(Some(Solution { implied, witness: Witness::new() }))
    }

    fn eliminate(&self, formula: &Formula, budget: &Budget) -> Outcome<Formula> {
        let mut names = Names::default();
        let (mut solver, node) = read(&mut names, formula, budget)?;
        Writer::new(&mut solver, &names).formula(&node)
    }

    fn project(&self, values: &[Term], formula: &Formula, budget: &Budget) -> Outcome<Option<Solved>> {
        project::project(values, formula, budget)
    }

    fn entails(&self, premise: &Formula, conclusion: &Formula, budget: &Budget) -> Outcome<bool> {
        let counterexample = Formula::and([premise.clone(), conclusion.clone().negated()]);
        let (mut solver, node) = read(&mut Names::default(), &counterexample, budget)?;
        Ok(!solver.is_satisfiable(&node)?)
    }
}

type Outcome<T> = Result<T, SolveError>;

/// The formula without quantifiers, and a solver that knows its variables.
fn read<'a>(names: &mut Names, formula: &Formula, budget: &'a Budget) -> Outcome<(Solver<'a>, Node)> {
    let mut solver = Solver::new(budget);
    let node = import::formula(&mut solver, names, formula)?;
    solver.store.reserve_variables(names.count());
    Ok((solver, node))
}
