//! Turns a comparison of arithmetic terms into signs of polynomials.
//!
//! A term evaluates to quotients of polynomials under `min`, `max` and conditions. A comparison clears the
//! denominators by their signs, and reads `max(A, B) =< 0` as a conjunction, so what is linear and convex stays so.
//! Only a square root gets a variable of its own, and a term with so many pieces that they would multiply.

mod fraction;

use harrop_algebra::{Poly, Real, Relation, Stop, grow};
use harrop_logic::{Function, SolveError, Term};

use super::Outcome;
use super::graph::{Graph, Node};
use super::import::Names;
use super::terms::Variable;
use fraction::Fraction;

/// A value with more pieces than this is named by a variable.
const MOST_PIECES: usize = 16;

#[derive(Clone)]
enum Value {
    Number(Real),
    Fraction(Fraction),
    Pieces(Choice, Box<[Value; 2]>),
}

/// Which of two pieces is the value.
#[derive(Clone, Copy)]
enum Choice {
    Greater,
    Less,
    FirstIf(Node),
}

/// The translation of one atom.
pub(super) struct Arithmetic<'i, 'a> {
    graph: &'i mut Graph<'a>,
    names: &'i mut Names,
    /// The variables that have to be numbers.
    operands: Vec<Variable>,
    /// Variables that name a value, which `conditions` determine.
    auxiliaries: Vec<Variable>,
    /// What has to hold for every term to have a value.
    conditions: Vec<Node>,
}

impl<'i, 'a> Arithmetic<'i, 'a> {
    pub fn new(graph: &'i mut Graph<'a>, names: &'i mut Names) -> Self {
        Arithmetic { graph, names, operands: Vec::new(), auxiliaries: Vec::new(), conditions: Vec::new() }
    }

    pub fn compare(mut self, relation: Relation, left: &Term, right: &Term) -> Outcome<Node> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let holds = self.relate(left, relation, right)?;
        Ok(self.finish(holds))
    }

    pub fn has_value(mut self, term: &Term) -> Outcome<Node> {
        self.value(term)?;
        Ok(self.finish(Node::TRUE))
    }

    /// That `variable` is the value of `term`.
    pub fn define(mut self, variable: Variable, term: &Term) -> Outcome<Node> {
        self.operands.push(variable);
        let value = self.value(term)?;
        let holds = self.relate(Value::variable(variable), Relation::Eq, value)?;
        Ok(self.finish(holds))
    }

    /// The value of a term without variables, if it has one.
    pub fn ground_value(mut self, term: &Term) -> Outcome<Option<Real>> {
        if term.variables().next().is_some() {
            return Ok(None);
        }
        Ok(match self.value(term)? {
            Value::Number(value) if self.finish(Node::TRUE) == Node::TRUE => Some(value),
            _ => None,
        })
    }

    fn finish(mut self, holds: Node) -> Node {
        self.conditions.push(holds);
        let body = self.graph.and(self.conditions);
        self.operands.sort_unstable();
        self.operands.dedup();
        let mut parts: Vec<Node> = self.operands.iter().map(|variable| self.graph.real(*variable)).collect();
        parts.push(self.graph.numeric(&self.auxiliaries, body));
        self.graph.and(parts)
    }

    fn value(&mut self, term: &Term) -> Outcome<Value> {
        self.graph.budget.check()?;
        let (function, operands) = match term {
            Term::Var(var) => {
                let variable = self.names.variable(self.graph, *var);
                self.operands.push(variable);
                return Ok(Value::variable(variable));
            }
            Term::Number(value) => return Ok(Value::Number(value.clone())),
            Term::Apply(function, operands) => (function, &operands[..]),
            _ => return Ok(self.defined(None)),
        };
        grow(|| match (function, operands) {
            (Function::Add | Function::Subtract | Function::Negate, _) => self.sum(term),
            (Function::Multiply, [a, b]) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                self.multiply(a, b)
            }
            (Function::Divide, [a, b]) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                let inverse = self.reciprocal(b)?;
                self.multiply(a, inverse)
            }
            (Function::Power, [base, exponent]) => self.power(base, exponent),
            (Function::Abs, [a]) => {
                let a = self.value(a)?;
                self.choose(Choice::Greater, a.clone(), a.negated())
            }
            (Function::Max | Function::Min, [a, b]) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                self.choose(if *function == Function::Max { Choice::Greater } else { Choice::Less }, a, b)
            }
            (Function::Sqrt, [a]) => {
                let a = self.value(a)?;
                self.square_root(a)
            }
            _ => Err(SolveError::Invalid(format!(
                "{}/{} is beyond the solver unless its arguments are known",
                function.name(),
                operands.len()
            ))),
        })
    }

    /// A number, or where there is none, any value in an atom that is false.
    fn defined(&mut self, value: Option<Real>) -> Value {
        self.conditions.push(Node::from_bool(value.is_some()));
        Value::Number(value.unwrap_or_else(|| Real::from(0)))
    }

    /// Adds in pairs, so that a long sum is not quadratic.
    fn sum(&mut self, term: &Term) -> Outcome<Value> {
        let (mut pending, mut values) = (vec![(term, false)], Vec::new());
        while let Some((term, minus)) = pending.pop() {
            match (term, term.arguments()) {
                (Term::Apply(Function::Add, _), all) => pending.extend(all.iter().rev().map(|term| (term, minus))),
                (Term::Apply(Function::Subtract, _), [a, b]) => pending.extend([(b, !minus), (a, minus)]),
                (Term::Apply(Function::Negate, _), [a]) => pending.push((a, !minus)),
                (Term::Apply(function @ (Function::Subtract | Function::Negate), _), all) => {
                    return Err(SolveError::Invalid(format!("{}/{} is no function", function.name(), all.len())));
                }
                _ if minus => values.push(self.value(term)?.negated()),
                _ => values.push(self.value(term)?),
            }
        }
        while values.len() > 1 {
            let mut rest = std::mem::take(&mut values).into_iter();
            while let Some(a) = rest.next() {
                values.push(if let Some(b) = rest.next() { self.add(a, b)? } else { a });
            }
        }
        Ok(values.pop().unwrap_or_else(|| Value::Number(Real::from(0))))
    }

    fn add(&mut self, a: Value, b: Value) -> Outcome<Value> {
        Ok(match self.few_pieces(a, b)? {
            (Value::Number(a), Value::Number(b)) => Value::Number(a.add(&b, self.graph.budget)?),
            (Value::Pieces(choice, pieces), other) | (other, Value::Pieces(choice, pieces)) => {
                let [a, b] = *pieces;
                Value::Pieces(choice, Box::new([self.add(a, other.clone())?, self.add(b, other)?]))
            }
            (a, b) => Value::Fraction(self.fraction(a).add(self.fraction(b), self.graph.budget)?),
        })
    }

    fn multiply(&mut self, a: Value, b: Value) -> Outcome<Value> {
        Ok(match self.few_pieces(a, b)? {
            (Value::Number(a), Value::Number(b)) => Value::Number(a.mul(&b, self.graph.budget)?),
            (Value::Pieces(choice, pieces), other) | (other, Value::Pieces(choice, pieces)) => {
                let choice = match &other {
                    Value::Number(factor) if factor.signum() < 0 => choice.mirrored(),
                    Value::Number(_) => choice,
                    _ => self.condition(choice, &pieces)?,
                };
                let [a, b] = *pieces;
                Value::Pieces(choice, Box::new([self.multiply(a, other.clone())?, self.multiply(b, other)?]))
            }
            (a, b) => Value::Fraction(self.fraction(a).multiply(self.fraction(b), self.graph.budget)?),
        })
    }

    fn reciprocal(&mut self, value: Value) -> Outcome<Value> {
        let nonzero = self.sign(&value, Relation::Ne)?;
        self.conditions.push(nonzero);
        self.map_pieces(value, &|this, piece| {
            Ok(match piece {
                Value::Fraction(fraction) => Value::Fraction(fraction.reciprocal(this.graph.budget)?),
                Value::Number(number) => {
                    Value::Number(Real::from(1).div(&number, this.graph.budget)?.unwrap_or(number))
                }
                pieces => pieces,
            })
        })
    }

    fn power(&mut self, base: &Term, exponent: &Term) -> Outcome<Value> {
        let base = self.value(base)?;
        let exponent = match self.value(exponent)? {
            Value::Number(Real::Rational(value)) if value.is_integer() && !matches!(exponent, Term::Tree(..)) => {
                value.numerator()
            }
            _ => return Err(SolveError::Invalid("an exponent has to be a known integer when it is reached".into())),
        };
        if let Value::Number(base) = base {
            let power = base.pow(&exponent, self.graph.budget)?;
            return Ok(self.defined(power));
        }
        let base = if exponent.is_negative() { self.reciprocal(base)? } else { base };
        let degree = exponent.abs().to_i64().and_then(|n| u32::try_from(n).ok()).ok_or(Stop::Memory)?;
        self.map_pieces(base, &|this, piece| {
            Ok(Value::Fraction(this.fraction(piece).power(degree, this.graph.budget)?))
        })
    }

    fn square_root(&mut self, value: Value) -> Outcome<Value> {
        if let Value::Number(value) = value {
            let root = value.sqrt(self.graph.budget)?;
            return Ok(self.defined(root));
        }
        let root = self.auxiliary();
        let square = self.multiply(root.clone(), root.clone())?;
        let conditions = [self.sign(&root, Relation::Ge)?, self.relate(square, Relation::Eq, value)?];
        self.conditions.extend(conditions);
        Ok(root)
    }

    fn choose(&mut self, choice: Choice, a: Value, b: Value) -> Outcome<Value> {
        match (choice, a, b) {
            (Choice::Greater, Value::Number(a), Value::Number(b)) => Ok(Value::Number(a.max(b))),
            (Choice::Less, Value::Number(a), Value::Number(b)) => Ok(Value::Number(a.min(b))),
            (_, a, b) => {
                let value = Value::Pieces(choice, Box::new([a, b]));
                if value.pieces() > MOST_PIECES { self.name(value) } else { Ok(value) }
            }
        }
    }

    /// Applies a function that need not be monotone to each piece.
    fn map_pieces(&mut self, value: Value, change: &dyn Fn(&mut Self, Value) -> Outcome<Value>) -> Outcome<Value> {
        let Value::Pieces(choice, pieces) = value else { return change(self, value) };
        let choice = self.condition(choice, &pieces)?;
        let [a, b] = *pieces;
        Ok(match [self.map_pieces(a, change)?, self.map_pieces(b, change)?] {
            [Value::Fraction(a), Value::Fraction(b)] if a == b => Value::Fraction(a),
            pieces => Value::Pieces(choice, Box::new(pieces)),
        })
    }

    /// The same choice, by an explicit condition.
    fn condition(&mut self, choice: Choice, [a, b]: &[Value; 2]) -> Outcome<Choice> {
        let relation = match choice {
            Choice::Greater => Relation::Ge,
            Choice::Less => Relation::Le,
            Choice::FirstIf(_) => return Ok(choice),
        };
        Ok(Choice::FirstIf(self.relate(a.clone(), relation, b.clone())?))
    }

    fn few_pieces(&mut self, a: Value, b: Value) -> Outcome<(Value, Value)> {
        let (m, n) = (a.pieces(), b.pieces());
        Ok(if m > 1 && n > 1 && m * n > MOST_PIECES { (self.name(a)?, self.name(b)?) } else { (a, b) })
    }

    fn auxiliary(&mut self) -> Value {
        let variable = self.graph.fresh();
        self.auxiliaries.push(variable);
        Value::variable(variable)
    }

    fn name(&mut self, value: Value) -> Outcome<Value> {
        let name = self.auxiliary();
        let definition = self.relate(value, Relation::Eq, name.clone())?;
        self.conditions.push(definition);
        Ok(name)
    }

    fn fraction(&mut self, piece: Value) -> Fraction {
        match piece {
            Value::Number(Real::Rational(value)) => Fraction::rational(&value),
            Value::Number(value) => Fraction::from(Poly::variable(self.graph.name_constant(&value))),
            Value::Fraction(fraction) => fraction,
            Value::Pieces(..) => unreachable!("callers take pieces apart first"),
        }
    }

    fn relate(&mut self, left: Value, relation: Relation, right: Value) -> Outcome<Node> {
        if let (Value::Number(left), Value::Number(right)) = (&left, &right) {
            return Ok(Node::from_bool(relation.holds(left.cmp(right))));
        }
        let difference = self.add(left, right.negated())?;
        self.sign(&difference, relation)
    }

    /// `value relation 0`, wherever the value is defined.
    fn sign(&mut self, value: &Value, relation: Relation) -> Outcome<Node> {
        let (choice, [a, b]) = match value {
            Value::Number(number) => return Ok(Node::from_bool(relation.holds(number.signum().cmp(&0)))),
            Value::Fraction(fraction) => return fraction.sign(relation, self.graph),
            Value::Pieces(choice, pieces) => (*choice, &**pieces),
        };
        let cases = match (choice, relation) {
            (Choice::FirstIf(first), _) => [[first, self.sign(a, relation)?], [!first, self.sign(b, relation)?]],
            (_, Relation::Ne) => return Ok(!self.sign(value, Relation::Eq)?),
            (_, Relation::Eq) => {
                let loses = if matches!(choice, Choice::Greater) { Relation::Le } else { Relation::Ge };
                [[self.sign(a, relation)?, self.sign(b, loses)?], [self.sign(b, relation)?, self.sign(a, loses)?]]
            }
            _ => {
                let both = [self.sign(a, relation)?, self.sign(b, relation)?];
                let is_upper_bound = matches!(relation, Relation::Lt | Relation::Le);
                let needs_both = is_upper_bound == matches!(choice, Choice::Greater);
                return Ok(if needs_both { self.graph.and(both) } else { self.graph.or(both) });
            }
        };
        let cases = cases.map(|case| self.graph.and(case));
        Ok(self.graph.or(cases))
    }
}

impl Value {
    fn variable(variable: Variable) -> Value {
        Value::Fraction(Poly::variable(variable).into())
    }

    fn pieces(&self) -> usize {
        if let Value::Pieces(_, pieces) = self { pieces.iter().map(Value::pieces).sum() } else { 1 }
    }

    fn negated(self) -> Value {
        match self {
            Value::Number(number) => Value::Number(number.neg()),
            Value::Fraction(fraction) => Value::Fraction(fraction.negated()),
            Value::Pieces(choice, pieces) => Value::Pieces(choice.mirrored(), Box::new(pieces.map(Value::negated))),
        }
    }
}

impl Choice {
    fn mirrored(self) -> Choice {
        match self {
            Choice::Greater => Choice::Less,
            Choice::Less => Choice::Greater,
            conditional => conditional,
        }
    }
}
