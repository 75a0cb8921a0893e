"""Boxes kept apart in pairs, with no helper variables. A changed box costs O(n).

Two boxes are apart if one lies before the other in some dimension, or, unless the constraint is
strict, if either has a size of zero. When a single one of these ways is left, it is enforced.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import FALSE, ON_BOUNDS, ON_MIN, Past, Propagator, Store, value_of
from backtrail.toolkit import Notes, Pending, because_max, because_min

# The rules. A note is a rule and two sides, of which the first is to lie before the second.
_LATER: Final = 0
_EARLIER: Final = 1
_SHORTER: Final = 2
_VANISH: Final = 3
_OVERLAP: Final = 4


@final
class Separation(Propagator):
    """A side is a box in one dimension, numbered ``dimension * n + box``. No size is negative."""

    def __init__(
        self, store: Store, starts: list[int], sizes: list[int], count: int, strict: bool
    ) -> None:
        super().__init__([*starts, *sizes], priority=1)
        self._starts = vec[i64](starts)
        self._sizes = vec[i64](sizes)
        self._count: i64 = count
        self._strict = strict
        self._moved = Pending(count)
        self._notes = Notes(store)

    def attach(self, store: Store) -> None:
        for side in range(i64(len(self._starts))):
            store.watch(self, self._starts[side], ON_BOUNDS, side % self._count)
            if not store.is_fixed(self._sizes[side]):
                store.watch(self, self._sizes[side], ON_MIN, side % self._count)

    def notice(self, store: Store, tag: i64) -> bool:
        self._moved.add(tag)
        return True

    def propagate(self, store: Store) -> None:
        while self._moved.size > 0 and not store.failed:
            box = self._moved.pop()
            store.tick(self._count >> 4)
            for other in range(self._count):
                if other != box:
                    self._revise(store, box, other)

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        rule, count = self._notes.at(token), self._count
        first, second = self._notes.at(token + 1), self._notes.at(token + 2)
        one, other = first % count, second % count
        while one < len(self._starts):
            for side, opposite in ((one, other), (other, one)):
                if side != first or rule >= _VANISH:
                    size = past.min(self._sizes[side])
                    self._because_near(past, side, opposite, size - 1)
                    because_min(past, self._sizes[side], size)
                if not self._strict and (side != first or rule != _VANISH):
                    because_min(past, self._sizes[side], 1)
            one += count
            other += count
        if atom == FALSE or rule == _VANISH:
            return
        size = past.min(self._sizes[first])
        if rule == _SHORTER:
            self._because_near(past, first, second, value_of(atom))
            return
        because_min(past, self._sizes[first], size)
        if rule == _LATER:
            because_min(past, self._starts[first], value_of(atom) - size)
        else:
            because_max(past, self._starts[second], value_of(atom) + size)

    def _because_near(self, past: Past, first: i64, second: i64, gap: i64) -> None:
        """The second side starts at most ``gap`` after the first."""
        edge = (past.min(self._starts[first]) + past.max(self._starts[second]) - gap) >> 1
        because_min(past, self._starts[first], edge)
        because_max(past, self._starts[second], edge + gap)

    def _may_lead(self, store: Store, first: i64, second: i64) -> bool:
        end = store.min(self._starts[first]) + store.min(self._sizes[first])
        return end <= store.max(self._starts[second])

    def _revise(self, store: Store, one: i64, other: i64) -> None:
        rule: i64 = _OVERLAP
        first, second = one, other
        ways: i64 = 0
        while one < len(self._starts):
            if self._may_lead(store, one, other):
                ways += 1
                rule, first, second = _LATER, one, other
            if self._may_lead(store, other, one):
                ways += 1
                rule, first, second = _LATER, other, one
            if not self._strict:
                if store.min(self._sizes[one]) <= 0:
                    ways += 1
                    rule, first, second = _VANISH, one, other
                if store.min(self._sizes[other]) <= 0:
                    ways += 1
                    rule, first, second = _VANISH, other, one
            if ways > 1:
                return
            one += self._count
            other += self._count
        if rule == _OVERLAP:
            store.fail(self._notes.add(store, rule, first, second))
        elif rule == _LATER:
            self._separate(store, first, second)
        elif store.max(self._sizes[first]) > 0:
            store.set_max(self._sizes[first], 0, self._notes.add(store, rule, first, second))

    def _separate(self, store: Store, first: i64, second: i64) -> None:
        one, other, size = self._starts[first], self._starts[second], self._sizes[first]
        if store.min(one) + store.min(size) > store.min(other):
            token = self._notes.add(store, _LATER, first, second)
            store.set_min(other, store.min(one) + store.min(size), token)
        if store.max(other) - store.min(size) < store.max(one):
            token = self._notes.add(store, _EARLIER, first, second)
            store.set_max(one, store.max(other) - store.min(size), token)
        if store.max(other) - store.min(one) < store.max(size):
            token = self._notes.add(store, _SHORTER, first, second)
            store.set_max(size, store.max(other) - store.min(one), token)
