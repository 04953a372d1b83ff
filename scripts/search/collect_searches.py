"""Both searches as one table, with Eq. 12's prediction from the parts timed separately."""

from common.job import Job, run
from common.speedup import search_speedup
from common.tables import write_summary

ARMS = ("lal_full", "lal_kept", "baryrom")


def main(job: Job) -> None:
    rows = []
    for name, path in zip(("sky", "binary"), job.input.runs, strict=True):
        result = job.load(path, "search")
        theirs, ours = result["lal_full_delay_seconds"], result["baryrom_delay_seconds"]
        rows.append(
            {
                "search": name,
                "speedup": result["lal_full_seconds"] / result["baryrom_seconds"],
                "predicted": search_speedup(theirs / result["core_seconds"], theirs / ours),
                "recovered_fraction": result["values"].max() / result["at_truth"],
                **{f"{arm}_templates_per_s": 1 / result[f"{arm}_seconds"] for arm in ARMS},
                "speedup_over_kept": result["lal_kept_seconds"] / result["baryrom_seconds"],
                "arm_mismatch": result["mismatch"],
                "statistic_at_truth": result["at_truth"],
            }
        )
    write_summary(job.output[0], job.output[1], rows)


if __name__ == "__main__":
    run(main)
