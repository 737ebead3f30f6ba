//! Large inputs, and running out of steps.

use harrop_algebra::{Activity, Budget, Poly, Relation, Stop};

use super::text::read;
use crate::{Formula, Model, eliminate, simplify, solve};

#[test]
fn a_stop_leaves_the_size_of_the_problem_and_a_result_clears_it() {
    let budget = Budget::unlimited();
    let hard = read("A xy [E z [x^5 + a y^4 z + b z^5 x + c x y^3 + d z^3 = 1 & x^3 y + z^3 > ab + y^5]]");
    assert_eq!(eliminate(&hard, &budget.with_fuel(50_000)), Err(Stop::Fuel));
    assert_eq!(budget.activity(), Some(Activity { variables: 7, degree: 7 }));
    budget.set_activity(None);
    assert_eq!(eliminate(&read("E x [x^3 = a]"), &budget), Ok(Formula::True));
    assert_eq!(budget.activity(), None);
    budget.cancel();
    assert_eq!(simplify(&hard, &Formula::True, &budget), Err(Stop::Cancelled));
}

/// `x(i+1) = x(i) * x(0) + 1`, for `i` from 1.
fn chain(length: u32) -> Vec<Formula> {
    let step = |i| Poly::variable(i + 1) - Poly::variable(i) * Poly::variable(0) - Poly::one();
    (1..length).map(|i| Formula::atom(step(i), Relation::Eq)).collect()
}

#[test]
fn a_chain_of_definitions_is_solved_in_steps_linear_in_its_length() {
    let formula = Formula::and(chain(2_000));
    let model = solve(&formula, &Model::new(), &Budget::unlimited().with_fuel(20_000)).unwrap().unwrap();
    assert_eq!(formula.holds_at(&|variable| model[&variable].as_rational().unwrap().clone()), Some(true));
}

#[test]
fn a_chain_of_definitions_is_eliminated_and_kept_as_an_answer() {
    let budget = Budget::unlimited();
    assert_eq!(eliminate(&Formula::exists((2..=200).collect(), Formula::and(chain(200))), &budget), Ok(Formula::True));
    assert_eq!(simplify(&Formula::and(chain(30)), &Formula::True, &budget).unwrap().atoms().count(), 29);
}

#[test]
fn a_chain_whose_end_is_fixed_costs_one_polynomial() {
    let x = Poly::variable;
    let ends = [x(1) - Poly::one(), x(150) - Poly::from(1000)].map(|poly| Formula::atom(poly, Relation::Eq));
    let formula = Formula::and(chain(150).into_iter().chain(ends));
    let with = |bound| Formula::and([formula.clone(), read(bound)]);
    let budget = Budget::unlimited().with_fuel(1_000_000);
    assert!(solve(&with("a > 1"), &Model::new(), &budget).unwrap().is_some());
    assert!(solve(&with("a > 2"), &Model::new(), &budget).unwrap().is_none());
    let powers = (0..150).fold(Poly::from(-1000), |sum, power| sum + x(0).pow(power));
    assert_eq!(
        eliminate(&Formula::exists((1..=150).collect(), formula), &budget),
        Ok(Formula::atom(powers, Relation::Eq))
    );
}

#[test]
fn one_product_among_many_linear_constraints_goes_to_the_linear_solver() {
    let x = Poly::variable;
    let mut parts: Vec<_> = (0..200).map(|i| Formula::atom(x(i + 1) - x(i) - Poly::one(), Relation::Gt)).collect();
    let total = (0..200).fold(x(201) * x(7), |sum, i| sum + x(i));
    parts.push(Formula::atom(total - Poly::from(5), Relation::Eq));
    let formula = Formula::and(parts);
    let model = solve(&formula, &Model::new(), &Budget::unlimited().with_fuel(500_000)).unwrap().unwrap();
    assert_eq!(formula.holds_at(&|variable| model[&variable].as_rational().unwrap().clone()), Some(true));
}

#[test]
fn a_deep_formula_needs_no_deep_stack() {
    let budget = Budget::unlimited();
    let (below, above) = (read("a^2 < 2"), read("a^2 > 5"));
    let deep = (0..50_000).fold(below.clone(), |inner, _| {
        Formula::Or(vec![above.clone(), Formula::Not(Box::new(Formula::Not(Box::new(Formula::And(vec![inner])))))])
    });
    assert!(deep == deep.clone());
    assert_eq!(simplify(&deep, &Formula::True, &budget), Ok(Formula::or([above, below])));
    assert_eq!(eliminate(&Formula::forall(vec![0], deep), &budget), Ok(Formula::False));
}
