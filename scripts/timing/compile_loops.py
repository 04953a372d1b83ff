"""Call the library once, so that Numba's cache holds its loops before a job that runs alone."""

import numpy as np

from baryrom import Barycenter, Orbit, Trajectory
from common.job import Job, run
from common.spacecraft import low_orbit


def main(job: Job) -> None:
    gps = 1167264018 + 60.0 * np.arange(2000)
    if job.wildcards.subject == "binary":
        Orbit(86400, 1, 0.1, tp=gps[0]).delay(gps)
    else:
        Barycenter(gps).delay(1.0, 0.5)
        Barycenter(gps[::100], Trajectory(gps, *low_orbit(gps))).delay(1.0, 0.5)


if __name__ == "__main__":
    run(main)
