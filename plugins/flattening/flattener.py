"""Flattening constraints that must hold, which need no literal of their own."""

from collections.abc import Callable
from typing import TypeVar, final

from backtrail.kernel import TRUE, Search, negate
from backtrail.model import (
    SYMBOLIC,
    Const,
    Constraint,
    Expr,
    Linear,
    Member,
    Op,
    Var,
    with_args,
)
from backtrail.toolkit import (
    FlatLinear,
    Relation,
    Sum,
    restrict,
)

from .conditions import ConditionFlattener
from .forms import (
    COMPARISONS,
    is_condition,
    is_nonlinear,
    name_of,
    without_counting,
)
from .guarded import Guarded
from .helpers import TooLargeError
from .plain_sums import PlainSums

T = TypeVar("T")


@final
class Flattener(ConditionFlattener):
    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._plain_sums = PlainSums(search.store, self._vars)
        self._on_post = search.hook("on_post")

    def post(self, constraints: list[Expr]) -> None:
        """Require the constraints. Their linear relations pass through presolve first."""
        presolve = self._search.hook("presolve_linear")
        held: list[FlatLinear] = []
        outer = self._relations.hold(held if presolve.implementations else None)
        for constraint in constraints:
            first = len(held)
            self._announce(constraint)
            self._poster.waiting.append(constraint)
            self._post_waiting()
            for index in range(first, len(held)):
                held[index].source = constraint
        self._announce(None)
        self._relations.hold(outer)
        if held and not self._store.failed:
            presolve.call(self._search, held)
            self._post_held(held)

    def _announce(self, constraint: Expr | None) -> None:
        if self._on_post.implementations:
            self._on_post.call(self._search, constraint)

    def _post_held(self, rows: list[FlatLinear]) -> None:
        for row in rows:
            if self._store.failed:
                break
            self._store.tick(4)
            self._announce(row.source)
            self._relations.post(row)
        self._announce(None)

    def _require_plain(self, node: Expr) -> bool:
        """False unless it is a plain linear constraint, which no plugin wants to be offered."""
        if not isinstance(node, Op) or node.name not in COMPARISONS or self._poster.is_overridden:
            return False
        if node.name == "eq" and is_condition(node.args[0]) and is_condition(node.args[1]):
            return False
        row = None if self._store.failed else self._plain_sums.read(node)
        if row is not None:
            self._relations.post(row)
        return row is not None

    def _post_waiting(self) -> None:
        waiting = self._poster.waiting
        done: set[Expr] = set()
        while waiting and not self._store.failed:
            self._store.tick(4)
            node = waiting.pop()
            if node not in done:
                done.add(node)
                self._require_exactly(node)

    def variable_for(self, expression: Expr) -> int:
        return self._flattened(expression, lambda: self._var(expression))

    def sum_for(self, expression: Expr) -> Sum:
        return self._flattened(expression, lambda: self._sum((expression, 1)))

    def _flattened(self, expression: Expr, flatten: Callable[[], T]) -> T:
        try:
            self._prepare(expression)
            made = flatten()
        except TooLargeError as error:
            raise TooLargeError(f"{expression!r} is too large: {error}") from None
        self._post_waiting()
        return made

    def _require_exactly(self, node: Expr) -> None:
        if name_of(node) == "and":
            self._poster.waiting.extend(reversed(node.args))
            return
        try:
            if not (self._require_plain(node) or self._poster.tabulate(node)):
                self._prepare(node)
                self._require(node)
        except TooLargeError:
            self._by_meaning(node, TRUE)

    def _guard(self, constraint: Constraint, variables: list[int], guard: int) -> None:
        store = self._store
        if not (store.is_true(guard) or store.is_false(guard) or store.failed):
            outer = list(dict.fromkeys(variables))
            inner = self._poster.nested(outer)
            if Flattener(inner)._post_copy(constraint, [outer.index(var) for var in variables]):
                if inner.store.propagate():
                    store.post(Guarded(type(constraint).__name__, inner, outer, guard))
                else:
                    store.enforce(negate(guard))

    def _post_copy(self, constraint: Constraint, variables: list[int]) -> bool:
        """Post another store's constraint on these variables. False if it has no plugin."""
        args = [
            arg if isinstance(arg, Const) else self._poster.stand_in(var)
            for arg, var in zip(constraint.args, variables, strict=True)
        ]
        copy = with_args(constraint, args)
        assert isinstance(copy, Constraint)
        has_plugin = self._poster.by_plugin(copy, variables)
        self._post_waiting()
        return has_plugin

    def _require(self, node: Expr) -> None:
        name, args = name_of(node), node.args
        if name == "or":
            self._require_any(self._operands(node))
        elif name == "eq" and is_condition(args[0]) and is_condition(args[1]):
            first, second = (
                (args[0], args[1]) if args[0].depth <= args[1].depth else (args[1], args[0])
            )
            literal = self._literal(first)
            self._relations.link(literal, self._literal(second, literal))
        elif name in COMPARISONS and (plainer := without_counting(node)) is not None:
            self._poster.waiting.append(plainer)
        elif name in COMPARISONS:
            if name != "eq" or not (
                self._define(args[0], args[1]) or self._define(args[1], args[0])
            ):
                self._require_relation(self._relation(node))
        elif isinstance(node, Constraint):
            self._require_constraint(node)
        else:
            self._relations.clause([self._literal(node)])

    def _require_constraint(self, node: Constraint) -> None:
        try:
            variables = self._all_vars(node.args)
        except TooLargeError:
            self._poster.waiting.append(self._smaller(node))
            return
        if isinstance(node, Member):
            restrict(self._store, variables[0], node.values)
        else:
            self._poster.post(node, variables)

    def _require_any(self, options: list[Expr]) -> None:
        """With one comparison and one other option, the latter guards it, and no helper is made."""
        last = options[-1] if len(options) == 2 else None
        if last is not None and options[0].depth > last.depth:
            options, last = [last, options[0]], options[0]
        if (
            last is not None
            and options[0].depth <= 1
            and self._store.is_false(self._literal(options[0]))
        ):
            self._poster.waiting.append(last)
            return
        if (
            last is None
            or name_of(last) not in COMPARISONS
            or last in self._literals
            or options[0].depth > 1
        ):
            self._relations.clause([self._literal(option) for option in options])
            return
        guard = negate(self._literal(options[0]))
        conditions = self._defined.collect()
        try:
            relation = self._relation(last)
        finally:
            self._defined.stop()
        self._relations.require(relation, guard)
        for condition in conditions:
            self._relations.clause([negate(guard), condition])

    def _require_relation(self, relation: Relation) -> None:
        if self._poster.is_overridden and relation.atom is None:
            variables = [var for var, _ in relation.terms]
            weights = tuple([weight for _, weight in relation.terms])
            args = [self._poster.stand_in(var) for var in variables]
            linear = Linear(args, weights, relation.op, relation.bound)
            if self._poster.by_plugin(linear, variables):
                return
        self._relations.require(relation)

    def _define(self, result: Expr, term: Expr) -> bool:
        """Let a variable that must equal a non-linear term be that term's variable."""
        if term in self._sums or not isinstance(term, Op) or not isinstance(result, Var | Const):
            return False
        if not is_nonlinear(term) or term.name == "if" or result.kind == SYMBOLIC:
            return False
        try:
            target = self._var(result)
            found = self._vars[term] = self._operator(term, target)
        except TooLargeError:
            return False
        self._sums[term] = Sum([(found, 1)])
        self._helpers.equate(Sum([(found, 1)]), Sum([(target, 1)]))
        return True
