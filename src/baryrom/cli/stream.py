"""The loop of `baryrom delay`, which computes and writes the delays a chunk of times at a time."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from baryrom.cli.writers import Columns, Exact, open_writer
from baryrom.inputs.times.reader import Times
from baryrom.observer.choice import DEFAULT_SITE, Settings, observe
from baryrom.pulsar.source import Source
from baryrom.pulsar.zero_phase import warn_if_extrapolated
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
        if name == "barycentric_mjd":
            columns[name] = Exact(*stamps.later(delays.solar_system, None).mjd(), _DAY_DECIMALS)
        else:
            columns[name] = getattr(timing, name)()
    return columns


def _summary(settings: dict[str, Any], site_is_assumed: bool) -> str:
    """Return one line that reports a run's times, site, ephemeris and units to the user."""
    origin = f"column {settings['column']}" if settings["column"] else "a grid"
    site = f"{settings['site']} (the default)" if site_is_assumed else settings["site"]
    return (
        f"baryrom: {settings['count']:,} times from {origin}, in {settings['scale']}; "
        f"site {site}, ephemeris {settings['ephemeris']}, units {settings['units']}"
    )


def stream(
    source: Source,
    times: Times,
    site: Any,
    model: str,
    extras: Sequence[str],
    output: Path | None,
) -> None:
    # Try the first and last times, so as to fail before anything is written.
    _, stamps = observe(times.stamps, site, Settings(source.ephemeris, source.units, model))
    ends = np.array([stamps.seconds.min(), stamps.seconds.max()])
    if "phase" in extras:
        warn_if_extrapolated(source, *ends)
    _columns(source, Stamps(ends, NO_REMAINDER, stamps.scale), site, model, extras)

    settings = {
        "count": len(stamps),
        "column": times.column,
        "scale": times.scale,
        "site": str(site),
        "ephemeris": str(source.ephemeris),
        "units": source.units,
        "model": model,
    }
    if sys.stderr.isatty():
        print(_summary(settings, site_is_assumed=site is DEFAULT_SITE), file=sys.stderr)
    with (
        open_writer(output, len(stamps), settings) as write,
        tqdm(
            total=len(stamps), unit=" stamps", unit_scale=True, disable=None, delay=0.5
        ) as progress,
    ):
        for first in range(0, len(stamps), _CHUNK):
            chunk = stamps[first : first + _CHUNK]
            write(first, _columns(source, chunk, site, model, extras))
            progress.update(len(chunk))
