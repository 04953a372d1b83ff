"""What makes an orbit impossible."""

import math
from collections.abc import Mapping

from baryrom.core.checks import Impossible, hold

MOST_ORBITS = 2.0**40  # from time zero; a double then still places a stamp to 1e-3 of an orbit
SHORTEST_PERIOD_S = 1e-9

# For each name, the least value, a bound that it stays below, and the same in words.
RANGES = {
    "period": (SHORTEST_PERIOD_S, math.inf, "positive (at least 1e-9 s)"),
    "asini": (0.0, math.inf, "zero or positive"),
    "ecc": (0.0, 1.0, "an eccentricity with 0 ≤ e < 1"),
    "sini": (0.0, math.nextafter(1, 2), "within 0 to 1"),
    "m2": (0.0, 1e12, "a mass that is not negative"),
    "shapmax": (0.0, math.inf, "zero or positive"),
    "dr": (-1.0, 1.0, "a small fraction"),
    "dth": (-1.0, 1.0, "a small fraction"),
}
TOO_FAST = "small enough beside the period for the pulsar to move slower than light"


def check_elements(values: Mapping[str, float]) -> None:
    for name, (least, bound, rule) in RANGES.items():
        if name in values and not least <= values[name] < bound:
            raise Impossible(name, values[name], rule)
    hold("asini", values, math.tau * values["asini"] < values["period"], TOO_FAST)
    if "eps1" in values:
        name = max("eps1", "eps2", key=lambda name: abs(values[name]))
        ecc = math.hypot(values["eps1"], values["eps2"])
        hold(name, values, ecc < 1, "small enough for the eccentricity to be below 1")
