//! Making polynomials smaller without changing their signs at the point.
//!
//! Rational coordinates are always put in. A remainder by a defining polynomial lowers the degree but lengthens the
//! coefficients, often by far more, so it is kept only if it turns out small.

use super::coordinate::{Definition, Form, Value};
use super::order::simplest_between;
use super::{Coordinate, Tower};
use crate::{Poly, Rational, Stop, grow};

/// A tight bracket around an irrational number seldom holds a fraction with a denominator this short.
const SUSPECT_BITS: usize = 14;

impl Tower<'_> {
    /// A positive multiple of a polynomial with the rational coordinates put in.
    pub(super) fn specialize(&self, poly: &Poly) -> Result<Poly, Stop> {
        for variable in poly.variables().into_iter().filter(|&variable| variable < self.free()) {
            self.below(variable).settle(self.coordinate(variable))?;
        }
        self.budget.spend_arithmetic(4 * poly.len(), poly.bits())?;
        let value = |variable: u32| self.levels.get(variable as usize)?.coordinate.as_rational();
        Ok(poly.substitute_rationals(value).primitive())
    }

    /// A polynomial that at the point is a positive multiple of this one, and of lower degree where that is cheap.
    pub(super) fn reduce(&self, poly: &Poly) -> Result<Poly, Stop> {
        let (mut poly, mut limit) = (poly.clone(), self.free());
        while let Some((variable, degree)) = poly.degrees().into_iter().rfind(|power| power.0 < limit) {
            limit = variable;
            poly = match self.below(variable).settle(self.coordinate(variable))? {
                Value::Rational(value) => poly.substitute_rational(variable, &value),
                Value::Root(root) if degree < root.poly.degree(variable) => continue,
                Value::Root(root) => self.small_remainder(&poly, &root.poly, variable)?.unwrap_or(poly),
            };
        }
        Ok(poly)
    }

    /// The primitive part of the pseudo-remainder, if it is quick to find and not much larger.
    fn small_remainder(&self, poly: &Poly, divisor: &Poly, variable: u32) -> Result<Option<Poly>, Stop> {
        let size = |poly: &Poly| poly.len() * (2 + poly.bits() / 64);
        let limit = 2 * size(poly) + 32;
        let attempt = self.budget.with_fuel(2 * limit as u64);
        let remainder = match divisor.to_upoly() {
            Some(divisor) => poly.remainder_by_dense(&divisor, variable, &attempt),
            None => poly.pseudo_remainder(divisor, variable, &attempt),
        };
        match remainder {
            Err(Stop::Fuel) => self.budget.check().map(|()| None),
            remainder => {
                Ok(Some(remainder?).filter(|remainder| size(remainder) <= limit).as_ref().map(Poly::primitive))
            }
        }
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
        } else if poly.terms().iter().all(|term| term.0.powers().all(|power| power.0 == free)) {
            for factor in self.factors(&poly)?.iter() {
                let Some(rising) = self.crossing(factor, &root.bracket)? else { continue };
                match factor.terms() {
                    [(_, leading), ..] if factor.is_linear() => {
                        coordinate.set_rational(Rational::from_reduced(-factor.constant_term(), leading.clone()));
                    }
                    _ => coordinate.redefine(factor.clone(), rising, Form::Minimal),
                }
                break;
            }
        } else if self.nonzero_sign(&poly.leading_coefficient(free))? > 0 {
            coordinate.redefine(poly, root.bracket.rising, Form::Reduced);
        } else {
            coordinate.redefine(-poly, !root.bracket.rising, Form::Reduced);
        }
        Ok(())
    }
}
