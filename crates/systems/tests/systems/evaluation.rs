//! The truth of an RH formula at given values, found without any solver.
//!
//! A quantifier tries the subtrees of the values in sight, a new atom, numbers between and around those in sight,
//! and all of these under a few `s`. That is enough for the formulas that the tests build.

use std::collections::BTreeMap;

use harrop_algebra::{Int, Rational};
use harrop_logic::{Formula, Function, Term, Var};

pub type Values = BTreeMap<Var, Term>;

/// How far a quantifier searches.
#[derive(Clone, Copy)]
pub enum Search {
    /// Only subtrees, which is all that a solved formula may need.
    Subtrees,
    Wide,
}

pub fn holds(formula: &Formula, values: &Values, search: Search) -> bool {
    let number = |term| number(&value(term, values)?);
    match formula {
        Formula::True => true,
        Formula::False => false,
        Formula::Equal(a, b) => value(a, values).is_some_and(|a| value(b, values) == Some(a)),
        Formula::Compare(relation, a, b) => number(a).zip(number(b)).is_some_and(|(a, b)| relation.holds(a.cmp(&b))),
        Formula::Real(term) => number(term).is_some(),
        Formula::Not(inner) => !holds(inner, values, search),
        Formula::And(parts) => parts.iter().all(|part| holds(part, values, search)),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, values, search)),
        Formula::Forall(vars, body) => {
            !holds(&Formula::exists(vars.clone(), (**body).clone().negated()), values, search)
        }
        Formula::Exists(vars, body) => {
            let rest = Formula::exists(vars[1..].to_vec(), (**body).clone());
            candidates(formula, values, search).into_iter().any(|candidate| {
                let mut values = values.clone();
                values.insert(vars[0], candidate);
                holds(&rest, &values, search)
            })
        }
        Formula::Other(..) => panic!("RH has no relations of its own"),
    }
}

fn candidates(formula: &Formula, values: &Values, search: Search) -> Vec<Term> {
    let in_sight = values.values().chain(formula.terms()).flat_map(Term::subterms);
    let mut found: Vec<Term> = in_sight.filter_map(|term| value(term, values)).collect();
    if let Search::Wide = search {
        let mut numbers: Vec<Rational> = found.iter().filter_map(number).chain([Rational::zero()]).collect();
        numbers.sort();
        let ends = [&numbers[0] - &Rational::one(), &numbers[numbers.len() - 1] + &Rational::one()];
        let middles = numbers.windows(2).map(|pair| (&pair[0] + &pair[1]) / Rational::from(2));
        found.extend(middles.chain(ends).map(Term::rational));
        found.push(Term::atom(format!("new{}", values.len())));
        for _ in 1..1 << nesting(formula) {
            found.extend(found.clone().into_iter().map(|term| Term::tree("s", [term])));
            distinct(&mut found);
        }
    }
    distinct(&mut found);
    found
}

fn distinct(terms: &mut Vec<Term>) {
    let mut seen = std::collections::HashSet::new();
    terms.retain(|term| seen.insert(term.clone()));
}

/// How deep the quantifiers nest.
pub fn nesting(formula: &Formula) -> usize {
    formula.binders().len() + formula.children().iter().map(nesting).max().unwrap_or(0)
}

fn number(term: &Term) -> Option<Rational> {
    if let Term::Number(value) = term { value.as_rational().cloned() } else { None }
}

fn value(term: &Term, values: &Values) -> Option<Term> {
    let arguments = term.arguments().iter().map(|term| value(term, values)).collect::<Option<Vec<_>>>()?;
    let function = match term {
        Term::Var(var) => return values.get(var).cloned(),
        Term::Apply(function, _) => function,
        _ => return Some(term.with_arguments(arguments)),
    };
    let operands = arguments.iter().map(number).collect::<Option<Vec<_>>>()?;
    Some(Term::rational(match (function, &operands[..]) {
        (Function::Add, all) => all.iter().fold(Rational::zero(), |sum, operand| &sum + operand),
        (Function::Subtract, [a, b]) => a - b,
        (Function::Negate, [a]) => -a,
        (Function::Multiply, [a, b]) => a * b,
        (Function::Divide, [a, b]) => (!b.is_zero()).then(|| a / b)?,
        (Function::Power, [a, b]) => {
            let power = a.pow(Int::to_i64(&b.numerator())?.unsigned_abs() as u32);
            if b.is_negative() { (!a.is_zero()).then(|| Rational::one() / power)? } else { power }
        }
        (Function::Abs, [a]) => a.abs(),
        (Function::Min, [a, b]) => a.min(b).clone(),
        (Function::Max, [a, b]) => a.max(b).clone(),
        _ => panic!("no rational value for {term:?}"),
    }))
}
