"""Gather the validation rounds, enrich the basis if need be, and keep one residual series."""

import numpy as np

from baryrom.rom.validation import enrich
from common.families import SkyFamily
from common.job import Job, run
from common.sky import ReducedDelay, explicit_delay, load_track


def main(job: Job) -> None:
    track, first = load_track(job), job.load_basis(job.input.basis)
    training = job.load(job.input.training, "sky training set")["sky"]
    rounds = [job.load(path, "validation round") for path in job.input.rounds]
    sky, errors = (np.concatenate([each[name] for each in rounds]) for name in ("sky", "errors"))
    result = enrich(SkyFamily(track), first, training, sky, errors, stream=True)
    print(f"{len(result.added)} of {len(sky)} points joined the training set.")
    job.save_basis(job.output.basis, result.basis)

    reduced = ReducedDelay.along(track, result.basis.interpolant())
    example = reduced.delay(*sky[0]) - explicit_delay(track, *sky[0])
    arrays = {
        "errors": result.errors,
        "added": len(result.added),
        "gps": track.gps,
        "example": example,
        "example_sky": sky[0],
    }
    job.save(job.output.validation, "validation", arrays)


if __name__ == "__main__":
    run(main)
