//! Equations in solved form: the cheap part of entailment, done before a constraint system is asked.
//!
//! This is Robinson's unification, with arithmetic on known numbers. It relies only on the law of every system that
//! constructors are distinct and injective, and hands back whatever it cannot settle. Terms are recognised by their
//! address and seldom walked twice, so a long list costs nothing to each step that only passes it on.

mod arithmetic;
mod groups;

use harrop_algebra::{Budget, Stop, grow};
use harrop_logic::{Arguments, ConstraintSystem, Formula, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use arithmetic::value_of;
pub(crate) use groups::groups;

/// Values of variables. They hold no function, and are acyclic.
pub(crate) struct Bindings<'a> {
    values: FxHashMap<Var, Term>,
    trail: Vec<(Var, Option<Term>)>,
    sharing: Sharing,
    /// Whether a function occurs in each argument list that has been looked over, and the variables of them all.
    surveyed: FxHashMap<*const Term, (Arguments, bool)>,
    mentioned: FxHashSet<Var>,
    arithmetic: bool,
    budget: &'a Budget,
}

/// Decides which variables [`Bindings::post`] may bind.
pub(crate) trait Policy {
    /// The formula says that these variables, which occur nowhere else, exist.
    fn open(&mut self, _variables: &[Var]) {}

    /// Whether `var` may be bound to any term at hand that holds no function.
    fn is_free(&self, _var: Var) -> bool {
        false
    }

    /// What to bind `var` to so that it equals `term`, if anything. It may add to what is still to be posted.
    fn bind(&mut self, var: Var, term: &Term, content: &Content, pending: &mut Vec<Formula>) -> Option<Term>;
}

/// What a term holds besides constructors.
#[derive(Default)]
pub(crate) struct Content {
    pub(crate) variables: Vec<Var>,
    pub(crate) has_function: bool,
}

/// Remembers the argument lists that hold constructors only.
#[derive(Default)]
pub(crate) struct Sharing {
    plain: FxHashMap<*const Term, Arguments>,
}

/// What became of each argument list during one walk.
pub(crate) type Memo = FxHashMap<*const Term, (Term, Arguments)>;

/// Binds any variable, as one may in a premise.
pub(crate) struct AnyVariable;

/// Binds only these variables.
#[derive(Default)]
pub(crate) struct Only(pub(crate) FxHashSet<Var>);

impl<'a> Bindings<'a> {
    pub(crate) fn new(system: &dyn ConstraintSystem, budget: &'a Budget) -> Bindings<'a> {
        let (values, trail, sharing, surveyed, mentioned) = Default::default();
        Bindings { values, trail, sharing, surveyed, mentioned, arithmetic: system.signature().arithmetic, budget }
    }

    /// The same values, for another use.
    pub(crate) fn copy(&self) -> Bindings<'a> {
        let (trail, sharing, surveyed) = Default::default();
        Bindings { values: self.values.clone(), mentioned: self.mentioned.clone(), trail, sharing, surveyed, ..*self }
    }

    /// Solves what it can of the formula. Together with the new bindings, the conjuncts it gives say the same.
    pub(crate) fn post(&mut self, formula: &Formula, policy: &mut dyn Policy) -> Result<Vec<Formula>, Stop> {
        let (mut pending, mut left_over) = (vec![formula.clone()], Vec::new());
        while let Some(formula) = pending.pop() {
            self.budget.check()?;
            match formula {
                Formula::And(parts) => pending.extend(parts.into_iter().rev()),
                Formula::Exists(variables, body) => {
                    policy.open(&variables);
                    pending.push(*body);
                }
                Formula::Equal(left, right) => left_over.extend(self.equate(&left, &right, policy, &mut pending)?),
                other => match self.simplify(&other)? {
                    Formula::True => {}
                    simpler @ (Formula::And(_) | Formula::Exists(..) | Formula::Equal(..)) => pending.push(simpler),
                    simpler => left_over.push(simpler),
                },
            }
        }
        Ok(left_over)
    }

    fn equate(
        &mut self,
        left: &Term,
        right: &Term,
        policy: &mut dyn Policy,
        pending: &mut Vec<Formula>,
    ) -> Result<Option<Formula>, Stop> {
        let (left, right) = (self.root(left)?, self.root(right)?);
        if is_same(&left, &right) && (matches!(left, Term::Var(_)) || !self.survey(&left)) {
            return Ok(None);
        }
        if is_constructed(&left) && is_constructed(&right) {
            if !have_same_root(&left, &right) {
                return Ok(Some(Formula::False));
            }
            let pairs = left.arguments().iter().zip(right.arguments()).rev();
            pending.extend(pairs.map(|(left, right)| Formula::Equal(left.clone(), right.clone())));
            return Ok(None);
        }
        // A variable that no value mentions needs no occurs check.
        if let (&Term::Var(var), term) | (term, &Term::Var(var)) = (&left, &right)
            && is_constructed(term)
            && policy.is_free(var)
            && !self.survey(term)
            && !self.mentioned.contains(&var)
        {
            self.set(var, term.clone());
            return Ok(None);
        }
        let (left, right) = (self.resolve(&left)?, self.resolve(&right)?);
        // The younger of two variables is bound, so that values are told in the words of the query.
        let is_younger = matches!((&left, &right), (Term::Var(left), Term::Var(right)) if left > right);
        let ways = if is_younger { [(&left, &right), (&right, &left)] } else { [(&right, &left), (&left, &right)] };
        for (one, other) in ways {
            let Term::Var(var) = *one else { continue };
            let content = self.content(other);
            if !content.variables.contains(&var)
                && let Some(value) = policy.bind(var, other, &content, pending)
            {
                self.set(var, value);
                return Ok(None);
            }
        }
        Ok(Some(Formula::Equal(left, right)))
    }

    /// Notes the variables of a term as mentioned, and says whether it holds a function.
    fn survey(&mut self, term: &Term) -> bool {
        let (Term::Tree(_, arguments) | Term::Record(_, arguments) | Term::Apply(_, arguments)) = term else {
            self.mentioned.extend(term.variables());
            return false;
        };
        if !self.sharing.is_plain(term) && !self.surveyed.contains_key(&arguments.as_ptr()) {
            let inside = arguments.iter().filter(|argument| grow(|| self.survey(argument))).count() > 0;
            self.surveyed.insert(arguments.as_ptr(), (arguments.clone(), inside));
        }
        matches!(term, Term::Apply(..)) || self.surveyed.get(&arguments.as_ptr()).is_some_and(|(_, inside)| *inside)
    }

    /// The term with enough put in to show its root.
    pub(crate) fn root(&mut self, term: &Term) -> Result<Term, Stop> {
        let mut term = term;
        while let Term::Var(var) = term
            && let Some(value) = self.values.get(var)
        {
            term = value;
        }
        let term = term.clone();
        if matches!(term, Term::Apply(..)) { self.resolve(&term) } else { Ok(term) }
    }

    /// The formula with values put in, and with the atoms that this decides gone.
    pub(crate) fn simplify(&mut self, formula: &Formula) -> Result<Formula, Stop> {
        let truth = |holds| if holds { Formula::True } else { Formula::False };
        grow(|| {
            let mut parts = |formula: &Formula| {
                formula.children().iter().map(|part| self.simplify(part)).collect::<Result<Vec<_>, _>>()
            };
            Ok(match formula {
                Formula::True | Formula::False => formula.clone(),
                Formula::Not(_) => Formula::and(parts(formula)?).negated(),
                Formula::And(_) => Formula::and(parts(formula)?),
                Formula::Or(_) => Formula::or(parts(formula)?),
                Formula::Exists(variables, _) => Formula::exists(variables.clone(), Formula::and(parts(formula)?)),
                Formula::Forall(variables, _) => Formula::forall(variables.clone(), Formula::and(parts(formula)?)),
                Formula::Equal(left, right) => match (self.resolve(left)?, self.resolve(right)?) {
                    (left, right) if self.sharing.is_plain(&left) && self.sharing.is_plain(&right) => {
                        truth(left == right)
                    }
                    (Term::Var(left), Term::Var(right)) if left == right => Formula::True,
                    (left, right) => Formula::Equal(left, right),
                },
                Formula::Compare(relation, left, right) => match (self.resolve(left)?, self.resolve(right)?) {
                    (Term::Number(left), Term::Number(right)) if self.arithmetic => {
                        truth(relation.holds(left.compare(&right, self.budget)?))
                    }
                    (left, right) => Formula::Compare(*relation, left, right),
                },
                Formula::Real(term) => match self.resolve(term)? {
                    Term::Number(_) if self.arithmetic => Formula::True,
                    term => Formula::Real(term),
                },
                Formula::Other(name, terms) => {
                    Formula::Other(name.clone(), terms.iter().map(|term| self.resolve(term)).collect::<Result<_, _>>()?)
                }
            })
        })
    }

    /// The term with values put in, and its known arithmetic worked out.
    pub(crate) fn resolve(&mut self, term: &Term) -> Result<Term, Stop> {
        self.resolve_with(term, true, &mut Memo::default())
    }

    /// The term with values put in, and its arithmetic left standing.
    pub(crate) fn substitute(&mut self, term: &Term) -> Result<Term, Stop> {
        self.resolve_with(term, false, &mut Memo::default())
    }

    /// One memo serves several calls, for as long as nothing is bound in between.
    pub(crate) fn resolve_with(&mut self, term: &Term, evaluate: bool, memo: &mut Memo) -> Result<Term, Stop> {
        if let Term::Var(var) = term {
            let Some(value) = self.values.get(var).cloned() else { return Ok(term.clone()) };
            let resolved = grow(|| self.resolve_with(&value, evaluate, memo))?;
            if !is_same(&resolved, &value) {
                self.set(*var, resolved.clone());
            }
            return Ok(resolved);
        }
        if self.sharing.is_plain(term) {
            return Ok(term.clone());
        }
        self.budget.check()?;
        let resolved = recall(term, memo).map(Ok).unwrap_or_else(|| {
            let arguments = term.arguments().iter().map(|part| grow(|| self.resolve_with(part, evaluate, memo)));
            let arguments = arguments.collect::<Result<_, Stop>>()?;
            Ok::<_, Stop>(self.sharing.rebuild(term, arguments, memo))
        })?;
        match &resolved {
            Term::Apply(function, operands) if evaluate && self.arithmetic => {
                Ok(value_of(function, operands, self.budget)?.map_or(resolved, Term::Number))
            }
            _ => Ok(resolved),
        }
    }

    /// The variables of a term, each once, and whether it holds a function.
    fn content(&self, term: &Term) -> Content {
        let (mut content, mut pending) = (Content::default(), vec![term]);
        let (mut lists, mut variables) = (FxHashSet::default(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            content.has_function |= matches!(term, Term::Apply(..));
            match term {
                Term::Var(var) if variables.insert(*var) => content.variables.push(*var),
                _ if self.sharing.is_plain(term) || !lists.insert(term.arguments().as_ptr()) => {}
                _ => pending.extend(term.arguments().iter().rev()),
            }
        }
        content
    }

    pub(crate) fn set(&mut self, var: Var, value: Term) {
        self.survey(&value);
        self.trail.push((var, self.values.insert(var, value)));
    }

    pub(crate) fn is_bound(&self, var: Var) -> bool {
        self.values.contains_key(&var)
    }

    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The variables that have been bound since the mark.
    pub(crate) fn bound_since(&self, mark: usize) -> Vec<Var> {
        self.trail[mark..].iter().filter(|(_, before)| before.is_none()).map(|(var, _)| *var).collect()
    }

    pub(crate) fn undo(&mut self, mark: usize) {
        for (var, before) in self.trail.drain(mark..).rev() {
            match before {
                Some(value) => self.values.insert(var, value),
                None => self.values.remove(&var),
            };
        }
    }
}

impl Sharing {
    /// Whether the term is known to be made of constructors alone.
    pub(crate) fn is_plain(&self, term: &Term) -> bool {
        is_constructed(term) && (term.arguments().is_empty() || self.plain.contains_key(&term.arguments().as_ptr()))
    }

    /// The term with these arguments: the very same term, if they are its own.
    pub(crate) fn rebuild(&mut self, term: &Term, arguments: Vec<Term>, memo: &mut Memo) -> Term {
        let plain = arguments.iter().all(|argument| self.is_plain(argument));
        let unchanged = arguments.iter().zip(term.arguments()).all(|(new, old)| is_same(new, old));
        let rebuilt = if unchanged { term.clone() } else { term.with_arguments(arguments) };
        if let Term::Tree(_, arguments) | Term::Record(_, arguments) = &rebuilt {
            if plain {
                self.plain.insert(arguments.as_ptr(), arguments.clone());
            }
            // The old term is kept so that its address is not used again.
            memo.insert(term.arguments().as_ptr(), (term.clone(), arguments.clone()));
        }
        rebuilt
    }
}

impl Policy for AnyVariable {
    fn is_free(&self, _: Var) -> bool {
        true
    }

    fn bind(&mut self, _: Var, term: &Term, content: &Content, _: &mut Vec<Formula>) -> Option<Term> {
        (!content.has_function).then(|| term.clone())
    }
}

impl Policy for Only {
    fn is_free(&self, var: Var) -> bool {
        self.0.contains(&var)
    }

    fn open(&mut self, variables: &[Var]) {
        self.0.extend(variables);
    }

    fn bind(&mut self, var: Var, term: &Term, content: &Content, _: &mut Vec<Formula>) -> Option<Term> {
        (self.0.contains(&var) && !content.has_function).then(|| term.clone())
    }
}

/// What this walk has already made of the term.
pub(crate) fn recall(term: &Term, memo: &Memo) -> Option<Term> {
    memo.get(&term.arguments().as_ptr()).map(|(_, arguments)| term.with_arguments(arguments.clone()))
}

fn is_constructed(term: &Term) -> bool {
    !matches!(term, Term::Var(_) | Term::Apply(..))
}

fn have_same_root(left: &Term, right: &Term) -> bool {
    left.arguments().len() == right.arguments().len()
        && match (left, right) {
            (Term::Tree(left, _), Term::Tree(right, _)) => left == right,
            (Term::Record(left, _), Term::Record(right, _)) => left == right,
            (Term::Apply(left, _), Term::Apply(right, _)) => left == right,
            _ => left.arguments().is_empty() && left == right,
        }
}

/// Whether two terms are equal at a glance.
fn is_same(left: &Term, right: &Term) -> bool {
    have_same_root(left, right) && (left.arguments().is_empty() || std::ptr::eq(left.arguments(), right.arguments()))
}
