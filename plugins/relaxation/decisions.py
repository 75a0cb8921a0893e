"""Decisions that the relaxation's point suggests."""

from math import floor

from mypy_extensions import i64

from backtrail.kernel import Search, eq, var_of
from backtrail.toolkit import Objective

from .lp.program import Program


def can_split(search: Search, program: Program, column: i64) -> bool:
    """Whether both sides of a fractional column are still open."""
    columns, value = program.columns, program.point[column]
    if not columns.is_tracked(column):
        return False
    is_inside = float(columns.low(column)) < value < float(columns.high(column))
    return is_inside and search.may_branch_on(var_of(split(program, column, True)))


def split(program: Program, column: i64, up: bool) -> i64:
    """The atom that rounds a column."""
    below: i64 = floor(program.point[column])
    columns = program.columns
    return columns.at_least(column, below + 1) if up else columns.at_most(column, below)


def as_decisions(program: Program) -> list[int]:
    """Fix each variable at its value in a point with no fractions, the raised ones first."""
    store = program.store
    total = store.shared(Objective).total.weights
    raised: list[int] = []
    rest: list[int] = []
    for var, near in program.columns.values_in(program.point).items():
        if not store.is_fixed(var) and var not in total:
            value = floor(near + 0.5)
            (raised if value > store.min(var) else rest).append(eq(var, value))
    return raised + rest
