//! Goals and elaborated definite clauses: the paper's definitions 3.1 and 3.2, and Prolog's control beside them.
//!
//! Within one clause or query, every binder has variables of its own: nothing shadows, so nothing can be captured.

use harrop_algebra::grow;
use harrop_syntax::{Name, Span};
use rustc_hash::FxHashSet;

use crate::{Formula, Term, Var};

/// A goal.
#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// A call of a predicate of the program, of the library or of the engine.
    Call(Atom),
    /// A constraint.
    Constraint(Formula, Span),
    /// All of the goals, from left to right. With none it is `true`.
    And(Vec<Goal>),
    /// A choice between two or more goals.
    Or(Vec<Goal>),
    /// `D => G`, with `D` elaborated, in the order written.
    Assume(Vec<Clause>, Box<Goal>),
    /// `C => G`, and where `C` stands.
    Suppose(Formula, Span, Box<Goal>),
    /// `exists(Xs, G)`.
    Exists(Vec<Binder>, Box<Goal>),
    /// `forall(Xs, G)`, and where it stands.
    Forall(Vec<Binder>, Span, Box<Goal>),
    /// `not(G)`: the negation of all the answers of a goal that is no constraint.
    Not(Box<Goal>, Span),
    /// `!`.
    Cut(Span),
    /// `(Condition -> Then ; Else)`. `\+ G` is `(G -> false ; true)`.
    Branch {
        /// Opaque to `!`.
        condition: Box<Goal>,
        /// Runs if the condition has an answer.
        then: Box<Goal>,
        /// Runs if it has none.
        otherwise: Box<Goal>,
        /// Written `*->`: every answer of the condition counts, not just the first.
        soft: bool,
        /// Where the condition stands.
        span: Span,
    },
    /// A call of a predicate such as `findall/3`, some of whose arguments are goals written in place.
    Meta(Name, Vec<Argument>, Span),
}

/// A predicate applied to terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    /// The predicate's name.
    pub name: Name,
    /// Its arguments.
    pub arguments: Vec<Term>,
    /// Where it stands.
    pub span: Span,
}

/// An elaborated definite clause: for all `variables`, `head` if `body`.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// The universally quantified variables. An assumed clause may have free ones besides.
    pub variables: Vec<Var>,
    /// What the clause proves.
    pub head: Atom,
    /// `And([])` for a fact.
    pub body: Goal,
    /// Where the clause stands.
    pub span: Span,
}

/// A quantified variable of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binder {
    /// The variable.
    pub var: Var,
    /// What it ranges over.
    pub sort: Sort,
}

/// The values that a quantified variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// All values.
    Term,
    /// The numbers.
    Real,
}

/// An argument of a [`Goal::Meta`].
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// Data.
    Term(Term),
    /// A goal, opaque to `!`, after the terms that `bagof/3` and its kin were told to ignore: `A^B^Goal`.
    Goal(Vec<Term>, Goal),
}

impl Goal {
    /// The goal `true`.
    pub const TRUE: Goal = Goal::And(Vec::new());

    /// The goals directly inside this one, the bodies of the clauses that it assumes included.
    pub fn children(&self) -> Vec<&Goal> {
        match self {
            Goal::Call(_) | Goal::Constraint(..) | Goal::Cut(_) => Vec::new(),
            Goal::And(goals) | Goal::Or(goals) => goals.iter().collect(),
            Goal::Assume(clauses, goal) => clauses.iter().map(|clause| &clause.body).chain([&**goal]).collect(),
            Goal::Suppose(_, _, goal) | Goal::Exists(_, goal) | Goal::Forall(_, _, goal) | Goal::Not(goal, _) => {
                vec![goal]
            }
            Goal::Branch { condition, then, otherwise, .. } => vec![condition, then, otherwise],
            Goal::Meta(_, arguments, _) => arguments
                .iter()
                .filter_map(|argument| if let Argument::Goal(_, goal) = argument { Some(goal) } else { None })
                .collect(),
        }
    }

    /// The goal and everything inside it, parents first and from left to right.
    pub fn subgoals(&self) -> impl Iterator<Item = &Goal> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let goal = pending.pop()?;
            pending.extend(goal.children().into_iter().rev());
            Some(goal)
        })
    }

    /// The free variables, each once, in the order of their first occurrence.
    pub fn free_variables(&self) -> Vec<Var> {
        let mut finder = FreeVariables::default();
        finder.goal(self);
        finder.found
    }
}

impl Clause {
    /// The variables that the clause shares with the goal that assumes it.
    pub fn free_variables(&self) -> Vec<Var> {
        let mut finder = FreeVariables::default();
        finder.clause(self);
        finder.found
    }
}

/// As nothing shadows, a variable is free unless a binder was passed that has it.
#[derive(Default)]
struct FreeVariables {
    found: Vec<Var>,
    known: FxHashSet<Var>,
}

impl FreeVariables {
    fn add(&mut self, variables: impl IntoIterator<Item = Var>) {
        self.found.extend(variables.into_iter().filter(|var| self.known.insert(*var)));
    }

    fn terms(&mut self, terms: &[Term]) {
        self.add(terms.iter().flat_map(Term::variables));
    }

    fn clause(&mut self, clause: &Clause) {
        self.known.extend(&clause.variables);
        self.terms(&clause.head.arguments);
        self.goal(&clause.body);
    }

    fn goal(&mut self, goal: &Goal) {
        grow(|| match goal {
            Goal::Call(atom) => self.terms(&atom.arguments),
            Goal::Constraint(formula, _) => self.add(formula.free_variables()),
            Goal::Assume(clauses, goal) => {
                clauses.iter().for_each(|clause| self.clause(clause));
                self.goal(goal);
            }
            Goal::Suppose(formula, _, goal) => {
                self.add(formula.free_variables());
                self.goal(goal);
            }
            Goal::Exists(binders, goal) | Goal::Forall(binders, _, goal) => {
                self.known.extend(binders.iter().map(|binder| binder.var));
                self.goal(goal);
            }
            Goal::Meta(_, arguments, _) => {
                for argument in arguments {
                    match argument {
                        Argument::Term(term) => self.add(term.variables()),
                        Argument::Goal(ignored, goal) => {
                            self.terms(ignored);
                            self.goal(goal);
                        }
                    }
                }
            }
            other => other.children().into_iter().for_each(|child| self.goal(child)),
        });
    }
}
