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
_SYNONYMS = {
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
}
_OUR_NAME_FOR = {other: name for name, others in _SYNONYMS.items() for other in others.split()}
_USUAL_NAMES = {
    *SKY_NAMES,
    "pepoch",
    "phoff",
    *(name for model in MODELS for name in terms_of(model)),
}


class Trial(NamedTuple):
    """All of a source's parameters, for one call."""

    values: Values
    changed: Collection[str]  # the names of those that the call gave
    rows: int | None = None  # None unless this is a batch
    digits: Values | None = None  # what doubles leave out of f0, f1 and pepoch


def trial_of(source: Description, changes: Mapping[str, Any], units: str) -> Trial:
    """The source's parameters, with these changes checked and laid over them."""
    if not changes.keys() <= source.parameters.keys():
        check_names(source, changes.keys() - {"posepoch"})
    numbers = _as_ordinary_numbers(changes)
    if numbers is not None:
        trial = Trial({**source.parameters, **numbers}, changes)
    else:
        trial = _converted_trial(source, changes, units)
    if "pepoch" in changes:
        warn_of_epochs_left_behind(source, trial)
    return trial


def _as_ordinary_numbers(changes: Mapping[str, Any]) -> dict[str, float] | None:
    """The changes as floats; None if any needs converting, refusing or a warning.

    This is a sampler's usual call, so it does without NumPy.
    """
    if not are_plain(*changes.values()):
        return None
    numbers = {}
    for name, value in changes.items():
        number = float(value)
        if not (math.isfinite(number) and is_usual(name, number)):
            return None
        numbers[name] = number
    return numbers


def _converted_trial(source: Description, changes: Mapping[str, Any], units: str) -> Trial:
    """For changes of any kind: arrays, quantities, times and Decimals."""
    columns = as_columns(changes, units)
    shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
    rows = shape[0] if shape else None
    values = {name: _number_or_column(column) for name, column in columns.items()}
    digits = {
        name: _number_or_column(digits_of(name, changes[name], units))
        for name in EXACT_NAMES
        if name in changes and has_digits(changes[name])
    }
    return Trial({**source.parameters, **values}, changes, rows, digits)


def _number_or_column(column: Any) -> Any:
    return column.item() if column.size == 1 else column


def has_digits(value: Any) -> bool:
    """Whether it can hold more digits than a double: a Decimal, a long double or a Time."""
    if isinstance(value, list | tuple):
        return any(map(has_digits, value))
    if are_plain(value) or hasattr(value, "unit"):
        return False
    return is_dated(value) or np.asarray(value).dtype.type in (np.object_, np.longdouble)


def digits_of(name: str, value: Any, units: str) -> Any:
    """What is lost when such a value is rounded to doubles, shape (1,) or (M,)."""
    if is_dated(value):
        stamps = epoch_stamps(name, value, units)
        return stamps.remainder if stamps.remainder.size else np.zeros(len(stamps))
    return np.array([left_out(number, float(number)) for number in np.atleast_1d(value)])


def warn_of_epochs_left_behind(source: Description, trial: Trial) -> None:
    """Warn if `pepoch` has moved, and an epoch that defaulted to it has not."""
    values = trial.values
    old_pepoch = source.parameters.get("pepoch")
    if old_pepoch is None or not any_nonzero(values["pepoch"] - old_pepoch):
        return
    has_proper_motion = any_nonzero(values["pmra"]) or any_nonzero(values["pmdec"])
    for name in source.settings.defaulted_epochs:
        matters = name != "posepoch" or has_proper_motion
        if matters and name not in trial.changed:
            warn_caller(
                f"pepoch= does not move {name.upper()}, which the file left to be its PEPOCH: "
                f"give {name}= too"
            )


def check_names(source: Description, names: Collection[str]) -> None:
    """Raise for the first of these names that is no parameter of this source."""
    for name in names:
        if name not in source.parameters:
            hint = _why_absent(source, name) if is_parameter(name) else hint_for(name)
            raise ValueError(
                f"this source has no parameter {name!r}{hint}: "
                f"it has {', '.join(source.parameters)}"
            )


def _why_absent(source: Description, name: str) -> str:
    """The hint for a parameter that other sources have."""
    model = source.settings.binary
    if is_orbital(name) and not model:
        return " (it has no orbit)"
    is_a_models_term = is_orbital(name) and name in _USUAL_NAMES  # unlike fb1, which any may have
    if is_a_models_term and model in MODELS and name not in terms_of(model):
        return f" (it is no term of the {model} model)"
    return " (source.replace can add it)"


def hint_for(name: str) -> str:
    """What an unknown name may stand for, as text to add to an error; or the empty string.

    Short names all look alike, as do numbered ones, so misspellings of those are not guessed.
    """
    lower = str(name).lower()
    guess = lower if is_parameter(lower) else _OUR_NAME_FOR.get(lower)
    if guess is None and len(lower) > 4:
        guesses = difflib.get_close_matches(lower, _USUAL_NAMES, n=2, cutoff=0.82)
        guess = guesses[0] if len(guesses) == 1 and not lower[-1].isdigit() else None
    return f" (did you mean {guess!r}?)" if guess else ""
