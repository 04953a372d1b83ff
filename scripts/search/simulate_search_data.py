"""Heterodyned data at H1: Gaussian noise and one hardware injection's signal."""

import numpy as np

from baryrom.core.constants import DAY_S
from common.injection import STEP_S, simulate
from common.job import Job, run


def main(job: Job) -> None:
    search, settings = job.wildcards.search, job.settings
    gps = settings["search_start_gps"] + np.arange(0, settings["search_days"] * DAY_S, STEP_S)
    rng = job.random(f"{search} data")
    arrays = simulate(job.input.par, search, gps, settings["search_noise_asd"], rng)
    job.save(job.output[0], "search data", arrays)


if __name__ == "__main__":
    run(main)
