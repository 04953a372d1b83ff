"""`accelerate`: what it refuses, and how it attaches to one of PyFstat's MCMC searches."""

from functools import partial
from typing import Any, TypeVar

import lalpulsar
import pyfstat

from baryrom.core.checks import warn_caller
from baryrom.pyfstat.reach import Box
from baryrom.pyfstat.statistic import GuardedStatistic

Search = TypeVar("Search")

_TRIED_VERSION = "2.4."
_KINDS = (pyfstat.MCMCSearch, pyfstat.MCMCSemiCoherentSearch, pyfstat.MCMCFollowUpSearch)
_NAMES = "MCMCSearch, MCMCSemiCoherentSearch or MCMCFollowUpSearch"
_NORMAL_WIDTHS = 4  # how many standard deviations of a normal prior the quadrature is sized for


def accelerate(search: Search) -> Search:
    """Make an MCMC search of PyFstat's compute 2F by reduced order quadrature, and return it.

    Call this before `search.run()`. 2F is LALSuite's to within 1 + 0.005 × 2F. A template beyond
    the quadrature's reach is computed by PyFstat. If there is nothing to gain, the run warns and
    goes on as stock.

    Raises:
        TypeError: If `search` is not exactly an `MCMCSearch`, an `MCMCSemiCoherentSearch` or an
            `MCMCFollowUpSearch`.
        ValueError: If its statistic is not the plain 2F of a continuous signal.
    """
    _refuse_other_kinds(search)
    _refuse_other_statistics(search)
    if not pyfstat.__version__.startswith(_TRIED_VERSION):
        warn_caller(f"baryrom was tried with PyFstat {_TRIED_VERSION}x, not {pyfstat.__version__}")
    # Partial functions, unlike closures, let the search be copied and pickled as before.
    vars(search)["_initiate_search_object"] = partial(_initiate_search_object, search)
    vars(search)["_run_sampler"] = partial(_run_sampler, search)
    if isinstance(search, pyfstat.MCMCFollowUpSearch):
        vars(search)["_update_search_object"] = _keep_data
    if hasattr(search, "search"):
        _attach(search)
    return search


def _refuse_other_kinds(search: Any) -> None:
    kind = type(search)
    if kind in _KINDS:
        return
    if isinstance(search, pyfstat.MCMCGlitchSearch):
        reason = "it searches for glitches"
    elif isinstance(search, pyfstat.MCMCTransientSearch):
        reason = "it searches for transients"
    elif isinstance(search, _KINDS):
        reason = "it is a subclass, which may change the statistic"
    else:
        reason = "it is no MCMC search of PyFstat's"
    raise TypeError(f"cannot accelerate {kind.__name__}: {reason}. Give an {_NAMES}")


def _refuse_other_statistics(search: Any) -> None:
    for option in ("BSGL", "BtSG"):
        if getattr(search, option, False):
            raise ValueError(f"cannot accelerate a search with {option}: only 2F is computed")
    window = getattr(search, "transientWindowType", None)
    if window or any(name.startswith("transient") for name in search.theta_prior):
        raise ValueError(
            "cannot accelerate a search for transients, with a transientWindowType or such a prior"
        )
    if search.SSBprec == lalpulsar.SSBPREC_DMOFF:
        raise ValueError(
            "cannot accelerate a search with SSBprec = DMOFF, which has no barycentring"
        )


def _initiate_search_object(search: Any) -> None:
    """Every run makes its engine, `search.search`, anew with this method."""
    type(search)._initiate_search_object(search)
    _attach(search)


def _keep_data() -> None:
    """A follow-up reads the same SFTs and ephemeris again at each stage, which only BSGL needs."""


def _attach(search: Any) -> None:
    engine = search.search
    if not isinstance(engine.get_det_stat, GuardedStatistic):
        engine.get_det_stat = GuardedStatistic(engine, partial(prior_box, search))


def _run_sampler(search: Any, *arguments: Any, **options: Any) -> None:
    type(search)._run_sampler(search, *arguments, **options)
    search.search.get_det_stat.warn_if_often_stock()


def prior_box(search: Any) -> Box:
    bounds, _ = search._get_prior_bounds(_NORMAL_WIDTHS)
    ranges = {}
    for name, prior in search.theta_prior.items():
        if name not in bounds:
            ranges[name] = prior, prior
        elif prior["type"] == "neghalfnorm":  # whose density ends at −loc, and its bounds at loc
            ranges[name] = -prior["loc"] - _NORMAL_WIDTHS * prior["scale"], -prior["loc"]
        else:
            ranges[name] = bounds[name]["lower"], bounds[name]["upper"]
    return Box.possible(ranges)
