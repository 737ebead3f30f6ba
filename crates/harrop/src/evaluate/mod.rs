//! `is/2` and Prolog's comparisons: arithmetic on known numbers, outside the logic.

mod functions;

use std::cmp::Ordering;

use harrop_algebra::Relation;
use harrop_logic::Term;
use harrop_syntax::Dialect;
use smallvec::SmallVec;

pub(crate) use functions::{Operation, compare, operation};

use crate::fault::{Fault, Outcome, indicator};
use crate::machine::Machine;
use crate::term::{Number, Word, atoms};

/// An expression as it was written, in postfix order.
#[derive(Clone)]
pub(crate) struct Expression(Vec<Item>);

#[derive(Clone)]
enum Item {
    Input(usize),
    Constant(Number),
    Apply(Operation, usize),
    /// A term that is left for run time to judge, with the inputs as its variables.
    Other(Term),
}

type Stack = SmallVec<[Number; 4]>;

/// The relation that one of Prolog's arithmetic comparisons tests.
pub(crate) fn comparison(name: &str) -> Option<Relation> {
    Some(match name {
        "<" => Relation::Lt,
        ">" => Relation::Gt,
        "=<" => Relation::Le,
        ">=" => Relation::Ge,
        "=:=" => Relation::Eq,
        "=\\=" => Relation::Ne,
        _ => return None,
    })
}

impl Expression {
    /// The expression of a term whose variables number its inputs.
    pub(crate) fn of(term: &Term) -> Expression {
        let (mut items, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            items.push(match term {
                Term::Var(var) => Item::Input(var.0 as usize),
                Term::Number(value) => Item::Constant(Number::Exact(value.clone())),
                Term::Float(bits) => Item::Constant(Number::Float(f64::from_bits(*bits))),
                Term::Tree(name, operands) if let Some(apply) = operation(name, operands.len()) => {
                    pending.extend(operands.iter());
                    Item::Apply(apply, operands.len())
                }
                _ => Item::Other(term.clone()),
            });
        }
        items.reverse();
        Expression(items)
    }
}

impl Machine {
    /// The value of an expression. `None` if finding an input's value shows that the branch is unsatisfiable.
    pub(crate) fn evaluate(
        &mut self,
        expression: &Expression,
        inputs: &[Word],
        dialect: Dialect,
    ) -> Outcome<Option<Number>> {
        if self.context.store > 0 && !self.settle(inputs, true)? {
            return Ok(None);
        }
        let mut stack = Stack::new();
        for item in &expression.0 {
            let value = match item {
                Item::Input(at) => self.evaluate_term(inputs[*at], dialect)?,
                Item::Constant(value) => value.clone(),
                Item::Apply(apply, arity) => self.apply(*apply, *arity, &mut stack, dialect)?,
                Item::Other(term) => {
                    let term = self.heap.build(term, &mut inputs.to_vec());
                    self.evaluate_term(term, dialect)?
                }
            };
            stack.push(value);
        }
        Ok(stack.pop())
    }

    pub(crate) fn test(
        &mut self,
        relation: Relation,
        left: &Expression,
        right: &Expression,
        inputs: &[Word],
    ) -> Outcome {
        let Some(left) = self.evaluate(left, inputs, Dialect::Prolog)? else { return Ok(false) };
        let Some(right) = self.evaluate(right, inputs, Dialect::Prolog)? else { return Ok(false) };
        Ok(holds(relation, compare(&left, &right)))
    }

    fn apply(&self, apply: Operation, arity: usize, stack: &mut Stack, dialect: Dialect) -> Outcome<Number> {
        let first = stack.len() - arity;
        let value = apply(&stack[first..], dialect, &self.budget);
        stack.truncate(first);
        value
    }

    /// The value of an expression on the heap, whose variables have been settled.
    pub(crate) fn evaluate_term(&self, term: Word, dialect: Dialect) -> Outcome<Number> {
        if let Some(value) = self.heap.as_number(self.heap.deref(term)) {
            return Ok(value);
        }
        let (mut tasks, mut stack) = (vec![Ok(term)], Stack::new());
        while let Some(task) = tasks.pop() {
            self.budget.check()?;
            let value = match task.map(|term| self.heap.deref(term)) {
                Err((apply, arity)) => self.apply(apply, arity, &mut stack, dialect)?,
                Ok(term) if let Some(value) = self.heap.as_number(term) => value,
                Ok(term) if term.has_functor(atoms::LIST) && self.heap.argument(term, 1) == atoms::NIL.into() => {
                    tasks.push(Ok(self.heap.argument(term, 0)));
                    continue;
                }
                Ok(term) => {
                    let Some((name, arity)) = self.heap.name_and_arity(term) else {
                        return Err(self.not_evaluable(term));
                    };
                    let name = self.heap.symbols.text(name);
                    let apply =
                        operation(name, arity).ok_or_else(|| Fault::wrong_type("evaluable", indicator(name, arity)))?;
                    tasks.push(Err((apply, arity)));
                    tasks.extend(self.heap.arguments(term).iter().rev().map(|operand| Ok(*operand)));
                    continue;
                }
            };
            stack.push(value);
        }
        Ok(stack.swap_remove(0))
    }

    fn not_evaluable(&self, term: Word) -> Box<Fault> {
        if term.is_variable() {
            let advice = if self.dialect == Dialect::Prolog { "in braces, as {X = E}" } else { "as X = E" };
            let message =
                format!("arithmetic needs known numbers here, and met an unknown; write a constraint {advice}");
            return Fault::explained(Term::atom("instantiation_error"), message);
        }
        self.wrong_type("evaluable", term)
    }
}

/// Whether a relation holds of two numbers that compare so. A float that is not a number only ever differs.
pub(crate) fn holds(relation: Relation, order: Option<Ordering>) -> bool {
    order.map_or(relation == Relation::Ne, |order| relation.holds(order))
}
