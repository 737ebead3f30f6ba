//! Exact computation at a point: signs that may be zero, gcds, and minimal polynomials.
//!
//! A polynomial is zero at a root if its gcd with the defining polynomial changes sign across the bracket. A gcd
//! over the point is the first subresultant whose principal coefficient is not zero there, which asks for signs one
//! level down. The subresultants are taken over the integers, so nothing is ever inverted in an extension.

use super::coordinate::{Definition, Form, Value, lock};
use super::order::simplest_between;
use super::{Coordinate, Subresultant, Tower};
use crate::roots::Bracket;
use crate::{Poly, Rational, Real, Stop, grow};
use std::sync::Arc;

/// The precision tried after floats and before exact methods.
const FILTER_PRECISION: usize = 128;
/// A tight bracket around an irrational number seldom holds a fraction with a denominator this short.
const SUSPECT_BITS: usize = 14;
/// The remembered subresultants are dropped when they take this much memory.
const CHAIN_BYTES: usize = 32 << 20;

impl Tower<'_> {
    pub(super) fn sign(&self, poly: &Poly) -> Result<i32, Stop> {
        if poly.is_constant() {
            return Ok(poly.leading_sign());
        }
        self.budget.spend(1 + poly.len() as u64 / 64)?;
        self.ball(poly).sign().map_or_else(|| grow(|| self.delicate_sign(poly)), Ok)
    }

    /// The sign where floats cannot tell it from zero.
    fn delicate_sign(&self, poly: &Poly) -> Result<i32, Stop> {
        let poly = self.specialize(poly)?;
        if poly.is_constant() {
            return Ok(poly.leading_sign());
        }
        let reduced = self.reduce(&poly)?;
        let Some(variable) = reduced.main_variable() else { return Ok(reduced.leading_sign()) };
        if let Some(sign) = self.sign_at_precision(&poly, FILTER_PRECISION)? {
            return Ok(sign);
        }
        if self.below(variable).has_root(&reduced, self.coordinate(variable))? {
            Ok(0)
        } else {
            self.nonzero_sign(&poly)
        }
    }

    /// Whether a polynomial in the free variable vanishes at a value of it.
    fn has_root(&self, poly: &Poly, coordinate: &Coordinate) -> Result<bool, Stop> {
        let root = match coordinate.value(self.free()) {
            Value::Rational(value) => return Ok(self.sign(&poly.substitute_rational(self.free(), &value))? == 0),
            Value::Root(root) => root,
        };
        let poly = self.strip(poly)?;
        if poly.degree(self.free()) == 0 {
            return Ok(poly.is_zero());
        }
        let gcd = self.gcd(&root.poly, &poly)?;
        let Some(rising) = self.crossing(&gcd, &root.bracket)? else { return Ok(false) };
        self.adopt(coordinate, &gcd, rising);
        Ok(true)
    }

    /// Whether a divisor of a bracket's polynomial rises through the root, or `None` if it is not zero there.
    pub(super) fn crossing(&self, divisor: &Poly, bracket: &Bracket) -> Result<Option<bool>, Stop> {
        if !divisor.contains(self.free()) {
            return Ok(None);
        }
        let sign_at = |end: Rational| self.nonzero_sign(&divisor.substitute_rational(self.free(), &end));
        let (low, high) = (sign_at(bracket.low())?, sign_at(bracket.high())?);
        Ok((low != high).then_some(high > 0))
    }

    /// Makes a divisor of a root's polynomial its definition, if that is shorter.
    pub(super) fn adopt(&self, coordinate: &Coordinate, divisor: &Poly, rising: bool) {
        if divisor.degree(self.free()) < coordinate.degree() {
            coordinate.redefine(divisor.clone(), rising, Form::Raw);
        }
    }

    /// Drops the leading coefficients in the free variable that are zero at the point.
    pub(super) fn strip(&self, poly: &Poly) -> Result<Poly, Stop> {
        let mut poly = poly.clone();
        while !poly.is_zero() && self.sign(&poly.leading_coefficient(self.free()))? == 0 {
            poly = poly.reductum(self.free());
        }
        Ok(poly)
    }

    /// A gcd over the point of stripped polynomials of positive degree in the free variable. It is stripped too.
    pub(super) fn gcd(&self, a: &Poly, b: &Poly) -> Result<Poly, Stop> {
        let (free, a, b) = (self.free(), &self.shorten(a)?, &self.shorten(b)?);
        if let (Some(a), Some(b)) = (a.to_upoly(), b.to_upoly()) {
            return Ok(Poly::from_upoly(free, &a.normalized_gcd(&b, self.budget)?));
        }
        let (long, short) = if (a.degree(free), a) >= (b.degree(free), b) { (a, b) } else { (b, a) };
        for subresultant in self.chain(long, short)?.iter() {
            if self.sign(&subresultant.principal)? != 0 {
                return Ok(subresultant.poly.clone());
            }
        }
        Ok(short.clone())
    }

    fn chain(&self, a: &Poly, b: &Poly) -> Result<Arc<[Subresultant]>, Stop> {
        let key = (a.clone(), b.clone());
        if let Some(chain) = lock(self.chains).known.get(&key) {
            return Ok(chain.clone());
        }
        let entry = |poly: &Poly| {
            let poly = poly.primitive();
            Subresultant { principal: poly.leading_coefficient(self.free()), poly }
        };
        let chain: Arc<[_]> = a.subresultants(b, self.free(), self.budget)?.iter().map(entry).collect();
        let size = |poly: &Poly| poly.len() * (128 + poly.bits() / 4);
        let mut chains = lock(self.chains);
        if chains.bytes > CHAIN_BYTES.min(self.budget.max_memory().unwrap_or(usize::MAX) / 8) {
            *chains = Default::default();
        }
        chains.bytes += size(a) + size(b) + chain.iter().map(|entry| size(&entry.poly)).sum::<usize>();
        chains.known.insert(key, chain.clone());
        Ok(chain)
    }

    /// A positive multiple of a polynomial with the rational coordinates put in.
    pub(super) fn specialize(&self, poly: &Poly) -> Result<Poly, Stop> {
        for variable in poly.variables().into_iter().filter(|&variable| variable < self.free()) {
            self.below(variable).settle(self.coordinate(variable))?;
        }
        self.budget.spend_arithmetic(4 * poly.len(), poly.bits())?;
        let value = |variable: u32| self.levels.get(variable as usize)?.coordinate.as_rational();
        Ok(poly.substitute_rationals(value).primitive())
    }

    /// Like [`Tower::reduce`], but only where the degree is far above that of a minimal polynomial. Elsewhere the
    /// longer coefficients would cost more than the lower degree saves.
    fn shorten(&self, poly: &Poly) -> Result<Poly, Stop> {
        let mut poly = poly.clone();
        for (variable, degree) in poly.degrees().into_iter().filter(|power| power.0 < self.free() && power.1 > 3) {
            if let Value::Root(root) = self.coordinate(variable).value(variable)
                && root.is_minimal()
                && degree >= 2 * root.poly.degree(variable)
            {
                poly = self.remainder(&poly, &root.poly, variable)?;
            }
        }
        Ok(poly)
    }

    /// The primitive part of the pseudo-remainder.
    fn remainder(&self, poly: &Poly, divisor: &Poly, variable: u32) -> Result<Poly, Stop> {
        let remainder = match divisor.to_upoly() {
            Some(divisor) => poly.remainder_by_dense(&divisor, variable, self.budget)?,
            None => poly.pseudo_remainder(divisor, variable, self.budget)?,
        };
        Ok(remainder.primitive())
    }

    /// A polynomial that at the point is a positive multiple of this one, and whose degree in each coordinate is
    /// below that of its definition.
    fn reduce(&self, poly: &Poly) -> Result<Poly, Stop> {
        let (mut poly, mut limit) = (poly.clone(), self.free());
        while let Some((variable, degree)) = poly.degrees().into_iter().rfind(|power| power.0 < limit) {
            limit = variable;
            poly = match self.below(variable).settle(self.coordinate(variable))? {
                Value::Rational(value) => poly.substitute_rational(variable, &value),
                Value::Root(root) if degree < root.poly.degree(variable) => continue,
                Value::Root(root) => self.remainder(&poly, &root.poly, variable)?,
            };
        }
        Ok(poly)
    }

    /// Simplifies the definition of a value of the free variable, the first time that it is needed exactly.
    pub(super) fn settle(&self, coordinate: &Coordinate) -> Result<Value, Stop> {
        match coordinate.value(self.free()) {
            Value::Root(root @ Definition { form: Form::Raw, .. }) => {
                grow(|| self.simplify(coordinate, &root))?;
                Ok(coordinate.value(self.free()))
            }
            value => Ok(value),
        }
    }

    fn simplify(&self, coordinate: &Coordinate, root: &Definition) -> Result<(), Stop> {
        let free = self.free();
        let poly = self.reduce(&self.specialize(&root.poly)?)?;
        let suspect = simplest_between(&root.bracket.low(), &root.bracket.high());
        if suspect.denominator().bits() <= SUSPECT_BITS && self.sign(&poly.substitute_rational(free, &suspect))? == 0 {
            coordinate.set_rational(suspect);
        } else if let Some(dense) = poly.to_upoly() {
            let factors = dense.factor(self.budget)?.factors;
            let (low, high) = (root.bracket.low(), root.bracket.high());
            let crosses = |(factor, _): &&(crate::UPoly, u32)| {
                factors.len() == 1 || factor.sign_at(&low) != factor.sign_at(&high)
            };
            let (minimal, _) = factors.iter().find(crosses).expect("the bracket holds a simple root");
            match minimal.coefficients() {
                [constant, leading] => coordinate.set_rational(Rational::from_reduced(-constant, leading.clone())),
                _ => coordinate.redefine(Poly::from_upoly(free, minimal), minimal.sign_at(&high) > 0, Form::Minimal),
            }
        } else if self.nonzero_sign(&poly.leading_coefficient(free))? > 0 {
            coordinate.redefine(poly, root.bracket.rising, Form::Reduced);
        } else {
            coordinate.redefine(-poly, !root.bracket.rising, Form::Reduced);
        }
        Ok(())
    }

    /// The canonical form of a coordinate.
    pub(super) fn canonical(&self, variable: u32) -> Result<Real, Stop> {
        let (below, coordinate) = (self.below(variable), self.coordinate(variable));
        let root = match below.settle(coordinate)? {
            Value::Rational(value) => return Ok(value.into()),
            Value::Root(Definition { form: Form::Given(root), .. }) => return Ok(root.into()),
            Value::Root(root) => root,
        };
        let mut norm = below.norm(&root.poly, false)?;
        if norm.is_zero() {
            norm = below.norm(&root.poly, true)?;
        }
        let norm = norm.to_upoly().expect("the other variables are eliminated");
        Real::among_roots(&norm, root.is_minimal(), |precision| below.enclosure(coordinate, precision), self.budget)
    }

    /// A polynomial in the free variable alone that has the roots of `poly` over the point. Taken with the defining
    /// polynomials it is zero if `poly` vanishes wholly over a conjugate point; taken with the `minimal`
    /// polynomials it is larger, but that factor can be divided out first.
    fn norm(&self, poly: &Poly, minimal: bool) -> Result<Poly, Stop> {
        let mut norm = poly.clone();
        while let Some(variable) = norm.variables().into_iter().rfind(|&variable| variable < self.free()) {
            let value = match minimal {
                true => Coordinate::from(&grow(|| self.canonical(variable))?).value(variable),
                false => self.below(variable).settle(self.coordinate(variable))?,
            };
            let definition = match value {
                Value::Root(root) => root.poly,
                Value::Rational(value) => {
                    Poly::variable(variable).scale(&value.denominator()) - Poly::from(value.numerator())
                }
            };
            while minimal && let Some(quotient) = norm.div_exact(&definition, self.budget)? {
                norm = quotient;
            }
            if norm.contains(variable) {
                norm = norm.resultant(&definition, variable, self.budget)?.primitive();
            }
        }
        Ok(norm)
    }
}
