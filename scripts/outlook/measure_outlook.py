"""Basis size, error reached and cost, for a ground detector, a low orbit and a LISA spacecraft."""

from typing import Any

import numpy as np

from baryrom import Barycenter, Trajectory
from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.rom.greedy import greedy_search
from common.families import SkyFamily
from common.job import Job, run
from common.sky import ReducedDelay, draw_sky, explicit_delay
from common.spacecraft import lisa_orbit, low_orbit
from common.timing import best_times

START_GPS = 1167264018
TOLERANCE_S = 1e-9
TRAINING_POINTS, TEST_POINTS = 24, 3


def sites(span: float) -> dict[str, Any]:
    often, daily = (START_GPS + np.arange(0, span + 4 * step, step) for step in (240.0, DAY_S))
    return {
        "ground": "H1",
        "low_orbit": Trajectory(often, *low_orbit(often)),
        "lisa": Trajectory(daily, *lisa_orbit(daily), centre="sun"),
    }


def measure(gps: Floats, site: Any, sky: Floats) -> dict[str, Any]:
    """Return a site's greedy error history, and the errors and cost per sample of each method.

    Errors are from the explicit equations, at sky positions that were not trained on.
    """
    library, out = Barycenter(gps, site, units="TDB"), np.empty(gps.size)
    track = library._track
    basis = greedy_search(SkyFamily(track), sky[TEST_POINTS:], TOLERANCE_S, stream=True)
    reduced = ReducedDelay.along(track, basis.interpolant())
    errors = []
    for ra, dec in sky[:TEST_POINTS].tolist():
        exact = explicit_delay(track, ra, dec)
        errors.append([np.abs(each.delay(ra, dec) - exact).max() for each in (reduced, library)])
    calls = {
        "explicit": lambda: explicit_delay(track, ra, dec),
        "reduced": lambda: reduced.delay(ra, dec),
        "library": lambda: library.delay(ra, dec, out),
    }
    seconds = np.array(list(best_times(calls, 2).values())) / gps.size
    return {"history": basis.errors, "errors": np.max(errors, axis=0), "sample_seconds": seconds}


def main(job: Job) -> None:
    span = job.settings["outlook_years"] * YEAR_S
    gps = START_GPS + np.arange(17.0, span, job.settings["outlook_step_seconds"])  # off the samples
    sky = draw_sky(job.random("outlook"), TRAINING_POINTS + TEST_POINTS)
    arrays: dict[str, Any] = {}
    for name, site in sites(span).items():
        arrays |= {f"{name}_{key}": value for key, value in measure(gps, site, sky).items()}
    print(arrays)
    job.save(job.output[0], "outlook", arrays)


if __name__ == "__main__":
    run(main)
