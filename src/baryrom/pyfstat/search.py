"""`accelerate`: what it refuses, and how it attaches to each kind of search."""

import copy
import gc
import itertools
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import lalpulsar
import pyfstat

from baryrom.core.errors import warn
from baryrom.kernels import route
from baryrom.pyfstat.box import Box, grid_ranges, prior_ranges
from baryrom.pyfstat.priors import run_sampler
from baryrom.pyfstat.reuse import describe, lending, refuse_other_data
from baryrom.pyfstat.statistic import GuardedStatistic, Shared

Search = TypeVar("Search")

_TRIED_VERSION = "2.4."
_NAMES = (
    *("ComputeFstat", "SemiCoherentSearch", "GridSearch", "SearchOverGridFile"),
    *("MCMCSearch", "MCMCSemiCoherentSearch", "MCMCFollowUpSearch"),
)
_KINDS = tuple(getattr(pyfstat, name) for name in _NAMES if hasattr(pyfstat, name))
_READERS = ("get_transient_detstats", "write_atoms_to_file")  # of LALSuite's last results
# A finished search refers to itself, and Python may let hundreds gather before it frees their data.
_CALLS, _CALLS_PER_COLLECTION = itertools.count(1), 10


def accelerate(
    search: Search, ranges: Mapping[str, Any] | None = None, *, reuse: Any = None
) -> Search:
    """Make a PyFstat search compute 2F, or BSGL, many times as fast. It is changed in place.

    2F is LALSuite's to within 1 + 0.005 × 2F. If the results cannot be matched, it warns and goes
    on as stock.

    Args:
        search: An `MCMCSearch`, `MCMCSemiCoherentSearch`, `MCMCFollowUpSearch`, `GridSearch` or
            `SearchOverGridFile`, before its `run`; or a `ComputeFstat` or `SemiCoherentSearch`.
        ranges: For each parameter a value, or [low, high]: where templates are to be fastest. They
            replace those of the prior, of the grid, or of the engine's `search_ranges`.
        reuse: An accelerated search that has run, or an accelerated engine, to take the data of.

    Raises:
        TypeError: If `search` is not exactly one of those classes.
        ValueError: If its statistic is another, or the range is unknown; or if its files, times,
            band or any other setting that bears on the data is not that of `reuse`.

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
    if next(_CALLS) % _CALLS_PER_COLLECTION == 0:
        gc.collect()
    if not pyfstat.__version__.startswith(_TRIED_VERSION):
        warn(f"baryrom was tried with PyFstat {_TRIED_VERSION}x, not {pyfstat.__version__}")
    # Partial functions, unlike closures, let the search be copied and pickled as before.
    box = partial(_box, search, dict(ranges or {}))
    box()  # so that bad ranges are refused at once
    lent = None if reuse is None else _data_of(reuse)
    if isinstance(search, pyfstat.ComputeFstat):
        _attach(search, box, lent).prepare()  # now, so that forked processes share the work
        return search
    engines = _Engines(search, box, lent)
    if hasattr(search, "search"):
        _attach(search.search, box, lent)
    elif lent:
        engines()  # now, so that other data is refused at once
    vars(search)["_initiate_search_object"] = engines
    if isinstance(search, pyfstat.MCMCSearch):
        vars(search)["_run_sampler"] = partial(run_sampler, search)
    if hasattr(search, "_update_search_object") and not vars(search)["BSGL"]:
        vars(search)["_update_search_object"] = _keep_data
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
    engine = getattr(search, "search", search)
    if type(engine) is pyfstat.ComputeFstat and engine.computeAtoms:
        raise ValueError("cannot accelerate with computeAtoms or outputAtoms: none are computed")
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


def _data_of(earlier: Any) -> Shared:
    """Return the SFTs of an accelerated search or engine, and their description, for reuse."""
    engine = getattr(earlier, "search", earlier)
    statistic = getattr(engine, "get_det_stat", None)
    if not isinstance(statistic, GuardedStatistic):
        raise ValueError(
            "reuse must be an accelerated engine, or an accelerated search that has run"
        )
    try:
        return Shared(statistic.shared.description, statistic.shared.sfts_of(engine))
    except ValueError as reason:
        raise ValueError(f"cannot reuse the earlier search's data: {reason}") from None


class _Engines:
    """A stand-in for the method by which each run of a search makes its engine, `search.search`."""

    def __init__(self, search: Any, box: Callable[[], Box], lent: Shared | None) -> None:
        self._search, self._box, self._lent = search, box, lent
        self._made_with = ""  # the search's settings, when its engine was made with lent data

    def __call__(self) -> None:
        search = self._search
        if self._lent and self._lent.sfts:
            if self._made_with != self._settings():
                self._borrow(self._lent, self._lent.sfts.input)
        else:
            type(search)._initiate_search_object(search)
        _attach(search.search, self._box, self._lent)

    def _settings(self) -> str:
        return repr([getattr(self._search, name, None) for name in self._search.init_params_dict])

    def _borrow(self, lent: Shared, loaded: Any) -> None:
        """Make the search's engine from an earlier search's data; raise ValueError if unsuitable.

        The engine is made on a copy of the search, so that a refusal leaves no trace.
        """
        trial = copy.copy(self._search)
        if hasattr(trial, "_update_search_object"):  # a follow-up, which starts so
            trial.nsegs = trial.nsegs or 1
        with lending(loaded):
            type(trial)._initiate_search_object(trial)
        refuse_other_data(lent.description, describe(trial.search))
        vars(self._search).update(vars(trial))
        self._made_with = self._settings()


def _keep_data() -> None:
    """Do nothing, in place of the method by which a follow-up reloads its data at each stage.

    That method reads the same SFTs and ephemeris again, which only BSGL needs.
    """


def _attach(engine: Any, box: Callable[[], Box], lent: Shared | None) -> GuardedStatistic:
    """Replace a PyFstat engine's statistics by our fast ones, and return its new `get_det_stat`."""
    shared = Shared(describe(engine))
    if lent and lent.sfts:
        refuse_other_data(lent.description, shared.description)
        # An engine that has loaded its own data keeps that, for the checks against LALSuite.
        shared.sfts = copy.copy(lent.sfts)
        shared.sfts.input = engine.FstatInput
    has_segments = isinstance(engine, pyfstat.SemiCoherentSearch)
    for kind in ("fullycoherent", "semicoherent")[: 1 + has_segments]:
        statistic = engine.get_det_stat = GuardedStatistic(engine, kind, box, shared)
        setattr(engine, f"get_{kind}_twoF", statistic.two_f)
        setattr(engine, f"get_{kind}_single_IFO_twoFs", statistic.each_detector)
    for name in _READERS:
        setattr(engine, name, partial(shared.after_stock, getattr(type(engine), name), engine))
    return statistic
