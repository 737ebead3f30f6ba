//! Boolean combinations of primes, with the negations pushed down.

use std::rc::Rc;

use harrop_algebra::grow;

/// A variable of the formula, which is also the number of its cell in the store.
pub(super) type Variable = u32;

/// A label or a feature, by its number among the constants of the formula.
pub(super) type Constant = u32;

/// A tree that a prime speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Variable(Variable),
    /// One of the prime's own variables.
    Local(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Same(Place, Place),
    Label(Place, Constant),
    Feature(Place, Constant, Place),
    /// The features are sorted and distinct.
    Arity(Place, Vec<Constant>),
}

/// The facts hold for some values of the local variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Prime {
    pub locals: u32,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug)]
pub(super) enum Node {
    Holds(Rc<Prime>),
    Fails(Rc<Prime>),
    And(Parts),
    Or(Parts),
}

/// The shared parts of a node.
#[derive(Clone, Debug, Default)]
pub(super) struct Parts(Option<Rc<[Node]>>);

impl Prime {
    pub fn local(&mut self) -> Place {
        self.locals += 1;
        Place::Local(self.locals - 1)
    }
}

impl Node {
    pub const TRUE: Node = Node::And(Parts(None));
    pub const FALSE: Node = Node::Or(Parts(None));

    pub fn prime(prime: Prime) -> Node {
        if prime.facts.is_empty() { Node::TRUE } else { Node::Holds(Rc::new(prime)) }
    }

    pub fn and(parts: impl IntoIterator<Item = Node>) -> Node {
        Node::join(true, parts)
    }

    pub fn or(parts: impl IntoIterator<Item = Node>) -> Node {
        Node::join(false, parts)
    }

    fn join(all: bool, parts: impl IntoIterator<Item = Node>) -> Node {
        let mut flat = Vec::new();
        for part in parts {
            match (&part, all) {
                (Node::And(inner), true) | (Node::Or(inner), false) => flat.extend_from_slice(inner),
                (Node::And(inner) | Node::Or(inner), _) if inner.is_empty() => return part,
                _ => flat.push(part),
            }
        }
        if flat.len() == 1 {
            return flat.remove(0);
        }
        let parts = Parts((!flat.is_empty()).then(|| flat.into()));
        if all { Node::And(parts) } else { Node::Or(parts) }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Node::And(parts) if parts.is_empty())
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Node::Or(parts) if parts.is_empty())
    }

    pub fn negated(&self) -> Node {
        grow(|| match self {
            Node::Holds(prime) => Node::Fails(prime.clone()),
            Node::Fails(prime) => Node::Holds(prime.clone()),
            Node::And(parts) => Node::or(parts.iter().map(Node::negated)),
            Node::Or(parts) => Node::and(parts.iter().map(Node::negated)),
        })
    }

    pub fn conjuncts(&self) -> &[Node] {
        if let Node::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The free variables, in rising order.
    pub fn variables(&self) -> Vec<Variable> {
        let (mut pending, mut found) = (vec![self], Vec::new());
        while let Some(node) = pending.pop() {
            match node {
                Node::And(parts) | Node::Or(parts) => pending.extend(parts.iter()),
                Node::Holds(prime) | Node::Fails(prime) => {
                    let places = prime.facts.iter().flat_map(|fact| match *fact {
                        Fact::Same(a, b) | Fact::Feature(a, _, b) => [a, b],
                        Fact::Label(a, _) | Fact::Arity(a, _) => [a, a],
                    });
                    found
                        .extend(places.filter_map(|place| if let Place::Variable(v) = place { Some(v) } else { None }));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

impl std::ops::Deref for Parts {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        self.0.as_deref().unwrap_or(&[])
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        if let Some(parts) = self.0.take() {
            grow(|| drop(parts));
        }
    }
}
