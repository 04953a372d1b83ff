"""The tolerance study for sin E and cos E."""

from common.families import AnomalyFamily
from common.job import Job, run
from common.orbits import build_bases
from common.study import expecting_rounding, study_rows
from common.tables import write_csv


def main(job: Job) -> None:
    ecc = job.settings["max_eccentricity"]
    with expecting_rounding():
        bases = build_bases(job, ecc, job.settings["study_tightest_tolerance"])
    fractions = job.random("binary study").uniform(size=(job.settings["study_points"], 2))
    rows = []
    for name, basis in bases.items():
        points = fractions * [ecc, basis.times[-1]]
        rows += study_rows(job, name, AnomalyFamily(basis.times, name), basis, points)
    write_csv(job.output[0], rows)


if __name__ == "__main__":
    run(main)
