//! Inputs that only a method of about linear cost, with no native recursion, gets through.

use harrop_algebra::{Budget, Relation};
use harrop_logic::{Answer, ConstraintSystem, Formula, Function, Term, Var, Witness};
use harrop_syntax::{Dialect, Operators};
use harrop_systems::{Cft, Rh};

fn var(number: u32) -> Term {
    Var(number).into()
}

fn tower(height: usize, base: Term) -> Term {
    (0..height).fold(base, |term, _| Term::tree("s", [term]))
}

fn text(system: &dyn ConstraintSystem, formula: &Formula) -> String {
    let solved = system.project(&[var(0)], formula, &Budget::unlimited()).unwrap().unwrap();
    Answer::new(&["X".into()], solved).text(Dialect::Harrop, &Operators::new(Dialect::Harrop))
}

#[test]
fn deep_trees() {
    for system in [&Rh as &dyn ConstraintSystem, &Cft] {
        let parts = [tower(100_000, var(1)), tower(100_000, Term::atom("z"))].map(|tree| Formula::Equal(var(0), tree));
        assert_eq!(text(system, &Formula::and(parts)).len(), "X = z".len() + 300_000);
    }
}

#[test]
fn long_chains_of_equations() {
    for system in [&Rh as &dyn ConstraintSystem, &Cft] {
        let link = |n| Formula::Equal(var(n), Term::list_with_tail(vec![var(100_000 + n)], var(n + 1)));
        assert!(text(system, &Formula::and((0..20_000).rev().map(link))).starts_with("X = [_A, _B, "));
    }
}

#[test]
fn shared_subtrees_are_not_unfolded() {
    let doubled = |base| (0..200).fold(base, |term: Term, _| Term::tree("f", [term.clone(), term]));
    let formula =
        Formula::and([Formula::Equal(var(1), doubled(var(0))), Formula::Equal(doubled(Term::atom("a")), var(1))]);
    assert_eq!([text(&Rh, &formula), text(&Cft, &formula)], ["X = a", "X = a"]);
}

#[test]
fn many_disequations() {
    let formula = Formula::and((0..20_000).map(|n| Formula::Equal(var(0), Term::integer(n / 2)).negated()));
    for system in [&Rh as &dyn ConstraintSystem, &Cft] {
        assert_eq!(text(system, &formula).matches("\\=").count(), 10_000);
    }
}

#[test]
fn long_sums() {
    let sum = (1..20_000).fold(var(0), |sum, n| Term::apply(Function::Add, [sum, var(n)]));
    let formula = Formula::Compare(Relation::Gt, sum, Term::integer(0));
    assert_eq!(Rh.eliminate(&formula, &Budget::unlimited()).unwrap().free_variables().len(), 20_000);
}

#[test]
fn many_variables_of_unknown_sort() {
    let above = |n| Formula::Compare(Relation::Gt, var(n), var(n + 1));
    let either = |n| Formula::or([above(n), Formula::Compare(Relation::Lt, var(n), Term::integer(0))]);
    for formula in [Formula::and((0..300).map(|n| above(n).negated())), Formula::and((0..60).map(either))] {
        assert!(Rh.solve(&formula, &Witness::new(), &Budget::unlimited()).unwrap().is_some());
    }
}
