"""Validate each of the sweep's bases on new orbits, and enrich it until a round finds no fault."""

from pathlib import Path

from baryrom.rom.interpolant import ReducedBasis
from baryrom.rom.validation import enrich, validate
from common.families import AnomalyFamily
from common.job import Job, run
from common.tables import Row


def rounds(job: Job, basis: ReducedBasis, ecc: float) -> tuple[ReducedBasis, Row]:
    """Validate and enrich a basis in rounds, and return it with its errors before and after.

    The last round enriches nothing, so its errors are those of orbits that were never seen.
    """
    family = AnomalyFamily(basis.times, job.wildcards.function)
    rng, seen = job.random(f"binary validation {ecc}"), []
    while True:
        orbits = rng.uniform(size=(job.settings["enrichment_points"], 2)) * [ecc, basis.times[-1]]
        errors = validate(family, basis, orbits)
        failed = errors > max(basis.tolerance, basis.rounding)
        failing = 100 * float(failed.mean())
        seen.append({"vectors": basis.size, "error": errors.max(), "percent_failing": failing})
        print(f"e ≤ {ecc}: {seen[-1]}")
        if not failing or len(seen) > job.settings["enrichment_rounds"]:
            break
        basis = enrich(family, basis, None, orbits[failed], errors[failed]).basis
    row = {"max_eccentricity": ecc, "tolerance": basis.tolerance, "rounds": len(seen) - 1}
    return basis, row | seen[0] | {f"enriched_{name}": value for name, value in seen[-1].items()}


def main(job: Job) -> None:
    rows, folder = [], Path(job.output[1])
    folder.mkdir(parents=True, exist_ok=True)
    for path in job.input.bases:
        ecc = float(Path(path).stem.partition("_")[2])
        basis, row = rounds(job, job.load_basis(path), ecc)
        job.save_basis(str(folder / f"{ecc}.h5"), basis, max_eccentricity=ecc)
        rows.append(row)
    del job.settings["max_eccentricity"]
    job.save(job.output[0], "enrichment", {key: [row[key] for row in rows] for key in rows[0]})


if __name__ == "__main__":
    run(main)
