//! Proofs to JSON.

use harrop_algebra::{Real, grow};
use harrop_logic::{self as logic, Argument, Function, Sort, Var};
use harrop_syntax::{Dialect, Name};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{
    Binder, Calculus, Clause, Definition, Formula, Goal, Hypothesis, Origin, Question, Rule, Step, Term, Witness,
};
use super::{FORMAT, RELATIONS, VERSION};
use crate::normal::braced;
use crate::proof;

/// A clause in a form that is equal for two clauses if they differ only in their places and their variables' numbers.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(Vec<Term>, Vec<Formula>, Vec<Goal>, Clause);

#[derive(Default)]
struct Tables {
    terms: Vec<Term>,
    constraints: Vec<Formula>,
    goals: Vec<Goal>,
    numbers: FxHashMap<Term, usize>,
    /// The entries of the argument lists met so far. The lists outlive the tables.
    lists: FxHashMap<*const logic::Term, Vec<usize>>,
    /// If there is one, the variables are numbered as they are met.
    renumbering: Option<FxHashMap<Var, u32>>,
}

/// The text of a file that holds these proofs. Each step and each entry of a table has a line of its own.
pub fn write_json(proofs: &[proof::Proof]) -> String {
    let proofs: Vec<String> = proofs.iter().map(one_proof).collect();
    format!("{{\"format\": \"{FORMAT}\", \"version\": {VERSION}, \"proofs\": [{}]}}\n", proofs.join(", "))
}

fn one_proof(proof: &proof::Proof) -> String {
    let mut tables = Tables::default();
    let proof::Question { goal, free, names } = &proof.question;
    let question = Question { goal: tables.goal(goal), free: tables.variables(free), names: strings(names) };
    let answer = tables.formula(&proof.answer);
    let clauses: Vec<_> = proof.clauses.iter().map(|definition| tables.definition(definition)).collect();
    let mut step = |step: &proof::Step| Step {
        rule: tables.rule(&step.rule),
        premises: step.premises.iter().map(|step| step + 1).collect(),
    };
    let steps: Vec<_> = proof.steps.iter().map(&mut step).collect();
    let fields = [
        ("calculus", json(&if proof.calculus == proof::Calculus::Uc { Calculus::Uc } else { Calculus::Ic })),
        ("system", json(&&*proof.system)),
        ("question", json(&question)),
        ("answer", json(&answer)),
        ("variables", json(&strings(&proof.variables))),
        ("clauses", lines(&clauses)),
        ("steps", lines(&steps)),
        ("terms", lines(&tables.terms)),
        ("constraints", lines(&tables.constraints)),
        ("goals", lines(&tables.goals)),
    ];
    format!("{{\n{}\n}}", fields.map(|(key, value)| format!(" \"{key}\": {value}")).join(",\n"))
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("these types have no maps and no floats")
}

fn lines(items: &[impl Serialize]) -> String {
    format!("[{}]", items.iter().map(|item| format!("\n  {}", json(item))).collect::<Vec<_>>().join(","))
}

fn strings(names: &[Name]) -> Vec<String> {
    names.iter().map(Name::to_string).collect()
}

impl Fingerprint {
    /// The clause is closed, so which variables it lists as its own says nothing.
    pub(crate) fn of(clause: &logic::Clause) -> Fingerprint {
        let mut tables = Tables { renumbering: Some(FxHashMap::default()), ..Tables::default() };
        let clause = Clause { variables: Vec::new(), ..tables.clause(clause) };
        Fingerprint(tables.terms, tables.constraints, tables.goals, clause)
    }
}

impl Tables {
    fn rule(&mut self, rule: &proof::Rule) -> Rule {
        let used = |hypothesis: &proof::Hypothesis| match *hypothesis {
            proof::Hypothesis::Given(index) => Hypothesis::Given(index),
            proof::Hypothesis::Added { step, position } => Hypothesis::Added { step: step + 1, position },
        };
        match rule {
            proof::Rule::Constraint => Rule::Constraint,
            proof::Rule::And => Rule::AndRight,
            proof::Rule::Or(side) => Rule::OrRight(*side),
            proof::Rule::Assume => Rule::ImpliesRight,
            proof::Rule::Suppose { vacuous } => Rule::ImpliesConstraintRight { vacuous: *vacuous },
            proof::Rule::Exists(witness) => Rule::ExistsRight(self.witness(witness)),
            proof::Rule::Forall(variables) => Rule::ForallRight(self.variables(variables)),
            proof::Rule::Clause(hypothesis) => Rule::Clause(used(hypothesis)),
            proof::Rule::Atom(hypothesis) => Rule::Atom(used(hypothesis)),
            proof::Rule::AndLeft(hypothesis) => Rule::AndLeft(used(hypothesis)),
            proof::Rule::ImpliesLeft(hypothesis) => Rule::ImpliesLeft(used(hypothesis)),
            proof::Rule::ForallLeft(hypothesis, witness) => Rule::ForallLeft(used(hypothesis), self.witness(witness)),
            proof::Rule::Trusted(condition) => Rule::Trusted(self.formula(condition)),
        }
    }

    fn witness(&mut self, witness: &proof::Witness) -> Witness {
        Witness { variables: self.variables(&witness.variables), constraint: self.formula(&witness.constraint) }
    }

    fn definition(&mut self, definition: &proof::Definition) -> Definition {
        let origin = match definition.origin {
            proof::Origin::Program => Origin::Program,
            proof::Origin::Library => Origin::Library,
            proof::Origin::Asserted => Origin::Asserted,
            proof::Origin::Call(Dialect::Harrop) => Origin::Call,
            proof::Origin::Call(Dialect::Prolog) => Origin::PrologCall,
        };
        Definition { origin, clause: self.clause(&definition.clause), names: strings(&definition.names) }
    }

    fn clause(&mut self, clause: &logic::Clause) -> Clause {
        let (arguments, body) = (self.terms(&clause.head.arguments), self.goal(&clause.body));
        Clause {
            variables: self.variables(&clause.variables),
            predicate: clause.head.name.to_string(),
            arguments,
            body,
        }
    }

    fn goal(&mut self, goal: &logic::Goal) -> usize {
        let entry = grow(|| match goal {
            _ if let Some(logic::Goal::Constraint(formula, _)) = braced(goal) => Goal::Braces(self.formula(formula)),
            logic::Goal::Call(atom) => Goal::Call(atom.name.to_string(), self.terms(&atom.arguments)),
            logic::Goal::Constraint(formula, _) => Goal::Constraint(self.formula(formula)),
            logic::Goal::And(goals) => Goal::And(goals.iter().map(|goal| self.goal(goal)).collect()),
            logic::Goal::Or(goals) => Goal::Or(goals.iter().map(|goal| self.goal(goal)).collect()),
            logic::Goal::Assume(clauses, goal) => {
                Goal::Assume(clauses.iter().map(|clause| self.clause(clause)).collect(), self.goal(goal))
            }
            logic::Goal::Suppose(formula, _, goal) => Goal::Suppose(self.formula(formula), self.goal(goal)),
            logic::Goal::Exists(binders, goal) => Goal::Exists(self.binders(binders), self.goal(goal)),
            logic::Goal::Forall(binders, _, goal) => Goal::Forall(self.binders(binders), self.goal(goal)),
            logic::Goal::Cut(_) => Goal::Cut,
            logic::Goal::Meta(name, arguments, _) => {
                let data = arguments
                    .iter()
                    .filter_map(|argument| if let Argument::Term(term) = argument { Some(term) } else { None });
                Goal::Outside(name.to_string(), data.map(|term| self.term(term)).collect())
            }
            // No rule proves these, and a goal in normal form has none. An empty disjunction has no proof either.
            logic::Goal::Not(..) | logic::Goal::Branch { .. } => Goal::Or(Vec::new()),
        });
        self.goals.push(entry);
        self.goals.len() - 1
    }

    fn binders(&mut self, binders: &[logic::Binder]) -> Vec<Binder> {
        let binder = |binder: &logic::Binder| match binder.sort {
            Sort::Term => Binder::Term(self.variable(binder.var)),
            Sort::Real => Binder::Real(self.variable(binder.var)),
        };
        binders.iter().map(binder).collect()
    }

    fn formula(&mut self, formula: &logic::Formula) -> usize {
        let entry = grow(|| match formula {
            logic::Formula::True => Formula::True,
            logic::Formula::False => Formula::False,
            logic::Formula::Equal(left, right) => Formula::Equal(self.term(left), self.term(right)),
            logic::Formula::Compare(relation, left, right) => {
                let symbol = RELATIONS.iter().filter(|(_, own)| own == relation).map(|(symbol, _)| *symbol).collect();
                Formula::Compare(symbol, self.term(left), self.term(right))
            }
            logic::Formula::Real(term) => Formula::Real(self.term(term)),
            logic::Formula::Other(name, terms) => Formula::Relation(name.to_string(), self.terms(terms)),
            logic::Formula::Not(inner) => Formula::Not(self.formula(inner)),
            logic::Formula::And(parts) => Formula::And(parts.iter().map(|part| self.formula(part)).collect()),
            logic::Formula::Or(parts) => Formula::Or(parts.iter().map(|part| self.formula(part)).collect()),
            logic::Formula::Exists(variables, body) => Formula::Exists(self.variables(variables), self.formula(body)),
            logic::Formula::Forall(variables, body) => Formula::Forall(self.variables(variables), self.formula(body)),
        });
        self.constraints.push(entry);
        self.constraints.len() - 1
    }

    fn terms(&mut self, terms: &[logic::Term]) -> Vec<usize> {
        if terms.is_empty() {
            return Vec::new();
        }
        if let Some(known) = self.lists.get(&terms.as_ptr()) {
            return known.clone();
        }
        let entries: Vec<usize> = terms.iter().map(|term| grow(|| self.term(term))).collect();
        self.lists.insert(terms.as_ptr(), entries.clone());
        entries
    }

    fn term(&mut self, term: &logic::Term) -> usize {
        let entry = match term {
            logic::Term::Var(var) => Term::Variable(self.variable(*var)),
            logic::Term::Number(Real::Rational(value)) => Term::Number(value.to_string()),
            logic::Term::Number(Real::Algebraic(value)) => {
                Term::Root(value.coefficients().iter().map(ToString::to_string).collect(), value.index() + 1)
            }
            logic::Term::Float(bits) => Term::Float(format!("{bits:016x}")),
            logic::Term::String(text) => Term::String(text.to_string()),
            logic::Term::Tree(name, arguments) => Term::Tree(name.to_string(), self.terms(arguments)),
            logic::Term::Record(shape, values) => {
                Term::Record(self.term(&shape.label), self.terms(&shape.features), self.terms(values))
            }
            logic::Term::Apply(Function::Other(name), operands) => {
                Term::Function(name.to_string(), self.terms(operands))
            }
            logic::Term::Apply(function, operands) => {
                Term::Arithmetic(function.name().to_owned(), self.terms(operands))
            }
        };
        *self.numbers.entry(entry).or_insert_with_key(|entry| {
            self.terms.push(entry.clone());
            self.terms.len() - 1
        })
    }

    fn variables(&mut self, variables: &[Var]) -> Vec<u32> {
        variables.iter().map(|var| self.variable(*var)).collect()
    }

    fn variable(&mut self, var: Var) -> u32 {
        let Some(numbers) = &mut self.renumbering else { return var.0 };
        let next = numbers.len() as u32;
        *numbers.entry(var).or_insert(next)
    }
}
