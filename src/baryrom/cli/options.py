"""What the commands' options share."""

import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from baryrom.core.errors import warn
from baryrom.core.files import user_path
from baryrom.core.text import parse_dec, parse_ra

if TYPE_CHECKING:
    from baryrom.pulsar.source import Source


class Command(click.Command):
    """A command that warns of a repeated option, of which click would silently keep the last."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, options_in_order = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(options_in_order).items():
            if count > 1 and not option.multiple:
                warn(f"{option.opts[0]} is given {count} times, and only the last is used")
        return super().parse_args(ctx, args)


def refuse_to_overwrite(output: Path | None, inputs: Iterable[str | None]) -> None:
    """Raise if the output is one of the inputs, which may include - and names of no file."""
    if output is None or not output.is_file():
        return
    for name in filter(None, inputs):
        with suppress(OSError):
            status = os.fstat(sys.stdin.fileno()) if name == "-" else user_path(name).stat()
            if os.path.samestat(status, output.stat()):
                raise ValueError(f"--output {output} would overwrite an input")


def _angle(sexagesimal: Callable[[str], float]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        text = text.strip().replace("−", "-")
        if ":" in text:
            return sexagesimal(text)
        if re.fullmatch(r"[+-]?0*\.?0+", text):  # zero needs no unit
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


def source_options(command: Any) -> Any:
    """Add the options --par, --ra, --dec and --ephemeris to a click command."""
    options = [
        click.option(
            "--par", type=click.Path(exists=True, dir_okay=False), help="The source's par file."
        ),
        click.option(
            "--ra", type=_angle(parse_ra), metavar="ANGLE", help="hh:mm:ss, or 83.6deg, 1.46rad."
        ),
        click.option(
            "--dec", type=_angle(parse_dec), metavar="ANGLE", help="±dd:mm:ss, or with a unit."
        ),
        click.option(
            "--ephemeris", help="A name or a JPL file's path.  [default: EPHEM, or DE405]"
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def one_of(*groups: dict[str, object]) -> None:
    """Raise unless exactly one group of options is given, and that one in full."""
    given = [name for group in groups for name, value in group.items() if value is not None]
    if given not in [list(group) for group in groups]:
        choices = ", or ".join(" with ".join(group) for group in groups)
        raise ValueError(f"give {choices}" + (f" (got {', '.join(given)})" if given else ""))


def source_from(
    par: str | None,
    ra: float | None,
    dec: float | None,
    ephemeris: str | None,
    units: str | None = None,
    dialect: str | None = None,
) -> "Source":
    from baryrom.pulsar.source import Source, read_par

    if ra is None or dec is None:
        return read_par(str(par), ephemeris=ephemeris, units=units, dialect=dialect)
    return Source(ra, dec, ephemeris="DE405" if ephemeris is None else ephemeris, units=units)
