"""Which of the paper's rules a named run must redo, and where its outputs go."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from baryrom.core.files import atomic_path
from common.settings import Plan

Rule = Any  # Snakemake's

_RECORD = Path("results/settings.json")  # of the last command that named no run
_BUILT = Path("results/claims.ok")  # which a fresh clone lacks


def note_the_papers_settings(plan: Plan) -> None:
    if plan.run is None:
        _RECORD.parent.mkdir(exist_ok=True)
        with atomic_path(_RECORD) as partial:
            partial.write_text(json.dumps(plan.paper, indent=1))


def beside_the_paper(plan: Plan) -> Plan:
    """A named run must not remake the paper's products at other settings than they have."""
    if plan.run is None or not _RECORD.exists():
        return plan
    return plan._replace(paper=plan.paper | json.loads(_RECORD.read_text()))


def _is_product(path: str) -> bool:
    """As against a figure or a table, which the repository holds."""
    return path.endswith(".h5") or "{" in path


def _beginnings(rules: Sequence[Rule], chosen: Sequence[Rule]) -> set[str]:
    """Prefixes of the paths that the chosen rules write, and of no others.

    For a pattern that is its folder; or, if another rule writes there, each of its known paths.
    """
    others = [str(path) for rule in rules if rule not in chosen for path in rule.output]
    found = set()
    for rule in chosen:
        for path in map(str, (*rule.output, *rule.log)):
            folder = path.partition("{")[0].rpartition("/")[0] + "/"
            if "{" in path and not any(other.startswith(folder) for other in others):
                found.add(folder)
            else:
                inputs = (str(each) for user in rules for each in user.input if not callable(each))
                found |= {path, *(filter(rule.is_producer, inputs) if "{" in path else ())}
    return found


def targets(rules: Sequence[Rule]) -> list[str]:
    """All that has no wildcard, and the products that those read.

    Asking for the products too is what makes a fresh clone rebuild everything.
    """
    plain = [rule for rule in rules if not rule.wildcard_names]
    products = [path for rule in plain for path in rule.input if str(path).endswith(".h5")]
    return list(dict.fromkeys(map(str, [*(p for rule in plain for p in rule.output), *products])))


def rules_to_redo(rules: Sequence[Rule], plan: Plan, name: str) -> list[Rule]:
    """Those that take a changed setting, and all that follow from them.

    Where the paper has not been built, making a product would outdate its committed figures and
    tables. The run then makes all of those for itself.
    """
    changed = {key for key, value in plan.runs[name].items() if value != plan.paper[key]}
    unbuilt = plan.run is not None and not (_RECORD.exists() and _BUILT.exists())
    redone: list[Rule] = []
    while True:
        stems = tuple(_beginnings(rules, redone))
        more = [
            rule
            for rule in rules
            if rule not in redone
            and (
                changed & set(rule.params.keys())
                or any(str(path).startswith(stems) for path in rule.input)
                or (unbuilt and not all(map(_is_product, rule.output)))
            )
        ]
        if not more:
            return redone
        redone += more


def prefixes(rules: Sequence[Rule], redone: Sequence[Rule], name: str) -> dict[str, str]:
    """How the paths of the redone rules' outputs and logs begin, in the paper and in the run."""
    return {stem: f"runs/{name}/{stem}" for stem in _beginnings(rules, redone)}


def located(path: str, moved: Mapping[str, str]) -> str:
    return next(
        (new + path[len(old) :] for old, new in moved.items() if path.startswith(old)), path
    )


def state_of_the_others(plan: Plan) -> str:
    """It changes when a run that is no part of this command is made, remade or deleted."""
    paths = [
        path for path in Path("runs").glob("*/settings.json") if path.parent.name not in plan.runs
    ]
    paths += [Path("results/claims.csv")] * (plan.run is not None)
    return " ".join(f"{path}@{path.stat().st_mtime_ns}" for path in sorted(paths) if path.exists())
