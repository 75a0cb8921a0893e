"""Gomory's cuts: the rounding of a row of the simplex tableau whose column is fractional."""

from typing import Final

from ..lp.inequality import Inequality
from ..lp.program import Program
from .rounding import Combination

_UNIT: Final = 1 << 44  # the weight that the fractional column gets
_AWAY: Final = 0.02  # from an integer
_MAX_CUTS: Final = 60
_MAX_DENSE: Final = 4  # cuts in a row that are too long to keep, after which the rest will be too


def gomory_cuts(program: Program) -> list[Inequality]:
    """For the most fractional columns of the basis."""
    places: list[tuple[float, int]] = []
    for place, column in enumerate(program.solver.basic_columns()):
        if 0 <= column < program.columns.count and _AWAY < program.fraction(column) < 1 - _AWAY:
            places.append((abs(program.fraction(column) - 0.5), place))
    cuts: list[Inequality] = []
    longest, dense = 100 + program.columns.count // 10, 0
    for _, place in sorted(places)[:_MAX_CUTS]:
        combination = Combination(program)
        program.store.tick(300 + len(program.rows))
        for number, weight in program.solver.tableau_weights(place):
            if 1e-10 < abs(weight) < 1e10 and number < len(program.rows):
                row = program.rows[number]
                combination.add(row, round(float(weight) * row.scale * _UNIT))
        cut = combination.rounded(combination.measured(), _UNIT)
        if cut is not None and len(cut.columns) <= longest:
            cuts.append(cut)
            dense = 0
        elif cut is not None and (dense := dense + 1) == _MAX_DENSE:
            break
    return cuts
