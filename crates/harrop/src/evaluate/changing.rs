//! The functions whose values change from call to call: random numbers and clocks.
//!
//! The random numbers are SplitMix64's (Steele, Lea and Flood, 2014), from a fixed seed, so a run can be repeated.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use harrop_algebra::{Int, Rational};
use harrop_syntax::Dialect;

use super::integers::positive;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::Number;

pub(super) type Changing = fn(&Machine, &[Number], Dialect) -> Outcome<Number>;

pub(super) fn changing(name: &str, arity: usize) -> Option<Changing> {
    Some(match (name, arity) {
        ("random", 1) => |machine, x, _| {
            let limit = positive(&x[0])?;
            let words: Vec<u64> = (0..limit.bits() / 64 + 2).map(|_| machine.random_bits()).collect();
            Ok(Int::from_words(false, &words).mod_floor(&limit).into())
        },
        ("random_float", 0) => |machine, _, dialect| {
            Ok(in_dialect(Rational::dyadic(Int::from_u64(machine.random_bits() >> 11 | 1), -53), dialect))
        },
        ("cputime", 0) => |machine, _, dialect| Ok(machine.seconds("cputime", dialect)),
        ("realtime", 0) => |_, _, _| Ok(Int::from_u64(since(UNIX_EPOCH).as_secs()).into()),
        _ => return None,
    })
}

impl Machine {
    fn random_bits(&self) -> u64 {
        self.random.set(self.random.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
        let mix = |bits: u64, shift: u32, factor: u64| (bits ^ bits >> shift).wrapping_mul(factor);
        mix(mix(mix(self.random.get(), 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1)
    }

    /// The `cputime` of the process, the time `elapsed` in this session, or else that since 1970.
    pub(crate) fn seconds(&self, clock: &str, dialect: Dialect) -> Number {
        let time = match clock {
            "cputime" => cpu_time::ProcessTime::try_now().map_or_else(|_| since(self.started), |now| now.as_duration()),
            "elapsed" => since(self.started),
            _ => since(UNIX_EPOCH),
        };
        in_dialect(Rational::new(Int::from_i128(time.as_micros() as i128), 1_000_000.into()), dialect)
    }
}

fn since(start: SystemTime) -> Duration {
    start.elapsed().unwrap_or_default()
}

fn in_dialect(value: Rational, dialect: Dialect) -> Number {
    if dialect == Dialect::Prolog { Number::Float(value.to_f64()) } else { value.into() }
}
