"""Predicates that the reader does not know: a plugin may, through ``read_constraint``."""

from typing import Any

from backtrail.model import Const, Expr, ModelError, Op, Source


def ask_plugins(source: Source, name: str, *operands: Any) -> Expr:
    """The condition of a predicate. One that a plugin knows also has ``_reif`` and ``_imp``."""
    arguments = list(map(_plain, operands))
    found = source.read_constraint(name, arguments)
    base, _, role = name.rpartition("_")
    if found is None and role in ("reif", "imp") and operands and isinstance(operands[-1], Expr):
        condition = source.read_constraint(base, arguments[:-1])
        if condition is not None:
            found = Op("eq" if role == "reif" else "le", (operands[-1], condition))
    if found is None:
        raise ModelError(unsupported(name))
    return found


def unsupported(name: str) -> str:
    """Why a predicate is refused, and the cure."""
    if "float" in name:
        return f"the constraint {name[:80]} is not supported: Backtrail has no floats"
    return (
        f"the constraint {name[:80]} is not supported: flatten the model with "
        "minizinc --solver backtrail, or install the plugin that reads it"
    )


def _plain(operand: Any) -> Any:
    if isinstance(operand, list):
        return list(map(_plain, operand))
    return operand.value if isinstance(operand, Const) else operand
