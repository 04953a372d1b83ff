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
from baryrom.inputs.metadata.places import FRAME_KEYS, choose_site
from baryrom.inputs.packed import MOST_ROWS
from baryrom.inputs.spacecraft.trajectory import Trajectory, warn_of_another_mission
from baryrom.inputs.times.reader import Times, read_times
from baryrom.observer.choice import DEFAULT_SITE
from baryrom.observer.ground.sites import is_well_known, site_name
from baryrom.time.stamps import COORDINATE_SCALES, NO_REMAINDER, Stamps

_CHUNK = 1 << 18
# A --site that looks like a file, even if there is none: data/orbit or ni.orb.
_PATH = re.compile(r"/|\.(fits?|orb|oem\d*|gz|txt)$", re.IGNORECASE)


def grid(start: str, end: str, step: Decimal, options: Options) -> Times:
    """Return evenly spaced times from --start to --end, `step` seconds apart."""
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
    """Return `count` stamps, `step` seconds apart, from the first of `ends`, losing no digits."""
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
    """Return the site or trajectory at which the times in the file `name` were taken.

    `site` is the value of --site. Warn if the choice rests on a doubtful assumption.
    """
    is_a_file = site and not is_well_known(site) and (Path(site).is_file() or _PATH.search(site))
    if site is None or not is_a_file or times.place.moved:
        observer = choose_site(times.place, site, name)
    else:
        observer = choose_site(times.place, Trajectory.read(site), name)
        warn_of_another_mission(observer, times.keywords, name)
    defaults = {"--time-format": "GPS seconds", "--time-scale": times.scale}
    assumed = {option: text for option, text in defaults.items() if option in times.assumed}
    assumed |= {"--site": "the site H1"} if observer is DEFAULT_SITE else {}
    if times.unread and assumed:
        warn(
            f"{name} has text that is not understood, {times.unread[:40]!r}, but we assume "
            f"{' and '.join(assumed.values())}: confirm or correct that with "
            f"{' and '.join(assumed)}"
        )
    if times.stamps.scale in COORDINATE_SCALES and _may_be_barycentric(times, observer):
        where = "H1 is assumed" if observer is DEFAULT_SITE else "they are taken at the site"
        warn(
            f"times in {times.stamps.scale} may be barycentric already, as such times usually "
            f"are, but {where}: if they are, give --site barycentre"
        )
    return observer


def _may_be_barycentric(times: Times, observer: Any) -> bool:
    """Return whether times in TDB or TCB may be barycentric although `observer` is elsewhere.

    They may if the site is only the default, or is named for a file that states no coordinates or
    reference position of its own.
    """
    is_named = isinstance(observer, str) and site_name(observer) not in ("BARYCENTRE", "GEOCENTRE")
    is_stated = isinstance(times.place.site, tuple) or times.keywords.text(*FRAME_KEYS)
    return observer is DEFAULT_SITE or (is_named and bool(times.column) and not is_stated)
