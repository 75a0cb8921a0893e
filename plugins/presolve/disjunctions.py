"""Reading "one task ends before the other starts", in the three ways that models write it.

It is ``(x + 3 <= y) | (y + 5 <= x)``; or each side is implied by one value of a flag; or each side
is an inequality that a large multiple of the flag switches off.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from backtrail.model import MAX_INTEGER, Const, Expr, IntSet, Op, Problem, Var, linear_form

_MAX_SWITCHED = 50_000  # constraints, past which no inequality is searched for a flag
_MAX_DEPTH, _MAX_ARGS = 6, 4  # of a comparison that could have so few terms
_LEAST_SPAN = 4  # of a start

_Form = tuple[dict[Expr, int], int]  # the weights and the constant of a sum that is at most 0


class Before(NamedTuple):
    """``first + gap <= second``, as the constraint ``source`` has it."""

    first: Var
    gap: int
    second: Var
    source: Expr


def disjunctions(problem: Problem) -> Iterator[tuple[Before, Before]]:
    """Pairs of which one holds in every solution, with the same two variables in either order."""
    switches = len(problem.constraints) <= _MAX_SWITCHED and any(map(_is_start, problem.variables))
    when: dict[tuple[int, int, int, int], list[Before]] = defaultdict(list)  # flag, value, pair
    for constraint in problem.constraints:
        if not isinstance(constraint, Op):
            continue
        guarded: list[tuple[Expr, int, Before | None]] = []
        if constraint.name == "or" and len(constraint.args) == 2:
            one, other = [_before(_form(arg), constraint) for arg in constraint.args]
            if one and other and one.first is other.second and one.second is other.first:
                yield one, other
            elif (one is None) != (other is None):
                if literal := _literal(constraint.args[one is not None]):
                    guarded.append((literal[0], 1 - literal[1], one or other))
        elif switches:
            guarded += _switched(constraint)
        for flag, value, before in guarded:
            if before is not None:
                first, second = id(before.first), id(before.second)
                when[id(flag), value, first, second].append(before)
                yield from ((before, other) for other in when[id(flag), 1 - value, second, first])


def _form(condition: Expr) -> _Form | None:
    if not isinstance(condition, Op) or condition.name not in ("le", "lt"):
        return None
    left, right = condition.args
    if condition.depth > _MAX_DEPTH or max(len(left.args), len(right.args)) > _MAX_ARGS:
        return None
    weights, constant = linear_form((left, 1), (right, -1))
    return weights, constant + (condition.name == "lt")


def _before(form: _Form | None, source: Expr) -> Before | None:
    if form is None or sorted(form[0].values()) != [-1, 1]:
        return None
    (second, first), gap = sorted(form[0], key=form[0].__getitem__), form[1]
    if not isinstance(first, Var) or not isinstance(second, Var) or not 0 < gap <= MAX_INTEGER // 2:
        return None
    return Before(first, gap, second, source) if _is_start(first) and _is_start(second) else None


def _switched(inequality: Expr) -> Iterator[tuple[Expr, int, Before | None]]:
    """What an inequality with a flag in it says for each value of the flag."""
    form = _form(inequality)
    if form is not None and len(form[0]) == 3:
        for flag in filter(_is_flag, form[0]):
            rest = {term: weight for term, weight in form[0].items() if term is not flag}
            for value in (0, 1):
                yield flag, value, _before((rest, form[1] + value * form[0][flag]), inequality)


def _literal(condition: Expr) -> tuple[Expr, int] | None:
    """A flag, and the value at which the condition holds."""
    if _is_flag(condition):
        return condition, 1
    if isinstance(condition, Op) and condition.name == "not":
        inner = _literal(condition.args[0]) if condition.depth <= _MAX_DEPTH else None
        return inner and (inner[0], 1 - inner[1])
    if isinstance(condition, Op) and condition.name == "eq":
        flag, value = condition.args
        if _is_flag(flag) and isinstance(value, Const) and value.value in (0, 1):
            return flag, int(value.value)
    return None


def _is_flag(term: Expr) -> bool:
    return isinstance(term, Var) and len(term.domain) == 2 and set(term.domain) == {0, 1}


def _is_start(var: Var) -> bool:
    if not isinstance(var.domain, IntSet) or not var.domain:
        return False
    low, high = var.domain.min, var.domain.max
    return high - low >= _LEAST_SPAN and max(-low, high) <= MAX_INTEGER // 2
