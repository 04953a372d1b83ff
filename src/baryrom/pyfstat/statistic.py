"""Stand-ins for a PyFstat engine's 2F methods, checked against stock (unaccelerated) PyFstat.

2F comes from the faster of two sums: the quadrature or the demodulation.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from baryrom.core.errors import warn
from baryrom.pyfstat.box import ORBIT_NAMES, Box, Template
from baryrom.pyfstat.demodulation import Demodulation
from baryrom.pyfstat.limits import Limits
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


@dataclass
class Shared:
    """What the coherent and the semicoherent statistic of one engine have in common."""

    description: dict[str, Any]  # of the engine's data, as it was loaded
    sfts: Sfts | None = None  # once they have been read
    is_stock: bool = False  # whether a call that must run as stock is under way
    # The last template, its statistic and its values, unless LALSuite's results are of it.
    latest: tuple[Template, "GuardedStatistic", list[float]] | None = None

    def sfts_of(self, engine: Any) -> Sfts:
        """Return an engine's SFTs, read again only if the engine has reloaded its data."""
        if self.sfts is None or self.sfts.input is not engine.FstatInput:
            self.sfts = Sfts(engine)
        return self.sfts

    def after_stock(self, method: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call a method that reads LALSuite's results, after updating them to the last template."""
        if self.latest:
            template, statistic, _ = self.latest
            statistic.stock(params=template)
        return method(*arguments, **options)


class GuardedStatistic:
    """The "fullycoherent" or "semicoherent" statistic of a PyFstat engine, as its `get_det_stat`.

    The sum is chosen at the first template, so a run that resumes from its pickle pays nothing, and
    again when the engine has new data or segments, as at each stage of a follow-up.
    """

    def __init__(self, engine: Any, kind: str, box: Callable[[], Box], shared: Shared) -> None:
        self._engine, self._new_box, self.shared = engine, box, shared
        self._is_coherent = kind == "fullycoherent"
        names = "detstat" if self._is_coherent else "det_stat", "twoF", "single_IFO_twoFs"
        self._det_stat, self._stock_two_f, self._stock_each_detector = (
            partial(getattr(type(engine), f"get_{kind}_{name}"), engine) for name in names
        )
        self._input = self._windows = self._has_singles = None  # the engine's, for `sum`
        self.sum: Quadrature | Demodulation | None = None  # for templates within the box
        self.fast_count = self.stock_count = 0  # templates that we computed, and that stock did

    def __call__(self, *arguments: Any, **options: Any) -> float:
        """Return the detection statistic. PyFstat's own method makes any but 2F from `two_f`."""
        engine = self._engine
        is_two_f = not (engine.singleFstats or engine.BSGL or engine.transientWindowType)
        if not (is_two_f and options.keys() <= {"params"}):
            return self._det_stat(*arguments, **options)
        return self.two_f(*arguments, **options)

    def stock(self, *arguments: Any, **options: Any) -> float:
        """Return the detection statistic as LALSuite computes it."""
        self.shared.is_stock = True
        try:
            return self._det_stat(*arguments, **options)
        finally:
            self.shared.is_stock = False

    def two_f(self, *arguments: Any, **options: Any) -> float:
        """Return a template's 2F of all detectors, and set the engine's `twoF` to that value."""
        engine, shared = self._engine, self.shared
        # PyFstat turns transients on in a live engine, as it does to plot the cumulative 2F.
        if not (shared.is_stock or engine.transientWindowType):
            template = self._template(arguments, options)
            if (
                template is not None
                and self.prepare()
                and (values := self._guarded_two_f(template))
            ):
                engine.twoF, shared.latest = values[0], (template, self, values)
                return values[0]
        shared.latest = None
        return self._stock_two_f(*arguments, **options)

    def each_detector(self, *arguments: Any, **options: Any) -> Any:
        """Return 2F of each detector for the last template, and set the engine's `twoFX` to it."""
        _, statistic, values = self.shared.latest or (None, None, [])
        asks_for_more = any(arguments) or any(options.values())  # such as each segment's
        if statistic is not self or len(values) < 2 or asks_for_more:
            return self.shared.after_stock(self._stock_each_detector, *arguments, **options)
        self._engine.twoFX[: len(values) - 1] = values[1:]
        return self._engine.twoFX

    def _template(
        self, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> dict[str, float] | None:
        """Return the template in the arguments of a call for 2F.

        Return None if the call asks for more than 2F, or if PyFstat would refuse its arguments.
        """
        if not arguments and len(options) == 1 and options.get("params"):
            return dict(options["params"])
        given = dict(zip(_POSITIONS, arguments, strict=False)) | options
        if not self._is_coherent and not given.get("record_segments"):
            given.pop("record_segments", None)
        given = {name: value for name, value in given.items() if value is not None}
        if given.keys() == {"params"}:
            return dict(given["params"])
        names = _POSITIONS if self._engine.binary else _POSITIONS[: -len(ORBIT_NAMES)]
        is_plain = given.keys() == set(names) and len(arguments) <= len(_POSITIONS)
        return given if is_plain and options.keys().isdisjoint(names[: len(arguments)]) else None

    def _keep_orbit(self, template: dict[str, float]) -> None:
        """Store a template's orbital elements in the engine, and fill in missing ones from there.

        In PyFstat, an orbital element that a call leaves out keeps its last value.
        """
        kept = self._engine.PulsarDopplerParams
        if "asini" in template or kept.asini:
            for name in ORBIT_NAMES:
                if name in template:
                    setattr(kept, name, float(template[name]))
                else:
                    template[name] = float(getattr(kept, name))

    def prepare(self) -> bool:
        """Choose the quadrature or the demodulation for 2F; return False if neither will serve.

        The choice is kept until the engine's data, segments or `singleFstats` change.
        """
        engine = self._engine
        windows = None if self._is_coherent else engine.semicoherentWindowRange
        is_same_stage = engine.FstatInput is self._input and windows is self._windows
        if is_same_stage and engine.singleFstats == self._has_singles:
            return self.sum is not None
        self._input, self._windows = engine.FstatInput, windows
        self._has_singles, self.sum = engine.singleFstats, None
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
        engine, sfts = self._engine, self.shared.sfts_of(self._engine)
        self._box, self._limits = self._new_box(), Limits(engine, sfts.length)
        self._is_box_allowed = self._limits.allow_throughout(self._box)
        self._demodulation = Demodulation(sfts, self._box, float(engine.tref))
        self._segments = Segments(sfts, self._windows, engine.singleFstats)
        with suppress(ValueError):
            return self._verify_before_use(Quadrature(self._demodulation, self._segments))
        return self._verify_before_use(self._demodulation)

    def _verify_before_use(self, candidate: Quadrature | Demodulation) -> Quadrature | Demodulation:
        """Return a candidate way to compute 2F, or raise ValueError if it differs from LALSuite.

        The check is at the centre, and at random points and corners of the box.
        """
        box, random = self._box, np.random.default_rng(1)
        draws = box.points(_FIRST_CHECKS, random) + box.corners(_FIRST_CHECKS, random)
        for template in (box.centre, *draws):
            is_allowed = self._limits.allow(template)
            if is_allowed and (values := candidate.two_f(template, self._segments)):
                self._check(template, values, _FIRST_SHARE)
        return candidate

    def _guarded_two_f(self, template: dict[str, float]) -> list[float] | None:
        """Return a template's fast 2F of all detectors and then of each.

        Return None if PyFstat must compute them. Values are checked against LALSuite at intervals,
        and when 2F is over 1.1 times the loudest checked so far.
        """
        self._keep_orbit(template)
        values = None
        is_near = isinstance(self.sum, Quadrature) and self._box.contains(template)
        if (is_near and self._is_box_allowed) or self._limits.allow(template):
            if self.sum and is_near:
                values = self.sum.two_f(template, self._segments)
            values = values or self._demodulation.two_f(template, self._segments)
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
        """Raise ValueError if a template's 2F `values` differ too much from LALSuite's.

        The limit is `share` of the allowed error. The orbit that the engine keeps is left as it
        was.
        """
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
                "can be accelerated, and PyFstat computed them at its own speed"
            )

    def _give_up(self, reason: str) -> None:
        self.sum = None
        warn(
            f"this search runs as stock PyFstat, without acceleration: {reason}. "
            f"Its band starts at {self._engine.minCoverFreq:.6f} Hz"
        )
