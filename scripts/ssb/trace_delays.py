"""The separate delays at α = 0, δ = 0, over the whole span and over its first month."""

import numpy as np

from baryrom import Barycenter
from baryrom.core.constants import DAY_S
from common.job import Job, run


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
    }
    job.save(job.output[0], "delays by term", arrays)


if __name__ == "__main__":
    run(main)
