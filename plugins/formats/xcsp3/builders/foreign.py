"""A constraint that the reader does not know, offered to the plugins."""

from collections.abc import Callable
from typing import Any, Final

from backtrail.model import SYMBOLIC, Const, Expr

from ..elements import Element
from ..form import Form
from ..limits import FormatError, UnsupportedError, quoted
from ..operators import Row, Values

# The parts that XCSP3 defines as lists, which stay lists when they hold one item.
_LISTS: Final = (
    *("list", "values", "except", "coeffs", "occurs", "origins", "lengths", "ends", "heights"),
    *("widths", "sizes", "weights", "profits", "loads", "limits", "balance", "arcs"),
    *("supports", "conflicts", "conditions"),
)
_DEEPEST: Final = 32


def offer(ask: Callable[[str, list[Any]], Expr | None], form: Form) -> list[Expr]:
    """The arguments are the element's children in order, or else its text."""
    element = form.element
    refusal = f"the constraint {quoted(element.tag)} is not supported"
    try:
        arguments = [_argument(form, part) for part in element.children or [element]]
    except FormatError as error:
        cause = f"{refusal}, and cannot be offered to a plugin: {error}"
        raise UnsupportedError(cause, error.line) from None
    found = ask(element.tag, arguments)
    if found is None:
        raise UnsupportedError(f"{refusal}, and no plugin reads it", element.line)
    return [found]


def _argument(form: Form, part: Element) -> Any:
    form.parts("list" if part is form.element else part.tag)  # counts it as read
    if part.tag == "matrix":
        return [[_plain(cell) for cell in row] for row in form.rows_of(part, SYMBOLIC)]
    items = [_plain(item) for item in form.context.sequences.items(part)]
    compact = "[]" in part.text or "%..." in part.text or (".." in part.text and "[" in part.text)
    listed = part is form.element or part.tag in _LISTS or compact or len(items) != 1
    return items if listed else items[0]


def _plain(item: Any, depth: int = 0) -> Any:
    if isinstance(item, Row):
        if depth == _DEEPEST:
            raise FormatError(f"tuples are nested more than {_DEEPEST} deep")
        return [_plain(each, depth + 1) for each in item.items]
    if isinstance(item, Values):
        if item.others:
            raise FormatError("a set may hold only integers here")
        return item.integers
    return item.value if isinstance(item, Const) and item.kind != SYMBOLIC else item
