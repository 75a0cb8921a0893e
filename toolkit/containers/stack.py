"""A stack of machine integers that keeps its memory."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i64

from backtrail.toolkit.containers.arrays import sort_by


@final
class Stack:
    """A stack of ``size`` machine integers that keeps its memory. Undo does not touch it."""

    def __init__(self) -> None:
        self._items = vec[i64]([0] * 16)
        self.size: i64 = 0

    def push(self, item: i64) -> None:
        """Put an item on top."""
        if self.size == len(self._items):
            self._grow()
        self._items[self.size] = item
        self.size += 1

    def pop(self) -> i64:
        """Take the top item. There must be one."""
        self.size -= 1
        return self._items[self.size]

    def at(self, index: i64) -> i64:
        """The item at an index, counted from the bottom."""
        return self._items[index]

    def put(self, index: i64, item: i64) -> None:
        """Replace the item at an index."""
        self._items[index] = item

    def clear(self) -> None:
        """Drop every item."""
        self.size = 0

    def copy(self) -> vec[i64]:
        """The items as a new array."""
        return self._items[: self.size]

    def sort(self) -> None:
        """Put the items in ascending order."""
        sort_by(self._items, vec[i64](), self.size)

    def _grow(self) -> None:
        self._items = extend(self._items, vec[i64]([0] * self.size))
