//! The text of an answer, in either dialect.
//!
//! In Harrop a constraint is a goal as it stands, and only a disjunction needs braces. In Prolog everything but an
//! equation between trees and `dif/2` stands in braces, and a disjunction in two pairs of them.

use std::borrow::Cow;

use harrop_algebra::{Real, Relation, grow};
use harrop_syntax::{Dialect, Name, Operators, WriteOptions, write};
use rustc_hash::FxHashMap;

use super::Answer;
use super::naming::hidden_names;
use crate::{Arguments, Formula, Function, Term, Var, reify_formula, reify_term};

pub(super) struct Wording<'a> {
    answer: &'a Answer,
    dialect: Dialect,
    operators: &'a Operators,
    variables: Cow<'a, [Name]>,
    goals: Vec<String>,
    /// In Prolog, the irrational numbers that were taken out of trees, as equations for the braces.
    irrationals: Vec<Formula>,
}

/// Where a formula stands.
#[derive(Clone, Copy, Default)]
struct Place {
    in_braces: bool,
    /// Under a negation, where a variable that is merely named would not be local.
    negated: bool,
}

impl<'a> Wording<'a> {
    pub fn new(answer: &'a Answer, dialect: Dialect, operators: &'a Operators) -> Self {
        let variables = Cow::Borrowed(&answer.variables[..]);
        Wording { answer, dialect, operators, variables, goals: Vec::new(), irrationals: Vec::new() }
    }

    pub fn finish(mut self) -> String {
        match self.goals.len() {
            0 => "true".into(),
            1 => self.goals.remove(0),
            _ => self.goals.join(", "),
        }
    }

    /// Variables that are equal are chained in the query's order: `X = Y, Y = Z`.
    pub fn bindings(&mut self) {
        let mut latest: FxHashMap<Var, &Name> = FxHashMap::default();
        for (name, value) in self.answer.bindings() {
            let goal = match value {
                Term::Var(var) => format!("{} = {name}", latest.insert(*var, name).unwrap_or(self.answer.name(*var))),
                _ if self.dialect == Dialect::Harrop || !has_irrational(value) => {
                    format!("{name} = {}", self.operand(value))
                }
                Term::Number(_) => format!("{{{name} = {}}}", self.term(value, true)),
                _ => {
                    let value = self.without_irrationals(value);
                    format!("{name} = {}", self.operand(&value))
                }
            };
            self.goals.push(goal);
        }
    }

    fn without_irrationals(&mut self, term: &Term) -> Term {
        if !matches!(term, Term::Number(Real::Algebraic(_))) {
            let arguments =
                grow(|| term.arguments().iter().map(|t| self.without_irrationals(t)).collect::<Arguments>());
            return term.with_arguments(arguments);
        }
        let variable = Term::Var(Var(self.variables.len() as u32));
        let taken = [&self.answer.names[..], &self.variables].concat();
        self.variables.to_mut().extend(hidden_names(&taken).next());
        self.irrationals.push(Formula::Equal(variable.clone(), term.clone()));
        variable
    }

    pub fn constraints(&mut self) {
        let constraints = &self.answer.constraints;
        if self.dialect == Dialect::Harrop {
            let goals = self.conjuncts(constraints, Place::default());
            return self.goals.extend(goals);
        }
        let braces = Place { in_braces: true, negated: false };
        let (mut inside, mut disjunctions) = (std::mem::take(&mut self.irrationals), Vec::new());
        for constraint in constraints {
            match (self.dif(constraint), constraint) {
                (Some(goal), _) => self.goals.push(goal),
                (None, Formula::Or(cases)) => disjunctions.push(format!("{{{{{}}}}}", self.disjunction(cases, braces))),
                (None, _) => inside.push(constraint.clone()),
            }
        }
        if !inside.is_empty() {
            self.goals.push(format!("{{{}}}", self.conjuncts(&inside, braces).join(", ")));
        }
        self.goals.extend(disjunctions);
    }

    /// The constraint as `dif/2`, if it is a disequation or a disjunction of them.
    fn dif(&self, constraint: &Formula) -> Option<String> {
        let cases = if let Formula::Or(cases) = constraint { cases } else { std::slice::from_ref(constraint) };
        let (mut left, mut right): (Vec<Term>, Vec<Term>) = cases
            .iter()
            .map(|case| {
                let (left, right) = disequation(case)?;
                [left, right]
                    .iter()
                    .all(|t| !has_irrational(t) && !t.has_function())
                    .then(|| (left.clone(), right.clone()))
            })
            .collect::<Option<_>>()?;
        let (left, right) = if cases.len() == 1 {
            (left.pop()?, right.pop()?)
        } else {
            (Term::tree("f", left), Term::tree("f", right))
        };
        Some(self.operand(&Term::tree("dif", [left, right])))
    }

    pub fn operand(&self, term: &Term) -> String {
        self.term(term, false)
    }

    fn term(&self, term: &Term, in_braces: bool) -> String {
        self.written(&reify_term(term), in_braces)
    }

    fn written(&self, term: &harrop_syntax::Term, in_braces: bool) -> String {
        let plain = WriteOptions::new(self.dialect, self.operators);
        write(term, &WriteOptions { spacing: true, priority: 699, variables: &self.variables, in_braces, ..plain })
    }

    /// The parts of a conjunction. A lower and an upper bound on one term become a chain: `0 < X < 1`.
    fn conjuncts(&self, parts: &[Formula], place: Place) -> Vec<String> {
        let mut goals: Vec<String> = Vec::new();
        let mut unpaired: FxHashMap<(&Term, bool), (usize, Relation, &Term)> = FxHashMap::default();
        for part in parts {
            if let Formula::Compare(relation, middle, bound) = part
                && *relation != relation.flipped()
                && self.dialect == Dialect::Harrop
            {
                let is_upper = matches!(relation, Relation::Lt | Relation::Le);
                if let Some((index, other_relation, other)) = unpaired.remove(&(middle, !is_upper)) {
                    let (own, other) = ((*relation, bound), (other_relation, other));
                    let ((below, low), (above, high)) = if is_upper { (other, own) } else { (own, other) };
                    let [low, middle, high] = [low, middle, high].map(|term| self.term(term, true));
                    goals[index] = format!("{low} {} {middle} {} {high}", below.flipped().symbol(), above.symbol());
                    continue;
                }
                unpaired.entry((middle, is_upper)).or_insert((goals.len(), *relation, bound));
            }
            match part {
                Formula::And(inner) => goals.extend(grow(|| self.conjuncts(inner, place))),
                Formula::Exists(variables, body) if !place.negated || self.binder(variables).is_none() => {
                    goals.extend(grow(|| self.conjuncts(body.conjuncts(), place)));
                }
                _ => goals.push(grow(|| self.conjunct(part, place))),
            }
        }
        if goals.is_empty() && place.negated | place.in_braces { vec!["true".into()] } else { goals }
    }

    /// A formula as an argument or as a side of `=>`.
    fn enclosed(&self, formula: &Formula, place: Place) -> String {
        let mut goals = self.conjuncts(formula.conjuncts(), place);
        if goals.len() == 1 { goals.remove(0) } else { format!("({})", goals.join(", ")) }
    }

    fn conjunct(&self, formula: &Formula, place: Place) -> String {
        let in_braces = place.in_braces;
        let infix =
            |left, symbol, right| format!("{} {symbol} {}", self.term(left, in_braces), self.term(right, in_braces));
        if let Some((left, right)) = disequation(formula) {
            return infix(left, "\\=", right);
        }
        match formula {
            Formula::Equal(left, right) => infix(left, "=", right),
            Formula::Compare(Relation::Eq, left, right) if says_number(left) || says_number(right) => {
                infix(left, "=", right)
            }
            // Beside a power, a half is written as on paper.
            Formula::Compare(relation, left @ Term::Apply(Function::Power, _), Term::Number(Real::Rational(value)))
                if let Some((numerator @ -9..=9, denominator @ 2..=9)) = value.to_small() =>
            {
                format!("{} {} {numerator}/{denominator}", self.term(left, in_braces), relation.symbol())
            }
            Formula::Compare(relation, left, right) => infix(left, relation.symbol(), right),
            Formula::Or(cases) => {
                let cases = self.disjunction(cases, Place { in_braces: true, ..place });
                if in_braces { format!("({cases})") } else { format!("{{{cases}}}") }
            }
            Formula::Not(inner) => {
                if let Formula::Exists(variables, body) = &**inner
                    && let Formula::Equal(left, right) = &**body
                    && !left.has_function()
                    && !right.has_function()
                {
                    let differ = infix(left, "\\=", right);
                    return self
                        .binder(variables)
                        .map_or_else(|| differ.clone(), |names| format!("forall({names}, {differ})"));
                }
                format!("not({})", self.enclosed(inner, Place { negated: true, ..place }))
            }
            Formula::Exists(variables, body) if let Some(names) = self.binder(variables) => {
                format!("exists({names}, {})", self.enclosed(body, place))
            }
            Formula::Forall(..) if !in_braces => {
                self.written(&harrop_syntax::Term::compound("{}", vec![reify_formula(formula)]), false)
            }
            _ => self.written(&reify_formula(formula), in_braces),
        }
    }

    /// A disjunction without brackets. One whose first case denies some arithmetic is an implication.
    fn disjunction(&self, cases: &[Formula], place: Place) -> String {
        let listed = |cases: &[Formula]| {
            cases.iter().map(|case| self.conjuncts(case.conjuncts(), place).join(", ")).collect::<Vec<_>>().join(" ; ")
        };
        match cases {
            [first @ Formula::Not(premise), rest @ ..] if disequation(first).is_none() && is_arithmetic(premise) => {
                let conclusion =
                    if let [only] = rest { self.enclosed(only, place) } else { format!("({})", listed(rest)) };
                format!("{} => {conclusion}", self.enclosed(premise, Place { negated: true, ..place }))
            }
            _ => listed(cases),
        }
    }

    /// The first argument of a quantifier, unless all its variables are anonymous.
    fn binder(&self, variables: &[Var]) -> Option<String> {
        let names: Vec<&str> =
            variables.iter().map(|var| &**self.answer.name(*var)).filter(|name| *name != "_").collect();
        match names[..] {
            [] => None,
            [name] => Some(name.into()),
            _ => Some(format!("[{}]", names.join(", "))),
        }
    }
}

/// The sides of a formula that can be written with `\=`.
fn disequation(formula: &Formula) -> Option<(&Term, &Term)> {
    let Formula::Not(inner) = formula else { return None };
    match &**inner {
        Formula::Equal(left, right) => Some((left, right)),
        Formula::Compare(Relation::Eq, left, right) if says_number(left) || says_number(right) => Some((left, right)),
        _ => None,
    }
}

/// Whether whatever equals the term is a number.
fn says_number(term: &Term) -> bool {
    match term {
        Term::Apply(function, _) => !matches!(function, Function::Other(_)),
        _ => matches!(term, Term::Number(_)),
    }
}

fn is_arithmetic(formula: &Formula) -> bool {
    formula
        .subformulas()
        .all(|part| matches!(part, Formula::Compare(..) | Formula::Real(_) | Formula::And(_) | Formula::Or(_)))
}

fn has_irrational(term: &Term) -> bool {
    term.subterms().any(|term| matches!(term, Term::Number(Real::Algebraic(_))))
}
