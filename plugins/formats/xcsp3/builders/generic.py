"""Constraints given by an expression, a table or an automaton."""

from collections.abc import Hashable
from typing import Final

from backtrail.model import BOOLEAN, SYMBOLIC, Expr, Op, Regular, Table

from ..form import Builder, Form, Terms, same_length
from ..limits import FormatError
from ..operators import Values, compare, truth
from ..tuples import Transitions
from . import hybrid


def _intension(form: Form) -> list[Expr]:
    return [truth(form.term("function"))]


def _extension(form: Form) -> list[Expr]:
    scope = form.terms("list", SYMBOLIC)
    if not scope:
        raise FormatError("<extension> needs at least one variable")
    allowed = not form.has("conflicts")
    part = form.part("supports" if allowed else "conflicts")
    text = part.plain_text()
    if form.hybrid is None:
        form.hybrid = hybrid.is_hybrid(form.element, text)
    try:
        if form.hybrid:
            return hybrid.table(form, scope, text, allowed)
        if len(scope) > 1 or "(" in text:
            return [Table(scope, form.context.tuples.table(text, len(scope)), allowed)]
        if "*" in text.split():
            rows = "".join([f"({value})" for value in text.split()])
            return [Table(scope, form.context.tuples.table(rows, 1), allowed)]
    except FormatError as error:
        error.line = part.line
        raise
    return [compare("in" if allowed else "notin", scope[0], Values.of(form.items(part.tag)))]


def _transitions(form: Form, scope: Terms) -> Transitions:
    text = form.part("transitions").plain_text()
    if form.hybrid is None:
        form.hybrid = hybrid.is_hybrid(form.element, text)
    if form.hybrid:
        return hybrid.transitions(form, scope, text)
    return form.context.tuples.transitions(text)


def _regular(form: Form) -> list[Expr]:
    scope = form.terms("list", SYMBOLIC)
    start = form.part("start").plain_text().split()
    if len(start) != 1:
        raise FormatError(f"<start> must hold one state, not {len(start)}")
    accepting = tuple(form.part("final").plain_text().split())
    return [Regular(scope, _transitions(form, scope), start[0], accepting)]


def _mdd(form: Form) -> list[Expr]:
    part = form.part("transitions")
    transitions = form.context.tuples.transitions(part.plain_text())
    if part.parsed is None:
        sources, targets = {arc[0] for arc in transitions}, {arc[2] for arc in transitions}
        if len(sources - targets) != 1 or len(targets - sources) != 1:
            raise FormatError("an <mdd> must have one root and one terminal node", part.line)
        part.parsed = (sources - targets).pop(), tuple(targets - sources)
    return [Regular(form.terms("list", SYMBOLIC), transitions, *part.parsed)]


def _stretch(form: Form) -> list[Expr]:
    """An automaton whose state is the value of the current run, and its width so far."""
    scope, values = form.terms("list", SYMBOLIC), form.constants("values")
    widths = [Values.of([item]) for item in form.items("widths")]
    same_length("<values> and <widths>", values, widths)
    if len(set(values)) < len(values) or any(w.others or not w.integers for w in widths):
        raise FormatError("<stretch> needs distinct values, each with a range of widths")
    patterns = None
    if form.has("patterns"):
        patterns = set(form.context.tuples.table(form.part("patterns").plain_text(), 2))
    transitions: list[tuple[Hashable, Hashable, Hashable]] = []
    accepting: list[Hashable] = ["start"]
    for value, allowed in zip(values, widths, strict=True):
        longest = min(allowed.integers.max, len(scope))
        form.reserve(max(longest, 1) * len(values))
        successors = [
            v for v in values if v != value and (patterns is None or (value, v) in patterns)
        ]
        transitions.append(("start", value, (value, 1)))
        for width in range(1, longest + 1):
            if width < longest:
                transitions.append(((value, width), value, (value, width + 1)))
            if width in allowed.integers:
                accepting.append((value, width))
                transitions += [((value, width), after, (after, 1)) for after in successors]
    return [Regular(scope, tuple(transitions), "start", tuple(accepting))]


def _instantiation(form: Form) -> list[Expr]:
    scope, values = form.terms("list", SYMBOLIC), form.terms("values", SYMBOLIC)
    same_length("<list> and <values>", scope, values)
    form.reserve(len(scope))
    return [Op("eq", pair) for pair in zip(scope, values, strict=True)]


def _clause(form: Form) -> list[Expr]:
    terms = form.terms("list")
    form.reserve(len([term for term in terms if term.kind != BOOLEAN]))
    return [Op("or", tuple(map(truth, terms)))]


BUILDERS: Final[dict[str, Builder]] = {
    "intension": _intension,
    "extension": _extension,
    "regular": _regular,
    "mdd": _mdd,
    "stretch": _stretch,
    "instantiation": _instantiation,
    "clause": _clause,
}
