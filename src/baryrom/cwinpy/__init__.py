"""The adapter to CWInPy, the one place that imports it. `accelerate` is its public name.

`accelerate` is imported on first use, so that `command` can be imported where CWInPy is missing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from baryrom.cwinpy.likelihood import accelerate

__all__ = ["accelerate"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'baryrom.cwinpy' has no attribute {name!r}")
    try:
        import_module("cwinpy")
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"baryrom.cwinpy needs {error.name}: install baryrom with its extra 'cwinpy'"
        ) from None
    return import_module("baryrom.cwinpy.likelihood").accelerate


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
