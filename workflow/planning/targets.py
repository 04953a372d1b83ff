"""The files that make up a whole paper, and which of them a command may ask for."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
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


def of_the_paper(folder: Folder) -> list[str]:
    """Every output that has no wildcard. A rule under an `if` may not have been loaded."""
    paths = []
    for name in rule_names():
        try:
            paths += folder.outputs(name)
        except WorkflowError:
            continue
    return [path for path in paths if "{" not in path]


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


def refuse_the_papers(plan: Plan) -> None:
    """With no rule for a file that exists, Snakemake would say that there is nothing to do."""
    folder = FOLDERS[-1]
    paths = of_the_paper(folder)
    for path in map(os.path.relpath, filter(None, command.WORDS)):
        if path in paths or folder.maker(path):
            sys.exit(
                f"A named run never writes the paper's {path}: ask for it without run=, or for "
                f"{folder.root / path}."
                if plan.run
                else f"A scan never writes the paper's {path}: ask for it with --config scan="
            )
