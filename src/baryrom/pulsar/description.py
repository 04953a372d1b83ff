"""All that is known of a pulsar before there are any times, and the one way to put it together."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from baryrom.binary.models import Binary, Kopeikin
from baryrom.binary.terms import MODELS, TermError, complete_terms, is_orbital, model_of
from baryrom.observer.ground.iers import IersObserver
from baryrom.pulsar.dialects import DIALECTS
from baryrom.pulsar.reference import Reference
from baryrom.pulsar.spin import NO_OFFSETS, Offsets, Spin, complete_spin, is_of_spin
from baryrom.solar.sky import sky_records

SKY_NAMES = ("ra", "dec", "pmra", "pmdec", "parallax", "posepoch")
NO_REFERENCE = "the absolute phase needs a par file with TZRMJD: `phase` is zero at PEPOCH"

Numbers = Mapping[str, float | Decimal]


@dataclass(frozen=True)
class Settings:
    """All that describes a source but its parameters.

    Fields with `compare=False` are left out of `==`. Those of the orbit still count, through the
    `Binary` that is made from them.
    """

    ephemeris: str | os.PathLike[str] = "DE405"
    units: str = "TCB"
    dialect: str = "pint"
    planets: bool = False  # whether their Shapiro delay counts
    te405: bool = False  # whether the Einstein delay is from that time ephemeris
    lal_parallax: float | None = None  # from DIST, which LALSuite takes before PX
    binary: str | None = field(default=None, compare=False)  # the model, as a par file names it
    harmonics: int = field(default=0, compare=False)  # NHARM
    k96: bool | None = field(default=None, compare=False)  # if it is not the model's default
    iau_node: bool = field(default=False, compare=False)  # `kom` is a catalogue's OM_ASC
    obliquity: float = field(default=0.0, compare=False)  # of the equator of `kom`
    spin_fault: str | None = field(default=None, compare=False)  # in a file; it stops the phase
    offsets: Offsets = NO_OFFSETS  # IFUNC
    # Where the absolute phase is zero, or why that is not known; and START and FINISH.
    reference: Reference | str = field(default=NO_REFERENCE, compare=False)
    fitted_span: tuple[float, float] = field(default=(-math.inf, math.inf), compare=False)
    # The epochs that are `pepoch` for want of a value of their own.
    defaulted_epochs: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Description:
    """The inside of a `Source`. `describe` makes one."""

    sky: Mapping[str, float] = field(hash=False)  # the arguments of `Barycenter.delay`
    binary: Binary | None
    spin: Spin
    settings: Settings

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        orbit = self.binary.parameters if self.binary else {}
        return {**self.sky, **orbit, **self.spin.parameters}


def is_parameter(name: str) -> bool:
    """Whether any source can have it."""
    return name in SKY_NAMES or is_orbital(name) or is_of_spin(name)


def describe(numbers: Numbers, settings: Settings) -> Description:
    """A pulsar with these parameters, and the defaults of its model for the others.

    Raises:
        TermError: If a parameter is missing, or does not go with the others.
        Impossible: If a value is.
    """
    sky = _sky(numbers)
    exact = {name: Decimal(value) for name, value in numbers.items() if is_of_spin(name)}
    spin = replace(complete_spin(exact, settings.spin_fault), offsets=settings.offsets)

    defaulted = set(settings.defaulted_epochs)
    for name in ("posepoch", "waveepoch"):
        if name not in numbers and (name in sky or name in spin.exact):
            defaulted.add(name)
    settings = replace(settings, defaulted_epochs=tuple(sorted(defaulted)))

    orbit = {name: float(value) for name, value in numbers.items() if is_orbital(name)}
    return Description(sky, _binary(orbit, settings), spin, settings)


def _sky(numbers: Numbers) -> dict[str, float]:
    """The sky's parameters, checked. `posepoch` defaults to any `pepoch`, and the rest to zero."""
    sky = {name: float(numbers.get(name, 0.0)) for name in SKY_NAMES if name != "posepoch"}
    epoch = numbers.get("posepoch", numbers.get("pepoch"))
    if epoch is not None:
        sky["posepoch"] = float(epoch)
    for name in ("pmra", "pmdec"):
        if sky[name] and epoch is None:
            raise TermError(name, "needs {} or {}", "posepoch", "pepoch")
    # Making the records refuses an impossible value.
    sky_records(IersObserver.conventions, **{"posepoch": None, **sky}, warn=False)  # type: ignore[arg-type]
    return sky


def _binary(terms: Mapping[str, float], settings: Settings) -> Binary | None:
    if settings.binary is None:
        if terms:
            raise TermError(
                next(iter(terms)),
                'is an orbital term, but there is no model: give one, as in binary="DD"',
            )
        return None
    dialect = DIALECTS[settings.dialect]
    parameters = complete_terms(settings.binary, terms)
    kopeikin = None
    if "kom" in parameters:
        is_t2 = settings.binary == "T2"
        kopeikin = Kopeikin(
            iau=is_t2 or settings.iau_node or dialect.ddk_iau,
            obliquity=settings.obliquity,
            secular=(is_t2 or dialect.ddk_secular) if settings.k96 is None else settings.k96,
            added=is_t2 and dialect.t2_adds,
        )
    family = MODELS[model_of(settings.binary, terms)].family
    binary = Binary(family, parameters, dialect.formulas, settings.harmonics, kopeikin)
    binary.at_epoch(parameters)  # for its checks
    if kopeikin:
        binary.check_inclination(parameters)
    return binary
