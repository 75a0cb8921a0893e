"""What plugins tell each other through ``store.shared``. ``Search`` only passes it on."""

from typing import Any, final


@final
class Inference:
    """What the inference plugin says of itself, for heuristics."""

    def __init__(self) -> None:
        self.looks_ahead = True  #: False if values that break a constraint stay in the domains


@final
class Helpers:
    """Set ``meanings`` to a dict before constraints are posted: it gets each one's expression."""

    def __init__(self) -> None:
        self.meanings: dict[int, Any] | None = None
