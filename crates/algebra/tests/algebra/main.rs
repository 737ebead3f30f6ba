//! Seeded property tests: each checks an identity that does not depend on the method under test.

mod budget;
mod numbers;
mod polynomials;
mod reals;
mod sample_points;

use harrop_algebra::{Int, Monomial, Poly, Rational, UPoly};

/// How many cases a property is tried on. `HARROP_TEST_SCALE` multiplies it.
fn cases(count: usize) -> std::ops::Range<usize> {
    0..count * std::env::var("HARROP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn x(variable: u32) -> Poly {
    Poly::variable(variable)
}

fn constant(value: i64) -> Poly {
    Poly::from(value)
}

fn dense(coefficients: &[i64]) -> UPoly {
    UPoly::new(coefficients.iter().map(|&c| c.into()).collect())
}

struct Random(u64);

impl Random {
    fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// From `low` to `high`, both included.
    fn range(&mut self, low: i64, high: i64) -> i64 {
        low + (self.word() % (high - low + 1) as u64) as i64
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.word() as usize % choices.len()].clone()
    }

    fn int(&mut self, bits: usize) -> Int {
        let words: Vec<_> = (0..bits.div_ceil(64)).map(|_| self.word()).collect();
        let size = Int::from_words(false, &words) >> (64 * words.len() - bits);
        if self.range(0, 1) == 0 { -size } else { size }
    }

    /// Often at a boundary between representations.
    fn awkward_int(&mut self) -> Int {
        let bits = self.pick(&[0, 1, 3, 8, 31, 32, 62, 63, 64, 65, 127, 128, 300]);
        match self.range(0, 2) {
            0 => (Int::from(self.pick(&[-1, 1])) << bits) + Int::from(self.range(-1, 1)),
            _ => self.int(bits),
        }
    }

    fn awkward_rational(&mut self) -> Rational {
        let denominator = self.awkward_int();
        Rational::new(self.awkward_int(), if denominator.is_zero() { Int::one() } else { denominator })
    }

    fn small_rational(&mut self) -> Rational {
        Rational::new(self.range(-9, 9).into(), self.range(1, 4).into())
    }

    fn upoly(&mut self, degree: i64, bits: usize) -> UPoly {
        let lower: Vec<_> = (0..self.range(1, degree)).map(|_| self.int(bits)).collect();
        UPoly::new([lower, vec![self.int(bits) | Int::one()]].concat())
    }

    /// A nonzero polynomial with at most `terms` terms and at most `degree` in each variable.
    fn poly(&mut self, variables: u32, degree: i64, terms: usize, bits: usize) -> Poly {
        loop {
            let poly = Poly::from_terms((0..terms).map(|_| {
                let power = |v| (v, if self.range(0, 2) == 0 { 0 } else { self.range(0, degree) as u32 });
                (Monomial::from_powers((0..variables).map(power)), self.int(bits))
            }));
            if !poly.is_zero() {
                return poly;
            }
        }
    }
}
