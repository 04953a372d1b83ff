"""The training orbits, as fractions of the ranges of e and T₀, so that the sweep shares them."""

import numpy as np

from common.job import Job, run


def main(job: Job) -> None:
    settings = job.settings
    fractions = job.random("binary training").uniform(size=(settings["binary_training_points"], 2))
    times = np.linspace(0, settings["orbit_period_seconds"], settings["orbit_stamps"])
    job.save(job.output[0], "binary training set", {"fractions": fractions, "times": times})


if __name__ == "__main__":
    run(main)
