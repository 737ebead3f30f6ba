//! First-order formulas over the reals.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use harrop_algebra::{Poly, Rational, Real, Relation, grow};

/// A formula over the real numbers. Variables are numbers, and a quantifier shadows outer uses of its variables.
///
/// The type has a destructor, so that any depth can be dropped: match it by reference, or [`std::mem::take`] its parts.
#[derive(Debug, Default, Eq)]
pub enum Formula {
    /// Always holds.
    #[default]
    True,
    /// Never holds.
    False,
    /// The polynomial stands in this relation to zero.
    Atom(Poly, Relation),
    /// Every part holds.
    And(Vec<Formula>),
    /// Some part holds.
    Or(Vec<Formula>),
    /// The part does not hold.
    Not(Box<Formula>),
    /// The part holds for some values of the variables.
    Exists(Vec<u32>, Box<Formula>),
    /// The part holds for all values of the variables.
    Forall(Vec<u32>, Box<Formula>),
}

/// Values for variables. It may leave out some of a formula's variables, so it serves as a hint and not as a proof.
pub type Model = BTreeMap<u32, Real>;

/// A connected, non-empty set of reals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    /// Its lower end.
    pub low: Bound<Real>,
    /// Its upper end.
    pub high: Bound<Real>,
}

impl Formula {
    /// `poly REL 0`, decided at once if the polynomial is a constant.
    pub fn atom(poly: Poly, relation: Relation) -> Self {
        match poly.as_constant() {
            Some(value) => relation.holds(value.signum().cmp(&0)).into(),
            None => Self::Atom(poly, relation),
        }
    }

    /// The conjunction, flattened and without constants.
    pub fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for mut part in parts {
            match &mut part {
                Self::True => {}
                Self::False => return Self::False,
                Self::And(inner) => flat.append(inner),
                _ => flat.push(part),
            }
        }
        if flat.len() > 1 { Self::And(flat) } else { flat.pop().unwrap_or(Self::True) }
    }

    /// The disjunction, flattened and without constants.
    pub fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for mut part in parts {
            match &mut part {
                Self::False => {}
                Self::True => return Self::True,
                Self::Or(inner) => flat.append(inner),
                _ => flat.push(part),
            }
        }
        if flat.len() > 1 { Self::Or(flat) } else { flat.pop().unwrap_or(Self::False) }
    }

    /// The negation. That of a constant, an atom or a negation has no `Not` on top.
    pub fn negation(mut self) -> Self {
        match &mut self {
            Self::True => Self::False,
            Self::False => Self::True,
            Self::Atom(_, relation) => {
                *relation = relation.negated();
                self
            }
            Self::Not(inner) => std::mem::take(inner),
            _ => Self::Not(Box::new(self)),
        }
    }

    /// The body under existential quantifiers, if there are any and it is no constant.
    pub fn exists(variables: Vec<u32>, body: Self) -> Self {
        if variables.is_empty() || body.as_bool().is_some() { body } else { Self::Exists(variables, Box::new(body)) }
    }

    /// The body under universal quantifiers, if there are any and it is no constant.
    pub fn forall(variables: Vec<u32>, body: Self) -> Self {
        if variables.is_empty() || body.as_bool().is_some() { body } else { Self::Forall(variables, Box::new(body)) }
    }

    /// The value of `True` or `False`.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::True => Some(true),
            Self::False => Some(false),
            _ => None,
        }
    }

    /// The formulas directly below this one.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::True | Self::False | Self::Atom(..) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Not(part) | Self::Exists(_, part) | Self::Forall(_, part) => std::slice::from_ref(part),
        }
    }

    /// This formula and all below it, in the order in which they are written.
    pub fn subformulas(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.parts().iter().rev());
            Some(next)
        })
    }

    /// The atoms, in the order in which they are written, whatever negations stand above them.
    pub fn atoms(&self) -> impl Iterator<Item = (&Poly, Relation)> {
        self.subformulas().filter_map(|formula| match formula {
            Self::Atom(poly, relation) => Some((poly, *relation)),
            _ => None,
        })
    }

    /// Whether every atom has total degree at most one.
    pub fn is_linear(&self) -> bool {
        self.atoms().all(|(poly, _)| poly.is_linear())
    }

    /// Whether no quantifier occurs.
    pub fn is_quantifier_free(&self) -> bool {
        !self.subformulas().any(|formula| matches!(formula, Self::Exists(..) | Self::Forall(..)))
    }

    /// The free variables, ascending.
    pub fn variables(&self) -> Vec<u32> {
        let mut free = BTreeSet::new();
        self.collect_variables(&mut BTreeMap::new(), &mut free);
        free.into_iter().collect()
    }

    fn collect_variables(&self, binders: &mut BTreeMap<u32, usize>, free: &mut BTreeSet<u32>) {
        match self {
            Self::Atom(poly, _) => {
                free.extend(poly.variables().into_iter().filter(|v| binders.get(v).is_none_or(|&count| count == 0)));
            }
            Self::Exists(variables, body) | Self::Forall(variables, body) => {
                variables.iter().for_each(|&v| *binders.entry(v).or_default() += 1);
                grow(|| body.collect_variables(binders, free));
                variables.iter().for_each(|&v| *binders.entry(v).or_default() -= 1);
            }
            _ => grow(|| self.parts().iter().for_each(|part| part.collect_variables(binders, free))),
        }
    }

    /// The truth value at a rational point, or `None` if it depends on a quantifier.
    pub fn holds_at(&self, value: &impl Fn(u32) -> Rational) -> Option<bool> {
        match self {
            Self::True | Self::False => self.as_bool(),
            Self::Atom(poly, relation) => Some(relation.holds(poly.evaluate(value).signum().cmp(&0))),
            Self::Not(part) => grow(|| part.holds_at(value)).map(|truth| !truth),
            Self::Exists(..) | Self::Forall(..) => None,
            Self::And(parts) | Self::Or(parts) => {
                let decisive = matches!(self, Self::Or(_));
                let mut result = Some(!decisive);
                for part in parts {
                    match grow(|| part.holds_at(value)) {
                        Some(truth) if truth == decisive => return Some(decisive),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result
            }
        }
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl Clone for Formula {
    fn clone(&self) -> Self {
        match self {
            Self::True => Self::True,
            Self::False => Self::False,
            Self::Atom(poly, relation) => Self::Atom(poly.clone(), *relation),
            Self::And(parts) => Self::And(grow(|| parts.clone())),
            Self::Or(parts) => Self::Or(grow(|| parts.clone())),
            Self::Not(part) => Self::Not(grow(|| part.clone())),
            Self::Exists(variables, body) => Self::Exists(variables.clone(), grow(|| body.clone())),
            Self::Forall(variables, body) => Self::Forall(variables.clone(), grow(|| body.clone())),
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        let same_top = match (self, other) {
            (Self::Atom(p, r), Self::Atom(q, s)) => r == s && p == q,
            (Self::Exists(xs, _), Self::Exists(ys, _)) | (Self::Forall(xs, _), Self::Forall(ys, _)) => xs == ys,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        };
        same_top && grow(|| self.parts() == other.parts())
    }
}

impl Drop for Formula {
    fn drop(&mut self) {
        match self {
            Self::True | Self::False | Self::Atom(..) => {}
            Self::And(parts) | Self::Or(parts) => grow(|| parts.clear()),
            Self::Not(part) | Self::Exists(_, part) | Self::Forall(_, part) => grow(|| **part = Self::True),
        }
    }
}
