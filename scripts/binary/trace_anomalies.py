"""sin E and cos E over one orbit, for a range of eccentricities."""

import numpy as np

from baryrom.binary.orbit import solve_kepler
from common.job import Job, run


def main(job: Job) -> None:
    turns, ecc = np.linspace(0, 1, 1001), np.array([0, 0.25, 0.5, 0.75, 0.9])
    _, sine, cosine = solve_kepler(turns, ecc[:, None])
    job.save(job.output[0], "anomalies", {"turns": turns, "ecc": ecc, "sin": sine, "cos": cosine})


if __name__ == "__main__":
    run(main)
