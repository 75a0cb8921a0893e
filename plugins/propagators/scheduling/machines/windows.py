"""The time windows of a machine's tasks, as the rules on sets read, narrow and explain them."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import Past, Store
from backtrail.toolkit import Notes, because_max, because_min, sort_by, zeros

from .theta_tree import NEVER

# The rules. A note is a kind, a task and a deadline. A kind is a rule plus flags.
OVERLOAD: Final = 0
EDGE: Final = 1
DETECTED: Final = 2
NOT_LAST: Final = 3
RULE_MASK: Final = 3
MIRRORED: Final = 4
ABSENT: Final = 8


@final
class Windows:
    """A copy of the bounds. In a ``mirrored`` one time runs backwards.

    A task counts at its least length if present, and at 0 once it is absent. The window of an
    optional task is never narrowed: where it would close, the task is absent.
    """

    def __init__(
        self,
        starts: list[int],
        durations: list[int],
        least: list[int],
        notes: Notes,
        mirrored: bool,
    ) -> None:
        count = len(starts)
        self.count: i64 = count
        self.mirrored = mirrored
        self._starts = vec[i64](starts)
        self._durations = vec[i64](durations)
        self._least = vec[i64](least)
        self._notes = notes
        self.present = zeros(count)
        self.lengths = zeros(count)
        self.releases = zeros(count)
        self.earliest_ends = zeros(count)
        self.latest_starts = zeros(count)
        self.deadlines = zeros(count)
        self.places = zeros(count)  # of each task in by_release
        self.by_release = vec[i64](range(count))
        self.by_earliest_end = vec[i64](range(count))  # a rule sorts these three if it needs them
        self.by_latest_start = vec[i64](range(count))
        self.by_deadline = vec[i64](range(count))
        self.chosen = zeros(count)

    def read(self, store: Store) -> None:
        for task in range(self.count):
            start, duration = self._starts[task], self._durations[task]
            self._set(task, store.min(start), store.max(start), store.min(duration))
            if store.max(duration) <= 0:
                self.lengths[task] = 0
        sort_by(self.by_release, self.releases, self.count)
        for place in range(self.count):
            task = self.by_release[place]
            self.places[task] = place

    def recall(self, past: Past) -> None:
        for task in range(self.count):
            start = self._starts[task]
            self._set(task, past.min(start), past.max(start), past.min(self._durations[task]))
        sort_by(self.by_release, self.releases, self.count)

    def is_open(self, task: i64) -> bool:
        """Whether anything is left to find out about the task."""
        if self.present[task]:
            return self.releases[task] < self.latest_starts[task]
        return self.lengths[task] > 0

    def overload(self, store: Store, deadline: i64) -> None:
        store.fail(self._note(store, OVERLOAD, -1, deadline))

    def start_from(self, store: Store, rule: i64, task: i64, time: i64, deadline: i64) -> None:
        """If present, the task starts at this time or later."""
        if not self.present[task]:
            if time > self.latest_starts[task]:
                self._exclude(store, rule, task, deadline)
        elif time > self.releases[task]:
            token = self._note(store, rule, task, deadline)
            self._push(store, task, time, not self.mirrored, token)

    def end_by(self, store: Store, rule: i64, task: i64, time: i64) -> None:
        """The task, which is present, ends at this time or earlier."""
        if time < self.deadlines[task]:
            self._push(store, task, -time, self.mirrored, self._note(store, rule, task, 0))

    def choose(self, spared: i64, deadline: i64, latest_start: i64) -> i64:
        """List the other present tasks that keep both limits, last release first. How many?"""
        count: i64 = 0
        for place in range(self.count - 1, -1, -1):
            task = self.by_release[place]
            if task != spared and self.present[task] and self.deadlines[task] <= deadline:
                if self.latest_starts[task] <= latest_start:
                    self.chosen[count] = task
                    count += 1
        return count

    def reaching(self, count: i64, time: i64) -> i64:
        """How many of the chosen tasks it takes to keep the machine busy until then, or 0."""
        work: i64 = 0
        for place in range(count):
            task = self.chosen[place]
            work += self.lengths[task]
            if self.releases[task] + work >= time:
                return place + 1
        return 0

    def work(self, size: i64) -> i64:
        """The length of the first so many chosen tasks."""
        work: i64 = 0
        for place in range(size):
            work += self.lengths[self.chosen[place]]
        return work

    def because(self, past: Past, task: i64, release: i64, deadline: i64) -> None:
        """Give the task's length, and that it fits in this window, as a reason."""
        start, length = self._starts[task], self.lengths[task]
        because_min(past, start, -deadline if self.mirrored else release)
        because_max(past, start, (-release if self.mirrored else deadline) - length)
        if self.present[task]:
            because_min(past, self._durations[task], length if length > self._least[task] else 1)

    def because_busy(self, past: Past, spared: i64, latest_start: i64, time: i64) -> bool:
        """Name other tasks that start by ``latest_start``, and cannot all end before ``time``."""
        size = self.reaching(self.choose(spared, NEVER, latest_start), time)
        release = time - self.work(size)
        for place in range(size):
            task = self.chosen[place]
            self.because(past, task, release, latest_start + self.lengths[task])
        return size > 0

    def _set(self, task: i64, earliest: i64, latest: i64, duration: i64) -> None:
        length = duration if duration > 0 else self._least[task]
        if self.mirrored:
            earliest, latest = -latest - length, -earliest - length
        self.present[task] = 1 if duration > 0 else 0
        self.lengths[task] = length
        self.releases[task] = earliest
        self.earliest_ends[task] = earliest + length
        self.latest_starts[task] = latest
        self.deadlines[task] = latest + length

    def _note(self, store: Store, kind: i64, task: i64, deadline: i64) -> i64:
        return self._notes.add(store, kind + MIRRORED if self.mirrored else kind, task, deadline)

    def _exclude(self, store: Store, rule: i64, task: i64, deadline: i64) -> None:
        store.set_max(self._durations[task], 0, self._note(store, rule + ABSENT, task, deadline))

    def _push(self, store: Store, task: i64, time: i64, later: bool, token: i64) -> None:
        """In the store's own time: start from ``time`` if ``later``, and else end by ``-time``."""
        start = self._starts[task]
        if later:
            store.set_min(start, min(time, store.max(start) + 1), token)
        else:
            store.set_max(start, max(-time - self.lengths[task], store.min(start) - 1), token)
