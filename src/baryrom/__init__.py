"""Fast, accurate barycentring. The names in `__all__` are public, as are those of
`baryrom.rom`, `baryrom.cwinpy` and `baryrom.pyfstat`, and what they return. Nothing else is.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from baryrom import _moved

if TYPE_CHECKING:
    from baryrom.binary.orbit import Orbit
    from baryrom.inputs.spacecraft.trajectory import Trajectory
    from baryrom.pulsar.source import Source, read_par
    from baryrom.pulsar.timing import Timing
    from baryrom.solar.barycenter import Barycenter

_moved.install()

__all__ = ["Barycenter", "Orbit", "Source", "Timing", "Trajectory", "__version__", "read_par"]
__version__ = "0.4.0"

# Imported on first use, so that `baryrom --help` and the Snakefile need not wait for Numba.
_MODULES = {
    "Barycenter": "solar.barycenter",
    "Orbit": "binary.orbit",
    "Source": "pulsar.source",
    "Timing": "pulsar.timing",
    "Trajectory": "inputs.spacecraft.trajectory",
    "read_par": "pulsar.source",
}


def __getattr__(name: str) -> Any:
    if name == "rom":
        return import_module("baryrom.rom")
    if name not in _MODULES:
        raise AttributeError(f"module 'baryrom' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"baryrom.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "rom"})
