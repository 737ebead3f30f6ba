//! The terms, constraints, goals and clauses of Harrop, and their elaboration.
