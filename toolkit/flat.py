"""The problem as it was posted, for plugins that reason about all of it at once."""

from math import gcd
from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import TRUE, Store
from backtrail.model import Constraint, Expr, Op


@final
class FlatLinear:
    """``guard`` → Σ ``weights`` · ``variables`` ``op`` ``bound``, where op is le, eq or ne.

    The variables ascend, and no partial sum passes ±2^61. ``source`` is the model's constraint that
    it stands for, if that is known.
    """

    def __init__(
        self, variables: vec[i64], weights: vec[i64], op: str, bound: i64, guard: i64 = TRUE
    ) -> None:
        self.variables = variables
        self.weights = weights
        self.op = op
        self.bound = bound
        self.guard = guard
        self.source: Expr | None = None

    @property
    def terms(self) -> list[tuple[int, int]]:
        """Pairs (variable, weight)."""
        return [
            (int(self.variables[index]), int(self.weights[index]))
            for index in range(i64(len(self.variables)))
        ]

    def rest_on(self, other: "FlatLinear") -> None:
        """Add the source of another relation that this one was derived from."""
        if self.source is None or other.source is None or self.source is other.source:
            self.source = other.source if self.source is None else self.source
        else:
            self.source = Op("and", (self.source, other.source))

    def reduce(self, store: Store) -> None:
        """Drop the terms that are fixed, and divide by the common divisor of the rest."""
        variables, weights = self.variables, self.weights
        count: i64 = 0
        divisor: i64 = 0
        for index in range(i64(len(variables))):
            var, weight = variables[index], weights[index]
            if store.is_fixed(var):
                self.bound -= weight * store.min(var)
            elif weight:
                variables[count], weights[count] = var, weight
                count += 1
                divisor = 1 if divisor == 1 or weight in (1, -1) else gcd(divisor, weight)
        if divisor > 1 and self.op != "le" and self.bound % divisor:
            count, self.bound = 0, 1
        elif divisor > 1:
            self.bound //= divisor
            for index in range(count):
                weights[index] //= divisor
        if count < len(variables):
            self.variables, self.weights = variables[:count], weights[:count]

    def least(self, store: Store) -> i64:
        """The least that the sum can be."""
        return self._end(store, 1)

    def most(self, store: Store) -> i64:
        """The most that the sum can be."""
        return self._end(store, -1)

    def _end(self, store: Store, sign: i64) -> i64:
        total: i64 = 0
        for index in range(i64(len(self.variables))):
            var, weight = self.variables[index], self.weights[index]
            total += weight * (store.min(var) if sign * weight > 0 else store.max(var))
        return total


@final
class FlatProblem:
    """Get it with ``store.shared``. It is kept only if ``wanted`` is set before posting begins.

    All in it holds in every solution. But it lacks sums that are too large, constraints under a
    condition, and propagators that a plugin posts by itself.

    It has the ``linear`` relations, the ``clauses`` as lists of atoms, and the other
    ``constraints``, each with the variables that stand for its arguments.
    """

    def __init__(self) -> None:
        self.wanted = False
        self.linear: list[FlatLinear] = []
        self.clauses: list[list[int]] = []
        self.constraints: list[tuple[Constraint, list[int]]] = []
