"""Every run in runs/ beside the paper: what was changed, basis sizes, errors reached and speed."""

import json
from pathlib import Path

from common import records
from common.job import Job, run
from common.measures import read_measures
from common.tables import write_csv

COMPARED = (
    *("ssb_bases", "sin_bases", "cos_bases", "eccentric_bases"),
    *("ssb_max_residual_ns", "anomaly_max_residual", "bt_max_ns"),
    *("ssb_speedup", "binary_speedup"),
)


def main(job: Job) -> None:
    """Write a table of the main claims of the paper and each run, with the settings each changed.

    The paper's changes are from the configured settings, and each run's from the paper's.
    """
    configured = json.loads(job.settings["paper"])
    paper = records.settings_of_claims(Path(), configured)
    rows = []
    for prefix in job.settings["folders"]:
        folder, others = Path(prefix), paper if prefix else configured
        changed = records.changes(records.settings_of_claims(folder, others), others)
        claims = records.read_claims(folder)
        row = {"run": folder.name or "paper", "changed": changed}
        row |= {name: claims[name]["reproduced"] for name in COMPARED}
        rows.append(
            row | read_measures(job.input.measures, folder, ["run", "changed", *configured])
        )
    write_csv(job.output[0], rows)


if __name__ == "__main__":
    run(main)
