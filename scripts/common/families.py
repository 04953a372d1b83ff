"""The two families of functions that the paper reduces."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from baryrom.binary.orbit import solve_kepler
from baryrom.core.arrays import Floats, Indices
from baryrom.observer.track import Track
from baryrom.solar.equations import direction


class SkyFamily:
    """Δ_R + Δ_E in seconds along a track, which is the detector's path at the timestamps.

    A row of parameters is (α, δ).
    """

    def __init__(self, track: Track) -> None:
        self.times = track.gps
        self.terms = np.vstack([track.position, track.einstein])  # (4, N)

    def weights(self, parameters: Floats) -> Floats:
        return np.column_stack([*direction(*parameters.T), np.ones(len(parameters))])

    def sampler(self, parameters: Floats) -> Callable[[slice | Indices], Floats]:
        weights = self.weights(parameters)
        return lambda columns: weights @ self.terms[:, columns]


@dataclass(frozen=True)
class AnomalyFamily:
    """sin E or cos E over one orbit. A row of parameters is (e, T₀), with T₀ in seconds."""

    times: Floats  # from 0 to the period
    function: str  # "sin" or "cos"

    def sampler(self, parameters: Floats) -> Callable[[slice | Indices], Floats]:
        ecc, passage = parameters.T[:, :, None]  # each (M, 1)
        part = 1 + ("sin", "cos").index(self.function)
        period = self.times[-1]
        return lambda columns: solve_kepler((self.times[columns] - passage) / period, ecc)[part]
