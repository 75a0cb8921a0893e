"""What ``debug`` has found, in the user's words."""

from collections.abc import Sequence

from backtrail.kernel import (
    FALSE,
    TRUE,
    PluginError,
    Propagator,
    Search,
    eq,
    op_of,
    value_of,
    var_of,
)
from backtrail.toolkit import Row

from .provenance import provenance_of
from .witnesses import Witness

_SIGNS = (">=", "<=", "==", "!=")
_MAX_SHOWN = 24


def pruned(search: Search, author: Propagator | None, atom: int, lost: Witness) -> PluginError:
    return PluginError(
        f"A solution is pruned: {name_of(author)} {deed(search, atom)}, "
        f"which loses {assignment_text(search, lost)}.{blame(search, author, atom)}"
    )


def blame(search: Search, author: Propagator | None, atom: int) -> str:
    """A sentence that names the user's constraint, if one is known."""
    provenance = provenance_of(search)
    cause = provenance.cause(author, atom)
    return "" if cause is None else f" It was enforcing {provenance.text(cause)}."


def name_of(author: Propagator | None) -> str:
    return "the posting of the constraints" if author is None else author.name()


def deed(search: Search, atom: int) -> str:
    return "failed" if atom == FALSE else f"inferred {show(search, [atom])}"


def bad_row(search: Search, row: Row, lost: Witness, whose: str) -> PluginError:
    names = [var.name for var in search.problem.variables]
    parts = [
        f"{weight}*{names[var] if var < len(names) else f'helper {var}'}"
        for var, weight in row.terms
    ]
    for atom, weight in row.atoms:
        parts.append(f"{weight}*({show(search, atom if isinstance(atom, tuple) else [atom])})")
    sides = [
        side for side in (row.low, " + ".join(parts[:_MAX_SHOWN]), row.high) if side is not None
    ]
    return PluginError(
        f"A row is not implied by the problem: {whose} {' <= '.join(map(str, sides))}, "
        f"which loses {assignment_text(search, lost)}. A row must hold in every solution."
    )


def assignment_text(search: Search, codes: Witness) -> str:
    return show(search, [eq(var, code) for var, code in codes.items()])


def show(search: Search, atoms: Sequence[int]) -> str:
    problem, parts = search.problem, []
    for atom in [atom for atom in atoms if atom != TRUE][:_MAX_SHOWN]:
        var, value = var_of(atom), value_of(atom)
        is_helper = var >= len(problem.variables)
        name = provenance_of(search).helper_name(var) if is_helper else problem.variables[var].name
        known = problem.labels.get(var, {})
        parts.append(f"{name} {_SIGNS[op_of(atom)]} {known.get(value, value)!r}")
    return " and ".join(parts + ["..."] * (len(atoms) > _MAX_SHOWN)) or "nothing"
