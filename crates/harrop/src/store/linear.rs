//! Arithmetic constraints: known numbers are worked out, and what is linear in the unknowns goes to the linear store.

use harrop_algebra::{Rational, Real, Relation, grow};
use harrop_logic::{Formula, Function, Term};
use harrop_reals::linear::LinearExpr;
use harrop_syntax::Dialect;
use smallvec::SmallVec;

use super::log::Entry;
use super::post::{Slots, function_in_braces};
use crate::evaluate::operation;
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Number, Reading, View, Word};

/// Enough for the monthly rate of a yearly one.
const HIGHEST_EXACT_ROOT: i64 = 12;

/// What a term came to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Linear,
    /// Not linear with rational coefficients, or not known to be a number.
    Beyond,
    Valueless,
}

/// An operand: a part of the constraint as written or, in braces, of a variable's value.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Term(&'a Term),
    Word(Word),
}

struct Evaluation<'a> {
    slots: &'a Slots,
    /// The constraint is asserted, not denied, so its variables have to be numbers.
    asserted: bool,
}

type Operands<'a> = SmallVec<[Operand<'a>; 2]>;

impl Machine {
    /// Whether the root of the term is arithmetic.
    pub(super) fn is_arithmetic(&self, term: &Term, slots: &Slots) -> bool {
        match term {
            Term::Apply(..) => self.signature.arithmetic,
            Term::Var(var)
                if slots.braces
                    && let Some(word) = slots.words.get(var.0 as usize) =>
            {
                let word = self.heap.deref(*word);
                word.is_number() && !word.is_exact_number() || self.function_of(word).is_some()
            }
            _ => false,
        }
    }

    fn function_of(&self, term: Word) -> Option<Function> {
        let (name, arity) = self.heap.name_and_arity(term)?;
        function_in_braces(self.heap.symbols.text(name), arity)
    }

    /// Posts `left relation right` if it is linear or known. Unless `asserted`, it also holds where a side has no value.
    pub(super) fn post_comparison(
        &mut self,
        relation: Relation,
        left: &Term,
        right: &Term,
        slots: &mut Slots,
        asserted: bool,
    ) -> Outcome<Option<bool>> {
        for (one, other) in [(left, right), (right, left)] {
            if let (Relation::Eq, true, Term::Var(var)) = (relation, asserted, one)
                && let variable = self.heap.deref(slots.words[var.0 as usize])
                && variable.is_variable()
                && !variable.is_constrained()
            {
                return self.post_definition(variable, other, slots);
            }
        }
        let (evaluation, mut difference) = (Evaluation { slots, asserted }, LinearExpr::default());
        let first = self.accumulate(Operand::Term(left), &Rational::one(), &mut difference, &evaluation)?;
        let second = self.accumulate(Operand::Term(right), &Rational::from(-1), &mut difference, &evaluation)?;
        match first.max(second) {
            Form::Linear => self.post_linear(difference, relation).map(Some),
            Form::Valueless => Ok(Some(!asserted)),
            Form::Beyond => match (self.known(left, slots)?, self.known(right, slots)?) {
                (Some(Some(left)), Some(Some(right))) => Ok(Some(relation.holds(left.cmp(&right)))),
                (Some(None), _) | (_, Some(None)) => Ok(Some(!asserted)),
                (Some(Some(value)), None) if relation == Relation::Eq && asserted => {
                    self.equate_with(right, &value, slots)
                }
                (None, Some(Some(value))) if relation == Relation::Eq && asserted => {
                    self.equate_with(left, &value, slots)
                }
                _ if asserted => {
                    self.post_hard(&Formula::Compare(relation, left.clone(), right.clone()), slots).map(Some)
                }
                _ => Ok(None),
            },
        }
    }

    fn equate_with(&mut self, term: &Term, value: &Real, slots: &mut Slots) -> Outcome<Option<bool>> {
        if let Term::Var(var) = term
            && self.heap.deref(slots.words[var.0 as usize]).is_variable()
        {
            let value = self.heap.real(value);
            return self.unify_terms(slots.words[var.0 as usize], value).map(Some);
        }
        self.post_hard(&Formula::Compare(Relation::Eq, term.clone(), Term::Number(value.clone())), slots).map(Some)
    }

    /// Equates a variable that the store does not know with an arithmetic term.
    fn post_definition(&mut self, variable: Word, term: &Term, slots: &mut Slots) -> Outcome<Option<bool>> {
        let (form, value) = self.asserted_sum(term, slots)?;
        match form {
            Form::Linear => self.define(variable, value).map(Some),
            Form::Valueless => Ok(Some(false)),
            Form::Beyond => match self.nonlinear_value(term, slots)? {
                Some(value) => self.unify_terms(variable, value).map(Some),
                None => Ok(Some(false)),
            },
        }
    }

    fn define(&mut self, variable: Word, mut value: LinearExpr) -> Outcome {
        let simple = match &value.terms[..] {
            [] => Some(self.heap.rational(&value.constant)),
            [(other, factor)] if factor.is_one() && value.constant.is_zero() => {
                Some(self.store.variables[*other as usize].cell)
            }
            _ => None,
        };
        if let Some(simple) = simple {
            return self.unify_terms(variable, simple);
        }
        let is_new = !self.heap.deref(variable).is_constrained();
        let number = self.numeric_variable(variable)?;
        if is_new {
            let value = self.store.keep(value);
            return self.log(Entry::Definition(number, value));
        }
        value.add_term(number, &Rational::from(-1));
        self.post_linear(value, Relation::Eq)
    }

    pub(super) fn post_real(&mut self, term: &Term, slots: &mut Slots) -> Outcome<Option<bool>> {
        Ok(match self.asserted_sum(term, slots)?.0 {
            Form::Linear => Some(true),
            Form::Valueless => Some(false),
            Form::Beyond => self.known(term, slots)?.map(|value| value.is_some()),
        })
    }

    pub(super) fn post_linear(&mut self, expression: LinearExpr, relation: Relation) -> Outcome {
        if expression.is_constant() {
            return Ok(relation.holds(expression.constant.signum().cmp(&0)));
        }
        if self.store.hard > 0 {
            self.store.suspects.extend(expression.terms.iter().map(|(variable, _)| *variable));
        }
        let expression = self.store.keep(expression);
        self.log(Entry::Linear(expression, relation))
    }

    /// The word for a term whose root is a function; `None` if it has no value.
    pub(super) fn function_value(&mut self, term: &Term, slots: &mut Slots) -> Outcome<Option<Word>> {
        if !self.signature.arithmetic {
            return self.name_hard_term(term, slots);
        }
        let (form, value) = self.asserted_sum(term, slots)?;
        match form {
            Form::Linear if value.is_constant() => Ok(Some(self.heap.rational(&value.constant))),
            Form::Linear => {
                let variable = self.heap.variable();
                Ok(self.define(variable, value)?.then_some(variable))
            }
            Form::Valueless => Ok(None),
            Form::Beyond => self.nonlinear_value(term, slots),
        }
    }

    fn nonlinear_value(&mut self, term: &Term, slots: &mut Slots) -> Outcome<Option<Word>> {
        match self.known(term, slots)? {
            Some(value) => Ok(value.map(|value| self.heap.real(&value))),
            None => self.name_hard_term(term, slots),
        }
    }

    /// A term whose variables are asserted to be numbers, as a sum as far as it is linear.
    #[inline]
    fn asserted_sum(&mut self, term: &Term, slots: &Slots) -> Outcome<(Form, LinearExpr)> {
        let (evaluation, mut sum) = (Evaluation { slots, asserted: true }, LinearExpr::default());
        let form = self.accumulate(Operand::Term(term), &Rational::one(), &mut sum, &evaluation)?;
        Ok((form, sum))
    }

    /// Adds `scale` times the operand to `sum`, as far as it is linear.
    fn accumulate(
        &mut self,
        operand: Operand,
        scale: &Rational,
        sum: &mut LinearExpr,
        how: &Evaluation,
    ) -> Outcome<Form> {
        let word = match operand {
            Operand::Word(word) => word,
            Operand::Term(Term::Var(var)) => how.slots.words[var.0 as usize],
            Operand::Term(Term::Number(value)) => return Ok(add_constant(sum, scale, value.as_rational())),
            Operand::Term(Term::Apply(function, operands)) => {
                let operands: Operands = operands.iter().map(Operand::Term).collect();
                return grow(|| self.accumulate_function(function, &operands, scale, sum, how));
            }
            Operand::Term(_) => return Ok(Form::Valueless),
        };
        let word = self.heap.deref(word);
        match word.view() {
            View::Integer(value) => Ok(add_constant(sum, scale, Some(&value.into()))),
            View::Variable if !how.asserted && !self.is_numeric(word) => Ok(Form::Beyond),
            View::Variable => match self.fixed_value(word)? {
                Some(value) => Ok(add_constant(sum, scale, Some(&value))),
                None => {
                    sum.add_term(self.numeric_variable(word)?, scale);
                    Ok(Form::Linear)
                }
            },
            View::Blob(_) => Ok(match self.exact_value(word, how.slots.braces)? {
                Some(value) => add_constant(sum, scale, value.as_rational()),
                None => Form::Valueless,
            }),
            View::Compound(_)
                if how.slots.braces
                    && let Some(function) = self.function_of(word) =>
            {
                let operands: Operands = self.heap.arguments(word).iter().copied().map(Operand::Word).collect();
                grow(|| self.accumulate_function(&function, &operands, scale, sum, how))
            }
            _ => Ok(Form::Valueless),
        }
    }

    fn accumulate_function(
        &mut self,
        function: &Function,
        operands: &[Operand],
        scale: &Rational,
        sum: &mut LinearExpr,
        how: &Evaluation,
    ) -> Outcome<Form> {
        let mut form = Form::Linear;
        if let Function::Add | Function::Subtract | Function::Negate = function {
            for (at, operand) in operands.iter().enumerate() {
                let negated = *function == Function::Negate || *function == Function::Subtract && at == 1;
                form = form.max(if negated {
                    self.accumulate(*operand, &-scale, sum, how)
                } else {
                    self.accumulate(*operand, scale, sum, how)
                }?);
            }
            return Ok(form);
        }
        let mut parts = [LinearExpr::default(), LinearExpr::default()];
        for (operand, part) in operands.iter().zip(&mut parts) {
            form = form.max(self.accumulate(*operand, &Rational::one(), part, how)?);
        }
        let [left, right] = &parts;
        let (factor, part) = match function {
            _ if form != Form::Linear => return Ok(form),
            Function::Multiply if left.is_constant() && right.is_constant() => {
                return Ok(add_constant(sum, scale, Some(&left.constant.try_mul(&right.constant, &self.budget)?)));
            }
            Function::Multiply if left.is_constant() => (&left.constant * scale, right),
            Function::Multiply if right.is_constant() => (&right.constant * scale, left),
            Function::Divide if right.is_constant() && right.constant.is_zero() => return Ok(Form::Valueless),
            Function::Divide if right.is_constant() => (scale / &right.constant, left),
            Function::Power if right.is_constant() && right.constant.is_one() => (scale.clone(), left),
            _ if left.is_constant() && right.is_constant() => {
                let values: Vec<Real> =
                    parts.into_iter().take(operands.len()).map(|part| part.constant.into()).collect();
                return Ok(self
                    .apply_function(function, &values, how.slots.braces)?
                    .map_or(Form::Valueless, |value| add_constant(sum, scale, value.as_rational())));
            }
            _ => return Ok(Form::Beyond),
        };
        sum.add_scaled(part, &factor);
        Ok(Form::Linear)
    }

    fn exact_value(&self, word: Word, braces: bool) -> Outcome<Option<Real>> {
        Ok(match self.heap.as_number(word) {
            Some(Number::Exact(value)) => Some(value),
            Some(Number::Float(value)) if braces => Some(decimal(value)?.into()),
            _ => None,
        })
    }

    /// The value of an arithmetic term: `None` if it has unknowns, and `Some(None)` if it has no value.
    pub(super) fn known(&mut self, term: &Term, slots: &Slots) -> Outcome<Option<Option<Real>>> {
        self.known_operand(Operand::Term(term), slots)
    }

    fn known_operand(&mut self, operand: Operand, slots: &Slots) -> Outcome<Option<Option<Real>>> {
        let (function, operands): (Function, Operands) = match operand {
            Operand::Term(Term::Var(var)) => {
                return self.known_operand(Operand::Word(slots.words[var.0 as usize]), slots);
            }
            Operand::Term(Term::Number(value)) => return Ok(Some(Some(value.clone()))),
            Operand::Term(Term::Apply(function, operands)) => {
                (function.clone(), operands.iter().map(Operand::Term).collect())
            }
            Operand::Term(_) => return Ok(Some(None)),
            Operand::Word(word) => match self.heap.deref(word) {
                word if word.is_variable() => return Ok(self.fixed_value(word)?.map(|value| Some(value.into()))),
                word if slots.braces
                    && let Some(function) = self.function_of(word) =>
                {
                    (function, self.heap.arguments(word).iter().copied().map(Operand::Word).collect())
                }
                word => return self.exact_value(word, slots.braces).map(Some),
            },
        };
        let mut values = Vec::new();
        for operand in operands {
            match grow(|| self.known_operand(operand, slots))? {
                Some(Some(value)) => values.push(value),
                unknown => return Ok(unknown),
            }
        }
        self.apply_function(&function, &values, slots.braces).map(Some)
    }

    fn apply_function(&self, function: &Function, values: &[Real], braces: bool) -> Outcome<Option<Real>> {
        let budget = &self.budget;
        Ok(match (function, values) {
            (Function::Add, _) => Some(values.iter().try_fold(Real::from(0), |sum, value| sum.add(value, budget))?),
            (Function::Subtract, [left, right]) => Some(left.sub(right, budget)?),
            (Function::Negate, [value]) => Some(value.neg()),
            (Function::Multiply, [left, right]) => Some(left.mul(right, budget)?),
            (Function::Divide, [left, right]) => left.div(right, budget)?,
            (Function::Power, [base, exponent]) => {
                match exponent.as_rational().filter(|exponent| exponent.is_integer()) {
                    Some(exponent) => base.pow(&exponent.numerator(), budget)?,
                    None if braces => self.fractional_power(base, exponent)?,
                    None => {
                        let formal = Term::tree("type_error", [Term::atom("integer"), Term::Number(exponent.clone())]);
                        return Err(Fault::explained(
                            formal,
                            "an exponent must be an integer; for a root, write sqrt(X) or Y^3 = X",
                        ));
                    }
                }
            }
            (Function::Abs, [value]) => Some(value.abs()),
            (Function::Min, _) => values.iter().min().cloned(),
            (Function::Max, _) => values.iter().max().cloned(),
            (Function::Sqrt, [value]) => value.sqrt(budget)?,
            _ => {
                let apply = operation(function.name(), values.len()).ok_or_else(|| not_algebraic(function))?;
                match apply(&values.iter().cloned().map(Number::Exact).collect::<Vec<_>>(), Dialect::Prolog, budget)? {
                    Number::Exact(value) => Some(value),
                    Number::Float(value) => Rational::from_f64_decimal(value).map(Real::from),
                }
            }
        })
    }

    /// A power of known numbers in braces: exact for a root of low degree, and else worked out in floats as `sin` is.
    fn fractional_power(&self, base: &Real, exponent: &Real) -> Outcome<Option<Real>> {
        if base.signum() <= 0 {
            return Ok((base.is_zero() && exponent.signum() > 0).then(|| base.clone()));
        }
        if let Some((_, 2..=HIGHEST_EXACT_ROOT)) = exponent.as_rational().and_then(Rational::to_small)
            && let Some(power) = operation("**", 2)
            && let Number::Exact(value) =
                power(&[base, exponent].map(|value| Number::Exact(value.clone())), Dialect::Harrop, &self.budget)?
        {
            return Ok(Some(value));
        }
        Ok(Some(decimal(base.to_f64().powf(exponent.to_f64()))?.into()))
    }

    /// Works out fractional powers, `sin` and its kin, which a Prolog file may apply to known numbers in braces.
    pub(super) fn without_transcendentals(
        &mut self,
        formula: &Formula,
        reading: &Reading,
        braces: bool,
    ) -> Outcome<Formula> {
        fn replace(machine: &mut Machine, term: &Term, slots: &Slots) -> Outcome<Term> {
            if let Term::Apply(function @ Function::Other(_), _) = term {
                let bound = term.variables().any(|var| slots.words[var.0 as usize] == Word::NONE);
                let value = if bound { None } else { machine.known(term, slots)?.flatten() };
                return value.map(Term::Number).ok_or_else(|| not_algebraic(function));
            }
            if is_fractional_power(term)
                && term.variables().all(|var| slots.words[var.0 as usize] != Word::NONE)
                && let Some(Some(value)) = machine.known(term, slots)?
            {
                return Ok(Term::Number(value));
            }
            let arguments = term.arguments().iter().map(|argument| grow(|| replace(machine, argument, slots)));
            Ok(term.with_arguments(arguments.collect::<Outcome<Vec<_>>>()?))
        }
        let (slots, mut result) = (Slots { braces, ..Slots::plain(reading.slots.clone()) }, Ok(()));
        let replaced = formula.map_terms(&mut |term| {
            replace(self, term, &slots).unwrap_or_else(|fault| {
                result = Err(fault);
                term.clone()
            })
        });
        result.map(|()| replaced)
    }

    /// The one value that the linear store leaves a dereferenced variable. Where nothing watches it, it is bound too.
    pub(crate) fn fixed_value(&mut self, variable: Word) -> Outcome<Option<Rational>> {
        if !self.is_numeric(variable) {
            return Ok(None);
        }
        let Some(value) = self.store.linear.try_value(variable.payload(), &self.budget)? else { return Ok(None) };
        if !variable.is_universal() && self.store.variables[variable.payload() as usize].watchers.is_empty() {
            let word = self.heap.rational(&value);
            self.heap.set(variable.address(), word);
        }
        Ok(Some(value))
    }

    /// The objective of `inf/2` as a linear expression, if it is one.
    pub(super) fn linear_form(&mut self, term: &Term, slots: &Slots) -> Outcome<Option<LinearExpr>> {
        let (form, sum) = self.asserted_sum(term, slots)?;
        Ok((form == Form::Linear).then_some(sum))
    }
}

fn add_constant(sum: &mut LinearExpr, scale: &Rational, value: Option<&Rational>) -> Form {
    let Some(value) = value else { return Form::Beyond };
    let scaled = if scale.is_one() { value.clone() } else { scale * value };
    sum.constant = if sum.constant.is_zero() { scaled } else { &sum.constant + &scaled };
    Form::Linear
}

/// Whether a term is a power whose exponent may be no integer.
pub(super) fn is_fractional_power(term: &Term) -> bool {
    let is_whole = |term: &Term| matches!(term, Term::Number(Real::Rational(value)) if value.is_integer());
    matches!(term, Term::Apply(Function::Power, operands) if !operands.last().is_some_and(is_whole))
}

/// The decimal that a float stands for in a constraint.
pub(super) fn decimal(value: f64) -> Outcome<Rational> {
    Rational::from_f64_decimal(value).ok_or_else(|| {
        let formal = Term::tree("evaluation_error", [Term::atom("undefined")]);
        Fault::explained(formal, format!("the float {value} is no real number, so a constraint cannot hold it"))
    })
}

fn not_algebraic(function: &Function) -> Box<Fault> {
    let message = format!(
        "{} is no algebraic function, so in a constraint its argument has to be a known number",
        function.name()
    );
    Fault::explained(Term::atom("instantiation_error"), message)
}
