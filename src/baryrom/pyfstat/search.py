"""`accelerate`: what it refuses, and how it attaches to each kind of search."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import lalpulsar
import pyfstat

from baryrom.core.errors import warn
from baryrom.kernels import route
from baryrom.pyfstat.box import Box, grid_ranges, prior_ranges
from baryrom.pyfstat.statistic import GuardedStatistic

Search = TypeVar("Search")

_TRIED_VERSION = "2.4."
_ENGINES = ("ComputeFstat", "SemiCoherentSearch")
_NAMES = (*_ENGINES, "GridSearch", "MCMCSearch", "MCMCSemiCoherentSearch", "MCMCFollowUpSearch")
_KINDS = tuple(getattr(pyfstat, name) for name in _NAMES if hasattr(pyfstat, name))
_READERS = ("get_fullycoherent_single_IFO_twoFs", "get_semicoherent_single_IFO_twoFs")


def accelerate(search: Search, ranges: Mapping[str, Any] | None = None) -> Search:
    """Make a PyFstat search compute 2F, or BSGL, many times as fast. It is changed in place.

    2F is LALSuite's to within 1 + 0.005 × 2F. A template outside the range is computed by PyFstat.
    If the results cannot be matched, it warns and goes on as stock.

    Args:
        search: An `MCMCSearch`, `MCMCSemiCoherentSearch`, `MCMCFollowUpSearch` or `GridSearch`,
            before its `run`; or a `ComputeFstat` or `SemiCoherentSearch`, for its `get_det_stat`.
        ranges: For each parameter a value, or [low, high]. They replace those of the prior, of the
            grid, or of the engine's `search_ranges`.

    Raises:
        TypeError: If `search` is not exactly one of those classes.
        ValueError: If its statistic is another, or the range is unknown.

    Examples:
        >>> import pyfstat
        >>> from baryrom.pyfstat import accelerate
        >>> frequency = {"type": "unif", "lower": 100 - 1e-7, "upper": 100 + 1e-7}
        >>> prior = {"F0": frequency, "F1": -1e-10, "F2": 0, "Alpha": 1.2, "Delta": -0.4}
        >>> search = pyfstat.MCMCSearch(prior, 1239548418, "candidate", sftfilepattern="*.sft")
        >>> search = accelerate(search)  # and then search.run()
    """
    _refuse_other_kinds(search)
    _refuse_other_statistics(search)
    route.always_compile()
    if not pyfstat.__version__.startswith(_TRIED_VERSION):
        warn(f"baryrom was tried with PyFstat {_TRIED_VERSION}x, not {pyfstat.__version__}")
    # Partial functions, unlike closures, let the search be copied and pickled as before.
    box = partial(_box, search, dict(ranges or {}))
    box()  # so that bad ranges are refused at once
    if isinstance(search, pyfstat.ComputeFstat):
        _attach(search, box).prepare()  # now, so that forked processes share the work
        return search
    vars(search)["_initiate_search_object"] = partial(_initiate_search_object, search, box)
    if hasattr(search, "_update_search_object") and not vars(search)["BSGL"]:
        vars(search)["_update_search_object"] = _keep_data
    if hasattr(search, "search"):
        _attach(search.search, box)
    return search


def _refuse_other_kinds(search: Any) -> None:
    kind = type(search)
    if kind in _KINDS:
        return
    if isinstance(search, _KINDS):
        reason = "it is a subclass, which may change the statistic, as for glitches or transients"
    else:
        reason = "it is no search of PyFstat's"
    names = ", ".join(each.__name__ for each in _KINDS)
    raise TypeError(f"cannot accelerate {kind.__name__}: {reason}. Give one of {names}")


def _refuse_other_statistics(search: Any) -> None:
    if getattr(search, "BtSG", False):
        raise ValueError("cannot accelerate a search with BtSG: only 2F and BSGL are computed")
    if type(search) is pyfstat.ComputeFstat and search.computeAtoms:
        raise ValueError("cannot accelerate a search with computeAtoms: none are computed")
    window, prior = getattr(search, "transientWindowType", None), getattr(search, "theta_prior", {})
    if window or any(name.startswith("transient") for name in prior):
        raise ValueError(
            "cannot accelerate a search for transients, with a transientWindowType or such a prior"
        )
    if search.SSBprec == lalpulsar.SSBPREC_DMOFF:
        raise ValueError(
            "cannot accelerate a search with SSBprec = DMOFF, which has no barycentring"
        )


def _box(search: Any, ranges: dict[str, Any]) -> Box:
    if isinstance(search, pyfstat.GridSearch):
        return Box.of(grid_ranges(search) | ranges)
    if isinstance(search, pyfstat.MCMCSearch):
        return Box.of(prior_ranges(search) | ranges)
    if not (ranges or search.search_ranges):
        raise ValueError(
            f"this {type(search).__name__} has no search_ranges, so give ranges, as in "
            "ranges={'F0': [99.9, 100.1], 'F1': -1e-10, 'Alpha': 1.2, 'Delta': -0.4}"
        )
    return Box.of((search.search_ranges or {}) | ranges)


def _initiate_search_object(search: Any, box: Callable[[], Box]) -> None:
    """An MCMC run makes its engine, `search.search`, anew with this method."""
    type(search)._initiate_search_object(search)
    _attach(search.search, box)


def _keep_data() -> None:
    """A follow-up reads the same SFTs and ephemeris again at each stage, which only BSGL needs."""


def _attach(engine: Any, box: Callable[[], Box]) -> GuardedStatistic:
    statistic = engine.get_det_stat = GuardedStatistic(engine, box)
    for name in _READERS:
        if method := getattr(type(engine), name, None):
            setattr(engine, name, partial(statistic.after_stock, method))
    return statistic
