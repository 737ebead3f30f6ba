//! Proofs in the calculi UC and IC of Leach, Nieva and Rodríguez-Artalejo, for any constraint system.
//!
//! This crate knows nothing of the machine. A search hands over the choices that it made, as a [`Record`].
//!
//! | from | by | to |
//! | --- | --- | --- |
//! | a record | [`prove`], [`trace`], [`why_not`] | a [`Proof`] in UC, the paper's states, a [`Failure`] |
//! | a proof | [`check`], [`to_ic`], [`smtlib`] | a verdict, the proof in IC, its entailments for another solver |
//! | a proof | [`show`], [`write_json`] | text, LaTeX or HTML; a file that [`read_json`] reads |
//!
//! To believe a verdict one has to trust the modules `json`, `normal`, `derivation`, `bindings` and `check`, the
//! elaboration of the program, and the constraint system.

mod bindings;
mod build;
mod check;
mod derivation;
mod failure;
mod json;
mod normal;
mod proof;
mod show;
mod smtlib;
mod translate;

pub use build::{Choice, Listing, Observation, Record, prove};
pub use check::{Checked, Program, Standing, Trusted, check};
pub use failure::{Cited, Failure, why_not};
pub use json::{read_json, write_json};
pub use normal::{called_clause, is_unprovability, normal_clause, normal_goal};
pub use proof::{Calculus, Definition, Hypothesis, Origin, Proof, ProofError, Question, Rule, Step, Witness};
pub use show::{Form, Style, show, statement, trace};
pub use smtlib::smtlib;
pub use translate::to_ic;
