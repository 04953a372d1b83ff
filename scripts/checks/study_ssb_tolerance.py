"""The tolerance study over the sky."""

from baryrom.rom.greedy import greedy_search
from common.families import SkyFamily
from common.job import Job, run
from common.sky import draw_sky, load_track
from common.study import expecting_rounding, study_rows
from common.tables import write_csv


def main(job: Job) -> None:
    family, sky = (
        SkyFamily(load_track(job)),
        job.load(job.input.training, "sky training set")["sky"],
    )
    with expecting_rounding():
        basis = greedy_search(family, sky, job.settings["study_tightest_tolerance"], stream=True)
    points = draw_sky(job.random("ssb study"), job.settings["study_points"])
    write_csv(job.output[0], study_rows(job, "ssb", family, basis, points))


if __name__ == "__main__":
    run(main)
