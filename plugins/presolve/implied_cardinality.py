"""Presolve: equations that count several values among the same items get a cardinality as well.

It knows that the counts add up to the number of items, which no one of the equations does.
"""

from collections.abc import Hashable
from typing import ClassVar

import attrs

from backtrail.kernel import PluginSpec, hookimpl
from backtrail.model import (
    SYMBOLIC,
    Const,
    Expr,
    Op,
    Problem,
    Rewritten,
    Var,
    cardinality,
    linear_form,
)

_LEAST = 3  # values


class ImpliedCardinality:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "presolve", "Add a cardinality for equations that count values among the same variables."
    )

    @hookimpl
    def rewrite(self, problem: Problem) -> Rewritten | None:
        groups: dict[tuple[int, ...], dict[Hashable, Expr]] = {}
        for constraint in problem.constraints:
            if constraint.depth > 1 and isinstance(constraint, Op) and constraint.name == "eq":
                for total, counted in (constraint.args, constraint.args[::-1]):
                    if not total.args and total.kind != SYMBOLIC and (found := _tally(counted)):
                        items = tuple(sorted(map(problem.index.__getitem__, found[1])))
                        groups.setdefault(items, {})[found[0]] = total
        implied = [
            cardinality([problem.variables[item] for item in items], totals)
            for items, totals in groups.items()
            if len(totals) >= _LEAST and any(isinstance(each, Var) for each in totals.values())
        ]
        if not implied:
            return None
        stronger = attrs.evolve(problem, constraints=(*problem.constraints, *implied))
        return Rewritten(stronger, lambda values: values)


def _tally(term: Expr) -> tuple[Hashable, list[Var]] | None:
    """The value that a term counts, and the variables among which it does."""
    if not isinstance(term, Op) or not term.args:
        return None
    if term.name == "count":
        pairs = [(item, term.args[0]) for item in term.args[1:]]
    elif term.name in ("sum", "add") and _is_equation(term.args[-1]):
        weights, constant = linear_form((term, 1))
        if constant or any(weight != 1 or not _is_equation(one) for one, weight in weights.items()):
            return None
        pairs = [(one.args[0], one.args[1]) for one in weights]
    else:
        return None
    items = [item for item, _ in pairs if isinstance(item, Var)]
    values = [value.value for _, value in pairs if isinstance(value, Const)]
    is_plain = len(items) == len(values) == len(pairs) and len(set(values)) == 1
    return (values[0], items) if is_plain else None


def _is_equation(node: Expr) -> bool:
    return isinstance(node, Op) and node.name == "eq"
