"""The values and constraints of answers, as data.

A whole number is an `int`, another rational one a `Fraction`, an atom a `str` and a list a `list`. The rest is here.
"""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable that has no one value."""

    name: str


@dataclass(frozen=True, slots=True)
class String:
    """A string, `"text"`, which differs from the atom with the same text."""

    text: str


@dataclass(frozen=True, slots=True)
class Term:
    """A constructor with arguments: `point(1, 2)` is `Term("point", (1, 2))`."""

    name: str
    arguments: tuple[Value, ...]


@dataclass(frozen=True, slots=True)
class Record:
    """A feature tree: `point{x: 1}` is `Record("point", {"x": 1})`."""

    label: Value
    features: dict[str | int | Fraction | String, Value]


@dataclass(frozen=True, slots=True)
class Algebraic:
    """An irrational number: the real root with this index, from 0 and in rising order, of a polynomial.

    The coefficients start with the constant one. `float()` gives the number rounded.
    """

    coefficients: tuple[int, ...]
    index: int
    approximation: float = field(compare=False)

    def __float__(self) -> float:
        return self.approximation


@dataclass(frozen=True, slots=True)
class Expression:
    """Arithmetic in a constraint: `+` with two or more operands, `-`, `*`, `/`, `^`, `abs`, `min`, `max`, `sqrt`."""

    name: str
    arguments: tuple[Value | Expression, ...]


@dataclass(frozen=True, slots=True)
class Constraint:
    r"""A relation between values, or a connective over constraints.

    The relations are `=`, `<`, `=<`, `>`, `>=`, `=:=`, `=\=`, `real` and those of the constraint system. The
    connectives are `not`, `and`, `or`, `exists` and `forall`; the last two have their variables first.
    """

    name: str
    arguments: tuple[Value | Expression | Constraint, ...]


Value: TypeAlias = "int | Fraction | Algebraic | float | str | String | list[Value] | Term | Record | Variable"


def plain(value: object) -> Fraction | float | bool | None:
    """A number of another library, such as NumPy or SymPy, as one of Python's own; None for anything else."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise ValueError(f"{value} is no real number")
        return Fraction(value)
    if isinstance(value, numbers.Real):
        # By way of its text, a 32-bit 0.1 stays 0.1.
        return float(str(value))
    if getattr(getattr(value, "dtype", None), "kind", None) == "b":
        return bool(value)
    return None
