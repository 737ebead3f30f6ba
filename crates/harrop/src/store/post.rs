//! Posting a constraint: taking it apart, and giving each part to the layer that decides it.
//!
//! The methods here only note which variables changed. `conclude` draws the consequences.

use std::sync::Arc;

use harrop_algebra::{Rational, Relation, grow};
use harrop_logic::{Formula, Function, Term, Var};
use smallvec::SmallVec;

use super::Open;
use super::log::{Entry, Waiting};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Reading, Word};

/// What the variables of a constraint stand for.
pub(super) struct Slots {
    pub(super) words: Vec<Word>,
    /// A value may be an arithmetic expression, as in the braces of a Prolog file.
    pub(super) braces: bool,
    /// The formula comes from the constraint system, which has no more to simplify in it.
    pub(super) solved: bool,
}

impl Slots {
    pub(super) fn plain(words: Vec<Word>) -> Slots {
        Slots { words, braces: false, solved: false }
    }
}

impl Machine {
    /// Posts a constraint through the constraint system, which eliminates its quantifiers. If the store is known to stay
    /// `satisfiable`, no group is checked.
    pub(crate) fn post_open(&mut self, open: Open, satisfiable: bool) -> Outcome {
        let posted = self.post_general(&open.formula, &mut Slots::plain(open.slots))?;
        if satisfiable && self.store.woken.iter().all(|(_, bound)| !bound) {
            self.store.suspects.clear();
        }
        self.conclude(posted)
    }

    /// Posts a constraint that is in the constraint system's solved form.
    pub(crate) fn post_solved(&mut self, formula: &Formula, words: Vec<Word>) -> Outcome {
        let posted = self.post(formula, &mut Slots { words, braces: false, solved: true })?;
        self.conclude(posted)
    }

    /// Posts any constraint. With `braces`, the slots may hold arithmetic expressions.
    pub(crate) fn post_formula(&mut self, formula: &Formula, words: Vec<Word>, braces: bool) -> Outcome {
        let posted = self.post(formula, &mut Slots { words, braces, solved: false })?;
        self.conclude(posted)
    }

    pub(crate) fn defer(&mut self, open: Open) {
        _ = self.log(Entry::Deferred(Box::new(open)));
    }

    #[inline]
    pub(super) fn log(&mut self, entry: Entry) -> Outcome {
        self.context.store += 1;
        Ok(self.store.add(entry, &self.budget)?)
    }

    pub(super) fn post(&mut self, formula: &Formula, slots: &mut Slots) -> Outcome {
        let decided = match formula {
            Formula::True => Some(true),
            Formula::False => Some(false),
            Formula::And(parts) => {
                // Sorts first: they let the other parts take cheaper ways.
                let is_sort = |part: &&Formula| matches!(part, Formula::Real(Term::Var(_)));
                let mut ordered = parts.iter().filter(is_sort).chain(parts.iter().filter(|part| !is_sort(part)));
                Some(ordered.try_fold(true, |all, part| Outcome::Ok(all && grow(|| self.post(part, slots))?))?)
            }
            Formula::Exists(variables, body)
                if slots.solved || !has_arithmetic(body) && !self.signature.cyclic_trees =>
            {
                self.renew(variables, slots);
                Some(grow(|| self.post(body, slots))?)
            }
            Formula::Equal(left, right) => self.post_equation(left, right, slots)?,
            Formula::Compare(relation, left, right) => self.post_comparison(*relation, left, right, slots, true)?,
            Formula::Real(term) => self.post_real(term, slots)?,
            Formula::Not(inner) => self.post_negation(inner, slots)?,
            _ => None,
        };
        match decided {
            Some(decided) => Ok(decided),
            None if slots.solved || matches!(formula, Formula::Compare(..)) => self.post_hard(formula, slots),
            None => self.post_general(formula, slots),
        }
    }

    /// Gives quantified variables new cells.
    fn renew(&mut self, variables: &[Var], slots: &mut Slots) -> Vec<Word> {
        let mut renew = |var: &Var| {
            slots.words.get_mut(var.0 as usize).into_iter().for_each(|slot| *slot = Word::NONE);
            self.heap.slot(*var, &mut slots.words)
        };
        variables.iter().map(&mut renew).collect()
    }

    fn post_equation(&mut self, left: &Term, right: &Term, slots: &mut Slots) -> Outcome<Option<bool>> {
        if self.is_arithmetic(left, slots) || self.is_arithmetic(right, slots) {
            return self.post_comparison(Relation::Eq, left, right, slots, true);
        }
        if matches!(left, Term::Apply(..))
            || matches!(right, Term::Apply(..))
            || self.may_hide_arithmetic([left, right], slots)
        {
            return Ok(None);
        }
        let Some(left) = self.value(left, slots)? else { return Ok(Some(false)) };
        let Some(right) = self.value(right, slots)? else { return Ok(Some(false)) };
        self.unify_terms(left, right).map(Some)
    }

    fn post_negation(&mut self, inner: &Formula, slots: &mut Slots) -> Outcome<Option<bool>> {
        let (locals, body) =
            if let Formula::Exists(locals, body) = inner { (&locals[..], &**body) } else { (&[][..], inner) };
        match body {
            Formula::Equal(left, right) if !has_arithmetic(body) && !self.may_hide_arithmetic([left, right], slots) => {
                let locals = self.renew(locals, slots);
                let (left, right) = (self.heap.build(left, &mut slots.words), self.heap.build(right, &mut slots.words));
                self.post_difference(left, right, locals).map(Some)
            }
            _ if !locals.is_empty() => Ok(None),
            Formula::Equal(left, right) if self.is_arithmetic(left, slots) || self.is_arithmetic(right, slots) => {
                self.post_comparison(Relation::Ne, left, right, slots, false)
            }
            Formula::Compare(relation, left, right) => {
                self.post_comparison(relation.negated(), left, right, slots, false)
            }
            Formula::Real(Term::Var(var)) if !slots.braces => {
                let term = self.heap.deref(slots.words[var.0 as usize]);
                Ok(if term.is_variable() {
                    self.is_numeric(term).then_some(false)
                } else {
                    Some(!term.is_exact_number())
                })
            }
            _ => Ok(None),
        }
    }

    /// In braces, a variable's value may have arithmetic or a float anywhere inside.
    fn may_hide_arithmetic(&self, terms: [&Term; 2], slots: &Slots) -> bool {
        let values = terms.into_iter().flat_map(Term::variables).filter_map(|var| slots.words.get(var.0 as usize));
        let is_simple = |word: Word| word.is_variable() || word.is_exact_number() || !word.is_pointer();
        slots.braces && !values.filter(|word| **word != Word::NONE).all(|word| is_simple(self.heap.deref(*word)))
    }

    /// The word for a term, with a number or a constrained variable for each function in it; `None` if it has no value.
    pub(super) fn value(&mut self, term: &Term, slots: &mut Slots) -> Outcome<Option<Word>> {
        if let Term::Apply(..) = term {
            return self.function_value(term, slots);
        }
        if term.arguments().is_empty() || !term.has_function() {
            return Ok(Some(self.heap.build(term, &mut slots.words)));
        }
        let arguments = term.arguments().iter().map(|argument| grow(|| self.value(argument, slots)));
        let arguments = arguments.collect::<Outcome<Option<Vec<Word>>>>()?;
        let functor = self.heap.functor_of(term);
        Ok(arguments.map(|arguments| self.heap.compound(functor, &arguments)))
    }

    /// A new variable that the constraint system holds equal to the term.
    pub(super) fn name_hard_term(&mut self, term: &Term, slots: &mut Slots) -> Outcome<Option<Word>> {
        let (result, mut words) = (self.heap.variable(), slots.words.clone());
        let var = Var(term.variables().map(|var| var.0 + 1).max().unwrap_or(0));
        words.resize(var.0 as usize, Word::NONE);
        words.push(result);
        let (equation, slots) = (Formula::Equal(var.into(), term.clone()), &mut Slots { words, ..*slots });
        if self.signature.arithmetic {
            self.numeric_variable(result)?;
        }
        let suspects = self.store.suspects.len();
        let posted = self.post_hard(&equation, slots)?;
        let is_total = |term: &Term| {
            !matches!(term, Term::Apply(Function::Divide | Function::Sqrt | Function::Power | Function::Other(_), _))
        };
        if !slots.braces
            && term.subterms().all(is_total)
            && term.variables().all(|var| self.is_number_or_numeric(slots.words[var.0 as usize]))
        {
            // Naming a value that always exists cannot make the store unsatisfiable.
            self.store.suspects.truncate(suspects);
        }
        Ok(posted.then_some(result))
    }

    /// The formula with the current values of its variables filled in, over the variables that are left.
    fn instantiated(&mut self, formula: &Formula, slots: &Slots) -> Outcome<(Formula, Reading)> {
        let exponents = formula.terms().flat_map(Term::subterms).filter_map(|term| match term {
            Term::Apply(Function::Power, operands) => operands.get(1),
            _ => None,
        });
        let exponents: Vec<Word> =
            exponents.flat_map(Term::variables).filter_map(|var| slots.words.get(var.0 as usize).copied()).collect();
        for variable in
            self.heap.variables(&exponents.into_iter().filter(|word| *word != Word::NONE).collect::<Vec<_>>())
        {
            self.determine(variable)?;
        }
        let mut reading = Reading::default();
        let adapt = if slots.braces { interpreted } else { std::convert::identity };
        let mut read = reading.formula(&self.heap, (formula, &slots.words), adapt, &self.budget)?;
        if self.signature.arithmetic
            && read.terms().flat_map(Term::subterms).any(|term| {
                matches!(term, Term::Apply(Function::Other(_), _))
                    || slots.braces && super::linear::is_fractional_power(term)
            })
        {
            read = self.without_transcendentals(&read, &reading, slots.braces)?;
        }
        Ok((read, reading))
    }

    fn post_general(&mut self, formula: &Formula, slots: &mut Slots) -> Outcome {
        let (read, reading) = self.instantiated(formula, slots)?;
        let solved = self.system.eliminate(&Formula::and(self.sorts(&reading).chain([read])), &self.budget)?;
        self.post(&solved, &mut Slots { words: reading.slots, braces: false, solved: true })
    }

    /// Keeps a constraint for the constraint system to check with its group.
    pub(super) fn post_hard(&mut self, formula: &Formula, slots: &mut Slots) -> Outcome {
        let (formula, reading) = self.instantiated(formula, slots)?;
        let mut watched = SmallVec::new();
        for slot in reading.slots.iter().filter(|slot| **slot != Word::NONE) {
            watched.push(self.entangled_variable(*slot)?);
        }
        if watched.is_empty() {
            return Ok(self.system.solve(&formula, &Default::default(), &self.budget)?.is_some());
        }
        self.store.suspects.extend(&watched);
        self.log(Entry::Waiting(Box::new(Waiting::Hard(Arc::new(formula), reading.slots)), watched))
    }

    /// An equation that only an infinite tree satisfies.
    pub(crate) fn post_cycle(&mut self, variable: Word, term: Word) -> Outcome {
        self.post_hard(&Formula::Equal(Var(0).into(), Var(1).into()), &mut Slots::plain(vec![variable, term]))
    }

    /// The store's number for an unbound variable, which it gets now if it has none.
    pub(super) fn constrained_variable(&mut self, variable: Word, numeric: bool) -> Outcome<u32> {
        let variable = self.heap.deref(variable);
        if variable.is_constrained() {
            return Ok(variable.payload());
        }
        if self.store.variables.len() >= Word::MAX_PAYLOAD as usize {
            return Err(Fault::beyond_limit("max_variables", "more than 33 million variables are constrained at once"));
        }
        let number = self.store.add_variable(variable, variable.payload());
        self.heap.set(variable.address(), variable.constrained(number));
        self.log(Entry::Variable(number, numeric))?;
        Ok(number)
    }

    /// Constrains an unbound variable to be a number.
    pub(crate) fn numeric_variable(&mut self, variable: Word) -> Outcome<u32> {
        let number = self.constrained_variable(variable, true)?;
        if !self.store.variables[number as usize].numeric {
            self.log(Entry::Numeric(number))?;
            self.store.woken.push((number, false));
        }
        Ok(number)
    }

    fn entangled_variable(&mut self, variable: Word) -> Outcome<u32> {
        let number = self.constrained_variable(variable, false)?;
        if !self.store.variables[number as usize].entangled {
            self.log(Entry::Entangled(number))?;
            self.wake_disequations(number);
        }
        Ok(number)
    }

    /// Whether a dereferenced variable is known to be a number.
    pub(crate) fn is_numeric(&self, variable: Word) -> bool {
        variable.is_constrained() && self.store.variables[variable.payload() as usize].numeric
    }

    fn is_number_or_numeric(&self, word: Word) -> bool {
        let word = self.heap.deref(word);
        if word.is_variable() { self.is_numeric(word) } else { word.is_exact_number() }
    }

    /// `real(X)` for each variable of the reading that is known to be a number.
    pub(super) fn sorts(&self, reading: &Reading) -> impl Iterator<Item = Formula> {
        let slots = (0..).map(Var).zip(&reading.slots).filter(|(_, slot)| **slot != Word::NONE);
        slots.filter(|(_, slot)| self.is_number_or_numeric(**slot)).map(|(var, _)| Formula::Real(var.into()))
    }
}

fn has_arithmetic(formula: &Formula) -> bool {
    formula.terms().any(Term::has_function) || formula.subformulas().any(|part| matches!(part, Formula::Compare(..)))
}

/// The function that a constructor stands for in the braces of a Prolog file.
pub(super) fn function_in_braces(name: &str, arity: usize) -> Option<Function> {
    match (name, arity) {
        ("pow" | "exp", 2) => Some(Function::Power),
        ("+", 1) => Some(Function::Add),
        ("rdiv", 2) => Some(Function::Divide),
        ("sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "exp" | "log", 1) => Some(Function::Other(name.into())),
        _ => Function::arithmetic(name, arity),
    }
}

/// A value as the braces of a Prolog file read it: its arithmetic is arithmetic, and its floats are decimals.
fn interpreted(term: Term) -> Term {
    fn walk(term: &Term) -> Term {
        match term {
            Term::Float(bits) => {
                Rational::from_f64_decimal(f64::from_bits(*bits)).map_or_else(|| term.clone(), Term::rational)
            }
            Term::Tree(name, arguments) if !arguments.is_empty() => {
                let mut arguments: Vec<Term> = grow(|| arguments.iter().map(walk).collect());
                match function_in_braces(name, arguments.len()) {
                    Some(Function::Add) if arguments.len() == 1 => {
                        arguments.push(Term::integer(0));
                        Term::apply(Function::Add, arguments)
                    }
                    Some(function) => Term::apply(function, arguments),
                    None => term.with_arguments(arguments),
                }
            }
            _ => term.clone(),
        }
    }
    walk(&term)
}
