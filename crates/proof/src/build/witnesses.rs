//! The constraint of each `∃R`.
//!
//! The paper takes the whole answer of the subproof. That is quadratic, and asks for eliminations that the search never
//! needed. Here the equations are solved once, from left to right, and each variable is told its value. What is left
//! falls into groups that share unknowns; a group and its unknowns go to the `∃R` nearest to the conclusion that has one
//! of them. Only a `forall` or an assumed constraint takes an elimination, and only if it constrains an outer unknown.

use harrop_algebra::{Budget, Relation, Stop, grow};
use harrop_logic::{ConstraintSystem, Formula, SolveError, Sort, Term, Var};
use rustc_hash::FxHashMap;

use super::Replay;
use crate::bindings::{AnyVariable, Bindings, Content, Memo, Policy, groups};
use crate::derivation::{Claim, Derivation, Member, Renamings};
use crate::proof::{Outcome, Rule, Witness};

/// The work that may go into finding values that only make a proof easier to read.
const FUEL: u64 = 50_000;

/// The `∃R` that introduces an unknown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Owner {
    depth: usize,
    step: usize,
}

/// The owner of an unknown that is bound inside one constraint.
const NOBODY: Owner = Owner { depth: usize::MAX, step: usize::MAX };

/// The part of the proof above a `∀R` or a `⇒C_R`, or the whole of it.
#[derive(Default)]
struct Scope {
    depth: usize,
    /// The depth of the nearest assumed constraint. An equation above it says nothing about the unknowns below it.
    barrier: usize,
    /// Whether an assumption in force mentions an unknown, which then has to suit all that follows.
    exposed: bool,
    universals: Vec<Var>,
    antecedent: Option<Formula>,
    /// The constraints that are not solved; `None` for one that has been taken up again.
    items: Vec<Option<Formula>>,
    /// The items whose variables have been bound since.
    stale: Vec<usize>,
}

struct Unknowns<'a, 'p> {
    owners: FxHashMap<Var, Owner>,
    /// The depth of each variable of a `∀R`.
    universals: FxHashMap<Var, usize>,
    barrier: usize,
    /// While a call is matched with a head: the depth of the `∃R` for the clause's variables.
    matching: Option<usize>,
    renamings: &'a mut Renamings<'p>,
}

struct Solver<'a, 'p> {
    bindings: Bindings<'a>,
    unknowns: Unknowns<'a, 'p>,
    scopes: Vec<Scope>,
    /// The scope, its depth and the item, for each item that holds an unknown.
    watchers: FxHashMap<Var, Vec<(usize, usize, usize)>>,
    /// The groups that each step has been given.
    placed: FxHashMap<usize, Vec<Formula>>,
    system: &'a dyn ConstraintSystem,
    budget: &'a Budget,
}

/// Fills in the witnesses of a complete replay.
pub(super) fn choose(replay: &mut Replay, system: &dyn ConstraintSystem, budget: &Budget) -> Outcome<()> {
    let Derivation { lines, entries, renamings, .. } = &mut replay.derivation;
    let (owners, universals, watchers, placed) = Default::default();
    let unknowns = Unknowns { owners, universals, barrier: 0, matching: None, renamings };
    let bindings = Bindings::new(system, budget);
    let mut solver = Solver { bindings, unknowns, scopes: vec![Scope::default()], watchers, placed, system, budget };
    if let Member::Constraint(answer) = &entries[0].member {
        for equation in answer.conjuncts().iter().filter(|part| matches!(part, Formula::Equal(..))) {
            solver.bindings.post(equation, &mut AnyVariable)?;
        }
    }
    // Under a refuted assumption any witness will do.
    let mut refuted_above = usize::MAX;
    for (line, step) in lines.iter().zip(&replay.steps) {
        let depth = line.sequent.depth;
        if depth > refuted_above {
            continue;
        }
        refuted_above = usize::MAX;
        solver.close_down_to(depth)?;
        let obligation = line.obligation.as_ref();
        let newest = || &entries[line.premises[0].context];
        match &step.rule {
            Rule::Exists(witness) => {
                solver
                    .unknowns
                    .owners
                    .extend(witness.variables.iter().map(|var| (*var, Owner { depth, step: line.step })));
                obligation.iter().try_for_each(|sorts| solver.post(&sorts.body()))?;
            }
            Rule::Forall(variables) => {
                let added =
                    std::iter::successors(Some(newest()), |entry| Some(&entries[entry.parent])).take(variables.len());
                let sorts = added.filter_map(|entry| match entry.member {
                    Member::Variable(var, Sort::Real) => Some(Formula::Real(var.into())),
                    _ => None,
                });
                solver.open(depth, variables, Formula::and(sorts))?;
            }
            Rule::Suppose { vacuous: false } if let Member::Constraint(assumed) = &newest().member => {
                solver.open(depth, &[], assumed.clone())?;
            }
            rule => {
                solver.unknowns.matching = matches!(line.sequent.claim, Claim::Match(_)).then(|| depth - 2);
                obligation.iter().try_for_each(|obligation| solver.post(&obligation.formula()))?;
                solver.unknowns.matching = None;
                if matches!(rule, Rule::Suppose { .. }) {
                    refuted_above = depth;
                }
            }
        }
    }
    solver.close_down_to(1)?;
    solver.place()?;
    let mut guests: FxHashMap<usize, Vec<Var>> = FxHashMap::default();
    for (var, owner) in solver.unknowns.owners.iter().filter(|(var, _)| !solver.bindings.is_bound(**var)) {
        guests.entry(owner.step).or_default().push(*var);
    }
    let memo = &mut Memo::default();
    for (number, step) in replay.steps.iter_mut().enumerate() {
        if let Rule::Exists(witness) = &mut step.rule {
            *witness = solver.witness(number, &witness.variables, guests.remove(&number).unwrap_or_default(), memo)?;
        }
    }
    Ok(())
}

impl Solver<'_, '_> {
    fn scope(&mut self) -> &mut Scope {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    fn post(&mut self, formula: &Formula) -> Outcome<()> {
        self.unknowns.barrier = self.scope().barrier;
        let mark = self.bindings.mark();
        for item in self.bindings.post(formula, &mut self.unknowns)? {
            let item = self.bindings.simplify(&item)?;
            let variables = item.free_variables();
            if let [var] = variables[..]
                && self.unknowns.may_bind(var)
                && self.determine(&variables, std::slice::from_ref(&item))?
            {
                continue;
            }
            let place = (self.scopes.len() - 1, self.scope().depth, self.scope().items.len());
            let unknowns: Vec<Var> =
                variables.into_iter().filter(|var| self.unknowns.owners.contains_key(var)).collect();
            if !unknowns.is_empty() || self.scope().exposed {
                unknowns.into_iter().for_each(|var| self.watchers.entry(var).or_default().push(place));
                self.scope().items.push(Some(item));
            }
        }
        self.wake(mark);
        Ok(())
    }

    fn wake(&mut self, mark: usize) {
        let watchers = self.bindings.bound_since(mark).into_iter().filter_map(|var| self.watchers.remove(&var));
        for (scope, depth, item) in watchers.flatten() {
            // The scope may have closed, and another have taken its place. Posting an item again does no harm.
            if let Some(scope) =
                self.scopes.get_mut(scope).filter(|scope| scope.depth == depth && item < scope.items.len())
            {
                scope.stale.push(item);
            }
        }
    }

    /// Binds the variables if there are enough equations to leave each one number. The items then hold.
    fn determine(&mut self, variables: &[Var], items: &[Formula]) -> Result<bool, Stop> {
        let equations =
            items.iter().filter(|item| matches!(item, Formula::Equal(..) | Formula::Compare(Relation::Eq, ..)));
        if equations.count() < variables.len() || !self.system.signature().arithmetic {
            return Ok(false);
        }
        let terms: Vec<Term> = variables.iter().map(|var| Term::Var(*var)).collect();
        let fuel = self.budget.with_fuel(FUEL * items.len() as u64);
        let Ok(Some(solved)) = self.system.project(&terms, &Formula::and(items.iter().cloned()), &fuel) else {
            return self.budget.check().map(|()| false);
        };
        let determined = solved.values.iter().all(|value| matches!(value, Term::Number(_)));
        if determined {
            variables.iter().zip(solved.values).for_each(|(var, value)| self.bindings.set(*var, value));
        }
        Ok(determined)
    }

    fn settle(&mut self) -> Outcome<()> {
        while let Some(stale) = self.scope().stale.pop() {
            self.scope().items[stale].take().iter().try_for_each(|item| self.post(item))?;
        }
        Ok(())
    }

    fn open(&mut self, depth: usize, universals: &[Var], antecedent: Formula) -> Outcome<()> {
        self.settle()?;
        let antecedent = self.bindings.simplify(&antecedent)?;
        if universals.is_empty() && antecedent == Formula::True {
            return Ok(());
        }
        self.unknowns.universals.extend(universals.iter().map(|var| (*var, depth)));
        let barrier = if universals.is_empty() { depth } else { self.scope().barrier };
        let exposed = self.scope().exposed || self.has_unknown(&antecedent);
        let (universals, antecedent) = (universals.to_vec(), Some(antecedent));
        self.scopes.push(Scope { depth, barrier, exposed, universals, antecedent, ..Scope::default() });
        Ok(())
    }

    fn has_unknown(&self, formula: &Formula) -> bool {
        formula.free_variables().iter().any(|var| self.unknowns.owners.contains_key(var))
    }

    /// Leaves the scopes that a step at this depth lies outside of, and posts their answers.
    fn close_down_to(&mut self, depth: usize) -> Outcome<()> {
        while self.scope().depth >= depth {
            let consequent = self.place()?;
            let scope = self.scopes.pop().unwrap_or_default();
            let answer = Formula::forall(scope.universals, Formula::and(scope.antecedent).implies(consequent));
            let mut answer = self.bindings.simplify(&answer)?;
            // A `forall` that closes next eliminates for both.
            let is_enclosed = self.scope().depth + 1 == scope.depth && !self.scope().universals.is_empty();
            if !answer.is_constant() && !is_enclosed {
                answer = match self.system.eliminate(&answer, self.budget) {
                    Err(SolveError::Invalid(_)) => answer,
                    eliminated => eliminated?,
                };
            }
            let answer = self.unknowns.renamings.foreign_formula(&answer, Some(&[]), &Some);
            answer.iter().try_for_each(|answer| self.post(answer))?;
        }
        Ok(())
    }

    /// Gives the items of the current scope to its steps, and says what they demand of the unknowns outside it.
    fn place(&mut self) -> Outcome<Formula> {
        self.settle()?;
        let (depth, exposed, mut demands) = (self.scope().depth, self.scope().exposed, Vec::new());
        let items: Vec<Formula> = std::mem::take(&mut self.scope().items).into_iter().flatten().collect();
        let is_inner =
            |owners: &FxHashMap<Var, Owner>, var| owners.get(&var).is_some_and(|owner: &Owner| owner.depth > depth);
        for (variables, items) in groups(items, |var| is_inner(&self.unknowns.owners, var)) {
            let group = Formula::exists(variables.clone(), Formula::and(items.iter().cloned()));
            let is_closed = group.free_variables().is_empty();
            if is_closed && items.len() > 1 && self.determine(&variables, &items)? {
                continue;
            }
            if let Some(owner) = variables.iter().map(|var| self.unknowns.owners[var]).min() {
                self.unknowns.owners.extend(variables.iter().map(|var| (*var, owner)));
                self.placed.entry(owner.step).or_default().extend(items);
            }
            let is_outer = |var: &Var| self.unknowns.owners.contains_key(var);
            if depth > 0 && (exposed || group.free_variables().iter().any(is_outer)) {
                demands.push(group);
            }
        }
        Ok(Formula::and(demands))
    }

    /// `owned` are the unknowns that this step introduces, whichever step they stem from.
    fn witness(&mut self, step: usize, declared: &[Var], mut owned: Vec<Var>, memo: &mut Memo) -> Outcome<Witness> {
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        for &var in declared {
            let value = self.bindings.resolve_with(&var.into(), true, memo)?;
            let has_moved =
                value == var.into() && self.unknowns.owners.get(&var).is_some_and(|owner| owner.step != step);
            let renamings = &mut self.unknowns.renamings;
            let own = if has_moved { renamings.fresh(renamings.names[var.0 as usize].clone()) } else { var };
            parts.extend((value != own.into()).then(|| Formula::Equal(own.into(), value)));
            variables.push(own);
        }
        // The variables of one step have consecutive numbers.
        let own = declared.first().zip(declared.last());
        owned.retain(|var| own.is_none_or(|(first, last)| !(first..=last).contains(&var)));
        owned.sort_unstable();
        variables.extend(owned);
        for item in self.placed.remove(&step).unwrap_or_default() {
            parts.push(self.bindings.simplify(&item)?);
        }
        Ok(Witness { variables, constraint: Formula::and(parts) })
    }
}

impl Unknowns<'_, '_> {
    fn may_bind(&self, var: Var) -> bool {
        self.owners.get(&var).is_some_and(|owner| owner.depth > self.barrier)
    }

    /// The term with a new unknown for each function in it.
    fn without_functions(&mut self, term: &Term, owner: Owner, pending: &mut Vec<Formula>) -> Term {
        match term {
            Term::Apply(..) => {
                let value = self.renamings.fresh("_".into());
                self.owners.insert(value, owner);
                pending.push(Formula::Equal(value.into(), term.clone()));
                value.into()
            }
            _ if term.arguments().is_empty() => term.clone(),
            _ => {
                let parts = term.arguments().iter().map(|part| grow(|| self.without_functions(part, owner, pending)));
                term.with_arguments(parts.collect::<Vec<_>>())
            }
        }
    }
}

impl Policy for Unknowns<'_, '_> {
    fn open(&mut self, variables: &[Var]) {
        self.owners.extend(variables.iter().map(|var| (*var, NOBODY)));
    }

    /// Nothing at hand is younger than these, so nothing has to move.
    fn is_free(&self, var: Var) -> bool {
        self.owners.get(&var).is_some_and(|owner| *owner == NOBODY || Some(owner.depth) == self.matching)
    }

    fn bind(&mut self, var: Var, term: &Term, content: &Content, pending: &mut Vec<Formula>) -> Option<Term> {
        if !self.may_bind(var) || matches!(term, Term::Apply(..)) {
            return None;
        }
        let (owner, mut value) = (self.owners[&var], term.clone());
        let (mut variables, mut equations) = (content.variables.clone(), Vec::new());
        if content.has_function {
            value = self.without_functions(term, NOBODY, &mut equations);
            variables = value.variables().collect();
        }
        if variables.iter().any(|inner| self.universals.get(inner).is_some_and(|depth| *depth > owner.depth)) {
            return None;
        }
        // The parts of a value are chosen together with it.
        for inner in variables {
            self.owners.entry(inner).and_modify(|own| *own = owner.min(*own));
        }
        pending.extend(equations);
        Some(value)
    }
}
