//! A coordinate's minimal polynomial: resultants remove the coordinates before it, and its bracket picks the factor.

use super::coordinate::{Definition, Form, Value};
use super::{Coordinate, Tower};
use crate::{Poly, Real, Stop, grow};

impl Tower<'_> {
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
