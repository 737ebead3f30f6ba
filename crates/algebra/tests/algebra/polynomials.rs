use crate::{Random, cases, constant, dense, x};
use harrop_algebra::{Budget, Factors, Int, Poly, Rational, UPoly};
use std::collections::BTreeMap;

fn any_poly(random: &mut Random, variables: u32, degree: i64) -> Poly {
    let (terms, bits) = (random.range(1, 7) as usize, random.pick(&[2, 2, 5, 62, 90]));
    random.poly(variables, degree, terms, bits)
}

fn expand(factors: &Factors<Poly>) -> Poly {
    factors.factors.iter().fold(factors.constant.clone().into(), |product, (factor, e)| product * factor.pow(*e))
}

#[test]
fn arithmetic_commutes_with_evaluation() {
    let (mut random, budget) = (Random(10), Budget::unlimited());
    for _ in cases(400) {
        let variables = random.pick(&[1, 2, 4, 60]);
        let (a, b) = (any_poly(&mut random, variables, 4), any_poly(&mut random, variables, 3));
        let point: Vec<_> = (0..variables).map(|_| random.small_rational()).collect();
        let at = |poly: &Poly| poly.evaluate(|v| point[v as usize].clone());
        assert_eq!((at(&(&a * &b)), at(&(&a - &b))), (at(&a) * at(&b), at(&a) - at(&b)));
        assert_eq!((&a * &b).div_exact(&b, &budget), Ok(Some(a.clone())));
        assert!(b.is_constant() || (&a * &b + Poly::one()).div_exact(&b, &budget) == Ok(None));
        assert_eq!((&a * &b).derivative(0), a.derivative(0) * &b + &a * b.derivative(0));
        assert_eq!(Poly::from_coefficients(0, &a.coefficients(0)), a);
        assert_eq!(a.rename(|v| u32::MAX - v).rename(|v| u32::MAX - v), a);
        let composed = a.evaluate(|v| if v == 0 { at(&b) } else { point[v as usize].clone() });
        assert_eq!(at(&a.substitute(0, &b, &budget).unwrap()), composed);
        assert_eq!(
            at(&a.substitute_rational(0, &point[0])),
            at(&a) * Rational::from(point[0].denominator().pow(a.degree(0)))
        );
        let scale = b.leading_coefficient(0).pow((a.degree(0) + 1).saturating_sub(b.degree(0)));
        assert_eq!(
            a.pseudo_quotient(&b, 0, &budget).unwrap() * &b + a.pseudo_remainder(&b, 0, &budget).unwrap(),
            scale * a
        );
    }
}

#[test]
fn linear_polynomials_may_have_thousands_of_variables() {
    let budget = Budget::unlimited();
    let sum =
        Poly::from_terms((0..5000).flat_map(|v| x(v * 800_000).scale(&Int::from(i64::from(v) + 1)).terms().to_vec()));
    assert_eq!(sum.factor(&budget).unwrap().factors, [(sum.clone(), 1)]);
    assert_eq!(sum.gcd(&(&sum + x(0)), &budget), Ok(Poly::one()));
    assert_eq!((&sum * (x(0) + x(1))).div_exact(&sum, &budget), Ok(Some(x(0) + x(1))));
    assert_eq!(sum.evaluate(|_| Rational::one()), Rational::from(5000 * 5001 / 2));
}

#[test]
fn a_gcd_is_a_common_divisor_with_coprime_cofactors() {
    let (mut random, budget) = (Random(11), Budget::unlimited());
    for _ in cases(400) {
        let variables = random.range(1, 4) as u32;
        let [a, b, c] = [(); 3].map(|()| any_poly(&mut random, variables, 2));
        let (a, b) = (&a * c.pow(random.range(1, 2) as u32), &b * &c * a.pow(random.range(0, 1) as u32));
        let gcd = a.gcd(&b, &budget).unwrap();
        assert!(gcd.div_exact(&c, &budget).unwrap().is_some(), "{a}; {b}");
        let [a, b] = [a, b].map(|poly| poly.div_exact(&gcd, &budget).unwrap().unwrap());
        assert!(a.content().gcd(&b.content()).is_one());
        assert!((0..variables).all(|v| !a.resultant(&b, v, &budget).unwrap().is_zero()), "{a}; {b}");
    }
}

#[test]
fn the_factors_of_a_product_are_those_of_its_parts() {
    let (mut random, budget) = (Random(12), Budget::unlimited());
    for _ in cases(250) {
        let variables = random.range(1, 5) as u32;
        let (mut product, mut expected) = (Poly::one(), BTreeMap::new());
        for _ in 0..random.range(1, 3) {
            let (part, exponent) = (any_poly(&mut random, variables, 2), random.pick(&[1, 1, 1, 2]));
            product *= part.pow(exponent);
            for (factor, e) in part.factor(&budget).unwrap().factors {
                *expected.entry(factor).or_insert(0) += e * exponent;
            }
        }
        let (factors, parts) = (product.factor(&budget).unwrap(), product.square_free(&budget).unwrap());
        assert_eq!(factors.factors, Vec::from_iter(expected), "{product}");
        assert_eq!((expand(&factors), expand(&parts)), (product.clone(), product));
        for (part, exponent) in parts.factors {
            let with_exponent = factors.factors.iter().filter(|factor| factor.1 == exponent);
            assert_eq!(part, with_exponent.fold(Poly::one(), |product, factor| product * &factor.0));
        }
    }
}

#[test]
fn univariate_products_split_completely() {
    let (mut random, budget) = (Random(13), Budget::unlimited());
    for _ in cases(150) {
        let bits = random.pick(&[1, 3, 20, 100]);
        let parts: Vec<_> = (0..random.range(2, 5)).map(|_| random.upoly(9, bits)).collect();
        let mut expected = BTreeMap::new();
        for (factor, e) in parts.iter().flat_map(|part| part.factor(&budget).unwrap().factors) {
            *expected.entry(factor).or_insert(0) += e;
        }
        let product = parts.iter().fold(UPoly::one(), |product, part| product * part);
        assert_eq!(product.factor(&budget).unwrap().factors, Vec::from_iter(expected), "{product}");
    }
}

#[test]
fn polynomials_that_split_modulo_every_prime_are_told_apart() {
    let budget = Budget::unlimited();
    // One cyclotomic factor for each divisor of the exponent.
    for (exponent, divisors) in [(12, 6), (60, 12), (105, 8)] {
        assert_eq!((x(0).pow(exponent) - constant(1)).factor(&budget).unwrap().factors.len(), divisors);
        assert_eq!((x(0).pow(exponent) - x(1).pow(exponent)).factor(&budget).unwrap().factors.len(), divisors);
    }
    // Swinnerton-Dyer's polynomial, whose roots are sums of square roots.
    let adjoin = |poly: Poly, prime| {
        poly.substitute(0, &(x(0) + x(1)), &budget)
            .unwrap()
            .resultant(&(x(1).pow(2) - constant(prime)), 1, &budget)
            .unwrap()
    };
    let poly = [2, 3, 5, 7, 11].into_iter().fold(x(0), adjoin);
    assert_eq!(poly.factor(&budget).unwrap().factors, [(poly, 1)]);
    assert_eq!(dense(&[]).factor(&budget).unwrap(), Factors { constant: Int::zero(), factors: vec![] });
    assert_eq!(constant(-6).factor(&budget).unwrap(), Factors { constant: Int::from(-6), factors: vec![] });
}

/// The k-th principal subresultant coefficient by its definition, as a determinant.
fn sylvester_minor(a: &[Rational], b: &[Rational], k: usize) -> Rational {
    let size = a.len() + b.len() - 2 - 2 * k;
    let row = |poly: &[Rational], shift: usize| -> Vec<Rational> {
        let entry = |column: usize| poly.iter().rev().nth(column.checked_sub(shift)?).cloned();
        (0..size).map(|column| entry(column).unwrap_or_default()).collect()
    };
    let mut rows: Vec<_> =
        (0..b.len() - 1 - k).map(|i| row(a, i)).chain((0..a.len() - 1 - k).map(|i| row(b, i))).collect();
    let mut determinant = Rational::one();
    for column in 0..size {
        let Some(place) = rows.iter().position(|row| !row[column].is_zero()) else { return Rational::zero() };
        let pivot = rows.remove(place);
        determinant *= if place % 2 == 0 { pivot[column].clone() } else { -&pivot[column] };
        for row in &mut rows {
            let factor = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= &factor * above);
        }
    }
    determinant
}

#[test]
fn resultants_and_subresultants_are_sylvester_determinants() {
    let (mut random, budget) = (Random(14), Budget::unlimited());
    for _ in cases(500) {
        let (variables, degree) = random.pick(&[(1, 9), (2, 6), (3, 4), (6, 3)]);
        let (a, b) = (any_poly(&mut random, variables, degree), any_poly(&mut random, variables, degree));
        let v = random.range(0, i64::from(variables) - 1) as u32;
        let point: Vec<_> = (0..variables).map(|_| random.small_rational()).collect();
        let at = |poly: &Poly| poly.evaluate(|v| point[v as usize].clone());
        let [p, q] = [&a, &b].map(|poly| poly.coefficients(v).iter().map(at).collect::<Vec<_>>());
        assert_eq!(at(&a.resultant(&b, v, &budget).unwrap()), sylvester_minor(&p, &q, 0), "{a}; {b}");
        for (k, principal) in a.subresultant_coefficients(&b, v, &budget).unwrap().iter().enumerate() {
            assert_eq!(at(principal), sylvester_minor(&p, &q, k), "{a}; {b}; {k}");
        }
        if a.degree(v) >= 2 {
            let sign = constant(if a.degree(v) % 4 >= 2 { -1 } else { 1 });
            let scaled = a.discriminant(v, &budget).unwrap() * a.leading_coefficient(v) * sign;
            assert_eq!(scaled, a.resultant(&a.derivative(v), v, &budget).unwrap(), "{a}");
        }
    }
}

#[test]
fn dense_resultants_agree_with_the_chain() {
    let (mut random, budget) = (Random(15), Budget::unlimited());
    for _ in cases(30) {
        let (variables, degree, bits) = random.pick(&[(2, 6, 4), (2, 4, 80), (3, 3, 6)]);
        let [a, b] = [(); 2].map(|()| random.poly(variables, degree, 60, bits));
        assert_eq!(a.resultant(&b, 1, &budget).unwrap(), a.subresultant_coefficients(&b, 1, &budget).unwrap()[0]);
    }
}
