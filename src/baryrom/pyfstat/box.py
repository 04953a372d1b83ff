"""The box, or range of templates that a search may ask for, and how each search states it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from baryrom.core.arrays import Floats

Template: TypeAlias = Mapping[str, float]  # under PyFstat's names: F0, F1, …, Alpha, asini, …

ORBIT_NAMES = ("asini", "period", "ecc", "tp", "argp")
SPIN_NAMES = ("F0", "F1", "F2", "F3", "F4", "F5", "F6")
_ZERO_BY_DEFAULT = (*SPIN_NAMES[1:], *ORBIT_NAMES)
_NEEDED = ("F0", "Alpha", "Delta")
_POSSIBLE = {"Delta": (-math.pi / 2, math.pi / 2), "asini": (0, math.inf), "ecc": (0, 0.99)}
_NORMAL_WIDTHS = 4  # how many standard deviations of a normal prior are in range


@dataclass(frozen=True)
class Box:
    """The range of each parameter. A fixed one has equal limits, and one left out is zero."""

    lower: Template
    upper: Template

    @classmethod
    def of(cls, ranges: Mapping[str, Any]) -> "Box":
        """Make a box from ranges as PyFstat writes them: [value], [low, high] or [low, high, step].

        Any part that no source can have is left out, as in a normal prior's tail.
        """
        if missing := set(_NEEDED) - ranges.keys():
            raise ValueError(f"the ranges lack {' and '.join(sorted(missing))}")
        lower, upper = {}, {}
        for name, given in ranges.items():
            if name not in _NEEDED + _ZERO_BY_DEFAULT:
                raise ValueError(f"the ranges have {name}, which is no parameter of PyFstat's")
            ends = np.ravel(given)
            if (
                ends.dtype.kind not in "iuf"
                or not 1 <= ends.size <= 3
                or not all(np.isfinite(ends))
            ):
                raise ValueError(f"the range of {name} must be a number or [low, high]: {given!r}")
            ends = np.clip(ends[:2].astype(float), *_POSSIBLE.get(name, (-math.inf, math.inf)))
            if ends.any() or name in _NEEDED:
                lower[name], upper[name] = float(ends.min()), float(ends.max())
        return cls(lower, upper)

    @property
    def centre(self) -> Template:
        return {name: (low + self.upper[name]) / 2 for name, low in self.lower.items()}

    @property
    def is_binary(self) -> bool:
        return self.upper.get("asini", 0) > 0

    @property
    def spin_names(self) -> tuple[str, ...]:
        """Return the names F0, F1 and so on, up to the highest spin term that the box has."""
        return SPIN_NAMES[: 1 + max(map(SPIN_NAMES.index, self.lower.keys() & SPIN_NAMES))]

    def contains(self, template: Template) -> bool:
        for name, low in self.lower.items():
            if not low <= template.get(name, math.nan) <= self.upper[name]:
                return False
        if len(template) == len(self.lower):
            return True
        others = template.keys() - self.lower.keys()
        return all(template[name] == 0 and name in _ZERO_BY_DEFAULT for name in others)

    def points(self, count: int, random: np.random.Generator) -> list[Template]:
        return self._at(random.uniform(size=(count, len(self.lower))))

    def corners(self, count: int, random: np.random.Generator) -> list[Template]:
        return self._at(random.integers(2, size=(count, len(self.lower))).astype(float))

    def _at(self, fractions: Floats) -> list[Template]:
        lower, upper = np.array([*self.lower.values()]), np.array([*self.upper.values()])
        rows = np.minimum(lower + fractions * (upper - lower), upper)
        return [dict(zip(self.lower, row, strict=True)) for row in rows.tolist()]


def prior_ranges(search: Any) -> dict[str, Any]:
    """Return each parameter's fixed value, or its lowest and highest, in an MCMC search's prior."""
    bounds, _ = search._get_prior_bounds(_NORMAL_WIDTHS)
    ranges = {}
    for name, prior in search.theta_prior.items():
        if name not in bounds:
            ranges[name] = prior
        elif prior["type"] == "neghalfnorm":  # whose density ends at −loc, and its bounds at loc
            ranges[name] = -prior["loc"] - _NORMAL_WIDTHS * prior["scale"], -prior["loc"]
        else:
            ranges[name] = bounds[name]["lower"], bounds[name]["upper"]
    return ranges


def grid_ranges(search: Any) -> dict[str, Any]:
    """Return the lowest and highest value of each parameter of a grid search."""
    if hasattr(search, "grid"):  # from a file
        return {key: (search.grid[key].min(), search.grid[key].max()) for key in search.search_keys}
    axes = {
        name: search._get_array_from_tuple(getattr(search, name)) for name in search.search_keys
    }
    return {name: (values.min(), values.max()) for name, values in axes.items()}
