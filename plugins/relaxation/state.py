"""What the relaxation shows to the plugins that branch on it."""

from typing import TYPE_CHECKING, final

if TYPE_CHECKING:
    from .lp.program import Program


@final
class Relaxed:
    """``program`` is set while its point is optimal at the current node.

    The first turn waits for a dive: while one is due, and while the store's work is below
    ``dive_until``, which a dive moves on with each step.
    """

    def __init__(self) -> None:
        self.program: Program | None = None
        self.dive_is_due = False
        self.dive_until = 0
