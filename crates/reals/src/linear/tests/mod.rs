//! Seeded comparisons with naive methods that share no code with the solver.

mod chains;
mod formulas;
mod naive;
mod store;

use super::LinearExpr;
use harrop_algebra::{Int, Rational, Relation};

/// The SplitMix64 generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % u64::from(limit)) as u32
    }

    /// An integer from `-size` to `size`.
    fn within(&mut self, size: u32) -> i64 {
        i64::from(self.below(2 * size + 1)) - i64::from(size)
    }

    fn relation(&mut self) -> Relation {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        [Eq, Ne, Lt, Gt, Le, Le, Le, Ge, Ge, Ge][self.below(10) as usize]
    }
}

/// The seeds of a property test. `HARROP_TEST_SCALE` multiplies their number.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("HARROP_TEST_SCALE").ok().and_then(|scale| scale.parse().ok()).unwrap_or(1)
}

fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::new(Int::from(numerator), Int::from(denominator))
}

fn expr(terms: &[(u32, i64)], constant: i64) -> LinearExpr {
    let mut expr = LinearExpr::constant(constant.into());
    terms.iter().for_each(|&(variable, coefficient)| expr.add_term(variable, &coefficient.into()));
    expr
}
