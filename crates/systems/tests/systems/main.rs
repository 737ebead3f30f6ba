//! The constraint systems, through their public interface.

mod cft;
mod evaluation;
mod rh;
mod sizes;
mod text;
mod wording;

/// The seeds of a property test. `HARROP_SEEDS=20` makes a run twenty times as long.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("HARROP_SEEDS").map_or(1, |factor| factor.parse().expect("a whole number"))
}
