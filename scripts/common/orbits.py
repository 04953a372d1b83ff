"""The binary experiment: its training sets, and the paper's method in NumPy."""

from dataclasses import dataclass

import numpy as np

from baryrom.binary.orbit import solve_kepler
from baryrom.core.arrays import Floats
from baryrom.rom.greedy import greedy_search
from baryrom.rom.interpolant import Interpolant, ReducedBasis
from common.families import AnomalyFamily
from common.job import Job

FUNCTIONS = ("sin", "cos")


def build_bases(job: Job, max_eccentricity: float, tolerance: float) -> dict[str, ReducedBasis]:
    """Build a basis for sin E and one for cos E, from the job's training set."""
    training = job.load(job.input.training, "binary training set")
    times = training["times"]
    orbits = training["fractions"] * [max_eccentricity, times[-1]]
    return {
        name: greedy_search(AnomalyFamily(times, name), orbits, tolerance) for name in FUNCTIONS
    }


@dataclass(frozen=True)
class ReducedAnomaly:
    """sin E and cos E over one orbit, from their values at the nodes."""

    sin: Interpolant
    cos: Interpolant

    @property
    def times(self) -> Floats:
        return self.sin.times

    def rescale(self, factor: float) -> "ReducedAnomaly":
        return ReducedAnomaly(self.sin.rescale(factor), self.cos.rescale(factor))

    def at_nodes(self, ecc: Floats | float, passage: Floats | float) -> tuple[Floats, Floats]:
        """Return h′, the exact sin E and cos E at the nodes of their bases.

        Parameters of shape (M, 1) give results of shape (M, m).
        """
        node_times = np.concatenate([self.sin.node_times, self.cos.node_times])
        _, sine, cosine = solve_kepler((node_times - passage) / self.times[-1], ecc)
        split = self.sin.node_times.size
        return sine[..., :split], cosine[..., split:]

    def sin_cos(self, ecc: Floats | float, passage: Floats | float) -> tuple[Floats, Floats]:
        sine, cosine = self.at_nodes(ecc, passage)
        return self.sin.reconstruct(sine), self.cos.reconstruct(cosine)
