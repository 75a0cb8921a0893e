"""All-different by values: a fixed variable's value leaves the others, in O(n) a fix."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import ON_FIX, Past, Propagator, Store, eq, value_of
from backtrail.toolkit import Relations


@final
class DistinctValues(Propagator):
    """A token is the variable that took the value."""

    def __init__(self, store: Store, variables: list[int], excepted: list[int]) -> None:
        super().__init__(variables, ON_FIX, priority=0, idempotent=True)
        self._vars = vec[i64](variables)
        self._excepted = vec[i64](excepted)
        self._done: i64 = store.new_cell(0)  # so many of ``_vars`` have been dealt with

    def propagate(self, store: Store) -> None:
        variables = self._vars
        count: i64 = len(variables)
        done = store.cell(self._done)
        index = done
        while index < count:
            var = variables[index]
            if not store.is_fixed(var):
                index += 1
                continue
            variables[index] = variables[done]
            variables[done] = var
            done += 1
            index += 1
            value = store.min(var)
            if self._is_excepted(value):
                continue
            for place in range(done, count):
                other = variables[place]
                if store.contains(other, value):
                    if not store.remove(other, value, var):
                        return
                    if place < index and store.is_fixed(other):
                        index = place
            store.tick(count >> 5)
        store.set_cell(self._done, done)

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        past.because(eq(token, value_of(atom)))

    def _is_excepted(self, value: i64) -> bool:
        for excepted in self._excepted:
            if excepted == value:
                return True
        return False


def add_permutation_clauses(store: Store, variables: list[int]) -> None:
    """If there are just as many values as variables, say that each value is taken."""
    takers: dict[int, list[int]] = {}
    taken = {store.min(var) for var in variables if store.is_fixed(var)}
    for var in variables:
        if store.size(var) > len(variables):
            return
        value = store.min(var)
        while value <= store.max(var):
            if value not in taken:
                takers.setdefault(value, []).append(eq(var, value))
            value = store.next_value(var, value)
        if len(taken) + len(takers) > len(variables):
            return
    if len(taken) + len(takers) < len(variables):
        store.fail()
        return
    relations = Relations(store)
    for atoms in takers.values():
        relations.clause(atoms)
