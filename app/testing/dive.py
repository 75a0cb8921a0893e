"""Taking a propagator through the steps of a case, with every check at every node."""

from collections.abc import Iterable, Sequence
from itertools import islice
from random import Random

import attrs

from backtrail.kernel import (
    FALSE,
    GE,
    LE,
    MOMENTS,
    TRUE,
    Propagator,
    eq,
    ge,
    le,
    ne,
    negate,
    op_of,
    value_of,
    var_of,
)
from backtrail.model import SYMBOLIC, ConfigError, ModelError
from backtrail.testing.bench import Bench
from backtrail.testing.case import Case, Notation, PropagatorError, Subject
from backtrail.testing.meaning import Coverage, check_expansion, custom_constraints
from backtrail.testing.oracle import Oracle, satisfies
from backtrail.testing.rows import check_rows, has_rows

_RANDOM_STEPS = 24
_MAX_COMPLETIONS = 64


class Dive:
    """``taken`` is the steps so far, and ``_path`` those that no undo has taken back, by level."""

    def __init__(
        self,
        subject: Subject,
        case: Case,
        oracle: Oracle | None = None,
        coverage: Coverage | None = None,
    ) -> None:
        self.problem = case.problem(subject)
        self._notation = Notation(self.problem)
        self._coverage = coverage
        self.taken: list[str] = []
        self._subject, self._case = subject, case
        self._count = len(self.problem.variables)
        self._oracle = oracle or Oracle(self.problem)
        self._interrupted = False
        self._path: list[list[str]] = [[]]
        self._given: list[int] = []
        self._left = [self._oracle.everything]  # by trail position: solutions not ruled out
        self._twin: Bench | None = None
        self._completions: dict[tuple[int, ...], list[tuple[int, ...]]] = {}

    def run(self, random: Random | None = None) -> None:
        """Take the case's steps, then some random ones. Raises ``PropagatorError`` at a fault."""
        try:
            self._run(random)
        except (ConfigError, ModelError):
            raise
        except Exception as error:
            if any(step.startswith("undo") for step in self.taken) and self._passes_afresh():
                raise PropagatorError(
                    f"State is wrong after undo, since the same node passes without it. {error}"
                ) from error.__cause__
            if isinstance(error, PropagatorError):
                raise
            where = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
            raise PropagatorError(f"{error!r} was raised{where}.") from error

    def _run(self, random: Random | None) -> None:
        for step in self._case.steps:
            if step.startswith("given "):
                self._given += self._notation.atoms(step.removeprefix("given "))
                self._note(step)
        custom = custom_constraints(self.problem)
        coverage = self._coverage if custom else None
        for constraint in custom:
            check_expansion(constraint)
            if coverage is not None:
                coverage.expect(constraint, self.problem)
        self._bench = Bench(self.problem, self._subject.configuration, self._given, coverage)
        self._store, self._history = self._bench.store, self._bench.history
        for position in range(self._bench.posted_at):
            self._left.append(self._left[-1] & self._oracle.where(self._store.change(position)))
        self._possible = self._left[-1]
        self._settle(self._bench.posted_at)
        if has_rows(self._bench):  # on another bench, which the dive does not share
            spare = Bench(self.problem, self._subject.configuration, self._given)
            check_rows(spare, self._oracle, self._notation)
        for step in self._case.steps:
            self._take(step)
        for _ in range(_RANDOM_STEPS):
            if random is None or not (step := self._choose(random)):
                break
            self._take(step)
        self._check_reasons(0, late=True)
        if self._subject.fixpoint and any(step.startswith("undo") for step in self.taken):
            self._check_same_afresh()

    # Steps.

    def _choose(self, random: Random) -> str:
        """A random step, or none if the root leaves nothing to try."""
        store = self._store
        loose = [var for var in range(self._count) if not store.is_fixed(var)]
        if store.failed or not loose:
            return f"undo {random.randrange(store.level)}" if store.level else ""
        if store.level and random.random() < 0.08:
            return f"undo {random.randrange(store.level)}"
        atoms = []
        for var in random.choices(loose, k=random.choice((1, 1, 1, 2, 3))):
            values = store.values(var)
            choices = [eq(var, random.choice(values)), ne(var, random.choice(values))]
            choices += [ge(var, random.choice(values[1:])), le(var, random.choice(values[:-1]))]
            atoms.append(random.choices(choices, (3, 2, 1, 1))[0])
        verb = random.choices(("decide", "assert", "interrupt"), (8, store.level > 0, 1))[0]
        return f"{verb} {self._show(atoms)}"

    def _take(self, step: str) -> None:
        """A step that makes no sense at this node is skipped, so a case outlives its fault."""
        store, (verb, _, rest) = self._store, step.partition(" ")
        if verb == "undo" and rest.isdigit():
            if int(rest) < store.level:
                self._check_reasons(0, late=True)
                self.taken.append(step)
                del self._path[int(rest) + 1 :]
                store.undo(int(rest))
                del self._left[store.change_count + 1 :]
                self._settle(store.change_count)
        elif verb in ("decide", "assert", "interrupt"):
            self._write(verb, self._notation.atoms(rest))
        elif verb != "given":
            raise ConfigError(f"{step!r} is not given, decide, assert, interrupt or undo LEVEL")

    def _write(self, verb: str, atoms: list[int]) -> None:
        store, written = self._store, list[int]()
        for atom in atoms:
            if not (store.failed or store.is_true(atom) or store.is_false(atom)):
                if verb == "assert" or written:
                    store.enforce(atom)
                else:
                    store.decide(atom)
                    self._path.append([])
                written.append(atom)
                self._left.append(self._left[-1] & self._oracle.where(atom))
        if written:
            self._note(f"{verb} {self._show(written)}")
            if verb == "interrupt":
                self._bench.interrupt()
                self._interrupted = True
            else:
                self._settle(store.change_count)

    def _note(self, step: str) -> None:
        self.taken.append(step)
        self._path[-1].append(step)

    def _settle(self, start: int) -> None:
        """Propagate, and check all that was written from a trail position on."""
        store, self._interrupted = self._store, False
        store.propagate()
        self._check_writes(start)
        if self._subject.fixpoint and not store.failed:
            self._check_fixpoint()
        if not store.failed:
            self._check_leaf()
            self._check_consistency()

    # Checks.

    def _check_writes(self, start: int) -> None:
        store, oracle = self._store, self._oracle
        for position in range(start, store.change_count):
            atom, left = store.change(position), self._left[-1]
            if var_of(atom) < self._count and (lost := left & ~oracle.where(atom)):
                raise PropagatorError(
                    f"A solution is pruned: {self._name(self._history.author(position))} "
                    f"inferred {self._show([atom])}, which loses {self._first(lost)}."
                )
            self._left.append(left)
        if store.failed and self._left[-1]:
            raise PropagatorError(
                f"A solution is pruned: {self._name(self._history.conflict_author())} "
                f"failed, which loses {self._first(self._left[-1])}."
            )
        self._check_reasons(start, late=False)

    def _check_fixpoint(self) -> None:
        store, start = self._store, self._store.change_count
        for propagator in store.propagators:
            store.schedule(propagator)
        if store.propagate() and store.change_count == start:
            return
        self._check_writes(start)
        if store.change_count > start:
            author = self._history.author(start)
            deed = f"inferred {self._show([store.change(start)])}"
        else:
            author, deed = self._history.conflict_author(), "failed"
        advice = "It must watch more events, or it called entail too soon."
        if author and author.idempotent and start and self._history.author(start - 1) is author:
            advice = "It claims to be idempotent, and its own writes gave it more to do."
        raise PropagatorError(
            f"A wake-up is missed: run again at the fixpoint, {self._name(author)} {deed}. {advice}"
        )

    def _check_leaf(self) -> None:
        store = self._store
        if not all(store.is_fixed(var) for var in range(self._count)):
            return
        values = tuple(store.min(var) for var in range(self._count))
        accepted = all(store.is_fixed(var) for var in range(store.var_count)) or bool(
            list(islice(self._bench.completions(), 1))
        )
        if accepted and not self._oracle.holds(values):
            raise PropagatorError(
                f"A non-solution is accepted: {self._bench.names()} did not fail "
                f"on {self._assignment(values)}."
            )
        if not accepted and self._oracle.holds(values):
            raise self._rejected(values)

    def _check_consistency(self) -> None:
        store, claim = self._store, self._subject.consistency
        if claim is None or (self._case.has_repeats and not self._subject.consistent_with_repeats):
            return
        for var in range(self._count):
            for value in (
                store.values(var) if claim == "domain" else {store.min(var), store.max(var)}
            ):
                if self._left[-1] & self._oracle.where(eq(var, value)):
                    continue
                box = [self._between_bounds(x) for x in range(self._count)]
                box[var] = [value]
                if claim == "domain" or self._oracle.rules_out(box):
                    raise PropagatorError(
                        f"{claim.capitalize()} consistency does not hold: {self._bench.names()} "
                        f"left {self._show([eq(var, value)])}, which has no support "
                        f"in {self._domains()}."
                    )

    def _between_bounds(self, var: int) -> Sequence[int]:
        """Holes included, but only integers have values in their holes."""
        span = range(self._store.min(var), self._store.max(var) + 1)
        if self.problem.variables[var].kind != SYMBOLIC:
            return span
        return [code for code in self.problem.labels[var] if code in span]

    def _check_reasons(self, start: int, late: bool) -> None:
        store, history = self._store, self._history
        for position in range(start, store.change_count):
            if (author := history.author(position)) is not None:
                for atom in self._askable(position):
                    self._check_reason(author, atom, position, late)
        if store.failed and not late and (author := history.conflict_author()) is not None:
            self._check_reason(author, FALSE, store.change_count, late)

    def _askable(self, position: int) -> list[int]:
        """The atom written, and some of the weaker bounds that became true with it."""
        store, atom = self._store, self._store.change(position)
        var, value = var_of(atom), value_of(atom)
        weaker: Sequence[int] = ()
        if op_of(atom) == GE:
            weaker = range(value - 1, store.min_before(position), -1)
        elif op_of(atom) == LE:
            weaker = range(value + 1, store.max_before(position))
        bound = ge if op_of(atom) == GE else le
        return [atom, *[bound(var, edge) for edge in (*weaker[:3], *weaker[3:][-1:])]]

    def _check_reason(self, author: Propagator, atom: int, position: int, late: bool) -> None:
        """Of the write at a position, or of the failure if the atom is ``FALSE``."""
        store, history = self._store, self._history

        def claim() -> str:
            if atom == FALSE:
                return f"{author.name()} explained its failure"
            weaker = "" if atom == store.change(position) else "the weaker bound "
            when = ", when asked later," if late else ""
            return f"{author.name()} explained {weaker}{self._show([atom])}{when}"

        try:
            failure = atom == FALSE
            count = (
                history.explain_conflict() if failure else history.explain(atom, position * MOMENTS)
            )
        except Exception as error:
            error.add_note(f"as {claim()}")
            raise
        reason = [history.cause(index) for index in range(count)]
        for cause in reason:
            if not (
                var_of(cause) < max(store.var_count, 1)
                and store.is_true(cause)
                and history.moment(cause) < position * MOMENTS
            ):
                raise PropagatorError(
                    f"A reason is not true at the time: {claim()} by {self._show(reason)}, "
                    f"but {self._show([cause])} did not hold before that write."
                )
        found = self._witness(reason if failure else [*reason, negate(atom)])
        if found is not None:
            raise PropagatorError(
                f"A reason does not imply its inference: {claim()} by {self._show(reason)}, "
                f"but {self._assignment(found)} is a solution. (Where no reason is given, it is "
                "the domains of the scope, which must list every variable that is read.)"
            )

    def _witness(self, atoms: list[int]) -> tuple[int, ...] | None:
        """A solution in which all the atoms hold."""
        store, mask, on_helpers = self._store, self._possible, []
        for atom in atoms:
            var = var_of(atom)
            if var < self._count:
                mask &= self._oracle.where(atom)
            elif store.initial_min(var) < store.initial_max(var):
                on_helpers.append(atom)
            elif not satisfies(store.initial_min(var), atom):
                return None
        for values in self._oracle.members(mask):
            if not on_helpers:
                return values
            for whole in self._completed(values):
                if all(satisfies(whole[var_of(atom)], atom) for atom in on_helpers):
                    return values
        return None

    def _completed(self, values: tuple[int, ...]) -> list[tuple[int, ...]]:
        """A solution with values for the helpers too, found on a second store."""
        if values not in self._completions:
            self._twin = self._twin or Bench(self.problem, self._subject.configuration, self._given)
            found = list(islice(self._twin.completions(values), _MAX_COMPLETIONS))
            if not found:
                raise self._rejected(values)
            self._completions[values] = found
        return self._completions[values]

    def _afresh(self) -> "Dive":
        """A dive to this node that undoes nothing."""
        steps = [step for level in self._path for step in level]
        return Dive(self._subject, attrs.evolve(self._case, steps=steps), self._oracle)

    def _passes_afresh(self) -> bool:
        try:
            self._afresh().run()
        except PropagatorError:
            return False
        return True

    def _check_same_afresh(self) -> None:
        if not self._interrupted:
            fresh = self._afresh()
            fresh.run()
            if fresh._domains() != self._domains():
                raise PropagatorError(
                    f"{self._bench.names()} left {self._domains()} instead of {fresh._domains()}."
                )

    # Wording.

    def _rejected(self, values: Sequence[int]) -> PropagatorError:
        return PropagatorError(
            f"A solution is pruned: {self._bench.names()} rejected {self._assignment(values)}."
        )

    def _name(self, author: Propagator | None) -> str:
        return "the posting of the constraint" if author is None else author.name()

    def _show(self, atoms: Iterable[int]) -> str:
        return (
            " and ".join(self._notation.show(atom) for atom in atoms if atom != TRUE) or "nothing"
        )

    def _assignment(self, values: Sequence[int]) -> str:
        pairs = zip(self._case.domains, self._oracle.decoded(values), strict=True)
        return ", ".join(f"{name} = {value!r}" for name, value in pairs) or "the empty assignment"

    def _first(self, solutions: int) -> str:
        return self._assignment(next(self._oracle.members(solutions)))

    def _domains(self) -> str:
        if self._store.failed:
            return "a failure"
        return ", ".join(
            f"{name} in {[self.problem.value(var, code) for code in self._store.values(var)]}"
            for var, name in enumerate(self._case.domains)
        )
