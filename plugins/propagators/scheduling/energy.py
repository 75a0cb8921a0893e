"""Overload checking for cumulative, in O(n²) a run.

Between a release and a deadline there must be room for the tasks that lie wholly inside, and for
the parts of the others that surely fall there (Vilím, "Timetable edge finding", CPAIOR 2011; the
reasons follow Schutt, Feydy and Stuckey, CPAIOR 2013). It fails, or raises the least capacity.
"""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import ON_BOUNDS, ON_MAX, ON_MIN, Past, Propagator, Store, value_of
from backtrail.toolkit import Backoff, Notes, because_max, because_min, sort_by, zeros


@final
class EnergyCheck(Propagator):
    """The caller makes sure that all energies fit in 62 bits. A note is a window."""

    def __init__(self, store: Store, tasks: list[tuple[int, int, int]], capacity: int) -> None:
        super().__init__([capacity, *[var for task in tasks for var in task]], priority=3)
        count = len(tasks)
        self._starts = vec[i64]([task[0] for task in tasks])
        self._durations = vec[i64]([task[1] for task in tasks])
        self._demands = vec[i64]([task[2] for task in tasks])
        self._capacity: i64 = capacity
        self._backoff = Backoff(1 + count // 24)
        self._notes = Notes(store)
        self._releases = zeros(count)
        self._deadlines = zeros(count)
        self._lengths = zeros(count)
        self._loads = zeros(count)
        self._by_release = vec[i64](range(count))
        self._sure_by_release = zeros(count)  # the energy of all sure parts before that time

    def attach(self, store: Store) -> None:
        store.watch(self, self._capacity, ON_MAX)
        for task in range(len(self._starts)):
            store.watch(self, self._starts[task], ON_BOUNDS)
            for var in (self._durations[task], self._demands[task]):
                if not store.is_fixed(var):
                    store.watch(self, var, ON_MIN)

    def propagate(self, store: Store) -> None:
        if not self._backoff.begin(store):
            return
        count: i64 = len(self._starts)
        for task in range(count):
            length = max(store.min(self._durations[task]), 0)
            self._lengths[task] = length
            self._loads[task] = max(store.min(self._demands[task]), 0)
            self._releases[task] = store.min(self._starts[task])
            self._deadlines[task] = store.max(self._starts[task]) + length
        sort_by(self._by_release, self._releases, count)
        for task in range(count):
            if self._is_loose(task):
                self._sure_by_release[task] = self._sure_before(self._releases[task])
                store.tick(count >> 4)
        for task in range(count):
            if self._is_loose(task) and not store.failed:
                self._check_windows(store, self._deadlines[task])
                store.tick(count >> 3)
        self._backoff.end(store)

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        begin, end = self._notes.at(token), self._notes.at(token + 1)
        spare = -(value_of(atom) - 1) * (end - begin) - 1
        for task in range(i64(len(self._starts))):
            spare += self._inside(past, task, begin, end) * past.min(self._demands[task])
        for task in range(i64(len(self._starts))):
            inside, demand = self._inside(past, task, begin, end), past.min(self._demands[task])
            if inside * demand <= spare:
                spare -= inside * demand
                continue
            length = past.min(self._durations[task])
            because_min(past, self._starts[task], begin + inside - length)
            because_max(past, self._starts[task], end - inside)
            because_min(past, self._durations[task], length)
            because_min(past, self._demands[task], demand)

    def _inside(self, past: Past, task: i64, begin: i64, end: i64) -> i64:
        """For how long the task runs in the window at least."""
        start, length = self._starts[task], past.min(self._durations[task])
        sides = min(past.min(start) + length - begin, end - past.max(start))
        return max(min(sides, min(length, end - begin)), 0)

    def _is_loose(self, task: i64) -> bool:
        length = self._lengths[task]
        moves = self._deadlines[task] - self._releases[task] > length
        return moves and length > 0 and self._loads[task] > 0

    def _sure_before(self, time: i64) -> i64:
        energy: i64 = 0
        for task in range(i64(len(self._lengths))):
            length = self._lengths[task]
            sure = min(time, self._releases[task] + length) - (self._deadlines[task] - length)
            if sure > 0:
                energy += sure * self._loads[task]
        return energy

    def _check_windows(self, store: Store, end: i64) -> None:
        energy = self._sure_before(end)
        for place in range(i64(len(self._lengths)) - 1, -1, -1):
            task = self._by_release[place]
            if self._deadlines[task] > end or not self._is_loose(task):
                continue
            begin, length = self._releases[task], self._lengths[task]
            energy += min(length, self._deadlines[task] - begin - length) * self._loads[task]
            needed = energy - self._sure_by_release[task]
            if needed > store.min(self._capacity) * (end - begin):
                least = min((needed - 1) // (end - begin), store.max(self._capacity)) + 1
                token = self._notes.add(store, begin, end)
                if not store.set_min(self._capacity, least, token):
                    return
