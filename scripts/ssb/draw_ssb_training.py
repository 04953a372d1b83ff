"""The training set's sky positions. Its snapshots, 21 GB at the paper's scale, are never stored."""

from common.job import Job, run
from common.sky import draw_sky


def main(job: Job) -> None:
    sky = draw_sky(job.random("ssb training"), job.settings["ssb_training_points"])
    job.save(job.output[0], "sky training set", {"sky": sky})


if __name__ == "__main__":
    run(main)
