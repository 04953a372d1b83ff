"""Objects that threads share, and that work some things out only when they are first needed."""

from typing import Any


class Shared:
    """Can be pickled while another thread fills one of its cached properties."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self).copy()  # in one step, which no thread interrupts
