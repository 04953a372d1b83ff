"""The options of `baryrom events`, and their checks."""

from pathlib import Path

import click

from baryrom.cli.options import Command, one_of, refuse_to_overwrite, source_from, source_options
from baryrom.core.errors import FileError
from baryrom.core.files import user_path
from baryrom.core.text import read_lines


def _listed(given: str) -> list[str]:
    """Return the orbit files that an argument names: itself, or for @LIST the lines of LIST.

    A listed file is sought from the working folder, and then from the list's folder.
    """
    if not given.startswith("@") or Path(given).exists():
        return [given]
    with user_path(given[1:]).open("rb") as stream:
        lines = [line.strip(" \t\"'") for line in read_lines(stream, given[1:])]
    names = [line for line in lines if line and not line.startswith("#")]
    if not names:
        raise FileError(given[1:], "it lists no orbit file")
    beside = {name: user_path(given[1:]).parent / name for name in names}
    return [name if user_path(name).exists() else str(beside[name]) for name in names]


@click.command(
    cls=Command,
    epilog="""\b
Examples:
  baryrom events ni.evt --orbit ni.orb --ra 277.6702deg --dec -6.755deg --output bary.evt
  baryrom events ft1.fits --orbit ft2.fits --par pulsar.par --keep-times --output phased.fits""",
)
@click.argument(
    "file", metavar="EVENTS", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.argument("more_orbits", metavar="", nargs=-1)
@click.option(
    "--orbit",
    multiple=True,
    metavar="FILE...|@LIST",
    help="The spacecraft's orbit files, or a text file that lists them.",
)
@click.option(
    "--clock",
    type=click.Path(exists=True, dir_okay=False),
    help="NuSTAR's or Swift's clock file, or RXTE's tdc.dat.",
)
@source_options
@click.option("--weights", metavar="COLUMN", help="Weigh each photon in the H-test by this column.")
@click.option("--keep-times", is_flag=True, help="Add PULSE_PHASE, and leave the times alone.")
@click.option("--overwrite", is_flag=True, help="Replace the output if it exists.")
@click.option(
    "--output",
    required=True,
    type=click.Path(dir_okay=False, readable=False, path_type=Path),
    help="The FITS file to write. A name that ends in .gz is compressed.",
)
def events(
    *,
    file: Path,
    more_orbits: tuple[str, ...],
    orbit: tuple[str, ...],
    clock: str | None,
    weights: str | None,
    par: str | None,
    ra: float | None,
    dec: float | None,
    ephemeris: str | None,
    keep_times: bool,
    overwrite: bool,
    output: Path,
) -> None:
    """Barycentre a FITS event list, as barycorr and gtbary do.

    The output is a copy with every time in TDB at the barycentre. The position comes from --par, or
    --ra and --dec, or else the header. With --par, it also gains a column PULSE_PHASE, and the
    H-test is printed.
    """
    has_position = par is not None or ra is not None or dec is not None
    if has_position:
        one_of({"--par": par}, {"--ra": ra, "--dec": dec})
    if keep_times and par is None:
        raise ValueError("--keep-times goes with --par: without it there is nothing to do")
    if weights is not None and par is None:
        raise ValueError("--weights goes with --par, which gives the phases for the H-test")
    if more_orbits and not orbit:
        raise ValueError(f"{more_orbits[0]} is a second event list, or lacks --orbit before it")
    orbits = [name for given in (*orbit, *more_orbits) for name in _listed(given)]
    lists = [given.removeprefix("@") for given in orbit]
    refuse_to_overwrite(output, [str(file), *orbits, *lists, clock, par, ephemeris])
    if output.exists() and not output.is_file():
        raise ValueError(f"--output {output} is not an ordinary file")
    if output.exists() and not overwrite:
        raise ValueError(f"{output} exists: give --overwrite to replace it")
    if not output.parent.is_dir():
        raise ValueError(f"--output {output}: there is no folder {output.parent}")

    from baryrom.events.processing import Request, process  # this is slow to import

    source = source_from(par, ra, dec, ephemeris) if has_position else None
    request = Request(
        file, orbits, clock, weights, source, par, ephemeris or "DE405", keep_times, output
    )
    click.echo("\n".join(process(request)))
