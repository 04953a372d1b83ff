"""The separate delays at α = 0, δ = 0, over the whole span and over its first month.

Also the error, over the sky, of taking the Shapiro delay at the geocentre.
"""

from dataclasses import replace

import numpy as np

from baryrom import Barycenter
from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S
from baryrom.observer.ground.iers import IersObserver
from baryrom.solar.equations import direction, shapiro_delay
from common.job import Job, run
from common.sky import paper_observer

SKY_POSITIONS = 1000


def even_sky(count: int) -> Floats:
    """Return `count` unit vectors, shape (count, 3), on a Fibonacci spiral of equal areas."""
    index = np.arange(count) + 0.5
    return direction(np.pi * (3 - np.sqrt(5)) * index, np.arcsin(2 * index / count - 1)).T


def geocentre_shapiro_errors(observer: IersObserver, gps: Floats, sky: Floats) -> Floats:
    """Return the largest |Δ_S at the site − Δ_S at the geocentre| in seconds, for each ŝ."""
    site, centre = (replace(observer, shapiro_at_site=flag).track(gps) for flag in (True, False))
    from_sun = np.hstack([site.from_sun, centre.from_sun])
    distance = np.linalg.norm(from_sun, axis=0)
    errors = []
    for s in sky:
        at_site, at_centre = np.split(shapiro_delay(from_sun, distance, s, observer.conventions), 2)
        errors.append(np.abs(at_site - at_centre).max())
    return np.array(errors)


def main(job: Job) -> None:
    site, *frame = (job.settings[key] for key in ("site", "ephemeris", "units"))
    start, span_days = job.settings["start_gps"], job.settings["span_days"]
    whole = start + DAY_S * np.linspace(0, span_days, 20_000)
    month = start + DAY_S * np.linspace(0, min(span_days, 30), 1500)
    slow, fast = (Barycenter(gps, site, *frame).explicit(0, 0) for gps in (whole, month))
    # Eq. 4 takes the Shapiro delay at the geocentre.
    slow_centre, centre = (
        Barycenter(gps, "geocentre", *frame).explicit(0, 0) for gps in (whole, month)
    )
    arrays = {
        "whole": whole,
        "shapiro": slow_centre.shapiro,
        "einstein": slow.einstein,
        "month": month,
        "geocentre_roemer": centre.roemer,
        "site_roemer": fast.roemer - centre.roemer,
        "total": fast.roemer + fast.einstein - centre.shapiro,
        "geocentre_shapiro_errors": geocentre_shapiro_errors(
            paper_observer(job.settings), whole[::4], even_sky(SKY_POSITIONS)
        ),
    }
    job.save(job.output[0], "delays by term", arrays)


if __name__ == "__main__":
    run(main)
