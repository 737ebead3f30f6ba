"""Constraint logic programming with "what if" and "for all" goals, over exact trees and real numbers.

>>> import harrop
>>> next(harrop.Program("half(X, X/2).").query("half(1/3, Y)"))["Y"]
Fraction(1, 6)
>>> disc = harrop.Program("disc(X, Y) :- X^2 + Y^2 =< 1.")
>>> print(next(disc.query("forall(Y, Y^2 =< 1/2 => disc(X, Y))")))
X^2 =< 1/2
"""

from ._engine import __version__
from .answer import Answer
from .errors import Cancelled, Halted, HarropError, HarropWarning, OutOfMemory, OutOfTime, ProgramError, Stopped
from .program import Answers, Program
from .values import Algebraic, Constraint, Expression, Record, String, Term, Value, Variable

__all__ = [
    "Algebraic",
    "Answer",
    "Answers",
    "Cancelled",
    "Constraint",
    "Expression",
    "Halted",
    "HarropError",
    "HarropWarning",
    "OutOfMemory",
    "OutOfTime",
    "Program",
    "ProgramError",
    "Record",
    "Stopped",
    "String",
    "Term",
    "Value",
    "Variable",
    "__version__",
]
