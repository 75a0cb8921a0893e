"""Two-way branching that follows the conflicts: on a bound where they speak of bounds.

If the chosen variable last took part in a conflict through a bound, the decision is a bound too,
on the side of the preferred value. Its refutation then removes a range, not one value.

On a wide domain, refutations can wear one end away a sliver at a time. After a few such turns the
decision is the half that lies away from that end.
"""

from typing import ClassVar, Final

from librt.vecs import append, vec
from mypy_extensions import i64

from backtrail.kernel import (
    EQ,
    GE,
    LE,
    PluginSpec,
    Search,
    Store,
    eq,
    ge,
    hookimpl,
    le,
    negate,
    op_of,
    value_of,
    var_of,
)
from backtrail.toolkit import as_vec, padded

_SLIVER: Final = 1000  # one part of a domain in so many
_SLIVERS: Final = 8  # in a row


class BoundSplitting:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "branching", "Branch two ways, on a bound where conflicts involve that variable's bounds."
    )

    def __init__(self) -> None:
        self._latest = vec[i64]()
        self._sizes = vec[i64]()  # by variable: of its domain when it was last chosen
        self._slivers = vec[i64]()

    @hookimpl(tryfirst=True)
    def on_start(self, search: Search) -> None:
        self._latest, self._sizes, self._slivers = vec[i64](), vec[i64](), vec[i64]()

    @hookimpl
    def on_nogood(self, search: Search, nogood: object, involved: object) -> None:
        self._cover(search.store.var_count)
        for atom in as_vec(involved):
            self._latest[var_of(atom)] = atom

    @hookimpl(trylast=True)
    def branch(self, search: Search) -> int:
        store = search.store
        self._cover(store.var_count)
        var = search.select_variable()
        value, atom = search.select_value(var), self._latest[var]
        if store.size(var) > _SLIVER and self._is_wearing_away(store, var):
            middle = (store.min(var) + store.max(var)) >> 1
            return ge(var, middle + 1) if value <= middle else le(var, middle)
        if op_of(atom) not in (GE, LE) or store.size(var) <= 2:
            return eq(var, value)
        if store.is_true(atom) or store.is_false(atom):
            return le(var, value) if value < store.max(var) else ge(var, value)
        inside = value >= value_of(atom) if op_of(atom) == GE else value <= value_of(atom)
        return atom if inside else negate(atom)

    def _is_wearing_away(self, store: Store, var: i64) -> bool:
        self._sizes, self._slivers = padded(self._sizes, var + 1), padded(self._slivers, var + 1)
        size = store.size(var)
        lost, self._sizes[var] = self._sizes[var] - size, size
        if lost:
            self._slivers[var] = self._slivers[var] + 1 if 0 < lost * _SLIVER <= size else 0
        if self._slivers[var] < _SLIVERS:
            return False
        self._slivers[var] = 0
        return True

    def _cover(self, count: i64) -> None:
        while len(self._latest) < count:
            self._latest = append(self._latest, EQ)
