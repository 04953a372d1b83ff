"""Which templates LALSuite plainly accepts. Any other goes to PyFstat, which may then refuse it."""

import math
from typing import Any

import lalpulsar

from baryrom.pyfstat.box import ORBIT_NAMES, SPIN_NAMES, Box, Template

_NAMES = {*SPIN_NAMES, "Alpha", "Delta", *ORBIT_NAMES}
_DEFAULT_MISMATCH = 0.05  # that LALSuite allows from the SFTs' length
_MARGIN = 1 + 1e-6  # within it, rounding could decide either way
_MOST_ECCENTRICITY, _MOST_SPEED = 0.99, 0.1  # the second is v/c


class Limits:
    """LALSuite's limits on the angles, the orbit and the SFTs' length. The sums check the band."""

    def __init__(self, engine: Any, length: float) -> None:
        self._mismatch = engine.allowedMismatchFromSFTLength or _DEFAULT_MISMATCH
        self._length = _MARGIN * length
        # The longest SFT that the Earth's rotation allows falls as the root of the frequency.
        at_one_hertz = lalpulsar.FstatMaximumSFTLength(1.0, 0.0, 0.0, self._mismatch)
        self._highest_frequency = (at_one_hertz / self._length) ** 2

    def allow(self, template: Template) -> bool:
        """Return whether a template is within LALSuite's limits. One with a NaN is not."""
        value, nan = template.get, math.nan
        if not (
            0 < value("F0", nan) < self._highest_frequency
            and abs(value("Alpha", nan)) <= math.tau
            and abs(value("Delta", nan)) <= math.pi / 2
            and _NAMES.issuperset(template)
        ):
            return False
        return value("asini", 0.0) == 0 or self._allow_orbit(template)

    def allow_throughout(self, box: Box) -> bool:
        """Return whether every template in a box of parameters is within LALSuite's limits."""
        fastest_orbit = {**box.upper, "period": box.lower.get("period", 0.0)}
        return all(map(self.allow, (box.lower, box.upper, fastest_orbit)))

    def _allow_orbit(self, template: Template) -> bool:
        asini, period, ecc, *angles = (float(template.get(name, 0.0)) for name in ORBIT_NAMES)
        if not (0 < math.tau * asini < _MOST_SPEED * period < math.inf):
            return False
        if not (0 <= ecc <= _MOST_ECCENTRICITY and math.isfinite(sum(angles))):
            return False
        longest = lalpulsar.FstatMaximumSFTLength(
            float(template["F0"]), asini, period, self._mismatch
        )
        return bool(self._length < longest)
