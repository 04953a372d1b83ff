"""Algorithm 1 over the sky."""

from baryrom.rom.greedy import greedy_search
from common.families import SkyFamily
from common.job import Job, run
from common.sky import load_track


def main(job: Job) -> None:
    family, sky = (
        SkyFamily(load_track(job)),
        job.load(job.input.training, "sky training set")["sky"],
    )
    basis = greedy_search(family, sky, job.settings["ssb_tolerance"], stream=True)
    job.save_basis(job.output[0], basis)


if __name__ == "__main__":
    run(main)
