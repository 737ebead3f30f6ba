//! Clauses that note their choices as they run, in the order in which `harrop-proof` asks for them.
//!
//! ```text
//! p(X) :- q(X) ; write(X).
//! p(X) :- '$by_clause'(7), ( '$by_side'(0), '$position'(T), q(X), '$by_fact'(T, q(X))
//!                          ; '$by_side'(1), '$mute'(U, 3), write(X), '$observe'(U, 3, [X]) ).
//! ```
//!
//! The added calls bind nothing but their own variables, make no choice and cost fair search no step, so the answers and
//! their order stay the same.

use harrop_algebra::grow;
use harrop_logic::{Argument, Atom, Binder, Clause, Elaborated, Formula, Goal, Sort, Term, Var, reify_clause};
use harrop_proof::{Question, is_unprovability, normal_goal};
use harrop_syntax::{Dialect, Span, TermKind};

use super::journal::{Instrumented, Journal};
use crate::compile::Callee;
use crate::database::{Body, Origin, PredicateId, Rule, Setting};
use crate::fault::Outcome;
use crate::machine::Machine;

struct Instrumenter<'a> {
    machine: &'a mut Machine,
    setting: Setting,
    /// Above every variable of the clause.
    next_variable: u32,
}

/// What a call goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    /// Clauses that note their use.
    Clauses(PredicateId),
    /// A goal that is built at run time.
    Goal,
    BuiltIn,
    /// A table, or a predicate of the library that is outside the logic.
    Hidden,
}

impl Machine {
    /// Opens a journal for the query, and gives the goal to run. Its answers get one more value, for [`Journal::report`].
    pub(crate) fn open_journal(
        &mut self,
        query: Elaborated<Goal>,
        visible: &mut Vec<Var>,
        dialect: Dialect,
    ) -> Outcome<Goal> {
        let hidden = query.value.free_variables().into_iter().filter(|var| visible.binary_search(var).is_err());
        let (hidden, mut goal) = (binders(hidden), normal_goal(&query.value, self.has_library_once()));
        if !hidden.is_empty() {
            goal = Goal::Exists(hidden, goal.into());
        }
        let number = Var(query.variables.len() as u32);
        self.drop_code();
        self.journal = Some(Journal::new(Question { goal, free: visible.clone(), names: query.variables }).into());
        visible.push(number);
        let body = Instrumenter { machine: self, setting: Setting::Program(dialect), next_variable: number.0 + 1 }
            .goal(&query.value)?;
        Ok(Goal::And(vec![step("$begin", []), body, step("$answer", [number.into()])]))
    }

    /// The clause to compile for a rule while a journal is kept, unless that is the rule's own.
    pub(crate) fn instrumented(&mut self, rule: &Rule) -> Outcome<Option<Clause>> {
        let Clause { head, .. } = &rule.clause;
        if self.journal.is_none() || rule.is_auxiliary {
            return Ok(None);
        }
        if rule.setting == Setting::Library && !matches!(self.target(head, Setting::Library)?, Target::Clauses(_)) {
            return Ok(None);
        }
        self.instrument(&rule.clause, rule.setting, Instrumented::Rule(rule.clause.clone(), rule.setting)).map(Some)
    }

    pub(super) fn instrument(&mut self, clause: &Clause, setting: Setting, original: Instrumented) -> Outcome<Clause> {
        let number = self.journal.as_mut().map_or(0, |journal| {
            journal.clauses.push(original);
            journal.clauses.len() - 1
        });
        let body = Instrumenter { machine: self, setting, next_variable: variable_limit(clause) }.goal(&clause.body)?;
        Ok(Clause { body: Goal::And(vec![step("$by_clause", [index(number)]), body]), ..clause.clone() })
    }

    pub(super) fn has_library_once(&self) -> bool {
        !self.is_defined_by_program("once", 1)
    }

    pub(super) fn target(&mut self, atom: &Atom, setting: Setting) -> Outcome<Target> {
        let (name, arity) = (&*atom.name, atom.arguments.len());
        if matches!((name, arity), ("call", 1..) | ("$assume", 2) | ("$post", 1)) {
            return Ok(Target::Goal);
        }
        let Callee::Predicate(id) = self.resolve(name, arity, setting)? else { return Ok(Target::BuiltIn) };
        let predicate = &self.database[id];
        let is_open = match predicate.origin {
            Origin::Program if predicate.defined => !predicate.tabled,
            Origin::Program => self.inherited(name, arity)?.is_none(),
            _ => self.is_pure(id)?,
        };
        Ok(if is_open { Target::Clauses(id) } else { Target::Hidden })
    }

    /// Whether a library predicate and all that it calls are made of the logic alone, under names that the program leaves free.
    fn is_pure(&mut self, root: PredicateId) -> Outcome {
        if let Some(known) = self.journal.as_ref().and_then(|journal| journal.pure.get(&root)) {
            return Ok(*known);
        }
        let (mut reached, mut next, mut pure) = (vec![root], 0, true);
        while pure && let Some(predicate) = reached.get(next).map(|id| self.database[*id].clone()) {
            next += 1;
            let name = self.heap.symbols.text(predicate.name);
            pure = predicate.defined
                && !predicate.dynamic
                && predicate.origin == Origin::Library
                && !self.is_defined_by_program(name, predicate.arity);
            for clause in predicate.clauses.iter() {
                let Body::Rule(rule) = predicate.clauses.body(clause) else { continue };
                for goal in rule.clause.body.subgoals() {
                    match goal {
                        Goal::And(_) | Goal::Or(_) | Goal::Constraint(..) => {}
                        Goal::Call(atom) if &*atom.name == "call" => {}
                        Goal::Call(atom)
                            if let Callee::Predicate(id) =
                                self.resolve(&atom.name, atom.arguments.len(), Setting::Library)? =>
                        {
                            reached.extend((!reached.contains(&id)).then_some(id));
                        }
                        _ => pure = false,
                    }
                }
            }
        }
        self.journal.iter_mut().for_each(|journal| _ = journal.pure.insert(root, pure));
        Ok(pure)
    }
}

impl Instrumenter<'_> {
    fn goal(&mut self, goal: &Goal) -> Outcome<Goal> {
        grow(|| {
            Ok(match goal {
                Goal::Call(atom) => self.call(atom)?,
                Goal::Constraint(..) => Goal::And(vec![goal.clone(), step("$passed", [])]),
                Goal::Cut(_) => goal.clone(),
                Goal::And(goals) => Goal::And(goals.iter().map(|goal| self.goal(goal)).collect::<Outcome<_>>()?),
                Goal::Or(goals) => sides(goals.iter().map(|goal| self.goal(goal)))?,
                Goal::Assume(clauses, goal) => self.assume(clauses, goal)?,
                Goal::Exists(binders, goal) => Goal::Exists(binders.clone(), self.goal(goal)?.into()),
                // The compiler eliminates once for a `forall` and the assumption directly inside it, so they stay together.
                Goal::Forall(binders, span, inner) if let Goal::Suppose(assumed, at, goal) = &**inner => {
                    let inner = self.suppose(assumed, *at, goal)?;
                    self.unless_entered(Goal::Forall(binders.clone(), *span, inner.into()))
                }
                Goal::Forall(binders, span, goal) => Goal::Forall(binders.clone(), *span, self.goal(goal)?.into()),
                Goal::Suppose(assumed, span, goal) => {
                    let goal = self.suppose(assumed, *span, goal)?;
                    self.unless_entered(goal)
                }
                Goal::Branch { condition, then, otherwise, soft, span } if !is_unprovability(goal) => {
                    let failed = self.observed(condition.free_variables(), true, |_| Vec::new());
                    Goal::Branch {
                        condition: Goal::And(vec![step("$by_side", [index(0)]), self.goal(condition)?]).into(),
                        then: self.goal(then)?.into(),
                        otherwise: Goal::And(vec![step("$by_side", [index(1)]), failed, self.goal(otherwise)?]).into(),
                        soft: *soft,
                        span: *span,
                    }
                }
                Goal::Meta(name, arguments, span) => match (&**name, &arguments[..]) {
                    ("call" | "once", [Argument::Goal(_, goal)])
                        if &**name == "call" || self.machine.has_library_once() =>
                    {
                        Goal::Meta(name.clone(), vec![Argument::Goal(Vec::new(), self.goal(goal)?)], *span)
                    }
                    ("call", [Argument::Term(goal)]) => {
                        self.call(&Atom { name: name.clone(), arguments: vec![goal.clone()], span: *span })?
                    }
                    ("{}", [Argument::Goal(_, goal)]) => self.in_braces(goal)?,
                    _ => self.outside(goal, true),
                },
                Goal::Not(..) | Goal::Branch { .. } => self.outside(goal, true),
            })
        })
    }

    fn call(&mut self, atom: &Atom) -> Outcome<Goal> {
        let (target, whole) = (self.machine.target(atom, self.setting)?, Goal::Call(atom.clone()));
        if matches!(target, Target::BuiltIn | Target::Hidden) {
            return Ok(self.outside(&whole, target == Target::Hidden));
        }
        // Each argument is worked out once.
        let (own, mut goals, mut call) = (self.fresh(), Vec::new(), atom.clone());
        for argument in call.arguments.iter_mut().filter(|argument| argument.has_function()) {
            let value = Term::Var(self.fresh());
            goals.push(Goal::Constraint(Formula::Equal(value.clone(), std::mem::replace(argument, value)), atom.span));
        }
        let (added, written) =
            (binders((own.0..self.next_variable).map(Var)), Term::tree(call.name.clone(), call.arguments.clone()));
        if target == Target::Goal {
            let dialect = if let Setting::Program(dialect) = self.setting { dialect } else { self.machine.dialect };
            let closure = Goal::Call(Atom { name: "call".into(), arguments: vec![own.into()], span: atom.span });
            let called = |token: Var| {
                step("$by_call", [token.into(), index(usize::from(dialect == Dialect::Prolog)), written, own.into()])
            };
            goals.push(self.observed(whole.free_variables(), true, |token| vec![called(token), closure]));
        } else {
            goals.extend([step("$position", [own.into()]), Goal::Call(call), step("$by_fact", [own.into(), written])]);
        }
        Ok(Goal::Exists(added, Goal::And(goals).into()))
    }

    fn assume(&mut self, clauses: &[Clause], goal: &Goal) -> Outcome<Goal> {
        let (label, mut noting) = (self.fresh(), Vec::new());
        for (position, clause) in clauses.iter().enumerate() {
            let body = Goal::And(vec![step("$by_assumed", [label.into(), index(position)]), self.goal(&clause.body)?]);
            noting.push(Clause {
                variables: clause.variables.clone(),
                head: clause.head.clone(),
                body,
                span: clause.span,
            });
        }
        let goals = vec![step("$assumption", [label.into()]), Goal::Assume(noting, self.goal(goal)?.into())];
        Ok(Goal::Exists(binders([label]), Goal::And(goals).into()))
    }

    fn suppose(&mut self, assumed: &Formula, span: Span, goal: &Goal) -> Outcome<Goal> {
        Ok(Goal::Suppose(assumed.clone(), span, Goal::And(vec![step("$entered", []), self.goal(goal)?]).into()))
    }

    /// The vacuous answer runs nothing, and is known by that.
    fn unless_entered(&mut self, goal: Goal) -> Goal {
        let position = self.fresh();
        let goals = vec![step("$position", [position.into()]), goal, step("$vacuous", [position.into()])];
        Goal::Exists(binders([position]), Goal::And(goals).into())
    }

    fn in_braces(&mut self, goal: &Goal) -> Outcome<Goal> {
        grow(|| match goal {
            Goal::And(goals) => Ok(Goal::And(goals.iter().map(|goal| self.in_braces(goal)).collect::<Outcome<_>>()?)),
            Goal::Or(goals) => sides(goals.iter().map(|goal| self.in_braces(goal))),
            Goal::Constraint(formula, span) => {
                let (variables, braced) = (formula.free_variables(), vec![Argument::Goal(Vec::new(), goal.clone())]);
                let values = tuple(&variables);
                let goals = |token: Var| {
                    vec![step("$in_braces", [token.into(), values]), Goal::Meta("{}".into(), braced, *span)]
                };
                Ok(self.observed(variables, false, goals))
            }
            _ => self.goal(goal),
        })
    }

    fn outside(&mut self, goal: &Goal, calls: bool) -> Goal {
        self.observed(goal.free_variables(), calls, |_| vec![goal.clone()])
    }

    /// Runs goals with the journal muted, and then notes what is known of the variables.
    fn observed(&mut self, variables: Vec<Var>, calls: bool, goals: impl FnOnce(Var) -> Vec<Goal>) -> Goal {
        let (token, values) = (self.fresh(), tuple(&variables));
        let site = self.machine.journal.as_mut().map_or(0, |journal| {
            journal.sites.push((variables, calls));
            journal.sites.len() - 1
        });
        let mut all = vec![step("$mute", [token.into(), index(site)])];
        all.extend(goals(token));
        all.push(step("$observe", [token.into(), index(site), values]));
        Goal::Exists(binders([token]), Goal::And(all).into())
    }

    fn fresh(&mut self) -> Var {
        self.next_variable += 1;
        Var(self.next_variable - 1)
    }
}

/// A number above that of every variable of the clause.
pub(super) fn variable_limit(clause: &Clause) -> u32 {
    let written = reify_clause(clause);
    written
        .subterms()
        .filter_map(|term| if let TermKind::Var(number) = term.kind { Some(number + 1) } else { None })
        .max()
        .unwrap_or(0)
}

fn sides(goals: impl Iterator<Item = Outcome<Goal>>) -> Outcome<Goal> {
    let side = |(side, goal): (usize, Outcome<Goal>)| Ok(Goal::And(vec![step("$by_side", [index(side)]), goal?]));
    goals.enumerate().map(side).collect::<Outcome<_>>().map(Goal::Or)
}

fn step<const N: usize>(name: &str, arguments: [Term; N]) -> Goal {
    Goal::Call(Atom { name: name.into(), arguments: arguments.into(), span: Span::NONE })
}

fn index(number: usize) -> Term {
    Term::integer(number as i64)
}

fn tuple(variables: &[Var]) -> Term {
    Term::list(variables.iter().map(|var| Term::Var(*var)).collect())
}

fn binders(variables: impl IntoIterator<Item = Var>) -> Vec<Binder> {
    variables.into_iter().map(|var| Binder { var, sort: Sort::Term }).collect()
}
