"""From the flat problem to a linear program.

Linear constraints and the rows of global ones go in at once. Clauses and guarded relations are many
and mostly slack, so they wait until a point violates them. A guarded relation is relaxed by the
most that its sum can exceed its bound.
"""

from collections.abc import Callable, Iterable
from typing import Any, Final, final

from backtrail.kernel import TRUE, PluginError, Search
from backtrail.toolkit import FlatLinear, FlatProblem, Objective, Point, Row, Sum

from .constraint_rows import rows_of, waiting_rows_of
from .lp.columns import Columns
from .lp.inequality import MAX_REACH, Inequality
from .lp.program import Program, exact
from .repeats import equal_variables, flagged_atoms

Separator = Callable[[Point], Iterable[Row]]

_MAX_COLUMNS: Final = 60_000  # after which global constraints get no more


@final
class Building:
    """After ``run``: the rows that wait, and the plugins' functions that give cuts."""

    def __init__(self, search: Search) -> None:
        self.waiting: list[Inequality] = []
        self.separators: list[Separator] = []
        self._search = search
        self._store = store = search.store
        flat, definition = store.shared(FlatProblem), store.shared(Objective).definition
        equals = equal_variables(store, [row for row in flat.linear if row is not definition])
        self._columns = Columns(store, flagged_atoms(store, flat.clauses), equals)
        self._rows: list[Inequality] = []

    def run(self) -> Program | None:
        """At level 0. None if there is nothing to relax, or if the cost could overflow."""
        store, columns = self._store, self._columns
        flat, objective = store.shared(FlatProblem), store.shared(Objective)
        columns.encode_flagged()
        terms: list[tuple[int, int]] = []
        offset, reach = objective.terms.constant, 0
        for var, weight in objective.terms.weights.items():
            if store.is_fixed(var):
                offset += weight * int(store.min(var))
            else:
                terms.append((var, weight))
                reach += abs(weight) * int(max(-store.min(var), store.max(var)))
        cost = columns.terms_of(Row(terms, (), None, None))
        if cost is None or reach >= MAX_REACH:
            return None
        for relation in flat.linear:
            if relation is not objective.definition:
                self._add_linear(relation)
        for constraint, variables in flat.constraints:
            if columns.count < _MAX_COLUMNS:
                self._add_constraint(constraint, variables)
        for clause in flat.clauses:
            self._add(Row((), [(atom, 1) for atom in clause], 1, None), self.waiting)
        while columns.ties:
            self._add(columns.ties.pop(), self._rows)
        has_merged_costs = len(cost[0]) < len(terms)  # which may be all that there is to know
        if not (self._rows or self.waiting or self.separators or has_merged_costs):
            return None
        columns.is_closed = True
        for var in objective.total.weights:  # its own bound would only make the program degenerate
            if columns.has_variable(var):
                columns.stop_tracking(columns.of_variable(var))
        program = Program(self._search, columns, cost[0], offset + cost[1])
        program.add(self._rows)
        return program

    def _add(self, row: Row, rows: list[Inequality]) -> None:
        self._store.tick(40 + 8 * (len(row.terms) + len(row.atoms)))
        found = exact(self._columns, row)
        if found is not None:
            rows.append(found)

    def _add_linear(self, relation: FlatLinear) -> None:
        store, guard, bound = self._store, relation.guard, int(relation.bound)
        if relation.op == "ne" or store.is_false(guard):
            return
        terms = relation.terms
        if guard == TRUE or store.is_true(guard):
            self._add(Row(terms, (), bound if relation.op == "eq" else None, bound), self._rows)
            return
        least, most = Sum(terms).bounds(store)
        self._add(Row(terms, [(int(guard), most - bound)], None, most), self.waiting)
        if relation.op == "eq":
            self._add(Row(terms, [(int(guard), least - bound)], least, None), self.waiting)

    def _add_constraint(self, constraint: Any, variables: list[int]) -> None:
        make = self._search.hook("make_rows")
        made = make.call(self._search, constraint, list(variables))
        if made is None:
            made = rows_of(self._search, constraint, variables)
            for row in waiting_rows_of(self._store, constraint, variables):
                self._add(row, self.waiting)
        for item in made:
            if isinstance(item, Row):
                self._add(item, self._rows)
            elif callable(item):
                self.separators.append(item)
                self._columns.terms_of(Row([(var, 1) for var in variables], (), None, None))
            else:
                raise PluginError(
                    f"the plugin {make.answered_by} gave {item!r} in make_rows: "
                    "give Row objects, and functions that give cuts"
                )
