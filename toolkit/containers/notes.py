"""Notes for lazy reasons."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i64

from backtrail.kernel import Store


@final
class Notes:
    """A stack of integers that undo cuts back, for what a lazy reason needs beyond one token.

    Make it when the propagator is made or attached, and use the place of a note as the token.
    """

    def __init__(self, store: Store) -> None:
        self._items = vec[i64]()
        self._top: i64 = store.new_cell(0)

    def reserve(self, store: Store, count: i64) -> i64:
        """Where ``count`` integers may be put. They last as long as the writes of this level."""
        start = store.cell(self._top)
        if start + count > len(self._items):
            self._items = extend(self._items, vec[i64]([0] * (start + 2 * count)))
        store.set_cell(self._top, start + count)
        return start

    def add(self, store: Store, first: i64, second: i64, third: i64 = 0) -> i64:
        """Note two or three integers in a row, and give the place of the first."""
        start = self.reserve(store, 3)
        self._items[start] = first
        self._items[start + 1] = second
        self._items[start + 2] = third
        return start

    def put(self, place: i64, value: i64) -> None:
        """Write to a place that was reserved."""
        self._items[place] = value

    def at(self, place: i64) -> i64:
        """The integer at a place."""
        return self._items[place]
