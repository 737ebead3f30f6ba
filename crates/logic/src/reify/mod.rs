//! From terms, constraints, goals and clauses back to terms that can be written: the inverse of elaboration.
//!
//! Variables keep their numbers, and the result elaborates to something with the same meaning.

mod goals;
mod numbers;
mod trees;

use harrop_algebra::{Relation, grow};
use harrop_syntax::{self as syntax, Dialect, Name, Operators, TermKind, WriteOptions};
use rustc_hash::FxHashSet;

use crate::elaborate::is_numeric_operation;
use crate::{Binder, Formula, Function, Sort, Term, Var};
pub use goals::{reify_clause, reify_goal};
pub use numbers::reify_root;

/// A term as it is written. An irrational number is a form such as `1 + sqrt(2)` if it has one, and else `root(P, K)`.
pub fn reify_term(term: &Term) -> syntax::Term {
    match term {
        Term::Var(var) => syntax::Term::var(var.0),
        Term::Number(value) => numbers::number(value),
        Term::Float(bits) => syntax::Term::new(TermKind::Float(f64::from_bits(*bits), None)),
        Term::String(text) => syntax::Term::new(TermKind::String(text.clone())),
        Term::Tree(name, arguments) if arguments.is_empty() => syntax::Term::atom(name.clone()),
        Term::Tree(..) => grow(|| trees::tree(term)),
        Term::Record(shape, values) => grow(|| {
            let fields = shape.features.iter().map(reify_term).zip(values.iter().map(reify_term));
            syntax::Term::new(TermKind::Record(label(&shape.label), fields.collect()))
        }),
        Term::Apply(function, operands) => grow(|| match (function, &operands[..]) {
            (Function::Add, _) => numbers::sum(operands.iter().map(reify_term)),
            (Function::Negate, [operand]) => numbers::negation(reify_term(operand)),
            (Function::Multiply, [first, rest @ ..]) => {
                rest.iter().fold(reify_term(first), |product, factor| binary("*", product, reify_term(factor)))
            }
            _ => applied(function.name().into(), operands),
        }),
    }
}

/// A constraint as it is written inside braces.
pub fn reify_formula(formula: &Formula) -> syntax::Term {
    grow(|| match formula {
        Formula::True => syntax::Term::atom("true"),
        Formula::False => syntax::Term::atom("false"),
        Formula::Equal(left, right) => binary("=", reify_term(left), reify_term(right)),
        Formula::Compare(relation, left, right) => binary(relation.symbol(), reify_term(left), reify_term(right)),
        Formula::Real(term) => applied("real".into(), std::slice::from_ref(term)),
        Formula::Other(name, arguments) => applied(name.clone(), arguments),
        Formula::Not(inner) => negation(inner),
        Formula::And(parts) => joined(",", "true", parts.chunk_by(continues_chain).map(chain).collect()),
        Formula::Or(parts) => joined(";", "false", parts.iter().map(reify_formula).collect()),
        Formula::Exists(variables, body) => quantifier("exists", &binders(variables, |_| false), reify_formula(body)),
        Formula::Forall(variables, body) => universal(variables, body),
    })
}

fn negation(formula: &Formula) -> syntax::Term {
    match formula {
        Formula::Equal(left, right) => binary("\\=", reify_term(left), reify_term(right)),
        Formula::Exists(variables, body) if matches!(**body, Formula::Equal(..)) => {
            quantifier("forall", &binders(variables, |_| false), negation(body))
        }
        _ => syntax::Term::compound("not", vec![reify_formula(formula)]),
    }
}

/// Turns the alternatives `not(real(X))` of a `forall` into sorts.
fn universal(variables: &[Var], body: &Formula) -> syntax::Term {
    let parts = if let Formula::Or(parts) = body { parts } else { std::slice::from_ref(body) };
    let (mut real, mut rest) = (FxHashSet::default(), Vec::new());
    for part in parts {
        match (part, part.children()) {
            (Formula::Not(_), [Formula::Real(Term::Var(var))]) if variables.contains(var) => drop(real.insert(*var)),
            _ => rest.push(reify_formula(part)),
        }
    }
    quantifier("forall", &binders(variables, |var| real.contains(&var)), joined(";", "false", rest))
}

fn binders(variables: &[Var], is_real: impl Fn(Var) -> bool) -> Vec<Binder> {
    variables.iter().map(|&var| Binder { var, sort: if is_real(var) { Sort::Real } else { Sort::Term } }).collect()
}

/// A `forall` variable that is written as an operand would range over the numbers, so it gets `:term` if it must not.
fn quantifier(name: &str, binders: &[Binder], body: syntax::Term) -> syntax::Term {
    let mut numeric = FxHashSet::default();
    if name == "forall" && binders.iter().any(|binder| binder.sort == Sort::Term) {
        let operations = body.subterms().filter_map(syntax::Term::functor);
        let operands = operations.filter(|(name, operands)| is_numeric_operation(name, operands.len()));
        for operand in operands.flat_map(|(_, operands)| operands) {
            numeric.extend(if let TermKind::Var(number) = operand.kind { Some(Var(number)) } else { None });
        }
    }
    let written = binders.iter().map(|binder| match (binder.sort, syntax::Term::var(binder.var.0)) {
        (Sort::Real, var) => binary(":", var, syntax::Term::atom("real")),
        (Sort::Term, var) if numeric.contains(&binder.var) => binary(":", var, syntax::Term::atom("term")),
        (Sort::Term, var) => var,
    });
    binary(name, one_or_list(written.collect()), body)
}

fn one_or_list(mut items: Vec<syntax::Term>) -> syntax::Term {
    if items.len() == 1 { items.remove(0) } else { syntax::Term::list(items, None) }
}

/// Whether two comparisons can be written as one, like `0 < X, X =< 1`.
fn continues_chain(first: &Formula, second: &Formula) -> bool {
    use Relation::{Ge, Gt, Le, Lt};
    let (Formula::Compare(before, _, middle), Formula::Compare(after, again, _)) = (first, second) else {
        return false;
    };
    matches!((before, after), (Lt | Le, Lt | Le) | (Gt | Ge, Gt | Ge))
        && !matches!(middle, Term::Number(_))
        && middle == again
}

fn chain(links: &[Formula]) -> syntax::Term {
    let (last, earlier) = links.split_last().expect("a chunk is never empty");
    earlier.iter().rev().fold(reify_formula(last), |rest, link| match link {
        Formula::Compare(relation, left, _) => binary(relation.symbol(), reify_term(left), rest),
        _ => unreachable!("only comparisons chain"),
    })
}

/// Only an atom can be written as the label of a record, so any other label is shown by its text.
fn label(label: &Term) -> Name {
    match label {
        Term::Tree(name, _) => name.clone(),
        _ => {
            let operators = Operators::new(Dialect::Harrop);
            syntax::write(&reify_term(label), &WriteOptions::new(Dialect::Harrop, &operators)).into()
        }
    }
}

fn applied(name: Name, arguments: &[Term]) -> syntax::Term {
    if arguments.is_empty() {
        return syntax::Term::atom(name);
    }
    syntax::Term::compound(name, arguments.iter().map(reify_term).collect())
}

fn binary(name: &str, left: syntax::Term, right: syntax::Term) -> syntax::Term {
    syntax::Term::compound(name, vec![left, right])
}

/// The parts joined by an operator that groups to the right, or the atom `empty`.
fn joined(operator: &str, empty: &str, parts: Vec<syntax::Term>) -> syntax::Term {
    let joined = parts.into_iter().rev().reduce(|rest, part| binary(operator, part, rest));
    joined.unwrap_or_else(|| syntax::Term::atom(empty))
}
