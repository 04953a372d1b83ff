"""What a command says beside Snakemake's own lines: what it will build, and the verdicts."""

import sys
from collections import Counter
from pathlib import Path

from common import records
from common.claims import THIS_MACHINE
from planning.plans import Plan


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
                f"Warning: the new run {name} changes no setting, and will repeat the "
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
            f"The run ``{name}`` has its own heading. "
            f"It changes ``{records.changes(settings, plan.paper) or 'nothing'}``."
        )
    return "\n\n".join(paragraphs)


def conclude(plan: Plan, made: set[str]) -> None:
    """Give the verdicts in those of `made`, the files that this command has brought up to date."""
    for name, folder in [
        ("The paper", Path()),
        *((f"The run {n}", Path("runs", n)) for n in plan.runs),
    ]:
        if str(folder / records.CLAIMS) in made:
            claims = records.read_rows(folder / records.CLAIMS)
            counts = Counter(row["verdict"] for row in claims if row["verdict"] != THIS_MACHINE)
            say(f"{name}: " + ", ".join(f"{count} {word}" for word, count in counts.items()))
            say(f"  Figures, tables, claims.md and times.md: {folder / 'paper_figures'}/")
    for table, title in (("runs", "All the runs side by side"), ("scan", "The scan")):
        if f"results/{table}.png" in made:
            say(f"{title}: results/{table}.csv and results/{table}.png")
