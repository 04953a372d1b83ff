"""Every run in runs/ beside the paper: what was changed, basis sizes, errors reached and speed."""

import json
from pathlib import Path

from common.job import Job, run
from common.tables import Row, read_csv, write_csv

COMPARED = (
    *("ssb_bases", "sin_bases", "cos_bases", "eccentric_bases"),
    *("ssb_max_residual_ns", "anomaly_max_residual", "bt_max_ns"),
    *("ssb_speedup", "binary_speedup"),
)


def summary(name: str, changed: str, folder: Path) -> Row:
    claims = {row["claim"]: row["reproduced"] for row in read_csv(folder / "results/claims.csv")}
    return {"run": name, "changed": changed} | {claim: claims[claim] for claim in COMPARED}


def main(job: Job) -> None:
    paper = json.loads(job.settings["paper"])
    rows = [summary("paper", "", Path())] if Path("results/claims.csv").exists() else []
    for path in sorted(Path("runs").glob("*/settings.json")):
        changed = [
            f"{key}={value:.12g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in json.loads(path.read_text()).items()
            if value != paper.get(key)
        ]
        if (path.parent / "results/claims.csv").exists():
            rows.append(summary(path.parent.name, " ".join(changed), path.parent))
    write_csv(job.output[0], rows)


if __name__ == "__main__":
    run(main)
