use crate::{Random, cases};
use harrop_algebra::{Budget, Int, Rational, Relation};
use std::cmp::Ordering;

#[test]
fn integers_obey_the_ring_and_division_laws() {
    let mut random = Random(1);
    for _ in cases(20_000) {
        let (a, b, c) = (random.awkward_int(), random.awkward_int(), random.awkward_int());
        assert_eq!(&a * (&b - &c), &a * &b + -(&a * &c));
        assert_eq!(a.cmp(&b), (&a - &b).signum().cmp(&0));
        assert_eq!((&a & &b) + (&a | &b), &a + &b);
        assert_eq!(&a ^ &b, (&a | &b) & !(&a & &b));
        let mut sum = c.clone();
        sum.add_product(&a, &b);
        assert_eq!(sum, &c + &a * &b);
        assert_eq!((&a * &c).gcd(&(&b * &c)), a.gcd(&b) * c.abs());
        assert!(a.isqrt().pow(2) <= a.abs() && (a.isqrt() + Int::one()).pow(2) > a.abs());
        let shift = random.range(0, 200) as usize;
        assert_eq!(&a >> shift, a.div_floor(&(Int::one() << shift)));
        let modulus = random.word() | 1;
        assert_eq!(Int::from_u64(a.residue(modulus)), a.mod_floor(&Int::from_u64(modulus)));
        if !b.is_zero() {
            assert_eq!(a.div_rem(&b), (&a / &b, &a % &b));
            assert_eq!(a.div_floor(&b) * &b + a.mod_floor(&b), a);
            assert!(a.mod_floor(&b).abs() < b.abs() && a.mod_floor(&b).signum() != -b.signum());
        }
        let mut words = Vec::new();
        a.write_words(&mut words);
        assert_eq!(Int::from_words(a.is_negative(), &words), a);
        assert_eq!(Int::from_str_radix(&a.to_string(), 10), Some(a));
    }
}

#[test]
fn rationals_agree_with_the_schoolbook_formulas() {
    let mut random = Random(2);
    for _ in cases(20_000) {
        let (p, q) = (random.awkward_rational(), random.awkward_rational());
        let (a, b, c, d) = (p.numerator(), p.denominator(), q.numerator(), q.denominator());
        assert_eq!(&p + &q, Rational::new(&a * &d + &c * &b, &b * &d));
        assert_eq!(&p - &q, Rational::new(&a * &d - &c * &b, &b * &d));
        assert_eq!(&p * &q, Rational::new(&a * &c, &b * &d));
        assert_eq!(p.try_mul(&q, &Budget::unlimited()), Ok(&p * &q));
        assert_eq!(p.cmp(&q), (&a * &d).cmp(&(&c * &b)));
        assert_eq!(&p + -&p, Rational::zero());
        assert_eq!(&p + &q - &q, p);
        assert!(q.is_zero() || &p / &q * &q == p);
        assert!(Rational::from(p.floor()) <= p && p < Rational::from(p.floor() + Int::one()));
        assert!((Rational::from(p.round()) - &p).abs() * Rational::from(2) <= Rational::one());
    }
}

#[test]
fn floats_convert_exactly_and_round_to_nearest() {
    let mut random = Random(3);
    let edges = [0.0, 5e-324, f64::MIN_POSITIVE, f64::MAX, 0.1, 9007199254740993.0];
    for value in edges.into_iter().chain(cases(2000).map(|_| f64::from_bits(random.word()))) {
        let Some(exact) = Rational::from_f64_exact(value) else { continue };
        assert_eq!(exact.to_f64(), value);
        assert_eq!(Rational::from_f64_decimal(value).unwrap().to_f64(), value);
    }
    for _ in cases(2000) {
        let text = format!("{}.{}e{}", random.range(-99, 99), random.word(), random.range(-345, 312));
        assert_eq!(Rational::from_decimal_str(&text).unwrap().to_f64(), text.parse::<f64>().unwrap(), "{text}");
    }
    assert_eq!((Rational::from_f64_exact(f64::NAN), Rational::from_f64_decimal(f64::INFINITY)), (None, None));
}

#[test]
fn malformed_numbers_are_rejected() {
    for text in ["", "-", ".", "1e", "1.-2", "1_0", "e3", "1.2.3", "--1"] {
        assert_eq!(Rational::from_decimal_str(text), None, "{text}");
    }
    assert_eq!(Rational::from_decimal_str("-1.5e3"), Some(Rational::from(-1500)));
}

#[test]
fn very_long_products_are_right() {
    let (mut random, modulus) = (Random(4), 1_000_000_007);
    let (a, b) = (random.int(9_000_000), random.int(2000));
    for other in [&a, &b] {
        let product = a.try_mul(other, &Budget::unlimited()).unwrap();
        assert_eq!(product.residue(modulus), a.residue(modulus) * other.residue(modulus) % modulus);
    }
}

#[test]
fn relations_negate_and_flip() {
    for relation in [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge] {
        for order in [Ordering::Less, Ordering::Equal, Ordering::Greater] {
            assert_ne!(relation.holds(order), relation.negated().holds(order));
            assert_eq!(relation.holds(order), relation.flipped().holds(order.reverse()));
        }
    }
}
