//! Lowering of constraints and of Prolog's arithmetic. Each becomes a job, behind a shortcut for small integers.

use std::cmp::Ordering;

use harrop_algebra::Relation;
use harrop_logic::{Formula, Function, Term, Var};
use rustc_hash::FxHashMap;

use super::lower::{Lowering, is_large};
use super::step::{Integers, Shortcut, Solve, Step, Value};
use super::{IntegerOp, Task};
use crate::database::Setting;
use crate::evaluate::{Expression, comparison};
use crate::fault::Outcome;

impl Lowering<'_> {
    pub(super) fn constraint(&mut self, formula: &Formula) {
        let is_function = |term: &Term| matches!(term, Term::Apply(..));
        let shortcut = match formula {
            Formula::True => return,
            Formula::False => return self.steps.push(Step::Fail),
            Formula::And(parts) => return parts.iter().for_each(|part| self.constraint(part)),
            Formula::Equal(left, right) if !is_function(left) && !is_function(right) && !self.braces => {
                return self.unify(left, right);
            }
            Formula::Equal(left, right) => {
                let (one, other) = if is_function(left) { (right, left) } else { (left, right) };
                match (self.unmet(one, other), one) {
                    (Some(var), _) if is_function(other) => {
                        let value = self.value_of(other);
                        return self.define(var, value);
                    }
                    (_, Term::Var(var)) if is_function(other) => {
                        self.integers(other, false).map(|integers| Shortcut::Unify(self.ensure(*var), integers))
                    }
                    _ => self.comparison(Relation::Eq, left, right, false),
                }
            }
            Formula::Compare(relation, left, right) => self.comparison(*relation, left, right, false),
            Formula::Not(inner) => match &**inner {
                Formula::Equal(left, right) if !left.has_function() && !right.has_function() && !self.braces => {
                    let arguments = vec![self.build(left), self.build(right)];
                    let number = self.machine.builtins.differ;
                    return self.steps.push(Step::Builtin { number, arguments, span: self.span, commits: false });
                }
                Formula::Equal(left, right) => self.comparison(Relation::Ne, left, right, false),
                _ => None,
            },
            _ => None,
        };
        self.solve_formula(formula, Task::Post, shortcut);
    }

    pub(super) fn solve_formula(
        &mut self,
        formula: &Formula,
        task: impl FnOnce(Formula) -> Task,
        shortcut: Option<Shortcut>,
    ) {
        let variables = formula.free_variables();
        let numbers: FxHashMap<Var, Var> = variables.iter().copied().zip((0..).map(Var)).collect();
        let formula = formula.instantiate(&mut (variables.len() as u32), &mut |var, _| numbers[&var].into());
        self.solve(task(formula), &variables, shortcut, false);
    }

    /// The value of a term whose root is a function.
    pub(super) fn value_of(&mut self, term: &Term) -> Value {
        self.compute(term, Task::Value)
    }

    pub(super) fn compute(&mut self, term: &Term, task: fn(Term) -> Task) -> Value {
        let shortcut = self.integers(term, false).map(Shortcut::Output);
        let ([term], variables) = renumbered([term]);
        self.solve(task(term), &variables, shortcut, true);
        self.count - 1
    }

    /// Lowers `is/2` or one of Prolog's comparisons, if that is what the call is.
    pub(super) fn evaluation(&mut self, name: &str, arguments: &[Term]) -> Outcome<bool> {
        let [left, right] = arguments else { return Ok(false) };
        if name == "is" {
            let shortcut = self.integers(right, true).map(Shortcut::Output);
            let ([right], variables) = renumbered([right]);
            self.solve(Task::Is(Expression::of(&right), self.dialect()), &variables, shortcut, true);
            self.matches(self.count - 1, left);
        } else if let Some(relation) = comparison(name) {
            let shortcut = self.comparison(relation, left, right, true);
            let ([left, right], variables) = renumbered([left, right]);
            self.solve(
                Task::Test(relation, Expression::of(&left), Expression::of(&right)),
                &variables,
                shortcut,
                false,
            );
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// With `outputs`, the result is the newest value.
    pub(super) fn solve(&mut self, task: Task, variables: &[Var], shortcut: Option<Shortcut>, outputs: bool) {
        let inputs = variables.iter().map(|var| self.ensure(*var)).collect();
        let output = outputs.then(|| self.temporary());
        let span = if self.setting == Setting::Library { harrop_syntax::Span::NONE } else { self.span };
        self.steps.push(Step::Solve(Box::new(Solve { task, inputs, output, shortcut, braces: self.braces, span })));
    }

    fn comparison(&mut self, relation: Relation, left: &Term, right: &Term, evaluated: bool) -> Option<Shortcut> {
        Some(Shortcut::Compare(accepted(relation), self.integers(left, evaluated)?, self.integers(right, evaluated)?))
    }

    /// The term as an expression over small integers, if it can be one. With `evaluated`, constructors are functions.
    fn integers(&mut self, term: &Term, evaluated: bool) -> Option<Integers> {
        let name = match term {
            Term::Var(var) => return self.is_met(*var).then(|| Integers::Input(self.ensure(*var))),
            Term::Number(_) => return small_integer(term).map(Integers::Constant),
            Term::Apply(Function::Other(_), _) => return None,
            Term::Apply(function, _) => function.name(),
            Term::Tree(name, _) if evaluated => name,
            _ => return None,
        };
        if is_large(term) {
            return None;
        }
        let operands = term.arguments().iter().map(|operand| self.integers(operand, evaluated));
        let mut operands = operands.collect::<Option<Vec<Integers>>>()?.into_iter();
        let apply = |op, left, right| Integers::Apply(op, Box::new([left, right]));
        let op = match (name, operands.len()) {
            ("-", 1) => return Some(apply(IntegerOp::Multiply, operands.next()?, Integers::Constant(-1))),
            ("abs", 1) => return Some(apply(IntegerOp::Distance, operands.next()?, Integers::Constant(0))),
            ("+", 2) => IntegerOp::Add,
            ("+", 3..) if !evaluated => IntegerOp::Add,
            ("-", 2) => IntegerOp::Subtract,
            ("*", 2) => IntegerOp::Multiply,
            ("/", 2) => IntegerOp::Divide,
            ("//", 2) => IntegerOp::Quotient,
            ("mod", 2) => IntegerOp::Modulo,
            ("rem", 2) => IntegerOp::Remainder,
            ("min", 2) => IntegerOp::Min,
            ("max", 2) => IntegerOp::Max,
            ("/\\", 2) => IntegerOp::And,
            ("\\/", 2) => IntegerOp::Or,
            ("xor", 2) => IntegerOp::Xor,
            ("<<", 2) => IntegerOp::ShiftLeft,
            (">>", 2) => IntegerOp::ShiftRight,
            _ => return None,
        };
        operands.reduce(|left, right| match right {
            Integers::Apply(IntegerOp::Multiply, negated) if op == IntegerOp::Add && is_negation(&negated) => {
                let [subtrahend, _] = *negated;
                apply(IntegerOp::Subtract, left, subtrahend)
            }
            right => apply(op, left, right),
        })
    }
}

fn is_negation(factors: &[Integers; 2]) -> bool {
    matches!(factors[1], Integers::Constant(-1))
}

/// The terms with their variables numbered from 0, and the variables in that order.
fn renumbered<const N: usize>(terms: [&Term; N]) -> ([Term; N], Vec<Var>) {
    let (mut variables, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |var| {
        let number = numbers.entry(var).or_insert_with(|| {
            variables.push(var);
            Var(variables.len() as u32 - 1)
        });
        Some(Term::Var(*number))
    };
    (terms.map(|term| term.substitute(&mut number)), variables)
}

/// The value of an integer that fits a word.
pub(super) fn small_integer(term: &Term) -> Option<i64> {
    let Term::Number(value) = term else { return None };
    value.as_rational()?.to_i64().filter(|value| crate::term::Word::integer(*value).is_some())
}

/// A bit for each of less, equal and greater that the relation holds for.
pub(super) fn accepted(relation: Relation) -> u8 {
    let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater];
    (0..).zip(orders).map(|(bit, order)| u8::from(relation.holds(order)) << bit).sum()
}
