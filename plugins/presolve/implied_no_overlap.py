"""Presolve: tasks that exclude each other in pairs get a no-overlap, which reasons on sets of them.

The methods that make and improve schedules look for one, too. A task's duration is the least gap
that it keeps to any other in its clique. A disjunction that says no more than that is dropped.
"""

from itertools import combinations
from typing import ClassVar

import attrs

from backtrail.kernel import PluginSpec, hookimpl
from backtrail.model import Expr, NoOverlap, Problem, Rewritten, no_overlap, variables_of

from .colouring import clique_cover, graph_of
from .disjunctions import Before, disjunctions
from .origins import CliqueOrigins

_LEAST = 4
_MAX_EDGES = 200_000
_PAIRS_PER_EDGE = 2  # cliques overlap, and each costs something for every pair in it

_Pair = tuple[Before, Before]


class ImpliedNoOverlap:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "presolve", "Add no-overlap for each clique of tasks that exclude each other in pairs."
    )

    @hookimpl
    def rewrite(self, problem: Problem) -> Rewritten | None:
        pairs = list(disjunctions(problem))
        if not _LEAST < len(pairs) <= _MAX_EDGES:
            return None
        by_edge = {(id(one.first), id(one.second)): one for pair in pairs for one in pair}
        implied: list[tuple[Expr, list[Expr]]] = []
        said: set[Expr] = set()
        for starts in _cliques(problem, pairs):
            durations = {
                start: min(by_edge[id(start), id(end)].gap for end in starts if end is not start)
                for start in starts
            }
            implied.append((no_overlap(starts, list(durations.values())), starts))
            for a, b in combinations(starts, 2):
                one, other = by_edge[id(a), id(b)], by_edge[id(b), id(a)]
                if one.source is other.source and (one.gap, other.gap) == (
                    durations[a],
                    durations[b],
                ):
                    said.add(one.source)
        if not implied:
            return None
        kept = [constraint for constraint in problem.constraints if constraint not in said]
        edges = [(one.source, (one.first, one.second)) for one, _ in pairs]
        stronger = attrs.evolve(
            problem,
            constraints=(*kept, *(constraint for constraint, _ in implied)),
            origins=CliqueOrigins(problem, edges, implied),
        )
        return Rewritten(stronger, lambda values: values)


def _cliques(problem: Problem, pairs: list[_Pair]) -> list[list[Expr]]:
    """The largest first, within a budget, and none that the model has a no-overlap for."""
    edges = [(one.first, one.second) for one, _ in pairs]
    variables = variables_of(*(var for edge in edges for var in edge))
    machines = [set(one.args) for one in problem.constraints if isinstance(one, NoOverlap)]
    found: list[list[Expr]] = []
    left = _PAIRS_PER_EDGE * len(edges)
    for clique in sorted(clique_cover(graph_of(variables, edges), [], _LEAST), key=len)[::-1]:
        starts: list[Expr] = [variables[at] for at in sorted(clique)]
        left -= len(clique) * (len(clique) - 1) // 2
        if len(clique) < _LEAST or left < 0:
            break
        if not any(machine.issuperset(starts) for machine in machines):
            found.append(starts)
    return found
