"""Constraints that tie values to positions in a list."""

from collections.abc import Sequence
from typing import Final

from backtrail.model import SYMBOLIC, Circuit, Const, Expr, Inverse, Op, Var

from ..elements import Element
from ..form import Builder, Condition, Form, Terms
from ..limits import FormatError
from ..operators import compare, negation, shifted, truth
from ..variables import integer
from .counting import total


def _rank(element: Element) -> str:
    return element.choice("rank", "any", "first", "last")


def _indexed(form: Form, terms: Terms, wanted: Condition) -> list[Expr]:
    """The term at the index meets the condition, and is the first or last to do so if ranked."""
    index, start = form.term("index"), form.start("list")
    found = [wanted.on(Op("element", (shifted(index, start), *terms)))]
    rank = _rank(form.part("index"))
    if rank != "any":
        form.reserve(5 * len(terms))
        relation = "le" if rank == "first" else "ge"
        for position, term in enumerate(terms, start):
            within = compare(relation, index, Const(position))
            found.append(Op("or", (within, negation(wanted.on(term)))))
    return found


def _element(form: Form) -> list[Expr]:
    wanted = (
        Condition("eq", form.term("value", SYMBOLIC)) if form.has("value") else form.condition()
    )
    if form.has("matrix"):
        rows, indices = form.rows("matrix", SYMBOLIC), form.terms("index")
        form.part("index").choice("rank", "any")
        if len(indices) != 2 or not rows:
            raise FormatError("<element> needs a matrix with rows, and two terms in <index>")
        row = shifted(indices[0], form.start("matrix", "startRowIndex"))
        column = shifted(indices[1], form.start("matrix", "startColIndex"))
        cells = [cell for items in rows for cell in items]
        return [wanted.on(Op("matrix", (row, column, Const(len(rows[0])), *cells)))]
    terms = form.terms("list", SYMBOLIC)
    if form.has("index"):
        return _indexed(form, terms, wanted)
    form.reserve(len(terms))
    return [Op("or", tuple(map(wanted.on, terms)))]


def _extreme(form: Form, terms: Terms) -> Expr:
    if not terms:
        raise FormatError(f"<{form.element.tag}> needs at least one term")
    return Op(form.element.tag[:3], terms)


def _extremum(form: Form) -> list[Expr]:
    terms = form.terms("list")
    extreme = _extreme(form, terms)
    found = [form.condition().on(extreme)] if form.has("condition") or not form.has("index") else []
    return found + (_indexed(form, terms, Condition("eq", extreme)) if form.has("index") else [])


def _extremum_position(form: Form) -> list[Expr]:
    """Some position that holds the extreme meets the condition; if ranked, the first or last."""
    terms, wanted, rank = form.terms("list"), form.condition(), _rank(form.element)
    extreme = _extreme(form, terms)
    form.reserve(7 * len(terms))
    positions = list(enumerate(terms, form.start("list")))
    options: list[Expr] = []
    none_before: Terms = ()
    for position, term in reversed(positions) if rank == "last" else positions:
        here = Op("eq", (term, extreme))
        options.append(Op("and", (wanted.on(Const(position)), Op("and", (here, *none_before)))))
        if rank != "any":  # negated, or the conjunctions would be opened into quadratic clauses
            none_before = (negation(Op("or", (here, *map(negation, none_before)))),)
    return [Op("or", tuple(options))]


def _channel(form: Form) -> list[Expr]:
    if form.has("value"):
        flags, index, start = form.terms("list"), form.term("value"), form.start("list")
        form.reserve(3 * len(flags))
        found = [
            compare("ge", index, Const(start)),
            compare("lt", index, Const(start + len(flags))),
        ]
        for position, flag in enumerate(flags, start):
            found.append(Op("eq", (truth(flag), Op("eq", (index, Const(position))))))
        return found
    lists = form.lists()
    starts = [integer(part.attributes.get("startIndex", "0")) for part in form.parts("list")]
    first, second = lists[0], lists[-1]
    if len(lists) > 2 or len(first) > len(second):
        raise FormatError("<channel> takes one list, or two of which the first is no longer")
    forward = _from_zero(form, first, starts[-1])
    backward = _from_zero(form, second, starts[0]) if len(lists) == 2 else forward
    return [Inverse((*forward, *backward), len(first))]


def _from_zero(form: Form, indices: Terms, start: int) -> Sequence[Expr]:
    form.reserve(len(indices) if start else 0)
    return [shifted(index, start) for index in indices]


def _circuit(form: Form) -> list[Expr]:
    """Nodes may stay out as their own successors, but not all of them."""
    terms = form.terms("list")
    start = form.start("list") or integer(form.element.attributes.get("startIndex", "0"))
    nodes = list(enumerate(terms, start))
    partial = any(not isinstance(term, Var) or node in term.domain for node, term in nodes)
    form.reserve(2 * len(terms))
    visited = tuple([Op("ne", (term, Const(node))) for node, term in nodes])
    found: list[Expr] = [Circuit(_from_zero(form, terms, start), partial)]
    if partial or not terms:
        found.append(Op("or", visited))
    if form.has("size"):
        found.append(Op("eq", (total(visited), form.term("size"))))
    return found


BUILDERS: Final[dict[str, Builder]] = {
    "element": _element,
    "minimum": _extremum,
    "maximum": _extremum,
    "minimumArg": _extremum_position,
    "maximumArg": _extremum_position,
    "channel": _channel,
    "circuit": _circuit,
}
