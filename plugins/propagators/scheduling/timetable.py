"""Cumulative by time-tabling, in O(n²) a run at worst, whatever the horizon.

A task surely runs from its latest start to its earliest end. These parts add up to a profile, which
bounds the capacity, and the start, duration and demand of each task. A reason names the tasks that
run at one instant (Schutt, Feydy, Stuckey and Wallace, "Explaining the cumulative propagator",
Constraints, 2011). An optional task that fits nowhere under the profile is absent.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import (
    ON_BOUNDS,
    ON_MAX,
    ON_MIN,
    Past,
    Propagator,
    Store,
    value_of,
)
from backtrail.toolkit import Notes, because_max, because_min, sort_by, zeros

from .presence import least_length

# The rules. A note is a rule, a task and an instant.
_CAPACITY: Final = 0
_LATER: Final = 1
_EARLIER: Final = 2
_DURATION: Final = 3
_DEMAND: Final = 4
_ABSENT: Final = 5  # for the instant, a count of spans; the first and last instant of each follow

_MAX_STEPS: Final = 4  # a longer push is one write, and its reason covers an interval
_NEVER: Final = 1 << 41


@final
class Timetable(Propagator):
    """A task is (start, duration, demand). The caller rules out negative values, and a task that
    does not fit even alone."""

    def __init__(self, store: Store, tasks: list[tuple[int, int, int]], capacity: int) -> None:
        ranked = sorted([(-int(store.max(task[2])), index) for index, task in enumerate(tasks)])
        tasks = [tasks[index] for _, index in ranked]  # large demands make short reasons
        super().__init__([capacity, *[var for task in tasks for var in task]], priority=2)
        count = len(tasks)
        self._starts = vec[i64]([task[0] for task in tasks])
        self._durations = vec[i64]([task[1] for task in tasks])
        self._demands = vec[i64]([task[2] for task in tasks])
        self._least = vec[i64]([least_length(store, task[1]) for task in tasks])
        self._capacity: i64 = capacity
        self._notes = Notes(store)
        self._latest_starts = zeros(count)
        self._earliest_ends = zeros(count)
        self._loads = zeros(count)  # what each task adds to the profile
        self._by_start = vec[i64](range(count))
        self._by_end = vec[i64](range(count))
        self._times = zeros(2 * count + 2)  # a step of the profile lasts until the next one
        self._heights = zeros(2 * count + 2)
        self._step_count: i64 = 0
        self._spans = zeros(4 * count + 4)

    def attach(self, store: Store) -> None:
        store.watch(self, self._capacity, ON_MAX)
        for task in range(len(self._starts)):
            store.watch(self, self._starts[task], ON_BOUNDS)
            for var in (self._durations[task], self._demands[task]):
                if not store.is_fixed(var):
                    store.watch(self, var, ON_MIN)

    def propagate(self, store: Store) -> None:
        highest = self._build_profile(store)
        peak = self._heights[highest]
        if peak > store.min(self._capacity):
            middle = (self._times[highest] + self._times[highest + 1] - 1) >> 1
            token = self._notes.add(store, _CAPACITY, -1, middle)
            if not store.set_min(self._capacity, min(peak, store.max(self._capacity) + 1), token):
                return
        capacity = store.max(self._capacity)
        for task in range(i64(len(self._starts))):
            demand = self._demands[task]
            if store.max(demand) + peak <= capacity:
                continue
            if not store.is_fixed(demand) and store.min(self._durations[task]) > 0:
                self._limit_demand(store, task, capacity)
            room = capacity - store.min(demand)
            if room >= peak or room == capacity or room < 0:
                continue
            if not store.is_fixed(self._starts[task]) and store.min(self._durations[task]) > 0:
                self._push_later(store, task, room)
                self._push_earlier(store, task, room)
            if store.min(self._durations[task]) <= 0 < store.max(self._durations[task]):
                self._exclude(store, task, room)
            if not store.is_fixed(self._durations[task]):
                self._limit_duration(store, task, room)
            if store.failed:
                return

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        rule, task = self._notes.at(token), self._notes.at(token + 1)
        first = self._notes.at(token + 2)
        last, value = first, value_of(atom)
        if rule == _CAPACITY:
            self._because_load(past, task, first, last, value)
            return
        if rule == _ABSENT:
            self._explain_absence(past, task, token + 3, first)
            return
        start, duration = self._starts[task], past.min(self._durations[task])
        demand = value + 1 if rule == _DEMAND else past.min(self._demands[task])
        if rule == _DURATION:
            because_min(past, start, first - value)
            because_max(past, start, first)
        else:
            because_min(past, self._durations[task], duration)
            if rule == _LATER:
                last = max(first, value - 1)
                first = min(last, past.min(start) + duration - 1)
            elif rule == _EARLIER:
                first = min(last, value + duration)
                last = max(first, past.max(start))
            if rule != _EARLIER:
                because_min(past, start, first + 1 - duration)
            if rule != _LATER:
                because_max(past, start, last)
        if rule != _DEMAND:
            because_min(past, self._demands[task], demand)
        load = self._because_load(past, task, first, last, past.max(self._capacity) + 1 - demand)
        because_max(past, self._capacity, load + demand - 1)

    def _explain_absence(self, past: Past, task: i64, spans: i64, count: i64) -> None:
        demand, capacity = past.min(self._demands[task]), past.max(self._capacity)
        for span in range(count):
            first, last = self._notes.at(spans + 2 * span), self._notes.at(spans + 2 * span + 1)
            self._because_load(past, task, first, last, capacity + 1 - demand)
        because_min(past, self._starts[task], self._notes.at(spans) + 1 - self._least[task])
        because_max(past, self._starts[task], self._notes.at(spans + 2 * count - 1))
        because_min(past, self._demands[task], demand)
        because_max(past, self._capacity, capacity)

    def _because_load(self, past: Past, spared: i64, first: i64, last: i64, wanted: i64) -> i64:
        """Name other tasks that run from first to last and demand enough. Return their sum."""
        load: i64 = 0
        for task in range(i64(len(self._starts))):
            if load >= wanted:
                break
            start = self._starts[task]
            if task == spared or past.max(start) > first:
                continue
            duration = past.min(self._durations[task])
            if past.min(start) + duration <= last:
                continue
            demand = past.min(self._demands[task])
            if demand > 0:
                load += demand
                because_max(past, start, first)
                because_min(past, start, last + 1 - duration)
                because_min(past, self._durations[task], duration)
                because_min(past, self._demands[task], demand)
        return load

    def _build_profile(self, store: Store) -> i64:
        """Returns the highest step."""
        starts, ends, loads = self._latest_starts, self._earliest_ends, self._loads
        count: i64 = len(starts)
        for task in range(count):
            starts[task] = store.max(self._starts[task])
            ends[task] = store.min(self._starts[task]) + store.min(self._durations[task])
            loads[task] = store.min(self._demands[task]) if starts[task] < ends[task] else 0
        sort_by(self._by_start, starts, count)
        sort_by(self._by_end, ends, count)
        store.tick(count >> 3)
        self._times[0] = -_NEVER
        self._step_count = 1
        opened: i64 = 0
        for closing in self._by_end:
            if loads[closing] > 0:
                while opened < count and starts[self._by_start[opened]] < ends[closing]:
                    task = self._by_start[opened]
                    if loads[task] > 0:
                        self._add_step(starts[task], loads[task])
                    opened += 1
                self._add_step(ends[closing], -loads[closing])
        self._times[self._step_count] = _NEVER
        highest: i64 = 0
        for step in range(1, self._step_count):
            if self._heights[step] > self._heights[highest]:
                highest = step
        return highest

    def _add_step(self, time: i64, change: i64) -> None:
        top = self._step_count
        if self._times[top - 1] == time:
            self._heights[top - 1] += change
        else:
            self._times[top] = time
            self._heights[top] = self._heights[top - 1] + change
            self._step_count = top + 1

    def _step_at(self, time: i64) -> i64:
        low: i64 = 0
        high = self._step_count
        while high - low > 1:
            middle = (low + high) >> 1
            if self._times[middle] <= time:
                low = middle
            else:
                high = middle
        return low

    def _others(self, task: i64, step: i64) -> i64:
        """The height of a step without the task's own part."""
        if self._latest_starts[task] <= self._times[step] < self._earliest_ends[task]:
            return self._heights[step] - self._loads[task]
        return self._heights[step]

    def _push_later(self, store: Store, task: i64, room: i64) -> None:
        start, duration = self._starts[task], store.min(self._durations[task])
        step = self._step_at(store.min(start))
        while self._times[step] < store.min(start) + duration:
            if self._heights[step] > room and self._others(task, step) > room:
                token = self._notes.add(store, _LATER, task, self._times[step])
                end = self._times[step + 1]
                while store.min(start) < end:
                    near = end - store.min(start) <= _MAX_STEPS * duration
                    target = min(end, store.min(start) + duration) if near else end
                    if not store.set_min(start, min(target, store.max(start) + 1), token):
                        return
            step += 1

    def _push_earlier(self, store: Store, task: i64, room: i64) -> None:
        start, duration = self._starts[task], store.min(self._durations[task])
        step = self._step_at(store.max(start) + duration - 1)
        while step > 0 and self._times[step + 1] > store.max(start):
            if self._heights[step] > room and self._others(task, step) > room:
                token = self._notes.add(store, _EARLIER, task, self._times[step + 1] - 1)
                end = self._times[step] - duration
                while store.max(start) > end:
                    near = store.max(start) - end <= _MAX_STEPS * duration
                    target = max(end, store.max(start) - duration) if near else end
                    if not store.set_max(start, max(target, store.min(start) - 1), token):
                        return
            step -= 1

    def _exclude(self, store: Store, task: i64, room: i64) -> None:
        """Make an optional task absent if, wherever it starts, it meets a span with no room."""
        time, latest = store.min(self._starts[task]), store.max(self._starts[task])
        step = self._step_at(time)
        size: i64 = 0
        while time <= latest:
            reach = time + self._least[task] - 1
            blocked: i64 = -1
            while self._times[step] <= reach:
                if self._heights[step] > room:
                    blocked = step
                step += 1
            if blocked < 0:
                return
            time = min(self._times[blocked + 1], max(reach, latest) + 1)
            self._spans[size] = min(time - 1, reach)
            self._spans[size + 1] = time - 1
            size += 2
        token = self._notes.add(store, _ABSENT, task, size >> 1)
        spans = self._notes.reserve(store, size)
        for index in range(size):
            self._notes.put(spans + index, self._spans[index])
        store.set_max(self._durations[task], 0, token)

    def _limit_duration(self, store: Store, task: i64, room: i64) -> None:
        earliest, latest = store.min(self._starts[task]), store.max(self._starts[task])
        duration = self._durations[task]
        step = self._step_at(latest)
        while self._times[step] < earliest + store.max(duration):
            if self._others(task, step) > room:
                time = max(self._times[step], latest)
                if time - earliest < store.max(duration):
                    token = self._notes.add(store, _DURATION, task, time)
                    store.set_max(duration, time - earliest, token)
                return
            step += 1

    def _limit_demand(self, store: Store, task: i64, capacity: i64) -> None:
        demand = self._demands[task]
        first, end = self._latest_starts[task], self._earliest_ends[task]
        step = self._step_at(first)
        while first < end and self._times[step] < end:
            room = capacity - self._others(task, step)
            if room < store.max(demand):
                time = max(self._times[step], first)
                store.set_max(demand, room, self._notes.add(store, _DEMAND, task, time))
            step += 1
