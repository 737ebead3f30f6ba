//! RH against direct evaluation, against the laws, and on single cases.

use harrop_algebra::{Budget, Real, Relation};
use harrop_logic::{ConstraintSystem, Formula, Function, Signature, Solution, SolveError, Term, Var, Witness};
use harrop_syntax::Dialect;
use harrop_systems::Rh;
use harrop_systems::laws::{self, Dice, Vocabulary};

use crate::evaluation::{Search, Values, holds, nesting};
use crate::seeds;
use crate::text::{check_reads_back, constraint};

const RELATIONS: [Relation; 6] = [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

/// Trees and the order of the numbers.
struct Mixed {
    pairs: bool,
    sums: bool,
}

impl Mixed {
    fn leaf(dice: &mut Dice, variables: &[Term]) -> Term {
        match dice.below(8) {
            0 => Term::atom("a"),
            1 => Term::integer(dice.below(2) as i64),
            _ => dice.pick(variables),
        }
    }

    fn number(&self, dice: &mut Dice, variables: &[Term]) -> Term {
        match dice.below(4) {
            0 => Term::integer(dice.below(2) as i64),
            1 if self.sums => Term::apply(Function::Add, [dice.pick(variables), self.number(dice, variables)]),
            _ => dice.pick(variables),
        }
    }
}

impl Vocabulary for Mixed {
    fn atom(&self, dice: &mut Dice, variables: &[Term]) -> Formula {
        let (x, leaf) = (dice.pick(variables), Mixed::leaf(dice, variables));
        match dice.below(9) {
            0 => Formula::Real(x),
            1..=3 => Formula::Compare(dice.pick(&RELATIONS), x, self.number(dice, variables)),
            4 | 5 => Formula::Equal(x, leaf),
            6 if self.sums => Formula::Equal(x, Term::tree("s", [self.number(dice, variables)])),
            7 if self.pairs => Formula::Equal(x, Term::tree("f", [leaf, Mixed::leaf(dice, variables)])),
            _ => Formula::Equal(x, Term::tree("s", [leaf])),
        }
    }

    fn value(&self, dice: &mut Dice) -> Term {
        match dice.below(9) {
            0 | 1 => Term::atom(dice.pick(&["a", "b"])),
            2 | 3 => Term::tree("s", [self.value(dice)]),
            4 if self.pairs => Term::tree("f", [self.value(dice), self.value(dice)]),
            _ => Term::integer(dice.below(4) as i64 - 1),
        }
    }
}

/// Every function that keeps rationals rational, also inside trees.
struct Functions;

impl Functions {
    fn term(dice: &mut Dice, variables: &[Term], depth: u32) -> Term {
        use Function::*;
        if depth == 0 || dice.below(5) == 0 {
            return if dice.below(3) == 0 { Term::integer(dice.below(5) as i64 - 2) } else { dice.pick(variables) };
        }
        let first = Functions::term(dice, variables, depth - 1);
        match dice.pick(&[Add, Subtract, Negate, Multiply, Divide, Power, Abs, Min, Max]) {
            function @ (Negate | Abs) => Term::apply(function, [first]),
            Power => Term::apply(Power, [first, Term::integer(dice.below(5) as i64 - 2)]),
            function => Term::apply(function, [first, Functions::term(dice, variables, depth - 1)]),
        }
    }
}

impl Vocabulary for Functions {
    fn atom(&self, dice: &mut Dice, variables: &[Term]) -> Formula {
        let (left, right) = (Functions::term(dice, variables, 3), Functions::term(dice, variables, 1));
        match dice.below(6) {
            0 => Formula::Real(left),
            1 => Formula::Equal(left, right),
            2 => Formula::Equal(Term::tree("s", [left]), Term::tree("s", [right])),
            _ => Formula::Compare(dice.pick(&RELATIONS), left, right),
        }
    }

    fn value(&self, dice: &mut Dice) -> Term {
        if dice.below(12) == 0 { Term::atom("a") } else { Term::integer(dice.below(5) as i64 - 2) }
    }
}

fn check_elimination(formula: &Formula, vocabulary: &dyn Vocabulary, dice: &mut Dice, points: usize) {
    let solved = Rh.eliminate(formula, &Budget::unlimited()).unwrap();
    for _ in 0..points {
        let values: Values = (0..3).map(|number| (Var(number), vocabulary.value(dice))).collect();
        let expected = holds(formula, &values, Search::Wide);
        assert_eq!(holds(&solved, &values, Search::Subtrees), expected, "{formula:?}\n{solved:?}\n{values:?}");
        let instance = formula.instantiate(&mut 3, &mut |var, _| values[&var].clone());
        let solution = Rh.solve(&instance, &Witness::new(), &Budget::unlimited()).unwrap();
        assert_eq!(solution.is_some(), expected, "{instance:?}");
    }
}

#[test]
fn elimination_agrees_with_evaluation_under_quantifiers() {
    for seed in seeds(1500) {
        let (mut dice, pairs) = (Dice::new(seed), seed % 2 == 0);
        let vocabulary = Mixed { pairs, sums: false };
        let formula = dice.formula(&vocabulary, 3, 3);
        if (1..=if pairs { 1 } else { 2 }).contains(&nesting(&formula)) {
            check_elimination(&formula, &vocabulary, &mut dice, 8);
        }
    }
}

#[test]
fn partial_and_piecewise_functions_agree_with_evaluation() {
    for seed in seeds(1500) {
        let mut dice = Dice::new(seed);
        check_elimination(&dice.formula(&Functions, 3, 0), &Functions, &mut dice, 12);
    }
}

#[test]
fn many_bounds_of_unknown_sort_agree_with_evaluation() {
    let (x, vocabulary) = (Term::Var(Var(9)), Mixed { pairs: false, sums: false });
    for seed in seeds(20) {
        let mut dice = Dice::new(seed);
        let bounds = (0..8).map(|n| Formula::Compare(dice.pick(&RELATIONS[2..]), x.clone(), Var(n).into()).negated());
        let formula = Formula::exists(vec![Var(9)], Formula::and(bounds.chain([Formula::Real(x.clone())])));
        let solved = Rh.eliminate(&formula, &Budget::unlimited()).unwrap();
        for _ in 0..30 {
            let values: Values = (0..8).map(|number| (Var(number), vocabulary.value(&mut dice))).collect();
            assert_eq!(holds(&solved, &values, Search::Subtrees), holds(&formula, &values, Search::Wide), "{seed}");
        }
    }
}

#[test]
fn keeps_the_laws() {
    laws::check(&Rh, &Mixed { pairs: true, sums: true }, seeds(300)).unwrap();
}

#[test]
fn the_laws_catch_an_elimination_that_loses_a_conjunct() {
    struct Forgetful;
    impl ConstraintSystem for Forgetful {
        fn name(&self) -> &str {
            "forgetful"
        }
        fn signature(&self) -> Signature {
            Rh.signature()
        }
        fn solve(&self, formula: &Formula, hint: &Witness, budget: &Budget) -> Result<Option<Solution>, SolveError> {
            Rh.solve(formula, hint, budget)
        }
        fn eliminate(&self, formula: &Formula, budget: &Budget) -> Result<Formula, SolveError> {
            Ok(Formula::and(Rh.eliminate(formula, budget)?.conjuncts().iter().take(1).cloned()))
        }
    }
    let violation = laws::check(&Forgetful, &Mixed { pairs: true, sums: false }, 0..100).unwrap_err();
    assert!(violation.law.contains("eliminat"), "{violation}");
}

#[test]
fn printed_answers_read_back() {
    for seed in seeds(400) {
        let formula = Dice::new(seed).formula(&Mixed { pairs: true, sums: seed % 2 == 0 }, 3, 2);
        check_reads_back(&Rh, Dialect::Harrop, &formula);
        check_reads_back(&Rh, Dialect::Prolog, &formula);
    }
}

#[test]
fn an_unknown_exponent_is_invalid() {
    for text in ["X = 2^N", "X = 2^0.5", "X^sqrt(2) > 1"] {
        let error = Rh.eliminate(&constraint(&Rh, text).0, &Budget::unlimited()).unwrap_err();
        assert!(matches!(&error, SolveError::Invalid(message) if message.contains("exponent")), "{error}");
    }
}

#[test]
fn finds_the_infimum() {
    let infimum = |text| Rh.infimum(&Var(0).into(), &constraint(&Rh, text).0, &Budget::unlimited()).unwrap();
    assert_eq!(infimum("X = A + B, A > 0, A*B = 9"), Some(Real::from(6)));
    assert_eq!(infimum("X > 4 ; X = 3, T = leaf ; X = tree"), Some(Real::from(3)));
    assert_eq!(infimum("X*A > 1"), None);
    assert_eq!(infimum("X^2 > 3, X > 0"), Real::from(3).sqrt(&Budget::unlimited()).unwrap());
}

#[test]
fn elimination_gives_the_engine_parts_that_it_knows() {
    let solved = |text| Rh.eliminate(&constraint(&Rh, text).0, &Budget::unlimited()).unwrap();
    assert_eq!(solved("f(X, Y) \\= f(a, b)"), constraint(&Rh, "[X, Y] \\= [a, b]").0);
    assert_eq!(solved("abs(X) =< 2"), constraint(&Rh, "X =< 2, X >= -2").0);
    assert_eq!(solved("sqrt(X) + sqrt(Y) < 3"), constraint(&Rh, "sqrt(X) + sqrt(Y) < 3").0);
}
