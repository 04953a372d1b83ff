"""`baryrom delay`: its options, and the loop that streams the stamps through."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np

from baryrom.cli.writers import open_writer
from baryrom.core.arrays import Floats
from baryrom.inputs.text import parse_dec, parse_number, parse_ra
from baryrom.inputs.times.instants import parse_instant
from baryrom.inputs.times.timesfile import read_times

if TYPE_CHECKING:
    from baryrom.pulsar.source import Source

MOST_STAMPS = 50_000_000  # their times are held, so that all are checked before any is written
_CHUNK = 200_000


def _angle(sexagesimal: Callable[[str], float]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        text = text.strip().replace("−", "-")
        if ":" in text:
            return sexagesimal(text)
        if re.fullmatch(r"[+-]?0*\.?0+", text):
            return 0.0
        from astropy.coordinates import Angle
        from astropy.units import UnitsError

        try:
            return float(Angle(text.lower()).radian)
        except (UnitsError, ValueError):
            raise ValueError(
                f"{text!r} needs colons or a unit, as in 05:34:31.9, 83.63deg or 1.46rad"
            ) from None

    return parse


def _step(text: str) -> float:
    if not (step := float(parse_number(text))) > 0:
        raise ValueError(f"{text} is not a positive number of seconds")
    return step


@click.command(
    epilog="""\b
Examples:
  baryrom delay --par pulsar.par --site L1 --times gps.txt --output delays.h5
  baryrom delay --ra 05:34:31.97 --dec +22:00:52.1 --start 2017-01-01 --end 2017-01-02 --step 60"""
)
@click.option("--par", type=click.Path(exists=True, dir_okay=False), help="The source's par file.")
@click.option("--ra", type=_angle(parse_ra), metavar="ANGLE", help="hh:mm:ss, or 83.6deg, 1.46rad.")
@click.option("--dec", type=_angle(parse_dec), metavar="ANGLE", help="±dd:mm:ss, or with a unit.")
@click.option(
    "--site", default="H1", show_default=True, help="H1, L1, V1, K1, G1, I1, E0 to E3 or geocentre."
)
@click.option(
    "--times",
    type=click.Path(exists=True, dir_okay=False, allow_dash=True),
    help="A file of GPS seconds or ISO dates; - for standard input.",
)
@click.option("--column", help="Its column, by heading or number.  [default: a time heading, or 1]")
@click.option(
    "--start", type=parse_instant, metavar="TIME", help="GPS seconds or an ISO date (UTC)."
)
@click.option("--end", type=parse_instant, metavar="TIME", help="Included if a step lands on it.")
@click.option("--step", type=_step, metavar="SECONDS", help="The spacing from --start to --end.")
@click.option("--ephemeris", help="A name or a JPL kernel's path.  [default: EPHEM, or DE405]")
@click.option("--units", metavar="TCB|TDB", help="The time scale.  [default: UNITS, or TCB]")
@click.option(
    "--dialect",
    metavar="pint|tempo2|tempo",
    help="Whose conventions to read --par by.  [default: its writer's]",
)
@click.option(
    "--model",
    default="iers",
    show_default=True,
    metavar="iers|lal",
    help="lal gives LALSuite's numbers.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, readable=False, path_type=Path),
    help="A .csv or .h5 file.  [default: CSV on standard output]",
)
def delay(
    *,
    par: str | None,
    ra: float | None,
    dec: float | None,
    site: str,
    times: str | None,
    column: str | None,
    start: float | None,
    end: float | None,
    step: float | None,
    ephemeris: str | None,
    units: str | None,
    dialect: str | None,
    model: str,
    output: Path | None,
) -> None:
    """Write a source's delays at a detector, in seconds.

    Give --par, or --ra and --dec; and --times, or --start, --end and --step. The columns are gps,
    solar_system, binary and total, where total = solar_system - binary and the emission time is
    gps + total. The limit is 50,000,000 stamps, or lines of a file.
    """
    _one_of({"--par": par}, {"--ra": ra, "--dec": dec})
    _one_of({"--times": times}, {"--start": start, "--end": end, "--step": step})
    if column is not None and times is None:
        raise ValueError("--column goes with --times")
    if dialect is not None and par is None:
        raise ValueError("--dialect goes with --par")
    for name in (par, times, ephemeris):
        if output and name and output.is_file() and Path(name).is_file() and output.samefile(name):
            raise ValueError(f"--output {output} would overwrite an input")
    if start is not None and end is not None and step is not None:
        gps = _grid(start, end, step)
    else:
        gps = _read(str(times), column)
    _stream(_source(par, ra, dec, ephemeris, units, dialect), gps, site, model, output)


def _one_of(*groups: dict[str, object]) -> None:
    """Raise unless exactly one group of options is given, and that one in full."""
    given = [name for group in groups for name, value in group.items() if value is not None]
    if given not in [list(group) for group in groups]:
        choices = ", or ".join(" with ".join(group) for group in groups)
        raise ValueError(f"give {choices}" + (f" (got {', '.join(given)})" if given else ""))


def _grid(start: float, end: float, step: float) -> Floats:
    if end < start:
        raise ValueError(f"--end (GPS {end!r}) is before --start (GPS {start!r})")
    if step < 4 * math.ulp(end):
        raise ValueError(f"--step {step!r} is finer than a double can count GPS seconds")
    count = int((end - start + math.ulp(end)) / step) + 1
    if count > MOST_STAMPS:
        raise ValueError(f"that is {count:,} stamps, and the limit is {MOST_STAMPS:,}")
    gps = np.arange(count, dtype=float)
    gps *= step
    gps += start
    return gps


def _read(name: str, column: str | None) -> Floats:
    if name != "-" and Path(name).is_file():  # counting lines is far quicker than reading them
        with Path(name).open("rb") as stream:
            lines = 0
            while block := stream.read(1 << 24):
                if (lines := lines + block.count(b"\n")) > MOST_STAMPS:
                    raise ValueError(f"{name} has more lines than the limit of {MOST_STAMPS:,}")
    with click.open_file(name, "rb") as stream:
        return read_times(stream, "standard input" if name == "-" else name, column, MOST_STAMPS)


def _source(
    par: str | None,
    ra: float | None,
    dec: float | None,
    ephemeris: str | None,
    units: str | None,
    dialect: str | None,
) -> "Source":
    from baryrom.inputs.par.reader import read_par
    from baryrom.pulsar.source import Source

    if ra is None or dec is None:
        return read_par(str(par), ephemeris=ephemeris, units=units, dialect=dialect)
    source = Source(ra, dec)
    source = source if ephemeris is None else replace(source, ephemeris=ephemeris)
    return source if units is None else replace(source, units=units)


def _stream(source: "Source", gps: Floats, site: str, model: str, output: Path | None) -> None:
    from tqdm import tqdm

    source.delays([gps.min(), gps.max()], site, model=model)  # fail before anything is written
    settings = {
        "site": site,
        "ephemeris": str(source.ephemeris),
        "units": source.units,
        "model": model,
    }
    with (
        open_writer(output, gps.size, settings) as write,
        tqdm(total=gps.size, unit=" stamps", unit_scale=True, disable=None, delay=0.5) as progress,
    ):
        for first in range(0, gps.size, _CHUNK):
            some = gps[first : first + _CHUNK]
            delays = source.delays(some, site, model=model)
            write(first, (some, delays.solar_system, delays.binary, delays.total))
            progress.update(some.size)
