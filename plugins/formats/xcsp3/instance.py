"""From the stream of elements to a model: sections, blocks, groups and slides."""

import gc
import re
from collections.abc import Sequence
from functools import partial
from typing import Any, Final

from backtrail.model import Expr, Model, ModelError, Source

from ..located import LocatedModel
from ..plain_text import add_in_batches
from .builders import comparison, connection, counting, foreign, generic, packing
from .builders.objectives import objective
from .elements import CLOSING, Element, elements
from .form import Context, Form
from .limits import FormatError, UnsupportedError, quoted
from .reification import Reification
from .variables import integer

_BUILDERS: Final = {
    **generic.BUILDERS,
    **comparison.BUILDERS,
    **counting.BUILDERS,
    **connection.BUILDERS,
    **packing.BUILDERS,
}
_SECTIONS: Final = frozenset({"variables", "constraints", "objectives", "annotations"})


def read_instance(source: Source) -> Model:
    """What may be valid but cannot be solved here is a ``ModelError``, unlike other faults."""
    instance = _Instance(source)
    line = 1
    collecting = gc.isenabled()
    gc.disable()  # nearly all that is made here stays alive, so collections would only cost time
    try:
        for element in elements(source.text):
            line = element.line
            instance.take(element)
        return instance.finish()
    except UnsupportedError as error:
        raise ModelError(str(source.error(error.line or line, str(error)))) from None
    except FormatError as error:
        raise source.error(error.line or line, str(error)) from None
    except ModelError as error:
        raise ModelError(str(source.error(line, str(error)))) from None
    finally:
        if collecting:
            gc.enable()


class _Template:
    """A constraint, with the number of parameters that it takes, or at least takes if ``open``."""

    def __init__(self, element: Element, context: Context, source: Source) -> None:
        if element.tag in ("group", "block", "slide"):
            cause = f"the constraint {quoted(element.tag)} is not supported here"
            raise UnsupportedError(cause, element.line)
        self._build = _BUILDERS.get(element.tag) or partial(foreign.offer, source.read_constraint)
        self._form = Form(element, context, "function" if element.tag == "intension" else "list")
        self._context = context
        self._reification = Reification.of(element) if element.attributes else None
        self._checked = False
        parts = element.children or [element]
        if self._reification:
            parts = [*parts, self._reification.flag]
        text = " ".join([part.text for part in parts if "%" in part.text])
        self.arity = 1 + max(map(integer, re.findall("%([0-9]+)", text)), default=-1) if text else 0
        self.open = "%..." in text

    def constraints(self, arguments: Sequence[Any] | None) -> Sequence[Expr]:
        if arguments is not None and len(arguments) != self.arity:
            if len(arguments) < self.arity or not self.open:
                wanted = f"at least {self.arity}" if self.open else self.arity
                raise FormatError(f"the template takes {wanted} arguments, not {len(arguments)}")
        context = self._context
        context.sequences.arguments, context.sequences.rest = arguments, self.arity
        if self._reification:
            context.reified += 1
            found: Sequence[Expr] = [self._reification.tie(self._build(self._form), context)]
            context.reified -= 1
        else:
            found = self._build(self._form)
        context.sequences.arguments = None
        if not self._checked:
            self._form.check_all_read()
            self._checked = True
        return found


class _Instance:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._model = LocatedModel(source)
        self._context = Context(self._model)
        self._constraints: list[Expr] = []
        self._lines: list[int] = []  # of each constraint
        self._names: list[str | None] = []
        self._template: _Template | None = None  # of the group being read
        self._reifying: list[tuple[Reification, int]] = []  # each with its first constraint
        self._seen: set[str] = set()
        self._optimising = False

    def take(self, element: Element) -> None:
        tag, parent = element.tag, element.parent
        if tag == CLOSING:
            self._close_reified()
        elif parent == "group":
            self._take_in_group(element)
        elif parent in ("constraints", "block"):
            self._take_constraint(element)
        elif parent == "variables" and tag in ("var", "array"):
            self._context.variables.declare(element)
        elif parent == "objectives" and tag in ("minimize", "maximize"):
            self._objective(element)
        elif parent == "instance" and tag in _SECTIONS:
            self._seen.add(tag)
        elif not parent:
            if "format" not in element.attributes:
                raise FormatError('not XCSP3: <instance> lacks format="XCSP3"')
            element.choice("format", "XCSP3")
            self._optimising = element.choice("type", "CSP", "COP") == "COP"
        else:
            raise element.misplaced()
        while len(self._lines) < len(self._constraints):
            self._lines.append(element.line)
            self._names.append(element.name)

    def finish(self) -> Model:
        if "variables" not in self._seen:
            raise FormatError("the instance has no <variables>")
        if self._optimising and "objective" not in self._seen:
            raise FormatError("the instance has the type COP, but no objective")
        self._context.variables.fix_unused()
        add_in_batches(self._model, self._constraints)
        self._model.locate(self._constraints, self._lines, self._names)
        return self._model

    def _take_constraint(self, element: Element) -> None:
        if element.tag not in ("group", "block", "slide"):
            self._constraints += _Template(element, self._context, self._source).constraints(None)
            return
        self._template = None
        if reification := Reification.of(element):
            self._reifying.append((reification, len(self._constraints)))
            self._context.reified += 1
        if element.tag == "slide":
            self._slide(element)
            if reification:
                self._close_reified()

    def _close_reified(self) -> None:
        """A reified group, block or slide stands for the conjunction of its constraints."""
        reification, first = self._reifying.pop()
        self._context.reified -= 1
        self._constraints[first:] = [reification.tie(self._constraints[first:], self._context)]
        del self._lines[first:], self._names[first:]

    def _take_in_group(self, element: Element) -> None:
        if self._template is None:
            if element.tag == "args":
                raise FormatError("a <group> needs a constraint before its <args>")
            self._template = _Template(element, self._context, self._source)
        elif element.tag == "args":
            self._constraints += self._template.constraints(self._context.sequences.items(element))
        else:
            raise FormatError(f"a <group> takes one constraint, and {quoted(element.tag)} is extra")

    def _slide(self, element: Element) -> None:
        """Windows move along all the lists together, for as long as the first list lasts."""
        parts = element.children[:-1]
        if not parts or any(part.tag != "list" for part in parts):
            raise FormatError("a <slide> takes one or more lists, then one constraint")
        circular = element.choice("circular", "false", "true") == "true"
        template = _Template(element.children[-1], self._context, self._source)
        usual = str(max(template.arity, 1) if len(parts) == 1 else 1)
        lists = [self._context.sequences.items(part) for part in parts]
        offsets = [integer(part.attributes.get("offset", "1")) for part in parts]
        widths = [integer(part.attributes.get("collect", usual)) for part in parts]
        if min(*offsets, *widths) < 1 or not all(lists):
            raise FormatError(
                "each list of a <slide> needs terms, and a positive offset and collect"
            )
        steps = len(range(0, len(lists[0]) - (0 if circular else widths[0] - 1), offsets[0]))
        self._context.budget.spend(steps * sum(widths))
        for step in range(steps):
            window: list[Any] = []
            for items, offset, width in zip(lists, offsets, widths, strict=True):
                start = step * offset
                if not circular and start + width > len(items):
                    raise FormatError("a list of the <slide> ends before the first one does")
                window += [items[at % len(items)] for at in range(start, start + width)]
            self._constraints += template.constraints(window)

    def _objective(self, element: Element) -> None:
        if "objective" in self._seen:
            raise UnsupportedError("more than one objective is not supported")
        self._seen.add("objective")
        form = Form(element, self._context)
        term = objective(form)
        form.check_all_read()
        (self._model.minimize if element.tag == "minimize" else self._model.maximize)(term)
