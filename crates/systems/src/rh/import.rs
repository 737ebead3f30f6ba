//! Reads a formula of the language into the graph.
//!
//! Arithmetic inside a tree is named: `X = f(Y + 1)` becomes `exists Z. X = f(Z), Z = Y + 1`.

use harrop_algebra::{Relation, grow};
use harrop_logic::{Arguments, Formula, SolveError, Term, Var};
use rustc_hash::FxHashMap;

use super::Outcome;
use super::arithmetic::Arithmetic;
use super::graph::{Graph, Kind, Node};
use super::terms::{Shape, TermId, Variable};

/// How the variables of the graph correspond to the caller's.
#[derive(Default)]
pub(super) struct Names {
    free: FxHashMap<Var, Variable>,
    bound: FxHashMap<Var, Vec<Variable>>,
    outside: FxHashMap<Variable, Var>,
    /// Above the number of every variable of the caller.
    limit: u32,
    /// Comparisons that needed variables of their own, as they were written, over the variables of the graph.
    sources: FxHashMap<Node, Formula>,
}

impl Names {
    /// The variable that `var` stands for here. Free ones are numbered in the order they are met.
    pub fn variable(&mut self, graph: &mut Graph, var: Var) -> Variable {
        if let Some(variable) = self.bound.get(&var).and_then(|scopes| scopes.last()).or_else(|| self.free.get(&var)) {
            return *variable;
        }
        let variable = graph.fresh();
        self.limit = self.limit.max(var.0 + 1);
        self.free.insert(var, variable);
        self.outside.insert(variable, var);
        variable
    }

    pub fn free(&self) -> impl Iterator<Item = (Variable, Var)> {
        self.outside.iter().map(|(variable, var)| (*variable, *var))
    }

    /// The caller's variable, or one that the caller does not use.
    pub fn var(&self, variable: Variable) -> Var {
        self.outside.get(&variable).copied().unwrap_or_else(|| Var(self.limit + variable))
    }

    pub fn source(&self, node: Node) -> Option<&Formula> {
        self.sources.get(&node)
    }
}

pub(super) fn formula(graph: &mut Graph, names: &mut Names, formula: &Formula) -> Outcome<Node> {
    Importer { graph, names, named: Vec::new(), shared: FxHashMap::default() }.formula(formula)
}

struct Importer<'i, 'a, 'f> {
    graph: &'i mut Graph<'a>,
    names: &'i mut Names,
    /// The arithmetic inside the trees of the atom at hand, each with the variable that stands for it.
    named: Vec<(Variable, &'f Term)>,
    /// The trees of that atom by the address of their arguments, so that sharing is kept.
    shared: FxHashMap<*const Term, TermId>,
}

impl<'f> Importer<'_, '_, 'f> {
    fn formula(&mut self, formula: &'f Formula) -> Outcome<Node> {
        self.graph.budget.check()?;
        grow(|| match formula {
            Formula::True => Ok(Node::TRUE),
            Formula::False => Ok(Node::FALSE),
            Formula::Equal(left, right) => self.equation(left, right),
            Formula::Compare(relation, left, right) => self.comparison(*relation, left, right),
            Formula::Real(Term::Var(var)) => {
                let variable = self.names.variable(self.graph, *var);
                Ok(self.graph.real(variable))
            }
            Formula::Real(term) => Arithmetic::new(self.graph, self.names).has_value(term),
            Formula::Other(name, terms) => {
                Err(SolveError::Invalid(format!("{name}/{} is no constraint over trees and reals", terms.len())))
            }
            Formula::Not(inner) => Ok(!self.formula(inner)?),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.formula(part)).collect::<Outcome<Vec<_>>>()?;
                Ok(if matches!(formula, Formula::And(_)) { self.graph.and(parts) } else { self.graph.or(parts) })
            }
            Formula::Exists(vars, body) | Formula::Forall(vars, body) => {
                let variables: Vec<Variable> = vars.iter().map(|_| self.graph.fresh()).collect();
                for (var, variable) in vars.iter().zip(&variables) {
                    self.names.limit = self.names.limit.max(var.0 + 1);
                    self.names.bound.entry(*var).or_default().push(*variable);
                }
                let body = self.formula(body)?;
                for var in vars {
                    self.names.bound.get_mut(var).and_then(Vec::pop);
                }
                let universal = matches!(formula, Formula::Forall(..));
                Ok(if universal { !self.graph.exists(&variables, !body) } else { self.graph.exists(&variables, body) })
            }
        })
    }

    fn comparison(&mut self, relation: Relation, left: &Term, right: &Term) -> Outcome<Node> {
        let node = Arithmetic::new(self.graph, self.names).compare(relation, left, right)?;
        if self.graph.is_quantified(node)
            && let Some(&last) = self.graph.conjuncts(node).last()
            && matches!(self.graph.kind(last), Kind::Numeric(..))
            && self.graph.variables(last) == self.graph.variables(node)
        {
            let mut inside = |var| Some(Term::Var(Var(self.names.variable(self.graph, var))));
            let source = Formula::Compare(relation, left.substitute(&mut inside), right.substitute(&mut inside));
            self.names.sources.insert(last, source);
        }
        Ok(node)
    }

    /// Takes equal constructors apart first, so that `f(A + 1) = f(B)` needs no new variable.
    fn equation(&mut self, left: &'f Term, right: &'f Term) -> Outcome<Node> {
        let (mut pending, mut parts) = (vec![(left, right)], Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        self.shared.clear();
        while let Some((left, right)) = pending.pop() {
            self.graph.budget.check()?;
            match (left, right) {
                (Term::Apply(..), _) | (_, Term::Apply(..)) => {
                    parts.push(self.comparison(Relation::Eq, left, right)?)
                }
                (Term::Tree(f, xs), Term::Tree(g, ys)) if f == g && xs.len() == ys.len() => {
                    if !xs.is_empty() && seen.insert((xs.as_ptr(), ys.as_ptr())) {
                        pending.extend(xs.iter().zip(ys.iter()).rev());
                    }
                }
                _ => {
                    let (left, right) = (self.term(left)?, self.term(right)?);
                    parts.push(self.graph.equal(left, right));
                }
            }
        }
        let named = std::mem::take(&mut self.named);
        for (variable, term) in &named {
            parts.push(Arithmetic::new(self.graph, self.names).define(*variable, term)?);
        }
        let body = self.graph.and(parts);
        Ok(self.graph.exists(&named.iter().map(|(variable, _)| *variable).collect::<Vec<_>>(), body))
    }

    fn term(&mut self, term: &'f Term) -> Outcome<TermId> {
        let shape = match term {
            Term::Var(var) => Shape::Variable(self.names.variable(self.graph, *var)),
            Term::Number(value) => Shape::Number(value.clone()),
            Term::Apply(..) => match Arithmetic::new(self.graph, self.names).ground_value(term)? {
                Some(value) => Shape::Number(value),
                None => {
                    let variable = self.graph.fresh();
                    self.named.push((variable, term));
                    Shape::Variable(variable)
                }
            },
            _ if term.arguments().is_empty() => Shape::Tree(term.clone(), Default::default()),
            _ => return self.compound(term),
        };
        Ok(self.graph.terms.add(shape))
    }

    fn compound(&mut self, term: &'f Term) -> Outcome<TermId> {
        self.graph.budget.check()?;
        let address = term.arguments().as_ptr();
        let arguments = match self.shared.get(&address) {
            Some(twin) => self.graph.terms.arguments(*twin).into(),
            None => grow(|| term.arguments().iter().map(|argument| self.term(argument)).collect::<Outcome<_>>())?,
        };
        let id = self.graph.terms.add(Shape::Tree(term.with_arguments(Arguments::default()), arguments));
        self.shared.insert(address, id);
        Ok(id)
    }
}
