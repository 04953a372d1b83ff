"""The largest differences from LALSuite and astropy, each held to its limit."""

import numpy as np

from common.job import Job, run
from common.tables import write_summary
from common.timing import checked

LIMITS_NS = {("LALSuite", "iers"): 1000.0, ("LALSuite", "lal"): 0.1, ("astropy", "iers"): 3.0}
FRAMES = {"LALSuite": "DE405 TCB", "astropy": "DE440 kernel TDB"}


def main(job: Job) -> None:
    rows = []
    for name, differences in job.load(job.input.differences, "differences from peers").items():
        peer, site, model, term = name.split(",")
        limit = LIMITS_NS[peer, model]
        rows.append(
            {
                "peer": peer,
                "frame": FRAMES[peer],
                "site": site,
                "model": model,
                "term": term,
                "largest_ns": checked(name, 1e9 * differences, np.zeros(1), limit),
                "rms_ns": 1e9 * float(np.sqrt(np.mean(differences**2))),
                "limit_ns": limit,
            }
        )
    write_summary(job.output[0], job.output[1], rows)


if __name__ == "__main__":
    run(main)
