//! Quotients of polynomials, with the denominator kept as the product of the divisors that were written.

use harrop_algebra::{Budget, Int, Monomial, Poly, Rational, Relation, Stop};

use crate::rh::Outcome;
use crate::rh::graph::{Graph, Node};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Fraction {
    numerator: Poly,
    /// The positive whole number in the denominator.
    scale: Int,
    /// Distinct normalized polynomials with their exponents.
    divisors: Vec<(Poly, u32)>,
}

impl From<Poly> for Fraction {
    fn from(numerator: Poly) -> Fraction {
        Fraction { numerator, scale: Int::one(), divisors: Vec::new() }
    }
}

impl Fraction {
    pub fn rational(value: &Rational) -> Fraction {
        Fraction { numerator: Poly::constant(value.numerator()), scale: value.denominator(), divisors: Vec::new() }
    }

    pub fn negated(self) -> Fraction {
        Fraction { numerator: -self.numerator, ..self }
    }

    pub fn add(self, other: Fraction, budget: &Budget) -> Result<Fraction, Stop> {
        let scale = self.scale.lcm(&other.scale);
        let mut divisors = self.divisors.clone();
        for (divisor, exponent) in &other.divisors {
            let own = exponent_of(&mut divisors, divisor);
            *own = (*own).max(*exponent);
        }
        let numerator =
            self.numerator_over(&scale, &divisors, budget)? + other.numerator_over(&scale, &divisors, budget)?;
        Ok(Fraction { numerator, scale, divisors })
    }

    /// The numerator that goes with a multiple of the denominator.
    fn numerator_over(mut self, scale: &Int, divisors: &[(Poly, u32)], budget: &Budget) -> Result<Poly, Stop> {
        if *scale != self.scale {
            self.numerator = self.numerator.scale(&scale.div_floor(&self.scale));
        }
        for (divisor, exponent) in divisors {
            let missing = exponent - *exponent_of(&mut self.divisors, divisor);
            if missing > 0 {
                self.numerator = self.numerator.try_mul(&divisor.try_pow(missing, budget)?, budget)?;
            }
        }
        Ok(self.numerator)
    }

    pub fn multiply(mut self, other: Fraction, budget: &Budget) -> Result<Fraction, Stop> {
        for (divisor, exponent) in &other.divisors {
            let own = exponent_of(&mut self.divisors, divisor);
            *own = own.checked_add(*exponent).ok_or(Stop::Memory)?;
        }
        let mut numerator = self.numerator.try_mul(&other.numerator, budget)?;
        // The atom has the condition that no divisor is zero, so cancelling loses nothing.
        for (divisor, exponent) in &mut self.divisors {
            while *exponent > 0
                && !numerator.is_zero()
                && let Some(quotient) = numerator.div_exact(divisor, budget)?
            {
                (numerator, *exponent) = (quotient, *exponent - 1);
            }
        }
        self.divisors.retain(|(_, exponent)| *exponent > 0);
        Ok(Fraction { numerator, scale: self.scale.try_mul(&other.scale, budget)?, divisors: self.divisors })
    }

    pub fn power(mut self, exponent: u32, budget: &Budget) -> Result<Fraction, Stop> {
        for (_, own) in &mut self.divisors {
            *own = own.checked_mul(exponent).ok_or(Stop::Memory)?;
        }
        let (numerator, scale) =
            (self.numerator.try_pow(exponent, budget)?, self.scale.try_pow(exponent.into(), budget)?);
        Ok(Fraction { numerator, scale, divisors: self.divisors })
    }

    /// One over this. Zero, which has no reciprocal, is left as it is.
    pub fn reciprocal(self, budget: &Budget) -> Result<Fraction, Stop> {
        let [(first, _), rest @ ..] = self.numerator.terms() else { return Ok(self) };
        let mut numerator = Poly::constant(&self.scale * &Int::from(i64::from(self.numerator.leading_sign())));
        for (divisor, exponent) in &self.divisors {
            numerator = numerator.try_mul(&divisor.try_pow(*exponent, budget)?, budget)?;
        }
        let common = rest.iter().fold(first.clone(), |common: Monomial, (monomial, _)| common.gcd(monomial));
        let mut divisors: Vec<_> = common.powers().map(|(variable, power)| (Poly::variable(variable), power)).collect();
        if !rest.is_empty() {
            let over = |(monomial, coefficient): &(Monomial, Int)| Some((monomial.over(&common)?, coefficient.clone()));
            divisors.push((Poly::from_terms(self.numerator.terms().iter().filter_map(over)).normalized(), 1));
        }
        Ok(Fraction { numerator, scale: self.numerator.content(), divisors })
    }

    /// `self relation 0`, wherever no divisor is zero.
    pub fn sign(&self, relation: Relation, graph: &mut Graph) -> Outcome<Node> {
        let upright = graph.atom(&self.numerator, relation)?;
        let mut odd = self.divisors.iter().filter(|(_, exponent)| exponent % 2 == 1).peekable();
        if relation == relation.flipped() || odd.peek().is_none() {
            return Ok(upright);
        }
        let denominator = odd.try_fold(Poly::one(), |product, (divisor, _)| product.try_mul(divisor, graph.budget))?;
        let positive = [graph.atom(&denominator, Relation::Gt)?, upright];
        let negative = [graph.atom(&denominator, Relation::Lt)?, graph.atom(&self.numerator, relation.flipped())?];
        let cases = [graph.and(positive), graph.and(negative)];
        Ok(graph.or(cases))
    }
}

fn exponent_of<'d>(divisors: &'d mut Vec<(Poly, u32)>, divisor: &Poly) -> &'d mut u32 {
    let index = divisors.iter().position(|(own, _)| own == divisor).unwrap_or_else(|| {
        divisors.push((divisor.clone(), 0));
        divisors.len() - 1
    });
    &mut divisors[index].1
}
