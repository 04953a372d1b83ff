"""What a command says beside Snakemake's own lines: what it will build, and its answer."""

import os
import sys
from pathlib import Path

from common import records, summary
from planning.plans import Plan
from planning.revision import revision
from planning.settings import PUBLISHED


def say(line: str) -> None:
    print(line, file=sys.stderr)


def introduce(plan: Plan) -> None:
    """Print what is built in place of the paper, and warn of a new run that changes nothing."""
    if plan.points:
        say(
            f"A scan of {' and '.join(plan.scanned)}, at {len(plan.points)} points. "
            "To build the paper instead, give --config scan="
        )
    paper = records.settings_of_claims(Path(), plan.paper) if plan.run else plan.paper
    for name, settings in plan.runs.items():
        changes = records.changes(settings, paper)
        if changes and plan.run:
            say(f"The run {name} has {changes}")
        elif not changes and not Path("runs", name).exists():
            known = ", ".join(sorted(path.parent.name for path in Path("runs").glob("*/results")))
            say(
                f"Warning: the new run {name} changes no setting, and will repeat the "
                f"paper. The runs so far: {known or 'none'}."
            )


def describe(plan: Plan) -> str:
    """Return the report's introduction: what it holds, and which commit made that."""
    folder = Path("runs", plan.run) if plan.run else Path()
    recorded = {} if plan.points else records.read_provenance(folder)
    made = "The commit is ``{commit}``, and the working tree was {tree}.".format(
        **revision() | recorded
    )
    if plan.points:
        return f"This report holds only a scan of ``{'`` and ``'.join(plan.scanned)}``. {made}"
    own = plan.runs[plan.run] if plan.run else plan.paper
    whose = f"This report holds only the run ``{plan.run}``, whose" if plan.run else "Its"
    changes = records.changes(own, PUBLISHED)
    but = f", but for ``{changes}``" if changes else ""
    paragraphs = [f"{whose} settings are the paper's{but}. {made}"]
    for name, settings in ({} if plan.run else plan.runs).items():
        changes = records.changes(settings, plan.paper) or "nothing"
        paragraphs.append(f"The run ``{name}`` has its own heading. It changes ``{changes}``.")
    return "\n\n".join(paragraphs)


def conclude(plan: Plan, made: set[str]) -> None:
    """Print a summary of the results among `made`, the files that this command updated."""
    folders = {"The paper": Path()} | {f"The run {name}": Path("runs", name) for name in plan.runs}
    lines: list[str] = []
    for title, folder in folders.items():
        if str(folder / records.CLAIMS) in made:
            lines += summary.of_a_build(title, folder, PUBLISHED)
    if "results/runs.png" in made:
        lines.append("All the runs side by side: results/runs.csv and results/runs.png")
    if "results/scan.png" in made:
        lines += summary.of_a_scan(list(plan.points.values()), plan.scanned)
    if text := "\n".join(lines):
        say(f"\n{text}\n")
        if path := os.environ.get("GITHUB_STEP_SUMMARY"):
            with Path(path).open("a", encoding="utf-8") as page:
                page.write(f"```text\n{text}\n```\n\n")
