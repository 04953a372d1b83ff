"""The options of `baryrom delay`, and their checks."""

from decimal import Decimal
from pathlib import Path

import click

from baryrom.cli.options import Command, one_of, refuse_to_overwrite, source_from, source_options
from baryrom.core.errors import warn
from baryrom.core.text import parse_number

EXTRAS = ("barycentric_mjd", "phase", "frequency", "absolute_phase")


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
@source_options
@click.option(
    "--site",
    metavar="NAME|X,Y,Z|ORBIT_FILE",
    help="Such as L1, Parkes or barycentre; ITRS metres; or a FITS or OEM file.  "
    "[default: the times file's, or H1]",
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
    help="A .csv or .h5 file, which is replaced if it exists.  [default: CSV on standard output]",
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
    one_of({"--par": par}, {"--ra": ra, "--dec": dec})
    one_of({"--times": times}, {"--start": start, "--end": end, "--step": step})
    if column is not None and times is None:
        raise ValueError("--column goes with --times")
    if dialect is not None and par is None:
        raise ValueError("--dialect goes with --par")
    refuse_to_overwrite(output, [par, times, ephemeris, site])

    # These are slow to import.
    from baryrom.cli.stream import stream
    from baryrom.cli.times import grid, read, site_for
    from baryrom.inputs.clock.clock import Options
    from baryrom.observer.ground.sites import site_name

    options = Options(
        format=time_format,
        scale=time_scale.upper() if time_scale else None,
        coordinate_clock=site_name(site) == "BARYCENTRE",
    )
    if start is not None and end is not None and step is not None:
        found = grid(start, end, step, options)
    else:
        found = read(str(times), column, options)
    observer = site_for(found, site, times or "the grid")
    source = source_from(par, ra, dec, ephemeris, units, dialect)
    if par is None and units is None and found.stamps.scale == "TDB":
        warn("the times are in TDB, but the results are in TCB, some 20 s later: give --units")
    stream(source, found, observer, model, [name for names in extra for name in names], output)
