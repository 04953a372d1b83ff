"""The post-Keplerian parameters that general relativity gives from the two masses."""

import math

from baryrom.core.constants import SUN_MASS_S
from baryrom.model.values import Value, Values, require_parameter


def post_keplerian(values: Values, corrected_axis: bool) -> dict[str, Value]:
    """Return the post-Keplerian parameters that general relativity gives from `m2` and `mtot`.

    This is DDGR: Taylor & Weisberg (1989), Eqs. 15 to 25, with masses and lengths converted to
    seconds.
    """
    m2, mtot = values["m2"], values["mtot"]
    require_parameter("m2", m2, (m2 > 0) & (m2 < mtot), "positive, and below the total mass")
    total, companion = SUN_MASS_S * mtot, SUN_MASS_S * m2
    pulsar = total - companion
    motion, ecc = math.tau / values["period"], values["ecc"]
    axis = newtonian = (total / motion**2) ** (1 / 3)
    require_parameter(
        "mtot", mtot, total < 0.01 * axis, "small enough for the stars to lie 100 GM/c² apart"
    )
    for _ in range(8):  # each pass gains the digits of total/axis
        axis = newtonian * (1 + (pulsar * companion / total**2 - 9) * total / (2 * axis)) ** (2 / 3)
    sini = values["asini"] * total / (axis * companion)
    require_parameter("m2", m2, sini <= 1, "large enough for this orbit to have sin i ≤ 1")

    scale = axis if corrected_axis else newtonian
    squeeze = 1 - ecc**2
    enhancement = (1 + 73 / 24 * ecc**2 + 37 / 96 * ecc**4) / squeeze**3.5
    decay = (
        192 * math.pi / 5 * motion ** (5 / 3) * enhancement * pulsar * companion / total ** (1 / 3)
    )
    shared = 6 * pulsar * companion + 2 * companion**2
    return {
        "sini": sini,
        "gamma": ecc * companion * (pulsar + 2 * companion) / (motion * scale * total),
        "advance": 3 * total / (scale * squeeze) + values["xomdot"] / motion,
        "pbdot": values["xpbdot"] - decay,
        "dr": (3 * pulsar**2 + shared) / (axis * total),
        "dth": (3.5 * pulsar**2 + shared) / (axis * total),
    }
