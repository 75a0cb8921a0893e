"""A domain that is too wide for a bit set: its initial ranges, and pages of holes.

The rank of a value is how many initial values lie below it, so the gaps cost nothing. A page has
the holes among one word of ranks, and is made when it gets its first. A look-up is two bisections.
"""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from backtrail.kernel.storage.bits import (
    FULL_WORD,
    WORD_BITS,
    bit,
    count_bits,
    highest_bit,
    lowest_bit,
)

_SPARE_PAGES: Final = 1024  # that may have lost their holes, before such pages are dropped


def _last_up_to(items: vec[i64], item: i64, guess: i64) -> i64:
    """The last index of an ascending array that holds no more than the item, or -1."""
    low: i64 = -1
    high: i64 = len(items) - 1
    if 0 <= guess < high and items[guess] <= item:  # walks mostly go up, a step at a time
        low = guess
        if guess + 2 <= high and item < items[guess + 2]:
            high = guess + 1
    while low < high:
        middle = (low + high + 1) >> 1
        if items[middle] <= item:
            low = middle
        else:
            high = middle - 1
    return low


@final
class _Page:
    def __init__(self) -> None:
        self.holes: i64 = 0
        self.positions = vec[i64]([-1] * WORD_BITS)  # by bit: the trail position that made it


@final
class WideDomain:
    """It ignores the current bounds, and takes values within the initial ones."""

    def __init__(self, ranges: list[tuple[int, int]]) -> None:
        self._starts = vec[i64]([low for low, _ in ranges])
        self._ranks = vec[i64]([0])  # of each start, and then the number of values
        for low, high in ranges:
            self._ranks = append(self._ranks, self._ranks[-1] + high - low + 1)
        self._range: i64 = 0  # the one that was last looked at
        self._pages: list[_Page] = []
        self._numbers = vec[i64]()  # of the pages, ascending
        self._page: i64 = 0  # the one that was last looked at
        self._tidy_at: i64 = _SPARE_PAGES

    def has(self, value: i64) -> bool:
        rank = self._rank(value)
        if self._was_in_gap(rank):
            return False
        return (self._holes(rank // WORD_BITS) >> rank % WORD_BITS) & 1 == 0

    def punch(self, value: i64, position: i64) -> None:
        rank = self._rank(value)
        page = self._page_of(rank)
        page.holes |= bit(rank % WORD_BITS)
        page.positions[rank % WORD_BITS] = position

    def restore(self, value: i64) -> None:
        rank = self._rank(value)
        self._page_of(rank).holes ^= bit(rank % WORD_BITS)

    def punched_at(self, hole: i64) -> i64:
        """The trail position that made a hole, or -1 if it was there from the start."""
        rank = self._rank(hole)
        return -1 if self._was_in_gap(rank) else self._page_of(rank).positions[rank % WORD_BITS]

    def at_least(self, value: i64) -> i64:
        """The least member from ``value`` up. There must be one."""
        rank = self._rank(value)
        while True:
            shift = rank % WORD_BITS
            members = (FULL_WORD ^ self._holes(rank // WORD_BITS)) >> shift
            if members:
                return self._value(rank + lowest_bit(members))
            rank += WORD_BITS - shift

    def at_most(self, value: i64) -> i64:
        """The greatest member from ``value`` down. There must be one."""
        end = self._rank(value + 1)
        while True:
            number = (end - 1) // WORD_BITS
            members = ~self._holes(number) & (bit(end - number * WORD_BITS) - 1)
            end = number * WORD_BITS
            if members:
                return self._value(end + highest_bit(members))

    def count(self, low: i64, high: i64) -> i64:
        """How many members lie from ``low`` to ``high``."""
        first, end = self._rank(low), self._rank(high + 1)
        total = end - first
        index = _last_up_to(self._numbers, first // WORD_BITS - 1, self._page) + 1
        while index < len(self._numbers) and self._numbers[index] * WORD_BITS < end:
            start = self._numbers[index] * WORD_BITS
            holes = self._pages[index].holes & (bit(min(end - start, WORD_BITS)) - 1)
            total -= count_bits(holes >> max(first - start, 0))
            index += 1
        return total

    def window(self, low: i64, length: i64) -> i64:
        """A word whose bit ``i`` says whether ``low + i`` is a member, for ``length`` bits."""
        word: i64 = 0
        offset: i64 = 0
        while offset < length:
            rank = self._rank(low + offset)
            if self._was_in_gap(rank):
                offset = self._starts[self._range + 1] - low
                continue
            shift = rank % WORD_BITS
            run = min(min(self._ranks[self._range + 1] - rank, WORD_BITS - shift), length - offset)
            word |= (~(self._holes(rank // WORD_BITS) >> shift) & (bit(run) - 1)) << offset
            offset += run
        return word

    def _rank(self, value: i64) -> i64:
        index = self._range = _last_up_to(self._starts, value, self._range)
        return min(self._ranks[index] + value - self._starts[index], self._ranks[index + 1])

    def _was_in_gap(self, rank: i64) -> bool:
        """Whether the value that ``_rank`` was just asked about is in no initial range."""
        return rank == self._ranks[self._range + 1]

    def _value(self, rank: i64) -> i64:
        index = self._range = _last_up_to(self._ranks, rank, self._range)
        return self._starts[index] + rank - self._ranks[index]

    def _find(self, number: i64) -> bool:
        """Whether the page exists. It is then ``_page``; if not, that is the one before."""
        index = self._page = _last_up_to(self._numbers, number, self._page)
        return index >= 0 and self._numbers[index] == number

    def _holes(self, number: i64) -> i64:
        return self._pages[self._page].holes if self._find(number) else 0

    def _page_of(self, rank: i64) -> _Page:
        number = rank // WORD_BITS
        if len(self._pages) > self._tidy_at:
            kept = [index for index, page in enumerate(self._pages) if page.holes]
            self._pages = [self._pages[index] for index in kept]
            self._numbers = vec[i64]([self._numbers[index] for index in kept])
            self._tidy_at = 2 * len(kept) + _SPARE_PAGES
        if not self._find(number):
            self._page += 1
            self._pages.insert(self._page, _Page())
            later = self._numbers[self._page :]
            self._numbers = extend(append(self._numbers[: self._page], number), later)
        return self._pages[self._page]
