"""Domains: bounds plus holes, and every question that can be asked of them."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from backtrail.kernel.atoms import EQ, LE, MAX_VALUE, MAX_VARIABLES, op_of, value_of, var_of
from backtrail.kernel.storage.bits import (
    FULL_WORD,
    WORD_BITS,
    bit,
    count_bits,
    highest_bit,
    lowest_bit,
)
from backtrail.kernel.storage.wide import WideDomain

_INTERVAL: Final = -1
_WIDE: Final = -2  # less its index among the wide domains
_BIT_SET_SPAN: Final = 4096
_SPAN_PER_RANGE: Final = 16  # a domain this dense gets a bit set at any span


def _put(items: vec[i64], index: i64, item: i64) -> vec[i64]:
    if index == len(items):
        return append(items, item)
    items[index] = item
    return items


class Domains:
    """The variables, numbered from 0. A domain is never empty: a write that would empty it fails.

    Only values strictly between the bounds are ever punched out as holes.
    """

    def __init__(self) -> None:
        self.var_count: i64 = 0
        # By variable. TRUE and FALSE speak of variable 0, so it has a place from the start.
        self._min = vec[i64]([0])
        self._max = vec[i64]([0])
        self._size = vec[i64]([1])
        self._initial_min = vec[i64]([0])
        self._initial_max = vec[i64]([0])
        self._holes = vec[i64]([_INTERVAL])  # its first word, or _INTERVAL, or from _WIDE down
        self._latest = vec[i64]([-1])  # trail position of its latest change of bounds, or -1
        self._latest_hole = vec[i64]([-1])  # the same for its holes
        self._decided = vec[i64]([0])
        self._first_punch = vec[i64]([-1])  # its place in _punches, once it has a hole
        self._punches = vec[i64]()  # by value: the trail position that made the hole, or -1
        self._words = vec[i64]()
        self._wide = vec[WideDomain]()

    def _add_domain(self, ranges: list[tuple[int, int]]) -> i64:
        low, high = ranges[0][0], ranges[-1][1]
        if low < -MAX_VALUE or high > MAX_VALUE:
            raise OverflowError(f"the domain {low}..{high} reaches past ±{MAX_VALUE}")
        var = self.var_count
        if var == MAX_VARIABLES:
            raise OverflowError(f"a problem can have at most {MAX_VARIABLES} variables")
        size = 0
        for start, end in ranges:
            size += end - start + 1
        holes: i64 = _INTERVAL
        if high - low < max(_BIT_SET_SPAN, _SPAN_PER_RANGE * len(ranges)):
            holes = self._add_words(ranges) if high - low > 1 else _INTERVAL  # it has no inside
        elif len(ranges) > 1:
            holes = self._add_wide(ranges)
        self._min = _put(self._min, var, low)
        self._max = _put(self._max, var, high)
        self._size = _put(self._size, var, size)
        self._initial_min = _put(self._initial_min, var, low)
        self._initial_max = _put(self._initial_max, var, high)
        self._holes = _put(self._holes, var, holes)
        self._latest = _put(self._latest, var, -1)
        self._latest_hole = _put(self._latest_hole, var, -1)
        self._decided = _put(self._decided, var, 0)
        self._first_punch = _put(self._first_punch, var, -1)
        self.var_count += 1
        return var

    def _add_words(self, ranges: list[tuple[int, int]]) -> i64:
        first: i64 = len(self._words)
        origin: i64 = ranges[0][0]
        for _ in range((ranges[-1][1] - origin) // WORD_BITS + 2):  # one spare, for mask()
            self._words = append(self._words, 0)
        for low, high in ranges:
            offset: i64 = low - origin
            last: i64 = high - origin
            while offset <= last:
                shift = offset % WORD_BITS
                length = min(last - offset + 1, WORD_BITS - shift)
                self._words[first + offset // WORD_BITS] |= (bit(length) - 1) << shift
                offset += length
        return first

    def _add_wide(self, ranges: list[tuple[int, int]]) -> i64:
        self._wide = append(self._wide, WideDomain(ranges))
        return _WIDE + 1 - len(self._wide)

    def min(self, var: i64) -> i64:
        """The least value left."""
        return self._min[var]

    def max(self, var: i64) -> i64:
        """The greatest value left."""
        return self._max[var]

    def size(self, var: i64) -> i64:
        """How many values are left."""
        return self._size[var]

    def initial_min(self, var: i64) -> i64:
        """The least value that the variable was made with."""
        return self._initial_min[var]

    def initial_max(self, var: i64) -> i64:
        """The greatest value that the variable was made with."""
        return self._initial_max[var]

    def is_fixed(self, var: i64) -> bool:
        """Whether one value is left, for whatever reason."""
        return self._size[var] == 1

    def decided_at(self, var: i64) -> i64:
        """The level at which search assigned the variable, or 0 if it has not."""
        return self._decided[var]

    def contains(self, var: i64, value: i64) -> bool:
        """Whether the value is left."""
        return self._min[var] <= value <= self._max[var] and not self._is_hole(var, value)

    def next_value(self, var: i64, value: i64) -> i64:
        """The least value above ``value``; past the maximum, ``value + 1``."""
        if value < self._min[var]:
            return self._min[var]
        return value + 1 if value >= self._max[var] else self._at_least(var, value + 1)

    def previous_value(self, var: i64, value: i64) -> i64:
        """The greatest value below ``value``; past the minimum, ``value - 1``."""
        if value > self._max[var]:
            return self._max[var]
        return value - 1 if value <= self._min[var] else self._at_most(var, value - 1)

    def values(self, var: i64) -> list[int]:
        """A copy of the domain, ascending. Mind wide domains."""
        found: list[int] = []
        value = self._min[var]
        while value <= self._max[var]:
            found.append(value)
            value = self.next_value(var, value)
        return found

    def mask(self, var: i64, base: i64) -> i64:
        """A word whose bit ``i`` says whether ``base + i`` is in the domain."""
        low = max(self._min[var], base)
        length = min(self._max[var], base + WORD_BITS - 1) - low + 1
        if length <= 0:
            return 0
        word = bit(length) - 1
        holes = self._holes[var]
        offset = low - self._initial_min[var]
        if holes >= 0 and offset + length <= WORD_BITS:
            word &= self._words[holes] >> offset
        elif holes != _INTERVAL:
            word &= self._window(var, low, length)
        return word << (low - base)

    def is_true(self, atom: i64) -> bool:
        """Whether every value left satisfies the atom."""
        var, op, value = var_of(atom), op_of(atom), value_of(atom)
        if op > LE:
            return self._is_equal(var, value) if op == EQ else not self.contains(var, value)
        # GE is 0 and LE is 1. A branch between them would often be mispredicted.
        return (1 - op) * (self._min[var] - value) + op * (value - self._max[var]) >= 0

    def is_false(self, atom: i64) -> bool:
        """Whether no value left satisfies the atom."""
        var, op, value = var_of(atom), op_of(atom), value_of(atom)
        if op > LE:
            return not self.contains(var, value) if op == EQ else self._is_equal(var, value)
        return (1 - op) * (self._max[var] - value) + op * (value - self._min[var]) < 0

    def _is_equal(self, var: i64, value: i64) -> bool:
        return self._size[var] == 1 and self._min[var] == value

    def _minima(self, count: i64) -> list[int]:
        return [int(self._min[var]) for var in range(count)]

    # The rest ignores the current bounds, and takes values within the initial ones.

    def _is_hole(self, var: i64, value: i64) -> bool:
        holes = self._holes[var]
        if holes < 0:
            return holes != _INTERVAL and self._is_wide_hole(var, value)
        offset = value - self._initial_min[var]
        if offset >= WORD_BITS:
            holes += offset // WORD_BITS
            offset %= WORD_BITS
        return (self._words[holes] >> offset) & 1 == 0

    def _window(self, var: i64, low: i64, length: i64) -> i64:
        if self._holes[var] <= _WIDE:
            return self._wide_of(var).window(low, length)
        offset = low - self._initial_min[var]
        index, shift = self._holes[var] + offset // WORD_BITS, offset % WORD_BITS
        word = self._words[index] >> shift
        index += 1
        return word | (self._words[index] & (bit(shift) - 1)) << (WORD_BITS - shift)

    def _wide_of(self, var: i64) -> WideDomain:
        return self._wide[_WIDE - self._holes[var]]

    def _is_wide_hole(self, var: i64, value: i64) -> bool:
        return not self._wide_of(var).has(value)

    def _punch(self, var: i64, value: i64, position: i64) -> None:
        if self._first_punch[var] < 0:
            self._make_room_for_holes(var)
        if self._holes[var] < 0:
            self._wide_of(var).punch(value, position)
        else:
            self._flip(var, value)
            self._punches[self._first_punch[var] + value - self._initial_min[var]] = position

    def _make_room_for_holes(self, var: i64) -> None:
        low, high = self._initial_min[var], self._initial_max[var]
        self._first_punch[var] = len(self._punches)
        if self._holes[var] == _INTERVAL:
            self._holes[var] = self._add_wide([(low, high)])
        elif self._holes[var] >= 0:
            self._punches = extend(self._punches, vec[i64]([-1] * (high - low + 1)))

    def _punched_at(self, var: i64, hole: i64) -> i64:
        """The trail position that made a hole, or -1 if it was there from the start."""
        if self._holes[var] < 0:
            return self._wide_of(var).punched_at(hole)
        first = self._first_punch[var]
        at = first + hole - self._initial_min[var]
        return -1 if first < 0 else self._punches[at]

    def _fill_hole(self, var: i64, value: i64) -> None:
        if self._holes[var] < 0:
            self._wide_of(var).restore(value)
        else:
            self._flip(var, value)

    def _flip(self, var: i64, value: i64) -> None:
        holes, offset = self._holes[var], value - self._initial_min[var]
        if offset < WORD_BITS:
            self._words[holes] ^= bit(offset)
        else:
            self._words[holes + offset // WORD_BITS] ^= bit(offset % WORD_BITS)

    def _at_least(self, var: i64, value: i64) -> i64:
        holes = self._holes[var]
        if holes < 0:
            return value if holes == _INTERVAL else self._wide_of(var).at_least(value)
        offset = value - self._initial_min[var]
        index = holes + offset // WORD_BITS
        shift = offset % WORD_BITS
        word = self._words[index] >> shift
        while word == 0:
            value += WORD_BITS - shift
            shift = 0
            index += 1
            word = self._words[index]
        return value if word & 1 else value + lowest_bit(word)

    def _at_most(self, var: i64, value: i64) -> i64:
        holes = self._holes[var]
        if holes < 0:
            return value if holes == _INTERVAL else self._wide_of(var).at_most(value)
        offset = value - self._initial_min[var]
        index = holes + offset // WORD_BITS
        shift = offset % WORD_BITS
        word = self._words[index] & (FULL_WORD >> (WORD_BITS - 1 - shift))
        value -= shift
        while word == 0:
            value -= WORD_BITS
            index -= 1
            word = self._words[index]
        return value + highest_bit(word)

    def _count(self, var: i64, low: i64, high: i64) -> i64:
        """How many values of the domain lie in a part of its current bounds."""
        if self._size[var] == self._max[var] - self._min[var] + 1:
            return high - low + 1
        if self._holes[var] <= _WIDE:
            return self._wide_of(var).count(low, high)
        total: i64 = 0
        while low <= high:
            total += count_bits(self.mask(var, low) & (bit(min(high - low + 1, WORD_BITS)) - 1))
            low += WORD_BITS
        return total
