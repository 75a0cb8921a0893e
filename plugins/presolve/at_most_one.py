"""Presolve: 0/1 variables that exclude each other in pairs get one at-most-one for all pairs."""

from itertools import combinations
from typing import ClassVar

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import TRUE, PluginSpec, Search, Store, hookimpl
from backtrail.toolkit import FlatLinear

from .colouring import clique_cover, graph_of

_LEAST = 3
_MAX_PAIRS = 20_000


class AtMostOne:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "presolve", "Join inequalities x + y ≤ 1 into one for each clique."
    )

    @hookimpl
    def presolve_linear(self, search: Search, relations: list[FlatLinear]) -> None:
        store = search.store
        pairs = {(row.variables[0], row.variables[1]): row for row in _pairs(store, relations)}
        if not _LEAST <= len(pairs) <= _MAX_PAIRS:
            return
        variables = sorted({var for pair in pairs for var in pair})
        covered: set[FlatLinear] = set()
        for clique in clique_cover(graph_of(variables, pairs), [], _LEAST):
            store.tick(len(clique) ** 2)
            if len(clique) >= _LEAST:
                members = [variables[at] for at in sorted(clique)]
                joined = FlatLinear(vec[i64](members), vec[i64]([1] * len(members)), "le", 1)
                for one, other in combinations(members, 2):
                    joined.rest_on(pairs[one, other])
                    covered.add(pairs[one, other])
                relations.append(joined)
        relations[:] = [row for row in relations if row not in covered]


def _pairs(store: Store, relations: list[FlatLinear]) -> list[FlatLinear]:
    return [
        row
        for row in relations
        if len(row.variables) == 2 and row.op == "le" and row.guard == TRUE
        if row.weights[0] == row.weights[1] == row.bound
        if row.bound > 0 and row.least(store) == 0
        if store.max(row.variables[0]) == store.max(row.variables[1]) == 1
        if store.min(row.variables[0]) == 0
    ]
