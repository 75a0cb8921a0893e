"""The words for the mistakes of plugin authors, each with its cure."""

import os
from typing import Final

NO_SUPER_INIT: Final = "{who} never ran Propagator.__init__: call super().__init__(scope) first"
NO_SUCH_VARIABLE: Final = (
    "{who} used a variable that does not exist: "
    "take variables from make_propagators or store.new_var"
)
NO_SUCH_CELL: Final = (
    "{who} used a cell that does not exist: make it with store.new_cell, and keep that number"
)
NO_SUCH_REASON: Final = (
    "{who} gave a why that is negative and no reason: "
    "pass a token from 0 up, store.reason(atoms), or nothing"
)
STALE_REASON: Final = (
    "{who} gave a stale reason, made before the latest undo: call store.reason again in each run"
)
NOT_ATOMS: Final = (
    "{who} gave a reason that is not made of atoms: make each with ge, le, eq or ne(var, value)"
)
UNTRUE_REASON: Final = (
    "A reason is not true at the time: {who} gave {atom}, which did not hold before the write. "
    "Make atoms with ge, le, eq or ne, and in explain read domains from past, not from the store"
)
CIRCULAR_REASON: Final = (
    "A reason is not true at the time: {who} gave {atom} as a reason for itself. "
    "Give only atoms that were true before the write"
)


def misuse_in(error: BaseException) -> str:
    """The mistake behind an error that arose inside the kernel; empty if it arose elsewhere."""
    import traceback

    frames = traceback.extract_tb(error.__traceback__)
    if not frames or not isinstance(error, IndexError | TypeError):
        return ""
    folder, file = os.path.split(frames[-1].filename)
    is_kernel = folder.replace(os.sep, "/").removesuffix("/storage").endswith("/kernel")
    if not is_kernel or file in ("search.py", "candidates.py"):
        return ""
    if isinstance(error, TypeError):
        return NOT_ATOMS if frames[-1].name in ("reason", "because") else ""
    return NO_SUCH_CELL if frames[-1].name in ("cell", "set_cell") else NO_SUCH_VARIABLE
