"""A pulsar, from numbers or as its par file describes it."""

import os
from dataclasses import dataclass
from typing import IO, Any

from baryrom.model.changes import apply_changes
from baryrom.model.dialects import find_dialect
from baryrom.model.par.reader import read_pulsar
from baryrom.model.pulsar import Pulsar
from baryrom.model.table import TABLE
from baryrom.observer.choice import DEFAULT_SITE
from baryrom.observer.track import parse_units
from baryrom.pulsar.arrivals import arrival_times
from baryrom.pulsar.timing import Delays, Timing

Ephemeris = str | os.PathLike[str]


def _parameter(name: str) -> Any:
    row = TABLE[name]
    return property(lambda source: source.parameters[name], doc=f"{row.meaning}, in {row.unit}.")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Source(Pulsar):
    """A pulsar: its place, any orbit, and any spin. `read_par` makes one from a par file.

    Args:
        ra: The right ascension in radians on ICRS axes; or a SkyCoord, with no `dec`.
        dec: The declination in radians.
        binary: The orbit's model, as on a par file's BINARY line: "BT", "DD", "ELL1" and so on.
        ephemeris: A name such as "DE440", or the path of a JPL kernel or binary file.
        units: "TCB" or "TDB". By default that of `dialect` if one is given, and else TCB.
        dialect: "pint", "tempo2" or "tempo", whose conventions to follow. By default PINT's.
        planets: Whether their Shapiro delay counts. By default it does only for tempo2.
        parameters: Any others, such as `f0`, `pepoch`, `period`, `asini` and `tasc`. Each is one
            number in radians and seconds (masses in Suns), an astropy Quantity, or for an epoch
            a Time. A `Decimal` or a Time keeps the digits that `f0`, `f1` and `pepoch` need.

    Raises:
        ValueError: If a parameter is missing, unknown or impossible.

    An instance never changes, and it can be pickled. Two are equal if all that they hold is.

    Attributes:
        parameters (dict): All that a timing can change, read-only.
        ra (float): As it was given; so are `dec`, `pmra`, `pmdec`, `parallax`, `binary`,
            `ephemeris`, `units`, `dialect` and `planets`.

    Examples:
        >>> from baryrom import Source
        >>> source = Source(1.2, -0.5, units="TDB", f0=716.25, pepoch=1.2e9)
        >>> print(source.delays([1.2e9], site="Parkes").total.round(6))
        [187.71052]
        >>> source.replace(f1=-1e-15).parameters["f1"]
        -1e-15
    """

    ra = _parameter("ra")
    dec = _parameter("dec")
    pmra = _parameter("pmra")
    pmdec = _parameter("pmdec")
    parallax = _parameter("parallax")

    def __init__(
        self,
        ra: Any,
        dec: Any = None,
        *,
        binary: str | None = None,
        ephemeris: Ephemeris = "DE405",
        units: str | None = None,
        dialect: str | None = None,
        planets: bool | None = None,
        **parameters: Any,
    ) -> None:
        if dec is None and not hasattr(ra, "transform_to"):
            raise ValueError("a source needs both ra and dec, or a SkyCoord")
        unset_if_none = {"dec": dec, "dialect": dialect, "units": units, "planets": planets}
        unset_if_none["posepoch"] = parameters.pop("posepoch", None)
        arguments = {"ra": ra, "binary": binary, "ephemeris": ephemeris, **parameters}
        arguments |= {name: value for name, value in unset_if_none.items() if value is not None}
        blank = Pulsar(units=find_dialect(dialect).units if dialect else "TCB")
        super().__init__(**vars(apply_changes(blank, arguments)))

    def replace(self, **changes: Any) -> "Source":
        """Return a copy of the source with `changes` to any of the arguments of `Source`.

        It may gain a term, such as `f2`; a term given as None is dropped. No number is rescaled.
        """
        return _as_source(apply_changes(self, changes))

    def at(
        self,
        times: Any,
        site: Any = DEFAULT_SITE,
        ephemeris: Ephemeris | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Timing:
        """Return this source's `Timing` at N arrival times: GPS seconds, dates or a Time.

        The other arguments are those of `Barycenter`. `ephemeris` and `units` stand in for the
        source's own; no parameter is rescaled.
        """
        return Timing(self._with(ephemeris, units), times, site, model)

    def delays(
        self,
        times: Any = None,
        site: Any = DEFAULT_SITE,
        ephemeris: Ephemeris | None = None,
        units: str | None = None,
        model: str = "iers",
        *,
        gps: Any = None,
    ) -> Delays:
        """Return the source's solar-system and binary delays at N arrival times at `site`.

        The result has `.solar_system`, `.binary` and `.total` in seconds, each of shape (N,). The
        arguments are those of `Source.at`. `gps` is another name for `times`.
        """
        if (times is None) == (gps is None):
            raise TypeError("delays needs the times once: as times, or as gps")
        return self.at(gps if times is None else times, site, ephemeris, units, model).apart()

    def arrival_times(
        self,
        barycentric: Any,
        site: Any = DEFAULT_SITE,
        ephemeris: Ephemeris | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Any:
        """Return when signals that pass the barycentre at N times reach the site, to 1 ns.

        This undoes `timing.barycentric_times()`. `barycentric` is an astropy Time in TDB or TCB,
        or seconds counted as epochs are. The result is a Time of shape (N,) in TT, with the site
        as its location; or in the source's units, for a trajectory about the Sun.
        """
        return arrival_times(self._with(ephemeris, units), barycentric, site, model)

    @property
    def posepoch(self) -> float | None:
        """Return the time in seconds at which `ra` and `dec` hold; None with no proper motion."""
        return self.parameters["posepoch"] if self.pmra or self.pmdec else None

    def __repr__(self) -> str:
        parts, values = [f"ra={self.ra:.6f}, dec={self.dec:.6f} rad"], self.parameters
        if "f0" in values:
            parts.append(f"f0={values['f0']:.6g} Hz")
        parts.append(
            f"{self.binary} orbit of {values['period']:.6g} s" if self.binary else "isolated"
        )
        return f"<Source: {', '.join(parts)}, {self.ephemeris}, {self.units}>"

    def _with(self, ephemeris: Ephemeris | None, units: str | None) -> Pulsar:
        return self.with_fields(
            ephemeris=self.ephemeris if ephemeris is None else ephemeris,
            units=self.units if units is None else parse_units(units),
        )


def _as_source(pulsar: Pulsar) -> Source:
    source = object.__new__(Source)
    Pulsar.__init__(source, **vars(pulsar))
    return source


def read_par(
    path: str | os.PathLike[str] | IO[Any],
    *,
    ephemeris: Ephemeris | None = None,
    units: str | None = None,
    dialect: str | None = None,
) -> Source:
    r"""Read a par file, from its path or an open stream.

    `ephemeris` and `units` stand in for its EPHEM and UNITS lines. `dialect` is "pint", "tempo2" or
    "tempo": whose conventions to read it by, if not those of the program that seems to have
    written it.

    Raises:
        ValueError: With the file and line, if the file is malformed or holds a term that would
            change the delays and is not modelled.

    Examples:
        >>> import io
        >>> from baryrom import read_par
        >>> par = io.StringIO("RAJ 05:34:31.97\nDECJ 22:00:52.1\nF0 29.6\nUNITS TDB")
        >>> read_par(par)  # or read_par("pulsar.par")
        <Source: ra=1.459675, dec=0.384225 rad, f0=29.6 Hz, isolated, DE405, TDB>
    """
    return _as_source(read_pulsar(path, ephemeris, units, dialect))
