"""Each number of the paper beside the one that this run computed."""

from importlib.metadata import version

from threadpoolctl import threadpool_info

from baryrom.rom.storage import package_versions
from common.claims import CLAIMS
from common.job import Job, run
from common.measured import untimed_claims
from common.records import as_text
from common.tables import read_csv, write_csv, write_summary, write_table
from common.timing import processor


def blas_kernel() -> str:
    """Return the name and version of NumPy's BLAS, and the kernel that it chose for this CPU."""
    loaded = [
        " ".join(
            library.get(key) or "unknown" for key in ("internal_api", "version", "architecture")
        )
        for library in threadpool_info()
        if library["user_api"] == "blas"
    ]
    return "; ".join(sorted(loaded)) or "unknown"


def timed_claims(job: Job) -> dict[str, float]:
    return {
        "ssb_build_seconds": job.load(job.input.ssb_build, "build time")["build_seconds"],
        "binary_build_seconds": job.load(job.input.binary_build, "build time")["build_seconds"],
        **read_csv(job.input.speedups)[0],
    }


def main(job: Job) -> None:
    revision = job.settings.pop("revision", {})
    values = untimed_claims(job) | timed_claims(job)
    rows, judged, times = [], [], []
    for name, claim in CLAIMS.items():
        value = float(values[name])
        verdict = claim.verdict(value, job.settings)
        rows.append({"claim": name, "paper": claim.paper, "reproduced": value, "verdict": verdict})
        cells = [name, claim.describe(job.settings), claim.place, claim.paper, value]
        if claim.limits:
            judged.append([*cells, claim.range, verdict])
        else:
            times.append(cells)
    write_csv(job.output.claims, rows)
    header = ["Claim", "Meaning", "In the paper", "Paper", "Reproduced", "Range", "Verdict"]
    write_table(job.output.table, header, judged)
    write_table(job.output.times, [*header[:3], "Paper (s)", "Measured (s)"], times)

    tools = {name: version(name) for name in ("snakemake", "lalsuite", "matplotlib")}
    machine = {"processor": processor(), "blas": blas_kernel()}
    facts = dict(sorted(job.settings.items())) | revision | package_versions() | tools | machine
    write_summary(
        job.output.provenance,
        job.output.provenance_page,
        [{"name": name, "value": as_text(facts[name])} for name in facts],
    )


if __name__ == "__main__":
    run(main)
