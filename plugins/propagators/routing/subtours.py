"""No cycle closes early, in O(n) a run (Caseau and Laburthe, ICLP 1997).

A path of fixed arcs must not return to its first node while another node has yet to be visited.
The reason is the path and that node (Francis and Stuckey, "Explaining circuit propagation",
Constraints, 2014).
"""

from typing import final

from mypy_extensions import i64

from backtrail.kernel import ON_CHANGE, ON_FIX, Past, Propagator, Store, eq, ne
from backtrail.toolkit import Notes, zeros


@final
class Subtours(Propagator):
    """The caller keeps the successors distinct and in range.

    A note is the first and the last node of a path, and a node outside it.
    """

    def __init__(self, store: Store, successors: list[int], partial: bool) -> None:
        super().__init__(successors, ON_CHANGE if partial else ON_FIX, priority=1)
        self._partial = partial
        self._notes = Notes(store)
        self._next = zeros(len(successors))  # or -1 if not known
        self._is_entered = zeros(len(successors))
        self._paths = zeros(len(successors))  # the first node of each node's path, or -1

    def propagate(self, store: Store) -> None:
        count: i64 = len(self.scope)
        for node in range(count):
            self._is_entered[node] = 0
            self._paths[node] = -1
        for node in range(count):
            var = self.scope[node]
            after = store.min(var) if store.is_fixed(var) else -1
            if after == node or not 0 <= after < count:
                after = -1
            else:
                self._is_entered[after] = 1
            self._next[node] = after
        store.tick(count >> 4)
        for entered in range(i64(2)):  # what the open paths leave over is cycles
            for first in range(count):
                if self._next[first] >= 0 and self._is_entered[first] == entered:
                    if self._paths[first] < 0 and not store.failed:
                        self._follow(store, first)

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        node, last = self._notes.at(token), self._notes.at(token + 1)
        outsider = self._notes.at(token + 2)
        if self._partial and outsider >= 0:
            past.because(ne(self.scope[outsider], outsider))
        while True:
            after = past.min(self.scope[node])
            past.because(eq(self.scope[node], after))
            if node == last:
                return
            node = after

    def _follow(self, store: Store, first: i64) -> None:
        count: i64 = len(self.scope)
        node = last = first
        length: i64 = 0
        while self._paths[node] < 0:
            self._paths[node] = first
            length += 1
            if self._next[node] < 0:
                break
            last, node = node, self._next[node]
        if length == count:
            return
        if node == first:
            token = self._notes.add(store, first, last, -1)
            if not self._partial:
                store.fail(token)
                return
            for other in range(count):
                if self._paths[other] != first:
                    store.fix(self.scope[other], other, token)
        elif self._paths[node] == first and self._next[node] < 0:
            if store.contains(self.scope[node], first):
                outsider = self._outsider(store, first)
                if outsider >= 0:
                    token = self._notes.add(store, first, last, outsider)
                    store.remove(self.scope[node], first, token)

    def _outsider(self, store: Store, first: i64) -> i64:
        """A node that must be visited and is not on the path, or -1."""
        for node in range(i64(len(self.scope))):
            if self._paths[node] != first and not store.contains(self.scope[node], node):
                return node
        return -1
