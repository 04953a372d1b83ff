"""Choose an ephemeris: a packaged table, or a JPL kernel."""

import os
from typing import Protocol

from baryrom.core.arrays import Floats
from baryrom.core.files import user_path
from baryrom.observer.ephemeris.packaged import NAMES, NamedEphemeris
from baryrom.observer.ephemeris.spk import KernelEphemeris
from baryrom.observer.track import Bodies
from baryrom.time.scales import calendar_date
from baryrom.time.stamps import resemblance

FOLDER_VARIABLE = "BARYROM_EPHEMERIDES"


class Ephemeris(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def span(self) -> tuple[float, float]:
        """The first and last whole GPS second covered."""

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies: ...


def find_ephemeris(ephemeris: str | os.PathLike[str]) -> NamedEphemeris | KernelEphemeris:
    """A packaged ephemeris by name, a kernel by path, or one by name in the user's folder."""
    if not isinstance(ephemeris, str | os.PathLike):
        raise ValueError(f"ephemeris must be a name or a path, not {ephemeris!r:.60}")
    if isinstance(ephemeris, str) and ephemeris.strip().upper() in NAMES:
        return NamedEphemeris(ephemeris.strip().upper())
    path = user_path(ephemeris)
    if path.is_file():
        return KernelEphemeris(path.resolve())
    wanted = path.name.strip().lower().removesuffix(".bsp") + ".bsp"
    if folder := os.environ.get(FOLDER_VARIABLE):
        for candidate in sorted(user_path(folder).glob("*")):
            if candidate.name.lower() == wanted:
                return KernelEphemeris(candidate.resolve())
    raise ValueError(
        f"unknown ephemeris {str(ephemeris)!r}: pick one of {', '.join(NAMES)}, or the path of a "
        "JPL kernel, with ephemeris= in Python or --ephemeris in the shell; or put "
        f"{wanted} in the folder that {FOLDER_VARIABLE} names ({folder or 'it is not set'})"
    )


def check_span(name: str, span: tuple[float, float], first: float, last: float) -> None:
    start, end = span
    if first < start or last > end:
        outside = first if first < start else last
        likely = f" (it looks like {resemblance(outside)})" if resemblance(outside) else ""
        raise ValueError(
            f"GPS {outside!r} is outside the ephemeris{likely}: {name} covers GPS "
            f"{start:.0f} to {end:.0f} ({calendar_date(start)} to {calendar_date(end)})"
        )
