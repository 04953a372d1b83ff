"""The PyFstat figures of docs/search.md. `make pyfstat-benchmark` runs this."""

import logging
import math
import tempfile
from pathlib import Path

from benchmarks.pyfstat.noise_outlier import outlier_row
from benchmarks.pyfstat.sample_posteriors import LADDER, compare, plot, run_stage, speed
from benchmarks.pyfstat.simulation import ISOLATED, ORBIT, inject
from benchmarks.pyfstat.time_templates import CASES, timing_row
from common.tables import Row, markdown, write_csv, write_text
from common.timing import processor

DAYS, SFTS, DEPTH = 240, 16_000, 40
OUTLIER_HEADER = [
    *("A noise outlier, stock (s)", "Accelerated (s)", "Speed-up", "A later outlier (s)"),
    "Error / bound",
]
TEMPLATE_HEADER = [
    *("Sampled", "Segments", "Sum", "Stock (ms)", "Accelerated (µs)", "Speed-up", "Set-up (s)"),
    "Error / bound",
]
STAGE_HEADER = [
    *("Stage", "Templates, stock", "Templates, accelerated", "Stock (s)", "Accelerated (s)"),
    "Speed-up",
]


def main() -> None:
    logging.getLogger("pyfstat").setLevel(logging.ERROR)
    Path("results/report").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        isolated = inject(Path(folder, "isolated"), ISOLATED, DAYS, SFTS, DEPTH)
        binary = inject(Path(folder, "binary"), ISOLATED | ORBIT, DAYS, SFTS, DEPTH)
        small = inject(Path(folder, "small"), ISOLATED, 32, 1400, 10, detectors=("H1",))
        noise = inject(Path(folder, "noise"), ISOLATED, DAYS, SFTS, depth=math.inf)
        outlier = outlier_row(noise)
        searches = [(isolated, *stage) for stage in LADDER.items()]
        searches.append((small, 1, {"F0": 1e-6, "F1": 1e-12}))
        # Ours is first, so that it pays for loading our loops and ephemeris, as a user's does.
        pairs = [(run_stage(*each, True), run_stage(*each, False)) for each in searches]
        rows = [timing_row(case, binary if case.is_binary else isolated) for case in CASES]

    *ladder, (small_ours, small_stock) = pairs
    ours, stock = zip(*ladder, strict=True)
    stages = [
        {"stage": f"{segments} segments" if segments > 1 else "coherent"} | speed([old], [new])
        for segments, old, new in zip(LADDER, stock, ours, strict=True)
    ]
    stages.append({"stage": "the whole ladder"} | speed(stock, ours))
    stages.append({"stage": "a small search"} | speed([small_stock], [small_ours]))
    run = speed(stock, ours) | compare(stock[-1], ours[-1])
    write_csv("results/pyfstat_timing.csv", rows)
    write_csv("results/pyfstat_stages.csv", stages)
    write_csv("results/pyfstat_run.csv", [run])
    write_csv("results/pyfstat_outlier.csv", [outlier])
    plot(stock[-1], ours[-1], Path("paper_figures/pyfstat_posteriors.png"))
    write_report(outlier, rows, stages, run)


def write_report(outlier: Row, rows: list[Row], stages: list[Row], run: Row) -> None:
    write_text(
        "results/report/pyfstat.md",
        f"Measured in CPU time on one core of: {processor()}.\n\n"
        f"{markdown(OUTLIER_HEADER, [list(outlier.values())])}\n"
        f"{markdown(TEMPLATE_HEADER, [list(row.values()) for row in rows])}\n"
        f"{markdown(STAGE_HEADER, [list(row.values()) for row in stages])}\n"
        f"The last posteriors' means differ by at most "
        f"{run['shift_over_width']:.2f} of a standard deviation, which is "
        f"{run['shift_over_standard_error']:.1f} standard errors, and their widths by at most "
        f"{run['width_difference']:.1%}.\n",
    )


if __name__ == "__main__":
    main()
