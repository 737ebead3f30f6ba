use crate::{constant, dense, x};
use harrop_algebra::{Budget, Int, Rational, Real, Stop};
use std::time::Duration;

#[test]
fn a_deadline_stops_a_loop_and_stays_passed() {
    let budget = Budget::new(Some(Duration::from_millis(20)), None);
    while budget.check().is_ok() {}
    assert_eq!(budget.clone().check(), Err(Stop::Timeout));
    assert_eq!(Budget::new(Some(Duration::ZERO), None).check(), Err(Stop::Timeout));
}

#[test]
fn the_memory_cap_is_noticed() {
    assert_eq!(Budget::new(None, Some(1)).check_now(), Err(Stop::Memory));
    let budget = Budget::new(None, Some(1));
    while budget.check().is_ok() {}
    assert_eq!(budget.check(), Err(Stop::Memory));
}

#[test]
fn cancelling_reaches_children() {
    let budget = Budget::unlimited();
    let child = budget.with_fuel(10);
    budget.cancel();
    assert_eq!(child.check(), Err(Stop::Cancelled));
}

#[test]
fn fuel_is_drawn_from_every_ancestor() {
    let budget = Budget::unlimited();
    let parent = budget.with_fuel(3);
    let child = parent.with_fuel(10);
    assert_eq!((0..10).take_while(|_| child.check().is_ok()).count(), 3);
    assert_eq!((parent.check(), budget.check()), (Err(Stop::Fuel), Ok(())));
}

#[test]
fn powers_that_cannot_fit_are_refused() {
    let huge = Int::from(10).pow(12);
    for budget in [Budget::unlimited(), Budget::new(None, Some(1 << 31))] {
        for exponent in [huge.clone(), -&huge, huge.pow(3)] {
            assert_eq!(Real::from(10).pow(&exponent, &budget), Err(Stop::Memory));
            assert_eq!(Real::from(2).sqrt(&budget).unwrap().unwrap().pow(&exponent, &budget), Err(Stop::Memory));
            assert_eq!(Real::from(-1).pow(&(exponent + Int::one()), &budget), Ok(Some(Real::from(-1))));
        }
        assert_eq!(Real::from(0).pow(&huge, &budget), Ok(Some(Real::from(0))));
        assert_eq!(x(0).try_pow(u32::MAX, &budget), Err(Stop::Memory));
        assert_eq!((x(0) + constant(1)).try_pow(4_000_000, &budget), Err(Stop::Memory));
        assert_eq!(budget.check(), Ok(()));
    }
    assert_eq!(Rational::from_decimal_str("1e1000000000000"), None);
}

#[test]
fn degrees_that_cannot_fit_are_refused() {
    let (a, b) = ((x(0) * x(1)).pow(100_000) + constant(1), x(0).pow(100_000) * x(1).pow(2) + x(1) + constant(1));
    assert_eq!(a.resultant(&b, 1, &Budget::unlimited()), Err(Stop::Memory));
}

#[test]
fn long_algebra_runs_out_of_fuel() {
    let budget = || Budget::unlimited().with_fuel(50);
    let (a, b) = ((x(0) + x(1) + x(2) + constant(1)).pow(7) + x(0), (x(0) - x(1) * x(2) + constant(2)).pow(6) + x(1));
    assert_eq!(a.resultant(&b, 0, &budget()), Err(Stop::Fuel));
    assert_eq!((a * b).factor(&budget()), Err(Stop::Fuel));
    assert_eq!(dense(&(1..200).collect::<Vec<_>>()).real_roots(&budget()), Err(Stop::Fuel));
}
