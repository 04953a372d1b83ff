"""What each parameter's name says of its unit, and of the digits that it needs."""

import re
from functools import cache

_EPOCHS = r"tp|tasc|\w*epoch|glep_\d+"

# Each key is a regular expression. A name that matches none has no unit, or is a frequency.
_UNITS = {
    "ra|dec|parallax|argp|kin|kom": "rad",
    "pmra|pmdec|omdot|xomdot|wave_om|orbwave_om": "rad/s",
    "asini": "lsec",
    r"period|gamma|a0|b0|h3|h4|gltd\d?_\d+|wave(sin|cos)\d+": "s",
    _EPOCHS: "s",
    r"edot|eps[12]dot|lnedot|glf0d\d?_\d+": "1/s",
    "m2|mtot": "solMass",
}
_DERIVATIVE = re.compile(r"(?:f|fb|glf)(\d+)(_\d+)?")  # f2, fb1 or glf0_3, and its order

# In known pulsars these terms are some 10 ms at most, so seven digits hold them to a nanosecond.
_SMALL_TERMS = (
    r"pmra|pmdec|parallax|gamma|a0|b0|dr|dth|m2|sini|shapmax|h3|h4|stigma|kin|kom"
    r"|xdot|edot|eps[12](dot)?|lnedot"
)


@cache
def is_epoch(name: str) -> bool:
    return re.fullmatch(_EPOCHS, name) is not None


@cache
def unit_of(name: str) -> str:
    """The unit to which an astropy Quantity is converted."""
    if order := _DERIVATIVE.fullmatch(name):
        return f"s-{int(order[1]) + 1}"
    return next((unit for names, unit in _UNITS.items() if re.fullmatch(names, name)), "")


@cache
def fuller_unit_of(name: str) -> str | None:
    """The same unit with the turns, or the speed of light, that `unit_of` leaves unsaid."""
    if name == "xdot":
        return "lsec/s"
    if re.fullmatch(r"phoff|glph_\d+|(f|fb|glf)\d\w*", name):  # phases and frequencies
        return f"cycle {unit_of(name)}"
    return None


@cache
def needs_double(name: str) -> bool:
    """Whether a float32 has too few digits for it."""
    return re.fullmatch(_SMALL_TERMS, name) is None
