"""The timing models of binary pulsars: BT, DD and ELL1, with their secular terms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from baryrom.binary.orbit import Orbit, solve_kepler
from baryrom.core.arrays import Floats
from baryrom.core.checks import require
from baryrom.core.constants import SUN_MASS_S
from baryrom.solar.equations import blandford_teukolsky


@dataclass(frozen=True)
class Binary:
    """Orbital elements in seconds and radians, and their rates per second."""

    model: str  # "BT", "DD" or "ELL1"
    epoch: float  # T0, or TASC for ELL1, as a barycentric time
    period: float
    asini: float
    ecc: float = 0.0
    argp: float = 0.0
    eps1: float = 0.0  # e sin ω
    eps2: float = 0.0  # e cos ω
    gamma: float = 0.0
    companion_mass: float = 0.0  # in solar masses
    sini: float = 0.0
    pbdot: float = 0.0
    frequency_derivatives: tuple[float, ...] = ()  # FB1, FB2, ...
    xdot: float = 0.0
    edot: float = 0.0
    omdot: float = 0.0
    eps1dot: float = 0.0
    eps2dot: float = 0.0

    def delay(self, times: Floats, like_lal: bool = False) -> Floats:
        """Δ_B at barycentric times. Where PINT and LALSuite differ, `like_lal` picks LALSuite."""
        secular = self.pbdot, self.xdot, self.edot, self.omdot, *self.frequency_derivatives
        if self.model == "BT" and not any(secular):
            orbit = Orbit(self.period, self.asini, self.ecc, self.argp, self.epoch, self.gamma)
            return orbit.delay(times)

        elapsed = times - self.epoch
        orbits = Polynomial([0, 1 / self.period, -0.5 * self.pbdot / self.period**2])
        for order, derivative in enumerate(self.frequency_derivatives, start=2):
            orbits += derivative / math.factorial(order) * Polynomial.basis(order)
        turns, motion = orbits(elapsed), 2 * np.pi * orbits.deriv()(elapsed)
        asini = self.asini + self.xdot * elapsed
        require("the orbital frequency at the times given", motion, motion > 0, "positive")
        require("A1 at the times given", asini, asini >= 0, "zero or positive")
        if like_lal:  # PINT takes the mean motion of the moment, LALSuite that of the epoch
            motion = np.full_like(motion, 2 * np.pi / self.period)
        if self.model == "ELL1":
            return self._ell1(elapsed, turns, motion, asini, like_lal)

        ecc = _checked_eccentricity(self.ecc + self.edot * elapsed)
        if self.model == "DD":
            return self._dd(turns, motion, asini, ecc)
        _, sin_e, cos_e = solve_kepler(turns, ecc)
        argp = self.argp + self.omdot * elapsed
        return blandford_teukolsky(sin_e, cos_e, 2 * np.pi / motion, asini, ecc, argp, self.gamma)

    def _dd(self, turns: Floats, motion: Floats, asini: Floats, ecc: Floats) -> Floats:
        """Damour & Deruelle (1986), with no aberration and δ_r = δ_θ = 0."""
        anomaly, sin_e, cos_e = solve_kepler(turns, ecc)
        half_angle = np.sqrt(1 + ecc) * np.sin(anomaly / 2), np.sqrt(1 - ecc) * np.cos(anomaly / 2)
        true_anomaly = 2 * np.arctan2(*half_angle) + 2 * np.pi * np.rint(turns)
        argp = self.argp + self.omdot / motion * true_anomaly
        along, slope, bend = _line_of_sight(sin_e, cos_e, ecc, argp)
        radius = 1 - ecc * cos_e
        roemer_and_einstein = (
            asini * along + self.gamma * sin_e,
            *_by_mean_anomaly(
                asini * slope + self.gamma * cos_e,
                asini * bend - self.gamma * sin_e,
                ecc * sin_e,
                radius,
            ),
        )
        return _at_arrival(*roemer_and_einstein, motion) + self._shapiro(radius - self.sini * along)

    def _ell1(
        self, elapsed: Floats, turns: Floats, motion: Floats, asini: Floats, like_lal: bool
    ) -> Floats:
        """Lange et al. (2001). Its Roemer delay leaves out the constant −3 x ε₁ / 2."""
        eps1, eps2 = self.eps1 + self.eps1dot * elapsed, self.eps2 + self.eps2dot * elapsed
        ecc, argp = _checked_eccentricity(np.hypot(eps1, eps2)), np.arctan2(eps1, eps2)
        turns = turns - np.rint(turns)
        phase = 2 * np.pi * turns
        if like_lal:  # to first order in e, as published
            along = np.sin(phase) + 0.5 * (eps2 * np.sin(2 * phase) - eps1 * np.cos(2 * phase))
            slope, bend = np.cos(phase), -np.sin(phase)
        else:  # the Keplerian orbit itself, which PINT expands to third order in e
            _, sin_e, cos_e = solve_kepler(turns - argp / (2 * np.pi), ecc)
            along, slope, bend = _line_of_sight(sin_e, cos_e, ecc, argp)
            along += 1.5 * eps1
            slope, bend = _by_mean_anomaly(slope, bend, ecc * sin_e, 1 - ecc * cos_e)
        roemer = _at_arrival(asini * along, asini * slope, asini * bend, motion)
        return roemer + self._shapiro(1 - self.sini * np.sin(phase))

    def _shapiro(self, argument: Floats) -> Floats | float:
        if not self.companion_mass:
            return 0.0
        if not np.all(argument > 0):
            raise ValueError("with SINI = 1 a ray passes through the companion's centre")
        return -2 * SUN_MASS_S * self.companion_mass * np.log(argument)


def _checked_eccentricity(ecc: Floats) -> Floats:
    require("the eccentricity at the times given", ecc, (ecc >= 0) & (ecc < 1), "within 0 ≤ e < 1")
    return ecc


def _line_of_sight(
    sin_e: Floats, cos_e: Floats, ecc: Floats, argp: Floats
) -> tuple[Floats, Floats, Floats]:
    """The pulsar's distance beyond the binary's centre, over a sin i; and two derivatives by E."""
    major, minor = np.sin(argp), np.sqrt(1 - ecc**2) * np.cos(argp)
    swing = major * cos_e + minor * sin_e
    return swing - major * ecc, minor * cos_e - major * sin_e, -swing


def _by_mean_anomaly(
    slope: Floats, bend: Floats, ecc_sin_e: Floats, radius: Floats
) -> tuple[Floats, Floats]:
    """First and second derivatives by E, turned into those by M; `radius` is dM/dE."""
    return slope / radius, (bend - slope * ecc_sin_e / radius) / radius**2


def _at_arrival(delay: Floats, slope: Floats, bend: Floats, motion: Floats) -> Floats:
    """A delay given by emission time, as a function of arrival time, to second order in v/c."""
    speed = motion * slope
    return delay * (1 - speed + speed**2 + 0.5 * motion**2 * delay * bend)
