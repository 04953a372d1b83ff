"""The files that make up a whole paper, and which of them a command may ask for."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from snakemake.exceptions import WorkflowError

from common import seals
from planning import command
from planning.plans import Plan
from planning.steps import FOLDERS, Folder

_RULES = Path(__file__).parents[1] / "rules"


def rule_names(file: Path = _RULES / "paper.smk") -> Iterator[str]:
    """Those of the paper. Snakemake documents no list of rules, so they are read from the files."""
    text = file.read_text(encoding="utf-8", errors="replace")
    yield from re.findall(r"^\s*(?:rule|checkpoint|use rule \w+ as) (\w+)[ :]", text, re.MULTILINE)
    for included in re.findall(r"""^\s*include:\s*["'](.*?)["']""", text, re.MULTILINE):
        yield from rule_names(file.parent / included)


def outputs_by_rule(folder: Folder) -> dict[str, list[str]]:
    found = {}
    for name in rule_names():
        with suppress(WorkflowError):  # a rule under an `if` may not have been loaded
            found[name] = folder.outputs(name)
    return found


def of_the_paper(folder: Folder) -> list[str]:
    """Every output that has no wildcard."""
    return [path for paths in outputs_by_rule(folder).values() for path in paths if "{" not in path]


def not_made(folder: Folder) -> str:
    """A regular expression for the paths of files that the user supplies, and no rule makes."""
    outputs = {path for paths in outputs_by_rule(folder).values() for path in paths}
    made = [".+".join(map(re.escape, re.split(r"\{\w+\}", path))) + "$" for path in sorted(outputs)]
    return f"(?!results/|paper_figures/|runs/|{'|'.join(made)}).+"


def published(folder: Folder) -> list[str]:
    """What every named run has in its own folder: all but the HDF5 products."""
    return [path for path in of_the_paper(folder) if not path.endswith(".h5")]


def has_its_copies(run: Folder) -> bool:
    return all(
        seals.digest(run.locate(path)) == seals.digest(run.root / path) for path in published(run)
    )


def remove_leftovers() -> None:
    """Remove the products that a folder made at earlier settings, and now reads from another."""
    for folder in FOLDERS:
        for step in folder.steps.values():
            if step.is_asked_for or step.home == folder.root or step.holds_in(folder.root):
                continue
            for path in step.outputs_in(folder.root):
                if path.is_dir():
                    shutil.rmtree(path)
                elif path.suffix == ".h5":
                    path.unlink(missing_ok=True)


def refuse_what_is_not_loaded(plan: Plan, top: Folder) -> None:
    """With no rule for a file that exists, Snakemake would say that there is nothing to do."""
    if top.root != Path() and (plan.runs or plan.points):
        sys.exit("Named runs and scans need this workflow to be imported without a prefix.")
    folder = FOLDERS[-1]
    papers = set() if plan.builds_the_paper else set(of_the_paper(folder))
    for word in map(os.path.relpath, filter(None, command.WORDS)):
        is_the_papers = papers and (word in papers or folder.maker(word))
        if plan.points and (is_the_papers or word in rule_names()):
            sys.exit(f"A scan never writes the paper's {word}: ask for it with --config scan=")
        if is_the_papers:
            sys.exit(
                f"A named run never writes the paper's {word}: ask for it without run=, or for "
                f"{folder.root / word}."
            )
        if re.fullmatch(r"results/scan\.(csv|png|pdf)", word) and not plan.points:
            sys.exit(f"{word} needs a scan, as in --config 'scan={{seed: [1, 2]}}'")
