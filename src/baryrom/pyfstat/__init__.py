"""The adapter to PyFstat, the one place that imports it. `accelerate` is its public name.

In this package, an *engine* is the `ComputeFstat` or `SemiCoherentSearch` that computes a search's
statistic, and *stock* is PyFstat's own, unaccelerated code.
"""

try:
    import pyfstat  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"baryrom.pyfstat needs {error.name}: install baryrom with its extra 'pyfstat'"
    ) from None

from baryrom.pyfstat.search import accelerate

__all__ = ["accelerate"]
