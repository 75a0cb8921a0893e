"""Variables that only repeat an atom, or another variable. They get no columns.

A sum of conditions, such as x == v, is made of flags that repeat atoms. With a column of its own,
a flag would be tied to its atom by clauses, which join the program only a few in each round. Of two
equal variables, the columns for their values would not be tied at all.
"""

from mypy_extensions import i64

from backtrail.kernel import EQ, GE, TRUE, Store, ge, negate, op_of, var_of
from backtrail.toolkit import FlatLinear


def flagged_atoms(store: Store, clauses: list[list[int]]) -> dict[int, int]:
    """By flag: an atom x = v or x ≥ v on a wider variable, which is true just when it is 1."""
    pairs = {(clause[0], clause[1]) for clause in clauses if len(clause) == 2}
    store.tick(len(clauses))
    found: dict[int, int] = {}
    for clause in clauses:
        if len(clause) == 2:
            for unset, atom in ((clause[0], clause[1]), (clause[1], clause[0])):
                is_on_wide = op_of(atom) in (EQ, GE) and _is_wide(store, var_of(atom))
                if is_on_wide and _is_flag(store, negate(unset)):
                    one, other = int(negate(unset)), int(negate(atom))
                    if (one, other) in pairs or (other, one) in pairs:
                        found[var_of(unset)] = atom
    return found


def equal_variables(store: Store, relations: list[FlatLinear]) -> dict[int, int]:
    """By variable of more than two values: the lowest one that equations x = y make equal to it."""
    lower: dict[int, int] = {}

    def lowest(var: int) -> int:
        while var in lower:
            lower[var] = lower.get(lower[var], lower[var])
            var = lower[var]
        return var

    for row in relations:
        if len(row.variables) == 2 and row.op == "eq" and row.guard == TRUE and row.bound == 0:
            (x, a), (y, b) = row.terms
            if a == -b and _is_wide(store, x) and _is_wide(store, y) and lowest(x) != lowest(y):
                x, y = lowest(x), lowest(y)
                lower[max(x, y)] = min(x, y)
    return {var: lowest(var) for var in lower}


def _is_flag(store: Store, atom: i64) -> bool:
    var = var_of(atom)
    return atom == ge(var, 1) and store.min(var) == 0 and store.max(var) == 1


def _is_wide(store: Store, var: i64) -> bool:
    return store.max(var) - store.min(var) > 1
