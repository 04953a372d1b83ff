"""`baryrom delay`: its options."""

import re
import warnings
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import click

from baryrom.cli.options import Command, refuse_to_overwrite
from baryrom.inputs.text import parse_dec, parse_number, parse_ra

if TYPE_CHECKING:
    from baryrom.pulsar.source import Source

EXTRAS = ("barycentric_mjd", "phase", "frequency")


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


def _step(text: str) -> Decimal:
    if not (step := parse_number(text)) > 0:
        raise ValueError(f"{text} is not a positive number of seconds")
    return step


def _extras(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if unknown := set(names) - set(EXTRAS):
        raise ValueError(f"{min(unknown)!r} is not one of {', '.join(EXTRAS)}")
    return names


@click.command(
    cls=Command,
    epilog="""\b
Examples:
  baryrom delay --par pulsar.par --site L1 --times gps.txt --output delays.h5
  baryrom delay --ra 05:34:31.97 --dec +22:00:52.1 --start 2017-01-01 --end 2017-01-02 --step 60""",
)
@click.option("--par", type=click.Path(exists=True, dir_okay=False), help="The source's par file.")
@click.option("--ra", type=_angle(parse_ra), metavar="ANGLE", help="hh:mm:ss, or 83.6deg, 1.46rad.")
@click.option("--dec", type=_angle(parse_dec), metavar="ANGLE", help="±dd:mm:ss, or with a unit.")
@click.option(
    "--site",
    metavar="NAME|X,Y,Z|ORBIT_FILE",
    help="Such as L1, Parkes or barycentre; ITRS metres; or a FITS or OEM file.  "
    "[default: the file's, or H1]",
)
@click.option(
    "--times",
    type=click.Path(exists=True, dir_okay=False, allow_dash=True),
    help="A text, .npy, HDF5, FITS or ECSV file, which may be compressed; - for standard input.",
)
@click.option("--column", help="Its column, by heading or number.  [default: a time heading, or 1]")
@click.option(
    "--time-format",
    type=click.Choice(["gps", "iso", "mjd", "jd", "unix"], case_sensitive=False),
    help="Of times that do not say.  [default: gps for a number]",
)
@click.option(
    "--time-scale",
    type=click.Choice(["utc", "tai", "tt", "tdb", "tcb", "gps"], case_sensitive=False),
    help="Of dates, MJDs, JDs and Unix times that do not say.  [default: utc]",
)
@click.option("--start", metavar="TIME", help="The first time of an even grid.")
@click.option("--end", metavar="TIME", help="Included if a step lands on it.")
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
    "--extra",
    type=_extras,
    multiple=True,
    metavar="NAME,...",
    help=f"More columns: {', '.join(EXTRAS)}.",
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
    site: str | None,
    times: str | None,
    column: str | None,
    time_format: str | None,
    time_scale: str | None,
    start: str | None,
    end: str | None,
    step: Decimal | None,
    ephemeris: str | None,
    units: str | None,
    dialect: str | None,
    model: str,
    extra: tuple[list[str], ...],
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
    refuse_to_overwrite(output, [par, times, ephemeris, site])

    from baryrom.cli import times as given  # these are slow to import
    from baryrom.cli.stream import stream
    from baryrom.inputs.times.readings import Options
    from baryrom.observer.ground.sites import site_name

    options = Options(
        time_format, time_scale and time_scale.upper(), site_name(site) == "BARYCENTRE"
    )
    if start is not None and end is not None and step is not None:
        found = given.grid(start, end, step, options)
    else:
        found = given.read(str(times), column, options)
    place = given.site_for(found, site, times or "the grid")
    source = _source(par, ra, dec, ephemeris, units, dialect)
    if par is None and units is None and found.stamps.scale == "TDB":
        message = "the times are in TDB, but the results are in TCB, some 20 s later: give --units"
        warnings.warn(message, stacklevel=1)
    stream(source, found, place, model, [name for names in extra for name in names], output)


def _one_of(*groups: dict[str, object]) -> None:
    """Raise unless exactly one group of options is given, and that one in full."""
    given = [name for group in groups for name, value in group.items() if value is not None]
    if given not in [list(group) for group in groups]:
        choices = ", or ".join(" with ".join(group) for group in groups)
        raise ValueError(f"give {choices}" + (f" (got {', '.join(given)})" if given else ""))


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
    return Source(ra, dec, ephemeris="DE405" if ephemeris is None else ephemeris, units=units)
