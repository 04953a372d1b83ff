"""Trajectories drawn from all that is accepted, with weight on its edges."""

import warnings
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from baryrom import Barycenter, Trajectory
from common.spacecraft import kepler_orbit

START = 1167264018.0
SUN_RADIUS_M = 6.957e8
GRAVITY = {"earth": 3.986004e14, "sun": 1.32712440041e20, "barycentre": 1.32712440041e20}
PERICENTRES_M = {"earth": (6.5e6, 1.5e9), "sun": (8e8, 1.4e13), "barycentre": (3e9, 1.4e13)}
NOISE_GAIN = 30  # the manual's: on the samples' own error
UNMARKED_GAIN = 10  # and on the bound, for a manoeuvre that the samples do not mark


def log_uniform(rng, low, high):
    """Draw a number log-uniformly from `low` to `high`, with a third of the draws at the ends."""
    return low * (high / low) ** np.clip(rng.uniform(-0.25, 1.25), 0, 1)


@dataclass
class Flight:
    """A Kepler orbit with perhaps one kick, and the plan of its samples."""

    centre: str
    axis: float
    ecc: float
    turn: Rotation
    pericentre_time: float
    times: np.ndarray
    with_velocities: bool
    noise_m: float
    kick: np.ndarray
    kick_time: float
    marked: bool

    def states(self, times):
        since = np.append(0.0, times - self.pericentre_time)
        orbit = kepler_orbit(since, GRAVITY[self.centre], self.axis, self.ecc, self.turn)
        positions, velocities = (vectors[1:] for vectors in orbit)
        elapsed = (times - self.kick_time)[:, None]
        return positions + np.maximum(elapsed, 0) * self.kick, velocities + (
            elapsed > 0
        ) * self.kick

    def trajectory(self, rng):
        times = self.times
        positions, velocities = self.states(times)
        positions += self.noise_m * rng.uniform(-1, 1, positions.shape) / np.sqrt(3)
        if self.marked:
            row = np.searchsorted(times, self.kick_time)
            times = np.append(times, times[row])
            positions = np.vstack([positions, positions[row]])
            velocities = np.vstack([velocities, velocities[row] + self.kick])
        speeds = velocities if self.with_velocities else None
        return Trajectory(times, positions, speeds, self.centre)


def sample_times(rng, step):
    count = rng.choice([2, 3, 5, 9, 40, 40, 200, 200])
    steps = np.full(count - 1, step)
    spacing = rng.choice(["even", "even", "jittered", "random", "gaps", "bursts"])
    if spacing == "jittered":
        steps *= rng.uniform(0.7, 1.3, steps.size)
    elif spacing == "random":
        steps *= rng.exponential(size=steps.size) + 1e-3
    elif spacing == "gaps":
        steps[rng.integers(steps.size, size=3)] *= log_uniform(rng, 1.4, 300)
    elif spacing == "bursts":
        steps[rng.uniform(size=steps.size) < 0.6] *= 0.01
    times = START + rng.uniform(0, 3e7) + np.append(0, np.cumsum(steps))
    return times[: max(2, np.searchsorted(times, START + 3e8))]


def draw_flight(rng):
    centre = rng.choice(["earth", "earth", "earth", "sun", "barycentre"])
    pericentre = log_uniform(rng, *PERICENTRES_M[centre])
    ecc = rng.choice([0.0, 1e-3, 0.1, rng.uniform(), 0.9, 0.99])
    radian_s = np.sqrt(pericentre**3 / GRAVITY[centre])
    step = radian_s * rng.choice([log_uniform(rng, 1e-5, 0.03), log_uniform(rng, 0.03, 1.0)])
    if rng.uniform() < 0.05:  # one sample an orbit
        step = 2 * np.pi * radian_s / (1 - ecc) ** 1.5 * rng.uniform(0.99, 1.01)
    times = sample_times(rng, min(step, 1e6))
    with_velocities = rng.uniform() < 0.6
    kicked = with_velocities and times.size >= 40 and rng.uniform() < 0.5
    marked = kicked and rng.uniform() < 0.5
    row = rng.integers(1, times.size - 1) if kicked else 0
    between = 0.0 if marked else rng.choice([0.5, rng.uniform()])
    return Flight(
        centre=centre,
        axis=pericentre / (1 - ecc),
        ecc=ecc,
        turn=Rotation.from_quat(rng.normal(size=4)),
        pericentre_time=rng.choice(times) + step * rng.choice([0.5, rng.normal(0, 10)]),
        times=times,
        with_velocities=with_velocities,
        noise_m=rng.choice([0, 0, 0.005, 0.5]),
        kick=rng.normal(size=3) * log_uniform(rng, 0.1, 300) / step if kicked else np.zeros(3),
        kick_time=times[row] + between * (times[row + 1] - times[row]),
        marked=marked,
    )


def is_served(action):
    """Run `action`, and return whether it gave no error or warning about a trajectory's samples."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            action()
        except (ValueError, UserWarning) as complaint:
            assert any(word in str(complaint) for word in ("samples", "gap of")), complaint
            return False
    return True


def worst_position(seed):
    """Return a random trajectory's largest position error over its bound, and the intervals tried.

    Only intervals whose timestamps draw no error or warning count.
    """
    rng = np.random.default_rng(seed)
    flight, sites = draw_flight(rng), []
    if not is_served(lambda: sites.append(flight.trajectory(rng))):
        return 0.0, 0
    path, times = sites[0]._path("TT"), flight.times
    steps = np.diff(times)
    telling = np.searchsorted(times, [flight.pericentre_time, flight.kick_time])
    rows = [0, steps.size - 1, steps.argmax(), *telling, *(telling - 1), rng.integers(steps.size)]
    worst, served = 0.0, 0
    for row in np.unique(np.clip(rows, 0, steps.size - 1)):
        # One stamp is judged by itself, and many by way of their interval's middle.
        stamps = times[row] + steps[row] * rng.uniform(size=rng.choice([1, 20]))
        if is_served(lambda stamps=stamps: path.check(stamps, "it")):
            true = flight.states(stamps)[0]
            bound = np.maximum(3.0, 3e-10 * np.linalg.norm(true, axis=1))
            if flight.kick.any() and not flight.marked:
                bound *= UNMARKED_GAIN
            error = np.linalg.norm(path.position(stamps).T - true, axis=1)
            worst = max(worst, (error / (bound + NOISE_GAIN * flight.noise_m)).max())
            served += 1
    return worst, served


def test_a_position_is_within_its_bound_or_draws_a_complaint():
    worst, served = np.array([worst_position(seed) for seed in range(400)]).T
    assert worst.max() < 1, f"seed {worst.argmax()}"
    assert np.mean(served > 0) > 0.6


def sky_near_sun(rng, from_sun):
    """Draw α and δ of a ray past the Sun's centre or limb, or where the fast loop switches."""
    distance_m = np.linalg.norm(from_sun) * 299792458.0
    radii = rng.choice([0, 0.999, 1.001, 1.26, 2, 31, log_uniform(rng, 1, 200)])
    sunward = -from_sun / np.linalg.norm(from_sun)
    aside = np.cross(sunward, rng.normal(size=3))
    angle = np.arcsin(min(radii * SUN_RADIUS_M / distance_m, 1))
    x, y, z = np.cos(angle) * sunward + np.sin(angle) * aside / np.linalg.norm(aside)
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def worst_delay(seed):
    """Return the largest difference between `delay` and `explicit` on a random trajectory.

    Return NaN if its timestamps are refused.
    """
    rng = np.random.default_rng(seed)
    flight = draw_flight(rng)
    times = flight.times
    middle = np.clip(rng.choice([flight.pericentre_time, flight.kick_time]), times[0], times[-1])
    reach = min(np.median(np.diff(times)) * log_uniform(rng, 0.5, 100), 2e5)
    first, last = np.clip([middle - reach, middle + reach], times[0], times[-1])
    stamps = np.linspace(first, last, rng.choice([5, 300, 3000]))
    if rng.uniform() < 0.5:
        crowding = rng.choice([1, 8])
        stamps = first + (last - first) * np.sort(rng.uniform(size=stamps.size)) ** crowding
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the samples of")  # the two must agree even then
        warnings.filterwarnings("error", "the samples reach")
        try:
            bary = Barycenter(stamps, flight.trajectory(rng), units=rng.choice(["TCB", "TDB"]))
        except (ValueError, UserWarning) as refusal:
            assert any(word in str(refusal) for word in ("samples", "gap of")), refusal
            return np.nan
    skies = [(rng.uniform(0, 2 * np.pi), np.arcsin(rng.uniform(-1, 1)))]
    skies += [sky_near_sun(rng, rng.choice(bary._track.from_sun.T)) for _ in range(5)]
    return max(np.abs(bary.delay(*sky) - bary.explicit(*sky).total).max() for sky in skies)


def test_delay_follows_the_explicit_terms():
    worst = np.array([worst_delay(seed) for seed in range(200)])
    assert np.nanmax(worst) < 1e-10, f"seed {np.nanargmax(worst)}"
    assert np.mean(np.isfinite(worst)) > 0.5


@pytest.mark.parametrize("jitter_s", [1e-6, 1e-5, 1e-4, 1e-3])
def test_stamps_that_are_almost_evenly_spaced(jitter_s):
    stamps = START + 61.7 * np.arange(20_000)
    bary = Barycenter(stamps + np.random.default_rng(0).normal(0, jitter_s, stamps.size))
    assert np.abs(bary.delay(1.0, 0.4) - bary.explicit(1.0, 0.4).total).max() < 1e-10
