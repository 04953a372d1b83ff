"""The SFTs of a PyFstat engine: their times, antenna patterns and bins, as LALSuite has them."""

import math
from functools import partial
from typing import Any

import lal
import lalpulsar
import numpy as np
from numpy.typing import NDArray
from pyfstat.utils import parse_list_of_numbers

from baryrom.core.arrays import Floats
from baryrom.kernels.demodulation import BINS_BELOW, BINS_SUMMED
from baryrom.kernels.singles import SINGLES_WIDTH
from baryrom.pyfstat.box import ORBIT_NAMES
from baryrom.pyfstat.track import KeptTrack

AXES = ((0.0, 0.0), (math.pi / 2, 0.0), (0.0, math.pi / 2))  # x, y and z, as ra and dec


def polarisations(ra: float, dec: float) -> Floats:
    """Return the five free elements of a sky position's plus and cross tensors: shape (2, 5)."""
    sin_ra, cos_ra, sin_dec = math.sin(ra), math.cos(ra), math.sin(dec)
    # With m = east + i south, the tensor m ⊗ m is plus + i cross, with LALSuite's signs.
    x, y = complex(-sin_ra, sin_dec * cos_ra), complex(cos_ra, sin_dec * sin_ra)
    z = complex(0.0, -math.cos(dec))
    return np.array([x * x, y * y, x * y, x * z, y * z]).view(float).reshape(5, 2).T.copy()


class Sfts:
    """The N SFTs of a PyFstat `ComputeFstat`: those of each detector, end to end.

    Nothing here depends on the search's range, segments or epoch, so searches can share it.

    Attributes:
        band: The numbers of the frequency bins that LALSuite lets a template use.
        bins: Each SFT's values in those, over the noise's size: shape (N, bins).
        track: The times at each SFT's middle, from `origin`. The last fills up a block of 16.
    """

    def __init__(self, engine: Any) -> None:
        self.input, self.origin = engine.FstatInput, float(engine.tref)
        self.may_be_noiseless = engine.assumeSqrtSX is not None
        self._states = lalpulsar.GetFstatInputDetectorStates(self.input)
        self.sites = [np.array(series.detector.location) for series in self._states.data]
        self.length = float(self._states.data[0].deltaT)  # of one SFT, in seconds
        stamps = lalpulsar.GetFstatInputTimestamps(self.input)
        starts = [np.array([float(stamp) for stamp in each.data]) for each in stamps.data]
        self.starts = np.concatenate(starts)
        self.middles = self.starts + self.length / 2
        self.whole_length = int(engine.Tsft)  # PyFstat and LALSuite truncate 1/Δf, as to 839 s
        self.detectors = np.repeat(np.arange(len(starts)), [series.size for series in starts])

        # Shape (5, N). `polarisations` @ this is a and b, times the root of each SFT's weight.
        along_axes = np.vstack([polarisations(*axis) for axis in AXES])
        self.tensor = np.linalg.pinv(along_axes) @ np.vstack([self._patterns(*a) for a in AXES])

        self.band, self.bins = self._read_bins(engine)
        precision = engine.SSBprec or lalpulsar.FstatOptionalArgsDefaults.SSBprec
        sample = partial(self._barycentric, precision)
        has_shapiro = precision != lalpulsar.SSBPREC_NEWTONIAN
        self.track = KeptTrack(pad_to_block(self.middles), sample, has_shapiro)

    def _patterns(self, ra: float, dec: float) -> Floats:
        weights = lalpulsar.GetFstatInputNoiseWeights(self.input)
        patterns = lalpulsar.ComputeMultiAMCoeffs(self._states, weights, _position(ra, dec))
        return np.hstack([[series.a.data, series.b.data] for series in patterns.data]).astype(float)

    def _barycentric(self, precision: int, ra: float, dec: float) -> Floats:
        """Return LALSuite's barycentric time at each SFT's middle, from `origin`, and its rate."""
        origin = lal.LIGOTimeGPS(self.origin)
        times = lalpulsar.GetMultiSSBtimes(self._states, _position(ra, dec), origin, precision)
        return pad_to_block(
            np.hstack([[series.DeltaT.data, series.Tdot.data] for series in times.data])
        )

    def _read_bins(self, engine: Any) -> tuple[range, NDArray[np.complex64]]:
        """Load and normalise an engine's SFTs; return the usable bins' numbers, and their values.

        This takes LALSuite's steps again, since LALSuite does not give out the SFTs that it holds.
        """
        lowest, highest = lalpulsar.GetFstatInputSFTBand(self.input)
        loaded = None
        if engine.sftfilepattern is not None:
            loaded = lalpulsar.LoadMultiSFTs(engine.SFTCatalog, lowest, highest)
            first = loaded.data[0].data[0]
            lowest, highest = first.f0, first.f0 + first.data.length * first.deltaF
        data = self._simulated(engine, lowest, highest)
        if data is None:
            data = loaded
        elif loaded is not None:
            lalpulsar.MultiSFTVectorAdd(data, loaded)
        window = engine.RngMedWindow or lalpulsar.FstatOptionalArgsDefaults.runningMedianWindow
        assumed = None if engine.assumeSqrtSX is None else _noise_floor(engine.assumeSqrtSX)
        lalpulsar.NormalizeMultiSFTVect(data, window, assumed)
        first = data.data[0].data[0]
        start = round(first.f0 / first.deltaF)
        # LALSuite keeps only the cover band and the bins that a sum at its ends needs.
        band = range(
            max(math.ceil(engine.minCoverFreq / first.deltaF) - BINS_BELOW, start),
            min(
                math.ceil(engine.maxCoverFreq / first.deltaF) + BINS_SUMMED - BINS_BELOW - 1,
                start + first.data.length,
            ),
        )
        kept = slice(band.start - start, band.stop - start)
        return band, np.array([sft.data.data[kept] for each in data.data for sft in each.data])

    def _simulated(self, engine: Any, lowest: float, highest: float) -> Any:
        """Make SFTs of the engine's injected sources and noise; or None, if it has neither."""
        noise = [0.0] * len(self.sites) if engine.injectSqrtSX is None else engine.injectSqrtSX
        if any(noise) and not engine.randSeed:
            raise ValueError("its injectSqrtSX has no randSeed, so its noise cannot be drawn again")
        sources = _injected_sources(engine)
        if sources is None and not any(noise):
            return None
        wanted = lalpulsar.CWMFDataParams()
        wanted.fMin, wanted.Band = lowest, highest - lowest
        wanted.multiIFO = lalpulsar.GetFstatInputDetectors(self.input)
        wanted.multiNoiseFloor = _noise_floor(noise)
        # It frees its timestamps, so they must not be the engine's own.
        by_detector = lalpulsar.GetMultiSFTCatalogView(engine.SFTCatalog)
        wanted.multiTimestamps = lalpulsar.TimestampsFromMultiSFTCatalogView(by_detector)
        wanted.randSeed = engine.randSeed or 0
        ephemeris = lalpulsar.InitBarycenter(engine.earth_ephem, engine.sun_ephem)
        made = lalpulsar.CWMakeFakeMultiData(0, None, sources, wanted, ephemeris)
        return next(each for each in made if isinstance(each, lalpulsar.MultiSFTVector))


def pad_to_block(rows: Floats) -> Floats:
    """Pad the last axis, of SFTs, to a multiple of 16 by repeating the last SFT's values."""
    return np.concatenate([rows, rows[..., -1:].repeat(-rows.shape[-1] % SINGLES_WIDTH, -1)], -1)


def _position(ra: float, dec: float) -> Any:
    position = lal.SkyPosition()
    position.system = lal.COORDINATESYSTEM_EQUATORIAL
    position.longitude, position.latitude = ra % math.tau, dec
    return position


def _noise_floor(given: Any) -> Any:
    floor, values = lalpulsar.MultiNoiseFloor(), parse_list_of_numbers(given)
    floor.length, floor.sqrtSn[: len(values)] = len(values), values
    return floor


def _injected_sources(engine: Any) -> Any:
    given = engine.injectSources
    if isinstance(given, str):
        return lalpulsar.PulsarParamsFromFile(given, engine.tref)
    if not isinstance(given, dict):
        return None
    sources = lalpulsar.CreatePulsarParamsVector(1)
    amplitude, doppler = sources.data[0].Amp, sources.data[0].Doppler
    amplitude.aPlus = given["h0"] * (1 + given["cosi"] ** 2) / 2
    amplitude.aCross = given["h0"] * given["cosi"]
    amplitude.phi0, amplitude.psi = given["phi"], given["psi"]
    for name in {"Alpha", "Delta", *ORBIT_NAMES} & given.keys():
        setattr(doppler, name, float(given[name]))
    spin = [given.get(f"F{order}", 0.0) for order in range(lalpulsar.PULSAR_MAX_SPINS)]
    doppler.fkdot, doppler.refTime = np.array(given.get("fkdot", spin), float), engine.tref
    return sources
