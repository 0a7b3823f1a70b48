"""How a calculation says where it has got to."""

from collections.abc import Callable

from estimation.engine.text import Text

Progress = Callable[[int, Text], None]  # Percent done, and what is being done now.


def silently(percent: int, stage: Text) -> None:
    """For callers who do not show progress."""
