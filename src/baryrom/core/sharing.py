"""Objects that threads share, and that work some things out only when they are first needed."""

from typing import Any


class Shared:
    """A base class for objects that can be pickled while a thread fills a cached property."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self).copy()  # in one step, which no thread interrupts
