"""The largest residuals of random binaries: at the basis's stamps, between them, and rescaled."""

import numpy as np

from baryrom.binary.orbit import solve_kepler
from baryrom.core.arrays import Floats
from baryrom.rom.interpolant import spline_resample
from baryrom.solar.equations import blandford_teukolsky
from common.job import Job, run
from common.orbits import FUNCTIONS, ReducedAnomaly

_SAMPLES_AT_A_TIME = 60_000  # larger arrays come fresh from the system each time, which is slow
_PHASES = np.arange(240) / 240  # of an orbit: enough to find an error's peak to 0.1% at e = 0.25


def linear_errors_at_own_period(step: float, systems: Floats) -> Floats:
    """Return the error in Δ_B of linear interpolation to the middle of `step` seconds.

    Each of M systems is a row (e, T₀/P, x, ω, γ, period), and the result has shape (M, phases). The
    step is not rescaled with the period.
    """
    ecc, _, asini, argp, gamma, period = systems.T[:, :, None]

    def delay(offset: float) -> Floats:
        _, sine, cosine = solve_kepler(_PHASES + offset / period, ecc)
        return blandford_teukolsky(sine, cosine, period, asini, ecc, argp, gamma)

    return np.abs((delay(-step / 2) + delay(step / 2)) / 2 - delay(0))


def residuals(model: ReducedAnomaly, systems: Floats) -> dict[str, Floats]:
    """Return each kind of error of the reduced model for M binary systems, each of shape (M,).

    A system is a row (e, T₀/P, x, ω, γ, another period to rescale to).
    """
    ecc, phase, asini, argp, gamma, other_period = systems.T[:, :, None]
    times, period = model.times, model.times[-1]
    half_steps = (times[:-1] + times[1:]) / 2
    reduced = model.sin_cos(ecc, phase * period)
    exact, exact_between = (solve_kepler(t / period - phase, ecc)[1:] for t in (times, half_steps))

    def delay(sin_cos: tuple[Floats, Floats], at_period: Floats | float) -> Floats:
        return blandford_teukolsky(*sin_cos, at_period, asini, ecc, argp, gamma)

    # Rescaling to another period stretches the stamps, the nodes and T₀ alike. So sin E and cos E
    # are the same numbers, and the half steps lie at the same fractions of the orbit.
    same, other = delay(reduced, period), delay(reduced, other_period)
    between, other_between = delay(exact_between, period), delay(exact_between, other_period)
    linear = np.abs((same[:, :-1] + same[:, 1:]) / 2 - between)
    linear_any_period = linear_errors_at_own_period(times[1] - times[0], systems)
    errors = {
        "sin": reduced[0] - exact[0],
        "cos": reduced[1] - exact[1],
        "delay": same - delay(exact, period),
        "spline": spline_resample(times, same, half_steps) - between,
        "rescaled": spline_resample(times, other, half_steps) - other_between,
        "linear": linear,
        "linear_rescaled": (other[:, :-1] + other[:, 1:]) / 2 - other_between,
        "linear_any_period": linear_any_period,
    }
    largest = {name: np.abs(error).max(axis=1) for name, error in errors.items()}
    return largest | {
        "linear_mean": linear.mean(axis=1),
        "linear_any_period_mean": linear_any_period.mean(axis=1),
    }


def main(job: Job) -> None:
    model = ReducedAnomaly(*(job.load_basis(job.input[name]).interpolant() for name in FUNCTIONS))
    settings = job.settings
    lowest, highest = zip(
        (0, settings["max_eccentricity"]),
        (0, 1),
        (0, settings["max_asini_seconds"]),
        (0, 2 * np.pi),
        (0, settings["max_gamma_seconds"]),
        (settings["min_period_seconds"], settings["max_period_seconds"]),
        strict=True,
    )
    systems = job.random("binary tests").uniform(
        lowest, highest, (settings["binary_test_systems"], 6)
    )
    rows = max(1, _SAMPLES_AT_A_TIME // model.times.size)
    parts = [
        residuals(model, systems[start : start + rows]) for start in range(0, len(systems), rows)
    ]
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    job.save(job.output[0], "binary residuals", arrays)


if __name__ == "__main__":
    run(main)
