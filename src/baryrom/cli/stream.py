"""The loop that takes the stamps through, a chunk at a time."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from baryrom.cli.writers import Columns, Exact, open_writer
from baryrom.observer.choice import observe
from baryrom.pulsar.source import Source
from baryrom.time.stamps import NO_REMAINDER, Stamps

_CHUNK = 65_536
_SECOND_DECIMALS, _DAY_DECIMALS = 12, 15


def _columns(
    source: Source, stamps: Stamps, site: Any, model: str, extras: Sequence[str]
) -> Columns:
    timing = source.at(stamps, site, model=model)
    delays = timing.apart()
    columns: dict[str, Any] = {"gps": Exact(*stamps.parts(), _SECOND_DECIMALS)}
    columns |= {"solar_system": delays.solar_system, "binary": delays.binary, "total": delays.total}
    for name in extras:
        if name == "phase":
            columns[name] = timing.phase()
        else:
            columns[name] = Exact(*stamps.later(delays.solar_system, None).mjd(), _DAY_DECIMALS)
    return columns


def stream(
    source: Source,
    stamps: Stamps,
    site: Any,
    model: str,
    extras: Sequence[str],
    output: Path | None,
) -> None:
    # Fail before anything is written.
    _, stamps = observe(stamps, site, source.ephemeris, source.units, model)
    ends = np.array([stamps.seconds.min(), stamps.seconds.max()])
    _columns(source, Stamps(ends, NO_REMAINDER, stamps.scale), site, model, extras)

    settings = {"site": site, "ephemeris": source.ephemeris, "units": source.units, "model": model}
    with (
        open_writer(
            output, len(stamps), {name: str(value) for name, value in settings.items()}
        ) as write,
        tqdm(
            total=len(stamps), unit=" stamps", unit_scale=True, disable=None, delay=0.5
        ) as progress,
    ):
        for first in range(0, len(stamps), _CHUNK):
            some = stamps[first : first + _CHUNK]
            write(first, _columns(source, some, site, model, extras))
            progress.update(len(some))
