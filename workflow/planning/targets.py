"""The files that rules make, and which of them a command may ask for."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from planning.plans import Plan

_FLEETING = {"temp", "pipe", "service"}  # Snakemake's flags on outputs that do not last


def outputs(rules: Iterable[Any]) -> list[str]:
    return [str(path) for rule in rules for path in rule.output]


def lasting_outputs(rules: Iterable[Any]) -> list[str]:
    """Return the outputs of these rules that have no wildcard and are not temporary."""
    paths = (path for rule in rules for path in rule.output)
    return [str(path) for path in paths if "{" not in path and _FLEETING.isdisjoint(path.flags)]


def measures(rules: Iterable[Any], folders: Iterable[str]) -> list[str]:
    """Return the users' measures (CSV files in results/measures/) that rules make in `folders`."""
    homes = {Path(folder, "results/measures") for folder in folders}
    paths = (path for path in lasting_outputs(rules) if path.endswith(".csv"))
    return [path for path in paths if Path(path).parent in homes]


def _pattern(paths: Iterable[str]) -> str:
    """Return a regular expression for these paths, whatever the values of their wildcards."""
    return "|".join(".+".join(map(re.escape, re.split(r"\{.*\}", path))) + "$" for path in paths)


def supplied_by_the_user(rules: Iterable[Any], folder: str) -> str:
    """Return a regular expression for the paths, within a folder, that none of its rules makes."""
    made = [path.removeprefix(folder) for path in outputs(rules)]
    return f"(?!(results|paper_figures)/(?!reference/)|runs/|settings.json|{_pattern(made)}).+"


def _named_rules(words: Sequence[str]) -> list[str]:
    """Return the words of a command that are plain names of rules, loaded or not."""
    files = Path(__file__).parents[1].glob("rules/**/*.smk")
    text = "\n".join(file.read_text(encoding="utf-8", errors="replace") for file in files)
    names = re.findall(r"^(?:rule|checkpoint|use rule \w+ as) (\w+)", text, re.MULTILINE)
    return [word for word in words if word.partition(":")[0] in names]  # a job's is RULE:WILDCARDS


def uses_plain_names(plan: Plan, words: Sequence[str]) -> bool:
    """Return whether a command for one named run calls its rules RULE, and not NAME__RULE."""
    has_prefix = any(word.startswith(f"{plan.run}__") for word in words)
    return bool(plan.run and not has_prefix and _named_rules(words))


def refuse_what_is_not_loaded(plan: Plan, rules: Iterable[Any], words: Sequence[str]) -> None:
    """Exit if a command asks for the paper's files beside a run or scan, or a scan's without one.

    Their rules are not loaded, so Snakemake would find nothing to do.
    """
    paths = [os.path.relpath(word) for word in words if word]
    if not plan.points and {"results/scan.csv", "results/scan.png", "results/scan.pdf"} & {*paths}:
        sys.exit("results/scan.* needs a scan, as in --config 'scan={seed: [1, 2]}'")
    if plan.builds_the_paper:
        return
    folder = f"runs/{plan.run}" if plan.run else next(iter(plan.points))
    made = _pattern(path for path in outputs(rules) if not path.startswith(f"{folder}/{{"))
    papers = [path for path in paths if re.match(made, f"{folder}/{path}")]
    if plan.run and papers:
        sys.exit(
            f"A named run never writes the paper's {papers[0]}: ask for it without run=, "
            f"or for {folder}/{papers[0]}."
        )
    if plan.points and (asked := papers + _named_rules(words)):
        sys.exit(f"A scan never writes the paper's files: ask for {asked[0]} with --config scan=")
