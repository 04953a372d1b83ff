"""All that is known of a pulsar before there are any times, and the one way to put it together."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

from baryrom.core.errors import Refusal, warn
from baryrom.model.binary import Binary, Kopeikin
from baryrom.model.checks import Trial
from baryrom.model.dialects import DIALECTS
from baryrom.model.doubts import warn_if_faster_than_light, warn_of_negative_shapiro_terms
from baryrom.model.reference import NO_REFERENCE, Reference
from baryrom.model.spin import NO_OFFSETS, Offsets, Spin
from baryrom.model.table import TABLE, row_of
from baryrom.model.terms import MODELS, TermError, complete_terms, model_of
from baryrom.observer.choice import Settings


class Parameters(dict[str, float]):
    """A source's parameters. They are read-only; `copy()` and `|` give an ordinary dictionary."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a source never changes: use source.replace")

    __setitem__ = __delitem__ = __ior__ = update = pop = popitem = clear = setdefault = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameters, (dict(self),)


@dataclass(frozen=True)
class Pulsar:
    """A pulsar's timing model: its parameters, and the conventions by which they are meant.

    Two are equal if all that they hold is. `complete_pulsar` gives one its parameters.
    """

    parameters: Mapping[str, float] = field(default_factory=Parameters, hash=False)
    digits: Mapping[str, float] = field(default_factory=dict, hash=False)  # see `Trial`
    defaulted_epochs: tuple[str, ...] = ()  # which are `pepoch` for want of a value of their own
    binary: str | None = None  # the model, as a par file names it
    ephemeris: str | os.PathLike[str] = "DE405"
    units: str = "TCB"
    dialect: str = "pint"
    planets: bool = False  # whether their Shapiro delay counts
    te405: bool = False  # whether the Einstein delay is from that time ephemeris

    # What only a par file can say.
    lal_parallax: float | None = None  # from DIST, which LALSuite takes before PX
    harmonics: int = 0  # NHARM
    k96: bool | None = None  # if it is not the model's default
    iau_node: bool = False  # `kom` is a catalogue's OM_ASC
    obliquity: float = 0.0  # of the equator of `kom`
    offsets: Offsets = NO_OFFSETS  # IFUNC
    spin_fault: Refusal | None = None  # which stops only the phase
    reference: Reference | Refusal = NO_REFERENCE  # where the absolute phase is zero
    fitted_span: tuple[float, float] = (-math.inf, math.inf)  # START and FINISH

    # Made from the above.
    orbit: Binary | None = field(default=None, compare=False)
    spin: Spin = field(default=Spin({}), compare=False)

    def with_fields(self, **changes: Any) -> "Pulsar":
        """Return a copy of the pulsar with the given fields changed, without checking them."""
        return Pulsar(**vars(self) | changes)

    def check_spin(self) -> None:
        """Raise unless the pulsar's phase can be computed: it needs F0, PEPOCH and sound terms."""
        if self.spin_fault:
            raise self.spin_fault.error()
        if "f0" not in self.parameters:
            raise ValueError(
                "the phase needs a par file with F0, or f0=: this source has no F0 or P0"
            )
        if "pepoch" not in self.parameters:
            raise ValueError("this source has no PEPOCH, or pepoch=, at which the phase is zero")

    def observer_settings(self, model: str) -> Settings:
        """Return the ephemeris, units and other settings for an observer of this pulsar."""
        return Settings(self.ephemeris, self.units, model, self.planets, self.te405)


def complete_pulsar(pulsar: Pulsar, stated: Trial, sini_is_kin: bool = False) -> Pulsar:
    """Return the pulsar with the `stated` parameters, and its model's defaults for the rest.

    `sini_is_kin` is a par file's SINI KIN.

    Raises:
        TermError: If a parameter is missing, or does not go with the others.
        Impossible: If its value does not.
    """
    values = dict(stated.values)
    if sini_is_kin and "kin" not in values:
        raise TermError("sini", "points to {0}, but there is no {0}", "kin")
    takes_sini_alone = pulsar.binary == "T2" and DIALECTS[pulsar.dialect].t2_adds
    if takes_sini_alone and "kin" in values and TABLE["sini"].may_be_in(model_of("T2", values)):
        values.setdefault("sini", math.sin(values["kin"]) if sini_is_kin else 0.0)
    parameters = Parameters(complete_terms(values, pulsar.binary))
    defaulted = [
        name
        for name in parameters
        if row_of(name).default == "pepoch"
        and (name not in values or name in pulsar.defaulted_epochs)
    ]
    spin = Spin(parameters)
    spin.check(parameters)
    try:
        orbit = _orbit(pulsar, pulsar.binary, parameters) if pulsar.binary else None
    except OverflowError:
        raise ValueError("a parameter is far too large") from None
    return pulsar.with_fields(
        parameters=parameters,
        digits={name: rest for name, rest in stated.digits.items() if rest},
        defaulted_epochs=tuple(defaulted),
        orbit=orbit,
        spin=spin,
    )


def _orbit(pulsar: Pulsar, label: str, parameters: Parameters) -> Binary:
    dialect, is_t2 = DIALECTS[pulsar.dialect], label == "T2"
    kopeikin = Kopeikin(
        iau=is_t2 or pulsar.iau_node or dialect.ddk_iau,
        obliquity=pulsar.obliquity,
        secular=(is_t2 or dialect.ddk_secular) if pulsar.k96 is None else pulsar.k96,
        added=is_t2 and dialect.t2_adds,
    )
    orbit = Binary(
        MODELS[model_of(label, parameters)],
        {name: value for name, value in parameters.items() if row_of(name).part == "orbit"},
        dialect.formulas,
        pulsar.harmonics,
        kopeikin if "kom" in parameters else None,
    )
    unused_sini = parameters.get("sini") if orbit.kopeikin and not kopeikin.added else None
    if unused_sini and not math.isclose(unused_sini, math.sin(parameters["kin"]), rel_tol=1e-4):
        warn("sini is not used: in PINT's dialect, an orbit with kom takes sin i from kin")
    orbit.at_epoch(parameters)  # for its checks
    warn_if_faster_than_light(parameters)
    warn_of_negative_shapiro_terms(parameters)
    return orbit
