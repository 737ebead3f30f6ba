"""Answers as LaTeX, for notebooks. The user's text stays text: nothing in it can end the formula or be a command."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from .values import Algebraic, Constraint, Expression, Record, String, Term, Value, Variable

_RELATIONS = {"=": "=", "=:=": "=", "=\\=": r"\neq", "<": r"\lt", "=<": r"\leq", ">": r"\gt", ">=": r"\geq"}

# MathJax reads no commands inside \text, so these are written between two of them.
_SPECIALS = {
    "\\": r"\backslash ",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "<": r"{\lt}",
    ">": r"{\gt}",
    **{special: "\\" + special for special in "#$%&_{}"},
}

# How tightly an expression binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def answer(constraint: Constraint) -> str:
    parts = (_constraint(part, len(constraint.arguments) > 1) for part in constraint.arguments)
    return r",\quad ".join(parts) or r"\mathrm{true}"


def _constraint(part: Value | Expression | Constraint, nested: bool = True) -> str:
    match part:
        case Constraint(name, (left, right)) if name in _RELATIONS:
            return f"{_constraint(left)} {_RELATIONS[name]} {_constraint(right)}"
        case Constraint("not", (Constraint("=", (left, right)),)):
            return rf"{_constraint(left)} \neq {_constraint(right)}"
        case Constraint("not", (inner,)):
            return rf"\neg {_parenthesized(_constraint(inner, False))}"
        case Constraint("real", (value,)):
            return rf"{_constraint(value)} \in \mathbb{{R}}"
        case Constraint("and" | "or" as name, parts):
            text = rf" \l{name} ".join(map(_constraint, parts)) or (r"\top" if name == "and" else r"\bot")
        case Constraint("exists" | "forall" as name, (*variables, body)):
            text = rf"\{name} {', '.join(map(_constraint, variables))}.\; {_constraint(body)}"
        case Constraint(name, arguments):
            return _text(name) + _parenthesized(", ".join(map(_constraint, arguments)))
        case _:
            return _value(part)
    return _parenthesized(text) if nested else text


def _value(value: Value | Expression, least: int = _SUM) -> str:
    text, binding = _expression(value) if isinstance(value, Expression) else _data(value)
    return _parenthesized(text) if binding < least else text


def _expression(expression: Expression) -> tuple[str, int]:
    match expression.name, expression.arguments:
        case "+", (first, *others):
            terms = (_value(other) for other in others)
            return _value(first) + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in terms), _SUM
        case "-", (operand,):
            return "-" + _value(operand, _PRODUCT), _SUM
        case "-", (left, right):
            return f"{_value(left)} - {_value(right, _PRODUCT)}", _SUM
        case "*", (int() | Fraction() as factor, right) if factor < 0:
            return "-" + _value(Expression("*", (-factor, right))), _SUM
        case "*", (left, right):
            second = _value(right, _PRODUCT)
            between = r"\," if isinstance(left, int | Fraction) and second[0].isalpha() else r" \cdot "
            return _value(left, _PRODUCT) + between + second, _PRODUCT
        case "/", (left, right):
            return rf"\frac{{{_value(left)}}}{{{_value(right)}}}", _POWER
        case "^", (base, exponent):
            return f"{_value(base, _ATOM)}^{{{_value(exponent)}}}", _POWER
        case "sqrt", (operand,):
            return rf"\sqrt{{{_value(operand)}}}", _POWER
        case "abs", (operand,):
            return rf"\left|{_value(operand)}\right|", _ATOM
        case name, operands:
            return _text(name) + _parenthesized(_listed(operands)), _ATOM


def _data(value: Value) -> tuple[str, int]:
    match value:
        case int() | Fraction() if value < 0:
            return "-" + _value(-value), _SUM
        case Fraction() if value.denominator != 1:
            return rf"\frac{{{_value(value.numerator)}}}{{{_value(value.denominator)}}}", _POWER
        case int() | Fraction():
            # Python's own conversion refuses long integers.
            return str(Decimal(value.numerator)), _ATOM
        case float():
            return _text(repr(value)), _SUM if value < 0 else _ATOM
        case Algebraic():
            return _algebraic(value)
        case Variable(name):
            return name if len(name) == 1 and name != "_" else _text(name, "textit"), _ATOM
        case String(text):
            return _text(f'"{text}"'), _ATOM
        case str():
            return _text(value), _ATOM
        case list():
            return rf"\left[{_listed(value)}\right]", _ATOM
        case Term("[|]", (_, _)):
            items: list[Value] = []
            while isinstance(value, Term) and value.name == "[|]" and len(value.arguments) == 2:
                items.append(value.arguments[0])
                value = value.arguments[1]
            return rf"\left[{_listed(items)} \mid {_value(value)}\right]", _ATOM
        case Term(name, arguments):
            return _text(name) + _parenthesized(_listed(arguments)), _ATOM
        case Record(label, features):
            fields = ", ".join(rf"{_value(feature)}\colon {_value(part)}" for feature, part in features.items())
            return rf"{_value(label)}\left\{{{fields}\right\}}", _ATOM


def _algebraic(number: Algebraic) -> tuple[str, int]:
    if len(number.coefficients) == 3:
        constant, linear, square = number.coefficients
        middle = Fraction(-linear, 2 * square)
        radicand = middle**2 - Fraction(constant, square)
        scale = math.isqrt(radicand.denominator)
        root: Expression = Expression("sqrt", (radicand,))
        if scale > 1 and scale**2 == radicand.denominator:
            root = Expression("/", (Expression("sqrt", (radicand.numerator,)), scale))
        root = root if number.index == 1 else Expression("-", (root,))
        return _expression(Expression("+", (middle, root)) if middle else root)
    terms = [_monomial(factor, degree) for degree, factor in enumerate(number.coefficients) if factor]
    polynomial = _value(Expression("+", tuple(reversed(terms))))
    return rf"\operatorname{{root}}_{{{number.index + 1}}}{_parenthesized(polynomial)}", _ATOM


def _monomial(factor: int, degree: int) -> Value | Expression:
    if degree == 0:
        return factor
    power = Variable("x") if degree == 1 else Expression("^", (Variable("x"), degree))
    return power if factor == 1 else Expression("-", (power,)) if factor == -1 else Expression("*", (factor, power))


def _text(text: str, command: str = "text") -> str:
    pieces = (piece for piece in re.split(r"([\\^~<>#$%&_{}])", re.sub(r"[\x00-\x1f]", " ", text)) if piece)
    return "".join(_SPECIALS.get(piece) or rf"\{command}{{{piece}}}" for piece in pieces) or r"\text{''}"


def _listed(values: Iterable[Value | Expression]) -> str:
    return ", ".join(map(_value, values))


def _parenthesized(text: str) -> str:
    return rf"\left({text}\right)"
