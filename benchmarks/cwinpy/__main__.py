"""The figures of docs/cwinpy.md. `make cwinpy-benchmark` runs this, in CWInPy's environment."""

import logging
import warnings
from pathlib import Path

from benchmarks.cwinpy.sample_posterior import plot, sample
from benchmarks.cwinpy.time_likelihood import CASES, timing_row
from common.tables import markdown, write_csv, write_text
from common.timing import processor

STAMPS = 74_000
WITH_ROQ = ("sky", "ELL1 orbit")  # whose set-up takes minutes


def main() -> None:
    warnings.simplefilter("ignore", FutureWarning)
    logging.getLogger("bilby").setLevel(logging.WARNING)
    Path("results/report").mkdir(parents=True, exist_ok=True)
    timing_row("sky and ELL1 orbit", STAMPS, roq=False)  # so that no set-up below compiles
    rows = [timing_row(case, STAMPS, roq=case in WITH_ROQ) for case in CASES]
    write_csv("results/cwinpy_timing.csv", rows)
    run, offsets = sample(STAMPS, 250, 300)
    write_csv("results/cwinpy_run.csv", [run])
    plot(offsets, Path("paper_figures/cwinpy_posterior.png"))

    header = ["Sampled", "Stock call (ms)", "Stock set-up (s)"]
    for name in ("`accelerate`", "`roq=True`"):
        header += [f"{name}: speed-up", "set-up (s)", "gap in ln L"]
    table = markdown(header, [[row.get(k, "") for k in rows[0] if k != "stamps"] for row in rows])
    write_text(
        "results/report/cwinpy.md",
        f"Measured with {STAMPS:,} stamps on one core of: {processor()}.\n\n{table}\n"
        f"The sampler's run made {run['calls']:,} calls and took {run['wall_s']:.0f} s in all. At "
        f"its measured rate, stock CWInPy would have spent {run['stock_s'] / 3600:.1f} hours on "
        f"those calls. Its ln L at {run['compared']} of the samples is within {run['gap']:.0e}.\n",
    )


if __name__ == "__main__":
    main()
