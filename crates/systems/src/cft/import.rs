//! Reads a formula of the language as primes, eliminating its quantifiers from the inside out.

use harrop_algebra::grow;
use harrop_logic::{Formula, SolveError, Term, Var};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Outcome;
use super::node::{Constant, Fact, Node, Place, Prime, Variable};
use super::quantifiers::Solver;

/// How the numbered variables and constants correspond to the caller's.
#[derive(Default)]
pub(super) struct Names {
    vars: Vec<Var>,
    free: FxHashMap<Var, Variable>,
    bound: FxHashMap<Var, Vec<Variable>>,
    constants: IndexSet<Term, FxBuildHasher>,
}

impl Names {
    /// The variable that `var` stands for here. Free ones are numbered in the order they are met.
    pub fn variable(&mut self, var: Var) -> Variable {
        if let Some(variable) = self.bound.get(&var).and_then(|scopes| scopes.last()) {
            return *variable;
        }
        *self.free.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.vars.len() as Variable - 1
        })
    }

    pub fn count(&self) -> usize {
        self.vars.len()
    }

    pub fn is_free(&self, var: Var) -> bool {
        self.free.contains_key(&var)
    }

    /// The caller's variables, by their numbers here.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub fn constant(&self, constant: Constant) -> &Term {
        &self.constants[constant as usize]
    }

    fn intern(&mut self, term: &Term, role: &str) -> Outcome<Constant> {
        if matches!(term, Term::Var(_) | Term::Apply(..)) || !term.arguments().is_empty() {
            return Err(SolveError::Invalid(format!("a {role} has to be a known constant when it is reached")));
        }
        Ok(self.constants.get_index_of(term).unwrap_or_else(|| self.constants.insert_full(term.clone()).0) as Constant)
    }
}

pub(super) fn formula(solver: &mut Solver, names: &mut Names, formula: &Formula) -> Outcome<Node> {
    solver.budget.check()?;
    let mut read = |part| grow(|| self::formula(solver, names, part));
    Ok(match formula {
        Formula::True => Node::TRUE,
        Formula::False => Node::FALSE,
        Formula::Not(inner) => read(inner)?.negated(),
        Formula::And(parts) => Node::and(parts.iter().map(read).collect::<Outcome<Vec<_>>>()?),
        Formula::Or(parts) => Node::or(parts.iter().map(read).collect::<Outcome<Vec<_>>>()?),
        Formula::Exists(vars, body) | Formula::Forall(vars, body) => {
            let variables: Vec<Variable> = (names.count() as Variable..).take(vars.len()).collect();
            for (var, variable) in vars.iter().zip(&variables) {
                names.vars.push(*var);
                names.bound.entry(*var).or_default().push(*variable);
            }
            let body = grow(|| self::formula(solver, names, body))?;
            for var in vars {
                names.bound.get_mut(var).and_then(Vec::pop);
            }
            solver.store.reserve_variables(names.count());
            match formula {
                Formula::Exists(..) => solver.exists(&variables, &body)?,
                _ => solver.exists(&variables, &body.negated())?.negated(),
            }
        }
        atom => Node::prime(Atom { names, prime: Prime::default(), shared: FxHashMap::default() }.read(atom)?),
    })
}

struct Atom<'n> {
    names: &'n mut Names,
    prime: Prime,
    /// The subtrees by the address of their list, so that sharing is kept.
    shared: FxHashMap<*const Term, Vec<Place>>,
}

impl Atom<'_> {
    fn read(mut self, atom: &Formula) -> Outcome<Prime> {
        let fact = match atom {
            Formula::Equal(left, right) => Fact::Same(self.tree(left)?, self.tree(right)?),
            Formula::Other(name, terms) => match (&**name, &terms[..]) {
                ("label", [tree, label]) => Fact::Label(self.tree(tree)?, self.names.intern(label, "label")?),
                ("feature", [tree, feature, value]) => {
                    Fact::Feature(self.tree(tree)?, self.names.intern(feature, "feature")?, self.tree(value)?)
                }
                ("arity", [tree, features]) => Fact::Arity(self.tree(tree)?, self.features(features)?),
                _ => {
                    return Err(SolveError::Invalid(format!(
                        "{name}/{} is no constraint over feature trees",
                        terms.len()
                    )));
                }
            },
            _ => return Err(no_arithmetic()),
        };
        self.prime.facts.push(fact);
        Ok(self.prime)
    }

    fn features(&mut self, mut list: &Term) -> Outcome<Vec<Constant>> {
        let mut features = Vec::new();
        while let (Term::Tree(name, _), [feature, rest]) = (list, list.arguments())
            && **name == *"[|]"
        {
            features.push(self.names.intern(feature, "feature")?);
            list = rest;
        }
        if *list != Term::atom("[]") {
            return Err(SolveError::Invalid("an arity has to be a known list of features when it is reached".into()));
        }
        features.sort_unstable();
        features.dedup();
        Ok(features)
    }

    fn tree(&mut self, term: &Term) -> Outcome<Place> {
        let (label, features) = match term {
            Term::Var(var) => return Ok(Place::Variable(self.names.variable(*var))),
            Term::Apply(..) => return Err(no_arithmetic()),
            Term::Record(shape, _) => (shape.label.clone(), shape.features.clone()),
            Term::Tree(name, arguments) => {
                (Term::atom(name.clone()), (1..=arguments.len() as i64).map(Term::integer).collect())
            }
            _ => (term.clone(), Vec::new()),
        };
        let address = term.arguments().as_ptr();
        let subtrees = match self.shared.get(&address) {
            _ if features.is_empty() => Vec::new(),
            Some(subtrees) => subtrees.clone(),
            None => {
                let subtrees = grow(|| term.arguments().iter().map(|t| self.tree(t)).collect::<Outcome<Vec<_>>>())?;
                self.shared.entry(address).or_insert(subtrees).clone()
            }
        };
        let (place, mut arity) = (self.prime.local(), Vec::new());
        for (feature, subtree) in features.iter().zip(subtrees) {
            let feature = self.names.intern(feature, "feature")?;
            self.prime.facts.push(Fact::Feature(place, feature, subtree));
            arity.push(feature);
        }
        arity.sort_unstable();
        self.prime.facts.extend([Fact::Label(place, self.names.intern(&label, "label")?), Fact::Arity(place, arity)]);
        Ok(place)
    }
}

fn no_arithmetic() -> SolveError {
    SolveError::Invalid("feature trees have no arithmetic".into())
}
