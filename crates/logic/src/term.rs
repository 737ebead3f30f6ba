//! Terms, with arithmetic told apart from constructors.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use harrop_algebra::{Rational, Real, grow};
use harrop_syntax::Name;

/// A term of a constraint or an argument of an atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable.
    Var(Var),
    /// An exact number.
    Number(Real),
    /// The bits of a float of the Prolog dialect. To a constraint system it is a constant like any atom.
    Float(u64),
    /// A string: a constant that differs from the atom with the same text.
    String(Name),
    /// A constructor with its arguments. An atom has none; lists are made of `'[|]'/2` and `[]`.
    Tree(Name, Arguments),
    /// A feature tree whose features are not just `1..=n`, with one argument for each feature of the shape.
    Record(Arc<Shape>, Arguments),
    /// An interpreted function. The term may have no value.
    Apply(Function, Arguments),
}

/// A variable, numbered within its clause, query or formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// The label and the features of a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// An atom, a number or a string.
    pub label: Term,
    /// Distinct constants: numbers in rising order, then atoms and then strings, each by their text.
    pub features: Vec<Term>,
}

/// A function that a constraint system interprets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// The sum of two or more operands.
    Add,
    /// `A - B`.
    Subtract,
    /// `-A`.
    Negate,
    /// `A * B`.
    Multiply,
    /// `A / B`, which has no value where `B` is zero.
    Divide,
    /// `A ^ N`, where `N` has to be a known integer by the time the term is reached.
    Power,
    /// `abs(A)`.
    Abs,
    /// `min(A, B)`.
    Min,
    /// `max(A, B)`.
    Max,
    /// `sqrt(A)`, which has no value where `A` is negative.
    Sqrt,
    /// A function for which [`ConstraintSystem::is_function`](crate::ConstraintSystem::is_function) holds.
    Other(Name),
}

/// The shared arguments of a term. Dropping, comparing and hashing them is safe at any depth.
#[derive(Clone, Default)]
pub struct Arguments(Option<Arc<[Term]>>);

impl Term {
    /// The atom with this name.
    pub fn atom(name: impl Into<Name>) -> Term {
        Term::Tree(name.into(), Arguments::default())
    }

    /// A constructor applied to arguments.
    pub fn tree(name: impl Into<Name>, arguments: impl Into<Arguments>) -> Term {
        Term::Tree(name.into(), arguments.into())
    }

    /// A function applied to operands.
    pub fn apply(function: Function, operands: impl Into<Arguments>) -> Term {
        Term::Apply(function, operands.into())
    }

    /// A whole number.
    pub fn integer(value: i64) -> Term {
        Term::Number(Real::from(value))
    }

    /// A rational number.
    pub fn rational(value: Rational) -> Term {
        Term::Number(Real::from(value))
    }

    /// The list of `items` that ends in `tail`.
    pub fn list_with_tail(items: Vec<Term>, tail: Term) -> Term {
        let cons = Name::from("[|]");
        items.into_iter().rev().fold(tail, |rest, item| Term::tree(cons.clone(), [item, rest]))
    }

    /// The proper list of `items`.
    pub fn list(items: Vec<Term>) -> Term {
        Term::list_with_tail(items, Term::atom("[]"))
    }

    /// The arguments or operands; a variable or a constant has none.
    pub fn arguments(&self) -> &[Term] {
        match self {
            Term::Tree(_, arguments) | Term::Record(_, arguments) | Term::Apply(_, arguments) => arguments,
            _ => &[],
        }
    }

    /// The same root with other arguments.
    pub fn with_arguments(&self, arguments: impl Into<Arguments>) -> Term {
        match self {
            Term::Tree(name, _) => Term::Tree(name.clone(), arguments.into()),
            Term::Record(shape, _) => Term::Record(shape.clone(), arguments.into()),
            Term::Apply(function, _) => Term::Apply(function.clone(), arguments.into()),
            _ => self.clone(),
        }
    }

    /// The term and everything inside it, parents first and from left to right.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut first, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let term = first.take().or_else(|| pending.pop())?;
            pending.extend(term.arguments().iter().rev());
            Some(term)
        })
    }

    /// Every occurrence of a variable, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.subterms().filter_map(|term| if let Term::Var(var) = term { Some(*var) } else { None })
    }

    /// Whether an interpreted function occurs anywhere in the term.
    pub fn has_function(&self) -> bool {
        self.subterms().any(|term| matches!(term, Term::Apply(..)))
    }

    /// Replaces each variable for which `replace` gives a term.
    pub fn substitute(&self, replace: &mut dyn FnMut(Var) -> Option<Term>) -> Term {
        match self {
            Term::Var(var) => replace(*var).unwrap_or(Term::Var(*var)),
            _ if self.arguments().is_empty() => self.clone(),
            _ => grow(|| {
                self.with_arguments(self.arguments().iter().map(|t| t.substitute(replace)).collect::<Arguments>())
            }),
        }
    }
}

impl Function {
    /// The arithmetic function that is written with this name and number of operands.
    pub fn arithmetic(name: &str, arity: usize) -> Option<Function> {
        Some(match (name, arity) {
            ("+", 2) => Function::Add,
            ("-", 2) => Function::Subtract,
            ("-", 1) => Function::Negate,
            ("*", 2) => Function::Multiply,
            ("/", 2) => Function::Divide,
            ("^" | "**", 2) => Function::Power,
            ("abs", 1) => Function::Abs,
            ("min", 2) => Function::Min,
            ("max", 2) => Function::Max,
            ("sqrt", 1) => Function::Sqrt,
            _ => return None,
        })
    }

    /// The name that the function is written with.
    pub fn name(&self) -> &str {
        match self {
            Function::Add => "+",
            Function::Subtract | Function::Negate => "-",
            Function::Multiply => "*",
            Function::Divide => "/",
            Function::Power => "^",
            Function::Abs => "abs",
            Function::Min => "min",
            Function::Max => "max",
            Function::Sqrt => "sqrt",
            Function::Other(name) => name,
        }
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term::Var(var)
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        Term::integer(value)
    }
}

impl From<Rational> for Term {
    fn from(value: Rational) -> Term {
        Term::rational(value)
    }
}

impl From<Real> for Term {
    fn from(value: Real) -> Term {
        Term::Number(value)
    }
}

/// The atom with this text.
impl From<&str> for Term {
    fn from(name: &str) -> Term {
        Term::atom(name)
    }
}

/// The atom with this text.
impl From<String> for Term {
    fn from(name: String) -> Term {
        Term::atom(name)
    }
}

/// The list of these items.
impl<Item: Into<Term>> From<Vec<Item>> for Term {
    fn from(items: Vec<Item>) -> Term {
        Term::list(items.into_iter().map(Into::into).collect())
    }
}

impl Deref for Arguments {
    type Target = [Term];

    fn deref(&self) -> &[Term] {
        self.0.as_deref().unwrap_or(&[])
    }
}

impl From<Vec<Term>> for Arguments {
    fn from(terms: Vec<Term>) -> Arguments {
        Arguments((!terms.is_empty()).then(|| terms.into()))
    }
}

impl<const N: usize> From<[Term; N]> for Arguments {
    fn from(terms: [Term; N]) -> Arguments {
        Arguments((N > 0).then(|| terms.into()))
    }
}

impl FromIterator<Term> for Arguments {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Arguments {
        let terms: Arc<[Term]> = terms.into_iter().collect();
        Arguments((!terms.is_empty()).then_some(terms))
    }
}

impl PartialEq for Arguments {
    fn eq(&self, other: &Arguments) -> bool {
        std::ptr::eq(&**self, &**other) || grow(|| **self == **other)
    }
}

impl Eq for Arguments {}

impl Hash for Arguments {
    fn hash<H: Hasher>(&self, state: &mut H) {
        grow(|| (**self).hash(state));
    }
}

impl std::fmt::Debug for Arguments {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        grow(|| (**self).fmt(formatter))
    }
}

impl Drop for Arguments {
    fn drop(&mut self) {
        let (mut next, mut pending) = (self.0.take(), Vec::new());
        while let Some(mut terms) = next.take().or_else(|| pending.pop()) {
            for term in Arc::get_mut(&mut terms).into_iter().flatten() {
                if let Term::Tree(_, inner) | Term::Record(_, inner) | Term::Apply(_, inner) = term
                    && let Some(inner) = inner.0.take()
                {
                    pending.extend(next.replace(inner));
                }
            }
        }
    }
}
