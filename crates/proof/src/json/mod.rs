//! The file format of saved proofs. Every later release has to read version 1, so these types only ever grow.
//!
//! Terms, constraints and goals stand in three tables, where an entry refers to earlier ones by their index. So the
//! file is flat however deep the proof, and a term that many steps hold is written once.

mod read;
mod write;

use serde::{Deserialize, Serialize};

pub use read::read_json;
pub(crate) use write::Fingerprint;
pub use write::write_json;

const FORMAT: &str = "harrop-proof";
const VERSION: u64 = 1;

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct File {
    proofs: Vec<Proof>,
}

#[derive(Deserialize)]
struct Proof {
    calculus: Calculus,
    system: String,
    question: Question,
    answer: usize,
    variables: Vec<String>,
    clauses: Vec<Definition>,
    steps: Vec<Step>,
    terms: Vec<Term>,
    constraints: Vec<Formula>,
    goals: Vec<Goal>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Calculus {
    Uc,
    Ic,
}

#[derive(Serialize, Deserialize)]
struct Question {
    goal: usize,
    free: Vec<u32>,
    names: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Definition {
    origin: Origin,
    clause: Clause,
    names: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Origin {
    Program,
    Library,
    Asserted,
    Call,
    PrologCall,
}

#[derive(Serialize, Deserialize)]
struct Step {
    rule: Rule,
    premises: Vec<usize>,
}

/// Steps are counted from 1, as in messages.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Rule {
    Constraint,
    AndRight,
    OrRight(usize),
    ImpliesRight,
    ImpliesConstraintRight { vacuous: bool },
    ExistsRight(Witness),
    ForallRight(Vec<u32>),
    Clause(Hypothesis),
    Atom(Hypothesis),
    AndLeft(Hypothesis),
    ImpliesLeft(Hypothesis),
    ForallLeft(Hypothesis, Witness),
    Trusted(usize),
}

#[derive(Serialize, Deserialize)]
struct Witness {
    variables: Vec<u32>,
    constraint: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Hypothesis {
    Given(usize),
    Added { step: usize, position: usize },
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Term {
    Variable(u32),
    /// An integer or a quotient of two.
    Number(String),
    /// The coefficients from degree 0 up, and which real root it is, from 1.
    Root(Vec<String>, usize),
    /// The bits, in hexadecimal.
    Float(String),
    String(String),
    Tree(String, Vec<usize>),
    /// The label, the features and their values.
    Record(usize, Vec<usize>, Vec<usize>),
    Arithmetic(String, Vec<usize>),
    Function(String, Vec<usize>),
}

#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Formula {
    True,
    False,
    Equal(usize, usize),
    Compare(String, usize, usize),
    Real(usize),
    Relation(String, Vec<usize>),
    Not(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
    Exists(Vec<u32>, usize),
    Forall(Vec<u32>, usize),
}

#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Goal {
    Call(String, Vec<usize>),
    Constraint(usize),
    /// A constraint in braces of the Prolog dialect.
    Braces(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
    Assume(Vec<Clause>, usize),
    Suppose(usize, usize),
    Exists(Vec<Binder>, usize),
    Forall(Vec<Binder>, usize),
    Cut,
    Outside(String, Vec<usize>),
}

#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Binder {
    Term(u32),
    Real(u32),
}

#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Clause {
    variables: Vec<u32>,
    predicate: String,
    arguments: Vec<usize>,
    body: usize,
}

const RELATIONS: [(&str, harrop_algebra::Relation); 6] = {
    use harrop_algebra::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    [("=:=", Eq), ("=\\=", Ne), ("<", Lt), ("=<", Le), (">", Gt), (">=", Ge)]
};
