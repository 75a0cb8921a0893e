"""All-different to bounds consistency, in O(n log n) a run.

An interval that holds as many whole domains as it has values is closed to all other variables
(López-Ortiz, Quimper, Tromp and van Beek, IJCAI 2003). A reason is the narrowest such interval.
"""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import ON_BOUNDS, Past, Propagator, Store, ge, le
from backtrail.toolkit import Backoff, Notes, sort_by, zeros


def _root(links: vec[i64], node: i64) -> i64:
    while links[node] > node:
        node = links[node]
    return node


def _relink(links: vec[i64], node: i64, end: i64, target: i64) -> None:
    while node != end:
        following = links[node]
        links[node] = target
        node = following


@final
class HallIntervals(Propagator):
    """Raises minima. With ``mirrored`` it sees every value negated, and so lowers maxima.

    A note is the index of the pruned variable, or -1, and the last value of the interval.
    """

    def __init__(self, store: Store, variables: list[int], mirrored: bool, backoff: bool) -> None:
        super().__init__(variables, ON_BOUNDS, priority=2)
        count = len(variables)
        self._mirrored = mirrored
        self._backoff = Backoff(1 if backoff else 0)
        self._notes = Notes(store)
        self._lows = zeros(count)
        self._ends = zeros(count)  # one past the greatest value
        self._by_low = vec[i64](range(count))
        self._by_end = vec[i64](range(count))
        self._low_ranks = zeros(count)
        self._end_ranks = zeros(count)
        self._points = zeros(2 * count + 2)  # the distinct lows and ends, between two sentinels
        self._room = zeros(2 * count + 2)  # free values between a point and the one before
        self._full = zeros(2 * count + 2)  # links over stretches without room
        self._hall = zeros(2 * count + 2)  # links over Hall intervals
        self._inside = zeros(count)

    def propagate(self, store: Store) -> None:
        if self._backoff.begin(store):
            self._filter(store, self._rank(store))
            self._backoff.end(store)

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        pruned, last = self._notes.at(token), self._notes.at(token + 1)
        inside, keys = self._inside, self._room
        count: i64 = 0
        for index in range(i64(len(self.scope))):
            var = self.scope[index]
            if index != pruned and (-past.min(var) if self._mirrored else past.max(var)) <= last:
                keys[index] = past.max(var) if self._mirrored else -past.min(var)
                inside[count] = index
                count += 1
        sort_by(inside, keys, count)
        first, reach = last + 1, last + 1
        if pruned >= 0:
            var = self.scope[pruned]
            first, reach = last, -past.max(var) if self._mirrored else past.min(var)
        needed: i64 = 1
        while first > reach or -keys[inside[needed - 1]] < first:
            needed += 1
            first -= 1
        for place in range(needed):
            var = self.scope[inside[place]]
            past.because(ge(var, -last if self._mirrored else first))
            past.because(le(var, -first if self._mirrored else last))
        if pruned >= 0:
            var = self.scope[pruned]
            past.because(le(var, -first) if self._mirrored else ge(var, first))

    def _rank(self, store: Store) -> i64:
        """Sort the bounds into points, and return how many there are."""
        lows, ends, points = self._lows, self._ends, self._points
        count: i64 = len(lows)
        for index in range(count):
            var = self.scope[index]
            lows[index] = -store.max(var) if self._mirrored else store.min(var)
            ends[index] = 1 + (-store.min(var) if self._mirrored else store.max(var))
        sort_by(self._by_low, lows, count)
        sort_by(self._by_end, ends, count)
        store.tick(count >> 3)
        points[0] = lows[self._by_low[0]] - 2
        top: i64 = 0
        opened: i64 = 0
        for closed in self._by_end:
            while opened < count and lows[self._by_low[opened]] <= ends[closed]:
                index = self._by_low[opened]
                if lows[index] != points[top]:
                    top += 1
                    points[top] = lows[index]
                self._low_ranks[index] = top
                opened += 1
            if ends[closed] != points[top]:
                top += 1
                points[top] = ends[closed]
            self._end_ranks[closed] = top
        points[top + 1] = points[top] + 2
        return top + 2

    def _filter(self, store: Store, point_count: i64) -> None:
        points, room, full, hall = self._points, self._room, self._full, self._hall
        for rank in range(1, point_count):
            full[rank] = rank - 1
            hall[rank] = rank - 1
            room[rank] = points[rank] - points[rank - 1]
        for index in self._by_end:
            low, end = self._low_ranks[index], self._end_ranks[index]
            free = _root(full, low + 1)
            start = full[free]
            room[free] -= 1
            if room[free] == 0:
                full[free] = free + 1
                free = _root(full, free + 1)
                full[free] = start
            _relink(full, low + 1, free, free)
            slack = room[free] - (points[free] - points[end])
            if slack < 0:
                store.fail(self._notes.add(store, -1, points[end] - 1))
                return
            if hall[low] > low:
                beyond = _root(hall, hall[low])
                _relink(hall, low, beyond, beyond)
                var, value = self.scope[index], points[beyond]
                token = self._notes.add(store, index, value - 1)
                if not store.enforce(le(var, -value) if self._mirrored else ge(var, value), token):
                    return
            if slack == 0:
                _relink(hall, hall[end], start - 1, end)
                hall[end] = start - 1
