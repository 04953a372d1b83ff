"""What stands in for PyFstat's `get_det_stat`: the quadrature where it holds, and else stock."""

from collections.abc import Callable
from typing import Any

import numpy as np

from baryrom.core.checks import warn_caller
from baryrom.pyfstat.phases import Template
from baryrom.pyfstat.quadrature import Quadrature
from baryrom.pyfstat.reach import Box

_FEWEST_SFTS = 500
_FIRST_CHECKS = 12  # random templates, and as many corners
# The error grows with a signal's loudness, and the worst of thousands of templates is a few times
# the worst of those first checked. So these must be well within the bound.
_FIRST_SHARE = 0.2
_CHECK_INTERVAL = 2000  # templates
_NOTABLE_SHARE = 0.1  # of templates left to stock


def allowed_error(two_f: float) -> float:
    return 1 + 0.005 * two_f


class GuardedStatistic:
    """2F for `engine`, a PyFstat `ComputeFstat` or `SemiCoherentSearch`.

    The quadrature is made at the first template, so a run that resumes from its pickle pays
    nothing, and again when the engine has new data or segments, as at each stage of a follow-up.
    """

    def __init__(self, engine: Any, prior_box: Callable[[], Box]) -> None:
        self._engine, self._prior_box, self.stock = engine, prior_box, engine.get_det_stat
        self._quadrature: Quadrature | None = None
        self._input = self._windows = None  # the engine's, when the quadrature was made
        self._loudest_checked = 0.0
        self.fast_count = self.stock_count = 0  # templates within reach, and beyond it

    def __call__(self, *arguments: Any, params: Template | None = None, **options: Any) -> float:
        engine = self._engine
        if params is None or arguments or options or self._wants_more_than_two_f():
            if params is not None:
                options["params"] = params
            return self.stock(*arguments, **options)
        windows = getattr(engine, "semicoherentWindowRange", None)
        if engine.FstatInput is not self._input or windows is not self._windows:
            self._prepare()
            self._input, self._windows = engine.FstatInput, windows
        if self._quadrature is None:
            return self.stock(params=params)

        two_f = self._quadrature.two_f(params)
        if two_f is None:
            self.stock_count += 1
            return self.stock(params=params)
        self.fast_count += 1
        is_new_peak = two_f > 1.1 * self._loudest_checked
        if is_new_peak or self.fast_count % _CHECK_INTERVAL == 0:
            try:
                self._check(params, two_f)
            except ValueError as reason:
                self._give_up(f"{reason}. Do not trust the templates before this one")
                return self.stock(params=params)
        engine.twoF = two_f
        return two_f

    def warn_if_often_stock(self) -> None:
        total = self.fast_count + self.stock_count
        if self.stock_count > _NOTABLE_SHARE * total:
            warn_caller(
                f"{self.stock_count / total:.0%} of {total:,} templates lay beyond the "
                "quadrature's reach, and PyFstat computed them at its own speed. "
                "A narrower prior would be faster"
            )

    def _wants_more_than_two_f(self) -> bool:
        """PyFstat turns these on in a live engine, as it does to plot the cumulative 2F."""
        engine = self._engine
        return bool(engine.transientWindowType or engine.BSGL or engine.singleFstats)

    def _prepare(self) -> None:
        self._quadrature, self._loudest_checked = None, 0.0
        self.fast_count = self.stock_count = 0
        if (count := self._engine.SFTCatalog.length) < _FEWEST_SFTS:
            self._give_up(f"with only {count} SFTs there is little to gain")
            return
        try:
            box, random = self._prior_box(), np.random.default_rng(1)
            quadrature = Quadrature(self._engine, box)
            self._check_before_use(quadrature, box, random)
        except ValueError as reason:
            self._give_up(str(reason))
        except RuntimeError as error:  # LALSuite's, which stock will raise again if it matters
            self._give_up(f"LALSuite refuses a template near the prior's centre ({error})")
        else:
            self._quadrature = quadrature

    def _check_before_use(
        self, quadrature: Quadrature, box: Box, random: np.random.Generator
    ) -> None:
        """At the centre, and at random points and corners of the box that are within reach."""
        for templates in ([box.centre], box.points(200, random), box.corners(30, random)):
            checked = 0
            for template in templates:
                if checked < _FIRST_CHECKS and (two_f := quadrature.two_f(template)) is not None:
                    self._check(template, two_f, _FIRST_SHARE)
                    checked += 1

    def _check(self, template: Template, two_f: float, share: float = 1.0) -> None:
        expected = self.stock(params=template)
        if not abs(two_f - expected) <= share * allowed_error(expected):
            raise ValueError(
                f"the quadrature gives 2F = {two_f:.2f} where LALSuite gives {expected:.2f}, at "
                f"{ {name: float(value) for name, value in template.items()} }"
            )
        self._loudest_checked = max(self._loudest_checked, two_f)

    def _give_up(self, reason: str) -> None:
        self._quadrature = None
        warn_caller(f"this search runs as stock PyFstat, without acceleration: {reason}")
