"""Dives on the relaxation: in some runs, round the column that is nearest to its ceiling.

Raising a 0/1 column settles much by propagation, so a dive reaches a solution in few calls, and the
resolver repairs what it asks too much of. Dives grow rarer while they find nothing.
"""

from random import Random
from typing import ClassVar, Final

from mypy_extensions import i64

from backtrail.kernel import PluginSpec, Search, hookimpl

from .decisions import can_split, split
from .lp.program import Program
from .state import Relaxed

_CONFLICTS: Final = 15  # in one dive
_STEP_WORK: Final = 200_000  # what a step may take on average, for a turn to wait for its dive
_GRACE: Final = 5  # steps


class RelaxationDives:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "rounding",
        "In some runs, round the relaxation's point up, column by column.",
        needs=("relaxation",),
        steers=True,
    )

    def __init__(self) -> None:
        self._relaxed: Relaxed
        self._random = Random(0)
        self._ends_at: i64 = -1  # the count of conflicts at which the current dive ends
        self._solutions: i64 = 0
        self._wait: i64 = 0  # visits to level 0 before the next dive
        self._pause: i64 = 0

    @hookimpl
    def on_setup(self, search: Search) -> None:
        self._relaxed, self._random = search.store.shared(Relaxed), Random(search.seed)
        self._ends_at, self._wait, self._pause = -1, 0, 0
        self._relaxed.dive_is_due = True

    @hookimpl
    def branch(self, search: Search) -> int | None:
        program = self._relaxed.program
        if program is None:
            return None
        conflicts = search.counters.conflicts
        if self._ends_at >= 0 and search.solution_count > self._solutions:
            self._ends_at, self._wait, self._pause = -1, 0, 0
        elif 0 <= self._ends_at <= conflicts:
            self._pause = 2 * self._pause + 1
            self._ends_at, self._wait = -1, self._pause
        if self._ends_at < 0 and search.store.level == 0:
            self._wait -= 1
            if self._wait < 0:
                self._ends_at, self._solutions = conflicts + _CONFLICTS, search.solution_count
                self._relaxed.dive_is_due = False
                self._relaxed.dive_until = search.store.work + _GRACE * _STEP_WORK
        if self._ends_at < 0:
            self._relaxed.dive_until = 0
            return None
        self._relaxed.dive_until += _STEP_WORK
        return self._nearest_up(search, program)

    def _nearest_up(self, search: Search, program: Program) -> int | None:
        chosen: i64 = -1
        best = 0.0
        for column in range(program.columns.count):
            fraction = program.fraction(column)
            if fraction > 0.0 and can_split(search, program, column):
                score = fraction + 0.1 * self._random.random()
                if score > best and not program.columns.is_encoded(column):  # its values will do
                    chosen, best = column, score
        search.store.tick(program.columns.count >> 3)
        return None if chosen < 0 else split(program, chosen, True)
