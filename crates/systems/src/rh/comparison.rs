//! Writes the sign of a polynomial as a person would: `X > Y + 2`, `B^2 < 4*A*C`, `X^2 =< 1/2`.
//!
//! The terms go to the side where they need no minus sign, and the number goes to the right.

use std::cmp::Reverse;

use harrop_algebra::{Int, Monomial, Poly, Real, Relation};
use harrop_logic::{Formula, Function, Term};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Outcome;
use super::graph::Graph;
use super::import::Names;

/// A product of variables with a positive coefficient.
struct Product {
    coefficient: Real,
    monomial: Monomial,
}

/// `poly relation 0`, for variables that are numbers.
pub(super) fn comparison(graph: &Graph, names: &Names, poly: &Poly, relation: Relation) -> Outcome<Formula> {
    let (mut left, mut right, mut number) = (Vec::new(), Vec::new(), Real::from(0));
    for (monomial, coefficient) in with_constants_evaluated(graph, poly)? {
        match coefficient.signum() {
            0 => {}
            _ if monomial.is_one() => number = coefficient.neg(),
            1.. => left.push(Product { coefficient, monomial }),
            _ => right.push(Product { coefficient: coefficient.neg(), monomial }),
        }
    }
    for side in [&mut left, &mut right] {
        side.sort_by_cached_key(|product| reading_order(&product.monomial));
    }
    let is_linear_equation =
        relation == Relation::Eq && left.iter().chain(&right).all(|p| p.monomial.total_degree() == 1);
    let swap = match (&left[..], &right[..]) {
        (_, []) => false,
        ([], _) => true,
        // `Y = X - 1` defines the earlier variable.
        ([a], [b]) if is_linear_equation && a.is_bare() == b.is_bare() => {
            reading_order(&b.monomial) < reading_order(&a.monomial)
        }
        _ => belongs_left(&right, &number.neg()) < belongs_left(&left, &number),
    };
    let mut relation = relation;
    if swap {
        (left, right, number, relation) = (right, left, number.neg(), relation.flipped());
    }
    match &mut left[..] {
        [only] if right.is_empty() || is_linear_equation => {
            let divided = |value: &Real| value.div(&only.coefficient, graph.budget).map(|q| q.expect("it is positive"));
            let quotients = right.iter().map(|product| &product.coefficient).chain([&number]).map(divided);
            let mut quotients = quotients.collect::<Result<Vec<_>, _>>()?;
            if right.is_empty() || quotients.iter().all(is_short_decimal) {
                (only.coefficient, number) = (Real::from(1), quotients.pop().expect("the number is last"));
                right.iter_mut().zip(quotients).for_each(|(product, quotient)| product.coefficient = quotient);
            }
        }
        [a, b] if is_linear_equation && right.is_empty() && number.signum() == 0 && a.is_bare() && b.is_bare() => {
            let [a, b] = [left.remove(0), left.remove(0)].map(|product| product.term(names));
            return Ok(Formula::Compare(relation, a, Term::apply(Function::Negate, [b])));
        }
        _ => {}
    }
    Ok(Formula::Compare(relation, side(names, left, Real::from(0)), side(names, right, number)))
}

/// Whether the number has at most three decimal places.
fn is_short_decimal(number: &Real) -> bool {
    number
        .as_rational()
        .and_then(|value| value.denominator().to_i64())
        .is_some_and(|denominator| 1000 % denominator == 0)
}

fn with_constants_evaluated(graph: &Graph, poly: &Poly) -> Outcome<Vec<(Monomial, Real)>> {
    let is_constant = |(variable, _): &(u32, u32)| graph.constant(*variable).is_some();
    if !poly.terms().iter().any(|(monomial, _)| monomial.powers().any(|power| is_constant(&power))) {
        return Ok(poly.terms().iter().map(|(m, c)| (m.clone(), Real::Rational(c.clone().into()))).collect());
    }
    let mut coefficients: IndexMap<Monomial, Vec<(Monomial, Int)>, FxBuildHasher> = IndexMap::default();
    for (monomial, coefficient) in poly.terms() {
        let (constants, variables): (Vec<_>, Vec<_>) = monomial.powers().partition(is_constant);
        let term = (Monomial::from_powers(constants), coefficient.clone());
        coefficients.entry(Monomial::from_powers(variables)).or_default().push(term);
    }
    coefficients.into_iter().map(|(monomial, terms)| Ok((monomial, graph.evaluate(&terms)?))).collect()
}

/// Higher degrees first, and then the earlier variables.
fn reading_order(monomial: &Monomial) -> impl Ord + use<> {
    let powers = monomial.powers().rev().map(|(variable, exponent)| (variable, Reverse(exponent)));
    (Reverse(monomial.total_degree()), powers.collect::<Vec<_>>())
}

/// Lower for the side that reads better on the left, given the number that would then stand on the right.
fn belongs_left(side: &[Product], number: &Real) -> impl Ord + use<> {
    let first = &side[0];
    let is_bare = side.len() == 1 && first.is_bare();
    let is_variable = is_bare && first.monomial.total_degree() == 1;
    (
        !is_variable,
        Reverse(first.monomial.total_degree()),
        side.len(),
        number.signum() < 0,
        !is_bare,
        first.monomial.powers().len(),
        reading_order(&first.monomial),
    )
}

fn side(names: &Names, products: Vec<Product>, number: Real) -> Term {
    let mut terms: Vec<Term> = products.into_iter().map(|product| product.term(names)).collect();
    let sum = |mut terms: Vec<Term>| if terms.len() == 1 { terms.remove(0) } else { Term::apply(Function::Add, terms) };
    match number.signum() {
        _ if terms.is_empty() => Term::Number(number),
        0 => sum(terms),
        1.. => {
            terms.push(Term::Number(number));
            sum(terms)
        }
        _ => Term::apply(Function::Subtract, [sum(terms), Term::Number(number.neg())]),
    }
}

impl Product {
    fn is_bare(&self) -> bool {
        self.coefficient == Real::from(1)
    }

    fn term(self, names: &Names) -> Term {
        let coefficient = (!self.is_bare()).then_some(Term::Number(self.coefficient));
        let powers = self.monomial.powers().rev().map(|(variable, exponent)| match exponent {
            1 => Term::Var(names.var(variable)),
            _ => Term::apply(Function::Power, [names.var(variable).into(), Term::integer(exponent.into())]),
        });
        let product = coefficient.into_iter().chain(powers).reduce(|a, b| Term::apply(Function::Multiply, [a, b]));
        product.expect("a product holds a variable")
    }
}
