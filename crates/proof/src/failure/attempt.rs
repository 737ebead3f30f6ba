//! The constraints of a branch, each in the scope of its quantifiers and assumptions.

use std::collections::{BTreeMap, BTreeSet};

use harrop_algebra::{Budget, Stop};
use harrop_logic::{Binder, Clause, ConstraintSystem, Formula, Goal, Sort, Term, Var};
use harrop_syntax::Span;
use rustc_hash::FxHashMap;

use super::clash::Reading;
use crate::bindings::{Bindings, Content, Only, Policy};
use crate::build::{Record, Replay};
use crate::derivation::{Backchain, Claim, Frame, Member, have_same_predicate};
use crate::proof::{Outcome, Rule};

/// How many of the last constraints are kept as they are written.
const KEPT_LEAVES: usize = 32;

pub(super) struct Attempt<'a> {
    /// In the order in which they were met.
    pub(super) leaves: Vec<Leaf>,
    /// Each after its parent. The first is the whole branch.
    pub(super) scopes: Vec<Scope>,
    /// What the variables of each head stand for. They are replaced in the leaves, as nobody would call that a cause.
    pub(super) bindings: Bindings<'a>,
    /// The innermost scope that was open at the last choice.
    pub(super) last_scope: usize,
    /// The clauses for the goal at the end, if it is a call that clauses prove.
    pub(super) candidates: Option<Candidates<'a>>,
    /// The scope of each existential variable.
    existentials: FxHashMap<Var, usize>,
}

pub(super) type Candidates<'p> = Vec<(&'p Clause, Frame)>;

pub(super) struct Leaf {
    pub(super) formula: Formula,
    pub(super) kind: Kind,
    pub(super) scope: usize,
    pub(super) span: Span,
    pub(super) line: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Constraint,
    Head,
    Vacuous,
    Observed,
    /// That the call at the end matches the head of some clause.
    Stuck,
}

pub(super) struct Scope {
    pub(super) parent: usize,
    pub(super) universals: Vec<Binder>,
    pub(super) assumed: Formula,
    pub(super) span: Span,
}

/// Binds the existential variables of one scope. Those of the query belong to the first.
struct Local<'a> {
    existentials: &'a mut FxHashMap<Var, usize>,
    scope: usize,
}

impl Policy for Local<'_> {
    fn open(&mut self, variables: &[Var]) {
        self.existentials.extend(variables.iter().map(|var| (*var, self.scope)));
    }

    fn bind(&mut self, var: Var, term: &Term, content: &Content, _: &mut Vec<Formula>) -> Option<Term> {
        let is_own = self.scope == 0 || self.existentials.get(&var) == Some(&self.scope);
        (is_own && !content.has_function).then(|| term.clone())
    }
}

impl<'a> Attempt<'a> {
    pub(super) fn of(
        replay: &mut Replay<'a>,
        record: &'a Record,
        system: &dyn ConstraintSystem,
        budget: &'a Budget,
    ) -> Outcome<Attempt<'a>> {
        let scopes = vec![Scope { parent: 0, universals: Vec::new(), assumed: Formula::True, span: Span::NONE }];
        let (leaves, existentials, bindings) = (Vec::new(), FxHashMap::default(), Bindings::new(system, budget));
        let mut attempt = Attempt { leaves, scopes, bindings, last_scope: 0, candidates: None, existentials };
        // The scope of each line's premises; none under a refuted assumption.
        let (mut inner, mut own) = (Vec::<Option<usize>>::new(), Only::default());
        for (line, step) in replay.derivation.lines.iter().zip(&replay.steps) {
            let Some(mut scope) = line.sequent.parent.map_or(Some(0), |parent| inner[parent]) else {
                inner.push(None);
                continue;
            };
            let (claim, mut kind) = (line.sequent.claim, Kind::Constraint);
            match (&step.rule, claim) {
                (Rule::Clause(_), _) => own.0.clear(),
                (Rule::Forall(variables), Claim::Goal(Goal::Forall(binders, ..), _)) => {
                    let universals =
                        variables.iter().zip(binders).map(|(&var, binder)| Binder { var, ..*binder }).collect();
                    scope =
                        attempt.open(Scope { parent: scope, universals, assumed: Formula::True, span: claim.span() });
                }
                (Rule::Suppose { vacuous: false }, _)
                    if let Member::Constraint(assumed) =
                        &replay.derivation.entries[line.premises[0].context].member =>
                {
                    let assumed = attempt.with_values(assumed);
                    scope = attempt.open(Scope { parent: scope, universals: Vec::new(), assumed, span: claim.span() });
                }
                (Rule::Suppose { .. }, _) => kind = Kind::Vacuous,
                (Rule::Trusted(_), _) => kind = Kind::Observed,
                _ => {}
            }
            if let Some(obligation) = &line.obligation {
                attempt.existentials.extend(obligation.variables.iter().map(|var| (*var, scope)));
                own.0.extend(obligation.variables.iter().filter(|_| matches!(claim, Claim::Instance(_))));
                for (at, (part, span)) in obligation.parts.iter().enumerate() {
                    let (parts, kind) = if at < obligation.heads {
                        (attempt.bindings.post(part, &mut own)?, Kind::Head)
                    } else {
                        (vec![attempt.with_values(part)], kind)
                    };
                    let span = if span.is_none() { claim.span() } else { *span };
                    for part in parts.iter().flat_map(|formula| {
                        if kind == Kind::Observed { std::slice::from_ref(formula) } else { formula.conjuncts() }
                    }) {
                        let formula = if *part == Formula::False && kind == Kind::Head {
                            attempt.with_values(&obligation.parts[at].0)
                        } else {
                            part.clone()
                        };
                        attempt.leaves.extend((formula != Formula::True).then_some(Leaf {
                            formula,
                            kind,
                            scope,
                            span,
                            line: Some(line.step),
                        }));
                    }
                }
            }
            inner.push((kind != Kind::Vacuous).then_some(scope));
            if line.step == replay.last_chosen {
                attempt.last_scope = scope;
            }
        }
        attempt.put_values_in()?;
        if let Some(open) = replay.open
            && let Some((formula, candidates)) = heads(replay, record)
        {
            let (formula, scope) =
                (attempt.with_values(&formula), open.parent.and_then(|parent| inner[parent]).unwrap_or(0));
            attempt.leaves.push(Leaf { formula, kind: Kind::Stuck, scope, span: open.claim.span(), line: open.parent });
            attempt.candidates = Some(candidates);
        }
        Ok(attempt)
    }

    /// Solves the equations of all but the last leaves. That far back, a value says more than its history.
    fn put_values_in(&mut self) -> Result<(), Stop> {
        let mut early = std::mem::take(&mut self.leaves);
        let late = early.split_off(early.len().saturating_sub(KEPT_LEAVES));
        for leaf in early {
            let (mark, mut local) =
                (self.bindings.mark(), Local { existentials: &mut self.existentials, scope: leaf.scope });
            let left_over = Formula::and(self.bindings.post(&leaf.formula, &mut local)?);
            match left_over {
                Formula::True => {}
                Formula::False => {
                    self.bindings.undo(mark);
                    self.leaves.push(leaf);
                }
                formula => self.leaves.push(Leaf { formula, ..leaf }),
            }
        }
        for leaf in std::mem::take(&mut self.leaves).into_iter().chain(late) {
            if self.bindings.simplify(&leaf.formula)? != Formula::True {
                let formula = self.with_values(&leaf.formula);
                self.leaves.push(Leaf { formula, ..leaf });
            }
        }
        for scope in 0..self.scopes.len() {
            self.scopes[scope].assumed = self.with_values(&self.scopes[scope].assumed.clone());
        }
        Ok(())
    }

    fn open(&mut self, scope: Scope) -> usize {
        self.scopes.push(scope);
        self.scopes.len() - 1
    }

    fn with_values(&mut self, formula: &Formula) -> Formula {
        formula.map_terms(&mut |term| self.bindings.substitute(term).unwrap_or_else(|_| term.clone()))
    }

    /// A scope and those around it, innermost first.
    pub(super) fn around(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(scope), |scope| (*scope > 0).then(|| self.scopes[*scope].parent))
    }

    /// The scopes that hold these leaves, in order.
    pub(super) fn scopes_of(&self, leaves: &[usize]) -> Vec<usize> {
        let mut found = BTreeSet::new();
        for leaf in leaves {
            self.around(self.leaves[*leaf].scope).take_while(|scope| found.insert(*scope)).for_each(drop);
        }
        found.into_iter().collect()
    }

    /// What these leaves demand of the query's variables.
    pub(super) fn formula(&self, leaves: &[usize], reading: &Reading) -> Formula {
        self.body(0, leaves, reading)
    }

    /// What these leaves, which all lie in the scope, demand where its assumption holds.
    pub(super) fn body(&self, outermost: usize, leaves: &[usize], reading: &Reading) -> Formula {
        let mut parts: BTreeMap<usize, Vec<Formula>> = BTreeMap::new();
        for leaf in leaves.iter().map(|leaf| &self.leaves[*leaf]) {
            parts.entry(leaf.scope).or_default().push(leaf.formula.clone());
        }
        while let Some((number, own)) = parts.pop_last() {
            let (scope, mut body) = (&self.scopes[number], Formula::and(own));
            if number > 0 && !reading.entered.contains(&number) {
                let existentials =
                    body.free_variables().into_iter().filter(|var| self.existentials.get(var) == Some(&number));
                body = Formula::exists(existentials.collect(), body);
            }
            if number == outermost {
                return body;
            }
            let (antecedent, universals) =
                (self.antecedent(number, reading), scope.universals.iter().map(|binder| binder.var));
            let whole = if reading.entered.contains(&number) {
                Formula::and([antecedent, body])
            } else {
                Formula::forall(universals.collect(), antecedent.implies(body))
            };
            parts.entry(scope.parent).or_default().push(whole);
        }
        Formula::True
    }

    pub(super) fn antecedent(&self, scope: usize, reading: &Reading) -> Formula {
        let Scope { universals, assumed, .. } = &self.scopes[scope];
        let real = universals.iter().filter(|binder| binder.sort == Sort::Real || reading.real.contains(&binder.var));
        Formula::and(real.map(|binder| Formula::Real(binder.var.into())).chain([assumed.clone()]))
    }
}

/// That the call at the end of a replay matches some head, and the clauses with those heads.
fn heads<'p>(replay: &mut Replay<'p>, record: &'p Record) -> Option<(Formula, Candidates<'p>)> {
    let open = replay.open?;
    let Claim::Goal(Goal::Call(call), caller) = open.claim else { return None };
    let listing =
        record.predicates.get(&(call.name.clone(), call.arguments.len())).filter(|listing| !listing.trusted)?;
    let derivation = &mut replay.derivation;
    let added = derivation.added(open.context).filter_map(|(_, held)| held.clause());
    let mut clauses: Vec<_> = added.filter(|(clause, _)| have_same_predicate(call, &clause.head)).collect();
    let given = listing.clauses.iter().map(|index| &record.clauses[*index]);
    clauses.extend(given.map(|definition| (&definition.clause, derivation.renamings.closed(&definition.names))));
    let mut sides = Vec::new();
    for &(clause, frame) in clauses.iter().filter(|_| !listing.partial) {
        let (variables, used) = derivation.variant(Backchain { call, caller, clause, frame });
        sides.push(Formula::exists(variables, derivation.as_constraint(Claim::Match(used)).ok()?.body()));
    }
    Some((Formula::or(sides), clauses))
}
