"""What LALSuite's F-statistic makes of each SFT, read from its own results.

LALSuite loads, normalises and weights the data, and adds any injection. Asked for its "atoms", it
gives each SFT's terms of F_a and F_b for one template. So none of those steps is repeated here.
"""

import math
from dataclasses import dataclass
from typing import Any

import lal
import lalpulsar
import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.detection.coherent import Complexes
from baryrom.pyfstat.phases import ORBIT_NAMES, Template


@dataclass(frozen=True)
class Segments:
    """Which SFTs each segment holds, as pairs of an SFT and a chunk, sorted by chunk and time.

    A chunk is one detector's part of one segment: detector × `count` + segment.
    """

    count: int
    sfts: Indices
    chunks: Indices


class Sfts:
    """The N SFTs of a PyFstat `ComputeFstat`: those of each detector, end to end."""

    def __init__(self, engine: Any) -> None:
        self._engine, self._input = engine, engine.FstatInput
        self._states = lalpulsar.GetFstatInputDetectorStates(self._input)
        self.sites = [np.array(series.detector.location) for series in self._states.data]
        self.length = float(self._states.data[0].deltaT)  # of one SFT, in seconds
        stamps = lalpulsar.GetFstatInputTimestamps(self._input)
        starts = [np.array([float(stamp) for stamp in series.data]) for series in stamps.data]
        self.starts = np.concatenate(starts)
        self.middles = self.starts + self.length / 2
        self.detectors = np.repeat(np.arange(len(starts)), [series.size for series in starts])

    def by_detector(self, times: Floats, detectors: Indices) -> list[Floats]:
        """The rows of `times` that belong to each detector, flattened."""
        return [times[detectors == index].ravel() for index in range(len(self.sites))]

    def patterns(self, ra: float, dec: float) -> Floats:
        """a and b, shape (2, N), times the square root of each SFT's noise weight."""
        position = lal.SkyPosition()
        position.system = lal.COORDINATESYSTEM_EQUATORIAL
        position.longitude, position.latitude = ra, dec
        weights = lalpulsar.GetFstatInputNoiseWeights(self._input)
        patterns = lalpulsar.ComputeMultiAMCoeffs(self._states, weights, position)
        return np.hstack([[series.a.data, series.b.data] for series in patterns.data]).astype(float)

    def amplitudes(self, template: Template) -> Complexes:
        """Each SFT's overlap with the template, before the patterns. Noise has unit variance."""
        results = self._results(template)
        atoms = [atom for series in results.multiFatoms[0].data for atom in series.data]
        f_a = np.array([atom.Fa_alpha for atom in atoms])
        f_b = np.array([atom.Fb_alpha for atom in atoms])
        a, b = self.patterns(template["Alpha"], template["Delta"])
        return (a * f_a + b * f_b) / np.maximum(a * a + b * b, np.finfo(float).tiny)

    def phase_origin(self, template: Template) -> float:
        """When `amplitudes` take a template's phase as zero, in seconds from the epoch."""
        return float(self._results(template).refTimePhase) - float(self._engine.tref)

    def loudness(self, template: Template) -> float:
        """A bound on the signal-to-noise ratio of anything near the template, from its power."""
        power, size = np.sum(np.abs(self.amplitudes(template)) ** 2), self.starts.size
        if self._engine.assumeSqrtSX is None:  # otherwise the data may hold no noise at all
            power = max(power - size, 0.0)
        return math.sqrt(2 * (power + 2 * math.sqrt(size)))

    def segments(self) -> Segments:
        """As LALSuite's windows choose them: by bins of one SFT's length, from the first SFT."""
        window = getattr(self._engine, "semicoherentWindowRange", None)
        if window is None:
            return Segments(1, np.arange(self.starts.size), self.detectors)
        length, starts = int(self.length), self.starts.astype(np.int64)
        bins = (starts - starts.min()) // length
        count = window.t0Band // window.dt0 + 1
        openings = window.t0 + window.dt0 * np.arange(count) - starts.min() + length // 2
        first_bins = np.minimum(openings // length, bins.max())
        last_bins = np.minimum((openings + window.tau) // length - 1, bins.max())
        # LALSuite finds no data in a window that opens over half an SFT before the first.
        first_bins[openings < 0] = bins.max()

        members = []
        for detector in range(len(self.sites)):
            own = np.flatnonzero(self.detectors == detector)
            firsts = np.searchsorted(bins[own], first_bins, side="left")
            stops = np.searchsorted(bins[own], last_bins, side="right")
            members += [own[first:stop] for first, stop in zip(firsts, stops, strict=True)]
        chunks = np.repeat(np.arange(len(members)), [chunk.size for chunk in members])
        return Segments(count, np.concatenate(members), chunks)

    def _results(self, template: Template) -> Any:
        doppler, spin = lalpulsar.PulsarDopplerParams(), np.zeros(lalpulsar.PULSAR_MAX_SPINS)
        for name, value in template.items():
            if name in ("Alpha", "Delta", *ORBIT_NAMES):
                setattr(doppler, name, float(value))
            else:
                spin[int(name[1:])] = value
        doppler.refTime, doppler.fkdot = self._engine.tref, spin
        results = lalpulsar.FstatResults()
        wanted = lalpulsar.FSTATQ_2F | lalpulsar.FSTATQ_ATOMS_PER_DET
        lalpulsar.ComputeFstat(results, self._input, doppler, 1, wanted)
        return results
