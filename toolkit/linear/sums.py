"""Weighted sums of store variables, and linear relations in lowest terms."""

from collections.abc import Iterable
from math import gcd
from typing import final

from backtrail.kernel import FALSE, TRUE, PluginError, Store, eq, ge, le, negate

Terms = list[tuple[int, int]]  # (variable, weight)


@final
class Sum:
    """Σ weight·variable + ``constant``, from pairs (variable, weight), in unlimited integers."""

    def __init__(self, terms: Iterable[tuple[int, int]] = (), constant: int = 0) -> None:
        self.weights: dict[int, int] = {}  #: by variable
        self.constant = constant
        for var, weight in terms:
            self.add(var, weight)

    def add(self, var: int, weight: int) -> None:
        """Add a term."""
        self.weights[var] = self.weights.get(var, 0) + weight

    def add_sum(self, other: "Sum", factor: int) -> "Sum":
        """Add a multiple of another sum, and return this one."""
        for var, weight in other.weights.items():
            self.add(var, factor * weight)
        self.constant += factor * other.constant
        return self

    def bounds(self, store: Store) -> tuple[int, int]:
        """Its least and its greatest value within the current bounds."""
        low = high = self.constant
        for var, weight in self.weights.items():
            low += weight * int(store.min(var) if weight > 0 else store.max(var))
            high += weight * int(store.max(var) if weight > 0 else store.min(var))
        return low, high


@final
class Relation:
    """The relation ``total op 0``, where ``op`` is le, eq or ne. For ≥, negate the sum.

    It is kept as Σ ``terms`` ``op`` ``bound`` in lowest terms, in unlimited integers.
    ``atom`` is what it comes to if it has less than two open variables, and else None.
    """

    def __init__(self, store: Store, total: Sum, op: str) -> None:
        if op not in ("le", "eq", "ne"):
            raise PluginError(f"the op of a Relation is le, eq or ne, not {op!r}")
        self.op = op
        self.terms: Terms = []
        self.bound = -total.constant
        low, high, divisor = 0, 0, 0
        for var in sorted(total.weights):
            weight = total.weights[var]
            least, most = int(store.min(var)), int(store.max(var))
            if least == most:
                self.bound -= weight * least
            elif weight:
                self.terms.append((var, weight))
                low += weight * (least if weight > 0 else most)
                high += weight * (most if weight > 0 else least)
                divisor = 1 if divisor == 1 else gcd(divisor, weight)
        self.atom: int | None = None
        if self.bound < low or (op != "le" and self.bound > high):
            self._settle(FALSE)
        elif not self.terms or (op == "le" and self.bound >= high):
            self._settle(TRUE)
        elif op != "le" and self.bound % divisor:
            self._settle(FALSE)
        else:
            self._reduce(divisor)

    def _reduce(self, divisor: int) -> None:
        if divisor > 1:
            self.terms = [(var, weight // divisor) for var, weight in self.terms]
            self.bound //= divisor
        if self.op != "le" and self.terms[0][1] < 0:
            self.terms, self.bound = opposite(self.terms), -self.bound
        if len(self.terms) == 1:
            var, sign = self.terms[0]
            if self.op != "le":
                self._settle(eq(var, self.bound))
            else:
                self._settle(le(var, self.bound) if sign > 0 else ge(var, -self.bound))

    def _settle(self, atom: int) -> None:
        self.atom = negate(atom) if self.op == "ne" else atom


def opposite(terms: Terms) -> Terms:
    return [(var, -weight) for var, weight in terms]
