"""The relaxation as a propagator: it fails a branch that costs too much, and fixes by reduced cost.

Both follow from a certificate, as they would from any linear constraint. The reason is the bounds
that moved its columns off their values at level 0, less the smallest that it can spare.
"""

from typing import Final, final

from mypy_extensions import i64

from backtrail.kernel import Past, Propagator, Store, ge, le
from backtrail.toolkit import Notes, Objective, Stack, sort_by, zeros

from .lp.certificate import Certificate
from .lp.outcomes import FAILED, INFEASIBLE
from .lp.program import Program

_NEEDED: Final = 1 << 62  # the worth of an atom that cannot be spared


@final
class Bounding(Propagator):
    """It runs when its plugin schedules it. A token is a note: a list of atoms, and the spare.

    A list is its length, then each atom with what it adds to the certificate, ascending.
    """

    def __init__(self, store: Store) -> None:
        super().__init__([], priority=3)
        self._objective = store.shared(Objective)
        self._notes = Notes(store)
        self._program: Program | None = None
        self._certificate: Certificate | None = None
        self._moved = Stack()
        self._worth = zeros(0)
        self.root_bound: int | None = None  # the latest that it proved at level 0
        self._most = 0  # the highest cost that was of use in the latest run

    def name(self) -> str:
        return "Relaxation"

    def use(self, program: Program | None) -> None:
        self._program, self.root_bound = program, None
        if program is not None:
            self._certificate, self._worth = Certificate(program), zeros(program.columns.count)

    def propagate(self, store: Store) -> None:
        program, certificate, objective = self._program, self._certificate, self._objective
        if program is None or certificate is None:
            return
        most = objective.total.bounds(store)[1]
        most = most if objective.best is None else min(most, objective.best - 1)
        if store.level == 0:
            program.columns.settle()
        is_new = program.solve(most)
        if program.outcome == INFEASIBLE:
            self._refute(store, program, certificate)
        elif program.outcome != FAILED and (is_new or most != self._most):
            certificate.weigh(False, 1.0)
            self._bound(store, program, certificate, most)
        self._most = most

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        notes = self._notes
        first, spare = notes.at(token), notes.at(token + 1)
        for at in range(first + 1, first + 1 + 2 * notes.at(first), 2):
            if notes.at(at + 1) <= spare:
                spare -= notes.at(at + 1)
            else:
                past.because(notes.at(at))

    def _refute(self, store: Store, program: Program, certificate: Certificate) -> None:
        for sign in (1.0, -1.0):
            certificate.weigh(True, sign)
            if certificate.least > 0:
                atoms = self._note_atoms(store, program, certificate, [])
                store.fail(self._notes.add(store, atoms, certificate.least - 1))
                return

    def _bound(self, store: Store, program: Program, certificate: Certificate, most: int) -> None:
        slack = certificate.slack(most)
        if slack < 0:
            atoms = self._note_atoms(store, program, certificate, self._ceiling(store))
            store.fail(self._notes.add(store, atoms, min(-slack - 1, _NEEDED - 1)))
            return
        if slack < _NEEDED:
            self._fix_by_reduced_cost(store, program, certificate, slack)
        if store.level == 0:  # deeper down, it would only lengthen the reasons of others
            self.root_bound = bound = certificate.bound()
            self._objective.raise_to(store, bound, store.reason([]))

    def _fix_by_reduced_cost(
        self, store: Store, program: Program, certificate: Certificate, slack: i64
    ) -> None:
        columns = program.columns
        atoms: i64 = -1
        for column in range(columns.count):
            reduced = certificate.reduced[column]
            size = reduced if reduced > 0 else -reduced
            low, high = program.lows[column], program.highs[column]
            if size * (high - low) <= slack or not columns.is_tracked(column):
                continue
            if atoms < 0:
                atoms = self._note_atoms(store, program, certificate, self._ceiling(store))
            steps = slack // size
            token = self._notes.add(store, atoms, size * (steps + 1) - slack - 1)
            if reduced > 0:
                store.enforce(columns.at_most(column, low + steps), token)
            else:
                store.enforce(columns.at_least(column, high - steps), token)

    def _ceiling(self, store: Store) -> list[int]:
        """The bounds that keep the cost from being higher."""
        return [
            le(var, store.max(var)) if weight > 0 else ge(var, store.min(var))
            for var, weight in self._objective.total.weights.items()
        ]

    def _note_atoms(
        self, store: Store, program: Program, certificate: Certificate, needed: list[int]
    ) -> i64:
        columns, moved, notes = program.columns, self._moved, self._notes
        moved.clear()
        for column in range(columns.count):
            reduced = certificate.reduced[column]
            if reduced > 0:
                self._worth[column] = reduced * (program.lows[column] - columns.lows[column])
            else:
                self._worth[column] = reduced * (program.highs[column] - columns.highs[column])
            if self._worth[column] > 0:
                moved.push(column)
        order = moved.copy()
        sort_by(order, self._worth, moved.size)
        first = notes.reserve(store, 1 + 2 * (moved.size + len(needed)))
        notes.put(first, moved.size + len(needed))
        at = first + 1
        for column in order:
            if certificate.reduced[column] > 0:
                notes.put(at, columns.at_least(column, program.lows[column]))
            else:
                notes.put(at, columns.at_most(column, program.highs[column]))
            notes.put(at + 1, self._worth[column])
            at += 2
        for atom in needed:
            notes.put(at, atom)
            notes.put(at + 1, _NEEDED)
            at += 2
        store.tick(moved.size + (columns.count >> 3))
        return first
