"""How a plugin declares itself: its hooks, its role and its options."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar, overload

import attrs
import pluggy

F = TypeVar("F", bound=Callable[..., Any])

_marker = pluggy.HookimplMarker("backtrail")


@overload
def hookimpl(function: F) -> F: ...
@overload
def hookimpl(**options: Any) -> Callable[[F], F]: ...
def hookimpl(function: Any = None, **options: Any) -> Any:
    """pluggy's marker, with all its options, for interpreted and compiled functions alike."""
    if function is None:
        return lambda late: hookimpl(late, **options)
    return _marker(**options)(function if inspect.isfunction(function) else _plain(function))


def _plain(native: Any) -> Any:
    """A Python function with the parameters of a compiled one, which pluggy cannot inspect."""
    text = getattr(native, "__text_signature__", None) or ""
    names = text.strip("()").replace("$", "").split(", ")
    if not all(map(str.isidentifier, names)):  # inspect knows more forms, and takes far longer
        names = list(inspect.signature(native).parameters)
    plain = _wrapping(", ".join(names))(native)
    plain.__name__ = native.__name__
    plain.native = native
    return plain


@cache
def _wrapping(names: str) -> Any:
    return eval(f"lambda native: lambda {names}: native({names})")  # identifiers only


@attrs.frozen
class PluginSpec:
    """What a plugin says of itself, in an attribute named ``spec``.

    A class with ``options`` (an attrs class) is called with an instance of it. ``needs`` names
    plugins that come with this one. ``clashes`` maps a plugin's name or role to the reason why the
    two cannot run together. A plugin that ``steers`` makes decisions or finds solutions of its own:
    in a preset, it steps aside when the user names a variable order, a value order or a branching.

    Its ``role`` is its job: a plugin that is named replaces the preset's plugins of that role.
    ``summary`` is one line, for ``backtrail plugins``.
    """

    role: str
    summary: str
    options: type | None = None
    needs: Sequence[str] = ()
    clashes: Mapping[str, str] = attrs.field(factory=dict)
    steers: bool = False


def option(
    default: Any,
    help: str,
    *,
    kind: type | None = None,
    choices: Sequence[str] = (),
    minimum: float | None = None,
) -> Any:
    """A field of an options class. ``kind`` is its type, where the default is None."""
    about = {"help": help, "kind": kind or type(default), "choices": choices, "minimum": minimum}
    return attrs.field(default=default, metadata=about)


@attrs.frozen
class Preset:
    """A list of plugin names to ``use``, with a ``summary`` of one line.

    ``listing`` takes its place for counting and listing solutions, and ``satisfying`` for finding
    one where there is no objective.
    """

    summary: str
    use: Sequence[str]
    listing: Sequence[str] | None = None
    satisfying: Sequence[str] | None = None
