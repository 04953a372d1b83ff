"""Earlier names of private modules that the workflow's scripts import.

`baryrom reproduce` keeps a script that its user has edited, and that script must still run.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "baryrom.core.calendar": "baryrom.time.calendar",
    "baryrom.inputs.text": "baryrom.core.text",
    "baryrom.observer.ephemerides": "baryrom.observer.ephemeris.lookup",
    "baryrom.observer.iers": "baryrom.observer.ground.iers",
    "baryrom.observer.lal": "baryrom.observer.ground.lal",
    "baryrom.observer.models": "baryrom.observer.choice",
    "baryrom.observer.packaged": "baryrom.observer.ephemeris.packaged",
    "baryrom.observer.sites": "baryrom.observer.ground.sites",
    "baryrom.observer.timescales": "baryrom.time.scales",
    "baryrom.rom.basis": "baryrom.rom.snapshots",
    "baryrom.rom.model": "baryrom.rom.interpolant",
}


class _Finder:
    """An import finder and loader for the old names in `MOVED`.

    Python asks it last, so only for modules that no file provides.
    """

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.append(_Finder())
