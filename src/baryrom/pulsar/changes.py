"""A call's changes to a source's parameters, checked and converted as columns."""

import difflib
import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from baryrom.binary.terms import MODELS, is_orbital, terms_of
from baryrom.core.checks import are_plain, warn_caller
from baryrom.parameters.columns import as_columns
from baryrom.parameters.doubts import is_usual
from baryrom.parameters.values import Values, any_nonzero
from baryrom.pulsar.description import SKY_NAMES, Description, is_parameter
from baryrom.pulsar.spin import EXACT_NAMES
from baryrom.time.arguments import epoch_stamps, is_dated, left_out

# What par files and other programs call our parameters.
_OTHER_NAMES = {
    other: name
    for name, others in {
        "ra": "raj alpha",
        "dec": "decj delta",
        "parallax": "px dist distance",
        "period": "pb porb fb0",
        "asini": "a1",
        "ecc": "e eccentricity",
        "argp": "om omega",
        "tp": "t0",
        "xdot": "a1dot",
        "edot": "eccdot",
        "stigma": "stig",
        "dth": "dtheta",
        "f0": "f freq frequency p0",
        "pbdot": "xpbdot",
        "ephemeris": "ephem",
        "f1": "fdot f1dot",
    }.items()
    for other in others.split()
}
_USUAL_NAMES = {
    *SKY_NAMES,
    "pepoch",
    "phoff",
    *(name for model in MODELS for name in terms_of(model)),
}


class Trial(NamedTuple):
    """All of a source's parameters, for one call."""

    values: Values
    changed: Collection[str]
    rows: int | None = None  # None unless this is a batch
    digits: Values | None = None  # what doubles leave out of f0, f1 and pepoch


def trial_of(source: Description, changes: Mapping[str, Any], units: str) -> Trial:
    if not changes.keys() <= source.parameters.keys():
        check_names(source, changes.keys() - {"posepoch"})
    if (
        are_plain(*changes.values())
        and math.isfinite(sum(numbers := list(map(float, changes.values()))))
        and all(map(is_usual, changes, numbers))
    ):
        trial = Trial({**source.parameters, **dict(zip(changes, numbers, strict=True))}, changes)
    else:
        columns = as_columns(changes, units)
        shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
        values = {name: _number_or_column(column) for name, column in columns.items()}
        digits = {
            name: _number_or_column(digits_of(name, changes[name], units))
            for name in EXACT_NAMES
            if name in changes and has_digits(changes[name])
        }
        trial = Trial({**source.parameters, **values}, changes, shape[0] if shape else None, digits)
    if "pepoch" in changes:
        warn_of_epochs_left_behind(source, trial)
    return trial


def _number_or_column(column: Any) -> Any:
    return column.item() if column.size == 1 else column


def has_digits(value: Any) -> bool:
    """Whether it is of a kind that can hold more than a double does."""
    if isinstance(value, list | tuple):
        return any(map(has_digits, value))
    if are_plain(value) or hasattr(value, "unit"):
        return False
    return is_dated(value) or np.asarray(value).dtype.char in "Og"


def digits_of(name: str, value: Any, units: str) -> Any:
    """What doubles leave out of such a value."""
    if is_dated(value):
        stamps = epoch_stamps(name, value, units)
        return stamps.remainder if stamps.remainder.size else np.zeros(len(stamps))
    return np.array([left_out(number, float(number)) for number in np.atleast_1d(value)])


def warn_of_epochs_left_behind(source: Description, trial: Trial) -> None:
    values = trial.values
    if not any_nonzero(values["pepoch"] - source.parameters.get("pepoch", values["pepoch"])):
        return
    moving = any_nonzero(abs(values["pmra"]) + abs(values["pmdec"]))
    for name in source.settings.defaulted_epochs:
        if name not in trial.changed and (moving or name != "posepoch"):
            warn_caller(
                f"pepoch= does not move {name.upper()}, which the file left to be its PEPOCH: "
                f"give {name}= too"
            )


def check_names(source: Description, names: Collection[str]) -> None:
    """Raise for the first that this source does not have."""
    for name in names:
        if name in source.parameters:
            continue
        hint = hint_for(name)
        if is_parameter(name):
            model = source.settings.binary
            if not is_orbital(name) or (model and name not in _USUAL_NAMES):
                hint = " (source.replace can add it)"
            elif model in MODELS and name not in terms_of(model):
                hint = f" (it is no term of the {model} model)"
            else:
                hint = " (source.replace can add it)" if model else " (it has no orbit)"
        raise ValueError(
            f"this source has no parameter {name!r}{hint}: it has {', '.join(source.parameters)}"
        )


def hint_for(name: str) -> str:
    """For a name that no source has. Short names are all alike, so only a long one is guessed."""
    lower = str(name).lower()
    guess = lower if is_parameter(lower) else _OTHER_NAMES.get(lower)
    if guess is None and len(lower) > 4:
        guesses = difflib.get_close_matches(lower, _USUAL_NAMES, n=2, cutoff=0.82)
        guess = guesses[0] if len(guesses) == 1 and not lower[-1].isdigit() else None
    return f" (did you mean {guess!r}?)" if guess else ""
