//! Sets of signs, and the two kinds of connective.

use std::ops::{BitAnd, BitOr, Not};

use harrop_algebra::Relation;

/// A subset of {negative, zero, positive}.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signs(u8);

impl Signs {
    pub const NONE: Self = Self(0);
    pub const NEGATIVE: Self = Self(1);
    pub const ZERO: Self = Self(2);
    pub const AT_MOST_ZERO: Self = Self(3);
    pub const POSITIVE: Self = Self(4);
    pub const NONZERO: Self = Self(5);
    pub const AT_LEAST_ZERO: Self = Self(6);
    pub const ANY: Self = Self(7);

    /// The six sets that are a relation, the preferred first.
    pub const PROPER: [Self; 6] =
        [Self::ZERO, Self::POSITIVE, Self::NEGATIVE, Self::AT_LEAST_ZERO, Self::AT_MOST_ZERO, Self::NONZERO];

    pub fn of(sign: i32) -> Self {
        Self(1 << (sign.signum() + 1))
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn contains(self, sign: i32) -> bool {
        self & Self::of(sign) != Self::NONE
    }

    pub fn is_within(self, other: Self) -> bool {
        self & other == self
    }

    /// Whether the set is unchanged by a change of sign.
    pub fn is_symmetric(self) -> bool {
        self == self.times(-1)
    }

    /// The signs after multiplying by a non-zero number of this sign.
    pub fn times(self, sign: i32) -> Self {
        if sign < 0 { Self(self.0 & 2 | (self.0 & 1) << 2 | self.0 >> 2) } else { self }
    }

    /// The signs that a product can have.
    pub fn product(self, other: Self) -> Self {
        let part = |sign, signs| if other.contains(sign) { signs } else { Self::NONE };
        part(1, self) | part(-1, self.times(-1)) | part(0, Self::ZERO)
    }

    /// The signs that a sum can have.
    pub fn sum(self, other: Self) -> Self {
        match self | other {
            both if Self::NONZERO.is_within(both) => Self::ANY,
            both => both & (Self::NONZERO | self & other),
        }
    }

    /// The relation to zero, unless the set is empty or full.
    pub fn relation(self) -> Option<Relation> {
        [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge]
            .into_iter()
            .find(|&relation| Self::from(relation) == self)
    }
}

impl From<Relation> for Signs {
    fn from(relation: Relation) -> Self {
        match relation {
            Relation::Eq => Self::ZERO,
            Relation::Ne => Self::NONZERO,
            Relation::Lt => Self::NEGATIVE,
            Relation::Le => Self::AT_MOST_ZERO,
            Relation::Gt => Self::POSITIVE,
            Relation::Ge => Self::AT_LEAST_ZERO,
        }
    }
}

impl BitAnd for Signs {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Signs {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 7)
    }
}

/// Conjunction and `forall`, or disjunction and `exists`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    All,
    Any,
}

impl Kind {
    /// The truth value of one part that settles the whole.
    pub fn decisive(self) -> bool {
        self == Self::Any
    }

    pub fn dual(self) -> Self {
        match self {
            Self::All => Self::Any,
            Self::Any => Self::All,
        }
    }

    /// The signs under which an atom of such a junction leaves the other parts to decide. It is its own inverse.
    pub fn undecided(self, signs: Signs) -> Signs {
        match self {
            Self::All => signs,
            Self::Any => !signs,
        }
    }
}
