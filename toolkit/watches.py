"""Watch lists for clauses, by variable, operator and value.

A variable with few values has a list for each. A wider one has a fixed number of buckets, which
are spread again now and then over the values that are watched.
"""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from backtrail.kernel import Store, bit, op_of, value_of, var_of
from backtrail.toolkit.containers.arrays import padded, zeros
from backtrail.toolkit.containers.stack import Stack

# A list is its length, then watches: the watched atom, another atom of the clause that spares the
# visit while it is true, and the clause's place.
WATCH: Final = 3

USED_SHIFT: Final = 5
USED_MASK: Final = (1 << USED_SHIFT) - 1

_BUCKETS: Final = 128
WIDE: Final = 16  # a bit of ``marks``, above those of the operators
# Before the buckets stands a list that looks empty, and has these behind its length.
_ORIGIN: Final = 1
_SHIFT: Final = 2


@final
class Watches:
    def __init__(self) -> None:
        self.lists = vec[vec[i64]]()
        self.marks = vec[i64]()  # by variable: a bit for each operator that has lists, and WIDE
        self.used = vec[i64]()  # a bit for each list, which is set if it may have a watch
        self._firsts = vec[i64]()  # by variable * 4 + operator
        self._wide = Stack()  # the first bucket of each wide variable and operator

    def index(self, store: Store, var: i64, op: i64, value: i64) -> i64:
        """The list of an atom. Its variable and operator must have lists."""
        key = var * 4 + op
        first = self._firsts[key]
        if self.marks[var] & WIDE:
            return self._bucket(first, value)
        return first + value - store.initial_min(var)

    def list_of(self, store: Store, atom: i64) -> i64:
        """The list of an atom, which is made if need be."""
        var, op = var_of(atom), op_of(atom)
        if var >= len(self.marks) or not (self.marks[var] >> op) & 1:
            self._make_lists(store, var, op)
        return self.index(store, var, op, value_of(atom))

    def push(self, index: i64, atom: i64, blocker: i64, place: i64) -> None:
        watches = self.lists[index]
        top = watches[0]
        if top == len(watches):
            watches = self._grown(index)
        if top == 1:
            self.used[index >> USED_SHIFT] |= bit(index & USED_MASK)
        watches[top], watches[top + 1], watches[top + 2] = atom, blocker, place
        watches[0] = top + WATCH

    def spread(self) -> None:
        """Fit the buckets to the values that are watched now. Not while a list is being read."""
        for index in range(self._wide.size):
            first = self._wide.at(index)
            low: i64 = 1 << 62
            high = -low
            for bucket in range(first, first + _BUCKETS):
                watches = self.lists[bucket]
                for at in range(1, watches[0], WATCH):
                    low, high = min(low, value_of(watches[at])), max(high, value_of(watches[at]))
            layout = self.lists[first - 1]
            reach = layout[_ORIGIN] + ((_BUCKETS + 8) << layout[_SHIFT])
            is_inside = layout[_ORIGIN] - (8 << layout[_SHIFT]) <= low and high < reach
            if low < high and not (is_inside and _shift_for(high - low) >= layout[_SHIFT]):
                self._move(first, low, high)

    def _grown(self, index: i64) -> vec[i64]:
        watches = self.lists[index]
        grown = self.lists[index] = zeros(2 * len(watches) + WATCH - 1)
        for at in range(i64(len(watches))):
            grown[at] = watches[at]
        return grown

    def _move(self, first: i64, low: i64, high: i64) -> None:
        old = self.lists[first : first + _BUCKETS]
        self.lists[first - 1] = vec[i64]([1, low, _shift_for(high - low)])
        empty = vec[i64]([1])
        for bucket in range(first, first + _BUCKETS):
            self.lists[bucket] = empty
        for watches in old:
            for at in range(1, watches[0], WATCH):
                atom = watches[at]
                self.push(
                    self._bucket(first, value_of(atom)), atom, watches[at + 1], watches[at + 2]
                )

    def _bucket(self, first: i64, value: i64) -> i64:
        before = first - 1
        offset = (value - self.lists[before][_ORIGIN]) >> self.lists[before][_SHIFT]
        return first + max(0, min(offset, _BUCKETS - 1))

    def _make_lists(self, store: Store, var: i64, op: i64) -> None:
        missing = store.var_count - len(self.marks)
        if missing:
            self._firsts = extend(self._firsts, zeros(4 * missing))
            self.marks = extend(self.marks, zeros(missing))
        self.marks[var] |= bit(op)
        span = store.initial_max(var) - store.initial_min(var)
        if span >= _BUCKETS:
            self.marks[var] |= WIDE
            self.lists = append(self.lists, vec[i64]([1, store.initial_min(var), _shift_for(span)]))
            self._wide.push(len(self.lists))
        self._firsts[var * 4 + op] = len(self.lists)
        empty = vec[i64]([1])  # shared until a watch is pushed
        for _bucket in range(min(span + 1, _BUCKETS)):
            self.lists = append(self.lists, empty)
        self.used = padded(self.used, (len(self.lists) >> USED_SHIFT) + 1)


def _shift_for(span: i64) -> i64:
    shift: i64 = 0
    while span >> shift >= _BUCKETS:
        shift += 1
    return shift
