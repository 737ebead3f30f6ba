//! JSON to proofs. The file may come from anywhere, so whatever the other modules take for granted is checked here.

use std::sync::Arc;

use harrop_algebra::{Budget, Int, Rational, Real};
use harrop_logic::{self as logic, Argument, Function, Shape, Sort, Var};
use harrop_syntax::{Dialect, MAX_NESTING, Name, Span};

use super::{Binder, Calculus, Clause, File, Formula, Goal, Header, Hypothesis, Origin, Rule, Term, Witness};
use super::{FORMAT, RELATIONS, VERSION};
use crate::proof::{self, Outcome, ProofError};

/// Goals and constraints may nest as deep as those of a program, and a little more.
const DEEPEST: usize = 5 * MAX_NESTING;
/// Sharing lets a short file name a term that could never be walked.
const LARGEST_TERM: u64 = 1 << 26;
const MOST_VARIABLES: u32 = 1 << 28;

/// The entries read so far. A constraint or a goal is taken out by its one use, and has its depth beside it.
struct Tables<'a> {
    terms: Vec<(logic::Term, u64)>,
    constraints: Vec<Option<(logic::Formula, usize)>>,
    goals: Vec<Option<(logic::Goal, usize)>>,
    /// The greatest depth among the parts of the entry at hand.
    depth: usize,
    budget: &'a Budget,
}

/// The proofs in a file that [`write_json`](crate::write_json) of this or an earlier release wrote.
pub fn read_json(text: &str, budget: &Budget) -> Result<Vec<proof::Proof>, ProofError> {
    let unreadable = |error: serde_json::Error| ProofError::Unreadable(format!("this is no saved proof: {error}"));
    let header: Header = serde_json::from_str(text).map_err(unreadable)?;
    if header.format != FORMAT {
        return refuse(format!("this is no saved proof: its format is not \"{FORMAT}\""));
    }
    if !(1..=VERSION).contains(&header.version) {
        return refuse(format!(
            "the proof has version {}, and this release reads only up to version {VERSION}",
            header.version
        ));
    }
    let file: File = serde_json::from_str(text).map_err(unreadable)?;
    file.proofs.into_iter().map(|proof| one_proof(proof, budget)).collect()
}

fn one_proof(saved: super::Proof, budget: &Budget) -> Outcome<proof::Proof> {
    let mut tables = Tables { terms: Vec::new(), constraints: Vec::new(), goals: Vec::new(), depth: 0, budget };
    saved.terms.into_iter().try_for_each(|entry| tables.add_term(entry))?;
    saved.constraints.into_iter().try_for_each(|entry| tables.add_formula(entry))?;
    saved.goals.into_iter().try_for_each(|entry| tables.add_goal(entry))?;
    let super::Question { goal, free, names: own } = saved.question;
    let question = proof::Question { goal: tables.goal(goal)?, free: variables(free)?, names: names(own)? };
    let mut clauses = Vec::new();
    for definition in saved.clauses {
        let origin = match definition.origin {
            Origin::Program => proof::Origin::Program,
            Origin::Library => proof::Origin::Library,
            Origin::Asserted => proof::Origin::Asserted,
            Origin::Call => proof::Origin::Call(Dialect::Harrop),
            Origin::PrologCall => proof::Origin::Call(Dialect::Prolog),
        };
        clauses.push(proof::Definition {
            clause: tables.clause(definition.clause)?,
            names: names(definition.names)?,
            origin,
        });
    }
    let mut steps = Vec::new();
    for step in saved.steps {
        let premises = step.premises.into_iter().map(step_index).collect::<Outcome<_>>()?;
        steps.push(proof::Step { rule: tables.rule(step.rule)?, premises });
    }
    let calculus = if matches!(saved.calculus, Calculus::Uc) { proof::Calculus::Uc } else { proof::Calculus::Ic };
    let (answer, variables) = (tables.formula(saved.answer)?, names(saved.variables)?);
    Ok(proof::Proof { calculus, system: saved.system.into(), clauses, question, answer, variables, steps })
}

impl Tables<'_> {
    fn rule(&mut self, rule: Rule) -> Outcome<proof::Rule> {
        let used = |hypothesis| match hypothesis {
            Hypothesis::Given(index) => Ok(proof::Hypothesis::Given(index)),
            Hypothesis::Added { step, position } => {
                step_index(step).map(|step| proof::Hypothesis::Added { step, position })
            }
        };
        Ok(match rule {
            Rule::Constraint => proof::Rule::Constraint,
            Rule::AndRight => proof::Rule::And,
            Rule::OrRight(side) => proof::Rule::Or(side),
            Rule::ImpliesRight => proof::Rule::Assume,
            Rule::ImpliesConstraintRight { vacuous } => proof::Rule::Suppose { vacuous },
            Rule::ExistsRight(witness) => proof::Rule::Exists(self.witness(witness)?),
            Rule::ForallRight(own) => proof::Rule::Forall(variables(own)?),
            Rule::Clause(hypothesis) => proof::Rule::Clause(used(hypothesis)?),
            Rule::Atom(hypothesis) => proof::Rule::Atom(used(hypothesis)?),
            Rule::AndLeft(hypothesis) => proof::Rule::AndLeft(used(hypothesis)?),
            Rule::ImpliesLeft(hypothesis) => proof::Rule::ImpliesLeft(used(hypothesis)?),
            Rule::ForallLeft(hypothesis, witness) => proof::Rule::ForallLeft(used(hypothesis)?, self.witness(witness)?),
            Rule::Trusted(condition) => proof::Rule::Trusted(self.formula(condition)?),
        })
    }

    fn witness(&mut self, witness: Witness) -> Outcome<proof::Witness> {
        Ok(proof::Witness { variables: variables(witness.variables)?, constraint: self.formula(witness.constraint)? })
    }

    fn clause(&mut self, clause: Clause) -> Outcome<logic::Clause> {
        let (head, body) = (self.atom(clause.predicate, &clause.arguments)?, self.goal(clause.body)?);
        Ok(logic::Clause { variables: variables(clause.variables)?, head, body, span: Span::NONE })
    }

    fn atom(&self, name: String, arguments: &[usize]) -> Outcome<logic::Atom> {
        Ok(logic::Atom { name: name.into(), arguments: self.terms(arguments)?, span: Span::NONE })
    }

    fn add_goal(&mut self, entry: Goal) -> Outcome<()> {
        const NONE: Span = Span::NONE;
        self.depth = 0;
        let goal = match entry {
            Goal::Call(name, arguments) => logic::Goal::Call(self.atom(name, &arguments)?),
            Goal::Constraint(formula) => logic::Goal::Constraint(self.formula(formula)?, NONE),
            Goal::Braces(formula) => {
                let inner = logic::Goal::Constraint(self.formula(formula)?, NONE);
                logic::Goal::Meta("{}".into(), vec![Argument::Goal(Vec::new(), inner)], NONE)
            }
            Goal::And(goals) => {
                logic::Goal::And(goals.into_iter().map(|goal| self.goal(goal)).collect::<Outcome<_>>()?)
            }
            Goal::Or(goals) => logic::Goal::Or(goals.into_iter().map(|goal| self.goal(goal)).collect::<Outcome<_>>()?),
            Goal::Assume(clauses, goal) => {
                let clauses = clauses.into_iter().map(|clause| self.clause(clause)).collect::<Outcome<_>>()?;
                logic::Goal::Assume(clauses, self.goal(goal)?.into())
            }
            Goal::Suppose(formula, goal) => logic::Goal::Suppose(self.formula(formula)?, NONE, self.goal(goal)?.into()),
            Goal::Exists(own, goal) => logic::Goal::Exists(binders(own)?, self.goal(goal)?.into()),
            Goal::Forall(own, goal) => logic::Goal::Forall(binders(own)?, NONE, self.goal(goal)?.into()),
            Goal::Cut => logic::Goal::Cut(NONE),
            Goal::Outside(name, arguments) => {
                logic::Goal::Meta(name.into(), self.terms(&arguments)?.into_iter().map(Argument::Term).collect(), NONE)
            }
        };
        self.goals.push(Some((goal, self.next_depth()?)));
        Ok(())
    }

    fn add_formula(&mut self, entry: Formula) -> Outcome<()> {
        self.depth = 0;
        let mut parts = |parts: &[usize]| parts.iter().map(|part| self.formula(*part)).collect::<Outcome<Vec<_>>>();
        let formula = match entry {
            Formula::True => logic::Formula::True,
            Formula::False => logic::Formula::False,
            Formula::And(own) => logic::Formula::and(parts(&own)?),
            Formula::Or(own) => logic::Formula::or(parts(&own)?),
            Formula::Equal(left, right) => logic::Formula::Equal(self.term(left)?, self.term(right)?),
            Formula::Compare(symbol, left, right) => {
                let Some((_, relation)) = RELATIONS.iter().find(|(own, _)| *own == symbol) else {
                    return refuse(format!("{symbol:?} is no comparison"));
                };
                logic::Formula::Compare(*relation, self.term(left)?, self.term(right)?)
            }
            Formula::Real(term) => logic::Formula::Real(self.term(term)?),
            Formula::Relation(name, terms) => logic::Formula::Other(name.into(), self.terms(&terms)?),
            Formula::Not(inner) => self.formula(inner)?.negated(),
            Formula::Exists(own, body) => logic::Formula::exists(variables(own)?, self.formula(body)?),
            Formula::Forall(own, body) => logic::Formula::forall(variables(own)?, self.formula(body)?),
        };
        self.constraints.push(Some((formula, self.next_depth()?)));
        Ok(())
    }

    fn add_term(&mut self, entry: Term) -> Outcome<()> {
        self.budget.check()?;
        let term = match &entry {
            Term::Variable(number) => logic::Term::Var(variable(*number)?),
            Term::Number(text) => logic::Term::rational(rational(text)?),
            Term::Root(coefficients, which) => {
                let coefficients = coefficients.iter().map(|text| rational(text)).collect::<Outcome<Vec<_>>>()?;
                let is_proper =
                    *which > 0 && coefficients.len() > 1 && coefficients.last().is_some_and(|last| !last.is_zero());
                let root = if is_proper { Real::root(&coefficients, *which, self.budget)? } else { None };
                root.map(logic::Term::Number).map_or_else(|| refuse("a polynomial has no such root"), Ok)?
            }
            Term::Float(bits) => {
                logic::Term::Float(u64::from_str_radix(bits, 16).or_else(|_| refuse(format!("{bits:?} is no float")))?)
            }
            Term::String(text) => logic::Term::String(text.as_str().into()),
            Term::Tree(name, arguments) => logic::Term::tree(name.as_str(), self.terms(arguments)?),
            Term::Record(label, features, values) => {
                let shape = Shape { label: self.term(*label)?, features: self.terms(features)? };
                if features.len() != values.len() || !is_canonical(&shape) {
                    return refuse("a record's label or features are not in their one written form");
                }
                logic::Term::Record(Arc::new(shape), self.terms(values)?.into())
            }
            Term::Arithmetic(name, operands) => {
                let arity = if matches!(&**name, "+" | "*") { operands.len().min(2) } else { operands.len() };
                let Some(function) = Function::arithmetic(name, arity) else {
                    return refuse(format!("{name:?} with {arity} operand(s) is no arithmetic"));
                };
                logic::Term::apply(function, self.terms(operands)?)
            }
            Term::Function(name, operands) => {
                logic::Term::apply(Function::Other(name.as_str().into()), self.terms(operands)?)
            }
        };
        let size = match &entry {
            Term::Tree(_, parts)
            | Term::Record(_, _, parts)
            | Term::Arithmetic(_, parts)
            | Term::Function(_, parts) => parts.iter().map(|part| self.terms[*part].1).sum::<u64>() + 1,
            _ => 1,
        };
        if size > LARGEST_TERM {
            return refuse(format!("a term has more than {LARGEST_TERM} parts"));
        }
        self.terms.push((term, size));
        Ok(())
    }

    fn term(&self, index: usize) -> Outcome<logic::Term> {
        self.terms
            .get(index)
            .map_or_else(|| refuse(format!("term {index} is used before it is given")), |(term, _)| Ok(term.clone()))
    }

    fn terms(&self, indexes: &[usize]) -> Outcome<Vec<logic::Term>> {
        indexes.iter().map(|index| self.term(*index)).collect()
    }

    fn formula(&mut self, index: usize) -> Outcome<logic::Formula> {
        take(&mut self.constraints, index, "constraint", &mut self.depth)
    }

    fn goal(&mut self, index: usize) -> Outcome<logic::Goal> {
        take(&mut self.goals, index, "goal", &mut self.depth)
    }

    fn next_depth(&self) -> Outcome<usize> {
        self.budget.check()?;
        if self.depth < DEEPEST {
            Ok(self.depth + 1)
        } else {
            refuse(format!("a goal is nested more than {DEEPEST} levels deep"))
        }
    }
}

fn take<T>(table: &mut [Option<(T, usize)>], index: usize, kind: &str, deepest: &mut usize) -> Outcome<T> {
    let Some((entry, depth)) = table.get_mut(index).and_then(Option::take) else {
        return refuse(format!("{kind} {index} is used twice, or before it is given"));
    };
    *deepest = depth.max(*deepest);
    Ok(entry)
}

/// Two spellings of one record would count as different values.
fn is_canonical(shape: &Shape) -> bool {
    fn rank(constant: &logic::Term) -> Option<(u8, Option<&Real>, &str)> {
        match constant {
            logic::Term::Number(value) => Some((0, Some(value), "")),
            logic::Term::Tree(name, arguments) if arguments.is_empty() => Some((1, None, name)),
            logic::Term::String(text) => Some((2, None, text)),
            _ => None,
        }
    }
    let is_positional = (1..).zip(&shape.features).all(|(place, feature)| *feature == logic::Term::integer(place));
    let is_tree = is_positional && (shape.features.is_empty() || matches!(shape.label, logic::Term::Tree(..)));
    let ranks: Option<Vec<_>> = shape.features.iter().map(rank).collect();
    !is_tree && rank(&shape.label).is_some() && ranks.is_some_and(|ranks| ranks.is_sorted_by(|low, high| low < high))
}

fn rational(text: &str) -> Outcome<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    match (Int::from_str_radix(numerator, 10), Int::from_str_radix(denominator, 10)) {
        (Some(numerator), Some(denominator)) if denominator.signum() > 0 => Ok(Rational::new(numerator, denominator)),
        _ => refuse(format!("{text:?} is no number")),
    }
}

/// Names are shown as they are, so one that could pass for more than a variable is refused.
fn names(names: Vec<String>) -> Outcome<Vec<Name>> {
    let is_variable = |name: &str| {
        name.starts_with(|first: char| !first.is_lowercase() && !first.is_numeric())
            && name.chars().all(|c| {
                if c.is_ascii() { c == '_' || c.is_alphanumeric() } else { !c.is_whitespace() && !c.is_control() }
            })
    };
    let name = |name: String| {
        if is_variable(&name) { Ok(name.into()) } else { refuse(format!("{name:?} is no name of a variable")) }
    };
    names.into_iter().map(name).collect()
}

fn binders(binders: Vec<Binder>) -> Outcome<Vec<logic::Binder>> {
    let binder = |binder| match binder {
        Binder::Term(number) => Ok(logic::Binder { var: variable(number)?, sort: Sort::Term }),
        Binder::Real(number) => Ok(logic::Binder { var: variable(number)?, sort: Sort::Real }),
    };
    binders.into_iter().map(binder).collect()
}

fn variables(numbers: Vec<u32>) -> Outcome<Vec<Var>> {
    numbers.into_iter().map(variable).collect()
}

fn variable(number: u32) -> Outcome<Var> {
    if number < MOST_VARIABLES { Ok(Var(number)) } else { refuse(format!("the variable number {number} is too large")) }
}

fn step_index(number: usize) -> Outcome<usize> {
    number.checked_sub(1).map_or_else(|| refuse("steps are counted from 1"), Ok)
}

fn refuse<T>(message: impl Into<String>) -> Outcome<T> {
    Err(ProofError::Unreadable(message.into()))
}
