//! Exact integers, rationals, polynomials and real algebraic numbers for Harrop.
