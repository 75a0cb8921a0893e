"""Arithmetic on decimals, done exactly in integers over a common denominator.

A float stands for the shortest decimal that prints as it, so 0.1 is one tenth.
"""

import decimal
import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final, cast

from backtrail.model.errors import ModelError
from backtrail.model.expression import (
    CHOICES,
    SYMBOLIC,
    Const,
    Expr,
    Op,
    Scaled,
    WeightedSum,
    extended,
    factored,
    integer,
    term,
)
from backtrail.model.values import as_written
from backtrail.model.walk import step
from backtrail.model.wording.objectives import numerator as numerator_of

_MAX_DIGITS: Final = 13  # a float with more is the result of a calculation, not a written number
_MAX_DENOMINATOR: Final = 1 << 62
_UNITS: Final[tuple[type, ...]] = (int, decimal.Decimal, Fraction, float)  # a later one prevails
_CURE: Final = (
    "round it, as in round(value, 4) or numpy.round(values, 4), or write Fraction(1, 3) for a third"
)


def exact(value: Any) -> Expr:
    """An integer expression, or a ``Scaled`` one, for anything that arithmetic can take."""
    if type(value) is float and not math.isnan(value):
        return _number(value)
    found = value if isinstance(value, Expr) else term(as_written(value))
    if found.kind != SYMBOLIC or isinstance(found, Scaled):
        return found
    if isinstance(found, Const) and isinstance(found.value, numbers.Real | decimal.Decimal):
        return _number(cast(Any, found.value))
    if isinstance(found, Op) and found.name in CHOICES:
        first = CHOICES[found.name]
        options, denominator, unit = _aligned([exact(arg) for arg in found.args[first:]])
        return _over(Op(found.name, (*found.args[:first], *options)), denominator, unit)
    return integer(found)


def combined(name: str, operands: Sequence[Any]) -> Expr:
    """A product, or an operator that commutes with scaling, on operands that may be decimals."""
    parts = [exact(operand) for operand in operands]
    if name == "mul":
        left, right = numerator_of(parts[0]), numerator_of(parts[1])
        denominator = _denominator(parts[0]) * _denominator(parts[1])
        return _over(Op(name, (left, right)), denominator, _unit(parts))
    args, denominator, unit = _aligned(parts)
    if name in ("eq", "ne", "lt", "le"):
        return Op(name, args)
    return _over(extended(args[0], args[1]) if name == "add" else Op(name, args), denominator, unit)


def dot(weights: Sequence[Any], items: Sequence[Any]) -> Expr:
    """``sum(weight * item)`` as one node. The weights are constants."""
    tops, bottoms, args, parts = [], [], [], []
    steps = 0
    for index, item in enumerate(items):
        steps = step(steps)
        factor, part = exact(weights[index]), exact(item)
        parts += [factor, part]
        top, arg = numerator_of(factor), numerator_of(part)
        if not isinstance(top, Const):
            raise ModelError(f"weights must be constants, and {factor!r} is not")
        weight, arg = factored(arg) if isinstance(part, Scaled) else (1, arg)
        tops.append(int(top.value) * weight)
        bottoms.append(_denominator(factor) * _denominator(part))
        args.append(arg)
    denominator = _common(bottoms)
    scaled = [top * (denominator // bottom) for top, bottom in zip(tops, bottoms, strict=True)]
    return _over(WeightedSum(scaled, args), denominator, _unit(parts))


def quotient(numerator: int, denominator: int, unit: type) -> Any:
    """As a ``Decimal`` or a ``Fraction``, exactly, or as the nearest float."""
    if unit is decimal.Decimal:
        digits = numerator.bit_length() + denominator.bit_length()  # more than enough
        return decimal.Context(prec=digits).divide(numerator, denominator)
    return numerator / denominator if unit is float else Fraction(numerator, denominator)


@lru_cache(maxsize=4096, typed=True)
def _number(value: Any) -> Expr:
    if isinstance(value, numbers.Rational):
        return _over(Const(int(value.numerator)), int(value.denominator), Fraction)
    unit = decimal.Decimal if isinstance(value, decimal.Decimal) else float
    written = value if unit is decimal.Decimal else decimal.Decimal(repr(float(value)))
    if not written.is_finite():
        raise ModelError(f"{value} is not a finite number: leave the term or the bound out")
    if abs(written.adjusted()) < 400:  # or its exact value would fill the memory
        top, bottom = written.as_integer_ratio()
        digits = "".join(map(str, written.as_tuple().digits)).rstrip("0")
        if bottom == 1 or (len(digits) <= _MAX_DIGITS and bottom <= _MAX_DENOMINATOR):
            return _over(Const(top), bottom, unit)
    raise ModelError(f"{value} has too many digits to scale to integers exactly: {_CURE}")


def _aligned(parts: list[Expr]) -> tuple[list[Expr], int, type]:
    """Their numerators over one denominator, that denominator, and their type of number."""
    denominator = _common([_denominator(part) for part in parts])
    args = [_times(denominator // _denominator(part), numerator_of(part)) for part in parts]
    return args, denominator, _unit(parts)


def _common(denominators: list[int]) -> int:
    common = 1
    for denominator in denominators:
        if common % denominator:
            common = _checked(math.lcm(common, denominator))
    return common


def _checked(denominator: int) -> int:
    if denominator > _MAX_DENOMINATOR:
        raise ModelError(
            "these fractions have no common denominator below 2^62: round them, "
            "as in round(value, 4)"
        )
    return denominator


def _times(factor: int, node: Expr) -> Expr:
    if factor == 1:
        return node
    if isinstance(node, Const):
        return Const(factor * int(node.value))
    weight, rest = factored(node)
    return Op("mul", (Const(factor * weight), rest))


def _over(numerator: Expr, denominator: int, unit: type) -> Expr:
    return numerator if denominator == 1 else Scaled(numerator, _checked(denominator), unit)


def _denominator(node: Expr) -> int:
    return node.denominator if isinstance(node, Scaled) else 1


def _unit(parts: list[Expr]) -> type:
    return _UNITS[max([_UNITS.index(p.unit) for p in parts if isinstance(p, Scaled)], default=0)]
