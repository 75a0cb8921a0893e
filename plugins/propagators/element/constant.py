"""result = items[index] for constant items, to domain consistency, in time linear in the items.

Van Hentenryck and Carillon, "Generality versus specificity", AAAI 1988. The indices are grouped by
their item, and each group remembers the index that last supported it.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from backtrail.kernel import (
    EQ,
    GE,
    NE,
    ON_CHANGE,
    Past,
    Propagator,
    Store,
    eq,
    ge,
    le,
    ne,
    op_of,
    value_of,
)
from backtrail.model import IntSet
from backtrail.toolkit import because_absent, restrict

_ONTO_INDEX: Final = 0
_ONTO_RESULT: Final = 1


@final
class ConstantItems:
    """Group g has the item ``values[g]``, at the ``indices`` from ``starts[g]`` to the next."""

    def __init__(self, items: list[int]) -> None:
        self.items = vec[i64](items)
        self.indices = vec[i64](sorted(range(len(items)), key=items.__getitem__))
        self.values = vec[i64]()
        self.starts = vec[i64]()
        for at in range(i64(len(items))):
            value = self.items[self.indices[at]]
            if at == 0 or value != self.values[-1]:
                self.values = append(self.values, value)
                self.starts = append(self.starts, at)
        self.starts = append(self.starts, len(items))
        self.scratch = vec[i64]([0] * len(items))


def post_constant_element(store: Store, result: int, index: int, items: ConstantItems) -> None:
    """The index must be inside its range already."""
    if result == index:
        restrict(store, index, IntSet.of([at for at, item in enumerate(items.items) if item == at]))
    else:
        restrict(store, result, IntSet.of(list(items.values)))
        store.post(ConstantElement(result, index, items))


@final
class ConstantElement(Propagator):
    def __init__(self, result: int, index: int, items: ConstantItems) -> None:
        super().__init__([result, index], priority=1, idempotent=True)
        self._result: i64 = result
        self._index: i64 = index
        self._items = items
        self._residues = vec[i64]([items.indices[start] for start in items.starts[:-1]])
        self._sizes: i64 = -1  # two cells: of the result and the index, when they last agreed

    def attach(self, store: Store) -> None:
        self._sizes = store.new_cell(0)
        store.new_cell(0)
        store.watch(self, self._result, ON_CHANGE)
        store.watch(self, self._index, ON_CHANGE)

    def propagate(self, store: Store) -> None:
        result, index, items = self._result, self._index, self._items.items
        if store.size(result) != store.cell(self._sizes) and not store.is_fixed(index):
            at = store.min(index)
            while at <= store.max(index):
                if not store.contains(result, items[at]):
                    store.remove(index, at, _ONTO_INDEX)
                at = store.next_value(index, at)
        elif store.size(index) == store.cell(self._sizes + 1) and not store.is_fixed(index):
            return
        if store.is_fixed(index):
            store.fix(result, items[store.min(index)], _ONTO_RESULT)
            store.entail()
        elif not store.failed:
            store.tick(len(self._items.values) >> 3)
            self._filter_result(store)
            store.set_cell(self._sizes, store.size(result))
            store.set_cell(self._sizes + 1, store.size(index))

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        result, items, op, value = self._result, self._items.items, op_of(atom), value_of(atom)
        low, high = past.min(result), past.max(result)
        if token == _ONTO_INDEX:
            item = items[value]
            if item < low:
                past.because(ge(result, item + 1))
            else:
                past.because(le(result, item - 1) if item > high else ne(result, item))
            return
        if op == EQ:
            past.because(eq(self._index, past.min(self._index)))
            return
        # The bound that the result had already stands for all the items beyond it.
        chained = op != NE and not past.is_fixed(self._index)
        blamed = self._items.scratch
        count: i64 = 0
        beyond = False
        for at in range(i64(len(items))):
            item = items[at]
            if item == value if op == NE else item < value if op == GE else item > value:
                if chained and (item < low if op == GE else item > high):
                    beyond = True
                else:
                    blamed[count] = at
                    count += 1
        if beyond:
            past.because(ge(result, low) if op == GE else le(result, high))
        because_absent(past, self._index, blamed, count)

    def _filter_result(self, store: Store) -> None:
        result, values = self._result, self._items.values
        first: i64 = 0
        last: i64 = len(values) - 1
        while first < last and (values[first] < store.min(result) or not self._has(store, first)):
            first += 1
        while first < last and (values[last] > store.max(result) or not self._has(store, last)):
            last -= 1
        store.set_min(result, values[first], _ONTO_RESULT)
        store.set_max(result, values[last], _ONTO_RESULT)
        for group in range(first + 1, last):
            if store.contains(result, values[group]) and not self._has(store, group):
                store.remove(result, values[group], _ONTO_RESULT)

    def _has(self, store: Store, group: i64) -> bool:
        """Whether an index of the group is left."""
        if store.contains(self._index, self._residues[group]):
            return True
        items = self._items
        for at in range(items.starts[group], items.starts[group + 1]):
            if store.contains(self._index, items.indices[at]):
                self._residues[group] = items.indices[at]
                return True
        return False
