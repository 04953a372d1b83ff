"""The prior of all an MCMC step's walkers at once, with the very numbers that PyFstat gets."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats


def _normal(x: Floats, prior: Mapping[str, float]) -> Floats:
    variance = prior["scale"] ** 2
    return -0.5 * ((x - prior["loc"]) ** 2 / variance + np.log(2 * np.pi * variance))


def _uniform(x: Floats, prior: Mapping[str, float]) -> Floats:
    is_inside = (x > prior["lower"]) & (x < prior["upper"])
    return np.where(is_inside, -np.log(prior["upper"] - prior["lower"]), -np.inf)


_LOG_DENSITIES: dict[str, Callable[..., Floats]] = {"norm": _normal, "unif": _uniform}


class AllWalkers:
    """A `pool` for ptemcee, whose sampler hands it the points of half a step together."""

    def __init__(self, priors: Sequence[Mapping[str, Any]]) -> None:
        self._priors = priors

    def map(self, evaluator: Any, points: Floats) -> Iterator[tuple[float, float]]:
        """Yield the log likelihood and the log prior of each point, as `evaluator` would."""
        columns = zip(points.T, self._priors, strict=True)
        terms = np.column_stack([_LOG_DENSITIES[prior["type"]](x, prior) for x, prior in columns])
        for point, log_prior in zip(points.tolist(), terms.sum(axis=1).tolist(), strict=True):
            is_possible = log_prior != -math.inf
            log_likelihood = evaluator.logl(point, *evaluator.loglargs) if is_possible else 0.0
            if math.isnan(log_prior + log_likelihood):
                yield evaluator(np.array(point))  # which raises ptemcee's error
            else:
                yield log_likelihood, log_prior


def run_sampler(search: Any, *arguments: Any, **options: Any) -> Any:
    """Run an MCMC search's sampler, with `AllWalkers` if every prior is normal or uniform."""
    priors = [search.theta_prior[key] for key in search.theta_keys]
    is_stock = "_logp" not in vars(search) and search.sampler.pool is None
    if is_stock and all(prior["type"] in _LOG_DENSITIES for prior in priors):
        search.sampler.pool = AllWalkers(priors)
    return type(search)._run_sampler(search, *arguments, **options)
