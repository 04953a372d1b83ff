"""The command's times, from a file or a grid; and the site that goes with them."""

import math
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
import numpy as np

from baryrom.core.errors import warn
from baryrom.inputs.clock.clock import BadValue, Options
from baryrom.inputs.clock.written import TextClock
from baryrom.inputs.metadata.keywords import Header
from baryrom.inputs.metadata.places import choose_site
from baryrom.inputs.packed import MOST_ROWS
from baryrom.inputs.spacecraft.trajectory import Trajectory, warn_of_another_mission
from baryrom.inputs.times.reader import Times, read_times
from baryrom.observer.choice import DEFAULT_SITE
from baryrom.observer.ground.sites import is_site
from baryrom.time.stamps import COORDINATE_SCALES, NO_REMAINDER, Stamps

_DEFAULTS = {"--time-format": "GPS", "--time-scale": "UTC", "--site": "H1"}
_CHUNK = 1 << 18
# A --site that looks like a file, even if there is none: data/orbit or ni.orb.
_PATH = re.compile(r"/|\.(fits?|orb|oem\d*|gz|txt)$", re.IGNORECASE)


def grid(start: str, end: str, step: Decimal, options: Options) -> Times:
    """The times from --start to --end."""
    reader = TextClock("", Header(), options)
    try:
        ends = reader.read([" ".join(text.split()) for text in (start, end)])
    except BadValue as error:
        raise ValueError(f"{('--start', '--end')[error.row]}: {error}") from None
    first, last = ends.seconds.tolist()
    if last < first:
        raise ValueError(f"--end (GPS {last!r}) is before --start (GPS {first!r})")
    if step < 4 * math.ulp(last):
        raise ValueError(f"--step {step} is finer than a double can count GPS seconds")
    count = int((last - first + math.ulp(last)) / float(step)) + 1
    if count > MOST_ROWS:
        raise ValueError(f"that is {count:,} stamps, and the limit is {MOST_ROWS:,}")
    return Times(_even_stamps(ends, step, count), scale=reader.scales)


def _even_stamps(ends: Stamps, step: Decimal, count: int) -> Stamps:
    """From the first of `ends` on, with all the digits of the start and the step."""
    wholes, parts = ends.parts()
    start_whole, start_part = wholes[0], parts[0]
    coarse_step = math.floor(step * 2**16) / 2**16  # whose multiples are exact
    fine_step = float(step - Decimal(coarse_step))
    seconds, remainder = np.empty(count), np.zeros(count)
    for first in range(0, count, _CHUNK):
        rows = np.arange(first, min(first + _CHUNK, count))
        chunk = Stamps.of(start_whole + coarse_step * rows, start_part + fine_step * rows, None)
        seconds[rows] = chunk.seconds
        if chunk.remainder.size:
            remainder[rows] = chunk.remainder
    doubles_are_exact = fine_step == 0 and start_part == 0
    return Stamps(seconds, NO_REMAINDER if doubles_are_exact else remainder, ends.scale)


def read(name: str, column: str | None, options: Options) -> Times:
    with click.open_file(name, "rb") as stream:
        return read_times(stream, "standard input" if name == "-" else name, column, options)


def site_for(times: Times, site: str | None, name: str) -> Any:
    """The observer of the times in the file `name`, given --site."""
    is_a_file = site and not is_site(site) and (Path(site).is_file() or _PATH.search(site))
    if site is None or not is_a_file or times.place.moved:
        observer = choose_site(times.place, site, name)
    else:
        observer = choose_site(times.place, Trajectory.read(site), name)
        warn_of_another_mission(observer, times.keywords, name)
    if hints := [hint for hint in times.hints if hint[0] != "--site" or site is None]:
        options, words = (" and ".join(texts) for texts in zip(*hints, strict=True))
        defaults = " and ".join(_DEFAULTS[option] for option, _ in hints)
        warn(f"{name} mentions {words}, but we assume {defaults}: settle it with {options}")
    if observer is DEFAULT_SITE and times.stamps.scale in COORDINATE_SCALES:
        warn(
            f"times in {times.stamps.scale} may be barycentric already, but H1 is assumed: give "
            "--site barycentre, or the site"
        )
    return observer
