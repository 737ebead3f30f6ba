//! `is/2` and Prolog's comparisons: arithmetic on known numbers, outside the logic.

mod changing;
mod floats;
mod functions;
mod integers;
mod scalar;

use std::cmp::Ordering;

use harrop_algebra::{Real, Relation};
use harrop_logic::Term;
use harrop_syntax::Dialect;
use smallvec::SmallVec;

pub(crate) use functions::{Operation, compare, operation};
pub(crate) use integers::whole_root;

use crate::fault::{Fault, Outcome, indicator};
use crate::machine::Machine;
use crate::term::{Heap, Number, Word, atoms};

/// An expression as it was written, in postfix order.
#[derive(Clone)]
pub(crate) struct Expression {
    items: Vec<Item>,
    quick: Option<scalar::Tree>,
}

#[derive(Clone)]
enum Item {
    Input(usize),
    Constant(Number),
    Apply(Operation, usize),
    /// A term that is left for run time to judge, with the inputs as its variables.
    Other(Term),
}

/// A step in evaluating a term on the heap.
enum Task {
    Evaluate(Word),
    Apply(Operation, usize),
    Changing(changing::Changing, usize),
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
        Expression { items, quick: scalar::Tree::of(term) }
    }

    /// The value in the Prolog dialect, if floats and small integers are all that it takes.
    pub(crate) fn quickly(&self, heap: &Heap, inputs: &[Word]) -> Option<scalar::Scalar> {
        self.quick.as_ref()?.value(heap, inputs)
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
        for item in &expression.items {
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
        let float = |side: &Expression| side.quickly(&self.heap, inputs)?.float();
        if let Some((left, right)) = float(left).zip(float(right)) {
            return Ok(holds(relation, left.partial_cmp(&right)));
        }
        let Some(left) = self.evaluate(left, inputs, Dialect::Prolog)? else { return Ok(false) };
        let Some(right) = self.evaluate(right, inputs, Dialect::Prolog)? else { return Ok(false) };
        Ok(holds(relation, compare(&left, &right)))
    }

    fn apply(&self, apply: Operation, arity: usize, stack: &mut Stack, dialect: Dialect) -> Outcome<Number> {
        let first = stack.len() - arity;
        let (operands, mut value) = (&stack[first..], apply(&stack[first..], dialect, &self.budget));
        if self.database.globals.prefer_rationals
            && !matches!(value, Ok(Number::Exact(_)))
            && matches!(operands, [Number::Exact(_), Number::Exact(_)])
            && let exact @ Ok(Number::Exact(Real::Rational(_))) = apply(operands, Dialect::Harrop, &self.budget)
        {
            value = exact;
        }
        stack.truncate(first);
        value
    }

    /// The value of an expression on the heap, whose variables have been settled.
    pub(crate) fn evaluate_term(&self, term: Word, dialect: Dialect) -> Outcome<Number> {
        if let Some(value) = self.heap.as_number(self.heap.deref(term)) {
            return Ok(value);
        }
        let (mut tasks, mut stack): (SmallVec<[Task; 8]>, _) =
            (smallvec::smallvec![Task::Evaluate(term)], Stack::new());
        while let Some(task) = tasks.pop() {
            self.budget.check()?;
            let term = match task {
                Task::Evaluate(term) => self.heap.deref(term),
                Task::Apply(apply, arity) => {
                    let value = self.apply(apply, arity, &mut stack, dialect)?;
                    stack.push(value);
                    continue;
                }
                Task::Changing(apply, arity) => {
                    let operands: Stack = stack.drain(stack.len() - arity..).collect();
                    stack.push(apply(self, &operands, dialect)?);
                    continue;
                }
            };
            let Some((name, arity)) = self.parts_of(term) else {
                stack.push(self.constant_value(term)?);
                continue;
            };
            if term.has_functor(atoms::LIST) && self.heap.argument(term, 1) == atoms::NIL.into() {
                let item = self.heap.argument(term, 0);
                tasks.push(Task::Evaluate(self.char_argument(item).map_or(item, |c| Word::index(c as usize))));
                continue;
            }
            let task = operation(name, arity).map(|apply| Task::Apply(apply, arity));
            let task = task.or_else(|| Some(Task::Changing(changing::changing(name, arity)?, arity)));
            tasks.push(task.ok_or_else(|| Fault::wrong_type("evaluable", indicator(name, arity)))?);
            tasks.extend(self.heap.arguments(term).iter().rev().map(|operand| Task::Evaluate(*operand)));
        }
        Ok(stack.swap_remove(0))
    }

    /// The value of a number, or the code of a string of one character.
    fn constant_value(&self, term: Word) -> Outcome<Number> {
        let code = || Some(Number::Exact((self.heap.as_string(term)?.parse::<char>().ok()? as i64).into()));
        self.heap.as_number(term).or_else(code).ok_or_else(|| self.not_evaluable(term))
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
