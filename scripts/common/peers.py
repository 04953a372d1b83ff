"""LALSuite's delays, by the calls that its own searches make. Signs are this project's."""

from functools import cached_property
from typing import Any

import lal
import lalpulsar
from lalpulsar.PulsarParametersWrapper import PulsarParametersPy

from baryrom.core.arrays import Floats
from baryrom.observer.ground.lal import load_ephemeris, load_time_corrections, timestamps


class LalSuite:
    """LALSuite's delays at fixed timestamps.

    All that does not depend on the source is made once, outside any timing.
    """

    def __init__(
        self, gps: Floats, site: str = "H1", ephemeris: str = "DE405", units: str = "TCB"
    ) -> None:
        self.gps = gps
        self.detector = lalpulsar.GetSiteInfo(site)
        self._ephemeris = load_ephemeris(ephemeris)
        self._time_scale = load_time_corrections(units)
        self._stamps = timestamps(gps)
        self._reference = lal.LIGOTimeGPS(float(gps[0]))
        self._elapsed = gps - gps[0]

    def in_full(self, ra: float, dec: float) -> Any:
        """Return LALSuite's vector whose `.data` is the solar-system delay Δτ for a sky position.

        This is the paper's baseline, which finds the Earth's state at every timestamp.
        """
        source = PulsarParametersPy()
        source["RAJ"], source["DECJ"] = float(ra), float(dec)
        return self._solar_system(source)

    def whole(self, source: Any) -> Floats:
        """Return the whole delay Δτ − Δ_B for a `PulsarParametersPy`, by the pulsar-timing code."""
        solar = self._solar_system(source)
        if source["BINARY"] is None:
            return solar.data
        return solar.data - self._binary(source, solar)

    def _solar_system(self, source: Any) -> Any:
        return lalpulsar.HeterodynedPulsarGetSSBDelay(
            source.PulsarParameters(),
            self._stamps,
            self.detector,
            self._ephemeris,
            *self._time_scale,
        )

    def _binary(self, source: Any, solar_system: Any) -> Floats:
        return -lalpulsar.HeterodynedPulsarGetBSBDelay(
            source.PulsarParameters(), self._stamps, solar_system, self._ephemeris
        ).data

    @cached_property
    def _states(self) -> Any:
        return lalpulsar.GetDetectorStates(self._stamps, self.detector, self._ephemeris, 0)

    def states_kept(self, ra: float, dec: float) -> Any:
        """Return barycentric times and their rates, always in TDB, from Earth states found once."""
        place = lal.SkyPosition()
        place.longitude, place.latitude = float(ra), float(dec)
        place.system = lal.COORDINATESYSTEM_EQUATORIAL
        precision = lalpulsar.SSBPREC_RELATIVISTICOPT
        return lalpulsar.GetSSBtimes(self._states, place, self._reference, precision)

    def delay_of(self, times: Any) -> Floats:
        """Return the whole delay in seconds, from a result of `states_kept` or `add_binary`."""
        return times.DeltaT.data - self._elapsed

    def add_binary(
        self, barycentric: Any, period: float, asini: float, ecc: float, argp: float, tp: float
    ) -> Any:
        """Return a binary's emission times and their rates, from the result of `states_kept`.

        This solves for the emission time exactly, where Eq. 7 stops at first order in v/c.
        """
        orbit = lalpulsar.PulsarDopplerParams()
        orbit.period, orbit.asini, orbit.ecc, orbit.argp = period, asini, ecc, argp
        orbit.tp, orbit.refTime = lal.LIGOTimeGPS(float(tp)), self._reference
        orbit.fkdot[0] = 100.0  # hertz; this sets how closely it solves Kepler's equation
        return lalpulsar.AddBinaryTimes(barycentric, orbit)

    def binary_in_full(
        self, solar_system: Any, period: float, asini: float, ecc: float, argp: float, tp: float
    ) -> Floats:
        """Return the binary's Δ_B of Eq. 7 by the pulsar-timing code, from `in_full`'s result."""
        source = PulsarParametersPy()
        source["BINARY"] = "BT"
        for name, value in {"PB": period, "A1": asini, "ECC": ecc, "OM": argp, "T0": tp}.items():
            source[name] = float(value)
        return self._binary(source, solar_system)
