//! Lowering of heads, calls and terms to steps. `control` and `arithmetic` lower the other goals.

use harrop_algebra::grow;
use harrop_logic::{Atom, Clause, Formula, Term, Var};
use harrop_syntax::{Dialect, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Callee;
use super::step::{Call, Step, Value};
use crate::builtins::Effect;
use crate::database::{Origin, PredicateId, Setting};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Word, atoms};

/// A term with more nodes than this is copied from a template, not built by instructions.
const TEMPLATE_SIZE: usize = 48;

/// The state of lowering one clause. Its arguments are the first values.
pub(super) struct Lowering<'a> {
    pub(super) machine: &'a mut Machine,
    pub(super) setting: Setting,
    /// The name of the clause's predicate.
    pub(super) owner: &'a str,
    pub(super) steps: Vec<Step>,
    pub(super) count: Value,
    /// The value of each variable that has been met.
    values: FxHashMap<Var, Value>,
    /// How many of the clause's head and flattened goals mention each variable.
    pub(super) mentions: FxHashMap<Var, u32>,
    /// Above every variable of the clause.
    next_variable: u32,
    /// The variable that holds the clause's cut barrier, once a cut needs it.
    pub(super) barrier: Option<Var>,
    /// Arithmetic met in a pattern, to be equated once the rest of the pattern has matched.
    deferred: Vec<(Value, Term)>,
    pub(super) braces: bool,
    pub(super) span: Span,
}

impl Machine {
    /// The steps of a clause, and how many values they use.
    pub(super) fn lower(&mut self, clause: &Clause, setting: Setting) -> Outcome<(Vec<Step>, Value)> {
        let arity = clause.head.arguments.len() as Value;
        let mut lowering = Lowering {
            machine: self,
            setting,
            owner: &clause.head.name,
            steps: Vec::new(),
            count: arity,
            values: FxHashMap::default(),
            mentions: clause.head.arguments.iter().flat_map(Term::variables).map(|var| (var, 1)).collect(),
            next_variable: super::control::variable_limit(clause),
            barrier: None,
            deferred: Vec::new(),
            braces: false,
            span: clause.head.span,
        };
        // Variables first, so that they stay in their registers.
        let (plain, patterns): (Vec<_>, Vec<_>) =
            (0..arity).zip(&clause.head.arguments).partition(|(_, term)| lowering.claims_variable(term));
        plain.iter().for_each(|(value, term)| lowering.name(*value, term));
        patterns.iter().for_each(|(value, term)| lowering.pattern(*value, term));
        lowering.equate_deferred();
        let confined = super::confined(&clause.body, clause.head.arguments.iter().flat_map(Term::variables));
        lowering.body(confined.as_ref().unwrap_or(&clause.body))?;
        if let Some(barrier) = lowering.barrier {
            lowering.steps.insert(0, Step::Barrier(lowering.values[&barrier]));
        }
        Ok((lowering.steps, lowering.count))
    }
}

impl Lowering<'_> {
    pub(super) fn dialect(&self) -> Dialect {
        match self.setting {
            Setting::Program(dialect) => dialect,
            Setting::Library => Dialect::Prolog,
        }
    }

    pub(super) fn temporary(&mut self) -> Value {
        self.count += 1;
        self.count - 1
    }

    pub(super) fn fresh_variable(&mut self) -> Var {
        self.next_variable += 1;
        Var(self.next_variable - 1)
    }

    /// A variable that stands for a value.
    pub(super) fn variable_for(&mut self, value: Value) -> Var {
        let var = self.fresh_variable();
        self.define(var, value);
        var
    }

    pub(super) fn define(&mut self, var: Var, value: Value) {
        self.values.insert(var, value);
    }

    pub(super) fn is_met(&self, var: Var) -> bool {
        self.values.contains_key(&var)
    }

    fn claims_variable(&mut self, term: &Term) -> bool {
        matches!(term, Term::Var(var) if self.values.insert(*var, Value::MAX).is_none())
    }

    fn name(&mut self, value: Value, term: &Term) {
        term.variables().for_each(|var| self.define(var, value));
    }

    /// The value of a variable, which is made here if it has not been met.
    pub(super) fn ensure(&mut self, var: Var) -> Value {
        self.values.get(&var).copied().unwrap_or_else(|| {
            let value = self.temporary();
            self.define(var, value);
            self.steps.push(Step::Variable(value));
            value
        })
    }

    /// The variable, if `term` is one that has not been met and that `other` does not hold.
    pub(super) fn unmet(&self, term: &Term, other: &Term) -> Option<Var> {
        let Term::Var(var) = term else { return None };
        (!self.is_met(*var) && other.variables().all(|held| held != *var)).then_some(*var)
    }

    pub(super) fn unify(&mut self, left: &Term, right: &Term) {
        for (one, other) in [(left, right), (right, left)] {
            if let Some(var) = self.unmet(one, other) {
                let value = self.build(other);
                return self.define(var, value);
            }
        }
        let (source, pattern) = if matches!(right, Term::Var(_)) { (right, left) } else { (left, right) };
        let value = self.build(source);
        self.matches(value, pattern);
    }

    /// Unifies a value with a term.
    pub(super) fn matches(&mut self, value: Value, term: &Term) {
        self.pattern(value, term);
        self.equate_deferred();
    }

    fn equate_deferred(&mut self) {
        for (value, term) in std::mem::take(&mut self.deferred) {
            let var = self.variable_for(value);
            self.constraint(&Formula::Equal(var.into(), term));
        }
    }

    fn pattern(&mut self, value: Value, term: &Term) {
        match term {
            Term::Var(var) if !self.is_met(*var) => self.define(*var, value),
            Term::Apply(..) => self.deferred.push((value, term.clone())),
            _ if let Some(word) = self.constant(term) => self.steps.push(Step::Constant(value, word)),
            _ if term.arguments().is_empty() || is_large(term) => {
                let built = self.build(term);
                self.steps.push(Step::Unify(value, built));
            }
            _ => {
                let mut nested = Vec::new();
                let arguments = self.operands(term, |this, argument| {
                    let value = this.temporary();
                    nested.push((value, argument));
                    value
                });
                self.steps.push(Step::Structure(value, self.machine.heap.functor_of(term), arguments));
                nested.into_iter().for_each(|(value, argument)| self.pattern(value, argument));
            }
        }
    }

    /// The value of a term, which is built here.
    pub(super) fn build(&mut self, term: &Term) -> Value {
        let step = match term {
            Term::Var(var) => return self.ensure(*var),
            Term::Apply(..) => return self.value_of(term),
            _ if let Some(word) = self.constant(term) => Step::Constant(self.temporary(), word),
            _ if term.arguments().is_empty() || is_large(term) => return self.template(term),
            _ => {
                let arguments = self.operands(term, |this, argument| this.build(argument));
                Step::Structure(self.temporary(), self.machine.heap.functor_of(term), arguments)
            }
        };
        self.steps.push(step);
        self.count - 1
    }

    /// The values of a structure's arguments. A variable met here first, and only once, is left for the step to define.
    fn operands<'t>(&mut self, term: &'t Term, mut other: impl FnMut(&mut Self, &'t Term) -> Value) -> Vec<Value> {
        let arguments = term.arguments();
        let others: Vec<_> = arguments.iter().map(|t| (!matches!(t, Term::Var(_))).then(|| other(self, t))).collect();
        let value = |(argument, other): (&Term, Option<Value>)| match (argument, other) {
            (Term::Var(var), _) if !self.is_met(*var) && arguments.iter().filter(|t| *t == argument).count() == 1 => {
                let value = self.temporary();
                self.define(*var, value);
                value
            }
            _ => other.unwrap_or_else(|| self.build(argument)),
        };
        arguments.iter().zip(others).map(value).collect()
    }

    /// Copies the pair `Term-Variables` from a template, and unifies each variable of the copy with the clause's own.
    fn template(&mut self, term: &Term) -> Value {
        let term = self.without_functions(term);
        let mut seen = FxHashSet::default();
        let variables: Vec<Var> = term.variables().filter(|var| seen.insert(*var)).collect();
        let list = Term::list(variables.iter().map(|var| Term::Var(*var)).collect());
        let stored = self.machine.stored(&if variables.is_empty() { term } else { Term::tree("-", [term, list]) });
        let copy = self.temporary();
        self.steps.push(Step::Stored(copy, stored));
        if variables.is_empty() {
            return copy;
        }
        let (result, mut rest) = (self.temporary(), self.temporary());
        self.steps.push(Step::Structure(copy, atoms::PAIR, vec![result, rest]));
        for var in variables {
            let (item, tail) = (self.temporary(), self.temporary());
            self.steps.push(Step::Structure(rest, atoms::LIST, vec![item, tail]));
            self.pattern(item, &Term::Var(var));
            rest = tail;
        }
        result
    }

    fn without_functions(&mut self, term: &Term) -> Term {
        match term {
            Term::Apply(..) => {
                let value = self.value_of(term);
                self.variable_for(value).into()
            }
            _ if term.arguments().is_empty() => term.clone(),
            _ => grow(|| {
                let arguments: Vec<Term> = term.arguments().iter().map(|t| self.without_functions(t)).collect();
                term.with_arguments(arguments)
            }),
        }
    }

    /// The word of a constant that needs no heap.
    fn constant(&mut self, term: &Term) -> Option<Word> {
        match term {
            Term::Tree(name, arguments) if arguments.is_empty() => Some(self.machine.heap.atom(name)),
            _ => super::arithmetic::small_integer(term).and_then(Word::integer),
        }
    }

    pub(super) fn call(&mut self, atom: &Atom) -> Outcome<()> {
        let arguments = self.arguments(&atom.arguments);
        self.call_named(&atom.name, arguments, self.setting)
    }

    pub(super) fn arguments(&mut self, terms: &[Term]) -> Vec<Value> {
        // Variables last: building a term may define them for nothing.
        let built: Vec<_> =
            terms.iter().map(|term| (!matches!(term, Term::Var(_))).then(|| self.build(term))).collect();
        terms.iter().zip(built).map(|(term, built)| built.unwrap_or_else(|| self.build(term))).collect()
    }

    pub(super) fn call_named(&mut self, name: &str, arguments: Vec<Value>, setting: Setting) -> Outcome<()> {
        let span = if self.setting == Setting::Library { Span::NONE } else { self.span };
        match self.machine.resolve(name, arguments.len(), setting)? {
            Callee::Builtin(number, builtin) if arguments.len() <= 4 => {
                self.steps.push(Step::Builtin { number, arguments, span, commits: builtin.effect == Effect::Commits });
            }
            callee => {
                let predicate = self.machine.predicate_of(callee);
                let keeps_frame =
                    span != Span::NONE && self.machine.database[predicate].origin == Origin::Library && name != "call";
                self.steps.push(Step::Call(Call { predicate, arguments, span, commits: false, keeps_frame }));
            }
        }
        Ok(())
    }

    pub(super) fn call_auxiliary(&mut self, predicate: PredicateId, variables: &[Var], commits: bool) {
        let arguments = variables.iter().map(|var| self.ensure(*var)).collect();
        self.steps.push(Step::Call(Call { predicate, arguments, span: Span::NONE, commits, keeps_frame: false }));
    }
}

pub(super) fn is_large(term: &Term) -> bool {
    term.subterms().nth(TEMPLATE_SIZE).is_some()
}
