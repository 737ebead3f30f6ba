//! The decimal values of the numbers in an answer that are hard to take in.

use harrop_algebra::Real;
use harrop_syntax::{Dialect, Operators, WriteOptions, write, write_rational};
use rustc_hash::FxHashSet;

use super::Answer;
use crate::{Formula, Term, reify_term};

/// A fraction with more characters than this is long.
const SHORT_FRACTION: usize = 5;

/// A number with more characters than this is referred to by the variable that it is the value of.
const SHORT_NUMBER: usize = 16;

pub(super) fn decimals(answer: &Answer, dialect: Dialect) -> Vec<String> {
    let terms = answer.values.iter().chain(answer.constraints.iter().flat_map(Formula::terms));
    let (mut seen, mut lines, mut operators) = (FxHashSet::default(), Vec::new(), None);
    for term in terms.flat_map(Term::subterms) {
        let Term::Number(number) = term else { continue };
        let is_hard = match number {
            Real::Rational(value) if value.is_integer() => false,
            Real::Rational(value) => {
                let text = write_rational(&value.abs(), dialect);
                text.len() > SHORT_FRACTION && !text.contains('.')
            }
            Real::Algebraic(_) => true,
        };
        if !is_hard || !seen.insert(number) {
            continue;
        }
        let mut options = WriteOptions::new(dialect, operators.get_or_insert_with(|| Operators::new(dialect)));
        (options.spacing, options.in_braces) = (true, true);
        let text = write(&reify_term(term), &options);
        let holder = answer.bindings().find(|(_, value)| text.len() > SHORT_NUMBER && *value == term);
        let digits = if number.abs() >= Real::from(1) { number.decimal(6) } else { number.significant(6) };
        lines.push(format!("{} = {digits}...", holder.map_or(&*text, |(name, _)| name)));
    }
    lines
}
