"""Naming a constraint on a clique for the user's constraints on its pairs."""

from collections import UserDict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import permutations

from backtrail.model import Expr, Origin, Problem

_MAX_NAMED = 10


class CliqueOrigins(UserDict[Expr, Origin]):
    """The problem's origins, and those of the ``implied`` constraints. Made when first read.

    Each of ``pairs`` and ``implied`` is a constraint with the variables that it is about.
    """

    def __init__(
        self,
        problem: Problem,
        pairs: Iterable[tuple[Expr, Sequence[Expr]]],
        implied: Iterable[tuple[Expr, Sequence[Expr]]],
    ) -> None:
        self._known, self._pairs, self._implied = problem.origins, list(pairs), list(implied)

    @cached_property
    def data(self) -> dict[Expr, Origin]:  # type: ignore[override]
        found = dict(self._known)
        by_edge = {tuple(map(id, edge)): found[one] for one, edge in self._pairs if one in found}
        for constraint, members in self._implied:
            edges = permutations(map(id, members), 2)
            sources = list(dict.fromkeys(by_edge[edge] for edge in edges if edge in by_edge))
            if len(sources) == 1:
                found[constraint] = sources[0]
            elif sources:
                rest = f" and {len(sources) - _MAX_NAMED} more" if sources[_MAX_NAMED:] else ""
                named = ", ".join(map(str, sources[:_MAX_NAMED]))
                found[constraint] = Origin(f"implied by {named}{rest}")
        return found
