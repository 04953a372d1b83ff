"""Each number of the paper beside the one that this run computed."""

from importlib.metadata import version

import numpy as np

from baryrom.rom.storage import package_versions
from common.claims import CLAIMS
from common.job import Job, run
from common.tables import read_csv, write_csv, write_summary, write_table
from common.timing import processor


def measured(job: Job) -> dict[str, float]:
    validation = job.load(job.input.validation, "validation")
    spline = job.load(job.input.spline, "spline residuals")
    binary = job.load(job.input.accuracy, "binary residuals")
    delays = np.array([binary[case] for case in ("delay", "spline", "rescaled")])
    sweep = [max(row["sin_bases"], row["cos_bases"]) for row in read_csv(job.input.sweep)]
    return {
        "ssb_bases": job.load_basis(job.input.ssb_basis).size,
        "ssb_enrichment_points": validation["added"],
        "ssb_max_residual_ns": 1e9 * validation["errors"].max(),
        "spline_percent_above_floor": spline["percent_above"][0],
        "spline_percent_above_1ns": spline["percent_above"][1],
        "spline_percent_above_10ns": spline["percent_above"][2],
        "spline_max_ns": 1e9 * spline["largest"],
        "sin_bases": job.load_basis(job.input.sin).size,
        "cos_bases": job.load_basis(job.input.cos).size,
        "circular_bases": sweep[0],
        "eccentric_bases": sweep[-1],
        "anomaly_max_residual": max(binary["sin"].max(), binary["cos"].max()),
        "bt_percent_above_100ns": 100 * (delays > 1e-7).mean(axis=1).max(),
        "bt_max_ns": 1e9 * delays.max(),
        "linear_mean_ns": 1e9 * binary["linear_mean"].mean(),
        "linear_max_ns": 1e9 * binary["linear"].max(),
        **read_csv(job.input.speedups)[0],
    }


def main(job: Job) -> None:
    values = measured(job)
    columns = "claim", "paper", "reproduced", "verdict"
    rows = [
        (name, claim.paper, float(values[name]), claim.verdict(values[name], job.settings))
        for name, claim in CLAIMS.items()
    ]
    write_csv(job.output.claims, [dict(zip(columns, row, strict=True)) for row in rows])
    write_table(job.output.table, [column.capitalize() for column in columns], rows)

    tools = {name: version(name) for name in ("snakemake", "lalsuite", "matplotlib")}
    facts = (
        dict(sorted(job.settings.items())) | package_versions() | tools | {"processor": processor()}
    )
    write_summary(
        job.output.provenance,
        job.output.provenance_page,
        [{"name": name, "value": str(facts[name])} for name in facts],
    )


if __name__ == "__main__":
    run(main)
