//! One coordinate of a sample point.

use crate::roots::{Ball, Bracket};
use crate::{Algebraic, Poly, Rational, Real};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A real number over a [`SamplePoint`](crate::SamplePoint). A root means something only over the point on which
/// it was found. Clones share what is learnt about it.
#[derive(Clone)]
pub struct Coordinate {
    ball: Ball,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Rational(Rational),
    Root(Arc<Mutex<Value>>),
}

/// What is known of a coordinate. It only improves: brackets shrink, degrees fall, and a root may prove rational.
#[derive(Clone)]
pub(super) enum Value {
    Rational(Rational),
    Root(Definition),
}

#[derive(Clone)]
pub(super) struct Definition {
    /// In the coordinate's variable and those before it. Its leading coefficient is not zero at the point.
    pub(super) poly: Poly,
    pub(super) bracket: Bracket,
    pub(super) form: Form,
    /// Other polynomials that vanish here, each with whether it could serve as `poly` too.
    pub(super) others: Arc<[(Poly, bool)]>,
}

/// How many other polynomials a root remembers.
const MOST_OTHERS: usize = 8;

#[derive(Clone)]
pub(super) enum Form {
    /// As it was found.
    Raw,
    /// Simplified by the coordinates before it, with a leading coefficient that is positive at the point.
    Reduced,
    /// The normalized minimal polynomial over the integers.
    Minimal,
    /// Minimal too, and never replaced, since it may be used over any point and as any variable.
    Given(Algebraic),
}

impl Definition {
    /// The polynomials known to vanish here.
    pub(super) fn vanishing(&self) -> impl Iterator<Item = &Poly> {
        self.others.iter().map(|other| &other.0).chain([&self.poly])
    }

    /// Those whose only root in the bracket is this, and simple, and whose leading coefficient is not zero.
    pub(super) fn defining(&self) -> impl Iterator<Item = &Poly> {
        self.others.iter().filter(|other| other.1).map(|other| &other.0).chain([&self.poly])
    }

    fn learn(&mut self, poly: &Poly, defining: bool) {
        let known = self.others.iter().any(|other| other.0 == *poly && other.1 >= defining);
        if !known && self.others.len() < MOST_OTHERS && !matches!(self.form, Form::Given(_)) {
            self.others = self.others.iter().cloned().chain([(poly.clone(), defining)]).collect();
        }
    }

    pub(super) fn is_minimal(&self) -> bool {
        matches!(self.form, Form::Minimal | Form::Given(_))
    }
}

impl Coordinate {
    pub(super) fn root(poly: Poly, bracket: Bracket, form: Form) -> Self {
        let ball = bracket.ball();
        let definition = Definition { poly, bracket, form, others: Arc::default() };
        Self { ball, kind: Kind::Root(Arc::new(Mutex::new(Value::Root(definition)))) }
    }

    /// The value, if it is known to be rational. A root may be rational without that being known yet.
    pub fn as_rational(&self) -> Option<Rational> {
        self.read(|value| Some(value.clone()), |_| None)
    }

    /// The degree of its present defining polynomial.
    pub fn degree(&self) -> u32 {
        self.read(|_| 1, |root| root.poly.main_variable().map_or(0, |variable| root.poly.degree(variable)))
    }

    /// Rationals that enclose it: strictly, or else both are its value.
    pub fn bounds(&self) -> (Rational, Rational) {
        self.read(|value| (value.clone(), value.clone()), |root| (root.bracket.low(), root.bracket.high()))
    }

    /// An approximation, for heuristics and messages.
    pub fn approximate(&self) -> f64 {
        self.ball.middle
    }

    pub(super) fn ball(&self) -> Ball {
        self.ball
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        matches!((&self.kind, &other.kind), (Kind::Root(a), Kind::Root(b)) if Arc::ptr_eq(a, b))
    }

    /// A copy of what is known, for this coordinate as `variable`.
    pub(super) fn value(&self, variable: u32) -> Value {
        let mut value = self.read(|value| Value::Rational(value.clone()), |root| Value::Root(root.clone()));
        if let Value::Root(Definition { poly, form: Form::Given(_), .. }) = &mut value
            && poly.main_variable() != Some(variable)
        {
            *poly = poly.rename(|_| variable);
            self.update(|root| root.poly = poly.clone());
        }
        value
    }

    pub(super) fn read<T>(&self, rational: impl FnOnce(&Rational) -> T, root: impl FnOnce(&Definition) -> T) -> T {
        match &self.kind {
            Kind::Rational(value) => rational(value),
            Kind::Root(shared) => match &*lock(shared) {
                Value::Rational(value) => rational(value),
                Value::Root(definition) => root(definition),
            },
        }
    }

    fn update(&self, change: impl FnOnce(&mut Definition)) {
        if let Kind::Root(shared) = &self.kind
            && let Value::Root(definition) = &mut *lock(shared)
        {
            change(definition);
        }
    }

    pub(super) fn narrow(&self, bracket: &Bracket) {
        self.update(|root| root.bracket.intersect(bracket));
    }

    /// Records a polynomial that vanishes here, and whether it is one of [`Definition::defining`].
    pub(super) fn learn(&self, poly: &Poly, defining: bool) {
        self.update(|root| root.learn(poly, defining));
    }

    /// Replaces the polynomial by a divisor of lower degree, and remembers the old one.
    pub(super) fn lower_degree(&self, divisor: Poly, rising: bool) {
        self.update(|root| root.learn(&root.poly.clone(), true));
        self.redefine(divisor, rising, Form::Raw);
    }

    /// Replaces the polynomial by one that has the same single root in the bracket.
    pub(super) fn redefine(&self, poly: Poly, rising: bool, form: Form) {
        self.update(|root| {
            if !matches!(root.form, Form::Given(_)) {
                (root.poly, root.bracket.rising, root.form) = (poly, rising, form);
            }
        });
    }

    pub(super) fn set_rational(&self, value: Rational) {
        if let Kind::Root(shared) = &self.kind {
            *lock(shared) = Value::Rational(value);
        }
    }
}

/// Nothing that can fail is done under these locks, so a poisoned one is still consistent.
pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl From<Rational> for Coordinate {
    fn from(value: Rational) -> Self {
        Self { ball: Ball::from(&value), kind: Kind::Rational(value) }
    }
}

impl From<&Real> for Coordinate {
    fn from(value: &Real) -> Self {
        match value {
            Real::Rational(value) => value.clone().into(),
            Real::Algebraic(root) => Self::root(
                Poly::from_upoly(0, root.minimal_polynomial()),
                root.bracket().clone(),
                Form::Given(root.clone()),
            ),
        }
    }
}

impl fmt::Debug for Coordinate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.read(Rational::to_string, |root| format!("root of {} near {}", root.poly, self.ball.middle));
        f.write_str(&text)
    }
}
