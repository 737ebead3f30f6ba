//! The constraint systems of Harrop: trees with reals, and feature trees.
