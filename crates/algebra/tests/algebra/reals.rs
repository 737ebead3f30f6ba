use crate::{Random, cases, dense};
use harrop_algebra::{Algebraic, Budget, Int, Rational, Real, UPoly};

fn any_real(random: &mut Random, degree: i64) -> Real {
    let roots = random.upoly(degree, 3).real_roots(&Budget::unlimited()).unwrap();
    if roots.is_empty() { any_real(random, degree) } else { random.pick(&roots) }
}

/// The number of distinct real roots by Sturm's theorem.
fn sturm_count(poly: &UPoly) -> usize {
    let mut chain = vec![poly.clone(), poly.derivative()];
    while let [.., a, b] = &chain[..]
        && !b.is_zero()
    {
        chain.push(-a.pseudo_remainder(&b.normalized(), &Budget::unlimited()).unwrap().primitive());
    }
    chain.pop();
    let changes = |sign: fn(&UPoly) -> i32| chain.windows(2).filter(|pair| sign(&pair[0]) != sign(&pair[1])).count();
    changes(|p| p.reflected().leading_coefficient().signum()) - changes(|p| p.leading_coefficient().signum())
}

fn check_roots(poly: &UPoly) {
    let budget = Budget::unlimited();
    let roots = poly.real_roots(&budget).unwrap();
    assert_eq!(roots.len(), sturm_count(poly), "{poly}");
    assert!(roots.is_sorted_by(|a, b| a < b), "{poly}");
    for root in roots {
        let (low, high) = root.bounds(200, &budget).unwrap();
        match &root {
            Real::Rational(value) => assert_eq!(poly.sign_at(value), 0),
            Real::Algebraic(root) => {
                assert_eq!(root.minimal_polynomial().sign_at(&low) * root.minimal_polynomial().sign_at(&high), -1);
                assert!(poly.div_exact(root.minimal_polynomial(), &budget).unwrap().is_some());
                assert_eq!(&Algebraic::from_minimal(root.coefficients().to_vec(), root.index()), root);
            }
        }
    }
}

#[test]
fn isolation_finds_as_many_roots_as_sturm_does() {
    let mut random = Random(20);
    for _ in cases(250) {
        let (degree, bits) = random.pick(&[(3, 2), (6, 4), (12, 60), (30, 3), (4, 1200)]);
        check_roots(&(random.upoly(degree, bits) * random.upoly(3, 2)));
        // Coefficients of very different sizes, and roots that nearly coincide.
        let uneven = (0..6).map(|_| random.awkward_int()).chain([Int::one()]);
        check_roots(&UPoly::new(uneven.collect()));
        let base = random.upoly(4, 4);
        check_roots(&((&base * &base).scale(&(Int::one() << random.range(20, 140) as usize)) + random.upoly(2, 2)));
    }
}

#[test]
fn hard_classical_polynomials_are_isolated() {
    let wilkinson = (1..=20).fold(UPoly::one(), |product, k| product * dense(&[-k, 1]));
    check_roots(&(&wilkinson + UPoly::one()));
    let mignotte = UPoly::new([vec![Int::zero(); 40], vec![Int::one()]].concat()) - dense(&[2, -4000, 2_000_000]);
    check_roots(&mignotte);
    let chebyshev = (0..40).fold((dense(&[1]), dense(&[0, 1])), |(a, b), _| (b.clone(), b * dense(&[0, 2]) - a));
    check_roots(&chebyshev.1);
}

#[test]
fn algebraic_numbers_form_an_ordered_field() {
    let (mut random, budget) = (Random(21), &Budget::unlimited());
    for _ in cases(100) {
        let (a, b, c) = (any_real(&mut random, 3), any_real(&mut random, 3), any_real(&mut random, 2));
        let (sum, product) = (a.add(&b, budget).unwrap(), a.mul(&b, budget).unwrap());
        assert!((sum.to_f64() - a.to_f64() - b.to_f64()).abs() < 1e-12);
        assert!((product.to_f64() - a.to_f64() * b.to_f64()).abs() < 1e-12);
        assert_eq!(sum.sub(&b, budget).unwrap(), a);
        assert_eq!(product.div(&b, budget).unwrap(), (!b.is_zero()).then(|| a.clone()));
        assert_eq!(a.cmp(&b), a.sub(&b, budget).unwrap().signum().cmp(&0));
        let spread = a.mul(&c, budget).unwrap().add(&a, budget).unwrap();
        assert_eq!(a.mul(&c.add(&1.into(), budget).unwrap(), budget).unwrap(), spread);
        let square = a.mul(&a, budget).unwrap();
        assert_eq!(square.sqrt(budget).unwrap(), Some(a.abs()));
        assert_eq!(a.pow(&3.into(), budget).unwrap(), Some(square.mul(&a, budget).unwrap()));
        assert_eq!(a.pow(&(-2).into(), budget).unwrap(), Real::from(1).div(&square, budget).unwrap());
        assert!(Real::from(a.floor()) <= a && a < Real::from(a.floor() + Int::one()));
    }
}

#[test]
fn radicals_simplify_and_print() {
    let budget = &Budget::unlimited();
    let sqrt = |value: &Real| value.sqrt(budget).unwrap().unwrap();
    let (two, three) = (sqrt(&2.into()), sqrt(&3.into()));
    assert_eq!(sqrt(&sqrt(&24.into()).add(&5.into(), budget).unwrap()), two.add(&three, budget).unwrap());
    assert_eq!(two.pow(&200.into(), budget), Ok(Some(Real::from(Int::one() << 100))));
    assert_eq!(two.neg().sqrt(budget), Ok(None));
    assert_eq!(two.to_f64(), std::f64::consts::SQRT_2);
    assert_eq!(two.decimal(30), "1.414213562373095048801688724210");
    assert_eq!(two.div(&(-1000).into(), budget).unwrap().unwrap().significant(4), "-0.001414");
    assert_eq!(Real::from(Rational::new(1.into(), 10.into())).significant(2), "0.10");
    let radical = (crate::x(0).pow(2001) - crate::constant(2)).to_upoly().unwrap().real_roots(budget).unwrap();
    assert_eq!(radical[0].pow(&2001.into(), budget), Ok(Some(2.into())));
    let cubic = [0, -2, 0, 1].map(Rational::from);
    let roots = [0, 1, 2, 3, 4].map(|k| Real::root(&cubic, k, budget).unwrap());
    assert_eq!(roots, [None, Some(two.neg()), Some(0.into()), Some(two), None]);
    assert_eq!(Real::root(&[], 1, budget), Ok(None));
}
