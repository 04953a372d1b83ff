"""What CWInPy's answer depends on, to notice when it changes after `accelerate`."""

from collections.abc import Callable, Iterable
from inspect import signature
from numbers import Real
from operator import attrgetter, is_
from typing import Any, NamedTuple

from bilby.core.prior import Prior

from baryrom.cwinpy.parameters import flatten

_FLAGS = attrgetter(
    *"likelihood roq numba nonGR include_phase update_ssb include_binary include_glitch".split()
)


def base_parameters(likelihood: Any) -> list[Any]:
    """Return a likelihood's `basepars`, bypassing the property that watches them for edits."""
    return vars(likelihood)["basepars"]


class Settings:
    """A record of a likelihood's flags, data and base parameters, to detect later changes.

    The priors are left out. CWInPy itself takes in changed data only by making new `products`.
    """

    def __init__(self, likelihood: Any) -> None:
        self._flags, self._parts = self._flags_of(likelihood), self._parts_of(likelihood)
        self._base_values = self._base_values_of(likelihood)

    def are_unchanged(self, likelihood: Any) -> bool:
        same_parts = _are_same_objects(self._parts, self._parts_of(likelihood))
        return same_parts and self._flags == self._flags_of(likelihood)

    def base_values_are_unchanged(self, likelihood: Any) -> bool:
        """Return whether a likelihood's `basepars` still hold the recorded values.

        This check is too slow to make at every call of the likelihood.
        """
        return self._base_values == self._base_values_of(likelihood)

    @staticmethod
    def _flags_of(likelihood: Any) -> list[Any]:
        return [*_FLAGS(likelihood), *(data.freq_factor for data in likelihood.data.to_list)]

    @staticmethod
    def _parts_of(likelihood: Any) -> list[Any]:
        return [*likelihood.data.to_list, *likelihood.models, *likelihood.products]

    @staticmethod
    def _base_values_of(likelihood: Any) -> list[Any]:
        return [(par["BINARY"], flatten(par)) for par in base_parameters(likelihood)]


class _WatchedPrior(NamedTuple):
    prior: Any
    read: Callable[[Any], Any]
    reading: Any


class Priors:
    """A record of the priors' names, kinds, units and numbers, to detect later changes."""

    def __init__(self, priors: Any) -> None:
        self._names, self._priors = list(priors), list(priors.values())
        self._watched = [_watched(prior) for prior in self._priors if isinstance(prior, Prior)]

    def are_unchanged(self, priors: Any) -> bool:
        return (
            self._names == list(priors)
            and _are_same_objects(self._priors, priors.values())
            and all(read(prior) == reading for prior, read, reading in self._watched)
        )


def _watched(prior: Any) -> _WatchedPrior:
    names = ["unit"]
    if not hasattr(prior, "condition_func"):  # a conditional prior's numbers move with every draw
        arguments = ["minimum", "maximum", *signature(type(prior)).parameters]
        names += [name for name in arguments if isinstance(getattr(prior, name, None), Real)]
    read = attrgetter(*names)
    return _WatchedPrior(prior, read, read(prior))


def _are_same_objects(earlier: list[Any], now: Iterable[Any]) -> bool:
    now = list(now)
    return len(earlier) == len(now) and all(map(is_, earlier, now))
