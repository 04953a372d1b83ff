"""A caller's changes to a pulsar: for good, as in `replace`, or for one call of a timing."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from baryrom.core.errors import warn
from baryrom.model.checks import Trial, validate_parameters
from baryrom.model.dialects import find_dialect
from baryrom.model.doubts import warn_if_faster_than_light, warn_of_negative_shapiro_terms
from baryrom.model.pulsar import Pulsar, complete_pulsar
from baryrom.model.sky import require_posepoch, without_skycoord
from baryrom.model.table import find_row, hint_for, row_of
from baryrom.model.terms import MODELS, TermError, sini_is_kin
from baryrom.model.values import Values, any_nonzero, sin, where
from baryrom.observer.ephemeris.lookup import find_ephemeris
from baryrom.observer.track import parse_units

_OPTIONS = ("binary", "ephemeris", "units", "dialect", "planets")


def apply_changes(old: Pulsar, arguments: dict[str, Any]) -> Pulsar:
    """Return a copy of a pulsar with new options and parameters. A parameter of None is dropped."""
    arguments = without_skycoord(arguments)
    new = _with_options(old, {name: arguments.pop(name) for name in _OPTIONS if name in arguments})
    given = validate_parameters(
        {name: x for name, x in arguments.items() if x is not None}, new.units
    )
    if given.rows is not None:
        name = next(name for name, x in arguments.items() if isinstance(x, list) or np.ndim(x))
        raise ValueError(f"{name} must be one number: give a batch to the methods of a timing")
    values = _kept_parameters(old, new.binary, dropped=arguments.keys() - given.values.keys())
    values |= given.values
    follows_kin = _settle_inclination(old.parameters, values, given.values)

    # A value that stays the same keeps all that goes with it, such as its digits.
    same = {name for name in values if values[name] == old.parameters.get(name)}
    digits = {name: old.digits[name] for name in same & old.digits.keys()} | dict(given.digits)
    defaults = same if "pepoch" in same else same - given.values.keys()
    new = new.with_fields(
        defaulted_epochs=tuple(defaults.intersection(old.defaulted_epochs)),
        lal_parallax=old.lal_parallax if "parallax" in same else None,
    )
    new = complete_pulsar(
        new, Trial(values, digits=digits), follows_kin and "sini" in old.parameters
    )

    # A file may lack what only the phase needs. But a caller who gives a spin wants the phase.
    spin = [name for name in given.values if row_of(name).part == "spin" and name != "pepoch"]
    for needed in ("f0", "pepoch"):
        if spin and needed not in values:
            raise TermError(spin[0], "needs {}", needed)
    if "pepoch" in given.values:
        _warn_of_epochs_left_behind(old, new.parameters, arguments)
    if _node_axes_differ(old, new) and not arguments.keys() & {"kin", "kom"}:
        warn("kin and kom keep their values, but are now counted from other axes")
    return new


def make_trial(pulsar: Pulsar, changes: Mapping[str, Any]) -> Trial:
    """Check `changes`, and return the pulsar's parameters with those changes, for one call."""
    own = pulsar.parameters
    if not changes.keys() <= own.keys():
        check_names(pulsar, changes.keys() - {"posepoch"})
    given = validate_parameters(changes, pulsar.units)
    trial = overlay_values(own, given)
    if "pepoch" in changes:
        _warn_of_epochs_left_behind(pulsar, trial.values, changes)
    if "period" in changes or "asini" in changes:
        warn_if_faster_than_light(trial.values)
    warn_of_negative_shapiro_terms(given.values)
    require_posepoch(trial.values)
    return trial


def overlay_values(own: Values, given: Trial) -> Trial:
    values = {**own, **given.values}
    if "kin" in given.values and "sini" in own and sini_is_kin(own):
        values["sini"] = where(values["sini"] == own["sini"], sin(values["kin"]), values["sini"])
    return Trial(values, given.changed, given.rows, given.digits)


def check_names(pulsar: Pulsar, names: Collection[str]) -> None:
    """Raise ValueError for the first of `names` that is not a parameter of the pulsar."""
    for name in names:
        if name in pulsar.parameters:
            continue
        if (row := find_row(name)) is None:
            hint = hint_for(name)
        elif row.part == "orbit" and not pulsar.binary:
            hint = " (it has no orbit)"
        elif pulsar.binary in MODELS and not row.may_be_in(pulsar.binary):
            hint = f" (it is no term of the {pulsar.binary} model)"
        else:
            hint = " (source.replace can add it)"
        known = ", ".join(pulsar.parameters)
        raise ValueError(f"this source has no parameter {name!r}{hint}: it has {known}")


def _with_options(pulsar: Pulsar, options: Mapping[str, Any]) -> Pulsar:
    """Return a copy of the pulsar with `options`, such as its units, checked and applied."""
    fields = dict(options)
    if "dialect" in options:
        dialect = find_dialect(options["dialect"])
        fields["dialect"] = dialect.name
        if dialect.name != pulsar.dialect:
            fields = {"planets": dialect.planets, "te405": dialect.te405} | fields
    if options.get("binary") is not None:
        fields["binary"] = str(options["binary"]).strip().upper()
    if "ephemeris" in options:
        find_ephemeris(options["ephemeris"])  # to refuse an unknown one now
    if "units" in options:
        fields["units"] = parse_units(options["units"])
    if "planets" in options:
        if options["planets"] not in (True, False):
            raise ValueError(f"planets must be True or False, not {options['planets']!r:.60}")
        fields["planets"] = bool(options["planets"])
    return pulsar.with_fields(**fields)


def _kept_parameters(old: Pulsar, model: str | None, dropped: set[str]) -> dict[str, float]:
    """Return the parameters of `old` that remain with orbit `model` and without `dropped`."""
    for name in dropped:
        if name in ("ra", "dec") or name not in old.parameters:
            raise ValueError(f"{name} is None, but cannot be dropped from this source")
    kept = {name: value for name, value in old.parameters.items() if name not in dropped}
    if old.orbit and model != old.binary:  # the old model's unused terms go with it
        for name, value in old.orbit.parameters.items():
            if not (model and (value or name in ("tp", "tasc", "asini"))):
                kept.pop(name, None)
    for name in dropped:
        # The zeros and the default epoch that completed a group go with the term that it needs.
        group = _group_of(name, kept) if row_of(name).default == "needed" else []
        if not any(kept[other] for other in group if row_of(other).default != "pepoch"):
            kept = {other: value for other, value in kept.items() if other not in group}
    return kept


def _group_of(name: str, names: Collection[str]) -> list[str]:
    """Return the `names` that cannot do without parameter `name`, such as its glitch's terms."""
    row = row_of(name)
    rows = [each for each in map(row_of, names) if row.group and each.group.startswith(row.group)]
    return [each.name for each in rows if row.number in (None, each.number)]


def _settle_inclination(old: Values, values: dict[str, float], given: Values) -> bool:
    """Reconcile `sini` and `kin` in `values`, in place; return whether sin i follows `kin`.

    In an orbit with no node (`kom`), whichever of the two is newly `given` replaces the other.
    """
    if "sini" in given and given["sini"] != old.get("sini"):
        if "kin" not in given and "kom" not in values:
            values.pop("kin", None)
        return False
    replaces_sini = "sini" in old and "kin" not in old and "kom" not in values
    follows = "kin" in values and (sini_is_kin(old) or (replaces_sini and "sini" not in given))
    if follows:
        values.pop("sini", None)
    return follows


def _node_axes_differ(old: Pulsar, new: Pulsar) -> bool:
    """Return whether two pulsars both have `kin` and `kom`, but in different conventions."""
    if old.orbit and old.orbit.kopeikin and new.orbit and new.orbit.kopeikin:
        return old.orbit.kopeikin.iau != new.orbit.kopeikin.iau
    return False


def _warn_of_epochs_left_behind(old: Pulsar, values: Values, given: Collection[str]) -> None:
    """Warn if `pepoch` has moved, and an epoch that defaulted to it has not."""
    if "pepoch" not in old.parameters or not any_nonzero(
        values["pepoch"] - old.parameters["pepoch"]
    ):
        return
    has_proper_motion = any_nonzero(values["pmra"]) or any_nonzero(values["pmdec"])
    left = "pepoch= does not move {}, which was left to be PEPOCH: give {}"
    for name in old.defaulted_epochs:
        if name in values and name not in given and (name != "posepoch" or has_proper_motion):
            warn(left.format(name.upper(), f"{name}= too"))
    if getattr(old.reference, "dm_epoch_is_default", False):
        warn(left.format("DMEPOCH", "it a line in the par file, to say where it belongs"))
