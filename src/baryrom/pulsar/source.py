"""A pulsar, from numbers or as its par file describes it."""

import os
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from baryrom.binary.terms import TermError, is_orbital
from baryrom.core.checks import warn_caller
from baryrom.observer.choice import DEFAULT_SITE
from baryrom.observer.ephemeris.lookup import find_ephemeris
from baryrom.observer.track import parse_units
from baryrom.parameters.columns import as_columns
from baryrom.pulsar.arrivals import arrival_times
from baryrom.pulsar.changes import (
    Trial,
    digits_of,
    has_digits,
    hint_for,
    warn_of_epochs_left_behind,
)
from baryrom.pulsar.description import Description, Settings, describe, is_parameter
from baryrom.pulsar.dialects import find_dialect
from baryrom.pulsar.spin import is_of_spin
from baryrom.pulsar.timing import Delays, Timing
from baryrom.solar.sky import with_coordinates

Ephemeris = str | os.PathLike[str]


class Parameters(dict[str, float]):
    """A source's parameters. They are read-only; `copy()` and `|` give an ordinary dictionary."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a source never changes: use source.replace")

    __setitem__ = __delitem__ = __ior__ = update = pop = popitem = clear = setdefault = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameters, (dict(self),)


class Source:
    """A pulsar: its place, any orbit, and any spin. `read_par` makes one from a par file.

    Args:
        ra: The right ascension in radians on ICRS axes; or a SkyCoord, with no `dec`.
        dec: The declination in radians.
        binary: The orbit's model, as on a par file's BINARY line: "BT", "DD", "ELL1" and so on.
        ephemeris: A name such as "DE440", or the path of a JPL kernel.
        units: "TCB" or "TDB". By default that of `dialect` if one is given, and else TCB.
        dialect: "pint", "tempo2" or "tempo", whose conventions to follow. By default PINT's.
        planets: Whether their Shapiro delay counts. By default it does only for tempo2.
        parameters: Any others, such as `f0`, `pepoch`, `period`, `asini` and `tasc`. Each is one
            number in radians and seconds (masses in Suns), an astropy Quantity, or for an epoch
            a Time. A `Decimal` or a Time keeps the digits that `f0`, `f1` and `pepoch` need.

    Raises:
        ValueError: If a parameter is missing, unknown or impossible.

    An instance never changes, and it can be pickled.
    """

    __slots__ = ("_description",)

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
        arguments = {"ra": ra, **parameters}
        if dec is not None:
            arguments["dec"] = dec
        arguments = _with_skycoord(arguments)
        if "dec" not in arguments:
            raise ValueError("a source needs both ra and dec, or a SkyCoord")
        if arguments.get("posepoch") is None:
            arguments.pop("posepoch", None)
        options = {"dialect": dialect, "units": units, "planets": planets}
        chosen = {name: value for name, value in options.items() if value is not None}
        defaults = Settings(units=find_dialect(dialect).units if dialect else "TCB")
        settings = _with_options(defaults, chosen | {"binary": binary, "ephemeris": ephemeris})
        self._description = _described({}, arguments, settings)

    def replace(self, **changes: Any) -> "Source":
        """A copy with these changes, which may be any of the arguments of `Source`.

        It may gain a term, such as `f2`; a term given as None is dropped. No number is rescaled.
        """
        old = self._description
        changes = _with_skycoord(changes)
        options = {name: changes.pop(name) for name in _OPTIONS if name in changes}
        settings = _with_options(old.settings, options)

        kept = _carried_over(old, settings.binary, changes)
        for name in [name for name, value in changes.items() if value is None]:
            if name in ("ra", "dec") or name not in old.parameters:
                raise ValueError(f"{name} cannot be dropped from this source")
            del changes[name]
            kept.pop(name, None)
        defaulted = tuple(name for name in settings.defaulted_epochs if name not in changes)
        new = _described(kept, changes, replace(settings, defaulted_epochs=defaulted))

        if "pepoch" in changes:
            warn_of_epochs_left_behind(old, Trial(new.parameters, changes))
        if _node_axes_differ(old, new) and not changes.keys() & {"kin", "kom"}:
            warn_caller("kin and kom keep their values, but are now counted from other axes")
        if new.sky["parallax"] != old.sky["parallax"]:  # the file's DIST no longer stands for it
            new = replace(new, settings=replace(new.settings, lal_parallax=None))
        return source_of(new)

    def at(
        self,
        times: Any,
        site: Any = DEFAULT_SITE,
        ephemeris: Ephemeris | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Timing:
        """A `Timing` for N arrival times: GPS seconds, dates or an astropy Time.

        The other arguments are those of `Barycenter`. `ephemeris` and `units` stand in for the
        source's own; no parameter is rescaled.
        """
        return Timing(self._description_with(ephemeris, units), times, site, model)

    def delays(
        self,
        gps: ArrayLike,
        site: Any = DEFAULT_SITE,
        ephemeris: Ephemeris | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Delays:
        """`.solar_system`, `.binary` and `.total` in seconds, each of shape (N,). See `at`."""
        return self.at(gps, site, ephemeris, units, model).apart()

    def arrival_times(
        self,
        barycentric: Any,
        site: Any = DEFAULT_SITE,
        ephemeris: Ephemeris | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Any:
        """When signals that pass the barycentre at these N times reach the site, to 1 ns.

        This undoes `timing.barycentric_times()`. `barycentric` is an astropy Time in TDB or TCB,
        or seconds counted as epochs are. The result is a Time of shape (N,) in TT, with the site
        as its location; or in the source's units, for a trajectory about the Sun.
        """
        return arrival_times(self._description_with(ephemeris, units), barycentric, site, model)

    @property
    def parameters(self) -> Mapping[str, float]:
        """All that a `Timing` can change, by name: in radians and seconds, and masses in Suns."""
        return Parameters(self._description.parameters)

    @property
    def ra(self) -> float:
        """The right ascension in radians."""
        return self._description.sky["ra"]

    @property
    def dec(self) -> float:
        """The declination in radians."""
        return self._description.sky["dec"]

    @property
    def pmra(self) -> float:
        """μ_α cos δ in radians a second."""
        return self._description.sky["pmra"]

    @property
    def pmdec(self) -> float:
        """μ_δ in radians a second."""
        return self._description.sky["pmdec"]

    @property
    def posepoch(self) -> float | None:
        """The time in seconds at which `ra` and `dec` hold; None without a proper motion."""
        return self._description.sky["posepoch"] if self.pmra or self.pmdec else None

    @property
    def parallax(self) -> float:
        """In radians."""
        return self._description.sky["parallax"]

    @property
    def binary(self) -> str | None:
        """The name of the orbit's model, or None."""
        return self._description.settings.binary

    @property
    def ephemeris(self) -> Ephemeris:
        """A name, or the path of a JPL kernel."""
        return self._description.settings.ephemeris

    @property
    def units(self) -> str:
        """The time scale: "TCB" or "TDB"."""
        return self._description.settings.units

    @property
    def dialect(self) -> str:
        """Whose conventions it follows: "pint", "tempo2" or "tempo"."""
        return self._description.settings.dialect

    @property
    def planets(self) -> bool:
        """Whether the planets' Shapiro delay counts."""
        return self._description.settings.planets

    def __repr__(self) -> str:
        parts = [f"ra={self.ra:.6f}, dec={self.dec:.6f} rad"]
        values = self._description.parameters
        if "f0" in values:
            parts.append(f"f0={values['f0']:.6g} Hz")
        parts.append(
            f"{self.binary} orbit of {values['period']:.6g} s" if self.binary else "isolated"
        )
        return f"<Source: {', '.join(parts)}, {self.ephemeris}, {self.units}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self._description == other._description

    def __hash__(self) -> int:
        return hash(self._description)

    def _description_with(self, ephemeris: Ephemeris | None, units: str | None) -> Description:
        settings = self._description.settings
        if ephemeris is not None:
            settings = replace(settings, ephemeris=ephemeris)
        if units is not None:
            settings = replace(settings, units=parse_units(units))
        return replace(self._description, settings=settings)


_OPTIONS = ("binary", "ephemeris", "units", "dialect", "planets")


def source_of(description: Description) -> Source:
    """A `Source` around a description that is already checked."""
    source = object.__new__(Source)
    source._description = description
    return source


def _carried_over(
    old: Description, model: str | None, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """The old parameters that go into a changed source, whose orbit has this model."""
    kept = {**old.parameters, **old.spin.exact}
    if model != old.settings.binary:  # the old model's unused terms go with it
        for name in filter(is_orbital, old.parameters):
            in_use = kept[name] != 0 or name in ("tp", "tasc", "asini")
            if not (model and in_use):
                del kept[name]
    has_node = "kom" in kept or "kom" in changes
    if not has_node and changes.keys() & {"kin", "sini"}:  # then either replaces the other
        kept.pop("kin", None)
        kept.pop("sini", None)
    return kept


def _node_axes_differ(old: Description, new: Description) -> bool:
    """Whether both have `kin` and `kom`, and count them by different conventions."""
    if old.binary and old.binary.kopeikin and new.binary and new.binary.kopeikin:
        return old.binary.kopeikin.iau != new.binary.kopeikin.iau
    return False


def _with_skycoord(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with a SkyCoord in `ra` replaced by the parameters that it holds."""
    if not hasattr(arguments.get("ra"), "transform_to"):
        return arguments
    if "dec" in arguments:
        raise ValueError("a SkyCoord stands for both ra and dec")
    unset = dict.fromkeys(("pmra", "pmdec", "parallax", "posepoch"))
    held = with_coordinates(arguments["ra"], unset | arguments)
    return {name: value for name, value in held.items() if value is not None or name in arguments}


def _with_options(settings: Settings, options: Mapping[str, Any]) -> Settings:
    """The settings, with any of `_OPTIONS` checked and changed."""
    if "dialect" in options:
        dialect = find_dialect(options["dialect"])
        if dialect.name != settings.dialect:
            settings = replace(
                settings, dialect=dialect.name, planets=dialect.planets, te405=dialect.te405
            )
    if "binary" in options:
        model = options["binary"]
        settings = replace(settings, binary=None if model is None else str(model).strip().upper())
    if "ephemeris" in options:
        find_ephemeris(options["ephemeris"])  # to refuse an unknown one now
        settings = replace(settings, ephemeris=options["ephemeris"])
    if "units" in options:
        settings = replace(settings, units=parse_units(options["units"]))
    if "planets" in options:
        if options["planets"] not in (True, False):
            raise ValueError(f"planets must be True or False, not {options['planets']!r:.60}")
        settings = replace(settings, planets=bool(options["planets"]))
    return settings


def _described(
    kept: Mapping[str, Any], arguments: Mapping[str, Any], settings: Settings
) -> Description:
    """With a caller's parameters laid over those that are kept."""
    for name in arguments:
        if not is_parameter(name):
            raise ValueError(f"there is no parameter {name!r}{hint_for(name)}")
    numbers = dict(kept)
    for name, column in as_columns(arguments, settings.units).items():
        if column.ndim:
            raise ValueError(f"{name} must be one number: give a batch to the methods of a timing")
        if is_of_spin(name) and isinstance(arguments[name], Decimal):
            numbers[name] = arguments[name]
        elif is_of_spin(name) and has_digits(arguments[name]):
            rest = digits_of(name, arguments[name], settings.units).item()
            numbers[name] = Decimal(column.item()) + Decimal(rest)
        elif name not in kept or float(kept[name]) != column:  # the same value keeps its digits
            numbers[name] = column.item()
    try:
        description = describe(numbers, settings)
    except OverflowError:
        raise ValueError("a parameter is far too large") from None

    # A file may lack what only the phase needs. But a caller who gives a spin wants the phase.
    if spin_names := [name for name in arguments if is_of_spin(name) and name != "pepoch"]:
        for needed in ("f0", "pepoch"):
            if needed not in numbers:
                raise TermError(spin_names[0], "needs {}", needed)
        description.spin.check(description.parameters)
    return description
