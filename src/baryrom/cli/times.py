"""The command's times, from a file or a grid; and the site that goes with them."""

import math
import re
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
import numpy as np

from baryrom.inputs.spacecraft.trajectory import Trajectory
from baryrom.inputs.times.meaning import Claims, Options
from baryrom.inputs.times.reader import Times, read_times
from baryrom.inputs.times.values import read_instant, to_stamps
from baryrom.observer.choice import DEFAULT_SITE, site_or_location
from baryrom.observer.ground.sites import Site, is_site, site_name
from baryrom.time.stamps import NO_REMAINDER, Stamps

MOST_STAMPS = 50_000_000  # their times are held, so that all are checked before any is written
_SUFFIX = re.compile(r"\.(fits?|orb|oem\d*|gz|txt)$", re.IGNORECASE)


def grid(start: str, end: str, step: Decimal, options: Options) -> Times:
    instants = []
    for option, text in (("--start", start), ("--end", end)):
        try:
            instants.append(read_instant(text.strip(), Claims(), options))
        except ValueError as error:
            raise ValueError(f"{option}: {error}") from None
    ends = to_stamps(instants)
    (first, last), (whole, part) = ends.seconds.tolist(), ends.parts()
    if last < first:
        raise ValueError(f"--end (GPS {last!r}) is before --start (GPS {first!r})")
    if step < 4 * math.ulp(last):
        raise ValueError(f"--step {step} is finer than a double can count GPS seconds")
    count = int((last - first + math.ulp(last)) / float(step)) + 1
    if count > MOST_STAMPS:
        raise ValueError(f"that is {count:,} stamps, and the limit is {MOST_STAMPS:,}")

    coarse = math.floor(step * 2**16) / 2**16  # whose multiples are exact
    fine, seconds, remainder = float(step - Decimal(coarse)), np.empty(count), np.zeros(count)
    for done in range(0, count, 1 << 18):
        rows = np.arange(done, min(done + (1 << 18), count))
        some = Stamps.of(whole[0] + coarse * rows, part[0] + fine * rows, None)
        seconds[rows] = some.seconds
        if some.remainder.size:
            remainder[rows] = some.remainder
    exact = not (fine or part[0])
    return Times(Stamps(seconds, NO_REMAINDER if exact else remainder, ends.scale), None)


def read(name: str, column: str | None, options: Options) -> Times:
    if name != "-" and Path(name).is_file() and Path(name).stat().st_size > 2 * MOST_STAMPS:
        with Path(name).open("rb") as stream:  # counting lines is far quicker than reading them
            lines = 0
            while block := stream.read(1 << 24):
                if (lines := lines + block.count(b"\n")) > MOST_STAMPS:
                    raise ValueError(f"{name} has more lines than the limit of {MOST_STAMPS:,}")
    with click.open_file(name, "rb") as stream:
        shown = "standard input" if name == "-" else name
        return read_times(stream, shown, column, options, MOST_STAMPS)


def site_for(place: Site | str | None, site: Any, name: str | None) -> Any:
    """`place` is where the file `name` says that its times were taken, and `site` is --site."""
    if place in ("geocentre", "barycentre"):
        if site is not None and site_name(site) != place.upper():
            message = f"the times in {name} are already at the {place}, so --site is not used"
            warnings.warn(message, stacklevel=2)
        return place
    if (
        site is not None
        and not is_site(site)
        and (Path(site).is_file() or "/" in site or _SUFFIX.search(site))
    ):
        site = Trajectory.read(site)
    if place == "local" and site is None:
        raise ValueError(f"the times in {name} are an observatory's own: say which with --site")
    if place == "spacecraft" and (site is None or isinstance(site, str)):
        raise ValueError(f"the times in {name} are a spacecraft's: give its orbit file as --site")
    location = None if isinstance(place, str) else place
    return site_or_location(DEFAULT_SITE if site is None else site, location)
