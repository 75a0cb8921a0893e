"""A variable's changes of bounds as an array, for when there are too many to walk back through."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel.storage.trail import PREVIOUS, Trail, doubled


@final
class Chain:
    """The trail positions ascend. Keeping up with the trail costs O(1) for each change."""

    def __init__(self, trail: Trail, var: i64) -> None:
        self._trail = trail
        self._var = var
        self._positions = vec[i64]()
        self._stamps = vec[i64]()  # of each position's level, which tells whether it was undone
        self._size: i64 = 0

    def first_since(self, position: i64) -> i64:
        """The first change from a position on. There must be one."""
        self._update()
        first: i64 = 0
        last = self._size - 1
        while first < last:
            middle = (first + last) >> 1
            if self._positions[middle] >= position:
                last = middle
            else:
                first = middle + 1
        return self._positions[first]

    def excluding(self, low: i64, high: i64) -> i64:
        """The change that left no value from ``low`` to ``high`` within the bounds, or -1."""
        self._update()
        first: i64 = -1
        last = self._size - 1
        while first < last:
            middle = (first + last + 1) >> 1
            if self._trail._had_any(self._positions[middle], low, high):
                first = middle
            else:
                last = middle - 1
        return -1 if first < 0 else self._positions[first]

    def _update(self) -> None:
        trail, size = self._trail, self._size
        while size and trail._stamp_at(self._positions[size - 1]) != self._stamps[size - 1]:
            size -= 1
        known: i64 = self._positions[size - 1] if size else -1
        change = trail._latest[self._var]
        while change > known:
            size += 1
            change = trail._field(change, PREVIOUS)
        while size > len(self._positions):
            self._positions, self._stamps = doubled(self._positions), doubled(self._stamps)
        self._size, change = size, trail._latest[self._var]
        while change > known:
            size -= 1
            self._positions[size], self._stamps[size] = change, trail._stamp_at(change)
            change = trail._field(change, PREVIOUS)
