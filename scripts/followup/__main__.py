"""The PyFstat figures of docs/search.md. `make pyfstat-benchmark` runs this."""

import logging
import tempfile
from pathlib import Path

from common.tables import Row, markdown, write_csv, write_text
from common.timing import processor
from followup.sample_posteriors import compare, follow_up, plot
from followup.simulation import ISOLATED, ORBIT, inject
from followup.time_templates import CASES, timing_row

DAYS, SFTS, DEPTH = 180, 13_000, 40
HEADER = [
    "Sampled",
    "Segments",
    "Stock (ms)",
    "Accelerated (µs)",
    "Speed-up",
    "Set-up (s)",
    "Error / bound",
]


def main() -> None:
    logging.getLogger("pyfstat").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        isolated = inject(Path(folder, "isolated"), ISOLATED, DAYS, SFTS, DEPTH)
        binary = inject(Path(folder, "binary"), ISOLATED | ORBIT, DAYS, SFTS, DEPTH)
        # First, so that its time includes loading our loops and ephemeris, as a user's does.
        ours = follow_up(isolated, accelerated=True)
        stock = follow_up(isolated, accelerated=False)
        rows = [timing_row(case, binary if case.is_binary else isolated) for case in CASES]
    run = compare(stock, ours)
    write_csv("results/pyfstat_timing.csv", rows)
    write_csv("results/pyfstat_run.csv", [run])
    plot(stock, ours, Path("paper_figures/pyfstat_posteriors.png"))
    write_report(rows, run)


def write_report(rows: list[Row], run: Row) -> None:
    Path("results/report").mkdir(exist_ok=True)
    write_text(
        "results/report/pyfstat.md",
        f"Measured in CPU time on one core of: {processor()}.\n\n"
        f"{markdown(HEADER, [list(row.values()) for row in rows])}\n"
        f"The stock run took {run['stock_s']:.0f} s for {run['stock_templates']:,} templates,"
        f" and the accelerated one {run['baryrom_s']:.1f} s for {run['baryrom_templates']:,}: "
        f"{run['speedup']:.0f} times as fast. The posteriors' means differ by at most "
        f"{run['shift_over_width']:.2f} of a standard deviation, which is "
        f"{run['shift_over_standard_error']:.1f} standard errors, and their widths by at most "
        f"{run['width_difference']:.1%}.\n",
    )


if __name__ == "__main__":
    main()
