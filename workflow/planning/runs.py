"""Which of the paper's rules a named run must redo, and where its outputs go."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import records
from planning.internals import Rule, as_regex
from planning.settings import PAPER_AT, Plan, Settings

COMPARISON = Path("results/runs.csv")


def targets(rules: Sequence[Rule]) -> list[str]:
    """All that has no wildcard, and the products that those read.

    Asking for the products too is what makes a fresh clone rebuild everything.
    """
    plain = [rule for rule in rules if not rule.has_wildcards]
    outputs = [path for rule in plain for path in rule.outputs]
    products = [path for rule in plain for path in rule.inputs if path.endswith(".h5")]
    return list(dict.fromkeys(outputs + products))


@dataclass
class Run:
    """A named run, as its share of the paper's rules."""

    name: str
    settings: Settings
    redone: list[Rule]
    shared: list[Rule]
    moved: dict[str, str]  # how the redone rules' paths begin, in the paper and in the run

    @property
    def folder(self) -> str:
        return f"runs/{self.name}"

    def source_of(self, path: str) -> str:
        """Where the run finds what the paper has at `path`: in its own folder, or there."""
        return f"{self.folder}/{path}" if path.startswith(tuple(self.moved)) else path

    def own_targets(self, target: str) -> list[str]:
        """For a run that is built alone, a rule's plain name stands for the run's version of it."""
        for rule in self.shared:
            if rule.name == target and not rule.has_wildcards:
                return [f"{self.folder}/{path}" for path in rule.outputs]
        return [self.own_rule(target)]

    def own_rule(self, name: str) -> str:
        """Any other name stands for itself, unless it would have the paper's files written."""
        if any(rule.name == name for rule in self.redone):
            return f"{self.name}__{name}"
        if any(rule.name == name for rule in self.shared):
            sys.exit(f"The run {self.name} shares the paper's {name}: ask for it without run=.")
        if any(rule.writes(os.path.relpath(name)) for rule in (*self.redone, *self.shared)):
            sys.exit(
                f"A named run never writes the paper's {name}: ask for it without run=, or for "
                f"{self.folder}/{os.path.relpath(name)}."
            )
        return name

    def shared_products(self) -> str:
        """A regular expression for their paths in the paper. With none, it matches nothing."""
        outputs = [path for rule in self.shared for path in rule.outputs if path.endswith(".h5")]
        return "|".join(map(as_regex, outputs)) or "(?!)"

    def remove_leftovers(self, asked_for: Collection[str]) -> None:
        """Remove what the run made for itself at earlier settings, and now shares."""
        if not any(path.startswith(f"{self.folder}/") for path in asked_for):
            return
        files = [path.relative_to(self.folder) for path in Path(self.folder).rglob("*")]
        patterns = [path for rule in self.shared for path in (*rule.outputs, *rule.logs)]
        leftover = re.compile("|".join(map(as_regex, patterns)))
        for file in files:
            path = Path(self.folder, file)
            if leftover.fullmatch(str(file)) and str(path) not in asked_for:
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()


def divide(rules: Sequence[Rule], plan: Plan, name: str, snakefile: Path) -> Run:
    """A run that is built with the paper shares what no changed setting bears on.

    One that is built alone may not remake anything of the paper's. It shares only what is
    already there as its own settings would give it.
    """
    settings = plan.runs[name]
    if plan.run is None:
        changed = {key for key, value in settings.items() if value != plan.paper[key]}
        redone = [rule for rule in rules if changed & rule.settings]
    else:
        unfit = _outdated_in_the_paper(settings, snakefile)
        redone = [rule for rule in rules if any(map(rule.writes, unfit))]
    redone = _with_all_that_follows(rules, redone)
    return Run(
        name=name,
        settings=settings,
        redone=redone,
        shared=[rule for rule in rules if rule not in redone],
        moved={start: f"runs/{name}/{start}" for start in _beginnings(rules, redone)},
    )


def _outdated_in_the_paper(settings: Settings, snakefile: Path) -> list[str]:
    """The files that Snakemake would remake if these were the paper's settings."""
    options = ["--summary", "--nolock", "--rerun-incomplete", "--cores", "1", "--profile", "none"]
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), *options],
        env=os.environ | {PAPER_AT: json.dumps(settings)},
        capture_output=True,
        text=True,
    )
    if done.returncode != 0:
        sys.exit(f"Could not tell which of the paper's files the run can share:\n{done.stderr}")
    rows = csv.DictReader(done.stdout.splitlines(), delimiter="\t")
    return [row["output_file"] for row in rows if row["plan"] == "update pending"]


def _with_all_that_follows(rules: Sequence[Rule], first: Sequence[Rule]) -> list[Rule]:
    chosen = list(first)
    while True:
        starts = tuple(_beginnings(rules, chosen))
        readers = [rule for rule in rules if any(path.startswith(starts) for path in rule.inputs)]
        more = [rule for rule in readers if rule not in chosen]
        if not more:
            return chosen
        chosen += more


def _beginnings(rules: Sequence[Rule], chosen: Sequence[Rule]) -> set[str]:
    """Prefixes of the paths that the chosen rules write, and of no others.

    For a pattern that is its folder; or, if another rule writes there, each of its known paths.
    """
    others = [path for rule in rules if rule not in chosen for path in rule.outputs]
    inputs = [path for rule in rules for path in rule.inputs]
    found = set()
    for rule in chosen:
        for path in (*rule.outputs, *rule.logs):
            folder = path.partition("{")[0].rpartition("/")[0] + "/"
            if "{" not in path:
                found.add(path)
            elif any(other.startswith(folder) for other in others):
                found |= {path, *filter(rule.writes, inputs)}
            else:
                found.add(folder)
    return found


def are_compared(plan: Plan) -> bool:
    """Whether the command should bring the comparison of runs up to date."""
    return bool(plan.runs) or COMPARISON.exists() or any(Path("runs").glob(f"*/{records.CLAIMS}"))


def comparison_is_current(plan: Plan) -> bool:
    if not all(Path("runs", name, records.SAVED).exists() for name in plan.runs):
        return False
    return records.read_rows(COMPARISON) == records.comparison(plan.configured)
