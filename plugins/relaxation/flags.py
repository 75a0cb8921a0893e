"""Which 0/1 variables only repeat an atom. A sum of conditions, such as x == v, is made of those.

Such a flag gets no column. With one of its own, the two would be tied by clauses, which
join the program only as they are violated, a few in each round.
"""

from mypy_extensions import i64

from backtrail.kernel import EQ, GE, Store, ge, negate, op_of, var_of


def flagged_atoms(store: Store, clauses: list[list[int]]) -> dict[int, int]:
    """By flag: an atom x = v or x ≥ v on a wider variable, which is true just when it is 1."""
    pairs = {(clause[0], clause[1]) for clause in clauses if len(clause) == 2}
    store.tick(len(clauses))
    found: dict[int, int] = {}
    for clause in clauses:
        if len(clause) == 2:
            for unset, atom in ((clause[0], clause[1]), (clause[1], clause[0])):
                if _is_flag(store, negate(unset)) and _is_on_wider(store, atom):
                    one, other = int(negate(unset)), int(negate(atom))
                    if (one, other) in pairs or (other, one) in pairs:
                        found[var_of(unset)] = atom
    return found


def _is_flag(store: Store, atom: i64) -> bool:
    var = var_of(atom)
    return atom == ge(var, 1) and store.min(var) == 0 and store.max(var) == 1


def _is_on_wider(store: Store, atom: i64) -> bool:
    return op_of(atom) in (EQ, GE) and store.max(var_of(atom)) - store.min(var_of(atom)) > 1
