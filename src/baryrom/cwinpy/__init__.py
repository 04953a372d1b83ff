"""The adapter to CWInPy, the one place that imports it. `accelerate` is its public name."""

try:
    import cwinpy  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"baryrom.cwinpy needs {error.name}: install baryrom with its extra 'cwinpy'"
    ) from None

from baryrom.cwinpy.likelihood import accelerate

__all__ = ["accelerate"]
