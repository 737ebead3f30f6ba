//! A third constraint system, written against the public API alone: the Booleans 0 and 1.
//!
//! It has the functions `and/2`, `or/2`, `xor/2` and `neg/1`, and decides a formula by trying every value of its
//! variables. Run it with `cargo run -p harrop --example booleans`.

use std::collections::BTreeMap;

use harrop::logic::{Function, Signature, Solution, SolveError, Var, Witness};
use harrop::{Budget, ConstraintSystem, Dialect, Error, Formula, Session, Term};

const PROGRAM: &str = "
    :- system(booleans).
    adder(A, B, In, xor(xor(A, B), In), or(and(A, B), and(In, xor(A, B)))).
    majority(A, B, C, or(and(A, B), or(and(A, C), and(B, C)))).
";

const GOALS: [&str; 4] = [
    "adder(1, 1, 0, Sum, Carry)",
    "adder(A, 0, In, _, 1)",
    "forall([A, B, C], exists([Sum, Carry], (adder(A, B, C, Sum, Carry), majority(A, B, C, Carry))))",
    "forall(A, majority(A, B, C, A))",
];

fn main() -> Result<(), Error> {
    let mut session = session()?;
    for goal in GOALS {
        println!("?- {goal}.\n{}", first_answer(&mut session, goal)?);
    }
    Ok(())
}

fn session() -> Result<Session, Error> {
    let mut session = Session::new();
    session.add_system(Booleans);
    session.load_text("circuits", PROGRAM, Dialect::Harrop)?;
    Ok(session)
}

fn first_answer(session: &mut Session, goal: &str) -> Result<String, Error> {
    let answer = session.ask(goal)?.next().transpose()?;
    Ok(answer.map_or("false".into(), |answer| answer.text(session.dialect(), session.operators())))
}

struct Booleans;

type Values = BTreeMap<Var, bool>;

impl ConstraintSystem for Booleans {
    fn name(&self) -> &str {
        "booleans"
    }

    fn signature(&self) -> Signature {
        Signature::default()
    }

    fn is_function(&self, name: &str, arity: usize) -> bool {
        matches!((name, arity), ("and" | "or" | "xor", 2) | ("neg", 1))
    }

    fn solve(&self, formula: &Formula, _hint: &Witness, budget: &Budget) -> Result<Option<Solution>, SolveError> {
        let closed = Formula::exists(formula.free_variables(), formula.clone());
        if !holds(&closed, &Values::new(), budget)? {
            return Ok(None);
        }
        let mut solution = Solution::default();
        for var in formula.free_variables() {
            for value in [false, true] {
                let opposite = Formula::and([formula.clone(), is(var, !value)]);
                if !holds(&Formula::exists(opposite.free_variables(), opposite), &Values::new(), budget)? {
                    solution.implied.push((var, Term::integer(value.into())));
                }
            }
        }
        Ok(Some(solution))
    }

    fn eliminate(&self, formula: &Formula, budget: &Budget) -> Result<Formula, SolveError> {
        let mut variables = formula.free_variables();
        variables.sort();
        decision_tree(formula, &variables, &Values::new(), budget)
    }
}

/// The formula as cases over `variables`, leaving out each that makes no difference.
fn decision_tree(
    formula: &Formula,
    variables: &[Var],
    values: &Values,
    budget: &Budget,
) -> Result<Formula, SolveError> {
    let Some((&var, rest)) = variables.split_first() else {
        return Ok(if holds(formula, values, budget)? { Formula::True } else { Formula::False });
    };
    let low = decision_tree(formula, rest, &with(values, var, false), budget)?;
    let high = decision_tree(formula, rest, &with(values, var, true), budget)?;
    if low == high {
        return Ok(low);
    }
    Ok(Formula::or([Formula::and([is(var, false), low]), Formula::and([is(var, true), high])]))
}

fn holds(formula: &Formula, values: &Values, budget: &Budget) -> Result<bool, SolveError> {
    budget.check()?;
    let each = |parts: &[Formula]| parts.iter().map(|part| holds(part, values, budget)).collect::<Result<Vec<_>, _>>();
    Ok(match formula {
        Formula::True => true,
        Formula::False => false,
        Formula::Equal(left, right) => value(left, values)? == value(right, values)?,
        Formula::Not(inner) => !holds(inner, values, budget)?,
        Formula::And(parts) => !each(parts)?.contains(&false),
        Formula::Or(parts) => each(parts)?.contains(&true),
        Formula::Forall(vars, body) => {
            !holds(&Formula::exists(vars.clone(), (**body).clone().negated()), values, budget)?
        }
        Formula::Exists(vars, body) => {
            let rest = Formula::exists(vars[1..].to_vec(), (**body).clone());
            holds(&rest, &with(values, vars[0], false), budget)? || holds(&rest, &with(values, vars[0], true), budget)?
        }
        _ => return Err(SolveError::Invalid("Booleans are compared only with = and \\=".into())),
    })
}

fn value(term: &Term, values: &Values) -> Result<bool, SolveError> {
    let operands = term.arguments().iter().map(|operand| value(operand, values)).collect::<Result<Vec<_>, _>>()?;
    Ok(match (term, &operands[..]) {
        (Term::Var(var), _) => values[var],
        (Term::Apply(Function::Other(name), _), [a, b]) if &**name == "and" => a & b,
        (Term::Apply(Function::Other(name), _), [a, b]) if &**name == "or" => a | b,
        (Term::Apply(..), [a, b]) => a ^ b,
        (Term::Apply(..), [a]) => !a,
        _ if *term == Term::integer(0) => false,
        _ if *term == Term::integer(1) => true,
        _ => return Err(SolveError::Invalid("a Boolean is 0 or 1".into())),
    })
}

fn is(var: Var, value: bool) -> Formula {
    Formula::Equal(var.into(), Term::integer(value.into()))
}

fn with(values: &Values, var: Var, value: bool) -> Values {
    let mut values = values.clone();
    values.insert(var, value);
    values
}

#[cfg(test)]
mod tests {
    use harrop::systems::laws::{self, Dice, Vocabulary};

    use super::*;

    impl Vocabulary for Booleans {
        fn atom(&self, dice: &mut Dice, variables: &[Term]) -> Formula {
            let gate = Function::Other(dice.pick(&["and", "or", "xor"]).into());
            let output = if dice.below(2) == 0 { self.value(dice) } else { dice.pick(variables) };
            Formula::Equal(Term::apply(gate, [dice.pick(variables), dice.pick(variables)]), output)
        }

        fn value(&self, dice: &mut Dice) -> Term {
            Term::integer(dice.below(2) as i64)
        }
    }

    #[test]
    fn keeps_the_laws() {
        laws::check(&Booleans, &Booleans, 0..100).unwrap();
    }

    #[test]
    fn answers_the_goals() {
        let mut session = session().unwrap();
        let answers = GOALS.map(|goal| first_answer(&mut session, goal).unwrap());
        assert_eq!(answers, ["Sum = 0, Carry = 1", "A = 1, In = 1", "true", "{B = 0, C = 1 ; B = 1, C = 0}"]);
        assert_eq!(first_answer(&mut session, "A \\= B, B \\= C, A \\= C").unwrap(), "false");
    }
}
