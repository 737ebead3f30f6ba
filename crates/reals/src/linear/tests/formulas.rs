use super::Random;
use crate::linear::{eliminate, simplify, solve};
use crate::{Formula, Model};
use harrop_algebra::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
use harrop_algebra::{Budget, Int, Poly, Rational, Relation};

fn poly(terms: &[(u32, i64)], constant: i64) -> Poly {
    terms.iter().fold(Poly::from(constant), |sum, (v, c)| sum + Poly::variable(*v).scale(&Int::from(*c)))
}

/// `terms REL constant`.
fn atom(terms: &[(u32, i64)], relation: Relation, constant: i64) -> Formula {
    Formula::atom(poly(terms, -constant), relation)
}

fn random_atom(random: &mut Random, variables: u32) -> Formula {
    let terms: Vec<_> = (0..=random.below(3)).map(|_| (random.below(variables), random.within(2))).collect();
    atom(&terms, random.relation(), random.within(2))
}

fn random_formula(random: &mut Random, variables: u32, depth: u32, quantifiers: &mut u32) -> Formula {
    if depth == 0 {
        return random_atom(random, variables);
    }
    if *quantifiers > 0 && random.below(4) > 0 {
        *quantifiers -= 1;
        // Now and then a binder shadows an outer variable.
        let bound = if random.below(6) == 0 { random.below(variables) } else { variables };
        let body = random_formula(random, variables.max(bound + 1), depth, quantifiers);
        return if random.below(2) == 0 {
            Formula::exists(vec![bound], body)
        } else {
            Formula::forall(vec![bound], body)
        };
    }
    let parts = (0..2 + random.below(2)).map(|_| random_formula(random, variables, depth - 1, quantifiers)).collect();
    match random.below(5) {
        0 => Formula::Not(Box::new(Formula::And(parts))),
        1 | 2 => Formula::And(parts),
        _ => Formula::Or(parts),
    }
}

/// An affine function: the constant, then a coefficient for each variable.
type Dense = Vec<Rational>;

const WIDTH: usize = 8;

fn dense(poly: &Poly) -> Dense {
    let coefficients = (0..WIDTH as u32).map(|variable| poly.coefficient(variable, 1).constant_term());
    [poly.constant_term()].into_iter().chain(coefficients).map(Rational::from).collect()
}

/// Functions of the variables without a value, on whose signs the truth of a formula depends.
fn borders(formula: &Formula, point: &[Option<Rational>]) -> Vec<Dense> {
    let mut rows = match formula {
        Formula::Atom(poly, _) => {
            let mut row = dense(poly);
            for (at, value) in point.iter().enumerate().filter_map(|(at, value)| Some((at, value.as_ref()?))) {
                let part = std::mem::take(&mut row[at + 1]) * value;
                row[0] += part;
            }
            vec![row]
        }
        Formula::Exists(bound, body) | Formula::Forall(bound, body) => {
            let (mut point, at) = (point.to_vec(), bound[0] as usize + 1);
            point[at - 1] = None;
            let (mut rows, roots): (Vec<_>, Vec<_>) = borders(body, &point).into_iter().partition(|r| r[at].is_zero());
            for (count, one) in roots.iter().enumerate() {
                let crossing = |two: &Dense| one.iter().zip(two).map(|(a, b)| a / &one[at] - b / &two[at]).collect();
                rows.extend(roots[..count].iter().map(crossing));
            }
            rows
        }
        _ => formula.parts().iter().flat_map(|part| borders(part, point)).collect(),
    };
    rows.retain(|row| row[1..].iter().any(|entry| !entry.is_zero()));
    rows.sort();
    rows.dedup();
    rows
}

/// A value of a variable in every cell of the line over a point.
fn cells(formula: &Formula, variable: usize, point: &mut [Option<Rational>]) -> Vec<Rational> {
    point[variable] = None;
    let mut roots: Vec<_> = borders(formula, point).iter().map(|row| -&row[0] / &row[variable + 1]).collect();
    roots.push(Rational::zero());
    roots.sort();
    roots.dedup();
    let between: Vec<_> = roots.windows(2).map(|pair| (&pair[0] + &pair[1]) / Rational::from(2)).collect();
    let ends = [&roots[0] - Rational::one(), &roots[roots.len() - 1] + Rational::one()];
    roots.into_iter().chain(between).chain(ends).collect()
}

/// Truth by cylindrical decomposition. Each quantifier binds one variable.
fn holds(formula: &Formula, point: &[Option<Rational>]) -> bool {
    match formula {
        Formula::Exists(bound, body) | Formula::Forall(bound, body) => {
            let (mut point, wanted) = (point.to_vec(), matches!(formula, Formula::Exists(..)));
            let found = cells(body, bound[0] as usize, &mut point).into_iter().any(|value| {
                point[bound[0] as usize] = Some(value);
                holds(body, &point) == wanted
            });
            found == wanted
        }
        Formula::And(parts) => parts.iter().all(|part| holds(part, point)),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, point)),
        Formula::Not(part) => !holds(part, point),
        _ => formula.holds_at(&|variable| point[variable as usize].clone().unwrap()).unwrap(),
    }
}

/// Whether a formula in variables 0 and 1 holds everywhere.
fn is_valid(formula: Formula) -> bool {
    holds(&Formula::forall(vec![0], Formula::forall(vec![1], formula)), &vec![Some(Rational::zero()); WIDTH])
}

fn implies(premise: &Formula, conclusion: &Formula) -> bool {
    is_valid(Formula::Or(vec![premise.clone().negation(), conclusion.clone()]))
}

fn short(formula: &Formula) -> Formula {
    simplify(formula, &Formula::True, &Budget::unlimited()).unwrap()
}

fn assert_equivalent(one: &Formula, other: &Formula) {
    for (a, b) in [(one, other), (other, one)] {
        let difference = Formula::And(vec![a.clone(), b.clone().negation()]);
        assert_eq!(solve(&difference, &Model::new(), &Budget::unlimited()), Ok(None), "{one:?} against {other:?}");
    }
}

#[test]
fn elimination_agrees_with_cylindrical_decomposition() {
    let budget = Budget::unlimited();
    for seed in 0..400 {
        let mut random = Random(seed);
        let (depth, mut quantifiers) = [(2, 2), (2, 3), (3, 2), (3, 1)][seed as usize % 4];
        let formula = random_formula(&mut random, 2, depth, &mut quantifiers);
        let (plain, brief) = (eliminate(&formula, &budget).unwrap(), short(&formula));
        assert!(plain.is_quantifier_free() && brief.is_quantifier_free());
        assert_equivalent(&plain, &brief);
        let mut point = vec![Some(Rational::from(random.within(2))); WIDTH];
        let mut values = cells(&plain, 0, &mut point);
        for _ in 0..4.min(values.len()) {
            point[0] = Some(values.swap_remove(random.below(values.len() as u32) as usize));
            assert_eq!(holds(&plain, &point), holds(&formula, &point), "seed {seed}");
        }
        let model = solve(&formula, &Model::new(), &budget).unwrap();
        assert_eq!(model.is_none(), brief == Formula::False, "seed {seed}");
        if let Some(model) = model {
            let value = |variable| model.get(&variable).map_or(Rational::zero(), |v| v.as_rational().unwrap().clone());
            assert_eq!(brief.holds_at(&value), Some(true), "seed {seed}");
        }
    }
}

#[test]
fn a_short_form_is_equivalent_and_has_no_spare_conjunct() {
    for seed in 0..400 {
        let mut random = Random(seed);
        let formula = match seed % 4 {
            0 => Formula::and((0..5).map(|_| random_atom(&mut random, 2))),
            _ => random_formula(&mut random, 2, 2, &mut 0),
        };
        let given = if seed % 3 == 0 { random_formula(&mut random, 2, seed as u32 % 2, &mut 0) } else { Formula::True };
        if implies(&given, &Formula::False) {
            continue;
        }
        let brief = simplify(&formula, &given, &Budget::unlimited()).unwrap();
        let with_given = |formula: &Formula| Formula::And(vec![given.clone(), formula.clone()]);
        assert!(implies(&with_given(&formula), &brief) && implies(&with_given(&brief), &formula), "seed {seed}");
        assert_eq!(brief == Formula::False, implies(&with_given(&formula), &Formula::False), "seed {seed}");
        assert_eq!(brief == Formula::True, implies(&given, &formula), "seed {seed}");
        if let Formula::And(parts) = &brief {
            for spared in parts {
                let others = Formula::and(parts.iter().filter(|part| *part != spared).cloned());
                assert!(!implies(&with_given(&others), spared), "seed {seed}");
            }
        }
    }
}

/// Projection takes no part in `solve` on a formula whose quantifiers are all existential, so that can judge it.
#[test]
fn the_shadow_of_a_polyhedron_has_just_the_points_below_it() {
    let budget = Budget::unlimited();
    for seed in 0..150 {
        let mut random = Random(seed);
        let (free, all) = (1 + random.below(5), 7 + random.below(2));
        let mut side = |_| {
            let terms: Vec<_> = (0..4).map(|_| (random.below(all), random.within(2))).collect();
            let relation = [Le, Le, Le, Le, Le, Lt, if seed % 5 == 0 { Ne } else { Le }][random.below(7) as usize];
            atom(&terms, relation, random.below(3).into())
        };
        let body = Formula::and((0..15).map(&mut side));
        let formula = Formula::exists((free..all).collect(), body.clone());
        let shadow = eliminate(&formula, &budget).unwrap();
        assert_eq!(solve(&Formula::and([body.clone(), shadow.clone().negation()]), &Model::new(), &budget), Ok(None));
        for _ in 0..3 {
            let mut point: Vec<_> = (0..WIDTH).map(|_| Some(Rational::from(random.within(1)))).collect();
            for value in cells(&shadow, 0, &mut point).into_iter().take(12) {
                point[0] = Some(value);
                let pins = (0..free).zip(point.iter().flatten()).map(|(variable, value)| {
                    Formula::atom(
                        Poly::variable(variable).scale(&value.denominator()) - Poly::from(value.numerator()),
                        Eq,
                    )
                });
                let above = solve(&Formula::and(pins.chain([body.clone()])), &Model::new(), &budget).unwrap();
                assert_eq!(above.is_some(), holds(&shadow, &point), "seed {seed}");
            }
        }
    }
}

/// Clauses with many cases keep their quantifiers, so `solve` plays them out, while one at a time they are eliminated.
#[test]
fn alternations_decided_lazily_agree_with_elimination_from_within() {
    let budget = Budget::unlimited();
    for seed in 0..60 {
        let mut random = Random(seed);
        let mut clause = |_| Formula::or((0..3).map(|_| random_atom(&mut random, 4)));
        let mut lazy = Formula::and((0..7).map(&mut clause));
        let mut eager = lazy.clone();
        for variable in (1..4).rev() {
            let mut clause = |_| Formula::or((0..3).map(|_| random_atom(&mut random, variable)));
            let guard = Formula::and((0..2).map(&mut clause));
            let level = |body| Formula::and([guard.clone(), Formula::exists(vec![variable], body).negation()]);
            let level = |body: Formula| if seed % 2 == 0 { level(body) } else { level(body.negation()).negation() };
            (lazy, eager) = (level(lazy), short(&level(eager)));
        }
        assert_equivalent(&lazy, &eager);
        assert_equivalent(&eliminate(&lazy, &budget).unwrap(), &eager);
    }
}

#[test]
fn answers_read_as_a_person_would_write_them() {
    let (x, y, sum) = (&[(0, 1)], &[(1, 1)], &[(0, 1), (1, 1)]);
    let range = |low, high| Formula::and([atom(x, Ge, low), atom(x, Lt, high)]);
    assert_eq!(short(&Formula::or([range(1, 2), range(0, 1), range(2, 3)])), range(0, 3));
    assert_eq!(short(&Formula::or([range(5, 6), range(0, 1)])), Formula::or([range(0, 1), range(5, 6)]));
    assert_eq!(
        short(&Formula::and([atom(x, Ge, 1), atom(y, Ge, 2), atom(sum, Le, 3)])),
        Formula::and([atom(x, Eq, 1), atom(y, Eq, 2)])
    );
    let with_y = |case| Formula::and([case, atom(y, Gt, 0)]);
    assert_eq!(
        short(&Formula::or([with_y(atom(x, Gt, 1)), with_y(atom(x, Lt, -1))])),
        Formula::and([atom(y, Gt, 0), Formula::or([atom(x, Lt, -1), atom(x, Gt, 1)])])
    );
    assert_eq!(
        short(&Formula::or([with_y(atom(x, Gt, 1)), with_y(atom(x, Lt, 1))])),
        Formula::and([atom(x, Ne, 1), atom(y, Gt, 0)])
    );
    let half = |relation| {
        Formula::and([atom(x, relation, 0), atom(y, Ge, 0), atom(sum, Le, 1), atom(&[(0, -1), (1, 1)], Le, 1)])
    };
    assert_eq!(short(&Formula::or([half(Le), half(Gt)])).atoms().count(), 3);
}

#[test]
fn long_chains_take_a_few_steps_a_link() {
    let size = 5000;
    for (relation, bounded) in [(Eq, false), (Eq, true), (Lt, false), (Le, true)] {
        let links = (0..size).map(|link| link * 7 % size).map(|v| atom(&[(v, 1), (v + 1, -1)], relation, -1));
        let bounds = (0..size).filter(|_| bounded).map(|v| atom(&[(v, 1)], Ge, 0));
        let chain = Formula::exists((1..size).collect(), Formula::and(links.chain(bounds)));
        let result = simplify(&chain, &Formula::True, &Budget::unlimited().with_fuel(u64::from(size) * 30)).unwrap();
        let ends = atom(&[(0, 1), (size, -1)], relation, -i64::from(size));
        assert_equivalent(&result, &Formula::and([ends, if bounded { atom(&[(0, 1)], Ge, 0) } else { Formula::True }]));
    }
}

#[test]
fn a_chain_of_choices_is_not_searched_path_by_path() {
    let size = 40;
    let step = |v: u32| Formula::or([1, 2].map(|length| atom(&[(v, -1), (v + 1, 1)], Eq, length)));
    let walk = Formula::exists((1..size).collect(), Formula::and((0..size).map(step)));
    let result = simplify(&walk, &Formula::True, &Budget::unlimited().with_fuel(5_000_000)).unwrap();
    assert_eq!(result, Formula::or((40..=80).map(|length| atom(&[(0, -1), (size, 1)], Eq, length))));
}

#[test]
fn a_deep_formula_does_not_overflow_the_stack() {
    let mut formula = atom(&[(0, 1), (1, -1)], Gt, 0);
    for _ in 0..50_000 {
        formula = Formula::Not(Box::new(Formula::And(vec![formula, Formula::True])));
    }
    assert_eq!(short(&Formula::forall(vec![1], formula)), Formula::False);
}
