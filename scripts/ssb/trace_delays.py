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
    geocentre = Barycenter(month, "geocentre", *frame).explicit(0, 0).roemer
    arrays = {
        "whole": whole,
        "shapiro": slow.shapiro,
        "einstein": slow.einstein,
        "month": month,
        "geocentre_roemer": geocentre,
        "site_roemer": fast.roemer - geocentre,
        "total": fast.total,
    }
    job.save(job.output[0], "delays by term", arrays)


if __name__ == "__main__":
    run(main)
