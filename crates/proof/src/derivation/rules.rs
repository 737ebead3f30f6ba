//! The rules of UC and IC, read from conclusion to premises: sections 4.1 and 4.3 of the paper.

use harrop_algebra::grow;
use harrop_logic::{Binder, Formula, Goal, Sort, Var};
use harrop_syntax::Span;

use super::{Backchain, Claim, Derivation, Frame, Held, Line, Member, Obligation, Sequent, have_same_predicate};
use crate::normal::braced;
use crate::proof::{Calculus, Hypothesis, Outcome, Rule, Witness, invalid};

/// One step on its way through a rule.
struct Inference<'d, 'p> {
    derivation: &'d mut Derivation<'p>,
    line: Line<'p>,
    /// The step's own variables have numbers below this.
    declared: usize,
}

type Fit<T> = Result<T, String>;

const UNBOUND: &str = "the goal or the clause has a variable that nothing binds";

impl<'p> Derivation<'p> {
    /// Adds the line that proves `sequent` by `rule`, and gives its premises.
    pub(crate) fn apply(
        &mut self,
        step: usize,
        sequent: Sequent<'p>,
        rule: &Rule,
        declared: usize,
        calculus: Calculus,
    ) -> Outcome<Vec<Sequent<'p>>> {
        self.budget.check()?;
        self.enter(sequent.context);
        let line = Line { step, sequent, premises: Vec::new(), obligation: None, used: None };
        let mut inference = Inference { derivation: self, line, declared };
        inference.apply(rule, calculus).or_else(|reason| invalid(step, reason))?;
        let Inference { line, .. } = inference;
        let premises = line.premises.clone();
        self.lines.push(line);
        Ok(premises)
    }

    /// A claim as one constraint, if it is made of constraints by `∧` and `∃`.
    pub(crate) fn as_constraint(&mut self, claim: Claim<'p>) -> Fit<Obligation> {
        let mut obligation = Obligation::default();
        self.gather(claim, &mut obligation)?;
        Ok(obligation)
    }

    /// The clause under new variables, which are given too.
    pub(crate) fn variant(&mut self, used: Backchain<'p>) -> (Vec<Var>, Backchain<'p>) {
        let (variables, frame) = self.with_fresh(used.frame, &used.clause.variables);
        (variables, Backchain { frame, ..used })
    }

    fn with_fresh(&mut self, frame: Frame, bound: &[Var]) -> (Vec<Var>, Frame) {
        let fresh = self.renamings.fresh_for(frame, bound.iter().copied());
        let frame = self.renamings.extended(frame, bound.iter().copied().zip(fresh.iter().copied()));
        (fresh, frame)
    }

    fn gather(&mut self, claim: Claim<'p>, into: &mut Obligation) -> Fit<()> {
        grow(|| match claim {
            Claim::Instance(used) => {
                let (variables, used) = self.variant(used);
                into.variables.extend(variables);
                self.gather(Claim::Opened(used), into)
            }
            Claim::Opened(used) => {
                self.gather(Claim::Match(used), into)?;
                self.gather(Claim::Goal(&used.clause.body, used.frame), into)
            }
            Claim::Match(used) => {
                for (given, wanted) in used.call.arguments.iter().zip(&used.clause.head.arguments) {
                    let sides = self.renamings.term(given, used.caller).zip(self.renamings.term(wanted, used.frame));
                    let (given, wanted) = sides.ok_or(UNBOUND)?;
                    into.parts.push((Formula::Equal(given, wanted), used.clause.head.span));
                }
                into.heads = into.parts.len();
                Ok(())
            }
            Claim::Goal(goal, frame) => match braced(goal).unwrap_or(goal) {
                Goal::Constraint(formula, span) => {
                    into.parts.push((self.renamings.formula(formula, frame).ok_or(UNBOUND)?, *span));
                    Ok(())
                }
                Goal::And(goals) => goals.iter().try_for_each(|goal| self.gather(Claim::Goal(goal, frame), into)),
                Goal::Exists(binders, goal) => {
                    let (variables, frame) = self.with_fresh(frame, &variables_of(binders));
                    into.parts.extend(sorts(binders, &variables));
                    into.variables.extend(variables);
                    self.gather(Claim::Goal(goal, frame), into)
                }
                _ => Err("CR needs a goal that is a constraint".into()),
            },
        })
    }
}

impl<'p> Inference<'_, 'p> {
    fn apply(&mut self, rule: &Rule, calculus: Calculus) -> Fit<()> {
        let claim = self.line.sequent.claim;
        self.line.used = rule.hypothesis().map(|hypothesis| self.find(hypothesis)).transpose()?;
        match (rule, claim, self.line.used) {
            (Rule::Constraint, ..) => self.line.obligation = Some(self.derivation.as_constraint(claim)?),
            (Rule::And, Claim::Goal(Goal::And(goals), frame), _) => {
                goals.iter().for_each(|goal| self.premise(Claim::Goal(goal, frame)));
            }
            (Rule::And, Claim::Opened(used), _) => {
                self.premise(Claim::Match(used));
                self.premise(Claim::Goal(&used.clause.body, used.frame));
            }
            (Rule::Or(side), Claim::Goal(Goal::Or(goals), frame), _) => {
                self.premise(Claim::Goal(goals.get(*side).ok_or("the disjunction has no such side")?, frame));
            }
            (Rule::Assume, Claim::Goal(Goal::Assume(clauses, goal), frame), _) => {
                if calculus == Calculus::Ic && clauses.len() > 1 {
                    self.hold([Held::All(clauses, frame)].into_iter());
                } else {
                    self.hold(clauses.iter().map(|clause| Held::whole(clause, frame)));
                }
                self.premise(Claim::Goal(goal, frame));
            }
            (Rule::Suppose { vacuous }, Claim::Goal(Goal::Suppose(formula, span, goal), frame), _) => {
                let assumed = self.derivation.renamings.formula(formula, frame).ok_or(UNBOUND)?;
                if *vacuous {
                    self.oblige(Vec::new(), vec![(assumed.clone().negated(), *span)]);
                }
                self.add(Member::Constraint(assumed));
                self.premise(Claim::Goal(goal, frame));
            }
            (Rule::Exists(witness), Claim::Goal(Goal::Exists(binders, goal), frame), _) => {
                let frame = self.choose(binders, witness, frame)?;
                self.premise(Claim::Goal(goal, frame));
            }
            (Rule::Exists(witness), Claim::Instance(used), _) => {
                let frame = self.choose(&unsorted(&used.clause.variables), witness, used.frame)?;
                self.premise(Claim::Opened(Backchain { frame, ..used }));
            }
            (Rule::Forall(variables), Claim::Goal(Goal::Forall(binders, _, goal), frame), _) => {
                let frame = self.introduce(binders, variables, frame)?;
                self.premise(Claim::Goal(goal, frame));
            }
            (Rule::Clause(_), Claim::Goal(Goal::Call(call), caller), Some(held)) => {
                let (clause, frame) = held.clause().ok_or("Clause needs an elaborated clause")?;
                let used = backchain(Backchain { call, caller, clause, frame })?;
                self.premise(if clause.variables.is_empty() { Claim::Opened(used) } else { Claim::Instance(used) });
            }
            (Rule::Atom(_), Claim::Goal(Goal::Call(call), caller), Some(Held::Head(clause, frame))) => {
                let used = backchain(Backchain { call, caller, clause, frame })?;
                self.line.obligation = Some(self.derivation.as_constraint(Claim::Match(used))?);
            }
            (Rule::AndLeft(_), _, Some(Held::All(clauses, frame))) => {
                self.hold(clauses.iter().map(|clause| Held::whole(clause, frame)));
                self.premise(claim);
            }
            (Rule::ImpliesLeft(_), _, Some(Held::Opened(clause, frame))) => {
                self.premise(Claim::Goal(&clause.body, frame));
                self.hold([Held::Head(clause, frame)].into_iter());
                self.premise(claim);
            }
            (Rule::ForallLeft(_, witness), _, Some(Held::Whole(clause, frame))) => {
                let frame = self.choose(&unsorted(&clause.variables), witness, frame)?;
                self.hold([Held::opened(clause, frame)].into_iter());
                self.premise(claim);
            }
            (Rule::Trusted(condition), Claim::Goal(Goal::Call(_) | Goal::Cut(_) | Goal::Meta(..), _), _) => {
                let condition = self.in_scope(condition)?;
                self.oblige(Vec::new(), vec![(condition, Span::NONE)]);
            }
            (_, _, None) => return Err(format!("the goal has not the form that {} needs", rule.name())),
            _ => return Err(format!("the goal or the clause has not the form that {} needs", rule.name())),
        }
        Ok(())
    }

    fn find(&mut self, hypothesis: Hypothesis) -> Fit<Held<'p>> {
        let derivation = &mut *self.derivation;
        if let Hypothesis::Given(index) = hypothesis {
            let definition = derivation.clauses.get(index).ok_or("the proof lists no such clause")?;
            return Ok(Held::whole(&definition.clause, derivation.renamings.closed(&definition.names)));
        }
        let entry = derivation.hypotheses.get(&hypothesis).filter(|entry| derivation.is_in_force(**entry));
        match entry.map(|entry| &derivation.entries[*entry].member) {
            Some(Member::Hypothesis(_, held)) => Ok(*held),
            _ => Err("the clause is not among those that are assumed here".into()),
        }
    }

    /// The common part of `∃R` and `∀L`.
    fn choose(&mut self, binders: &[Binder], witness: &Witness, frame: Frame) -> Fit<Frame> {
        let frame = self.introduce(binders, &witness.variables, frame)?;
        let constraint = self.in_scope(&witness.constraint)?;
        let parts = sorts(binders, &witness.variables).chain([(constraint.clone(), Span::NONE)]).collect();
        self.oblige(witness.variables.clone(), parts);
        if constraint != Formula::True {
            self.add(Member::Constraint(constraint));
        }
        Ok(frame)
    }

    /// Every variable that is free in a sequent has an entry in force, so one without is new.
    fn introduce(&mut self, binders: &[Binder], variables: &[Var], frame: Frame) -> Fit<Frame> {
        if variables.len() < binders.len() {
            return Err(format!("{} variable(s) are bound, and the step names {}", binders.len(), variables.len()));
        }
        for (at, var) in variables.iter().enumerate() {
            let derivation = &*self.derivation;
            if var.0 as usize >= self.declared {
                return Err("the step has a variable that the proof does not declare".into());
            }
            if derivation.variables.get(var).is_some_and(|entry| derivation.is_in_force(*entry)) {
                let name = &derivation.renamings.names[var.0 as usize];
                return Err(format!("the variable {name} has to be new, but is in use in the sequent"));
            }
            self.add(Member::Variable(*var, binders.get(at).map_or(Sort::Term, |binder| binder.sort)));
        }
        let pairs = binders.iter().map(|binder| binder.var).zip(variables.iter().copied());
        Ok(self.derivation.renamings.extended(frame, pairs))
    }

    /// The formula with new bound variables, if its free ones are all in scope.
    fn in_scope(&mut self, formula: &Formula) -> Fit<Formula> {
        let derivation = &mut *self.derivation;
        let checked = |part: &Formula| {
            if matches!(part, Formula::Equal(..)) {
                return part.operands().all(|term| derivation.is_in_scope(term)).then(|| part.clone());
            }
            let Derivation { renamings, variables, entries, path, .. } = &mut *derivation;
            renamings.own_formula(part, &|var| {
                variables.get(&var).is_some_and(|entry| path.get(entries[*entry].depth) == Some(entry))
            })
        };
        let parts: Option<Vec<Formula>> = formula.conjuncts().iter().map(checked).collect();
        Ok(Formula::and(parts.ok_or("the constraint has a variable that is not in scope")?))
    }

    /// The clause written first is tried first, so it counts as the newest.
    fn hold(&mut self, clauses: impl DoubleEndedIterator<Item = Held<'p>> + ExactSizeIterator) {
        clauses.enumerate().rev().for_each(|(position, held)| self.add(Member::Hypothesis(position, held)));
    }

    fn add(&mut self, member: Member<'p>) {
        self.derivation.add(self.line.step, member);
    }

    fn oblige(&mut self, variables: Vec<Var>, parts: Vec<(Formula, Span)>) {
        self.line.obligation = Some(Obligation { variables, parts, heads: 0 });
    }

    /// A premise with all that has been added so far.
    fn premise(&mut self, claim: Claim<'p>) {
        let (depth, parent) = (self.line.sequent.depth + 1, Some(self.derivation.lines.len()));
        self.line.premises.push(Sequent { claim, context: self.derivation.context(), depth, parent });
    }
}

fn backchain(used: Backchain) -> Fit<Backchain> {
    if have_same_predicate(used.call, &used.clause.head) {
        Ok(used)
    } else {
        Err("the clause is of another predicate".into())
    }
}

fn variables_of(binders: &[Binder]) -> Vec<Var> {
    binders.iter().map(|binder| binder.var).collect()
}

fn unsorted(variables: &[Var]) -> Vec<Binder> {
    variables.iter().map(|&var| Binder { var, sort: Sort::Term }).collect()
}

fn sorts(binders: &[Binder], variables: &[Var]) -> impl Iterator<Item = (Formula, Span)> {
    let real = binders.iter().zip(variables).filter(|(binder, _)| binder.sort == Sort::Real);
    real.map(|(_, var)| (Formula::Real((*var).into()), Span::NONE))
}
