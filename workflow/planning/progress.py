"""What a command prints: warnings about its runs, a line for each job, and the verdicts."""

import logging
import sys
from collections import Counter
from pathlib import Path

from common import records
from planning import internals
from planning.runs import COMPARISON
from planning.settings import Plan

_LEFT_OUT = ("job_info", "job_started", "job_finished", "resources_info")
_CHATTER = ("Select jobs", "Touching output")


def introduce(plan: Plan) -> None:
    """Say what a run that is built alone changes, and warn of a new one that changes nothing."""
    paper = records.settings_of_claims(Path(), plan.paper) if plan.run else plan.paper
    for name, settings in plan.runs.items():
        changes = records.changes(settings, paper)
        if changes and plan.run:
            print(f"The run {name} has {changes}", file=sys.stderr)
        elif not changes and not Path("runs", name).exists():
            known = ", ".join(sorted(path.parent.name for path in Path("runs").glob("*/results")))
            print(
                f"Warning: the new run {name} changes no setting, and will be a copy of the "
                f"paper. The runs so far: {known or 'none'}.",
                file=sys.stderr,
            )


def show_little(logger: logging.Logger) -> None:
    """Snakemake's --quiet would hide failures too, and a dry run's list. --verbose shows all."""
    finished = []

    def keep(record: logging.LogRecord) -> bool:
        event = internals.event_of(record)
        if event == "job_finished":
            finished.append(internals.finished_rule(record))
        elif event == "progress" and finished:
            done, total = internals.jobs_done_and_total(record)
            logger.info(f"[{done:>{len(str(total))}}/{total}] {finished.pop()}")
            return False
        return event not in _LEFT_OUT and not str(record.msg).startswith(_CHATTER)

    if not logger.isEnabledFor(logging.DEBUG):
        logger.addFilter(keep)


def conclude(plan: Plan) -> None:
    """Give only the verdicts that this command asked for: others may be of other settings."""
    folders = {"The paper": Path()} | {f"The run {name}": Path("runs", name) for name in plan.runs}
    lines = [""]
    for title, folder in folders.items():
        if str(folder / records.CLAIMS) in internals.OUTPUTS.asked_for:
            claims = records.read_rows(folder / records.CLAIMS)
            counts = Counter(row["verdict"] for row in claims)
            lines.append(f"{title}: " + ", ".join(f"{n} {word}" for word, n in counts.items()))
            if differing := [row["claim"] for row in claims if row["verdict"] == "differs"]:
                lines.append(f"  Those that differ: {', '.join(differing)}")
            lines.append(f"  Figures, tables and claims.md: {folder / 'paper_figures'}/")
    if str(COMPARISON) in internals.OUTPUTS.asked_for:
        lines.append("All the runs side by side: results/runs.csv and results/runs.png")
    print(*lines, sep="\n", file=sys.stderr)


def describe_for_the_report(plan: Plan) -> dict[str, object]:
    """What workflow.rst reads from the config, beside the settings."""
    shown = (".png", ".html")
    outdated = sorted(path for path in internals.OUTPUTS.outdated if path.endswith(shown))
    if outdated:
        print(
            f"Warning: {len(outdated)} of the report's figures and tables were not made by the "
            "present settings and code. The report marks them.",
            file=sys.stderr,
        )
    changes = {name: records.changes(own, plan.paper) for name, own in plan.runs.items()}
    return {"outdated": outdated, "run_changes": changes, "alone": plan.run}
