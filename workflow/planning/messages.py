"""What a command says beside Snakemake's own lines: what it will build, and the verdicts."""

import sys
from collections import Counter
from pathlib import Path

from common import records
from common.claims import THIS_MACHINE
from planning import targets
from planning.plans import Plan
from planning.steps import FOLDERS, Step


def say(line: str) -> None:
    print(line, file=sys.stderr)


def introduce(plan: Plan) -> None:
    """Say what is built in place of the paper, and warn of a new run that changes nothing."""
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
                f"Warning: the new run {name} changes no setting, and will be a copy of the "
                f"paper. The runs so far: {known or 'none'}."
            )


def describe(plan: Plan) -> str:
    """What the report holds."""
    if plan.points:
        return f"This report holds only a scan of ``{'`` and ``'.join(plan.scanned)}``."
    own = plan.runs[plan.run] if plan.run else plan.paper
    whose = f"This report holds only the run {plan.run}, whose" if plan.run else "The paper's"
    paragraphs = [
        f"{whose} settings are for {own['site']} with {own['ephemeris']} in {own['units']}, "
        f"over {own['span_days']:g} days, from the seed {own['seed']}."
    ]
    for name, settings in plan.runs.items():
        paragraphs.append(
            f"What the run ``{name}`` made for itself is under its own heading. "
            f"It changes ``{records.changes(settings, plan.paper) or 'nothing'}``."
        )
    folder = FOLDERS[-1]
    if unsealed := sorted(targets.outputs_by_rule(folder).keys() - folder.inputs):
        paragraphs.append(
            "**The results of these rules, and what is made from them, may be outdated** and are "
            f"never marked, since the rules leave no seal: ``{'``, ``'.join(unsealed)}``."
        )
    return "\n\n".join(paragraphs)


def marked(name: str, step: Step | None) -> str:
    """A result's name in the report."""
    if step is None or step.is_current:
        return name
    say(f"Warning: {name} was not made by the present settings and code. The report marks it.")
    return f"{name} (outdated)"


def conclude(plan: Plan) -> None:
    """Give only verdicts that are of this command's settings."""
    for folder in FOLDERS:
        step = folder.maker(str(records.CLAIMS))
        if step and not plan.points and step.holds_in(step.home):
            title = f"The run {folder.root.name}" if folder.root.name else "The paper"
            claims = records.read_rows(step.home / records.CLAIMS)
            counts = Counter(row["verdict"] for row in claims if row["verdict"] != THIS_MACHINE)
            say(f"{title}: " + ", ".join(f"{count} {word}" for word, count in counts.items()))
            if differing := [row["claim"] for row in claims if row["verdict"] == "differs"]:
                say(f"  Those that differ: {', '.join(differing)}")
            say(f"  Figures, tables, claims.md and times.md: {folder.root / 'paper_figures'}/")
    for table, title in (("runs", "All the runs side by side"), ("scan", "The scan")):
        step = FOLDERS[0].steps.get(f"plot_{table}")
        if step and step.holds_in(step.home):
            say(f"{title}: results/{table}.csv and results/{table}.png")
