//! Arithmetic on real algebraic numbers.
//!
//! A resultant gives a polynomial that has the result as a root, factoring gives its minimal polynomial, and
//! enclosures of the operands tell which root it is (Loos, Computing in algebraic extensions, 1983). The degree of
//! a sum or a product can be the product of the degrees. With a rational operand nothing needs factoring.

use super::{Algebraic, Real};
use crate::roots::Fixed;
use crate::{Budget, Int, Monomial, Poly, Rational, Stop, UPoly, unlimited};

/// The variable of the result's polynomial, and the one that a resultant removes.
const RESULT: u32 = 0;
const OPERAND: u32 = 1;

impl Real {
    /// The sum.
    pub fn add(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        let enclose = |precision| {
            let mut sum = self.enclosure(precision, budget)?;
            sum.add(&other.enclosure(precision, budget)?);
            Ok(sum)
        };
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) => Ok((a + b).into()),
            (Self::Algebraic(a), Self::Rational(b)) | (Self::Rational(b), Self::Algebraic(a)) => {
                a.affine(&Rational::one(), b, budget)
            }
            (Self::Algebraic(a), Self::Algebraic(b)) => {
                let difference = Poly::variable(RESULT) - Poly::variable(OPERAND);
                a.eliminate(&b.poly(RESULT).substitute(RESULT, &difference, budget)?, enclose, budget)
            }
        }
    }

    /// The difference.
    pub fn sub(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        if self == other { Ok(0.into()) } else { self.add(&other.negated(budget)?, budget) }
    }

    /// The product.
    pub fn mul(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        let enclose =
            |precision| Ok(self.enclosure(precision, budget)?.times(&other.enclosure(precision, budget)?, precision));
        match (self, other) {
            (Self::Rational(a), Self::Rational(b)) => Ok(a.try_mul(b, budget)?.into()),
            (Self::Algebraic(a), Self::Rational(b)) | (Self::Rational(b), Self::Algebraic(a)) => {
                a.affine(b, &Rational::zero(), budget)
            }
            (Self::Algebraic(a), Self::Algebraic(b)) if a == b => a.power(2, budget),
            (Self::Algebraic(a), Self::Algebraic(b)) => {
                let (result, operand) = (Poly::variable(RESULT), Poly::variable(OPERAND));
                a.eliminate(&b.poly(RESULT).substitute_fraction(RESULT, &result, &operand, budget)?, enclose, budget)
            }
        }
    }

    /// The quotient, or `None` for a zero divisor.
    pub fn div(&self, other: &Self, budget: &Budget) -> Result<Option<Self>, Stop> {
        match other {
            _ if other.is_zero() => Ok(None),
            _ if self == other => Ok(Some(1.into())),
            Self::Rational(divisor) => self.mul(&divisor.recip().into(), budget).map(Some),
            Self::Algebraic(divisor) => self.mul(&divisor.reciprocal(budget)?, budget).map(Some),
        }
    }

    /// A power, refused at once if it cannot fit in memory. `None` for a negative power of zero.
    pub fn pow(&self, exponent: &Int, budget: &Budget) -> Result<Option<Self>, Stop> {
        match self {
            Self::Rational(base) => Ok(base.try_pow(exponent, budget)?.map(Self::from)),
            Self::Algebraic(base) if exponent.is_negative() => base.reciprocal(budget)?.pow(&-exponent, budget),
            Self::Algebraic(base) => base.power(exponent.to_i64().ok_or(Stop::Memory)? as u64, budget).map(Some),
        }
    }

    /// The square root that is not negative, or `None` for a negative number.
    pub fn sqrt(&self, budget: &Budget) -> Result<Option<Self>, Stop> {
        let minimal = match self {
            _ if self.signum() < 0 => return Ok(None),
            Self::Rational(value) => {
                let root = Rational::from_reduced(value.numerator().isqrt(), value.denominator().isqrt());
                if root.pow(2) == *value {
                    return Ok(Some(root.into()));
                }
                let minimal = UPoly::new(vec![-value.numerator(), Int::zero(), value.denominator()]);
                return Ok(minimal.irreducible_roots(budget)?.pop());
            }
            Self::Algebraic(root) => root.minimal_polynomial(),
        };
        let of_square = UPoly::new(minimal.coefficients().iter().flat_map(|c| [c.clone(), Int::zero()]).collect());
        let enclose = |precision| {
            let square = self.enclosure(2 * precision, budget)?;
            Ok(Fixed::spanning(&square.low().max(Int::zero()).isqrt(), &(square.high().isqrt() + Int::one())))
        };
        Self::among_roots(&of_square, false, enclose, budget).map(Some)
    }

    /// The negative.
    pub fn neg(&self) -> Self {
        match self {
            Self::Rational(value) => (-value).into(),
            Self::Algebraic(_) => unlimited(|budget| self.negated(budget)),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.signum() < 0 { self.neg() } else { self.clone() }
    }

    fn negated(&self, budget: &Budget) -> Result<Self, Stop> {
        self.mul(&Self::from(-1), budget)
    }
}

impl Algebraic {
    fn poly(&self, variable: u32) -> Poly {
        Poly::from_upoly(variable, self.minimal_polynomial())
    }

    /// The enclosed number, given a polynomial that vanishes with it as `RESULT` and this as `OPERAND`.
    fn eliminate(
        &self,
        relation: &Poly,
        enclose: impl FnMut(usize) -> Result<Fixed, Stop>,
        budget: &Budget,
    ) -> Result<Real, Stop> {
        let resultant = self.poly(OPERAND).resultant(relation, OPERAND, budget)?;
        Real::among_roots(&resultant.to_upoly().expect("one variable is left"), false, enclose, budget)
    }

    /// `factor * self + offset`. The map keeps the polynomial irreducible, and keeps or reverses the roots' order.
    fn affine(&self, factor: &Rational, offset: &Rational, budget: &Budget) -> Result<Real, Stop> {
        if factor.is_zero() {
            return Ok(offset.clone().into());
        }
        if factor.is_one() && offset.is_zero() {
            return Ok(self.clone().into());
        }
        let shifted = Poly::variable(RESULT).scale(&offset.denominator()) - Poly::from(offset.numerator());
        let (numerator, denominator) =
            (shifted.scale(&factor.denominator()), offset.denominator() * factor.numerator());
        let image = self.poly(RESULT).substitute_fraction(RESULT, &numerator, &denominator.into(), budget)?;
        let mut roots = image.normalized().to_upoly().expect("it has one variable").irreducible_roots(budget)?;
        if factor.is_negative() {
            roots.reverse();
        }
        Ok(roots.swap_remove(self.index()))
    }

    /// Inversion reverses the order of the roots on each side of zero.
    fn reciprocal(&self, budget: &Budget) -> Result<Real, Stop> {
        let mut roots = self.minimal_polynomial().reversed().normalized().irreducible_roots(budget)?;
        let negatives = roots.iter().filter(|root| root.signum() < 0).count();
        roots[..negatives].reverse();
        roots[negatives..].reverse();
        Ok(roots.swap_remove(self.index()))
    }

    /// Squares modulo the minimal polynomial, so that the power is a polynomial in this number over an integer.
    fn power(&self, exponent: u64, budget: &Budget) -> Result<Real, Stop> {
        if exponent <= 1 {
            return Ok(if exponent == 0 { 1.into() } else { self.clone().into() });
        }
        // The result's polynomial has about `exponent` times the logarithm of Mahler's measure in bits.
        let minimal = self.minimal_polynomial();
        budget
            .reserve((exponent as usize).saturating_mul(minimal.bits().saturating_sub(minimal.degree()).max(1)) / 4)?;
        let x = UPoly::new(vec![Int::zero(), Int::one()]);
        let (mut numerator, mut denominator) = (UPoly::one(), Int::one());
        for bit in (0..=exponent.ilog2()).rev() {
            numerator = numerator.try_mul(&numerator, budget)?;
            if exponent >> bit & 1 == 1 {
                numerator = numerator.try_mul(&x, budget)?;
            }
            let steps = (numerator.degree() + 1).saturating_sub(minimal.degree());
            denominator = denominator.try_pow(2, budget)? * minimal.leading_coefficient().pow(steps as u32);
            numerator = numerator.pseudo_remainder(minimal, budget)?;
            if !denominator.is_one() {
                let common = numerator.content().gcd(&denominator);
                (numerator, denominator) = (numerator.unscale(&common), denominator / common);
            }
        }
        if numerator.degree() == 0 {
            return Ok(Rational::from_reduced(numerator.leading_coefficient(), denominator).into());
        }
        let enclose = |precision| {
            let base = self.refined(precision, budget)?.enclosure(precision);
            let mut power = base.clone();
            for bit in (0..exponent.ilog2()).rev() {
                budget.check()?;
                power = power.times(&power, precision);
                if exponent >> bit & 1 == 1 {
                    power = power.times(&base, precision);
                }
            }
            Ok(power)
        };
        let relation = Poly::term(Monomial::power(RESULT, 1), denominator) - Poly::from_upoly(OPERAND, &numerator);
        self.eliminate(&relation, enclose, budget)
    }
}
