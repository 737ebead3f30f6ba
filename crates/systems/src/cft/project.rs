//! Projects a constraint over feature trees onto the variables of an answer.
//!
//! What all cases of a disjunction share is moved out of it, each part that follows from those around it is dropped,
//! and the equations become bindings, but for one on each cycle.

use harrop_algebra::{Budget, grow};
use harrop_logic::{Formula, Solved, Term, Var};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::import::Names;
use super::node::{Fact, Node, Place, Prime};
use super::quantifiers::Solver;
use super::write::Writer;
use super::{Outcome, read};
use crate::groups::connected;

/// In a larger group than this, the constraints `X \= value` are compared only with those of other kinds.
const MOST_COMPARED: usize = 100;

pub(super) fn project(values: &[Term], formula: &Formula, budget: &Budget) -> Outcome<Option<Solved>> {
    let Some(solved) = shortest(values, formula, false, budget)? else { return Ok(None) };
    if !solved.constraints.iter().any(|part| matches!(part, Formula::Equal(..))) {
        return Ok(Some(solved));
    }
    // There is a cycle. With a variable for each value, it is written with the fewest records, and from that variable.
    let first = values.iter().flat_map(Term::variables).map(|var| var.0 + 1).fold(formula.variable_limit(), u32::max);
    let name =
        |(value, number): (&Term, u32)| if let Term::Var(_) = value { value.clone() } else { Var(number).into() };
    let named: Vec<Term> = values.iter().zip(first..).map(name).collect();
    let equations = named.iter().zip(values).map(|(name, value)| Formula::Equal(name.clone(), value.clone()));
    shortest(&named, &Formula::and(equations.chain([formula.clone()])), true, budget)
}

fn shortest(values: &[Term], formula: &Formula, minimal: bool, budget: &Budget) -> Outcome<Option<Solved>> {
    let mut names = Names::default();
    values.iter().flat_map(Term::variables).for_each(|var| _ = names.variable(var));
    let visible = names.count() as u32;
    let (mut solver, node) = read(&mut names, formula, budget)?;
    let hidden: Vec<u32> = (visible..names.count() as u32).collect();
    let node = solver.exists(&hidden, &node)?;
    if !solver.is_satisfiable(&node)? {
        return Ok(None);
    }
    let mut groups = Vec::new();
    for group in connected(node.conjuncts().to_vec(), Node::variables) {
        let group = Node::and(group);
        let shared = shared_facts(&mut solver, &group)?;
        let mut parts = Node::and([shared, group]).conjuncts().to_vec();
        if parts.len() > MOST_COMPARED {
            let excluded: Vec<Node> = parts.extract_if(.., |part| excludes_one_value(part)).collect();
            let rest = prune(&mut solver, parts, &Node::TRUE, true)?;
            for part in excluded {
                groups.extend(solver.is_satisfiable(&Node::and([rest.clone(), part.negated()]))?.then_some(part));
            }
            groups.push(rest);
        } else {
            groups.push(prune(&mut solver, parts, &Node::TRUE, true)?);
        }
    }
    let mut writer = Writer::new(&mut solver, &names);
    writer.minimal = minimal;
    let written = writer.formula(&Node::and(groups))?;
    let (bindings, constraints) = bindings(&written);
    let bindings: FxHashMap<Var, Term> = bindings.into_iter().collect();
    let mut bound = |term: &Term| term.substitute(&mut |var| bindings.get(&var).cloned());
    let distinct: IndexSet<Formula, FxBuildHasher> =
        constraints.iter().map(|part| part.map_terms(&mut bound)).collect();
    let constraints = distinct.into_iter().collect();
    Ok(Some(Solved { values: values.iter().map(bound).collect(), constraints }))
}

/// The facts of one case of a satisfiable formula that hold in all.
fn shared_facts(solver: &mut Solver, node: &Node) -> Outcome<Node> {
    if !node.conjuncts().iter().any(|part| matches!(part, Node::Or(_))) {
        return Ok(Node::TRUE);
    }
    let case = solver.first_case(node)?;
    let mut shared = Prime { locals: case.locals, facts: Vec::new() };
    for fact in case.facts {
        shared.facts.push(fact);
        if solver.is_satisfiable(&Node::and([node.clone(), Node::prime(shared.clone()).negated()]))? {
            shared.facts.pop();
        }
    }
    Ok(Node::prime(whole_records(shared)))
}

/// Keeps only what leads to a binding: a label without an arity, or the reverse, reads better inside the cases.
fn whole_records(prime: Prime) -> Prime {
    let labelled = prime.facts.iter().filter_map(|fact| if let Fact::Label(at, _) = fact { Some(*at) } else { None });
    let labelled: FxHashSet<Place> = labelled.collect();
    let closed = prime.facts.iter().filter_map(|fact| if let Fact::Arity(at, _) = fact { Some(*at) } else { None });
    let complete: FxHashSet<Place> = closed.filter(|place| labelled.contains(place)).collect();
    let (mut needed, mut facts) = (complete.clone(), Vec::new());
    for fact in prime.facts.into_iter().rev() {
        match fact {
            Fact::Label(at, _) | Fact::Arity(at, _) if !complete.contains(&at) => continue,
            Fact::Feature(at, _, subtree) if !complete.contains(&at) && !needed.contains(&subtree) => continue,
            Fact::Same(a, b) | Fact::Feature(a, _, b) => needed.extend([a, b]),
            _ => {}
        }
        facts.push(fact);
    }
    facts.reverse();
    Prime { locals: prime.locals, facts }
}

/// Whether the node has the form `X \= value`: one variable, and a label and an arity for it and each subtree.
fn excludes_one_value(node: &Node) -> bool {
    let Node::Fails(prime) = node else { return false };
    let count = |is_kind: fn(&Fact) -> bool| prime.facts.iter().filter(|fact| is_kind(fact)).count();
    let subtrees = count(|fact| matches!(fact, Fact::Feature(..))) + 1;
    node.variables().len() == 1
        && count(|fact| matches!(fact, Fact::Label(..))) == subtrees
        && count(|fact| matches!(fact, Fact::Arity(..))) == subtrees
}

/// Drops the conjuncts, at any depth, that follow from `context` and the others. The writer merges the outermost primes
/// itself, so those are kept.
fn prune(solver: &mut Solver, mut parts: Vec<Node>, context: &Node, keep_primes: bool) -> Outcome<Node> {
    for index in (0..parts.len()).rev() {
        if keep_primes && matches!(parts[index], Node::Holds(_)) {
            continue;
        }
        let part = std::mem::replace(&mut parts[index], Node::TRUE);
        let around = Node::and(parts.iter().chain([context]).cloned());
        let negation = part.negated();
        if solver.is_satisfiable(&Node::and([around.clone(), negation.clone()]))? {
            parts[index] = match &negation {
                Node::And(cases) => grow(|| prune(solver, cases.to_vec(), &around, false))?.negated(),
                _ => part,
            };
        }
    }
    Ok(Node::and(parts))
}

/// Splits a written conjunction into acyclic bindings, whose values hold no bound variable, and the rest.
pub(super) fn bindings(written: &Formula) -> (Vec<(Var, Term)>, Vec<Formula>) {
    let body = if let Formula::Exists(_, body) = written { body } else { written };
    let (mut resolver, mut order, mut rest) = (Resolver::default(), Vec::new(), Vec::new());
    for part in body.conjuncts() {
        let (var, value) = match part {
            Formula::Equal(earlier @ Term::Var(_), Term::Var(var)) | Formula::Equal(Term::Var(var), earlier)
                if !resolver.definitions.contains_key(var) =>
            {
                (*var, earlier)
            }
            _ => {
                rest.push(part.clone());
                continue;
            }
        };
        resolver.definitions.insert(var, value);
        order.push(var);
    }
    // Starting from the records makes the earliest variable of a cycle the one that stays.
    let records = order.iter().filter(|var| !matches!(resolver.definitions[var], Term::Var(_)));
    records.copied().collect::<Vec<_>>().into_iter().for_each(|var| drop(resolver.resolve(var)));
    let bound = order.into_iter().filter_map(|var| Some((var, resolver.resolve(var)?))).collect();
    resolver.cycles.extend(rest);
    (bound, resolver.cycles)
}

#[derive(Default)]
struct Resolver<'f> {
    definitions: FxHashMap<Var, &'f Term>,
    /// `None` for a variable whose value is being built, or that stays.
    values: FxHashMap<Var, Option<Term>>,
    recurring: FxHashSet<Var>,
    cycles: Vec<Formula>,
}

impl Resolver<'_> {
    fn resolve(&mut self, var: Var) -> Option<Term> {
        let definition = *self.definitions.get(&var)?;
        if let Some(value) = self.values.get(&var) {
            self.recurring.extend(value.is_none().then_some(var));
            return value.clone();
        }
        self.values.insert(var, None);
        let value = grow(|| definition.substitute(&mut |var| self.resolve(var)));
        if self.recurring.contains(&var) {
            self.cycles.push(Formula::Equal(var.into(), value));
            return None;
        }
        self.values.insert(var, Some(value.clone()));
        Some(value)
    }
}
