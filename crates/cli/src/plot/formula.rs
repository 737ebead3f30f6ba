//! From answers to one polynomial formula whose variables are the axes.
//!
//! A quotient, a root, an absolute value or an irrational constant becomes a new variable with its defining
//! constraint, and elimination takes those out again.

use harrop::logic::{Function, Var};
use harrop::{Answer, Budget, Real, Relation, Term};
use harrop_algebra::{Poly, grow};
use harrop_reals::{Formula, eliminate};

use super::Refusal;

/// The points at which some answer holds. Variable `i` is the query's variable at the place `axes[i]`.
pub(super) fn union<'a>(
    answers: impl Iterator<Item = &'a Answer>,
    axes: &[usize],
    budget: &Budget,
) -> Result<Formula, Refusal> {
    let mut cases = Vec::new();
    for answer in answers {
        // The answer's own variables are numbered after the axes, and the new ones after those.
        let first = axes.len() as u32;
        let fresh = first + answer.variables().len() as u32;
        let mut translation = Translation { first, fresh, definitions: Vec::new(), budget };
        let mut parts = Vec::new();
        for (axis, index) in (0..).zip(axes) {
            let value = &answer.values()[*index];
            parts.push(translation.atom(Relation::Eq, |_| Ok(Some(Poly::variable(axis).into())), value)?);
        }
        let shown: Vec<Var> = axes.iter().flat_map(|index| answer.values()[*index].variables()).collect();
        for constraint in answer.constraints() {
            let variables = constraint.free_variables();
            if variables.iter().all(|var| shown.contains(var)) {
                parts.push(translation.formula(constraint)?);
            } else if variables.iter().any(|var| shown.contains(var)) {
                return Err(unfit("a constraint ties an axis to a part of a tree"));
            }
        }
        cases.push(eliminate(&Formula::exists((first..fresh).collect(), Formula::and(parts)), budget)?);
    }
    Ok(Formula::or(cases))
}

/// Whether no values of its variables make the term a number.
pub fn is_tree(term: &Term) -> bool {
    !matches!(term, Term::Var(_) | Term::Number(_) | Term::Apply(..))
}

fn unfit(reason: &str) -> Refusal {
    Refusal::Unfit(format!("the answers cannot be plotted: {reason}"))
}

struct Translation<'a> {
    first: u32,
    fresh: u32,
    /// What the new variables of the current atom stand for, and where its terms have a value.
    definitions: Vec<Formula>,
    budget: &'a Budget,
}

/// A numerator and a denominator.
struct Fraction(Poly, Poly);

/// The value of a term, or `None` for a tree.
type Value = Result<Option<Fraction>, Refusal>;

impl Translation<'_> {
    fn formula(&mut self, formula: &harrop::Formula) -> Result<Formula, Refusal> {
        use harrop::Formula as Source;
        let mut parts =
            |parts: &[Source]| -> Result<Vec<_>, _> { parts.iter().map(|part| grow(|| self.formula(part))).collect() };
        Ok(match formula {
            Source::True => Formula::True,
            Source::False => Formula::False,
            Source::And(inner) => Formula::and(parts(inner)?),
            Source::Or(inner) => Formula::or(parts(inner)?),
            Source::Not(_) => Formula::and(parts(formula.children())?).negation(),
            Source::Equal(left, right) => self.atom(Relation::Eq, |own| own.value(left), right)?,
            Source::Compare(relation, left, right) => self.atom(*relation, |own| own.value(left), right)?,
            Source::Real(term) => self.atom(Relation::Eq, |own| own.value(term), term)?,
            // What an answer quantifies is a part of a tree, and its atoms equate an axis with that tree.
            Source::Exists(..) | Source::Forall(..) => match Formula::and(parts(formula.children())?) {
                body if body.variables().iter().all(|own| !formula.binders().contains(&Var(own - self.first))) => body,
                _ => return Err(unfit("a constraint has a quantifier")),
            },
            Source::Other(name, _) => return Err(unfit(&format!("`{name}` is no constraint on numbers"))),
        })
    }

    fn atom(
        &mut self,
        relation: Relation,
        left: impl FnOnce(&mut Self) -> Value,
        right: &Term,
    ) -> Result<Formula, Refusal> {
        let first_new = self.fresh;
        let sides = (left(self)?, self.value(right)?);
        let mut parts = std::mem::take(&mut self.definitions);
        let (Some(left), Some(right)) = sides else { return Ok(Formula::False) };
        parts.push(left.compared(relation, &right));
        Ok(Formula::exists((first_new..self.fresh).collect(), Formula::and(parts)))
    }

    fn value(&mut self, term: &Term) -> Value {
        self.budget.check()?;
        Ok(Some(match term {
            Term::Var(var) => Poly::variable(self.first + var.0).into(),
            Term::Number(number) => self.number(number)?,
            Term::Apply(function, operands) => {
                let values = operands.iter().map(|operand| grow(|| self.value(operand)));
                let Some(values) = values.collect::<Result<Option<Vec<_>>, _>>()? else { return Ok(None) };
                self.apply(function, &values)?
            }
            _ => return Ok(None),
        }))
    }

    fn number(&mut self, number: &Real) -> Result<Fraction, Refusal> {
        let algebraic = match number {
            Real::Rational(value) => {
                return Ok(Fraction(Poly::constant(value.numerator()), Poly::constant(value.denominator())));
            }
            Real::Algebraic(algebraic) => algebraic,
        };
        let roots = algebraic.minimal_polynomial().real_roots(self.budget)?;
        let mut precision = 4;
        let (low, high) = loop {
            let (low, high) = number.bounds(precision, self.budget)?;
            let (low, high) = (Real::from(low), Real::from(high));
            if roots.iter().filter(|root| low <= **root && **root <= high).count() == 1 {
                break (self.number(&low)?, self.number(&high)?);
            }
            precision *= 2;
        };
        let is_root = Formula::atom(Poly::from_upoly(self.fresh, algebraic.minimal_polynomial()), Relation::Eq);
        Ok(self.define(|new| [is_root, low.compared(Relation::Lt, new), new.compared(Relation::Lt, &high)]))
    }

    fn apply(&mut self, function: &Function, values: &[Fraction]) -> Result<Fraction, Refusal> {
        let zero = Fraction::from(Poly::zero());
        Ok(match (function, values) {
            (Function::Add, _) => values.iter().fold(zero, |sum, value| sum.minus(&value.negated())),
            (Function::Subtract, [a, b]) => a.minus(b),
            (Function::Negate, [a]) => a.negated(),
            (Function::Multiply, [a, b]) => a.times(b),
            (Function::Divide, [a, b]) => a.times(&self.inverse(b)),
            (Function::Power, [a, Fraction(exponent, one)]) if *one == Poly::one() => {
                let exponent = exponent.as_constant().and_then(|exponent| i32::try_from(exponent.to_i64()?).ok());
                let exponent = exponent.ok_or_else(|| unfit("an exponent is too large"))?;
                let power = |poly: &Poly| poly.try_pow(exponent.unsigned_abs(), self.budget);
                let power = Fraction(power(&a.0)?, power(&a.1)?);
                if exponent < 0 { self.inverse(&power) } else { power }
            }
            (Function::Sqrt, [a]) => {
                self.define(|new| [new.times(new).compared(Relation::Eq, a), new.compared(Relation::Ge, &zero)])
            }
            (Function::Abs, [a]) => self.extreme(Relation::Ge, a, &a.negated()),
            (Function::Max, [a, b]) => self.extreme(Relation::Ge, a, b),
            (Function::Min, [a, b]) => self.extreme(Relation::Le, a, b),
            _ => return Err(unfit(&format!("`{}` is no polynomial arithmetic", function.name()))),
        })
    }

    fn inverse(&mut self, value: &Fraction) -> Fraction {
        self.definitions.push(Formula::atom(value.0.clone(), Relation::Ne));
        Fraction(value.1.clone(), value.0.clone())
    }

    /// That one of two values which stands in the relation to the other.
    fn extreme(&mut self, relation: Relation, a: &Fraction, b: &Fraction) -> Fraction {
        self.define(|new| {
            let is = |this, other| Formula::and([new.compared(Relation::Eq, this), this.compared(relation, other)]);
            [Formula::or([is(a, b), is(b, a)])]
        })
    }

    /// A new variable, which the constraints leave at most one value.
    fn define<const N: usize>(&mut self, constraints: impl FnOnce(&Fraction) -> [Formula; N]) -> Fraction {
        let new = Poly::variable(self.fresh).into();
        self.fresh += 1;
        self.definitions.extend(constraints(&new));
        new
    }
}

impl Fraction {
    fn negated(&self) -> Fraction {
        Fraction(-&self.0, self.1.clone())
    }

    fn minus(&self, other: &Fraction) -> Fraction {
        Fraction(&self.0 * &other.1 - &other.0 * &self.1, &self.1 * &other.1)
    }

    fn times(&self, other: &Fraction) -> Fraction {
        Fraction(&self.0 * &other.0, &self.1 * &other.1)
    }

    fn compared(&self, relation: Relation, other: &Fraction) -> Formula {
        let Fraction(numerator, denominator) = self.minus(other);
        Formula::atom((numerator * denominator).primitive(), relation)
    }
}

impl From<Poly> for Fraction {
    fn from(poly: Poly) -> Fraction {
        Fraction(poly, Poly::one())
    }
}
