//! Exact integers, rationals, polynomials and real algebraic numbers.
//!
//! No result is approximate. Whatever can run long takes a [`Budget`] and may end in a [`Stop`].
//!
//! | type | what it is |
//! | --- | --- |
//! | [`Int`], [`Rational`] | numbers of any size, in two words while they are small |
//! | [`Poly`], [`UPoly`] | sparse and dense polynomials over the integers, with gcds, resultants and factoring |
//! | [`Real`] | a real algebraic number in canonical form, fit to be stored, hashed and printed |
//! | [`SamplePoint`] | algebraic coordinates over one another, for signs and roots without canonical forms |
//!
//! ```
//! use harrop_algebra::{Budget, Poly, Real};
//!
//! let (x, y, budget) = (Poly::variable(0), Poly::variable(1), Budget::unlimited());
//! let circle = x.pow(2) + y.pow(2) - Poly::from(4);
//! let shadow = circle.resultant(&(y - x), 1, &budget)?;
//! let roots = shadow.to_upoly().unwrap().real_roots(&budget)?;
//! assert_eq!(roots[1].decimal(6), "1.414214");
//! assert_eq!(roots[0].mul(&roots[1], &budget)?, Real::from(-2));
//! # Ok::<(), harrop_algebra::Stop>(())
//! ```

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

pub use budget::{Activity, Budget, Stop, return_free_memory};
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
