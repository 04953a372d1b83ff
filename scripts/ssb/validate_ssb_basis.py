"""Measure the error of the solar-system basis at one round of new sky positions."""

from baryrom.rom.validation import validate
from common.families import SkyFamily
from common.job import Job, run
from common.sky import draw_sky, load_track


def main(job: Job) -> None:
    rng = job.random(f"validation round {job.wildcards.round}")
    sky = draw_sky(rng, job.settings["validation_points"])
    errors = validate(SkyFamily(load_track(job)), job.load_basis(job.input.basis), sky)
    print(f"The largest residual is {errors.max():.3g} s.")
    job.save(job.output[0], "validation round", {"sky": sky, "errors": errors})


if __name__ == "__main__":
    run(main)
