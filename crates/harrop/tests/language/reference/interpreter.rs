//! Section 5 of the paper, to the letter: states `Π[S □ G]` and the eight transformations, with nothing shared with
//! the engine but the constraint system.

use std::collections::BTreeMap;

use harrop::logic::{Clause, Formula, Goal, SolveError, Sort, Term, Var};
use harrop::systems::Rh;
use harrop::{Budget, ConstraintSystem};

/// What the variables of a goal or a clause have been renamed to.
type Renaming = BTreeMap<Var, Var>;

#[derive(Clone)]
struct State<'a> {
    /// Each variable, and whether it is universal.
    prefix: Vec<(Var, bool)>,
    global: Vec<Formula>,
    /// The last is taken first.
    triples: Vec<Triple<'a>>,
    fresh: u32,
}

#[derive(Clone)]
struct Triple<'a> {
    /// The last is tried first.
    program: Vec<(&'a Clause, Renaming)>,
    local: Formula,
    goal: &'a Goal,
    renaming: Renaming,
}

/// The answer constraints of all resolutions of a goal whose variables are below `fresh`.
pub fn answers(program: &[Clause], goal: &Goal, fresh: u32, budget: &Budget) -> Result<Vec<Formula>, SolveError> {
    let program = program.iter().rev().map(|clause| (clause, Renaming::new())).collect();
    let initial = Triple { program, local: Formula::True, goal, renaming: Renaming::new() };
    let (mut open, mut found) =
        (vec![State { prefix: Vec::new(), global: Vec::new(), triples: vec![initial], fresh }], Vec::new());
    while let Some(mut state) = open.pop() {
        budget.spend(100)?;
        match state.triples.pop() {
            Some(triple) => open.extend(state.transform(triple, budget)?.into_iter().rev()),
            None => found.push(state.answer()),
        }
    }
    Ok(found)
}

impl<'a> State<'a> {
    fn transform(mut self, mut triple: Triple<'a>, budget: &Budget) -> Result<Vec<State<'a>>, SolveError> {
        match triple.goal {
            Goal::And(goals) => self.triples.extend(goals.iter().rev().map(|goal| Triple { goal, ..triple.clone() })),
            Goal::Or(goals) => {
                return Ok(goals.iter().map(|goal| self.clone().with(Triple { goal, ..triple.clone() })).collect());
            }
            Goal::Assume(clauses, goal) => {
                triple.program.extend(clauses.iter().rev().map(|clause| (clause, triple.renaming.clone())));
                self.triples.push(Triple { goal, ..triple });
            }
            Goal::Suppose(constraint, _, goal) => {
                let local = Formula::and([triple.local.clone(), self.renamed(constraint, &triple.renaming)]);
                self.triples.push(Triple { goal, local, ..triple });
            }
            Goal::Exists(binders, goal) | Goal::Forall(binders, _, goal) => {
                let universal = matches!(triple.goal, Goal::Forall(..));
                for binder in binders {
                    let var = self.quantify(binder.var, universal, &mut triple.renaming);
                    match binder.sort {
                        Sort::Real if universal => {
                            triple.local = Formula::and([triple.local, Formula::Real(var.into())])
                        }
                        Sort::Real => self.global.push(triple.local.clone().implies(Formula::Real(var.into()))),
                        Sort::Term => {}
                    }
                }
                self.triples.push(Triple { goal, ..triple });
            }
            Goal::Constraint(constraint, _) => {
                let constraint = self.renamed(constraint, &triple.renaming);
                return Ok(self.constrained(&triple.local, constraint, budget)?.into_iter().collect());
            }
            Goal::Call(atom) => {
                let mut states = Vec::new();
                for (clause, renaming) in triple.program.iter().rev() {
                    if clause.head.name == atom.name && clause.head.arguments.len() == atom.arguments.len() {
                        let (mut state, mut renaming) = (self.clone(), renaming.clone());
                        clause.variables.iter().for_each(|var| _ = state.quantify(*var, false, &mut renaming));
                        let pairs = clause.head.arguments.iter().zip(&atom.arguments);
                        let equations = Formula::and(pairs.map(|(own, given)| {
                            Formula::Equal(rename(own, &renaming), rename(given, &triple.renaming))
                        }));
                        let state = state.with(Triple { goal: &clause.body, renaming, ..triple.clone() });
                        states.extend(state.constrained(&triple.local, equations, budget)?);
                    }
                }
                return Ok(states);
            }
            other => panic!("{other:?} is outside the paper's logic"),
        }
        Ok(vec![self])
    }

    fn with(mut self, triple: Triple<'a>) -> State<'a> {
        self.triples.push(triple);
        self
    }

    fn quantify(&mut self, var: Var, universal: bool, renaming: &mut Renaming) -> Var {
        self.fresh += 1;
        self.prefix.push((Var(self.fresh - 1), universal));
        renaming.insert(var, Var(self.fresh - 1));
        Var(self.fresh - 1)
    }

    fn renamed(&mut self, constraint: &Formula, renaming: &Renaming) -> Formula {
        constraint.instantiate(&mut self.fresh, &mut |var, _| rename(&var.into(), renaming))
    }

    /// Transformation vii.
    fn constrained(
        mut self,
        local: &Formula,
        constraint: Formula,
        budget: &Budget,
    ) -> Result<Option<State<'a>>, SolveError> {
        self.global.push(local.clone().implies(constraint));
        Ok(Rh.solve(&self.answer(), &Default::default(), budget)?.map(|_| self))
    }

    fn answer(&self) -> Formula {
        let quantify = |body, (var, universal): &(Var, bool)| {
            (if *universal { Formula::forall } else { Formula::exists })(vec![*var], body)
        };
        self.prefix.iter().rev().fold(Formula::and(self.global.clone()), quantify)
    }
}

fn rename(term: &Term, renaming: &Renaming) -> Term {
    term.substitute(&mut |var| renaming.get(&var).map(|new| Term::Var(*new)))
}
