"""The domains as they were at a trail position, for explaining a write made there."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel.atoms import NE, eq, ge, le, ne, op_of, value_of, var_of
from backtrail.kernel.storage.chain import Chain
from backtrail.kernel.storage.trail import PREVIOUS, Trail, doubled

_SHORT_RANGE: Final = 16  # quicker to scan than the variable's holes on the trail
_SHORT_WALK: Final = 24  # changes of bounds; past that many, they are searched by bisection


@final
class Past:
    """What ``Propagator.explain`` reads, and where it puts the reason.

    It has the domains as they were just before the write at the trail ``position``.
    """

    def __init__(self, trail: Trail) -> None:
        self.position: i64 = 0
        self.passive = False  #: the reason is only looked at, so explaining must leave no mark
        self._trail = trail
        self._atoms = vec[i64]()
        self._count: i64 = 0
        self._cached_var: i64 = -1
        self._cached_change: i64 = -1
        self._chains: dict[int, Chain] = {}

    def min(self, var: i64) -> i64:
        """The least value that was left."""
        if self._trail.min(var) == self._trail.initial_min(var):
            return self._trail.min(var)
        change = self._first_since(var)
        return self._trail.min(var) if change < 0 else self._trail.min_before(change)

    def max(self, var: i64) -> i64:
        """The greatest value that was left."""
        if self._trail.max(var) == self._trail.initial_max(var):
            return self._trail.max(var)
        change = self._first_since(var)
        return self._trail.max(var) if change < 0 else self._trail.max_before(change)

    def initial_min(self, var: i64) -> i64:
        """The least value that the variable was made with."""
        return self._trail.initial_min(var)

    def initial_max(self, var: i64) -> i64:
        """The greatest value that the variable was made with."""
        return self._trail.initial_max(var)

    def is_fixed(self, var: i64) -> bool:
        """Whether one value was left."""
        return self._trail.is_fixed(var) and self._latest(var) < self.position

    def contains(self, var: i64, value: i64) -> bool:
        """Whether the value was left."""
        trail = self._trail
        if not trail.initial_min(var) <= value <= trail.initial_max(var):
            return False
        if trail._is_hole(var, value):
            return trail._punched_at(var, value) >= self.position
        return self.min(var) <= value <= self.max(var)

    def is_true(self, atom: i64) -> bool:
        """Whether every value that was left satisfies the atom."""
        var, value = var_of(atom), value_of(atom)
        if op_of(atom) == NE:
            return not self.contains(var, value)
        if atom == ge(var, value):
            return self.min(var) >= value
        if atom == eq(var, value):
            return self.is_fixed(var) and self._trail.min(var) == value
        return self.max(var) <= value

    def because(self, atom: i64) -> None:
        """Add an atom, true at this position, to the reason."""
        if self._count == len(self._atoms):
            self._atoms = doubled(self._atoms)
        self._atoms[self._count] = atom
        self._count += 1

    def because_domain(self, var: i64) -> None:
        """Add all that had been removed from a variable to the reason."""
        low, high = self.min(var), self.max(var)
        if low == high:
            self.because(eq(var, low))
            return
        if low > self.initial_min(var):
            self.because(ge(var, low))
        if high < self.initial_max(var):
            self.because(le(var, high))
        self._because_holes(var, low + 1, high - 1)

    def _because_holes(self, var: i64, low: i64, high: i64) -> None:
        trail = self._trail
        change = trail._latest_hole[var]
        if change >= 0 and high - low < _SHORT_RANGE:
            for value in range(low, high + 1):
                if (
                    trail._is_hole(var, value)
                    and 0 <= trail._punched_at(var, value) < self.position
                ):
                    self.because(ne(var, value))
            return
        while change >= 0:
            if change < self.position and low <= value_of(trail.change(change)) <= high:
                self.because(trail.change(change))
            change = self._previous(change)

    def _look_at(self, position: i64) -> None:
        self.position, self._count, self._cached_var = position, 0, -1

    def _first_since(self, var: i64) -> i64:
        """The variable's first change of bounds from this position on, or -1."""
        change = self._latest(var)
        if change < self.position:
            return -1
        if var != self._cached_var:
            self._cached_var = var
            for _step in range(i64(_SHORT_WALK)):  # mypyc would box a plain _
                self._cached_change = change
                change = self._previous(change)
                if change < self.position:
                    return self._cached_change
            self._cached_change = self._chain(var).first_since(self.position)
        return self._cached_change

    def _excluding(self, var: i64, low: i64, high: i64) -> i64:
        """The change that left no value from ``low`` to ``high`` within the bounds, or -1."""
        change = self._latest(var)
        for _ in range(i64(_SHORT_WALK)):
            if change < 0 or self._trail._had_any(change, low, high):
                return change
            change = self._previous(change)
        return self._chain(var).excluding(low, high)

    def _chain(self, var: i64) -> Chain:
        chain = self._chains.get(var)
        if chain is None:
            chain = self._chains[var] = Chain(self._trail, var)
        return chain

    def _latest(self, var: i64) -> i64:
        return self._trail._latest[var]

    def _previous(self, change: i64) -> i64:
        return self._trail._field(change, PREVIOUS)
