"""Automata and decision diagrams, to domain consistency if no variable repeats.

The automaton is unrolled into layers (Pesant, CP 2004). A helper variable holds the state between
two items, and a table links the three (Quimper and Walsh, "Global grammar constraints", CP 2006),
so learned clauses can speak of states. Only states on an accepting path are kept, those with the
same future are merged, and layers that look alike share one table. For the relaxation, a word
is a flow of one unit through the arcs of the layers.
"""

from collections.abc import Hashable, Iterator
from typing import Any, ClassVar, Final

from backtrail.kernel import PluginSpec, Propagator, Search, Store, eq, hookimpl
from backtrail.model import ANY, Constraint, Regular
from backtrail.toolkit import Row

from .posting import post_table

_MAX_GROWTH: Final = 8  # how many times more states a deterministic layer may have
_MAX_FLOW_ARCS: Final = 2500
_Row = tuple[Hashable, ...]
_States = frozenset[int]
_Arc = tuple[_States, Hashable, _States]


class RegularPlugin:
    spec: ClassVar[PluginSpec] = PluginSpec(
        "constraint", "Unroll automata and decision diagrams into tables over their states."
    )

    def __init__(self) -> None:
        self._automata: dict[object, _Automaton] = {}
        self._unrolled: dict[Constraint, list[tuple[list[int], _Layer]]] = {}

    @hookimpl
    def make_propagators(
        self, search: Search, constraint: Constraint, variables: list[int]
    ) -> list[Propagator] | None:
        if not isinstance(constraint, Regular):
            return None
        key = (constraint.transitions, constraint.start, constraint.accepting)
        automaton = self._automata.get(key)
        if automaton is None:
            automaton = self._automata[key] = _Automaton(constraint)
        store = search.store
        layers = automaton.unroll(search, variables)
        if layers is None:
            store.fail()
            return []
        if not all(layer.deterministic for layer in layers):  # a word may have several paths
            search.projecting = search.enumerating
        before: list[int] = []
        unrolled = self._unrolled[constraint] = []
        for var, layer in zip(variables, layers, strict=True):
            after = [store.new_var([(0, layer.targets - 1)])] if layer.targets > 1 else []
            unrolled.append(([*before, var, *after], layer))
            post_table(search, unrolled[-1][0], layer.rows)
            before = after
        return []

    @hookimpl
    def make_rows(self, search: Search, constraint: Constraint) -> Iterator[Row] | None:
        unrolled = self._unrolled.get(constraint)
        if unrolled is None or sum(len(layer.rows) for _, layer in unrolled) > _MAX_FLOW_ARCS:
            return None
        return _flow(search, unrolled)


def _flow(search: Search, unrolled: list[tuple[list[int], "_Layer"]]) -> Iterator[Row]:
    """A value is taken as often as its arcs are, and a state is left as often as it is entered."""
    store, code = search.store, search.problem.code
    entering: dict[int, list[tuple[Any, int]]] = {}  # by the atom of a state
    for scope, layer in unrolled:
        item = len(scope) - 1 - (layer.targets > 1)
        values: dict[int, list[tuple[Any, int]]] = {
            eq(scope[item], value): [] for value in store.values(scope[item])
        }
        balances, entering = entering, {}
        for row in layer.rows:
            arc = tuple([eq(var, code(cell)) for var, cell in zip(scope, row, strict=True)])
            if not any(map(store.is_false, arc)):
                values[arc[item]].append((arc, 1))
                if item:
                    balances.setdefault(arc[0], []).append((arc, -1))
                if layer.targets > 1:
                    entering.setdefault(arc[-1], []).append((arc, 1))
        yield from (Row((), [(atom, -1), *arcs], 0, 0) for atom, arcs in values.items())
        yield from (Row((), arcs, 0, 0) for arcs in balances.values())


class _Step:
    """The arcs out of one layer's states. A state of a layer is a set of the automaton's."""

    def __init__(self, arcs: list[_Arc]) -> None:
        self.arcs = arcs
        self.targets = tuple(dict.fromkeys([target for _, _, target in arcs]))


class _Layer:
    """A step without its dead ends, as a table. A lone state needs no column."""

    def __init__(self, step: _Step, numbers: dict[_States, int]) -> None:
        futures: dict[_States, dict[tuple[Hashable, int], None]] = {}
        for source, label, target in step.arcs:
            if target in numbers:
                futures.setdefault(source, {})[label, numbers[target]] = None
        kinds: dict[frozenset[tuple[Hashable, int]], int] = {}
        self.numbers: dict[_States, int] = {}  # of the sources
        arcs: list[_Row] = []
        for source, future in futures.items():
            fresh = len(kinds)
            number = self.numbers[source] = kinds.setdefault(frozenset(future), fresh)
            if number == fresh:
                arcs.extend([(number, label, target) for label, target in future])
        self.targets = max(numbers.values(), default=0) + 1
        self.deterministic = len({arc[:2] for arc in arcs}) == len(arcs)
        columns = slice(0 if len(kinds) > 1 else 1, 3 if self.targets > 1 else 2)
        self.rows = tuple([arc[columns] for arc in arcs])
        self.key = tuple(self.numbers.items())


class _Automaton:
    def __init__(self, constraint: Regular) -> None:
        numbers = {constraint.start: 0}  # sets of integers keep their order from run to run
        self._moves: dict[int, list[tuple[Hashable, int]]] = {}
        for state, label, target in constraint.transitions:
            if label is not ANY:  # no value equals it, but a table would match it
                moves = self._moves.setdefault(numbers.setdefault(state, len(numbers)), [])
                moves.append((label, numbers.setdefault(target, len(numbers))))
        self._start = frozenset([0])
        self._accepting = {numbers[state] for state in constraint.accepting if state in numbers}
        self._labels = list({label: None for moves in self._moves.values() for label, _ in moves})
        self._steps: dict[object, _Step] = {}
        self._layers: dict[object, _Layer] = {}

    def unroll(self, search: Search, variables: list[int]) -> list[_Layer] | None:
        """A layer for each variable, or None if no word is accepted."""
        store = search.store
        codes = [(label, search.problem.code(label)) for label in self._labels]
        states: tuple[_States, ...] = (self._start,)
        steps: list[_Step] = []
        for var in variables:
            labels = frozenset([label for label, code in codes if store.contains(var, code)])
            if (states, labels) not in self._steps:
                self._steps[states, labels] = self._step(store, states, labels)
            steps.append(self._steps[states, labels])
            states = steps[-1].targets
        numbers = {state: 0 for state in states if state & self._accepting}
        key: object = tuple(numbers.items())
        layers: list[_Layer] = []
        for step in reversed(steps):
            store.tick(len(step.arcs))
            if (step, key) not in self._layers:
                self._layers[step, key] = _Layer(step, numbers)
            layers.append(self._layers[step, key])
            numbers, key = layers[-1].numbers, layers[-1].key
        return layers[::-1] if numbers else None

    def _step(
        self, store: Store, states: tuple[_States, ...], labels: frozenset[Hashable]
    ) -> _Step:
        """Deterministic by the subset construction, unless that gives too many states."""
        ends: dict[tuple[_States, Hashable], set[int]] = {}
        for source in states:
            store.tick()
            for state in source:
                for label, target in self._moves.get(state, []):
                    if label in labels:
                        ends.setdefault((source, label), set()).add(target)
        step = _Step([(source, label, frozenset(to)) for (source, label), to in ends.items()])
        if len(step.targets) <= _MAX_GROWTH * len(self._moves):
            return step
        arcs = step.arcs
        return _Step([(at, label, frozenset([to])) for at, label, subset in arcs for to in subset])
