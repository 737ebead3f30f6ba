//! Arithmetic on known numbers.

use harrop_algebra::{Budget, Real, Stop};
use harrop_logic::{Function, Term};

/// The value of arithmetic on numbers. The cases without one are left for the constraint system to judge.
pub(super) fn value_of(function: &Function, operands: &[Term], budget: &Budget) -> Result<Option<Real>, Stop> {
    let numbers = operands.iter().map(|term| if let Term::Number(value) = term { Some(value) } else { None });
    let Some(numbers) = numbers.collect::<Option<Vec<&Real>>>() else { return Ok(None) };
    Ok(match (function, &numbers[..]) {
        (Function::Add, _) => Some(numbers.iter().try_fold(Real::from(0), |sum, next| sum.add(next, budget))?),
        (Function::Multiply, _) => Some(numbers.iter().try_fold(Real::from(1), |all, next| all.mul(next, budget))?),
        (Function::Subtract, [left, right]) => Some(left.sub(right, budget)?),
        (Function::Divide, [left, right]) => left.div(right, budget)?,
        (Function::Power, [base, exponent]) => match exponent.as_rational().filter(|exponent| exponent.is_integer()) {
            Some(exponent) => base.pow(&exponent.numerator(), budget)?,
            None => None,
        },
        (Function::Negate, [operand]) => Some(operand.neg()),
        (Function::Abs, [operand]) => Some(operand.abs()),
        (Function::Sqrt, [operand]) => operand.sqrt(budget)?,
        (Function::Min | Function::Max, [left, right]) => {
            let takes_left = left.compare(right, budget)?.is_le() == (*function == Function::Min);
            Some(if takes_left { (*left).clone() } else { (*right).clone() })
        }
        _ => None,
    })
}
