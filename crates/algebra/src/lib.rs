//! Exact integers, rationals, polynomials and real algebraic numbers.
//!
//! Nothing here rounds. Whatever can run long takes a [`Budget`] and may end in a [`Stop`].

mod bounded;
mod budget;
mod combination;
mod conversion;
mod factors;
mod int;
mod modular;
mod poly;
mod rational;
mod real;
mod relation;
mod roots;
mod sample;
mod sums;
mod upoly;

pub use budget::{Activity, Budget, Stop};
pub use combination::Combination;
pub use factors::Factors;
pub use int::Int;
pub use poly::{Monomial, Poly};
pub use upoly::UPoly;

use budget::unlimited;
pub use rational::Rational;
pub use real::{Algebraic, Real};
pub use relation::Relation;
pub use sample::{Coordinate, Fiber, Root, SamplePoint};

/// Runs `f`, on a fresh stack segment if the current one is nearly full. Recursion over user data goes through this.
#[inline]
pub fn grow<T>(f: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, f)
}

/// Derives an operator for values, and its assigning form, from the one on two references.
macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
        impl std::ops::$assign_trait<&$type> for $type {
            #[inline]
            fn $assign(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        }
        impl std::ops::$assign_trait<$type> for $type {
            #[inline]
            fn $assign(&mut self, other: $type) {
                *self = std::ops::$trait::$method(&*self, &other);
            }
        }
    };
}
pub(crate) use forward_operator;
