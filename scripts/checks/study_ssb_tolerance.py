"""Measure basis size and the error reached against tolerance, for the solar-system delay."""

from baryrom.rom.greedy import greedy_search
from common.families import SkyFamily
from common.job import Job, run
from common.sky import draw_sky, load_track
from common.study import expecting_rounding, study_rows
from common.tables import write_csv

FOOTNOTE_TOLERANCE_S = 0.01  # at which the paper found a fifth vector


def main(job: Job) -> None:
    family, sky = (
        SkyFamily(load_track(job)),
        job.load(job.input.training, "sky training set")["sky"],
    )
    tightest = job.settings["study_tightest_tolerance"]
    with expecting_rounding():
        basis = greedy_search(family, sky, min(tightest, FOOTNOTE_TOLERANCE_S), stream=True)
    size = basis.loosened(FOOTNOTE_TOLERANCE_S).size
    job.save(job.output.size_at_10ms, "basis size", {"vectors": size})
    points = draw_sky(job.random("ssb study"), job.settings["study_points"])
    write_csv(job.output[0], study_rows(job, "ssb", family, basis.loosened(tightest), points))


if __name__ == "__main__":
    run(main)
