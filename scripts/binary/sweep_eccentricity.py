"""Build the bases for sin E and cos E, and save their sizes, for one largest eccentricity."""

from common.job import Job, run
from common.orbits import build_bases


def main(job: Job) -> None:
    ecc = float(job.wildcards.ecc)
    bases = build_bases(job, ecc, job.settings["binary_tolerance"])
    for name, basis in bases.items():
        job.save_basis(job.output[name], basis, max_eccentricity=ecc)
    sizes = {f"{name}_bases": basis.size for name, basis in bases.items()}
    job.save(job.output[0], "basis sizes", {"max_eccentricity": ecc, **sizes})


if __name__ == "__main__":
    run(main)
