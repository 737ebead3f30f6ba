use crate::{Random, cases, constant, x};
use harrop_algebra::{Budget, Coordinate, Fiber, Int, Poly, Rational, Real, SamplePoint};

/// The sign by arithmetic on canonical numbers, which shares no code with the gcds over a point.
fn canonical_sign(poly: &Poly, values: &[Real]) -> i32 {
    fn value(poly: &Poly, values: &[Real], budget: &Budget) -> Real {
        let Some(v) = poly.main_variable() else { return poly.constant_term().into() };
        poly.coefficients(v).iter().rev().fold(0.into(), |sum: Real, coefficient| {
            sum.mul(&values[v as usize], budget).unwrap().add(&value(coefficient, values, budget), budget).unwrap()
        })
    }
    value(poly, values, &Budget::unlimited()).signum()
}

fn cell(fiber: &Fiber, cell: usize) -> Coordinate {
    if cell % 2 == 1 { fiber.roots[cell / 2].value.clone() } else { fiber.sector(cell / 2).into() }
}

/// Leading and trailing coefficients, discriminants and resultants, factored.
fn project(polys: &[Poly], variable: u32) -> Vec<Poly> {
    let (budget, mut projected) = (Budget::unlimited(), Vec::new());
    for (i, poly) in polys.iter().enumerate() {
        projected.extend([poly.leading_coefficient(variable), poly.coefficient(variable, 0)]);
        projected.push(poly.discriminant(variable, &budget).unwrap());
        projected.extend(polys[..i].iter().map(|other| poly.resultant(other, variable, &budget).unwrap()));
    }
    let mut factors: Vec<_> = projected.iter().flat_map(|p| p.factor(&budget).unwrap().factors).map(|f| f.0).collect();
    factors.sort();
    factors.dedup();
    factors
}

/// Checks each cell above the point against direct signs, and goes on above some of them.
fn check_cylinder(point: &mut SamplePoint, levels: &[Vec<Poly>], random: &mut Random) {
    let Some(polys) = levels.get(point.len()) else { return };
    let budget = &Budget::unlimited();
    let fiber = point.roots(&polys.iter().collect::<Vec<_>>(), budget).unwrap();
    // The product has the same roots, and many of them are multiple.
    if let [a, .., b] = &polys[..]
        && a.total_degree() + 2 * b.total_degree() <= 16
    {
        let product = point.roots(&[&(a * b * b)], budget).unwrap();
        let pair = point.roots(&[a, b], budget).unwrap();
        assert_eq!(product.roots.len(), pair.roots.len());
        for (first, second) in product.roots.iter().zip(&pair.roots) {
            assert!(point.compare(&first.value, &second.value, budget).unwrap().is_eq());
        }
        assert!((0..=2 * pair.roots.len()).all(|i| product.sign(0, i) == pair.sign(0, i) * pair.sign(1, i).abs()));
    }
    for index in 0..=2 * fiber.roots.len() {
        assert!(index == 0 || point.compare(&cell(&fiber, index - 1), &cell(&fiber, index), budget).unwrap().is_lt());
        point.push(cell(&fiber, index));
        for (i, poly) in polys.iter().enumerate() {
            assert_eq!(point.sign(poly, budget).unwrap(), fiber.sign(i, index), "{poly} at {point:?}");
            if fiber.sign(i, index) == 0 {
                // Enclosures alone decide these, so they would expose a zero that the gcds claimed wrongly.
                let magnified = poly.scale(&(Int::one() << 300));
                assert_eq!([-1, 1].map(|c| point.sign(&(&magnified + constant(c)), budget).unwrap()), [-1, 1]);
            }
        }
        if random.range(0, fiber.roots.len() as i64) < 1 + 2 * (index % 2) as i64 {
            check_cylinder(point, levels, random);
        }
        point.pop();
    }
}

#[test]
fn fibers_agree_with_signs_throughout_a_decomposition() {
    let mut random = Random(30);
    for _ in cases(120) {
        let (variables, degree, terms) = random.pick(&[(2, 3, 5), (2, 4, 4), (3, 2, 3), (4, 1, 4)]);
        let mut levels = vec![(0..2).map(|_| random.poly(variables, degree, terms, 2)).collect::<Vec<_>>()];
        for variable in (1..variables).rev() {
            levels.insert(0, project(&levels[0], variable));
        }
        check_cylinder(&mut SamplePoint::new(), &levels, &mut random);
    }
}

#[test]
fn fibers_agree_with_signs_over_towers_of_high_degree() {
    let mut random = Random(33);
    for _ in cases(4) {
        let mut quadric =
            || Poly::from_terms(random.poly(3, 2, 24, 4).terms().iter().filter(|t| t.0.total_degree() <= 2).cloned());
        let mut levels = vec![vec![quadric() + x(2).pow(3), quadric()]];
        for variable in [2, 1] {
            levels.insert(0, project(&levels[0], variable));
        }
        check_cylinder(&mut SamplePoint::new(), &levels, &mut random);
    }
}

#[test]
fn signs_agree_with_canonical_arithmetic() {
    let (mut random, budget) = (Random(31), &Budget::unlimited());
    for _ in cases(60) {
        let (mut point, mut defining) = (SamplePoint::new(), Vec::new());
        for v in 0..3 {
            let poly = x(v).pow(2) * random.poly(v, 1, 2, 2) + random.poly(v + 1, 1, 3, 2);
            let fiber = point.roots(&[&poly], budget).unwrap();
            point.push(cell(&fiber, if fiber.roots.is_empty() { 0 } else { 1 }));
            defining.push(poly);
        }
        let zero = &defining[2] * random.poly(3, 1, 2, 2) + &defining[1] * x(2);
        let nearly_zero = zero.scale(&(Int::one() << 300)) + random.poly(3, 1, 2, 2);
        let polys = [zero, random.poly(3, 1, 4, 2), nearly_zero];
        let signs = polys.each_ref().map(|poly| point.sign(poly, budget).unwrap());
        let values: Vec<_> = (0..3).map(|i| point.to_real(i, budget).unwrap()).collect();
        let mut given = SamplePoint::new();
        values.iter().for_each(|value| given.push(value.into()));
        assert_eq!(polys.each_ref().map(|poly| given.sign(poly, budget).unwrap()), signs);
        assert_eq!(canonical_sign(&polys[1], &values), signs[1]);
    }
}

#[test]
fn a_nullified_polynomial_gives_the_roots_of_its_residue() {
    let budget = &Budget::unlimited();
    let root = Real::from(2).sqrt(budget).unwrap().unwrap();
    let mut point = SamplePoint::new();
    point.push((&root).into());
    point.push((&root).into());
    let poly = (x(1) - x(0)) * (x(2) - constant(5)) + (x(0).pow(2) - constant(2)) * x(2);
    let fiber = point.roots(&[&poly, &Poly::zero(), &x(2)], budget).unwrap();
    assert_eq!(fiber.nullified, [0, 1]);
    assert_eq!(fiber.roots.iter().map(|root| root.polynomials.clone()).collect::<Vec<_>>(), [[2], [0]]);
    point.push(fiber.roots[1].value.clone());
    assert_eq!(point.to_real(2, budget), Ok(5.into()));
}

#[test]
fn a_definition_may_vanish_over_a_conjugate_point() {
    let budget = &Budget::unlimited();
    let root = Real::from(2).sqrt(budget).unwrap().unwrap();
    let mut point = SamplePoint::new();
    point.push((&root).into());
    point.push((&root).into());
    let mut fiber = point.roots(&[&((x(0) + x(1)) * (x(2).pow(2) - constant(3)))], budget).unwrap();
    point.push(fiber.roots.pop().unwrap().value);
    assert_eq!(point.to_real(2, budget).ok(), Real::from(3).sqrt(budget).unwrap());
}

#[test]
fn the_rational_between_two_values_has_the_least_denominator() {
    let (mut random, point, budget) = (Random(32), SamplePoint::new(), &Budget::unlimited());
    for _ in cases(500) {
        let low = Rational::new(random.range(-40, 40).into(), random.range(1, 20).into());
        let high = &low + Rational::new(random.range(1, 9).into(), random.range(1, 40).into());
        let found = point.between(Some(&low.clone().into()), Some(&high.clone().into()), budget).unwrap();
        assert!(low < found && found < high);
        let fits = |d: &Rational| Rational::from((&low * d).floor()) + Rational::one() < &high * d;
        assert_eq!((1..).map(Rational::from).find(fits), Some(found.denominator().into()));
    }
}
