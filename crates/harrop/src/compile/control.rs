//! Lowering of connectives. Whatever makes a choice moves into an auxiliary predicate, so a body is a straight line.
//!
//! A `!` that moves with it becomes `'$cut'(Barrier)`, where the variable holds the clause's own barrier.

use std::borrow::Cow;
use std::sync::Arc;

use harrop_algebra::grow;
use harrop_logic::{Argument, Atom, Binder, Clause, Formula, Goal, Sort, Term, Var};
use harrop_syntax::{Name, Span};

use super::code::add;
use super::lower::Lowering;
use super::step::{Step, Value};
use super::{AssumedClause, KeySource, Task};
use crate::database::{Origin, PredicateId, Setting};
use crate::fault::Outcome;
use crate::term::atoms;

/// A longer conjunction is split, which keeps frames small and compilation linear.
const LONGEST_BODY: usize = 96;

impl Lowering<'_> {
    pub(super) fn body(&mut self, body: &Goal) -> Outcome<()> {
        self.count_mentions(body);
        self.goal(body)
    }

    fn count_mentions(&mut self, goal: &Goal) {
        let variables = match goal {
            Goal::And(goals) if goals.len() <= LONGEST_BODY => {
                return grow(|| goals.iter().for_each(|goal| self.count_mentions(goal)));
            }
            Goal::And(goals) => parts(goals).flat_map(|part| part.free_variables()).collect(),
            Goal::Exists(_, goal) | Goal::Forall(_, _, goal) => return grow(|| self.count_mentions(goal)),
            Goal::Assume(clauses, goal) => {
                grow(|| self.count_mentions(goal));
                clauses.iter().flat_map(Clause::free_variables).collect()
            }
            _ => goal.free_variables(),
        };
        variables.into_iter().for_each(|var| *self.mentions.entry(var).or_default() += 1);
    }

    fn goal(&mut self, goal: &Goal) -> Outcome<()> {
        self.machine.budget.check()?;
        grow(|| match goal {
            Goal::Call(atom) => self.atom(atom),
            Goal::Constraint(formula, span) => {
                self.span = *span;
                self.constraint(formula);
                Ok(())
            }
            Goal::And(goals) if goals.len() <= LONGEST_BODY => goals.iter().try_for_each(|goal| self.goal(goal)),
            Goal::And(goals) => parts(goals).try_for_each(|part| self.alternatives(&part, vec![part.clone()])),
            Goal::Or(goals) => self.alternatives(goal, goals.clone()),
            Goal::Branch { .. } => self.branch(goal),
            Goal::Cut(_) => {
                let after_call = self.steps.iter().any(|step| matches!(step, Step::Call(_)));
                let step = if after_call { Step::CutTo(self.barrier_value()) } else { Step::Cut };
                self.steps.push(step);
                Ok(())
            }
            Goal::Exists(binders, goal) => {
                for binder in binders.iter().filter(|binder| binder.sort == Sort::Real) {
                    self.constraint(&Formula::Real(binder.var.into()));
                }
                self.goal(goal)
            }
            Goal::Forall(binders, _, body) => self.forall(goal, binders, body),
            Goal::Assume(clauses, goal) => {
                // The clause written first is tried first, so it is assumed last.
                clauses.iter().rev().try_for_each(|clause| self.assume(clause))?;
                self.goal(goal)?;
                self.steps.push(Step::Discharge(clauses.len() as u32));
                Ok(())
            }
            Goal::Suppose(..) => self.suppose(goal),
            Goal::Not(goal, span) => {
                let closure = self.closure(goal);
                self.span = *span;
                self.call_named("$not", vec![closure], Setting::Library)
            }
            Goal::Meta(name, arguments, span) => self.meta(name, arguments, *span),
        })
    }

    fn atom(&mut self, atom: &Atom) -> Outcome<()> {
        self.span = atom.span;
        match (&*atom.name, &atom.arguments[..]) {
            ("$cut", [Term::Var(barrier)]) => {
                let barrier = self.ensure(*barrier);
                self.steps.push(Step::CutTo(barrier));
            }
            ("$close_scope", []) => self.steps.push(Step::CloseScope),
            (name, arguments) if self.evaluation(name, arguments)? => {}
            _ => self.call(atom)?,
        }
        Ok(())
    }

    fn barrier_variable(&mut self) -> Var {
        self.barrier.unwrap_or_else(|| {
            let value = self.temporary();
            let var = self.variable_for(value);
            *self.barrier.insert(var)
        })
    }

    fn barrier_value(&mut self) -> Value {
        let var = self.barrier_variable();
        self.ensure(var)
    }

    /// Turns each `!` that belongs to this clause into one that can move. Says whether the goal can cut the clause.
    fn detach_cuts(&mut self, goal: &mut Goal) -> bool {
        grow(|| match goal {
            Goal::Cut(span) => {
                *goal = call("$cut", [self.barrier_variable().into()], *span);
                true
            }
            Goal::Call(atom) => &*atom.name == "$cut",
            Goal::And(goals) | Goal::Or(goals) => {
                goals.iter_mut().filter_map(|g| self.detach_cuts(g).then_some(())).count() > 0
            }
            Goal::Assume(_, goal) | Goal::Suppose(_, _, goal) | Goal::Exists(_, goal) | Goal::Forall(_, _, goal) => {
                self.detach_cuts(goal)
            }
            Goal::Branch { then, otherwise, .. } => self.detach_cuts(then) | self.detach_cuts(otherwise),
            _ => false,
        })
    }

    /// The variables that a goal shares with the rest of the clause. The others can be local to its auxiliary predicate.
    fn shared(&self, goal: &Goal) -> Vec<Var> {
        let is_shared = |var: &Var| self.is_met(*var) || self.mentions.get(var).is_none_or(|count| *count > 1);
        goal.free_variables().into_iter().filter(is_shared).collect()
    }

    fn auxiliary(&mut self, parameters: &[Var], bodies: Vec<Goal>) -> PredicateId {
        self.machine.auxiliary(self.owner, parameters, bodies, self.setting)
    }

    fn alternatives(&mut self, whole: &Goal, mut bodies: Vec<Goal>) -> Outcome<()> {
        let cuts = bodies.iter_mut().filter_map(|body| self.detach_cuts(body).then_some(())).count() > 0;
        self.choose(whole, bodies, cuts, None);
        Ok(())
    }

    /// Calls a new predicate with these bodies, which are made of the parts of `whole` and may share a flag.
    fn choose(&mut self, whole: &Goal, bodies: Vec<Goal>, cuts: bool, flag: Option<Var>) {
        let mut parameters = self.shared(whole);
        // In the order of the clause's own values, a last call finds most arguments in place.
        parameters.sort_by_cached_key(|var| if self.is_met(*var) { self.ensure(*var) } else { Value::MAX });
        parameters.extend(self.barrier.filter(|_| cuts));
        if let Some(flag) = flag {
            self.matches_new_flag(flag);
            parameters.insert(0, flag);
        }
        let predicate = self.auxiliary(&parameters, bodies);
        self.call_auxiliary(predicate, &parameters, cuts);
    }

    /// A flag is a cell that `'$raise'` sets for good.
    fn matches_new_flag(&mut self, flag: Var) {
        let value = self.build(&Term::tree("$tuple", [Term::atom("false")]));
        self.define(flag, value);
    }

    fn branch(&mut self, whole: &Goal) -> Outcome<()> {
        let mut rest = whole.clone();
        let (cuts, mut bodies, mut flag) = (self.detach_cuts(&mut rest), Vec::new(), None);
        while let Goal::Branch { condition, then, otherwise, soft, span } = rest {
            let condition = self.opaque(*condition);
            if soft {
                let raised = [Term::Var(*flag.insert(self.fresh_variable()))];
                bodies.push(Goal::And(vec![condition, call("$commit", raised.clone(), span), *then]));
                rest = Goal::And(vec![call("$lowered", raised, span), *otherwise]);
            } else {
                bodies.push(Goal::And(vec![condition, Goal::Cut(span), *then]));
                rest = *otherwise;
            }
        }
        // A last clause that only fails would cost a choice point for nothing.
        if !matches!(rest, Goal::Constraint(Formula::False, _)) {
            bodies.push(rest);
        }
        self.choose(whole, bodies, cuts, flag);
        Ok(())
    }

    /// Keeps the cuts of a goal to itself.
    fn opaque(&mut self, goal: Goal) -> Goal {
        if goal.subgoals().any(|goal| matches!(goal, Goal::Cut(_))) {
            Goal::Meta("$opaque".into(), vec![Argument::Goal(Vec::new(), goal)], Span::NONE)
        } else {
            goal
        }
    }

    /// Variables that a scope does not bind belong outside it, wherever they first occur.
    fn ensure_free_variables(&mut self, goal: &Goal) {
        goal.free_variables().into_iter().for_each(|var| _ = self.ensure(var));
    }

    fn forall(&mut self, whole: &Goal, binders: &[Binder], body: &Goal) -> Outcome<()> {
        self.ensure_free_variables(whole);
        self.steps.push(Step::OpenForall);
        for binder in binders {
            let value = self.temporary();
            self.define(binder.var, value);
            self.steps.push(Step::Universal(value, binder.sort));
        }
        self.goal(body)?;
        self.steps.push(Step::CloseScope);
        Ok(())
    }

    /// `C => G` has the answers of `G` under `C` or, if there are none, the vacuous answer.
    fn suppose(&mut self, whole: &Goal) -> Outcome<()> {
        let Goal::Suppose(assumption, span, goal) = whole else { return self.goal(whole) };
        self.ensure_free_variables(whole);
        let (mut goal, flag, span) = ((**goal).clone(), self.fresh_variable(), *span);
        let cuts = self.detach_cuts(&mut goal);
        let with = |name: &str, goal| Goal::Meta(name.into(), vec![Argument::Goal(Vec::new(), goal)], span);
        let braced = |goal| if self.dialect() == harrop_syntax::Dialect::Prolog { with("{}", goal) } else { goal };
        let open = braced(with("$suppose", Goal::Constraint(assumption.clone(), span)));
        let mut vacuous = vec![
            call("$lowered", [flag.into()], span),
            braced(Goal::Constraint(assumption.clone().negated(), span)),
            with("$provable", goal.clone()),
        ];
        let (mut whole, mut answered) = (Cow::Borrowed(whole), "$ordinary");
        if cuts && has_early_cut(&goal, true) {
            // Failing after a `!` leaves the vacuous answer. So the `!` cuts only `G` and raises a flag, and the rest of
            // the clause's choices go when backtracking comes to the vacuous one.
            let was_cut = self.fresh_variable();
            self.matches_new_flag(was_cut);
            let local = Goal::And(vec![Goal::Cut(span), call("$commit", [was_cut.into()], span)]);
            let cut = replace_cuts(&mut goal, &local).unwrap_or(Goal::TRUE);
            let uncut = call("$lowered", [was_cut.into()], span);
            whole = Cow::Owned(Goal::And(vec![whole.into_owned(), uncut.clone()]));
            let [condition, then, otherwise] = [uncut, Goal::TRUE, cut].map(Box::new);
            vacuous.insert(0, Goal::Branch { condition, then, otherwise, soft: false, span });
            (goal, answered) = (with("$opaque", goal), "$raise");
        }
        // The scope's variables are parameters, so that they are older than it.
        let ordinary = vec![open, goal, call(answered, [flag.into()], span), call("$close_scope", [], span)];
        self.choose(&whole, vec![Goal::And(ordinary), Goal::And(vacuous)], cuts, Some(flag));
        Ok(())
    }

    fn meta(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Outcome<()> {
        self.span = span;
        let built_in = self.setting == Setting::Library || !self.machine.is_defined_by_program(name, arguments.len());
        match (&**name, arguments) {
            ("{}", [Argument::Goal(_, goal)]) => return self.in_braces(goal),
            ("$suppose", [Argument::Goal(_, Goal::Constraint(formula, _))]) => {
                self.solve_formula(formula, Task::Suppose, None);
            }
            ("$provable", [Argument::Goal(_, goal)]) => {
                self.solve(Task::Provable(Arc::new(goal.clone()), self.setting), &[], None, false);
            }
            ("entailed", [Argument::Goal(_, Goal::Constraint(formula, _))]) if built_in => {
                self.braces = self.dialect() == harrop_syntax::Dialect::Prolog;
                self.solve_formula(formula, Task::Entailed, None);
                self.braces = false;
            }
            ("$opaque" | "call", [Argument::Goal(_, goal)]) => self.choose(goal, vec![goal.clone()], false, None),
            ("once", [Argument::Goal(_, goal)]) if built_in => {
                return self.branch(&test(goal.clone(), true, false, span));
            }
            ("ignore", [Argument::Goal(_, goal)]) if built_in => {
                return self.branch(&test(goal.clone(), true, true, span));
            }
            ("forall", [Argument::Goal(_, each), Argument::Goal(_, check)]) if built_in => {
                let counterexample = Goal::And(vec![each.clone(), test(check.clone(), false, true, span)]);
                return self.branch(&test(counterexample, false, true, span));
            }
            // The arithmetic in a template is done for each answer, and so says nothing about the variables outside.
            (
                "findall" | "bagof" | "setof",
                [Argument::Term(template), Argument::Goal(ignored, goal), results @ ..],
            ) if built_in && template.has_function() => {
                let item = Term::Var(self.fresh_variable());
                let equation = Goal::Constraint(Formula::Equal(item.clone(), template.clone()), span);
                let own = template.variables().map(Term::Var);
                let ignored = ignored.iter().cloned().chain(own).collect();
                let generator = Argument::Goal(ignored, Goal::And(vec![goal.clone(), equation]));
                return self.meta(name, &[&[Argument::Term(item), generator], results].concat(), span);
            }
            _ => {
                let values = arguments.iter().map(|argument| self.meta_argument(argument)).collect();
                self.span = span;
                return self.call_named(name, values, self.setting);
            }
        }
        Ok(())
    }

    fn in_braces(&mut self, goal: &Goal) -> Outcome<()> {
        let braced = |goal: &Goal| Goal::Meta("{}".into(), vec![Argument::Goal(Vec::new(), goal.clone())], Span::NONE);
        match goal {
            Goal::And(goals) => grow(|| goals.iter().try_for_each(|goal| self.in_braces(goal))),
            Goal::Or(goals) => {
                self.ensure_free_variables(goal);
                self.alternatives(goal, goals.iter().map(braced).collect())
            }
            _ => {
                self.braces = true;
                let lowered = self.goal(goal);
                self.braces = false;
                lowered
            }
        }
    }

    fn meta_argument(&mut self, argument: &Argument) -> Value {
        match argument {
            Argument::Term(term) => self.build(term),
            Argument::Goal(ignored, goal) => {
                let closure = self.closure(goal);
                let closure = Term::Var(self.variable_for(closure));
                self.build(&ignored.iter().rev().fold(closure, |goal, term| Term::tree("^", [term.clone(), goal])))
            }
        }
    }

    /// A term that `call/1` runs as the goal. Its arguments are the goal's free variables.
    fn closure(&mut self, goal: &Goal) -> Value {
        if let Goal::Call(atom) = goal
            && self.setting != Setting::Library
            && !atom.arguments.iter().any(Term::has_function)
            && self.machine.is_defined_by_program(&atom.name, atom.arguments.len())
        {
            return self.build(&Term::tree(atom.name.clone(), atom.arguments.clone()));
        }
        let parameters = goal.free_variables();
        let predicate = self.auxiliary(&parameters, vec![goal.clone()]);
        let arguments: Vec<Term> = parameters.into_iter().map(Term::Var).collect();
        let closure = Term::tree(format!("$goal{}", predicate.0), arguments);
        let key = self.machine.key_of(&closure);
        self.machine.code.closures.insert(key, predicate);
        self.build(&closure)
    }

    fn assume(&mut self, clause: &Clause) -> Outcome<()> {
        let name = self.machine.heap.symbols.atom(&clause.head.name);
        let predicate = self.machine.database.predicate(name, clause.head.arguments.len(), Origin::Program);
        self.machine.make_assumable(predicate);
        let mut captured = clause.free_variables();
        let mut values: Vec<Value> = captured.iter().map(|var| self.ensure(*var)).collect();
        // Arithmetic in the head is worked out now if it can be, so that the clause is indexed by its value.
        let (mut evaluated, free) = (clause.head.arguments.clone(), captured.len());
        for argument in &mut evaluated {
            if matches!(argument, Term::Apply(..)) && argument.variables().all(|var| captured[..free].contains(&var)) {
                values.push(self.compute(argument, Task::Known));
                captured.push(self.fresh_variable());
                *argument = captured[captured.len() - 1].into();
            }
        }
        let shared = Arc::new(clause.clone());
        let mut version = self.assumed_version(predicate, &shared, &clause.head.arguments, &captured, None)?;
        if captured.len() > free {
            version = self.assumed_version(
                predicate,
                &shared,
                &evaluated,
                &captured,
                Some((captured.len() - free, version)),
            )?;
        }
        let tuple = self.temporary();
        self.steps.push(match values.len() {
            0 => Step::Constant(tuple, atoms::TUPLE.into()),
            arity => Step::Structure(tuple, self.machine.heap.symbols.functor(atoms::TUPLE, arity), values),
        });
        self.steps.push(Step::Assume(tuple, version));
        Ok(())
    }

    fn assumed_version(
        &mut self,
        predicate: PredicateId,
        clause: &Arc<Clause>,
        head: &[Term],
        captured: &[Var],
        fallback: Option<(usize, u32)>,
    ) -> Outcome<u32> {
        let key = |argument: &Term| match captured.iter().position(|var| *argument == Term::Var(*var)) {
            Some(at) => KeySource::Captured(at),
            None => KeySource::Fixed(self.machine.key_of(argument)),
        };
        let keys = head.iter().map(key).collect();
        let mut closed = (**clause).clone();
        closed.head.arguments = head.iter().cloned().chain(captured.iter().map(|var| Term::Var(*var))).collect();
        let code = self.machine.compile_clause(&closed, self.setting)?;
        let assumed = AssumedClause { predicate, code, keys, fallback, clause: clause.clone(), setting: self.setting };
        Ok(add(&mut self.machine.code.assumed, assumed))
    }
}

fn call<const N: usize>(name: &str, arguments: [Term; N], span: Span) -> Goal {
    Goal::Call(Atom { name: name.into(), arguments: arguments.into(), span })
}

/// Whether something may follow a `'$cut'` of the goal. `last` says that nothing follows the goal.
fn has_early_cut(goal: &Goal, last: bool) -> bool {
    grow(|| match goal {
        Goal::Call(atom) => !last && &*atom.name == "$cut",
        Goal::And(goals) => (1..).zip(goals).any(|(count, goal)| has_early_cut(goal, last && count == goals.len())),
        Goal::Or(goals) => goals.iter().any(|goal| has_early_cut(goal, last)),
        Goal::Assume(_, goal) | Goal::Exists(_, goal) => has_early_cut(goal, last),
        Goal::Suppose(_, _, goal) | Goal::Forall(_, _, goal) => has_early_cut(goal, false),
        Goal::Branch { then, otherwise, .. } => has_early_cut(then, last) || has_early_cut(otherwise, last),
        _ => false,
    })
}

/// Replaces each `'$cut'` of the goal, and returns one of them.
fn replace_cuts(goal: &mut Goal, by: &Goal) -> Option<Goal> {
    grow(|| match goal {
        Goal::Call(atom) if &*atom.name == "$cut" => Some(std::mem::replace(goal, by.clone())),
        Goal::And(goals) | Goal::Or(goals) => goals.iter_mut().fold(None, |cut, goal| replace_cuts(goal, by).or(cut)),
        Goal::Assume(_, goal) | Goal::Suppose(_, _, goal) | Goal::Exists(_, goal) | Goal::Forall(_, _, goal) => {
            replace_cuts(goal, by)
        }
        Goal::Branch { then, otherwise, .. } => replace_cuts(then, by).or(replace_cuts(otherwise, by)),
        _ => None,
    })
}

/// A goal that succeeds or fails, as told, by whether the condition has an answer.
fn test(condition: Goal, then: bool, otherwise: bool, span: Span) -> Goal {
    let goal = |holds| Box::new(if holds { Goal::TRUE } else { Goal::Constraint(Formula::False, span) });
    Goal::Branch { condition: Box::new(condition), then: goal(then), otherwise: goal(otherwise), soft: false, span }
}

/// A long conjunction as a short one of shorter ones.
fn parts(goals: &[Goal]) -> impl Iterator<Item = Goal> {
    goals.chunks(goals.len().div_ceil(LONGEST_BODY).max(LONGEST_BODY)).map(|part| Goal::And(part.to_vec()))
}

/// A number above that of every variable in the clause, bound or free.
pub(super) fn variable_limit(clause: &Clause) -> u32 {
    let above = |variables: &mut dyn Iterator<Item = Var>| variables.map(|var| var.0 + 1).max().unwrap_or(0);
    let of_clause = |clause: &Clause| {
        above(&mut clause.head.arguments.iter().flat_map(Term::variables).chain(clause.variables.clone()))
    };
    let of_goal = |goal: &Goal| match goal {
        Goal::Constraint(formula, _) | Goal::Suppose(formula, ..) => formula.variable_limit(),
        Goal::Exists(binders, _) | Goal::Forall(binders, ..) => above(&mut binders.iter().map(|binder| binder.var)),
        Goal::Assume(clauses, _) => clauses.iter().map(of_clause).max().unwrap_or(0),
        _ => 0,
    };
    let free = above(&mut clause.body.free_variables().into_iter());
    clause.body.subgoals().map(of_goal).chain([of_clause(clause), free]).max().unwrap_or(0)
}
