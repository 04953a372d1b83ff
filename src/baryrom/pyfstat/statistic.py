"""What stands in for PyFstat's `get_det_stat`: the faster of two sums, checked against stock."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import lalpulsar
import numpy as np

from baryrom.core.errors import warn
from baryrom.pyfstat.box import ORBIT_NAMES, Box, Template
from baryrom.pyfstat.demodulation import Demodulation
from baryrom.pyfstat.quadrature import Quadrature
from baryrom.pyfstat.segments import Segments, allowed_error
from baryrom.pyfstat.sfts import Sfts

_FIRST_CHECKS = 12  # random templates, and as many corners
# The error grows with a signal's loudness, and the worst of thousands of templates is a few times
# the worst of those first checked. So these must be well within the bound.
_FIRST_SHARE = 0.2
_CHECK_INTERVAL = 2000  # templates
_NOTABLE_SHARE, _NOTABLE_COUNT = 0.1, 50  # of templates left to stock
_POSITIONS = ("F0", "F1", "F2", "Alpha", "Delta", *ORBIT_NAMES)  # of `get_det_stat`'s arguments


class GuardedStatistic:
    """The statistic of `engine`, a PyFstat `ComputeFstat` or `SemiCoherentSearch`.

    The sum is chosen at the first template, so a run that resumes from its pickle pays nothing, and
    again when the engine has new data or segments, as at each stage of a follow-up.
    """

    def __init__(self, engine: Any, box: Callable[[], Box]) -> None:
        self._engine, self._new_box = engine, box
        self.stock = getattr(engine.get_det_stat, "stock", engine.get_det_stat)
        self._input = self._windows = None  # the engine's, when the sum was chosen
        self._demodulation: Demodulation | None = None
        self.sum: Quadrature | Demodulation | None = None
        self._latest: tuple[Template, float] | None = None  # the last that stock did not compute
        self.fast_count = self.stock_count = 0  # templates within range, and beyond it

    def __call__(self, *arguments: Any, **options: Any) -> float:
        engine, template = self._engine, self._template(arguments, options)
        # PyFstat turns transients on in a live engine, as it does to plot the cumulative 2F.
        if template is None or engine.transientWindowType or not self.prepare():
            return self.stock(*arguments, **options)
        self._keep_orbit(template)
        values = self._checked(template)
        if values is None:
            return self.stock(*arguments, **options)
        engine.twoF = values[0]
        self._latest = template, engine.twoF
        if engine.singleFstats:
            engine.twoFX[: len(values) - 1] = values[1:]
        if not engine.BSGL:
            return engine.twoF
        engine.log10BSGL = lalpulsar.ComputeBSGL(engine.twoF, engine.twoFX, engine.BSGLSetup)
        return engine.log10BSGL

    def after_stock(self, method: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call a method of the engine that reads LALSuite's results for the last template."""
        if self._latest and self._latest[1] is self._engine.twoF:
            self.stock(params=self._latest[0])
        return method(self._engine, *arguments, **options)

    def _template(
        self, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> dict[str, float] | None:
        """None if the call asks for more than the statistic, or is one that stock refuses."""
        if not arguments and len(options) == 1 and options.get("params"):
            return dict(options["params"])
        given = dict(zip(_POSITIONS, arguments, strict=False)) | options
        given = {name: value for name, value in given.items() if value is not None}
        names = _POSITIONS if self._engine.binary else _POSITIONS[: -len(ORBIT_NAMES)]
        is_plain = given.keys() == set(names) and len(arguments) + len(options) <= len(_POSITIONS)
        return given if is_plain else None

    def _keep_orbit(self, template: dict[str, float]) -> None:
        """In PyFstat, an orbital element that a call leaves out keeps its last value."""
        kept = self._engine.PulsarDopplerParams
        if "asini" in template or kept.asini:
            for name in ORBIT_NAMES:
                if name in template:
                    setattr(kept, name, float(template[name]))
                else:
                    template[name] = float(getattr(kept, name))

    def prepare(self) -> bool:
        """Choose the sum, unless that is done. It is False if neither will serve."""
        engine = self._engine
        stage = getattr(engine, "semicoherentWindowRange", None)
        if engine.FstatInput is self._input and stage is self._windows:
            return self.sum is not None
        if engine.FstatInput is not self._input:
            self._demodulation = None
        self._input, self._windows, self.sum = engine.FstatInput, stage, None
        self._loudest_checked, self._has_warned = 0.0, False
        self.fast_count = self.stock_count = 0
        try:
            self.sum = self._faster_sum()
        except ValueError as reason:
            self._give_up(str(reason))
        except RuntimeError as error:  # LALSuite's, which stock will raise again if it matters
            self._give_up(
                f"LALSuite failed to read its data again, or at its range's centre ({error})"
            )
        return self.sum is not None

    def _faster_sum(self) -> Quadrature | Demodulation:
        self._box = self._new_box()
        if self._demodulation is None or self._demodulation.box != self._box:
            self._demodulation = Demodulation(Sfts(self._engine), self._box)
        self._segments = Segments(self._engine, self._demodulation.sfts)
        with suppress(ValueError):
            return self._tried(Quadrature(self._demodulation, self._segments))
        return self._tried(self._demodulation)

    def _tried(self, candidate: Quadrature | Demodulation) -> Quadrature | Demodulation:
        """At the centre, and at random points and corners of the box."""
        box, random = self._box, np.random.default_rng(1)
        draws = box.points(_FIRST_CHECKS, random) + box.corners(_FIRST_CHECKS, random)
        for template in (box.centre, *draws):
            if values := candidate.two_f(template, self._segments):
                with suppress(RuntimeError):  # the range may reach beyond what LALSuite accepts
                    self._check(template, values, _FIRST_SHARE)
        return candidate

    def _checked(self, template: Template) -> list[float] | None:
        """2F of all detectors and then of each; None if stock must compute them."""
        is_in_range = self._box.holds(template)
        values = self.sum.two_f(template, self._segments) if self.sum and is_in_range else None
        if values is None:
            self._count_stock()
            return None
        self.fast_count += 1
        if values[0] > 1.1 * self._loudest_checked or self.fast_count % _CHECK_INTERVAL == 0:
            try:
                self._check(template, values)
            except ValueError as reason:
                self._give_up(f"{reason}. Do not trust the templates before this one")
                return None
        return values

    def _check(self, template: Template, values: list[float], share: float = 1.0) -> None:
        """It leaves the orbit that the engine keeps as it was."""
        kept = self._engine.PulsarDopplerParams
        orbit = {name: float(getattr(kept, name)) for name in ORBIT_NAMES}
        try:
            self.stock(params=dict.fromkeys(ORBIT_NAMES, 0.0) | dict(template))
        finally:
            for name, value in orbit.items():
                setattr(kept, name, value)
        expected = [float(self._engine.twoF), *self._engine.twoFX[: len(values) - 1]]
        for ours, stock in zip(values, expected, strict=True):
            if not abs(ours - stock) <= share * allowed_error(stock):
                raise ValueError(
                    f"we get 2F = {ours:.2f} where LALSuite gives {stock:.2f}, at "
                    f"{ {name: float(value) for name, value in template.items()} }"
                )
        self._loudest_checked = max(self._loudest_checked, values[0])

    def _count_stock(self) -> None:
        self.stock_count += 1
        total = self.fast_count + self.stock_count
        is_notable = self.stock_count >= max(_NOTABLE_COUNT, _NOTABLE_SHARE * total)
        if is_notable and not self._has_warned:
            self._has_warned = True
            warn(
                f"{self.stock_count / total:.0%} of {total:,} templates lay beyond the range that "
                "was accelerated, and PyFstat computed them at its own speed"
            )

    def _give_up(self, reason: str) -> None:
        self.sum = None
        warn(
            f"this search runs as stock PyFstat, without acceleration: {reason}. "
            f"Its band starts at {self._engine.minCoverFreq:.6f} Hz"
        )
