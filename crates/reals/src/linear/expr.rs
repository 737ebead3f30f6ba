//! Linear expressions as callers write them.

use harrop_algebra::Rational;
use smallvec::{SmallVec, smallvec};

/// A sum of rational multiples of variables, plus a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LinearExpr {
    /// Variables with their coefficients: sorted by variable, and no coefficient is zero.
    pub terms: SmallVec<[(u32, Rational); 2]>,
    /// The constant part.
    pub constant: Rational,
}

impl LinearExpr {
    /// The expression with no variables and this value.
    #[inline]
    pub fn constant(value: Rational) -> Self {
        Self { terms: SmallVec::new(), constant: value }
    }

    /// The expression that is just this variable.
    #[inline]
    pub fn variable(variable: u32) -> Self {
        Self { terms: smallvec![(variable, Rational::one())], constant: Rational::zero() }
    }

    /// Whether no variable occurs.
    #[inline]
    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// Adds `coefficient * variable`.
    #[inline]
    pub fn add_term(&mut self, variable: u32, coefficient: &Rational) {
        if coefficient.is_zero() {
            return;
        }
        if self.terms.last().is_none_or(|last| last.0 < variable) {
            return self.terms.push((variable, coefficient.clone()));
        }
        match self.terms.binary_search_by_key(&variable, |term| term.0) {
            Err(at) => self.terms.insert(at, (variable, coefficient.clone())),
            Ok(at) => {
                self.terms[at].1 += coefficient;
                if self.terms[at].1.is_zero() {
                    self.terms.remove(at);
                }
            }
        }
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Self, factor: &Rational) {
        if factor.is_zero() {
            return;
        }
        if !other.constant.is_zero() {
            self.constant += &other.constant * factor;
        }
        if other.terms.len() <= 4 {
            for (variable, coefficient) in &other.terms {
                self.add_term(*variable, &(coefficient * factor));
            }
            return;
        }
        let mut own = std::mem::take(&mut self.terms).into_iter().peekable();
        self.terms.reserve(own.len() + other.terms.len());
        for (variable, coefficient) in &other.terms {
            while let Some(term) = own.next_if(|term| term.0 <= *variable) {
                self.terms.push(term);
            }
            self.add_term(*variable, &(coefficient * factor));
        }
        self.terms.extend(own);
    }

    /// Multiplies by `factor`.
    pub fn scale(&mut self, factor: &Rational) {
        if factor.is_zero() {
            self.terms.clear();
        }
        for term in &mut self.terms {
            term.1 *= factor;
        }
        self.constant *= factor;
    }
}
