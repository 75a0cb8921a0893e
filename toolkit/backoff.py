"""Running a costly, redundant propagator less often while it finds nothing."""

from typing import Final, final

from mypy_extensions import i64

from backtrail.kernel import Store

_TRIAL_RUNS: Final = 200  # before the first pause
_MISSES_PER_SKIP: Final = 8
_MAX_MISSES: Final = 1024


@final
class Backoff:
    """Idle runs lengthen the pause, a pruning halves it and a failure ends it.

    ``cost`` multiplies the pauses: 1 for a run in linear time, and 0 for no pauses at all.
    It never pauses at level 0, nor one decision above it, where probes are made.
    """

    def __init__(self, cost: i64) -> None:
        self._cost = cost
        self._runs: i64 = 0
        self._misses: i64 = 0
        self._skips: i64 = 0
        self._changes: i64 = 0

    def begin(self, store: Store) -> bool:
        """Whether to run now. If so, call ``end`` afterwards."""
        if self._skips > 0 and store.level > 1:
            self._skips -= 1
            return False
        self._changes = store.change_count
        return True

    def end(self, store: Store) -> None:
        """Note what the run since ``begin`` has brought."""
        if store.failed:
            self._misses = 0
        elif store.change_count > self._changes:
            self._misses >>= 1
        elif self._misses < _MAX_MISSES:
            self._misses += 1
        self._runs += self._cost
        if self._runs > _TRIAL_RUNS:
            self._skips = self._cost * self._misses // _MISSES_PER_SKIP
