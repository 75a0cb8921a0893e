"""The hooks that speak of the toolkit's types. The kernel's own are in ``kernel/hookspecs.py``."""

from collections.abc import Callable, Iterable

import pluggy

from backtrail.kernel import Search
from backtrail.model import Constraint
from backtrail.toolkit.flat import FlatLinear
from backtrail.toolkit.rows import Point, Row

hookspec = pluggy.HookspecMarker("backtrail")


@hookspec(firstresult=True)
def make_rows(
    search: Search, constraint: Constraint, variables: list[int]
) -> Iterable[Row | Callable[[Point], Iterable[Row]]] | None:
    """Give linear rows that hold in every solution of a constraint, or None if it is not yours.

    An item may also be a function that gives cuts: rows that a ``Point`` violates. It is called at
    any level, so it must not read the store. A cut can speak of the constraint's variables, and of
    atoms that some row has. The hook itself is called at level 0.

    It is asked only if the relaxation starts, or by ``debug``.
    """


@hookspec
def on_row(search: Search, row: Row) -> None:
    """A row or a cut joins the relaxation. It holds in all solutions better than the best."""


@hookspec
def presolve_linear(search: Search, relations: list[FlatLinear]) -> None:
    """These linear relations are about to be posted. Change the list, or its items, in place.

    They must keep the same solutions, within the store's domains.
    """
