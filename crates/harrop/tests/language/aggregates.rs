//! `aggregate_all/3,4` and `aggregate/3,4`.

use harrop::Dialect;

use crate::{check, check_in};

const SALES: &str = "
    sale(north, bolt, 3, 0.1). sale(south, bolt, 1, 0.2). sale(north, nut, 3, 1.5). sale(north, bolt, 3, 0.1).
";

#[test]
fn all_answers_are_aggregated_exactly() {
    check(
        SALES,
        &[
            ("aggregate_all(count, sale(north, _, _, _), N)", "N = 3"),
            ("aggregate_all(sum(_N * _P), sale(_, _, _N, _P), S)", "S = 5.3"),
            ("aggregate_all(sum(1 / _N), sale(_, bolt, _N, _), S)", "S = 5/3"),
            ("aggregate_all(sum(_X), (_X = sqrt(2) ; _X = sqrt(8)), S), S^2 = Square", "S = 3*sqrt(2), Square = 18"),
            ("aggregate_all(max(_P), sale(_, _, _, _P), M)", "M = 1.5"),
            ("aggregate_all(min(_N - _P, _I), sale(_, _I, _N, _P), min(V, W))", "V = 0.8, W = bolt"),
            ("aggregate_all(r(count, max(_P, _I)), sale(_, _I, _, _P), r(N, max(_, W)))", "N = 4, W = nut"),
            ("aggregate_all(max(_I), sale(_, _I, _, _), M)", "M = nut"),
            ("aggregate_all(bag(_N), sale(_, _, _N, _), B)", "B = [3, 1, 3, 3]"),
            ("aggregate_all(set(_R:_I), sale(_R, _I, _, _), S)", "S = [north:bolt, north:nut, south:bolt]"),
            ("aggregate_all(r(count, sum(_N)), sale(_, _, _N, _), r(_C, _S)), Mean = _S / _C", "Mean = 2.5"),
            ("aggregate_all(count, _I, sale(_, _I, _, _), N)", "N = 2"),
            ("sale(east, nut, 9, 1) => aggregate_all(max(_N), sale(_, _, _N, _), M)", "M = 9"),
            ("aggregate_all(r(count, sum(_N), bag(_N)), sale(west, _, _N, _), R)", "R = r(0, 0, [])"),
            ("aggregate_all(max(_N), sale(west, _, _N, _), M)", "false"),
            ("aggregate_all(max(_X), _X < 1, M)", "error: use inf/2 or sup/2"),
            ("aggregate_all(mean(_X), _X = 1, M)", "error: an aggregate is count"),
        ],
    );
}

#[test]
fn free_variables_make_groups() {
    check(
        &format!("{SALES} units(Region, Count) :- sale(Region, _, Count, _)."),
        &[
            ("aggregate(sum(_N), units(Region, _N), S)", "Region = north, S = 9 | Region = south, S = 1"),
            ("aggregate(count, _I^_N^_P^sale(R, _I, _N, _P), C)", "R = north, C = 3 | R = south, C = 1"),
            ("aggregate(count, _I, _N^_P^sale(R, _I, _N, _P), C)", "R = north, C = 2 | R = south, C = 1"),
            ("aggregate(count, units(west, _), C)", "false"),
        ],
    );
}

#[test]
fn a_prolog_file_gets_what_swi_prolog_gives() {
    check_in(
        Dialect::Prolog,
        "age(ann, 30). age(bob, 41). age(cy, 41).",
        &[
            ("aggregate_all(max(_A, _N), age(_N, _A), M)", "M = max(41, bob)"),
            ("aggregate_all(sum(_A / 4), age(_, _A), S)", "S = 28.0"),
            ("aggregate_all(count, _N^age(_N, _), C)", "C = 3"),
            ("_G = age(_N, A), aggregate(bag(_N), _G, B)", "A = 30, B = [ann] | A = 41, B = [bob, cy]"),
        ],
    );
}
