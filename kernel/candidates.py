"""The variables or values that a chain of heuristics chooses among."""

from collections.abc import Callable, Iterator
from typing import Any, final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel.storage.trail import doubled
from backtrail.kernel.store import Store


class Candidates:
    """An ascending sequence, never empty, that each heuristic narrows to those it likes best.

    It is listed only when someone looks past its ends, and is valid for one hook call.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._items = vec[i64]([0])
        self._scores = vec[i64]([0])
        self._count: i64 = 0  # 0 until listed
        self._first: i64 = 0

    def __len__(self) -> int:
        return self.size()

    def __iter__(self) -> Iterator[int]:
        self._list()
        return iter([int(self._items[index]) for index in range(self._count)])

    def __getitem__(self, index: int) -> int:
        if not -self.size() <= index < self.size():
            raise IndexError(index)
        return self.at(index % self.size())

    def size(self) -> i64:
        """How many are left."""
        self._list()
        return self._count

    def at(self, index: i64) -> i64:
        """The candidate at an index below ``size()``."""
        if index == 0:
            return self._first
        self._list()
        return self._items[index]

    def is_narrowed(self) -> bool:
        """False if nobody has yet listed or narrowed the candidates."""
        return self._count > 0

    def keep_only(self, item: i64) -> None:
        """Keep this one alone."""
        self._items[0] = self._first = item
        self._count = 1

    def keep_best(self, key: Callable[[int], Any]) -> None:
        """Keep those with the least key."""
        keys = [key(item) for item in self]
        best = min(keys)
        for index, found in enumerate(keys):
            self.score(index, 0 if found == best else 1)
        self.keep_lowest()

    def score(self, index: i64, score: i64) -> None:
        """Score one candidate for ``keep_lowest``. Score every index below ``size()``."""
        self._scores[index] = score

    def keep_lowest(self) -> None:
        """Keep those with the lowest ``score``: ``keep_best`` without a function."""
        kept: i64 = 0
        best = self._scores[0]
        for index in range(self._count):
            score = self._scores[index]
            if score < best:
                best, kept = score, 0
            if score == best:
                self._items[kept] = self._items[index]
                kept += 1
        self._count = kept
        self._first = self._items[0]

    def _add(self, item: i64) -> None:
        if self._count == len(self._items):
            self._items = doubled(self._items)
            self._scores = doubled(self._scores)
        self._items[self._count] = item
        self._count += 1

    def _list(self) -> None:
        raise NotImplementedError


@final
class OpenVariables(Candidates):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.end: i64 = 0
        self.must_decide: i64 = 0  # variables below this stay open until search assigns them

    def is_open(self, var: i64) -> bool:
        if var < self.must_decide:
            return self._store.decided_at(var) == 0
        return not self._store.is_fixed(var)

    def reset(self, first: i64, end: i64) -> None:
        self._first, self.end, self._count = first, end, 0

    def _list(self) -> None:
        if self._count == 0:
            for var in range(self._first, self.end):
                if self.is_open(var):
                    self._add(var)
            self._store.tick((self.end - self._first) >> 6)


@final
class Values(Candidates):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._var: i64 = 0

    def reset(self, var: i64) -> None:
        self._var, self._first, self._count = var, self._store.min(var), 0

    def size(self) -> i64:
        return self._count if self._count else self._store.size(self._var)

    def at(self, index: i64) -> i64:
        store, var = self._store, self._var
        if self._count:
            return self._items[index]
        if index == 0:
            return self._first
        low, high = store.min(var), store.max(var)
        if index == store.size(var) - 1:
            return high
        while low < high:  # bisect, so that a huge domain is never listed
            middle = (low + high) >> 1
            if store._count(var, self._first, middle) > index:
                high = middle
            else:
                low = middle + 1
        return low

    def _list(self) -> None:
        if self._count == 0:
            value = self._first
            while value <= self._store.max(self._var):
                self._add(value)
                self._store.tick()
                value = self._store.next_value(self._var, value)
