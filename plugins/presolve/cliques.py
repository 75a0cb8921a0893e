"""Presolve: cliques of ``x != y`` get an all-different, which counts values against variables."""

from collections import UserDict
from collections.abc import Sequence
from functools import cached_property
from itertools import permutations
from typing import ClassVar

import attrs

from backtrail.kernel import PluginSpec, hookimpl
from backtrail.model import Expr, Op, Origin, Problem, Rewritten, Var, all_different, variables_of

from .colouring import clique_cover, graph_of

_LEAST = 4
_SPARE_VALUES = 1.25  # for each variable; with more, counting seldom prunes
_MAX_EDGES = 50_000
_MAX_NAMED = 10


class Cliques:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "presolve", "Add all-different for each tight clique of not-equals."
    )

    @hookimpl
    def rewrite(self, problem: Problem) -> Rewritten | None:
        unequal = [
            constraint
            for constraint in problem.constraints
            if isinstance(constraint, Op) and constraint.name == "ne"
            if all(isinstance(arg, Var) for arg in constraint.args)
        ]
        edges = [constraint.args for constraint in unequal]
        if not _LEAST < len(edges) <= _MAX_EDGES:
            return None
        variables = variables_of(*unequal)
        implied = [
            all_different(members)
            for clique in clique_cover(graph_of(variables, edges), [], _LEAST)
            if len(clique) >= _LEAST and _is_tight(members := [variables[at] for at in clique])
        ]
        if not implied:
            return None
        constraints = (*problem.constraints, *implied)
        origins = _Origins(problem, unequal, implied)
        stronger = attrs.evolve(problem, constraints=constraints, origins=origins)
        return Rewritten(stronger, lambda values: values)


class _Origins(UserDict[Expr, Origin]):
    """Made when first read. An all-different is named for the not-equals that imply it."""

    def __init__(self, problem: Problem, unequal: Sequence[Expr], implied: Sequence[Expr]) -> None:
        self._known, self._unequal, self._implied = problem.origins, unequal, implied

    @cached_property
    def data(self) -> dict[Expr, Origin]:  # type: ignore[override]
        found = dict(self._known)
        by_edge = {tuple(map(id, one.args)): found[one] for one in self._unequal if one in found}
        for constraint in self._implied:
            pairs = permutations(map(id, constraint.args), 2)
            sources = list(dict.fromkeys(by_edge[pair] for pair in pairs if pair in by_edge))
            if len(sources) == 1:
                found[constraint] = sources[0]
            elif sources:
                rest = f" and {len(sources) - _MAX_NAMED} more" if sources[_MAX_NAMED:] else ""
                named = ", ".join(map(str, sources[:_MAX_NAMED]))
                found[constraint] = Origin(f"implied by {named}{rest}")
        return found


def _is_tight(members: list[Var]) -> bool:
    most = _SPARE_VALUES * len(members)
    if any(len(var.domain) > most for var in members):
        return False
    return len({value for var in members for value in var.domain}) <= most
