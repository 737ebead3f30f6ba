"""What one proof says about the variables of a query."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from . import latex
from .values import Constraint, Value, Variable


class Answer(Mapping[str, Value]):
    """The value of each variable of the query, and the `constraints` that have to hold besides.

    The value of a variable that has no one value is a `Variable`. `str()` gives the answer as it is printed.
    An answer is always true in a test, even that of a query with no variables.
    """

    def __init__(self, values: dict[str, Value], constraints: tuple[Constraint, ...], text: str) -> None:
        self._values = values
        self._text = text
        self.constraints = constraints

    @property
    def bindings(self) -> dict[str, Value]:
        """The variables that equal something other than themselves, with their values."""
        return {name: value for name, value in self._values.items() if value != Variable(name)}

    def to_sympy(self) -> Any:
        """The answer as a SymPy condition on `Symbol`s with the variables' names.

        A tree is an undefined function, so the atom `a` is `a()`. A constraint with a quantifier has no such form, and
        raises ValueError.
        """
        from .symbolic import condition  # SymPy is optional, and slow to import.

        return condition(self._as_constraint())

    def to_latex(self) -> str:
        """The answer as a formula for LaTeX's math mode."""
        return latex.answer(self._as_constraint())

    def _as_constraint(self) -> Constraint:
        equations = (Constraint("=", (Variable(name), value)) for name, value in self.bindings.items())
        return Constraint("and", (*equations, *self.constraints))

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.to_latex()}$"

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Answer):
            return (self._values, self.constraints) == (other._values, other.constraints)
        if isinstance(other, Mapping):
            return not self.constraints and self._values == dict(other)
        return NotImplemented

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Answer {self._text}>"
