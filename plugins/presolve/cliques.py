"""Presolve: cliques of ``x != y`` get an all-different, which counts values against variables."""

from typing import ClassVar

import attrs

from backtrail.kernel import PluginSpec, hookimpl
from backtrail.model import Op, Problem, Rewritten, Var, all_different, variables_of

from .colouring import clique_cover, graph_of
from .origins import CliqueOrigins

_LEAST = 4
_SPARE_VALUES = 1.25  # for each variable; with more, counting seldom prunes
_MAX_EDGES = 50_000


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
        origins = CliqueOrigins(
            problem, zip(unequal, edges, strict=True), [(one, one.args) for one in implied]
        )
        stronger = attrs.evolve(problem, constraints=constraints, origins=origins)
        return Rewritten(stronger, lambda values: values)


def _is_tight(members: list[Var]) -> bool:
    most = _SPARE_VALUES * len(members)
    if any(len(var.domain) > most for var in members):
        return False
    return len({value for var in members for value in var.domain}) <= most
