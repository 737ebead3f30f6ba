//! `call/N`: goals that are built at run time.
//!
//! A plain call goes straight to its predicate. A connective is compiled, once for each shape: its data become the
//! arguments of a new predicate.

use harrop_algebra::grow;
use harrop_logic::{Context, Function, Term, Var, elaborate_goal, is_connective, reify_term};
use harrop_syntax::{Dialect, Name, Sentence};
use rustc_hash::FxHashMap;

use super::Machine;
use crate::compile::{Address, Code, Register};
use crate::database::{PredicateId, Setting};
use crate::fault::{Fault, Outcome};
use crate::term::{Word, atoms};

/// The data taken out of a goal, and the variables left in their place.
#[derive(Default)]
struct Parameters {
    values: Vec<Word>,
    variables: FxHashMap<Word, Word>,
}

impl Machine {
    /// Calls the goal in register 0 with the `extra` arguments that follow it.
    #[inline(never)]
    pub(super) fn call_goal(&mut self, extra: u16, dialect: Dialect) -> Outcome<Address> {
        let mut goal = self.heap.deref(self.x[0]);
        if goal.is_variable() && self.context.store > 0 && !self.settle(&[goal], false)? {
            return Ok(Code::FAIL);
        }
        goal = self.heap.deref(goal);
        while goal.has_functor(atoms::QUALIFIED) {
            goal = self.heap.argument(goal, 1);
        }
        let Some((name, arity)) = self.heap.name_and_arity(goal) else { return Err(self.wrong_type("callable", goal)) };
        if arity + usize::from(extra) > usize::from(Register::MAX) - 8 {
            return Err(Fault::beyond_limit("max_arity", "a goal cannot have more than 65,527 arguments"));
        }
        let (count, shift) = (arity + usize::from(extra), |at| (at + 1, at + arity as Register));
        // The extra arguments move down by one, or up to make room for the goal's own.
        match arity {
            0 => (0..extra).map(shift).for_each(|(from, to)| self.x[to] = self.x[from]),
            _ => (0..extra).rev().map(shift).for_each(|(from, to)| self.x[to] = self.x[from]),
        }
        self.x.fill(0, self.heap.arguments(goal));
        let key = (self.heap.key(goal), extra, dialect);
        let callee = match self.code.callees.get(&key) {
            Some(callee) => *callee,
            None => {
                let name = self.heap.symbols.text(name).clone();
                let closure = self.code.closures.get(&key.0).copied().filter(|_| extra == 0);
                let callee = if closure.is_some() { closure } else { self.callee(&name, count, dialect)? };
                *self.code.callees.entry(key).or_insert(callee)
            }
        };
        let predicate = match callee {
            Some(predicate) => predicate,
            None => {
                let goal = self.heap.term(name, self.x.first(count));
                let (predicate, values) = self.compile_goal(goal, dialect)?;
                self.x.fill(0, &values);
                predicate
            }
        };

        self.enter(predicate, Code::NO_SITE)
    }

    fn callee(&mut self, name: &str, arity: usize, dialect: Dialect) -> Outcome<Option<PredicateId>> {
        if is_connective(name, arity, &Context { dialect, system: &*self.system }) {
            return match (name, dialect) {
                ("=", Dialect::Prolog) => self.library_predicate("$equal", arity),
                ("\\=", Dialect::Prolog) => self.library_predicate("$not_unifiable", arity),
                ("dif", Dialect::Prolog) => self.library_predicate("$dif", arity),
                _ => Ok(None),
            };
        }
        let callee = self.resolve(name, arity, Setting::Program(dialect))?;
        Ok(Some(self.predicate_of(callee)))
    }

    /// A predicate that proves the goal, and the arguments to call it with.
    fn compile_goal(&mut self, goal: Word, dialect: Dialect) -> Outcome<(PredicateId, Vec<Word>)> {
        let (shape, values) = self.shape_of(goal, dialect);
        self.compile_shape(goal, shape, values, dialect)
    }

    /// A term that calls a goal which a Harrop file kept as data, as if it had been written in place.
    pub(crate) fn as_written(&mut self, goal: Word) -> Outcome<Word> {
        let mut parameters = Parameters::default();
        let shape = self.term_shape(goal, &mut parameters);
        let (predicate, values) = self.compile_shape(goal, shape, parameters.values, Dialect::Harrop)?;
        let name = self.heap.symbols.atom(&format!("$goal{}", predicate.0));
        let closure = self.heap.term(name, &values);
        self.code.closures.insert(self.heap.key(closure), predicate);
        Ok(closure)
    }

    fn compile_shape(
        &mut self,
        goal: Word,
        shape: Word,
        values: Vec<Word>,
        dialect: Dialect,
    ) -> Outcome<(PredicateId, Vec<Word>)> {
        if values.iter().any(|value| value.is_variable() && self.is_numeric(*value)) && self.binds_a_number(goal) {
            let message = "this goal was built as a term, so arithmetic on its quantified variable was done outside the \
                           quantifier. Make the goal a predicate, or a lambda: []>>forall(...)";
            return Err(Fault::explained(Term::atom("instantiation_error"), message));
        }

        // Stand-ins are made from left to right, so the copy numbers them as the parameters are.
        let key = (self.heap.store(shape).0, dialect);
        if let Some(predicate) = self.code.goals.get(&key) {
            return Ok((*predicate, values));
        }
        let sentence = self.sentence(shape)?;
        let elaborated = elaborate_goal(&sentence, &Context { dialect, system: &*self.system });
        let body = match elaborated {
            Ok(elaborated) => elaborated.value,
            Err(errors) => {
                let formal = Term::tree("type_error", [Term::atom("callable"), self.read(goal)?]);
                return Err(Fault::explained(formal, errors.first().map_or("this is no goal", |error| &error.message)));
            }
        };
        let variables: Vec<Var> = (0..values.len() as u32).map(Var).collect();
        self.note_assumptions(&body);
        let predicate = self.auxiliary("call", &variables, vec![body], Setting::Program(dialect));
        self.code.goals.insert(key, predicate);
        Ok((predicate, values))
    }

    /// A goal with a new variable in the place of each of its data, and those data.
    pub(crate) fn shape_of(&mut self, goal: Word, dialect: Dialect) -> (Word, Vec<Word>) {
        let mut parameters = Parameters::default();
        (self.goal_shape(goal, dialect, &mut parameters), parameters.values)
    }

    /// Whether a quantifier in the goal has a variable that is constrained to be a number already.
    fn binds_a_number(&self, goal: Word) -> bool {
        let mut pending = vec![goal];
        while let Some(term) = pending.pop().map(|term| self.heap.deref(term)) {
            let Some((name, arity)) = self.heap.name_and_arity(term).filter(|_| !term.is_ground()) else { continue };
            match (&**self.heap.symbols.text(name), arity) {
                ("forall" | "exists", 2) if self.dialect == Dialect::Harrop => {
                    if self
                        .heap
                        .variables(&[self.heap.argument(term, 0)])
                        .into_iter()
                        .any(|variable| self.is_numeric(variable))
                    {
                        return true;
                    }
                    pending.push(self.heap.argument(term, 1));
                }
                ("," | ";" | "=>" | "->" | ":-", 2) | ("{}" | "not" | "\\+", 1) => {
                    pending.extend(self.heap.arguments(term))
                }
                _ => {}
            }
        }
        false
    }

    /// A term as the reader would have given it, with its variables numbered from left to right.
    pub(crate) fn sentence(&self, term: Word) -> Outcome<Sentence> {
        let mut reading = crate::term::Reading::default();
        let term = reify_term(&reading.term(&self.heap, term, &self.budget)?);
        Ok(Sentence { term, variables: (0..reading.slots.len()).map(|at| Name::from(format!("_G{at}"))).collect() })
    }

    fn goal_shape(&mut self, goal: Word, dialect: Dialect, parameters: &mut Parameters) -> Word {
        let goal = self.heap.deref(goal);
        let Some((name, arity)) = self.heap.name_and_arity(goal) else {
            return if goal.is_variable() { self.parameter(goal, parameters) } else { goal };
        };
        let text = self.heap.symbols.text(name).clone();
        let is_control = matches!((&*text, arity), ("," | ";" | "->" | "*->", 2) | ("\\+", 1));
        let is_arithmetic = |side: &Word| {
            self.parts_of(self.heap.deref(*side))
                .is_some_and(|(name, arity)| Function::arithmetic(name, arity).is_some())
        };
        if !is_control
            && (&*text != "=" || dialect == Dialect::Harrop && self.heap.arguments(goal).iter().any(is_arithmetic))
            && (&*text == "is" || is_connective(&text, arity, &Context { dialect, system: &*self.system }))
        {
            return self.term_shape(goal, parameters);
        }
        let arguments: Vec<Word> = (0..arity)
            .map(|at| match self.heap.argument(goal, at) {
                inner if is_control => grow(|| self.goal_shape(inner, dialect, parameters)),
                data => self.parameter(data, parameters),
            })
            .collect();
        self.heap.term(name, &arguments)
    }

    /// Inside a quantifier or a constraint the structure matters, so only variables, numbers and ground lists go.
    fn term_shape(&mut self, term: Word, parameters: &mut Parameters) -> Word {
        let term = self.heap.deref(term);
        if term.is_variable() || term.is_number() || term.has_functor(atoms::LIST) && term.is_ground() {
            return self.parameter(term, parameters);
        }
        let Some((name, arity @ 1..)) = self.heap.name_and_arity(term) else { return term };
        if arity == 2 && &**self.heap.symbols.text(name) == "root" && self.heap.variables(&[term]).is_empty() {
            return term;
        }
        let arguments: Vec<Word> =
            (0..arity).map(|at| grow(|| self.term_shape(self.heap.argument(term, at), parameters))).collect();
        self.heap.compound(term.functor(), &arguments)
    }

    fn parameter(&mut self, value: Word, parameters: &mut Parameters) -> Word {
        let value = self.heap.hold(value);
        if let Some(stand_in) = parameters.variables.get(&value) {
            return *stand_in;
        }
        let stand_in = self.heap.variable();
        parameters.values.push(value);
        if value.is_variable() {
            parameters.variables.insert(value, stand_in);
        }
        stand_in
    }
}
