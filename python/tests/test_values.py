"""What goes into a query, and what comes out."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import harrop
from harrop import Algebraic, Constraint, Expression, Program, Record, String, Term, Variable

SAME = Program("same(X, X).")


def answer(goal: str) -> harrop.Answer:
    return next(SAME.query(goal))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-7", -7),
        ("1/3", Fraction(1, 3)),
        ("-(10^5000)/3", Fraction(-(10**5000), 3)),
        ("sqrt(2)", Algebraic((-2, 0, 1), 1, 2**0.5)),
        ("'It''s \u00e9, p(X).'", "It's \u00e9, p(X)."),
        ('"text"', String("text")),
        ("[1, [], [a]]", [1, [], ["a"]]),
        ("[a|b]", Term("[|]", ("a", "b"))),
        ("point(1, f(x))", Term("point", (1, Term("f", ("x",))))),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_a_value_comes_out_and_goes_back_in(text: str, value: harrop.Value) -> None:
    found = answer(f"X = {text}")["X"]
    assert (found, type(found)) == (value, type(value))
    assert list(SAME.query(f"same(X, {text})", X=value)) == [{}]


def test_other_numbers_go_in_exactly() -> None:
    tenths = (0.1, Decimal("0.10"), sympy.Rational(1, 10))
    assert next(SAME.query("same(X, Y)", X=(*tenths, True, 2.0)))["Y"] == [*[Fraction(1, 10)] * 3, "true", 2]
    assert next(Program("", dialect="prolog").query("Y is X * 2", X=0.25))["Y"] == 0.5


def test_records_are_values_of_feature_trees() -> None:
    program, point = Program(":- system(cft)."), Record("point", {"y": 2, "x": 1})
    assert next(program.query("X = point{x: 1, y: 2}"))["X"] == point
    assert next(program.query("feature(P, y, Y)", P=point))["Y"] == 2


def test_what_has_no_term_is_refused() -> None:
    loop: list[object] = []
    loop.append(loop)
    for value, reason in [(float("nan"), "no real number"), (Decimal("inf"), "no real number"), (loop, "holds itself")]:
        with pytest.raises(ValueError, match=reason):
            SAME.query("same(X, _)", X=value)
    with pytest.raises(TypeError, match="NoneType has no term"):
        SAME.query("same(X, _)", X=None)


def test_long_and_deep_values_need_no_recursion() -> None:
    program = Program("nat(0, z). nat(N, s(X)) :- N > 0, nat(N - 1, X).")
    deep = next(program.query("nat(30000, X)"))["X"]
    assert next(program.query("nat(30000, X), length(L, N)", X=deep, L=[0] * 100_000))["N"] == 100_000


def test_constraints_are_data() -> None:
    found, y = answer("X = f(Y), Y^2 < 2, Z \\= a"), Variable("Y")
    assert dict(found) == {"X": Term("f", (y,)), "Y": y, "Z": Variable("Z")}
    assert found.bindings == {"X": Term("f", (y,))}
    assert set(found.constraints) == {
        Constraint("<", (Expression("^", (y, 2)), 2)),
        Constraint("not", (Constraint("=", (Variable("Z"), "a")),)),
    }
    assert found != dict(found)
    assert answer("true")


def test_facts_come_from_any_iterable() -> None:
    program = Program("total(T) :- aggregate_all(sum(P), price(_, P), T).")
    program.add_facts("price", ((f"item {n}", n / 10) for n in range(1000)))
    program.add_facts("price", {"bolt": Fraction(1, 3)}.items())
    program.add_facts("equal", [[Variable("X"), Variable("X")]])
    program.add_facts("sold", [], arity=1)
    assert next(program.query("total(T), equal(T, U), not(sold(_))"))["U"] == 49950 + Fraction(1, 3)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([(1, 2), (3,)], "row 2 has 1 values, not 2"),
        ([(1, 2), (3, None)], "row 2: a value of type NoneType"),
        (["ab"], "row 1 is no sequence"),
        ([{"a": 1, "b": 2}], "row 1 is a mapping"),
        ([], "give the arity"),
    ],
)
def test_a_faulty_row_adds_nothing(rows: list[list[object]], reason: str) -> None:
    program = Program("p(0, 0).")
    with pytest.raises((TypeError, ValueError), match=reason):
        program.add_facts("p", rows)
    assert list(program.query("p(X, Y)")) == [{"X": 0, "Y": 0}]


def test_facts_come_from_csv_files(tmp_path: Path) -> None:
    program, path = Program(), tmp_path / "prices.csv"
    path.write_text("code;price\n10;1,250\n", encoding="utf-16")
    with pytest.raises(harrop.ProgramError, match="ambiguous") as caught:
        program.add_csv("price", path)
    assert (caught.value.line, caught.value.column) == (2, 4)
    program.add_csv("price", path, decimal="comma", text="code")
    assert list(program.query("price(C, P)")) == [{"C": "10", "P": Fraction(5, 4)}]


def test_an_answer_converts_to_sympy() -> None:
    x, y = sympy.symbols("X Y")
    assert answer("X^2 =< 1/2").to_sympy().as_set() == sympy.Interval(-sympy.sqrt(2) / 2, sympy.sqrt(2) / 2)
    assert answer("X = 1 - sqrt(2), Y > 1/3").to_sympy() == sympy.Eq(x, 1 - sympy.sqrt(2)) & (y > sympy.Rational(1, 3))
    assert answer("{X < 0 ; X > 1}").to_sympy() == (x < 0) | (x > 1)
    assert float(answer("X^3 - 3*X + 1 = 0, 0 < X < 1").to_sympy().rhs) == pytest.approx(0.3472963553)
    assert str(answer("X \\= f(a)").to_sympy()) == "Ne(X, f(a()))"
    assert sympy.sympify(answer("true")) is sympy.true
    with pytest.raises(ValueError, match="SymPy has nothing for"):
        answer("X \\= f(_)").to_sympy()


@pytest.mark.parametrize(
    ("goal", "formula"),
    [
        ("true", r"\mathrm{true}"),
        ("X^2 =< 1/2", r"X^{2} \leq \frac{1}{2}"),
        ("X = (1 - sqrt(5))/2, Y = sqrt(2)", r"X = \frac{1}{2} - \frac{\sqrt{5}}{2},\quad Y = \sqrt{2}"),
        ("X^3 = 2", r"X = \operatorname{root}_{1}\left(x^{3} - 2\right)"),
        ("{X < -1 ; X > 1}", r"X \lt -1 \lor X \gt 1"),
        ("X = [a|Rest]", r"X = \left[\text{a} \mid \textit{Rest}\right]"),
        ("X = 'a_$\\\\b}<'", r"X = \text{a}\_\$\backslash \text{b}\}{\lt}"),
    ],
)
def test_a_notebook_shows_an_answer_as_latex(goal: str, formula: str) -> None:
    assert answer(goal)._repr_latex_() == rf"$\displaystyle {formula}$"
