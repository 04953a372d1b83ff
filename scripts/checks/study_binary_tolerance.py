"""Measure basis size and the error reached against tolerance, for sin E and cos E."""

from baryrom.rom.snapshots import Table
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
        solved = Table(AnomalyFamily(basis.times, name).sampler(points)(slice(None)), None)
        rows += study_rows(job, name, solved, basis, solved.rows)
    write_csv(job.output[0], rows)


if __name__ == "__main__":
    run(main)
