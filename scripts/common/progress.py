"""What a run prints: a line for each job, and then the verdicts."""

import logging
import sys
from collections import Counter
from pathlib import Path

from common.settings import Plan
from common.tables import read_csv

_LEFT_OUT = ("job_info", "job_started", "job_finished", "resources_info")
_CHATTER = ("Select jobs", "Touching output")


def show_little(logger: logging.Logger) -> None:
    """Snakemake's --quiet would hide failures too, and a dry run's list. --verbose shows all."""
    finished = []

    def keep(record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        if event == "job_finished":
            finished.append(record.getMessage().rpartition("Rule: ")[2].rstrip(")"))
        elif event == "progress" and finished:
            done, total = vars(record)["done"], vars(record)["total"]
            logger.info(f"[{done:>{len(str(total))}}/{total}] {finished.pop()}")
            return False
        return event not in _LEFT_OUT and not str(record.msg).startswith(_CHATTER)

    if not logger.isEnabledFor(logging.DEBUG):
        logger.addFilter(keep)


def conclude(plan: Plan) -> None:
    folders = {} if plan.run else {"The paper": Path()}
    folders |= {f"The run {name}": Path("runs", name) for name in plan.runs}
    lines = [""]
    for title, folder in folders.items():
        if (path := folder / "results" / "claims.csv").exists():
            claims = read_csv(path)
            counts = Counter(row["verdict"] for row in claims)
            lines.append(f"{title}: " + ", ".join(f"{n} {word}" for word, n in counts.items()))
            differing = ", ".join(row["claim"] for row in claims if row["verdict"] == "differs")
            lines += [f"  Those that differ: {differing}"] * bool(differing)
            lines.append(f"  Figures, tables and claims.md: {folder / 'paper_figures'}/")
    if plan.runs:
        lines.append("All the runs side by side: results/runs.csv and results/runs.png")
    print(*lines, sep="\n", file=sys.stderr)
