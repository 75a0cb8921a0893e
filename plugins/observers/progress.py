"""A live line on standard error, for runs that last. It costs a countdown at each node.

A file cannot be overwritten, so it gets a whole line every few seconds.
"""

import os
import stat
import sys
import time
from typing import ClassVar, Final

from mypy_extensions import i64

from backtrail.kernel import PluginSpec, Search, hookimpl

from .readings import objective_bound, objective_value

_QUIET_SECONDS: Final = 1.0
_SECONDS_BETWEEN_LINES: Final = 0.2
_SECONDS_BETWEEN_LOGS: Final = 5.0
_NODES_BETWEEN_LOOKS: Final = 16


class Progress:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "observer", "Keep a line of progress on standard error during a long search."
    )

    def __init__(self) -> None:
        self._countdown: i64 = 0
        self._started = 0.0
        self._due = 0.0
        self._best: int | None = None
        self._found_by: str | None = None
        self._width = 0  # of the line that is showing

    @hookimpl
    def on_setup(self, search: Search) -> None:
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._best = None

    @hookimpl
    def on_assign(self, search: Search) -> None:
        self._countdown -= 1
        if self._countdown < 0:
            self._countdown = _NODES_BETWEEN_LOOKS
            now = time.monotonic()
            if now >= self._due:
                self._show(self._line(search, now - self._started), now)

    @hookimpl
    def on_solution(self, search: Search) -> None:
        self._best = objective_value(search)
        self._found_by = search.found_by

    @hookimpl
    def on_finish(self, search: Search) -> None:
        if self._width:
            self._draw("")

    def _line(self, search: Search, seconds: float) -> str:
        parts = [f"{seconds:.0f} s"]
        if self._best is not None:
            parts.append(f"best {self._best}" + (f" by {self._found_by}" if self._found_by else ""))
        elif search.solution_count:
            parts.append(f"{search.solution_count:,} solutions")
        if (bound := objective_bound(search)) is not None:
            parts.append(f"bound {bound}")
        parts.append(f"{search.counters.nodes:,} nodes")
        parts.append(f"{search.counters.conflicts:,} conflicts")
        parts.append(f"depth {search.store.level}")
        return "  ".join(parts)

    def _show(self, line: str, now: float) -> None:
        if _is_a_file():
            self._due = now + _SECONDS_BETWEEN_LOGS
            print(line, file=sys.stderr, flush=True)
        else:
            self._due = now + _SECONDS_BETWEEN_LINES
            self._draw(line)

    def _draw(self, line: str) -> None:
        try:
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        except (OSError, ValueError):
            columns = 80
        line = line[: columns - 1]  # a line that wraps cannot be overwritten
        sys.stderr.write("\r" + line.ljust(min(self._width, columns - 1)) + "\r")
        sys.stderr.flush()
        self._width = len(line)


def _is_a_file() -> bool:
    """A notebook's stream is no terminal either, but it can redraw a line."""
    try:
        return stat.S_ISREG(os.fstat(sys.stderr.fileno()).st_mode)
    except (OSError, ValueError):
        return False
