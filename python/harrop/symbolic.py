"""Constraints as SymPy conditions."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from .values import Algebraic, Constraint, Expression, Record, String, Term, Value, Variable

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": sympy.Add,
    "*": sympy.Mul,
    "/": operator.truediv,
    "^": sympy.Pow,
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "sqrt": sympy.sqrt,
}

_CONDITIONS: dict[str, Callable[..., Any]] = {
    "=": sympy.Eq,
    "=:=": sympy.Eq,
    "=\\=": sympy.Ne,
    "<": sympy.Lt,
    "=<": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "real": lambda value: sympy.Contains(value, sympy.S.Reals),
    "not": sympy.Not,
    "and": sympy.And,
    "or": sympy.Or,
}


def condition(constraint: Constraint) -> Any:
    if constraint.name not in _CONDITIONS:
        raise ValueError(f"SymPy has nothing for `{constraint.name}`; read the answer's constraints as data instead")
    parts = (condition(part) if isinstance(part, Constraint) else _value(part) for part in constraint.arguments)
    return _CONDITIONS[constraint.name](*parts)


def _value(value: Value | Expression) -> Any:
    match value:
        case Variable(name):
            return sympy.Symbol(name)
        case int() | Fraction():
            return sympy.Rational(value.numerator, value.denominator)
        case float():
            return sympy.Float(value)
        case Algebraic(coefficients, index):
            return sympy.rootof(sympy.Poly(coefficients[::-1], sympy.Symbol("x")), index, radicals=True)
        case Expression("-", (operand,)):
            return -_value(operand)
        case Expression("-", (left, right)):
            return _value(left) - _value(right)
        case Expression(name, operands):
            return (_OPERATIONS.get(name) or sympy.Function(name))(*map(_value, operands))
        case Term(name, arguments):
            return sympy.Function(name)(*map(_value, arguments))
        case Record(label, features):
            fields = (sympy.Function(":")(_value(feature), _value(part)) for feature, part in features.items())
            return sympy.Function("{}")(_value(label), *fields)
        case String(text):
            return sympy.Function(f'"{text}"')()
        case list():
            return sympy.Function("[]")(*map(_value, value))
        case str():
            return sympy.Function(value)()
